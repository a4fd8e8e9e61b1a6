// SPDX-License-Identifier: GPL-2.0

//! One cell of the benchmark: many reads of one kind, and how they ended.

use super::{Air, Chance, Host, Part, Read, Scene, Values};
use dht_protocol::driver::{capture::Trigger, frame::Frame};
use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// What other drivers do: the last 40 gaps, each compared with 101 us.
    Threshold,
    OneFrame,
    /// Two retries.
    Defaults,
    /// The same, by a new driver each time.
    FirstRead,
}

#[derive(Clone, Copy)]
pub struct Case {
    pub part: Part,
    pub scene: Scene,
    pub values: Values,
    pub method: Method,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub right: usize,
    pub wrong: usize,
    pub far: usize,
    pub tries: usize,
}

impl Tally {
    pub fn count(&mut self, read: &Read) {
        self.right += usize::from(read.is_right());
        self.wrong += usize::from(read.is_wrong());
        self.far += usize::from(read.is_far());
        self.tries += read.sent.len();
    }
}

/// The part, machine, cable, values, method and edges, with tabs between them.
impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { part, scene, values, method } = self;
        let method = match method {
            Method::Threshold => "threshold",
            Method::OneFrame => "one_frame",
            Method::Defaults => "defaults",
            Method::FirstRead => "first_read",
        };
        let (machine, cable) = (scene.machine.name, scene.cable.name);
        out.write_str(&[part.name, machine, cable, values.name(), method, scene.edges()].join("\t"))
    }
}

impl Case {
    pub fn run(&self, reads: usize, seed: u64) -> Tally {
        let (mut host, chance) = (Host::default(), &mut Chance(seed));
        let mut air = Air::new(self.part, self.values, chance);
        let mut tally = Tally::default();
        for _ in 0..reads {
            if self.method == Method::FirstRead {
                (host, air) = (Host::default(), Air::new(self.part, self.values, chance));
            }
            let read = match self.method {
                Method::Threshold => self.by_threshold(&mut air, chance),
                Method::OneFrame => host.read(&mut air, &self.scene, 0, chance),
                Method::Defaults | Method::FirstRead => host.read(&mut air, &self.scene, 2, chance),
            };
            tally.count(&read);
        }
        tally
    }

    fn by_threshold(&self, air: &mut Air, chance: &mut Chance) -> Read {
        let sent = air.next(true, chance);
        let stamps = self.scene.stamps(&self.part, self.part.frame(sent), Trigger::Falling, chance);
        let found = stamps.get(1..42).and_then(|stamps| {
            let gaps = stamps.windows(2).map(|pair| pair[1].time - pair[0].time);
            let bits = gaps.fold(0, |bits, gap| (bits << 1) | u64::from(gap > 101.0));
            Frame::from_bits(bits).checked_reading(None).ok()
        });
        Read { found, sent: vec![sent] }
    }
}
