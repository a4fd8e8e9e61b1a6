// SPDX-License-Identifier: GPL-2.0

//! What the sensors say and what users write, with no kernel in it.
//!
//! This folder is a module of both the driver and the Cargo library in `lib/`, so it uses `core`
//! alone and reaches its own items through `super`. The folders only sort the files: their modules
//! are known by the names below.

mod alarms;
mod pacing;
#[allow(dead_code)] // Some of its items serve the Cargo library alone.
mod reply;
mod syntax;

pub use alarms::{alarm, limits};
pub use pacing::{schedule, supply};
pub use reply::{am2320, capture, cause, decoder, family, frame, receiver, trace};
pub use syntax::{line, list, settings, text, value};
