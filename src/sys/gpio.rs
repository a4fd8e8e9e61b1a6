// SPDX-License-Identifier: GPL-2.0

//! GPIO chips and lines. Everything here may sleep, unless it says otherwise.

use super::{
    bindings,
    device::{Device, DeviceRef},
    of::DeviceNode,
    text::{bytes_of, char_ptr, until_nul},
};
use core::{
    ffi::{c_void, CStr},
    ops::Range,
};
use kernel::{error::from_err_ptr, prelude::*, types::Opaque};

/// Room for a chip's label and its terminator. Chips with longer labels are not found.
pub(crate) const LABEL_SIZE: usize = 64;

/// What is known of a chip. It is copied, since the `gpio_chip` can be freed at any time.
pub(crate) struct ChipInfo {
    label: [u8; LABEL_SIZE],
    /// The global numbers of its lines.
    pub(crate) numbers: Range<u32>,
    pub(crate) can_sleep: bool,
    /// The device whose driver provides the chip.
    pub(crate) supplier: Option<DeviceRef>,
}

impl ChipInfo {
    pub(crate) fn label(&self) -> &CStr {
        until_nul(&self.label).unwrap_or_default()
    }

    pub(crate) fn node(&self) -> Option<DeviceNode> {
        DeviceNode::of(self.supplier.as_deref()?)
    }
}

/// A counted reference to a GPIO chip, which may have been removed since.
pub(crate) struct Chip {
    raw: *mut bindings::gpio_device,
    pub(crate) info: ChipInfo,
}

// SAFETY: gpiolib does its own locking, and any task may put a `gpio_device`.
unsafe impl Send for Chip {}

struct Search<'a> {
    predicate: &'a dyn Fn(&ChipInfo) -> bool,
    found: core::cell::Cell<Option<ChipInfo>>,
}

impl Chip {
    /// The first chip that `predicate` accepts.
    pub(crate) fn find(predicate: &dyn Fn(&ChipInfo) -> bool) -> Option<Self> {
        let search = Search { predicate, found: None.into() };
        // SAFETY: `match_chip` gets the `Search` that it expects, during this call only.
        let raw =
            unsafe { bindings::gpio_device_find((&raw const search).cast(), Some(match_chip)) };
        search.found.take().map(|info| Self { raw, info })
    }

    /// Claims line `offset` for `consumer`, and sets it high. Other tools show it under `name`.
    ///
    /// Fails with `EBUSY` when the line has an owner, and with `ENODEV` when it does not exist.
    pub(crate) fn claim(
        &self,
        offset: u16,
        drive: Drive,
        consumer: &Device,
        name: &CStr,
    ) -> Result<Line> {
        // SAFETY: `self` holds the `gpio_device`; the call checks the offset.
        let expected = unsafe { bindings::gpio_device_get_desc(self.raw, offset.into()) };
        let expected = from_err_ptr(expected).map_err(|_| ENODEV)?;

        // A lookup table is the only way to ask for open drain and a pull-up without firmware.
        let (lookup_flags, request_flags) = drive.flags();
        let entry = bindings::gpiod_lookup {
            key: self.info.label.as_ptr(),
            chip_hwnum: offset,
            con_id: char_ptr(name),
            idx: 0,
            flags: lookup_flags as usize,
        };
        let lookup = Opaque::new(Lookup {
            table: bindings::gpiod_lookup_table {
                // SAFETY: The device is valid.
                dev_id: unsafe { bindings::dht_dev_name(consumer.as_raw()) },
                ..Default::default()
            },
            entries: [entry, Default::default()],
        });
        // SAFETY: The table ends in an empty entry. It and its strings stay in place until it is
        // removed again.
        let desc = unsafe {
            bindings::gpiod_add_lookup_table(lookup.get().cast());
            let desc = bindings::gpiod_get(consumer.as_raw(), char_ptr(name), request_flags);
            bindings::gpiod_remove_lookup_table(lookup.get().cast());
            desc
        };

        let desc = from_err_ptr(desc).map_err(|error| match error {
            // The chip has gone.
            _ if error == EPROBE_DEFER => ENODEV,
            // The line exists, so the chip keeps it for a peripheral or for itself.
            _ if error == EINVAL => EBUSY,
            _ => error,
        })?;
        let line = Line { desc, is_open_drain: matches!(drive, Drive::OpenDrain) };
        // The lookup goes by label, which another chip may bear too.
        (desc == expected).then_some(line).ok_or(ENODEV)
    }
}

impl Drop for Chip {
    fn drop(&mut self) {
        // SAFETY: `gpio_device_find` took this reference.
        unsafe { bindings::gpio_device_put(self.raw) };
    }
}

