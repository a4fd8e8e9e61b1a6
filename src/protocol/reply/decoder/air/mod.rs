// SPDX-License-Identifier: GPL-2.0

//! What the sensor said before. Air changes slowly, so that says which frames are likely now.
//!
//! This only ever weighs frames that fit the edges. No value comes from here.

mod forecast;
mod steps;

pub(super) use self::forecast::Forecast;

use self::{
    forecast::{Anchor, REPEAT},
    steps::Steps,
};
use super::super::frame::{Reading, ACCURACY};
use super::{
    candidates::{Candidates, Standard, KEPT},
    units::{divide, one_in, Cost, BIT},
};

/// The usual rest time, to the nearest power of two, so that nothing has to divide by it.
const REST_NS: u64 = 1 << 31;

/// One reading out of all that a room can have: 60 degrees by 90 percent.
const ANYWHERE: Cost = 19 * BIT;

/// However steady a sensor has been, a door opens now and then: it jumps once in 64 measurements.
const RAREST_JUMPS: i32 = 64;

/// The most that a reading can cost: a jump that rare, to anywhere.
const MAX_SURPRISE: Cost = ANYWHERE + RAREST_JUMPS.ilog2() as Cost * BIT;

/// The chance that a doubtful try had no right candidate, or that an accepted jump was wrong.
/// Both are set far too high, so that one bad frame cannot make the next one wrong.
const MISLED: Cost = 3 * BIT;

/// A candidate that is further behind the best of its try bears no witness.
const WITNESS: Cost = 10 * BIT;

/// The unit of [`Air::jumps`].
const ALWAYS: i32 = 1024;

/// How many measurements it takes to forget most of a jump.
const JUMP_MEMORY: i32 = 16;

/// Something that the sensor has said, and the earliest time at which it can have measured it.
#[derive(Clone, Copy)]
struct Dated<T> {
    what: T,
    since: u64,
}

/// One sensor's recent readings, and how they move. Times are in nanoseconds.
pub(crate) struct Air {
    now: u64,
    /// When the sensor last answered. It measured then what it sends now.
    asked_at: Option<u64>,
    /// The latest accepted reading and, if that was a jump, the one before; each with its doubt.
    accepted: [Option<(Dated<Reading>, Cost)>; 2],
    /// The latest try, if it had candidates and no winner.
    doubts: Option<Dated<Candidates>>,
    /// The likely reading of the latest measurement that had one, accepted or not.
    likely: Option<Dated<Reading>>,
    is_likely_current: bool,
    /// Temperature and humidity.
    steps: [Steps; 2],
    /// The share of measurements that were beyond any step from the one before, and how many it is taken of.
    jumps: i32,
    measurements: i32,
}

impl Default for Air {
    fn default() -> Self {
        Self::UNKNOWN
    }
}

impl Air {
    pub(super) const UNKNOWN: Self = Self {
        now: 0,
        asked_at: None,
        accepted: [None; 2],
        doubts: None,
        likely: None,
        is_likely_current: false,
        steps: [Steps::UNKNOWN; 2],
        jumps: ALWAYS / 2,
        measurements: 1,
    };

    pub(crate) fn begin_measurement(&mut self) {
        self.is_likely_current = false;
    }

    pub(crate) fn set_time(&mut self, now: u64) {
        self.now = now;
    }

    /// Ends a try that the sensor answered. Unless a time is set, the next is a rest time later.
    pub(crate) fn end_try(&mut self) {
        self.asked_at = Some(self.now);
        self.now = self.now.saturating_add(REST_NS);
    }

    fn dated<T>(&self, what: T) -> Dated<T> {
        Dated { what, since: self.asked_at.unwrap_or(self.now) }
    }

    /// The rest times that the air has had to move in. A reply's lag of one request is not one.
    fn rests_since(&self, time: u64) -> u32 {
        let rests = self.now.abs_diff(time).saturating_add(REST_NS / 2) / REST_NS;
        u32::from(u16::try_from(rests).unwrap_or(u16::MAX)).max(2) - 1
    }

    fn anchor(&self, reading: Reading, since: u64, doubt: Cost) -> Anchor {
        // As in a random walk, steps double when the time is four times as long.
        Anchor {
            reading,
            widening: self.rests_since(since).checked_ilog2().unwrap_or(0) / 2,
            doubt,
        }
    }

