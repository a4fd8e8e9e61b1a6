// SPDX-License-Identifier: GPL-2.0

//! The bound on the work that one capture can cause.

/// What is left, in steps of about 80 instructions.
pub(super) struct Budget(u32);

impl Budget {
    /// Following one node of the lattice to the next edge.
    pub(super) const NODE: u32 = 16;
    /// Following one link back.
    pub(super) const LINK: u32 = 1;
    /// Pricing the values of one frame.
    pub(super) const FRAME: u32 = 3;

    /// With the work that is not counted, under two milliseconds on a CPU that takes 2 ns an
    /// instruction.
    pub(super) const FULL: Self = Self(8_000);

    /// For the look at an unknown sensor's first 42 edges, which may come on top.
    pub(super) const GLANCE: Self = Self(1_300);

    /// `None` once the budget is used up.
    pub(super) fn spend(&mut self, steps: u32) -> Option<()> {
        self.0 = self.0.checked_sub(steps)?;
        Some(())
    }
}
