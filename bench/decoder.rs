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
    steadily_late, trials, Cable, Case, Chance, Listening, Machine, Method, Part, Scene, Tally,
    Values, CABLES, DHT22, DOUBLING, LOADS, PARTS, SHAPES, SLOW, STEADY,
};
use std::{sync::Mutex, thread};

const USAGE: &str = "usage: bench [PERCENT_OF_THE_READS [SEED [WORD_IN_THE_CASE...]]]";

/// Each case with its number of reads.
fn cases() -> Vec<(Case, usize)> {
    use {Method::*, Values::*};
    let mut cases = Vec::new();
    let handlers = [true, false].map(|levels| Listening::ALL.map(|listening| (listening, levels)));
    for &(listening, reads_levels) in handlers.as_flattened() {
        let mut add = |parts: &[Part], machines: &[Machine], cables: &[Cable], kind, reads| {
            let (values, method) = kind;
            for (&part, &machine) in
                parts.iter().flat_map(|it| machines.iter().map(move |on| (it, on)))
            {
                let scenes =
                    cables.iter().map(|&cable| Scene { cable, machine, listening, reads_levels });
                cases.extend(scenes.map(|scene| (Case { part, scene, values, method }, reads)));
            }
        };
        let sound = &[Cable::SOUND];
        let most = if listening == Listening::AsAsked && reads_levels { 100_000 } else { 20_000 };
        add(&[DHT22], &LOADS, sound, (Room, Defaults), most);
        if !reads_levels {
            add(&[DHT22], &LOADS, sound, (Random, OneFrame), 5_000);
            if listening == Listening::FallsOnly {
                add(&[DHT22], &LOADS, sound, (Room, Threshold), 20_000);
            }
            let prompt: Vec<_> = CABLES.into_iter().filter(|it| it.stretch == 0.0).collect();
            add(&PARTS, &LOADS[..2], &prompt, (Room, Defaults), 500);
            continue;
        }
        add(&PARTS[1..], &LOADS, sound, (Room, Defaults), 20_000);
        add(&PARTS, &LOADS, sound, (Random, OneFrame), 20_000);
        for values in [Random, RandomInEveryTry, Fast, FiveMinutes, Hourly, Worn] {
            add(&[DHT22], &LOADS[1..], sound, (values, Defaults), 10_000);
        }
        add(&[DHT22], &LOADS, sound, (Room, OneFrame), 20_000);
        let shapes = [&SHAPES[..], &DOUBLING].concat();
        add(&[DHT22], &shapes, sound, (Random, OneFrame), 5_000);
        add(&PARTS, &LOADS[..2], &CABLES, (Room, Defaults), 1_000);
        if listening == Listening::AsAsked {
            add(&PARTS, &shapes, sound, (Room, Defaults), 5_000);
            add(&[DHT22], &shapes, sound, (Room, FirstRead), 2_000);
            add(&PARTS, &[steadily_late(), STEADY.into()].concat(), sound, (Room, Defaults), 1_000);
            add(&PARTS, &SLOW, &CABLES, (Room, Defaults), 1_000);
            add(&PARTS, &SLOW, &CABLES, (Room, FirstRead), 250);
            add(&[DHT22], &LOADS[1..2], &CABLES, (Room, FirstRead), 1_000);
        }
    }
    cases
}

/// What a row is called, its number of reads, and what makes so many with a seed.
type Row = (String, usize, Box<dyn Fn(usize, u64) -> Tally + Send>);

fn promises() -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for (levels, drivers, first_reads) in [(true, 100_000, 300_000), (false, 10_000, 30_000)] {
        let edges =
            Scene { reads_levels: levels, ..Scene::on(&LOADS[0], Listening::AsAsked) }.edges();
        let halves = move |drivers, seed| trials::halves(drivers, 6, levels, &mut Chance(seed));
        let firsts = move |reads, seed| trials::first_reads(reads, levels, &mut Chance(seed));
        rows.push((
            format!("any\tany\tany\thalvable\tnew_drivers\t{edges}"),
            drivers,
            Box::new(halves),
        ));
        rows.push((
            format!("any\tany\tany\troom\tfirst_read\t{edges}"),
            first_reads,
            Box::new(firsts),
        ));
    }
    let late = |drivers, seed| trials::late_halves(drivers, &mut Chance(seed));
    rows.push(("any\tany\tany\thalvable, late\tnew_drivers\tboth".into(), 20_000, Box::new(late)));
    for scene in LOADS.iter().flat_map(|load| Listening::ALL.map(|edges| Scene::on(load, edges))) {
        let name = |part, values| {
            format!("{part}\t{}\tsound\t{values}\tdefaults\t{}", scene.machine.name, scene.edges())
        };
        let bad = move |reads, seed| trials::bad_frames(reads, &scene, &mut Chance(seed));
        let swaps = move |reads, seed| trials::swaps(reads, &scene, &mut Chance(seed));
        rows.push((name("DHT22", "always bad"), 40_000, Box::new(bad)));
        for (values, sound_reads) in [("bad at first", 0), ("turned bad", 10)] {
            let run = move |sensors, seed| {
                trials::bad_sensors(sensors, sound_reads, &scene, &mut Chance(seed))
            };
            rows.push((name("DHT22", values), 2000, Box::new(run)));
        }
        rows.push((name("any", "swapped"), 1200, Box::new(swaps)));
        for percent in [1, 30] {
            let flips = move |reads, seed| trials::flips(percent, reads, &scene, &mut Chance(seed));
            rows.push((
                name("DHT22", format!("{percent} % flipped").leak()),
                40_000,
                Box::new(flips),
            ));
        }
    }
    rows
}

fn main() {
    let mut arguments = std::env::args().skip(1);
    let mut number = |default| arguments.next().map_or(default, |text| text.parse().expect(USAGE));
    let (percent, seed) = (number(100), number(1) as u64);
    let words: Vec<_> = arguments.collect();

    let rates = cases().into_iter().map(|(case, reads)| -> Row {
        (case.to_string(), reads, Box::new(move |reads, seed| case.run(reads, seed)))
    });
    let is_wanted = |(name, ..): &Row| words.iter().all(|word| name.contains(word));
    let queue = Mutex::new(promises().into_iter().chain(rates).filter(is_wanted));
    let next = || queue.lock().expect("the decoder panicked").next();
    let run = |(name, reads, run): Row| {
        let reads = reads * percent / 100;
        let Tally { right, wrong, far, tries } = run(reads, seed);
        println!("{name}\t{reads}\t{right}\t{wrong}\t{far}\t{tries}");
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| std::iter::from_fn(next).for_each(run));
        }
    });
}
