// SPDX-License-Identifier: GPL-2.0

//! Error codes that the `kernel` crate of 6.12 has no name for, and their way back to C.

use super::bindings;
use kernel::prelude::{Error, Result};

fn from_code(code: u32) -> Error {
    Error::from_errno((code as i32).wrapping_neg())
}

/// `ENODATA`.
pub(crate) fn no_data() -> Error {
    from_code(bindings::ENODATA)
}

/// `EOPNOTSUPP`.
pub(crate) fn not_supported() -> Error {
    from_code(bindings::EOPNOTSUPP)
}

/// `EREMOTEIO`.
pub(super) fn remote_io() -> Error {
    from_code(bindings::EREMOTEIO)
}

/// `ETIMEDOUT`.
pub(crate) fn timed_out() -> Error {
    from_code(bindings::ETIMEDOUT)
}

/// The `int` that C expects of a callback.
pub(super) fn to_int(result: Result) -> i32 {
    result.map_or_else(Error::to_errno, |()| 0)
}

/// The `ssize_t` that C expects of a callback that moves bytes.
pub(super) fn to_ssize(result: Result<usize>) -> isize {
    result.map_or_else(|error| error.to_errno() as isize, |len| len as isize)
}
