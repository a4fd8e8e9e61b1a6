// SPDX-License-Identifier: GPL-2.0

//! The settings that the first release had, and the text of each.

pub use crate::driver::settings::{TooSoon, Unit};

use crate::{
    driver::{
        settings as driver,
        value::{Count, Id, Syntax},
    },
    family::{self, Kind, Model},
    frame::Reading,
    text::Short,
};
use core::{fmt, ops::RangeInclusive};

/// The rest times that can be set.
pub const INTERVAL_MS: RangeInclusive<u32> = driver::INTERVAL_MS.0..=driver::INTERVAL_MS.1;

/// What [`parse_duration`] accepts, for error messages.
pub const DURATIONS: &str = "a whole number from 0 to 86400000";

/// What [`parse_id`] accepts, for error messages.
pub const IDS: &str = "up to 32 plain letters, digits, - and _";

/// Each field is the file of that name in `docs/interface.md`. Offsets are in tenths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Settings {
    pub model: Model,
    pub retries: u32,
    pub interval_ms: u32,
    pub too_soon: TooSoon,
    pub sample_ms: u32,
    pub hold_ms: u32,
    pub temp_offset: i16,
    pub humidity_offset: i16,
    pub unit: Unit,
    pub label: Short<32>,
    pub enabled: bool,
}

/// Names one field of [`Settings`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Setting {
    Model,
    Retries,
    IntervalMs,
    TooSoon,
    SampleMs,
    HoldMs,
    TempOffset,
    HumidityOffset,
    Unit,
    Label,
    Enabled,
}

impl Setting {
    /// Every setting.
    pub const ALL: [Self; 11] = [
        Self::Model,
        Self::Retries,
        Self::IntervalMs,
        Self::TooSoon,
        Self::SampleMs,
        Self::HoldMs,
        Self::TempOffset,
        Self::HumidityOffset,
        Self::Unit,
        Self::Label,
        Self::Enabled,
    ];

    /// The name of its file.
    pub fn name(self) -> &'static str {
        self.in_driver().name()
    }

    fn in_driver(self) -> driver::Setting {
        match self {
            Self::Model => driver::Setting::Model,
            Self::Retries => driver::Setting::Retries,
            Self::IntervalMs => driver::Setting::IntervalMs,
            Self::TooSoon => driver::Setting::TooSoon,
            Self::SampleMs => driver::Setting::SampleMs,
            Self::HoldMs => driver::Setting::HoldMs,
            Self::TempOffset => driver::Setting::TempOffset,
            Self::HumidityOffset => driver::Setting::HumidityOffset,
            Self::Unit => driver::Setting::Unit,
            Self::Label => driver::Setting::Label,
            Self::Enabled => driver::Setting::Enabled,
        }
    }

    /// The values that it takes, for error messages.
    pub fn allowed(self) -> &'static str {
        match self {
            Self::Model => family::MODELS,
            Self::Retries => "a whole number from 0 to 10",
            Self::IntervalMs => "a whole number from 100 to 86400000",
            Self::TooSoon => "error, cached or wait",
            Self::SampleMs | Self::HoldMs => DURATIONS,
            Self::TempOffset | Self::HumidityOffset => "-100.0 to 100.0, with one decimal",
            Self::Unit => "celsius or fahrenheit",
            Self::Label => {
                "up to 32 bytes of UTF-8 on one line, without control characters; that is 32 plain \
                 letters, 16 with accents, or 10 Chinese characters"
            }
            Self::Enabled => "0 or 1",
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::from_driver(&driver::Settings::DEFAULT)
    }
}

impl Settings {
    /// These settings with one changed; `None` when it does not allow `value`.
    pub fn with(self, setting: Setting, value: &[u8]) -> Option<Self> {
        let mut changed = self.in_driver();
        changed.set(setting.in_driver(), value).ok()?;
        Kind::as_model(changed.model.map(Kind::from))?;
        Some(Self::from_driver(&changed))
    }

    /// Writes one setting in the form that [`Self::with`] reads.
    pub fn show(&self, setting: Setting, out: &mut dyn fmt::Write) -> fmt::Result {
        self.in_driver().show(setting.in_driver(), out)
    }

    /// A reading with the offsets added.
    pub fn calibrate(&self, reading: Reading) -> Reading {
        self.in_driver().calibrate(reading)
    }

    fn from_driver(settings: &driver::Settings) -> Self {
        Self {
            model: settings.model.map(|model| model.family()),
            retries: settings.retries,
            interval_ms: settings.interval_ms,
            too_soon: settings.too_soon,
            sample_ms: settings.sample_ms,
            hold_ms: settings.hold_ms,
            temp_offset: settings.temp_offset,
            humidity_offset: settings.humidity_offset,
            unit: settings.unit,
            label: settings.label,
            enabled: settings.enabled,
        }
    }

    pub(crate) fn in_driver(&self) -> driver::Settings {
        driver::Settings {
            model: self.model.map(Into::into),
            retries: self.retries,
            interval_ms: self.interval_ms,
            too_soon: self.too_soon,
            sample_ms: self.sample_ms,
            hold_ms: self.hold_ms,
            temp_offset: self.temp_offset,
            humidity_offset: self.humidity_offset,
            unit: self.unit,
            label: self.label,
            enabled: self.enabled,
            ..driver::Settings::DEFAULT
        }
    }
}

/// Reads `0` or `1`, or a word for either.
pub fn parse_switch(text: &str) -> Option<bool> {
    driver::SWITCH.parse(text)
}

/// Reads milliseconds, from none to a day's.
pub fn parse_duration(text: &str) -> Option<u32> {
    Count(0, *INTERVAL_MS.end()).parse(text)
}

/// Reads the name that stays with a sensor, wherever it is moved and whatever it is labelled.
pub fn parse_id(text: &str) -> Option<Short<32>> {
    Id.parse(text)
}
