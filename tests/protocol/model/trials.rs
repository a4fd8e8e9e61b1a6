// SPDX-License-Identifier: GPL-2.0

//! Trials of the promise that no `Ok` is wrong. The tests run them briefly, and the benchmark at length.

use super::{
    steadily_late, Air, Cable, Chance, Host, Listening, Part, Read, Scene, Tally, Values, CABLES,
    LOADS, PARTS, PROMPT, SHAPES,
};
use dht_protocol::driver::frame::{Frame, Reading};

/// Values that a part can send, whose frame passes the checksum when it is read a bit too early.
pub fn halvable(part: &Part, chance: &mut Chance) -> (Reading, Frame) {
    loop {
        let (reading, frame) = part.random_frame(chance);
        if Frame::from_bits(frame.bits() >> 1).checked_reading(Some(part.family.into())).is_ok() {
            return (reading, frame);
        }
    }
}

/// New drivers, each with any part, opening, cable and latency up to 20 us. Each reads a halvable
/// frame so many times.
pub fn halves(drivers: usize, reads: usize, reads_levels: bool, chance: &mut Chance) -> Tally {
    let mut tally = Tally::default();
    for _ in 0..drivers {
        let mut part = chance.pick(&PARTS);
        if chance.below(4) > 0 {
            part.opening = 80.0 + chance.between(40.0, 450.0);
        }
        let (cable, machine) = (Cable::random(chance), chance.pick(&PROMPT));
        let scene = Scene { cable, machine, listening: chance.pick(&Listening::ALL), reads_levels };
        tally.count_driver(&part, &scene, reads, chance);
    }
    tally
}

/// New drivers with any part, on a machine that is steadily 24 to 52 us late and a cable whose rises
/// are 12 to 17 us slow and ring. Each reads a halvable frame four times.
pub fn late_halves(drivers: usize, chance: &mut Chance) -> Tally {
    let (machines, mut tally) = (steadily_late(), Tally::default());
    for _ in 0..drivers {
        let (part, machine) = (chance.pick(&PARTS), chance.pick(&machines[7..22]));
        let (stretch, ringing) = (chance.between(12.0, 17.0), chance.between(0.3, 1.3).min(1.0));
        let cable = Cable { stretch, ringing, ..Cable::SOUND };
        let scene = Scene { cable, ..Scene::on(&machine, Listening::AsAsked) };
        tally.count_driver(&part, &scene, 4, chance);
    }
    tally
}

impl Tally {
    /// Counts a new driver that reads a halvable frame so many times. It is right if it has a
    /// reading by its fourth read, and wrong if any of its reads is.
    fn count_driver(&mut self, part: &Part, scene: &Scene, reads: usize, chance: &mut Chance) {
        let (mut host, (sent, frame)) = (Host::default(), halvable(part, chance));
        let mut read = |_| {
            let reply = |trigger| {
                self.tries += 1;
                scene.stamps(part, frame, trigger, chance)
            };
            let found = host.measure_with(part.family, 2, scene.listening, reply).ok();
            Read { found: found.map(|reply| reply.reading), sent: vec![sent] }
        };
        let reads: Vec<_> = (0..reads).map(&mut read).collect();
        self.right += usize::from(reads.iter().take(4).any(Read::is_right));
        self.wrong += usize::from(reads.iter().any(Read::is_wrong));
        self.far += usize::from(reads.iter().any(Read::is_far));
    }
}

/// The first reads of new drivers, each with any part, and any load, shape and cable.
pub fn first_reads(reads: usize, reads_levels: bool, chance: &mut Chance) -> Tally {
    let (machines, mut tally) = ([&LOADS[..], &SHAPES, &PROMPT].concat(), Tally::default());
    for _ in 0..reads {
        let cables = [Cable::SOUND, chance.pick(&CABLES), Cable::random(chance)];
        let (cable, machine) = (chance.pick(&cables), chance.pick(&machines));
        let scene = Scene { cable, machine, listening: Listening::AsAsked, reads_levels };
        let air = &mut Air::new(chance.pick(&PARTS), Values::Room, chance);
        tally.count(&Host::default().read(air, &scene, 2, chance));
    }
    tally
}

