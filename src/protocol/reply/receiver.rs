// SPDX-License-Identifier: GPL-2.0

//! Turns the tries of a measurement into one answer, and works out the sensor's family.

use super::{
    am2320,
    capture::{Capture, Trigger},
    cause::Cause,
    decoder::{Decoder, Request, Retries, WireReport, Workspace},
    family::{Family, Model, StartPulse},
    frame::Frame,
    trace::{Ending, Plan},
};
use core::mem::take;

pub use super::frame::Reply;

/// A DHT22 that needed the long pulse gets it first in this many tries. Then the short one has
/// another chance, as the sensor may only have missed it.
const LONG_PULSE_TRIES: u8 = 32;

/// A reply has a timestamp for each bit, and under load for most. Fewer than one in this time are
/// stray edges, of which the worst cable has one in 500 us.
const SPARSEST_REPLY_NS: u32 = 256_000;

/// A late reply is known by so many timestamps at the pace of bits. The worst cable's strays come
/// that fast once in a million tries.
const LATE_RUN: usize = 28;
const SLOWEST_BIT_NS: u32 = 170_000;

/// The outcome of one try.
pub type Outcome = Result<Reply, Cause>;

/// What is known of one sensor, and of the measurement in progress.
#[derive(Default)]
pub struct Receiver {
    forced: Option<Model>,
    detected: Option<Family>,
    decoder: Decoder,
    /// The time of the next try.
    now_ns: u64,
    long_pulses_left: u8,
    /// Whether a *probe* has been asked for: a try that listens to rises only to time them.
    wants_probe: bool,
    /// Whether the latest try was a probe.
    was_probe: bool,
    /// A failed probe costs no retry. Any user can ask for one, so a measurement allows only one.
    has_probe_failed: bool,
    retries: u32,
    retries_left: u32,
}

impl Receiver {
    /// Knows nothing of the sensor but the model that the user gave.
    pub fn with_model(forced: Option<Model>) -> Self {
        Self { forced, ..Self::default() }
    }

    /// The family that was given, or else the one that sent the latest good frame.
    pub fn family(&self) -> Option<Family> {
        self.model().map(Model::family)
    }

