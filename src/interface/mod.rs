// SPDX-License-Identifier: GPL-2.0

//! What users open. `docs/interface.md` is the contract.

mod attributes;
mod debug;
mod device_file;
pub(crate) mod devicetree;
mod events;
pub(crate) mod gpiolist;
mod hwmon_limits;
mod monitor;
mod numbered_devices;
mod registry;
mod reports;
mod sensor_devices;
mod slot;
mod wire;
