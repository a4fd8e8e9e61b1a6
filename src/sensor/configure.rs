// SPDX-License-Identifier: GPL-2.0

//! Changing a sensor's settings. Every change waits for the try in progress.

use super::{
    hardware::Hardware,
    location::{ClaimError, GpioLocation},
    Sensor, State,
};
use crate::{
    protocol::{
        family::Model,
        list::PinSpec,
        receiver::Receiver,
        settings::{Setting, SettingError, Settings},
        supply::Supply,
        value::PinName,
    },
    sys::{text::Formatted, time},
};
use kernel::prelude::*;

/// Why the settings have stayed as they were.
#[derive(Clone, Copy)]
pub(crate) enum ConfigError {
    Value(SettingError),
    PowerPin(ClaimError),
    Removed,
}

impl From<ConfigError> for Error {
    fn from(error: ConfigError) -> Self {
        match error {
            ConfigError::Value(_) => EINVAL,
            ConfigError::PowerPin(error) => error.into(),
            ConfigError::Removed => ENODEV,
        }
    }
}

/// Changes a copy of the settings.
type Edit<'a> = dyn Fn(&mut Settings) -> Result<(), SettingError> + 'a;

impl State {
    /// Most settings are simply read where they are needed. The others take effect here.
    fn apply(&mut self, edit: &Edit<'_>, hardware: &mut Hardware) -> Result<(), ConfigError> {
        let mut new = self.settings;
        edit(&mut new).map_err(ConfigError::Value)?;
        // First, since nothing else can fail.
        if new.power_gpio != self.settings.power_gpio {
            let pin = PinSpec::parse(new.power_gpio.as_str()).map(GpioLocation::find).transpose();
            let pin = pin.map_err(|error| ConfigError::PowerPin(error.into()))?;
            self.set_power_pin(pin, hardware)?;
            new.power_gpio = self.settings.power_gpio;
        }
        let now = time::now();
        if new.enabled != self.settings.enabled && self.supply != Supply::Fixed {
            self.set_supply(Supply::switched(new.enabled, now), hardware);
        }
        self.schedule.settings_changed(&self.settings, &new, now);
        self.alarms.settings_changed(&self.settings, &new);
        self.schedule.set_max_period_ms(self.alarms.max_period_ms());
        self.is_model_listed &= new.model == self.settings.model;
        self.settings = new;
        Ok(())
    }

    /// Forgets all that was learnt of the sensor, a detected model included.
    #[inline(never)] // Keeps the receiver off the stack while a power pin is claimed.
    fn restart_receiver(&mut self, hardware: &mut Hardware) {
        self.model_in_use = self.settings.model;
        self.stats.next_try = 0;
        self.wire = None;
        self.schedule.cancel();
        hardware.receiver = Receiver::with_model(self.settings.model);
    }

    fn set_power_pin(
        &mut self,
        pin: Option<GpioLocation>,
        hardware: &mut Hardware,
    ) -> Result<(), ConfigError> {
        if pin.as_ref() == hardware.power_pin() {
            return Ok(());
        }
        hardware.claim_power(pin).map_err(ConfigError::PowerPin)?;
        (self.supply, self.settings.power_gpio) = (Supply::Fixed, PinName::EMPTY);
        if let Some(pin) = pin {
            let name = Formatted::<{ PinName::CAPACITY + 1 }>::new(format_args!("{pin}"));
            self.settings.power_gpio = PinName::new(name.as_str()).unwrap_or(PinName::EMPTY);
            self.set_supply(Supply::switched(self.settings.enabled, time::now()), hardware);
        }
        Ok(())
    }
}

impl Sensor {
    /// Changes one setting to what a user wrote.
    pub(crate) fn set(&self, setting: Setting, value: &[u8]) -> Result<(), ConfigError> {
        self.edit(setting == Setting::Model, &|settings| settings.set(setting, value))
    }

    /// Returns these settings to their defaults. The rest time still holds, and the counters stay.
    pub(crate) fn reset(&self, which: &[Setting]) -> Result<(), ConfigError> {
        self.edit(which.contains(&Setting::Model), &|settings| {
            which.iter().for_each(|&setting| settings.reset(setting));
            Ok(())
        })
    }

    /// Changes any settings but the model.
    pub(crate) fn update(&self, edit: &Edit<'_>) -> Result<(), ConfigError> {
        self.edit(false, edit)
    }

    /// For a pin that needs no name to be found, as in the device tree.
    pub(crate) fn set_power_pin(&self, pin: Option<GpioLocation>) -> Result<(), ConfigError> {
        self.configure(&|state, hardware| state.set_power_pin(pin, hardware))
    }

    /// Takes the model from the sensor's entry in a list: `None` if the entry has no colon. A model
    /// that an earlier list gave is dropped then.
    pub(crate) fn set_listed_model(&self, listed: Option<Option<Model>>) {
        // This fails only for the placeholder, which has no model.
        let _ = self.configure(&|state, hardware| {
            let model = listed.or(state.is_model_listed.then_some(None));
            if let Some(model) = model.filter(|&model| model != state.settings.model) {
                state.settings.model = model;
                state.restart_receiver(hardware);
            }
            state.is_model_listed = listed.flatten().is_some();
            Ok(())
        });
    }

    /// Any write to the model restarts the receiver, even of the value that it has.
    fn edit(&self, writes_model: bool, edit: &Edit<'_>) -> Result<(), ConfigError> {
        self.configure(&|state, hardware| {
            state.apply(edit, hardware)?;
            if writes_model {
                state.restart_receiver(hardware);
            }
            Ok(())
        })
    }

    /// Runs `change` under both locks, and wakes all whom it may concern.
    fn configure(
        &self,
        change: &dyn Fn(&mut State, &mut Hardware) -> Result<(), ConfigError>,
    ) -> Result<(), ConfigError> {
        let mut hardware = self.hardware.lock();
        change(&mut self.state.lock(), hardware.as_deref_mut().ok_or(ConfigError::Removed)?)?;
        self.wake_readers();
        self.notify_subscribers();
        self.worker.signal();
        Ok(())
    }
}
