// SPDX-License-Identifier: GPL-2.0

//! When a sensor is measured, and which measurement a reader gets.

pub use crate::driver::schedule::{nanos, Reader, Schedule, Ticket, Turn};
