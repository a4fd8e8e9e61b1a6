// SPDX-License-Identifier: GPL-2.0

//! One try on I2C, where an AM2320, an AM2315 or a DHT12 can be at the same address.

use crate::{
    protocol::{
        am2320::*,
        cause::Cause,
        family::Family,
        frame::Frame,
        receiver::{Outcome, Receiver},
    },
    sys::{i2c::Bus, time},
};
use kernel::prelude::*;

pub(super) struct Link {
    number: u16,
    /// How long the part gets for its reply. One that is read too soon may send anything.
    conversion_us: u32,
}

impl Link {
    pub(super) fn new(number: u16) -> Self {
        Self { number, conversion_us: CONVERSION_US }
    }

    /// Tries the protocol of each family that the part may be of, until one gives a reading.
    pub(super) fn measure(&mut self, receiver: &mut Receiver) -> Outcome {
        let bus = Bus::get(self.number).ok_or(Cause::Gone)?;
        let mut failure = Cause::Silent;
        for family in receiver.pulses() {
            let reply = match family {
                Family::Dht22 => ask_am2320(&bus, self.conversion_us),
                Family::Dht11 => ask_dht12(&bus),
                Family::Si7021 => continue,
            };
            // A part may answer the other family's request with garbage, so go on until a reading.
            match reply.and_then(|frame| receiver.hear_frame(family, frame)) {
                Ok(reply) => return Ok(reply),
                Err(cause) if failure == Cause::Silent => failure = cause,
                Err(_) => {}
            }
        }
        if failure == Cause::Checksum {
            self.conversion_us = SLOWEST_CONVERSION_US;
        }
        Err(failure)
    }
}

fn cause(error: Error) -> Cause {
    if error == ENXIO {
        Cause::Silent
    } else {
        Cause::Bus
    }
}

fn ask_am2320(bus: &Bus, conversion_us: u32) -> Result<Frame, Cause> {
    let read_after = |micros| {
        time::sleep_us(micros);
        bus.read(ADDRESS)
    };
    wake_and_request(bus).map_err(cause)?;
    frame(read_after(conversion_us).or_else(|_| read_after(SLOWEST_CONVERSION_US)).map_err(cause)?)
}

fn wake_and_request(bus: &Bus) -> Result {
    // A sleeping part does not acknowledge this. Some adapters cannot send an empty message.
    let _unanswered = bus.write(ADDRESS, [0]);
    // If the task is delayed until the part sleeps again, the failed request wakes it again.
    for _ in 0..SLOWEST_WAKE_US / WAKE_US {
        time::sleep_us(WAKE_US);
        match bus.write(ADDRESS, REQUEST) {
            Err(error) if error == ENXIO => {}
            sent => return sent,
        }
    }
    Err(ENXIO)
}

fn ask_dht12(bus: &Bus) -> Result<Frame, Cause> {
    bus.write(ADDRESS, DHT12_REQUEST).and_then(|()| bus.read(ADDRESS)).map(Frame).map_err(cause)
}
