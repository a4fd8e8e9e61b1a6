// SPDX-License-Identifier: GPL-2.0

//! From timestamps to a frame that can be trusted. `docs/development/decoder.md` explains the method.
//!
//! It reads as a line: [`fit`] prices one bit, [`lattice`] adds that up over every way to lay a
//! frame, [`search`] lists the frames that a capture may hold, and [`accept`] takes one or none.

mod accept;
mod average;
pub(crate) mod candidates;
mod fast_path;
mod fit;
mod lattice;
mod path;
pub(crate) mod search;
mod session;
pub(crate) mod stamps;
pub(crate) mod timing;
mod units;
mod wire;

use self::units::US;
use super::{capture, cause, family, frame, wear};

pub(super) use self::{
    accept::Retries,
    session::{Decoder, Request},
};
pub use self::{
    lattice::{Layer, Workspace},
    wire::WireReport,
};
