// SPDX-License-Identifier: GPL-2.0

//! What it costs to explain the timestamps by one more bit: the model of the wire and the machine.
//!
//! Each edge that sets off the interrupt should have a timestamp that is on time. A late one costs a
//! *fault*, and the edges that come while it waits share it. A spare timestamp costs a fault too,
//! unless it may be ringing. A level that the line cannot have had costs two.
//!
//! A cost stands for the logarithm of a probability: in a storm of interrupts, each fault makes an
//! explanation some 300 times less likely. The lesser costs were tuned on the tests' model.

use super::{
    capture::{Level, TRAILER_EDGES},
    frame::BITS,
    path::Path,
    stamps::{Stamp, Stamps},
    timing::{Bit, Timing, MAX_RISE_TIME},
    US,
};
use core::ops::Range;

/// A time costs as much as it is off beyond the jitter, so a fault is a time too.
pub(crate) const FAULT: i32 = 6 * US;

/// An edge that shares a late timestamp. The first to wait has paid for the hold-off.
const SHARED: i32 = FAULT / 6;

/// A spare timestamp that may be ringing, and the most for one that has hidden a zero's fall.
pub(super) const RING: i32 = FAULT * 5 / 12;

/// The first edge that a reply lacks when it stops early. Each further one costs half a fault.
const CUT_OFF: i32 = FAULT * 3 / 2;

/// No timestamp is further ahead of its edge's due time. A zero's high is nearly as long.
const EARLIEST: i32 = 28 * US;

/// A timestamp that is further off than this counts as damaged.
pub(super) const LATE: i32 = 12 * US;

/// No machine serves an edge sooner.
const MIN_LATENCY: i32 = 2 * US;

/// Clocks wander, so a path follows about so many of the latest timestamps that were on time.
pub(super) const MEMORY: i32 = 5;

/// An error within the jitter costs its size divided by this, so that the closest fit is the best.
const TIE_BREAK: i32 = 32;

/// The quickest part begins its first bit 150 us after the release, and with a fast clock after 110.
const EARLIEST_START: i32 = 100 * US;

/// A capture, and a timing to explain it by.
#[derive(Clone, Copy)]
pub(super) struct Fit<'a> {
    pub(super) stamps: Stamps<'a>,
    pub(super) timing: Timing,
}

/// An edge that should have a timestamp.
struct Edge {
    /// What it leaves the line at.
    level: Level,
    /// When its timestamp is due, at the usual latency.
    due: i32,
    /// How long before that its timestamp may come, with that level and with the other.
    earliest: i32,
    slack: i32,
    /// The most that it costs to have an early timestamp, which a rise just before can cause.
    most_if_early: i32,
    /// When the rise before it may ring.
    ringing: Range<i32>,
}

impl Edge {
    fn fall(due: i32) -> Self {
        Self {
            level: Level::Low,
            due,
            earliest: EARLIEST,
            slack: 0,
            most_if_early: i32::MAX,
            ringing: 0..0,
        }
    }

    fn comes_after(&self, stamp: Stamp) -> bool {
        self.due - stamp.time > if stamp.denies(self.level) { self.slack } else { self.earliest }
    }
}

