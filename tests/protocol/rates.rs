// SPDX-License-Identifier: GPL-2.0

//! How many reads succeed, so that a change which costs readings is noticed.
//!
//! Each case gives the share of reads that may fail: its floor in benchmarks.md, or else its
//! figure there. A run may exceed that by four standard deviations of its count, and by two reads
//! for what the first ones have to learn.

use crate::model::{
    steadily_late, Air, Cable, Case, Chance, Host, Listening, Machine, Method, Part, Scene, Values,
    CABLES, DHT22, DOUBLING, LOADS, PARTS, SHAPES, SI7021, SLOW, STEADY, WIDE_STORM,
};
use Listening::{AsAsked, FallsOnly};

const BUSY: Machine = LOADS[1];
const HEAVY: Machine = LOADS[2];
const STORM: Machine = LOADS[3];

const ONE_FRAME: (Values, Method) = (Values::Random, Method::OneFrame);
const FIRST_READ: (Values, Method) = (Values::Room, Method::FirstRead);
const ROOM: (Values, Method) = (Values::Room, Method::Defaults);

fn case(part: Part, machine: Machine, listening: Listening, kind: (Values, Method)) -> Case {
    let (values, method) = kind;
    Case { part, scene: Scene::on(&machine, listening), values, method }
}

fn lay(cable: Cable, case: Case) -> Case {
    Case { scene: Scene { cable, ..case.scene }, ..case }
}

fn without_levels(case: Case) -> Case {
    Case { scene: Scene { reads_levels: false, ..case.scene }, ..case }
}

#[track_caller]
fn assert_fails_about(percent: f64, reads: usize, case: Case) {
    let tally = case.run(reads, 40);
    let expected = reads as f64 * percent / 100.0;
    let allowed = expected + 4.0 * expected.sqrt() + 2.0;
    assert!((reads - tally.right) as f64 <= allowed, "{case}: {tally:?} in {reads}");
    // One frame of random values has no other to confirm it.
    let (wrong, far) = if case.method == Method::OneFrame { (3, 3) } else { (1, 0) };
    assert!(tally.wrong <= wrong && tally.far <= far, "{case}: {tally:?} in {reads}");
}

#[test]
fn one_frame_under_each_load() {
    for part in PARTS {
        for (machine, both, falls) in [(BUSY, 0.05, 0.6), (HEAVY, 0.5, 2.5), (STORM, 8.0, 45.0)] {
            assert_fails_about(both, 2000, case(part, machine, AsAsked, ONE_FRAME));
            assert_fails_about(falls, 2000, case(part, machine, FallsOnly, ONE_FRAME));
        }
    }
}

/// The model's loads are as hard as the ones on which other drivers were measured.
#[test]
fn a_plain_threshold_reads_what_it_does_elsewhere() {
    for (machine, percent) in [(BUSY, 91), (HEAVY, 56), (STORM, 2)] {
        let kind = (Values::Random, Method::Threshold);
        let tally = case(DHT22, machine, FallsOnly, kind).run(10_000, 42);
        assert!(tally.right.abs_diff(percent * 100) < 250, "{}: {tally:?}", machine.name);
    }
}

#[test]
fn a_room_under_each_load() {
    for part in PARTS {
        let storm = if part.name == DHT22.name { 0.1 } else { 0.5 };
        for (machine, both, falls) in [(BUSY, 0.01, 0.01), (HEAVY, 0.01, 0.01), (STORM, storm, 8.0)]
        {
            assert_fails_about(both, 2000, case(part, machine, AsAsked, ROOM));
            assert_fails_about(falls, 2000, case(part, machine, FallsOnly, ROOM));
        }
    }
}

#[test]
fn a_room_takes_few_tries_in_the_storm() {
    let tally = case(DHT22, STORM, AsAsked, ROOM).run(5000, 41);
    assert!(tally.tries < 5500, "{tally:?}");
}

#[test]
fn rare_reads_take_few_tries_on_a_busy_machine() {
    for (part, values) in PARTS
        .into_iter()
        .flat_map(|part| [Values::FiveMinutes, Values::Hourly].map(|it| (part, it)))
    {
        let tally = case(part, BUSY, AsAsked, (values, Method::Defaults)).run(1000, 41);
        assert!(tally.right == 1000 && tally.tries <= 1100, "{}: {tally:?}", part.name);
    }
}

#[test]
fn air_that_is_hard_to_foresee() {
    // From falls alone in the storm, fast air is refused. It must only never be wrong.
    for (values, both, falls) in
        [(Values::Fast, 5.0, 100.0), (Values::Hourly, 1.0, 20.0), (Values::Worn, 0.5, 12.0)]
    {
        let kind = (values, Method::Defaults);
        assert_fails_about(0.2, 2000, case(DHT22, HEAVY, FallsOnly, kind));
        assert_fails_about(both, 2000, case(DHT22, STORM, AsAsked, kind));
        assert_fails_about(falls, 2000, case(DHT22, STORM, FallsOnly, kind));
    }
}

#[test]
fn each_shape_of_latency_and_doubled_edges() {
    for (part, shape) in
        SHAPES.into_iter().chain(DOUBLING).flat_map(|it| PARTS.map(|part| (part, it)))
    {
        // That one is an expected failure, below.
        if (part.name, shape.name) != (SI7021.name, WIDE_STORM.name) {
            assert_fails_about(0.5, 600, case(part, shape, AsAsked, ROOM));
        }
    }
}

