// SPDX-License-Identifier: GPL-2.0

//! Tests of `src/protocol` on the host. Those that draw random cases have fixed seeds.

mod decoding;
mod frames;
mod invariants;
mod model;
mod scheduling;
mod syntax;
