// SPDX-License-Identifier: GPL-2.0

//! When an alarm is raised, and when it is cleared.

pub use crate::driver::alarm::{Alarm, Alarms, Watch, FAULT_FAILURES, WATCH_MS};
