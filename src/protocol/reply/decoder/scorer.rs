// SPDX-License-Identifier: GPL-2.0

//! The ways in which one edge can have shown up among the timestamps, and what each costs.

use super::super::capture::Capture;
use super::{
    clock::Clock,
    latency::Tariff,
    lattice::{is_vague, Fate, Layer, Link, Node},
    path::opens_byte,
    start::{self, Start},
    units::{squared, ticks, us, Cost, Estimate, Ticks, BIT},
};
use core::ops::Range;

/// The chance, in each microsecond, of a timestamp that no edge caused: one in sixty frames.
pub(super) const GLITCH: Cost = 18 * BIT;

/// The same for an edge of an odd start: one sensor in thirty, anywhere in half a millisecond.
const ODD_START: Cost = 14 * BIT;

/// The same for a timestamp that is early by so much. It shows that the latency has dropped in
/// mid-frame, as it does again and again where time is read from a coarse clock. Any
/// dearer, and a real capture sampled every 10 us fits no better than a rival with two late edges.
const SLIP: Cost = 11 * BIT;
const SLIPS: Range<Ticks> = us(4)..us(14);

/// An edge this soon after a timestamp may have come before its interrupt was acknowledged.
const MERGE_WINDOW: Ticks = us(8);

/// The latest of the `used` timestamps.
pub(super) fn last_stamp(edges_ns: &[u32], used: u8) -> Option<Ticks> {
    edges_ns.get(usize::from(used.checked_sub(1)?)).copied().map(ticks)
}

pub(super) struct Scorer<'a> {
    pub(super) capture: &'a Capture,
    pub(super) tariff: &'a Tariff,
    pub(super) start: &'a Start,
}

impl Scorer<'_> {
    /// Offers `layer` each way in which edge number `edge` can follow node number `from`.
    pub(super) fn extend(
        &self,
        edge: usize,
        from: u8,
        node: &Node,
        clock: &Clock,
        layer: &mut Layer,
    ) {
        let link = Link { cost: node.cost(), from, one: false, fate: Fate::Merged };
        if edge < 2 {
            let time = self.start.expect(edge, self.capture);
            if edge == 0 || start::could_take(edge, time.mean - node.time.mean) {
                self.explain(time, node.used, link, layer);
            }
            return self.explain_as_odd(edge, node, link, layer);
        }
        for one in [false, true] {
            let time = clock.end_of_bit(one, opens_byte(edge));
            self.explain(time, node.used, Link { one, ..link }, layer);
        }
    }

    /// Offers `layer` each way in which an edge at `time` can have shown up.
    fn explain(&self, time: Estimate, mut used: u8, mut link: Link, layer: &mut Layer) {
        if let Some(stamp) = last_stamp(self.capture.edges_ns(), used) {
            let could_be_within = |gap: Ticks| gap < 0 || squared(gap) < 4 * time.variance;
            if could_be_within(time.mean - stamp - MERGE_WINDOW) {
                layer.offer(Node::new(time, used, link));
            }
            // The line latches one edge, so this one cannot have a timestamp of its own.
            if !could_be_within(stamp - time.mean - MERGE_WINDOW) {
                return;
            }
        }

        link.fate = Fate::Stamped;
        let unused = self.capture.edges_ns().get(used.into()..).unwrap_or_default();
        for &stamp in unused {
            used += 1;
            if let Some((cost, time)) = self.tariff.weigh(time, ticks(stamp), layer.room(link.cost))
            {
                layer.offer(Node::new(time, used, Link { cost: link.cost + cost, ..link }));
            }
            if SLIPS.contains(&(time.mean - ticks(stamp))) && !is_vague(time) {
                let link =
                    Link { cost: link.cost + self.tariff.flat(SLIP), fate: Fate::Slipped, ..link };
                layer.offer(Node::new(Estimate::new(ticks(stamp) - us(2), us(2)), used, link));
            }
            // Only a timestamp from before the edge can be a glitch, or it would have served both.
            link.cost += self.tariff.flat(GLITCH);
            if (ticks(stamp) > time.mean && !is_vague(time)) || !layer.admits(link.cost) {
                return;
            }
        }
    }

    /// Offers `layer` that edge 0 or 1 simply came shortly before the next timestamp.
    fn explain_as_odd(&self, edge: usize, node: &Node, link: Link, layer: &mut Layer) {
        let stamp = self.capture.edges_ns().get(usize::from(node.used)).copied().map(ticks);
        if let Some(stamp) = stamp.filter(|stamp| start::could_take(edge, stamp - node.time.mean)) {
            let cost = link.cost + self.tariff.flat(ODD_START);
            let link = Link { cost, fate: Fate::Slipped, ..link };
            layer.offer(Node::new(Estimate::new(stamp - us(6), us(10)), node.used + 1, link));
        }
    }
}
