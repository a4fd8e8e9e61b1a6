// SPDX-License-Identifier: GPL-2.0

//! From timestamps to the frames that they may hold. New programs want a
//! [`Receiver`](crate::receiver::Receiver), which also decides between them.

pub use crate::driver::decoder::{Layer, WireReport, Workspace};

use crate::{
    capture::{Capture, FRAME_EDGES},
    cause::Cause,
    driver::{
        capture::TRAILER_EDGES,
        decoder::{
            candidates::{self, Candidate, Margins, HORIZON, MARGIN, TIE},
            search::Search,
            stamps::Stamps,
            timing::{Shape, Timing},
        },
    },
    family::{Family, Model},
    frame::Frame,
};

/// A frame with so many damaged timestamps comes from a storm, and has to meet the higher standard.
const STORM_DAMAGE: u8 = 3;

/// How clearly a frame has to beat all others.
#[derive(Clone, Copy)]
pub enum Standard {
    /// For when the user has ruled out further tries.
    Likely = 500,
    /// For when a doubt can be settled by asking again.
    Certain = 30_000,
}

/// What the sensor is taken for.
#[derive(Clone, Copy)]
pub struct Models {
    /// What the user says. Frames in another format are refused.
    pub forced: Model,
    /// What it was last time, which makes no difference.
    pub usual: Model,
}

/// The frames that pass the checksum and the range, and fit a capture.
#[derive(Clone)]
pub struct Candidates {
    own: candidates::Candidates,
    earlier: Option<candidates::Candidates>,
    damage: u8,
}

impl Candidates {
    /// These frames, weighed also by an earlier try in which the sensor may have sent the same.
    pub fn supported_by(&self, earlier: &Self) -> Self {
        Self { earlier: Some(earlier.own.clone()), ..self.clone() }
    }

    /// The frame that meets `standard`, if one does.
    pub fn winner(&self, standard: Standard) -> Option<Frame> {
        let margin = match standard {
            Standard::Likely if self.damage < STORM_DAMAGE => TIE,
            _ => MARGIN,
        };
        let earlier_cost = |candidate: &Candidate| {
            let mut earlier = self.earlier.iter().flat_map(candidates::Candidates::iter);
            earlier.find(|it| it.frame == candidate.frame).map_or(HORIZON, |it| it.cost)
        };
        self.own.winner(Margins { close: margin, far: margin }, &earlier_cost).map(|it| it.frame)
    }
}

/// What a capture may hold.
pub struct Decoded {
    /// The frames that fit.
    pub candidates: Candidates,
    /// Whether an edge was late, merged or stray.
    pub repaired: bool,
    timing: Timing,
}

/// Decodes one sensor's captures by their edges alone.
#[derive(Default)]
pub struct Decoder {
    /// That of the latest trusted frame.
    timing: Option<Timing>,
}

impl Decoder {
    /// While the capture may still grow, only a whole and clean frame gets an answer.
    pub fn decode(
        &mut self,
        capture: &Capture,
        is_finished: bool,
        Models { forced, .. }: Models,
        workspace: &mut Workspace,
    ) -> Option<Result<Decoded, Cause>> {
        let (stamps, format) = (Stamps::of(capture), forced.map(Into::into));
        let (shapes, suspicion) = (Shape::ALL, Default::default());
        let search =
            Search { stamps, format, shapes, timing: self.timing, was_late: false, suspicion };
        let finding = search.run(workspace);
        let is_clean =
            finding.as_ref().is_ok_and(|it| it.best.is_flawless() && it.candidates.has_tie());
        (is_finished || is_clean).then(|| {
            let finding = finding?;
            let tie = finding.candidates.iter().find(|it| it.ties()).ok_or(finding.refusal())?;
            tie.frame.reading(forced)?;
            let damage = finding.best.flaws.damage();
            let candidates = Candidates { own: finding.candidates, earlier: None, damage };
            Ok(Decoded { candidates, repaired: damage > 0, timing: finding.timing })
        })
    }

    /// Notes that a frame of this capture has been accepted.
    pub fn trust(&mut self, decoded: &Decoded) {
        self.timing = Some(decoded.timing);
    }

    /// The family of the sensor that sent `frame`, the latest one trusted.
    pub fn identify(&self, frame: Frame, asked_as: Family) -> Family {
        if frame.is_dht11() {
            Family::Dht11
        } else if asked_as == Family::Si7021 && self.shape() == Some(Shape::Si7021) {
            Family::Si7021
        } else {
            Family::Dht22
        }
    }

    /// Whether the timing is not the DHT22's own, whose replies are known to end with the checksum.
    pub fn lacks_long_pause(&self) -> bool {
        self.shape() != Some(Shape::Dht22)
    }

    fn shape(&self) -> Option<Shape> {
        self.timing.map(|timing| timing.shape)
    }
}

impl Capture {
    /// Whether there are edges beyond a frame's falls, other than one whole trailer.
    pub fn has_spare_edges(&self) -> bool {
        let stamps = self.edges_ns().len();
        stamps > FRAME_EDGES && stamps != FRAME_EDGES + TRAILER_EDGES
    }
}
