// SPDX-License-Identifier: GPL-2.0

//! The worker's side of a sensor: making a try, and recording how it ended.

use super::{hardware::Hardware, stats::Counter, wire::Scratch, Sensor, State};
use crate::{
    protocol::{receiver::Outcome, supply::Supply, trace::Plan},
    sys::time,
};

impl State {
    /// When the worker is needed next.
    pub(super) fn due(&self) -> Option<u64> {
        self.supply.due(self.schedule.due(&self.settings)).filter(|_| !self.is_removed)
    }

    pub(super) fn set_supply(&mut self, supply: Supply, hardware: &Hardware) {
        if supply.is_on() != self.supply.is_on() {
            hardware.set_power(supply.is_on());
        }
        self.supply = supply;
    }

    /// Starts a try if one is due. If the power is due to come back instead, switches it on.
    fn start_try(&mut self, hardware: &Hardware) -> Option<Plan> {
        let now = time::now();
        if self.due().is_none_or(|due| due > now) {
            return None;
        }
        if !self.supply.is_on() {
            self.set_supply(Supply::switched(true, now), hardware);
            return None;
        }
        Some(Plan {
            time_ns: now,
            retries: self.schedule.start_try(&self.settings, now).then_some(self.settings.retries),
            times_rises: core::mem::take(&mut self.wants_rises),
        })
    }

    fn finish(&mut self, outcome: Outcome, hardware: &Hardware) {
        let now = time::now();
        self.schedule.finish(outcome, now);
        self.alarms.observe(outcome.ok().and(self.last_reading()), &self.settings, now);
        self.schedule.set_max_period_ms(self.alarms.max_period_ms());
        self.set_supply(self.supply.after(&outcome, now), hardware);
        if !self.supply.is_on() {
            self.stats.increment(Counter::PowerCycles);
        }
    }
}

impl Sensor {
    /// Returns for how many microseconds the sensor may go on sending after its frame.
    pub(super) fn run_due_try(&self, scratch: &mut Scratch<'_>) -> u32 {
        let mut hardware = self.hardware.lock();
        let Some(hardware) = hardware.as_deref_mut() else {
            return 0;
        };
        let Some(plan) = self.state.lock().start_try(hardware) else {
            return 0;
        };

        (scratch.trace.asked_as, scratch.trace.pulse_us) = (None, 0);
        scratch.trace.capture.restart(0);
        hardware.receiver.prepare(plan);
        let outcome = hardware.measure(scratch);
        scratch.trace.plan = plan;

        let mut state = self.state.lock();
        state.schedule.delay_rest(scratch.pulsed_at.unwrap_or(0).saturating_sub(plan.time_ns));
        state.stats.record(outcome, scratch.trace);
        state.model_in_use = hardware.receiver.model();
        // The decoder drops its estimates when reads keep failing, which is when users want them.
        state.wire = hardware.receiver.wire().or(state.wire);
        if state.schedule.end_try(&outcome) && !hardware.receiver.take_retry(&outcome) {
            state.finish(outcome, hardware);
            drop(state);
            self.wake_readers();
            self.notify_subscribers();
        }
        hardware.receiver.trailer_us()
    }
}
