// SPDX-License-Identifier: GPL-2.0

//! KUnit suites for the driver's lower layers. They are a module of their own, so the driver holds
//! no test code. Load the simulator first, and not the driver.

// The suites use only part of what they include.
#![allow(dead_code, unreachable_pub, unused_imports)]

#[path = "../../src/protocol/mod.rs"]
mod protocol;
#[path = "../../src/sensor/ring.rs"]
mod ring;
#[path = "../../src/sys/mod.rs"]
mod sys;

mod protocol_suite;
mod ring_suite;
mod sys_suite;

use kernel::prelude::*;

module! {
    type: Suites,
    name: "dht_kunit",
    description: "KUnit suites of the dht driver",
    license: "GPL",
}

struct Suites;

impl kernel::Module for Suites {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        Ok(Self)
    }
}
