// SPDX-License-Identifier: GPL-2.0

//! The kinds of value that a setting can have: how each is read, shown and described.
//!
//! The parsers stay out of line, since the table of settings calls each from several rows.

use super::super::{
    family::{self, Model},
    limits::{Quantity, Side},
    list::{self, PinSpec},
    text::{self, ArrayString, Tenths},
};
use core::fmt::{self, Display, Formatter, Write};

/// A label or an id.
pub type Name = ArrayString<32>;

/// A pin as a list would name it. It has room for a GPIO chip's label and a line's number.
pub type PinName = ArrayString<72>;

/// One kind of value. Its `Display` says what is allowed, for error messages.
pub trait Syntax: Display {
    /// What it is kept as.
    type Value;

    /// `text` has no blanks around it. `None` if it is not allowed.
    fn parse(&self, text: &str) -> Option<Self::Value>;

    /// Writes the plain form, which parses to the same value.
    fn show(&self, value: &Self::Value, out: &mut dyn Write) -> fmt::Result;
}

/// A whole number from the first to the second.
pub struct Count(pub u32, pub u32);

impl Syntax for Count {
    type Value = u32;

    #[inline(never)]
    fn parse(&self, text: &str) -> Option<u32> {
        let count = text::parse_u32(text.strip_prefix('+').unwrap_or(text))?;
        (self.0..=self.1).contains(&count).then_some(count)
    }

    #[inline(never)]
    fn show(&self, &value: &u32, out: &mut dyn Write) -> fmt::Result {
        write!(out, "{value}")
    }
}

impl Display for Count {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "a whole number from {} to {}", self.0, self.1)
    }
}

/// A number with one decimal from the first to the second. All three are in tenths.
pub struct Decimal(pub i16, pub i16);

impl Decimal {
    fn check(&self, tenths: i32) -> Option<i16> {
        tenths.try_into().ok().filter(|tenths| (self.0..=self.1).contains(tenths))
    }
}

impl Syntax for Decimal {
    type Value = i16;

    #[inline(never)]
    fn parse(&self, text: &str) -> Option<i16> {
        self.check(text::parse_tenths(text)?)
    }

    #[inline(never)]
    fn show(&self, &value: &i16, out: &mut dyn Write) -> fmt::Result {
        write!(out, "{}", Tenths(value.into()))
    }
}

impl Display for Decimal {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{} to {}, with one decimal", Tenths(self.0.into()), Tenths(self.1.into()))
    }
}

/// One of a few values: the message, and each value with its words. The first word is shown.
pub struct Words<T: 'static>(pub &'static str, pub &'static [(T, &'static [&'static str])]);

impl<T: Copy + PartialEq> Syntax for Words<T> {
    type Value = T;

    fn parse(&self, text: &str) -> Option<T> {
        self.1.iter().find(|(_, words)| text::is_one_of(text, words)).map(|&(value, _)| value)
    }

    fn show(&self, value: &T, out: &mut dyn Write) -> fmt::Result {
        let words = self.1.iter().find(|(it, _)| it == value).map(|&(_, words)| words);
        out.write_str(words.and_then(<[_]>::first).copied().unwrap_or_default())
    }
}

impl<T> Display for Words<T> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(self.0)
    }
}

/// A number in tenths, and the text that follows it after any blanks.
#[inline(never)]
fn number_and_unit(text: &str) -> Option<(i32, &str)> {
    let last = text.bytes().rposition(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','))?;
    let (number, unit) = text.split_at_checked(last + 1)?;
    Some((text::parse_tenths(number)?, text::trimmed(unit.as_bytes())?))
}

/// One end of a quantity's band, in tenths of a degree Celsius or of a percent; or nothing.
pub struct Limit(pub Quantity);

impl Limit {
    // Many keyboards have the ordinal sign, U+00BA, and no degree sign.
    const CELSIUS: &[&str] = &["", "c", "\u{b0}c", "\u{ba}c", "\u{2103}"];
    const FAHRENHEIT: &[&str] = &["f", "\u{b0}f", "\u{ba}f", "\u{2109}"];

    fn scale(&self) -> Decimal {
        Decimal(self.0.scale_end(Side::Min), self.0.scale_end(Side::Max))
    }
}

impl Syntax for Limit {
    type Value = Option<i16>;

