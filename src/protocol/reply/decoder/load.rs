// SPDX-License-Identifier: GPL-2.0

//! Whether the machine is quiet.

/// One late edge, in the unit of [`Load::recent`].
const EDGE: u32 = 256;

/// A lull this long ends a load. Under the benchmark's lightest, four frames in five have no late
/// edge, so one in five hundred follows such a lull.
const LULL_FRAMES: u8 = 28;

#[derive(Clone, Copy, Default)]
pub(super) struct Load {
    /// The late edges of the last sixteen frames or so.
    recent: u32,
    /// How many more frames without a late edge it takes to show that a load has ended.
    wary_for: u8,
}

impl Load {
    /// Takes in one frame. The cap lets any load be forgotten within a minute's frames.
    pub(super) fn learn(&mut self, late_edges: usize) {
        self.recent = (self.recent * 15 / 16 + late_edges as u32 * EDGE).min(6 * EDGE);
        self.wary_for = match late_edges {
            1.. if !self.is_over() => LULL_FRAMES,
            _ => self.wary_for.saturating_sub(1),
        };
    }

    /// It takes two late edges to fool the checksum.
    pub(super) fn is_quiet(self) -> bool {
        self.recent < EDGE * 3 / 2
    }

    /// Whether the quiet is more than a lull, so that even a jump can be believed.
    pub(super) fn is_over(self) -> bool {
        self.is_quiet() && self.wary_for == 0
    }
}
