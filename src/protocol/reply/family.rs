// SPDX-License-Identifier: GPL-2.0

//! The kinds of sensor, and how each is asked for a frame.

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

/// How long the host holds the line low.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StartPulse {
    /// The width to aim for. A sleep can only overshoot it.
    pub aim_us: u32,
    /// The sensor ignores a longer pulse.
    pub max_us: u32,
}

/// For the DHT22s that sleep through their family's pulse, and need 2 to 2.5 ms.
pub(super) const LONG_DHT22_PULSE: StartPulse = StartPulse { aim_us: 2_600, max_us: 20_000 };

const NAMES: [(&str, Family); 17] = [
    ("dht11", Family::Dht11),
    ("dht12", Family::Dht11),
    ("ky015", Family::Dht11),
    ("dht21", Family::Dht22),
    ("dht22", Family::Dht22),
    ("dht33", Family::Dht22),
    ("dht44", Family::Dht22),
    ("am2301", Family::Dht22),
    ("am2302", Family::Dht22),
    ("am2303", Family::Dht22),
    ("am2305", Family::Dht22),
    ("am2320", Family::Dht22),
    ("am2321", Family::Dht22),
    ("am2322", Family::Dht22),
    ("rht03", Family::Dht22),
    ("si7021", Family::Si7021),
    ("sonoff", Family::Si7021),
];

/// What [`parse_model`] accepts, for error messages.
pub const MODELS: &str = "auto, dht11, dht22, si7021, or a part name such as am2302";

impl Family {
    /// In the order in which an unknown sensor is asked: the most common first.
    pub const ALL: [Self; 3] = [Self::Dht22, Self::Dht11, Self::Si7021];

    /// The word in the `model` file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dht11 => "dht11",
            Self::Dht22 => "dht22",
            Self::Si7021 => "si7021",
        }
    }

    /// The pulse that the family's parts answer, but for some slow DHT22s.
    pub fn start_pulse(self) -> StartPulse {
        let (aim_us, max_us) = match self {
            // Well under 20 ms, so that a DHT22 answers it too.
            Self::Dht11 => (18_200, 30_000),
            Self::Dht22 => (1_100, 20_000),
            Self::Si7021 => (455, 520),
        };
        StartPulse { aim_us, max_us }
    }
}

/// A family, or `None` to detect it.
pub type Model = Option<Family>;

/// Reads `auto` or the name of a family or part.
pub fn parse_model(word: &str) -> Option<Model> {
    if word.eq_ignore_ascii_case("auto") {
        return Some(None);
    }
    NAMES.iter().find(|(name, _)| spells(word, name)).map(|&(_, family)| Some(family))
}

/// Shops print a part's name with or without a hyphen before its number.
fn spells(word: &str, name: &str) -> bool {
    let hyphen = name.bytes().position(|byte| byte.is_ascii_digit());
    let letters = word.bytes().enumerate().filter(|&(at, byte)| (Some(at), byte) != (hyphen, b'-'));
    letters.map(|(_, byte)| byte.to_ascii_lowercase()).eq(name.bytes())
}

/// The word for a model.
pub fn model_name(model: Model) -> &'static str {
    model.map_or("auto", Family::name)
}
