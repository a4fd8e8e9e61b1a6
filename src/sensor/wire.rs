// SPDX-License-Identifier: GPL-2.0

//! One exchange on a sensor's data line: the start pulse, then the edges of the reply.

use super::{history::Trace, ring::EdgeRing};
use crate::{
    protocol::{
        capture::{Capture, FRAME_EDGES},
        cause::Cause,
        decoder::Workspace,
        family::StartPulse,
        receiver::{Outcome, Receiver},
    },
    sys::{gpio::Line, irq::Irq, time},
};

/// Nearly every frame has ended this long after the release.
const USUAL_END_NS: u64 = 5_600_000;

/// A line that is quiet for this long has finished.
const QUIET_NS: u64 = 500_000;

/// The slowest AM2301 is done after 9 ms.
const GIVE_UP_NS: u64 = 12_000_000;

/// How late a real-time task may wake. A pulse with less room than this ends in a busy wait.
const WAKE_UP_US: u32 = 150;

/// How often a pulse is sent if the task keeps being held up until it is too long.
const PULSE_ATTEMPTS: usize = 3;

pub(super) type Wire = Irq<EdgeRing>;

/// One try: each family's start pulse in turn, until something answers.
pub(super) fn measure(wire: &mut Wire, receiver: &mut Receiver, trace: &mut Trace, workspace: &mut Workspace) -> Outcome {
    for family in receiver.pulses() {
        let pulse = family.start_pulse();
        for _ in 0..PULSE_ATTEMPTS {
            exchange(wire, pulse, receiver, trace)?;
            if !trace.capture.edges_ns().is_empty() {
                return receiver.hear(family, &trace.capture, workspace);
            }
            if trace.pulse_us <= pulse.max_us {
                break;
            }
        }
    }
    Err(Cause::Silent)
}

fn exchange(wire: &mut Wire, pulse: StartPulse, receiver: &Receiver, trace: &mut Trace) -> Result<(), Cause> {
    wire.handler().clear();
    wire.line().set(false);
    let pulled_at = time::now();

    // Listening starts while the line is low. That cannot race the reply, and the edges that
    // unmasking replays are stamped before the release, which tells them apart.
    wire.listen(|line, ring| {
        hold(pulse, pulled_at);
        ring.wake_after(FRAME_EDGES);
        let origin = time::now();
        line.set(true);
        trace.capture.restart(elapsed_ns(origin, time::now()));
        trace.pulse_us = elapsed_ns(pulled_at, origin) / 1000;
        collect(line, ring, origin, receiver, &mut trace.capture)
    })
}

fn hold(pulse: StartPulse, pulled_at: u64) {
    let held_us = || elapsed_ns(pulled_at, time::now()) / 1000;
    let margin_us = if pulse.aim_us + WAKE_UP_US > pulse.max_us { WAKE_UP_US } else { 0 };
    time::sleep_us(pulse.aim_us.saturating_sub(held_us() + margin_us));
    while held_us() < pulse.aim_us {
        core::hint::spin_loop();
    }
}

fn collect(line: &Line, ring: &EdgeRing, origin: u64, receiver: &Receiver, capture: &mut Capture) -> Result<(), Cause> {
    let mut deadline = origin + USUAL_END_NS;
    loop {
        ring.bell.wait_until(deadline);
        let now = time::now();
        capture.extend(ring.since(origin as u32).skip(capture.edges_ns().len()));
        if ring.is_full() || deadline > origin + GIVE_UP_NS {
            return Err(Cause::Noise);
        }
        if receiver.is_complete(capture) {
            return Ok(());
        }
        deadline = origin + u64::from(capture.edges_ns().last().copied().unwrap_or(0)) + QUIET_NS;
        if now >= deadline {
            return if line.is_low() { Err(Cause::StuckLow) } else { Ok(()) };
        }
    }
}

fn elapsed_ns(from: u64, to: u64) -> u32 {
    to.saturating_sub(from).try_into().unwrap_or(u32::MAX)
}