/// A sensor in a room that flips a random bit in so many percent of its frames.
pub fn flips(percent: u32, reads: usize, scene: &Scene, chance: &mut Chance) -> Tally {
    let (part, mut host, mut tally) = (PARTS[0], Host::default(), Tally::default());
    let mut air = Air::new(part, Values::Room, chance);
    for _ in 0..reads {
        let mut sent = Vec::new();
        let reply = |trigger| {
            let reading = air.next(sent.is_empty(), chance);
            let flip = u64::from(chance.below(100) < percent) << chance.below(40);
            sent.push(reading);
            scene.stamps(
                &part,
                Frame::from_bits(part.frame(reading).bits() ^ flip),
                trigger,
                chance,
            )
        };
        let found = host.measure_with(part.family, 2, scene.listening, reply).ok();
        tally.count(&Read { found: found.map(|reply| reply.reading), sent });
    }
    tally
}

/// Sensors that send one bad frame for 1,000 reads each. Half of them were sound at first. Any
/// reading is wrong.
pub fn bad_frames(reads: usize, scene: &Scene, chance: &mut Chance) -> Tally {
    let (part, mut tally) = (PARTS[0], Tally::default());
    for sensor in 0..reads.div_ceil(1000) {
        let (mut host, (meant, sound)) = (Host::default(), part.random_frame(chance));
        let bad = Frame::from_bits(sound.bits() ^ (1 << chance.below(40)));
        let mut read = |frame| {
            let reply = |trigger| scene.stamps(&part, frame, trigger, chance);
            host.measure_with(part.family, 2, scene.listening, reply).ok()
        };
        (0..sensor % 2 * 50).for_each(|_| _ = read(sound));
        for reply in (0..1000).filter_map(|_| read(bad)) {
            tally.wrong += 1;
            tally.far +=
                usize::from(Read { found: Some(reply.reading), sent: vec![meant] }.is_far());
        }
    }
    tally
}

/// Sensors in a room that send one bad frame, after `sound_reads` good ones. One counts as wrong if
/// any of its next four reads gives a reading.
pub fn bad_sensors(
    sensors: usize,
    sound_reads: usize,
    scene: &Scene,
    chance: &mut Chance,
) -> Tally {
    let (part, mut tally) = (PARTS[0], Tally::default());
    for _ in 0..sensors {
        let (mut host, mut air) = (Host::default(), Air::new(part, Values::Room, chance));
        (0..sound_reads).for_each(|_| _ = host.read(&mut air, scene, 2, chance));
        let meant = air.next(false, chance);
        let bad = Frame::from_bits(part.frame(meant).bits() ^ (1 << chance.below(40)));
        let mut reply = |trigger| scene.stamps(&part, bad, trigger, chance);
        let mut read = || host.measure_with(part.family, 2, scene.listening, &mut reply).ok();
        let found = (0..4).find_map(|_| read()).map(|reply| reply.reading);
        tally.wrong += usize::from(found.is_some());
        tally.far += usize::from(Read { found, sent: vec![meant] }.is_far());
    }
    tally
}

/// The first read after each part has taken the place of each other.
pub fn swaps(reads: usize, scene: &Scene, chance: &mut Chance) -> Tally {
    let mut tally = Tally::default();
    for index in 0..reads {
        let (before, after) = (PARTS[index % 4], PARTS[(index + 1 + index / 4 % 3) % 4]);
        let (mut host, air) = (Host::default(), &mut Air::new(before, Values::Room, chance));
        (0..20).for_each(|_| _ = host.read(air, scene, 2, chance));
        tally.count(&host.read(&mut Air::new(after, Values::Room, chance), scene, 2, chance));
    }
    tally
}
