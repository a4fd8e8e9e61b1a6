// SPDX-License-Identifier: GPL-2.0

//! What the sensors say and what users write, with no kernel in it.
//!
//! This folder is a module of the driver and the root of a Cargo library, so it uses `core` alone
//! and reaches its own items through `super`.

pub mod am2320;
pub mod capture;
pub mod cause;
pub mod decoder;
pub mod family;
pub mod frame;
pub mod line;
pub mod list;
pub mod receiver;
pub mod schedule;
pub mod settings;
pub mod supply;
pub mod text;