impl Fit<'_> {
    /// The path whose first bit begins at `time`, if it can.
    pub(super) fn start(&self, time: i32) -> Option<Path> {
        if time < EARLIEST_START {
            return None;
        }
        let (fall, mut path) = (Edge::fall(time), Path { start: time, time, ..Path::default() });
        // The opening is longer than a zero, which tells it from the first bit of a shifted frame.
        let latest_opening = time - self.timing.periods()[0] - LATE;
        let (mut edges, mut is_opened) = (0_u8, false);
        for stamp in self.stamps.iter().take_while(|&stamp| fall.comes_after(stamp)) {
            let is_rise = is_opened && stamp.time >= latest_opening && !stamp.denies(Level::High);
            let is_new = !self.stamps.before(path.next).is_some_and(|it| it.duplicates(stamp));
            if is_new && is_rise && !self.stamps.has_rises() {
                path.flaws.rings += 1;
            } else if is_new && (stamp.may_be_fall() || self.stamps.has_rises()) {
                edges += 1;
            }
            is_opened |= stamp.may_be_fall() && stamp.time < latest_opening;
            path.next += 1;
        }
        // One fall comes before the first bit, between two rises.
        path.flaws.strays = edges.saturating_sub(if self.stamps.has_rises() { 3 } else { 1 });
        path.flaws.late = u8::from(!is_opened);
        // Without a level, that ringing could as well be the true start of a shifted frame.
        let ring = if self.stamps.has_levels() { RING / 2 } else { FAULT };
        path.cost = i32::from(path.flaws.damage()) * FAULT + i32::from(path.flaws.rings) * ring;
        self.add_edge(&mut path, &fall);
        Some(path)
    }

    /// `from` with one more bit, which has this `index` in the frame.
    pub(super) fn add_bit(&self, from: &Path, index: usize, is_one: bool) -> Path {
        let (bit, mut path) = (self.timing.bit(index, is_one), *from);
        let rise = self.rise_times(from, bit);
        let mut rise_error = None;
        if self.stamps.has_rises() {
            // By the time that a zero's rise is served, the line may have fallen again.
            let edge = Edge { level: Level::High, slack: self.reach(), ..Edge::fall(rise.end) };
            rise_error = self.add_edge(&mut path, &edge).map(|it| it - (path.time - from.time));
        }
        path.time += bit.period;
        let mut fall = Edge { ringing: rise.clone(), ..Edge::fall(path.time) };
        if !is_one && !self.stamps.has_rises() {
            fall.most_if_early = RING;
        } else if !is_one && rise_error.is_some() {
            (fall.earliest, fall.most_if_early) = (EARLIEST + self.reach(), 0);
        }
        if let Some((fall_error, rise_error)) = self.add_edge(&mut path, &fall).zip(rise_error) {
            path.errors.rise_time.add(rise_error - fall_error);
        }
        self.check_levels(from, &mut path, &rise, fall.due);
        if index < BITS {
            path.bits = (path.bits << 1) | u64::from(is_one);
        }
        path
    }

    /// The start and the bits of `other`, which was found with another timing.
    pub(super) fn retrace(&self, other: &Path) -> Option<Path> {
        let is_one = |index: usize| (other.bits >> (BITS - 1 - index)) & 1 == 1;
        let start = self.start(other.start)?;
        Some((0..BITS).fold(start, |path, index| self.add_bit(&path, index, is_one(index))))
    }

    /// `frame` with what follows its checksum: perhaps an AM2301's zeros, and the last low.
    pub(super) fn finish(&self, frame: &Path) -> Path {
        let plain = self.add_last_low(frame);
        if self.stamps.len() < frame.next + TRAILER_EDGES / 2 {
            return plain;
        }
        let trailer = (0..TRAILER_EDGES).fold(*frame, |path, _| self.add_bit(&path, BITS, false));
        let trailer =
            Path { flaws: frame.flaws, errors: frame.errors, ..self.add_last_low(&trailer) };
        core::cmp::min_by_key(plain, trailer, |path| path.cost)
    }

    fn add_last_low(&self, from: &Path) -> Path {
        // Without a level, a timestamp has to be on time to be taken for a fall.
        let reach = if self.stamps.has_levels() { EARLIEST } else { self.timing.jitter };
        let ends_a_bit = |stamp: Stamp| {
            self.timing.periods().iter().any(|it| (stamp.time - from.time - it).abs() < reach)
        };
        let is_followed =
            self.stamps.iter_from(from.next).any(|it| it.may_be_fall() && ends_a_bit(it));
        let mut path = Path { is_followed, ..*from };

        // Some parts cut this low short, so its rise has no time to keep.
        let rise = self.rise_times(from, self.timing.bit(BITS, false));
        let rise = rise.start - LATE..rise.end;
        path.next += usize::from(self.stamps.has_rises());
        while let Some(stamp) = self.stamps.get(path.next) {
            self.add_spare(&mut path, stamp, &rise, None);
        }
        self.check_levels(from, &mut path, &rise, 0);
        path
    }

    /// When the rise after `from` may be due. How slow the cable is shows only if rises are heard.
    fn rise_times(&self, from: &Path, bit: Bit) -> Range<i32> {
        let rise = from.time + bit.low;
        if self.stamps.has_rises() {
            rise + self.timing.rise_time..rise + self.timing.rise_time
        } else {
            rise..rise + MAX_RISE_TIME
        }
    }

    /// A timestamp that is closer to its due time than this is on time.
    fn reach(&self) -> i32 {
        self.timing.jitter + FAULT
    }

    /// Explains the timestamps up to that of `edge`. Returns its error, if it was on time.
    fn add_edge(&self, path: &mut Path, edge: &Edge) -> Option<i32> {
        let mut own = self.stamps.get(path.next);
        while let Some(stamp) = own.filter(|stamp| stamp.time < edge.due) {
            let next = self.stamps.get(path.next + 1);
            let is_closer =
                |it: Stamp| it.time - edge.due < edge.due - stamp.time && !it.denies(edge.level);
            if !edge.comes_after(stamp) && !next.is_some_and(is_closer) {
                break;
            }
            self.add_spare(path, stamp, &edge.ringing, next.filter(|&it| !edge.comes_after(it)));
            own = next;
        }
        let is_on_time = own.is_some_and(|own| (own.time - edge.due).abs() < self.reach());
        let before = if is_on_time { None } else { self.stamps.before(path.next) };
        match (own, before.filter(|&before| !edge.comes_after(before))) {
            (_, Some(shared)) => self.add_shared(path, edge, shared),
            (Some(own), _) => {
                self.add_own(path, edge, own);
                // A fall that reads high is too late to tell the time.
                if is_on_time && (own.may_be_fall() || edge.level == Level::High) {
                    return Some(follow(path, own.time - edge.due));
                }
            }
            (None, _) => {
                path.cost += if path.is_cut_off { FAULT / 2 } else { CUT_OFF };
                path.is_cut_off = true;
            }
        }
        None
    }

    fn add_own(&self, path: &mut Path, edge: &Edge, stamp: Stamp) {
        let error = stamp.time - edge.due;
        // A hold-off can make a timestamp late by any amount. Nothing makes it early.
        let most = if error > 0 { FAULT } else { edge.most_if_early };
        path.cost += (error.abs() - self.timing.jitter).max(0).min(most);
        path.flaws.late += u8::from(error.abs() > LATE);
        path.next += 1;
    }

    fn add_shared(&self, path: &mut Path, edge: &Edge, stamp: Stamp) {
        let error = stamp.time - edge.due;
        path.cost += if error > self.timing.jitter {
            SHARED
        } else {
            ((-error - self.timing.lead()) / 2).max(0).min(edge.most_if_early)
        };
        path.flaws.late += u8::from(error > LATE);
    }

    /// Passes over the next timestamp, which none of the sensor's edges has caused. That is free if
    /// it duplicates the one before it, or the `own` timestamp of the edge after it.
    fn add_spare(&self, path: &mut Path, stamp: Stamp, rise: &Range<i32>, own: Option<Stamp>) {
        let neighbours = [self.stamps.before(path.next), own];
        path.next += 1;
        if neighbours.into_iter().flatten().any(|other| other.duplicates(stamp)) {
            return;
        }
        let ringing = rise.start - self.timing.jitter..rise.end + self.timing.jitter;
        let is_ring = !self.stamps.has_rises() && ringing.contains(&stamp.time);
        *if is_ring { &mut path.flaws.rings } else { &mut path.flaws.strays } += 1;
        path.cost += match stamp.level {
            Some(Level::High) if !self.stamps.has_rises() => RING / 2,
            None if is_ring => RING,
            _ => FAULT,
        };
    }

    /// Charges for the levels that were read between the fall of `from` and the one due at `end`.
    /// An edge comes before it is due, so a level can be that of the next one, within the latency.
    fn check_levels(&self, from: &Path, to: &mut Path, rise: &Range<i32>, end: i32) {
        let first = from.next.saturating_sub(usize::from(!from.is_cut_off));
        for stamp in (first..to.next).filter_map(|index| self.stamps.get(index)) {
            // The latency that would explain it, or else by how much the rise would have to be late.
            let (latency, delay) = match stamp.level {
                Some(Level::High) => (rise.start - stamp.time, i32::MAX),
                Some(Level::Low) => (end - stamp.time, stamp.time - rise.end + MIN_LATENCY),
                None => return,
            };
            to.cost += (latency - self.timing.lead()).min(delay).clamp(0, 2 * FAULT);
            if latency <= delay {
                to.errors.latency = to.errors.latency.max(latency);
            }
        }
    }
}

/// Moves `path` towards a timestamp that was on time, and returns its `error`.
fn follow(path: &mut Path, error: i32) -> i32 {
    path.errors.sizes.add(error.abs());
    path.cost += error.abs() / TIE_BREAK;
    let step = error / (path.errors.sizes.count + 1).clamp(1, MEMORY);
    path.time += step;
    if path.errors.sizes.count > MEMORY {
        path.errors.drift += step;
    }
    error
}
