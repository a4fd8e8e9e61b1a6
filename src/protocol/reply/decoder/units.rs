// SPDX-License-Identifier: GPL-2.0

//! Time and probability in 32-bit integers.

/// A time in steps of 64 ns: fine enough to average, and coarse enough to square.
pub(super) type Ticks = i32;

/// How unlikely something is: minus the base-2 logarithm of its probability, in sixteenths.
/// Costs add where probabilities multiply.
pub(super) type Cost = i32;

/// The cost that halves a probability.
pub(super) const BIT: Cost = 16;

/// The weight of a cost of zero.
pub(super) const FULL_WEIGHT: u32 = 1 << 26;

pub(super) const fn ticks(nanos: u32) -> Ticks {
    (nanos / 64) as Ticks
}

pub(super) const fn us(micros: u32) -> Ticks {
    ticks(micros * 1000)
}

/// The square of a time, capped at that of half a millisecond so that sums of squares fit.
pub(super) const fn squared(time: Ticks) -> i32 {
    const CAP: Ticks = us(500);
    let size = if time < -CAP || time > CAP { CAP } else { time };
    size * size
}

/// Division that cannot fail: a divisor below 1 counts as 1.
pub(super) fn divide(dividend: i32, divisor: i32) -> i32 {
    dividend / divisor.max(1)
}

/// The cost of a chance of one in `count`, to within a tenth of a bit.
pub(super) fn one_in(count: i32) -> Cost {
    let count = count.max(1).unsigned_abs();
    let sixteenths = (count << count.leading_zeros() >> 27) & 15;
    (31 - count.leading_zeros()) as Cost * BIT + sixteenths as Cost
}

/// The probability of a cost, out of [`FULL_WEIGHT`].
pub(super) fn weight(cost: Cost) -> u32 {
    let cost = cost.max(0).unsigned_abs();
    (FULL_WEIGHT / 32 * (32 - cost % 16)).checked_shr(cost / 16).unwrap_or(0)
}
