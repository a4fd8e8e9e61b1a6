// SPDX-License-Identifier: GPL-2.0

//! The driver's decoding and retrying, without the driver.

use super::{air::is_far, capture, Air, Cable, Chance, Machine, Part, Stamp};
use dht_protocol::driver::{
    capture::{Trigger, FRAME_EDGES},
    decoder::{Layer, Workspace},
    family::Family,
    frame::{Frame, Reading},
    receiver::{Outcome, Receiver},
};

const REST_NS: u64 = 2_000_000_000;

/// A Pi 5 reads the level up to this long after the timestamp.
const LEVEL_DELAY: f64 = 1.5;

/// Which edges the GPIO chip can give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Listening {
    /// Those that the receiver asks for.
    AsAsked,
    FallsOnly,
}

impl Listening {
    pub const ALL: [Self; 2] = [Self::AsAsked, Self::FallsOnly];
}

/// All that lies between a sensor and the decoder.
#[derive(Clone, Copy)]
pub struct Scene {
    pub cable: Cable,
    pub machine: Machine,
    pub listening: Listening,
    /// The driver does. A caller of the library need not.
    pub reads_levels: bool,
}

impl Scene {
    pub fn on(machine: &Machine, listening: Listening) -> Self {
        Self { cable: Cable::SOUND, machine: *machine, listening, reads_levels: true }
    }

    /// What the handler notes, as the benchmark names it.
    pub fn edges(&self) -> &'static str {
        match (self.listening, self.reads_levels) {
            (Listening::AsAsked, true) => "both",
            (Listening::FallsOnly, true) => "falls",
            (Listening::AsAsked, false) => "both, no levels",
            (Listening::FallsOnly, false) => "falls, no levels",
        }
    }

    pub fn stamps(
        &self,
        part: &Part,
        frame: Frame,
        trigger: Trigger,
        chance: &mut Chance,
    ) -> Vec<Stamp> {
        let falls = part.edges(frame, chance);
        let rises = part.rises(&falls, chance);
        let wave = self.cable.carry(falls, &rises, chance);
        let times = self.machine.stamps(&wave.edges(trigger), chance);
        let stamp = |time| {
            let level = wave.level(time + chance.between(0.0, LEVEL_DELAY), chance);
            Stamp { time, level: self.reads_levels.then_some(level) }
        };
        times.into_iter().map(stamp).collect()
    }
}

/// One measurement, and what the sensor sent in each of its tries.
pub struct Read {
    pub found: Option<Reading>,
    pub sent: Vec<Reading>,
}

impl Read {
    pub fn is_right(&self) -> bool {
        self.found.is_some_and(|found| self.sent.contains(&found))
    }

    pub fn is_wrong(&self) -> bool {
        self.found.is_some() && !self.is_right()
    }

    pub fn is_far(&self) -> bool {
        self.found.is_some_and(|found| self.sent.iter().all(|&sent| is_far(sent, found)))
    }
}

pub struct Host {
    pub receiver: Receiver,
    workspace: Box<Workspace>,
    now_ns: u64,
}

impl Default for Host {
    fn default() -> Self {
        Self {
            receiver: Receiver::with_model(None),
            workspace: Box::new(std::array::from_fn(|_| Layer::default())),
            now_ns: 0,
        }
    }
}

impl Host {
    /// Lets time pass before the next try, beyond the rest time.
    pub fn wait(&mut self, seconds: u64) {
        self.now_ns += seconds * 1_000_000_000;
    }

    /// One measurement of `air`.
    pub fn read(
        &mut self,
        air: &mut Air,
        scene: &Scene,
        retries: u32,
        chance: &mut Chance,
    ) -> Read {
        let mut sent = Vec::new();
        self.wait(air.seconds_between_reads());
        let outcome = self.measure_with(air.part.family, retries, scene.listening, |trigger| {
            let reading = air.next(sent.is_empty(), chance);
            sent.push(reading);
            scene.stamps(&air.part, air.part.frame(reading), trigger, chance)
        });
        Read { found: outcome.ok().map(|reply| reply.reading), sent }
    }

    /// One measurement from falling edges. `reply` gives the timestamps of each try.
    pub fn measure<S: Into<Stamp> + Copy>(
        &mut self,
        family: Family,
        retries: u32,
        mut reply: impl FnMut() -> Vec<S>,
    ) -> Outcome {
        self.measure_with(family, retries, Listening::FallsOnly, |_| reply())
    }

    pub fn measure_with<S: Into<Stamp> + Copy>(
        &mut self,
        family: Family,
        retries: u32,
        listening: Listening,
        mut reply: impl FnMut(Trigger) -> Vec<S>,
    ) -> Outcome {
        self.receiver.begin(retries);
        loop {
            self.receiver.set_time(self.now_ns);
            self.now_ns += REST_NS;
            let trigger = match listening {
                Listening::AsAsked => self.receiver.trigger(),
                Listening::FallsOnly => Trigger::Falling,
            };
            let stamps = reply(trigger);
            let mut hear = |stamps: &[S], is_finished| {
                let mut capture = capture(stamps);
                capture.set_trigger(trigger);
                self.receiver.hear(family, &capture, is_finished, &mut self.workspace)
            };
            // The driver stops listening as soon as it has a whole frame.
            let outcome = hear(&stamps[..stamps.len().min(FRAME_EDGES)], false)
                .or_else(|| hear(&stamps, true))
                .expect("a finished capture always gets an answer");
            if !self.receiver.take_retry(&outcome) {
                return outcome;
            }
        }
    }
}
