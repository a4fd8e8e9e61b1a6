// SPDX-License-Identifier: GPL-2.0

//! Whether a frame is accepted. Every rule for that is here, in the order in which a capture meets
//! them: is it a frame at all, which frames may it be, and is one of them beyond doubt.

use super::super::{
    capture::{Capture, Trigger, CAPACITY, FRAME_EDGES, TRAILER_EDGES},
    cause::Cause,
    family::{Family, Model},
    frame::{Frame, Reading, Reply, ACCURACY},
};
use super::{
    air::Air,
    budget::Budget,
    candidates::{Candidate, Candidates},
    clock::Clock,
    knowledge::Knowledge,
    load::Load,
    path::Path,
    scorer::Ending,
    search::Search,
    start::Start,
    tuning::*,
    units::{weight, Cost, Ticks, ALL, FULL_WEIGHT},
    walk::Walk,
};

/// What another try could do about a doubt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Try {
    /// The user has ruled out further tries.
    Only,
    /// More are to come.
    Early,
    Last,
}

/// What a capture is the answer to.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// Whose start pulse was sent, if that is known.
    pub(crate) asked_as: Model,
    /// What the user says that the sensor is.
    pub(crate) forced: Model,
    pub(crate) attempt: Try,
}

impl Request {
    /// The format that a frame must have. No DHT11 wakes from a Si7021's pulse.
    fn format(&self) -> Model {
        self.forced.or(self.asked_as.filter(|&family| family == Family::Si7021))
    }
}

/// What a capture may hold.
pub(super) struct Hearing {
    pub(super) candidates: Candidates,
    /// Whether no fall was late, and no timestamp stray.
    pub(super) is_clean: bool,
    /// See [`may_mislead`].
    pub(super) may_mislead: bool,
    /// Whether what it was heard with had led to a reading before.
    pub(super) is_proven: bool,
    /// The sensor's clock, with this capture taken in.
    pub(super) clock: Clock,
    /// Its start likewise, unless the best explanation is of another frame than the best.
    pub(super) start: Option<Start>,
}

/// An odd start can have swallowed a bit, or added one. The frame then lacks its last fall or has
/// one too many, unless it is followed by edges that make up for that, such as an AM2301's trailer.
fn may_be_shifted(start: &Start, capture: &Capture, bits_begin: Ticks, ending: &Ending) -> bool {
    let trailer = capture.trigger().stamps_for(TRAILER_EDGES);
    ![0, trailer].contains(&ending.left_over.into()) && start.is_odd(1, bits_begin, capture)
}

/// Whether the best explanation is one to go by. Noise fits too, if enough is explained away.
pub(super) fn is_frame(search: &Search<'_>, best: &Path, start: &Start) -> bool {
    search.best.cost + OVER_NOISE < search.as_noise
        && !may_be_shifted(start, search.capture, best.start[1].mean, &search.best)
}

/// What is wrong with a capture that is no frame.
pub(super) fn misfit(capture: &Capture) -> Cause {
    match capture.edges_ns().len() {
        // Both edges of a frame and its trailer fill a capture too.
        CAPACITY if capture.trigger() == Trigger::Falling => Cause::Noise,
        stamps if stamps < capture.trigger().stamps_for(FRAME_EDGES) => Cause::Truncated,
        _ => Cause::Ambiguous,
    }
}

/// Whether it fits so badly that the sensor or its cable may be another than the one known.
pub(super) fn is_strained(search: &Search<'_>) -> bool {
    search.best.cost >= search.allowance + STRAINED
}

/// Whether the timestamps can fit another frame as well as the one that was sent. Under load, two
/// falls can be late by just the difference between a zero and a one. On a slow wire, ringing can
/// come just when a zero would end, and hide its fall. The first to do so passes for a stray.
pub(super) fn may_mislead(best: &Path, load: &Load) -> bool {
    load.is_remembered() || best.has_extra_stamps() || best.lacks_falls()
}

/// For a frame whose bits are clear: it is that one, or none.
pub(super) fn only(frame: Frame, request: &Request) -> Result<Candidates, Cause> {
    if !frame.passes_checksum() {
        return Err(Cause::Checksum);
    }
    let reading = frame.values(request.format()).ok_or_else(|| out_of_range(frame))?;
    let mut only = Candidates::NONE;
    only.add(Candidate::new(frame, reading));
    Ok(only)
}

/// A hung DHT11 sends what no DHT11 measures.
fn out_of_range(frame: Frame) -> Cause {
    frame.reading(None).err().unwrap_or(Cause::OutOfRange)
}

