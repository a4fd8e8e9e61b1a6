// SPDX-License-Identifier: GPL-2.0

//! Properties of the decoder. Its success rates are in `rates.rs`.

use crate::model::{capture, Chance, Host, Part, Stamp, DHT22, LOADS, PARTS, SI7021};
use dht_protocol::driver::{capture::Level, cause::Cause, frame::Frame, receiver::Outcome};
use std::cell::Cell;

/// A host that has heard nothing, and one that knows the part.
fn hosts(part: &Part, chance: &mut Chance) -> [Host; 2] {
    let mut trained = Host::default();
    for _ in 0..6 {
        let edges = part.edges(part.random_frame(chance).1, chance);
        assert!(once(&mut trained, part, &edges, chance).is_ok());
    }
    [Host::default(), trained]
}

/// One try on an idle machine.
fn once(host: &mut Host, part: &Part, edges: &[f64], chance: &mut Chance) -> Outcome {
    host.measure(part.family, 0, || LOADS[0].stamps(edges, chance))
}

/// Spoils each try of random frames of every part. No single try may give a wrong frame, and
/// `check` must accept the true frame and what the default retries make of it.
fn for_damaged_frames(
    damage: impl Fn(&mut Vec<f64>, &mut Chance),
    check: impl Fn(Frame, Result<Frame, Cause>) -> bool,
) {
    let chance = &mut Chance(7);
    for part in &PARTS {
        for retries in [0, 2].repeat(500) {
            let frame = part.random_frame(chance).1;
            for (trained, host) in hosts(part, chance).iter_mut().enumerate() {
                let reply = || {
                    let mut edges = part.edges(frame, chance);
                    damage(&mut edges, chance);
                    edges.sort_by(f64::total_cmp);
                    LOADS[0].stamps(&edges, chance)
                };
                let found = host.measure(part.family, retries, reply).map(|reply| reply.frame);
                let is_good =
                    if retries == 0 { is_not_wrong(frame, found) } else { check(frame, found) };
                assert!(
                    is_good,
                    "{} {frame}, trained {trained}, retries {retries}: {found:?}",
                    part.name
                );
            }
        }
    }
}

fn is_right(frame: Frame, found: Result<Frame, Cause>) -> bool {
    found == Ok(frame)
}

fn is_not_wrong(frame: Frame, found: Result<Frame, Cause>) -> bool {
    found.map_or_else(Cause::is_damage, |found| found == frame)
}

#[test]
fn any_clock_within_15_percent_decodes() {
    let rescale = |edges: &mut Vec<f64>, chance: &mut Chance| {
        let clock = chance.between(0.85, 1.15);
        edges.iter_mut().for_each(|edge| *edge *= clock);
    };
    for_damaged_frames(rescale, is_right);
}

#[test]
fn sampling_every_10_us_decodes() {
    let sample = |edges: &mut Vec<f64>, chance: &mut Chance| {
        let phase = chance.between(0.0, 1.0);
        edges
            .iter_mut()
            .for_each(|edge| *edge = ((*edge / 10.0 + phase).floor() - phase + 0.5) * 10.0);
    };
    for_damaged_frames(sample, is_right);
}

#[test]
fn a_missing_first_edge_shifts_nothing() {
    for_damaged_frames(|edges, _| edges.retain(|&edge| edge > 60.0), is_right);
}

/// The opening then swallows a bit without seeming much too long, and a trailer refills the frame.
#[test]
fn a_late_first_edge_and_a_lost_second_shift_nothing() {
    let spoil = |edges: &mut Vec<f64>, chance: &mut Chance| {
        edges[0] += chance.between(10.0, 60.0);
        edges.remove(1);
    };
    for_damaged_frames(spoil, is_not_wrong);
}

