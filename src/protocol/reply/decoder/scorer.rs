// SPDX-License-Identifier: GPL-2.0

//! The ways in which the edges of one bit can have shown up among the timestamps, and their costs.

use super::super::capture::{Capture, Trigger, CAPACITY, FRAME_EDGES, TRAILER_EDGES};
use super::{
    budget::Budget,
    cable::{Rises, Toll},
    clock::{Clock, Step},
    knowledge::Knowledge,
    latency::Tariff,
    lattice::{Fate, Layer, Link, Node},
    path::opens_byte,
    start::{self, Start},
    tuning::{
        AFTERMATH, CLOSING_WANDER, LATE, LEAST_REACH, ODD_START, QUIET_JITTER, SLIP, SLIPS,
        SOONEST_RING, TAIL,
    },
    units::{divide, one_in, ticks, us, Cost, Estimate, Ticks, NEVER},
};
use core::{cell::Cell, ops::Range};

/// One explanation, up to some edge.
#[derive(Clone, Copy)]
struct Sighting {
    cost: Cost,
    /// How many timestamps it has used up.
    used: u8,
    /// When the edge was, and what became of it.
    time: Estimate,
    fate: Fate,
}

impl Sighting {
    fn of(node: &Node) -> Self {
        Self { cost: node.cost(), used: node.used, time: node.time, fate: node.best_link().fall }
    }
}

/// How an explanation that reaches a node of the last layer ends.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    pub(super) cost: Cost,
    pub(super) node: u8,
    /// The timestamps after the frame's last rise.
    pub(super) left_over: u8,
    /// Whether there is a timestamp where a further bit would end, after the trailer if there is one.
    pub(super) has_spare_bit: bool,
}

impl Ending {
    pub(super) const NONE: Self = Self { cost: NEVER, node: 0, left_over: 0, has_spare_bit: false };
}

/// The latest of the `used` timestamps.
pub(super) fn last_stamp(capture: &Capture, used: u8) -> Option<Ticks> {
    capture.edges_ns().get(usize::from(used.checked_sub(1)?)).copied().map(ticks)
}

