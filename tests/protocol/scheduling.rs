// SPDX-License-Identifier: GPL-2.0

//! The schedule, over longer times than a guest can afford.

use crate::model::Chance;
use dht_protocol::driver::{
    cause::Cause,
    line::Answer,
    schedule::{nanos, Reader, Response, Schedule},
    settings::{Settings, TooSoon},
};

const TRY: u64 = nanos(6);

/// A blocking read at `now`, with a worker that wakes `delay` late. Returns when its try began.
fn read(
    schedule: &mut Schedule,
    settings: &Settings,
    reader: Reader,
    now: u64,
    delay: u64,
) -> (Answer, Option<u64>) {
    let sequence = match schedule.request(reader, None, settings, now) {
        Response::Ready(answer) => return (answer, None),
        Response::Wait(sequence) => sequence,
    };
    let start = schedule.due(settings).expect("a reader waits for nothing") + delay;
    assert!(schedule.start_try(settings, start));
    schedule.finish(Err(Cause::Silent), start + TRY);
    let Response::Ready(answer) = schedule.request(reader, Some(sequence), settings, start + TRY)
    else {
        panic!("the measurement did not end the wait");
    };
    if reader == Reader::Device {
        schedule.mark_delivered();
    }
    (answer, Some(start))
}

#[test]
fn a_month_of_a_two_second_timer_is_never_too_soon() {
    let (mut schedule, settings, chance) = (Schedule::default(), Settings::DEFAULT, &mut Chance(1));
    for tick in 0..30 * 43_200 {
        let now = tick * nanos(2000) + u64::from(chance.below(10_000_000));
        let (answer, _) =
            read(&mut schedule, &settings, Reader::Device, now, chance.below(300_000).into());
        assert_ne!(answer, Answer::TooSoon, "tick {tick}");
    }
}

#[test]
fn no_readers_can_make_a_sensor_be_asked_faster_than_it_rests() {
    let chance = &mut Chance(2);
    for too_soon in [TooSoon::Error, TooSoon::Cached, TooSoon::Wait] {
        let (mut schedule, settings) =
            (Schedule::default(), Settings { too_soon, ..Settings::DEFAULT });
        let (mut now, mut starts) = (0, Vec::new());
        for _ in 0..200_000 {
            now += u64::from(chance.below(300_000_000));
            let reader = [Reader::Device, Reader::Monitor][chance.below(2) as usize];
            if let (_, Some(start)) =
                read(&mut schedule, &settings, reader, now, chance.below(30_000_000).into())
            {
                starts.push(start);
                now = start + TRY;
            }
        }
        // A try that began late may be followed by one on time, by at most a hundredth of the rest.
        for span in [1, 2, 1000] {
            assert!(starts
                .windows(span + 1)
                .all(|run| run[span] - run[0] >= span as u64 * nanos(2000) - nanos(20)));
        }
    }
}

#[test]
fn sampling_keeps_its_beat_and_makes_up_for_no_lost_time() {
    let (mut schedule, settings) =
        (Schedule::default(), Settings { sample_ms: 5000, ..Settings::DEFAULT });
    let mut sample_at = |now| {
        schedule.start_try(&settings, now);
        schedule.finish(Err(Cause::Silent), now + TRY);
        schedule.due(&settings).unwrap()
    };
    let first = nanos(100_000);
    let due = (0..999).fold(sample_at(first), |due, _| sample_at(due + nanos(3)));
    assert_eq!(due, first + nanos(5_000_000));
    assert_eq!(sample_at(due + nanos(60_000)), due + nanos(65_000));
}

#[test]
fn no_setting_or_cancelling_keeps_a_monitor_waiting_beyond_a_short_rest() {
    let chance = &mut Chance(3);
    let (mut schedule, mut settings, mut now) = (Schedule::default(), Settings::DEFAULT, 0);
    let mut waits = 0;
    for _ in 0..200_000 {
        now += nanos(chance.below(4000));
        match chance.below(5) {
            0 => {
                let changed = Settings {
                    interval_ms: [100, 2000, 300_000][chance.below(3) as usize],
                    sample_ms: [0, 60_000][chance.below(2) as usize],
                    max_age_ms: chance.below(2) * 5000,
                    enabled: chance.below(4) > 0,
                    ..settings
                };
                schedule.settings_changed(&settings, &changed, now);
                settings = changed;
            }
            1 => schedule.cancel(),
            _ if schedule.due(&settings).is_some_and(|due| due <= now) => {
                schedule.start_try(&settings, now);
                let outcome = Err(Cause::Checksum);
                if schedule.end_try(&outcome) && chance.below(2) == 0 {
                    schedule.finish(outcome, now);
                }
            }
            _ => {}
        }
        if let Response::Wait(_) = schedule.request(Reader::Monitor, None, &settings, now) {
            assert!(schedule.due(&settings).is_some_and(|due| due <= now + nanos(3000)));
            waits += 1;
        }
    }
    assert!(waits > 1000);
}