    /// Likewise, its model.
    pub fn model(&self) -> Option<Model> {
        self.forced.or(self.detected.map(Model::from))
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
            let (usual, long) = (Some(family.start_pulse()), family.part().long_pulse);
            let pulses = if is_slow { [long, usual] } else { [usual, long] };
            pulses.into_iter().flatten().map(move |pulse| (family, pulse))
        })
    }

    /// Notes which of the [`Self::requests`] got an answer.
    pub fn answered(&mut self, pulse: StartPulse) {
        self.long_pulses_left = match self.long_pulses_left {
            _ if Some(pulse) != Family::Dht22.part().long_pulse => 0,
            0 => LONG_PULSE_TRIES,
            left => left - 1,
        };
    }

    /// Takes in all that there is to know before a try.
    pub fn prepare(&mut self, plan: Plan) {
        plan.retries.into_iter().for_each(|retries| self.begin(retries));
        self.set_time(plan.time_ns);
        self.wants_probe |= plan.times_rises;
    }

    /// Starts a measurement.
    pub fn begin(&mut self, retries: u32) {
        (self.retries, self.retries_left) = (retries, retries);
        self.has_probe_failed = false;
    }

    /// Gives the time of the next try, in nanoseconds on any steady clock. Without one, every
    /// earlier try counts as recent.
    pub fn set_time(&mut self, now_ns: u64) {
        self.now_ns = now_ns;
    }

    /// How long the sensor may go on sending after a complete frame.
    pub fn trailer_us(&self) -> u32 {
        let may_trail = self.family().filter(|_| !self.decoder.has_no_trailer());
        may_trail.map_or(0, |family| family.part().trailer_us)
    }

    /// Which edges to listen to in the next try.
    pub fn trigger(&self) -> Trigger {
        if (self.is_probe_due() || self.needs_rises()) && self.decoder.can_hear_rises() {
            Trigger::Both
        } else {
            Trigger::Falling
        }
    }

    fn is_probe_due(&self) -> bool {
        self.wants_probe && !self.has_probe_failed
    }

    fn needs_rises(&self) -> bool {
        self.decoder.wants_rises(self.retries_left < self.retries)
    }

    /// Has the next try listen to rises too, so that [`Self::wire`] learns how long they take. If
    /// that try fails, it does not count, and the rest of its measurement goes without.
    pub fn time_rises(&mut self) {
        self.wants_probe = true;
    }

    /// What has been learnt of the wire. `None` while nothing has.
    pub fn wire(&self) -> Option<WireReport> {
        self.decoder.wire()
    }

    /// Whether a finished capture is more than a wire gives without a sensor: stray edges, and the
    /// rise of the release where that may show.
    pub fn is_reply(&self, capture: &Capture) -> bool {
        let may_ring = self.wire().is_none_or(|wire| wire.ringing_percent > 0);
        let unasked = usize::from(may_ring || capture.trigger() == Trigger::Both);
        let stamps = capture.edges_ns();
        let is_prompt = stamps.last() < Some(&(stamps.len() as u32 * SPARSEST_REPLY_NS));
        let is_run = |run: &[u32]| run[LATE_RUN - 1] - run[0] < LATE_RUN as u32 * SLOWEST_BIT_NS;
        (stamps.len() > unasked && is_prompt) || stamps.windows(LATE_RUN).any(is_run)
    }

    /// Judges whatever followed the start pulse of `asked_as`. `None` asks for more edges.
    pub fn judge(
        &mut self,
        asked_as: Family,
        capture: &Capture,
        ending: Ending,
        workspace: &mut Workspace,
    ) -> Option<Outcome> {
        Some(Err(match ending {
            Ending::Low => Cause::StuckLow,
            Ending::Endless => Cause::Noise,
            Ending::Quiet if !self.is_reply(capture) => Cause::Silent,
            // Otherwise the frame comes first, so it may be whole.
            Ending::Full if !self.is_reply(capture) => Cause::Noise,
            _ => return self.hear(asked_as, capture, ending != Ending::Open, workspace),
        }))
    }

    /// Judges the edges that followed the start pulse of `asked_as`. Until the capture is finished,
    /// the answer is `None` if further edges could matter.
    pub fn hear(
        &mut self,
        asked_as: Family,
        capture: &Capture,
        is_finished: bool,
        workspace: &mut Workspace,
    ) -> Option<Outcome> {
        let retries = match (self.retries, self.retries_left) {
            (0, _) => Retries::Forbidden,
            (_, 0) => Retries::UsedUp,
            _ => Retries::Left,
        };
        self.was_probe =
            self.is_probe_due() && capture.trigger() == Trigger::Both && !self.needs_rises();
        let request = Request { asked_as, forced: self.forced, retries, now_ns: self.now_ns };
        let answer = self.decoder.decode(request, capture, is_finished, workspace)?;
        self.wants_probe = false;
        // Another part in a DHT11's place would be held to its format for as long as it gets its pulse.
        self.detected
            .take_if(|family| *family == Family::Dht11 && answer == Err(Cause::OutOfRange));
        Some(answer.map(|(reply, family)| {
            self.detected = Some(family);
            reply
        }))
    }

    /// Judges the bytes that an AM2320 sent over I2C.
    pub fn hear_i2c(&mut self, bytes: [u8; am2320::REPLY_LEN]) -> Outcome {
        self.hear_frame(Family::Dht22, am2320::frame(bytes)?)
    }

    /// Judges a frame that a part of `family` sent over I2C.
    pub fn hear_frame(&mut self, family: Family, frame: Frame) -> Outcome {
        let reading = frame.checked_reading(self.forced.or(Some(family.into())))?;
        self.detected = Some(family);
        Ok(Reply { frame, reading, repaired: false })
    }

    /// Whether the measurement goes on after this outcome. If so, a retry is used up.
    pub fn take_retry(&mut self, outcome: &Outcome) -> bool {
        let is_free = take(&mut self.was_probe);
        let again = match *outcome {
            // Both edges of a bad wire can be too many.
            Err(Cause::Noise) => is_free,
            Err(cause) => cause.is_damage() && (is_free || self.retries_left > 0),
            Ok(_) => false,
        };
        self.has_probe_failed |= again && is_free;
        self.retries_left -= u32::from(again && !is_free);
        again
    }
}
