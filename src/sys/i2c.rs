// SPDX-License-Identifier: GPL-2.0

//! Plain transfers on an I2C bus.

use super::{bindings, device::DeviceRef, error, text::Name};
use core::ptr::NonNull;
use kernel::prelude::*;

/// A reference to an adapter. Hold it briefly: removing the adapter waits for it.
pub(crate) struct Bus {
    adapter: NonNull<bindings::i2c_adapter>,
    number: u16,
}

impl Bus {
    /// Bus `number`, if it exists and can do more than SMBus.
    pub(crate) fn get(number: u16) -> Option<Self> {
        // SAFETY: No preconditions.
        let adapter = NonNull::new(unsafe { bindings::i2c_get_adapter(number.into()) })?;
        let bus = Self { adapter, number };
        // SAFETY: `bus` holds the adapter.
        unsafe { bindings::dht_i2c_is_plain(adapter.as_ptr()) }.then_some(bus)
    }

    /// Whether the kernel has a device of its own at `address`.
    pub(crate) fn is_taken(&self, address: u16) -> bool {
        let name = Name::new(format_args!("{}-{:04x}", u32::from(self.number), u32::from(address)));
        // SAFETY: `self` holds the adapter, `name` is a string, and a child comes with a reference.
        let client = unsafe {
            let parent = &raw mut (*self.adapter.as_ptr()).dev;
            DeviceRef::adopt(bindings::dht_device_find_child_by_name(parent, name.as_ptr()))
        };
        client.is_some()
    }

    /// Fails with `ENXIO` when nothing acknowledges.
    pub(crate) fn write<const N: usize>(&self, address: u16, mut bytes: [u8; N]) -> Result {
        self.transfer(address, 0, &mut bytes)
    }

    /// Fails with `ENXIO` when nothing acknowledges.
    pub(crate) fn read<const N: usize>(&self, address: u16) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.transfer(address, bindings::I2C_M_RD as u16, &mut bytes)?;
        Ok(bytes)
    }

    fn transfer(&self, address: u16, flags: u16, bytes: &mut [u8]) -> Result {
        let mut message = bindings::i2c_msg {
            addr: address,
            flags,
            len: bytes.len().try_into()?,
            buf: bytes.as_mut_ptr(),
        };
        // SAFETY: `self` holds the adapter, and the buffer has the length given. Without
        // `I2C_M_DMA_SAFE` it may be on the stack.
        match unsafe { bindings::i2c_transfer(self.adapter.as_ptr(), &mut message, 1) } {
            1 => Ok(()),
            0.. => Err(EIO),
            // The Pi's adapters report a missing acknowledgement so.
            errno if errno == error::remote_io().to_errno() => Err(ENXIO),
            errno => Err(Error::from_errno(errno)),
        }
    }
}

impl Drop for Bus {
    fn drop(&mut self) {
        // SAFETY: `i2c_get_adapter` took this reference.
        unsafe { bindings::i2c_put_adapter(self.adapter.as_ptr()) };
    }
}
