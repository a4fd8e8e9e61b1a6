// SPDX-License-Identifier: GPL-2.0

//! Leads each of one sensor's captures to its verdict, and keeps what the next search starts from.

use super::{
    accept::{Acceptor, Retries, Try},
    candidates::{Finding, Levels},
    capture::Capture,
    cause::Cause,
    family::{Family, Model},
    fit::LATE,
    frame::{Frame, Reply},
    lattice::Workspace,
    search::Search,
    stamps::Stamps,
    timing::{Shape, Timing},
    wear::Wear,
    wire::{Wire, WireReport},
    US,
};

/// From this jitter on, a rise that waits to be served too often hides the fall after it.
const WIDE_JITTER: i32 = 17 * US;

/// After both edges have made no frame, so many tries listen to the falls alone.
const TRIES_WITHOUT_RISES: u8 = 16;

/// Each late edge lowers the latency by this much, unless its level needs all of it. That settles
/// about 2 us under the true one.
const LATENCY_DECAY: i32 = US / 20;

/// A level that needs a longer latency is a spike's, or one of many that will be ignored.
const MAX_LATENCY: i32 = 30 * US;

/// What a capture is the answer to.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// Whose start pulse was sent.
    pub(crate) asked_as: Family,
    /// What the user says that the sensor is.
    pub(crate) forced: Option<Model>,
    pub(crate) retries: Retries,
    /// On any steady clock.
    pub(crate) now_ns: u64,
}

/// Decodes one sensor's captures.
#[derive(Default)]
pub(crate) struct Decoder {
    /// That of the latest capture with a valid frame.
    timing: Option<Timing>,
    /// Whether falls of the latest accepted frame read high.
    is_late: bool,
    /// That of the latest accepted frame that was not damaged.
    opening: Option<i32>,
    tries_without_rises: u8,
    wire: Wire,
    acceptor: Acceptor,
    wear: Wear,
}

impl Decoder {
    /// The frame in a capture, and its sensor's family. While the capture may still grow, only a
    /// flawless frame on a quiet machine gets an answer.
    pub(crate) fn decode(
        &mut self,
        request: Request,
        capture: &Capture,
        is_finished: bool,
        workspace: &mut Workspace,
    ) -> Option<Result<(Reply, Family), Cause>> {
        let Request { asked_as, forced, retries, now_ns } = request;
        let stamps = Stamps::of(capture);
        // No DHT11 wakes from a Si7021's pulse.
        let format = forced.or((asked_as == Family::Si7021).then_some(Model::Si7021));
        let (shapes, suspicion) = (Shape::answering(asked_as), self.acceptor.suspicion());
        let (timing, was_late) = (self.timing, self.is_late);
        let search = Search { stamps, format, shapes, timing, was_late, suspicion };
        let may_hurry = self.acceptor.is_quiet(&self.wire) && !stamps.has_rises();
        let finding = match self.opening.filter(|_| may_hurry).and_then(|it| search.flawless(it)) {
            Some(finding) => Ok(finding),
            None if is_finished => search.run(workspace),
            None => return None,
        };

        let is_poor = match &finding {
            Ok(finding) => !finding.candidates.has_tie() && !finding.best.shows_rises(),
            // Too many frames fit, and without the rises more would.
            Err(cause) => *cause != Cause::Ambiguous,
        };
        self.tries_without_rises = if is_poor && stamps.has_rises() {
            TRIES_WITHOUT_RISES
        } else {
            self.tries_without_rises.saturating_sub(1)
        };
        Some(finding.as_ref().map_err(|&cause| cause).and_then(|finding| {
            self.wire.note(finding);
            let accepted = self.acceptor.judge(Try { finding, wire: &self.wire, retries, now_ns });
            self.learn_timing(finding, accepted);
            let frame = accepted.ok_or_else(|| finding.refusal())?;
            let repaired = self.learn_opening(finding, stamps.opening());
            let model = forced.unwrap_or(family(frame, asked_as, finding).into());
            let reading = frame.values(Some(model)).ok_or_else(|| frame.why_out_of_range())?;
            if self.wear.is_hung(reading, now_ns) {
                return Err(Cause::AllZero);
            }
            Ok((Reply { frame, reading: reading.capped(), repaired }, model.family()))
        }))
    }

    fn learn_timing(&mut self, finding: &Finding, accepted: Option<Frame>) {
        if !finding.candidates.has_tie() {
            return;
        }
        let Finding { best, mut timing, levels, .. } = *finding;
        // Another path than the true one may need any latency.
        if accepted.is_some_and(|frame| frame.bits() == best.bits) {
            let decayed = timing.latency - LATENCY_DECAY * i32::from(best.flaws.late);
            timing.latency = decayed.max(best.errors.latency).min(MAX_LATENCY);
        }
        self.timing = Some(timing);
        self.is_late = accepted.map_or(self.is_late, |_| levels == Levels::Ignored);
    }

    /// Returns whether the frame was damaged. A late first fall shows only in a short opening.
    fn learn_opening(&mut self, finding: &Finding, opening: Option<i32>) -> bool {
        let began_late =
            self.opening.zip(opening).is_some_and(|(usual, now)| usual - now > 2 * LATE);
        let is_damaged = finding.best.flaws.damage() > 0;
        if !is_damaged {
            // The sensor may have been replaced, so a short opening soon becomes the usual one.
            self.opening = if began_late { self.opening.map(|it| it - LATE) } else { opening };
        }
        is_damaged || began_late
    }

    /// Not on a machine that is so late that each fall would hide its rise, or has just seemed so.
    pub(crate) fn can_hear_rises(&self) -> bool {
        !self.is_late && self.tries_without_rises == 0
    }

    /// Rises help to repair a frame. They would hide how bad a bad wire is, and under a wide jitter
    /// too many falls.
    pub(crate) fn wants_rises(&self, is_retry: bool) -> bool {
        let expects_damage = is_retry || !self.acceptor.is_quiet(&self.wire);
        let is_steady = self.timing.is_some_and(|timing| timing.jitter < WIDE_JITTER);
        expects_damage && is_steady && self.wire.is_sound() && self.acceptor.has_accepted()
    }

    /// Whether the timing is the DHT22's own, whose replies are known to end with the checksum.
    pub(crate) fn has_no_trailer(&self) -> bool {
        self.timing.is_some_and(|timing| timing.shape == Shape::Dht22)
    }

    /// `None` before the first frame.
    pub(crate) fn wire(&self) -> Option<WireReport> {
        self.wire.report()
    }
}

/// Who sent `frame`. The bytes decide only where the start pulse and the timing leave it open: a
/// DHT22 may answer any pulse, and some DHT11s answer a DHT22's.
fn family(frame: Frame, asked_as: Family, finding: &Finding) -> Family {
    let is_clear = finding.best.flaws.damage() == 0;
    match (asked_as, finding.timing.shape) {
        (Family::Si7021, Shape::Si7021) => Family::Si7021,
        (Family::Si7021, _) => Family::Dht22,
        (Family::Dht22, Shape::Dht22) | (Family::Dht11, Shape::Dht11) if is_clear => asked_as,
        _ if frame.is_dht11() => Family::Dht11,
        _ => Family::Dht22,
    }
}
