// SPDX-License-Identifier: GPL-2.0

//! Time and probability in 32-bit integers.

/// A time in steps of 16 ns: fine enough to add up 40 bits, and coarse enough to square.
pub(super) type Ticks = i32;

/// How unlikely something is: minus the base-2 logarithm of its probability, in sixteenths.
/// Costs add where probabilities multiply.
pub(super) type Cost = i32;

/// The cost that halves a probability.
pub(super) const BIT: Cost = 16;

/// The weight of a cost of zero.
pub(super) const FULL_WEIGHT: u32 = 1 << 26;

/// A time that is not known exactly.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Estimate {
    pub(super) mean: Ticks,
    pub(super) variance: i32,
}

impl Estimate {
    pub(super) const fn new(mean: Ticks, deviation: Ticks) -> Self {
        Self { mean, variance: squared(deviation) }
    }

    pub(super) fn deviation(self) -> Ticks {
        self.variance.max(1).unsigned_abs().isqrt() as Ticks
    }

    /// Takes in a second, independent estimate of the same time.
    pub(super) fn combined(self, other: Self) -> Self {
        let gain = Ratio::new(self.variance, self.variance + other.variance);
        Self {
            mean: self.mean + gain.of(other.mean - self.mean),
            variance: gain.of(other.variance),
        }
    }
}

/// A fraction between -16 and 16.
#[derive(Clone, Copy)]
pub(super) struct Ratio(i32);

impl Ratio {
    const PLACES: u32 = 14;
    pub(super) const ONE: Self = Self(1 << Self::PLACES);

    pub(super) fn new(dividend: i32, divisor: i32) -> Self {
        let excess = (Self::PLACES + 2).saturating_sub(dividend.unsigned_abs().leading_zeros());
        let quotient = divide(dividend >> excess << Self::PLACES, divisor >> excess);
        Self(quotient.clamp(-16 << Self::PLACES, 16 << Self::PLACES))
    }

    pub(super) fn of(self, value: i32) -> i32 {
        ((i64::from(self.0) * i64::from(value) + (1 << (Self::PLACES - 1))) >> Self::PLACES) as i32
    }
}

pub(super) const fn ticks(nanos: u32) -> Ticks {
    (nanos / 16) as Ticks
}

pub(super) const fn us(micros: u32) -> Ticks {
    ticks(micros * 1000)
}

/// Variances are capped at this, so that sixteen of them can be added up.
pub(super) const MAX_VARIANCE: i32 = us(160) * us(160);

/// The square of a time, up to [`MAX_VARIANCE`].
pub(super) const fn squared(time: Ticks) -> i32 {
    if time.abs() < us(160) {
        time * time
    } else {
        MAX_VARIANCE
    }
}

/// What `percent` of up to 255 times stay below, in whole microseconds from 0 to 31.
pub(super) fn percentile(percent: u32, times: &mut dyn Iterator<Item = Ticks>) -> Ticks {
    let mut counts = [0_u8; 32];
    times.for_each(|time| counts[(time / us(1)).clamp(0, 31) as usize] += 1);
    let mut left = (u32::from(counts.iter().sum::<u8>()) * percent / 100) as u8;
    let below = counts.iter().map_while(|&count| left.checked_sub(count).map(|rest| left = rest));
    below.count() as Ticks * us(1)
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
