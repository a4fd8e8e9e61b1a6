// SPDX-License-Identifier: GPL-2.0

//! Reading a sensor, for the device file, hwmon and IIO.

use super::{Sensor, State};
use crate::{
    protocol::{
        cause::Cause,
        line::Answer,
        schedule::{Reader, Response, Sequence},
    },
    sys::time,
};
use kernel::prelude::*;

/// What is remembered of one reader between calls.
#[derive(Clone, Copy, Default)]
pub(crate) struct ReaderState {
    /// The sequence number when it began to wait.
    waiting: Option<Sequence>,
    /// The sequence number of the last answer that it got.
    taken: Option<Sequence>,
}

impl Sensor {
    /// Fails with `ERESTARTSYS` on a signal, and with `EAGAIN` where it may not wait.
    pub(crate) fn read(
        &self,
        reader: Reader,
        progress: &mut ReaderState,
        may_wait: bool,
    ) -> Result<Answer> {
        let mut state = self.state.lock();
        loop {
            if let Some(answer) = self.request(&mut state, reader, progress) {
                if reader == Reader::Device && matches!(answer, Answer::Ok(..) | Answer::Failed(_))
                {
                    state.schedule.mark_delivered();
                }
                *progress = ReaderState { waiting: None, taken: Some(state.schedule.sequence()) };
                return Ok(answer);
            }
            if !may_wait {
                return Err(EAGAIN);
            }
            if self.readers.wait_interruptible(&mut state) {
                return Err(ERESTARTSYS);
            }
        }
    }

    /// Whether the device has a line for this reader; if not, a measurement is planned. While
    /// sampling, a line that the reader has had does not count.
    pub(crate) fn is_readable(&self, progress: &mut ReaderState) -> bool {
        let mut state = self.state.lock();
        let is_sampling =
            state.settings.sample_ms > 0 && state.settings.enabled && !state.is_removed;
        let is_repeat = is_sampling && progress.taken == Some(state.schedule.sequence());
        !is_repeat && self.request(&mut state, Reader::Device, progress).is_some()
    }

    /// `None` if the reader has to wait for a measurement, which is then planned.
    fn request(
        &self,
        state: &mut State,
        reader: Reader,
        progress: &mut ReaderState,
    ) -> Option<Answer> {
        if state.is_removed {
            return Some(Answer::Failed(Cause::Gone));
        }
        let due_before = state.due();
        match state.schedule.request(reader, progress.waiting, &state.settings, time::now()) {
            Response::Ready(answer) => Some(answer),
            Response::Wait(sequence) => {
                progress.waiting = Some(sequence);
                if state.due() != due_before {
                    self.worker.signal();
                }
                None
            }
        }
    }
}
