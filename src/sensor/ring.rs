// SPDX-License-Identifier: GPL-2.0

//! The interrupt handler, and the ring that it fills with the times and levels of edges.

use crate::{
    protocol::capture::{Level, CAPACITY},
    sys::{irq::Handler, time, wakeup::Wakeup},
};
use core::{
    ops::ControlFlow,
    sync::atomic::{AtomicU32, AtomicUsize, Ordering},
};

/// A power of two, so that a position that wraps stays at the right slot.
const SLOTS: usize = CAPACITY.next_power_of_two();

/// A lock-free ring for one producer, the handler, and one consumer, the worker.
/// Positions count up for ever, and wrap.
pub(crate) struct EdgeRing {
    /// The low half of the clock, which wraps after four seconds. A reply takes milliseconds.
    /// Bit 0 holds the line's level instead.
    stamps: [AtomicU32; SLOTS],
    head: AtomicUsize,
    tail: AtomicUsize,
    /// `wakeup` is signalled when `head` reaches this.
    wake_at: AtomicUsize,
    pub(crate) wakeup: Wakeup,
}

impl EdgeRing {
    pub(crate) fn new() -> Self {
        Self {
            stamps: [const { AtomicU32::new(0) }; SLOTS],
            head: AtomicUsize::new(0),
            tail: AtomicUsize::new(0),
            wake_at: AtomicUsize::new(0),
            wakeup: Wakeup::new(),
        }
    }

    /// Forgets every edge. Nothing else makes room, so a chattering line soon fills the ring.
    pub(crate) fn clear(&self) {
        self.tail.store(self.head.load(Ordering::Relaxed), Ordering::Release);
        self.wakeup.take();
    }

    /// Has `wakeup` signalled after `edges` more.
    pub(crate) fn wake_after(&self, edges: usize) {
        let head = self.head.load(Ordering::Relaxed);
        self.wake_at.store(head.wrapping_add(edges), Ordering::Relaxed);
    }

    /// `Break` once the ring is full.
    pub(crate) fn push(&self, time_ns: u32, is_high: bool) -> ControlFlow<()> {
        let mut head = self.head.load(Ordering::Relaxed);
        if !self.is_full() {
            self.slot(head).store((time_ns & !1) | u32::from(is_high), Ordering::Relaxed);
            head = head.wrapping_add(1);
            self.head.store(head, Ordering::Release);
        }
        if self.is_full() {
            self.wakeup.signal();
            return ControlFlow::Break(());
        }
        if head == self.wake_at.load(Ordering::Relaxed) {
            self.wakeup.signal();
        }
        ControlFlow::Continue(())
    }

    pub(crate) fn is_full(&self) -> bool {
        self.len() >= CAPACITY
    }

    /// The edges from `origin_ns` on, counted from there.
    pub(crate) fn since(&self, origin_ns: u32) -> impl Iterator<Item = (u32, Level)> + '_ {
        let tail = self.tail.load(Ordering::Relaxed);
        (0..self.len())
            .map(move |index| self.slot(tail.wrapping_add(index)).load(Ordering::Relaxed))
            .map(move |stamp| {
                (
                    (stamp & !1).wrapping_sub(origin_ns & !1),
                    if stamp & 1 == 0 { Level::Low } else { Level::High },
                )
            })
            .filter(|&(elapsed, _)| i32::try_from(elapsed).is_ok())
    }

    fn len(&self) -> usize {
        self.head.load(Ordering::Acquire).wrapping_sub(self.tail.load(Ordering::Acquire))
    }

    fn slot(&self, position: usize) -> &AtomicU32 {
        &self.stamps[position % SLOTS]
    }
}

impl Handler for EdgeRing {
    fn edge(&self, is_high: impl FnOnce() -> bool) -> ControlFlow<()> {
        // The time comes first, since reading the line can take a microsecond or two.
        self.push(time::now() as u32, is_high())
    }
}
