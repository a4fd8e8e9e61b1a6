// SPDX-License-Identifier: GPL-2.0

//! An edge interrupt that is masked except while a reply is expected.

use super::{
    bindings,
    gpio::{Chip, Line},
    lease::Lease,
    text::char_ptr,
};
use core::{
    ffi::{c_void, CStr},
    ops::ControlFlow,
    sync::atomic::{AtomicBool, Ordering},
};
use kernel::{error::to_result, prelude::*};

/// Runs in hard-interrupt context, on PREEMPT_RT too: it must not sleep, allocate or take a lock.
pub(crate) trait Handler: Send + Sync + 'static {
    /// `is_high` reads the line. `Break` masks the interrupt until the next [`Irq::while_enabled`].
    fn edge(&self, is_high: impl FnOnce() -> bool) -> ControlFlow<()>;
}

struct Shared<H> {
    handler: H,
    line: Line,
    /// Whoever sets this masks the interrupt, so that masking and unmasking stay balanced.
    masked: AtomicBool,
}

/// A line and its interrupt. One exists only in a [`Lease`] on the line's chip.
///
/// # Invariants
///
/// Interrupt `number` is requested with `shared` as its cookie.
pub(crate) struct Irq<H: Handler> {
    number: u32,
    shared: KBox<Shared<H>>,
    /// Whether it triggers on both edges, or on falling ones alone. `None` once the chip has refused that.
    has_both_edges: Option<bool>,
}

// Nothing in it is pinned.
impl<H: Handler> Unpin for Irq<H> {}

impl<H: Handler> Irq<H> {
    /// Requests the interrupt of the line that `claim` takes from `chip`. If that fails, `map_error`
    /// gets the error, which for a chip that sleeps is `EINVAL`.
    pub(crate) fn lease<E: From<Error>>(
        chip: &Chip,
        claim: impl FnOnce() -> Result<Line, E>,
        (name, handler): (&'static CStr, impl FnOnce() -> H),
        map_error: impl FnOnce(Error) -> E,
    ) -> Result<Lease<Self>, E> {
        if chip.info.can_sleep {
            return Err(map_error(EINVAL));
        }
        Lease::new(chip.info.supplier.as_deref(), || {
            Self::request(claim()?, name, handler()).map_err(map_error)
        })
    }

    fn request(line: Line, name: &'static CStr, handler: H) -> Result<Self> {
        const FLAGS: u32 =
            bindings::IRQF_TRIGGER_FALLING | bindings::IRQF_NO_THREAD | bindings::IRQF_NO_AUTOEN;

        let number = line.irq_number()?;
        let shared = KBox::new(Shared { handler, line, masked: true.into() }, GFP_KERNEL)?;
        // SAFETY: The cookie is what `handle_irq` expects, and outlives the request.
        to_result(unsafe {
            bindings::request_threaded_irq(
                number,
                Some(handle_irq::<H>),
                None,
                FLAGS as usize,
                char_ptr(name),
                cookie(&shared),
            )
        })?;
        // Masking is otherwise put off until the next edge, which then costs an interrupt and
        // is replayed later.
        // SAFETY: The interrupt is ours; `free_irq` clears the flag.
        unsafe { bindings::irq_modify_status(number, 0, bindings::IRQ_DISABLE_UNLAZY as usize) };
        Ok(Self { number, shared, has_both_edges: Some(false) })
    }

    pub(crate) fn line(&self) -> &Line {
        &self.shared.line
    }

    pub(crate) fn handler(&self) -> &H {
        &self.shared.handler
    }

    /// Sets the trigger to both edges or to falling ones. Returns whether it is on both now.
    pub(crate) fn set_both_edges(&mut self, wanted: bool) -> bool {
        // The kernel logs each refusal, so a chip is not asked again after one.
        if self.has_both_edges == Some(!wanted) {
            let is_granted = wanted && self.set_trigger(bindings::IRQ_TYPE_EDGE_BOTH);
            // After a refusal too, since the chip may have got half way.
            let is_on_falls = !is_granted && self.set_trigger(bindings::IRQ_TYPE_EDGE_FALLING);
            self.has_both_edges = (is_granted == wanted).then_some(!is_on_falls);
        }
        self.has_both_edges == Some(true)
    }

    /// Returns whether the chip agreed.
    fn set_trigger(&self, edges: u32) -> bool {
        // SAFETY: The interrupt is ours.
        unsafe { bindings::irq_set_irq_type(self.number, edges) == 0 }
    }

    /// Unmasks the interrupt while `action` runs. No handler is running when this returns.
    pub(crate) fn while_enabled<R>(&mut self, action: impl FnOnce(&Line, &H) -> R) -> R {
        self.shared.masked.store(false, Ordering::Release);
        // SAFETY: The interrupt is ours, and masked exactly once.
        unsafe { bindings::enable_irq(self.number) };

        let outcome = action(&self.shared.line, &self.shared.handler);

        if self.shared.masked.swap(true, Ordering::AcqRel) {
            // SAFETY: The interrupt is ours, and this is task context.
            unsafe { bindings::synchronize_irq(self.number) };
        } else {
            // SAFETY: As above.
            unsafe { bindings::disable_irq(self.number) };
        }
        outcome
    }
}

impl<H: Handler> Drop for Irq<H> {
    fn drop(&mut self) {
        // SAFETY: By the invariant.
        unsafe { bindings::free_irq(self.number, cookie(&self.shared)) };
    }
}

fn cookie<H>(shared: &Shared<H>) -> *mut c_void {
    core::ptr::from_ref(shared).cast_mut().cast()
}

/// # Safety
///
/// `number` is requested with `cookie`, which points at a `Shared<H>`.
unsafe extern "C" fn handle_irq<H: Handler>(
    number: i32,
    cookie: *mut c_void,
) -> bindings::irqreturn_t {
    // SAFETY: By the caller's promise.
    let shared = unsafe { &*cookie.cast::<Shared<H>>() };
    let flow = shared.handler.edge(|| shared.line.is_high_now());
    if flow.is_break() && !shared.masked.swap(true, Ordering::AcqRel) {
        // SAFETY: The interrupt is ours, and this variant does not wait for its handler.
        unsafe { bindings::disable_irq_nosync(number.unsigned_abs()) };
    }
    bindings::IRQ_HANDLED
}
