// SPDX-License-Identifier: GPL-2.0

//! A sensor's limits, and the text of each. Values are in tenths of a degree or of a percent.

pub use crate::driver::limits::{Quantity, Side};

use crate::{
    driver::settings::{Settings, HYSTERESIS},
    text::{self, Tenths},
};
use core::fmt;

/// Names one setting of [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// Beyond this an alarm is raised.
    Bound(Quantity, Side),
    /// It is cleared this far within.
    Hysteresis(Quantity),
}

/// Why a limit is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// It is not what [`Limit::allowed`] says.
    Invalid,
    /// It is on the wrong side of this other limit, which has this value.
    Crosses(Limit, i16),
    /// It was given by its distance from this other limit, which is not set.
    Lacks(Limit),
}

impl Quantity {
    /// An end of its scale, which no reading passes.
    pub fn end(self, side: Side) -> i16 {
        self.scale_end(side)
    }

    /// The value of its scale that is nearest to `value`.
    pub fn nearest(self, value: i32) -> i16 {
        self.clamp(value)
    }
}

impl Limit {
    /// Every limit.
    pub const ALL: [Self; 6] = [
        Self::Bound(Quantity::Temperature, Side::Min),
        Self::Bound(Quantity::Temperature, Side::Max),
        Self::Hysteresis(Quantity::Temperature),
        Self::Bound(Quantity::Humidity, Side::Min),
        Self::Bound(Quantity::Humidity, Side::Max),
        Self::Hysteresis(Quantity::Humidity),
    ];

    /// The name of its file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bound(quantity, side) => {
                [["temp_min", "temp_max"], ["humidity_min", "humidity_max"]][quantity as usize]
                    [side as usize]
            }
            Self::Hysteresis(quantity) => {
                ["temp_hysteresis", "humidity_hysteresis"][quantity as usize]
            }
        }
    }

    /// The values that it takes, for error messages.
    pub fn allowed(self) -> &'static str {
        match self {
            Self::Bound(Quantity::Temperature, _) => {
                "-273.1 to 999.9, with one decimal, or nothing"
            }
            Self::Bound(Quantity::Humidity, _) => "0.0 to 100.0, with one decimal, or nothing",
            Self::Hysteresis(_) => "0.0 to 100.0, with one decimal",
        }
    }
}

/// The band of each quantity. No minimum is above its maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits(pub(crate) Settings);

impl Default for Limits {
    fn default() -> Self {
        Self(Settings::DEFAULT)
    }
}

impl Limits {
    /// The whole scale of the humidity.
    pub const MAX_HYSTERESIS: i16 = HYSTERESIS.1;

    /// `None` for a bound that is not set.
    pub fn get(&self, limit: Limit) -> Option<i16> {
        match limit {
            Limit::Bound(quantity, side) => self.0.band(quantity).limit(side),
            Limit::Hysteresis(quantity) => Some(self.0.band(quantity).hysteresis),
        }
    }

    /// Whether any bound is set.
    pub fn are_set(&self) -> bool {
        Limit::ALL.iter().any(|&it| matches!(it, Limit::Bound(..)) && self.get(it).is_some())
    }

    /// The value at which a bound's alarm is cleared. It is one that a reading can reach.
    pub fn release(&self, quantity: Quantity, side: Side) -> Option<i16> {
        self.0.band(quantity).clears_at(side)
    }

    /// These limits with one changed.
    pub fn with_value(mut self, limit: Limit, value: Option<i32>) -> Result<Self, Flaw> {
        let (Limit::Bound(quantity, _) | Limit::Hysteresis(quantity)) = limit;
        let mut band = self.0.band(quantity);
        if let Limit::Bound(_, side) = limit {
            let bound = value.map(|value| quantity.clamp(value));
            if bound.map(i32::from) != value {
                return Err(Flaw::Invalid);
            }
            let other = band.limit(side.opposite());
            band.move_limit(side, bound);
            if let Some(other) = other.filter(|_| band.limit(side.opposite()) != other) {
                return Err(Flaw::Crosses(Limit::Bound(quantity, side.opposite()), other));
            }
        } else {
            let value = value.filter(|value| (0..=Self::MAX_HYSTERESIS.into()).contains(value));
            band.hysteresis = value.ok_or(Flaw::Invalid)? as i16;
        }
        self.0.set_band(band);
        Ok(self)
    }

    /// Writes one limit in the form that [`parse`] reads.
    pub fn show(&self, limit: Limit, out: &mut dyn fmt::Write) -> fmt::Result {
        self.get(limit).map_or(Ok(()), |value| write!(out, "{}", Tenths(value.into())))
    }
}

/// Reads a number of tenths, or nothing.
pub fn parse(value: &[u8]) -> Result<Option<i32>, Flaw> {
    match text::trimmed(value).ok_or(Flaw::Invalid)? {
        "" => Ok(None),
        text => text::tenths(text).map(Some).ok_or(Flaw::Invalid),
    }
}