    #[inline(never)]
    fn parse(&self, text: &str) -> Option<Option<i16>> {
        if text.is_empty() {
            return Some(None);
        }
        let (number, unit) = number_and_unit(text)?;
        let tenths = match self.0 {
            Quantity::Temperature if text::is_one_of(unit, Self::FAHRENHEIT) => {
                // (F - 32) * 5 / 9, rounded to the nearest tenth.
                (number.checked_sub(320)?.checked_mul(5)?.checked_add(4)?).div_euclid(9)
            }
            Quantity::Temperature => text::is_one_of(unit, Self::CELSIUS).then_some(number)?,
            Quantity::Humidity => text::is_one_of(unit, &["", "%"]).then_some(number)?,
        };
        self.scale().check(tenths).map(Some)
    }

    #[inline(never)]
    fn show(&self, value: &Option<i16>, out: &mut dyn Write) -> fmt::Result {
        value.map_or(Ok(()), |value| self.scale().show(&value, out))
    }
}

impl Display for Limit {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let units = match self.0 {
            Quantity::Temperature => " in Celsius or with a unit as in -15C or 5F,",
            Quantity::Humidity => "",
        };
        write!(out, "{},{units} or nothing", self.scale())
    }
}

/// Whole seconds, which may be written in minutes, hours or days.
pub struct Duration;

impl Duration {
    /// A week. Its milliseconds fit in a `u32`.
    const MAX_S: u32 = 7 * 24 * 60 * 60;

    /// Each unit's seconds, and its words.
    const UNITS: [(u32, &[&str]); 4] =
        [(1, &["", "s"]), (60, &["m", "min"]), (3600, &["h"]), (86_400, &["d"])];
}

impl Syntax for Duration {
    type Value = u32;

    #[inline(never)]
    fn parse(&self, text: &str) -> Option<u32> {
        let (tenths, unit) = number_and_unit(text)?;
        let (unit_s, _) = Self::UNITS.iter().find(|(_, words)| text::is_one_of(unit, words))?;
        let tenths_s = u32::try_from(tenths).ok()?.checked_mul(*unit_s)?;
        Some(tenths_s / 10).filter(|&seconds| tenths_s % 10 == 0 && seconds <= Self::MAX_S)
    }

    fn show(&self, value: &u32, out: &mut dyn Write) -> fmt::Result {
        Count(0, Self::MAX_S).show(value, out)
    }
}

impl Display for Duration {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "a time such as 90s, 45m or 2h, from 0 to {}h", Self::MAX_S / 3600)
    }
}

/// `auto`, or the name of a model or part.
pub struct ModelName;

impl Syntax for ModelName {
    type Value = Option<Model>;

    fn parse(&self, text: &str) -> Option<Option<Model>> {
        family::parse_model(text)
    }

    fn show(&self, &value: &Option<Model>, out: &mut dyn Write) -> fmt::Result {
        out.write_str(family::model_name(value))
    }
}

impl Display for ModelName {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(family::MODELS)
    }
}

/// Any one line of text that fits.
pub struct Label;

impl Syntax for Label {
    type Value = Name;

    fn parse(&self, text: &str) -> Option<Name> {
        // `char::is_control` would bring a table lookup that can panic.
        let is_control = |character| matches!(character, '\0'..='\x1f' | '\x7f'..='\u{9f}');
        Name::new(text).filter(|_| !text.chars().any(is_control))
    }

    fn show(&self, value: &Name, out: &mut dyn Write) -> fmt::Result {
        out.write_str(value.as_str())
    }
}

impl Display for Label {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(
            "up to 32 bytes of UTF-8 on one line, without control characters; that is 32 plain \
             letters, 16 with accents, or 10 Chinese characters",
        )
    }
}

/// A name that is safe in a path, a topic or an address.
pub struct Id;

impl Syntax for Id {
    type Value = Name;

    fn parse(&self, text: &str) -> Option<Name> {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
        Name::new(text).filter(|_| text.bytes().all(is_plain))
    }

    fn show(&self, value: &Name, out: &mut dyn Write) -> fmt::Result {
        out.write_str(value.as_str())
    }
}

impl Display for Id {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("up to 32 plain letters, digits, - and _")
    }
}

/// A pin, which is kept as it was written; or nothing. Only the kernel can tell whether it exists.
pub struct OptionalPin;

impl Syntax for OptionalPin {
    type Value = PinName;

    fn parse(&self, text: &str) -> Option<PinName> {
        if text::is_one_of(text, &["", list::NONE]) {
            return Some(PinName::EMPTY);
        }
        PinSpec::parse(text)
            .and(PinName::new(text))
            .filter(|_| !text.bytes().any(|byte| byte == b'\n'))
    }

    fn show(&self, value: &PinName, out: &mut dyn Write) -> fmt::Result {
        out.write_str(value.as_str())
    }
}

impl Display for OptionalPin {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a pin such as 27, GPIO27 or LABEL/5, or nothing")
    }
}
