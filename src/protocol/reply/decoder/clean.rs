// SPDX-License-Identifier: GPL-2.0

//! The fast path, for a frame whose every edge is near where a steady clock would put it.

use super::super::{
    capture::{Capture, FRAME_EDGES},
    frame::BITS,
};
use super::{
    path::{opens_byte, Arrival, Path, Period},
    timing::{Estimate, Timing},
    units::{squared, ticks, us, Ticks},
};

/// The jitter that is assumed of an unknown sensor. Judged from the frame, it would excuse any.
const STRICT_JITTER: i32 = squared(ticks(1300));

/// A period that is further than this from both bits has a late edge at one end.
const ROUGH: Ticks = us(16);

/// A capture read with one comparison for each bit.
pub(super) struct Plain {
    pub(super) path: Path,
    /// The timing that fitted.
    pub(super) timing: Timing,
    /// Whether the periods are as exact as ever, and not merely recognisable.
    pub(super) is_steady: bool,
}

/// Reads the capture's first 42 edges with the timing that is known, or else with their own.
#[inline(never)] // Keeps its locals off the stack during a search.
pub(super) fn read(capture: &Capture, known: Option<&Timing>) -> Option<Plain> {
    let times = capture.edges_ns().first_chunk()?;
    let by_known = known.and_then(|known| split(times, *known, known.jitter));
    if by_known.as_ref().is_some_and(|plain| plain.is_steady) {
        return by_known;
    }
    let by_own = || {
        let mut timing = Timing::guess(capture)?;
        timing.learn(&split(times, timing, STRICT_JITTER)?.path);
        split(times, timing, STRICT_JITTER).filter(|_| timing.is_plausible())
    };
    by_own().filter(|plain| plain.is_steady || by_known.is_none()).or(by_known)
}

/// Takes each bit for the value whose length is nearer.
fn split(times_ns: &[u32; FRAME_EDGES], mut timing: Timing, jitter: i32) -> Option<Plain> {
    let lengths =
        |opens_byte| [false, true].map(|one| timing.expect(Period::Bit { one, opens_byte }));
    let (plain, paused) = (lengths(false), lengths(true));
    let tolerance = |expected: Estimate| 12 * (expected.variance + 2 * jitter);

    // This pins the frame's start. The first bit is always a zero, so with an edge missing or
    // added in front, the opening would be far too short or too long.
    let opening =
        Some(ticks(times_ns[1] - times_ns[0])).filter(|&length| timing.could_open(length))?;
    let expected = timing.expect(Period::Opening);
    let mut is_steady = squared(opening - expected.mean) <= tolerance(expected);

    let (mut bits, mut errors) = (0, 0);
    for (edge, pair) in (2..).zip(times_ns[1..].windows(2)) {
        let length = ticks(pair[1] - pair[0]);
        let [zero, one] = if opens_byte(edge) { paused } else { plain };
        let is_one = 2 * length > zero.mean + one.mean;
        let expected = if is_one { one } else { zero };
        let error = squared(length - expected.mean);
        if error > squared(ROUGH) + 4 * expected.variance {
            return None;
        }
        bits = (bits << 1) | u64::from(is_one);
        errors += error;
        is_steady &= error <= tolerance(expected);
    }

    // A period has the jitter of both its ends.
    timing.blur = if is_steady { 0 } else { errors / BITS as i32 / 2 };
    let path =
        Path { bits, arrivals: times_ns.map(|time| Arrival::OnTime(ticks(time))), glitches: 0 };
    Some(Plain { path, timing, is_steady })
}
