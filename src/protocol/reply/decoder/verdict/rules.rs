// SPDX-License-Identifier: GPL-2.0

//! Whether a frame is accepted. Every rule for that is here, in the order in which a capture meets
//! them: is it a frame at all, which frames may it be, and is one of them beyond doubt.

use super::{
    capture::{Capture, Trigger, CAPACITY, FRAME_EDGES},
    cause::Cause,
    family::{Family, Model},
    frame::{Frame, Reading, Reply, ACCURACY},
    learnt::{air::Air, clock::Clock, knowledge::Knowledge, lies::Lies, load::Load, start::Start},
    search::{
        budget::Budget,
        candidates::{Candidate, Candidates},
        ending::Anchor,
        fill::Search,
        path::Path,
        walk::Walk,
    },
    tuning::*,
    units::{weight, Cost, Ticks, ALL, FULL_WEIGHT},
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
    pub(crate) asked_as: Option<Family>,
    /// What the user says that the sensor is.
    pub(crate) forced: Option<Model>,
    pub(crate) attempt: Try,
}

impl Request {
    /// The format that a frame must have. No DHT11 wakes from a Si7021's pulse.
    fn format(&self) -> Option<Model> {
        self.forced.or(self.asked_as.filter(|&family| family == Family::Si7021).map(Model::from))
    }
}

/// What a capture may hold.
pub(crate) struct Hearing {
    pub(crate) candidates: Candidates,
    /// Whether no fall was late, and no timestamp stray.
    pub(crate) is_clean: bool,
    /// See [`may_mislead`].
    pub(crate) may_mislead: bool,
    /// Whether what it was heard with had led to a reading before.
    pub(crate) is_proven: bool,
    /// The sensor's clock, with this capture taken in.
    pub(crate) clock: Clock,
    /// Its start likewise, unless the best explanation is of another frame than the best.
    pub(crate) start: Option<Start>,
}

/// A filled lattice, its best explanation, and what it was filled by.
type Heard<'a> = (&'a Search<'a>, &'a Path, &'a Knowledge);

/// A start can have swallowed a bit, or added one, and the reply then ends in the wrong place. If
/// that is in doubt, the start has to be one that is known to be right.
fn may_be_shifted((search, best, known): Heard<'_>, bits_begin: Ticks, end: Anchor) -> bool {
    let is_odd = known.start.is_odd(1, bits_begin, search.capture);
    match end {
        Anchor::Firm => false,
        Anchor::Likely if !best.lacks_falls() => is_odd,
        Anchor::Likely | Anchor::Loose => is_odd || !known.is_proven,
        Anchor::Broken => true,
    }
}

/// Whether the best explanation is one to go by. Noise fits too, if enough is explained away.
pub(crate) fn is_frame(search: &Search<'_>) -> bool {
    search.best.cost + OVER_NOISE < search.as_noise && search.best.anchor != Anchor::Broken
}

/// What is wrong with a capture that is no frame.
pub(crate) fn misfit(capture: &Capture) -> Cause {
    match capture.edges_ns().len() {
        // Both edges of a frame and its trailer fill a capture too.
        CAPACITY if capture.trigger() == Trigger::Falling => Cause::Noise,
        stamps if stamps < capture.trigger().stamps_for(FRAME_EDGES) => Cause::Truncated,
        _ => Cause::Ambiguous,
    }
}

/// Whether the timestamps can fit another frame as well as the one that was sent. Under load, two
/// falls can be late by just the difference between a zero and a one. On a slow wire, ringing can
/// come just when a zero would end, and hide its fall. The first to do so passes for a stray.
pub(crate) fn may_mislead(best: &Path, load: &Load) -> bool {
    load.is_remembered() || best.has_extra_stamps() || best.lacks_falls() || best.denies_levels()
}

/// For a frame whose bits are clear: it is that one, or none.
pub(crate) fn only(frame: Frame, request: &Request) -> Result<Candidates, Cause> {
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
    frame.checked_reading(None).err().unwrap_or(Cause::OutOfRange)
}

