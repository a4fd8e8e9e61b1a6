// SPDX-License-Identifier: GPL-2.0

//! Groups of text files in a device's sysfs directory.

use super::{
    bindings,
    device::Device,
    error::to_ssize,
    text::{char_ptr, Name, Writer},
};
use core::{ffi::CStr, ptr::NonNull};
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

/// Wakes those who poll a file when it is dropped.
///
/// sysfs leaves them asleep when it removes the file. So drop this after the file's device, and
/// they find that it has gone.
pub(crate) struct WakeOnDrop(NonNull<bindings::kernfs_node>);

// SAFETY: kernfs does its own locking, and any task may put a node.
unsafe impl Send for WakeOnDrop {}

impl WakeOnDrop {
    /// # Safety
    ///
    /// `node` is null, or is a file's and carries a reference that the caller gives up.
    pub(super) unsafe fn adopt(node: *mut bindings::kernfs_node) -> Option<Self> {
        NonNull::new(node).map(Self)
    }
}

impl Drop for WakeOnDrop {
    fn drop(&mut self) {
        // SAFETY: `self` holds a reference, which is all that kernfs needs, even after removal.
        unsafe {
            bindings::kernfs_notify(self.0.as_ptr());
            bindings::kernfs_put(self.0.as_ptr());
        }
    }
}

/// The C attribute comes first, so that a callback can get from it to the whole entry.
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
    pub(crate) fn builder() -> GroupBuilder<A> {
        GroupBuilder(KVec::new())
    }

    pub(super) fn as_raw(&self) -> *const bindings::attribute_group {
        self.raw.get()
    }
}

/// Collects the files of a [`Group`].
pub(crate) struct GroupBuilder<A>(KVec<Entry<A>>);

impl<A: Attribute> GroupBuilder<A> {
    #[inline(never)] // For a smaller module.
    pub(crate) fn add(&mut self, attribute: A) -> Result {
        let name = Name::new(format_args!("{}", attribute.name()));
        Ok(self
            .0
            .push(Entry { raw: Opaque::new(Default::default()), name, attribute }, GFP_KERNEL)?)
    }

    /// The files go in the subdirectory `dir`, or in the device's own.
    #[inline(never)] // For a smaller module.
    pub(crate) fn build(self, dir: Option<&'static CStr>) -> Result<Group<A>> {
        let entries = self.0;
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
            name: dir.map_or(core::ptr::null(), char_ptr),
            ..Default::default()
        };
        let raw = KBox::new(Opaque::new(group), GFP_KERNEL)?;
        // SAFETY: `raw` is initialised, and not shared yet. The array ends in null.
        unsafe { bindings::dht_group_set_attrs(raw.get(), pointers.as_mut_ptr().cast()) };
        Ok(Group { raw, _pointers: pointers, _entries: entries })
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
