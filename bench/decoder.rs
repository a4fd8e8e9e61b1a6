// SPDX-License-Identifier: GPL-2.0

//! Success rates on the host, through the driver's own decoder and retry logic.
//!
//! Prints one row for each part, load and method: the reads, the right ones and the wrong ones.

#[path = "../tests/protocol/model.rs"]
mod model;

use dht_protocol::frame::{Frame, Reading};
use model::{Chance, Host, Load, Part, LOADS, PARTS};

#[derive(Clone, Copy)]
enum Method {
    /// What other drivers do: the last 40 gaps, each compared with 101 us.
    Threshold,
    OneFrame,
    /// The default of two retries, with the same values in each try.
    Defaults,
    /// The same, with new random values in each try, so that no try can confirm another.
    DefaultsChanging,
}

const METHODS: [(&str, Method); 4] = [
    ("threshold", Method::Threshold),
    ("one_frame", Method::OneFrame),
    ("defaults", Method::Defaults),
    ("defaults_changing", Method::DefaultsChanging),
];

fn by_threshold(stamps: &[f64]) -> Option<Reading> {
    let gaps = stamps.get(1..42)?.windows(2).map(|pair| pair[1] - pair[0]);
    let bits = gaps.fold(0, |bits, gap| (bits << 1) | u64::from(gap > 101.0));
    Frame::from_bits(bits).reading(None).ok()
}

/// Counts the right and the wrong readings.
fn run(part: &Part, load: &Load, method: Method, reads: u32, seed: u64) -> (u32, u32) {
    let (mut host, mut chance) = (Host::default(), Chance(seed));
    let (mut right, mut wrong) = (0, 0);
    for _ in 0..reads {
        let mut truth = part.random_frame(&mut chance);
        let mut reply = || {
            if let Method::DefaultsChanging = method {
                truth = part.random_frame(&mut chance);
            }
            load.stamps(&part.edges(truth.1, &mut chance), &mut chance)
        };
        let found = match method {
            Method::Threshold => by_threshold(&reply()),
            Method::OneFrame => host.measure(part.family, 0, reply).ok().map(|reply| reply.reading),
            _ => host.measure(part.family, 2, reply).ok().map(|reply| reply.reading),
        };
        right += u32::from(found == Some(truth.0));
        wrong += u32::from(found.is_some_and(|reading| reading != truth.0));
    }
    (right, wrong)
}

fn main() {
    let number = |position, default| {
        std::env::args()
            .nth(position)
            .map_or(default, |text| text.parse().expect("usage: bench [READS [SEED]]"))
    };
    let (reads, seed) = (number(1, 100_000), number(2, 1));
    for part in &PARTS {
        for load in &LOADS {
            std::thread::scope(|scope| {
                let start = |(name, method)| {
                    (name, scope.spawn(move || run(part, load, method, reads, seed.into())))
                };
                for (name, thread) in METHODS.map(start) {
                    let (right, wrong) = thread.join().expect("the decoder panicked");
                    println!("{}\t{}\t{name}\t{reads}\t{right}\t{wrong}", part.name, load.name);
                }
            });
        }
    }
}
