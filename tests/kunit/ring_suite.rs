// SPDX-License-Identifier: GPL-2.0

//! The edge ring.

use crate::{
    protocol::capture::{Level, CAPACITY},
    ring::EdgeRing,
};
use kernel::prelude::*;

#[kunit_tests(dht_ring)]
mod tests {
    use super::*;

    #[test]
    fn edges_keep_their_order_as_the_ring_wraps() {
        let ring = EdgeRing::new();
        for _ in 0..5 {
            ring.clear();
            assert!((0..100).all(|edge| ring.push(2 * edge, edge % 3 == 0).is_continue()));
            let level = |edge| if edge % 3 == 0 { Level::High } else { Level::Low };
            assert!(ring.since(0).eq((0..100).map(|edge| (2 * edge, level(edge)))));
        }
    }

    #[test]
    fn a_full_ring_asks_for_masking_and_overwrites_nothing() {
        let ring = EdgeRing::new();
        let taken = (0..1000).filter(|&edge| ring.push(2 * edge, false).is_continue()).count();
        assert_eq!(taken, CAPACITY - 1);
        assert!(ring.is_full() && ring.wakeup.take());
        assert!(ring.since(0).map(|(time, _)| time / 2).eq(0..CAPACITY as u32));
    }

    #[test]
    fn earlier_edges_are_left_out_as_the_clock_wraps() {
        let ring = EdgeRing::new();
        assert!([u32::MAX - 20, u32::MAX - 5, 10]
            .into_iter()
            .all(|time| ring.push(time, true).is_continue()));
        assert!(ring.since(u32::MAX - 9).map(|(time, _)| time).eq([4, 20]));
    }

    #[test]
    fn the_worker_is_woken_at_the_edge_that_was_asked_for() {
        let ring = EdgeRing::new();
        ring.wake_after(3);
        let wakes =
            [1, 2, 3, 4].map(|time| ring.push(time, false).is_continue() && ring.wakeup.take());
        assert_eq!(wakes, [false, false, true, false]);
    }
}
