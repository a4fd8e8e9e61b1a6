// SPDX-License-Identifier: GPL-2.0

//! The kernel's side of `poll` and `select`.

use super::bindings;
use kernel::{prelude::*, types::Opaque};

/// The tasks that poll for something.
pub(crate) struct PollQueue(KBox<Opaque<bindings::wait_queue_head>>);

// SAFETY: A wait queue has its own lock.
unsafe impl Send for PollQueue {}
// SAFETY: As for `Send`.
unsafe impl Sync for PollQueue {}

impl PollQueue {
    pub(crate) fn new() -> Result<Self> {
        let queue = KBox::new(Opaque::uninit(), GFP_KERNEL)?;
        // SAFETY: The queue is writable, and stays in its box.
        unsafe { bindings::dht_init_waitqueue_head(queue.get()) };
        Ok(Self(queue))
    }

    pub(super) fn as_raw(&self) -> *mut bindings::wait_queue_head {
        self.0.get()
    }

    pub(crate) fn wake_all(&self) {
        // SAFETY: The queue is initialised.
        unsafe { bindings::dht_wake_up_all(self.0.get()) };
    }
}
