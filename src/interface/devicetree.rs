// SPDX-License-Identifier: GPL-2.0

//! Sensors from the device tree. `dts/aosong,dht.yaml` describes their nodes.

use super::{attributes::set, gpiolist::GpioList, registry::Registry};
use crate::{
    protocol::{
        list::{Pin, Reason},
        settings::Setting,
    },
    sensor::{
        site::{GpioSite, Obstacle, Site},
        Sensor,
    },
    sys::{device::Device, gpio::Line, log, platform},
};
use core::ffi::CStr;
use kernel::{
    error::{code::*, Error, Result},
    sync::Arc,
};

impl platform::Driver for GpioList {
    type Bound = Sensor;

    fn probe(&self, device: &Device) -> Result<Arc<Sensor>> {
        self.with(|registry| append(registry, device))
    }

    /// A later list may have dropped the sensor already.
    fn remove(&self, bound: &Sensor) {
        let _unloading = self.with(|registry| {
            registry.commit(registry.draft(|sensor| !core::ptr::eq(sensor, bound)))
        });
    }
}

fn append(registry: &mut Registry, device: &Device) -> Result<Arc<Sensor>> {
    let refuse = |property: &'static str| {
        move |obstacle: Obstacle| {
            let error = Error::from(obstacle);
            // The GPIO chip is not there yet, and the kernel will come back.
            if error != EPROBE_DEFER {
                log::error(format_args!("{}: {property}: {obstacle}", device.name()));
            }
            error
        }
    };
    let data = pin(device, None)
        .and_then(|pin| pin.ok_or(Reason::NoSuchPin.into()))
        .map_err(refuse("gpios"))?;
    let power = pin(device, Some(c"power")).map_err(refuse("power-gpios"))?;

    let mut draft = registry.draft(|_| true);
    let sensor = registry.add(&mut draft, Site::Gpio(data)).map_err(refuse("gpios"))?;
    sensor.set_power_pin(power).map_err(refuse("power-gpios"))?;
    for (property, setting) in [(c"model", Setting::Model), (c"label", Setting::Label)] {
        if let Some(value) = device.property(property) {
            set(&sensor, device, setting, value)?;
        }
    }
    registry.commit(draft)?;
    Ok(sensor)
}

/// The line in a `gpios` property. It is claimed only to learn which it is.
fn pin(device: &Device, name: Option<&CStr>) -> Result<Option<GpioSite>, Obstacle> {
    match Line::from_firmware(device, name) {
        Ok(line) if line.is_active_low() => Err(Reason::ActiveLow.into()),
        Ok(line) => Ok(Some(GpioSite::find(Pin::Global(line.global_number()))?)),
        Err(error) if error == ENOENT => Ok(None),
        Err(error) if error == EBUSY => Err(Reason::InUse.into()),
        Err(error) if error == EINVAL => Err(Reason::NoSuchPin.into()),
        Err(error) => Err(error.into()),
    }
}
