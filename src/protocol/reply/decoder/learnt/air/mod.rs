// SPDX-License-Identifier: GPL-2.0

//! What the sensor said before. Air changes slowly, so that says which frames are likely now.
//!
//! This only ever weighs frames that fit the timestamps. No value comes from here.

pub(crate) mod forecast;
mod steps;

use self::{
    forecast::{Anchor, Anchors, Forecast},
    steps::{Steps, Widening},
};
use super::{
    family::Model,
    frame::{Reading, ACCURACY},
    search::candidates::{Candidate, Candidates},
    tuning::{
        ANYWHERE, JUMP_DECI_CELSIUS, JUMP_MEMORY, KEPT, MISLED, RAREST_JUMP, SOUND_READING,
        WEAR_MEMORY, WORN_DECI_PERCENTS,
    },
    units::{rarity, Average, Cost, Share, ALL, NEVER},
};

/// The usual rest time, to the nearest power of two, so that nothing has to divide by it.
const REST_NS: u64 = 1 << 31;

/// Something that the sensor has said, and since when the air has been free to move on.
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
    /// The latest accepted reading and, if that was unexpected, the one before; each with its doubt.
    accepted: [Option<(Dated<Reading>, Cost)>; 2],
    /// The latest try, if it had candidates and no winner.
    doubts: Option<Dated<Candidates>>,
    /// The likely reading of the latest measurement that had one, accepted or not.
    likely: Option<Dated<Reading>>,
    is_likely_current: bool,
    /// Temperature and humidity.
    steps: [Steps; 2],
    /// The share of measurements that owed nothing to the one before.
    jumps: Average,
    /// For how many more readings the sensor counts as worn.
    wear: u8,
}

impl Default for Air {
    fn default() -> Self {
        Self {
            now: 0,
            asked_at: None,
            accepted: [None; 2],
            doubts: None,
            likely: None,
            is_likely_current: false,
            steps: Default::default(),
            jumps: Average::assuming(ALL / 2),
            wear: 0,
        }
    }
}

impl Air {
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

    fn dated(&self, what: Reading) -> Dated<Reading> {
        Dated { what, since: self.asked_at.unwrap_or(self.now) }
    }

    /// As in a random walk, steps double when the time is four times as long. A reply's lag of one
    /// request is no time to move in.
    #[inline(never)] // It has many callers, and none in a hurry.
    fn widening(&self, since: u64) -> Widening {
        let rests = self.now.abs_diff(since).saturating_add(REST_NS / 2) / REST_NS;
        let rests = u16::try_from(rests).unwrap_or(u16::MAX).saturating_sub(1);
        rests.checked_ilog2().unwrap_or(0) / 2
    }

    #[inline(never)] // Likewise.
    fn anchor(&self, Dated { what, since }: Dated<Reading>, doubt: Cost) -> Anchor {
        Anchor { reading: what, widening: self.widening(since), doubt }
    }

    fn anchors(&self, sharp: u64) -> Anchors {
        let mut anchors = [None; 2 + KEPT];
        let [latest, earlier, doubtful @ ..] = &mut anchors;
        [*latest, *earlier] =
            self.accepted.map(|it| it.map(|(dated, doubt)| self.anchor(dated, doubt)));
        if let Some(Dated { what: doubts, since }) = &self.doubts {
            for (slot, (candidate, doubt)) in doubtful.iter_mut().zip(doubts.opinions(sharp)) {
                *slot = Some(self.anchor(Dated { what: candidate.reading, since: *since }, doubt));
            }
        }
        anchors
    }

    /// For a try that heard the `sharp` bits undamaged.
    pub(crate) fn forecast(&self, format: Option<Model>, sharp: u64) -> Forecast {
        Forecast {
            format,
            anchors: self.anchors(sharp),
            steps: self.steps.each_ref().map(Steps::costs),
            staying: rarity(ALL - self.jumps.mean, RAREST_JUMP),
            elsewhere: rarity(self.jumps.mean, RAREST_JUMP) + ANYWHERE,
        }
    }

