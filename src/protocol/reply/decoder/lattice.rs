// SPDX-License-Identifier: GPL-2.0

//! Every good explanation of a capture, folded into one layer of nodes for each edge.
//!
//! A node is a belief about when the sensor made an edge, and which timestamps are used up by
//! then. Explanations that reach the same belief share a node, however their bits differ.

use super::{
    clock::Clock,
    path::opens_byte,
    units::{squared, us, Cost, Estimate, Ticks},
};

/// The nodes of a layer. With fewer, a storm crowds out the right one while the clock is loose.
const WIDTH: usize = 9;

/// The links that lead to one node.
const LINKS: usize = 3;

/// Beliefs closer than this are the same one.
const SAME_TIME: Ticks = us(6);

/// What a link says of its edge.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Fate {
    /// It came while an earlier edge was still waiting, and left no timestamp.
    #[default]
    Merged,
    Stamped,
    /// It was stamped, and came at a time that the clock did not lead to.
    Slipped,
}

/// One way of reaching a node from the layer before.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    /// The cost of the best explanation that takes this link, up to here.
    pub(super) cost: Cost,
    pub(super) from: u8,
    pub(super) one: bool,
    pub(super) fate: Fate,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// When a prompt timestamp of the edge would have been taken.
    pub(super) time: Estimate,
    /// How many timestamps are used up.
    pub(super) used: u8,
    link_count: u8,
    links: [Link; LINKS],
}

/// Whether a belief is too loose to tell a prompt timestamp from a late one.
pub(super) fn is_vague(time: Estimate) -> bool {
    time.variance > squared(us(8))
}

impl Node {
    pub(super) fn new(time: Estimate, used: u8, link: Link) -> Self {
        Self { time, used, link_count: 1, links: [link; LINKS] }
    }

    pub(super) fn best_link(&self) -> Link {
        self.links[0]
    }

    pub(super) fn cost(&self) -> Cost {
        self.best_link().cost
    }

    /// The cheapest first.
    pub(super) fn links(&self) -> &[Link] {
        self.links.get(..self.link_count.into()).unwrap_or_default()
    }

    fn agrees_with(&self, other: &Self) -> bool {
        self.used == other.used
            && (self.time.mean - other.time.mean).abs() < SAME_TIME
            && is_vague(self.time) == is_vague(other.time)
    }

    /// Takes in the link of a new node, and its belief if that is the better one.
    fn absorb(&mut self, other: &Self) {
        let mut link = other.best_link();
        if link.cost < self.cost() {
            self.time = other.time;
        }
        for (index, slot) in (0..).zip(&mut self.links) {
            if index == self.link_count {
                *slot = link;
                self.link_count += 1;
                return;
            }
            if link.cost < slot.cost {
                core::mem::swap(slot, &mut link);
            }
        }
    }
}

/// The nodes for one edge. The decoder borrows 42 of these, which is too much for a stack.
#[derive(Clone, Default)]
pub struct Layer {
    nodes: [Node; WIDTH],
    /// Each node's clock, once the layer is complete.
    clocks: [Clock; WIDTH],
    len: usize,
    /// Nodes that cost this much are turned away.
    limit: Cost,
    beam: Cost,
}

impl Layer {
    pub(super) fn nodes(&self) -> &[Node] {
        self.nodes.get(..self.len).unwrap_or_default()
    }

    pub(super) fn node(&self, index: u8) -> Option<&Node> {
        self.nodes().get(usize::from(index))
    }

    /// Empties the layer. From now on it drops what is `beam` behind its best.
    pub(super) fn clear(&mut self, beam: Cost) {
        (self.len, self.limit, self.beam) = (0, Cost::MAX, beam);
    }

    pub(super) fn admits(&self, cost: Cost) -> bool {
        cost < self.limit
    }

    /// What can be added to `cost` before it is turned away.
    pub(super) fn room(&self, cost: Cost) -> Cost {
        self.limit.saturating_sub(cost)
    }

    pub(super) fn clocks(&self) -> &[Clock] {
        &self.clocks
    }

    /// Completes the layer for edge number `edge`: each node takes a clock of the layer `before`
    /// along its best link.
    pub(super) fn set_clocks(&mut self, edge: usize, before: &[Clock]) -> Option<()> {
        let nodes = self.nodes.iter().zip(&mut self.clocks).take(self.len);
        for (node, clock) in nodes.filter(|(node, _)| node.cost() < self.limit) {
            let link = node.best_link();
            *clock = *before.get(usize::from(link.from))?;
            if edge < 2 || link.fate == Fate::Slipped {
                clock.set(node.time);
            } else {
                clock.advance(link.one, opens_byte(edge));
                clock.correct(node.time);
            }
        }
        Some(())
    }

    pub(super) fn limit(&self) -> Cost {
        self.limit
    }

    /// Adds a node with one link. A full layer keeps its cheapest.
    pub(super) fn offer(&mut self, new: Node) {
        if !self.admits(new.cost()) {
            return;
        }
        self.limit = self.limit.min(new.cost() + self.beam);
        let mut known = self.nodes.iter_mut().take(self.len);
        if let Some(node) = known.find(|node| node.agrees_with(&new)) {
            node.absorb(&new);
        } else if let Some(free) = self.nodes.get_mut(self.len) {
            *free = new;
            self.len += 1;
        } else if let Some(worst) = self.nodes.iter_mut().max_by_key(|node| node.cost()) {
            if new.cost() < worst.cost() {
                *worst = new;
            }
        }
    }
}
