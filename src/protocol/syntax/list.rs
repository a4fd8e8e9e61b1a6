// SPDX-License-Identifier: GPL-2.0

//! The syntax of `gpiolist`, and the reasons for refusing one.

use super::super::{
    family::{self, Family, Model},
    text::{self, Quoted},
};
use core::{fmt, iter};

/// The entries that a list can hold.
pub const MAX_SENSORS: usize = 32;

/// The entry that keeps a device number in use and has no sensor.
pub const NONE: &str = "none";

/// Global GPIO numbers start here, which tells them from BCM numbers.
const FIRST_GLOBAL: u32 = 512;

/// What people put before a pin's number. CircuitPython calls BCM 17 `D17`.
const PIN_PREFIXES: [&str; 3] = ["gpio", "bcm", "d"];

/// A GPIO line, as the user named it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinSpec<'a> {
    /// An offset on the Pi's own chip.
    Bcm(u32),
    /// A number that counts through all chips.
    Global(u32),
    /// An offset on the chip with this label.
    OnChip(&'a str, u32),
}

/// Where a sensor is, as the user named it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocationSpec<'a> {
    /// On one wire.
    Pin(PinSpec<'a>),
    /// On the I2C bus with this number.
    I2c(u32),
}

/// Why an entry cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)] // Their messages say it.
pub enum EntryError {
    NotText,
    TooLong,
    TooMany,
    UnknownWord,
    UnknownModel,
    NoSuchPin,
    NoSuchBus,
    Twice,
    InUse,
    NoInterrupt,
    Sleeps,
    ActiveLow,
}

impl fmt::Display for EntryError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::NotText => "unknown word: the text is not UTF-8",
            Self::TooLong => "the text is longer than one write can take",
            Self::TooMany => "more than 32 entries",
            Self::UnknownWord => {
                "unknown word; entries look like 17, GPIO17, 17:dht11, LABEL/5, i2c-1 or none"
            }
            Self::UnknownModel => {
                return write!(out, "unknown word for a model; allowed: {}", family::MODELS)
            }
            Self::NoSuchPin => "no such pin",
            Self::NoSuchBus => "no such I2C bus",
            Self::Twice => "pin twice",
            Self::InUse => "pin in use",
            Self::NoInterrupt => "no interrupt on that pin",
            Self::Sleeps => "a chip that sleeps is too slow for this sensor",
            Self::ActiveLow => "active-low lines are not supported",
        })
    }
}

/// A word and what is wrong with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadWord<'a, R = EntryError>(pub &'a [u8], pub R);

impl<R: fmt::Display> fmt::Display for BadWord<'_, R> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", Quoted(self.0), self.1)
    }
}

/// Whether a character stands between entries.
pub fn is_separator(character: char) -> bool {
    text::is_blank(character) || matches!(character, ',' | ';')
}

/// What follows a pin's prefix and any blanks, if that starts with a digit; or else all of `text`.
fn without_pin_prefix(text: &str) -> &str {
    let rest = PIN_PREFIXES.iter().find_map(|prefix| text::strip_prefix_ignore_case(prefix, text));
    rest.map(|rest| rest.trim_start_matches(text::is_blank))
        .filter(|rest| rest.as_bytes().first().is_some_and(u8::is_ascii_digit))
        .unwrap_or(text)
}

/// Takes one word off the start of `rest`.
fn take_word<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let split = |text: &'a str| text.split_once(is_separator).unwrap_or((text, ""));
    let start = rest.trim_start_matches(is_separator);
    let (mut word, mut others) = split(start);
    if text::is_one_of(word, &PIN_PREFIXES) {
        (word, others) = split(without_pin_prefix(start));
    }
    *rest = others;
    Some(word).filter(|word| !word.is_empty())
}

/// The words of a list that has room for `room` more. `GPIO 4` gives the one word `4`.
pub fn words(list: &[u8], room: usize) -> Result<impl Iterator<Item = &str>, BadWord<'_>> {
    let mut rest = text::trimmed(list).ok_or(BadWord(list, EntryError::NotText))?;
    let words = iter::from_fn(move || take_word(&mut rest));
    match words.clone().nth(room) {
        Some(extra) => Err(BadWord(extra.as_bytes(), EntryError::TooMany)),
        None => Ok(words),
    }
}

impl<'a> PinSpec<'a> {
    /// Reads `17`, `GPIO17`, `BCM 17`, `D17`, `529` or `LABEL/5`.
    pub fn parse(word: &'a str) -> Option<Self> {
        if let Some((label, offset)) = text::rsplit_once(b'/', word) {
            return Some(Self::OnChip(label, text::parse_u32(offset)?))
                .filter(|_| !label.is_empty());
        }
        let number = text::parse_u32(without_pin_prefix(word))?;
        Some(if number < FIRST_GLOBAL { Self::Bcm(number) } else { Self::Global(number) })
    }
}

/// Reads one word of a list: where the sensor is, and what followed the colon if there was one.
pub fn parse_entry(word: &str) -> Result<(LocationSpec<'_>, Option<Option<Model>>), EntryError> {
    // A chip's label may have colons of its own.
    let split =
        text::rsplit_once(b':', word).filter(|(_, model)| text::rsplit_once(b'/', model).is_none());
    let (location, model) = split.map_or((word, None), |(location, model)| (location, Some(model)));

    let bus = text::strip_prefix_ignore_case("i2c-", location).and_then(text::parse_u32);
    let location = bus
        .map(LocationSpec::I2c)
        .or(PinSpec::parse(location).map(LocationSpec::Pin))
        .ok_or(EntryError::UnknownWord)?;
    let model =
        model.map(|name| family::parse_model(name).ok_or(EntryError::UnknownModel)).transpose()?;
    if bus.is_some() && model.flatten().is_some_and(|model| model.family() == Family::Si7021) {
        return Err(EntryError::UnknownModel);
    }
    Ok((location, model))
}
