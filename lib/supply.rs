// SPDX-License-Identifier: GPL-2.0

//! When a sensor's power pin is on.

pub use crate::driver::supply::Supply;
