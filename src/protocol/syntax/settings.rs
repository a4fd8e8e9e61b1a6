// SPDX-License-Identifier: GPL-2.0

//! A sensor's settings, and the text of each.

use super::super::{
    family::{self, Family, Model},
    frame::Reading,
    text::{self, Short, Tenths},
};
use core::{fmt, ops::RangeInclusive};

const DAY_MS: u32 = 24 * 60 * 60 * 1000;

/// The rest times that can be set.
pub const INTERVAL_MS: RangeInclusive<u32> = 100..=DAY_MS;

/// What a read gets while the sensor rests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TooSoon {
    /// `ReadTooSoon`.
    Error,
    /// The latest line.
    Cached,
    /// A new measurement, once the rest is over.
    Wait,
}

/// The unit of the temperature in a device's line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Unit {
    Celsius,
    Fahrenheit,
}

// The first word for a value is the one that is shown.
const TOO_SOON: [(&str, TooSoon); 3] =
    [("error", TooSoon::Error), ("cached", TooSoon::Cached), ("wait", TooSoon::Wait)];
const UNITS: [(&str, Unit); 4] = [
    ("celsius", Unit::Celsius),
    ("fahrenheit", Unit::Fahrenheit),
    ("c", Unit::Celsius),
    ("f", Unit::Fahrenheit),
];
const SWITCH: [(&str, bool); 8] = [
    ("0", false),
    ("1", true),
    ("off", false),
    ("on", true),
    ("no", false),
    ("yes", true),
    ("false", false),
    ("true", true),
];

/// Each field is the file of that name in `docs/interface.md`. Offsets are in tenths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Settings {
    pub model: Option<Family>,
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

impl Default for Settings {
    fn default() -> Self {
        Self {
            model: None,
            retries: 2,
            interval_ms: 2000,
            too_soon: TooSoon::Error,
            sample_ms: 0,
            hold_ms: 0,
            temp_offset: 0,
            humidity_offset: 0,
            unit: Unit::Celsius,
            label: Short::EMPTY,
            enabled: true,
        }
    }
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
        match self {
            Self::Model => "model",
            Self::Retries => "retries",
            Self::IntervalMs => "interval_ms",
            Self::TooSoon => "too_soon",
            Self::SampleMs => "sample_ms",
            Self::HoldMs => "hold_ms",
            Self::TempOffset => "temp_offset",
            Self::HumidityOffset => "humidity_offset",
            Self::Unit => "unit",
            Self::Label => "label",
            Self::Enabled => "enabled",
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

/// Reads `0` or `1`, or a word for either.
pub fn parse_switch(text: &str) -> Option<bool> {
    text::keyword(text, &SWITCH)
}

/// What [`parse_duration`] accepts, for error messages.
pub const DURATIONS: &str = "a whole number from 0 to 86400000";

/// Reads milliseconds, from none to a day's.
pub fn parse_duration(text: &str) -> Option<u32> {
    parse_count(text, 0..=DAY_MS)
}

fn parse_count(text: &str, range: RangeInclusive<u32>) -> Option<u32> {
    text::digits(text.strip_prefix('+').unwrap_or(text)).filter(|count| range.contains(count))
}

fn parse_offset(text: &str) -> Option<i16> {
    text::tenths(text).filter(|tenths| (-1000..=1000).contains(tenths))?.try_into().ok()
}

/// What [`parse_id`] accepts, for error messages.
pub const IDS: &str = "up to 32 plain letters, digits, - and _";

/// Reads the name that stays with a sensor, wherever it is moved and whatever it is labelled.
pub fn parse_id(text: &str) -> Option<Short<32>> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
    Short::new(text).filter(|_| text.bytes().all(is_plain))
}

fn parse_label(text: &str) -> Option<Short<32>> {
    // `char::is_control` would bring a table lookup that can panic.
    let is_control = |character| matches!(character, '\0'..='\x1f' | '\x7f'..='\u{9f}');
    Short::new(text).filter(|_| !text.chars().any(is_control))
}

fn word_for<T: PartialEq>(value: T, table: &[(&'static str, T)]) -> &'static str {
    table.iter().find(|entry| entry.1 == value).map_or("", |entry| entry.0)
}

impl Settings {
    /// These settings with one changed; `None` when it does not allow `value`.
    pub fn with(mut self, setting: Setting, value: &[u8]) -> Option<Self> {
        let text = text::trimmed(value)?;
        match setting {
            Setting::Model => {
                self.model = {
                    let model = family::parse_model(text)?;
                    Some(model.map(Model::family)).filter(|it| it.map(Model::from) == model)?
                }
            }
            Setting::Retries => self.retries = parse_count(text, 0..=10)?,
            Setting::IntervalMs => self.interval_ms = parse_count(text, INTERVAL_MS)?,
            Setting::TooSoon => self.too_soon = text::keyword(text, &TOO_SOON)?,
            Setting::SampleMs => self.sample_ms = parse_duration(text)?,
            Setting::HoldMs => self.hold_ms = parse_duration(text)?,
            Setting::TempOffset => self.temp_offset = parse_offset(text)?,
            Setting::HumidityOffset => self.humidity_offset = parse_offset(text)?,
            Setting::Unit => self.unit = text::keyword(text, &UNITS)?,
            Setting::Label => self.label = parse_label(text)?,
            Setting::Enabled => self.enabled = parse_switch(text)?,
        }
        Some(self)
    }

    /// Writes one setting in the form that [`Self::with`] reads.
    pub fn show(&self, setting: Setting, out: &mut dyn fmt::Write) -> fmt::Result {
        let value: &dyn fmt::Display = match setting {
            Setting::Model => &family::model_name(self.model.map(Model::from)),
            Setting::Retries => &self.retries,
            Setting::IntervalMs => &self.interval_ms,
            Setting::TooSoon => &word_for(self.too_soon, &TOO_SOON),
            Setting::SampleMs => &self.sample_ms,
            Setting::HoldMs => &self.hold_ms,
            Setting::TempOffset => &Tenths(self.temp_offset.into()),
            Setting::HumidityOffset => &Tenths(self.humidity_offset.into()),
            Setting::Unit => &word_for(self.unit, &UNITS),
            Setting::Label => &self.label.as_str(),
            Setting::Enabled => &word_for(self.enabled, &SWITCH),
        };
        write!(out, "{value}")
    }

    /// A reading with the offsets added.
    pub fn calibrate(&self, reading: Reading) -> Reading {
        Reading {
            deci_celsius: reading.deci_celsius.saturating_add(self.temp_offset),
            deci_percent: reading
                .deci_percent
                .saturating_add_signed(self.humidity_offset)
                .min(1000),
        }
    }
}
