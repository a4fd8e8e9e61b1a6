// SPDX-License-Identifier: GPL-2.0

//! The devices and directories that are named `dhtN`.
//!
//! They belong to a number, not to a sensor. Renumbering only points them at other sensors, which
//! cannot fail, and so a list can change whole or not at all.

use super::{
    attributes::SensorFile,
    debug,
    device_file::DeviceFile,
    events::{NumberedEvents, POLLED_FILES},
    slot::Slot,
};
use crate::{
    sensor::{subscribers::SubscriberKind, Sensor},
    sys::{
        class::{Class, ClassDevice},
        debugfs::Dir,
        misc,
        sysfs::WakeOnDrop,
        text::Name,
    },
};
use kernel::{prelude::*, sync::Arc};

/// The fields are dropped in this order.
pub(super) struct NumberedDevices {
    _debug: Dir<Slot>,
    _misc_device: misc::Registration<DeviceFile>,
    _class_device: ClassDevice<SensorFile>,
    _pollers: [Option<WakeOnDrop>; POLLED_FILES.len()],
    events: Arc<NumberedEvents>,
    slot: Arc<Slot>,
}

impl NumberedDevices {
    pub(super) fn new(
        number: usize,
        sensor: Arc<Sensor>,
        class: Arc<Class<SensorFile>>,
        debug_root: Arc<Dir<()>>,
    ) -> Result<KBox<Self>> {
        let name = || Name::new(format_args!("dht{}", number as u32));
        let slot = Slot::new(sensor)?;
        let class_device = ClassDevice::new(class, &name(), slot.clone())?;
        // With the class device as its parent, udev rules for it can match the sensor's files.
        let misc_device = misc::Registration::new(name(), &class_device, slot.clone())?;
        let events = NumberedEvents {
            class_device: class_device.notifier.clone(),
            misc_device: misc_device.notifier.clone(),
        };
        let devices = Self {
            events: Arc::new(events, GFP_KERNEL)?,
            _debug: debug::sensor_dir(&name(), debug_root, slot.clone()),
            _pollers: POLLED_FILES.map(|file| class_device.wake_on_drop(file)),
            _misc_device: misc_device,
            _class_device: class_device,
            slot,
        };
        Ok(KBox::new(devices, GFP_KERNEL)?)
    }

    pub(super) fn point_at(&self, sensor: &Arc<Sensor>) {
        let before = self.slot.replace(sensor.clone());
        if !Arc::ptr_eq(&before, sensor) {
            before.unsubscribe(&*self.events);
            self.events.sensor_replaced();
        }
        sensor.subscribe(SubscriberKind::Numbered, self.events.clone());
    }
}
