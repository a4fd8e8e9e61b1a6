// SPDX-License-Identifier: GPL-2.0

//! A timestamp may be a rise: when the receiver asks for those, and when a cable shows them unasked.

use crate::model::{
    capture, steadily_late, Air, Cable, Chance, Host, Listening, Machine, Part, Read, Scene, Stamp,
    Values, CABLES, DHT11, DHT22, DOUBLING, LOADS, PARTS, PROMPT, SHAPES, SI7021, SLUGGISH,
};
use dht_protocol::driver::{capture::Trigger, cause::Cause, decoder::WireReport, frame::Frame};

const IDLE: &Machine = &LOADS[0];
const BUSY: &Machine = &LOADS[1];
const STORM: &Machine = &LOADS[3];

/// A host that has read a room so many times, none of them far off.
fn after(reads: usize, part: Part, scene: &Scene, chance: &mut Chance) -> Host {
    let (mut host, mut air) = (Host::default(), Air::new(part, Values::Room, chance));
    for _ in 0..reads {
        let read = host.read(&mut air, scene, 2, chance);
        assert!(!read.is_far(), "{} on {}: {:?}", part.name, scene.cable.name, read.found);
    }
    host
}

fn trigger_after(reads: usize, machine: &Machine) -> Trigger {
    let mut host = after(reads, DHT22, &Scene::on(machine, Listening::AsAsked), &mut Chance(30));
    host.receiver.begin(2);
    host.receiver.trigger()
}

#[test]
fn rises_are_asked_for_under_load_but_not_under_a_wide_jitter() {
    let named = |name| SHAPES.iter().find(|shape| shape.name == name).unwrap();
    assert_eq!(trigger_after(200, IDLE), Trigger::Falling);
    assert_eq!(trigger_after(200, STORM), Trigger::Both);
    assert_eq!(trigger_after(200, named("even, 5 to 20, and busy")), Trigger::Both);
    assert_eq!(trigger_after(200, named("even, 10 to 40, and heavy")), Trigger::Falling);
}

#[test]
fn a_retry_asks_for_rises_and_the_next_read_does_not() {
    let (scene, chance) = (Scene::on(IDLE, Listening::AsAsked), &mut Chance(31));
    let (mut host, mut asked) = (after(10, DHT22, &scene, chance), Vec::new());
    let frame = DHT22.random_frame(chance).1;
    for _ in 0..2 {
        let outcome = host.measure_with(DHT22.family, 2, Listening::AsAsked, |trigger| {
            asked.push(trigger);
            let sent = Frame::from_bits(frame.bits() ^ u64::from(asked.len() == 1));
            scene.stamps(&DHT22, sent, trigger, chance)
        });
        assert_eq!(outcome.map(|reply| (reply.frame, reply.repaired)), Ok((frame, false)));
    }
    assert_eq!(asked, [Trigger::Falling, Trigger::Both, Trigger::Falling]);
}

/// Anyone can ask at any time, so a try that is made again for that must not be granted it again.
#[test]
fn asking_for_rises_before_every_try_adds_one_try_at_most() {
    let (scene, chance) = (Scene::on(IDLE, Listening::AsAsked), &mut Chance(49));
    let workspace = &mut Box::new(std::array::from_fn(|_| Default::default()));
    let (mut receiver, mut asked) = (after(10, DHT22, &scene, chance).receiver, Vec::new());
    let bad = Frame::from_bits(SHIFTABLE.bits() ^ 1);
    receiver.begin(0);
    while asked.len() < 10 {
        receiver.time_rises();
        asked.push(receiver.trigger());
        let mut heard = capture(&scene.stamps(&DHT22, bad, receiver.trigger(), chance));
        heard.set_trigger(receiver.trigger());
        let outcome = receiver.hear(DHT22.family, &heard, true, workspace).unwrap();
        if !receiver.take_retry(&outcome) {
            break;
        }
    }
    assert_eq!(asked, [Trigger::Both, Trigger::Falling]);
}

