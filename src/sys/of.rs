// SPDX-License-Identifier: GPL-2.0

//! Reading the device tree. Without one, nothing is found.

use super::{
    bindings,
    device::Device,
    text::{bytes_of, char_ptr, until_nul},
};
use core::{
    ffi::CStr,
    iter::{from_fn, successors},
    ptr::{null_mut, NonNull},
};

/// A counted reference to a node.
#[derive(PartialEq)]
pub(crate) struct DeviceNode(NonNull<bindings::device_node>);

impl DeviceNode {
    /// # Safety
    ///
    /// `raw` is null, or carries a reference that the caller gives up.
    unsafe fn adopt(raw: *mut bindings::device_node) -> Option<Self> {
        NonNull::new(raw).map(Self)
    }

    /// Takes another reference, for the C calls that drop one.
    fn get_raw(&self) -> *mut bindings::device_node {
        // SAFETY: `self` holds the node.
        unsafe { bindings::dht_of_node_get(self.0.as_ptr()) }
    }

    pub(crate) fn of(device: &Device) -> Option<Self> {
        // SAFETY: A device keeps its node, and `of_node_get` passes null through.
        unsafe { Self::adopt(bindings::dht_of_node_get((*device.as_raw()).of_node)) }
    }

    /// Every node that has this property.
    pub(crate) fn all_with(property: &CStr) -> impl Iterator<Item = Self> + '_ {
        // SAFETY: The call takes null or a reference to use up, and returns the same.
        let after = |previous| unsafe {
            Self::adopt(bindings::dht_of_find_node_with_property(previous, char_ptr(property)))
        };
        successors(after(null_mut()), move |node| after(node.get_raw()))
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = Self> + '_ {
        // SAFETY: `self` holds the parent. The call takes null or a child's reference to use up,
        // and returns the same.
        let after = |previous| unsafe {
            Self::adopt(bindings::dht_of_get_next_child(self.0.as_ptr(), previous))
        };
        successors(after(null_mut()), move |child| after(child.get_raw()))
    }

    fn parent(&self) -> Option<Self> {
        // SAFETY: `self` holds the node, and its parent comes with a reference.
        unsafe { Self::adopt(bindings::dht_of_get_parent(self.0.as_ptr())) }
    }

    /// The parent, its parent, and so on.
    pub(crate) fn ancestors(&self) -> impl Iterator<Item = Self> {
        successors(self.parent(), Self::parent)
    }

    /// The node that cell `index` of a property points at.
    pub(crate) fn parse_phandle(&self, property: &CStr, index: i32) -> Option<Self> {
        // SAFETY: `self` holds the node, and the one that is found comes with a reference.
        unsafe {
            Self::adopt(bindings::dht_of_parse_phandle(self.0.as_ptr(), char_ptr(property), index))
        }
    }

    /// Such as `serial@7e201000`.
    pub(crate) fn name(&self) -> &[u8] {
        // SAFETY: `self` holds the node, whose name never changes.
        unsafe { bytes_of(bindings::dht_of_node_full_name(self.0.as_ptr())) }
    }

    pub(crate) fn is_enabled(&self) -> bool {
        // SAFETY: `self` holds the node.
        unsafe { bindings::dht_of_device_is_available(self.0.as_ptr()) }
    }

    /// Empty where there is no such property.
    fn property(&self, name: &CStr) -> &[u8] {
        let mut len = 0;
        // SAFETY: `self` holds the node, `name` is a string and `len` is writable.
        let value =
            unsafe { bindings::dht_of_get_property(self.0.as_ptr(), char_ptr(name), &mut len) };
        if value.is_null() {
            return &[];
        }
        // SAFETY: The value has that length. Even a removed one is kept as long as its node.
        unsafe { core::slice::from_raw_parts(value.cast(), len.unsigned_abs() as usize) }
    }

    /// The numbers in a property.
    pub(crate) fn cells(&self, property: &CStr) -> impl Iterator<Item = u32> + '_ {
        let cells = self.property(property).chunks_exact(size_of::<u32>());
        cells.map(|cell| cell.try_into().map_or(0, u32::from_be_bytes))
    }

    /// The strings in a property.
    pub(crate) fn strings(&self, property: &CStr) -> impl Iterator<Item = &[u8]> {
        let mut rest = self.property(property);
        from_fn(move || {
            let text = until_nul(rest)?.to_bytes();
            rest = rest.get(text.len() + 1..)?;
            Some(text)
        })
    }

    /// Word `index` of the node's first block of registers.
    ///
    /// # Safety
    ///
    /// The block has that word, and reading it has no effect on the device.
    pub(super) unsafe fn read_register(&self, index: usize) -> Option<u32> {
        // SAFETY: `self` holds the node.
        let block = NonNull::new(unsafe { bindings::dht_of_iomap(self.0.as_ptr(), 0) })?;
        // SAFETY: By the caller's promise; the mapping is ours, and not used afterwards.
        unsafe {
            let word = bindings::dht_readl(block.cast::<u32>().add(index).as_ptr().cast());
            bindings::dht_iounmap(block.as_ptr());
            Some(word)
        }
    }
}

impl Drop for DeviceNode {
    fn drop(&mut self) {
        // SAFETY: `self` holds a reference.
        unsafe { bindings::dht_of_node_put(self.0.as_ptr()) };
    }
}
