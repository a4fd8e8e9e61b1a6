// SPDX-License-Identifier: GPL-2.0

//! One try, with all that a receiver was told for it.

pub use crate::driver::trace::{Ending, Plan, Trace, Verdict};
