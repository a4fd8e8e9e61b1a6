// SPDX-License-Identifier: GPL-2.0

//! From edge times to the frames that they may hold. `docs/decoder.md` explains the method.

mod air;
mod budget;
mod candidates;
mod clean;
mod clock;
mod guess;
mod latency;
mod lattice;
mod load;
mod path;
mod prices;
mod repair;
mod scorer;
mod search;
mod start;
mod units;
mod walk;

pub(super) use self::air::Air;
pub use self::{
    candidates::{Candidates, Standard},
    lattice::Layer,
};

use self::{
    budget::Budget, clock::Clock, latency::Latency, load::Load, repair::Repair, start::Start,
};
use super::{
    capture::{Capture, FRAME_EDGES},
    cause::Cause,
    family::{Family, Model},
    frame::Frame,
};

/// Scratch memory for the search, which any number of sensors can take turns with.
pub type Workspace = [Layer; FRAME_EDGES];

/// What has been learnt is forgotten after this many doubtful frames in a row, or a third as many
/// that held no candidate. So no state of it is a trap.
const FULL_CREDIT: u8 = 12;

/// A guess has the three tries of a measurement to prove itself.
const FRESH_CREDIT: u8 = 3;

/// What the sensor is taken for.
#[derive(Clone, Copy)]
pub struct Models {
    /// What the user says. Frames in another format are refused.
    pub forced: Model,
    /// What it was last time. Frames in another format are unlikely.
    pub usual: Model,
}

/// What a capture is judged by, apart from its edges.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub(super) models: Models,
    pub(super) air: &'a Air,
    /// Rivals are looked for as far as they matter to this.
    pub(super) standard: Standard,
}

/// What a capture may hold.
pub struct Decoded {
    /// The frames that fit.
    pub candidates: Candidates,
    /// Whether an edge was late, merged or stray.
    pub repaired: bool,
    /// Whether hardly an edge has been late, in this capture and the recent ones.
    pub(super) is_quiet: bool,
    /// The sensor's start, with this capture taken in.
    start: Start,
}

/// What has been learnt of a sensor, and of the machine that listens to it.
struct Knowledge {
    start: Start,
    clock: Clock,
    latency: Latency,
    /// What is left of [`FULL_CREDIT`].
    credit: u8,
    /// Whether it has led to an accepted frame, and has fitted well since.
    is_proven: bool,
}

impl Knowledge {
    fn guess(capture: &Capture) -> Self {
        let clock = guess::clock(capture);
        Self {
            start: Start::usual(&clock),
            clock,
            latency: guess::latency(capture, &clock),
            credit: FRESH_CREDIT,
            is_proven: false,
        }
    }

    /// Loosens a clock that is not to be relied on for this capture.
    fn reconsider(&mut self, capture: &Capture) {
        if !self.is_proven {
            self.clock = self.clock.doubted();
        } else if guess::contradicts(capture, &self.clock) {
            (self.clock, self.is_proven) = (guess::clock(capture), false);
        } else {
            return;
        }
        self.start = Start::usual(&self.clock);
    }
}

/// Decodes one sensor's captures, and learns from them.
#[derive(Default)]
pub struct Decoder {
    known: Option<Knowledge>,
    load: Load,
}

impl Decoder {
    /// Judges a capture by its edges alone. While it may still grow, only a whole and clean frame
    /// gets an answer.
    #[allow(dead_code)] // For callers that keep no `Air`.
    pub fn decode(
        &mut self,
        capture: &Capture,
        is_finished: bool,
        models: Models,
        workspace: &mut Workspace,
    ) -> Option<Result<Decoded, Cause>> {
        let question = Question { models, air: &Air::UNKNOWN, standard: Standard::Certain };
        self.answer(question, capture, is_finished, workspace)
    }

    /// The same, with the frames weighed by what the sensor said before.
    pub(super) fn answer(
        &mut self,
        question: Question<'_>,
        capture: &Capture,
        is_finished: bool,
        workspace: &mut Workspace,
    ) -> Option<Result<Decoded, Cause>> {
        self.known.take_if(|known| known.credit == 0);
        let is_whole = capture.edges_ns().len() >= FRAME_EDGES;
        if self.known.is_none() && is_whole && !is_finished {
            let (load, budget) = (&mut self.load, Budget::GLANCE);
            self.known = Repair { question, capture, load, budget }.meet(workspace);
        }

        let clean = self.known.as_ref().and_then(|known| {
            Some((clean::read(capture, &known.clock, &known.start)?, known.start))
        });
        if !is_finished && !clean.is_some_and(|(frame, _)| frame.passes_checksum()) {
            return None;
        }
        let decoded = match clean.filter(|_| self.load.is_quiet()) {
            Some((frame, start)) => {
                self.load.learn(0);
                frame.reading(question.models.forced).map(|_| Decoded {
                    candidates: Candidates::only(frame),
                    repaired: false,
                    is_quiet: self.load.is_over(),
                    start,
                })
            }
            None => {
                let (load, budget) = (&mut self.load, Budget::FULL);
                Repair { question, capture, load, budget }.run(&mut self.known, workspace)
            }
        };
        self.age(match decoded {
            Ok(_) => 1,
            Err(cause) if cause.is_damage() => FULL_CREDIT / 3,
            Err(_) => 0,
        });
        Some(decoded)
    }

    /// Makes what is known a frame older.
    fn age(&mut self, debit: u8) {
        if let Some(known) = &mut self.known {
            known.credit = known.credit.saturating_sub(debit);
            known.clock.drift();
        }
    }

    /// Notes that a frame of this capture has been accepted. Only that shows where its bits began.
    pub fn trust(&mut self, decoded: &Decoded) {
        if let Some(known) = &mut self.known {
            (known.start, known.credit, known.is_proven) = (decoded.start, FULL_CREDIT, true);
        }
    }

    fn has_clock(&self, test: fn(&Clock) -> bool) -> bool {
        self.known.as_ref().is_some_and(|known| test(&known.clock))
    }

    /// The family of the sensor that sent `frame`, the latest one trusted.
    pub fn identify(&self, frame: Frame, asked_as: Family) -> Family {
        // A DHT22 may answer a Si7021's pulse, but not with its timing.
        let is_si7021 = asked_as == Family::Si7021 && self.has_clock(Clock::is_si7021);
        match (frame.is_dht11(), is_si7021) {
            (true, _) => Family::Dht11,
            (false, true) => Family::Si7021,
            (false, false) => Family::Dht22,
        }
    }

    /// Whether the timing is not the DHT22's own, whose replies are known to end with the checksum.
    pub fn lacks_long_pause(&self) -> bool {
        !self.has_clock(Clock::has_long_pause)
    }
}
