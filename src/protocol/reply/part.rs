// SPDX-License-Identifier: GPL-2.0

//! What differs between parts, in one table. `docs/sensors.md` has the sources, and
//! `decoder/timing.rs` the lengths of their bits.

use core::ops::RangeInclusive;

/// How long the host holds the line low.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StartPulse {
    /// The width to aim for. A sleep can only overshoot it.
    pub aim_us: u32,
    /// The sensor ignores a longer pulse.
    pub max_us: u32,
}

/// What the two bytes of a value are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Digits {
    /// One number of tenths.
    Word,
    /// A whole number, and tenths.
    Tenths,
    /// A whole number, and hundredths.
    Hundredths,
}

/// The timing and the format of one model.
pub(super) struct Part {
    pub(super) name: &'static str,
    pub(super) pulse: StartPulse,
    /// For the specimens that do not answer the usual pulse.
    pub(super) long_pulse: Option<StartPulse>,
    /// How long some specimens go on sending after the checksum.
    pub(super) trailer_us: u32,
    pub(super) digits: Digits,
    pub(super) deci_celsius: RangeInclusive<i16>,
    pub(super) deci_percent: RangeInclusive<u16>,
}

pub(super) const DHT22: Part = Part {
    name: "dht22",
    pulse: StartPulse { aim_us: 1_100, max_us: 20_000 },
    long_pulse: Some(StartPulse { aim_us: 2_600, max_us: 20_000 }),
    // An AM2301 appends 24 zeros, which take this long on a slow clock.
    trailer_us: 2500,
    digits: Digits::Word,
    deci_celsius: -400..=1250,
    // Its datasheet allows an error of 5 %. From twice that above 100 %, a frame is refused.
    deci_percent: 0..=1099,
};

pub(super) const DHT11: Part = Part {
    name: "dht11",
    // Well under 20 ms, so that a DHT22 answers it too.
    pulse: StartPulse { aim_us: 18_200, max_us: 30_000 },
    long_pulse: None,
    trailer_us: 0,
    digits: Digits::Tenths,
    deci_celsius: -400..=800,
    // Its scale begins at 5 %. A first byte below 4 is a DHT22's.
    deci_percent: 40..=1000,
};

pub(super) const DHT11_HUNDREDTHS: Part =
    Part { name: "dht11-hundredths", digits: Digits::Hundredths, ..DHT11 };

pub(super) const SI7021: Part = Part {
    name: "si7021",
    pulse: StartPulse { aim_us: 455, max_us: 520 },
    long_pulse: None,
    trailer_us: 0,
    deci_percent: 0..=1190,
    ..DHT22
};
