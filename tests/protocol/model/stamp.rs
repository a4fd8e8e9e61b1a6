// SPDX-License-Identifier: GPL-2.0

//! What the interrupt handler notes of an edge.

use dht_protocol::driver::capture::{Capture, Level};

#[derive(Clone, Copy, Debug)]
pub struct Stamp {
    pub time: f64,
    pub level: Option<Level>,
}

/// From a caller that reads no levels.
impl From<f64> for Stamp {
    fn from(time: f64) -> Self {
        Self { time, level: None }
    }
}

pub fn capture(stamps: &[impl Into<Stamp> + Copy]) -> Capture {
    let mut capture = Capture::default();
    capture.restart(2000);
    for Stamp { time, level } in stamps.iter().map(|&stamp| stamp.into()) {
        capture.push_with_level((time * 1000.0) as u32, level);
    }
    capture
}
