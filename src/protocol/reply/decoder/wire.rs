// SPDX-License-Identifier: GPL-2.0

//! The state of the wire and the load on the machine, as the latest frames have shown them.

use super::{average::Average, candidates::Finding, capture::FRAME_EDGES, US};

/// The averages follow about so many frames.
const MEMORY: i32 = 16;

/// A frame takes about 4 ms, and a stray edge can be told from the others in three quarters of that.
const FRAMES_PER_S: u32 = 330;

/// Under the busy load, so many frames in a row are undamaged once in a thousand times.
const QUIET_FRAMES: u8 = 28;

/// The heavy load makes 3 % of the edges late, and the storm 13 %.
const STORM_PERCENT: u32 = 6;

/// What has been learnt of a sensor's wire, and of the machine that listens to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WireReport {
    /// How much later the line rises than on a short wire. `None` until rises have been heard.
    pub rise_us: Option<u32>,
    /// The share of rises that make a falling edge too.
    pub ringing_percent: u32,
    /// Edges that are neither the sensor's nor ringing.
    pub strays_per_s: u32,
    /// The share of edges that the machine served late.
    pub late_percent: u32,
}

#[derive(Default)]
pub(super) struct Wire {
    rise_us: Option<u32>,
    /// Each in one frame of falls.
    late: Average<MEMORY>,
    rings: Average<MEMORY>,
    strays: Average<MEMORY>,
    /// The damaged timestamps since there were [`QUIET_FRAMES`] without any.
    pub(super) recent_damage: u8,
    undamaged_frames: u8,
}

impl Wire {
    pub(super) fn note(&mut self, Finding { best, timing, has_rises, candidates, .. }: &Finding) {
        // Where the best path is mere guesswork, its flaws would blame a sound wire.
        let is_guess = best.misfit().is_some() || (*has_rises && !best.shows_rises());
        if is_guess && !candidates.has_tie() {
            return;
        }
        let damage = best.flaws.damage();
        self.undamaged_frames =
            if damage == 0 { self.undamaged_frames.saturating_add(1) } else { 0 };
        let is_quiet = self.undamaged_frames >= QUIET_FRAMES;
        self.recent_damage = if is_quiet { 0 } else { self.recent_damage.saturating_add(damage) };

        self.strays.add(best.flaws.strays);
        self.late.add(best.flaws.late / (1 + u8::from(*has_rises)));
        if !has_rises {
            // A rise that has a timestamp anyway hides its ringing.
            self.rings.add(best.flaws.rings);
        } else if candidates.has_tie() {
            self.rise_us = Some(((timing.rise_time + US / 2) / US).max(0).unsigned_abs());
        }
    }

    /// Whether the wire adds less than an edge to each frame.
    pub(super) fn is_sound(&self) -> bool {
        self.rings.percent() + self.strays.percent() < 100
    }

    pub(super) fn is_in_storm(&self) -> bool {
        self.report().is_some_and(|report| report.late_percent >= STORM_PERCENT)
    }

    /// `None` before the first frame.
    pub(super) fn report(&self) -> Option<WireReport> {
        // For three strays that can be told, a fourth came at a rise and passed for ringing.
        let rings = self.rings.percent().saturating_sub(self.strays.percent() / 3);
        (!self.late.is_empty()).then(|| WireReport {
            rise_us: self.rise_us,
            ringing_percent: rings / FRAME_EDGES as u32,
            strays_per_s: self.strays.percent() * FRAMES_PER_S / 100,
            late_percent: self.late.percent() / FRAME_EDGES as u32,
        })
    }
}
