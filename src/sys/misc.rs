// SPDX-License-Identifier: GPL-2.0

//! A misc device that anyone may read and poll.

use super::{
    bindings,
    device::Device,
    error::{to_int, to_ssize},
    notifier::Notifier,
    poll::PollQueue,
    text::Name,
    StaticTable, OWNED_FILE,
};
use kernel::{
    error::to_result,
    prelude::*,
    sync::Arc,
    types::Opaque,
    uaccess::{UserSlice, UserSliceWriter},
};

/// An open file. It outlives its device's registration, and keeps the module loaded.
pub(crate) trait File: Send + Sync + Sized + 'static {
    /// What the device was registered with.
    type Device: Send + Sync;

    fn open(device: &Self::Device) -> Result<Pin<KBox<Self>>>;

    /// Writes the bytes from `offset` on, and counts them. `out` is not empty.
    fn read(&self, out: UserSliceWriter, offset: usize, may_wait: bool) -> Result<usize>;

    fn is_readable(&self, offset: usize) -> bool;

    /// The queue that is woken when `is_readable` may have changed. It lasts as long as the file.
    fn poll_queue(&self) -> &PollQueue;
}

#[repr(C)]
struct Inner<F: File> {
    raw: Opaque<bindings::miscdevice>,
    name: Name,
    device: Arc<F::Device>,
}

/// A registered `/dev/NAME`.
pub(crate) struct Registration<F: File> {
    inner: KBox<Inner<F>>,
    pub(crate) notifier: Arc<Notifier>,
}

// SAFETY: Any task may deregister a misc device, and the data is `Send` and `Sync`.
unsafe impl<F: File> Send for Registration<F> {}

impl<F: File> Registration<F> {
    const OPERATIONS: &'static StaticTable<bindings::file_operations> =
        &StaticTable(bindings::file_operations {
            open: Some(open::<F>),
            release: Some(release::<F>),
            read: Some(read::<F>),
            poll: Some(poll::<F>),
            llseek: Some(bindings::no_seek_end_llseek),
            ..OWNED_FILE
        });

    pub(crate) fn new(name: Name, parent: &Device, device: Arc<F::Device>) -> Result<Self> {
        let notifier = Notifier::new()?;
        let inner = KBox::new(Inner { raw: Opaque::uninit(), name, device }, GFP_KERNEL)?;
        let raw = bindings::miscdevice {
            minor: bindings::MISC_DYNAMIC_MINOR as i32,
            name: inner.name.as_ptr(),
            fops: Self::OPERATIONS.as_ptr(),
            parent: parent.as_raw(),
            mode: 0o444,
            ..Default::default()
        };
        // SAFETY: The `miscdevice` and its name stay in their box until they are deregistered. The new
        // device takes its own reference to `parent`.
        to_result(unsafe {
            inner.raw.get().write(raw);
            bindings::misc_register(inner.raw.get())
        })?;
        // SAFETY: `misc_register` has set `this_device`. It is registered until `drop`, which
        // detaches it first.
        unsafe { notifier.attach((*inner.raw.get()).this_device) };
        Ok(Self { inner, notifier })
    }
}

impl<F: File> Drop for Registration<F> {
    fn drop(&mut self) {
        self.notifier.detach();
        // SAFETY: The device is registered. The call takes the lock that `open` runs under.
        unsafe { bindings::misc_deregister(self.inner.raw.get()) };
    }
}

/// # Safety
///
/// `misc_open` is the caller, for a `Registration<F>`.
unsafe extern "C" fn open<F: File>(_: *mut bindings::inode, file: *mut bindings::file) -> i32 {
    // SAFETY: `misc_open` has stored the `miscdevice`, which is the first field of `Inner`.
    let inner = unsafe { &*bindings::dht_file_private(file).cast::<Inner<F>>() };
    to_int(F::open(&inner.device).map(|opened| {
        // SAFETY: The value stays in place until `release` drops it, and the file is not shared yet.
        unsafe {
            let opened = KBox::into_raw(Pin::into_inner_unchecked(opened));
            bindings::dht_file_set_private(file, opened.cast());
        }
    }))
}

/// # Safety
///
/// `open::<F>` succeeded for `file`, and this is its last use.
unsafe extern "C" fn release<F: File>(_: *mut bindings::inode, file: *mut bindings::file) -> i32 {
    // SAFETY: `open` stored this box.
    drop(unsafe { KBox::from_raw(bindings::dht_file_private(file).cast::<F>()) });
    0
}

/// # Safety
///
/// `open::<F>` succeeded for `file`, and `position` is the caller's own.
unsafe extern "C" fn read<F: File>(
    file: *mut bindings::file,
    buffer: *mut u8,
    len: usize,
    position: *mut bindings::loff_t,
) -> isize {
    if len == 0 {
        return 0;
    }
    // SAFETY: By the caller's promise.
    let (opened, may_wait, position) = unsafe {
        let opened = &*bindings::dht_file_private(file).cast::<F>();
        (opened, !bindings::dht_file_nonblocking(file), &mut *position)
    };
    #[cfg(HAS_USER_PTR_TYPE)]
    let buffer = kernel::uaccess::UserPtr::from_ptr(buffer.cast());
    #[cfg(not(HAS_USER_PTR_TYPE))]
    let buffer = buffer.addr();

    let out = UserSlice::new(buffer, len).writer();
    let written = opened.read(out, to_offset(*position), may_wait);
    to_ssize(written.inspect(|&len| *position = position.saturating_add(len as i64)))
}

/// # Safety
///
/// The VFS is the caller, and `open::<F>` succeeded for `file`.
unsafe extern "C" fn poll<F: File>(
    file: *mut bindings::file,
    table: *mut bindings::poll_table,
) -> bindings::__poll_t {
    // SAFETY: By the caller's promise. The queue is borrowed from the open file.
    let (opened, position) = unsafe {
        let opened = &*bindings::dht_file_private(file).cast::<F>();
        bindings::dht_poll_wait(file, opened.poll_queue().as_raw(), table);
        (opened, bindings::dht_file_position(file))
    };
    if opened.is_readable(to_offset(position)) {
        bindings::DHT_POLL_READABLE
    } else {
        0
    }
}

fn to_offset(position: bindings::loff_t) -> usize {
    position.try_into().unwrap_or(usize::MAX)
}
