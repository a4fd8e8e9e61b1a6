// SPDX-License-Identifier: GPL-2.0

//! One sensor's timing: guessed from a capture, then learnt from its frames.

use super::super::capture::Capture;
use super::{
    path::{bit_mask, Arrival, Path, Period},
    units::{divide, squared, ticks, us, Ticks},
};
use core::ops::RangeInclusive;

/// A zero bit of any part, with its clock 15 % fast or slow.
const ZERO: RangeInclusive<Ticks> = us(52)..=us(108);

/// How far a sensor's own periods wander, as a variance: half a microsecond, in real captures.
const WANDER: i32 = squared(ticks(500));

/// The pause before the checksum is 3 us shorter than the other three.
const PAUSE_WANDER: i32 = squared(ticks(1500));

/// The variance of a prompt timestamp: no machine is steadier, and beyond it bits blur.
const JITTER: RangeInclusive<i32> = squared(ticks(1000))..=squared(us(6));

/// Jitter alone leaves a bit this close to its length.
const SHARP: Ticks = us(5);

/// A time that is not known exactly.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub(super) mean: Ticks,
    pub(super) variance: i32,
}

impl Estimate {
    pub(super) const fn new(mean: Ticks, deviation: Ticks) -> Self {
        Self { mean, variance: squared(deviation) }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let variance = (self.variance + other.variance).min(squared(us(128)));
        Self { mean: self.mean + other.mean, variance }
    }

    fn blurred(self, variance: i32) -> Self {
        self.plus(Self { mean: 0, variance })
    }

