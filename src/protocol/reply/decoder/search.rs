// SPDX-License-Identifier: GPL-2.0

//! Fills the lattice: follows the sensor's clock through a capture, one edge at a time.

use super::super::capture::{Capture, FRAME_EDGES};
use super::{
    budget::Budget,
    lattice::{is_vague, Fate, Layer, Link, Node},
    load::{Load, Tariff},
    path::{bit_mask, Arrival, Path, Period},
    timing::{Estimate, Timing},
    units::{divide, one_in, squared, ticks, us, Cost, Ticks, BIT},
};

/// How far an explanation may fall behind the best before it is dropped.
#[derive(Clone, Copy)]
pub(super) enum Beam {
    /// Enough to find the best one.
    Narrow = 13 * BIT as isize,
    /// Enough to find its rivals too.
    Wide = 25 * BIT as isize,
}

/// The search gives up once even the best explanation costs this much, and so much more for each
/// edge: about every third edge late.
const HOPELESS: Cost = 45 * BIT;
const HOPELESS_PER_EDGE: Cost = 2 * BIT;

/// A timestamp that no edge of the frame caused.
const GLITCH: Cost = 14 * BIT;

/// A reply that starts well outside the usual 20 to 45 us.
const ODD_START: Cost = 10 * BIT;

/// A sensor that stops in mid-frame.
const CUT_OFF: Cost = 3 * BIT;

/// An edge this soon after a timestamp may have come before its interrupt was acknowledged.
const MERGE_WINDOW: Ticks = us(14);

/// This many edges after the frame are the zero bits that an AM2301 appends.
const TRAILER_EDGES: usize = 12;

/// A prompt timestamp is within four standard deviations of where it is expected.
const GATE_VARIANCES: i32 = 16;

/// No timestamp is early. One that seems so, by over four standard deviations, shows that the
/// belief had slipped after timestamps that were a little late.
const SLIP: Cost = 13 * BIT;
const MAX_SLIP: Ticks = us(14);

/// A filled lattice.
pub(super) struct Search<'a> {
    edges_ns: &'a [u32],
    pub(super) layers: &'a [Layer; FRAME_EDGES],
    /// The cost of the best explanation in which the frame stopped early.
    pub(super) cut_off: Cost,
}

impl<'a> Search<'a> {
    /// `None` when nothing explains the capture at a bearable cost, or within the budget.
    pub(super) fn run(
        capture: &'a Capture,
        timing: &Timing,
        load: &Load,
        beam: Beam,
        budget: &mut Budget,
        layers: &'a mut [Layer; FRAME_EDGES],
    ) -> Option<Self> {
        let edges_ns = capture.edges_ns();
        let jitter = timing.jitter.max(timing.blur);
        let usual = one_in(16 * jitter) / 2;
        let scorer = Scorer { edges_ns, jitter, tariff: load.tariff(), usual };
        let mut cut_off = Cost::MAX;

        let start = start(capture);
        let mut previous = &start;
        for (edge, layer) in layers.iter_mut().enumerate() {
            layer.clear(beam as Cost);
            let periods = [false, true].map(|one| (one, timing.expect(Period::before(edge, one))));
            let periods = if edge < 2 { &periods[..1] } else { &periods };
            for (from, node) in (0..).zip(previous.nodes()) {
                if !previous.admits(node.cost()) {
                    continue;
                }
                budget.spend(Budget::NODE)?;
                if usize::from(node.used) == edges_ns.len() {
                    cut_off = cut_off.min(node.cost() + CUT_OFF);
                }
                for &(one, period) in periods {
                    let link = Link { cost: node.cost(), from, one, fate: Fate::Merged };
                    scorer.explain(node.time.plus(period), node.used, link, layer);
                }
            }
            if layer.admits(HOPELESS + edge as Cost * HOPELESS_PER_EDGE + beam as Cost) {
                return None;
            }
            previous = layer;
        }
        Some(Self { edges_ns, layers, cut_off })
    }

