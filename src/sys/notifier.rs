// SPDX-License-Identifier: GPL-2.0

//! Uevents, and waking those who `poll` a device's sysfs files.
//!
//! Neither may race with the removal of the device, and a reference to it does not prevent that.
//! `sysfs_notify` follows its sysfs node, and a uevent calls into its class, which for a misc device
//! reads the `miscdevice`. So events go through a [`Notifier`] alone, which only the device's
//! registration can attach.

use super::{
    bindings,
    device::{Device, DeviceRef},
    text::{Formatted, Name},
};
use kernel::{
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

/// One `NAME=value` of a uevent. It has room for a pin with its chip's label.
pub(crate) type EnvVar = Formatted<80>;

/// The most variables that a uevent of ours has.
const MAX_VARIABLES: usize = 8;

/// A handle that may outlive its device's registration, and then does nothing.
///
/// # Invariants
///
/// The device that it holds is registered.
#[pin_data]
pub(crate) struct Notifier {
    #[pin]
    device: Mutex<Option<DeviceRef>>,
}

impl Notifier {
    #[inline(never)] // For a smaller module.
    pub(super) fn new() -> Result<Arc<Self>> {
        // INVARIANT: It holds no device.
        Arc::pin_init(pin_init!(Self { device <- new_mutex!(None, "dht::notifier") }), GFP_KERNEL)
    }

    /// # Safety
    ///
    /// `device` is registered, and stays so until [`Self::detach`] has returned.
    pub(super) unsafe fn attach(&self, device: *mut bindings::device) {
        // SAFETY: The device is registered.
        let device = unsafe { Device::from_raw(device) };
        // INVARIANT: By the caller's promise.
        *self.device.lock() = Some(device.into());
    }

    /// Waits for an event that is being sent. No further one is.
    #[inline(never)] // For a smaller module.
    pub(super) fn detach(&self) {
        *self.device.lock() = None;
    }

    /// Wakes those who poll one of the device's files.
    pub(crate) fn wake_pollers(&self, file: &str) {
        let file = Name::new(format_args!("{file}"));
        if let Some(device) = &*self.device.lock() {
            // SAFETY: By the invariant, and `file` is a string.
            unsafe {
                bindings::sysfs_notify(
                    &raw mut (*device.as_raw()).kobj,
                    core::ptr::null(),
                    file.as_ptr(),
                )
            };
        }
    }

    /// Sends a `change` uevent.
    pub(crate) fn send_uevent(&self, variables: &[EnvVar]) {
        let mut pointers = [core::ptr::null_mut(); MAX_VARIABLES + 1];
        for (pointer, variable) in pointers.iter_mut().zip(variables).take(MAX_VARIABLES) {
            *pointer = variable.as_ptr().cast_mut();
        }
        if let Some(device) = &*self.device.lock() {
            // SAFETY: By the invariant. The strings, which end in a null pointer, are only copied.
            // Nothing could be done about a lost event, so the result is dropped.
            unsafe {
                bindings::kobject_uevent_env(
                    &raw mut (*device.as_raw()).kobj,
                    bindings::KOBJ_CHANGE,
                    pointers.as_mut_ptr(),
                )
            };
        }
    }
}
