// SPDX-License-Identifier: GPL-2.0

//! How late a machine stamps edges.

use super::{cable::SPAN, Chance};
use std::ops::Range;

/// The handler takes this long, and up to [`COLD_CACHES`] more in its first runs. All made up.
const HANDLER: f64 = 2.5;
const COLD_CACHES: f64 = 6.0;
const COLD_RUNS: usize = 2;

/// When interrupts are held off.
#[derive(Clone, Copy)]
enum Holds {
    Never,
    /// So many a second, at random moments, from 10 us up to this long.
    Random(f64, f64),
    /// For this long in every period, at any phase.
    Periodic(f64, f64),
}

#[derive(Clone, Copy)]
pub struct Machine {
    pub name: &'static str,
    /// Draws the latency of one edge.
    latency: fn(&mut Chance) -> f64,
    /// Added to each latency.
    delay: f64,
    holds: Holds,
    /// The share of edges that are served a second time, 2 to 7 us later.
    doubled: f64,
    /// The last part of each latency, in which the latch is already clear for the next edge.
    entry: f64,
}

const fn loaded(name: &'static str, holds: Holds) -> Machine {
    Machine { holds, ..uneven(name, |chance| chance.between(4.0, 8.0)) }
}

const fn uneven(name: &'static str, latency: fn(&mut Chance) -> f64) -> Machine {
    Machine { name, latency, delay: 0.0, holds: Holds::Never, doubled: 0.0, entry: 0.0 }
}

const BUSY: Holds = Holds::Random(200.0, 60.0);
const HEAVY: Holds = Holds::Random(500.0, 100.0);
const STORM: Holds = Holds::Random(2000.0, 150.0);

pub const LOADS: [Machine; 4] = [
    loaded("idle", Holds::Never),
    loaded("busy", BUSY),
    loaded("heavy", HEAVY),
    loaded("storm", STORM),
];

/// As through the Pi 5's pin driver in the guest. On a slow wire, a zero's ringing hides its fall.
pub const SLUGGISH: Machine = uneven("even, 11 to 15", |chance| chance.between(11.0, 15.0));

/// As the guest's debug kernel. A zero's ringing reads low there, and its fall has a timestamp too.
const SLOW_HANDLER: Machine =
    Machine { entry: 12.0, ..uneven("a slow handler", |chance| chance.between(14.0, 18.0)) };

/// The widest jitter under which every cable has to be read.
const UNEVEN: Machine = uneven("even, 7 to 20", |chance| chance.between(7.0, 20.0));

/// The slow machines on which every cable has to be read.
pub const SLOW: [Machine; 3] = [SLUGGISH, UNEVEN, SLOW_HANDLER];

/// Machines that serve every edge within 20 us.
pub const PROMPT: [Machine; 6] = [
    LOADS[0],
    SLUGGISH,
    UNEVEN,
    uneven("even, 2 to 5", |chance| chance.between(2.0, 5.0)),
    uneven("even, 12 to 17", |chance| chance.between(12.0, 17.0)),
    uneven("even, 17 to 20", |chance| chance.between(17.0, 20.0)),
];

/// Every edge is about as late as a bit's low is long, so the level may mislead in all of them.
pub const STEADY: [Machine; 6] = [
    uneven("steady, 40", |chance| chance.between(38.0, 42.0)),
    uneven("steady, 45", |chance| chance.between(43.0, 47.0)),
    uneven("steady, 50", |chance| chance.between(48.0, 52.0)),
    uneven("steady, 55", |chance| chance.between(53.0, 57.0)),
    uneven("steady, 60", |chance| chance.between(58.0, 62.0)),
    uneven("even, 40 to 60", |chance| chance.between(40.0, 60.0)),
];

/// An idle machine, with every edge 10 to 54 us later. Levels flip at random where the whole latency
/// is as long as a low.
pub fn steadily_late() -> Vec<Machine> {
    let late =
        |us: u8| Machine { name: format!("{us} us late").leak(), delay: us.into(), ..LOADS[0] };
    (10..=54).step_by(2).map(late).collect()
}

