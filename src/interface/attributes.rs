// SPDX-License-Identifier: GPL-2.0

//! The files in `/sys/class/dht/dhtN/`. The table of settings decides which can be written.

use super::{
    reports::{self, Report, REPORTS},
    slot::Slot,
    wire::WireFile,
};
use crate::{
    protocol::{
        family::model_name,
        list::{BadWord, EntryError},
        settings::{Setting, SettingError, SWITCH},
        text::{self, Quoted, Tenths},
        value::Syntax,
    },
    sensor::{
        configure::ConfigError,
        location::{ClaimError, Location},
        stats::Counter,
        Sensor, State,
    },
    sys::{
        device::Device,
        error, log,
        sysfs::{Access, Attribute, Group},
        text::Writer,
    },
};
use core::fmt::{Display, Write};
use kernel::error::{code::*, Error, Result};

#[derive(Clone, Copy)]
pub(crate) enum SensorFile {
    Setting(Setting),
    Reset,
    Report(&'static Report),
    Counter(Counter),
    Wire(WireFile),
}

impl SensorFile {
    #[inline(never)] // Keeps its locals off the stack while the first list is claimed.
    pub(super) fn groups() -> Result<[Group<Self>; 3]> {
        let mut groups = [Group::builder(), Group::builder(), Group::builder()];
        let [own, stats, wire] = &mut groups;
        Setting::ALL.iter().try_for_each(|&it| own.add(Self::Setting(it)))?;
        own.add(Self::Reset)?;
        REPORTS.iter().try_for_each(|it| own.add(Self::Report(it)))?;
        Counter::all().try_for_each(|it| stats.add(Self::Counter(it)))?;
        WireFile::ALL.iter().try_for_each(|&it| wire.add(Self::Wire(it)))?;
        let [own, stats, wire] = groups;
        Ok([own.build(None)?, stats.build(Some(c"stats"))?, wire.build(Some(c"wire"))?])
    }

    fn show_value(self, sensor: &Sensor, state: &State, out: &mut dyn Write) -> Result {
        match self {
            Self::Setting(Setting::Model) => Ok(out.write_str(model_name(state.model_in_use))?),
            Self::Setting(setting) => Ok(state.settings.show(setting, out)?),
            Self::Reset => Err(EACCES),
            Self::Report(Report(_, show)) => show(sensor, state, out),
            Self::Counter(counter) => reports::show_number(state.stats.count(counter), out),
            Self::Wire(file) => {
                reports::show_number(file.value(state).ok_or_else(error::no_data)?, out)
            }
        }
    }
}

impl Attribute for SensorFile {
    type Owner = Slot;

    fn name(self) -> &'static str {
        match self {
            Self::Setting(setting) => setting.name(),
            Self::Reset => "reset",
            Self::Report(Report(name, _)) => name,
            Self::Counter(counter) => counter.name(),
            Self::Wire(file) => file.name(),
        }
    }

    fn access(self) -> Access {
        match self {
            Self::Setting(_) => Access::ReadWrite,
            Self::Reset => Access::Write,
            Self::Report(_) | Self::Counter(_) | Self::Wire(_) => Access::Read,
        }
    }

    fn show(self, slot: &Slot, out: &mut Writer<'_>) -> Result {
        let sensor = slot.sensor();
        if matches!(self, Self::Wire(WireFile::RiseUs)) {
            sensor.time_rises();
        }
        sensor.with_state(|state| self.show_value(&sensor, state, out))?;
        Ok(out.write_char('\n')?)
    }

    fn store(self, slot: &Slot, device: &Device, value: &[u8]) -> Result {
        let sensor = slot.sensor();
        if sensor.location == Location::Placeholder {
            log_refusal(device, self.name(), &"the entry is none");
            return Err(ENODEV);
        }
        match self {
            Self::Setting(setting) => store_setting(&sensor, device, setting, value),
            Self::Reset => store_reset(&sensor, device, value),
            Self::Report(_) | Self::Counter(_) | Self::Wire(_) => Err(EACCES),
        }
    }
}

/// Changes a setting, or logs why not.
pub(super) fn store_setting(
    sensor: &Sensor,
    device: &Device,
    setting: Setting,
    value: &[u8],
) -> Result {
    let Err(error) = sensor.set(setting, value) else { return Ok(()) };
    let (file, written) = (setting.name(), value.trim_ascii());
    match error {
        ConfigError::Value(SettingError::Invalid) => {
            log_invalid(device, file, value, setting.allowed())
        }
        ConfigError::Value(SettingError::Crosses(other, tenths)) => log_refusal(
            device,
            file,
            &format_args!(
                "{} would put the minimum above the maximum; {} is {}",
                Quoted(written),
                other.name(),
                Tenths(tenths.into())
            ),
        ),
        ConfigError::PowerPin(error) => log_refusal(device, file, &BadWord(written, error)),
        ConfigError::Removed => log_refusal(device, file, &ClaimError::Kernel(ENODEV)),
    }
    // A power pin that does not exist is a bad value like any other.
    let is_no_pin =
        matches!(error, ConfigError::PowerPin(ClaimError::Entry(EntryError::NoSuchPin)));
    Err(if is_no_pin { EINVAL } else { Error::from(error) })
}

fn store_reset(sensor: &Sensor, device: &Device, value: &[u8]) -> Result {
    let word = text::trimmed(value).unwrap_or_default();
    let named = Setting::ALL.iter().find(|setting| text::is_one_of(word, &[setting.name()]));
    let all = (SWITCH.parse(word) == Some(true)).then_some(Setting::ALL);
    let Some(settings) = named.map(core::slice::from_ref).or(all) else {
        log_invalid(device, "reset", value, &"1, or the name of a setting");
        return Err(EINVAL);
    };
    Ok(sensor.reset(settings)?)
}

fn log_invalid(device: &Device, file: &str, value: &[u8], allowed: &dyn Display) {
    let cause = if text::trimmed(value).is_some() { "is not valid" } else { "is not UTF-8" };
    let written = Quoted(value.trim_ascii());
    log_refusal(device, file, &format_args!("{written} {cause}; allowed: {allowed}"));
}

#[inline(never)] // For a smaller module.
pub(super) fn log_refusal(device: &Device, file: &str, why: &dyn Display) {
    log::error(format_args!("{}: {file}: {why}", device.name()));
}
