// SPDX-License-Identifier: GPL-2.0

//! Why a try gave no reading.

pub use crate::driver::cause::Cause;
