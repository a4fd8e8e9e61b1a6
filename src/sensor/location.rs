// SPDX-License-Identifier: GPL-2.0

//! Where a sensor is on this machine, however the user spelt it.

use super::board::{label_of, PiLine, PI_CHIPS};
use crate::{
    protocol::{
        list::{self, EntryError, LocationSpec, PinSpec},
        text::ArrayString,
    },
    sys::{
        error,
        gpio::{Chip, ChipInfo, LABEL_SIZE},
    },
};
use core::fmt;
use kernel::error::{code::*, Error};

/// Why the line or bus at a location cannot be claimed.
#[derive(Clone, Copy)]
pub(crate) enum ClaimError {
    /// A cause that the list has a message for.
    Entry(EntryError),
    /// A line of the Pi's own chip is in use.
    PiLineBusy(PiLine),
    Kernel(Error),
}

impl From<EntryError> for ClaimError {
    fn from(reason: EntryError) -> Self {
        Self::Entry(reason)
    }
}

impl From<Error> for ClaimError {
    fn from(error: Error) -> Self {
        Self::Kernel(error)
    }
}

impl From<ClaimError> for Error {
    fn from(error: ClaimError) -> Self {
        use EntryError::*;
        match error {
            ClaimError::Entry(NotText | UnknownWord | UnknownModel | Twice | ActiveLow) => EINVAL,
            ClaimError::Entry(TooLong | TooMany) => E2BIG,
            ClaimError::Entry(NoSuchPin | NoSuchBus) => ENODEV,
            ClaimError::Entry(InUse) | ClaimError::PiLineBusy(_) => EBUSY,
            ClaimError::Entry(NoInterrupt) => ENXIO,
            ClaimError::Entry(Sleeps) => error::not_supported(),
            ClaimError::Kernel(error) => error,
        }
    }
}

impl fmt::Display for ClaimError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Entry(reason) => reason.fmt(out),
            Self::PiLineBusy(line) => line.explain(out),
            Self::Kernel(error) if error == ENOMEM => out.write_str("out of memory"),
            Self::Kernel(error) if error == ENODEV => out.write_str("the device has been removed"),
            Self::Kernel(error) => {
                write!(out, "the kernel refused with error {}", error.to_errno())
            }
        }
    }
}

/// A GPIO line. It keeps its identity when its chip is removed and comes back.
#[derive(Clone, Copy)]
pub(crate) struct GpioLocation {
    chip: ArrayString<LABEL_SIZE>,
    pub(super) offset: u16,
    global: u32,
}

impl GpioLocation {
    pub(crate) fn find(pin: PinSpec<'_>) -> Result<Self, EntryError> {
        let offset_on = |chip: &ChipInfo| match pin {
            PinSpec::Bcm(offset) => PI_CHIPS.contains(&label_of(chip)).then_some(offset),
            PinSpec::OnChip(label, offset) => {
                label.eq_ignore_ascii_case(label_of(chip)).then_some(offset)
            }
            PinSpec::Global(number) => number.checked_sub(chip.numbers.start),
        };
        let locate = |chip: &ChipInfo| {
            let offset = offset_on(chip)?;
            let global = chip.numbers.clone().nth(offset.try_into().ok()?)?;
            Some(Self {
                chip: ArrayString::new(label_of(chip))?,
                offset: offset.try_into().ok()?,
                global,
            })
        };
        let chip = Chip::find(&|chip| locate(chip).is_some());
        chip.and_then(|chip| locate(&chip.info)).ok_or(EntryError::NoSuchPin)
    }

    /// Finds the chip again. Its global numbers tell chips with one label apart, but can change
    /// when it is removed and comes back.
    pub(super) fn chip(&self) -> Result<Chip, EntryError> {
        let has_same_label = |chip: &ChipInfo| label_of(chip) == self.chip.as_str();
        Chip::find(&|chip| has_same_label(chip) && chip.numbers.contains(&self.global))
            .or_else(|| Chip::find(&has_same_label))
            .ok_or(EntryError::NoSuchPin)
    }

    /// Refuses a line that the board itself needs. The line is not touched.
    pub(crate) fn check_not_reserved(&self) -> Result<(), ClaimError> {
        match self.on_pi() {
            Some(line) if line.is_reserved() => Err(ClaimError::PiLineBusy(line)),
            _ => Ok(()),
        }
    }

    pub(super) fn on_pi(&self) -> Option<PiLine> {
        self.is_bcm().then_some(PiLine(self.offset.into()))
    }

    #[inline(never)] // For a smaller module.
    fn is_bcm(&self) -> bool {
        PI_CHIPS.contains(&self.chip.as_str())
    }
}

impl PartialEq for GpioLocation {
    fn eq(&self, other: &Self) -> bool {
        self.chip == other.chip && self.offset == other.offset
    }
}

/// The plain form, which names the same line when it is written back.
impl fmt::Display for GpioLocation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let offset = u32::from(self.offset);
        match self.chip.as_str() {
            _ if self.is_bcm() => write!(out, "{offset}"),
            label if label.is_empty() || label.chars().any(list::is_separator) => {
                write!(out, "{}", self.global)
            }
            label => write!(out, "{label}/{offset}"),
        }
    }
}

/// Where a sensor's data line is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Location {
    Gpio(GpioLocation),
    I2c(u16),
    /// The entry `none`.
    Placeholder,
}

impl Location {
    pub(crate) fn find(spec: LocationSpec<'_>) -> Result<Self, EntryError> {
        match spec {
            LocationSpec::Pin(pin) => GpioLocation::find(pin).map(Self::Gpio),
            LocationSpec::I2c(bus) => {
                bus.try_into().map(Self::I2c).map_err(|_| EntryError::NoSuchBus)
            }
        }
    }

    /// A number that no other location has, and that stays the same from boot to boot.
    pub(crate) fn id(&self) -> u32 {
        match *self {
            Self::Gpio(pin) if pin.is_bcm() => pin.offset.into(),
            Self::I2c(bus) => 0x1_0000 + u32::from(bus),
            Self::Gpio(pin) => pin.global.saturating_add(0x2_0000),
            Self::Placeholder => u32::MAX,
        }
    }

    /// What goes before the plain form to make a name of it: `gpio17`, but `i2c-1`.
    pub(crate) fn name_prefix(&self) -> &'static str {
        match self {
            Self::Gpio(pin) if pin.is_bcm() => "gpio",
            _ => "",
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gpio(pin) => pin.fmt(out),
            Self::I2c(bus) => write!(out, "i2c-{}", u32::from(*bus)),
            Self::Placeholder => out.write_str(list::NONE),
        }
    }
}
