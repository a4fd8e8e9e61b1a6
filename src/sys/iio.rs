// SPDX-License-Identifier: GPL-2.0

//! An IIO device with one temperature and one humidity, where the IIO core is loaded.

use super::{
    bindings,
    device::Device,
    hwmon::Hygrometer,
    sysfs::{Attribute, Group},
    text::char_ptr,
    StaticTable,
};
use core::{ffi::CStr, ptr};
use kernel::{error::to_result, prelude::*, sync::Arc};

const fn channel(kind: bindings::iio_chan_type) -> bindings::iio_chan_spec {
    // SAFETY: All zeros is a channel with nothing to read.
    let mut channel: bindings::iio_chan_spec = unsafe { core::mem::zeroed() };
    channel.type_ = kind;
    channel.info_mask_separate = 1 << bindings::IIO_CHAN_INFO_PROCESSED;
    channel
}

static CHANNELS: StaticTable<[bindings::iio_chan_spec; 2]> =
    StaticTable([channel(bindings::IIO_TEMP), channel(bindings::IIO_HUMIDITYRELATIVE)]);

/// The `iio_info` that all our devices share: their callbacks, and the further files `A`.
pub(crate) struct Info<A> {
    raw: bindings::iio_info,
    _files: Group<A>,
}

// SAFETY: `raw` is never written, and points only at code and the group.
unsafe impl<A: Attribute> Send for Info<A> {}
// SAFETY: As for `Send`.
unsafe impl<A: Attribute> Sync for Info<A> {}

impl<A: Attribute<Owner: Hygrometer>> Info<A> {
    pub(crate) fn new(files: Group<A>) -> Self {
        let raw = bindings::iio_info {
            read_raw: Some(read::<A::Owner>),
            attrs: files.as_raw(),
            ..Default::default()
        };
        Self { raw, _files: files }
    }
}

/// An allocated `iio_dev`. That there is one shows that the IIO core is loaded.
struct Allocation(ptr::NonNull<bindings::iio_dev>);

impl Drop for Allocation {
    fn drop(&mut self) {
        // SAFETY: This is the reference that the allocation came with.
        unsafe { bindings::dht_iio_device_free(self.0.as_ptr()) };
    }
}

/// A registered IIO device.
pub(crate) struct Registration<A: Attribute> {
    device: Allocation,
    _owner: Arc<A::Owner>,
    _info: Arc<Info<A>>,
}

// SAFETY: Any task may unregister the device, and the rest is `Send`.
unsafe impl<A: Attribute> Send for Registration<A> {}

impl<A: Attribute> Registration<A> {
    /// `None` when the IIO core was not there when this module was loaded.
    pub(crate) fn new(
        name: &'static CStr,
        parent: &Device,
        owner: Arc<A::Owner>,
        info: Arc<Info<A>>,
    ) -> Result<Option<Self>> {
        // SAFETY: No preconditions.
        if !unsafe { bindings::dht_iio_is_loaded() } {
            return Ok(None);
        }
        // SAFETY: The core is loaded, and the loader keeps it so. `parent` is valid.
        let raw = unsafe { bindings::dht_iio_device_alloc(parent.as_raw()) };
        let device = Allocation(ptr::NonNull::new(raw).ok_or(ENOMEM)?);

        // SAFETY: The device is not shared until the last call. `info`, and the owner that it
        // expects as driver data, are kept until the device is unregistered.
        to_result(unsafe {
            (*raw).name = char_ptr(name);
            (*raw).modes = bindings::INDIO_DIRECT_MODE as i32;
            (*raw).info = &raw const info.raw;
            (*raw).channels = CHANNELS.as_ptr().cast();
            (*raw).num_channels = CHANNELS.0.len() as i32;
            (*raw).dev.driver_data = ptr::from_ref::<A::Owner>(&owner).cast_mut().cast();
            bindings::dht_iio_device_register(raw)
        })?;
        Ok(Some(Self { device, _owner: owner, _info: info }))
    }
}

impl<A: Attribute> Drop for Registration<A> {
    fn drop(&mut self) {
        // SAFETY: The device is registered. The call waits for its readers.
        unsafe { bindings::dht_iio_device_unregister(self.device.0.as_ptr()) };
    }
}

/// # Safety
///
/// `device` is registered with an `H`, `channel` is one of [`CHANNELS`], and `value` is writable.
unsafe extern "C" fn read<H: Hygrometer>(
    device: *mut bindings::iio_dev,
    channel: *const bindings::iio_chan_spec,
    value: *mut i32,
    _fraction: *mut i32,
    _info: isize,
) -> i32 {
    // SAFETY: By the caller's promise.
    let (sensor, kind) =
        unsafe { (Device::from_raw(&raw mut (*device).dev).data::<H>(), (*channel).type_) };
    let found = match kind {
        bindings::IIO_TEMP => sensor.millicelsius(),
        _ => sensor.millipercent(),
    };
    found.map_or_else(Error::to_errno, |found| {
        // SAFETY: By the caller's promise.
        unsafe { value.write(found) };
        bindings::IIO_VAL_INT as i32
    })
}
