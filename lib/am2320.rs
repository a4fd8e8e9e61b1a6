// SPDX-License-Identifier: GPL-2.0

//! The messages of the AM2320 on I2C.

pub use crate::driver::am2320::{
    frame, ADDRESS, CONVERSION_US, DHT12_REQUEST, REPLY_LEN, REQUEST, SLOWEST_CONVERSION_US,
    SLOWEST_WAKE_US, WAKE_US,
};

/// The part may be asleep again this long after being woken.
pub const AWAKE_US: u32 = 3000;
