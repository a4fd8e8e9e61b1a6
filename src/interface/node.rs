// SPDX-License-Identifier: GPL-2.0

//! All that bears the name `dhtN`.
//!
//! A node belongs to a position in the list, not to a sensor. Renumbering only points nodes at
//! other sensors, which cannot fail, and so a list can change whole or not at all.

use super::{attributes::SensorFile, debug, device_file::DeviceFile, gpiolist::GpioList};
use crate::{
    sensor::Sensor,
    sys::{
        class::{self, ClassDevice},
        debugfs::Folder,
        misc,
        text::Name,
    },
};
use kernel::{
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

pub(super) type Class = class::Class<GpioList, SensorFile>;

/// The sensor at one position.
#[pin_data]
pub(crate) struct Slot {
    #[pin]
    sensor: Mutex<Arc<Sensor>>,
}

impl Slot {
    pub(super) fn sensor(&self) -> Arc<Sensor> {
        self.sensor.lock().clone()
    }
}

pub(super) struct Node {
    _debug: Folder<Slot>,
    _device_file: misc::Registration<DeviceFile>,
    folder: ClassDevice<GpioList, SensorFile>,
    slot: Arc<Slot>,
}

impl Node {
    pub(super) fn new(
        position: usize,
        sensor: Arc<Sensor>,
        class: Arc<Class>,
        debug_root: Arc<Folder<()>>,
    ) -> Result<KBox<Self>> {
        let name = || Name::new(format_args!("dht{position}"));
        let slot = Arc::pin_init(
            pin_init!(Slot { sensor <- new_mutex!(sensor, "dht::slot") }),
            GFP_KERNEL,
        )?;
        let folder = ClassDevice::new(class, &name(), slot.clone())?;
        // As the folder's child, the device has its files within reach of udev rules.
        let device_file = misc::Registration::new(name(), &folder, slot.clone())?;
        let debug = debug::folder(&name(), debug_root, slot.clone());
        Ok(KBox::new(Self { _debug: debug, _device_file: device_file, folder, slot }, GFP_KERNEL)?)
    }

    pub(super) fn point_at(&self, sensor: &Arc<Sensor>) {
        let previous = core::mem::replace(&mut *self.slot.sensor.lock(), sensor.clone());
        if !Arc::ptr_eq(&previous, sensor) {
            self.folder.announce_child();
        }
    }
}
