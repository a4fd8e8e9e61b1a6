// SPDX-License-Identifier: GPL-2.0

//! A first idea of an unknown sensor and machine, from the gaps between the edges of one capture.

use super::super::capture::{Capture, FRAME_EDGES};
use super::{
    clock::{Clock, ZERO_LENGTHS},
    latency::Latency,
    path::opens_byte,
    units::{divide, percentile, ticks, us, Estimate, Ticks},
};
use core::ops::RangeInclusive;

/// Those that are plain bits, unless edges are missing: not the opening, and none with a pause.
fn gaps(capture: &Capture) -> impl Iterator<Item = Ticks> + '_ {
    let times_ns = capture.edges_ns();
    let plain = (2..FRAME_EDGES).filter(|&edge| !opens_byte(edge));
    plain.map_while(|edge| Some(ticks(times_ns.get(edge)? - times_ns.get(edge - 1)?)))
}

fn mean_gap(capture: &Capture, range: RangeInclusive<Ticks>) -> Ticks {
    let within = gaps(capture).filter(|gap| range.contains(gap));
    let (sum, count) = within.fold((0, 0), |(sum, count), gap| (sum + gap, count + 1));
    divide(sum, count)
}

pub(super) fn clock(capture: &Capture) -> Clock {
    // The shorter gaps are zeros, but not all zeros are among them. So the range is then widened,
    // up to just short of the ones, which are 1.6 times as long.
    let mut zero = mean_gap(capture, us(40)..=mean_gap(capture, us(40)..=us(160)));
    for _ in 0..2 {
        zero = mean_gap(capture, zero * 11 / 16..=zero * 23 / 16);
        zero = zero.clamp(*ZERO_LENGTHS.start(), *ZERO_LENGTHS.end());
    }
    Clock::with_zero(Estimate::new(zero, us(4)))
}

pub(super) fn latency(capture: &Capture, clock: &Clock) -> Latency {
    let [zero, one] = [false, true].map(|one| clock.bit_length(one, false));
    let miss = |gap: Ticks| (gap - zero).abs().min((gap - one).abs());
    let within = |percent| percentile(percent, &mut gaps(capture).map(miss)) + us(1) / 2;
    // Of the differences between two even draws, 50 % are within 0.29 of their range, and 80 %
    // within 0.55. Where the two disagree, some edges are far later than most.
    Latency::even([within(50) * 7 / 2, within(80) * 9 / 5])
}

/// Whether the zeros or the ones agree on a length that is not that of `clock`. Read with it all
/// the same, a run of them would pass for edges that are later and later.
pub(super) fn contradicts(capture: &Capture, clock: &Clock) -> bool {
    let (mut scatter, mut gaps_seen) = (0, 0);
    let biases = [false, true].map(|one| {
        let length = clock.bit_length(one, false);
        let errors = gaps(capture).map(|gap| gap - length).filter(|error| error.abs() < us(20));
        let (count, sum, squares) = errors.fold((0, 0, 0), |(count, sum, squares), error| {
            (count + 1, sum + error, squares + error * error)
        });
        let bias = divide(sum, count);
        scatter += squares - bias * sum;
        gaps_seen += count;
        (bias, count)
    });
    // Beyond what drift explains, and over four standard errors.
    biases.into_iter().any(|(bias, count)| {
        bias.abs() > ticks(1500)
            && count > 2
            && bias * bias * count > 18 * divide(scatter, gaps_seen)
    })
}