#[test]
fn a_slow_start_decodes() {
    let delay = |edges: &mut Vec<f64>, chance: &mut Chance| {
        let extra = chance.between(0.0, 150.0);
        edges.iter_mut().for_each(|edge| *edge += extra);
    };
    for_damaged_frames(delay, is_right);
}

#[test]
fn an_opening_of_any_length_decodes() {
    let reopen = |edges: &mut Vec<f64>, chance: &mut Chance| {
        let extra = edges[0] + chance.between(10.0, 460.0) + 80.0 - edges[1];
        edges[1..].iter_mut().for_each(|edge| *edge += extra);
    };
    for_damaged_frames(reopen, is_right);
}

#[test]
fn a_long_opening_and_a_lost_edge_shift_nothing() {
    let spoil = |edges: &mut Vec<f64>, chance: &mut Chance| {
        let extra = chance.between(0.0, 370.0);
        edges[1..].iter_mut().for_each(|edge| *edge += extra);
        edges.remove(1 + chance.below(4) as usize);
    };
    for_damaged_frames(spoil, is_not_wrong);
}

#[test]
fn a_stale_edge_shifts_nothing() {
    for_damaged_frames(|edges, chance| edges.push(chance.between(0.0, 8.0)), is_right);
}

/// Each try has such an edge, and two in one place can leave the same doubt.
#[test]
fn one_edge_a_little_late_is_repaired() {
    let refusals = Cell::new(0);
    for_damaged_frames(
        |edges, chance| edges[chance.below(42) as usize] += chance.between(0.0, 32.0),
        |frame, found| {
            refusals.set(refusals.get() + usize::from(found.is_err()));
            is_not_wrong(frame, found)
        },
    );
    // The floor for callers without levels, of 4,000 reads.
    assert!(refusals.get() <= 20, "{refusals:?}");
}

#[test]
fn a_glitch_anywhere_never_gives_a_wrong_frame() {
    for_damaged_frames(|edges, chance| edges.push(chance.between(0.0, 4000.0)), is_not_wrong);
}

#[test]
fn a_lost_edge_anywhere_never_gives_a_wrong_frame() {
    let lose =
        |edges: &mut Vec<f64>, chance: &mut Chance| _ = edges.remove(chance.below(42) as usize);
    for_damaged_frames(lose, is_not_wrong);
}

#[test]
fn a_frame_that_stops_early_is_refused() {
    let cut =
        |edges: &mut Vec<f64>, chance: &mut Chance| edges.truncate(1 + chance.below(41) as usize);
    for_damaged_frames(cut, |_, found| found == Err(Cause::Truncated));
}

#[test]
fn a_flipped_bit_is_never_repaired() {
    let chance = &mut Chance(8);
    for part in &PARTS {
        for mut host in hosts(part, chance) {
            for bit in (0..40).cycle().take(2000) {
                let mut frame = part.random_frame(chance).1;
                frame.0[bit / 8] ^= 1 << (bit % 8);
                let found = once(&mut host, part, &part.edges(frame, chance), chance);
                assert!(found.is_err_and(Cause::is_damage), "{} {frame}: {found:?}", part.name);
            }
        }
    }
}

#[test]
fn a_hung_sensor_gives_no_value_under_any_load() {
    let chance = &mut Chance(9);
    for load in &LOADS {
        for mut host in hosts(&DHT22, chance) {
            for limit in [1, 21].repeat(300) {
                let frame = Frame::with_checksum([
                    0,
                    chance.below(limit) as u8,
                    0,
                    chance.below(limit) as u8,
                ]);
                let found = host
                    .measure(DHT22.family, 2, || load.stamps(&DHT22.edges(frame, chance), chance));
                assert!(found.is_err(), "{}: {found:?}", load.name);
            }
        }
    }
}

