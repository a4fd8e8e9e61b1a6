// SPDX-License-Identifier: GPL-2.0

//! What became of a sensor's tries: counters, and the edges of the latest.

use crate::protocol::{capture::Capture, cause::Cause, receiver::Outcome};

/// One try, for bug reports.
#[derive(Clone, Default)]
pub(crate) struct Trace {
    /// `None` before the first try.
    pub(crate) outcome: Option<Outcome>,
    /// The longest that the start pulse can have been.
    pub(crate) pulse_us: u32,
    pub(crate) capture: Capture,
}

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

#[derive(Default)]
pub(crate) struct History {
    counts: [u32; Counter::OTHERS.len() + Cause::ALL.len()],
    pub(crate) last_frame: Trace,
    pub(crate) last_failure: Trace,
}

impl History {
    pub(crate) fn count(&self, counter: Counter) -> u32 {
        self.counts[counter.index()]
    }

    pub(crate) fn last_error(&self) -> Option<Cause> {
        self.last_failure.outcome?.err()
    }

    pub(super) fn bump(&mut self, counter: Counter) {
        let count = &mut self.counts[counter.index()];
        *count = count.wrapping_add(1);
    }

    pub(super) fn record(&mut self, outcome: Outcome, trace: &mut Trace) {
        trace.outcome = Some(outcome);
        if outcome.err().is_none_or(Cause::had_frame) {
            self.bump(Counter::Frames);
            self.last_frame.clone_from(trace);
        }
        match outcome {
            Ok(reply) if reply.repaired => self.bump(Counter::Repaired),
            Ok(_) => self.bump(Counter::Clean),
            Err(cause) => {
                self.bump(Counter::Failures(cause));
                self.last_failure.clone_from(trace);
            }
        }
    }
}
