// SPDX-License-Identifier: GPL-2.0

//! A sensor as the worker sees it.

use super::{hardware::Hardware, history::Counter, wire::Bench, Sensor, State};
use crate::{
    protocol::{receiver::Outcome, supply::Supply, trace::Plan},
    sys::time,
};

impl State {
    /// When the worker is needed next.
    pub(super) fn due(&self) -> Option<u64> {
        self.supply.due(self.schedule.due(&self.settings)).filter(|_| !self.is_retired)
    }

    pub(super) fn set_supply(&mut self, supply: Supply, hardware: &Hardware) {
        if supply.is_on() != self.supply.is_on() {
            hardware.set_power(supply.is_on());
        }
        self.supply = supply;
    }

    /// Plans the try that is to be made now, if one is, and notes its start.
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
        self.watch.observe(outcome.ok().map(|reply| self.settings.calibrate(reply.reading)));
        self.schedule.set_patience_ms(self.watch.patience_ms());
        self.set_supply(self.supply.after(&outcome, now), hardware);
        if !self.supply.is_on() {
            self.history.bump(Counter::PowerCycles);
        }
    }
}

impl Sensor {
    /// Does what is due. Returns how many microseconds the sensor may go on talking.
    pub(super) fn serve(&self, bench: &mut Bench<'_>) -> u32 {
        let mut hardware = self.hardware.lock();
        let Some(hardware) = hardware.as_deref_mut() else {
            return 0;
        };
        let Some(plan) = self.state.lock().start_try(hardware) else {
            return 0;
        };

        (bench.trace.asked_as, bench.trace.pulse_us) = (None, 0);
        bench.trace.capture.restart(0);
        hardware.receiver.prepare(plan);
        let outcome = hardware.measure(bench);
        bench.trace.plan = plan;

        let mut state = self.state.lock();
        state.schedule.put_off_rest(bench.pulsed_at.unwrap_or(0).saturating_sub(plan.time_ns));
        state.history.record(outcome, bench.trace);
        state.model = hardware.receiver.model();
        // The decoder gives up what it knows when reads keep failing, which is when users ask.
        state.wire = hardware.receiver.wire().or(state.wire);
        if state.schedule.end_try(&outcome) && !hardware.receiver.take_retry(&outcome) {
            state.finish(outcome, hardware);
            drop(state);
            self.wake_readers();
            self.announce_alarms();
        }
        hardware.receiver.trailer_us()
    }
}
