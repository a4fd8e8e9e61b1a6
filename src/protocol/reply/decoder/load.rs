// SPDX-License-Identifier: GPL-2.0

//! How often this machine stamps an edge late, and by how much.

use super::super::capture::FRAME_EDGES;
use super::{
    path::{Arrival, Path},
    units::{divide, one_in, us, Cost, Ticks, BIT},
};

/// One late edge in every frame, in the unit of [`Load::rate`].
const ONE_A_FRAME: i32 = 256;

#[derive(Clone, Copy)]
pub(super) struct Load {
    /// Late edges in a frame, on average.
    rate: i32,
    mean_lateness: Ticks,
}

/// What lateness costs under one load.
pub(super) struct Tariff {
    being_late: Cost,
    per_4096_ticks: Cost,
}

impl Tariff {
    /// The chance falls exponentially at first. The tail is long, since an edge can also be lost
    /// outright, which looks like being late until the next.
    pub(super) fn cost(&self, lateness: Ticks) -> Cost {
        let falling = (lateness.max(0) * self.per_4096_ticks) >> 12;
        self.being_late + falling.min(5 * BIT + falling / 4)
    }
}

impl Load {
    pub(super) fn new() -> Self {
        Self { rate: ONE_A_FRAME / 2, mean_lateness: us(40) }
    }

    /// Whether two edges might be late by just the amounts that fool both eye and checksum.
    pub(super) fn is_heavy(&self) -> bool {
        self.rate > ONE_A_FRAME / 2
    }

    pub(super) fn tariff(&self) -> Tariff {
        // A quiet machine can turn busy at any time.
        let rate = self.rate.max(ONE_A_FRAME / 4);
        let scale = self.mean_lateness.max(us(25));
        Tariff {
            being_late: one_in(divide(FRAME_EDGES as i32 * ONE_A_FRAME * scale, rate)),
            per_4096_ticks: divide(4096 * BIT * 3 / 2, scale),
        }
    }

    /// Takes in the lateness of one frame. A rise counts for more than a fall.
    pub(super) fn learn(&mut self, path: &Path) {
        let mut rate = 0;
        for arrival in path.arrivals {
            if let Arrival::Late(lateness) = arrival {
                rate += ONE_A_FRAME;
                self.mean_lateness += (lateness.min(us(250)) - self.mean_lateness) / 32;
            }
        }
        let surge = rate > 2 * self.rate + 2 * ONE_A_FRAME;
        self.rate += (rate - self.rate) / if surge { 4 } else { 16 };
    }
}
