// SPDX-License-Identifier: GPL-2.0

//! No `Ok` is wrong. The benchmark runs the same trials at length.

use crate::model::{
    trials, Air, Cable, Chance, Host, Listening, Scene, Values, LOADS, PARTS, PROMPT,
};
use dht_protocol::driver::frame::Frame;

fn scenes() -> impl Iterator<Item = Scene> {
    LOADS.iter().flat_map(|load| Listening::ALL.map(|listening| Scene::on(load, listening)))
}

#[test]
fn new_drivers_take_no_half() {
    let tally = trials::halves(4000, 5, true, &mut Chance(50));
    assert!(tally.far == 0 && tally.right > 3950, "{tally:?}");
}

#[test]
fn nor_do_they_on_a_late_machine_with_a_slow_cable_that_rings() {
    let tally = trials::late_halves(2000, &mut Chance(60));
    assert!(tally.far == 0 && tally.right > 1000, "{tally:?}");
}

/// One driver in about 10,000 that are 48 us late or more. Each rise hides the fall after it, and
/// the rises are, edge for edge, a sound frame from a sensor that answers late.
#[test]
#[should_panic(expected = "took the half")]
fn expected_failure_nor_does_one_whose_every_fall_is_hidden() {
    let tally = trials::late_halves(1, &mut Chance(53_158));
    assert!(tally.wrong == 0, "took the half: {tally:?}");
}

/// What is known of a sensor's start must not vouch for the frames of the one that replaces it.
#[test]
fn nor_do_drivers_that_have_known_another_sensor() {
    let (chance, mut unread) = (&mut Chance(58), 0);
    for _ in 0..1500 {
        let (cable, machine) = (Cable::random(chance), chance.pick(&PROMPT));
        let scene = Scene { cable, ..Scene::on(&machine, Listening::AsAsked) };
        let (mut host, mut part) = (Host::default(), chance.pick(&PARTS));
        let air = &mut Air::new(chance.pick(&PARTS), Values::Room, chance);
        (0..3).for_each(|_| _ = host.read(air, &scene, 2, chance));

        part.opening = chance.between(120.0, 530.0);
        let frame = trials::halvable(&part, chance).1;
        let mut reply = |trigger| scene.stamps(&part, frame, trigger, chance);
        let mut read = || host.measure_with(part.family, 2, scene.listening, &mut reply).ok();
        match (0..12).find_map(|_| read()) {
            Some(reply) => assert_eq!(reply.frame, frame),
            None => unread += 1,
        }
    }
    // Well within the floor for any cable.
    assert!(unread <= 2, "{unread} were not read");
}

/// Without levels, the ringing of a slow wire can spell a whole frame one bit early.
#[test]
fn lengthy_a_caller_without_levels_takes_few_halves() {
    let tally = trials::halves(3000, 4, false, &mut Chance(59));
    assert!(tally.far <= 3, "{tally:?}");
}

#[test]
fn no_first_read_is_far_off() {
    let tally = trials::first_reads(10_000, true, &mut Chance(51));
    assert!(tally.far == 0 && tally.right > 8500, "{tally:?}");
}

/// In each of these, late edges spell another frame but for the levels that they read.
#[test]
fn nor_are_two_that_only_the_levels_tell_from_one() {
    for seed in [13_522_286_387_214_054_941, 8_887_584_094_867_696_703] {
        assert_eq!(trials::first_reads(1, true, &mut Chance(seed)).wrong, 0, "{seed}");
    }
}

#[test]
fn a_frame_that_is_always_bad_is_not_mended() {
    let (bad, chance) = (Frame([0x02, 0x29, 0x01, 0x08, 0x33]), &mut Chance(52));
    for scene in scenes() {
        let (part, mut host) = (PARTS[0], Host::default());
        let mut reply = |trigger| scene.stamps(&part, bad, trigger, chance);
        let mut is_read =
            |_: &u32| host.measure_with(part.family, 2, scene.listening, &mut reply).is_ok();
        let mended = (0..1000).filter(&mut is_read).count();
        assert!(mended <= 1, "{} with {}: {mended}", scene.machine.name, scene.edges());
    }
}

#[test]
fn nor_is_one_that_turns_bad() {
    for scene in scenes() {
        let tally = trials::bad_frames(2000, &scene, &mut Chance(56));
        assert!(tally.wrong <= 2, "{} with {}: {tally:?}", scene.machine.name, scene.edges());
    }
}

#[test]
fn few_bad_sensors_give_a_reading_in_a_storm() {
    let (scene, chance) = (Scene::on(&LOADS[3], Listening::AsAsked), &mut Chance(61));
    for (sound_reads, most) in [(0, 3), (10, 19)] {
        let tally = trials::bad_sensors(1000, sound_reads, &scene, chance);
        assert!(tally.wrong <= most, "after {sound_reads} sound reads: {tally:?}");
    }
}

/// There a late edge can swap two bits and leave no trace, so many a bad frame can be mended.
#[test]
fn lengthy_nor_is_any_in_a_storm_from_falls_alone() {
    let (scene, chance) = (Scene::on(&LOADS[3], Listening::FallsOnly), &mut Chance(57));
    for _ in 0..20 {
        assert!(trials::bad_frames(2000, &scene, chance).wrong <= 2, "too many mended");
    }
}

#[test]
fn a_sensor_that_flips_bits_gives_no_far_value_and_is_still_read() {
    for (scene, percent) in scenes().flat_map(|scene| [1, 30].map(|it| (scene, it))) {
        let tally = trials::flips(percent, 1000, &scene, &mut Chance(53));
        assert!(
            tally.far == 0 && tally.right > 700,
            "{}, {percent} %: {tally:?}",
            scene.machine.name
        );
    }
}

#[test]
fn the_first_read_after_a_swap_succeeds() {
    // benchmarks.md has the rate in the storm, under "Bad frames".
    for (load, least) in [(LOADS[1], 120), (LOADS[3], 110)] {
        let tally = trials::swaps(120, &Scene::on(&load, Listening::AsAsked), &mut Chance(54));
        assert!(tally.right >= least && tally.wrong == 0, "{}: {tally:?}", load.name);
    }
}

#[test]
fn a_late_answer_is_read() {
    let chance = &mut Chance(55);
    for (mut part, scene) in
        PARTS.into_iter().flat_map(|part| scenes().take(4).map(move |it| (part, it)))
    {
        let (mut host, frame) = (Host::default(), part.random_frame(chance).1);
        for _ in 0..20 {
            part.delay = chance.between(5000.0, 15_000.0);
            let reply = |trigger| scene.stamps(&part, frame, trigger, chance);
            let found = host.measure_with(part.family, 2, scene.listening, reply);
            assert_eq!(found.map(|reply| reply.frame), Ok(frame), "{} {}", part.name, part.delay);
        }
    }
}
