// SPDX-License-Identifier: GPL-2.0

//! What each reading would cost as the next one.

use super::super::super::frame::Reading;
use super::super::{
    candidates::KEPT,
    units::{Cost, BIT},
};
use super::steps::{StepCosts, Widening};

/// A recorded AM2302 sent the frame before again in one request of six.
pub(super) const REPEAT: Cost = 3 * BIT;

/// Where the air may have been.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub(super) reading: Reading,
    pub(super) widening: Widening,
    /// How unlikely it is that it was there.
    pub(super) doubt: Cost,
}

pub(in super::super) struct Forecast {
    /// The candidates of a doubtful try, and two accepted readings.
    pub(super) anchors: [Option<Anchor>; KEPT + 2],
    pub(super) steps: [StepCosts; 2],
    /// The cost of not jumping.
    pub(super) staying: Cost,
    /// The cost of one particular reading that is near no anchor.
    pub(super) elsewhere: Cost,
}

impl Forecast {
    pub(in super::super) fn surprise(&self, reading: Reading) -> Cost {
        self.cheapest(reading, true)
    }

    pub(in super::super) fn elsewhere(&self) -> Cost {
        self.elsewhere
    }

    /// The least surprise of a reading that is not close to `reading`.
    pub(in super::super) fn far_from(&self, reading: Reading) -> Cost {
        let far = self.anchors.iter().flatten().filter(|it| !it.reading.is_close_to(reading));
        far.map(|anchor| anchor.doubt + REPEAT).fold(self.elsewhere, Cost::min)
    }

    /// The surprise of this temperature alone.
    pub(in super::super) fn least_surprise(&self, deci_celsius: i16) -> Cost {
        self.cheapest(Reading { deci_celsius, deci_percent: 0 }, false)
    }

    fn cheapest(&self, reading: Reading, has_humidity: bool) -> Cost {
        let by_way_of = |&Anchor { reading: from, widening, doubt }: &Anchor| {
            let [warmer, wetter] = from.steps_to(reading);
            let mut cost = self.staying + self.steps[0].of(warmer, widening)?;
            if has_humidity {
                cost += self.steps[1].of(wetter, widening)?;
            }
            let is_repeat = warmer == 0 && (wetter == 0 || !has_humidity) && widening == 0;
            Some(doubt + if is_repeat { cost.min(REPEAT) } else { cost })
        };
        self.anchors.iter().flatten().filter_map(by_way_of).fold(self.elsewhere, Cost::min)
    }
}
