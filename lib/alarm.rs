// SPDX-License-Identifier: GPL-2.0

//! When an alarm is raised, and when it is cleared. There is no clock here, and so no delay.

pub use crate::driver::alarm::{Alarm, CHECK_PERIOD_MS as WATCH_MS, FAULT_FAILURES};

use crate::{
    driver::alarm::{AlarmStates, Status},
    frame::Reading,
    limits::{Limit, Limits},
};
use core::fmt;

impl Alarm {
    /// The limit that it is about.
    pub fn limit(self) -> Option<Limit> {
        match self {
            Self::Beyond(quantity, side) => Some(Limit::Bound(quantity, side)),
            Self::Fault => None,
        }
    }
}

/// Some alarms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Alarms([bool; Alarm::ALL.len()]);

impl Alarms {
    /// Whether `alarm` is among them.
    pub fn has(self, alarm: Alarm) -> bool {
        Alarm::ALL.into_iter().zip(self.0).any(|it| it == (alarm, true))
    }
}

/// Their names, with spaces between them.
impl fmt::Display for Alarms {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let raised = Alarm::ALL.into_iter().filter(|&alarm| self.has(alarm));
        out.write_str(&raised.map(Alarm::name).collect::<Vec<_>>().join(" "))
    }
}

/// One sensor's limits and alarms. It takes two readings in a row to change a limit's alarm.
#[derive(Clone, Copy, Debug, Default)]
pub struct Watch {
    limits: Limits,
    states: AlarmStates,
}

impl Watch {
    /// The limits.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// How many measurements in a row have failed, as far as it can count.
    pub fn failures(&self) -> u8 {
        self.states.failures()
    }

    /// What is raised.
    pub fn alarms(&self) -> Alarms {
        Alarms(Alarm::ALL.map(|alarm| self.states.get(alarm).status == Status::Raised))
    }

    /// A limit that goes takes its alarm along. One that moves keeps it until readings say otherwise.
    pub fn set_limits(&mut self, limits: Limits) {
        self.states.settings_changed(&self.limits.0, &limits.0);
        self.limits = limits;
    }

    /// Forgets all measurements.
    pub fn restart(&mut self) {
        self.states = AlarmStates::default();
        self.set_limits(self.limits);
    }

    /// Takes in a measurement: its reading with the offsets, or `None` if it failed.
    pub fn observe(&mut self, reading: Option<Reading>) {
        self.states.observe(reading, &self.limits.0, 0);
    }

    /// The longest that the sensor may go unmeasured, in milliseconds.
    pub fn patience_ms(&self) -> Option<u32> {
        self.states.max_period_ms()
    }
}
