// SPDX-License-Identifier: GPL-2.0

//! The lines that a sensor has claimed. They are claimed again if their chip goes and comes back.

use super::{
    i2c,
    location::{ClaimError, GpioLocation, Location},
    ring::EdgeRing,
    wire::{self, Scratch, Wire},
};
use crate::{
    protocol::{
        am2320,
        cause::Cause,
        list::EntryError,
        receiver::{Outcome, Receiver},
    },
    sys::{
        device::{Device, DeviceRef},
        gpio::{Chip, Drive, Line},
        i2c::Bus,
        lease::Lease,
    },
};
use core::ffi::CStr;
use kernel::prelude::*;

/// How the sensor is reached.
enum Link {
    Wire(GpioLocation, Lease<Wire>),
    I2c(i2c::Link),
}

pub(super) struct Hardware {
    link: Link,
    power: Option<(GpioLocation, Lease<Line>)>,
    /// The consumer of the lines, as gpiolib knows it.
    owner: DeviceRef,
    pub(super) receiver: Receiver,
}

impl Hardware {
    pub(super) fn claim(location: &Location, owner: &Device) -> Result<KBox<Self>, ClaimError> {
        let link = match *location {
            Location::Gpio(pin) => Link::Wire(pin, claim_wire(&pin, owner)?),
            Location::I2c(bus)
                if Bus::get(bus).ok_or(EntryError::NoSuchBus)?.is_taken(am2320::ADDRESS) =>
            {
                return Err(EntryError::InUse.into());
            }
            Location::I2c(bus) => Link::I2c(i2c::Link::new(bus)),
            Location::Placeholder => return Err(EntryError::NoSuchPin.into()),
        };
        Ok(Self::with_link(link, owner)?)
    }

    #[inline(never)] // Keeps its locals off the stack while lines are claimed.
    fn with_link(link: Link, owner: &Device) -> Result<KBox<Self>> {
        let room = KBox::new_uninit(GFP_KERNEL)?;
        let receiver = Receiver::default();
        Ok(room.write(Self { link, power: None, owner: owner.into(), receiver }))
    }

    pub(super) fn power_pin(&self) -> Option<&GpioLocation> {
        self.power.as_ref().map(|(pin, _)| pin)
    }

    /// Replaces the power pin. A new one starts out on.
    pub(super) fn claim_power(&mut self, pin: Option<GpioLocation>) -> Result<(), ClaimError> {
        let claimed = pin.map(|pin| claim_power(&pin, &self.owner)).transpose()?;
        // The sensor may still be wired to the old pin, so that is freed switched on.
        self.set_power(true);
        self.power = pin.zip(claimed);
        Ok(())
    }

    pub(super) fn set_power(&self, on: bool) {
        let Some((_, power)) = &self.power else {
            return;
        };
        // The pull-up on the data line alone can keep a hung sensor alive.
        if let Link::Wire(_, wire) = &self.link {
            wire.with(|wire| wire.line().set(on));
        }
        power.with(|line| line.set(on));
    }

    /// One try. `scratch.trace` gets its edges, if the sensor is on a wire.
    pub(super) fn measure(&mut self, scratch: &mut Scratch<'_>) -> Outcome {
        if let Some((pin, power)) = &mut self.power {
            power.renew(|| claim_power(pin, &self.owner).ok());
        }
        match &mut self.link {
            Link::Wire(pin, wire) => {
                wire.renew(|| claim_wire(pin, &self.owner).ok());
                wire.with(|wire| wire::measure(wire, &mut self.receiver, scratch))
                    .unwrap_or(Err(Cause::Gone))
            }
            Link::I2c(link) => link.measure(&mut self.receiver),
        }
    }
}

impl Drop for Hardware {
    fn drop(&mut self) {
        // Whoever has the sensor next should find neither of its lines held low.
        self.set_power(true);
    }
}

fn claim_line(
    chip: &Chip,
    pin: &GpioLocation,
    drive: Drive,
    owner: &Device,
    name: &CStr,
) -> Result<Line, ClaimError> {
    pin.check_not_reserved()?;
    let (claim, on_pi) = (|| chip.claim(pin.offset, drive, owner, name), pin.on_pi());
    on_pi.map_or_else(claim, |line| line.take(claim)).map_err(|error| match error {
        _ if error == EBUSY => on_pi.map_or(EntryError::InUse.into(), ClaimError::PiLineBusy),
        _ if error == ENODEV => EntryError::NoSuchPin.into(),
        _ => error.into(),
    })
}

fn claim_wire(pin: &GpioLocation, owner: &Device) -> Result<Lease<Wire>, ClaimError> {
    let chip = pin.chip()?;
    let claim = || claim_line(&chip, pin, Drive::OpenDrain, owner, c"dht");
    Wire::lease(&chip, claim, (c"dht", EdgeRing::new), |error| match error {
        _ if chip.info.can_sleep => EntryError::Sleeps.into(),
        _ if error == EBUSY => EntryError::InUse.into(),
        _ if error == ENOMEM => error.into(),
        _ => EntryError::NoInterrupt.into(),
    })
}

fn claim_power(pin: &GpioLocation, owner: &Device) -> Result<Lease<Line>, ClaimError> {
    let chip = pin.chip()?;
    Lease::new(chip.info.supplier.as_deref(), || {
        claim_line(&chip, pin, Drive::PushPull, owner, c"dht-power")
    })
}
