// SPDX-License-Identifier: GPL-2.0

//! When to measure, and when to cut the power.

pub mod schedule;
pub mod supply;
