// SPDX-License-Identifier: GPL-2.0

//! A sensor as its readers see it.

use super::{Sensor, State};
use crate::{
    protocol::{
        cause::Cause,
        line::Answer,
        schedule::{Reader, Ticket, Turn},
    },
    sys::time,
};
use kernel::prelude::*;

/// How far one reader has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    /// It waits for the measurement after this one.
    waiting: Option<Ticket>,
    /// The measurement that it took last.
    taken: Option<Ticket>,
}

impl Sensor {
    /// Fails with `ERESTARTSYS` on a signal, and with `EAGAIN` where it may not wait.
    pub(crate) fn read(
        &self,
        reader: Reader,
        progress: &mut Progress,
        may_wait: bool,
    ) -> Result<Answer> {
        let mut state = self.state.lock();
        loop {
            if let Some(answer) = self.ask(&mut state, reader, progress) {
                if reader == Reader::Device && matches!(answer, Answer::Ok(..) | Answer::Failed(_))
                {
                    state.schedule.hand_out();
                }
                *progress = Progress { waiting: None, taken: Some(state.schedule.ticket()) };
                return Ok(answer);
            }
            if !may_wait {
                return Err(EAGAIN);
            }
            if self.changed.wait_interruptible(&mut state) {
                return Err(ERESTARTSYS);
            }
        }
    }

    /// Whether the device has a line for this reader; if not, a measurement is planned. While
    /// sampling, a line that the reader has had does not count.
    pub(crate) fn has_news(&self, progress: &mut Progress) -> bool {
        let mut state = self.state.lock();
        let is_sampling =
            state.settings.sample_ms > 0 && state.settings.enabled && !state.is_retired;
        let is_repeat = is_sampling && progress.taken == Some(state.schedule.ticket());
        !is_repeat && self.ask(&mut state, Reader::Device, progress).is_some()
    }

    fn ask(&self, state: &mut State, reader: Reader, progress: &mut Progress) -> Option<Answer> {
        if state.is_retired {
            return Some(Answer::Failed(Cause::Gone));
        }
        let due_before = state.due();
        match state.schedule.request(reader, progress.waiting, &state.settings, time::now()) {
            Turn::Take(answer) => Some(answer),
            Turn::Wait(ticket) => {
                progress.waiting = Some(ticket);
                if state.due() != due_before {
                    self.worker.ring();
                }
                None
            }
        }
    }
}
