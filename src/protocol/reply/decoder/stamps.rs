// SPDX-License-Identifier: GPL-2.0

//! A capture's timestamps, as the decoder looks at them.

use super::{
    capture::{Capture, Level, Trigger},
    US,
};

/// Raspberry Pi's kernel can serve an edge a second time, 2 to 7 us later (raspberrypi/linux 5214).
/// No timestamp comes before the last one's handler has ended, which takes a slow machine 15 us.
pub(super) const DUPLICATE_WITHIN: i32 = 16 * US;

/// A one's high less the jitter, on a short wire and on the slowest, with a margin there.
const PROMPT_FIRST_STAMP: i32 = 66 * US;
const PROMPT_GAP: i32 = 40 * US;

#[derive(Clone, Copy)]
pub(super) struct Stamp {
    pub(super) time: i32,
    /// `None` if it was not read, or is ignored.
    pub(super) level: Option<Level>,
    level_as_read: Option<Level>,
}

impl Stamp {
    pub(super) fn may_be_fall(self) -> bool {
        self.level != Some(Level::High)
    }

    /// Whether the line is known not to have been at `level`.
    pub(super) fn denies(self, level: Level) -> bool {
        self.level.is_some_and(|read| read != level)
    }

    /// Whether the two may be of one edge.
    pub(super) fn duplicates(self, other: Self) -> bool {
        self.level_as_read == other.level_as_read
            && (self.time - other.time).abs() < DUPLICATE_WITHIN
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Stamps<'a> {
    times: &'a [u32],
    levels: &'a [Option<Level>],
    uses_levels: bool,
    pub(super) trigger: Trigger,
}

impl<'a> Stamps<'a> {
    pub(crate) fn of(capture: &'a Capture) -> Self {
        let (times, levels, trigger) = (capture.edges_ns(), capture.levels(), capture.trigger());
        Self { times, levels, uses_levels: levels.first().is_some_and(Option::is_some), trigger }
    }

    pub(super) fn without_levels(&self) -> Self {
        Self { uses_levels: false, ..*self }
    }

    pub(super) fn has_levels(&self) -> bool {
        self.uses_levels
    }

    pub(super) fn has_rises(&self) -> bool {
        self.trigger == Trigger::Both
    }

    pub(super) fn len(&self) -> usize {
        self.times.len()
    }

    /// How many read high.
    pub(super) fn highs(&self) -> usize {
        self.iter().filter(|stamp| !stamp.may_be_fall()).count()
    }

    #[inline(always)] // A search does little else.
    pub(super) fn get(&self, index: usize) -> Option<Stamp> {
        let (time, level_as_read) = (*self.times.get(index)? as i32, *self.levels.get(index)?);
        Some(Stamp { time, level: level_as_read.filter(|_| self.uses_levels), level_as_read })
    }

    pub(super) fn before(&self, index: usize) -> Option<Stamp> {
        self.get(index.wrapping_sub(1))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Stamp> + '_ {
        self.iter_from(0)
    }

    pub(super) fn iter_from(&self, first: usize) -> impl Iterator<Item = Stamp> + '_ {
        (first..).map_while(move |index| self.get(index))
    }

    /// Whether an edge was served within a one's high of the release, itself a rise, or of the
    /// timestamp before. Without levels, such a gap may be the ringing that shifts a frame.
    pub(super) fn is_prompt(&self) -> bool {
        let mut gaps = self.iter().zip(self.iter_from(1)).map(|(last, next)| next.time - last.time);
        self.get(0).is_some_and(|first| first.time <= PROMPT_FIRST_STAMP)
            || (self.uses_levels && gaps.any(|gap| (DUPLICATE_WITHIN..PROMPT_GAP).contains(&gap)))
    }

    /// From the first fall to the second, if both were served in time.
    pub(super) fn opening(&self) -> Option<i32> {
        let mut falls = self.iter().filter(|stamp| stamp.may_be_fall());
        let first = falls.next()?;
        Some(falls.find(|stamp| !stamp.duplicates(first))?.time - first.time)
    }
}
