// SPDX-License-Identifier: GPL-2.0

//! A class in `/sys/class`, with one file of its own, and its devices.

use super::{
    bindings,
    device::Device,
    error::to_ssize,
    notifier::Notifier,
    sysfs::{Access, Attribute, Group, WakeOnDrop, PAGE_SIZE},
    text::{char_ptr, Name, Writer},
};
use core::{ffi::CStr, ops::Deref, ptr};
use kernel::{
    error::{from_err_ptr, to_result},
    prelude::*,
    sync::Arc,
    types::Opaque,
};

/// The class's own file. To sysfs it is a binary one, since only those learn a write's offset.
pub(crate) trait ClassFile: Send + Sync + 'static {
    const NAME: &'static CStr;

    fn show(&self, out: &mut Writer<'_>) -> Result;

    /// sysfs cuts a longer write down to [`PAGE_SIZE`].
    fn store(&self, text: &[u8], at_start: bool) -> Result;
}

/// The structs that C holds on to, which point at each other.
#[derive(Default)]
struct RawClass {
    class: bindings::class,
    file: bindings::bin_attribute,
    files: [Option<ptr::NonNull<bindings::bin_attribute>>; 2],
    group: bindings::attribute_group,
    groups: [Option<ptr::NonNull<bindings::attribute_group>>; 2],
}

/// A registered class, whose devices have the files `A`.
pub(crate) struct Class<A: Attribute> {
    raw: KBox<Opaque<RawClass>>,
    _file: Arc<dyn Send + Sync>,
    _device_groups: [Group<A>; 3],
    device_groups: KBox<[*const bindings::attribute_group; 4]>,
}

// SAFETY: The driver core does its own locking, and the rest is `Send` and `Sync` or never written.
unsafe impl<A: Attribute> Send for Class<A> {}
// SAFETY: As for `Send`.
unsafe impl<A: Attribute> Sync for Class<A> {}

impl<A: Attribute> Class<A> {
    pub(crate) fn register<F: ClassFile>(
        name: &'static CStr,
        file: Arc<F>,
        device_groups: [Group<A>; 3],
    ) -> Result<Self> {
        let [first, second, third] = device_groups.each_ref().map(Group::as_raw);
        let pointers = KBox::new([first, second, third, ptr::null()], GFP_KERNEL)?;
        let boxed = KBox::new(Opaque::new(RawClass::default()), GFP_KERNEL)?;
        let raw = boxed.get();

        // SAFETY: The structs are not shared until the last call, and then stay in their box, as
        // `file` stays in its `Arc`, until the class is unregistered. Both arrays end in null.
        to_result(unsafe {
            (*raw).file.attr.name = char_ptr(F::NAME);
            (*raw).file.attr.mode = Access::ReadWrite as u16;
            (*raw).file.private = ptr::from_ref::<F>(&file).cast_mut().cast();
            (*raw).file.read = Some(read::<F, _>);
            (*raw).file.write = Some(write::<F, _>);
            bindings::dht_sysfs_bin_attr_init(&raw mut (*raw).file);
            (*raw).files = [ptr::NonNull::new(&raw mut (*raw).file), None];
            bindings::dht_group_set_bin_attrs(
                &raw mut (*raw).group,
                (&raw mut (*raw).files).cast(),
            );
            (*raw).groups = [ptr::NonNull::new(&raw mut (*raw).group), None];
            (*raw).class.name = char_ptr(name);
            (*raw).class.class_groups = (&raw mut (*raw).groups).cast();
            bindings::class_register(&raw const (*raw).class)
        })?;
        Ok(Self { raw: boxed, _file: file, _device_groups: device_groups, device_groups: pointers })
    }

    fn as_raw(&self) -> *const bindings::class {
        // SAFETY: This only computes an address within the box.
        unsafe { &raw const (*self.raw.get()).class }
    }
}

impl<A: Attribute> Drop for Class<A> {
    fn drop(&mut self) {
        // SAFETY: The class is registered, and has no devices, since each holds an `Arc` of it.
        // The call waits for readers and writers of the file.
        unsafe { bindings::class_unregister(self.as_raw()) };
    }
}

/// A registered device of a class.
pub(crate) struct ClassDevice<A: Attribute> {
    raw: *mut bindings::device,
    pub(crate) notifier: Arc<Notifier>,
    _owner: Arc<A::Owner>,
    _class: Arc<Class<A>>,
}

