// SPDX-License-Identifier: GPL-2.0

//! What a sensor's values should stay within, and the alarms for when they do not.

pub mod alarm;
pub mod limits;
