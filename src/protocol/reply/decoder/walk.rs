// SPDX-License-Identifier: GPL-2.0

//! Lists the frames in a lattice, by walking it depth first from its last edge to its first.

use super::super::{capture::FRAME_EDGES, frame::Frame};
use super::{
    budget::Budget,
    candidates::{Candidate, Candidates, Standard},
    path::bit_mask,
    prices::Prices,
    search::Search,
    units::{Cost, BIT},
};

/// How far behind the best frame a rival can be and still matter: a little beyond the odds of
/// [`Standard::Certain`], and beyond any lesser odds.
const FAR_DEPTH: Cost = 17 * BIT;
const DEPTH: Cost = 13 * BIT;

/// The price of a reading that is a few tenths from the last.
const USUAL_PRICE: Cost = 7 * BIT;

/// The edges that end the first bits of bytes 1 and 2.
const SECOND_BYTE_EDGE: usize = 10;
const TEMPERATURE_EDGE: usize = 18;

#[derive(Clone, Copy, Default)]
struct Position {
    node: u8,
    next_link: u8,
    /// The cost of the best whole explanation that passes through here and the later positions.
    cost: Cost,
}

/// The cheapest frames. `None` if none is found that fits at less than `limit`.
pub(super) fn candidates(
    search: &Search<'_>,
    limit: Cost,
    standard: Standard,
    prices: &Prices,
    budget: &mut Budget,
) -> Option<Candidates> {
    // A first, shallow walk finds the best frame, which says how deep the second has to look.
    let mut found = Candidates::new(Cost::MAX / 2);
    walk(search, limit, prices, &mut found, budget)?;
    let best = *found.best()?;
    let depth = if matches!(standard, Standard::Certain) { FAR_DEPTH } else { DEPTH };
    found.lower_floor(best.cost() + depth);
    // What the prices decide already, the fit need not. A far rival may start behind the best,
    // and a close one starts ahead by as much as the best is unusual.
    let far = depth - (prices.forecast.far_from(best.frame.values(None)?) - best.surprise);
    let close = DEPTH + (best.surprise - USUAL_PRICE).max(0);
    let needed = far.max(close).min(depth);
    if walk(search, best.fit + needed, prices, &mut found, budget).is_none() {
        found.lower_floor(best.surprise + limit);
    }
    // A frame that fits this poorly may cast doubt on the others, but its values cannot win for it.
    if let Some(best) = found.best().filter(|best| best.fit >= limit) {
        found.lower_floor(best.cost());
    }
    Some(found.with_head_start((prices.forecast.elsewhere() - best.surprise).max(0)))
}

fn walk(
    search: &Search<'_>,
    limit: Cost,
    prices: &Prices,
    found: &mut Candidates,
    budget: &mut Budget,
) -> Option<()> {
    let mut positions = [Position::default(); FRAME_EDGES];
    let mut tail = Tail::default();
    for (node, cost) in search.endings() {
        let mut edge = FRAME_EDGES - 1;
        *positions.get_mut(edge)? = Position { node, next_link: 0, cost };

        while let (Some(position), Some(layer)) = (positions.get_mut(edge), search.layers.get(edge))
        {
            let node = layer.node(position.node)?;
            let link = node.links().get(usize::from(position.next_link));
            let step = link.map(|link| (link, position.cost + link.cost - node.cost()));
            let Some((link, cost)) = step.filter(|&(_, cost)| cost < limit.min(found.floor()))
            else {
                edge += 1;
                continue;
            };
            budget.spend(Budget::LINK)?;
            position.next_link += 1;
            if !tail.extend(edge, link.one, found.floor() - cost, prices, budget)? {
                continue;
            }
            // The first two edges end no bit.
            if edge > 2 {
                edge -= 1;
                *positions.get_mut(edge)? = Position { node: link.from, next_link: 0, cost };
            } else if search.may_be_shifted(search.layers[1].node(link.from)?.time) {
                found.lower_floor(cost + tail.price);
            } else {
                found.add(Candidate { frame: tail.frame, fit: cost, surprise: tail.price });
            }
        }
    }
    Some(())
}

/// The bits from some edge to the end of the frame, and what they say of the whole.
#[derive(Default)]
struct Tail {
    bits: u64,
    /// From [`SECOND_BYTE_EDGE`] back: the only frame that ends so, and its price.
    frame: Frame,
    price: Cost,
}

impl Tail {
    /// Sets the bit that ends in `edge`. Says whether a frame can end so at less than `max_price`.
    fn extend(
        &mut self,
        edge: usize,
        one: bool,
        max_price: Cost,
        prices: &Prices,
        budget: &mut Budget,
    ) -> Option<bool> {
        self.bits = if one { self.bits | bit_mask(edge) } else { self.bits & !bit_mask(edge) };
        Some(match edge {
            TEMPERATURE_EDGE => {
                budget.spend(Budget::FRAME)?;
                prices.of_temperature(Frame::from_bits(self.bits)).is_some_and(|it| it < max_price)
            }
            // With four bytes known, the checksum says what the first has to be.
            SECOND_BYTE_EDGE => {
                budget.spend(Budget::FRAME)?;
                self.frame = Frame::from_bits(self.bits).with_fitting_first_byte();
                self.price = prices.of(self.frame).unwrap_or(Cost::MAX);
                self.price < max_price
            }
            ..SECOND_BYTE_EDGE => (self.bits ^ self.frame.bits()) & bit_mask(edge) == 0,
            _ => true,
        })
    }
}
