// SPDX-License-Identifier: GPL-2.0

//! Turns the tries of a measurement into one answer, and works out the sensor's family.

use super::{
    am2320,
    capture::Capture,
    cause::Cause,
    decoder::{Candidates, Decoded, Decoder, Models, Standard, Workspace},
    family::{Family, Model},
    frame::{Frame, Reading},
};

/// The 24 zero bits that an AM2301 may append, on a slow clock.
const TRAILER_US: u32 = 2500;

/// A frame that can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reply {
    /// Its bytes.
    pub frame: Frame,
    /// The values in them.
    pub reading: Reading,
    /// Whether an edge was late, merged or stray.
    pub repaired: bool,
}

/// The outcome of one try.
pub type Outcome = Result<Reply, Cause>;

/// What is known of one sensor, and of the measurement in progress.
#[derive(Default)]
pub struct Receiver {
    forced: Model,
    detected: Model,
    decoder: Decoder,
    may_retry: bool,
    retries_left: u32,
    /// What this measurement's doubtful tries may have held.
    doubts: Option<Candidates>,
}

impl Receiver {
    /// Knows nothing of the sensor but the model that the user gave.
    pub fn new(forced: Model) -> Self {
        Self { forced, ..Self::default() }
    }

    /// The family that was given, or else the one that sent the latest good frame.
    pub fn family(&self) -> Model {
        self.forced.or(self.detected)
    }

    /// Whose start pulses to send in one try, until something answers.
    pub fn pulses(&self) -> impl Iterator<Item = Family> {
        let (first, detecting) = (self.family(), self.forced.is_none());
        let others =
            Family::ALL.into_iter().filter(move |&other| detecting && Some(other) != first);
        first.into_iter().chain(others)
    }

    /// Starts a measurement.
    pub fn begin(&mut self, retries: u32) {
        self.may_retry = retries > 0;
        self.retries_left = retries;
        self.doubts = None;
    }

    /// How long the sensor may go on sending after a complete frame.
    pub fn trailer_us(&self) -> u32 {
        let may_be_am2301 = self.family() == Some(Family::Dht22) && self.decoder.lacks_long_pause();
        u32::from(may_be_am2301) * TRAILER_US
    }

    /// Judges the edges that followed the start pulse of `asked_as`. Until the line has gone
    /// quiet, the answer is `None` if further edges could matter.
    pub fn hear(
        &mut self,
        asked_as: Family,
        capture: &Capture,
        is_quiet: bool,
        workspace: &mut Workspace,
    ) -> Option<Outcome> {
        let models = Models { forced: self.forced, usual: self.family() };
        let decoded = self.decoder.decode(capture, is_quiet, models, workspace)?;
        Some(decoded.and_then(|decoded| self.weigh(asked_as, &decoded)))
    }

    fn weigh(&mut self, asked_as: Family, decoded: &Decoded) -> Outcome {
        let candidates = match &self.doubts {
            Some(earlier) => decoded.candidates.supported_by(earlier),
            None => decoded.candidates.clone(),
        };
        let standard = if self.may_retry { Standard::Certain } else { Standard::Likely };
        let Some(frame) = candidates.winner(standard) else {
            self.doubts = Some(candidates);
            return Err(Cause::Ambiguous);
        };
        let reading = frame.reading(self.forced)?;
        self.decoder.trust(decoded);
        self.detected = Some(self.decoder.identify(frame, asked_as));
        Ok(Reply { frame, reading, repaired: decoded.repaired })
    }

    /// Judges the bytes that an AM2320 sent over I2C.
    pub fn hear_i2c(&mut self, bytes: [u8; am2320::REPLY_LEN]) -> Outcome {
        let frame = am2320::frame(bytes)?;
        let reading = frame.reading(Some(Family::Dht22))?;
        self.detected = Some(Family::Dht22);
        Ok(Reply { frame, reading, repaired: false })
    }

    /// Whether the measurement goes on after this outcome. If so, a retry is used up.
    pub fn take_retry(&mut self, outcome: &Outcome) -> bool {
        let again = self.retries_left > 0 && outcome.is_err_and(Cause::is_damage);
        self.retries_left -= u32::from(again);
        again
    }
}
