// SPDX-License-Identifier: GPL-2.0

//! When a sensor's power pin is on. Times are in nanoseconds.

use super::super::{cause::Cause, receiver::Outcome, schedule::nanos};

/// Datasheets ask for up to two seconds between power and the first request.
const WARM_UP: u64 = nanos(2000);

/// Long enough for a sensor board's capacitor to drain.
const OFF_TIME: u64 = nanos(1000);

/// The power is cut after this many measurements in a row in which the sensor seemed hung.
const MAX_FAILURES: u8 = 3;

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
        failures: u8,
    },
    /// Unpowered for a moment, to reset it.
    Cycling {
        /// When the power comes back.
        until: u64,
    },
    /// Unpowered, because `enabled` is 0.
    Off,
}

impl Supply {
    /// A power pin that has just been set.
    pub fn switched(on: bool, now: u64) -> Self {
        if on {
            Self::On { ready_at: now.saturating_add(WARM_UP), failures: 0 }
        } else {
            Self::Off
        }
    }

    /// Whether the sensor has power.
    pub fn is_on(self) -> bool {
        matches!(self, Self::Fixed | Self::On { .. })
    }

    /// When there is work: bringing the power back, or else a try that is due at `wanted`.
    pub fn due(self, wanted: Option<u64>) -> Option<u64> {
        match self {
            Self::Fixed => wanted,
            Self::On { ready_at, .. } => wanted.map(|time| time.max(ready_at)),
            Self::Cycling { until } => Some(until),
            Self::Off => None,
        }
    }

    /// The state after a measurement.
    pub fn after(self, outcome: &Outcome, now: u64) -> Self {
        match self {
            Self::On { ready_at, .. } if !outcome.is_err_and(Cause::suggests_hang) => {
                Self::On { ready_at, failures: 0 }
            }
            Self::On { ready_at, failures } if failures < MAX_FAILURES - 1 => {
                Self::On { ready_at, failures: failures + 1 }
            }
            Self::On { .. } => Self::Cycling { until: now.saturating_add(OFF_TIME) },
            other => other,
        }
    }
}
