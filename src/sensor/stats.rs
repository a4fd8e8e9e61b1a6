// SPDX-License-Identifier: GPL-2.0

//! Counters of a sensor's tries, and traces of the latest ones.

use crate::protocol::{cause::Cause, receiver::Outcome, trace::Trace};
use kernel::prelude::{KBox, KVec, Result, GFP_KERNEL};

/// At the usual rest time, a `dht record` that is held up for 16 seconds misses none.
const KEPT_TRIES: usize = 8;

/// Names one file in `stats/`.
#[derive(Clone, Copy)]
pub(crate) enum Counter {
    Frames,
    Clean,
    Repaired,
    PowerCycles,
    Failures(Cause),
}

impl Counter {
    const OTHERS: [Self; 4] = [Self::Frames, Self::Clean, Self::Repaired, Self::PowerCycles];

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::OTHERS.into_iter().chain(Cause::ALL.map(Self::Failures))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Frames => "frames",
            Self::Clean => "clean",
            Self::Repaired => "repaired",
            Self::PowerCycles => "power_cycles",
            Self::Failures(cause) => cause.name(),
        }
    }

    fn index(self) -> usize {
        match self {
            Self::Frames => 0,
            Self::Clean => 1,
            Self::Repaired => 2,
            Self::PowerCycles => 3,
            Self::Failures(cause) => Self::OTHERS.len() + cause as usize,
        }
    }
}

pub(crate) struct Stats {
    counts: [u32; Counter::OTHERS.len() + Cause::ALL.len()],
    pub(crate) last_frame: KBox<Trace>,
    pub(crate) last_failure: KBox<Trace>,
    /// A ring: a try is at its number modulo `KEPT_TRIES`.
    tries: KVec<KBox<Trace>>,
    /// The number of the next try.
    pub(super) next_try: u32,
}

#[inline(never)] // A trace is an eighth of a 32-bit kernel's stack.
pub(super) fn new_trace() -> Result<KBox<Trace>> {
    Ok(KBox::new_uninit(GFP_KERNEL)?.write(Trace::EMPTY))
}

#[inline(never)] // A clone passes through the stack, so this has a frame of its own.
pub(super) fn copy_trace(from: &Trace, to: &mut Trace) {
    to.clone_from(from);
}

impl Stats {
    #[inline(never)] // Keeps its locals off the stack while a sensor is made.
    pub(super) fn new() -> Result<KBox<Self>> {
        let mut tries = KVec::with_capacity(KEPT_TRIES, GFP_KERNEL)?;
        for _ in 0..KEPT_TRIES {
            tries.push(new_trace()?, GFP_KERNEL)?;
        }
        let (last_frame, last_failure) = (new_trace()?, new_trace()?);
        let counts = Default::default();
        Ok(KBox::new(Self { counts, last_frame, last_failure, tries, next_try: 0 }, GFP_KERNEL)?)
    }

    /// The latest tries since the receiver was last restarted, the earliest first.
    pub(crate) fn tries(&self) -> impl Iterator<Item = &Trace> {
        let numbers = self.next_try.saturating_sub(KEPT_TRIES as u32)..self.next_try;
        numbers.filter_map(|number| Some(&**self.tries.get(number as usize % KEPT_TRIES)?))
    }

    pub(crate) fn count(&self, counter: Counter) -> u32 {
        self.counts[counter.index()]
    }

    pub(crate) fn last_error(&self) -> Option<Cause> {
        self.last_failure.outcome?.err()
    }

    pub(super) fn increment(&mut self, counter: Counter) {
        let count = &mut self.counts[counter.index()];
        *count = count.wrapping_add(1);
    }

    pub(super) fn record(&mut self, outcome: Outcome, trace: &mut Trace) {
        (trace.outcome, trace.number) = (Some(outcome), self.next_try);
        if let Some(kept) = self.tries.get_mut(self.next_try as usize % KEPT_TRIES) {
            copy_trace(trace, kept);
        }
        self.next_try = self.next_try.wrapping_add(1);
        if outcome.err().is_none_or(Cause::had_frame) {
            self.increment(Counter::Frames);
            copy_trace(trace, &mut self.last_frame);
        }
        match outcome {
            Ok(reply) if reply.repaired => self.increment(Counter::Repaired),
            Ok(_) => self.increment(Counter::Clean),
            Err(cause) => {
                self.increment(Counter::Failures(cause));
                copy_trace(trace, &mut self.last_failure);
            }
        }
    }
}
