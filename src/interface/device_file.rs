// SPDX-License-Identifier: GPL-2.0

//! `/dev/dhtN`.

use super::slot::Slot;
use crate::{
    protocol::{line::Answer, schedule::Reader},
    sensor::{read::ReaderState, Sensor},
    sys::{misc, poll::PollQueue, text::Formatted},
};
use kernel::{
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
    uaccess::UserSliceWriter,
};

/// Room for `Ok;-220.0;100.0`, and to spare.
const LINE_SIZE: usize = 24;

/// What changes in an open file as it is read.
#[derive(Clone, Copy, Default)]
struct Cursor {
    reader_state: ReaderState,
    /// The line that a read beyond offset 0 goes on with.
    line: Option<Answer>,
    /// The line was taken but could not be copied out, so the next read gets it.
    is_undelivered: bool,
}

/// An open file. It stays with its sensor when the list is renumbered.
#[pin_data]
pub(super) struct DeviceFile {
    sensor: Arc<Sensor>,
    /// Never held while waiting for a measurement. Other threads that share the file would queue
    /// for it, where no signal can interrupt them.
    #[pin]
    cursor: Mutex<Cursor>,
}

impl DeviceFile {
    fn line(&self, offset: usize, may_wait: bool) -> Result<Answer> {
        let Cursor { mut reader_state, line, is_undelivered } = *self.cursor.lock();
        if let Some(line) = line.filter(|_| offset > 0 || is_undelivered) {
            return Ok(line);
        }
        let answer = self.sensor.read(Reader::Device, &mut reader_state, may_wait);
        *self.cursor.lock() =
            Cursor { reader_state, line: answer.ok().or(line), is_undelivered: false };
        answer
    }
}

impl misc::File for DeviceFile {
    type Device = Slot;

    fn open(slot: &Slot) -> Result<Pin<KBox<Self>>> {
        let sensor = slot.sensor();
        KBox::pin_init(
            pin_init!(Self { sensor, cursor <- new_mutex!(Cursor::default(), "dht::cursor") }),
            GFP_KERNEL,
        )
    }

    fn read(&self, mut out: UserSliceWriter, offset: usize, may_wait: bool) -> Result<usize> {
        let line = Formatted::<LINE_SIZE>::new(format_args!("{}\n", self.line(offset, may_wait)?));
        let rest = line.as_bytes().get(offset..).unwrap_or_default();
        let part = rest.get(..out.len()).unwrap_or(rest);
        let copied = out.write_slice(part);
        self.cursor.lock().is_undelivered = offset == 0 && copied.is_err();
        copied.map(|()| part.len())
    }

    fn is_readable(&self, offset: usize) -> bool {
        let mut cursor = self.cursor.lock();
        let has_line = cursor.line.is_some() && (offset > 0 || cursor.is_undelivered);
        has_line || self.sensor.is_readable(&mut cursor.reader_state)
    }

    fn poll_queue(&self) -> &PollQueue {
        &self.sensor.pollers
    }
}