/// # Safety
///
/// `chip` is registered, and `search` points at a [`Search`].
unsafe extern "C" fn match_chip(chip: *mut bindings::gpio_chip, search: *const c_void) -> i32 {
    // SAFETY: By the caller's promise. Removing the chip waits for this callback, and these fields
    // do not change while it is registered.
    let (search, label, base, lines, can_sleep, parent) = unsafe {
        (
            &*search.cast::<Search<'_>>(),
            bytes_of((*chip).label),
            (*chip).base.unsigned_abs(),
            (*chip).ngpio,
            (*chip).can_sleep,
            (*chip).parent,
        )
    };
    if label.len() >= LABEL_SIZE {
        return 0;
    }
    let info = ChipInfo {
        label: core::array::from_fn(|index| label.get(index).copied().unwrap_or(0)),
        numbers: base..base.saturating_add(lines.into()),
        can_sleep,
        // SAFETY: A registered chip keeps its parent; `get_device` passes null through.
        supplier: unsafe { DeviceRef::adopt(bindings::get_device(parent)) },
    };
    let matches = (search.predicate)(&info);
    search.found.set(matches.then_some(info));
    matches.into()
}

/// A `gpiod_lookup_table` with its flexible array filled in.
#[repr(C)]
struct Lookup {
    table: bindings::gpiod_lookup_table,
    entries: [bindings::gpiod_lookup; 2],
}

const _: () = assert!(
    core::mem::offset_of!(Lookup, entries)
        == core::mem::offset_of!(bindings::gpiod_lookup_table, table)
);

/// What a line does when it is set high.
#[derive(Clone, Copy)]
pub(crate) enum Drive {
    /// It floats, and the pull-ups raise it.
    OpenDrain,
    /// It drives the wire. Some chips make an input of it when it is freed, as mainline's
    /// driver for a Pi Zero to 4 does. The internal pull-up then keeps it high, but feeds no load.
    PushPull,
}

impl Drive {
    fn flags(self) -> (bindings::gpio_lookup_flags, bindings::gpiod_flags) {
        match self {
            // An input is a released open-drain line, whatever the chip can do itself.
            Self::OpenDrain => {
                (bindings::GPIO_OPEN_DRAIN | bindings::GPIO_PULL_UP, bindings::GPIOD_IN)
            }
            Self::PushPull => (bindings::GPIO_PULL_UP, bindings::GPIOD_OUT_HIGH),
        }
    }
}

/// A claimed line. Once its chip is removed, it does nothing.
pub(crate) struct Line {
    desc: *mut bindings::gpio_desc,
    is_open_drain: bool,
}

// SAFETY: A descriptor is not tied to the task that claimed it.
unsafe impl Send for Line {}
// SAFETY: gpiolib and the chip's driver do their own locking.
unsafe impl Sync for Line {}

impl Line {
    /// Claims the line in the `NAME-gpios` property of `device`, or in `gpios` for no name,
    /// and leaves its level alone. Fails with `ENOENT` when there is no such property.
    pub(crate) fn from_firmware(device: &Device, name: Option<&CStr>) -> Result<Self> {
        let name = name.map_or(core::ptr::null(), char_ptr);
        // SAFETY: The device is valid, and `name` is null or a string.
        from_err_ptr(unsafe { bindings::gpiod_get(device.as_raw(), name, bindings::GPIOD_ASIS) })
            .map(|desc| Self { desc, is_open_drain: false })
    }

    pub(crate) fn set(&self, high: bool) {
        // SAFETY: The line is claimed.
        unsafe { bindings::dht_gpiod_set_value(self.desc, high.into()) };
    }

    pub(crate) fn is_low(&self) -> bool {
        // SAFETY: The line is claimed.
        unsafe { bindings::gpiod_get_value_cansleep(self.desc) == 0 }
    }

    /// Does not sleep, and so is only for a chip that does not.
    pub(super) fn is_high_now(&self) -> bool {
        // SAFETY: The line is claimed.
        unsafe { bindings::gpiod_get_value(self.desc) > 0 }
    }

    pub(crate) fn is_active_low(&self) -> bool {
        // SAFETY: The line is claimed.
        unsafe { bindings::gpiod_is_active_low(self.desc) != 0 }
    }

    pub(crate) fn global_number(&self) -> u32 {
        // SAFETY: The line is claimed.
        unsafe { bindings::desc_to_gpio(self.desc) }.unsigned_abs()
    }

    pub(super) fn irq_number(&self) -> Result<u32> {
        // SAFETY: The line is claimed.
        let number = unsafe { bindings::gpiod_to_irq(self.desc) };
        u32::try_from(number).map_err(|_| Error::from_errno(number))
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        if self.is_open_drain {
            // Once such a line has been low, gpiolib lists it as an output, even after it is freed.
            // SAFETY: The line is claimed.
            unsafe { bindings::gpiod_direction_input(self.desc) };
        }
        // SAFETY: The line is claimed.
        unsafe { bindings::gpiod_put(self.desc) };
    }
}
