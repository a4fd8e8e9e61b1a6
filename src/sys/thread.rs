// SPDX-License-Identifier: GPL-2.0

//! A real-time kernel thread that sleeps until it has work.

use super::{bindings, doorbell::Doorbell, text::char_ptr, time};
use core::ffi::{c_void, CStr};
use kernel::{error::from_err_ptr, prelude::*, types::Opaque};

/// What a [`Thread`] does.
pub(crate) trait Service: Send + 'static {
    /// Does at most one piece of work, and says when there is more; `None` for not until
    /// the doorbell rings.
    fn step(&mut self) -> Option<u64>;

    fn doorbell(&self) -> &Doorbell;
}

/// A running thread. It freezes for suspend between steps, and stops on drop.
///
/// # Invariants
///
/// `task` has not been stopped, and it alone uses `service`.
pub(crate) struct Thread<S: Service> {
    task: *mut bindings::task_struct,
    service: KBox<Opaque<S>>,
}

// SAFETY: Any task may stop a kthread, and `S` is `Send`.
unsafe impl<S: Service> Send for Thread<S> {}
// SAFETY: A shared `Thread` offers nothing.
unsafe impl<S: Service> Sync for Thread<S> {}

impl<S: Service> Thread<S> {
    /// Starts a thread that outranks every ordinary task, and no real-time one.
    pub(crate) fn spawn(name: &CStr, service: S) -> Result<Self> {
        let place = KBox::new(Opaque::<S>::uninit(), GFP_KERNEL)?;
        // SAFETY: `name` is a string, which the call copies. The new task does not run yet.
        let task = from_err_ptr(unsafe {
            bindings::dht_kthread_create(Some(run::<S>), place.get().cast(), char_ptr(name))
        })?;
        // SAFETY: `place` is unused so far, and `task` lives until it is stopped.
        unsafe {
            place.get().write(service);
            bindings::sched_set_fifo_low(task);
            bindings::wake_up_process(task);
        }
        Ok(Self { task, service: place })
    }
}

impl<S: Service> Drop for Thread<S> {
    fn drop(&mut self) {
        // SAFETY: `run` returns only when asked to, so `task` still exists. Once it has, nothing
        // uses the service, which `Opaque` would not drop by itself.
        unsafe {
            bindings::kthread_stop(self.task);
            self.service.get().drop_in_place();
        }
    }
}

fn should_stop() -> bool {
    // SAFETY: Only `run` calls this, and it is a kthread.
    unsafe { bindings::kthread_should_stop() }
}

/// # Safety
///
/// The caller is a kthread, and has `service`, an `S`, to itself until this returns.
unsafe extern "C" fn run<S: Service>(service: *mut c_void) -> i32 {
    // SAFETY: By the caller's promise.
    let service = unsafe { &mut *service.cast::<S>() };
    // SAFETY: This is a kthread.
    unsafe { bindings::dht_set_freezable() };

    while !should_stop() {
        service.doorbell().take();
        let next = service.step();
        if next.is_none_or(|due| due > time::now()) {
            let state = bindings::DHT_TASK_IDLE_FREEZABLE;
            service.doorbell().sleep(state, next, should_stop);
        }
        // SAFETY: No lock is held between steps.
        unsafe {
            bindings::dht_try_to_freeze();
            bindings::dht_cond_resched();
        }
    }
    0
}
