// SPDX-License-Identifier: GPL-2.0

//! Words and numbers as people type them and editors save them.

pub use crate::driver::text::{
    after, around_last, digits, is_blank, tenths, trimmed, whole, ArrayString as Short, Quoted,
    Tenths,
};

/// What `word` stands for, in any letter case.
pub fn keyword<T: Copy>(word: &str, table: &[(&str, T)]) -> Option<T> {
    table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, value)| value)
}
