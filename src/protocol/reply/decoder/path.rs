// SPDX-License-Identifier: GPL-2.0

//! One explanation of a capture: the bits sent, and what became of each edge.

use super::super::{
    capture::FRAME_EDGES,
    frame::{Frame, BITS},
};
use super::units::Ticks;

/// What became of one of the sensor's edges.
#[derive(Clone, Copy)]
pub(super) enum Arrival {
    /// It was stamped promptly, at this time.
    OnTime(Ticks),
    /// It was stamped late, by this much.
    Late(Ticks),
    /// It came while an earlier edge was still waiting, and left no timestamp.
    Merged,
}

pub(super) struct Path {
    pub(super) bits: u64,
    pub(super) arrivals: [Arrival; FRAME_EDGES],
    /// Timestamps within the frame that belong to none of its edges.
    pub(super) glitches: usize,
}

/// The stretch of a frame that ends in one edge.
#[derive(Clone, Copy)]
pub(super) enum Period {
    /// From the host's release to the sensor's first edge.
    Delay,
    Opening,
    Bit {
        one: bool,
        opens_byte: bool,
    },
}

impl Period {
    /// The period that ends in edge number `edge`, where a bit would have the value `one`.
    pub(super) fn before(edge: usize, one: bool) -> Self {
        match edge {
            0 => Self::Delay,
            1 => Self::Opening,
            _ => Self::Bit { one, opens_byte: opens_byte(edge) },
        }
    }
}

/// Whether edge number `edge` ends the first bit of one of bytes 1 to 4.
pub(super) fn opens_byte(edge: usize) -> bool {
    edge > 2 && edge % 8 == 2
}

/// The place in a frame's bits of the bit that ends in edge number `edge`.
pub(super) fn bit_mask(edge: usize) -> u64 {
    (1 << (BITS + 1)) >> edge.min(FRAME_EDGES)
}

impl Path {
    pub(super) fn frame(&self) -> Frame {
        Frame::from_bits(self.bits)
    }

    pub(super) fn on_time(&self) -> usize {
        self.arrivals.iter().filter(|arrival| matches!(arrival, Arrival::OnTime(_))).count()
    }

    pub(super) fn is_clean(&self) -> bool {
        self.on_time() == FRAME_EDGES && self.glitches == 0
    }

    /// The periods whose ends were both on time: the last edge, the kind and the length of each.
    pub(super) fn periods(&self) -> impl Iterator<Item = (usize, Period, Ticks)> + '_ {
        let mut previous = Arrival::OnTime(0);
        self.arrivals.iter().enumerate().filter_map(move |(edge, &arrival)| {
            let ends = (core::mem::replace(&mut previous, arrival), arrival);
            let (Arrival::OnTime(start), Arrival::OnTime(end)) = ends else {
                return None;
            };
            Some((edge, Period::before(edge, self.bits & bit_mask(edge) != 0), end - start))
        })
    }
}
