// SPDX-License-Identifier: GPL-2.0

//! hwmon's files for limits and alarms.
//!
//! Their values are in thousandths, and they cannot be empty: an end of the scale stands for no
//! limit. By hwmon's convention, a value that is written is rounded and clamped, not refused.

use crate::{
    protocol::{
        alarm::{Alarm, Status},
        limits::{Quantity, Side},
        settings::{Setting, SettingError, Settings, HYSTERESIS},
        text::{self, Quoted},
    },
    sensor::{configure::ConfigError, Sensor, State},
    sys::{device::Device, log},
};
use kernel::prelude::*;

pub(super) struct LimitFile {
    pub(super) name: &'static str,
    quantity: Quantity,
    role: Role,
}

#[derive(Clone, Copy)]
enum Role {
    Limit(Side),
    /// The value at which the alarm is cleared.
    Hyst(Side),
    Raised(Side),
    Fault,
}

impl LimitFile {
    pub(super) const ALL: &[Self] = &{
        use {Quantity::*, Role::*, Side::*};
        const fn file(name: &'static str, quantity: Quantity, role: Role) -> LimitFile {
            LimitFile { name, quantity, role }
        }
        [
            file("temp1_min", Temperature, Limit(Min)),
            file("temp1_max", Temperature, Limit(Max)),
            file("temp1_min_hyst", Temperature, Hyst(Min)),
            file("temp1_max_hyst", Temperature, Hyst(Max)),
            file("temp1_min_alarm", Temperature, Raised(Min)),
            file("temp1_max_alarm", Temperature, Raised(Max)),
            file("temp1_fault", Temperature, Fault),
            file("humidity1_min", Humidity, Limit(Min)),
            file("humidity1_max", Humidity, Limit(Max)),
            file("humidity1_min_hyst", Humidity, Hyst(Min)),
            file("humidity1_max_hyst", Humidity, Hyst(Max)),
            file("humidity1_min_alarm", Humidity, Raised(Min)),
            file("humidity1_max_alarm", Humidity, Raised(Max)),
            file("humidity1_fault", Humidity, Fault),
        ]
    };

    /// The alarm that it shows. The other files can be written.
    pub(super) fn alarm(&self) -> Option<Alarm> {
        match self.role {
            Role::Limit(_) | Role::Hyst(_) => None,
            Role::Raised(side) => Some(Alarm::Beyond(self.quantity, side)),
            Role::Fault => Some(Alarm::Fault),
        }
    }

    pub(super) fn value(&self, state: &State) -> i32 {
        let band = state.settings.band(self.quantity);
        let (side, tenths) = match self.role {
            Role::Limit(side) => (side, band.limit(side)),
            Role::Hyst(side) => (side, band.clears_at(side)),
            Role::Raised(_) | Role::Fault => {
                let status = self.alarm().map(|alarm| state.alarms.get(alarm).status);
                return (status == Some(Status::Raised)).into();
            }
        };
        i32::from(tenths.unwrap_or(self.quantity.scale_end(side))) * 100
    }

    pub(super) fn store(&self, sensor: &Sensor, device: &Device, value: &[u8]) -> Result {
        let (Role::Limit(side) | Role::Hyst(side)) = self.role else { return Err(EACCES) };
        let thousandths = text::trimmed(value).and_then(text::parse_i32).ok_or(EINVAL)?;
        let tenths = self.quantity.clamp((thousandths / 50 + thousandths.signum()) / 2);
        let outcome = sensor.update(&|settings| self.edit(side, tenths, settings));
        if let Err(ConfigError::Value(_)) = outcome {
            log::error(format_args!(
                "{}: {}: {} needs {} to be set first",
                device.name(),
                self.name,
                Quoted(value.trim_ascii()),
                Setting::limit(self.quantity, side).name()
            ));
        }
        Ok(outcome?)
    }

    /// Fails only for the hysteresis of a limit that is not set.
    fn edit(&self, side: Side, tenths: i16, settings: &mut Settings) -> Result<(), SettingError> {
        let mut band = settings.band(self.quantity);
        let value = Some(tenths).filter(|&it| it != self.quantity.scale_end(side));
        if let Role::Limit(_) = self.role {
            band.move_limit(side, value);
        } else if value != band.clears_at(side) {
            // Only then, so that writing back what was read changes nothing.
            let distance = side.excess(band.limit(side).ok_or(SettingError::Invalid)?, tenths);
            band.hysteresis = distance.max(HYSTERESIS.0.into()).min(HYSTERESIS.1.into()) as i16;
        }
        settings.set_band(band);
        Ok(())
    }
}