// SAFETY: Any task may unregister a device, and the rest is `Send`.
unsafe impl<A: Attribute> Send for ClassDevice<A> {}

impl<A: Attribute> ClassDevice<A> {
    pub(crate) fn new(class: Arc<Class<A>>, name: &Name, owner: Arc<A::Owner>) -> Result<Self> {
        let notifier = Notifier::new()?;
        // SAFETY: The class with its groups, and the owner that they expect as driver data, are
        // kept until the device is unregistered. The array is only read, and the name is copied.
        let raw = from_err_ptr(unsafe {
            bindings::device_create_with_groups(
                class.as_raw(),
                ptr::null_mut(),
                0,
                ptr::from_ref::<A::Owner>(&owner).cast_mut().cast(),
                class.device_groups.as_ptr().cast_mut(),
                char_ptr(c"%s"),
                name.as_ptr(),
            )
        })?;
        // SAFETY: The device is registered until `drop`, which detaches it first.
        unsafe { notifier.attach(raw) };
        Ok(Self { raw, notifier, _owner: owner, _class: class })
    }

    /// `None` if the device has no such file.
    pub(crate) fn wake_on_drop(&self, file: &str) -> Option<WakeOnDrop> {
        let file = Name::new(format_args!("{file}"));
        // SAFETY: The device is registered, so it has its sysfs node, and `file` is a string. The
        // file's node comes with a reference.
        unsafe { WakeOnDrop::adopt(bindings::dht_sysfs_get_dirent(self.raw, file.as_ptr())) }
    }
}

impl<A: Attribute> Deref for ClassDevice<A> {
    type Target = Device;

    fn deref(&self) -> &Device {
        // SAFETY: The device is registered.
        unsafe { Device::from_raw(self.raw) }
    }
}

impl<A: Attribute> Drop for ClassDevice<A> {
    fn drop(&mut self) {
        self.notifier.detach();
        // SAFETY: The device is registered. The call waits for readers and writers of its files.
        unsafe { bindings::device_unregister(self.raw) };
    }
}

/// The pointer that sysfs passes to a binary file's callbacks; kernels differ on its `const`.
trait FilePointer {
    fn get(self) -> *const bindings::bin_attribute;
}

impl FilePointer for *const bindings::bin_attribute {
    fn get(self) -> *const bindings::bin_attribute {
        self
    }
}

impl FilePointer for *mut bindings::bin_attribute {
    fn get(self) -> *const bindings::bin_attribute {
        self
    }
}

/// # Safety
///
/// `attr` is the file of a `Class` registered with an `F`, and `buffer` has room for `len` bytes.
unsafe extern "C" fn read<F: ClassFile, P: FilePointer>(
    _: *mut bindings::file,
    _: *mut bindings::kobject,
    attr: P,
    buffer: *mut u8,
    offset: bindings::loff_t,
    len: usize,
) -> isize {
    // SAFETY: By the caller's promise.
    let file = unsafe { &*(*attr.get()).private.cast::<F>() };
    let copy = || -> Result<usize> {
        let mut page = KVec::from_elem(0, PAGE_SIZE, GFP_KERNEL)?;
        let mut out = Writer::new(&mut page);
        file.show(&mut out)?;
        let range = usize::try_from(offset).unwrap_or(usize::MAX)..out.len();
        let rest = page.get(range).unwrap_or_default();
        let len = len.min(rest.len());
        // SAFETY: Both sides hold `len` bytes, and `page` is our own.
        unsafe { buffer.copy_from_nonoverlapping(rest.as_ptr(), len) };
        Ok(len)
    };
    to_ssize(copy())
}

/// # Safety
///
/// `attr` is the file of a `Class` registered with an `F`, and `text` holds `len` bytes.
unsafe extern "C" fn write<F: ClassFile, P: FilePointer>(
    _: *mut bindings::file,
    _: *mut bindings::kobject,
    attr: P,
    text: *mut u8,
    offset: bindings::loff_t,
    len: usize,
) -> isize {
    // SAFETY: By the caller's promise.
    let (file, text) =
        unsafe { (&*(*attr.get()).private.cast::<F>(), core::slice::from_raw_parts(text, len)) };
    to_ssize(file.store(text, offset == 0).map(|()| len))
}
