// SPDX-License-Identifier: GPL-2.0

//! When a sensor is measured, and which measurement a reader gets. Times are in nanoseconds.

pub use crate::driver::schedule::{nanos, Reader, Sequence as Ticket};

use crate::{
    driver::{self, schedule::Response},
    line::Answer,
    receiver::{Outcome, Reply},
    settings::Settings,
};

/// What a reader is to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// Take this answer.
    Take(Answer),
    /// Ask again with this ticket when something has changed.
    Wait(Ticket),
}

/// One sensor's measurements, past and planned.
#[derive(Default)]
pub struct Schedule {
    inner: driver::schedule::Schedule,
    max_age_ms: u32,
}

impl Schedule {
    /// Changes with each measurement that ends.
    pub fn ticket(&self) -> Ticket {
        self.inner.sequence()
    }

    /// The latest good frame, and when it came.
    pub fn last_good(&self) -> Option<(Reply, u64)> {
        self.inner.last_good()
    }

    /// The age beyond which the sensor's conversion is thrown away; 0 for none.
    pub fn max_age_ms(&self) -> u32 {
        self.max_age_ms
    }

    /// Sets that age, from the next measurement on.
    pub fn set_max_age_ms(&mut self, millis: u32) {
        self.max_age_ms = millis;
    }

    /// Has the sensor measured at least this often.
    pub fn set_patience_ms(&mut self, millis: Option<u32>) {
        self.inner.set_max_period_ms(millis);
    }

    /// Answers a reader, or plans the measurement that will. `waited` is from an earlier turn.
    pub fn request(
        &mut self,
        reader: Reader,
        waited: Option<Ticket>,
        settings: &Settings,
        now: u64,
    ) -> Turn {
        match self.inner.request(reader, waited, &self.complete(settings), now) {
            Response::Ready(answer) => Turn::Take(answer),
            Response::Wait(ticket) => Turn::Wait(ticket),
        }
    }

    /// Notes that the device has given the latest measurement to a reader.
    pub fn hand_out(&mut self) {
        self.inner.mark_delivered();
    }

    /// When the next try is due, if one is planned.
    pub fn due(&self, settings: &Settings) -> Option<u64> {
        self.inner.due(&self.complete(settings))
    }

    /// Notes that a try starts, and returns `false` if it is a retry.
    pub fn start_try(&mut self, settings: &Settings, now: u64) -> bool {
        self.inner.start_try(&self.complete(settings), now)
    }

    /// Counts the rest from this long after the try's start.
    pub fn put_off_rest(&mut self, delay: u64) {
        self.inner.delay_rest(delay);
    }

    /// Notes how a try ended, and returns `false` if its reply is too old to count.
    pub fn end_try(&mut self, outcome: &Outcome) -> bool {
        self.inner.end_try(outcome)
    }

    /// Ends the measurement.
    pub fn finish(&mut self, outcome: Outcome, now: u64) {
        self.inner.finish(outcome, now);
    }

    /// Drops the measurement in progress. Waiting readers have to ask again.
    pub fn cancel(&mut self) {
        self.inner.cancel();
    }

    /// Follows a change of settings.
    pub fn adapt(&mut self, old: &Settings, new: &Settings, now: u64) {
        self.inner.settings_changed(&self.complete(old), &self.complete(new), now);
    }

    fn complete(&self, settings: &Settings) -> driver::settings::Settings {
        driver::settings::Settings { max_age_ms: self.max_age_ms, ..settings.in_driver() }
    }
}
