// SPDX-License-Identifier: GPL-2.0

//! What DHT11- and DHT22-family sensors say, and what users of their driver write.
//!
//! Every module but [`driver`] keeps each public item of every release. They are a thin layer over
//! the driver's own code, and the kernel module never compiles them.

/// The driver's own code, for the project's tests, fuzzer, benchmark and replay tool.
///
/// **This is not a stable interface.** Any release may change it.
#[path = "../src/protocol/mod.rs"]
pub mod driver;

pub mod alarm;
pub mod am2320;
pub mod capture;
pub mod cause;
pub mod decoder;
pub mod family;
pub mod frame;
pub mod limits;
pub mod line;
pub mod list;
pub mod receiver;
pub mod schedule;
pub mod settings;
pub mod supply;
pub mod text;
pub mod trace;
