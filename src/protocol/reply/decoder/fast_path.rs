// SPDX-License-Identifier: GPL-2.0

//! Reads a frame whose falls are all where the known timing puts them, without a search.

use super::{
    capture::TRAILER_EDGES,
    fit::{LATE, MEMORY},
    frame::{BITS, BYTE},
    stamps::Stamps,
    timing::Timing,
};

/// The bits, if no timestamp is late, spare or high. No rival is looked for, so the reply has to
/// begin with the known `opening`, which rules out a shifted frame.
pub(super) fn read(stamps: Stamps<'_>, timing: &Timing, opening: i32) -> Option<u64> {
    let mut before = None;
    let edges = stamps.iter().filter(|&it| !before.replace(it).is_some_and(|b| it.duplicates(b)));
    let mut falls = edges.map(|stamp| stamp.may_be_fall().then_some(stamp.time));
    let (first, mut time) = (falls.next()??, falls.next()??);
    if (time - first - opening).abs() >= LATE {
        return None;
    }
    let [plain, paused] =
        [0, BYTE].map(|index| [false, true].map(|it| timing.bit(index, it).period));
    let mut bits = 0;
    for index in 0..BITS {
        let [zero, one] = if index > 0 && index % BYTE == 0 { paused } else { plain };
        let gap = falls.next()?? - time;
        let is_one = gap > (zero + one) / 2;
        let period = if is_one { one } else { zero };
        if (gap - period).abs() >= LATE {
            return None;
        }
        time += period + (gap - period) / MEMORY;
        bits = (bits << 1) | u64::from(is_one);
    }
    [0, TRAILER_EDGES].contains(&falls.count()).then_some(bits)
}
