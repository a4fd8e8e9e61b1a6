// SPDX-License-Identifier: GPL-2.0

//! A hwmon device with an update interval, and further files that its owner provides.

use super::{
    bindings,
    device::Device,
    error::to_int,
    notifier::Notifier,
    sysfs::{Access, Attribute, Group},
    text::char_ptr,
    StaticTable,
};
use core::{
    ffi::{c_void, CStr},
    ptr,
};
use kernel::{error::from_err_ptr, prelude::*, sync::Arc};

/// A source of measurements, for hwmon and IIO.
pub(crate) trait Hygrometer: Send + Sync + 'static {
    fn millicelsius(&self) -> Result<i32>;
    fn millipercent(&self) -> Result<i32>;
    fn interval_ms(&self) -> u32;
    fn set_interval_ms(&self, millis: u32) -> Result;
}

static CHIP: StaticTable<bindings::hwmon_channel_info> =
    StaticTable(bindings::hwmon_channel_info {
        type_: bindings::hwmon_chip,
        config: [1 << bindings::hwmon_chip_update_interval, 0].as_ptr(),
    });
static CHANNELS: StaticTable<[*const bindings::hwmon_channel_info; 2]> =
    StaticTable([CHIP.as_ptr(), ptr::null()]);

/// A registered hwmon device with the further files `A`.
///
/// Inputs belong among those: from 6.18 on, hwmon calls its own callbacks under a mutex, where no
/// signal reaches a second reader. So do labels, whose callback's string must never change.
pub(crate) struct Registration<A: Attribute> {
    raw: *mut bindings::device,
    pub(crate) notifier: Arc<Notifier>,
    _owner: Arc<A::Owner>,
    _files: Arc<Group<A>>,
}

// SAFETY: Any task may unregister the device, and the rest is `Send`.
unsafe impl<A: Attribute> Send for Registration<A> {}

impl<A: Attribute<Owner: Hygrometer>> Registration<A> {
    const OPERATIONS: &'static StaticTable<bindings::hwmon_ops> =
        &StaticTable(bindings::hwmon_ops {
            is_visible: Some(access),
            read: Some(read::<A::Owner>),
            write: Some(write::<A::Owner>),
            // SAFETY: All zeros is a `hwmon_ops` with no operations.
            ..unsafe { core::mem::zeroed() }
        });
    const INFO: &'static StaticTable<bindings::hwmon_chip_info> =
        &StaticTable(bindings::hwmon_chip_info {
            ops: Self::OPERATIONS.as_ptr(),
            info: CHANNELS.as_ptr().cast(),
        });

    pub(crate) fn new(
        name: &'static CStr,
        parent: &Device,
        owner: Arc<A::Owner>,
        files: Arc<Group<A>>,
    ) -> Result<Self> {
        let notifier = Notifier::new()?;
        let mut groups = [files.as_raw(), ptr::null()];
        // SAFETY: The group, and the owner that it and the operations expect as driver data, are
        // kept until the device is unregistered. With chip information, `groups` is copied.
        let raw = from_err_ptr(unsafe {
            bindings::hwmon_device_register_with_info(
                parent.as_raw(),
                char_ptr(name),
                ptr::from_ref::<A::Owner>(&owner).cast_mut().cast(),
                Self::INFO.as_ptr(),
                groups.as_mut_ptr(),
            )
        })?;
        // SAFETY: The device is registered until `drop`, which detaches it first.
        unsafe { notifier.attach(raw) };
        Ok(Self { raw, notifier, _owner: owner, _files: files })
    }
}

impl<A: Attribute> Drop for Registration<A> {
    fn drop(&mut self) {
        self.notifier.detach();
        // SAFETY: The device is registered. The call waits for readers and writers of its files.
        unsafe { bindings::hwmon_device_unregister(self.raw) };
    }
}

extern "C" fn access(_: *const c_void, _: bindings::hwmon_sensor_types, _: u32, _: i32) -> u16 {
    Access::ReadWrite as u16
}

/// # Safety
///
/// `device` is registered with an `H`, and `value` is writable.
unsafe extern "C" fn read<H: Hygrometer>(
    device: *mut bindings::device,
    _kind: bindings::hwmon_sensor_types,
    _attribute: u32,
    _channel: i32,
    value: *mut isize,
) -> i32 {
    // SAFETY: By the caller's promise.
    let sensor = unsafe { Device::from_raw(device).data::<H>() };
    let found = i32::try_from(sensor.interval_ms()).map_err(Error::from);
    // SAFETY: By the caller's promise.
    to_int(found.map(|found| unsafe { value.write(found as isize) }))
}

/// # Safety
///
/// `device` is registered with an `H`.
unsafe extern "C" fn write<H: Hygrometer>(
    device: *mut bindings::device,
    _kind: bindings::hwmon_sensor_types,
    _attribute: u32,
    _channel: i32,
    value: isize,
) -> i32 {
    // SAFETY: By the caller's promise.
    let sensor = unsafe { Device::from_raw(device).data::<H>() };
    to_int(sensor.set_interval_ms(value.max(0).try_into().unwrap_or(u32::MAX)))
}