    fn anchors(&self, sharp: u64) -> [Option<Anchor>; KEPT + 2] {
        let mut anchors = [None; KEPT + 2];
        let [latest, earlier, doubtful @ ..] = &mut anchors;
        for (slot, accepted) in [latest, earlier].into_iter().zip(self.accepted) {
            *slot = accepted.map(|(dated, doubt)| self.anchor(dated.what, dated.since, doubt));
        }
        if let Some(Dated { what: doubts, since }) = &self.doubts {
            for (slot, (frame, doubt)) in doubtful.iter_mut().zip(doubts.opinions(sharp)) {
                *slot = frame.values(None).map(|reading| self.anchor(reading, *since, doubt));
            }
        }
        anchors
    }

    /// For a try that heard the `sharp` bits undamaged.
    pub(super) fn forecast(&self, sharp: u64) -> Forecast {
        let share =
            |count: i32| one_in(ALWAYS) - one_in(count.clamp(ALWAYS / RAREST_JUMPS, ALWAYS));
        let rests = self.likely.map_or(1, |likely| self.rests_since(likely.since));
        let jumping = (share(self.jumps) - one_in(rests as i32)).max(0);
        let unseen = self
            .doubts
            .as_ref()
            .map_or(MAX_SURPRISE, |doubts| REPEAT + doubts.what.lead_on_unexpected());
        Forecast {
            anchors: self.anchors(sharp),
            steps: self.steps.each_ref().map(Steps::costs),
            staying: share(ALWAYS - self.jumps),
            elsewhere: (jumping + ANYWHERE).min(unseen + MISLED),
        }
    }

    fn is_near(&self, anchor: &Anchor, reading: Reading) -> bool {
        let mut steps = anchor.reading.steps_to(reading).into_iter().zip(ACCURACY).zip(&self.steps);
        steps.all(|((size, accuracy), steps)| {
            size <= accuracy || steps.is_usual(size, anchor.widening)
        })
    }

    /// Whether an earlier frame was near `reading`.
    pub(crate) fn has_witness(&self, reading: Reading) -> bool {
        let anchors = self.anchors(u64::MAX);
        anchors.iter().flatten().any(|it| it.doubt <= WITNESS && self.is_near(it, reading))
    }

    /// Whether no reading has been accepted yet.
    pub(crate) fn is_unknown(&self) -> bool {
        self.accepted[0].is_none()
    }

    /// Whether jumps are so common with this sensor that one is no sign of damage.
    pub(crate) fn is_jumpy(&self, standard: Standard) -> bool {
        match standard {
            Standard::Likely => self.jumps > ALWAYS / 8,
            Standard::Certain => self.jumps > ALWAYS * 3 / 4,
        }
    }

    pub(crate) fn accept(&mut self, reading: Reading) {
        self.learn(reading);
        let is_jump = |dated: &Dated<Reading>| {
            !self.is_near(&self.anchor(dated.what, dated.since, 0), reading)
        };
        let before = self.accepted[0].map(|(dated, _)| dated).filter(is_jump);
        self.accepted = [Some((self.dated(reading), 0)), before.map(|dated| (dated, MISLED))];
        self.doubts = None;
    }

    pub(crate) fn doubt(&mut self, candidates: &Candidates) {
        let likely = candidates.winner(Standard::Likely);
        if let Some(reading) = likely.and_then(|frame| frame.values(None)) {
            self.learn(reading);
        }
        for (_, doubt) in self.accepted.iter_mut().flatten() {
            *doubt = (*doubt + MISLED).min(MAX_SURPRISE);
        }
        self.doubts = Some(self.dated(candidates.clone()));
    }

    /// Takes in the step from the measurement before, once in each measurement.
    fn learn(&mut self, reading: Reading) {
        if let Some(before) = self.likely.filter(|_| !self.is_likely_current) {
            let anchor = self.anchor(before.what, before.since, 0);
            let sizes = anchor.reading.steps_to(reading);
            let is_jump = sizes.iter().any(|&size| Steps::is_jump(size, anchor.widening));
            self.measurements = (self.measurements + 1).min(JUMP_MEMORY);
            self.jumps += divide(i32::from(is_jump) * ALWAYS - self.jumps, self.measurements);
            for (steps, size) in self.steps.iter_mut().zip(sizes).filter(|_| !is_jump) {
                steps.learn(size, anchor.widening);
            }
        }
        self.likely = Some(self.dated(reading));
        self.is_likely_current = true;
    }
}
