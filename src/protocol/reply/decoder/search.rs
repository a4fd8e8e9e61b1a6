// SPDX-License-Identifier: GPL-2.0

//! Finds the timing that suits a capture, and then the frames that it may hold.

use super::{
    candidates::{Candidate, Candidates, Finding, Levels, HORIZON, TIE},
    capture::{FRAME_EDGES, TRAILER_EDGES},
    cause::Cause,
    family::Model,
    fast_path,
    fit::{Fit, FAULT},
    frame::{Reading, BITS},
    lattice::{self, Beam, Workspace},
    path::Path,
    stamps::Stamps,
    timing::{Shape, Timing, JITTERS},
};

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
    /// Whether the levels of the latest accepted frame had to be ignored.
    pub(crate) was_late: bool,
    pub(crate) suspicion: Suspicion<'a>,
}

impl Search<'_> {
    /// A valid frame, if it is flawless by the known timing and `opening`.
    #[inline(never)] // Keeps its locals off the stack during a search.
    pub(super) fn flawless(&self, opening: i32) -> Option<Finding> {
        let fit = Fit { stamps: self.stamps, timing: self.timing? };
        let bits = fast_path::read(fit.stamps, &fit.timing, opening)?;
        let mut finding = self.finding(&fit, Path { bits, ..Path::default() });
        finding.candidates.add(Candidate::of(bits, self.format)?)?;
        Some(finding)
    }

    /// With the levels, unless the machine is so late that falls read high.
    pub(crate) fn run(&self, workspace: &mut Workspace) -> Result<Finding, Cause> {
        let (len, highs) = (self.stamps.len(), self.stamps.highs());
        let (times, noise) = (self.stamps.without_levels(), len as i32 * NOISE);
        if len - highs < FRAME_EDGES / 2 {
            return self.run_on(times, noise, workspace);
        }
        let has_one_for_each_fall =
            [0, TRAILER_EDGES].iter().any(|more| len.abs_diff(FRAME_EDGES + more) <= 2);
        if highs > 0 && has_one_for_each_fall && !self.stamps.has_rises() {
            if let Some(finding) = self.overrule_levels(highs, workspace) {
                return Ok(finding);
            }
        }
        self.run_on(self.stamps, noise, workspace)
    }

    /// By the times alone, if that saves a fault for each fall that reads high. Where the machine
    /// was late before, the faults of a wide jitter are allowed for.
    #[inline(never)] // Keeps its locals off the stack during the usual search.
    fn overrule_levels(&self, highs: usize, workspace: &mut Workspace) -> Option<Finding> {
        let limit =
            if self.was_late { 2 * FEW_FAULTS } else { FEW_FAULTS.min(highs as i32 * FAULT) };
        let mut by_times = self.run_on(self.stamps.without_levels(), limit, workspace).ok()?;
        if !by_times.candidates.has_tie() || by_times.best.flaws.has_spares() {
            return None;
        }
        // The levels may be right after all, and those falls late.
        if let Ok(by_levels) = &self.run_on(self.stamps, FEW_FAULTS + FAULT, workspace) {
            let mut rivals = by_levels.candidates.iter().filter(|it| it.ties());
            rivals.try_for_each(|&rival| by_times.candidates.add(rival))?;
        }
        Some(by_times)
    }

    /// Lists the frames, if some path costs less than `limit`.
    #[inline(never)] // Keeps its locals off the stack during the verdict.
    fn run_on(
        &self,
        stamps: Stamps<'_>,
        limit: i32,
        workspace: &mut Workspace,
    ) -> Result<Finding, Cause> {
        let paced = self.find_pace(stamps, limit + FAULT, workspace).ok_or(self.misfit())?;
        let timing = self.find_shape(stamps, &paced, limit + FAULT, workspace);
        let fit = &Fit { stamps, timing: timing.ok_or(self.misfit())? };
        let best = lattice::fill(workspace, fit, Beam::WIDE, limit).ok_or(self.misfit())?;
        let mut finding = self.finding(fit, best);
        let visit =
            &mut |bits, cost, end: &Path| self.note(&mut finding, bits, cost - best.cost, end);
        let too_many = best.misfit().unwrap_or(Cause::Ambiguous);
        lattice::list(workspace, best.cost + HORIZON, visit).ok_or(too_many)?;
        Ok(finding)
    }

    /// The known timing if it fits well, or else the best of new guesses.
    #[inline(never)] // Keeps its locals off the stack during the later steps.
    fn find_pace(
        &self,
        stamps: Stamps<'_>,
        limit: i32,
        workspace: &mut Workspace,
    ) -> Option<Rating> {
        let known = self.timing.and_then(|it| self.rate(stamps, it.rough(), limit, workspace));
        let mut best = known.map(|it| Rating { score: it.score - FEW_FAULTS, ..it });
        if best.is_some_and(|it| it.score <= stamps.len() as i32 * NOISE / 4) {
            return best;
        }
        // A DHT22's pauses are lost in a rough jitter.
        for &shape in self.shapes.iter().filter(|&&shape| shape != Shape::Dht22) {
            for guess in Timing::guesses(shape, self.timing, stamps) {
                let least = best.map_or(i32::MAX, |it| it.score);
                let limit = limit.min(least - JITTER_WEIGHT * JITTERS.start());
                let rating = self.rate(stamps, guess, limit, workspace);
                best = rating.filter(|it| it.score < least).or(best);
            }
        }
        best
    }

    /// The shape that fits best at the pace of `paced`.
    #[inline(never)] // Likewise.
    fn find_shape(
        &self,
        stamps: Stamps<'_>,
        paced: &Rating,
        limit: i32,
        workspace: &mut Workspace,
    ) -> Option<Timing> {
        let ratings = self.shapes.iter().filter_map(|&shape| {
            if !self.stamps.has_levels() {
                return self.rate(stamps, Timing { shape, ..paced.timing }, limit, workspace);
            }
            let timing = Timing { shape, ..paced.timing.rough() };
            Some(Rating::of(Fit { stamps, timing }.retrace(&paced.path)?, timing))
        });
        ratings.map(|it| (it.score, it.timing)).min_by_key(|it| it.0).map(|it| it.1)
    }

    fn rate(
        &self,
        stamps: Stamps<'_>,
        timing: Timing,
        limit: i32,
        workspace: &mut Workspace,
    ) -> Option<Rating> {
        // Without levels, ringing offers many more paths. The driver always has them.
        let beam = if self.stamps.has_levels() { Beam::NARROW } else { Beam::WIDE };
        Some(Rating::of(lattice::fill(workspace, &Fit { stamps, timing }, beam, limit)?, timing))
    }

    /// Takes in one path, which costs so much over the best. `None` if there is no room for it.
    fn note(&self, finding: &mut Finding, bits: u64, cost: i32, end: &Path) -> Option<()> {
        // If no timestamp is damaged, the bits are what they seem.
        let is_mended = finding.best.flaws.damage() == 0 && bits != finding.best.bits;
        let cost = if is_mended { cost.max(TIE) } else { cost };
        // No frame begins with a one, though an opening can look like that.
        let is_whole = end.is_whole(self.stamps.trigger) && bits >> (BITS - 1) == 0;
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
            is_prompt: self.stamps.is_prompt(),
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

/// How well a timing fits.
#[derive(Clone, Copy)]
struct Rating {
    path: Path,
    /// As refined by that path.
    timing: Timing,
    /// The lower, the better.
    score: i32,
}

impl Rating {
    fn of(path: Path, timing: Timing) -> Self {
        let timing = path.refine(timing);
        Self { path, timing, score: path.cost + JITTER_WEIGHT * timing.jitter }
    }
}
