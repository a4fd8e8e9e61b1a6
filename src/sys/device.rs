// SPDX-License-Identifier: GPL-2.0

//! The kernel's `struct device`.

use super::{
    bindings,
    text::{bytes_of, char_ptr},
};
use core::{ffi::CStr, ops::Deref, ptr::NonNull};
use kernel::types::Opaque;

/// A device that someone holds a reference to.
///
/// It may have been unregistered, and what it points at freed. So nothing here sends events: that
/// takes a `Notifier`.
#[repr(transparent)]
pub(crate) struct Device(Opaque<bindings::device>);

// SAFETY: The driver core does its own locking in everything that is called here.
unsafe impl Sync for Device {}

impl Device {
    /// # Safety
    ///
    /// `raw` points at a device that is not freed during `'a`.
    pub(super) unsafe fn from_raw<'a>(raw: *mut bindings::device) -> &'a Self {
        // SAFETY: `Self` is transparent, and the caller vouches for the lifetime.
        unsafe { &*raw.cast() }
    }

    pub(super) fn as_raw(&self) -> *mut bindings::device {
        self.0.get()
    }

    /// # Safety
    ///
    /// The driver data points at a `T` that lives as long as `self` is borrowed.
    pub(super) unsafe fn data<T>(&self) -> &T {
        // SAFETY: By the caller's promise.
        unsafe { &*(*self.as_raw()).driver_data.cast() }
    }

    pub(crate) fn name(&self) -> &str {
        // SAFETY: The name lives as long as the device; only network devices are renamed.
        let name = unsafe { bytes_of(bindings::dht_dev_name(self.as_raw())) };
        core::str::from_utf8(name).unwrap_or_default()
    }

    /// A string from the device's firmware node.
    pub(crate) fn property(&self, name: &CStr) -> Option<&[u8]> {
        let mut value = core::ptr::null();
        // SAFETY: The device is valid, `name` is a string and `value` is writable.
        let status = unsafe {
            bindings::device_property_read_string(self.as_raw(), char_ptr(name), &mut value)
        };
        // SAFETY: The string belongs to the firmware node, which the device keeps.
        (status == 0).then(|| unsafe { bytes_of(value) })
    }

    /// Runs `action` while no driver can bind to the device or unbind from it.
    pub(super) fn while_locked<T>(&self, action: impl FnOnce() -> T) -> T {
        // SAFETY: The device is valid.
        unsafe { bindings::dht_device_lock(self.as_raw()) };
        let outcome = action();
        // SAFETY: This task took the lock above.
        unsafe { bindings::dht_device_unlock(self.as_raw()) };
        outcome
    }
}

/// A counted reference to a device. It keeps the memory, not the registration.
pub(crate) struct DeviceRef(NonNull<bindings::device>);

// SAFETY: Any task may put a device.
unsafe impl Send for DeviceRef {}
// SAFETY: `Device` is `Sync`.
unsafe impl Sync for DeviceRef {}

impl DeviceRef {
    /// # Safety
    ///
    /// `raw` is null, or carries a reference that the caller gives up.
    pub(super) unsafe fn adopt(raw: *mut bindings::device) -> Option<Self> {
        NonNull::new(raw).map(Self)
    }
}

impl From<&Device> for DeviceRef {
    fn from(device: &Device) -> Self {
        // SAFETY: The device is valid.
        unsafe { bindings::get_device(device.as_raw()) };
        Self(NonNull::from(device).cast())
    }
}

impl Deref for DeviceRef {
    type Target = Device;

    fn deref(&self) -> &Device {
        // SAFETY: `self` holds a reference.
        unsafe { Device::from_raw(self.0.as_ptr()) }
    }
}

impl Drop for DeviceRef {
    fn drop(&mut self) {
        // SAFETY: `self` holds a reference.
        unsafe { bindings::put_device(self.0.as_ptr()) };
    }
}
