// SPDX-License-Identifier: GPL-2.0

//! Wakes one task from any context.
//!
//! `CondVar` will not do: its lock sleeps on PREEMPT_RT, so a hard interrupt cannot take it, and
//! its timeouts count in jiffies, which are as long as a whole frame.

use super::{bindings, time};
use core::sync::atomic::{AtomicBool, Ordering};
use kernel::types::Opaque;

/// A flag that one task at a time can sleep on. Of several sleepers, only the last is woken.
pub(crate) struct Wakeup {
    is_signalled: AtomicBool,
    sleeper: Opaque<bindings::rcuwait>,
}

// SAFETY: An `rcuwait` is one RCU-protected pointer, made to be used from any task. It is null
// unless a sleeper borrows `self`.
unsafe impl Send for Wakeup {}
// SAFETY: As for `Send`.
unsafe impl Sync for Wakeup {}

impl Wakeup {
    pub(crate) fn new() -> Self {
        Self {
            is_signalled: AtomicBool::new(false),
            sleeper: Opaque::new(bindings::rcuwait::default()),
        }
    }

    /// Sets the flag. That ends the current wait, or else the next one.
    pub(crate) fn signal(&self) {
        self.is_signalled.store(true, Ordering::Release);
        // SAFETY: `sleeper` is initialised. The call has the barrier that pairs with `sleep`.
        unsafe { bindings::rcuwait_wake_up(self.sleeper.get()) };
    }

    /// Clears the flag, and returns whether it was set.
    pub(crate) fn take(&self) -> bool {
        self.is_signalled.swap(false, Ordering::Acquire)
    }

    /// Sleeps until the flag is set or [`time::now`] reaches `deadline`.
    pub(crate) fn wait_until(&self, deadline: u64) {
        while !self.take() && time::now() < deadline {
            self.sleep(bindings::TASK_UNINTERRUPTIBLE, Some(deadline), || false);
        }
    }

    /// Sleeps once, unless the flag is set or `cancelled` returns `true`. That must not sleep.
    pub(super) fn sleep(&self, state: u32, deadline: Option<u64>, cancelled: fn() -> bool) {
        let mut expires = deadline.map(|nanos| i64::try_from(nanos).unwrap_or(i64::MAX));
        let expires = expires.as_mut().map_or(core::ptr::null_mut(), core::ptr::from_mut);

        // SAFETY: `sleeper` is initialised, and forgets this task again before the block ends.
        // `expires` is null, for no timeout, or points at a local.
        unsafe {
            bindings::dht_prepare_to_rcuwait(self.sleeper.get());
            bindings::dht_set_current_state(state);
            if !self.is_signalled.load(Ordering::Relaxed) && !cancelled() {
                bindings::schedule_hrtimeout_range_clock(
                    expires,
                    0,
                    bindings::HRTIMER_MODE_ABS,
                    bindings::CLOCK_BOOTTIME as i32,
                );
            }
            bindings::finish_rcuwait(self.sleeper.get());
        }
    }
}
