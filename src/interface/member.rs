// SPDX-License-Identifier: GPL-2.0

//! A sensor in the list, with the devices that stay with it when it is renumbered.

use super::monitor::{MonitorKinds, Monitors};
use crate::{
    sensor::{
        site::{Obstacle, Site},
        Sensor,
    },
    sys::{doorbell::Doorbell, platform::PlatformDevice},
};
use kernel::{prelude::*, sync::Arc};

pub(super) struct Member {
    pub(super) sensor: Arc<Sensor>,
    monitors: Option<Monitors>,
    /// libsensors and node_exporter tell hwmon devices apart by their parent.
    device: PlatformDevice,
}

impl Member {
    pub(super) fn new(
        site: Site,
        kinds: &MonitorKinds,
        worker: Arc<Doorbell>,
    ) -> Result<KBox<Self>, Obstacle> {
        let device = PlatformDevice::register(c"dht_sensor", site.id())?;
        let sensor = Sensor::new(site, &device, worker)?;
        let mut member =
            KBox::new(Self { sensor, monitors: None, device }, GFP_KERNEL).map_err(Error::from)?;
        member.monitors = Some(Monitors::new(&member.sensor, &member.device, kinds)?);
        Ok(member)
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        // First, because removing the monitors waits for their readers.
        self.sensor.retire();
    }
}
