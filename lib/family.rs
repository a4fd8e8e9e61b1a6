// SPDX-License-Identifier: GPL-2.0

//! The kinds of sensor, and their names.

pub use crate::driver::family::{Family, StartPulse, MODELS};

use crate::driver::family as driver;

/// A family, or `None` to detect it.
pub type Model = Option<Family>;

/// A model as the user can name it. Its frames cannot tell one kind from another of its family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// What nearly every part of the family is.
    Usual(Family),
    /// A DHT11 that counts hundredths.
    Dht11Hundredths,
}

impl From<Kind> for driver::Model {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Usual(family) => family.into(),
            Kind::Dht11Hundredths => Self::Dht11Hundredths,
        }
    }
}

impl From<driver::Model> for Kind {
    fn from(model: driver::Model) -> Self {
        match model {
            driver::Model::Dht11Hundredths => Self::Dht11Hundredths,
            usual => Self::Usual(usual.family()),
        }
    }
}

impl Kind {
    /// Whose start pulse and timing it has.
    pub fn family(self) -> Family {
        driver::Model::from(self).family()
    }

    /// The same as a [`Model`], unless that would lose something.
    pub fn as_model(kind: Option<Self>) -> Option<Model> {
        let model = kind.map(Self::family);
        (model.map(Self::Usual) == kind).then_some(model)
    }
}

/// Reads `auto`, which gives `None` within, or the name of a kind or part.
pub fn parse_kind(word: &str) -> Option<Option<Kind>> {
    Some(driver::parse_model(word)?.map(Kind::from))
}

/// Like [`parse_kind`], for the names that a [`Model`] can stand for.
pub fn parse_model(word: &str) -> Option<Model> {
    Kind::as_model(parse_kind(word)?)
}

/// The word for a kind.
pub fn kind_name(kind: Option<Kind>) -> &'static str {
    driver::model_name(kind.map(Into::into))
}

/// The word for a model.
pub fn model_name(model: Model) -> &'static str {
    driver::model_name(model.map(Into::into))
}
