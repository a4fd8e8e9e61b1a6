// SPDX-License-Identifier: GPL-2.0

//! A moving average of small counts.

/// The mean of the first `MEMORY` values, and from then on an exponential moving average.
#[derive(Default)]
pub(super) struct Average<const MEMORY: i32> {
    /// In hundredths of a percent, so that rounding does not keep it from decaying.
    mean: i32,
    count: i32,
}

impl<const MEMORY: i32> Average<MEMORY> {
    /// As if it had long been at `percent`.
    pub(super) const fn settled_at(percent: i32) -> Self {
        Self { mean: percent * 100, count: MEMORY }
    }

    pub(super) fn add(&mut self, value: impl Into<i32>) {
        self.count = (self.count + 1).clamp(1, MEMORY);
        self.mean += (value.into() * 100 * 100 - self.mean) / self.count;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// A hundred times the average.
    pub(super) fn percent(&self) -> u32 {
        self.mean.unsigned_abs() / 100
    }
}
