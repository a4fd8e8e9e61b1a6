// SPDX-License-Identifier: GPL-2.0

//! From edge times to the frames that they may hold. `docs/decoder.md` explains the method.

mod budget;
mod candidates;
mod clean;
mod lattice;
mod load;
mod path;
mod search;
mod timing;
mod units;
mod walk;

pub use self::{
    candidates::{Candidates, Standard},
    lattice::Layer,
};

use self::{
    budget::Budget,
    load::Load,
    path::Path,
    search::{Beam, Search},
    timing::Timing,
    units::{Cost, BIT},
};
use super::{
    capture::{Capture, CAPACITY, FRAME_EDGES},
    cause::Cause,
    family::{Family, Model},
    frame::Frame,
};

/// Scratch memory for the search, which any number of sensors can take turns with.
pub type Workspace = [Layer; FRAME_EDGES];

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

/// What a capture may hold.
pub struct Decoded {
    /// The frames that fit.
    pub candidates: Candidates,
    /// Whether an edge was late, merged or stray.
    pub repaired: bool,
    /// The timing, with this capture taken in.
    timing: Timing,
}

/// Decodes one sensor's captures, and learns from them.
pub struct Decoder {
    timing: Option<Timing>,
    load: Load,
}

impl Default for Decoder {
    fn default() -> Self {
        Self { timing: None, load: Load::new() }
    }
}

impl Decoder {
    /// Finds the frames that `forced` could have sent; `usual` is what the sensor was last time.
    /// While the capture may still grow, only a whole and clean frame gets an answer.
    pub fn decode(
        &mut self,
        capture: &Capture,
        is_finished: bool,
        (forced, usual): (Model, Model),
        workspace: &mut Workspace,
    ) -> Option<Result<Decoded, Cause>> {
        match clean::read(capture, self.timing.as_ref()) {
            Some((path, mut timing)) if is_finished || path.frame().passes_checksum() => {
                let verdict = path.frame().reading(forced);
                if verdict.is_err() || !self.load.is_heavy() {
                    self.load.learn(&path);
                    timing.learn(&path);
                    let candidates = Candidates::only(path.frame());
                    return Some(verdict.map(|_| Decoded { candidates, repaired: false, timing }));
                }
            }
            _ if !is_finished => return None,
            _ => {}
        }
        let price = |frame: Frame| {
            frame.reading(forced).ok()?;
            Some(if frame.reading(usual).is_ok() { 0 } else { SWAPPED })
        };
        Some(self.repair(capture, price, workspace))
    }

    /// Keeps the timing of a capture whose frame has been accepted.
    pub fn trust(&mut self, decoded: &Decoded) {
        self.timing = Some(decoded.timing).filter(Timing::is_plausible);
    }

    /// The family of the sensor that sent `frame`, the latest one trusted.
    pub fn identify(&self, frame: Frame, asked_as: Family) -> Family {
        // A DHT22 may answer a Si7021's pulse, but not with its timing.
        let is_si7021 = asked_as == Family::Si7021 && self.timing.as_ref().is_some_and(Timing::is_si7021);
        match (frame.is_dht11(), is_si7021) {
            (true, _) => Family::Dht11,
            (false, true) => Family::Si7021,
            (false, false) => Family::Dht22,
        }
    }

    /// Whether the timing is not the DHT22's own, whose replies are known to end with the checksum.
    pub fn lacks_long_pause(&self) -> bool {
        !self.timing.as_ref().is_some_and(Timing::has_long_pause)
    }

    fn repair(
        &mut self,
        capture: &Capture,
        price: impl Fn(Frame) -> Option<Cost>,
        workspace: &mut Workspace,
    ) -> Result<Decoded, Cause> {
        let misfit = match capture.edges_ns().len() {
            0 => return Err(Cause::Silent),
            CAPACITY => return Err(Cause::Noise),
            1..FRAME_EDGES => Cause::Truncated,
            _ => Cause::Ambiguous,
        };
        let budget = &mut Budget::new();
        if let Some(timing) = self.timing {
            if let Some(search) = Search::run(capture, &timing, &self.load, Beam::Wide, budget, workspace) {
                if let Some(best) = search.best().filter(|(path, _)| path.on_time() >= GOOD_FIT) {
                    return self.judge(&search, best, timing, price, budget);
                }
            }
        }

        let timing = self.fit(capture, budget, workspace).ok_or(misfit)?;
        let search = Search::run(capture, &timing, &self.load, Beam::Wide, budget, workspace).ok_or(misfit)?;
        let best = search.best().filter(|(path, _)| path.on_time() >= POOR_FIT);
        self.judge(&search, best.ok_or(misfit)?, timing, price, budget)
    }

    /// The timing of this capture alone. A loose search finds most bits, and those give the rest.
    fn fit(&self, capture: &Capture, budget: &mut Budget, workspace: &mut Workspace) -> Option<Timing> {
        let mut timing = Timing::guess(capture)?;
        let (rough, _) = Search::run(capture, &timing, &self.load, Beam::Narrow, budget, workspace)?.best()?;
        timing.learn(&rough);
        (rough.on_time() >= POOR_FIT && timing.is_plausible()).then_some(timing)
    }

    fn judge(
        &mut self,
        search: &Search<'_>,
        (best, cost): (Path, Cost),
        mut timing: Timing,
        price: impl Fn(Frame) -> Option<Cost>,
        budget: &mut Budget,
    ) -> Result<Decoded, Cause> {
        if search.cut_off < cost {
            return Err(Cause::Truncated);
        }
        if best.glitches > MAX_GLITCHES {
            return Err(Cause::Ambiguous);
        }
        self.load.learn(&best);
        timing.learn(&best);

        let cause = match best.frame().reading(None) {
            Err(Cause::AllZero) => return Err(Cause::AllZero),
            Err(cause) if best.is_clean() => return Err(cause),
            Err(Cause::Checksum) => Cause::Checksum,
            _ => Cause::Ambiguous,
        };
        let candidates = walk::candidates(search, cost + MAX_STRETCH, price, budget).ok_or(cause)?;
        Ok(Decoded { candidates, repaired: !best.is_clean(), timing })
    }
}
