// SPDX-License-Identifier: GPL-2.0

//! What a line of the GPIO block in a Pi Zero to 4 is set to.
//!
//! The firmware sets up lines that no driver knows of, such as Ethernet's, and neither gpiolib nor
//! pinctrl tells a module of those. So this reads the block's register, and never writes it.

use super::of::DeviceNode;

const COMPATIBLE: [&[u8]; 2] = [b"brcm,bcm2835-gpio", b"brcm,bcm2711-gpio"];

/// The block starts with six function select registers, of ten three-bit fields each.
const REGISTERS: u32 = 6;
const LINES_PER_REGISTER: u32 = 10;

/// A line's function, as the register and the device tree's `brcm,function` number it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Function {
    Input,
    Output,
    Peripheral,
}

impl From<u32> for Function {
    fn from(field: u32) -> Self {
        match field {
            0 => Self::Input,
            1 => Self::Output,
            _ => Self::Peripheral,
        }
    }
}

/// `None` unless `chip` is such a block.
pub(crate) fn function(chip: &DeviceNode, line: u32) -> Option<Function> {
    let (register, field) = (line / LINES_PER_REGISTER, line % LINES_PER_REGISTER);
    if register >= REGISTERS || !chip.strings(c"compatible").any(|name| COMPATIBLE.contains(&name))
    {
        return None;
    }
    // SAFETY: It is a function select register, which reading leaves as it is.
    let fields = unsafe { chip.read_register(register as usize) }?;
    Some(((fields >> (3 * field)) & 0b111).into())
}
