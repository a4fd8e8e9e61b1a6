// SPDX-License-Identifier: GPL-2.0

//! From edge times to the frames that they may hold. `docs/decoder.md` explains the method.

mod budget;
mod candidates;
mod clean;
mod lattice;
mod load;
mod path;
mod repair;
mod search;
mod timing;
mod units;
mod walk;

pub use self::{
    candidates::{Candidates, Standard},
    lattice::Layer,
};

use self::{clean::Plain, load::Load, repair::Repair, timing::Timing};
use super::{
    capture::{Capture, FRAME_EDGES},
    cause::Cause,
    family::{Family, Model},
    frame::Frame,
};

/// Scratch memory for the search, which any number of sensors can take turns with.
pub type Workspace = [Layer; FRAME_EDGES];

/// The timing is forgotten after this many doubtful frames in a row, or two unreadable ones.
const PATIENCE: u8 = 12;

/// What the sensor is taken for.
#[derive(Clone, Copy)]
pub struct Models {
    /// What the user says. Frames in another format are refused.
    pub forced: Model,
    /// What it was last time. Frames in another format are unlikely.
    pub usual: Model,
}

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
    /// What has spoken against the timing since the latest frame that was accepted.
    doubts: u8,
    load: Load,
}

impl Default for Decoder {
    fn default() -> Self {
        Self { timing: None, doubts: 0, load: Load::new() }
    }
}

impl Decoder {
    /// While the capture may still grow, only a whole and clean frame gets an answer.
    pub fn decode(
        &mut self,
        capture: &Capture,
        is_finished: bool,
        models: Models,
        workspace: &mut Workspace,
    ) -> Option<Result<Decoded, Cause>> {
        let mut likely_timing = self.timing;
        let may_have_spare_edges = !is_finished || capture.has_spare_edges();
        let plain = clean::read(capture, self.timing.as_ref()).filter(|plain| {
            !(may_have_spare_edges && plain.timing.starts_late(&plain.path, capture))
        });
        match plain {
            Some(Plain { path, mut timing, is_steady })
                if is_finished || (is_steady && path.frame().passes_checksum()) =>
            {
                let verdict = path.frame().reading(models.forced);
                if is_steady && (verdict.is_err() || !self.load.is_heavy()) {
                    self.load.learn(&path);
                    timing.learn(&path);
                    let candidates = Candidates::only(path.frame());
                    return Some(verdict.map(|_| Decoded { candidates, repaired: false, timing }));
                }
                likely_timing = Some(timing);
            }
            _ if !is_finished => return None,
            _ => {}
        }
        let decoded = Repair::new(capture, &mut self.load, models).run(likely_timing, workspace);
        self.doubt_timing(match decoded {
            Ok(_) => 1,
            Err(cause) if cause.is_damage() => PATIENCE / 2,
            Err(_) => 0,
        });
        Some(decoded)
    }

    /// Keeps the timing of a capture whose frame has been accepted.
    pub fn trust(&mut self, decoded: &Decoded) {
        self.timing = Some(decoded.timing).filter(Timing::is_plausible);
        self.doubts = 0;
    }

    /// Another sensor's timing can fit well enough to be used, and yet never give a frame.
    fn doubt_timing(&mut self, weight: u8) {
        self.doubts = self.doubts.saturating_add(weight);
        if self.doubts >= PATIENCE {
            self.timing = None;
        }
    }

    /// The family of the sensor that sent `frame`, the latest one trusted.
    pub fn identify(&self, frame: Frame, asked_as: Family) -> Family {
        // A DHT22 may answer a Si7021's pulse, but not with its timing.
        let is_si7021 =
            asked_as == Family::Si7021 && self.timing.as_ref().is_some_and(Timing::is_si7021);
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
}
