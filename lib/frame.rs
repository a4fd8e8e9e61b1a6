// SPDX-License-Identifier: GPL-2.0

//! The five bytes that a sensor sends, and the values in them.

pub use crate::driver::frame::{Frame, Reading, Reply, BITS};

use crate::{
    cause::Cause,
    family::{Kind, Model},
};

impl Frame {
    /// The values, if the frame is sound and could have come from `model`. Values near zero are
    /// refused, since a hung sensor sends those.
    pub fn reading(self, model: Model) -> Result<Reading, Cause> {
        self.checked_reading(model.map(Into::into))
    }

    /// Like [`Self::reading`], for any kind.
    pub fn reading_as(self, kind: Option<Kind>) -> Result<Reading, Cause> {
        self.checked_reading(kind.map(Into::into))
    }
}
