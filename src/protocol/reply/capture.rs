// SPDX-License-Identifier: GPL-2.0

//! The timestamps that followed one start pulse.

/// The falling edges of a frame: two around the opening, then one after each bit.
pub const FRAME_EDGES: usize = super::frame::BITS + 2;

/// Those of the zero bits that an AM2301 may append.
pub(crate) const TRAILER_EDGES: usize = 24;

/// Room for both edges of a frame and of its trailer, whose end anchors it, and for stray ones.
pub const CAPACITY: usize = 160;

/// Some DHT11s answer 6 to 10 ms after the release. Other readers wait this long for them.
pub const LATEST_ANSWER_NS: u32 = 15_500_000;

/// No reply lasts this long. Later times count as this one, which bounds the decoder's arithmetic.
pub const HORIZON_NS: u32 = 32_000_000;

/// Which edges set off the interrupt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Trigger {
    /// The falls, which are all that a frame needs.
    #[default]
    Falling,
    /// The rises too.
    Both,
}

impl Trigger {
    /// The timestamps that a sound wire gives for so many falls.
    pub fn stamps_for(self, falls: usize) -> usize {
        falls << usize::from(self == Self::Both)
    }
}

/// What the line read when a timestamp was taken. By then it may have changed again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Something pulled it down.
    Low,
    /// Nothing did.
    High,
}

/// Timestamps in nanoseconds, counted from just before the driver let go of the line.
#[derive(Clone)]
pub struct Capture {
    edges_ns: [u32; CAPACITY],
    levels: [Option<Level>; CAPACITY],
    len: usize,
    released_by_ns: u32,
    trigger: Trigger,
}

impl Default for Capture {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Capture {
    pub(super) const EMPTY: Self = Self {
        edges_ns: [0; CAPACITY],
        levels: [None; CAPACITY],
        len: 0,
        released_by_ns: 0,
        trigger: Trigger::Falling,
    };

    /// Forgets the edges. This time, the driver had let go by `released_by_ns`.
    pub fn restart(&mut self, released_by_ns: u32) {
        self.len = 0;
        self.released_by_ns = released_by_ns.min(HORIZON_NS);
    }

    /// Adds an edge whose level was not read.
    pub fn push(&mut self, time_ns: u32) {
        self.push_with_level(time_ns, None);
    }

    /// Adds an edge, unless the capture is full. Times never run backwards.
    pub fn push_with_level(&mut self, time_ns: u32, level: Option<Level>) {
        let previous = self.edges_ns().last().copied().unwrap_or(0);
        if let Some(room) = self.edges_ns.get_mut(self.len).zip(self.levels.get_mut(self.len)) {
            (*room.0, *room.1) = (time_ns.max(previous).min(HORIZON_NS), level);
            self.len += 1;
        }
    }

    /// The level that was read with each of [`Self::edges_ns`].
    pub fn levels(&self) -> &[Option<Level>] {
        self.levels.get(..self.len).unwrap_or_default()
    }

    /// The edges, earliest first.
    pub fn edges_ns(&self) -> &[u32] {
        self.edges_ns.get(..self.len).unwrap_or_default()
    }

    /// Says which edges the timestamps are of, from now on.
    pub fn set_trigger(&mut self, trigger: Trigger) {
        self.trigger = trigger;
    }

    /// Which edges the timestamps are of.
    pub fn trigger(&self) -> Trigger {
        self.trigger
    }

    /// The latest time at which the driver can have let go.
    pub fn released_by_ns(&self) -> u32 {
        self.released_by_ns
    }
}

impl Extend<u32> for Capture {
    fn extend<I: IntoIterator<Item = u32>>(&mut self, times_ns: I) {
        times_ns.into_iter().for_each(|time_ns| self.push(time_ns));
    }
}
