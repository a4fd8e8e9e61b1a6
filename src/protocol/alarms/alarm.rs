// SPDX-License-Identifier: GPL-2.0

//! When an alarm is raised, and when it is cleared. Times are in nanoseconds.

use super::super::{
    frame::Reading,
    limits::{Band, Quantity, Side},
    schedule::nanos,
    settings::{Setting, Settings},
};

/// So many failed measurements in a row are a fault.
pub const FAULT_FAILURES: u8 = 3;

/// How often a sensor with a limit is measured. With retries, that is still twice a minute.
pub const CHECK_PERIOD_MS: u32 = 20_000;

/// Something that can be wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alarm {
    /// A value has left its band.
    Beyond(Quantity, Side),
    /// The sensor gives no readings.
    Fault,
}

impl Alarm {
    /// Every alarm, in the order of the file `alarms`.
    pub const ALL: [Self; 5] = [
        Self::Beyond(Quantity::Temperature, Side::Min),
        Self::Beyond(Quantity::Temperature, Side::Max),
        Self::Beyond(Quantity::Humidity, Side::Min),
        Self::Beyond(Quantity::Humidity, Side::Max),
        Self::Fault,
    ];

    /// Its word in the file `alarms`.
    #[inline(never)] // For a smaller module.
    pub fn name(self) -> &'static str {
        match self {
            Self::Beyond(quantity, side) => Setting::limit(quantity, side).name(),
            Self::Fault => "fault",
        }
    }

    /// The value of its limit, if it has one.
    #[inline(never)] // For a smaller module.
    pub fn limit_in(self, settings: &Settings) -> Option<i16> {
        match self {
            Self::Beyond(quantity, side) => settings.band(quantity).limit(side),
            Self::Fault => None,
        }
    }

    /// Its place in [`Self::ALL`].
    fn index(self) -> usize {
        match self {
            Self::Beyond(quantity, side) => 2 * quantity as usize + side as usize,
            Self::Fault => 4,
        }
    }
}

/// How one alarm stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    /// It has no limit, or the sensor is switched off.
    #[default]
    Off,
    /// There have not been enough measurements to tell.
    Unknown,
    /// All is well.
    Ok,
    /// The value is beyond the limit, and the delay is not over.
    Pending,
    /// It is in the file `alarms`.
    Raised,
}

impl Status {
    /// Its word in the file `alarm_states`.
    pub fn name(self) -> &'static str {
        ["off", "unknown", "ok", "pending", "raised"][self as usize]
    }

    /// Whether the cause of the alarm is there.
    pub fn is_active(self) -> bool {
        matches!(self, Self::Pending | Self::Raised)
    }
}

/// All that is known of one alarm.
#[derive(Clone, Copy, Debug, Default)]
pub struct AlarmState {
    /// How it stands.
    pub status: Status,
    /// While it is active: when the value went beyond the limit, or the first measurement failed.
    pub since: u64,
    /// While a limit's alarm is active: the value that has been furthest beyond.
    pub worst: i16,
    /// Whether the latest reading was beyond. `None` before the first under the present settings.
    was_beyond: Option<bool>,
}

impl AlarmState {
    /// It takes two readings in a row to start or end an excursion, so one odd reading does neither.
    fn observe(&mut self, band: &Band, side: Side, value: i16, now: u64) {
        let is_raised = self.status == Status::Raised;
        let Some(threshold) = (if is_raised { band.clears_at(side) } else { band.limit(side) })
        else {
            return;
        };
        let is_beyond = side.excess(value, threshold) > 0;
        let is_confirmed = self.was_beyond.replace(is_beyond) == Some(is_beyond);
        if is_confirmed && !is_beyond {
            self.status = Status::Ok;
        } else if is_confirmed && !self.status.is_active() {
            (self.status, self.since, self.worst) = (Status::Pending, now, value);
        }
        if is_beyond && self.status.is_active() {
            if side.excess(value, self.worst) > 0 {
                self.worst = value;
            }
            if now.saturating_sub(self.since) >= nanos(band.delay_s.saturating_mul(1000)) {
                self.status = Status::Raised;
            }
        }
    }

    /// Whether the next reading may start or end an excursion.
    fn awaits_confirmation(&self) -> bool {
        match self.status {
            Status::Off => false,
            Status::Unknown => true,
            Status::Ok | Status::Pending | Status::Raised => {
                self.was_beyond != Some(self.status.is_active())
            }
        }
    }
}

/// One sensor's alarms. By default all are off, until [`Self::settings_changed`] is called.
#[derive(Clone, Copy, Debug, Default)]
pub struct AlarmStates {
    states: [AlarmState; Alarm::ALL.len()],
    failures: u8,
}

impl AlarmStates {
    /// The state of one alarm.
    pub fn get(&self, alarm: Alarm) -> &AlarmState {
        &self.states[alarm.index()]
    }

    /// How many measurements in a row have failed, up to 255.
    pub fn failures(&self) -> u8 {
        self.failures
    }

    /// A limit that is removed takes its alarm along. One that moves is judged anew, and an alarm
    /// that is raised stays so until readings clear it.
    #[inline(never)] // For a smaller module.
    pub fn settings_changed(&mut self, old: &Settings, new: &Settings) {
        if !new.enabled {
            *self = Self::default();
            return;
        }
        for (&alarm, state) in Alarm::ALL.iter().zip(&mut self.states) {
            let limit = alarm.limit_in(new);
            let has_moved = limit != alarm.limit_in(old) && state.status != Status::Raised;
            if alarm != Alarm::Fault && limit.is_none() {
                state.status = Status::Off;
            } else if has_moved || state.status == Status::Off {
                state.status = Status::Unknown;
            }
            if matches!(alarm, Alarm::Beyond(it, _) if old.band(it) != new.band(it)) {
                state.was_beyond = None;
            }
        }
    }

    /// Takes in a measurement: its reading with the offsets, or `None` if it failed.
    pub fn observe(&mut self, reading: Option<Reading>, settings: &Settings, now: u64) {
        let [limits @ .., fault] = &mut self.states;
        let Some(reading) = reading else {
            self.failures = self.failures.saturating_add(1);
            if self.failures == 1 {
                fault.since = now;
            }
            if self.failures >= FAULT_FAILURES {
                fault.status = Status::Raised;
            }
            return;
        };
        (self.failures, fault.status) = (0, Status::Ok);
        for (&alarm, state) in Alarm::ALL.iter().zip(limits) {
            if let Alarm::Beyond(quantity, side) = alarm {
                state.observe(&settings.band(quantity), side, quantity.of(reading), now);
            }
        }
    }

    /// The longest that the sensor may go unmeasured, in milliseconds; `None` without a limit.
    /// While a further reading may change an alarm, that is no longer than it has to rest.
    #[inline(never)] // For a smaller module.
    pub fn max_period_ms(&self) -> Option<u32> {
        let [limits @ .., _] = &self.states;
        let is_urgent = self.failures == 0 && limits.iter().any(AlarmState::awaits_confirmation);
        let has_limit = limits.iter().any(|state| state.status != Status::Off);
        has_limit.then_some(if is_urgent { 0 } else { CHECK_PERIOD_MS })
    }
}