#[test]
fn swapped_sensors_are_never_misread_and_soon_read() {
    let chance = &mut Chance(10);
    for load in &LOADS {
        let mut host = Host::default();
        for _ in 0..500 {
            let (part, clock) = (PARTS[chance.below(4) as usize], chance.between(0.85, 1.15));
            let mut read = || {
                let frame = part.random_frame(chance).1;
                let reply = || {
                    let edges: Vec<_> =
                        part.edges(frame, chance).iter().map(|edge| edge * clock).collect();
                    load.stamps(&edges, chance)
                };
                let found = host.measure(part.family, 2, reply).map(|reply| reply.frame);
                assert!(
                    is_not_wrong(frame, found),
                    "{} {} {frame}: {found:?}",
                    load.name,
                    part.name
                );
                found.is_ok()
            };
            assert!((0..10).any(|_| read()), "{} {} at {clock}", load.name, part.name);
            // One damaged frame may not tell a Si7021's timing from a DHT22's.
            assert!(host.receiver.family() == Some(part.family) || load.name != "idle");
        }
    }
}

#[test]
fn edges_at_random_are_not_a_frame() {
    let chance = &mut Chance(11);
    for mut host in hosts(&DHT22, chance) {
        for _ in 0..5000 {
            let mut time = 0.0;
            let count = 38 + chance.below(10);
            let edges: Vec<_> = (0..count)
                .map(|_| {
                    time += chance.between(20.0, 180.0);
                    time
                })
                .collect();
            assert!(once(&mut host, &DHT22, &edges, chance).is_err(), "{edges:.0?}");
        }
    }
}

#[test]
fn a_line_that_chatters_is_noise() {
    let chance = &mut Chance(13);
    for (period, level) in
        (30..=42).flat_map(|us| [None, Some(Level::Low), Some(Level::High)].map(|it| (us, it)))
    {
        let stamps: Vec<_> = (1..6000 / period)
            .map(|edge| Stamp { time: f64::from(edge * period), level })
            .collect();
        for mut host in hosts(&DHT22, chance) {
            let found = host.measure(DHT22.family, 2, || stamps.clone());
            // A hung sensor's frame with its trailer is such a row of edges too.
            assert!(
                found.is_err_and(|it| matches!(it, Cause::Noise | Cause::AllZero)),
                "{period} {level:?} {found:?}"
            );
        }
    }
}

/// A periodic interrupt can hit the same edges in every try.
#[test]
fn the_same_damage_in_every_try_settles_nothing() {
    // With edges 32 and 40 this late, the last two bytes could as well be 02 42.
    let frame = Frame::with_checksum([0x00, 0x40, 0x00, 0x01]);
    let chance = &mut Chance(12);
    for lateness in 60..=72 {
        for mut host in hosts(&DHT22, chance) {
            let reply = || {
                let mut edges = DHT22.edges(frame, chance);
                for late in [32, 40] {
                    edges[late] += f64::from(lateness);
                }
                LOADS[0].stamps(&edges, chance)
            };
            let found = host.measure(DHT22.family, 9, reply).map(|reply| reply.frame);
            assert!(is_not_wrong(frame, found), "late by {lateness}: {found:?}");
        }
    }
}

#[test]
fn a_stale_edge_is_no_shift_when_the_host_was_held_up_after_letting_go() {
    let mut chance = Chance(1);
    let mut workspace = Box::new(std::array::from_fn(|_| Default::default()));
    for part in [DHT22, SI7021] {
        let (_, frame) = part.random_frame(&mut chance);
        let mut capture = capture(&[0.0; 0]);
        capture.restart(3_400_000);
        let edges = [1.0].into_iter().chain(part.edges(frame, &mut chance));
        capture.extend(edges.map(|edge| ((edge + 6.0) * 1000.0) as u32));

        let mut receiver = Host::default().receiver;
        receiver.begin(0);
        let tries = [(); 2].map(|()| receiver.hear(part.family, &capture, true, &mut workspace));
        assert_eq!(tries[1].map(|heard| heard.map(|reply| reply.frame)), Some(Ok(frame)));
    }
}
