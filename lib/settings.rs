// SPDX-License-Identifier: GPL-2.0

//! A sensor's settings, and the text of each.

pub use crate::driver::settings::{
    parse_duration, parse_id, parse_switch, Setting, Settings, TooSoon, Unit, DURATIONS, IDS,
    INTERVAL_MS,
};
