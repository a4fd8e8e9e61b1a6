// SPDX-License-Identifier: GPL-2.0

//! The clock and short delays.

use super::bindings;

/// Nanoseconds since boot, suspended time included. Callable from any context.
pub(crate) fn now() -> u64 {
    // SAFETY: No preconditions.
    unsafe { bindings::dht_boottime_ns() }
}

/// Whole milliseconds, without the 64-bit division that 32-bit kernels lack.
pub(crate) fn to_millis(nanos: u64) -> u64 {
    // SAFETY: No preconditions.
    unsafe { bindings::dht_ns_to_ms(nanos) }
}

/// Sleeps for at least `micros`, and as little longer as the scheduler allows.
pub(crate) fn sleep_us(micros: u32) {
    // SAFETY: No preconditions beyond task context.
    unsafe { bindings::dht_usleep_range(micros as usize, micros as usize) };
}
