// SPDX-License-Identifier: GPL-2.0

//! Words and numbers as people type them and editors save them.

pub use crate::driver::text::{
    is_blank, parse_i32 as whole, parse_tenths as tenths, parse_u32 as digits,
    rsplit_once as around_last, strip_prefix_ignore_case as after, trimmed, ArrayString as Short,
    Quoted, Tenths,
};

/// What `word` stands for, in any letter case.
pub fn keyword<T: Copy>(word: &str, table: &[(&str, T)]) -> Option<T> {
    table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, value)| value)
}
