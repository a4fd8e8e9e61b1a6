// SPDX-License-Identifier: GPL-2.0

//! When a sensor is measured, and which measurement a reader gets. Times are in nanoseconds.

use super::super::{
    line::Answer,
    receiver::{Outcome, Reply},
    settings::{Settings, TooSoon},
};

/// A read waits out this much rest, rather than be too soon.
const GRACE: u64 = nanos(100);

/// The longest rest while an answer is owed. No sensor needs more; a longer interval only spaces
/// out measurements.
const SHORT_REST_MS: u32 = 3000;

/// Milliseconds as nanoseconds.
pub const fn nanos(millis: u32) -> u64 {
    millis as u64 * 1_000_000
}

/// Who is asking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    /// `/dev/dhtN`, which hands each measurement out once.
    Device,
    /// hwmon or IIO, which repeat the latest during the rest time.
    Monitor,
}

/// Counts finished measurements, so that a reader can wait for the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ticket(pub(crate) u32);

/// What a reader is to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// Take this answer.
    Take(Answer),
    /// Ask again with this ticket when something has changed.
    Wait(Ticket),
}

#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Idle,
    /// A reader has been waiting since this time.
    Wanted(u64),
    /// A try is under way that only has the sensor convert anew.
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
    is_concluded: bool,
    /// When the latest try started that the sensor answered. Its next reply is that old.
    converted_at: Option<u64>,
    max_age_ms: u32,
    /// The longest that the sensor may go unmeasured, whatever its rest time.
    patience_ms: Option<u32>,
    /// Whether no reader had asked for the latest measurement when it began.
    is_unasked: bool,
    /// When the latest background measurement was due.
    sampled_at: Option<u64>,
    ticket: Ticket,
    latest: Option<Outcome>,
    handed_out: bool,
    last_good: Option<(Reply, u64)>,
}

impl Schedule {
    /// Changes with each measurement that ends.
    pub fn ticket(&self) -> Ticket {
        self.ticket
    }

    /// The latest good frame, and when it came.
    pub fn last_good(&self) -> Option<(Reply, u64)> {
        self.last_good
    }

    /// The age beyond which the sensor's conversion is thrown away; 0 for none.
    pub fn max_age_ms(&self) -> u32 {
        self.max_age_ms
    }

    /// Sets that age, from the next measurement on.
    pub fn set_max_age_ms(&mut self, millis: u32) {
        self.max_age_ms = millis;
    }

    /// Has the sensor measured at least this often, though no faster than any sensor can bear.
    pub fn set_patience_ms(&mut self, millis: Option<u32>) {
        self.patience_ms = millis;
    }

    fn out_of_patience_at(&self, settings: &Settings) -> Option<u64> {
        let pause = nanos(self.patience_ms?.max(settings.interval_ms.min(SHORT_REST_MS)));
        Some(self.rest_from.map_or(0, |start| start.saturating_add(pause)))
    }

    fn is_conversion_stale(&self, now: u64) -> bool {
        let is_too_old = |at| now.saturating_sub(at) > nanos(self.max_age_ms);
        self.max_age_ms > 0 && self.converted_at.is_none_or(is_too_old)
    }

    fn rested_at(&self, settings: &Settings) -> u64 {
        let longest_ms = if self.is_concluded { u32::MAX } else { SHORT_REST_MS };
        let rest = nanos(settings.interval_ms.min(longest_ms));
        self.rest_from.map_or(0, |start| start.saturating_add(rest))
    }

    fn next_sample(&self, settings: &Settings) -> Option<u64> {
        let period = Some(nanos(settings.sample_ms)).filter(|&period| period > 0)?;
        Some(self.sampled_at.map_or(0, |last| last.saturating_add(period)))
    }

