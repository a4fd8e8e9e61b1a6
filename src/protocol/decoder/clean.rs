// SPDX-License-Identifier: GPL-2.0

//! The fast path, for a frame whose every edge is where a steady clock would put it.

use super::super::capture::{Capture, FRAME_EDGES};
use super::{
    path::{opens_byte, Arrival, Path, Period},
    timing::Timing,
    units::{squared, ticks, us},
};

/// The jitter that is assumed of an unknown sensor. Judged from the frame, it would excuse any.
const STRICT_JITTER: i32 = squared(ticks(1300));

/// Reads the capture's first 42 edges with the timing that is known, or else with their own.
/// Returns the timing that fitted.
pub(super) fn read(capture: &Capture, known: Option<&Timing>) -> Option<(Path, Timing)> {
    let times = capture.edges_ns().first_chunk::<FRAME_EDGES>()?;
    let path = |bits| Path { bits, arrivals: times.map(|time| Arrival::OnTime(ticks(time))), glitches: 0 };
    if let Some(known) = known {
        match split(times, known, known.jitter) {
            (bits, 0) => return Some((path(bits), *known)),
            // The timing is right, and some edges are late.
            (_, 1..=8) => return None,
            _ => {}
        }
    }
    let mut timing = Timing::guess(capture)?;
    timing.learn(&path(split(times, &timing, STRICT_JITTER).0));
    let (bits, misfits) = split(times, &timing, STRICT_JITTER);
    (misfits == 0 && timing.is_plausible()).then(|| (path(bits), timing))
}

/// Takes each bit for the value whose length is nearer, and counts the periods that are not near.
fn split(times_ns: &[u32; FRAME_EDGES], timing: &Timing, jitter: i32) -> (u64, usize) {
    let lengths = |opens_byte| [false, true].map(|one| timing.expect(Period::Bit { one, opens_byte }));
    let (plain, paused) = (lengths(false), lengths(true));

    // This pins the frame's start. The first bit is always a zero, so with an edge missing or
    // added in front, the opening would be far too short.
    let opening = ticks(times_ns[1] - times_ns[0]);
    let openings = timing.zero() * 22 / 16..timing.expect(Period::Opening).mean + us(50);
    let mut misfits = usize::from(!openings.contains(&opening));

    let mut bits = 0;
    for (edge, pair) in (2..).zip(times_ns[1..].windows(2)) {
        let length = ticks(pair[1] - pair[0]);
        let [zero, one] = if opens_byte(edge) { paused } else { plain };
        let is_one = 2 * length > zero.mean + one.mean;
        let expected = if is_one { one } else { zero };
        bits = (bits << 1) | u64::from(is_one);
        misfits += usize::from(squared(length - expected.mean) > 12 * (expected.variance + 2 * jitter));
    }
    (bits, misfits)
}
