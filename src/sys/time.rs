// SPDX-License-Identifier: GPL-2.0

//! The clock and short delays.

use super::bindings;

/// Nanoseconds since boot, suspended time included. Callable from any context.
pub(crate) fn now() -> u64 {
    // SAFETY: No preconditions.
    unsafe { bindings::dht_boottime_ns() }
}

/// Whole milliseconds, or `u32::MAX` if there are more.
pub(crate) fn to_millis(nanos: u64) -> u32 {
    divide(nanos, 1_000_000)
}

/// Whole seconds.
pub(crate) fn to_seconds(nanos: u64) -> u32 {
    divide(nanos, 1_000_000_000)
}

/// 32-bit kernels have no operator for this.
fn divide(dividend: u64, divisor: u32) -> u32 {
    // SAFETY: Neither caller's divisor is zero.
    unsafe { bindings::dht_div_u64(dividend, divisor) }.try_into().unwrap_or(u32::MAX)
}

/// Sleeps for at least `micros`, and as little longer as the scheduler allows.
pub(crate) fn sleep_us(micros: u32) {
    // SAFETY: No preconditions beyond task context.
    unsafe { bindings::dht_usleep_range(micros as usize, micros as usize) };
}
