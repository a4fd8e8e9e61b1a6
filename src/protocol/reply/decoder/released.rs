// SPDX-License-Identifier: GPL-2.0

//! What earlier releases of the library offered, for the programs that were written against them.
//! The driver uses none of it, and new programs want a `Receiver`.

use super::super::{
    capture::{Capture, FRAME_EDGES, TRAILER_EDGES},
    cause::Cause,
    family::{Family, Model},
    frame::Frame,
};
use super::{
    learnt::start::Start,
    search::{
        candidates::{Candidate, Candidates},
        lattice::Workspace,
    },
    units::{halved, Cost},
    verdict::{
        listener::Listener,
        rules::{self, Request, Try},
    },
};

/// Values change between tries, so a frame that the earlier one did not see costs at most this.
const UNSEEN: Cost = halved(16);

/// How clearly a frame has to beat all others together.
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
    pub forced: Option<Family>,
    /// What it was last time, which makes no difference.
    pub usual: Option<Family>,
}

/// What a capture may hold.
pub struct Decoded {
    /// The frames that fit.
    pub candidates: Candidates,
    /// Whether an edge was late, merged or stray.
    pub repaired: bool,
    start: Option<Start>,
}

/// Decodes one sensor's captures by their edges alone, and learns from them.
#[derive(Default)]
pub struct Decoder(Listener);

impl Decoder {
    /// While the capture may still grow, only a whole and clean frame gets an answer.
    pub fn decode(
        &mut self,
        capture: &Capture,
        is_finished: bool,
        Models { forced, .. }: Models,
        workspace: &mut Workspace,
    ) -> Option<Result<Decoded, Cause>> {
        let request =
            Request { asked_as: None, forced: forced.map(Model::from), attempt: Try::Early };
        // Nothing is known to compare a first frame with, so a scratch listener tries it as it is.
        let mut is_clean = |mut scratch: Listener| {
            let hearing = scratch.hear(&request, capture, true, workspace);
            hearing.is_some_and(|hearing| hearing.is_ok_and(|it| it.is_clean))
        };
        let is_finished = is_finished || (self.0.known.is_none() && is_clean(Listener::default()));
        Some(self.0.hear(&request, capture, is_finished, workspace)?.and_then(|hearing| {
            hearing
                .candidates
                .best()
                .ok_or(Cause::Ambiguous)?
                .frame
                .checked_reading(request.forced)?;
            Ok(Decoded {
                candidates: hearing.candidates,
                repaired: !hearing.is_clean,
                start: hearing.start,
            })
        }))
    }

    /// Notes that a frame of this capture has been accepted.
    pub fn trust(&mut self, decoded: &Decoded) {
        self.0.known.iter_mut().for_each(|known| known.trust(decoded.start));
    }

    /// The family of the sensor that sent `frame`, the latest one trusted.
    pub fn identify(&self, frame: Frame, asked_as: Family) -> Family {
        let clock = self.0.known.as_ref().map(|known| known.clock).unwrap_or_default();
        rules::family(frame, Some(asked_as).filter(|_| !frame.is_dht11()), &clock, false)
    }

    /// Whether the timing is not the DHT22's own, whose replies are known to end with the checksum.
    pub fn lacks_long_pause(&self) -> bool {
        !self.0.has_long_pause()
    }
}

impl Candidates {
    /// These frames, weighed also by an earlier try in which the sensor may have sent the same.
    pub fn supported_by(&self, earlier: &Self) -> Self {
        let unseen = earlier.lead().min(UNSEEN);
        let mut joint = Self::NONE;
        (joint.floor, joint.sharp) = (self.floor + unseen, self.sharp);
        for entry in self.entries() {
            let seen = earlier.opinions(self.sharp).find(|(it, _)| it.frame == entry.frame);
            let doubt = seen.map_or(unseen, |(_, cost)| cost.min(unseen));
            joint.add(Candidate { price: entry.price + doubt, ..*entry });
        }
        if let Some(best) = joint.best().map(Candidate::cost) {
            joint.lower_floor(best + self.lead());
        }
        joint
    }

    /// How far behind the best a frame is that is missing here.
    fn lead(&self) -> Cost {
        self.best().map_or(0, |best| (self.floor - best.cost()).max(0))
    }

    /// The frame that meets `standard`, if one does.
    pub fn winner(&self, standard: Standard) -> Option<Frame> {
        rules::winner(self, standard as u32, standard as u32).map(|winner| winner.frame)
    }
}

impl Capture {
    /// Whether there are edges beyond a frame's falls, other than one whole trailer.
    pub fn has_spare_edges(&self) -> bool {
        let stamps = self.edges_ns().len();
        stamps > FRAME_EDGES && stamps != FRAME_EDGES + TRAILER_EDGES
    }
}
