// SPDX-License-Identifier: GPL-2.0

//! The timestamps that followed one start pulse.

pub use crate::driver::capture::{
    Capture, Level, Trigger, CAPACITY, FRAME_EDGES, HORIZON_NS, LATEST_ANSWER_NS,
};
