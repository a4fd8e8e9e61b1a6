// SPDX-License-Identifier: GPL-2.0

//! Whether a frame is accepted. Every rule for that is here, with the frames that they look back on.
//!
//! A frame has to tie with the best path, lead its rivals, and be *confirmed*: an earlier try gave
//! the same values, to within the sensor's accuracy. [`Acceptor::may_stand_alone`] has the exceptions
//! to that, and [`Acceptor::is_trustworthy`] the captures in which even that is not enough.

use super::{
    average::Average,
    candidates::{Candidate, Candidates, Finding, Levels, Margins, HORIZON, MARGIN, TIE},
    fit::{FAULT, LATE, RING},
    frame::{Frame, ACCURACY},
    search::Suspicion,
    timing::JITTERS,
    wire::Wire,
};

/// An older frame still confirms a new one, but says nothing of its rivals.
const RECENT_NS: u64 = 10_000_000_000;

/// The shares of tries follow about so many, and half as many bad frames are remembered.
const MEMORY: i32 = 8;

/// Shares of tries, in percent: the very last, more than one of the latest, and most of them.
const LATELY: u32 = 10;
const OFTEN: u32 = 15;
const MOSTLY: u32 = 75;

/// With its rises heard, a frame can stand alone if it has fewer damaged timestamps than this. The
/// heavy load seldom reaches it, and the storm mostly does.
const MUCH_DAMAGE: u8 = 8;

/// Over half of the wrong first readings in the tests' model came from captures with so many faults.
const MANY_FAULTS: u8 = 5;

/// What another try could do about a doubt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Retries {
    /// The user has ruled them out.
    Forbidden,
    Left,
    UsedUp,
}

/// One try, and the wire as it is known after that.
#[derive(Clone, Copy)]
pub(super) struct Try<'a> {
    pub(super) finding: &'a Finding,
    pub(super) wire: &'a Wire,
    pub(super) retries: Retries,
    pub(super) now_ns: u64,
}

impl Try<'_> {
    /// A wide jitter makes many edges late too, but never by the difference between two bits.
    fn is_storm(&self) -> bool {
        self.wire.is_in_storm() && self.finding.timing.jitter < LATE
    }

    /// There, one frame in fifteen has a late fall that passes for a prompt one.
    fn is_storm_of_falls(&self) -> bool {
        self.is_storm() && !self.finding.has_rises
    }
}

pub(super) struct Acceptor {
    /// The latest accepted frame, and when it came.
    accepted: Option<(Candidate, u64)>,
    /// Likewise, the frames of the latest refused try since then, or else the accepted frame before.
    /// That one keeps a wrong frame from settling the next doubt.
    previous: (Candidates, u64),
    /// That refused try's [`Finding::doubtful_bits`].
    doubtful_bits: u64,
    /// The [`Finding::bad_frame`] of each try since the accepted frame, latest first.
    bad_frames: [Option<u64>; MEMORY as usize / 2],
    /// The share of tries in which no valid frame tied.
    bad_tries: Average<MEMORY>,
    /// The share of frames without a rival that were not confirmed either.
    jumps: Average<MEMORY>,
}

impl Default for Acceptor {
    fn default() -> Self {
        Self {
            accepted: None,
            previous: Default::default(),
            doubtful_bits: 0,
            bad_frames: Default::default(),
            bad_tries: Average::settled_at(0),
            jumps: Average::settled_at(50),
        }
    }
}

impl Acceptor {
    pub(super) fn has_accepted(&self) -> bool {
        self.accepted.is_some()
    }

    /// One late edge is no load, but it is all that a new driver may see of one.
    pub(super) fn is_quiet(&self, wire: &Wire) -> bool {
        wire.recent_damage <= u8::from(self.has_accepted())
    }

    fn was_lately_bad(&self) -> bool {
        self.bad_tries.percent() >= LATELY
    }

    fn is_often_bad(&self) -> bool {
        self.bad_tries.percent() > OFTEN
    }

