// SPDX-License-Identifier: GPL-2.0

//! What a reader is told, and the line that says it.

use super::super::{cause::Cause, frame::Reading, settings::Unit, text::Tenths};
use core::fmt;

/// The answer to one read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// A calibrated reading, and the unit in which a line gives it.
    Ok(Reading, Unit),
    /// The measurement failed, or the sensor has been removed.
    Failed(Cause),
    /// The latest measurement has been handed out, and the sensor is resting.
    TooSoon,
    /// The sensor is switched off.
    Off,
}

/// Tenths of a degree Fahrenheit, rounded to the nearest.
fn deci_fahrenheit(deci_celsius: i32) -> i32 {
    (deci_celsius * 9 + 2).div_euclid(5) + 320
}

/// The line of `/dev/dhtN`, without its newline.
impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Ok(reading, unit) => {
                let temperature = match unit {
                    Unit::Celsius => reading.deci_celsius.into(),
                    Unit::Fahrenheit => deci_fahrenheit(reading.deci_celsius.into()),
                };
                write!(out, "Ok;{};{}", Tenths(temperature), Tenths(reading.deci_percent.into()))
            }
            Self::Failed(cause) if cause.is_damage() => out.write_str("ChecksumError"),
            Self::Failed(_) => out.write_str("IOError"),
            Self::TooSoon => out.write_str("ReadTooSoon"),
            Self::Off => out.write_str("NotRead"),
        }
    }
}
