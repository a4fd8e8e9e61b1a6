// SPDX-License-Identifier: GPL-2.0

//! A sensor's clock, followed by a Kalman filter: the time of its latest edge, and its bit lengths.

use super::units::{squared, ticks, us, Estimate, Ratio, Ticks, MAX_VARIANCE};
use core::ops::RangeInclusive;

const NOW: usize = 0;
/// The length of a zero.
const ZERO: usize = 1;
/// What a one takes on top.
const ONE: usize = 2;
/// What the first bit of bytes 1 to 4 takes on top.
const PAUSE: usize = 3;
const STATES: usize = 4;

/// A zero bit of any part, with its clock 15 % fast or slow.
pub(super) const ZERO_LENGTHS: RangeInclusive<Ticks> = us(52)..=us(108);

/// A DHT22's, on a slow clock. Unbounded, a pause could pass for the difference between two bits.
const MAX_PAUSE: Ticks = us(16);

/// How far a sensor's own periods wander, as a variance. From real captures.
const WANDER: i32 = squared(ticks(400));

/// The pause before the checksum is 3 us shorter than the other three.
const PAUSE_WANDER: i32 = squared(ticks(1400));

/// The variance that one bit adds to the time.
pub(super) fn wander(opens_byte: bool) -> i32 {
    WANDER + if opens_byte { PAUSE_WANDER } else { 0 }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Clock {
    means: [Ticks; STATES],
    covariances: [[i32; STATES]; STATES],
}

impl Clock {
    /// What holds for every part in `docs/sensors.md` whose zeros are about this long.
    pub(super) fn with_zero(zero: Estimate) -> Self {
        let means = [0, zero.mean, us(29) + zero.mean / 4, us(7)];
        let mut clock = Self { means, ..Self::default() };
        clock.covariances[ZERO][ZERO] = zero.variance;
        clock.covariances[ONE][ONE] = squared(ticks(3500));
        clock.covariances[PAUSE][PAUSE] = squared(us(5));
        clock
    }

    /// Keeps only the length of a zero, and that loosely. The rest may come from misread bits.
    pub(super) fn doubted(&self) -> Self {
        Self::with_zero(Estimate::new(self.means[ZERO], ticks(2500)))
    }

    /// Allows for an unknown change, which moves the lengths together by these deviations.
    fn loosen(&mut self, deviations: [Ticks; STATES]) {
        for (row, down) in self.covariances.iter_mut().zip(deviations) {
            for (covariance, across) in row.iter_mut().zip(deviations) {
                *covariance += down * across;
            }
        }
    }

    /// Allows for the time until the next frame. An RC oscillator follows the temperature.
    pub(super) fn drift(&mut self) {
        if self.covariances[ZERO][ZERO] < squared(us(1)) {
            self.loosen([0, ticks(128), ticks(80), ticks(16)]);
            self.loosen([0, 0, ticks(48), 0]);
            self.loosen([0, 0, 0, ticks(96)]);
        }
    }

    /// Sets the time to one that owes nothing to the bit lengths.
    pub(super) fn set(&mut self, time: Estimate) {
        self.means[NOW] = time.mean;
        self.set_time_covariances([time.variance, 0, 0, 0]);
    }

    fn set_time_covariances(&mut self, covariances: [i32; STATES]) {
        for (across, covariance) in covariances.into_iter().enumerate() {
            self.set_covariance(NOW, across, covariance);
        }
    }

    fn set_covariance(&mut self, down: usize, across: usize, covariance: i32) {
        self.covariances[down][across] = covariance.clamp(-MAX_VARIANCE, MAX_VARIANCE);
        self.covariances[across][down] = self.covariances[down][across];
    }

    pub(super) fn bit_length(&self, one: bool, opens_byte: bool) -> Ticks {
        after_bit([0, self.means[ZERO], self.means[ONE], self.means[PAUSE]], one, opens_byte)
    }

    /// When the next bit ends.
    pub(super) fn end_of_bit(&self, one: bool, opens_byte: bool) -> Estimate {
        let variance = self.covariances_after(one, opens_byte)[NOW].clamp(1, MAX_VARIANCE);
        Estimate { mean: after_bit(self.means, one, opens_byte), variance }
    }

    /// Moves on to that time.
    pub(super) fn advance(&mut self, one: bool, opens_byte: bool) {
        self.means[NOW] = after_bit(self.means, one, opens_byte);
        self.set_time_covariances(self.covariances_after(one, opens_byte));
    }

    fn covariances_after(&self, one: bool, opens_byte: bool) -> [i32; STATES] {
        let after = |index: usize| after_bit(self.covariances[index], one, opens_byte);
        let mut covariances = [after(NOW), after(ZERO), after(ONE), after(PAUSE)];
        covariances[NOW] = after_bit(covariances, one, opens_byte) + wander(opens_byte);
        covariances
    }

    /// Takes a better estimate of the time, and what follows from it for the lengths.
    pub(super) fn correct(&mut self, time: Estimate) {
        let with_time = self.covariances[NOW];
        let before = Estimate { mean: self.means[NOW], variance: with_time[NOW] };
        if time == before {
            return;
        }
        let certainty = Ratio::new(before.variance - time.variance, before.variance);
        let gain = |index: usize| Ratio::new(with_time[index], before.variance);
        let gains = [Ratio::ONE, gain(ZERO), gain(ONE), gain(PAUSE)];
        for down in 0..STATES {
            self.means[down] += gains[down].of(time.mean - before.mean);
            let gained = certainty.of(with_time[down]);
            for (across, gain) in gains.iter().enumerate().take(down + 1) {
                let left = self.covariances[down][across].wrapping_sub(gain.of(gained));
                self.set_covariance(down, across, left);
            }
        }
        self.means[PAUSE] = self.means[PAUSE].clamp(0, MAX_PAUSE);
    }

    /// Whether some part has such bits.
    pub(super) fn is_plausible(&self) -> bool {
        let [_, zero, one, _] = self.means;
        ZERO_LENGTHS.contains(&zero) && (zero * 3 / 8..=zero).contains(&one)
    }

    /// A Si7021's one is 1.76 times its zero; that of every other part is at most 1.6 times.
    pub(super) fn is_si7021(&self) -> bool {
        self.means[ONE] * 100 > self.means[ZERO] * 67
    }

    /// Only a DHT22 pauses for long between bytes.
    pub(super) fn has_long_pause(&self) -> bool {
        self.means[PAUSE] > us(8)
    }
}

/// Adds the lengths that make up a bit to the time. It holds for means and covariances alike.
fn after_bit(values: [i32; STATES], one: bool, opens_byte: bool) -> i32 {
    values[NOW]
        + values[ZERO]
        + i32::from(one) * values[ONE]
        + i32::from(opens_byte) * values[PAUSE]
}
