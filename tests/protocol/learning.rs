// SPDX-License-Identifier: GPL-2.0

//! Any machine and any sensor is soon read, and nothing that the decoder remembers is a trap.

use crate::model::{
    Air, Chance, Host, Listening, Machine, Read, Scene, Values, DHT22, LOADS, PARTS, SHAPES,
    WIDE_STORM,
};
use dht_protocol::driver::{family::Family, receiver::Receiver};

/// Whether one of the next `reads` gives a reading. None may be far off.
fn is_read_within(
    reads: usize,
    host: &mut Host,
    air: &mut Air,
    machine: &Machine,
    chance: &mut Chance,
) -> bool {
    (0..reads).any(|_| {
        let read = host.read(air, &Scene::on(machine, Listening::AsAsked), 2, chance);
        assert!(!read.is_far(), "{} on {}: {:?}", air.part.name, machine.name, read.found);
        read.is_right()
    })
}

fn assert_a_new_driver_learns(shapes: &[Machine], reads: usize) {
    let chance = &mut Chance(20);
    for (machine, part) in shapes.iter().flat_map(|machine| PARTS.map(|part| (machine, part))) {
        for _ in 0..20 {
            let (host, air) = (&mut Host::default(), &mut Air::new(part, Values::Room, chance));
            let is_read = is_read_within(reads, host, air, machine, chance);
            assert!(is_read, "no reading of the {} on {}", part.name, machine.name);
        }
    }
}

#[test]
fn a_new_driver_learns_every_shape_of_latency() {
    let (storms, others): (Vec<_>, Vec<_>) =
        SHAPES.iter().partition(|it| it.name.ends_with("storm"));
    assert_a_new_driver_learns(&others, 3);
    assert_a_new_driver_learns(&storms, 15);
}

/// A first frame needs two tries that are not in doubt about the same bits. The test above holds it
/// to fifteen reads.
#[test]
#[should_panic(expected = "no reading of")]
fn expected_failure_a_new_driver_reads_in_a_storm_with_a_wide_jitter_as_soon() {
    assert_a_new_driver_learns(&[WIDE_STORM], 3);
}

#[test]
fn any_change_of_latency_is_followed() {
    let chance = &mut Chance(21);
    let machines = || LOADS.iter().chain(&SHAPES);
    for (before, after) in machines().flat_map(|one| machines().map(move |other| (one, other))) {
        let (host, air) = (&mut Host::default(), &mut Air::new(DHT22, Values::Room, chance));
        // A new driver takes longer over its first reading in a storm, as the tests above show.
        assert!(is_read_within(1, host, air, &LOADS[0], chance));
        for machine in [before, after] {
            for _ in 0..20 {
                assert!(
                    is_read_within(4, host, air, machine, chance),
                    "from {} to {}",
                    before.name,
                    after.name
                );
            }
        }
    }
}

#[test]
fn a_swapped_sensor_is_learnt_under_every_shape_of_latency() {
    let chance = &mut Chance(22);
    for machine in &SHAPES {
        let host = &mut Host::default();
        for _ in 0..40 {
            let air = &mut Air::new(PARTS[chance.below(4) as usize], Values::Room, chance);
            for _ in 0..5 {
                assert!(is_read_within(5, host, air, machine, chance), "{}", machine.name);
            }
        }
    }
}

#[test]
fn noise_spoils_no_later_reading() {
    let chance = &mut Chance(23);
    let (host, air) = (&mut Host::default(), &mut Air::new(DHT22, Values::Room, chance));
    for _ in 0..200 {
        for _ in 0..chance.below(8) {
            let mut edges: Vec<_> = (0..44).map(|_| chance.between(0.0, 4400.0)).collect();
            edges.sort_by(f64::total_cmp);
            assert!(host.measure(DHT22.family, 0, || edges.clone()).is_err());
        }
        assert!(host.read(air, &Scene::on(&LOADS[0], Listening::AsAsked), 2, chance).is_right());
    }
}

#[test]
fn a_long_opening_is_read_under_load() {
    let chance = &mut Chance(24);
    for (mut part, opening) in
        PARTS.into_iter().flat_map(|part| [240.0, 530.0].map(|it| (part, it)))
    {
        part.opening = opening;
        let (host, air) = (&mut Host::default(), &mut Air::new(part, Values::Room, chance));
        for _ in 0..200 {
            assert!(is_read_within(3, host, air, &LOADS[2], chance), "{} {opening}", part.name);
        }
    }
}

#[test]
fn the_long_pulse_comes_first_only_for_a_while() {
    let receiver = &mut Receiver::with_model(Some(Family::Dht22.into()));
    let mut firsts = Vec::new();
    for _ in 0..40 {
        let pulses: Vec<_> = receiver.requests().map(|(_, pulse)| pulse).collect();
        firsts.push(pulses[0].aim_us);
        // The sensor misses the very first pulse, and no other.
        receiver.answered(pulses[usize::from(firsts.len() == 1)]);
    }
    assert_eq!(firsts, [&[1100][..], &[2600; 32], &[1100; 7]].concat());
}

#[test]
fn a_sensor_that_always_jumps_is_read_all_the_same() {
    let chance = &mut Chance(25);
    for values in [Values::Random, Values::RandomInEveryTry] {
        for machine in LOADS[..3].iter().chain(&SHAPES) {
            let (host, air) = (&mut Host::default(), &mut Air::new(DHT22, values, chance));
            let reads: Vec<_> = (0..150)
                .map(|_| host.read(air, &Scene::on(machine, Listening::AsAsked), 2, chance))
                .collect();
            assert!(!reads.iter().any(Read::is_wrong), "{}", machine.name);
            assert!(reads[140..].iter().any(Read::is_right), "{}", machine.name);
        }
    }
}
