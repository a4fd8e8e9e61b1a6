// SPDX-License-Identifier: GPL-2.0

//! The families and models of sensor, and their names.

pub use super::part::StartPulse;
use super::part::{self, Part};

/// Parts that share a start pulse and a frame format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Whole numbers and tenths, in a byte each.
    Dht11,
    /// 16-bit tenths.
    Dht22,
    /// Sonoff's Si7021: the DHT22's format with a timing of its own.
    Si7021,
}

/// What the user can say that a sensor is. `Option<Model>` stands for a model or `auto`.
///
/// Frames tell the family, but not one model of it from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// Nearly every part of [`Family::Dht11`].
    Dht11,
    /// A DHT11 that counts hundredths, as Aosong's datasheet of 2022 has it.
    Dht11Hundredths,
    /// Every part of [`Family::Dht22`].
    Dht22,
    /// Every part of [`Family::Si7021`].
    Si7021,
}

const NAMES: [(&str, Model); 19] = {
    use Model::*;
    [
        ("dht11", Dht11),
        ("dht11-hundredths", Dht11Hundredths),
        ("dht12", Dht11),
        ("ky015", Dht11),
        ("dht21", Dht22),
        ("dht22", Dht22),
        ("dht33", Dht22),
        ("dht44", Dht22),
        ("am2301", Dht22),
        ("am2302", Dht22),
        ("am2303", Dht22),
        ("am2305", Dht22),
        ("am2315", Dht22),
        ("am2320", Dht22),
        ("am2321", Dht22),
        ("am2322", Dht22),
        ("rht03", Dht22),
        ("si7021", Si7021),
        ("sonoff", Si7021),
    ]
};

/// What [`parse_model`] accepts, for error messages.
pub const MODELS: &str =
    "auto, dht11, dht22, si7021, dht11-hundredths, or a part name such as am2302";

impl Family {
    /// In the order in which an unknown sensor is asked: the most common first.
    pub const ALL: [Self; 3] = [Self::Dht22, Self::Dht11, Self::Si7021];

    /// The word in the `model` file.
    pub fn name(self) -> &'static str {
        self.part().name
    }

    /// The pulse that the family's parts answer, but for some slow DHT22s.
    pub fn start_pulse(self) -> StartPulse {
        self.part().pulse
    }

    pub(super) fn part(self) -> &'static Part {
        Model::from(self).part()
    }
}

/// The model that a part of the family is taken for, unless the user says otherwise.
impl From<Family> for Model {
    fn from(family: Family) -> Self {
        match family {
            Family::Dht11 => Self::Dht11,
            Family::Dht22 => Self::Dht22,
            Family::Si7021 => Self::Si7021,
        }
    }
}

impl Model {
    /// Whose start pulse and timing it has.
    pub fn family(self) -> Family {
        match self {
            Self::Dht11 | Self::Dht11Hundredths => Family::Dht11,
            Self::Dht22 => Family::Dht22,
            Self::Si7021 => Family::Si7021,
        }
    }

    pub(super) fn part(self) -> &'static Part {
        match self {
            Self::Dht11 => &part::DHT11,
            Self::Dht11Hundredths => &part::DHT11_HUNDREDTHS,
            Self::Dht22 => &part::DHT22,
            Self::Si7021 => &part::SI7021,
        }
    }
}

/// Reads `auto`, which gives `None` within, or the name of a model or part.
pub fn parse_model(word: &str) -> Option<Option<Model>> {
    if word.eq_ignore_ascii_case("auto") {
        return Some(None);
    }
    NAMES.iter().find(|(name, _)| matches_name(word, name)).map(|&(_, model)| Some(model))
}

/// Whether `word` is `name`, in any letter case. Shops also print a hyphen before the number.
fn matches_name(word: &str, name: &str) -> bool {
    let hyphen = name.bytes().position(|byte| byte.is_ascii_digit());
    let letters = word.bytes().enumerate().filter(|&(at, byte)| (Some(at), byte) != (hyphen, b'-'));
    letters.map(|(_, byte)| byte.to_ascii_lowercase()).eq(name.bytes())
}

/// The word for a model, or `auto`.
pub fn model_name(model: Option<Model>) -> &'static str {
    model.map_or("auto", |model| model.part().name)
}
