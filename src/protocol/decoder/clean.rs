// SPDX-License-Identifier: GPL-2.0

//! The fast path, for a frame whose every edge is where a steady clock would put it.

use super::super::capture::{Capture, FRAME_EDGES};
use super::{
    path::{bit_mask, Arrival, Path, Period},
    timing::Timing,
    units::{squared, ticks, us, Ticks},
};

/// Reads the capture's first 42 edges with the timing that is known, or else with their own.
/// Returns the timing that fitted.
pub(super) fn read(capture: &Capture, known: Option<&Timing>) -> Option<(Path, Timing)> {
    let times = capture.edges_ns().first_chunk::<FRAME_EDGES>()?.map(ticks);
    if let Some(known) = known {
        let path = split(&times, known);
        if is_steady(&path, known) {
            return Some((path, *known));
        }
    }
    let mut timing = Timing::guess(capture)?;
    let path = split(&times, &timing);
    timing.learn(&path);
    // Jitter that is judged from the frame itself would excuse any frame.
    let mut strict = timing;
    strict.jitter = squared(ticks(1300));
    (timing.is_plausible() && is_steady(&path, &strict)).then_some((path, timing))
}

/// Takes each bit for the value whose length is nearer.
fn split(times: &[Ticks; FRAME_EDGES], timing: &Timing) -> Path {
    let mut bits = 0;
    for (edge, pair) in (1..).zip(times.windows(2)).skip(1) {
        let [zero, one] = [false, true].map(|one| timing.expect(Period::before(edge, one)).mean);
        if 2 * (pair[1] - pair[0]) > zero + one {
            bits |= bit_mask(edge);
        }
    }
    Path { bits, arrivals: times.map(Arrival::OnTime), glitches: 0 }
}

fn is_steady(path: &Path, timing: &Timing) -> bool {
    path.periods().all(|(period, length)| {
        let expected = timing.expect(period);
        match period {
            // The host may have been held up as it let go.
            Period::Delay => true,
            // This is what pins the frame's start: the first bit is always a zero, so with an
            // edge missing or added in front, the opening would be far too short.
            Period::Opening => length > timing.zero() * 22 / 16 && length < expected.mean + us(50),
            Period::Bit { .. } => {
                squared(length - expected.mean) <= 12 * (expected.variance + 2 * timing.jitter)
            }
        }
    })
}
