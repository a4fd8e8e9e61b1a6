// SPDX-License-Identifier: GPL-2.0

//! A first idea of an unknown sensor, wire and machine, from the timestamps of one capture.
//!
//! Whatever else is among them, nearly every fall has another a zero or a one after it. So has
//! every rise, where all of them show.

use super::super::capture::{Capture, Trigger, FRAME_EDGES};
use super::{
    clock::short_wire_low,
    latency::Latency,
    path::opens_byte,
    tuning::{
        ANY_STRETCH, CLOCK_PERCENTS, GUESSED_STRETCH_ERROR, GUESS_REACH, LEAST_GUESSED_JITTER,
        ODD_CLOCK_PERCENT, PARTS, SAME_TIME, SPOILT_BY_EXTRA, STRETCHES,
    },
    units::{divide, ticks, us, Estimate, Ticks, Times},
};

/// For each timestamp, by how little a later one misses being a zero or a one after it.
fn misses(capture: &Capture, [zero, one]: [Ticks; 2]) -> impl Iterator<Item = Ticks> + '_ {
    let stamps = capture.edges_ns();
    // Where there is no room for anything but falls, each belongs with the next, however it fits.
    let is_sparse =
        stamps.last().is_some_and(|&last| ticks(last) > stamps.len() as Ticks * PARTS[0][0]);
    let reach = if is_sparse || stamps.len() <= FRAME_EDGES { 1 } else { 4 };
    // The first is no bit's, and the last has none after it.
    let firsts = stamps.iter().enumerate().take(stamps.len().min(FRAME_EDGES).saturating_sub(1));
    let firsts = firsts.skip(1).filter(move |(index, _)| reach > 1 || !opens_byte(index + 1));
    firsts.map(move |(index, first)| {
        let mut nearest = Ticks::MAX;
        for gap in stamps.iter().skip(index + 1).take(reach).map(|stamp| ticks(stamp - first)) {
            let miss = gap - if 2 * gap > zero + one { one } else { zero };
            if miss.abs() < nearest.abs() {
                nearest = miss;
            }
            if gap >= one {
                break;
            }
        }
        nearest
    })
}

/// The lengths of a zero and a one.
pub(super) fn lengths(capture: &Capture) -> [Ticks; 2] {
    let mut best = (Ticks::MAX, PARTS[0]);
    for percent in CLOCK_PERCENTS {
        for pair in PARTS.map(|part| part.map(|length| length * percent / 100)) {
            let misfits = misses(capture, pair).map(|miss| miss.abs().min(GUESS_REACH));
            let oddness = ODD_CLOCK_PERCENT + (percent - 100).abs();
            best = best.min((misfits.sum::<Ticks>() * oddness, pair));
        }
    }
    // Under a wide jitter the best pair is a matter of luck, but the misses still average out.
    (0..4).fold(best.1, |pair, _| {
        let near = misses(capture, pair).filter(|miss| miss.abs() < 2 * GUESS_REACH);
        let (sum, count) = near.fold((0, 0), |(sum, count), miss| (sum + miss, count + 1));
        pair.map(|length| length + divide(sum, count))
    })
}

/// How late the rises come, by the timestamps that stand inside a bit where a rise can.
///
/// Where ringing hides the falls of zeros, only ones are seen in two parts, and either of those may
/// be the low. So zeros are asked first.
pub(super) fn stretch(capture: &Capture, lengths @ [zero, one]: [Ticks; 2]) -> Estimate {
    let usual_low = short_wire_low(lengths);
    let (mut in_zeros, mut in_ones, mut whole_ones) = (Times::default(), Times::default(), 0);
    for three in capture.edges_ns().windows(3) {
        let (low, high) = (ticks(three[1] - three[0]), ticks(three[2] - three[1]));
        let stretch = if high < zero { low.max(high) } else { low } - usual_low;
        let (length, times) =
            if 2 * (low + high) > zero + one { (one, &mut in_ones) } else { (zero, &mut in_zeros) };
        if (low + high - length).abs() < SAME_TIME && STRETCHES.contains(&stretch) {
            times.add(stretch);
        }
        whole_ones += u8::from((high - one).abs() < GUESS_REACH);
    }
    if in_zeros.count() >= 2 {
        return Estimate::new(in_zeros.percentile(50), GUESSED_STRETCH_ERROR);
    }
    let (longer, middle) = (in_ones.percentile(50), one / 2 - usual_low);
    if in_ones.count() < 3 {
        ANY_STRETCH
    } else if longer <= 2 * middle && whole_ones < 3 {
        // The shorter part could be the low too.
        Estimate::new(middle, (longer - middle).max(GUESSED_STRETCH_ERROR))
    } else {
        Estimate::new(longer, GUESSED_STRETCH_ERROR)
    }
}

pub(super) fn latency(capture: &Capture, lengths: [Ticks; 2], extra: i32) -> Latency {
    let misses: Times = misses(capture, lengths).map(Ticks::abs).collect();
    // The extra timestamps miss by any amount, and so do those around them.
    let astray = (extra * SPOILT_BY_EXTRA).min(FRAME_EDGES as i32).max(extra);
    let within = |percent: i32| {
        let of_all = divide(percent * FRAME_EDGES as i32, FRAME_EDGES as i32 + astray);
        misses.percentile(of_all as u32) + us(1) / 2
    };
    // Of the differences between two even draws, 50 % are within 0.29 of their range, and 88 %
    // within 0.65. Where the two disagree, some edges are far later than most.
    Latency::even([within(50) * 7 / 2, (within(88) * 3 / 2).max(LEAST_GUESSED_JITTER)])
}

/// How many timestamps were not asked for. Each splits a bit, so that two gaps take no longer than a
/// one. Rises do that too, so where those were asked for, none is taken to be.
pub(super) fn extra_stamps(capture: &Capture, [_, one]: [Ticks; 2]) -> i32 {
    let stamps = if capture.trigger() == Trigger::Falling { capture.edges_ns() } else { &[] };
    let split = stamps.windows(3).filter(|three| ticks(three[2] - three[0]) < one + SAME_TIME);
    split.count().min(stamps.len().saturating_sub(FRAME_EDGES)) as i32
}