#[test]
fn a_chip_that_agrees_to_rises_and_gives_none_is_read() {
    let (scene, chance) = (Scene::on(&LOADS[2], Listening::AsAsked), &mut Chance(32));
    let (mut host, frame) = (Host::default(), DHT22.random_frame(chance).1);
    for _ in 0..200 {
        let reply = |_| scene.stamps(&DHT22, frame, Trigger::Falling, chance);
        let outcome = host.measure_with(DHT22.family, 9, Listening::AsAsked, reply);
        assert_eq!(outcome.map(|reply| reply.frame), Ok(frame));
    }
}

/// Doubled or halved, these bytes pass the checksum too.
const SHIFTABLE: Frame = Frame([0x02, 0x06, 0x00, 0x2c, 0x34]);
const SHIFTABLE_DHT11: Frame = Frame([44, 0, 22, 0, 66]);

fn shiftable(part: &Part) -> Frame {
    if part.name == "DHT11" {
        SHIFTABLE_DHT11
    } else {
        SHIFTABLE
    }
}

/// Reads one frame of each part again and again, with a new driver and with either kind of chip.
/// Returns whether each of those gave a reading.
fn is_read_and_never_shifted(
    change: impl Fn(Part) -> Part,
    cable: Cable,
    chance: &mut Chance,
) -> bool {
    let mut is_read = true;
    for (part, listening) in
        PARTS.map(change).iter().flat_map(|it| Listening::ALL.map(|on| (it, on)))
    {
        let frame = shiftable(part);
        let (scene, mut host) = (Scene { cable, ..Scene::on(IDLE, listening) }, Host::default());
        let mut read = || {
            let reply = |trigger| scene.stamps(part, frame, trigger, chance);
            host.measure_with(part.family, 2, listening, reply).ok().map(|reply| reply.frame)
        };
        let found: Vec<_> = (0..40).filter_map(|_| read()).take(8).collect();
        assert!(
            found.iter().all(|&it| it == frame),
            "{} on {}, opening {}, {listening:?}: {found:?}",
            part.name,
            cable.name,
            part.opening
        );
        is_read &= !found.is_empty();
    }
    is_read
}

/// The ringing of a slow rise comes about a zero after the fall before it.
#[test]
fn no_cable_shifts_a_frame() {
    let chance = &mut Chance(33);
    for cable in CABLES.repeat(4) {
        assert!(is_read_and_never_shifted(|part| part, cable, chance), "{}", cable.name);
    }
}

/// There a zero shows by its rise alone, and the rises spell the frame a bit late.
#[test]
fn rises_that_hide_falls_shift_nothing() {
    let chance = &mut Chance(48);
    let wires = (0..=20).flat_map(|us| [0.0, 0.4, 1.0].map(|ringing| (f64::from(us), ringing)));
    for (part, (stretch, ringing)) in wires.flat_map(|wire| PARTS.map(|part| (part, wire))) {
        let frame = shiftable(&part);
        let cable = Cable { stretch, ringing, ..Cable::SOUND };
        let scene = Scene { cable, ..Scene::on(&SLUGGISH, Listening::AsAsked) };
        for begins_with_rises in [false, true].repeat(4) {
            let mut host = Host::default();
            if begins_with_rises {
                host.receiver.time_rises();
            }
            let mut reply = |trigger| scene.stamps(&part, frame, trigger, chance);
            let mut read = || host.measure_with(part.family, 2, scene.listening, &mut reply).ok();
            let found = (0..40).find_map(|_| read()).map(|reply| reply.reading);
            assert_eq!(
                found,
                frame.checked_reading(None).ok(),
                "{}, {stretch} us slow, {ringing} ring",
                part.name
            );
        }
    }
}

