// SPDX-License-Identifier: GPL-2.0

//! The files in `/sys/class/dht/dhtN/`.

use super::{alarms, slot::Slot, wire::WireFile};
use crate::{
    protocol::{
        cause::Cause,
        family::model_name,
        limits::{self, Limit, Limits},
        list::{self, Pin, Reason, Refusal},
        settings::{self, Setting, Settings},
        text::{self, Quoted},
    },
    sensor::{
        history::Counter,
        site::{GpioSite, Obstacle, Site},
        Sensor, State,
    },
    sys::{
        device::Device,
        error, log,
        sysfs::{Access, Attribute, Group},
        text::{Name, Writer},
        time,
    },
};
use core::fmt::{self, Write};
use kernel::error::{code::*, Error, Result};

#[derive(Clone, Copy)]
pub(crate) enum SensorFile {
    Setting(Setting),
    Limit(Limit),
    Id,
    MaxAgeMs,
    PowerGpio,
    Reset,
    Changed,
    Alarms,
    Gpio,
    AgeMs,
    Raw,
    LastError,
    LastErrorEdges,
    Failures,
    Measurements,
    Counter(Counter),
    Wire(WireFile),
}

impl SensorFile {
    /// The files that can be both read and written.
    const SETTINGS: &[Self] = &{
        let mut files = [Self::Id; Setting::ALL.len() + 3 + Limit::ALL.len()];
        let mut index = 0;
        while index < files.len() {
            files[index] = match index.checked_sub(Setting::ALL.len()) {
                None => Self::Setting(Setting::ALL[index]),
                Some(0) => Self::MaxAgeMs,
                Some(1) => Self::PowerGpio,
                Some(2) => Self::Id,
                Some(further) => Self::Limit(Limit::ALL[further - 3]),
            };
            index += 1;
        }
        files
    };

    pub(super) fn groups() -> Result<[Group<Self>; 3]> {
        let others = [
            Self::Reset,
            Self::Changed,
            Self::Alarms,
            Self::Gpio,
            Self::AgeMs,
            Self::Raw,
            Self::LastError,
            Self::LastErrorEdges,
            Self::Failures,
            Self::Measurements,
        ];
        Ok([
            Group::new(None, &mut Self::SETTINGS.iter().chain(&others).copied())?,
            Group::new(Some(c"stats"), &mut Counter::all().map(Self::Counter))?,
            Group::new(Some(c"wire"), &mut WireFile::ALL.into_iter().map(Self::Wire))?,
        ])
    }

    /// The text that puts a setting back to its default.
    fn default_text(self) -> Name {
        match self {
            Self::Setting(setting) => Name::new(format_args!("{}", DefaultOf(setting))),
            Self::Limit(limit) => match Limits::default().get(limit) {
                Some(tenths) => Name::new(format_args!("{}", text::Tenths(tenths.into()))),
                None => Name::new(format_args!("")),
            },
            Self::MaxAgeMs => Name::new(format_args!("0")),
            _ => Name::new(format_args!("")),
        }
    }

    fn is_changed(self, state: &State) -> bool {
        match self {
            // A listed one belongs to the list.
            Self::Setting(Setting::Model) => state.forced.is_some() && !state.is_model_listed,
            Self::Limit(limit) => state.watch.limits().get(limit) != Limits::default().get(limit),
            Self::Id => !state.id.as_str().is_empty(),
            Self::Setting(setting) => {
                state.settings.with(setting, self.default_text().as_bytes()) != Some(state.settings)
            }
            Self::MaxAgeMs => state.schedule.max_age_ms() > 0,
            Self::PowerGpio => state.power_pin.is_some(),
            _ => false,
        }
    }

    fn write_value(self, sensor: &Sensor, state: &State, out: &mut Writer<'_>) -> Result {
        let last_good = || state.schedule.last_good().ok_or_else(error::no_data);
        Ok(match self {
            Self::Setting(Setting::Model) => out.write_str(model_name(state.model)),
            Self::Setting(setting) => state.settings.show(setting, out),
            Self::Limit(limit) => state.watch.limits().show(limit, out),
            Self::Id => out.write_str(state.id.as_str()),
            Self::Alarms => write!(out, "{}", state.watch.alarms()),
            Self::MaxAgeMs => write!(out, "{}", state.schedule.max_age_ms()),
            Self::PowerGpio => state.power_pin.map_or(Ok(()), |pin| write!(out, "{pin}")),
            Self::Reset => Ok(()),
            Self::Changed => {
                let mut gap = "";
                for file in Self::SETTINGS.iter().filter(|file| file.is_changed(state)) {
                    write!(out, "{gap}{}", file.name())?;
                    gap = " ";
                }
                Ok(())
            }
            Self::Gpio => write!(out, "{}", sensor.site),
            Self::AgeMs => {
                let age = time::to_millis(time::now().saturating_sub(last_good()?.1));
                write!(out, "{}", u32::try_from(age).unwrap_or(u32::MAX))
            }
            Self::Raw => write!(out, "{}", last_good()?.0.frame),
            Self::LastError => {
                out.write_str(state.history.last_error().map_or("none", Cause::name))
            }
            Self::LastErrorEdges => {
                write!(out, "{}", state.history.last_failure.capture.edges_ns().len() as u32)
            }
            Self::Failures => write!(out, "{}", u32::from(state.watch.failures())),
            Self::Measurements => write!(out, "{}", state.schedule.ticket().0),
            Self::Counter(counter) => write!(out, "{}", state.history.count(counter)),
            Self::Wire(file) => write!(out, "{}", file.value(state).ok_or_else(error::no_data)?),
        }?)
    }

