// SPDX-License-Identifier: GPL-2.0

//! The kernel log.
//!
//! `pr_err!` prints through `%pA`, which a kernel built without Rust answers with a warning and
//! no text. So lines are formatted here and handed over as plain strings.

use super::{bindings, text::Formatted};
use core::fmt;

/// Logs one line at the error level, after `dht: `.
pub(crate) fn error(message: fmt::Arguments<'_>) {
    log(bindings::dht_log_error, message);
}

/// Logs one line at the warning level, after `dht: `.
pub(crate) fn warning(message: fmt::Arguments<'_>) {
    log(bindings::dht_log_warning, message);
}

#[inline(never)]
fn log(print: unsafe extern "C" fn(*const u8, i32), message: fmt::Arguments<'_>) {
    let line = Formatted::<320>::new(message);
    let text = line.as_bytes();
    // SAFETY: Both callers' functions only need `text` to be readable for the length given.
    unsafe { print(text.as_ptr(), text.len() as i32) };
}
