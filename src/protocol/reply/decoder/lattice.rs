// SPDX-License-Identifier: GPL-2.0

//! Every way to lay 40 bits over a capture. Paths that reach a fall at the same time share a node,
//! as in the Viterbi algorithm.

use super::{
    capture::FRAME_EDGES,
    fit::{Fit, FAULT},
    frame::BITS,
    path::Path,
    US,
};

/// The most nodes that are kept for each fall.
const WIDTH: usize = 12;

/// The ways into a node that are kept: a zero, a one, and either from a neighbouring time.
const LINKS: usize = 3;

/// Times that are closer than this share a node.
const SAME_TIME: i32 = 10 * US;

/// The first bit is looked for at so many timestamps, and a few bits before each, in case those
/// were late. Every frame begins with a zero, and a DHT22's with five.
const STARTS: usize = 5;

/// The bits that one listing may visit. That bounds its time to under a millisecond.
const MAX_STEPS: usize = 8000;

/// How many paths are followed. That bounds the time that a search takes.
#[derive(Clone, Copy)]
pub(super) struct Beam {
    /// The nodes that are kept for each fall.
    width: usize,
    /// By how much a node may cost more than the cheapest for its fall.
    depth: i32,
}

impl Beam {
    /// Enough to compare timings, and to list frames.
    pub(super) const NARROW: Self = Self { width: 3, depth: FAULT * 5 / 4 };
    pub(super) const WIDE: Self = Self { width: WIDTH, depth: FAULT * 5 / 2 };
}

/// A way into a node.
#[derive(Clone, Copy)]
struct Link {
    /// That of the cheapest path that comes this way.
    cost: i32,
    is_one: bool,
    /// The node of the layer before.
    from: u8,
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// The cheapest that ends here.
    path: Path,
    links: [Option<Link>; LINKS],
}

impl Node {
    /// Adds what follows the last bit, which costs the same for every way in.
    fn finish(&mut self, fit: &Fit<'_>) {
        let end = fit.finish(&self.path);
        self.links.iter_mut().flatten().for_each(|link| link.cost += end.cost - self.path.cost);
        self.path = end;
    }
}

/// The times at which one fall may have come.
#[derive(Clone, Copy, Default)]
pub struct Layer {
    nodes: [Node; WIDTH],
    len: usize,
}

/// The memory for a search, which is too much for a stack.
pub type Workspace = [Layer; FRAME_EDGES];

impl Layer {
    fn nodes(&self) -> impl Iterator<Item = (u8, &Node)> {
        (0..).zip(self.nodes.iter().take(self.len))
    }

    /// Adds a path, unless the layer is full of cheaper ones.
    fn add(&mut self, path: &Path, from: u8, width: usize) -> Option<()> {
        let is_same = |node: &Node| (node.path.time - path.time).abs() < SAME_TIME;
        let node = match self.nodes.iter().take(self.len).position(is_same) {
            Some(index) => self.nodes.get_mut(index)?,
            None => self.make_room(path, width)?,
        };
        if path.cost < node.path.cost {
            node.path = *path;
        }
        let cost_of = |link: &Option<Link>| link.map_or(i32::MAX, |it| it.cost);
        let dearest = node.links.iter_mut().max_by_key(|link| cost_of(link))?;
        if path.cost < cost_of(dearest) {
            *dearest = Some(Link { cost: path.cost, is_one: path.bits & 1 == 1, from });
        }
        Some(())
    }

    fn make_room(&mut self, path: &Path, width: usize) -> Option<&mut Node> {
        let node = if self.len < width {
            self.len += 1;
            self.nodes.get_mut(self.len - 1)
        } else {
            self.nodes
                .iter_mut()
                .take(width)
                .max_by_key(|it| it.path.cost)
                .filter(|it| path.cost < it.path.cost)
        }?;
        *node = Node { path: *path, links: [None; LINKS] };
        Some(node)
    }
}

/// Fills the layers, and returns the cheapest path if it costs less than `limit`.
pub(super) fn fill(layers: &mut Workspace, fit: &Fit<'_>, beam: Beam, limit: i32) -> Option<Path> {
    layers.iter_mut().for_each(|layer| layer.len = 0);
    let [zero, one] = fit.timing.periods();
    for stamp in fit.stamps.iter().filter(|stamp| stamp.may_be_fall()).take(STARTS) {
        for lead in [0, zero, 2 * zero, zero + one, 3 * zero, 4 * zero, 5 * zero] {
            fit.start(stamp.time - lead).and_then(|path| layers[0].add(&path, 0, beam.width));
        }
    }
    for index in 0..BITS {
        let [before, after] = layers.get_mut(index..)?.first_chunk_mut()?;
        let least =
            before.nodes().map(|(_, node)| node.path.cost).min().filter(|&it| it < limit)?;
        let (most, mut cheapest) = (least + beam.depth, i32::MAX);
        for (from, node) in before.nodes().filter(|(_, node)| node.path.cost <= most) {
            for is_one in [false, true] {
                let path = fit.add_bit(&node.path, index, is_one);
                cheapest = cheapest.min(path.cost);
                if path.cost - cheapest <= beam.depth {
                    after.add(&path, from, beam.width);
                }
            }
        }
    }
    let last = &mut layers[BITS];
    last.nodes.iter_mut().take(last.len).for_each(|node| node.finish(fit));
    last.nodes().map(|(_, node)| node.path).min_by_key(|it| it.cost).filter(|it| it.cost < limit)
}

/// A path that is being traced from its end.
#[derive(Clone, Copy)]
struct Tail {
    bits: u64,
    /// That of its cheapest completion.
    cost: i32,
    layer: u8,
    node: u8,
}

/// Calls `visit` with the bits and the cost of each path through filled layers that costs less than
/// `limit`, and with the cheapest path that has the same end. `None` if there are too many.
#[inline(never)] // Keeps its locals off the stack while the layers are filled.
pub(super) fn list(
    layers: &Workspace,
    limit: i32,
    visit: &mut dyn FnMut(u64, i32, &Path) -> Option<()>,
) -> Option<()> {
    let mut steps = 0..MAX_STEPS;
    for (node, last) in layers[BITS].nodes().filter(|(_, last)| last.path.cost < limit) {
        let tail = Tail { bits: 0, cost: last.path.cost, layer: BITS as u8, node };
        let mut stack = [tail; (LINKS - 1) * BITS + 1];
        let mut len = 1;
        while len > 0 {
            steps.next()?;
            len -= 1;
            let tail = *stack.get(len)?;
            if tail.layer == 0 {
                visit(tail.bits, tail.cost, &last.path)?;
                continue;
            }
            let node = layers.get(usize::from(tail.layer))?.nodes.get(usize::from(tail.node))?;
            for link in node.links.iter().flatten() {
                let cost = tail.cost + link.cost - node.path.cost;
                if cost < limit {
                    let bits = tail.bits | (u64::from(link.is_one) << (BITS as u8 - tail.layer));
                    *stack.get_mut(len)? =
                        Tail { bits, cost, layer: tail.layer - 1, node: link.from };
                    len += 1;
                }
            }
        }
    }
    Some(())
}