#[test]
fn a_slow_or_fast_clock_is_read_through_ringing_and_spikes() {
    let chance = &mut Chance(34);
    for (cable, factor) in CABLES.iter().flat_map(|&cable| [0.85, 1.15].map(|it| (cable, it))) {
        let is_read = is_read_and_never_shifted(|part| part.slowed(factor), cable, chance);
        assert!(is_read, "{} at {factor}", cable.name);
    }
}

#[test]
fn the_rise_in_an_opening_of_any_length_shifts_nothing() {
    let chance = &mut Chance(35);
    for (cable, low) in [Cable::SOUND, CABLES[2], CABLES[6]]
        .iter()
        .flat_map(|&it| (2..46).map(move |low| (it, low)))
    {
        let reopen = |mut part: Part| {
            part.opening = f64::from(low * 10 + 80);
            part
        };
        assert!(is_read_and_never_shifted(reopen, cable, chance), "{low} on {}", cable.name);
    }
}

/// These rises are no later than on a sound wire, but a poor guess at the clock can make them seem
/// so, and the frame's last fall then passes for its last rise.
#[test]
fn ringing_that_is_taken_for_strays_shifts_nothing() {
    let chance = &mut Chance(47);
    let cable = Cable { ringing: 0.3, ..Cable::SOUND };
    let scene = Scene { cable, ..Scene::on(IDLE, Listening::AsAsked) };
    let is_shifted = |_: &usize| {
        let (mut part, mut host) = (DHT11, Host::default());
        part.opening = chance.between(210.0, 250.0);
        let mut reply = |trigger| scene.stamps(&part, SHIFTABLE_DHT11, trigger, chance);
        let mut read = || host.measure_with(part.family, 2, scene.listening, &mut reply).ok();
        (0..12).find_map(|_| read()).is_some_and(|reply| reply.frame != SHIFTABLE_DHT11)
    };
    assert_eq!((0..300).filter(is_shifted).count(), 0);
}

fn wire_after(cable: Cable, machine: &Machine, part: Part) -> WireReport {
    let (scene, chance) =
        (Scene { cable, ..Scene::on(machine, Listening::AsAsked) }, &mut Chance(36));
    let mut host = after(100, part, &scene, chance);
    host.receiver.time_rises();
    host.read(&mut Air::new(part, Values::Room, chance), &scene, 2, chance);
    host.receiver.wire().unwrap()
}

#[test]
fn the_wire_is_told_from_the_machine() {
    let with = |stretch, ringing, spikes_per_second| Cable {
        stretch,
        ringing,
        spikes_per_second,
        ..Cable::SOUND
    };
    for part in PARTS {
        for (machine, late_percents) in [(IDLE, 0..1), (BUSY, 0..3), (STORM, 6..20)] {
            let wire = wire_after(Cable::SOUND, machine, part);
            let is_sound =
                wire.rise_us.unwrap() < 4 && wire.ringing_percent < 5 && wire.strays_per_s < 100;
            assert!(
                is_sound && late_percents.contains(&wire.late_percent),
                "{} {wire:?}",
                part.name
            );
        }
        let wire = wire_after(with(15.0, 0.0, 0.0), IDLE, part);
        assert!(wire.rise_us.unwrap().abs_diff(15) < 3 && wire.late_percent == 0, "{wire:?}");
        let wire = wire_after(with(5.0, 0.4, 0.0), IDLE, part);
        assert!(wire.ringing_percent.abs_diff(40) < 8 && wire.late_percent == 0, "{wire:?}");
        let wire = wire_after(with(0.0, 0.0, 1000.0), IDLE, part);
        // Those that come close to an edge merge with it, and are not counted.
        assert!((450..1200).contains(&wire.strays_per_s) && wire.late_percent < 2, "{wire:?}");
        let wire = wire_after(with(0.0, 0.0, 2000.0), IDLE, part);
        assert!(wire.ringing_percent < 3, "{} {wire:?}", part.name);
    }
}

