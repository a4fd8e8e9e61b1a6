// SPDX-License-Identifier: GPL-2.0

//! Turns the tries of a measurement into one answer.

pub use crate::driver::receiver::{Outcome, Receiver, Reply};

use crate::family::{Kind, Model};

impl Receiver {
    /// Knows nothing of the sensor but the model that the user gave.
    pub fn new(forced: Model) -> Self {
        Self::with_model(forced.map(Into::into))
    }

    /// Like [`Self::new`], for any kind.
    pub fn of_kind(forced: Option<Kind>) -> Self {
        Self::with_model(forced.map(Into::into))
    }

    /// The kind that was given, or else the one that sent the latest good frame.
    pub fn kind(&self) -> Option<Kind> {
        self.model().map(Into::into)
    }
}
