// SPDX-License-Identifier: GPL-2.0

//! The platform bus: devices of our own, and a driver for those in the device tree.

use super::{bindings, device::Device, error::to_int, text::char_ptr};
use core::{ffi::CStr, mem::offset_of, ops::Deref};
use kernel::{
    error::{from_err_ptr, to_result},
    prelude::*,
    sync::Arc,
    types::Opaque,
};

/// A registered device `NAME.ID`, with no driver.
pub(crate) struct PlatformDevice(*mut bindings::platform_device);

// SAFETY: Any task may unregister a device.
unsafe impl Send for PlatformDevice {}

impl PlatformDevice {
    pub(crate) fn register(name: &CStr, id: u32) -> Result<Self> {
        let id = id.try_into()?;
        // SAFETY: `name` is a string, which the call copies.
        from_err_ptr(unsafe { bindings::dht_platform_device_register(char_ptr(name), id) })
            .map(Self)
    }
}

impl Deref for PlatformDevice {
    type Target = Device;

    fn deref(&self) -> &Device {
        // SAFETY: The device is registered.
        unsafe { Device::from_raw(&raw mut (*self.0).dev) }
    }
}

impl Drop for PlatformDevice {
    fn drop(&mut self) {
        // SAFETY: The device is registered.
        unsafe { bindings::platform_device_unregister(self.0) };
    }
}

/// A driver for the nodes in the device table of `helpers.c`.
pub(crate) trait Driver: Send + Sync + 'static {
    /// What is kept for each bound device.
    type Bound: Send + Sync;

    fn probe(&self, device: &Device) -> Result<Arc<Self::Bound>>;

    fn remove(&self, bound: &Self::Bound);
}

struct Inner<D> {
    raw: Opaque<bindings::platform_driver>,
    driver: Arc<D>,
}

/// A registered driver.
pub(crate) struct Registration<D: Driver>(KBox<Inner<D>>);

// SAFETY: Any task may unregister a driver, and `D` is `Send` and `Sync`.
unsafe impl<D: Driver> Send for Registration<D> {}
// SAFETY: A shared `Registration` offers nothing.
unsafe impl<D: Driver> Sync for Registration<D> {}

impl<D: Driver> Registration<D> {
    pub(crate) fn new(name: &'static CStr, driver: Arc<D>) -> Result<Self> {
        let inner = KBox::new(Inner { raw: Opaque::new(Default::default()), driver }, GFP_KERNEL)?;
        let raw = inner.raw.get();
        // SAFETY: The struct is not shared until the last call, and then stays in its box until it
        // is unregistered.
        to_result(unsafe {
            (*raw).driver.name = char_ptr(name);
            (*raw).driver.of_match_table = bindings::dht_of_table();
            (*raw).probe = Some(probe::<D>);
            bindings::dht_platform_driver_set_remove(raw, Some(remove::<D>));
            bindings::dht_platform_driver_register(raw)
        })?;
        Ok(Self(inner))
    }
}

impl<D: Driver> Drop for Registration<D> {
    fn drop(&mut self) {
        // SAFETY: The driver is registered. The call unbinds every device first.
        unsafe { bindings::platform_driver_unregister(self.0.raw.get()) };
    }
}

/// # Safety
///
/// A `Registration<D>` is binding or unbinding `device` throughout `'a`.
unsafe fn driver_of<'a, D: Driver>(device: *mut bindings::platform_device) -> &'a D {
    let offset = offset_of!(Inner<D>, raw) + offset_of!(bindings::platform_driver, driver);
    // SAFETY: The driver core has pointed the device at the `device_driver` within our `Inner`.
    let inner = unsafe { &*(*device).dev.driver.byte_sub(offset).cast::<Inner<D>>() };
    &inner.driver
}

/// # Safety
///
/// The driver core is the caller, for a `Registration<D>`.
unsafe extern "C" fn probe<D: Driver>(raw: *mut bindings::platform_device) -> i32 {
    // SAFETY: By the caller's promise.
    let (driver, device) = unsafe { (driver_of::<D>(raw), Device::from_raw(&raw mut (*raw).dev)) };
    to_int(driver.probe(device).map(|bound| {
        // SAFETY: The driver data is ours while the device is bound.
        unsafe { (*raw).dev.driver_data = bound.into_raw().cast_mut().cast() };
    }))
}

/// # Safety
///
/// The driver core is the caller, once after each `probe::<D>` that succeeded.
unsafe extern "C" fn remove<D: Driver>(raw: *mut bindings::platform_device) {
    // SAFETY: By the caller's promise; `probe` stored this `Arc`.
    let (driver, bound) =
        unsafe { (driver_of::<D>(raw), Arc::<D::Bound>::from_raw((*raw).dev.driver_data.cast())) };
    driver.remove(&bound);
}
