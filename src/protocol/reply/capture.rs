// SPDX-License-Identifier: GPL-2.0

//! The falling edges that followed one start pulse.

/// The falling edges of a frame: two around the opening, then one after each bit.
pub const FRAME_EDGES: usize = super::frame::BITS + 2;

/// Those of the zero bits that an AM2301 may append.
pub(super) const TRAILER_EDGES: usize = 24;

/// About twice the edges of the longest reply. A line that fills a capture is chattering.
pub const CAPACITY: usize = 128;

/// No reply lasts this long. Later times count as this one, which bounds the decoder's arithmetic.
pub const HORIZON_NS: u32 = 16_000_000;

/// Timestamps in nanoseconds, counted from just before the host let go of the line.
#[derive(Clone)]
pub struct Capture {
    edges_ns: [u32; CAPACITY],
    len: usize,
    released_by_ns: u32,
}

impl Default for Capture {
    fn default() -> Self {
        Self { edges_ns: [0; CAPACITY], len: 0, released_by_ns: 0 }
    }
}

impl Capture {
    /// Forgets the edges. This time, the host had let go by `released_by_ns`.
    pub fn restart(&mut self, released_by_ns: u32) {
        self.len = 0;
        self.released_by_ns = released_by_ns.min(HORIZON_NS);
    }

    /// Adds an edge, unless the capture is full. Times never run backwards.
    pub fn push(&mut self, time_ns: u32) {
        let previous = self.edges_ns().last().copied().unwrap_or(0);
        if let Some(slot) = self.edges_ns.get_mut(self.len) {
            *slot = time_ns.max(previous).min(HORIZON_NS);
            self.len += 1;
        }
    }

    /// The edges, earliest first.
    pub fn edges_ns(&self) -> &[u32] {
        self.edges_ns.get(..self.len).unwrap_or_default()
    }

    /// Whether there are edges beyond a frame's, other than one whole trailer. They could fill up
    /// a frame that has lost its first bit.
    pub fn has_spare_edges(&self) -> bool {
        self.len > FRAME_EDGES && self.len != FRAME_EDGES + TRAILER_EDGES
    }

    /// The latest time at which the host can have let go.
    pub fn released_by_ns(&self) -> u32 {
        self.released_by_ns
    }
}

impl Extend<u32> for Capture {
    fn extend<I: IntoIterator<Item = u32>>(&mut self, times_ns: I) {
        times_ns.into_iter().for_each(|time_ns| self.push(time_ns));
    }
}
