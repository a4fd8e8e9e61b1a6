// SPDX-License-Identifier: GPL-2.0

//! The five bytes that a sensor sends, and the values in them.

use super::{
    cause::Cause,
    family::Model,
    part::{Digits, Part, DHT11, DHT22},
};
use core::{fmt, ops::RangeInclusive};

/// The bits of a frame.
pub const BITS: usize = 40;

/// The bits of a byte.
pub(super) const BYTE: usize = 8;

/// Saturated air. A wet sensor sends more, which is read as this.
pub(super) const MAX_DECI_PERCENT: u16 = 1000;

/// A DHT22's accuracy by its datasheet, in tenths of a degree and of a percent.
pub(crate) const ACCURACY: [u16; 2] = [5, 20];

/// A hung sensor sends sound frames with both values at or just above zero. Air this dry is found
/// in a warm dry box, but not at the freezing point.
const HUNG_DECI_PERCENT: u16 = 20;
const HUNG_DECI_CELSIUS: RangeInclusive<i16> = 0..=20;

/// Humidity, temperature and checksum, in the order sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Frame(pub [u8; 5]);

/// Temperature and relative humidity, in tenths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    /// Tenths of a degree Celsius.
    pub deci_celsius: i16,
    /// Tenths of a percent.
    pub deci_percent: u16,
}

/// A frame that can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reply {
    /// Its bytes.
    pub frame: Frame,
    /// The values in them.
    pub reading: Reading,
    /// Whether an edge was late, merged or stray.
    pub repaired: bool,
}

impl Reading {
    /// How far `other` is from this, in tenths of a degree and of a percent.
    pub(super) fn steps_to(self, other: Self) -> [u16; 2] {
        [
            self.deci_celsius.abs_diff(other.deci_celsius),
            self.deci_percent.abs_diff(other.deci_percent),
        ]
    }

    /// Whether the sensor itself could not tell `other` from this.
    pub(super) fn is_close_to(self, other: Self) -> bool {
        self.steps_to(other).into_iter().zip(ACCURACY).all(|(step, accuracy)| step <= accuracy)
    }

    /// Whether a hung sensor sends such values. A worn one can too.
    pub(super) fn is_near_zero(self) -> bool {
        self.deci_percent <= HUNG_DECI_PERCENT && HUNG_DECI_CELSIUS.contains(&self.deci_celsius)
    }

    /// With the humidity of a wet sensor brought down to 100 %.
    pub(super) fn capped(self) -> Self {
        Self { deci_percent: self.deci_percent.min(MAX_DECI_PERCENT), ..self }
    }
}

impl Frame {
    /// The frame whose 40 bits are the low ones of `bits`.
    pub fn from_bits(bits: u64) -> Self {
        let [_, _, _, bytes @ ..] = bits.to_be_bytes();
        Self(bytes)
    }

    /// The inverse of [`Self::from_bits`].
    pub fn bits(self) -> u64 {
        self.0.into_iter().fold(0, |bits, byte| (bits << 8) | u64::from(byte))
    }

    /// The frame that a sensor would make of these bytes.
    pub fn with_checksum(data: [u8; 4]) -> Self {
        let [a, b, c, d] = data;
        Self([a, b, c, d, data.into_iter().fold(0, u8::wrapping_add)])
    }

    /// This frame with the first byte that would make its checksum pass.
    pub fn with_fitting_first_byte(self) -> Self {
        let [_, b, c, d, sum] = self.0;
        Self([[b, c, d].into_iter().fold(sum, u8::wrapping_sub), b, c, d, sum])
    }

    /// Whether the last byte is the sum of the others.
    pub fn passes_checksum(self) -> bool {
        let [data @ .., _] = self.0;
        self == Self::with_checksum(data)
    }

    /// Whether the bytes alone suggest the DHT11's format. The formats overlap only where the first
    /// byte is 4: a wet sensor sends that from 102.4 %, and a DHT11 hardly ever.
    pub fn is_dht11(self) -> bool {
        u16::from(self.0[0]) * 10 >= *DHT11.deci_percent.start() && self.sent_by(&DHT22).is_none()
    }

    /// The values, if the frame is sound and could have come from `model`. Nothing here tells a
    /// worn sensor from a hung one, so values near zero are refused.
    pub fn checked_reading(self, model: Option<Model>) -> Result<Reading, Cause> {
        match self.values(model) {
            _ if !self.passes_checksum() => Err(Cause::Checksum),
            _ if self.values(None).is_some_and(Reading::is_near_zero) => Err(Cause::AllZero),
            values => values.map(Reading::capped).ok_or(Cause::OutOfRange),
        }
    }

    /// The cause for a frame whose checksum passes, and whose values its sensor cannot send. A hung
    /// DHT11 sends such values.
    pub(super) fn why_out_of_range(self) -> Cause {
        self.checked_reading(None).err().unwrap_or(Cause::OutOfRange)
    }

    /// What the first four bytes say, if `model` can send that.
    pub(super) fn values(self, model: Option<Model>) -> Option<Reading> {
        match model {
            Some(model) => self.sent_by(model.part()),
            None => self.sent_by(&DHT22).or_else(|| self.sent_by(&DHT11)),
        }
    }

    fn sent_by(self, part: &Part) -> Option<Reading> {
        let reading = if part.digits == Digits::Word {
            self.as_words()
        } else {
            self.as_digits(part.digits)?
        };
        let is_in_range = part.deci_celsius.contains(&reading.deci_celsius)
            && part.deci_percent.contains(&reading.deci_percent);
        is_in_range.then_some(reading)
    }

    fn as_digits(self, digits: Digits) -> Option<Reading> {
        let [percent, percent_fraction, degrees, sign_and_fraction, _] = self.0;
        let tenths = |whole: u8, fraction: u8| {
            let rounded = match digits {
                Digits::Hundredths => (fraction < 100).then(|| (fraction + 5) / 10),
                _ => (fraction < 10).then_some(fraction),
            };
            Some(u16::from(whole) * 10 + u16::from(rounded?))
        };
        let size = tenths(degrees, sign_and_fraction & 0x7f)? as i16;
        let deci_celsius = if sign_and_fraction & 0x80 == 0 { size } else { -size };
        Some(Reading { deci_celsius, deci_percent: tenths(percent, percent_fraction)? })
    }

    fn as_words(self) -> Reading {
        let [humidity @ .., high, low, _] = self.0;
        let word = i16::from_be_bytes([high, low]);
        // Parts differ in how they write a negative value. In range, the ways do not overlap.
        let deci_celsius = match high {
            0x0e..=0x0f => word - 0x1000,
            0x80..=0x81 => -(word & 0x7fff),
            _ => word,
        };
        Reading { deci_celsius, deci_percent: u16::from_be_bytes(humidity) }
    }
}

/// Ten hex digits.
impl fmt::Display for Frame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, others @ ..] = self.0;
        write!(out, "{:02x}{:08x}", u32::from(first), u32::from_be_bytes(others))
    }
}
