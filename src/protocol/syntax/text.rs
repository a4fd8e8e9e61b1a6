// SPDX-License-Identifier: GPL-2.0

//! Words and numbers as people type them and editors save them.
//!
//! Parsing is rare, so what several parsers call stays out of line, for a smaller module.

use core::fmt::{self, Write};

const BYTE_ORDER_MARK: char = '\u{feff}';
const ZERO_WIDTH_SPACE: char = '\u{200b}';
const MINUS_SIGN: char = '\u{2212}';

/// Whether a character is white space, or invisible.
#[inline(never)]
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, BYTE_ORDER_MARK | ZERO_WIDTH_SPACE)
}

/// The text without the blanks around it, or the terminator that a C program wrote along.
/// `None` unless it is UTF-8; a zero byte within suggests UTF-16.
pub fn trimmed(bytes: &[u8]) -> Option<&str> {
    let text = core::str::from_utf8(bytes).ok()?.trim_end_matches('\0').trim_matches(is_blank);
    text.bytes().all(|byte| byte != 0).then_some(text)
}

/// Whether `word` is among `words`, in any letter case.
#[inline(never)]
pub fn is_one_of(word: &str, words: &[&str]) -> bool {
    words.iter().any(|it| it.eq_ignore_ascii_case(word))
}

/// What follows `prefix`, in any letter case.
#[inline(never)]
pub fn strip_prefix_ignore_case<'a>(prefix: &str, word: &'a str) -> Option<&'a str> {
    let (start, rest) = word.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// The text before and after the last `mark`, which is ASCII.
#[inline(never)]
pub fn rsplit_once(mark: u8, text: &str) -> Option<(&str, &str)> {
    let index = text.bytes().rposition(|byte| byte == mark)?;
    Some((text.get(..index)?, text.get(index + 1..)?))
}

/// Decimal digits and nothing else. A number that is too large gives the largest.
#[inline(never)]
pub fn parse_u32(word: &str) -> Option<u32> {
    let number = word.chars().try_fold(0_u32, |number, digit| {
        Some(number.saturating_mul(10).saturating_add(digit.to_digit(10)?))
    });
    number.filter(|_| !word.is_empty())
}

/// A whole number with or without a sign. One that is too large gives the largest.
pub fn parse_i32(word: &str) -> Option<i32> {
    let size =
        parse_u32(word.strip_prefix(['-', '+']).unwrap_or(word))?.try_into().unwrap_or(i32::MAX);
    Some(if word.starts_with('-') { -size } else { size })
}

/// A number in tenths. It may have a point or a comma, and only zeros after its first decimal.
pub fn parse_tenths(word: &str) -> Option<i32> {
    let (sign, size) = match word.strip_prefix(['-', MINUS_SIGN]) {
        Some(size) => (-1, size),
        None => (1, word.strip_prefix('+').unwrap_or(word)),
    };
    let (whole, fraction) =
        rsplit_once(b'.', size).or(rsplit_once(b',', size)).unwrap_or((size, ""));
    let (tenth, finer) = fraction.split_at_checked(1).unwrap_or(("", fraction));
    let part = |text: &str| if text.is_empty() { Some(0) } else { parse_u32(text) };
    if (whole.is_empty() && tenth.is_empty()) || part(finer)? != 0 {
        return None;
    }
    let size = part(whole)?.checked_mul(10)?.checked_add(part(tenth)?)?;
    Some(sign * i32::try_from(size).ok()?)
}

/// Shows tenths with one decimal.
pub struct Tenths(pub i32);

impl fmt::Display for Tenths {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, size) = (if self.0 < 0 { "-" } else { "" }, self.0.unsigned_abs());
        write!(out, "{sign}{}.{}", size / 10, size % 10)
    }
}

/// Shows the start of what a user wrote, on one line and with nothing invisible in it.
pub struct Quoted<'a>(pub &'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 40;
        out.write_char('"')?;
        for &byte in self.0.iter().take(SHOWN) {
            match byte {
                b'"' => out.write_str(r#"\""#)?,
                b'\\' => out.write_str(r"\\")?,
                b' '..=b'~' => out.write_char(byte.into())?,
                _ => write!(out, "\\x{:02x}", u32::from(byte))?,
            }
        }
        out.write_str(if self.0.len() > SHOWN { "...\"" } else { "\"" })
    }
}

/// A string of at most `N` bytes that needs no allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArrayString<const N: usize> {
    bytes: [u8; N],
    len: usize,
}

impl<const N: usize> ArrayString<N> {
    /// The most bytes that it holds.
    pub const CAPACITY: usize = N;

    /// The empty string.
    pub const EMPTY: Self = Self { bytes: [0; N], len: 0 };

    /// `None` when `text` is too long.
    pub fn new(text: &str) -> Option<Self> {
        let bytes = core::array::from_fn(|index| text.as_bytes().get(index).copied().unwrap_or(0));
        (text.len() <= N).then_some(Self { bytes, len: text.len() })
    }

    /// The text.
    #[inline(never)] // For a smaller module.
    pub fn as_str(&self) -> &str {
        self.bytes
            .get(..self.len)
            .and_then(|bytes| core::str::from_utf8(bytes).ok())
            .unwrap_or_default()
    }
}
