// SPDX-License-Identifier: GPL-2.0

//! When a sensor's edges are due, and how closely the machine's timestamps keep to that.

use super::{
    family::Family,
    frame::{BITS, BYTE},
    stamps::{Stamps, DUPLICATE_WITHIN},
    US,
};
use core::ops::RangeInclusive;

/// The nanoseconds that a sensor takes for a microsecond. Parts are off by up to 30 %.
const PACES: RangeInclusive<i32> = 720..=1380;

/// A pace that is half of this off still keeps a frame's edges within a rough jitter.
const PACE_STEP: i32 = 25;

/// From a quiet machine's jitter to the widest that leaves a zero and a one apart.
pub(super) const JITTERS: RangeInclusive<i32> = 4 * US..=20 * US;

/// The longest cables delay each rise by this much.
pub(super) const MAX_RISE_TIME: i32 = 20 * US;

/// The latency of the slowest Pis, which a machine is taken to have until it shows less.
const SLOW_LATENCY: i32 = 20 * US;

/// The proportions of a part's bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// With a pause before each byte.
    Dht22,
    /// An AM2301's too.
    Dht11,
    Si7021,
}

impl Shape {
    pub(crate) const ALL: &[Self] = &[Self::Si7021, Self::Dht11, Self::Dht22];

    /// Those that can answer the start pulse of `family`. A Si7021 ignores all but its own.
    pub(super) fn answering(family: Family) -> &'static [Self] {
        match family {
            Family::Si7021 => Self::ALL,
            Family::Dht11 | Family::Dht22 => &[Self::Dht11, Self::Dht22],
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    pub(crate) shape: Shape,
    /// See [`PACES`].
    pub(super) pace: i32,
    /// How much later the line rises than on a short wire.
    pub(super) rise_time: i32,
    /// How far a timestamp may lie either side of the usual latency.
    pub(super) jitter: i32,
    /// The usual latency, or a little more. Only levels show it, since it delays all edges alike.
    pub(super) latency: i32,
}

/// The lengths in one bit, each from the fall that begins it.
#[derive(Clone, Copy)]
pub(super) struct Bit {
    /// To the rise, on a short wire.
    pub(super) low: i32,
    /// To the next fall.
    pub(super) period: i32,
}

impl Timing {
    /// The bit at `index` in a frame.
    pub(super) fn bit(&self, index: usize, is_one: bool) -> Bit {
        // Microseconds, from recordings. The first two rows are scaled to make a frame equally
        // long, so that they can be compared at one pace.
        let [low, zero, one, pause] = match self.shape {
            Shape::Dht22 => [53, 80, 127, 12],
            Shape::Dht11 => [56, 81, 128, 2],
            Shape::Si7021 => [40, 66, 116, 0],
        };
        let pause = if (1..BITS).contains(&index) && index % BYTE == 0 { pause } else { 0 };
        let period = if is_one { one } else { zero };
        Bit { low: self.pace * (pause + low), period: self.pace * (pause + period) }
    }

    /// The periods of a zero and a one, without a pause.
    pub(super) fn periods(&self) -> [i32; 2] {
        [false, true].map(|is_one| self.bit(0, is_one).period)
    }

    /// How long before it is due an edge may have come. Timestamps spread no wider than that.
    pub(super) fn lead(&self) -> i32 {
        self.latency.max(self.jitter * 3 / 2) + US
    }

    /// With a jitter that forgives a pace or a rise time that is somewhat off.
    pub(super) fn rough(self) -> Self {
        Self { jitter: ((self.jitter + JITTERS.start()) * 3 / 2).min(*JITTERS.end()), ..self }
    }

    /// `shape` at and around the pace that suits the gaps between the timestamps, and at the usual
    /// pace unless one is `known`.
    pub(super) fn guesses(
        shape: Shape,
        known: Option<Self>,
        stamps: Stamps<'_>,
    ) -> impl Iterator<Item = Self> {
        let latency = known.map_or(SLOW_LATENCY, |known| known.latency);
        let usual = Self { shape, pace: US, rise_time: MAX_RISE_TIME / 2, jitter: 0, latency };
        let paced = PACES.step_by(PACE_STEP as usize).map(|pace| Self {
            pace,
            jitter: Self { pace, ..usual }.mean_gap_error(stamps),
            ..usual
        });
        let best = paced.min_by_key(|timing| timing.jitter).unwrap_or(usual).rough();
        let paces = [best.pace, best.pace - PACE_STEP, best.pace + PACE_STEP, usual.pace];
        paces
            .into_iter()
            .take(3 + usize::from(known.is_none()))
            .map(move |pace| Self { pace, ..best })
    }

    fn mean_gap_error(&self, stamps: Stamps<'_>) -> i32 {
        let [zero, one] = self.periods();
        // Without levels, what comes too soon for a fall is taken for a rise.
        let shortest = if stamps.has_levels() { DUPLICATE_WITHIN } else { zero * 5 / 6 };
        let (mut fall, mut sum, mut count) = (0, 0, 0);
        for stamp in stamps.iter().filter(|stamp| stamp.may_be_fall()) {
            let gap = stamp.time - fall;
            if gap > shortest {
                sum += (gap - zero).abs().min((gap - one).abs()).min(*JITTERS.end());
                (fall, count) = (stamp.time, count + 1);
            }
        }
        sum / count.max(1)
    }
}
