// SPDX-License-Identifier: GPL-2.0

//! Finds the timing that suits a capture, and then the frames that it may hold.

use super::{
    candidates::{Candidate, Candidates, Finding, Levels, HORIZON, TIE},
    capture::{FRAME_EDGES, TRAILER_EDGES},
    cause::Cause,
    family::Model,
    fit::{Fit, FAULT, LATE},
    frame::{Reading, BITS},
    lattice::{self, Workspace},
    path::Path,
    stamps::Stamps,
    timing::{Shape, Timing, JITTERS},
};

/// How far behind the best a path is followed: to compare timings, and to list frames.
const NARROW_BEAM: i32 = FAULT * 2;
const WIDE_BEAM: i32 = FAULT * 3;

/// Noise fits too, at this cost for each timestamp. A storm of interrupts stays under half of it.
const NOISE: i32 = FAULT / 2;

/// A wide jitter forgives anything, so a timing is charged this many times its jitter.
const JITTER_WEIGHT: i32 = 3;

/// What counts as few faults: a new timing has to save more, and overruled levels to leave fewer.
const FEW_FAULTS: i32 = 3 * FAULT;

/// What the sensor may have done besides sending a valid frame.
#[derive(Clone, Copy, Default)]
pub(crate) struct Suspicion<'a> {
    /// Sent one of these again.
    pub(super) bad_frames: &'a [Option<u64>],
    /// Flipped a bit in a frame close to this reading, at this cost.
    pub(super) flip: Option<(Reading, i32)>,
}

/// A capture, and what is known beforehand. None of that can vouch for a frame.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub(crate) stamps: Stamps<'a>,
    /// The format that a frame must have.
    pub(crate) format: Option<Model>,
    pub(crate) shapes: &'static [Shape],
    /// That of an earlier frame, as one guess among others.
    pub(crate) timing: Option<Timing>,
    pub(crate) suspicion: Suspicion<'a>,
}

