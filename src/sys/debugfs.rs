// SPDX-License-Identifier: GPL-2.0

//! Read-only text files in debugfs. As is its custom, failing to create one is not an error.

use super::{bindings, text::char_ptr, StaticTable, OWNED_FILE};
use core::{
    ffi::{c_void, CStr},
    fmt,
    marker::PhantomData,
};
use kernel::sync::Arc;

/// One file that describes a `T`.
pub(crate) trait DebugFile<T> {
    const NAME: &'static CStr;

    fn write(data: &T, out: &mut dyn fmt::Write) -> fmt::Result;
}

/// A directory whose files describe a `T`.
pub(crate) struct Dir<T> {
    dentry: *mut bindings::dentry,
    data: Arc<T>,
    _parent: Option<Arc<Dir<()>>>,
}

// SAFETY: debugfs does its own locking, and the data is `Send` and `Sync`.
unsafe impl<T: Send + Sync> Send for Dir<T> {}
// SAFETY: As for `Send`.
unsafe impl<T: Send + Sync> Sync for Dir<T> {}

impl<T: Send + Sync> Dir<T> {
    pub(crate) fn new(name: &CStr, parent: Option<Arc<Dir<()>>>, data: Arc<T>) -> Self {
        let parent_dentry = parent.as_ref().map_or(core::ptr::null_mut(), |dir| dir.dentry);
        // SAFETY: `name` is copied. debugfs accepts its own error pointers, and null, as a parent.
        let dentry = unsafe { bindings::dht_debugfs_create_dir(char_ptr(name), parent_dentry) };
        Self { dentry, data, _parent: parent }
    }

    pub(crate) fn add<R: DebugFile<T>>(&self) {
        let data = core::ptr::from_ref::<T>(&self.data).cast_mut().cast();
        let operations = Operations::<T, R>::TABLE.as_ptr();
        // SAFETY: The operations expect a `T`, which `self` keeps until the file is removed.
        unsafe {
            bindings::dht_debugfs_create_file(char_ptr(R::NAME), self.dentry, data, operations)
        };
    }
}

impl<T> Drop for Dir<T> {
    fn drop(&mut self) {
        // SAFETY: The parent is still there, so the directory has not been removed with it. The call
        // waits for reads in progress, and debugfs refuses later ones.
        unsafe { bindings::dht_debugfs_remove(self.dentry) };
    }
}

struct Operations<T, R>(PhantomData<(T, R)>);

impl<T, R: DebugFile<T>> Operations<T, R> {
    const TABLE: &'static StaticTable<bindings::file_operations> =
        &StaticTable(bindings::file_operations {
            open: Some(Self::open),
            read: Some(bindings::seq_read),
            llseek: Some(bindings::seq_lseek),
            release: Some(bindings::single_release),
            ..OWNED_FILE
        });

    /// # Safety
    ///
    /// debugfs is the caller, for a file made by [`Dir::add`].
    unsafe extern "C" fn open(inode: *mut bindings::inode, file: *mut bindings::file) -> i32 {
        // SAFETY: Both pointers are valid, and the inode holds the `T` that `show` expects.
        unsafe { bindings::single_open(file, Some(Self::show), bindings::dht_inode_private(inode)) }
    }

    /// # Safety
    ///
    /// `file` was set up by [`Self::open`], and has not been removed.
    unsafe extern "C" fn show(file: *mut bindings::seq_file, _: *mut c_void) -> i32 {
        // SAFETY: By the caller's promise.
        let data = unsafe { &*(*file).private.cast::<T>() };
        // After an overflow, `seq_file` calls again with more room.
        let _overflow = R::write(data, &mut SeqWriter(file));
        0
    }
}

/// The `seq_file` of a running `show`.
struct SeqWriter(*mut bindings::seq_file);

impl fmt::Write for SeqWriter {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // SAFETY: The file is valid during `show`, and `text` has the length given.
        match unsafe { bindings::seq_write(self.0, text.as_ptr().cast(), text.len()) } {
            0 => Ok(()),
            _ => Err(fmt::Error),
        }
    }
}
