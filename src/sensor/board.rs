// SPDX-License-Identifier: GPL-2.0

//! What a Pi uses its own lines for.
//!
//! Most Pi kernels hand out a line that a peripheral is using, and never give it back. So the
//! driver checks what a line is used for before it requests it.

use crate::{
    protocol::{
        list::EntryError,
        text::{self, Quoted},
    },
    sys::{
        bcm2835::{self, Function},
        gpio::{Chip, ChipInfo},
        log,
        of::DeviceNode,
        text::Formatted,
    },
};
use core::fmt;

/// Higher lines are not on the header. They belong to the board, or to a Compute Module's carrier.
const LAST_HEADER_LINE: u32 = 27;

/// A header position that carries power or ground.
const SUPPLY: u8 = u8::MAX;

/// The BCM number at each position of the header, from position 1.
#[rustfmt::skip]
const HEADER: [u8; 40] = [
    SUPPLY, SUPPLY, 2, SUPPLY, 3, SUPPLY, 4, 14, SUPPLY, 15,
    17, 18, 27, SUPPLY, 22, 23, SUPPLY, 24, 10, SUPPLY,
    9, 25, 11, 8, SUPPLY, 7, 0, 1, 5, SUPPLY,
    6, 12, 13, SUPPLY, 19, 16, 26, 20, SUPPLY, 21,
];

/// A Pi 5's chip. Its higher lines are on no header. They serve the fan, the USB power and the
/// like, though the device tree gives few of them to a device.
const RP1: &str = "pinctrl-rp1";

/// The chips whose offsets are the BCM numbers: Pi Zero to 3, Pi 4, and Pi 5.
pub(super) const PI_CHIPS: [&str; 3] = ["pinctrl-bcm2835", "pinctrl-bcm2711", RP1];

/// Room for a node's name and its address.
type UserName = Formatted<40>;

pub(super) fn label_of(chip: &ChipInfo) -> &str {
    core::str::from_utf8(chip.label().to_bytes()).unwrap_or_default()
}

/// The chip whose lines have BCM numbers.
pub(crate) fn pi_chip() -> Option<Chip> {
    Chip::find(&|chip| PI_CHIPS.contains(&label_of(chip)))
}

/// A line of that chip, by its BCM number. Nothing here touches it.
#[derive(Clone, Copy)]
pub(crate) struct PiLine(pub(super) u32);

impl PiLine {
    /// The name of what the board uses the line for, if anything.
    fn user(self) -> Option<UserName> {
        let chip = &pi_chip()?.info;
        let named_user =
            |node: DeviceNode| device_user(&node, self.0).or_else(|| firmware_user(&node, self.0));
        let serves_board = label_of(chip) == RP1 && self.0 > LAST_HEADER_LINE;
        (chip.node().and_then(named_user))
            .or_else(|| serves_board.then(|| UserName::new(format_args!("the board"))))
    }

    /// Whether the line is off the header and in use by the board.
    pub(super) fn is_reserved(self) -> bool {
        self.0 > LAST_HEADER_LINE && self.user().is_some()
    }

    /// Runs `claim`, and warns if that took the line from a peripheral.
    pub(super) fn take<T, E>(self, claim: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let user = self.user();
        let claimed = claim()?;
        if let Some(user) = user {
            log::warning(format_args!(
                "took pin {} from {}, until a reboot; {}",
                self.0,
                user.as_str(),
                NumberingHint(self.0)
            ));
        }
        Ok(claimed)
    }

    /// Writes the message for a line that is busy.
    pub(super) fn explain(self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (reason, advice) = (EntryError::InUse, NumberingHint(self.0));
        match self.user() {
            Some(user) => write!(out, "{reason} by {}; {advice}", user.as_str()),
            None if is_likely_a_position(self.0) => write!(out, "{reason}; {advice}"),
            None => write!(out, "{reason}"),
        }
    }
}

/// A row for each header line that the board has a use for: its number, and the user.
pub(crate) fn list_users(out: &mut dyn fmt::Write) -> fmt::Result {
    (0..=LAST_HEADER_LINE).try_for_each(|line| {
        PiLine(line).user().map_or(Ok(()), |user| writeln!(out, "{line} {}", user.as_str()))
    })
}

/// Advice for a user who may have meant this number as a position on the header.
struct NumberingHint(u32);

impl fmt::Display for NumberingHint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("the driver takes BCM numbers, and ")?;
        match at_position(self.0) {
            Some(SUPPLY) => write!(out, "header position {} is power or ground", self.0),
            Some(line) => write!(out, "header position {} is BCM {}", self.0, u32::from(line)),
            None => write!(out, "the header has BCM 0 to {LAST_HEADER_LINE}"),
        }
    }
}

fn at_position(position: u32) -> Option<u8> {
    HEADER.get(position.checked_sub(1)? as usize).copied()
}

/// Whether the number is no BCM line of the header, but is one of its 40 positions.
fn is_likely_a_position(line: u32) -> bool {
    line > LAST_HEADER_LINE && at_position(line).is_some()
}

fn quoted(name: &[u8]) -> UserName {
    UserName::new(format_args!("{}", Quoted(name)))
}

/// The enabled device that the tree gives the line to, whether or not its driver has loaded yet.
fn device_user(chip: &DeviceNode, line: u32) -> Option<UserName> {
    let takes_line = |state: DeviceNode| {
        state.ancestors().any(|node| node == *chip)
            && (selects(&state, line) || state.children().any(|part| selects(&part, line)))
    };
    let is_user = |device: &DeviceNode| {
        // A multiplexer, such as that of the camera's I2C bus, has two states in use.
        let states =
            |property| (0..i32::MAX).map_while(move |at| device.parse_phandle(property, at));
        device.is_enabled()
            && [c"pinctrl-0", c"pinctrl-1"].iter().any(|name| states(name).any(takes_line))
            && device.ancestors().all(|node| node.is_enabled())
    };
    DeviceNode::all_with(c"pinctrl-0").find(is_user).map(|device| quoted(device.name()))
}

/// Whether a pin state gives the line to a peripheral, in Broadcom's binding or the generic one.
fn selects(state: &DeviceNode, line: u32) -> bool {
    if let Some(index) = state.cells(c"brcm,pins").position(|pin| pin == line) {
        // There is one function for each pin, or one for all.
        let function = state.cells(c"brcm,function").take(index + 1).last();
        return function.is_some_and(|function| Function::from(function) == Function::Peripheral);
    }
    let is_line = |name| {
        text::trimmed(name)
            .and_then(|name| text::parse_u32(text::strip_prefix_ignore_case("gpio", name)?))
            == Some(line)
    };
    state.strings(c"function").any(|function| !function.starts_with(b"gpio"))
        && (state.strings(c"pins").any(is_line) || state.strings(c"groups").any(is_line))
}

/// What the firmware has set the line up for, by the name that the board gives the line.
fn firmware_user(chip: &DeviceNode, line: u32) -> Option<UserName> {
    let name = chip.strings(c"gpio-line-names").nth(line as usize);
    let purpose = name.filter(|name| !name.is_empty() && !name.starts_with(b"GPIO"));
    match bcm2835::function(chip, line)? {
        Function::Peripheral => {
            Some(purpose.map_or_else(|| UserName::new(format_args!("a peripheral")), quoted))
        }
        // Such as the reset of the USB hub. Elsewhere an output may be a former power pin.
        Function::Output if is_likely_a_position(line) => purpose.map(quoted),
        _ => None,
    }
}