/// Raspberry Pi's own kernel on a Pi 2, 3 or Zero 2, by raspberrypi/linux 5214.
pub const DOUBLING: [Machine; 3] = [
    Machine { name: "2 % doubled", doubled: 0.02, ..LOADS[0] },
    Machine { name: "2 % doubled, and heavy", doubled: 0.02, ..LOADS[2] },
    Machine { name: "2 % doubled, and a slow handler", doubled: 0.02, ..SLOW_HANDLER },
];

pub const SHAPES: [Machine; 14] = [
    uneven("even, 5 to 25", |chance| chance.between(5.0, 25.0)),
    uneven("even, 10 to 35", |chance| chance.between(10.0, 35.0)),
    uneven("even, 10 to 40", |chance| chance.between(10.0, 40.0)),
    uneven("5 plus exponential, mean 5", |chance| 5.0 + chance.exponential(5.0)),
    uneven("8 plus exponential, mean 8", |chance| 8.0 + chance.exponential(8.0)),
    uneven("lognormal, median 25, sigma 0.25", |chance| 25.0 * (0.25 * chance.normal()).exp()),
    uneven("4 to 8, and 14 more for 30 %", |chance| {
        chance.between(4.0, 8.0) + if chance.below(10) < 3 { 14.0 } else { 0.0 }
    }),
    loaded("held off for 25 in every 125", Holds::Periodic(25.0, 125.0)),
    loaded("held off for 50 in every 1,000", Holds::Periodic(50.0, 1000.0)),
    Machine {
        holds: BUSY,
        ..uneven("even, 5 to 20, and busy", |chance| chance.between(5.0, 20.0))
    },
    Machine {
        holds: STORM,
        ..uneven("even, 5 to 20, and storm", |chance| chance.between(5.0, 20.0))
    },
    Machine {
        holds: HEAVY,
        ..uneven("even, 10 to 40, and heavy", |chance| chance.between(10.0, 40.0))
    },
    Machine {
        holds: HEAVY,
        ..uneven("even, 25 to 30, and heavy", |chance| chance.between(25.0, 30.0))
    },
    Machine {
        holds: STORM,
        ..uneven("even, 17 to 20, and storm", |chance| chance.between(17.0, 20.0))
    },
];

impl Holds {
    fn draw(self, until: f64, chance: &mut Chance) -> Vec<Range<f64>> {
        let mut holds = Vec::new();
        match self {
            Self::Never => {}
            Self::Random(per_second, longest) => {
                let mut time = -longest;
                while time < until {
                    time += chance.exponential(1e6 / per_second);
                    holds.push(time..time + chance.between(10.0, longest));
                }
            }
            Self::Periodic(length, period) => {
                let mut time = chance.between(-period, 0.0);
                while time < until {
                    holds.push(time..time + length);
                    time += period;
                }
            }
        }
        holds
    }
}

impl Machine {
    /// This machine, with the hold-offs of `load`.
    pub fn under(self, load: &Self) -> Self {
        Self { name: format!("{}, and {}", self.name, load.name).leak(), holds: load.holds, ..self }
    }

    /// The timestamps that a handler takes of these edges.
    pub fn stamps(&self, edges: &[f64], chance: &mut Chance) -> Vec<f64> {
        let holds = self.holds.draw(edges.last().map_or(SPAN, |last| last.max(SPAN)), chance);
        let wait = |time, hold: &Range<f64>| if hold.contains(&time) { hold.end } else { time };
        let turnaround = self.entry + HANDLER;
        let mut stamps: Vec<f64> = Vec::new();
        for &edge in edges {
            let served = stamps.last().copied().unwrap_or(f64::MIN);
            // A line latches one edge, so those that come before it is served merge with it.
            if edge <= served - self.entry {
                continue;
            }
            let cold =
                if stamps.len() < COLD_RUNS { chance.between(0.0, COLD_CACHES) } else { 0.0 };
            let latency = (self.latency)(chance) + self.delay + cold;
            let stamp = (holds.iter().fold(edge, wait) + latency).max(served + turnaround);
            stamps.push(stamp);
            if self.doubled > 0.0 && chance.between(0.0, 1.0) < self.doubled {
                stamps.push(stamp + chance.between(2.0, 7.0).max(self.entry + 2.0));
            }
        }
        stamps
    }
}

/// The hardest of the shapes.
pub const WIDE_STORM: Machine = SHAPES[10];