    /// Takes in a measurement with the given variance, as a Kalman filter does.
    pub(super) fn corrected(self, measured: Ticks, variance: i32) -> Self {
        let gain = divide(self.variance * 256, self.variance + variance);
        Self {
            mean: self.mean + (((measured - self.mean) * gain + 128) >> 8),
            variance: (self.variance * (256 - gain)) >> 8,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Samples {
    sum: i32,
    count: i32,
}

impl Samples {
    fn add(&mut self, value: i32) {
        self.sum += value;
        self.count += 1;
    }

    fn mean(self) -> Option<i32> {
        (self.count > 0).then(|| divide(self.sum, self.count))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Timing {
    delay: Estimate,
    opening: Estimate,
    zero: Estimate,
    one: Estimate,
    /// What the first bit of bytes 1 to 4 takes on top.
    pause: Estimate,
    /// The variance of a prompt timestamp.
    pub(super) jitter: i32,
    /// How many frames `jitter` is the mean of.
    jitter_frames: i32,
    /// The jitter of the capture at hand, where that is known. It lasts until the next `learn`.
    pub(super) blur: i32,
}

impl Timing {
    /// What holds for every part with these bit lengths.
    pub(super) fn around(zero: Ticks, one: Ticks) -> Self {
        Self {
            delay: Estimate::new(us(38), us(12)),
            opening: Estimate::new(zero * 29 / 16, us(14)),
            zero: Estimate::new(zero, us(2)),
            one: Estimate::new(one, us(4)),
            pause: Estimate::new(us(7), us(7)),
            jitter: squared(us(3)),
            jitter_frames: 0,
            blur: 0,
        }
    }

    /// Finds the bit lengths that most gaps between edges agree on. Late edges spoil some gaps,
    /// but they do not agree with each other.
    pub(super) fn guess(capture: &Capture) -> Option<Self> {
        let gaps = || capture.edges_ns().windows(2).take(48).map(|pair| ticks(pair[1] - pair[0]));
        let within = |range: RangeInclusive<Ticks>| {
            let mut samples = Samples::default();
            gaps().filter(|gap| range.contains(gap)).for_each(|gap| samples.add(gap));
            samples
        };
        let near = |length: Ticks, reach: Ticks| within(length - reach..=length + reach);
        let ones = |zero: Ticks| within(zero * 23 / 16..=zero * 30 / 16);

        let (zero, _) = ZERO
            .step_by(us(3) as usize)
            .map(|zero| (zero, near(zero, us(9)).count))
            // Every frame has more zeros than this.
            .filter(|&(_, zeros)| zeros > 3)
            .max_by_key(|&(zero, zeros)| 5 * zeros + 4 * ones(zero).count)?;
        let zero = near(zero, us(14)).mean()?;
        let zero = near(zero, us(10)).mean().unwrap_or(zero);
        let one = ones(zero).mean().and_then(|one| near(one, us(10)).mean());
        Some(Self::around(zero, one.unwrap_or(zero * 13 / 8)))
    }

    /// Whether some part has such bits.
    pub(super) fn is_plausible(&self) -> bool {
        let zero = self.zero.mean;
        ZERO.contains(&zero)
            && (zero * 22 / 16..=zero * 2).contains(&self.one.mean)
            && self.could_open(self.opening.mean)
    }

    /// Openings last 1.65 to 2.2 zeros. One that has swallowed a bit lasts 2.65 or more.
    pub(super) fn could_open(&self, length: Ticks) -> bool {
        (self.zero.mean * 22 / 16..=self.zero.mean * 39 / 16).contains(&length)
    }

    /// Whether `path` has its bits start about a bit later than any known part does. It may then
    /// have taken the first bit for part of the opening.
    pub(super) fn starts_late(&self, path: &Path, capture: &Capture) -> bool {
        let mut latest = ticks(capture.released_by_ns()) + self.zero.mean * 44 / 16;
        for &arrival in path.arrivals.iter().skip(1) {
            if let Arrival::OnTime(time) = arrival {
                return time > latest;
            }
            // A frame begins with zeros, whatever `path` makes of them.
            latest += self.zero.mean;
        }
        false
    }

    /// A Si7021's one is 1.76 times its zero; that of every other part is at most 1.6 times.
    pub(super) fn is_si7021(&self) -> bool {
        self.one.mean * 100 > self.zero.mean * 167
    }

    /// Only a DHT22 pauses for long between bytes.
    pub(super) fn has_long_pause(&self) -> bool {
        self.pause.mean > us(8)
    }

    pub(super) fn expect(&self, period: Period) -> Estimate {
        match period {
            Period::Delay => self.delay.blurred(squared(us(3))),
            Period::Opening => self.opening.blurred(squared(us(1))),
            Period::Bit { one, opens_byte } => {
                let bit = if one { self.one } else { self.zero }.blurred(WANDER);
                if opens_byte {
                    bit.plus(self.pause).blurred(PAUSE_WANDER)
                } else {
                    bit
                }
            }
        }
    }

    /// The bits of `path` that are as long as they should be, and whose successor is too. A late
    /// edge can hide in the bit that it lengthens, where there are too few ones to compare with.
    pub(super) fn sharp_bits(&self, path: &Path) -> u64 {
        let fitting = (path.periods())
            .filter(|&(_, period, length)| (length - self.expect(period).mean).abs() <= SHARP)
            .fold(0, |bits, (edge, ..)| bits | bit_mask(edge));
        fitting & ((fitting << 1) | 1)
    }

    /// Moves towards the periods of a decoded frame.
    pub(super) fn learn(&mut self, path: &Path) {
        let [mut delays, mut openings, mut errors] = [Samples::default(); 3];
        let [mut plain, mut paused] = [[Samples::default(); 2]; 2];
        let means = [self.zero.mean, self.one.mean];
        path.periods().for_each(|(_, period, length)| match period {
            Period::Delay => delays.add(length),
            Period::Opening => openings.add(length),
            Period::Bit { one, opens_byte: true } => paused[usize::from(one)].add(length),
            Period::Bit { one, opens_byte: false } => {
                plain[usize::from(one)].add(length);
                errors.add(squared(length - means[usize::from(one)]).min(squared(us(50))));
            }
        });
        let ([zeros, ones], [paused_zeros, paused_ones]) = (plain, paused);

        self.blur = 0;

        // Clocks drift with temperature, so older frames count for less and less.
        let noise = 2 * self.jitter + WANDER;
        let update = |estimate: Estimate, samples: Samples, noise: i32, drift: Ticks| {
            let estimate = estimate.blurred(squared(drift));
            samples
                .mean()
                .map_or(estimate, |mean| estimate.corrected(mean, divide(noise, samples.count)))
        };
        // A frame has one of each of these, and nothing shows if that one was a little late.
        self.delay = update(self.delay, delays, squared(us(7)), us(1));
        self.opening = update(self.opening, openings, squared(us(7)), ticks(400));
        self.zero = update(self.zero, zeros, noise, ticks(130));
        self.one = update(self.one, ones, noise, ticks(200));
        let pauses = Samples {
            sum: paused_zeros.sum + paused_ones.sum
                - paused_zeros.count * self.zero.mean
                - paused_ones.count * self.one.mean,
            count: paused_zeros.count + paused_ones.count,
        };
        self.pause = update(self.pause, pauses, noise, ticks(200));

        if let Some(error) = errors.mean() {
            // A period has the jitter of both its ends.
            let jitter = ((error - WANDER) / 2).max(*JITTER.start()).min(*JITTER.end());
            self.jitter_frames = (self.jitter_frames + 1).min(8);
            self.jitter += divide(jitter - self.jitter, self.jitter_frames);
        }
    }
}
