// SPDX-License-Identifier: GPL-2.0

//! The uevents and the wake-ups of `poll` that follow a change in a sensor.

use super::{hwmon_limits::LimitFile, reports};
use crate::{
    protocol::{
        alarm::{Alarm, Status},
        limits::Quantity,
        text::Tenths,
    },
    sensor::subscribers::{Snapshot, Subscriber},
    sys::notifier::{EnvVar, Notifier},
};
use core::fmt::Display;
use kernel::sync::Arc;

/// The files in `/sys/class/dht/dhtN/` that can be polled.
pub(super) const POLLED_FILES: [&str; 3] =
    [reports::ALARMS, reports::PENDING, reports::ALARM_STATES];

/// Sends the events of the two devices named `dhtN`.
pub(super) struct NumberedEvents {
    pub(super) class_device: Arc<Notifier>,
    pub(super) misc_device: Arc<Notifier>,
}

impl NumberedEvents {
    /// The number now belongs to another sensor, so any of its files may have changed.
    pub(super) fn sensor_replaced(&self) {
        POLLED_FILES.iter().for_each(|file| self.class_device.wake_pollers(file));
        self.misc_device.send_uevent(&[]);
    }
}

impl Subscriber for NumberedEvents {
    fn alarm_changed(&self, alarm: Alarm, before: Status, sensor: &Snapshot<'_>) {
        let now = sensor.alarms.get(alarm).status;
        self.class_device.wake_pollers(reports::ALARM_STATES);
        if before == Status::Pending || now == Status::Pending {
            self.class_device.wake_pollers(reports::PENDING);
        }
        if before == Status::Raised || now == Status::Raised {
            self.class_device.wake_pollers(reports::ALARMS);
            self.class_device.send_uevent(&alarm_variables(alarm, now, sensor));
        } else {
            // Not from the class device: udev rules take each of its events for an alarm.
            self.misc_device.send_uevent(&[]);
        }
    }

    /// udev makes a link of the label.
    fn label_changed(&self) {
        self.misc_device.send_uevent(&[]);
    }
}

/// The notifier of a hwmon device does as `hwmon_notify_event` does for hwmon's own files.
impl Subscriber for Notifier {
    fn alarm_changed(&self, alarm: Alarm, before: Status, sensor: &Snapshot<'_>) {
        if before == Status::Raised || sensor.alarms.get(alarm).status == Status::Raised {
            for file in LimitFile::ALL.iter().filter(|file| file.alarm() == Some(alarm)) {
                self.wake_pollers(file.name);
                self.send_uevent(&[variable("NAME", &file.name)]);
            }
        }
    }
}

/// All that a program needs, since the sensor's files may have changed by the time that it runs.
fn alarm_variables(alarm: Alarm, status: Status, sensor: &Snapshot<'_>) -> [EnvVar; 8] {
    let is_working = matches!(sensor.alarms.get(Alarm::Fault).status, Status::Ok | Status::Unknown);
    let reading = sensor.reading.filter(|_| is_working);
    [
        variable("DHT_ALARM", &alarm.name()),
        variable("DHT_STATE", if status == Status::Raised { &"raised" } else { &"cleared" }),
        variable("DHT_GPIO", sensor.location),
        variable("DHT_LABEL", &sensor.settings.label.as_str()),
        variable("DHT_ID", &sensor.settings.id.as_str()),
        tenths_variable("DHT_LIMIT", alarm.limit_in(&sensor.settings)),
        tenths_variable("DHT_TEMPERATURE", reading.map(|it| Quantity::Temperature.of(it))),
        tenths_variable("DHT_HUMIDITY", reading.map(|it| Quantity::Humidity.of(it))),
    ]
}

#[inline(never)] // For a smaller module.
fn variable(name: &str, value: &dyn Display) -> EnvVar {
    EnvVar::new(format_args!("{name}={value}"))
}

#[inline(never)] // For a smaller module.
fn tenths_variable(name: &str, value: Option<i16>) -> EnvVar {
    match value {
        Some(tenths) => variable(name, &Tenths(tenths.into())),
        None => variable(name, &""),
    }
}
