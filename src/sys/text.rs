// SPDX-License-Identifier: GPL-2.0

//! Formatting into fixed buffers, and strings for C.

use core::ffi::CStr;
use core::fmt::{self, Write};

/// Formats into a slice. What does not fit is dropped, and reported as an error.
pub(crate) struct Writer<'a> {
    buffer: &'a mut [u8],
    len: usize,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, len: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }
}

impl Write for Writer<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            *self.buffer.get_mut(self.len).ok_or(fmt::Error)? = byte;
            self.len = self.len.saturating_add(1);
        }
        Ok(())
    }
}

/// A formatted string of at most `N - 1` bytes.
///
/// # Invariants
///
/// The last byte is zero.
pub(crate) struct Formatted<const N: usize>([u8; N]);

impl<const N: usize> Formatted<N> {
    /// Cuts off what does not fit.
    pub(crate) fn new(text: fmt::Arguments<'_>) -> Self {
        let mut bytes = [0; N];
        if let Some((_terminator, room)) = bytes.split_last_mut() {
            let _cut_off = Writer::new(room).write_fmt(text);
        }
        Self(bytes)
    }

    pub(crate) fn as_c_str(&self) -> &CStr {
        until_nul(&self.0).unwrap_or_default()
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        self.as_c_str().to_bytes()
    }

    /// Empty if the cut went through a character.
    pub(crate) fn as_str(&self) -> &str {
        core::str::from_utf8(self.as_bytes()).unwrap_or_default()
    }

    pub(super) fn as_ptr(&self) -> *const u8 {
        self.0.as_ptr()
    }
}

/// The name of a device or a file.
pub(crate) type Name = Formatted<24>;

/// The string that `bytes` start with. The search is large, so all callers share one copy.
#[inline(never)]
pub(super) fn until_nul(bytes: &[u8]) -> Option<&CStr> {
    CStr::from_bytes_until_nul(bytes).ok()
}

/// A string as the kernel's `char *`, which is unsigned on every architecture.
pub(super) const fn char_ptr(text: &CStr) -> *const u8 {
    text.to_bytes_with_nul().as_ptr()
}

/// The bytes of a C string; none for a null pointer.
///
/// # Safety
///
/// `text` is null, or a terminated string that stays unchanged for `'a`.
#[allow(clippy::disallowed_methods)] // What newer kernels offer instead, 6.12 lacks.
pub(super) unsafe fn bytes_of<'a>(text: *const u8) -> &'a [u8] {
    if text.is_null() {
        return &[];
    }
    // SAFETY: By the caller's promise.
    unsafe { CStr::from_ptr(text.cast()) }.to_bytes()
}
