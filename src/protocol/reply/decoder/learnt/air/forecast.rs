// SPDX-License-Identifier: GPL-2.0

//! What each frame would cost as the next one, whatever the timestamps say.

use super::{
    super::{
        family::Model,
        frame::{Frame, Reading},
        search::candidates::Candidate,
        tuning::{KEPT, REPEAT},
        units::Cost,
    },
    steps::{StepCosts, Widening},
};

/// Where the air may have been.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub(super) reading: Reading,
    pub(super) widening: Widening,
    /// How unlikely it is that it was there.
    pub(super) doubt: Cost,
}

/// Two accepted readings, and the candidates of a doubtful try.
pub(super) type Anchors = [Option<Anchor>; 2 + KEPT];

pub(crate) struct Forecast {
    /// The format that frames must have.
    pub(super) format: Option<Model>,
    pub(super) anchors: Anchors,
    pub(super) steps: [StepCosts; 2],
    /// The cost of not jumping.
    pub(super) staying: Cost,
    /// The cost of one particular reading that is near no anchor.
    pub(crate) elsewhere: Cost,
}

impl Forecast {
    /// `None` for values that the sensor cannot send.
    pub(crate) fn priced(&self, frame: Frame) -> Option<Candidate> {
        let reading = frame.values(self.format)?;
        Some(Candidate { price: self.cheapest(reading), ..Candidate::new(frame, reading) })
    }

    /// The least price of a reading that is not close to `reading`.
    pub(crate) fn far_from(&self, reading: Reading) -> Cost {
        let far = self.anchors.iter().flatten().filter(|it| !it.reading.is_close_to(reading));
        far.map(|anchor| anchor.doubt + REPEAT).fold(self.elsewhere, Cost::min)
    }

    fn cheapest(&self, reading: Reading) -> Cost {
        let by_way_of = |&Anchor { reading: from, widening, doubt }: &Anchor| {
            let ([warmer, wetter], [heat, damp]) = (from.steps_to(reading), &self.steps);
            let cost = self.staying + heat.of(warmer, widening) + damp.of(wetter, widening);
            let is_repeat = from == reading && widening == 0;
            doubt + if is_repeat { cost.min(REPEAT) } else { cost }
        };
        self.anchors.iter().flatten().map(by_way_of).fold(self.elsewhere, Cost::min)
    }
}
