// SPDX-License-Identifier: GPL-2.0

//! When a sensor's power pin is on. Times are in nanoseconds.

use crate::{driver::supply as driver, receiver::Outcome};

/// The state of a sensor's power.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    /// The sensor has no power pin.
    Fixed,
    /// Powered.
    On {
        /// When it has warmed up.
        ready_at: u64,
        /// Measurements in a row in which it seemed hung.
        strikes: u8,
    },
    /// Unpowered, to revive it.
    Cycling {
        /// When the power comes back.
        until: u64,
    },
    /// Unpowered, because it is switched off.
    Off,
}

impl Supply {
    /// A power pin that has just been set.
    pub fn switched(on: bool, now: u64) -> Self {
        Self::from_driver(driver::Supply::switched(on, now))
    }

    /// Whether the sensor has power.
    pub fn is_on(self) -> bool {
        self.in_driver().is_on()
    }

    /// When there is work: bringing the power back, or else a try that is due at `wanted`.
    pub fn due(self, wanted: Option<u64>) -> Option<u64> {
        self.in_driver().due(wanted)
    }

    /// The state after a measurement.
    pub fn after(self, outcome: &Outcome, now: u64) -> Self {
        Self::from_driver(self.in_driver().after(outcome, now))
    }

    fn from_driver(supply: driver::Supply) -> Self {
        match supply {
            driver::Supply::Fixed => Self::Fixed,
            driver::Supply::On { ready_at, failures } => Self::On { ready_at, strikes: failures },
            driver::Supply::Cycling { until } => Self::Cycling { until },
            driver::Supply::Off => Self::Off,
        }
    }

    fn in_driver(self) -> driver::Supply {
        match self {
            Self::Fixed => driver::Supply::Fixed,
            Self::On { ready_at, strikes } => driver::Supply::On { ready_at, failures: strikes },
            Self::Cycling { until } => driver::Supply::Cycling { until },
            Self::Off => driver::Supply::Off,
        }
    }
}
