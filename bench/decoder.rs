// SPDX-License-Identifier: GPL-2.0

//! Success rates on a PC, through the driver's own decoder and retry logic.
//!
//! Prints one row for each case: what it is, and then the reads, the right, wrong and far ones, and
//! the tries.

// The tests use more of it.
#[allow(dead_code)]
#[path = "../tests/protocol/model/mod.rs"]
mod model;

use model::{
    Cable, Case, Listening, Machine, Method, Part, Scene, Tally, Values, CABLES, DHT22, LOADS,
    PARTS, SHAPES, SLUGGISH,
};
use std::{sync::Mutex, thread};

const USAGE: &str = "usage: bench [PERCENT_OF_THE_READS [SEED [WORD_IN_THE_CASE...]]]";

/// Each case with its number of reads.
fn cases() -> Vec<(Case, usize)> {
    use {Method::*, Values::*};
    let mut cases = Vec::new();
    for listening in Listening::ALL {
        let mut add = |parts: &[Part], machines: &[Machine], cables: &[Cable], kind, reads| {
            let (values, method) = kind;
            for (&part, &machine) in
                parts.iter().flat_map(|it| machines.iter().map(move |on| (it, on)))
            {
                let scenes = cables.iter().map(|&cable| Scene { cable, machine, listening });
                cases.extend(scenes.map(|scene| (Case { part, scene, values, method }, reads)));
            }
        };
        let sound = &[Cable::SOUND];
        let most = if listening == Listening::AsAsked { 300_000 } else { 100_000 };
        add(&[DHT22], &LOADS, sound, (Room, Defaults), most);
        add(&PARTS[1..], &LOADS, sound, (Room, Defaults), 30_000);
        add(&PARTS, &LOADS, sound, (Random, OneFrame), 20_000);
        for values in [Random, RandomInEveryTry, Fast, Hourly, Worn] {
            add(&[DHT22], &LOADS[1..], sound, (values, Defaults), 20_000);
        }
        add(&[DHT22], &LOADS, sound, (Room, OneFrame), 20_000);
        for kind in [(Room, Defaults), (Room, FirstRead), (Random, OneFrame)] {
            add(&[DHT22], &SHAPES, sound, kind, 5_000);
        }
        add(&PARTS, &LOADS[..2], &CABLES, (Room, Defaults), 2_000);
        add(&PARTS, &[SLUGGISH], &CABLES, (Room, Defaults), 2_000);
        add(&PARTS, &[SLUGGISH], &CABLES, (Room, FirstRead), 500);
        add(&[DHT22], &LOADS[1..2], &CABLES, (Room, FirstRead), 1_000);
        if listening == Listening::FallsOnly {
            add(&[DHT22], &LOADS, sound, (Room, Threshold), 100_000);
        }
    }
    cases
}

fn main() {
    let mut arguments = std::env::args().skip(1);
    let mut number = |default| arguments.next().map_or(default, |text| text.parse().expect(USAGE));
    let (percent, seed) = (number(100), number(1) as u64);
    let words: Vec<_> = arguments.collect();

    let is_wanted = |case: &Case| words.iter().all(|word| case.to_string().contains(word));
    let queue = Mutex::new(cases().into_iter().filter(|(case, _)| is_wanted(case)));
    let next = || queue.lock().expect("the decoder panicked").next();
    let run = |(case, reads): (Case, usize)| {
        let reads = reads * percent / 100;
        let Tally { right, wrong, far, tries } = case.run(reads, seed);
        println!("{case}\t{reads}\t{right}\t{wrong}\t{far}\t{tries}");
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| std::iter::from_fn(next).for_each(run));
        }
    });
}
