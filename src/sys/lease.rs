// SPDX-License-Identifier: GPL-2.0

//! Resources that are freed before the device that supplies them goes away.
//!
//! A GPIO chip that is removed frees its interrupts without telling those who requested them, and
//! their numbers are then reused. So the driver has to free them first.

use super::{
    bindings,
    device::{Device, DeviceRef},
};
use core::{ffi::c_void, mem::offset_of};
use kernel::{
    error::to_result,
    prelude::*,
    sync::{new_mutex, Mutex},
    types::Opaque,
};

#[pin_data]
struct LeaseInner<T> {
    notifier: Opaque<bindings::notifier_block>,
    supplier: Option<DeviceRef>,
    #[pin]
    resource: Mutex<Option<T>>,
}

/// Holds a `T` until the supplier's driver is unbound.
///
/// # Invariants
///
/// `inner.notifier` is registered with `bus`, unless that is null.
pub(crate) struct Lease<T: Send + Unpin> {
    inner: Pin<KBox<LeaseInner<T>>>,
    bus: *const bindings::bus_type,
}

// SAFETY: The resource is `Send` and behind a mutex; any task may unregister a notifier.
unsafe impl<T: Send + Unpin> Send for Lease<T> {}

impl<T: Send + Unpin> Lease<T> {
    /// Runs `claim` while `supplier` cannot be unbound. Without a supplier, the lease never ends.
    pub(crate) fn new<E: From<Error>>(
        supplier: Option<&Device>,
        claim: impl FnOnce() -> Result<T, E>,
    ) -> Result<Self, E> {
        let notifier = bindings::notifier_block {
            notifier_call: Some(handle_bus_event::<T>),
            ..Default::default()
        };
        let inner = pin_init!(LeaseInner::<T> {
            notifier: Opaque::new(notifier),
            supplier: supplier.map(DeviceRef::from),
            resource <- new_mutex!(None, "dht::lease"),
        });
        let mut lease = Self { inner: KBox::pin_init(inner, GFP_KERNEL)?, bus: core::ptr::null() };

        let start = || -> Result<(), E> {
            let resource = claim()?;
            *lease.inner.resource.lock() = Some(resource);
            Ok(lease.subscribe()?)
        };
        match supplier {
            Some(device) => device.while_locked(start)?,
            None => start()?,
        }
        Ok(lease)
    }

    fn subscribe(&mut self) -> Result {
        // SAFETY: The reference keeps the device, whose bus never changes.
        let bus = self.inner.supplier.as_ref().map(|device| unsafe { (*device.as_raw()).bus });
        if let Some(bus) = bus.filter(|bus| !bus.is_null()) {
            // SAFETY: The notifier is pinned, and is unregistered before it is freed.
            to_result(unsafe { bindings::bus_register_notifier(bus, self.inner.notifier.get()) })?;
            self.bus = bus;
        }
        Ok(())
    }

    /// Uses the resource, unless the lease has ended. Unbinding waits for `action`.
    pub(crate) fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> Option<R> {
        Option::as_mut(&mut self.inner.resource.lock()).map(action)
    }

    /// Replaces a lease that has ended, if `lease_again` can.
    pub(crate) fn renew(&mut self, lease_again: impl FnOnce() -> Option<Self>) {
        let has_ended = self.inner.resource.lock().is_none();
        if let Some(lease) = has_ended.then(lease_again).flatten() {
            *self = lease;
        }
    }
}

impl<T: Send + Unpin> Drop for Lease<T> {
    fn drop(&mut self) {
        // First, so that an unbinding that starts now still waits for the resource.
        *self.inner.resource.lock() = None;
        if !self.bus.is_null() {
            // SAFETY: The notifier is registered there, and the call waits for one that is
            // running. A bus that has gone meanwhile is looked up by address and not found.
            unsafe { bindings::bus_unregister_notifier(self.bus, self.inner.notifier.get()) };
        }
    }
}

/// # Safety
///
/// `notifier` is the registered one of a `LeaseInner<T>`.
unsafe extern "C" fn handle_bus_event<T: Send + Unpin>(
    notifier: *mut bindings::notifier_block,
    event: usize,
    device: *mut c_void,
) -> i32 {
    // SAFETY: By the caller's promise; a `LeaseInner` outlives its registration.
    let inner =
        unsafe { &*notifier.byte_sub(offset_of!(LeaseInner<T>, notifier)).cast::<LeaseInner<T>>() };
    let is_supplier = inner.supplier.as_ref().is_some_and(|ours| ours.as_raw() == device.cast());
    if is_supplier && event == bindings::BUS_NOTIFY_UNBIND_DRIVER as usize {
        *inner.resource.lock() = None;
    }
    bindings::NOTIFY_DONE as i32
}
