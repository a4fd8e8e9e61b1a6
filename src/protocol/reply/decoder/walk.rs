// SPDX-License-Identifier: GPL-2.0

//! Lists the frames in a lattice, by walking it depth first from its last edge to its first.

use super::super::{capture::FRAME_EDGES, frame::Frame};
use super::{
    budget::Budget,
    candidates::Candidates,
    path::bit_mask,
    search::Search,
    units::{Cost, BIT},
};

/// How far behind the best frame a rival can be and still matter.
const DEPTH: Cost = 17 * BIT;

/// The edge that ends the first bit of byte 1.
const SECOND_BYTE_EDGE: usize = 10;

#[derive(Clone, Copy, Default)]
struct Position {
    node: u8,
    next_link: u8,
    /// The cost of the best whole explanation that passes through here and the later positions.
    cost: Cost,
}

/// The frames that `price` accepts, at the cost that it adds. `None` when there are too many
/// explanations to look at, or no frame costs less than `limit`.
pub(super) fn candidates(
    search: &Search<'_>,
    limit: Cost,
    price: impl Fn(Frame) -> Option<Cost>,
    budget: &mut Budget,
) -> Option<Candidates> {
    // A first, shallow walk finds the best frame, which says how deep the second has to look.
    let mut found = Candidates::new(limit);
    walk(search, &price, &mut found, budget)?;
    let mut found = Candidates::new(found.best_cost().filter(|&best| best < limit)? + DEPTH);
    walk(search, &price, &mut found, budget)?;
    Some(found)
}

fn walk(
    search: &Search<'_>,
    price: &impl Fn(Frame) -> Option<Cost>,
    found: &mut Candidates,
    budget: &mut Budget,
) -> Option<()> {
    let mut positions = [Position::default(); FRAME_EDGES];
    let mut bits = 0;
    for (node, cost) in search.endings() {
        let mut edge = FRAME_EDGES - 1;
        *positions.get_mut(edge)? = Position { node, next_link: 0, cost };

        while let (Some(position), Some(layer)) = (positions.get_mut(edge), search.layers.get(edge))
        {
            let node = layer.nodes().get(usize::from(position.node))?;
            let link = node.links().get(usize::from(position.next_link));
            let step = link.map(|link| (link, position.cost + link.cost - node.cost()));
            let Some((link, cost)) = step.filter(|&(_, cost)| cost < found.floor()) else {
                edge += 1;
                continue;
            };
            budget.spend(Budget::LINK)?;
            position.next_link += 1;
            bits = if link.one { bits | bit_mask(edge) } else { bits & !bit_mask(edge) };

            // With four bytes known, the checksum says what the first has to be. Few get further.
            if edge == SECOND_BYTE_EDGE
                && price(Frame::from_bits(bits).with_fitting_first_byte()).is_none()
            {
                continue;
            }
            // The first two edges end no bit, so the ways to them do not matter.
            if edge > 2 {
                edge -= 1;
                *positions.get_mut(edge)? = Position { node: link.from, next_link: 0, cost };
            } else if let Some(price) = price(Frame::from_bits(bits)) {
                found.add(Frame::from_bits(bits), cost + price);
            }
        }
    }
    Some(())
}
