// SPDX-License-Identifier: GPL-2.0

//! The frames that one capture may hold: all that the search tells the verdict.

use super::{
    cause::Cause,
    family::Model,
    fit::FAULT,
    frame::{Frame, Reading},
    path::Path,
    timing::Timing,
};

/// A frame *ties* with the best path if it costs less than this over it. That is under a fault, so
/// the checksum chooses among explanations of the timestamps, and never overrules one.
pub(crate) const TIE: i32 = FAULT * 2 / 3;

/// A frame is clear of a rival that costs this much more, which one fault does not reach.
pub(crate) const MARGIN: i32 = FAULT * 5 / 4;

/// No frame that costs this much over the best path can matter.
pub(crate) const HORIZON: i32 = TIE + MARGIN;

/// A capture that may hold more frames than this is refused.
const CAPACITY: usize = 24;

/// A frame that passes the checksum, with values that the sensor can send.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub(crate) frame: Frame,
    pub(super) reading: Reading,
    /// Over that of the best path.
    pub(crate) cost: i32,
    /// Whether the capture holds its 40 bits, and no more. If not, it can only be a rival.
    pub(super) is_whole: bool,
}

impl Candidate {
    pub(super) fn of(bits: u64, format: Option<Model>) -> Option<Self> {
        let frame = Some(Frame::from_bits(bits)).filter(|frame| frame.passes_checksum())?;
        Some(Self { frame, reading: frame.values(format)?, cost: 0, is_whole: true })
    }

    pub(crate) fn ties(&self) -> bool {
        self.is_whole && self.cost < TIE
    }
}

/// By how much a winner has to lead its rivals.
#[derive(Clone, Copy)]
pub(crate) struct Margins {
    /// Those within the sensor's accuracy of it.
    pub(crate) close: i32,
    pub(crate) far: i32,
}

/// Each frame once, at the cost of its best path.
#[derive(Clone, Default)]
pub(crate) struct Candidates([Option<Candidate>; CAPACITY]);

impl Candidates {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Candidate> {
        self.0.iter().map_while(Option::as_ref)
    }

    /// `None` if there is no room.
    pub(super) fn add(&mut self, new: Candidate) -> Option<()> {
        let slot = self.0.iter_mut().find(|slot| slot.is_none_or(|it| it.frame == new.frame))?;
        if slot.is_none_or(|old| new.cost < old.cost) {
            *slot = Some(new);
        }
        Some(())
    }

    pub(crate) fn has_tie(&self) -> bool {
        self.iter().any(Candidate::ties)
    }

    /// The frame that ties, and leads all others once each has its `penalty` added.
    pub(crate) fn winner(
        &self,
        margins: Margins,
        penalty: &dyn Fn(&Candidate) -> i32,
    ) -> Option<&Candidate> {
        let total = |it: &Candidate| it.cost + penalty(it);
        let best = self.iter().min_by_key(|it| total(it)).filter(|it| it.ties())?;
        let is_beaten = |rival: &Candidate| {
            let is_close = rival.reading.is_close_to(best.reading);
            total(rival) - total(best) >= if is_close { margins.close } else { margins.far }
        };
        self.iter().all(|it| it.frame == best.frame || is_beaten(it)).then_some(best)
    }
}

/// What became of the levels that were read with the timestamps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Levels {
    Used,
    /// There were none.
    Missing,
    /// They say that falls were high, as on a machine that is as late as a low is long.
    Ignored,
}

/// What the search has found in a capture.
pub(crate) struct Finding {
    pub(crate) candidates: Candidates,
    /// The cheapest path, whatever its checksum.
    pub(crate) best: Path,
    pub(crate) timing: Timing,
    pub(super) levels: Levels,
    pub(super) has_rises: bool,
    /// See [`Stamps::is_prompt`](super::stamps::Stamps::is_prompt).
    pub(super) is_prompt: bool,
    /// The bits on which the paths that tie disagree.
    pub(super) doubtful_bits: u64,
    /// The cheapest of those paths that is no valid frame, and its cost.
    pub(super) bad_frame: Option<(u64, i32)>,
    /// The cost of the cheapest path that spells a bad frame of an earlier try.
    pub(super) repeat_cost: i32,
}

impl Finding {
    /// Why none of its frames was accepted.
    pub(crate) fn refusal(&self) -> Cause {
        let best = Frame::from_bits(self.best.bits);
        if let Some(cause) = self.best.misfit().filter(|_| !self.candidates.has_tie()) {
            cause
        } else if self.candidates.iter().any(|it| it.cost < TIE && !it.is_whole) {
            Cause::Truncated
        } else if self.candidates.has_tie() {
            Cause::Ambiguous
        } else if !best.passes_checksum() {
            Cause::Checksum
        } else if !self.best.is_flawless() {
            Cause::Ambiguous
        } else {
            best.why_out_of_range()
        }
    }
}
