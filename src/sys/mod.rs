// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers for what the `kernel` crate lacks on at least one supported kernel.
//!
//! All unsafe code and every difference between kernels lives here. Nothing here knows what a
//! sensor is. Each registration undoes itself on drop, and no callback runs after that.

pub(crate) mod bcm2835;
pub(crate) mod class;
pub(crate) mod debugfs;
pub(crate) mod device;
pub(crate) mod error;
pub(crate) mod gpio;
pub(crate) mod hwmon;
pub(crate) mod i2c;
pub(crate) mod iio;
pub(crate) mod irq;
pub(crate) mod lease;
pub(crate) mod log;
pub(crate) mod misc;
pub(crate) mod notifier;
pub(crate) mod of;
pub(crate) mod parameter;
pub(crate) mod platform;
pub(crate) mod poll;
pub(crate) mod sysfs;
pub(crate) mod text;
pub(crate) mod thread;
pub(crate) mod time;
pub(crate) mod wakeup;

#[allow(
    clippy::all,
    clippy::cast_lossless,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    improper_ctypes,
    missing_docs,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unreachable_pub,
    unsafe_op_in_unsafe_fn
)]
mod bindings {
    include!(env!("DHT_BINDINGS"));
}

/// A table of callbacks or constants that C only reads, in a form that can be a `static`.
#[repr(transparent)]
struct StaticTable<T>(T);

// SAFETY: A table is never written, and points only at code, other tables and this module.
unsafe impl<T> Sync for StaticTable<T> {}

impl<T> StaticTable<T> {
    const fn as_ptr(&'static self) -> *const T {
        &raw const self.0
    }
}

/// File operations that do nothing but keep this module loaded while a file is open.
const OWNED_FILE: bindings::file_operations = bindings::file_operations {
    owner: &raw mut bindings::__this_module,
    // SAFETY: All zeros is a `file_operations` with no operations.
    ..unsafe { core::mem::zeroed() }
};