    /// A flipped bit is a rival only if it gives values nearer to the latest. After a bad try, it
    /// is one anyway.
    pub(super) fn suspicion(&self) -> Suspicion<'_> {
        let cost = if self.was_lately_bad() { FAULT } else { MARGIN + FAULT / 6 };
        let flip = self.accepted.map(|(latest, _)| (latest.reading, cost));
        Suspicion { bad_frames: &self.bad_frames, flip }
    }

    /// Takes in a try, and returns its frame if that is accepted.
    pub(super) fn judge(&mut self, this: Try<'_>) -> Option<Frame> {
        let Try { finding, now_ns, .. } = this;
        let margins = self.margins(this);
        let unrivalled = finding.candidates.winner(margins, &|_| 0);
        // Where a retry could settle it, even a distant rival is one too many.
        let is_sole = this.retries == Retries::Forbidden || finding.candidates.iter().count() == 1;
        let alone = unrivalled.filter(|it| is_sole || self.is_confirmed(it));
        let winner = alone.filter(|_| self.may_stand_alone(this)).or_else(|| {
            let nearest = finding.candidates.winner(margins, &|it| self.distance(it, now_ns));
            nearest.filter(|it| self.is_confirmed(it))
        });
        let accepted = winner.filter(|it| self.is_trustworthy(this, it));

        if let Some(unrivalled) = unrivalled.filter(|_| self.recent(now_ns).next().is_some()) {
            self.jumps.add(!self.is_confirmed(unrivalled));
        }
        self.remember(this, accepted);
        accepted.map(|it| it.frame)
    }

    /// Less will do where no further try can settle a doubt. In a last retry, that goes only for
    /// rivals that are close, since the sensor flickers by as much.
    fn margins(&self, this: Try<'_>) -> Margins {
        match this.retries {
            _ if this.is_storm_of_falls() => Margins { close: HORIZON, far: MARGIN },
            Retries::Forbidden => Margins { close: TIE, far: TIE },
            Retries::UsedUp if self.has_accepted() && !self.was_lately_bad() => {
                Margins { close: TIE, far: MARGIN }
            }
            _ => Margins { close: MARGIN, far: MARGIN },
        }
    }

    /// Whether a frame without rivals needs no confirmation.
    fn may_stand_alone(&self, this: Try<'_>) -> bool {
        let Try { finding, retries, now_ns, .. } = this;
        if self.is_plain(this) {
            true
        } else if self.recent(now_ns).next().is_some() {
            // The air moves too fast for two tries to agree.
            self.jumps.percent() > if retries == Retries::Forbidden { OFTEN } else { MOSTLY }
        } else {
            // A late fall can pass for a prompt one, but its rise then gives it away.
            let has_rises = finding.has_rises && finding.levels == Levels::Used;
            retries == Retries::Forbidden
                || (has_rises && finding.best.flaws.damage() < MUCH_DAMAGE)
        }
    }

    /// Whether nothing hints at a load, a bad wire or a slow machine.
    fn is_plain(&self, Try { finding, wire, .. }: Try<'_>) -> bool {
        let is_steady = self.has_accepted() || finding.timing.jitter < JITTERS.start() * 3 / 2;
        let is_sound = wire.is_sound() && finding.best.flaws.rings == 0;
        self.is_quiet(wire) && is_steady && is_sound && finding.levels != Levels::Ignored
    }

    /// Not if the same fault could mislead try after try.
    fn is_trustworthy(&self, this: Try<'_>, winner: &Candidate) -> bool {
        let finding = this.finding;
        // Late edges can mend a frame that the sensor itself sent wrong.
        let may_repeat = finding.repeat_cost < if self.is_often_bad() { MARGIN } else { TIE };
        let is_flawless = self.is_plain(this) && finding.best.is_flawless();
        let is_broken = self.bad_tries.percent() > MOSTLY * 2 / 3 && !is_flawless;
        let is_exact = || self.earlier().any(|(it, _)| it.ties() && it.frame == winner.frame);
        !may_repeat
            && !is_broken
            && (!self.needs_exact_match(this) || is_exact())
            && (self.has_accepted() || self.can_be_first(this))
    }

    /// Whether so many close values fit that only the very same frame can confirm one.
    fn needs_exact_match(&self, this: Try<'_>) -> bool {
        let (Finding { best, levels, .. }, may_retry) =
            (this.finding, this.retries != Retries::Forbidden);
        let faults = (best.cost - i32::from(best.flaws.rings) * RING) / FAULT;
        let has_many_faults = faults >= MANY_FAULTS.into() && best.flaws.damage() > MANY_FAULTS;
        (this.is_storm() && *levels == Levels::Missing)
            || (may_retry && this.is_storm_of_falls() && self.jumps.percent() > MOSTLY)
            || (may_retry && has_many_faults && !self.has_accepted())
    }

    /// A first frame has only another doubtful one to confirm it.
    fn can_be_first(&self, Try { finding, wire, .. }: Try<'_>) -> bool {
        let has_same_doubt = self.doubtful_bits & finding.doubtful_bits != 0;
        !has_same_doubt && !may_hide_ones(finding, wire)
    }

    fn remember(
        &mut self,
        Try { finding, wire, now_ns, .. }: Try<'_>,
        accepted: Option<&Candidate>,
    ) {
        self.bad_tries.add(!finding.candidates.has_tie());
        if let Some(&accepted) = accepted {
            let before = self.accepted.replace((Candidate { cost: 0, ..accepted }, now_ns));
            (self.previous, self.bad_frames) = Default::default();
            if let Some((before, then_ns)) = before {
                self.previous.0.add(before);
                self.previous.1 = then_ns;
            }
            return;
        }
        self.bad_frames.copy_within(..MEMORY as usize / 2 - 1, 1);
        self.bad_frames[0] = finding.bad_frame.map(|(bits, _)| bits);
        if finding.candidates.has_tie() && (self.has_accepted() || !may_hide_ones(finding, wire)) {
            self.previous = (finding.candidates.clone(), now_ns);
            self.doubtful_bits = finding.doubtful_bits;
        } else if self.is_often_bad() {
            // Among many bad tries, two that agree are no more than a coincidence.
            self.previous = Default::default();
        }
    }

    /// The frames of earlier tries, and when they came.
    fn earlier(&self) -> impl Iterator<Item = (&Candidate, u64)> {
        let previous = self.previous.0.iter().map(|it| (it, self.previous.1));
        previous.chain(self.accepted.iter().map(|(it, then_ns)| (it, *then_ns)))
    }

    fn recent(&self, now_ns: u64) -> impl Iterator<Item = &Candidate> {
        self.earlier()
            .filter(move |(_, then_ns)| now_ns.abs_diff(*then_ns) < RECENT_NS)
            .map(|(it, _)| it)
    }

    fn is_confirmed(&self, frame: &Candidate) -> bool {
        self.earlier().any(|(it, _)| it.ties() && it.reading.is_close_to(frame.reading))
    }

    /// What it costs to get to `frame` from a recent one. A step of the sensor's accuracy is a fault.
    fn distance(&self, frame: &Candidate, now_ns: u64) -> i32 {
        let from = |recent: &Candidate| {
            let steps = recent.reading.steps_to(frame.reading).into_iter().zip(ACCURACY);
            let costs =
                steps.map(|(step, accuracy)| i32::from(step) * FAULT / i32::from(accuracy.max(1)));
            recent.cost + costs.sum::<i32>()
        };
        self.recent(now_ns).map(from).fold(HORIZON, i32::min)
    }
}

/// A ringing rise that is served later than a one's high is long hides the fall after it. The rises
/// then spell a frame of their own, mostly the true one halved.
fn may_hide_ones(finding: &Finding, wire: &Wire) -> bool {
    let shows_rises = finding.has_rises || finding.best.flaws.has_spares() || !wire.is_sound();
    shows_rises && !finding.is_prompt
}
