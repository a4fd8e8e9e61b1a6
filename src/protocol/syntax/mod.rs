// SPDX-License-Identifier: GPL-2.0

//! What users type and read.

pub mod line;
pub mod list;
pub mod settings;
pub mod text;
pub mod value;
