// SPDX-License-Identifier: GPL-2.0

//! The table of a sensor's settings.
//!
//! A row gives a setting its file in sysfs, its place in `changed` and `reset`, and its error
//! message. `docs/development/architecture.md` says how to add one.

use super::super::{
    family::Model,
    frame::{Reading, ACCURACY},
    limits::{Band, Quantity, Side},
    text,
    value::{self, Count, Decimal, Duration, Limit, Name, PinName, Syntax, Words},
};
use core::fmt;

/// Makes [`Settings`] and [`Setting`] from rows of `Variant file: Type = default, syntax;`.
macro_rules! settings {
    ($($variant:ident $file:ident: $type:ty = $default:expr, $syntax:expr;)*) => {
        /// Each field is the file of that name in `docs/interface.md`. Degrees Celsius and percent
        /// are in tenths, and durations without `_ms` in seconds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub struct Settings { $(pub $file: $type),* }

        /// Names one field of [`Settings`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum Setting { $($variant),* }

        impl Setting {
            /// Every setting.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name of its file.
            pub fn name(self) -> &'static str {
                const FILES: &[&str] = &[$(stringify!($file)),*];
                FILES.get(self as usize).copied().unwrap_or_default()
            }

            /// The values that it takes, for error messages.
            pub fn allowed(self) -> &'static dyn fmt::Display {
                match self { $(Self::$variant => &$syntax),* }
            }
        }

        impl Settings {
            /// The settings of a new sensor.
            pub const DEFAULT: Self = Self { $($file: $default),* };

            fn parse(&mut self, setting: Setting, text: &str) -> Option<()> {
                match setting { $(Setting::$variant => self.$file = $syntax.parse(text)?),* }
                Some(())
            }

            /// Writes one setting in a form that [`Self::set`] reads.
            pub fn show(&self, setting: Setting, out: &mut dyn fmt::Write) -> fmt::Result {
                match setting { $(Setting::$variant => $syntax.show(&self.$file, out)),* }
            }

            /// Returns one setting to its default.
            pub fn reset(&mut self, setting: Setting) {
                match setting { $(Setting::$variant => self.$file = Self::DEFAULT.$file),* }
            }

            /// Whether one setting is at its default.
            pub fn is_default(&self, setting: Setting) -> bool {
                match setting { $(Setting::$variant => self.$file == Self::DEFAULT.$file),* }
            }
        }
    };
}

settings! {
    Model              model: Option<Model> = None,                   value::ModelName;
    Retries            retries: u32 = 2,                              Count(0, 10);
    IntervalMs         interval_ms: u32 = 2000,                       INTERVAL_MS;
    TooSoon            too_soon: TooSoon = TooSoon::Error,            TOO_SOON;
    SampleMs           sample_ms: u32 = 0,                            Count(0, DAY_MS);
    HoldMs             hold_ms: u32 = 0,                              Count(0, DAY_MS);
    TempOffset         temp_offset: i16 = 0,                          Decimal(-1000, 1000);
    HumidityOffset     humidity_offset: i16 = 0,                      Decimal(-1000, 1000);
    Unit               unit: Unit = Unit::Celsius,                    UNITS;
    Label              label: Name = Name::EMPTY,                     value::Label;
    Enabled            enabled: bool = true,                          SWITCH;
    MaxAgeMs           max_age_ms: u32 = 0,                           Count(0, DAY_MS);
    PowerGpio          power_gpio: PinName = PinName::EMPTY,          value::OptionalPin;
    Id                 id: Name = Name::EMPTY,                        value::Id;
    TempMin            temp_min: Option<i16> = None,                  Limit(Quantity::Temperature);
    TempMax            temp_max: Option<i16> = None,                  Limit(Quantity::Temperature);
    TempHysteresis     temp_hysteresis: i16 = ACCURACY[0] as i16,     HYSTERESIS;
    TempDelay          temp_delay: u32 = 0,                           Duration;
    HumidityMin        humidity_min: Option<i16> = None,              Limit(Quantity::Humidity);
    HumidityMax        humidity_max: Option<i16> = None,              Limit(Quantity::Humidity);
    HumidityHysteresis humidity_hysteresis: i16 = ACCURACY[1] as i16, HYSTERESIS;
    HumidityDelay      humidity_delay: u32 = 0,                       Duration;
    FrozenAfter        frozen_after: u32 = 12 * 60 * 60,              Duration;
}

