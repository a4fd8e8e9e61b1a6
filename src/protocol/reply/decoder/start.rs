// SPDX-License-Identifier: GPL-2.0

//! How a reply begins. This alone ties a frame's bits to the right edges.

use super::super::capture::Capture;
use super::{
    clock::Clock,
    units::{squared, ticks, us, Estimate, Ticks},
};
use core::ops::RangeInclusive;

/// How much a sensor's start is taken to vary from one reply to the next, and to drift.
const VARIATION: i32 = squared(us(4));
const DRIFT: i32 = squared(us(1));

/// An edge that is further from where it is expected is odd: half of the shortest bit.
const ODD: Ticks = us(28);

/// What an odd part may take for its delay, and for its opening: up to 450 us low and 80 us high,
/// on a slow clock.
const ODD_LENGTHS: [RangeInclusive<Ticks>; 2] = [0..=us(300), us(64)..=us(640)];

/// The times from the host's release to the first two edges. The bits begin at the second.
#[derive(Clone, Copy)]
pub(super) struct Start([Estimate; 2]);

/// When the host let go. It had by the first edge, since a line that is held low cannot fall.
pub(super) fn release(capture: &Capture) -> Estimate {
    let first_edge = capture.edges_ns().first().copied().unwrap_or(u32::MAX);
    let half = ticks(capture.released_by_ns().min(first_edge)).min(us(400)) / 2;
    Estimate::new(half, half * 2 / 3)
}

/// Whether any part at all may take this long from what came before to edge 0 or 1.
pub(super) fn could_take(edge: usize, length: Ticks) -> bool {
    ODD_LENGTHS[edge.min(1)].contains(&length)
}

impl Start {
    /// Every part in `docs/sensors.md` answers after 20 to 45 us, and begins its bits after 2.2 to
    /// 2.4 zeros. The least latency comes on top.
    pub(super) fn usual(clock: &Clock) -> Self {
        let bits = clock.bit_length(false, false) * 9 / 4 + us(9);
        Self([Estimate::new(us(40), us(12)), Estimate::new(bits, us(11))])
    }

    /// When edge 0 or 1 is due.
    pub(super) fn expect(&self, edge: usize, capture: &Capture) -> Estimate {
        let (release, since) = (release(capture), self.0[edge.min(1)]);
        let variance = release.variance + since.variance + VARIATION;
        Estimate { mean: release.mean + since.mean, variance }
    }

    /// Whether edge 0 or 1 at `time` is odd. It is also if the release is too vague to tell.
    pub(super) fn is_odd(&self, edge: usize, time: Ticks, capture: &Capture) -> bool {
        (time - self.expect(edge, capture).mean).abs().max(release(capture).mean) > ODD
    }

    /// Whether bits that begin at `time` may be shifted. An odd start can have swallowed a bit. The
    /// frame then lacks its last edge, unless spare ones fill it up, such as an AM2301's trailer.
    pub(super) fn may_shift(&self, time: Ticks, capture: &Capture) -> bool {
        capture.has_spare_edges() && self.is_odd(1, time, capture)
    }

    /// Moves towards the first two edges of an accepted frame. Odd ones are taken over as they are.
    pub(super) fn learn(&mut self, times: [Estimate; 2], capture: &Capture) {
        let release = release(capture);
        for (known, time) in self.0.iter_mut().zip(times) {
            let variance = time.variance + release.variance + VARIATION;
            let seen = Estimate { mean: time.mean - release.mean, variance };
            known.variance += DRIFT;
            *known = if (seen.mean - known.mean).abs() > ODD { seen } else { known.combined(seen) };
        }
    }
}
