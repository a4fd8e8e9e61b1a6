// SPDX-License-Identifier: GPL-2.0

//! Tells a worn sensor from a hung one. Both send values near zero.

use super::frame::{Reading, ACCURACY};
use core::{mem::replace, ops::RangeInclusive};

/// A worn DHT22's humidity sticks at the ends of this, in tenths of a percent.
const SCALE: RangeInclusive<u16> = 10..=999;

/// A sensor counts as worn for so many readings near zero after it was at an end of its scale. The
/// log of a worn sensor gets to 107.
const MEMORY: u8 = 128;

/// An ordinary reading uses up as much of that as so many near zero.
const ORDINARY_READING: u8 = 4;

/// The sensor's rest time of two seconds, near enough, as a power of two of nanoseconds.
const REST_LOG2: u32 = 31;

#[derive(Default)]
pub(super) struct Wear {
    /// What is left of [`MEMORY`].
    memory: u8,
    /// The latest temperature, and when it came.
    latest: (i16, u64),
}

impl Wear {
    /// Takes in a reading. Values near zero are a hung sensor's, unless it has shown its wear, stays
    /// within its scale, and its temperature got there in small steps.
    pub(super) fn is_hung(&mut self, reading: Reading, now_ns: u64) -> bool {
        let Reading { deci_celsius, deci_percent } = reading;
        let (before, then_ns) = replace(&mut self.latest, (deci_celsius, now_ns));
        // The allowed step doubles for each sixteenfold of the rest time.
        let doublings = (now_ns.abs_diff(then_ns) >> REST_LOG2).checked_ilog2().unwrap_or(0) / 4;
        let is_small_step = before.abs_diff(deci_celsius) >> doublings <= ACCURACY[0];
        let is_worn = self.memory > 0 && deci_percent >= *SCALE.start() && is_small_step;
        let is_at_an_end = deci_percent <= *SCALE.start() || deci_percent >= *SCALE.end();
        self.memory = match reading.is_near_zero() {
            true if is_worn => self.memory - 1,
            true => 0,
            false if is_at_an_end => MEMORY,
            false => self.memory.saturating_sub(ORDINARY_READING),
        };
        reading.is_near_zero() && !is_worn
    }
}
