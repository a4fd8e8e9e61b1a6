// SPDX-License-Identifier: GPL-2.0

//! The syntax of `gpiolist`, and the reasons for refusing one.

pub use crate::driver::list::{
    is_separator, words, BadWord as Refusal, EntryError as Reason, LocationSpec as Place,
    PinSpec as Pin, MAX_SENSORS, NONE,
};

use crate::{
    driver,
    family::{Kind, Model},
};

/// One sensor of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry<'a> {
    /// Where it is.
    pub place: Place<'a>,
    /// What followed the colon, if there was one.
    pub model: Option<Model>,
}

impl<'a> Entry<'a> {
    /// Reads one word of a list, if a [`Model`] can stand for its kind.
    pub fn parse(word: &'a str) -> Result<Self, Reason> {
        let (place, kind) = parse_entry(word)?;
        let model = kind.map(|kind| Kind::as_model(kind).ok_or(Reason::UnknownModel));
        Ok(Self { place, model: model.transpose()? })
    }
}

/// Reads one word of a list: where the sensor is, and what followed the colon if there was one.
pub fn parse_entry(word: &str) -> Result<(Place<'_>, Option<Option<Kind>>), Reason> {
    let (place, model) = driver::list::parse_entry(word)?;
    Ok((place, model.map(|model| model.map(Kind::from))))
}
