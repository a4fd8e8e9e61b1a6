// SPDX-License-Identifier: GPL-2.0

//! What a reader is told, and the line that says it.

pub use crate::driver::line::Answer;
