// SPDX-License-Identifier: GPL-2.0

//! `protocol` as the kernel compiles it: on a kernel stack, and with its checks.

use crate::{
    protocol::{
        capture::{Capture, FRAME_EDGES},
        cause::Cause,
        decoder::Layer,
        family::Family,
        frame::Frame,
        line::Answer,
        list::{self, EntryError},
        receiver::Receiver,
        settings::{Setting, Settings},
    },
    sys::text::Name,
};
use kernel::prelude::*;

const BITS: u64 = 0x02_8c_80_65_73;

/// Decodes a DHT22's frame in which edge number `n` is `lateness_us(n)` late.
fn decode(bits: u64, lateness_us: impl Fn(usize) -> u32) -> Result<Result<Frame, Cause>> {
    let mut capture = Capture::default();
    let mut time_us = 0;
    for edge in 0..FRAME_EDGES {
        time_us += match edge {
            0 => 30,
            1 => 160,
            _ => 80 + 47 * ((bits >> (41 - edge)) & 1) as u32,
        };
        capture.push((time_us + lateness_us(edge)) * 1000);
    }
    let mut layers = KVec::from_elem(Layer::default(), FRAME_EDGES, GFP_KERNEL)?;
    let workspace = layers.first_chunk_mut().ok_or(EINVAL)?;
    let outcome = Receiver::with_model(None).hear(Family::Dht22, &capture, true, workspace);
    Ok(outcome.ok_or(EINVAL)?.map(|reply| reply.frame))
}

#[kunit_tests(dht_protocol)]
mod tests {
    use super::*;

    #[test]
    fn a_clean_frame() -> Result {
        assert_eq!(decode(BITS, |_| 0)?, Ok(Frame::from_bits(BITS)));
        assert_eq!(decode(BITS ^ 1, |_| 0)?, Err(Cause::Checksum));
        Ok(())
    }

    #[test]
    fn each_edge_late_in_turn() -> Result {
        for late in 0..FRAME_EDGES {
            assert_eq!(
                decode(BITS, |edge| if edge == late { 26 } else { 0 })?,
                Ok(Frame::from_bits(BITS))
            );
        }
        Ok(())
    }

    #[test]
    fn a_calibrated_line() -> Result {
        let mut settings = Settings::DEFAULT;
        settings.set(Setting::TempOffset, b"10,1\n").map_err(|_| EINVAL)?;
        let reading = Frame::from_bits(BITS).checked_reading(None).map_err(|_| EINVAL)?;
        let answer = Answer::Ok(settings.calibrate(reading), settings.unit);
        assert_eq!(Name::new(format_args!("{answer}")).as_bytes(), b"Ok;0.0;65.2");
        Ok(())
    }

    #[test]
    fn a_list() -> Result {
        let mut entries = list::words(b"GPIO2,x\n", 2).map_err(|_| EINVAL)?.map(list::parse_entry);
        assert_eq!(entries.next(), Some(list::parse_entry("2")));
        assert_eq!(entries.next(), Some(Err(EntryError::UnknownWord)));
        assert_eq!(entries.next(), None);
        Ok(())
    }
}
