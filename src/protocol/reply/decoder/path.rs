// SPDX-License-Identifier: GPL-2.0

//! One way to lay bits over a capture, and what it says of the sensor, the wire and the machine.

use super::{
    capture::Trigger,
    cause::Cause,
    frame::BITS,
    timing::{Timing, JITTERS, MAX_RISE_TIME},
    US,
};

/// The longest reply has 133 edges of both kinds. This leaves room for a few strays.
const MOST_STAMPS: usize = 140;

/// An explanation of the timestamps up to one of the sensor's falls.
#[derive(Clone, Copy, Default)]
pub(crate) struct Path {
    /// The first is the highest.
    pub(super) bits: u64,
    /// How badly it fits. See [`FAULT`](super::fit::FAULT).
    pub(super) cost: i32,
    /// When its first bit was taken to begin.
    pub(super) start: i32,
    /// When the latest fall's timestamp was due, at the usual latency.
    pub(super) time: i32,
    /// The index of the first timestamp that is not explained yet.
    pub(super) next: usize,
    /// Whether it has an edge after the last timestamp.
    pub(super) is_cut_off: bool,
    /// Whether it has ended, and yet a further bit seems to follow.
    pub(super) is_followed: bool,
    pub(crate) flaws: Flaws,
    pub(super) errors: Errors,
}

/// What a sound wire on a quiet machine would not have shown.
#[derive(Clone, Copy, Default)]
pub(crate) struct Flaws {
    /// Edges that were served late.
    pub(super) late: u8,
    /// Spare timestamps where the line rises.
    pub(super) rings: u8,
    /// Spare timestamps elsewhere.
    pub(super) strays: u8,
}

impl Flaws {
    /// The timestamps that had to be repaired. Ringing is only passed over.
    pub(crate) fn damage(self) -> u8 {
        self.late.saturating_add(self.strays)
    }

    pub(super) fn has_spares(self) -> bool {
        self.rings > 0 || self.strays > 0
    }
}

/// How far the timestamps that were on time lay from where the timing put them.
#[derive(Clone, Copy, Default)]
pub(super) struct Errors {
    /// Their sizes.
    pub(super) sizes: Mean,
    /// That of each rise, less that of the fall after it.
    pub(super) rise_time: Mean,
    /// By how much they have moved the path, once it had settled.
    pub(super) drift: i32,
    /// The least latency that explains every level.
    pub(super) latency: i32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    sum: i32,
    pub(super) count: i32,
}

impl Mean {
    pub(super) fn add(&mut self, value: i32) {
        self.sum += value;
        self.count += 1;
    }

    fn get(self) -> i32 {
        self.sum / self.count.max(1)
    }
}

impl Path {
    pub(crate) fn is_flawless(&self) -> bool {
        self.flaws.late == 0 && !self.flaws.has_spares() && !self.is_cut_off
    }

    /// Whether the capture holds its bits, and no more. If both edges were heard and yet no bit shows
    /// both, the timestamps may all be rises that have hidden their falls.
    pub(super) fn is_whole(&self, trigger: Trigger) -> bool {
        let may_be_rises = trigger == Trigger::Both && self.errors.rise_time.count == 0;
        !self.is_cut_off && !self.is_followed && !may_be_rises
    }

    /// Whether in most bits the rise and the fall each had a timestamp on time.
    pub(super) fn shows_rises(&self) -> bool {
        self.errors.rise_time.count > BITS as i32 / 2
    }

    /// What is wrong with the capture, if this is its best path and no frame at all.
    pub(super) fn misfit(&self) -> Option<Cause> {
        let is_noise = usize::from(self.flaws.strays) > BITS / 2 || self.next > MOST_STAMPS;
        is_noise.then_some(Cause::Noise).or(self.is_cut_off.then_some(Cause::Truncated))
    }

    /// `timing`, with which this path was found, corrected by its errors.
    pub(super) fn refine(&self, timing: Timing) -> Timing {
        let Errors { sizes, rise_time, drift, .. } = self.errors;
        let [zero, one] = Timing { pace: 1, ..timing }.periods();
        let length_us = BITS as i32 * zero + self.bits.count_ones() as i32 * (one - zero);
        Timing {
            pace: timing.pace + drift / length_us.max(1),
            // A part's own low can be a little shorter or longer than its shape's.
            rise_time: (timing.rise_time + rise_time.get()).clamp(-3 * US, MAX_RISE_TIME + 3 * US),
            // Evenly spread errors reach twice their mean, and the path itself wanders a little.
            jitter: (sizes.get() * 5 / 2).clamp(*JITTERS.start(), *JITTERS.end()),
            ..timing
        }
    }
}
