// SPDX-License-Identifier: GPL-2.0

//! Turns the tries of a measurement into one answer, and works out the sensor's family.

use super::{
    am2320,
    capture::Capture,
    cause::Cause,
    decoder::{Air, Decoded, Decoder, Models, Question, Standard, Workspace},
    family::{Family, Model, StartPulse, LONG_DHT22_PULSE},
    frame::{Frame, Reading},
};

/// The 24 zero bits that an AM2301 may append, on a slow clock.
const TRAILER_US: u32 = 2500;

/// A DHT22 that needed the long pulse gets it first in this many tries. Then the short one has
/// another chance, as the sensor may only have missed it.
const LONG_PULSE_TRIES: u8 = 32;

/// The odds against a rival that is within the sensor's accuracy. Values flicker by as much between
/// tries, so asking again settles little. Higher odds would fail one read in a hundred in a storm.
const CLOSE_ODDS: u32 = 4000;

/// The same in a last try, where the other choice is no reading at all.
const LAST_CLOSE_ODDS: u32 = 400;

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
    air: Air,
    long_pulses_left: u8,
    may_retry: bool,
    retries_left: u32,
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

    /// Every start pulse of those families, in the order in which to send them.
    pub fn requests(&self) -> impl Iterator<Item = (Family, StartPulse)> {
        let is_slow = self.long_pulses_left > 0;
        self.pulses().flat_map(move |family| {
            let usual = Some(family.start_pulse());
            let long = (family == Family::Dht22).then_some(LONG_DHT22_PULSE);
            let pulses = if is_slow { [long, usual] } else { [usual, long] };
            pulses.into_iter().flatten().map(move |pulse| (family, pulse))
        })
    }

    /// Notes which of the [`Self::requests`] got an answer.
    pub fn answered(&mut self, pulse: StartPulse) {
        self.long_pulses_left = match self.long_pulses_left {
            _ if pulse != LONG_DHT22_PULSE => 0,
            0 => LONG_PULSE_TRIES,
            left => left - 1,
        };
    }

    /// Starts a measurement.
    pub fn begin(&mut self, retries: u32) {
        self.may_retry = retries > 0;
        self.retries_left = retries;
        self.air.begin_measurement();
    }

    /// Gives the time of the next try, in nanoseconds on any steady clock. Without one, a try is
    /// taken to come a rest time after the one before.
    pub fn set_time(&mut self, now_ns: u64) {
        self.air.set_time(now_ns);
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
        let question = Question { models, air: &self.air, standard: self.standard() };
        let decoded = self.decoder.answer(question, capture, is_quiet, workspace)?;
        let outcome = decoded.and_then(|decoded| self.weigh(asked_as, &decoded));
        if outcome.err().is_none_or(Cause::had_frame) {
            self.air.end_try();
        }
        Some(outcome)
    }

    #[inline(never)] // Keeps its locals off the stack during a search.
    fn weigh(&mut self, asked_as: Family, decoded: &Decoded) -> Outcome {
        let Some((frame, reading)) = self.choose(decoded) else {
            self.air.doubt(&decoded.candidates);
            return Err(Cause::Ambiguous);
        };
        self.air.accept(reading);
        self.decoder.trust(decoded);
        self.detected = Some(self.decoder.identify(frame, asked_as));
        Ok(Reply { frame, reading, repaired: decoded.repaired })
    }

    fn standard(&self) -> Standard {
        if self.may_retry {
            Standard::Certain
        } else {
            Standard::Likely
        }
    }

    /// The frame that is beyond doubt, if one is.
    fn choose(&self, decoded: &Decoded) -> Option<(Frame, Reading)> {
        let standard = self.standard();
        let far = standard as u32;
        let close = match self.retries_left {
            _ if self.air.is_jumpy(Standard::Certain) => far,
            0 if self.may_retry => LAST_CLOSE_ODDS,
            0 => far,
            _ => CLOSE_ODDS,
        };
        let frame = decoded.candidates.winner_against(far, close)?;
        let reading = frame.reading(self.forced).ok()?;
        // Late edges can make a flawless frame of another value, which nearly always is a jump.
        // At the first reading, one late edge is all that there is to tell of a load.
        let may_be_fooled = !decoded.is_quiet || (decoded.repaired && self.air.is_unknown());
        (!may_be_fooled || self.air.is_jumpy(standard) || self.air.has_witness(reading))
            .then_some((frame, reading))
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
