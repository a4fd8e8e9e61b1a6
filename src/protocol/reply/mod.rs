// SPDX-License-Identifier: GPL-2.0

//! What the sensor says: from the times of edges to a reading.

pub mod am2320;
pub mod capture;
pub mod cause;
pub mod decoder;
pub mod family;
pub mod frame;
mod part;
pub mod receiver;
pub mod trace;
mod wear;
