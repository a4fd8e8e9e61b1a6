// SPDX-License-Identifier: GPL-2.0

//! Read-only text files in debugfs. As is its custom, failing to create one is not an error.

use super::{bindings, text::char_ptr, Table, OWNED_FILE};
use core::{
    ffi::{c_void, CStr},
    fmt,
    marker::PhantomData,
};
use kernel::sync::Arc;

/// One file that describes a `T`.
pub(crate) trait Report<T> {
    const NAME: &'static CStr;

    fn write(subject: &T, out: &mut dyn fmt::Write) -> fmt::Result;
}

/// A folder whose files describe a `T`.
pub(crate) struct Folder<T> {
    dentry: *mut bindings::dentry,
    subject: Arc<T>,
    _parent: Option<Arc<Folder<()>>>,
}

// SAFETY: debugfs does its own locking, and the subject is `Send` and `Sync`.
unsafe impl<T: Send + Sync> Send for Folder<T> {}
// SAFETY: As for `Send`.
unsafe impl<T: Send + Sync> Sync for Folder<T> {}

impl<T: Send + Sync> Folder<T> {
    pub(crate) fn new(name: &CStr, parent: Option<Arc<Folder<()>>>, subject: Arc<T>) -> Self {
        let above = parent.as_ref().map_or(core::ptr::null_mut(), |folder| folder.dentry);
        // SAFETY: `name` is copied. debugfs accepts its own error pointers, and null, as a parent.
        let dentry = unsafe { bindings::dht_debugfs_create_dir(char_ptr(name), above) };
        Self { dentry, subject, _parent: parent }
    }

    pub(crate) fn add<R: Report<T>>(&self) {
        let subject = core::ptr::from_ref::<T>(&self.subject).cast_mut().cast();
        let operations = Operations::<T, R>::TABLE.as_ptr();
        // SAFETY: The operations expect a `T`, which `self` keeps until the file is removed.
        unsafe {
            bindings::dht_debugfs_create_file(char_ptr(R::NAME), self.dentry, subject, operations)
        };
    }
}

impl<T> Drop for Folder<T> {
    fn drop(&mut self) {
        // SAFETY: The parent is still there, so the folder has not been removed with it. The call
        // waits for reads in progress, and debugfs refuses later ones.
        unsafe { bindings::dht_debugfs_remove(self.dentry) };
    }
}

struct Operations<T, R>(PhantomData<(T, R)>);

impl<T, R: Report<T>> Operations<T, R> {
    const TABLE: &'static Table<bindings::file_operations> = &Table(bindings::file_operations {
        open: Some(Self::open),
        read: Some(bindings::seq_read),
        llseek: Some(bindings::seq_lseek),
        release: Some(bindings::single_release),
        ..OWNED_FILE
    });

    /// # Safety
    ///
    /// debugfs is the caller, for a file made by [`Folder::add`].
    unsafe extern "C" fn open(inode: *mut bindings::inode, file: *mut bindings::file) -> i32 {
        // SAFETY: Both pointers are valid, and the inode holds the `T` that `show` expects.
        unsafe { bindings::single_open(file, Some(Self::show), bindings::dht_inode_private(inode)) }
    }

    /// # Safety
    ///
    /// `file` was set up by [`Self::open`], and has not been removed.
    unsafe extern "C" fn show(file: *mut bindings::seq_file, _: *mut c_void) -> i32 {
        // SAFETY: By the caller's promise.
        let subject = unsafe { &*(*file).private.cast::<T>() };
        // After an overflow, `seq_file` calls again with more room.
        let _overflow = R::write(subject, &mut SeqWriter(file));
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
