// SPDX-License-Identifier: GPL-2.0

//! When a sensor is measured, and which measurement a reader gets. Times are in nanoseconds.

use super::super::{
    line::Answer,
    receiver::{Outcome, Reply},
    settings::{Settings, TooSoon},
};

/// A read that comes no more than this before the end of the rest waits for it, and is not too soon.
const GRACE: u64 = nanos(100);

/// The longest rest between the tries of one measurement. No sensor needs more; a longer interval
/// only spaces out measurements.
const SHORT_REST_MS: u32 = 3000;

/// Two equal readings that are further apart than this say little of the time between them.
const LONGEST_COUNTED_GAP: u64 = nanos(60 * 60 * 1000);

/// Milliseconds as nanoseconds.
pub const fn nanos(millis: u32) -> u64 {
    millis as u64 * 1_000_000
}

/// Who is asking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    /// `/dev/dhtN`, which gives `ReadTooSoon` for a measurement that it has delivered.
    Device,
    /// hwmon or IIO, which repeat the latest during the rest time.
    Monitor,
}

/// The number of measurements that have ended. It wraps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sequence(pub(crate) u32);

/// What a reader is to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    /// Take this answer.
    Ready(Answer),
    /// Sleep, and when woken ask again with this number.
    Wait(Sequence),
}

#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Idle,
    /// A reader has been waiting since this time.
    Requested(u64),
    /// A try is under way whose reply is dropped. A sensor sends what it measured when it was last
    /// asked, so this makes the next reply a recent one.
    Priming,
    /// The rest after that try.
    Primed,
    /// A try that counts is under way, or the rest before a retry.
    Running,
}

/// One sensor's measurements, past and planned.
#[derive(Default)]
pub struct Schedule {
    phase: Phase,
    /// When the latest try started.
    rest_from: Option<u64>,
    /// Whether that try gave `latest`. It has not if it is to be retried, or was cancelled.
    is_finished: bool,
    /// When the latest try started that the sensor answered. Its next reply is that old.
    converted_at: Option<u64>,
    /// The longest that the sensor may go unmeasured, whatever its rest time.
    max_period_ms: Option<u32>,
    /// Whether the latest measurement began for `max_period_ms`, with no reader waiting.
    is_for_alarms: bool,
    /// When the latest background measurement was due.
    sampled_at: Option<u64>,
    sequence: Sequence,
    latest: Option<Outcome>,
    /// Whether `/dev/dhtN` has given `latest` to a reader.
    is_delivered: bool,
    last_good: Option<(Reply, u64)>,
    unchanged_for: u64,
}

impl Schedule {
    /// Changes with each measurement that ends.
    pub fn sequence(&self) -> Sequence {
        self.sequence
    }

    /// The latest good frame, and when it came.
    pub fn last_good(&self) -> Option<(Reply, u64)> {
        self.last_good
    }

    /// For how long all good readings have been the same, from the first of them to the latest.
    /// No gap between two counts for more than `LONGEST_COUNTED_GAP`.
    pub fn unchanged_for(&self) -> u64 {
        self.unchanged_for
    }

    /// Has the sensor measured at least this often, though never without its short rest.
    pub fn set_max_period_ms(&mut self, millis: Option<u32>) {
        self.max_period_ms = millis;
    }

    fn max_period_ends_at(&self, settings: &Settings) -> Option<u64> {
        let pause = nanos(self.max_period_ms?.max(settings.interval_ms.min(SHORT_REST_MS)));
        Some(self.rest_from.map_or(0, |start| start.saturating_add(pause)))
    }

    fn is_conversion_stale(&self, settings: &Settings, now: u64) -> bool {
        let is_too_old = |at| now.saturating_sub(at) > nanos(settings.max_age_ms);
        settings.max_age_ms > 0 && self.converted_at.is_none_or(is_too_old)
    }

    fn rested_at(&self, settings: &Settings) -> u64 {
        let longest_ms = if self.is_finished { u32::MAX } else { SHORT_REST_MS };
        let rest = nanos(settings.interval_ms.min(longest_ms));
        self.rest_from.map_or(0, |start| start.saturating_add(rest))
    }

    fn next_sample(&self, settings: &Settings) -> Option<u64> {
        let period = Some(nanos(settings.sample_ms)).filter(|&period| period > 0)?;
        Some(self.sampled_at.map_or(0, |last| last.saturating_add(period)))
    }

    /// Answers a reader, or plans the measurement that will. `waited` is from an earlier
    /// [`Response::Wait`].
    pub fn request(
        &mut self,
        reader: Reader,
        waited: Option<Sequence>,
        settings: &Settings,
        now: u64,
    ) -> Response {
        if !settings.enabled {
            return Response::Ready(Answer::Off);
        }
        let rest_left = self.rested_at(settings).saturating_sub(now);
        let is_resting = rest_left > 0 && self.is_finished;
        let is_too_soon = is_resting && rest_left > GRACE && waited.is_none();

        let is_latest_enough = settings.sample_ms > 0
            || waited.is_some_and(|sequence| sequence != self.sequence)
            || (is_resting && (reader == Reader::Monitor || !self.is_delivered))
            || (is_too_soon && settings.too_soon == TooSoon::Cached)
            // The driver caused this rest by checking the limits, so no reader is too soon.
            || (is_too_soon && settings.too_soon == TooSoon::Error && self.is_for_alarms);
        match self.latest {
            Some(latest) if is_latest_enough => Response::Ready(self.answer(latest, settings, now)),
            Some(_) if is_too_soon && settings.too_soon == TooSoon::Error => {
                Response::Ready(Answer::TooSoon)
            }
            _ => {
                if let Phase::Idle = self.phase {
                    self.phase = Phase::Requested(now);
                }
                Response::Wait(self.sequence)
            }
        }
    }

