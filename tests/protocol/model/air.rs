// SPDX-License-Identifier: GPL-2.0

//! How a sensor's values move from one request to the next.

use super::{Chance, Part};
use dht_protocol::frame::Reading;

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
}

pub struct Air {
    pub part: Part,
    values: Values,
    reading: Reading,
}

impl Air {
    pub fn new(part: Part, values: Values, chance: &mut Chance) -> Self {
        Self { part, values, reading: any_room(chance) }
    }

    /// What the sensor sends in its next reply.
    pub fn next(&mut self, is_first_try: bool, chance: &mut Chance) -> Reading {
        self.reading = match self.values {
            Values::Room if is_first_try && chance.below(50) == 0 => any_room(chance),
            Values::Room => step(self.reading, chance),
            Values::Random if !is_first_try => self.reading,
            Values::Random | Values::RandomInEveryTry => self.part.random_frame(chance).0,
        };
        self.reading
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
