// SPDX-License-Identifier: GPL-2.0

//! The frames that a capture may hold, and how they compare.

use super::super::frame::Frame;
use super::units::{weight, Cost, BIT, FULL_WEIGHT};

pub(super) const KEPT: usize = 8;

/// How clearly a frame has to beat all others together.
#[derive(Clone, Copy)]
pub enum Standard {
    /// For when the user has ruled out further tries.
    Likely = 500,
    /// For when a doubt can be settled by asking again.
    Certain = 30_000,
}

/// A frame that the edges may hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    pub(super) frame: Frame,
    /// The cost of its best explanation of the edges.
    pub(super) fit: Cost,
    /// The cost of its values, after what the sensor said before.
    pub(super) surprise: Cost,
}

impl Candidate {
    pub(super) fn cost(&self) -> Cost {
        self.fit + self.surprise
    }
}

/// The cheapest frames that pass the checksum and the range.
#[derive(Clone)]
pub struct Candidates {
    /// The cheapest first.
    entries: [Candidate; KEPT],
    len: usize,
    /// What a frame that is missing here is taken to cost.
    floor: Cost,
    /// How much more than the best an unexpected frame costs for its values alone.
    head_start: Cost,
    /// The bits that were heard undamaged.
    sharp: u64,
}

impl Candidates {
    pub(super) fn new(floor: Cost) -> Self {
        Self {
            entries: [Candidate::default(); KEPT],
            len: 0,
            floor,
            head_start: 0,
            sharp: u64::MAX,
        }
    }

    /// One frame beyond doubt.
    pub(super) fn only(frame: Frame) -> Self {
        let mut only = Self::new(32 * BIT);
        only.add(Candidate { frame, fit: 0, surprise: 0 });
        only
    }

    pub(super) fn with_sharp(self, sharp: u64) -> Self {
        Self { sharp, ..self }
    }

    pub(super) fn with_head_start(self, head_start: Cost) -> Self {
        Self { head_start, ..self }
    }

    pub(super) fn entries(&self) -> &[Candidate] {
        self.entries.get(..self.len).unwrap_or_default()
    }

    pub(super) fn best(&self) -> Option<&Candidate> {
        self.entries().first()
    }

    pub(super) fn floor(&self) -> Cost {
        self.floor
    }

    pub(super) fn lower_floor(&mut self, cost: Cost) {
        self.floor = self.floor.min(cost);
    }

    /// A frame that has several explanations counts with its best.
    pub(super) fn add(&mut self, new: Candidate) {
        if self.entries().iter().any(|entry| entry.frame == new.frame && entry.fit <= new.fit) {
            return;
        }
        let mut carried = new;
        for (index, entry) in self.entries.iter_mut().enumerate() {
            if index == self.len {
                *entry = carried;
                self.len += 1;
                return;
            }
            if entry.frame == new.frame {
                *entry = carried;
                return;
            }
            if carried.cost() < entry.cost() {
                core::mem::swap(entry, &mut carried);
            }
        }
        self.lower_floor(carried.cost());
    }

    /// Each frame with how far it is behind the best, as a second opinion for a try that heard the
    /// `sharp` bits undamaged. A periodic interrupt can hit the same edges in every try, so bits
    /// that were damaged in both speak for no frame.
    pub(super) fn opinions(&self, sharp: u64) -> impl Iterator<Item = (Frame, Cost)> + '_ {
        let sharp = sharp | self.sharp;
        let cost = move |entry: &Candidate| {
            let alike = |other: &&Candidate| (other.frame.bits() ^ entry.frame.bits()) & sharp == 0;
            let fits = self.entries().iter().filter(alike).map(|other| other.fit);
            fits.fold(entry.fit, Cost::min) + entry.surprise
        };
        let best = self.entries().iter().map(cost).min().unwrap_or(0);
        self.entries().iter().map(move |entry| (entry.frame, cost(entry) - best))
    }

    /// How far behind the best an unexpected frame is that is missing here.
    pub(super) fn lead_on_unexpected(&self) -> Cost {
        self.lead() + self.head_start
    }

    fn lead(&self) -> Cost {
        self.best().map_or(0, |best| (self.floor - best.cost()).max(0))
    }

    /// These frames, weighed also by an earlier try in which the sensor may have sent the same.
    #[allow(dead_code)] // For callers that keep no `Air`.
    pub fn supported_by(&self, earlier: &Self) -> Self {
        // Values change between tries, so a frame that the earlier one did not see stays possible.
        let unseen = earlier.lead().min(16 * BIT);
        let mut joint = Self::new(self.floor + unseen).with_sharp(self.sharp);
        for entry in self.entries() {
            let seen = earlier.opinions(self.sharp).find(|&(frame, _)| frame == entry.frame);
            let doubt = seen.map_or(unseen, |(_, cost)| cost.min(unseen));
            joint.add(Candidate { surprise: entry.surprise + doubt, ..*entry });
        }
        if let Some(best) = joint.best().map(Candidate::cost) {
            joint.lower_floor(best + self.lead());
        }
        joint
    }

    /// The frame that meets `standard`, if one does.
    pub fn winner(&self, standard: Standard) -> Option<Frame> {
        self.winner_against(standard as u32, standard as u32)
    }

    /// The frame that beats its rivals by the odds `far`. For those that are as good as the same
    /// reading, the odds `close` do.
    pub(in super::super) fn winner_against(&self, far: u32, close: u32) -> Option<Frame> {
        let (best, rivals) = self.entries().split_first()?;
        let reading = best.frame.values(None)?;
        let risk = |cost: Cost, odds| weight(cost - best.cost()).saturating_mul(odds);
        let risks = rivals.iter().map(|rival| {
            let is_close = rival.frame.values(None).is_some_and(|it| it.is_close_to(reading));
            risk(rival.cost(), if is_close { close } else { far })
        });
        (risks.fold(risk(self.floor, far), u32::saturating_add) < FULL_WEIGHT).then_some(best.frame)
    }
}
