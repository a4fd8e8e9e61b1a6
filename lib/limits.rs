// SPDX-License-Identifier: GPL-2.0

//! A sensor's limits, and the text of each.

pub use crate::driver::limits::{parse, Flaw, Limit, Limits, Quantity, Side};
