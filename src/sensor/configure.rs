// SPDX-License-Identifier: GPL-2.0

//! A sensor as root sees it. Every change waits for the try in progress.

use super::{
    hardware::Hardware,
    site::{GpioSite, Obstacle},
    Sensor, State,
};
use crate::{
    protocol::{
        family::{self, Model},
        limits::{Flaw, Limits},
        receiver::Receiver,
        settings::{Setting, Settings},
        supply::Supply,
        text::{self, Short},
    },
    sys::time,
};
use kernel::prelude::*;

impl State {
    fn apply(&mut self, settings: Settings, hardware: &Hardware) {
        let now = time::now();
        self.schedule.adapt(&self.settings, &settings, now);
        if settings.enabled != self.settings.enabled && self.power_pin.is_some() {
            self.set_supply(Supply::switched(settings.enabled, now), hardware);
        }
        if !settings.enabled {
            self.watch.restart();
        }
        self.settings = settings;
    }

    /// Also forgets all that was learnt of the sensor.
    fn set_model(&mut self, model: Option<Model>, hardware: &mut Hardware) {
        self.is_model_listed &= model == self.forced;
        (self.forced, self.model) = (model, model);
        self.history.next_try = 0;
        self.wire = None;
        self.schedule.cancel();
        hardware.receiver = Receiver::with_model(model);
    }

    fn set_power_pin(
        &mut self,
        pin: Option<GpioSite>,
        hardware: &mut Hardware,
    ) -> Result<(), Obstacle> {
        if pin != self.power_pin {
            hardware.claim_power(pin)?;
            self.power_pin = pin;
            self.supply = Supply::Fixed;
            if pin.is_some() {
                self.set_supply(Supply::switched(self.settings.enabled, time::now()), hardware);
            }
        }
        Ok(())
    }
}

impl Sensor {
    /// Fails with `EINVAL` for a value that the setting does not allow.
    pub(crate) fn set(&self, setting: Setting, value: &[u8]) -> Result {
        self.change(|state, hardware| {
            if setting == Setting::Model {
                let model = text::trimmed(value).and_then(family::parse_model);
                state.set_model(model.ok_or(EINVAL)?, hardware);
            } else {
                state.apply(state.settings.with(setting, value).ok_or(EINVAL)?, hardware);
            }
            Ok(())
        })
    }

    /// Takes the model from the sensor's entry in a list. One that an earlier list gave is dropped.
    pub(crate) fn follow_entry(&self, given: Option<Option<Model>>) {
        let _retired = self.change(|state, hardware| {
            let model = given.or(state.is_model_listed.then_some(None));
            if let Some(model) = model.filter(|&model| model != state.forced) {
                state.set_model(model, hardware);
            }
            state.is_model_listed = given.flatten().is_some();
            Ok::<_, Error>(())
        });
    }

    pub(crate) fn set_max_age_ms(&self, millis: u32) -> Result {
        self.change(|state, _| {
            state.schedule.set_max_age_ms(millis);
            Ok(())
        })
    }

    pub(crate) fn set_id(&self, id: Short<32>) -> Result {
        self.change(|state, _| {
            state.id = id;
            Ok(())
        })
    }

    /// The inner error is that of `change`, which leaves the limits as they were.
    pub(crate) fn set_limits(
        &self,
        change: &dyn Fn(Limits) -> Result<Limits, Flaw>,
    ) -> Result<Result<(), Flaw>> {
        self.change(|state, _| {
            Ok(change(state.watch.limits()).map(|limits| state.watch.set_limits(limits)))
        })
    }

    pub(crate) fn set_power_pin(&self, pin: Option<GpioSite>) -> Result<(), Obstacle> {
        self.change(|state, hardware| state.set_power_pin(pin, hardware))
    }

    /// Back to the defaults. The rest time still holds, and the counters stay.
    pub(crate) fn reset(&self) -> Result<(), Obstacle> {
        self.change(|state, hardware| {
            state.set_power_pin(None, hardware)?;
            state.set_model(None, hardware);
            state.schedule.set_max_age_ms(0);
            state.watch.set_limits(Limits::default());
            state.id = Short::EMPTY;
            state.apply(Settings::default(), hardware);
            Ok(())
        })
    }

    fn change<T, E: From<Error>>(
        &self,
        change: impl FnOnce(&mut State, &mut Hardware) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut hardware = self.hardware.lock();
        let outcome = change(&mut self.state.lock(), hardware.as_deref_mut().ok_or(ENODEV)?)?;
        self.follow_change();
        Ok(outcome)
    }

    #[inline(never)] // It has many callers, and none in a hurry.
    fn follow_change(&self) {
        let mut state = self.state.lock();
        let patience_ms = state.watch.patience_ms();
        state.schedule.set_patience_ms(patience_ms);
        drop(state);
        self.wake_readers();
        self.announce_alarms();
        self.worker.ring();
    }
}