    fn is_near(&self, anchor: &Anchor, reading: Reading) -> bool {
        let mut steps = anchor.reading.steps_to(reading).into_iter().zip(ACCURACY).zip(&self.steps);
        steps.all(|((size, accuracy), steps)| {
            size <= accuracy || steps.is_usual(size, anchor.widening)
        })
    }

    /// The least doubt of an earlier frame that was near `reading`.
    pub(crate) fn doubt_of_witness(&self, reading: Reading) -> Cost {
        let anchors = self.anchors(u64::MAX);
        let near = anchors.iter().flatten().filter(|anchor| self.is_near(anchor, reading));
        near.fold(NEVER, |least, anchor| least.min(anchor.doubt))
    }

    pub(crate) fn follows_latest(&self, reading: Reading) -> bool {
        self.accepted[0].is_some_and(|(dated, _)| self.is_near(&self.anchor(dated, 0), reading))
    }

    /// The latest accepted reading, and how often steps have doubled since.
    pub(crate) fn latest(&self) -> Option<(Reading, Widening)> {
        self.accepted[0].map(|(dated, _)| (dated.what, self.widening(dated.since)))
    }

    pub(crate) fn jumps(&self) -> Share {
        self.jumps.mean
    }

    /// Whether the humidity has lately been at an end of its scale, and the sensor not hung since.
    pub(crate) fn shows_wear(&self) -> bool {
        self.wear > 0
    }

    /// What a hung sensor sends is as likely to come again as any reading.
    pub(crate) fn note_hang(&mut self, frame: Option<&Candidate>) {
        frame.into_iter().for_each(|frame| self.accept(frame.reading));
        self.wear = 0;
    }

    pub(crate) fn accept(&mut self, reading: Reading) {
        self.learn(reading);
        let is_left = |dated: &Dated<Reading>| !self.is_near(&self.anchor(*dated, 0), reading);
        let before = self.accepted[0].map(|(dated, _)| dated).filter(is_left);
        self.accepted = [Some((self.dated(reading), 0)), before.map(|dated| (dated, MISLED))];
        self.doubts = None;
        let [driest, wettest] = WORN_DECI_PERCENTS;
        let is_at_an_end = reading.deci_percent <= driest || reading.deci_percent >= wettest;
        self.wear = match is_at_an_end {
            // It may be a hung sensor's, so it vouches for nothing.
            _ if reading.is_near_zero() => self.wear.saturating_sub(1),
            true => WEAR_MEMORY,
            false => self.wear.saturating_sub(SOUND_READING),
        };
    }

    /// Takes in a try without a winner. A `likely` reading is good enough to learn steps from.
    pub(crate) fn doubt(&mut self, candidates: &Candidates, likely: Option<Reading>) {
        if let Some(reading) = likely {
            self.learn(reading);
        }
        for (_, doubt) in self.accepted.iter_mut().flatten() {
            *doubt = (*doubt + MISLED).min(ANYWHERE + RAREST_JUMP);
        }
        self.doubts = Some(Dated { what: candidates.clone(), since: self.now });
    }

    /// Takes in the step from the measurement before, once in each measurement.
    fn learn(&mut self, reading: Reading) {
        if let Some(before) = self.likely.filter(|_| !self.is_likely_current) {
            let (sizes, widening) = (before.what.steps_to(reading), self.widening(before.since));
            // A worn sensor's humidity goes anywhere by itself, so the temperature tells a jump.
            let is_jump = sizes[0] >> widening >= JUMP_DECI_CELSIUS;
            self.jumps.learn(Share::from(is_jump) * ALL, JUMP_MEMORY);
            for (steps, size) in self.steps.iter_mut().zip(sizes).filter(|_| !is_jump) {
                steps.learn(size, widening);
            }
        }
        self.likely = Some(self.dated(reading));
        self.is_likely_current = true;
    }
}