    fn answer(&self, latest: Outcome, settings: &Settings, now: u64) -> Answer {
        let held =
            self.last_good.filter(|&(_, at)| now.saturating_sub(at) < nanos(settings.hold_ms));
        match latest.or_else(|cause| held.map(|(reply, _)| reply).ok_or(cause)) {
            Ok(reply) => Answer::Ok(settings.calibrate(reply.reading), settings.unit),
            Err(cause) => Answer::Failed(cause),
        }
    }

    /// Notes that the device has given the latest measurement to a reader.
    pub fn mark_delivered(&mut self) {
        self.is_delivered = true;
    }

    /// When the next try is due, if one is planned.
    pub fn due(&self, settings: &Settings) -> Option<u64> {
        let wanted = match self.phase {
            _ if !settings.enabled => return None,
            Phase::Idle => self.next_sample(settings),
            Phase::Requested(since) => Some(since),
            Phase::Priming | Phase::Primed | Phase::Running => Some(0),
        };
        let wanted = wanted.map(|time| time.max(self.rested_at(settings)));
        wanted.into_iter().chain(self.max_period_ends_at(settings)).min()
    }

    /// Notes that a try starts, and returns `false` if it is a retry.
    pub fn start_try(&mut self, settings: &Settings, now: u64) -> bool {
        let rested_at = self.rested_at(settings);
        // The worker always wakes a little late. For a program that reads once every rest time,
        // those delays would add up until its reads are too soon. So once it waits for half of
        // `GRACE`, the next rest is shortened by up to 1 %.
        let is_lagging = matches!(self.phase, Phase::Requested(since) if (GRACE / 2..=GRACE).contains(&rested_at.saturating_sub(since)));
        let catch_up = if is_lagging { nanos(settings.interval_ms / 100) } else { 0 };
        self.rest_from = Some(now.saturating_sub(catch_up).max(rested_at.min(now)));
        self.is_finished = false;

        let is_retry = matches!(self.phase, Phase::Running);
        let is_first = matches!(self.phase, Phase::Idle | Phase::Requested(_));
        if is_first {
            self.is_for_alarms = matches!(self.phase, Phase::Idle) && self.max_period_ms.is_some();
            let period = nanos(settings.sample_ms);
            let on_time =
                self.next_sample(settings).filter(|&due| due <= now && now - due < period / 2);
            self.sampled_at = on_time.or(Some(now));
        }
        let primes = is_first && self.is_conversion_stale(settings, now);
        self.phase = if primes { Phase::Priming } else { Phase::Running };
        !is_retry
    }

    /// Counts the rest from the start pulse, which came this long after [`Self::start_try`].
    pub fn delay_rest(&mut self, delay: u64) {
        self.rest_from = self.rest_from.map(|start| start.saturating_add(delay));
    }

    /// Notes how a try ended. Returns `false` if its reply is too old for `max_age_ms`, and is to
    /// be dropped: the measurement then goes on after a rest.
    pub fn end_try(&mut self, outcome: &Outcome) -> bool {
        if outcome.is_err_and(|cause| !cause.had_frame()) {
            return true;
        }
        self.converted_at = self.rest_from;
        let was_priming = matches!(self.phase, Phase::Priming);
        if was_priming {
            self.phase = Phase::Primed;
        }
        !was_priming
    }

    /// Ends the measurement.
    pub fn finish(&mut self, outcome: Outcome, now: u64) {
        self.phase = Phase::Idle;
        self.sequence = Sequence(self.sequence.0.wrapping_add(1));
        self.latest = Some(outcome);
        self.is_finished = true;
        self.is_delivered = false;
        if let Ok(reply) = outcome {
            let same = self.last_good.filter(|(last, _)| last.reading == reply.reading);
            let gap = same.map(|(_, at)| now.saturating_sub(at).min(LONGEST_COUNTED_GAP));
            self.unchanged_for = gap.map_or(0, |gap| self.unchanged_for.saturating_add(gap));
            self.last_good = Some((reply, now));
        }
    }

    /// Drops the measurement in progress. Waiting readers have to ask again.
    pub fn cancel(&mut self) {
        self.phase = Phase::Idle;
    }

    /// Cancels or forgets what the new settings have no use for.
    pub fn settings_changed(&mut self, old: &Settings, new: &Settings, now: u64) {
        if !new.enabled {
            self.cancel();
        }
        // Sampling answers with the latest measurement, which must not be one from long ago.
        let is_sampling = |settings: &Settings| settings.enabled && settings.sample_ms > 0;
        let is_stale = self.rested_at(old) <= now;
        if is_stale && is_sampling(new) && !is_sampling(old) {
            self.latest = None;
            self.is_finished = false;
            self.sampled_at = None;
        }
    }
}
