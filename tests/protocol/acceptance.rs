// SPDX-License-Identifier: GPL-2.0

//! What has to happen for a wrong value to be accepted, as `docs/development/decoder.md` states it.

use crate::model::{
    is_far, Air, Chance, Host, Listening, Part, Scene, Stamp, Values, LOADS, PARTS, PROMPT,
};
use dht_protocol::driver::{
    capture::Level,
    frame::{Frame, Reading},
};

/// Another frame that differs from `frame` in a few neighbouring bits, as late edges can make it.
fn lookalike(part: &Part, frame: Frame, chance: &mut Chance) -> Option<Frame> {
    let swapped = |_| frame.bits() ^ (3 << chance.below(39)) ^ (3 << chance.below(39));
    let is_valid = |it: &Frame| it.checked_reading(Some(part.family.into())).is_ok();
    (0..500).map(swapped).map(Frame::from_bits).find(|it| *it != frame && is_valid(it))
}

/// Makes one timestamp late by any amount, loses it, or adds one.
fn damage_one(stamps: &mut Vec<Stamp>, chance: &mut Chance) {
    let index = chance.below(stamps.len() as u32 - 1) as usize;
    let time = chance.between(stamps[index].time, stamps[index + 1].time);
    let level = stamps[index].level.map(|_| chance.pick(&[Level::Low, Level::High]));
    match chance.below(3) {
        0 => stamps[index].time = time,
        1 => _ = stamps.remove(index),
        _ => stamps.insert(index + 1, Stamp { time, level }),
    }
}

/// Not even if all that the decoder has seen before speaks for a frame that looks alike.
#[test]
fn one_damaged_timestamp_is_never_enough() {
    let chance = &mut Chance(70);
    for _ in 0..4000 {
        let (part, listening) = (chance.pick(&PARTS), chance.pick(&Listening::ALL));
        let reads_levels = chance.below(4) > 0;
        let (mut host, frame) = (Host::default(), part.random_frame(chance).1);
        let before = lookalike(&part, frame, chance).unwrap_or(frame);
        let scene = Scene { reads_levels, ..Scene::on(&chance.pick(&LOADS), listening) };
        for _ in 0..chance.below(4) {
            let reply = |trigger| scene.stamps(&part, before, trigger, chance);
            _ = host.measure_with(part.family, 2, listening, reply);
        }

        let scene = Scene { machine: chance.pick(&PROMPT[..2]), ..scene };
        let retries = chance.below(3);
        let found = host.measure_with(part.family, retries, listening, |trigger| {
            let mut stamps = scene.stamps(&part, frame, trigger, chance);
            damage_one(&mut stamps, chance);
            stamps
        });
        assert!(found.is_err() || found.is_ok_and(|it| it.frame == frame), "{frame}: {found:?}");
    }
}

/// However flawless they look, and whichever edges are heard.
#[test]
fn under_load_values_that_no_recent_try_came_close_to_are_refused() {
    let chance = &mut Chance(71);
    for _ in 0..400 {
        let (part, listening) = (chance.pick(&PARTS), chance.pick(&Listening::ALL));
        let scene = Scene::on(&chance.pick(&LOADS[2..]), listening);
        let (mut host, mut air) = (Host::default(), Air::new(part, Values::Room, chance));
        let mut sent: Vec<Reading> =
            (0..20).flat_map(|_| host.read(&mut air, &scene, 2, chance).sent).collect();

        let retries = 1 + chance.below(5);
        let found = host.measure_with(part.family, retries, listening, |trigger| loop {
            let (reading, frame) = part.random_frame(chance);
            if sent.iter().all(|&earlier| is_far(earlier, reading)) {
                sent.push(reading);
                break Scene::on(&LOADS[0], listening).stamps(&part, frame, trigger, chance);
            }
        });
        assert!(found.is_err(), "{} after {retries} retries: {found:?}", part.name);
    }
}
