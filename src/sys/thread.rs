// SPDX-License-Identifier: GPL-2.0

//! A real-time kernel thread that sleeps until it has work.

use super::{bindings, text::char_ptr, time, wakeup::Wakeup};
use core::ffi::{c_void, CStr};
use kernel::{error::from_err_ptr, prelude::*, types::Opaque};

/// What a [`Thread`] does.
pub(crate) trait ThreadBody: Send + 'static {
    /// Does at most one piece of work, and returns the time at which there is more. With `None`,
    /// the thread sleeps until [`Self::wakeup`] is signalled.
    fn step(&mut self) -> Option<u64>;

    fn wakeup(&self) -> &Wakeup;
}

/// A running thread. It freezes for suspend between steps, and stops on drop.
///
/// # Invariants
///
/// `task` has not been stopped, and it alone uses `body`.
pub(crate) struct Thread<S: ThreadBody> {
    task: *mut bindings::task_struct,
    body: KBox<Opaque<S>>,
}

// SAFETY: Any task may stop a kthread, and `S` is `Send`.
unsafe impl<S: ThreadBody> Send for Thread<S> {}
// SAFETY: A shared `Thread` offers nothing.
unsafe impl<S: ThreadBody> Sync for Thread<S> {}

impl<S: ThreadBody> Thread<S> {
    /// Starts a thread at the lowest `SCHED_FIFO` priority.
    pub(crate) fn spawn(name: &CStr, body: S) -> Result<Self> {
        let storage = KBox::new(Opaque::<S>::uninit(), GFP_KERNEL)?;
        // SAFETY: `name` is a string, which the call copies. The new task does not run yet.
        let task = from_err_ptr(unsafe {
            bindings::dht_kthread_create(Some(run::<S>), storage.get().cast(), char_ptr(name))
        })?;
        // SAFETY: `storage` is unused so far, and `task` lives until it is stopped.
        unsafe {
            storage.get().write(body);
            bindings::sched_set_fifo_low(task);
            bindings::wake_up_process(task);
        }
        Ok(Self { task, body: storage })
    }
}

impl<S: ThreadBody> Drop for Thread<S> {
    fn drop(&mut self) {
        // SAFETY: `run` returns only when asked to, so `task` still exists. Once it has, nothing
        // uses the body, which `Opaque` would not drop by itself.
        unsafe {
            bindings::kthread_stop(self.task);
            self.body.get().drop_in_place();
        }
    }
}

fn should_stop() -> bool {
    // SAFETY: Only `run` calls this, and it is a kthread.
    unsafe { bindings::kthread_should_stop() }
}

/// # Safety
///
/// The caller is a kthread, and has `body`, an `S`, to itself until this returns.
unsafe extern "C" fn run<S: ThreadBody>(body: *mut c_void) -> i32 {
    // SAFETY: By the caller's promise.
    let body = unsafe { &mut *body.cast::<S>() };
    // SAFETY: This is a kthread.
    unsafe { bindings::dht_set_freezable() };

    while !should_stop() {
        body.wakeup().take();
        let next = body.step();
        if next.is_none_or(|due| due > time::now()) {
            let state = bindings::DHT_TASK_IDLE_FREEZABLE;
            body.wakeup().sleep(state, next, should_stop);
        }
        // SAFETY: No lock is held between steps.
        unsafe {
            bindings::dht_try_to_freeze();
            bindings::dht_cond_resched();
        }
    }
    0
}