#[test]
fn a_doubled_edge_is_no_stray() {
    for (part, machine) in PARTS.into_iter().flat_map(|part| DOUBLING.map(|it| (part, it))) {
        let wire = wire_after(Cable::SOUND, &machine, part);
        assert!(wire.strays_per_s < 50 && wire.ringing_percent < 2, "{} {wire:?}", part.name);
    }
}

#[test]
fn a_slow_machine_times_the_rises_of_a_cable_before_and_after_it_is_mended() {
    let chance = &mut Chance(50);
    for machine in PROMPT {
        let (mut host, mut air) = (Host::default(), Air::new(DHT22, Values::Room, chance));
        for (stretch, ringing) in [(12_u32, 0.4), (0, 0.0)] {
            let cable = Cable { stretch: stretch.into(), ringing, ..Cable::SOUND };
            let scene = Scene { cable, ..Scene::on(&machine, Listening::AsAsked) };
            (0..20).for_each(|_| _ = host.read(&mut air, &scene, 2, chance));
            host.receiver.time_rises();
            host.read(&mut air, &scene, 2, chance);
            let rise_us = host.receiver.wire().unwrap().rise_us;
            assert!(
                rise_us.is_some_and(|us| us.abs_diff(stretch) < 4),
                "{}: {rise_us:?}",
                machine.name
            );
        }
    }
}

#[test]
fn strays_that_passed_for_rises_do_not_spoil_the_real_ones() {
    let chance = &mut Chance(45);
    for spikes_per_second in [500.0, 1000.0, 2000.0].repeat(30) {
        let cable = Cable { spikes_per_second, ..Cable::SOUND };
        let scene = |listening| Scene { cable, ..Scene::on(IDLE, listening) };
        let mut host = after(20, DHT22, &scene(Listening::FallsOnly), chance);
        let mut air = Air::new(DHT22, Values::Room, chance);
        host.receiver.time_rises();
        host.read(&mut air, &scene(Listening::AsAsked), 2, chance);
        let wire = host.receiver.wire().unwrap();
        assert!(wire.rise_us.is_some_and(|us| us < 4), "{wire:?}");
    }
}

/// Its ringing comes just when a Si7021's zero would end, and too seldom to be known by that.
#[test]
fn a_slow_wire_that_hardly_rings_does_not_mislead() {
    let (chance, mut reads) = (&mut Chance(46), Vec::new());
    for ringing in [0.1, 0.2, 0.4].repeat(400) {
        let cable = Cable { stretch: 20.0, ringing, ..Cable::SOUND };
        let scene = Scene { cable, ..Scene::on(IDLE, Listening::AsAsked) };
        let (mut host, mut air) = (Host::default(), Air::new(SI7021, Values::Room, chance));
        reads.extend((0..30).map(|_| host.read(&mut air, &scene, 2, chance)));
    }
    let count = |kind: fn(&Read) -> bool| reads.iter().filter(|read| kind(read)).count();
    let (right, wrong, far) = (count(Read::is_right), count(Read::is_wrong), count(Read::is_far));
    assert!(right > reads.len() * 99 / 100 && wrong < 3 && far == 0, "{right} {wrong} {far}");
}

#[test]
fn a_sound_wire_looks_sound_from_a_first_frame_of_both_edges() {
    let (scene, chance) = (Scene::on(IDLE, Listening::AsAsked), &mut Chance(43));
    for part in PARTS {
        let mut host = Host::default();
        host.receiver.time_rises();
        assert!(host.read(&mut Air::new(part, Values::Room, chance), &scene, 0, chance).is_right());
        let wire = host.receiver.wire().unwrap();
        assert_eq!((wire.ringing_percent, wire.strays_per_s), (0, 0), "{}", part.name);
    }
}

