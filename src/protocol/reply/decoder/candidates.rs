// SPDX-License-Identifier: GPL-2.0

//! The frames that a capture may hold, and how they compare.

use super::super::frame::Frame;
use super::units::{weight, Cost, BIT, FULL_WEIGHT};

const KEPT: usize = 8;

/// How much an earlier try can speak for a frame. Values change between tries, so a frame that it
/// did not see remains possible.
const MAX_SUPPORT: Cost = 16 * BIT;

/// How clearly a frame has to beat all others together.
#[derive(Clone, Copy)]
pub enum Standard {
    /// For when the user has ruled out further tries.
    Likely = 600,
    /// For when a doubt can be settled by asking again.
    Certain = 30_000,
}

/// The cheapest frames that pass the checksum and the range.
#[derive(Clone)]
pub struct Candidates {
    /// The cheapest first.
    entries: [(Frame, Cost); KEPT],
    len: usize,
    /// No frame that is missing here costs less.
    floor: Cost,
    /// The bits that were heard undamaged.
    sharp: u64,
}

impl Candidates {
    pub(super) fn new(floor: Cost) -> Self {
        Self { entries: [(Frame::default(), 0); KEPT], len: 0, floor, sharp: u64::MAX }
    }

    /// One frame beyond doubt.
    pub(super) fn only(frame: Frame) -> Self {
        let mut only = Self::new(32 * BIT);
        only.add(frame, 0);
        only
    }

    pub(super) fn with_sharp(self, sharp: u64) -> Self {
        Self { sharp, ..self }
    }

    fn entries(&self) -> &[(Frame, Cost)] {
        self.entries.get(..self.len).unwrap_or_default()
    }

    pub(super) fn best_cost(&self) -> Option<Cost> {
        self.entries().first().map(|&(_, cost)| cost)
    }

    pub(super) fn floor(&self) -> Cost {
        self.floor
    }

    pub(super) fn lower_floor(&mut self, cost: Cost) {
        self.floor = self.floor.min(cost);
    }

    /// A frame that has several explanations counts with its best.
    pub(super) fn add(&mut self, frame: Frame, cost: Cost) {
        if self.entries().iter().any(|&entry| entry.0 == frame && entry.1 <= cost) {
            return;
        }
        let mut carried = (frame, cost);
        for (index, entry) in self.entries.iter_mut().enumerate() {
            if index == self.len {
                *entry = carried;
                self.len += 1;
                return;
            }
            if entry.0 == frame {
                *entry = carried;
                return;
            }
            if carried.1 < entry.1 {
                core::mem::swap(entry, &mut carried);
            }
        }
        self.lower_floor(carried.1);
    }

    /// These frames, weighed also by what the tries before made of them.
    pub fn supported_by(&self, earlier: &Self) -> Self {
        let best = earlier.best_cost().unwrap_or(earlier.floor);
        let unseen = (earlier.floor - best).min(MAX_SUPPORT);
        // A periodic interrupt can hit the same edges in every try. That is no second opinion.
        let sharp = self.sharp | earlier.sharp;
        let doubt = |frame: Frame| {
            let agrees = |other: Frame| (other.bits() ^ frame.bits()) & sharp == 0;
            let seen = earlier.entries().iter().find(|entry| agrees(entry.0));
            seen.map_or(unseen, |&(_, cost)| (cost - best).min(unseen))
        };
        // Where the earlier tries point at a frame that is missing here, the value has changed.
        let mut joint = Self::new(self.floor + unseen);
        for &(frame, cost) in self.entries() {
            joint.add(frame, cost + doubt(frame));
        }
        if let Some(best) = joint.best_cost().zip(self.best_cost()) {
            joint.lower_floor(self.floor + best.0 - best.1);
        }
        joint.with_sharp(self.sharp)
    }

    /// The frame that meets `standard`, if one does.
    pub fn winner(&self, standard: Standard) -> Option<Frame> {
        let (&(frame, best), rivals) = self.entries().split_first()?;
        let rivals = rivals.iter().map(|&(_, cost)| cost).chain([self.floor]);
        let against: u32 = rivals.map(|cost| weight(cost - best)).sum();
        (against < FULL_WEIGHT / (standard as u32).max(1)).then_some(frame)
    }
}
