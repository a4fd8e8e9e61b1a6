// SPDX-License-Identifier: GPL-2.0

//! The read-only files in `/sys/class/dht/dhtN/`.

use crate::{
    protocol::{
        alarm::{Alarm, Status},
        cause::Cause,
        settings::Setting,
        text::Tenths,
    },
    sensor::{Sensor, State},
    sys::{error, time},
};
use core::fmt::{Display, Write};
use kernel::error::Result;

pub(super) const ALARMS: &str = "alarms";
pub(super) const PENDING: &str = "pending";
pub(super) const ALARM_STATES: &str = "alarm_states";

/// A file's name, and what writes its text but for the last newline.
pub(crate) struct Report(pub(super) &'static str, pub(super) Show);

type Show = fn(&Sensor, &State, &mut dyn Write) -> Result;

pub(super) const REPORTS: &[Report] = &[
    Report("changed", |_, state, out| show_changed(state, out)),
    Report("gpio", |sensor, _, out| show(&sensor.location, out)),
    Report("measurements", |_, state, out| show_number(state.schedule.sequence().0, out)),
    Report("failures", |_, state, out| show_number(state.alarms.failures().into(), out)),
    Report("last_reading", |_, state, out| {
        let reading = state.last_reading().ok_or_else(error::no_data)?;
        let (celsius, percent) = (reading.deci_celsius.into(), reading.deci_percent.into());
        Ok(write!(out, "{} {}", Tenths(celsius), Tenths(percent))?)
    }),
    Report("age_ms", |_, state, out| {
        let (_, at) = state.schedule.last_good().ok_or_else(error::no_data)?;
        show_number(time::to_millis(time::now().saturating_sub(at)), out)
    }),
    Report("raw", |_, state, out| {
        show(&state.schedule.last_good().ok_or_else(error::no_data)?.0.frame, out)
    }),
    Report("unchanged_s", |_, state, out| {
        show_number(time::to_seconds(state.schedule.unchanged_for()), out)
    }),
    Report("last_error", |_, state, out| {
        show(&state.stats.last_error().map_or("none", Cause::name), out)
    }),
    Report("last_error_edges", |_, state, out| {
        show_number(state.stats.last_failure.capture.edges_ns().len() as u32, out)
    }),
    Report(ALARMS, |_, state, out| show_alarms(Status::Raised, state, out)),
    Report(PENDING, |_, state, out| show_alarms(Status::Pending, state, out)),
    Report(ALARM_STATES, |_, state, out| show_alarm_states(state, out)),
];

#[inline(never)] // For a smaller module.
fn show(value: &dyn Display, out: &mut dyn Write) -> Result {
    Ok(write!(out, "{value}")?)
}

#[inline(never)] // For a smaller module.
pub(super) fn show_number(number: u32, out: &mut dyn Write) -> Result {
    show(&number, out)
}

fn show_names(names: &mut dyn Iterator<Item = &str>, out: &mut dyn Write) -> Result {
    for (index, name) in names.enumerate() {
        write!(out, "{}{name}", if index > 0 { " " } else { "" })?;
    }
    Ok(())
}

fn show_changed(state: &State, out: &mut dyn Write) -> Result {
    let is_changed = |&&setting: &&Setting| {
        let belongs_to_list = setting == Setting::Model && state.is_model_listed;
        !state.settings.is_default(setting) && !belongs_to_list
    };
    show_names(&mut Setting::ALL.iter().filter(is_changed).map(|it| it.name()), out)
}

fn show_alarms(status: Status, state: &State, out: &mut dyn Write) -> Result {
    let alarms = Alarm::ALL.iter().filter(|&&alarm| state.alarms.get(alarm).status == status);
    show_names(&mut alarms.map(|alarm| alarm.name()), out)
}

/// A line for each alarm: its name, status, seconds, limit and worst value.
fn show_alarm_states(state: &State, out: &mut dyn Write) -> Result {
    for (index, &alarm) in Alarm::ALL.iter().enumerate() {
        let (it, limit) = (state.alarms.get(alarm), alarm.limit_in(&state.settings));
        let seconds = time::to_seconds(time::now().saturating_sub(it.since));
        let fields: [(bool, &dyn Display); 3] = [
            (it.status.is_active(), &seconds),
            (limit.is_some(), &Tenths(limit.unwrap_or(0).into())),
            (limit.is_some() && it.status.is_active(), &Tenths(it.worst.into())),
        ];
        write!(out, "{}{} {}", if index > 0 { "\n" } else { "" }, alarm.name(), it.status.name())?;
        for &(applies, value) in &fields {
            write!(out, " {}", if applies { value } else { &"-" })?;
        }
    }
    Ok(())
}
