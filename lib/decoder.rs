// SPDX-License-Identifier: GPL-2.0

//! From timestamps to a frame that can be trusted.

pub use crate::driver::decoder::{
    Candidates, Decoded, Decoder, Layer, Models, Standard, WireReport, Workspace,
};
