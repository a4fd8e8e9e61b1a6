// SPDX-License-Identifier: GPL-2.0

//! Times are in nanoseconds since the driver let go of the line.

/// One microsecond.
pub(super) const US: i32 = 1000;