/// The frames that a search leaves possible.
#[inline(never)] // Keeps its locals off the stack during a search.
pub(super) fn shortlist(
    (search, best, known): (&Search<'_>, &Path, &Knowledge),
    request: &Request,
    air: &Air,
    may_mislead: bool,
    budget: &mut Budget,
) -> Result<Candidates, Cause> {
    if search.cut_off < search.best.cost {
        return Err(Cause::Truncated);
    }
    // The checksum picks among readings of the times, but mends no clear frame.
    let plain = only(best.frame(), request);
    if best.is_clean() && (plain.is_err() || !may_mislead) {
        return plain;
    }
    let failure = plain.err().filter(|&cause| cause == Cause::Checksum).unwrap_or(Cause::Ambiguous);

    let forecast = &air.forecast(request.format(), best.sharp_bits());
    // An unknown sensor's start may also be odd, with a stray edge where the usual one would be.
    let may_be_shifted = &|time, ending: &Ending| {
        may_be_shifted(&known.start, search.capture, time, ending)
            || (ending.has_spare_bit && !known.is_proven)
    };
    let depth = if request.attempt == Try::Only { CLOSE_DEPTH } else { FAR_DEPTH };
    let limit = search.best.cost + MAX_MISFIT;
    let walk = Walk { search, forecast, may_be_shifted, budget };
    let mut found = walk.candidates(limit, depth).ok_or(failure)?;
    // Such a frame may cast doubt on the others, but its values cannot win for it.
    if let Some(unfit) = found.best().filter(|it| it.fit >= limit || it.may_be_shifted) {
        found.lower_floor(unfit.cost());
    }
    found.sharp = best.sharp_bits();
    Ok(found)
}

/// The candidate that beats all rivals together by the odds `far`. For those that are as good as
/// the same reading, the odds `close` do.
pub(super) fn winner(candidates: &Candidates, far: u32, close: u32) -> Option<&Candidate> {
    let (best, rivals) = candidates.entries().split_first()?;
    let risk = |cost: Cost, odds| weight(cost - best.cost()).saturating_mul(odds);
    let odds =
        |rival: &Candidate| if rival.reading.is_close_to(best.reading) { close } else { far };
    let risks = rivals.iter().map(|rival| risk(rival.cost(), odds(rival)));
    (risks.fold(risk(candidates.floor, far), u32::saturating_add) < FULL_WEIGHT).then_some(best)
}

/// The frame that is beyond doubt, if one is, and its sensor's family.
pub(super) fn accept(
    hearing: &Hearing,
    request: &Request,
    air: &Air,
) -> Result<(Reply, Family), Cause> {
    let (far, close, jumpy) = match request.attempt {
        Try::Only => (ONLY_TRY_ODDS, ONLY_TRY_ODDS, JUMPY_IN_ONLY_TRY),
        Try::Early if !hearing.is_proven => (FAR_ODDS, CLOSE_ODDS, ALL),
        // Such a sensor's close rivals are not its own flicker.
        _ if air.jumps() > JUMPY => (FAR_ODDS, FAR_ODDS, JUMPY),
        Try::Last => (FAR_ODDS, LAST_CLOSE_ODDS, JUMPY),
        Try::Early => (FAR_ODDS, CLOSE_ODDS, JUMPY),
    };
    let frame = winner(&hearing.candidates, far, close).ok_or(Cause::Ambiguous)?.frame;
    let family = request
        .forced
        .unwrap_or_else(|| family(frame, request.asked_as, &hearing.clock, hearing.is_clean));
    let reading = frame.values(Some(family)).ok_or_else(|| out_of_range(frame))?;
    if is_hung(reading, air) {
        return Err(Cause::AllZero);
    }
    // A flawless frame of another value nearly always is unexpected.
    // With a new sensor, one late edge is all that there is to tell of a load.
    let may_be_fooled = hearing.may_mislead || !(hearing.is_clean || hearing.is_proven);
    if may_be_fooled && air.jumps() <= jumpy && air.doubt_of_witness(reading) > WITNESS {
        return Err(Cause::Ambiguous);
    }
    Ok((Reply { frame, reading, repaired: !hearing.is_clean }, family))
}

/// Who sent `frame`. The bytes decide only where the start pulse and the timing leave it open: a
/// DHT22 may answer any pulse, and some DHT11s answer a DHT22's.
pub(super) fn family(frame: Frame, asked_as: Model, clock: &Clock, is_clean: bool) -> Family {
    match asked_as {
        Some(Family::Si7021) if clock.is_si7021() => Family::Si7021,
        Some(Family::Si7021) => Family::Dht22,
        Some(Family::Dht22) if clock.has_long_pause() && is_clean => Family::Dht22,
        // A DHT22 in a DHT11's place has pauses that pass for late falls.
        Some(Family::Dht11) if clock.has_no_pause() && is_clean => Family::Dht11,
        _ if frame.is_dht11() => Family::Dht11,
        _ => Family::Dht22,
    }
}

/// Values near zero are a hung sensor's, unless they are a worn one's. That has shown its wear,
/// stops at the end of its scale, and its temperature walks there.
fn is_hung(reading: Reading, air: &Air) -> bool {
    let walks = |(latest, widening): (Reading, u32)| {
        latest.steps_to(reading)[0] >> (widening / 2) <= ACCURACY[0]
    };
    let is_worn = air.shows_wear()
        && reading.deci_percent >= WORN_DECI_PERCENTS[0]
        && air.latest().is_some_and(walks);
    reading.is_near_zero() && !is_worn
}