    /// The last layer's nodes, each with the cost of its best whole explanation.
    pub(super) fn endings(&self) -> impl Iterator<Item = (u8, Cost)> + '_ {
        let [.., last] = self.layers;
        (0..).zip(last.nodes()).map(|(index, node)| {
            let left_over = self.edges_ns.len().saturating_sub(node.used.into());
            let glitches = if left_over < TRAILER_EDGES { left_over as Cost } else { 0 };
            (index, node.cost() + glitches * GLITCH)
        })
    }

    /// The best explanation and its cost, whatever its checksum.
    pub(super) fn best(&self) -> Option<(Path, Cost)> {
        let (mut index, cost) = self.endings().min_by_key(|&(_, cost)| cost)?;
        let mut path = Path { bits: 0, arrivals: [Arrival::Merged; FRAME_EDGES], glitches: 0 };
        let mut used = 0;
        for (edge, (layer, arrival)) in self.layers.iter().zip(&mut path.arrivals).enumerate().rev()
        {
            let node = layer.nodes().get(usize::from(index))?;
            let link = node.best_link();
            let stamp = last_stamp(self.edges_ns, node.used)?;
            *arrival = match link.fate {
                Fate::OnTime => Arrival::OnTime(stamp),
                Fate::Late => Arrival::Late(stamp - node.time.mean),
                Fate::Merged => Arrival::Merged,
            };
            if link.one {
                path.bits |= bit_mask(edge);
            }
            used = used.max(usize::from(node.used));
            index = link.from;
        }
        let stamped = path.arrivals.iter().filter(|arrival| !matches!(arrival, Arrival::Merged));
        path.glitches = used.saturating_sub(stamped.count());
        Some((path, cost))
    }
}

/// When the host let go. A reply follows that closely, which ties the frame to the right edges.
fn start(capture: &Capture) -> Layer {
    let half = ticks(capture.released_by_ns()).min(us(400)) / 2;
    let mut layer = Layer::default();
    layer.clear(Beam::Wide as Cost);
    for (time, cost) in [
        (Estimate::new(half, half * 2 / 3), 0),
        (Estimate::new(half + us(80), half / 2 + us(50)), ODD_START),
    ] {
        layer.offer(Node::new(time, 0, Link { cost, ..Link::default() }));
    }
    layer
}

fn last_stamp(edges_ns: &[u32], used: u8) -> Option<Ticks> {
    edges_ns.get(usize::from(used.checked_sub(1)?)).copied().map(ticks)
}

struct Scorer<'a> {
    edges_ns: &'a [u32],
    jitter: i32,
    tariff: Tariff,
    /// The cost of an ordinary timestamp. It is taken off each, so that explanations which have
    /// used up different numbers of them can be compared.
    usual: Cost,
}

impl Scorer<'_> {
    /// Offers `layer` each way in which an edge at `time` can have shown up.
    fn explain(&self, time: Estimate, used: u8, mut link: Link, layer: &mut Layer) {
        let spread = time.variance + self.jitter;
        let is_near = |error: Ticks| squared(error) <= GATE_VARIANCES * spread;

        if let Some(stamp) = last_stamp(self.edges_ns, used) {
            if time.mean < stamp + MERGE_WINDOW && layer.admits(link.cost) {
                layer.offer(Node::new(time, used, link));
            }
            // The line latches one edge, so this one cannot have a timestamp of its own.
            if time.mean < stamp && !is_near(stamp - time.mean) {
                return;
            }
        }

        // A vague belief cannot tell a stale edge from the real one that follows it.
        let mut choices = if is_vague(time) { 2 } else { 1 };
        for (used, &stamp) in (1..=u8::MAX).zip(self.edges_ns).skip(used.into()).take(4) {
            let error = ticks(stamp) - time.mean;
            if error > -MAX_SLIP || is_near(error) {
                self.weigh(time, error, used, link, layer);
                choices -= 1;
                if choices == 0 {
                    return;
                }
            }
            link.cost += GLITCH;
            if !layer.admits(link.cost) {
                return;
            }
        }
    }

    /// Offers `layer` a timestamp `error` after `time` as prompt, as late, or as both.
    fn weigh(&self, time: Estimate, error: Ticks, used: u8, link: Link, layer: &mut Layer) {
        let spread = time.variance + self.jitter;
        let late = self.tariff.cost(error);
        let mut offer = |time, cost: Cost, fate| {
            let link = Link { cost: link.cost + cost - self.usual, fate, ..link };
            if layer.admits(link.cost) {
                layer.offer(Node::new(time, used, link));
            }
        };

        if error < 0 && !is_vague(time) && squared(error) > GATE_VARIANCES * spread {
            let slipped = Estimate { mean: time.mean + error, variance: self.jitter };
            return offer(slipped, self.usual + SLIP, Fate::OnTime);
        }
        if squared(error) <= GATE_VARIANCES * spread {
            // The normal density: 6 stands for 2 pi, and 12 for a bit over twice the log of 2.
            let prompt = one_in(6 * spread) / 2 + divide(12 * squared(error), spread);
            if is_vague(time) || error <= 0 || prompt <= late {
                offer(time.corrected(time.mean + error, self.jitter), prompt, Fate::OnTime);
                if !is_vague(time) {
                    return;
                }
            }
        }
        // Late, so the edge came before its timestamp, even where a vague belief had it after.
        let early = if error < 0 { divide(12 * squared(error), spread) } else { 0 };
        offer(Estimate { mean: time.mean + error.min(0), ..time }, late + early, Fate::Late);
    }
}
