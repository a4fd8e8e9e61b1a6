// SPDX-License-Identifier: GPL-2.0

//! One exchange with an AM2320 on I2C.

use crate::{
    protocol::{
        am2320::{ADDRESS, AWAKE_US, CONVERSION_US, REQUEST, WAKE_US},
        cause::Cause,
        receiver::{Outcome, Receiver},
    },
    sys::{i2c::Bus, time},
};
use kernel::prelude::*;

/// How often the part is woken if the task keeps being held up until it sleeps again.
const WAKE_ATTEMPTS: usize = 3;

pub(super) fn measure(number: u16, receiver: &mut Receiver) -> Outcome {
    let bus = Bus::get(number).ok_or(Cause::Gone)?;
    let reply = request(&bus).and_then(|()| {
        time::sleep_us(CONVERSION_US);
        bus.read(ADDRESS)
    });
    receiver
        .hear_i2c(reply.map_err(|error| if error == ENXIO { Cause::Silent } else { Cause::Bus })?)
}

fn request(bus: &Bus) -> Result {
    for _ in 0..WAKE_ATTEMPTS {
        let woken_at = time::now();
        // A sleeping part does not acknowledge this. Some adapters cannot send an empty message.
        let _unanswered = bus.write(ADDRESS, [0]);
        time::sleep_us(WAKE_US);
        let sent = bus.write(ADDRESS, REQUEST);
        if sent != Err(ENXIO) || time::now() < woken_at + u64::from(AWAKE_US) * 1000 {
            return sent;
        }
    }
    Err(ENXIO)
}