impl Search<'_> {
    /// The fast path: a valid frame that is flawless by the known timing. It looks for no rival, so
    /// the reply has to begin with the known `opening`, which rules out a shifted frame.
    #[inline(never)] // Keeps its locals off the stack during a search.
    pub(super) fn flawless(&self, opening: i32) -> Option<Finding> {
        let fit = Fit { stamps: self.stamps, timing: self.timing? };
        let opening = self.stamps.opening().filter(|it| (it - opening).abs() < LATE)?;
        let mut path = fit.start(self.stamps.get(0)?.time + opening)?;
        let [zero, one] = fit.timing.periods();
        for index in 0..BITS {
            let mut gaps = self.stamps.iter_from(path.next).map(|stamp| stamp.time - path.time);
            let is_one = gaps.find(|&gap| gap > zero / 2)? > (zero + one) / 2;
            path = fit.add_bit(&path, index, is_one);
        }
        let best = Some(fit.finish(&path)).filter(|it| it.is_flawless() && it.cost < FAULT)?;
        let mut finding = self.finding(&fit, best);
        finding.candidates.add(Candidate::of(best.bits, self.format)?)?;
        Some(finding)
    }

    /// With the levels, unless the machine is so late that falls read high.
    pub(crate) fn run(&self, workspace: &mut Workspace) -> Result<Finding, Cause> {
        let (len, highs) = (self.stamps.len(), self.stamps.highs());
        let (times, noise) = (self.stamps.without_levels(), len as i32 * NOISE);
        if len - highs < FRAME_EDGES / 2 {
            return self.run_on(times, noise, workspace);
        }
        if highs > 0 && !self.stamps.has_rises() {
            // Each fall that reads high would cost over a fault, where its time alone costs none.
            let found = self.run_on(times, FEW_FAULTS.min(highs as i32 * FAULT), workspace);
            if found.as_ref().is_ok_and(|it| it.candidates.has_tie() && !it.best.flaws.has_spares())
            {
                return found;
            }
        }
        self.run_on(self.stamps, noise, workspace)
    }

    /// Lists the frames, if some path costs less than `limit`.
    #[inline(never)] // Keeps its locals off the stack during the verdict.
    fn run_on(
        &self,
        stamps: Stamps<'_>,
        limit: i32,
        workspace: &mut Workspace,
    ) -> Result<Finding, Cause> {
        let timing = self.find_timing(stamps, limit + FAULT, workspace).ok_or(self.misfit())?;
        let fit = &Fit { stamps, timing };
        let best = lattice::fill(workspace, fit, WIDE_BEAM, limit).ok_or(self.misfit())?;
        let mut finding = self.finding(fit, best);
        let visit =
            &mut |bits, cost, end: &Path| self.note(&mut finding, bits, cost - best.cost, end);
        let too_many = best.misfit().unwrap_or(Cause::Ambiguous);
        lattice::list(workspace, fit, best.cost + HORIZON, visit).ok_or(too_many)?;
        Ok(finding)
    }

    /// The pace first, and then the shape. It is guessed anew unless the known one fits well.
    fn find_timing(
        &self,
        stamps: Stamps<'_>,
        limit: i32,
        workspace: &mut Workspace,
    ) -> Option<Timing> {
        let shapes = || self.shapes.iter().copied();
        let mut rough = Choice { stamps, limit, best: None };
        if let Some(known) = self.timing {
            rough.consider(known.rough(), FEW_FAULTS, workspace);
        }
        if rough.best.is_none_or(|(_, score)| score > stamps.len() as i32 * NOISE / 4) {
            // A DHT22's pauses are lost in a rough jitter.
            let shapes = shapes().filter(|&shape| shape != Shape::Dht22);
            for guess in shapes.flat_map(|shape| Timing::guesses(shape, self.timing, stamps)) {
                rough.consider(guess, 0, workspace);
            }
        }
        let (timing, _) = rough.best?;
        let mut fine = Choice { stamps, limit, best: None };
        shapes().for_each(|shape| fine.consider(Timing { shape, ..timing }, 0, workspace));
        Some(fine.best.map_or(timing, |(timing, _)| timing))
    }

    /// Takes in one path, which costs so much over the best. `None` if there is no room for it.
    fn note(&self, finding: &mut Finding, bits: u64, cost: i32, end: &Path) -> Option<()> {
        // If no timestamp is damaged, the bits are what they seem.
        let is_mended = finding.best.flaws.damage() == 0 && bits != finding.best.bits;
        let cost = if is_mended { cost.max(TIE) } else { cost };
        // No frame begins with a one, though an opening can look like that.
        let is_whole = !end.is_cut_off && !end.is_followed && bits >> (BITS - 1) == 0;
        if is_whole && cost < TIE {
            finding.doubtful_bits |= bits ^ finding.best.bits;
        }
        match Candidate::of(bits, self.format) {
            Some(valid) => return finding.candidates.add(Candidate { cost, is_whole, ..valid }),
            None if !is_whole => return Some(()),
            None => {}
        }
        if cost < finding.bad_frame.map_or(TIE, |(_, least)| least) {
            finding.bad_frame = Some((bits, cost));
        }
        if self.suspicion.bad_frames.contains(&Some(bits)) {
            finding.repeat_cost = finding.repeat_cost.min(cost);
        }
        let flip = self.suspicion.flip.map(|(latest, flip_cost)| (latest, cost + flip_cost));
        let Some((latest, cost)) = flip.filter(|&(_, cost)| cost < HORIZON) else {
            return Some(());
        };
        (0..BITS)
            .filter_map(|bit| Candidate::of(bits ^ (1 << bit), self.format))
            .filter(|meant| meant.reading.is_close_to(latest))
            .try_for_each(|meant| {
                finding.candidates.add(Candidate { cost, is_whole: false, ..meant })
            })
    }

    fn finding(&self, fit: &Fit<'_>, best: Path) -> Finding {
        Finding {
            candidates: Candidates::default(),
            best,
            timing: fit.timing,
            levels: match (self.stamps.has_levels(), fit.stamps.has_levels()) {
                (false, _) => Levels::Missing,
                (true, false) => Levels::Ignored,
                (true, true) => Levels::Used,
            },
            has_rises: self.stamps.has_rises(),
            first_stamp: self.stamps.get(0).map_or(0, |stamp| stamp.time),
            doubtful_bits: 0,
            bad_frame: None,
            repeat_cost: HORIZON,
        }
    }

    /// What is wrong with a capture that no path explains.
    fn misfit(&self) -> Cause {
        let (len, trigger) = (self.stamps.len(), self.stamps.trigger);
        if len == 0 {
            Cause::Silent
        } else if len < trigger.stamps_for(FRAME_EDGES) {
            Cause::Truncated
        } else if len > trigger.stamps_for(FRAME_EDGES + TRAILER_EDGES) {
            Cause::Noise
        } else {
            Cause::Ambiguous
        }
    }
}

/// The best of several timings.
struct Choice<'a> {
    stamps: Stamps<'a>,
    /// No path may cost this much.
    limit: i32,
    /// Refined by its path, and with its score.
    best: Option<(Timing, i32)>,
}

impl Choice<'_> {
    fn consider(&mut self, timing: Timing, bonus: i32, workspace: &mut Workspace) {
        let fit = Fit { stamps: self.stamps, timing };
        let most = self.best.map_or(i32::MAX, |(_, score)| score - JITTER_WEIGHT * JITTERS.start());
        let path = lattice::fill(workspace, &fit, NARROW_BEAM, self.limit.min(most));
        let Some(path) = path else { return };
        let timing = path.refine(timing);
        let score = path.cost + JITTER_WEIGHT * timing.jitter - bonus;
        if self.best.is_none_or(|(_, least)| score < least) {
            self.best = Some((timing, score));
        }
    }
}