const DAY_MS: u32 = 24 * 60 * 60 * 1000;

/// The rest times that can be set.
pub const INTERVAL_MS: Count = Count(100, DAY_MS);

/// Up to the whole scale of the humidity.
pub const HYSTERESIS: Decimal = Decimal(0, 1000);

/// Off or on.
pub const SWITCH: Words<bool> =
    Words("0 or 1", &[(false, &["0", "off", "no", "false"]), (true, &["1", "on", "yes", "true"])]);

const UNITS: Words<Unit> = Words(
    "celsius or fahrenheit",
    &[(Unit::Celsius, &["celsius", "c"]), (Unit::Fahrenheit, &["fahrenheit", "f"])],
);

const TOO_SOON: Words<TooSoon> = Words(
    "error, cached or wait",
    &[(TooSoon::Error, &["error"]), (TooSoon::Cached, &["cached"]), (TooSoon::Wait, &["wait"])],
);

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

/// Why a value is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SettingError {
    /// It is not what [`Setting::allowed`] says.
    Invalid,
    /// It would put a minimum above its maximum. This is the other limit, and its value.
    Crosses(Setting, i16),
}

impl Setting {
    /// The setting that holds one end of a band.
    pub fn limit(quantity: Quantity, side: Side) -> Self {
        match (quantity, side) {
            (Quantity::Temperature, Side::Min) => Self::TempMin,
            (Quantity::Temperature, Side::Max) => Self::TempMax,
            (Quantity::Humidity, Side::Min) => Self::HumidityMin,
            (Quantity::Humidity, Side::Max) => Self::HumidityMax,
        }
    }
}

impl Settings {
    /// Changes one setting to what a user wrote. After an error, nothing has changed.
    pub fn set(&mut self, setting: Setting, value: &[u8]) -> Result<(), SettingError> {
        let mut new = *self;
        text::trimmed(value).and_then(|it| new.parse(setting, it)).ok_or(SettingError::Invalid)?;
        for quantity in [Quantity::Temperature, Quantity::Humidity] {
            if let Band { limits: [Some(min), Some(max)], .. } = new.band(quantity) {
                let is_min = setting == Setting::limit(quantity, Side::Min);
                let (other, value) = if is_min { (Side::Max, max) } else { (Side::Min, min) };
                if min > max {
                    return Err(SettingError::Crosses(Setting::limit(quantity, other), value));
                }
            }
        }
        *self = new;
        Ok(())
    }

    /// The four settings of one quantity's alarms.
    #[inline(never)] // For a smaller module.
    pub fn band(&self, quantity: Quantity) -> Band {
        let (min, max, hysteresis, delay_s) = match quantity {
            Quantity::Temperature => {
                (self.temp_min, self.temp_max, self.temp_hysteresis, self.temp_delay)
            }
            Quantity::Humidity => (
                self.humidity_min,
                self.humidity_max,
                self.humidity_hysteresis,
                self.humidity_delay,
            ),
        };
        Band { quantity, limits: [min, max], hysteresis, delay_s }
    }

    /// The inverse of [`Self::band`].
    pub fn set_band(&mut self, Band { quantity, limits: [min, max], hysteresis, delay_s }: Band) {
        let values = (min, max, hysteresis, delay_s);
        match quantity {
            Quantity::Temperature => {
                (self.temp_min, self.temp_max, self.temp_hysteresis, self.temp_delay) = values;
            }
            Quantity::Humidity => {
                (
                    self.humidity_min,
                    self.humidity_max,
                    self.humidity_hysteresis,
                    self.humidity_delay,
                ) = values;
            }
        }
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
