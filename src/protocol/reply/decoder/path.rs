// SPDX-License-Identifier: GPL-2.0

//! One explanation of a capture: the bits sent, and what became of each edge.

use super::super::{
    capture::FRAME_EDGES,
    frame::{Frame, BITS},
};
use super::units::{percentile, us, Estimate, Ticks};

/// An edge counts as late from here on, a quarter of the way to passing for another bit.
const LATE: Ticks = us(12);

/// An edge that is this late could as well belong to another bit.
const LOST: Ticks = us(40);

const MAX_GLITCHES: usize = 3;

pub(super) struct Path {
    pub(super) bits: u64,
    /// How late each edge was stamped. `None` if it merged with an earlier one that was waiting.
    pub(super) lateness: [Option<Ticks>; FRAME_EDGES],
    /// Timestamps that belong to none of the frame's edges, up to its last.
    pub(super) glitches: usize,
    /// When the two edges before the bits came.
    pub(super) start: [Estimate; 2],
}

/// Whether edge number `edge` ends the first bit of one of bytes 1 to 4.
pub(super) fn opens_byte(edge: usize) -> bool {
    edge > 2 && edge % 8 == 2
}

/// The place in a frame's bits of the bit that ends in edge number `edge`.
pub(super) fn bit_mask(edge: usize) -> u64 {
    (1 << (BITS + 1)) >> edge.min(FRAME_EDGES)
}

/// The places of the bits on either side of edge number `edge`.
fn bits_around(edge: usize) -> u64 {
    bit_mask(edge) | bit_mask(edge + 1)
}

impl Path {
    pub(super) fn frame(&self) -> Frame {
        Frame::from_bits(self.bits)
    }

    /// Those that merged are among them.
    fn edges_later_than(&self, time: Ticks) -> usize {
        self.lateness.iter().filter(|lateness| lateness.is_none_or(|by| by > time)).count()
    }

    pub(super) fn late_edges(&self) -> usize {
        self.edges_later_than(LATE)
    }

    /// Whether so much is explained away that noise would fit as well.
    pub(super) fn is_far_fetched(&self) -> bool {
        self.glitches > MAX_GLITCHES || self.edges_later_than(LOST) > FRAME_EDGES * 3 / 10
    }

    pub(super) fn is_clean(&self) -> bool {
        self.late_edges() == 0 && self.glitches == 0
    }

    /// The lateness of the edges that do not touch these bits. The first edge is left out: no bit
    /// ties it to the clock.
    pub(super) fn lateness_apart_from(&self, bits: u64) -> impl Iterator<Item = Ticks> + '_ {
        let edges = self.lateness.iter().enumerate().skip(1);
        edges.filter_map(move |(edge, lateness)| lateness.filter(|_| bits_around(edge) & bits == 0))
    }

    /// Counts lateness from the third promptest edge, which one stray timestamp does not move.
    pub(super) fn level(&mut self) {
        let mut promptest = [Ticks::MAX; 3];
        for mut lateness in self.lateness_apart_from(0) {
            for known in &mut promptest {
                (*known, lateness) = (lateness.min(*known), lateness.max(*known));
            }
        }
        let [.., floor] = promptest;
        if floor < Ticks::MAX {
            self.lateness.iter_mut().flatten().for_each(|lateness| *lateness -= floor);
        }
    }

    /// The median lateness: the jitter of the frame's ordinary edges.
    pub(super) fn spread(&self) -> Ticks {
        percentile(50, &mut self.lateness_apart_from(0))
    }

    /// The bits at whose ends nothing stands out from the frame's jitter.
    pub(super) fn sharp_bits(&self) -> u64 {
        let jitter = (self.spread() * 5 / 2).max(LATE / 2);
        let edges = self.lateness.iter().enumerate();
        edges
            .filter(|(_, lateness)| lateness.is_none_or(|by| by > jitter))
            .fold(u64::MAX, |sharp, (edge, _)| sharp & !bits_around(edge))
    }
}
