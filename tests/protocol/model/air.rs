// SPDX-License-Identifier: GPL-2.0

//! How a sensor's values move from one request to the next.

use super::{Chance, Part};
use dht_protocol::driver::frame::Reading;

/// The humidity's steps in 87 frames of an AM2302 in a room: tenths of a percent, and how many.
const HUMIDITY_STEPS: [(i16, usize); 11] =
    [(0, 18), (1, 24), (2, 9), (3, 13), (4, 9), (5, 5), (7, 3), (8, 2), (9, 1), (11, 2), (14, 1)];
const FRAMES: u32 = 87;

/// In this many of those frames the temperature moved, each time by a tenth.
const TEMPERATURE_STEPS: u32 = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Values {
    /// A recorded step before every request, and a jump in one read of fifty.
    Room,
    /// Any values in each read, repeated in its retries.
    Random,
    /// Any values in each try, so that no try can confirm another.
    RandomInEveryTry,
    /// A room whose humidity also runs up and down, at 3 % a second.
    Fast,
    /// A room that is read once an hour, and has taken a step every two seconds meanwhile.
    Hourly,
    /// The same, every five minutes.
    FiveMinutes,
    /// A worn sensor outdoors, read every two and a half minutes. Its retries repeat the values.
    Worn,
}

impl Values {
    pub fn name(self) -> &'static str {
        match self {
            Self::Room => "room",
            Self::Random => "random",
            Self::RandomInEveryTry => "changing",
            Self::Fast => "fast",
            Self::Hourly => "hourly",
            Self::FiveMinutes => "five minutes",
            Self::Worn => "worn",
        }
    }
}

pub struct Air {
    pub part: Part,
    values: Values,
    reading: Reading,
    /// Where fast air is heading, in tenths of a percent for each request.
    slope: i16,
}

impl Air {
    pub fn new(part: Part, values: Values, chance: &mut Chance) -> Self {
        let reading = match values {
            Values::Worn => Reading { deci_celsius: 50, deci_percent: 999 },
            _ => any_room(chance),
        };
        Self { part, values, reading, slope: 60 }
    }

    pub fn seconds_between_reads(&self) -> u64 {
        match self.values {
            Values::Hourly => 3600,
            Values::FiveMinutes => 300,
            Values::Worn => 146,
            _ => 0,
        }
    }

    /// What the sensor sends in its next reply.
    pub fn next(&mut self, is_first_try: bool, chance: &mut Chance) -> Reading {
        self.reading = match self.values {
            Values::Room if is_first_try && chance.below(50) == 0 => any_room(chance),
            Values::Hourly | Values::FiveMinutes if is_first_try => {
                later(self.reading, self.seconds_between_reads(), chance)
            }
            Values::Room | Values::Hourly | Values::FiveMinutes => step(self.reading, chance),
            Values::Random | Values::Worn if !is_first_try => self.reading,
            Values::Random | Values::RandomInEveryTry => self.part.random_frame(chance).0,
            Values::Worn => worn_step(self.reading, chance),
            Values::Fast => {
                let Reading { deci_celsius, deci_percent } = step(self.reading, chance);
                if !(160..=920).contains(&deci_percent) {
                    self.slope = self.slope.abs() * if deci_percent < 160 { 1 } else { -1 };
                }
                let deci_celsius = deci_celsius.clamp(-150, 450);
                Reading {
                    deci_celsius,
                    deci_percent: deci_percent.saturating_add_signed(self.slope),
                }
            }
        };
        self.reading
    }
}

/// In an hour, the recorded steps add up to deviations of 2 C and 16.5 %.
fn later(from: Reading, seconds: u64, chance: &mut Chance) -> Reading {
    let mut walk = |from: f64, deviation: f64, least: f64, most: f64| {
        let to = from + deviation * (seconds as f64 / 3600.0).sqrt() * chance.normal();
        to.max(2.0 * least - to).min(2.0 * most - to).clamp(least, most)
    };
    Reading {
        deci_celsius: walk(from.deci_celsius.into(), 20.0, -150.0, 450.0) as i16,
        deci_percent: walk(from.deci_percent.into(), 165.0, 100.0, 980.0) as u16,
    }
}

/// In eleven winter days of such a sensor, the temperature's steps had a deviation of 0.1 C. The
/// humidity stayed at an end in three readings of four, and was between them in one of seven.
fn worn_step(from: Reading, chance: &mut Chance) -> Reading {
    let is_at_an_end = matches!(from.deci_percent, 10 | 999);
    let deci_percent = match chance.below(100) {
        ..50 if is_at_an_end => from.deci_percent,
        ..86 => [10, 999][chance.below(2) as usize],
        _ => 10 + chance.below(990) as u16,
    };
    Reading {
        deci_celsius: (from.deci_celsius + chance.normal().round() as i16).clamp(-50, 130),
        deci_percent,
    }
}

fn any_room(chance: &mut Chance) -> Reading {
    Reading {
        deci_celsius: chance.below(601) as i16 - 150,
        deci_percent: chance.below(881) as u16 + 100,
    }
}

fn step(from: Reading, chance: &mut Chance) -> Reading {
    let mut sizes = HUMIDITY_STEPS.iter().flat_map(|&(size, count)| (0..count).map(move |_| size));
    let humidity = sizes.nth(chance.below(FRAMES) as usize).expect("the counts add up");
    let temperature = i16::from(chance.below(FRAMES) < TEMPERATURE_STEPS);
    let mut sign = || 2 * chance.below(2) as i16 - 1;
    Reading {
        deci_celsius: from.deci_celsius + sign() * temperature,
        deci_percent: from.deci_percent.saturating_add_signed(sign() * humidity).clamp(50, 1000),
    }
}

/// Whether they differ by more than the sensor's own accuracy.
pub fn is_far(one: Reading, other: Reading) -> bool {
    one.deci_celsius.abs_diff(other.deci_celsius) > 5
        || one.deci_percent.abs_diff(other.deci_percent) > 20
}