pub(super) struct Scorer<'a> {
    capture: &'a Capture,
    start: &'a Start,
    tariff: Tariff,
    rises: Rises,
    pub(super) stray: Cost,
    /// Not on a bad wire, where each ringing rise would pass for a fall that came early.
    may_slip: bool,
    /// The instructions since the last [`Self::extend`] returned.
    spent: Cell<u32>,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(capture: &'a Capture, known: &'a Knowledge) -> Self {
        let (tariff, rises) =
            (known.latency.tariff(capture), known.cable.rises(capture.trigger(), known.is_proven));
        Self {
            capture,
            start: &known.start,
            rises,
            stray: tariff.flat(known.cable.stray()),
            may_slip: !known.cable.is_bad(),
            tariff,
            spent: Cell::new(0),
        }
    }

    /// The cost of so many timestamps in `span`, if their gaps are spread evenly from none.
    pub(super) fn as_noise(&self, stamps: i32, span: Ticks) -> Cost {
        stamps * self.tariff.flat(one_in(divide(2 * span, stamps)) - one_in(us(1)))
    }

    /// Offers `layer` each way in which fall number `fall`, and the rise before it, can follow a
    /// node. Returns what that took of the budget.
    pub(super) fn extend(
        &self,
        fall: usize,
        (from, node, clock): (u8, &Node, &Clock),
        layer: &mut Layer,
    ) -> u32 {
        let step = |one| Step { one, opens_byte: opens_byte(fall) };
        let (toll, before) = (self.rises.toll(node.rises), Sighting::of(node));
        let limit = layer.limit();
        let mut go_on = |rise: Sighting| {
            if rise.cost >= layer.limit() {
                return;
            }
            self.spend(Budget::BRANCH);
            let (mut clock, [hidden, shown]) = (*clock, node.rises);
            let is_stamped = rise.fate == Fate::Stamped;
            let rises =
                [hidden + u8::from(rise.fate == Fate::Hidden), shown + u8::from(is_stamped)];
            if fall >= 2 && is_stamped {
                self.spend(Budget::RISE);
                clock.follow(step(None), rise.time);
                // The ringing of a slow rise can pass for the fall of a zero. The fall after it
                // then looks like ringing, but comes too soon.
                if self.capture.trigger() == Trigger::Falling && clock.stretch().mean < SOONEST_RING
                {
                    return;
                }
            }
            for one in [false, true] {
                let limit = layer.limit();
                let offer = &mut |Sighting { cost, used, time, fate }| {
                    let (used_by_rise, rise) = (rise.used, rise.fate);
                    let link = Link { cost, from, one, rise, used_by_rise, fall: fate };
                    layer.offer(Node::new(time, used, rises, link), &clock);
                };
                if fall < 2 {
                    return self.explain_start(fall, node.time.mean, rise, limit, offer);
                }
                self.explain(clock.expect(step(Some(one))), Toll::FALL, rise, limit, offer);
            }
        };
        if toll.shown == NEVER {
            go_on(Sighting { fate: Fate::Hidden, ..before });
        } else if fall < 2 {
            let due = self.start.expect_rise(fall, self.capture);
            self.explain(due, toll, before, limit, &mut go_on);
        } else {
            self.spend(Budget::BRANCH);
            self.explain(clock.expect(step(None)), toll, before, limit, &mut go_on);
        }
        Budget::NODE + self.spent.take()
    }

    fn spend(&self, instructions: u32) {
        self.spent.set(self.spent.get() + instructions);
    }

    /// Fall 0 or 1 came when it was due, or else simply shortly before the next timestamp.
    fn explain_start(
        &self,
        fall: usize,
        after: Ticks,
        rise: Sighting,
        limit: Cost,
        take: &mut dyn FnMut(Sighting),
    ) {
        let due = self.start.expect(fall, self.capture);
        if fall == 0 || start::could_take(fall, due.mean - after) {
            self.explain(due, Toll::FALL, rise, limit, take);
        }
        let (used, cost) = (rise.used + 1, rise.cost + self.tariff.flat(ODD_START));
        if let Some(stamp) =
            last_stamp(self.capture, used).filter(|it| start::could_take(fall, it - after))
        {
            take(Sighting {
                cost,
                used,
                time: Estimate::new(stamp - us(6), us(10)),
                fate: Fate::Slipped,
            });
        }
    }

    /// Gives `take` each way in which an edge that is `due` can have shown up, at less than `limit`.
    fn explain(
        &self,
        due: Estimate,
        mut toll: Toll,
        before: Sighting,
        limit: Cost,
        take: &mut dyn FnMut(Sighting),
    ) {
        let Sighting { mut cost, mut used, .. } = before;
        let mut take = |cost, used, time, fate| {
            if cost < limit {
                take(Sighting { cost, used, time, fate });
            }
        };
        let leeway = due.deviation();
        // A timestamp is no rise if that costs more than a stray beside a hidden one.
        let as_stray = toll.hidden + self.stray - toll.shown;
        let is_fall = toll.hidden == NEVER;
        loop {
            let gap = last_stamp(self.capture, used).map(|stamp| due.mean - stamp);
            // The line latches one edge, so one from before the latest timestamp has none of its own.
            let is_past = gap.is_some_and(|gap| gap + 2 * leeway + us(4) < 0);
            let next = last_stamp(self.capture, used + 1).filter(|_| !is_past);
            // A fall that merged would leave a prompt timestamp to be a stray, which is never better.
            if !is_fall || next.is_none_or(|stamp| stamp > due.mean + LATE) {
                let follows_rise = is_fall && before.fate == Fate::Stamped && used == before.used;
                let merge = gap.map_or(NEVER, |gap| self.tariff.merge(gap - leeway, follows_rise));
                let fate = if merge <= toll.hidden { Fate::Merged } else { Fate::Hidden };
                take(cost + merge.min(toll.hidden), used, due, fate);
            }
            let shown = cost + toll.shown;
            let Some(stamp) = next.filter(|_| shown < limit) else { return };
            used += 1;
            self.spend(Budget::STAMP);
            if let Some((lateness, time)) =
                self.tariff.weigh(due, stamp, as_stray.min(limit - shown))
            {
                take(shown + lateness, used, time, Fate::Stamped);
            }
            if is_fall && self.may_slip && SLIPS.contains(&(due.mean - stamp)) {
                take(
                    shown + self.tariff.flat(SLIP),
                    used,
                    Estimate::new(stamp - us(2), us(2)),
                    Fate::Slipped,
                );
            }
            // Only a timestamp from before the edge can be a stray, or it would have served both.
            (cost, toll.hidden) = (cost + self.stray, toll.hidden.max(limit - cost));
            if stamp > due.mean || cost >= limit {
                return;
            }
        }
    }

    /// After its last fall the line rises once more, and is then silent or goes on with an AM2301's
    /// zeros.
    pub(super) fn ending(&self, (index, node, clock): (u8, &Node, &Clock)) -> Ending {
        let due = |one| {
            let Estimate { mean, variance } = clock.expect(Step { one, opens_byte: false });
            Estimate { mean, variance: variance + CLOSING_WANDER }
        };
        let (toll, [zero, _]) = (self.rises.toll(node.rises), clock.lengths(false));
        let count_after = |stamps: &[u32], time: Ticks| {
            stamps.iter().filter(|&&it| (time..time + AFTERMATH).contains(&ticks(it))).count()
                as Cost
        };
        // Where a trailer ends tells a frame from one that is shifted by a bit. A last rise may follow.
        let (stamps, trailer_end) =
            (self.capture.edges_ns(), node.time.mean + zero * TRAILER_EDGES as Ticks);
        let has_trailer =
            stamps.len() == CAPACITY || count_after(stamps, trailer_end - AFTERMATH) > 2;
        let beyond = count_after(stamps, trailer_end + zero / 2);
        let overrun = (beyond * self.stray + toll.shown.min(self.stray) - self.stray).max(0);

        let trailer = if has_trailer { trailer_end - node.time.mean } else { 0 };
        let fits = |stamp, one, range: Range<Ticks>| {
            range.contains(&(ticks(stamp) - trailer - due(one).mean))
        };
        // An explanation with more strays than rises has not found out when rises come.
        let knows_rises = usize::from(node.used) <= FRAME_EDGES + 2 * usize::from(node.rises[1]);
        // A Si7021's rises can pass for falls, so its last has to be nearer than a further zero's end.
        let reach = if clock.is_si7021() { clock.high_of_zero() / 2 } else { QUIET_JITTER };
        let reach = reach.clamp(LEAST_REACH, QUIET_JITTER);
        let ends_bit = |&stamp: &u32| {
            [false, true].iter().any(|&one| fits(stamp, Some(one), -LATE..TAIL))
                && !(knows_rises && fits(stamp, None, -QUIET_JITTER..reach))
        };
        // Where a trailer ends is less sure, and only rises can pass for a bit before it.
        let has_spare_bit = (!has_trailer || node.rises[1] > 0)
            && stamps.iter().skip(node.used.into()).any(ends_bit);

        let mut best = Ending::NONE;
        self.explain(due(None), toll, Sighting::of(node), NEVER, &mut |rise| {
            let left = stamps.get(rise.used.into()..).unwrap_or_default();
            let mut take = |cost| {
                if cost < best.cost {
                    best = Ending { cost, node: index, left_over: left.len() as u8, has_spare_bit };
                }
            };
            take(rise.cost + count_after(left, node.time.mean) * self.stray);
            if has_trailer {
                self.explain(due(Some(false)), Toll::FALL, rise, NEVER, &mut |it| {
                    take(it.cost + overrun)
                });
            }
        });
        best
    }
}
