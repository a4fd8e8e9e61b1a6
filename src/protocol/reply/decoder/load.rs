// SPDX-License-Identifier: GPL-2.0

//! Whether the machine is quiet.

/// One late edge, in the unit of [`Load`].
const EDGE: u32 = 256;

/// The late edges of the last sixteen frames or so.
#[derive(Clone, Copy, Default)]
pub(super) struct Load(u32);

impl Load {
    /// Takes in one frame. The cap lets any load be forgotten within half a minute's frames.
    pub(super) fn learn(&mut self, late_edges: usize) {
        self.0 = (self.0 * 15 / 16 + late_edges as u32 * EDGE).min(6 * EDGE);
    }

    /// It takes two late edges to fool the checksum.
    pub(super) fn is_quiet(self) -> bool {
        self.0 < EDGE * 3 / 2
    }
}