    /// Answers a reader, or plans the measurement that will. `waited` is from an earlier turn.
    pub fn request(
        &mut self,
        reader: Reader,
        waited: Option<Ticket>,
        settings: &Settings,
        now: u64,
    ) -> Turn {
        if !settings.enabled {
            return Turn::Take(Answer::Off);
        }
        let rest_left = self.rested_at(settings).saturating_sub(now);
        let is_resting = rest_left > 0 && self.is_concluded;
        let is_too_soon = is_resting && rest_left > GRACE && waited.is_none();

        let latest_will_do = settings.sample_ms > 0
            || waited.is_some_and(|ticket| ticket != self.ticket)
            || (is_resting && (reader == Reader::Monitor || !self.handed_out))
            || (is_too_soon && settings.too_soon == TooSoon::Cached)
            // A rest that no reader caused is no reader's fault.
            || (is_too_soon && settings.too_soon == TooSoon::Error && self.is_unasked);
        match self.latest {
            Some(latest) if latest_will_do => Turn::Take(self.answer(latest, settings, now)),
            Some(_) if is_too_soon && settings.too_soon == TooSoon::Error => {
                Turn::Take(Answer::TooSoon)
            }
            _ => {
                if let Phase::Idle = self.phase {
                    self.phase = Phase::Wanted(now);
                }
                Turn::Wait(self.ticket)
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
    pub fn hand_out(&mut self) {
        self.handed_out = true;
    }

    /// When the next try is due, if one is planned.
    pub fn due(&self, settings: &Settings) -> Option<u64> {
        let wanted = match self.phase {
            _ if !settings.enabled => return None,
            Phase::Idle => self.next_sample(settings),
            Phase::Wanted(since) => Some(since),
            Phase::Priming | Phase::Primed | Phase::Running => Some(0),
        };
        let wanted = wanted.map(|time| time.max(self.rested_at(settings)));
        wanted.into_iter().chain(self.out_of_patience_at(settings)).min()
    }

    /// Notes that a try starts, and says whether it begins afresh, as any but a retry does.
    pub fn start_try(&mut self, settings: &Settings, now: u64) -> bool {
        let rested_at = self.rested_at(settings);
        // Each wake-up is a little late. Behind a timer that ticks once a rest time this would add
        // up until its reads are too soon, so it stops counting once half the grace is used.
        let is_lagging = matches!(self.phase, Phase::Wanted(since) if (GRACE / 2..=GRACE).contains(&rested_at.saturating_sub(since)));
        let forgiven = if is_lagging { nanos(settings.interval_ms / 100) } else { 0 };
        self.rest_from = Some(now.saturating_sub(forgiven).max(rested_at.min(now)));
        self.is_concluded = false;

        let is_retry = matches!(self.phase, Phase::Running);
        let is_first = matches!(self.phase, Phase::Idle | Phase::Wanted(_));
        if is_first {
            self.is_unasked = matches!(self.phase, Phase::Idle) && self.patience_ms.is_some();
            let period = nanos(settings.sample_ms);
            let on_beat =
                self.next_sample(settings).filter(|&due| due <= now && now - due < period / 2);
            self.sampled_at = on_beat.or(Some(now));
        }
        let primes = is_first && self.is_conversion_stale(now);
        self.phase = if primes { Phase::Priming } else { Phase::Running };
        !is_retry
    }

    /// Notes that the sensor was asked this long after the try's start. That time varies, and must
    /// not come out of its rest.
    pub fn put_off_rest(&mut self, delay: u64) {
        self.rest_from = self.rest_from.map(|start| start.saturating_add(delay));
    }

    /// Notes how a try ended, and says whether that counts. A stale conversion does not, damaged
    /// or whole: the measurement goes on after a rest.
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
        self.ticket = Ticket(self.ticket.0.wrapping_add(1));
        self.latest = Some(outcome);
        self.is_concluded = true;
        self.handed_out = false;
        if let Ok(reply) = outcome {
            self.last_good = Some((reply, now));
        }
    }

    /// Drops the measurement in progress. Waiting readers have to ask again.
    pub fn cancel(&mut self) {
        self.phase = Phase::Idle;
    }

    /// Follows a change of settings.
    pub fn adapt(&mut self, old: &Settings, new: &Settings, now: u64) {
        if !new.enabled {
            self.cancel();
        }
        // Sampling answers with the latest measurement, which must not be one from long ago.
        let is_sampling = |settings: &Settings| settings.enabled && settings.sample_ms > 0;
        let is_stale = self.rested_at(old) <= now;
        if is_stale && is_sampling(new) && !is_sampling(old) {
            self.latest = None;
            self.is_concluded = false;
            self.sampled_at = None;
        }
    }
}
