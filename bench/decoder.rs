// SPDX-License-Identifier: GPL-2.0

//! Success rates on the host, through the driver's own decoder and retry logic.
//!
//! Prints one row for each case: its part, machine, values and method, and then the reads, the
//! right, wrong and far ones, and the tries.

#[path = "../tests/protocol/model/mod.rs"]
mod model;

use dht_protocol::frame::Frame;
use model::{Air, Chance, Host, Machine, Part, Read, Values, DHT22, LOADS, PARTS, SHAPES};
use std::{fmt, sync::Mutex, thread};

const USAGE: &str = "usage: bench [PERCENT_OF_THE_READS [SEED [WORD_IN_THE_CASE...]]]";

#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// What other drivers do: the last 40 gaps, each compared with 101 us.
    Threshold,
    OneFrame,
    /// Two retries.
    Defaults,
    /// The same, by a new driver each time.
    FirstRead,
}

struct Case {
    part: Part,
    machine: Machine,
    values: Values,
    method: Method,
    reads: u64,
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = match self.values {
            Values::Room => "room",
            Values::Random => "random",
            Values::RandomInEveryTry => "changing",
        };
        let method = match self.method {
            Method::Threshold => "threshold",
            Method::OneFrame => "one_frame",
            Method::Defaults => "defaults",
            Method::FirstRead => "first_read",
        };
        write!(out, "{}\t{}\t{values}\t{method}", self.part.name, self.machine.name)
    }
}

fn cases() -> Vec<Case> {
    use {Method::*, Values::*};
    let mut cases = Vec::new();
    let mut add = |parts: &[Part], machines: &[Machine], values, method, reads| {
        for &part in parts {
            cases.extend(machines.iter().map(|&machine| Case {
                part,
                machine,
                values,
                method,
                reads,
            }));
        }
    };
    add(&[DHT22], &LOADS, Room, Defaults, 500_000);
    add(&PARTS[1..], &LOADS, Room, Defaults, 100_000);
    for method in [OneFrame, Threshold] {
        add(&[DHT22], &LOADS, Room, method, 100_000);
    }
    for (values, method) in [(Random, Defaults), (Random, OneFrame), (RandomInEveryTry, Defaults)] {
        add(&PARTS, &LOADS, values, method, 100_000);
    }
    for (values, method) in
        [(Room, Defaults), (Room, FirstRead), (Random, Defaults), (Random, OneFrame)]
    {
        add(&[DHT22], &SHAPES, values, method, 20_000);
    }
    cases
}

fn by_threshold(air: &mut Air, machine: &Machine, chance: &mut Chance) -> Read {
    let sent = air.next(true, chance);
    let stamps = machine.stamps(&air.part.edges(air.part.frame(sent), chance), chance);
    let found = stamps.get(1..42).and_then(|stamps| {
        let gaps = stamps.windows(2).map(|pair| pair[1] - pair[0]);
        let bits = gaps.fold(0, |bits, gap| (bits << 1) | u64::from(gap > 101.0));
        Frame::from_bits(bits).reading(None).ok()
    });
    Read { found, sent: vec![sent] }
}

fn run(case: &Case, seed: u64) -> String {
    let (mut host, chance) = (Host::default(), &mut Chance(seed));
    let mut air = Air::new(case.part, case.values, chance);
    let (mut right, mut wrong, mut far, mut tries) = (0, 0, 0, 0);
    for _ in 0..case.reads {
        if case.method == Method::FirstRead {
            (host, air) = (Host::default(), Air::new(case.part, case.values, chance));
        }
        let read = match case.method {
            Method::Threshold => by_threshold(&mut air, &case.machine, chance),
            Method::OneFrame => host.read(&mut air, &case.machine, 0, chance),
            Method::Defaults | Method::FirstRead => host.read(&mut air, &case.machine, 2, chance),
        };
        right += u32::from(read.is_right());
        wrong += u32::from(read.is_wrong());
        far += u32::from(read.is_far());
        tries += read.sent.len();
    }
    format!("{case}\t{}\t{right}\t{wrong}\t{far}\t{tries}", case.reads)
}

fn main() {
    let mut arguments = std::env::args().skip(1);
    let mut number = |default| arguments.next().map_or(default, |text| text.parse().expect(USAGE));
    let (percent, seed) = (number(100), number(1));
    let words: Vec<_> = arguments.collect();

    let wanted = (cases().into_iter())
        .filter(|case| words.iter().all(|word| case.to_string().contains(word)))
        .map(|case| Case { reads: case.reads * percent / 100, ..case });
    let queue = Mutex::new(wanted);
    let next = || queue.lock().expect("the decoder panicked").next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                std::iter::from_fn(next).for_each(|case| println!("{}", run(&case, seed)))
            });
        }
    });
}
