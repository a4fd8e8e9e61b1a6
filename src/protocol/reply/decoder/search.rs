// SPDX-License-Identifier: GPL-2.0

//! Fills the lattice: follows the sensor's clock through a capture, one edge at a time.

use super::super::capture::{Capture, FRAME_EDGES, TRAILER_EDGES};
use super::{
    budget::Budget,
    clock::{wander, Clock},
    lattice::{Fate, Layer, Link, Node},
    path::{bit_mask, opens_byte, Path},
    scorer::{last_stamp, Scorer, GLITCH},
    start::{self, Start},
    units::{Cost, Estimate, BIT},
    Knowledge,
};

/// How far an explanation may fall behind the best before it is dropped.
#[derive(Clone, Copy)]
pub(super) enum Beam {
    /// Enough for a clean frame.
    Greedy = 4 * BIT as isize,
    /// Enough to find the rivals of the best.
    Wide = 23 * BIT as isize,
}

/// A sensor that stops in mid-frame.
const CUT_OFF: Cost = 3 * BIT;

/// An edge of an AM2301's trailer that left no timestamp, as one in thirty does under load.
const MISSING: Cost = 5 * BIT;

/// A filled lattice.
pub(super) struct Search<'a> {
    capture: &'a Capture,
    pub(super) layers: &'a [Layer; FRAME_EDGES],
    start: Start,
    glitch: Cost,
    /// The cost of the best explanation in which the frame stopped early.
    pub(super) cut_off: Cost,
    /// The clock at the end of the best explanation.
    pub(super) clock: Clock,
}

impl<'a> Search<'a> {
    /// `None` when nothing explains the capture at a bearable cost, or within the budget.
    #[inline(never)] // Keeps its locals off the stack during a walk.
    pub(super) fn run(
        capture: &'a Capture,
        known: &Knowledge,
        beam: Beam,
        budget: &mut Budget,
        layers: &'a mut [Layer; FRAME_EDGES],
    ) -> Option<Self> {
        let tariff = known.latency.tariff();
        let scorer = Scorer { capture, tariff: &tariff, start: &known.start };
        let mut cut_off = Cost::MAX;

        let release = [Node::new(start::release(capture), 0, Link::default())];
        let (mut previous, mut limit) = (&release[..], Cost::MAX);
        let mut clocks = core::slice::from_ref(&known.clock);
        for (edge, layer) in layers.iter_mut().enumerate() {
            layer.clear(beam as Cost);
            for ((from, node), clock) in (0..).zip(previous).zip(clocks) {
                if node.cost() < limit {
                    budget.spend(Budget::NODE)?;
                    scorer.extend(edge, from, node, clock, layer);
                }
                if usize::from(node.used) == capture.edges_ns().len() {
                    cut_off = cut_off.min(node.cost() + CUT_OFF);
                }
            }
            if layer.admits(bearable(edge) + beam as Cost) {
                return None;
            }
            layer.set_clocks(edge, clocks)?;
            (previous, clocks, limit) = (layer.nodes(), layer.clocks(), layer.limit());
        }

        let glitch = tariff.flat(GLITCH);
        let mut search =
            Self { capture, layers, start: known.start, glitch, cut_off, clock: known.clock };
        let (best, _) = search.best_ending().filter(|&(_, cost)| cost < bearable(FRAME_EDGES))?;
        search.clock = *search.layers[FRAME_EDGES - 1].clocks().get(usize::from(best))?;
        search.clock.is_plausible().then_some(search)
    }

    /// The last layer's nodes, each with the cost of its best whole explanation.
    pub(super) fn endings(&self) -> impl Iterator<Item = (u8, Cost)> + '_ {
        let [.., last] = self.layers;
        (0..).zip(last.nodes()).filter(|(_, node)| last.admits(node.cost())).map(|(index, node)| {
            let left_over = self.capture.edges_ns().len().saturating_sub(node.used.into());
            // What follows the frame is a trailer if there is at least half of one.
            let due = if 2 * left_over < TRAILER_EDGES { 0 } else { TRAILER_EDGES };
            let excess = left_over as Cost - due as Cost;
            (index, node.cost() + (excess * self.glitch).max(-excess * MISSING))
        })
    }

    /// Whether bits that begin at `time` may be shifted, so that they must not be believed.
    pub(super) fn may_be_shifted(&self, time: Estimate) -> bool {
        self.start.may_shift(time.mean, self.capture)
    }

    fn best_ending(&self) -> Option<(u8, Cost)> {
        self.endings().min_by_key(|&(_, cost)| cost)
    }

    /// The best explanation and its cost, whatever its checksum.
    pub(super) fn best(&self) -> Option<(Path, Cost)> {
        let (mut index, cost) = self.best_ending()?;
        let mut path = Path {
            bits: 0,
            lateness: [None; FRAME_EDGES],
            glitches: 0,
            start: [Estimate::default(); 2],
        };
        // Going backwards, each edge's time also gains from the timestamps after it.
        let mut by_later: Option<Estimate> = None;
        let mut used = 0;
        for (edge, layer) in self.layers.iter().enumerate().rev() {
            let node = layer.node(index)?;
            let link = node.best_link();
            let time = by_later.take().map_or(node.time, |later| node.time.combined(later));
            if link.fate != Fate::Merged {
                let stamp = last_stamp(self.capture.edges_ns(), node.used)?;
                *path.lateness.get_mut(edge)? = Some(stamp - time.mean);
            }
            if edge < 2 {
                path.start[edge] = time;
            } else {
                path.bits |= u64::from(link.one) * bit_mask(edge);
                let mean = time.mean - self.clock.bit_length(link.one, opens_byte(edge));
                let variance = wander(opens_byte(edge));
                by_later = (link.fate != Fate::Slipped).then_some(Estimate { mean, variance });
            }
            used = used.max(usize::from(node.used));
            index = link.from;
        }
        path.glitches = used.saturating_sub(path.lateness.iter().flatten().count());
        path.level();
        Some((path, cost))
    }
}

/// What is known does not fit once even the best explanation of so many edges costs this much. For
/// a whole frame, that is three deviations of the cost in the benchmark's storm.
fn bearable(edges: usize) -> Cost {
    40 * BIT + edges as Cost * BIT / 2
}
