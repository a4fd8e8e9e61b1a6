// SPDX-License-Identifier: GPL-2.0

//! What holds for any input at all. The fuzzer and the seeded tests both call these.

use dht_protocol::driver::{
    capture::{Capture, Level, Trigger},
    cause::Cause,
    decoder::{Layer, Workspace},
    family::Family,
    list::{self, BadWord, MAX_SENSORS},
    receiver::Receiver,
    settings::{Setting, Settings},
};

/// A list has at most 32 words, and a refusal is one short line of plain text.
pub fn list(data: &[u8]) {
    let check = |refusal: BadWord<'_>| {
        let line = refusal.to_string();
        assert!(
            line.len() < 300 && line.bytes().all(|byte| (b' '..=b'~').contains(&byte)),
            "{line}"
        );
    };
    match list::words(data, MAX_SENSORS) {
        Ok(words) => {
            for (index, word) in words.enumerate() {
                assert!(
                    index < MAX_SENSORS && !word.is_empty() && !word.contains(list::is_separator)
                );
                if let Err(reason) = list::parse_entry(word) {
                    check(BadWord(word.as_bytes(), reason));
                }
            }
        }
        Err(refusal) => check(refusal),
    }
}

/// A value that is accepted reads back as one line, which means the same when it is written.
pub fn settings(data: &[u8]) {
    let with = |setting, text: &[u8]| {
        let mut settings = Settings::DEFAULT;
        settings.set(setting, text).map(|()| settings)
    };
    for &setting in Setting::ALL {
        if let Ok(changed) = with(setting, data) {
            let mut shown = String::new();
            changed.show(setting, &mut shown).unwrap();
            assert!(!shown.contains('\n'));
            assert_eq!(with(setting, shown.as_bytes()), Ok(changed));
        }
    }
}

/// No series of captures overflows the decoder, and what it accepts is sound.
///
/// A zero byte ends a capture. Every other is a gap: of that many microseconds, or a long one.
/// Its last bit is the level. Their number chooses the trigger, and whether levels are given.
pub fn decoder(data: &[u8]) {
    let mut workspace: Workspace = std::array::from_fn(|_| Layer::default());
    let mut receiver = Receiver::with_model(None);
    for gaps in data.split(|&byte| byte == 0).take(16) {
        let nanos = |&gap: &u8| {
            if gap < 248 {
                u32::from(gap - 1) * 1000
            } else {
                u32::MAX >> (2 * (255 - gap))
            }
        };
        let has_levels = gaps.len() % 5 > 0;
        let level =
            |gap: &u8| has_levels.then_some([Level::Low, Level::High][usize::from(gap & 1)]);
        let mut gaps = gaps.iter().map(|gap| (nanos(gap), level(gap)));
        let mut capture = Capture::default();
        capture.restart(gaps.next().map_or(0, |(gap, _)| gap));
        capture.set_trigger(if gaps.len() % 2 == 0 { Trigger::Both } else { Trigger::Falling });
        let mut time = 0_u32;
        for (gap, level) in gaps {
            time = time.wrapping_add(gap);
            capture.push_with_level(time, level);
        }

        if data.len() % 2 == 0 {
            // Any time at all, forwards or backwards.
            receiver.set_time(u64::from(capture.released_by_ns()).rotate_right(data.len() as u32));
        }
        let outcome = (receiver.hear(Family::Dht22, &capture, false, &mut workspace))
            .or_else(|| receiver.hear(Family::Dht22, &capture, true, &mut workspace))
            .expect("a finished capture always gets an answer");
        if let Ok(reply) = outcome {
            // Only the receiver can tell a worn sensor's values from a hung one's.
            let alone = reply.frame.checked_reading(receiver.model());
            assert!(alone == Ok(reply.reading) || alone == Err(Cause::AllZero), "{alone:?}");
            assert!(reply.frame.passes_checksum() && reply.reading.deci_percent <= 1000);
            assert!(capture.edges_ns().len() >= 24);
        }
        if !receiver.take_retry(&outcome) {
            receiver.begin(data.len() as u32 % 3);
        }
    }
}
