// SPDX-License-Identifier: GPL-2.0

//! What the sensor said before settles doubts, and neither invents nor hides a change.

use crate::model::{Chance, Host, Machine, DHT22, LOADS};
use dht_protocol::driver::{
    cause::Cause,
    frame::{Frame, Reading},
};

const IDLE: &Machine = &LOADS[0];
const HEAVY: &Machine = &LOADS[2];
const STORM: &Machine = &LOADS[3];

/// 21.0 C at 43.0 %, and at 68.6 %. With edges 8 and 40 late by 47 us, the first is the second.
const STEADY: Frame = Frame([0x01, 0xae, 0x00, 0xd2, 0x81]);
const ALIAS: Frame = Frame([0x02, 0xae, 0x00, 0xd2, 0x82]);

/// A frame, and how late those two edges are.
type Try = (Frame, f64);

const DISGUISED: Try = (STEADY, 47.0);
/// It fits either frame.
const DOUBTFUL: Try = (STEADY, 70.0);

struct Sensor {
    host: Host,
    chance: Chance,
}

impl Sensor {
    /// One that has sent [`STEADY`] for a while.
    fn settled(machine: &Machine, seed: u64) -> Self {
        let mut sensor = Self { host: Host::default(), chance: Chance(seed) };
        sensor.repeat(STEADY, machine, 40);
        sensor
    }

    fn repeat(&mut self, frame: Frame, machine: &Machine, reads: usize) {
        let Self { host, chance } = self;
        for _ in 0..reads {
            let reply = || machine.stamps(&DHT22.edges(frame, chance), chance);
            let found = host.measure(DHT22.family, 9, reply).map(|reply| reply.frame);
            // These timestamps have no levels, so a storm may be refused.
            let is_refused = machine.name == STORM.name && found.is_err_and(Cause::is_damage);
            assert!(found == Ok(frame) || is_refused, "{}: {found:?}", machine.name);
        }
    }

    /// A read with the default retries in which no other edge is late, and the tries that it took.
    /// The last of `tries` repeats.
    fn read(&mut self, tries: &[Try]) -> (Result<Frame, Cause>, usize) {
        let Self { host, chance } = self;
        let mut count = 0;
        let reply = || {
            let (frame, lateness) = tries[count.min(tries.len() - 1)];
            let mut edges = DHT22.edges(frame, chance);
            (edges[8], edges[40], count) = (edges[8] + lateness, edges[40] + lateness, count + 1);
            IDLE.stamps(&edges, chance)
        };
        (host.measure(DHT22.family, 2, reply).map(|reply| reply.frame), count)
    }
}

fn settled(machine: &Machine) -> impl Iterator<Item = Sensor> + '_ {
    (0..50).map(|seed| Sensor::settled(machine, seed))
}

#[test]
fn a_clean_jump_on_a_quiet_machine_is_believed_at_once() {
    for mut sensor in settled(IDLE).chain(settled(STORM)) {
        sensor.repeat(STEADY, IDLE, 30);
        assert_eq!(sensor.read(&[(ALIAS, 0.0)]), (Ok(ALIAS), 1));
    }
}

#[test]
fn a_lull_in_the_load_does_not_pass_for_a_quiet_machine() {
    for mut sensor in settled(STORM) {
        sensor.repeat(STEADY, IDLE, 24);
        assert_eq!(sensor.read(&[DISGUISED, (STEADY, 0.0)]).0, Ok(STEADY));
    }
}

#[test]
fn under_load_a_flawless_frame_of_another_value_is_not_believed() {
    for mut sensor in settled(HEAVY).chain(settled(STORM)) {
        assert_eq!(sensor.read(&[DISGUISED, (STEADY, 0.0)]).0, Ok(STEADY));
    }
}

#[test]
fn under_load_a_real_jump_takes_a_second_frame() {
    let jumped = |deci_percent| DHT22.frame(Reading { deci_celsius: -73, deci_percent });
    for mut sensor in settled(HEAVY) {
        assert_eq!(sensor.read(&[(jumped(900), 0.0), (jumped(903), 0.0)]), (Ok(jumped(903)), 2));
    }
}

#[test]
fn a_jump_that_looks_like_damage_is_not_hidden() {
    for mut sensor in settled(HEAVY).chain(settled(STORM)) {
        assert_eq!(sensor.read(&[(ALIAS, 0.0)]).0, Ok(ALIAS));
    }
}

#[test]
fn a_recent_reading_settles_a_doubt_and_an_old_one_does_not() {
    for mut sensor in settled(HEAVY) {
        sensor.repeat(STEADY, IDLE, 10);
        assert_eq!(sensor.read(&[DOUBTFUL]), (Ok(STEADY), 1));
        sensor.host.wait(86_400);
        assert_eq!(sensor.read(&[DOUBTFUL]).0, Err(Cause::Ambiguous));
    }
}

#[test]
fn a_wrong_reading_does_not_make_the_next_one_wrong() {
    for mut sensor in settled(IDLE) {
        assert_eq!(sensor.read(&[DISGUISED]).0, Ok(ALIAS));
        for _ in 0..3 {
            assert_ne!(sensor.read(&[DOUBTFUL]).0, Ok(ALIAS));
        }
        assert_eq!(sensor.read(&[(STEADY, 0.0)]).0, Ok(STEADY));
    }
}

#[test]
fn the_last_reading_mends_no_clear_frame() {
    for mut sensor in settled(IDLE).take(5).chain(settled(STORM).take(5)) {
        for bit in 0..40 {
            let flipped = Frame::from_bits(STEADY.bits() ^ (1 << bit));
            assert_eq!(sensor.read(&[(flipped, 0.0)]).0, Err(Cause::Checksum), "{flipped}");
        }
    }
}

#[test]
fn large_steps_are_no_jumps_for_a_sensor_that_makes_them() {
    let mut sensor = Sensor::settled(HEAVY, 1);
    let risen =
        |steps: u16| DHT22.frame(Reading { deci_celsius: 210, deci_percent: 430 + 25 * steps });
    assert_eq!(sensor.read(&[(risen(1), 0.0)]), (Ok(risen(1)), 2));
    for steps in (2..20).step_by(3) {
        _ = sensor.read(&[0, 1, 2].map(|more| (risen(steps + more), 0.0)));
    }
    assert_eq!(sensor.read(&[(risen(22), 0.0)]), (Ok(risen(22)), 1));
}