    fn change(self, sensor: &Sensor, device: &Device, value: &[u8]) -> Result {
        let text = text::trimmed(value);
        let refuse = |allowed| refuse_value(device, self.name(), value, allowed);
        match self {
            Self::Setting(setting) => set(sensor, device, setting, value)?,
            Self::Limit(limit) => alarms::set_limit(
                (sensor, device),
                limit,
                &|_| limits::parse(value),
                (self.name(), value),
            )?,
            Self::Id => sensor
                .set_id(text.and_then(settings::parse_id).ok_or_else(|| refuse(settings::IDS))?)?,
            Self::MaxAgeMs => {
                let millis = text.and_then(settings::parse_duration);
                sensor.set_max_age_ms(millis.ok_or_else(|| refuse(settings::DURATIONS))?)?;
            }
            Self::PowerGpio => {
                let pin = text.and_then(parse_power_pin).ok_or_else(|| refuse(POWER_PINS))?;
                set_power_pin(sensor, pin).map_err(|obstacle| {
                    log::error(format_args!(
                        "{}: power_gpio: {}",
                        device.name(),
                        Refusal(value.trim_ascii(), obstacle)
                    ));
                    power_pin_error(obstacle)
                })?;
            }
            Self::Reset if text.and_then(settings::parse_switch) == Some(true) => sensor.reset()?,
            _ => return Err(refuse("1, or the name of a setting")),
        }
        if matches!(self, Self::Setting(Setting::Label) | Self::Reset) {
            // udev makes a link of the label.
            device.announce_child();
        }
        Ok(())
    }
}

struct DefaultOf(Setting);

impl fmt::Display for DefaultOf {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Settings::default().show(self.0, out)
    }
}

impl Attribute for SensorFile {
    type Owner = Slot;

    fn name(self) -> &'static str {
        match self {
            Self::Setting(setting) => setting.name(),
            Self::Limit(limit) => limit.name(),
            Self::Id => "id",
            Self::Alarms => "alarms",
            Self::MaxAgeMs => "max_age_ms",
            Self::PowerGpio => "power_gpio",
            Self::Reset => "reset",
            Self::Changed => "changed",
            Self::Gpio => "gpio",
            Self::AgeMs => "age_ms",
            Self::Raw => "raw",
            Self::LastError => "last_error",
            Self::LastErrorEdges => "last_error_edges",
            Self::Failures => "failures",
            Self::Measurements => "measurements",
            Self::Counter(counter) => counter.name(),
            Self::Wire(file) => file.name(),
        }
    }

    fn access(self) -> Access {
        match self {
            Self::Setting(_) | Self::Limit(_) | Self::Id | Self::MaxAgeMs | Self::PowerGpio => {
                Access::ReadWrite
            }
            Self::Reset => Access::Write,
            _ => Access::Read,
        }
    }

    fn show(self, slot: &Slot, out: &mut Writer<'_>) -> Result {
        let sensor = slot.sensor();
        if matches!(self, Self::Wire(WireFile::RiseUs)) {
            sensor.time_rises();
        }
        sensor.inspect(|state| self.write_value(&sensor, state, out))?;
        Ok(out.write_char('\n')?)
    }

    fn store(self, slot: &Slot, device: &Device, value: &[u8]) -> Result {
        let sensor = slot.sensor();
        if sensor.site == Site::Nowhere {
            log::error(format_args!("{}: {}: the entry is none", device.name(), self.name()));
            return Err(ENODEV);
        }
        let name = text::trimmed(value).unwrap_or_default();
        let is_named = |file: &&Self| name.eq_ignore_ascii_case(file.name());
        match Self::SETTINGS.iter().find(is_named).filter(|_| matches!(self, Self::Reset)) {
            Some(file) => file.change(&sensor, device, file.default_text().as_bytes()),
            None => self.change(&sensor, device, value),
        }
    }
}

/// Changes a setting, or logs what it allows.
pub(super) fn set(sensor: &Sensor, device: &Device, setting: Setting, value: &[u8]) -> Result {
    sensor.set(setting, value).map_err(|error| match error {
        _ if error == EINVAL => refuse_value(device, setting.name(), value, setting.allowed()),
        _ => error,
    })
}

fn refuse_value(device: &Device, file: &str, value: &[u8], allowed: &str) -> Error {
    let cause = if text::trimmed(value).is_some() { "is not valid" } else { "is not UTF-8" };
    log::error(format_args!(
        "{}: {file}: {} {cause}; allowed: {allowed}",
        device.name(),
        Quoted(value.trim_ascii())
    ));
    EINVAL
}

const POWER_PINS: &str = "a pin such as 27, GPIO27 or LABEL/5, or nothing";

fn parse_power_pin(text: &str) -> Option<Option<Pin<'_>>> {
    if text.is_empty() || text.eq_ignore_ascii_case(list::NONE) {
        return Some(None);
    }
    Pin::parse(text).map(Some)
}

fn set_power_pin(sensor: &Sensor, pin: Option<Pin<'_>>) -> Result<(), Obstacle> {
    sensor.set_power_pin(pin.map(GpioSite::find).transpose()?)
}

/// A pin that does not exist is a bad value like any other.
fn power_pin_error(obstacle: Obstacle) -> Error {
    match obstacle {
        Obstacle::Refused(Reason::NoSuchPin) => EINVAL,
        _ => obstacle.into(),
    }
}
