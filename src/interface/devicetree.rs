// SPDX-License-Identifier: GPL-2.0

//! Sensors from the device tree. `dts/aosong,dht.yaml` describes their nodes.

use super::{
    attributes::{log_refusal, store_setting},
    gpiolist::GpioList,
    registry::Registry,
};
use crate::{
    protocol::{
        list::{EntryError, PinSpec},
        settings::Setting,
    },
    sensor::{
        board,
        configure::ConfigError,
        location::{ClaimError, GpioLocation, Location},
        Sensor,
    },
    sys::{device::Device, gpio::Line, of::DeviceNode, platform},
};
use core::ffi::CStr;
use kernel::{
    error::{code::*, Error, Result},
    sync::Arc,
};

/// `GPIO_ACTIVE_LOW` of the device tree's GPIO binding.
const ACTIVE_LOW: u32 = 1;

impl platform::Driver for GpioList {
    type Bound = Sensor;

    fn probe(&self, device: &Device) -> Result<Arc<Sensor>> {
        self.with_registry(|registry| append(registry, device))
    }

    /// A later list may have dropped the sensor already.
    fn remove(&self, bound: &Sensor) {
        // This fails only while the module is unloading, when all sensors go anyway.
        let _ = self.with_registry(|registry| {
            let mut others = registry.new_list(|sensor| !core::ptr::eq(sensor, bound));
            registry.commit(&mut others)
        });
    }
}

/// Adds the sensor of a node to the end of the list.
fn append(registry: &mut Registry, device: &Device) -> Result<Arc<Sensor>> {
    let refuse = |property: &'static str| {
        move |error: ClaimError| {
            let errno = Error::from(error);
            // That only means that the GPIO chip is not there yet. The kernel will probe again.
            if errno != EPROBE_DEFER {
                log_refusal(device, property, &error);
            }
            errno
        }
    };
    let data = find_pin(device, c"gpios", None)
        .and_then(|pin| pin.ok_or(EntryError::NoSuchPin.into()))
        .map_err(refuse("gpios"))?;
    let power = find_pin(device, c"power-gpios", Some(c"power")).map_err(refuse("power-gpios"))?;

    let mut new_list = registry.new_list(|_| true);
    let sensor = registry.add(&mut new_list, Location::Gpio(data)).map_err(|error| {
        // "pin twice" would blame the node, when the running list has the pin.
        let is_listed = matches!(error, ClaimError::Entry(EntryError::Twice));
        refuse("gpios")(if is_listed { EntryError::InUse.into() } else { error })
    })?;
    sensor.set_power_pin(power).map_err(|error| match error {
        ConfigError::PowerPin(error) => refuse("power-gpios")(error),
        ConfigError::Value(_) | ConfigError::Removed => error.into(),
    })?;
    for (property, setting) in [(c"model", Setting::Model), (c"label", Setting::Label)] {
        if let Some(value) = device.property(property) {
            store_setting(&sensor, device, setting, value)?;
        }
    }
    registry.commit(&mut new_list)?;
    Ok(sensor)
}

/// The line in a `gpios` property, which gpiolib knows as `name`.
fn find_pin(
    device: &Device,
    property: &CStr,
    name: Option<&CStr>,
) -> Result<Option<GpioLocation>, ClaimError> {
    match pi_specifier(device, property) {
        Some((_, flags)) if flags & ACTIVE_LOW != 0 => Err(EntryError::ActiveLow.into()),
        Some((line, _)) => Ok(Some(GpioLocation::find(PinSpec::Bcm(line))?)),
        None => pin_by_claiming(device, name),
    }
}

/// The line and its flags, if they are on a Pi's chip. To claim such a line even for a moment would
/// take it from a peripheral.
fn pi_specifier(device: &Device, property: &CStr) -> Option<(u32, u32)> {
    let node = DeviceNode::of(device)?;
    if node.parse_phandle(property, 0)? != board::pi_chip()?.info.node()? {
        return None;
    }
    let mut cells = node.cells(property).skip(1);
    cells.next().zip(cells.next())
}

/// Only another chip's driver knows what its cells mean, so the line is claimed to find out.
fn pin_by_claiming(
    device: &Device,
    name: Option<&CStr>,
) -> Result<Option<GpioLocation>, ClaimError> {
    match Line::from_firmware(device, name) {
        Ok(line) if line.is_active_low() => Err(EntryError::ActiveLow.into()),
        Ok(line) => Ok(Some(GpioLocation::find(PinSpec::Global(line.global_number()))?)),
        Err(error) if error == ENOENT => Ok(None),
        Err(error) if error == EBUSY => Err(EntryError::InUse.into()),
        Err(error) if error == EINVAL => Err(EntryError::NoSuchPin.into()),
        Err(error) => Err(error.into()),
    }
}
