// SPDX-License-Identifier: GPL-2.0

//! The messages of the AM2320 on I2C. The AM2315 has the same, and the DHT12 the same address.

use super::{cause::Cause, frame::Frame};

/// The only address that the part has.
pub const ADDRESS: u16 = 0x5c;

/// Reads four registers from number 0: humidity and temperature.
pub const REQUEST: [u8; 3] = [0x03, 0x00, 0x04];

/// The function code, the count, four registers and the CRC.
pub const REPLY_LEN: usize = 8;

/// The part is ready 0.8 ms after being woken.
pub const WAKE_US: u32 = 1000;

/// The reply is ready 1.5 ms after the request.
pub const CONVERSION_US: u32 = 1700;

/// Users have had to wait 15 ms for a part to wake. This adds a margin.
pub const SLOWEST_WAKE_US: u32 = 20_000;

/// Users have had to wait 7 ms for a reply. This adds a margin.
pub const SLOWEST_CONVERSION_US: u32 = 10_000;

/// Points a DHT12 at its register 0. From there on it has a DHT11's five bytes.
pub const DHT12_REQUEST: [u8; 1] = [0x00];

/// CRC-16/MODBUS. The kernel's own is in a module that need not be loaded.
fn crc(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0xffff, |crc, &byte| {
        (0..8).fold(crc ^ u16::from(byte), |crc, _| (crc >> 1) ^ (0xa001 * (crc & 1)))
    })
}

/// The frame that the part would have sent on one wire.
pub fn frame(reply: [u8; REPLY_LEN]) -> Result<Frame, Cause> {
    let [message @ .., crc_low, crc_high] = reply;
    match message {
        [0x03, 0x04, registers @ ..]
            if crc(&message) == u16::from_le_bytes([crc_low, crc_high]) =>
        {
            Ok(Frame::with_checksum(registers))
        }
        _ => Err(Cause::Checksum),
    }
}
