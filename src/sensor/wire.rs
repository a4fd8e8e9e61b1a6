// SPDX-License-Identifier: GPL-2.0

//! One exchange on a sensor's data line: the start pulse, then the edges of the reply.

use super::{ring::EdgeRing, stats::copy_trace};
use crate::{
    protocol::{
        capture::{Capture, Trigger, FRAME_EDGES, LATEST_ANSWER_NS},
        cause::Cause,
        decoder::Workspace,
        family::StartPulse,
        receiver::{Outcome, Receiver},
        trace::{Ending, Trace},
    },
    sys::{gpio::Line, irq::Irq, time},
};

/// Nearly every frame has ended this long after the release.
const USUAL_END_NS: u64 = 5_600_000;

/// A line that has no edge for this long has finished.
const SILENCE_NS: u64 = 500_000;

/// The slowest AM2301 is done 9 ms after it has begun.
const TIMEOUT_NS: u64 = LATEST_ANSWER_NS as u64 + 12_000_000;

/// How late a real-time task may wake. A pulse with less room than this ends in a busy wait.
const WAKEUP_LATENCY_US: u32 = 150;

/// How often a pulse is sent if the task keeps being held up until it is too long.
const PULSE_ATTEMPTS: usize = 3;

pub(super) type Wire = Irq<EdgeRing>;

/// Judges a capture. `None` asks for more edges.
type Judge<'a> = dyn FnMut(&Capture, Ending) -> Option<Outcome> + 'a;

/// The buffers of a try, which are too large for the stack.
pub(super) struct Scratch<'a> {
    /// Gets the exchange that was answered, or else the one with the most edges.
    pub(super) trace: &'a mut Trace,
    /// The exchange in progress.
    pub(super) current: &'a mut Trace,
    pub(super) workspace: &'a mut Workspace,
    /// Gets the time by which the first start pulse had begun.
    pub(super) pulsed_at: Option<u64>,
}

/// One try: each start pulse in turn, until something answers.
pub(super) fn measure(
    wire: &mut Wire,
    receiver: &mut Receiver,
    scratch: &mut Scratch<'_>,
) -> Outcome {
    let Scratch { trace, current, workspace, pulsed_at } = scratch;
    let has_both_edges = wire.set_both_edges(receiver.trigger() == Trigger::Both);
    current.capture.set_trigger(if has_both_edges { Trigger::Both } else { Trigger::Falling });
    for (family, pulse) in receiver.requests() {
        for _ in 0..PULSE_ATTEMPTS {
            current.asked_as = Some(family);
            let judge =
                &mut |capture: &Capture, ending| receiver.judge(family, capture, ending, workspace);
            let outcome = exchange(wire, pulse, pulsed_at, current, judge);
            let is_silent = outcome == Err(Cause::Silent);
            // A few edges after one pulse say more than none after the next.
            if !is_silent || current.capture.edges_ns().len() >= trace.capture.edges_ns().len() {
                copy_trace(current, trace);
            }
            if !is_silent {
                receiver.answered(pulse);
                return outcome;
            }
            if current.pulse_us <= pulse.max_us {
                break;
            }
        }
    }
    Err(Cause::Silent)
}

/// Sends one start pulse, and collects the reply.
fn exchange(
    wire: &mut Wire,
    pulse: StartPulse,
    pulsed_at: &mut Option<u64>,
    trace: &mut Trace,
    judge: &mut Judge<'_>,
) -> Outcome {
    wire.handler().clear();

    // The interrupt is unmasked first: that cannot race the reply then, and on a Pi 5 it may make
    // an input of the pin, which would end a pulse.
    // The pulse's own edge and any that unmasking replays are
    // stamped before the release, which tells them apart.
    wire.while_enabled(|line, ring| {
        let began_at = time::now();
        line.set(false);
        pulsed_at.get_or_insert_with(time::now);
        hold_low(pulse, began_at, ring);
        // A full ring has masked the interrupt, and has to stay full to say so.
        if !ring.is_full() {
            ring.clear();
        }
        ring.wake_after(trace.capture.trigger().stamps_for(FRAME_EDGES));
        let origin = time::now();
        line.set(true);
        let released_by = time::now();
        trace.capture.restart(elapsed_ns(origin, released_by));
        trace.pulse_us = elapsed_ns(began_at, released_by) / 1000;
        collect_reply(line, ring, origin, trace, judge)
    })
}

/// Waits out a pulse that began no earlier than `began_at`.
fn hold_low(pulse: StartPulse, began_at: u64, ring: &EdgeRing) {
    let pulled_by = time::now();
    let margin_us =
        if pulse.aim_us + WAKEUP_LATENCY_US > pulse.max_us { WAKEUP_LATENCY_US } else { 0 };
    time::sleep_us(pulse.aim_us.saturating_sub(margin_us));

    // The pulse's own edge may have interrupted us before that look at the clock.
    let stamped_at =
        ring.since(began_at as u32).last().map(|(after, _)| began_at + u64::from(after));
    let pulled_by = pulled_by.min(stamped_at.unwrap_or(u64::MAX));
    while elapsed_ns(pulled_by, time::now()) / 1000 < pulse.aim_us {
        core::hint::spin_loop();
    }
}

/// Sleeps until the reply has ended or `judge` has seen enough of it. `origin` is the end of the
/// start pulse.
fn collect_reply(
    line: &Line,
    ring: &EdgeRing,
    origin: u64,
    trace: &mut Trace,
    judge: &mut Judge<'_>,
) -> Outcome {
    let Trace { capture, ending, .. } = trace;
    let (mut deadline, latest_answer) =
        (origin + USUAL_END_NS, origin + u64::from(LATEST_ANSWER_NS));
    loop {
        ring.wakeup.wait_until(deadline);
        let now = time::now();
        let (known, is_full) = (capture.edges_ns().len(), ring.is_full());
        take_edges(ring, origin, deadline, capture);
        let has_waited = now.min(deadline) >= latest_answer;
        deadline = origin + u64::from(capture.edges_ns().last().copied().unwrap_or(0)) + SILENCE_NS;
        *ending = match now >= deadline {
            _ if is_full => Ending::Full,
            // A task that wakes late can find the line low because a late answer has begun.
            true if has_waited && line.is_low() => Ending::Low,
            true if line.is_low() => {
                deadline = deadline.max(latest_answer);
                continue;
            }
            true => Ending::Quiet,
            false if deadline >= origin + TIMEOUT_NS => Ending::Endless,
            false if known < FRAME_EDGES => Ending::Open,
            // Edges beyond a frame's own cannot make it clean, so one early look is enough.
            false => continue,
        };
        match judge(capture, *ending) {
            Some(Err(Cause::Silent)) if !has_waited => deadline = deadline.max(latest_answer),
            Some(outcome) => return outcome,
            None => {}
        }
    }
}

/// Adds the ring's new edges, up to the first silence that ends after `deadline`. A task that wakes
/// late also finds stray edges from beyond that.
fn take_edges(ring: &EdgeRing, origin: u64, mut deadline: u64, capture: &mut Capture) {
    for (after, level) in ring.since(origin as u32).skip(capture.edges_ns().len()) {
        let stamped_at = origin + u64::from(after);
        if stamped_at > deadline {
            break;
        }
        capture.push_with_level(after, Some(level));
        deadline = deadline.max(stamped_at + SILENCE_NS);
    }
}

fn elapsed_ns(from: u64, to: u64) -> u32 {
    to.saturating_sub(from).try_into().unwrap_or(u32::MAX)
}
