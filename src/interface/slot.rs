// SPDX-License-Identifier: GPL-2.0

//! How the files named `dhtN` find their sensor.

use crate::sensor::Sensor;
use kernel::{
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

/// The sensor that has one number in the list, for now.
#[pin_data]
pub(crate) struct Slot {
    #[pin]
    sensor: Mutex<Arc<Sensor>>,
}

impl Slot {
    pub(super) fn new(sensor: Arc<Sensor>) -> Result<Arc<Self>> {
        Arc::pin_init(pin_init!(Self { sensor <- new_mutex!(sensor, "dht::slot") }), GFP_KERNEL)
    }

    #[inline(never)] // For a smaller module.
    pub(super) fn sensor(&self) -> Arc<Sensor> {
        self.sensor.lock().clone()
    }

    /// Returns the sensor that was here.
    pub(super) fn replace(&self, sensor: Arc<Sensor>) -> Arc<Sensor> {
        core::mem::replace(&mut *self.sensor.lock(), sensor)
    }
}
