// SPDX-License-Identifier: GPL-2.0

//! A sensor in hwmon and IIO, which this driver calls its monitors.

use super::hwmon_limits::LimitFile;
use crate::{
    protocol::{
        cause::Cause, frame::Reading, line::Answer, schedule::Reader, settings::INTERVAL_MS,
    },
    sensor::{read::ReaderState, subscribers::SubscriberKind, Sensor},
    sys::{
        device::Device,
        error,
        hwmon::{self, Hygrometer},
        iio,
        sysfs::{Access, Attribute, Group},
        text::Writer,
    },
};
use core::fmt::{self, Write};
use kernel::{prelude::*, sync::Arc};

/// The attribute groups, which the monitors of all sensors share.
pub(super) struct MonitorGroups {
    hwmon: Arc<Group<MonitorFile>>,
    iio: Arc<iio::Info<MonitorFile>>,
}

impl MonitorGroups {
    pub(super) fn new() -> Result<Self> {
        use MonitorFile::*;
        let (mut hwmon, mut iio) = (Group::builder(), Group::builder());
        let inputs = [Temperature, TemperatureLabel, Humidity, HumidityLabel];
        inputs.iter().try_for_each(|&file| hwmon.add(file))?;
        LimitFile::ALL.iter().try_for_each(|file| hwmon.add(Limit(file)))?;
        iio.add(IioLabel)?;
        let (hwmon, iio) = (hwmon.build(None)?, iio::Info::new(iio.build(None)?));
        Ok(Self { hwmon: Arc::new(hwmon, GFP_KERNEL)?, iio: Arc::new(iio, GFP_KERNEL)? })
    }
}

pub(super) struct Monitors {
    _hwmon: hwmon::Registration<MonitorFile>,
    _iio: Option<iio::Registration<MonitorFile>>,
}

impl Monitors {
    pub(super) fn new(
        sensor: &Arc<Sensor>,
        parent: &Device,
        groups: &MonitorGroups,
    ) -> Result<Self> {
        let hwmon = hwmon::Registration::new(c"dht", parent, sensor.clone(), groups.hwmon.clone())?;
        let iio = iio::Registration::new(c"dht", parent, sensor.clone(), groups.iio.clone())
            // Dropping `hwmon` waits for its readers, and nothing measures this sensor yet.
            .inspect_err(|_| sensor.mark_removed())?;
        sensor.subscribe(SubscriberKind::Hwmon, hwmon.notifier.clone());
        Ok(Self { _hwmon: hwmon, _iio: iio })
    }
}

/// Waits for a measurement if the sensor has rested.
fn reading(sensor: &Sensor) -> Result<Reading> {
    match sensor.read(Reader::Monitor, &mut ReaderState::default(), true)? {
        Answer::Ok(reading, _) => Ok(reading),
        Answer::Failed(Cause::Silent) => Err(error::timed_out()),
        Answer::Failed(Cause::Gone) => Err(ENODEV),
        Answer::Failed(_) => Err(EIO),
        Answer::TooSoon | Answer::Off => Err(error::no_data()),
    }
}

impl Hygrometer for Sensor {
    fn millicelsius(&self) -> Result<i32> {
        Ok(i32::from(reading(self)?.deci_celsius) * 100)
    }

    fn millipercent(&self) -> Result<i32> {
        Ok(i32::from(reading(self)?.deci_percent) * 100)
    }

    fn interval_ms(&self) -> u32 {
        self.with_state(|state| state.settings.interval_ms)
    }

    /// hwmon's convention is to clamp, not to refuse.
    fn set_interval_ms(&self, millis: u32) -> Result {
        Ok(self.update(&|settings| {
            settings.interval_ms = millis.clamp(INTERVAL_MS.0, INTERVAL_MS.1);
            Ok(())
        })?)
    }
}

#[derive(Clone, Copy)]
enum MonitorFile {
    Temperature,
    TemperatureLabel,
    Humidity,
    HumidityLabel,
    Limit(&'static LimitFile),
    IioLabel,
}

impl Attribute for MonitorFile {
    type Owner = Sensor;

    fn name(self) -> &'static str {
        match self {
            Self::Temperature => "temp1_input",
            Self::TemperatureLabel => "temp1_label",
            Self::Humidity => "humidity1_input",
            Self::HumidityLabel => "humidity1_label",
            Self::Limit(file) => file.name,
            Self::IioLabel => "label",
        }
    }

    fn access(self) -> Access {
        let is_writable = matches!(self, Self::Limit(file) if file.alarm().is_none());
        if is_writable {
            Access::ReadWrite
        } else {
            Access::Read
        }
    }

    fn store(self, sensor: &Sensor, device: &Device, text: &[u8]) -> Result {
        let Self::Limit(file) = self else { return Err(EACCES) };
        file.store(sensor, device, text)
    }

    fn show(self, sensor: &Sensor, out: &mut Writer<'_>) -> Result {
        Ok(match self {
            Self::Temperature => writeln!(out, "{}", sensor.millicelsius()?),
            Self::Humidity => writeln!(out, "{}", sensor.millipercent()?),
            Self::TemperatureLabel | Self::IioLabel => write_label(sensor, "", out),
            Self::Limit(file) => writeln!(out, "{}", sensor.with_state(|state| file.value(state))),
            // `sensors -j` uses labels as keys, so the two must differ.
            Self::HumidityLabel => write_label(sensor, " humidity", out),
        }?)
    }
}

fn write_label(sensor: &Sensor, suffix: &str, out: &mut Writer<'_>) -> fmt::Result {
    match sensor.with_state(|state| state.settings.label).as_str() {
        "" => writeln!(out, "{}{}{suffix}", sensor.location.name_prefix(), sensor.location),
        label => writeln!(out, "{label}{suffix}"),
    }
}
