// SPDX-License-Identifier: GPL-2.0

//! Words and numbers as people type them and editors save them.

pub use crate::driver::text::{
    after, around_last, digits, is_blank, keyword, tenths, trimmed, whole, Quoted, Short, Tenths,
};