#[test]
fn a_first_read_in_a_storm_with_a_wide_jitter() {
    assert_fails_about(46.0, 3000, case(DHT22, WIDE_STORM, AsAsked, FIRST_READ));
}

#[test]
fn each_steady_lateness() {
    for (part, machine) in steadily_late().into_iter().flat_map(|it| PARTS.map(|part| (part, it))) {
        assert_fails_about(0.0, 200, case(part, machine, AsAsked, ROOM));
        assert_fails_about(0.5, 200, case(part, machine, AsAsked, ONE_FRAME));
        assert_fails_about(0.5, 200, case(part, machine.under(&BUSY), AsAsked, ROOM));
    }
}

/// With an AM2301's long lows, only a few falls in each frame then read high.
#[test]
fn a_late_machine_with_a_wide_jitter() {
    assert_fails_about(0.1, 2000, case(PARTS[1], STEADY[5], AsAsked, ROOM));
}

#[test]
fn each_cable() {
    for (part, cable) in PARTS.into_iter().flat_map(|part| CABLES.map(|cable| (part, cable))) {
        for listening in Listening::ALL {
            assert_fails_about(0.05, 300, lay(cable, case(part, BUSY, listening, ROOM)));
        }
    }
}

#[test]
fn each_cable_on_a_slow_machine() {
    for (part, cable) in PARTS.into_iter().flat_map(|part| CABLES.map(|cable| (part, cable))) {
        for machine in SLOW {
            assert_fails_about(0.1, 500, lay(cable, case(part, machine, AsAsked, ROOM)));
        }
    }
}

/// Each fall then reads high, or each rise hides a fall.
#[test]
fn a_steady_latency_costs_no_reading_even_if_rises_are_timed_in_each() {
    let chance = &mut Chance(43);
    for (part, machine) in PARTS.into_iter().flat_map(|part| STEADY.map(|it| (part, it))) {
        for times_rises in [false, true] {
            let (mut host, mut air) = (Host::default(), Air::new(part, Values::Room, chance));
            for _ in 0..100 {
                if times_rises {
                    host.receiver.time_rises();
                }
                let read = host.read(&mut air, &Scene::on(&machine, AsAsked), 2, chance);
                assert!(read.is_right(), "{} on {}", part.name, machine.name);
            }
        }
    }
}

#[test]
fn lengthy_a_caller_without_levels_reads_sound_wires_and_those_that_only_ring_or_spike() {
    for (part, listening) in PARTS.into_iter().flat_map(|part| Listening::ALL.map(|it| (part, it)))
    {
        for (machine, percent) in [(LOADS[0], 0.5), (BUSY, 0.5), (HEAVY, 4.0)] {
            assert_fails_about(percent, 1000, without_levels(case(part, machine, listening, ROOM)));
        }
        // The worst spikes are an expected failure, below.
        for cable in
            CABLES.into_iter().filter(|it| it.stretch == 0.0 && it.spikes_per_second < 2000.0)
        {
            assert_fails_about(
                0.5,
                300,
                without_levels(lay(cable, case(part, BUSY, listening, ROOM))),
            );
        }
        for kind in [ROOM, ONE_FRAME] {
            assert_eq!(without_levels(case(part, STORM, listening, kind)).run(1000, 40).far, 0);
        }
    }
}

/// For a case that misses its floor of 99.5 %. It must still be read, and never wrongly.
#[track_caller]
fn assert_reaches_the_floor(reads: usize, case: Case) {
    let tally = case.run(reads, 40);
    assert!(tally.right > reads * 95 / 100 && tally.far == 0, "{case}: {tally:?}");
    assert!(tally.right >= reads * 995 / 1000, "under the floor: {case}: {tally:?}");
}

#[test]
#[should_panic(expected = "under the floor")]
fn expected_failure_a_si7021_in_a_storm_with_a_wide_jitter() {
    assert_reaches_the_floor(4000, case(SI7021, WIDE_STORM, AsAsked, ROOM));
}

#[test]
#[should_panic(expected = "under the floor")]
fn expected_failure_the_worst_spikes_on_a_busy_machine_without_levels() {
    let case = lay(CABLES[11], case(SI7021, BUSY, AsAsked, ROOM));
    assert_reaches_the_floor(20_000, without_levels(case));
}

#[test]
fn lengthy_a_storm_without_levels_never_gives_a_far_value() {
    let tally = without_levels(case(DHT22, STORM, FallsOnly, ROOM)).run(15_000, 1);
    assert!(tally.far == 0, "{tally:?}");
}

/// Where the ringing comes in a zero decides how hard it is to tell from the fall. Most failures are
/// among a new driver's first reads.
#[test]
fn any_stretch_with_any_ringing() {
    for (part, stretch) in PARTS.into_iter().flat_map(|part| (0..=20).map(move |us| (part, us))) {
        for ringing in [0.1, 0.3, 0.5, 0.75, 1.0] {
            let name = format!("{stretch} us slow, {ringing} ring").leak();
            let cable = Cable { name, stretch: stretch.into(), ringing, ..Cable::SOUND };
            assert_fails_about(1.0, 40, lay(cable, case(part, BUSY, FallsOnly, ROOM)));
        }
    }
}

/// A DHT11's zero is then high for 4 us, so its rise would always hide its fall.
#[test]
fn asking_for_rises_costs_no_readings_on_a_slow_wire() {
    let cable = Cable { name: "20 us slow", stretch: 20.0, ..Cable::SOUND };
    for part in PARTS {
        assert_fails_about(0.9, 1000, lay(cable, case(part, STORM, AsAsked, ROOM)));
    }
}
