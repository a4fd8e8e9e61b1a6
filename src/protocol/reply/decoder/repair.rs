// SPDX-License-Identifier: GPL-2.0

//! The slow path: which searches a capture gets, when their result counts, and what it teaches.

use super::super::{
    capture::{Capture, CAPACITY, FRAME_EDGES},
    cause::Cause,
};
use super::{
    budget::Budget,
    candidates::Candidates,
    load::Load,
    path::Path,
    prices::Prices,
    search::{Beam, Search},
    start::Start,
    units::{Cost, BIT},
    walk, Decoded, Knowledge, Models, Question, Workspace,
};

/// How much worse than the best explanation a frame may fit. It is about one more late edge under
/// load, and far less on a quiet machine: the checksum picks among readings of the times.
const MAX_STRETCH: Cost = 9 * BIT;

/// An explanation this costly is rare unless the sensor has been swapped for a similar one.
const STRAINED: Cost = 38 * BIT;

/// Frames that fit within this of the best explanation leave open how late their edges were.
const DISPUTED: Cost = 8 * BIT;

pub(super) struct Repair<'a> {
    pub(super) question: Question<'a>,
    pub(super) capture: &'a Capture,
    pub(super) load: &'a mut Load,
    pub(super) budget: Budget,
}

impl Repair<'_> {
    /// Tries what is known, and if that does not fit, what the capture itself suggests.
    pub(super) fn run(
        mut self,
        known: &mut Option<Knowledge>,
        workspace: &mut Workspace,
    ) -> Result<Decoded, Cause> {
        let misfit = match self.capture.edges_ns().len() {
            0 => return Err(Cause::Silent),
            CAPACITY => return Err(Cause::Noise),
            1..FRAME_EDGES => Cause::Truncated,
            _ => Cause::Ambiguous,
        };
        if let Some(known) = known {
            known.reconsider(self.capture);
        }
        if let Some(verdict) = known.as_mut().and_then(|known| self.decode(known, workspace)) {
            return verdict;
        }
        let mut fresh = Knowledge::guess(self.capture);
        let verdict = self.decode(&mut fresh, workspace).ok_or(misfit)?;
        if verdict.is_ok() || known.as_ref().is_none_or(|known| !known.is_proven) {
            *known = Some(fresh);
        }
        verdict
    }

    /// What a clean capture says of a sensor that is not known yet.
    #[inline(never)] // Keeps its locals off the stack during a repair.
    pub(super) fn meet(mut self, workspace: &mut Workspace) -> Option<Knowledge> {
        let mut fresh = Knowledge::guess(self.capture);
        let search = Search::run(self.capture, &fresh, Beam::Greedy, &mut self.budget, workspace)?;
        fresh.clock = search.clock;
        fresh.start = Start::usual(&fresh.clock);
        search.best()?.0.is_clean().then_some(fresh)
    }

    /// `None` unless `known` explains the capture. If it does it learns from it, sound or not.
    fn decode(
        &mut self,
        known: &mut Knowledge,
        workspace: &mut Workspace,
    ) -> Option<Result<Decoded, Cause>> {
        let search = Search::run(self.capture, known, Beam::Wide, &mut self.budget, workspace)?;
        let (best, cost) = search.best()?;
        if best.is_far_fetched() || search.may_be_shifted(best.start[1]) {
            return None;
        }
        if search.cut_off < cost {
            return Some(Err(Cause::Truncated));
        }

        self.load.learn(best.late_edges());
        let candidates = self.list(&search, &best, cost);
        let rivals = candidates.iter().flat_map(Candidates::entries);
        let disputed = rivals
            .filter(|rival| rival.fit < cost + DISPUTED)
            .fold(0, |bits, rival| bits | (rival.frame.bits() ^ best.bits));
        known.is_proven &= cost < STRAINED;
        known.clock = search.clock;
        known.latency.learn(&best, disputed);

        let mut start = known.start;
        start.learn(best.start, self.capture);
        Some(candidates.map(|candidates| Decoded {
            candidates,
            repaired: !best.is_clean(),
            is_quiet: self.load.is_over(),
            start,
        }))
    }

    #[inline(never)] // Keeps its locals off the stack during a search.
    fn list(&mut self, search: &Search<'_>, best: &Path, cost: Cost) -> Result<Candidates, Cause> {
        let Question { models: Models { forced, mut usual }, air, standard } = self.question;
        let mut failure = Cause::Ambiguous;
        match best.frame().reading(forced) {
            Ok(_) if best.is_clean() && self.load.is_quiet() => {
                return Ok(Candidates::only(best.frame()));
            }
            Err(cause) if cause == Cause::AllZero || best.is_clean() => return Err(cause),
            Err(Cause::Checksum) => failure = Cause::Checksum,
            Ok(_) if best.frame().reading(usual).is_err() => usual = None,
            _ => {}
        }
        let forecast = air.forecast(best.sharp_bits());
        let prices = Prices { forecast, models: Models { forced, usual } };
        let found =
            walk::candidates(search, cost + MAX_STRETCH, standard, &prices, &mut self.budget);
        let is_sound = |found: &Candidates| {
            found.best().is_some_and(|best| best.frame.reading(forced).is_ok())
        };
        Ok(found.filter(is_sound).ok_or(failure)?.with_sharp(best.sharp_bits()))
    }
}
