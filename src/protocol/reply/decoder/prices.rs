// SPDX-License-Identifier: GPL-2.0

//! What a frame costs for its values, whatever the edges say.

use super::super::frame::Frame;
use super::{
    air::Forecast,
    units::{Cost, BIT},
    Models,
};

/// A frame in another format than the last means that the sensor has been swapped.
const SWAPPED: Cost = 9 * BIT;

/// The bytes of a humidity in each of the two formats.
const HUMIDITIES: [[u8; 2]; 2] = [[1, 0], [50, 0]];

pub(super) struct Prices {
    pub(super) forecast: Forecast,
    pub(super) models: Models,
}

impl Prices {
    /// `None` for values that the sensor cannot send. Those of a hung sensor have a price, so that
    /// they stand against the readings that damage could make of them.
    pub(super) fn of(&self, frame: Frame) -> Option<Cost> {
        Some(self.forecast.surprise(frame.values(self.models.forced)?) + self.of_format(frame))
    }

    /// The least that a frame with this one's temperature can cost.
    pub(super) fn of_temperature(&self, Frame([_, _, high, low, _]): Frame) -> Option<Cost> {
        let in_format = |[first, second]: [u8; 2]| {
            let frame = Frame([first, second, high, low, 0]);
            let deci_celsius = frame.values(self.models.forced)?.deci_celsius;
            Some(self.forecast.least_surprise(deci_celsius) + self.of_format(frame))
        };
        HUMIDITIES.into_iter().filter_map(in_format).min()
    }

    fn of_format(&self, frame: Frame) -> Cost {
        Cost::from(!frame.is_from(self.models.usual)) * SWAPPED
    }
}
