// SPDX-License-Identifier: GPL-2.0

//! Groups of text files in a device's sysfs folder.

use super::{
    bindings,
    device::Device,
    error::to_ssize,
    text::{char_ptr, Name, Writer},
};
use core::ffi::CStr;
use kernel::{prelude::*, types::Opaque};

/// The most that one read or write of a sysfs file moves.
pub(crate) const PAGE_SIZE: usize = bindings::DHT_PAGE_SIZE as usize;

/// Who may do what with a file. Only root ever writes.
#[derive(Clone, Copy)]
pub(crate) enum Access {
    Read = 0o444,
    Write = 0o200,
    ReadWrite = 0o644,
}

/// Names one file of a kind of device.
pub(crate) trait Attribute: Copy + Send + Sync + 'static {
    /// What each such device was registered with.
    type Owner: Send + Sync;

    fn name(self) -> &'static str;

    fn show(self, owner: &Self::Owner, out: &mut Writer<'_>) -> Result;

    fn access(self) -> Access {
        Access::Read
    }

    fn store(self, _owner: &Self::Owner, _device: &Device, _text: &[u8]) -> Result {
        Err(EACCES)
    }
}

#[repr(C)]
struct Entry<A> {
    raw: Opaque<bindings::device_attribute>,
    name: Name,
    attribute: A,
}

/// Files that any number of devices can share.
///
/// Whoever attaches a group to a device sets its driver data to an `A::Owner`, and keeps both
/// until the device is removed.
pub(crate) struct Group<A> {
    raw: KBox<Opaque<bindings::attribute_group>>,
    _pointers: KVec<*mut bindings::attribute>,
    _entries: KVec<Entry<A>>,
}

// SAFETY: A group is never written once it is built, and points only into itself.
unsafe impl<A: Attribute> Send for Group<A> {}
// SAFETY: As for `Send`.
unsafe impl<A: Attribute> Sync for Group<A> {}

impl<A: Attribute> Group<A> {
    /// Files in the subfolder `folder`, or in the device's own.
    pub(crate) fn new(
        folder: Option<&'static CStr>,
        attributes: &mut dyn Iterator<Item = A>,
    ) -> Result<Self> {
        let mut entries = KVec::new();
        for attribute in attributes {
            let name = Name::new(format_args!("{}", attribute.name()));
            entries.push(
                Entry { raw: Opaque::new(Default::default()), name, attribute },
                GFP_KERNEL,
            )?;
        }

        // The entries have stopped moving, so they can be pointed at.
        let mut pointers = KVec::new();
        for entry in &entries {
            let raw = entry.raw.get();
            // SAFETY: `raw` is initialised, and not shared yet.
            let attr = unsafe {
                (*raw).attr.name = entry.name.as_ptr();
                (*raw).attr.mode = entry.attribute.access() as u16;
                bindings::dht_attr_set_show(raw, Some(show::<A>));
                bindings::dht_attr_set_store(raw, Some(store::<A>));
                bindings::dht_sysfs_attr_init(&raw mut (*raw).attr);
                &raw mut (*raw).attr
            };
            pointers.push(attr, GFP_KERNEL)?;
        }
        pointers.push(core::ptr::null_mut(), GFP_KERNEL)?;

        let group = bindings::attribute_group {
            name: folder.map_or(core::ptr::null(), char_ptr),
            ..Default::default()
        };
        let raw = KBox::new(Opaque::new(group), GFP_KERNEL)?;
        // SAFETY: `raw` is initialised, and not shared yet. The array ends in null.
        unsafe { bindings::dht_group_set_attrs(raw.get(), pointers.as_mut_ptr().cast()) };
        Ok(Self { raw, _pointers: pointers, _entries: entries })
    }

    pub(super) fn as_raw(&self) -> *const bindings::attribute_group {
        self.raw.get()
    }
}

/// # Safety
///
/// `attr` is in a `Group<A>` that is attached to `device`, and `page` is a zeroed page.
unsafe extern "C" fn show<A: Attribute>(
    device: *mut bindings::device,
    attr: *mut bindings::device_attribute,
    page: *mut u8,
) -> isize {
    // SAFETY: By the caller's promise and the rule on `Group`. sysfs wants the last byte left.
    let (entry, owner, page) = unsafe {
        let page = core::slice::from_raw_parts_mut(page, PAGE_SIZE - 1);
        (&*attr.cast::<Entry<A>>(), Device::from_raw(device).data(), page)
    };
    let mut out = Writer::new(page);
    to_ssize(entry.attribute.show(owner, &mut out).map(|()| out.len()))
}

/// # Safety
///
/// `attr` is in a `Group<A>` that is attached to `device`, and `text` holds `len` bytes.
unsafe extern "C" fn store<A: Attribute>(
    device: *mut bindings::device,
    attr: *mut bindings::device_attribute,
    text: *const u8,
    len: usize,
) -> isize {
    // SAFETY: By the caller's promise and the rule on `Group`.
    let (entry, device, owner, text) = unsafe {
        let device = Device::from_raw(device);
        (&*attr.cast::<Entry<A>>(), device, device.data(), core::slice::from_raw_parts(text, len))
    };
    to_ssize(entry.attribute.store(owner, device, text).map(|()| len))
}
