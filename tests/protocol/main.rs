// SPDX-License-Identifier: GPL-2.0

//! Tests of `src/protocol` on the host. Those that draw random cases have fixed seeds.

mod acceptance;
mod air;
mod alarms;
mod decoding;
mod delays;
mod frames;
mod invariants;
mod learning;
mod model;
mod promise;
mod rates;
mod recordings;
mod released;
mod releases;
mod rises;
mod scheduling;
mod settings;
mod syntax;
mod wear;