/// The frames that a search leaves possible.
#[inline(never)] // Keeps its locals off the stack during a search.
pub(crate) fn shortlist(
    heard @ (search, best, _): Heard<'_>,
    request: &Request,
    (air, lies): (&Air, &Lies),
    may_mislead: bool,
    budget: &mut Budget,
) -> Result<Candidates, Cause> {
    if search.cut_off < search.best.cost {
        return Err(Cause::Truncated);
    }
    // The checksum picks among readings of the times, but mends no clear frame.
    let plain = only(best.frame(), request);
    let is_anchored = !may_be_shifted(heard, best.start[1].mean, search.best.anchor);
    if best.is_clean() && (plain.is_err() || (is_anchored && !may_mislead)) {
        return plain;
    }
    let failure = plain.err().filter(|&cause| cause == Cause::Checksum).unwrap_or(Cause::Ambiguous);

    let forecast = &air.forecast(request.format(), best.sharp_bits());
    let may_be_shifted = &|time, end| may_be_shifted(heard, time, end);
    let depth = if request.attempt == Try::Only { CLOSE_DEPTH } else { FAR_DEPTH };
    let limit = search.best.cost + MAX_MISFIT;
    let walk = Walk { search, forecast, may_be_shifted, budget };
    let mut found = walk.candidates(limit, depth).ok_or(failure)?;
    // The bits may be as they seem, because the sensor sent a wrong one.
    if !best.frame().passes_checksum() {
        let lie = search.best.cost + lies.cost() + WHICH_BIT;
        found.lower_floor(lie + forecast.elsewhere);
        for meant in best.frame().sound_neighbours().filter_map(|it| forecast.priced(it)) {
            found.add(Candidate { fit: lie, is_suspect: true, ..meant });
        }
    }
    // Such a frame may cast doubt on the others, but its values cannot win for it.
    if let Some(unfit) = found.best().filter(|it| it.fit >= limit || it.is_suspect) {
        found.lower_floor(unfit.cost());
    }
    found.sharp = best.sharp_bits();
    Ok(found)
}

/// The candidate that beats all rivals together by the odds `far`. For those that are as good as
/// the same reading, the odds `close` do.
pub(crate) fn winner(candidates: &Candidates, far: u32, close: u32) -> Option<&Candidate> {
    let (best, rivals) = candidates.entries().split_first()?;
    let risk = |cost: Cost, odds| weight(cost - best.cost()).saturating_mul(odds);
    let odds =
        |rival: &Candidate| if rival.reading.is_close_to(best.reading) { close } else { far };
    let risks = rivals.iter().map(|rival| risk(rival.cost(), odds(rival)));
    (risks.fold(risk(candidates.floor, far), u32::saturating_add) < FULL_WEIGHT).then_some(best)
}

/// The frame that is beyond doubt, if one is, and its sensor's family.
pub(crate) fn accept(
    hearing: &Hearing,
    request: &Request,
    (air, lies): (&Air, &Lies),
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
    let detect = || Model::from(family(frame, request.asked_as, &hearing.clock, hearing.is_clean));
    let model = request.forced.unwrap_or_else(detect);
    let reading = frame.values(Some(model)).ok_or_else(|| out_of_range(frame))?;
    if is_hung(reading, air) {
        return Err(Cause::AllZero);
    }
    // A flawless frame of another value nearly always is unexpected.
    // With a new sensor, one late edge is all that there is to tell of a load.
    let may_be_fooled = hearing.may_mislead || !(hearing.is_clean || hearing.is_proven);
    let witness = WITNESSES[usize::from(hearing.is_proven)];
    if may_be_fooled && lies.are_likely() {
        return Err(Cause::Checksum);
    }
    // Until a sensor has sent a sound frame of such values, mending could hide that it never does.
    if !hearing.is_proven && hearing.start.is_none() && !air.follows_latest(reading) {
        return Err(Cause::Ambiguous);
    }
    if may_be_fooled && air.jumps() <= jumpy && air.doubt_of_witness(reading) > witness {
        return Err(Cause::Ambiguous);
    }
    Ok((Reply { frame, reading, repaired: !hearing.is_clean }, model.family()))
}

/// Who sent `frame`. The bytes decide only where the start pulse and the timing leave it open: a
/// DHT22 may answer any pulse, and some DHT11s answer a DHT22's.
pub(crate) fn family(
    frame: Frame,
    asked_as: Option<Family>,
    clock: &Clock,
    is_clean: bool,
) -> Family {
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
