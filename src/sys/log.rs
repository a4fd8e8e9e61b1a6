// SPDX-License-Identifier: GPL-2.0

//! The kernel log.
//!
//! `pr_err!` prints through `%pA`, which a kernel built without Rust answers with a warning and
//! no text. So lines are formatted here and handed over as plain strings.

use super::{bindings, text::Formatted};
use core::fmt;

/// Logs one line at the error level, after `dht: `.
#[inline(never)]
pub(crate) fn error(message: fmt::Arguments<'_>) {
    let line = Formatted::<320>::new(message);
    let text = line.as_bytes();
    // SAFETY: `text` is readable for the length given.
    unsafe { bindings::dht_log_error(text.as_ptr(), text.len() as i32) };
}