#[test]
fn a_wire_that_begins_to_ring_does_not_look_sound() {
    let (sound, chance) = (Scene::on(IDLE, Listening::AsAsked), &mut Chance(44));
    for cable in CABLES[1..4].repeat(8) {
        let (mut host, mut air) =
            (after(20, DHT22, &sound, chance), Air::new(DHT22, Values::Room, chance));
        for _ in 0..40 {
            host.read(&mut air, &Scene { cable, ..sound }, 2, chance);
        }
        let wire = host.receiver.wire().unwrap();
        assert!(wire.ringing_percent >= 5 || wire.strays_per_s > 500, "{}: {wire:?}", cable.name);
    }
}

#[test]
fn a_cable_that_is_laid_or_mended_is_followed() {
    let chance = &mut Chance(37);
    for listening in Listening::ALL {
        let (mut host, mut air) = (Host::default(), Air::new(DHT22, Values::Room, chance));
        for cable in CABLES.into_iter().flat_map(|cable| [cable, Cable::SOUND]) {
            let scene = Scene { cable, ..Scene::on(BUSY, listening) };
            let reads: Vec<_> = (0..30).map(|_| host.read(&mut air, &scene, 2, chance)).collect();
            assert!(!reads.iter().any(|read| read.is_far()), "{}", cable.name);
            assert!(reads[..6].iter().any(|read| read.is_right()), "{}", cable.name);
        }
    }
}

#[test]
fn a_wire_without_a_sensor_gives_no_reply() {
    let (chance, spikes) = (&mut Chance(38), &mut Chance(38));
    let receiver = Host::default().receiver;
    assert!(!receiver.is_reply(&capture(&[28.0])));
    for _ in 0..1000 {
        assert!(!receiver.is_reply(&capture(&spikes.moments(1000.0, 5600.0))));
        let edges = DHT22.edges(DHT22.random_frame(chance).1, chance);
        assert!(receiver.is_reply(&capture(&STORM.stamps(&edges, chance))));
    }
}

#[test]
fn a_frame_of_both_edges_that_stops_early_or_has_a_flipped_bit_is_refused() {
    let (scene, chance) = (Scene::on(IDLE, Listening::AsAsked), &mut Chance(39));
    let mut host = after(10, DHT22, &scene, chance);
    for bit in (0..40).cycle().take(400) {
        let frame = DHT22.random_frame(chance).1;
        let flipped = scene.stamps(
            &DHT22,
            Frame::from_bits(frame.bits() ^ (1 << bit)),
            Trigger::Both,
            chance,
        );
        let cut = scene.stamps(&DHT22, frame, Trigger::Both, chance)[..2 * bit + 5].to_vec();
        let mut hear = |stamps: Vec<Stamp>| {
            host.receiver.time_rises();
            host.measure_with(DHT22.family, 0, Listening::AsAsked, |_| stamps.clone())
        };
        assert_eq!(hear(flipped), Err(Cause::Checksum));
        // With only the last fall missing, the checksum can still vouch for the frame.
        assert!(hear(cut).map_or_else(Cause::is_damage, |it| bit == 39 && it.frame == frame));
    }
}

/// On this machine and cable each rise hides its fall, and the rises alone spell the frame halved.
#[test]
fn both_edges_that_show_only_rises_are_no_frame() {
    let (late, chance) = (&steadily_late()[21], &mut Chance(62));
    let cable = Cable { stretch: 16.0, ..Cable::SOUND };
    let (frame, half) = (Frame([66, 0, 52, 0, 118]), Frame([33, 0, 26, 0, 59]));
    for _ in 0..20 {
        let mut host = Host::default();
        let mut read = |scene: Scene, frame| {
            host.receiver.time_rises();
            let reply = |trigger| scene.stamps(&DHT11, frame, trigger, chance);
            host.measure_with(DHT11.family, 2, scene.listening, reply).map(|reply| reply.frame)
        };
        assert_eq!(read(Scene::on(IDLE, Listening::FallsOnly), half), Ok(half));
        let scene = Scene { cable, ..Scene::on(late, Listening::AsAsked) };
        assert_ne!(read(scene, frame), Ok(half));
    }
}
