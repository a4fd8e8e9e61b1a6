// SPDX-License-Identifier: GPL-2.0

//! A sensor in the list, with the devices that stay with it when it is renumbered.

use super::monitor::{MonitorGroups, Monitors};
use crate::{
    sensor::{
        location::{ClaimError, Location},
        Sensor,
    },
    sys::{platform::PlatformDevice, wakeup::Wakeup},
};
use kernel::{prelude::*, sync::Arc};

pub(super) struct SensorDevices {
    pub(super) sensor: Arc<Sensor>,
    /// `None` only until `new` has made them.
    monitors: Option<Monitors>,
    /// libsensors and node_exporter tell hwmon devices apart by their parent.
    parent: PlatformDevice,
}

impl SensorDevices {
    pub(super) fn new(
        location: Location,
        groups: &MonitorGroups,
        worker: Arc<Wakeup>,
    ) -> Result<KBox<Self>, ClaimError> {
        let parent = PlatformDevice::register(c"dht_sensor", location.id())?;
        let sensor = Sensor::new(location, &parent, worker)?;
        let mut devices =
            KBox::new(Self { sensor, monitors: None, parent }, GFP_KERNEL).map_err(Error::from)?;
        devices.monitors = Some(Monitors::new(&devices.sensor, &devices.parent, groups)?);
        Ok(devices)
    }
}

impl Drop for SensorDevices {
    fn drop(&mut self) {
        // First, because removing the monitors waits for their readers.
        self.sensor.mark_removed();
    }
}
