// SPDX-License-Identifier: GPL-2.0

//! Driver for DHT11- and DHT22-family temperature and humidity sensors.
//!
//! Imports point one way: `interface` uses `sensor`, which uses `protocol`, and the first two
//! stand on `sys`. `docs/development/architecture.md` has the tour.

#![warn(unsafe_code)]

mod interface;
// It is also a module of the Cargo library, where its items have to be `pub`.
#[allow(unreachable_pub)]
mod protocol;
mod sensor;
#[allow(unsafe_code)]
mod sys;

use interface::gpiolist::{GpioList, ListRegistration};
use kernel::prelude::*;

module! {
    type: Dht,
    name: "dht",
    description: "DHT11 and DHT22 family temperature and humidity sensors",
    license: "GPL",
}

/// The fields are dropped in this order.
struct Dht {
    _devicetree: sys::platform::Registration<GpioList>,
    _list: ListRegistration,
}

impl kernel::Module for Dht {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        let list = ListRegistration::start(sys::parameter::gpiolist())?;
        let devicetree = sys::platform::Registration::new(c"dht", list.0.clone())?;
        Ok(Self { _devicetree: devicetree, _list: list })
    }
}
