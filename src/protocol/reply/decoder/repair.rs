// SPDX-License-Identifier: GPL-2.0

//! The slow path: which searches a damaged capture gets, and when their result counts.

use super::super::{
    capture::{Capture, CAPACITY, FRAME_EDGES},
    cause::Cause,
    frame::Frame,
};
use super::{
    budget::Budget,
    load::Load,
    path::Path,
    search::{Beam, Search},
    timing::Timing,
    units::{Cost, BIT},
    walk, Decoded, Models, Workspace,
};

/// With fewer edges on time, the timing that was learnt is not this sensor's.
const GOOD_FIT: usize = 28;

/// With fewer edges on time, or more glitches, almost any bits would fit.
const POOR_FIT: usize = 24;
const MAX_GLITCHES: usize = 3;

/// How much worse than the best explanation a frame may fit. It is less than one more late edge,
/// so the checksum picks among readings of the times but never overrules them.
const MAX_STRETCH: Cost = 6 * BIT;

/// A frame in another format than the last means that the sensor has been swapped.
const SWAPPED: Cost = 9 * BIT;

pub(super) struct Repair<'a> {
    capture: &'a Capture,
    load: &'a mut Load,
    models: Models,
    budget: Budget,
}

impl<'a> Repair<'a> {
    pub(super) fn new(capture: &'a Capture, load: &'a mut Load, models: Models) -> Self {
        Self { capture, load, models, budget: Budget::new() }
    }

    /// Tries the timing that is known, and then the one that the capture itself suggests.
    pub(super) fn run(
        mut self,
        known: Option<Timing>,
        workspace: &mut Workspace,
    ) -> Result<Decoded, Cause> {
        let misfit = match self.capture.edges_ns().len() {
            0 => return Err(Cause::Silent),
            CAPACITY => return Err(Cause::Noise),
            1..FRAME_EDGES => Cause::Truncated,
            _ => Cause::Ambiguous,
        };
        let first = known.and_then(|timing| self.decode(timing, GOOD_FIT, workspace));
        if let Some(Ok(decoded)) = first {
            return Ok(decoded);
        }
        let second =
            self.fit(workspace).and_then(|timing| self.decode(timing, POOR_FIT, workspace));
        second.or(first).unwrap_or(Err(misfit))
    }

    /// The timing of this capture alone. A loose search finds most bits, and those give the rest.
    fn fit(&mut self, workspace: &mut Workspace) -> Option<Timing> {
        let mut timing = Timing::guess(self.capture)?;
        let (rough, _) = Search::run(
            self.capture,
            &timing,
            self.load,
            Beam::Narrow,
            &mut self.budget,
            workspace,
        )?
        .best()?;
        timing.learn(&rough);
        (rough.on_time() >= POOR_FIT && timing.is_plausible()).then_some(timing)
    }

    /// `None` unless the timing explains the capture with `on_time` edges on time.
    fn decode(
        &mut self,
        timing: Timing,
        on_time: usize,
        workspace: &mut Workspace,
    ) -> Option<Result<Decoded, Cause>> {
        let search =
            Search::run(self.capture, &timing, self.load, Beam::Wide, &mut self.budget, workspace)?;
        let (best, cost) = search.best()?;
        let fits = best.on_time() >= on_time && best.glitches <= MAX_GLITCHES;
        let may_be_shifted =
            self.capture.has_spare_edges() && timing.starts_late(&best, self.capture);
        (fits && !may_be_shifted).then(|| self.judge(&search, &best, cost, timing))
    }

    fn judge(
        &mut self,
        search: &Search<'_>,
        best: &Path,
        cost: Cost,
        mut timing: Timing,
    ) -> Result<Decoded, Cause> {
        if search.cut_off < cost {
            return Err(Cause::Truncated);
        }
        self.load.learn(best);
        timing.learn(best);

        let Models { forced, mut usual } = self.models;
        let mut failure = Cause::Ambiguous;
        match best.frame().reading(forced) {
            Err(cause) if cause == Cause::AllZero || best.is_clean() => return Err(cause),
            Err(Cause::Checksum) => failure = Cause::Checksum,
            Ok(_) if best.frame().reading(usual).is_err() => usual = None,
            _ => {}
        }
        let price = |frame: Frame| {
            frame.reading(forced).ok()?;
            Some(if frame.reading(usual).is_ok() { 0 } else { SWAPPED })
        };
        let candidates = walk::candidates(search, cost + MAX_STRETCH, price, &mut self.budget)
            .ok_or(failure)?
            .with_sharp(timing.sharp_bits(best));
        Ok(Decoded { candidates, repaired: !best.is_clean(), timing })
    }
}
