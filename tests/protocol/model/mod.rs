// SPDX-License-Identifier: GPL-2.0

//! Sensors, their air, their cables and the machines that listen, for tests and the benchmark.
//! Times are in microseconds.

mod air;
mod cable;
mod case;
mod chance;
mod host;
mod machine;
mod part;
mod stamp;
pub mod trials;

#[allow(unused_imports)] // The tests and the benchmark each use a part.
pub use self::{
    air::{is_far, Air, Values},
    cable::{Cable, CABLES},
    case::{Case, Method, Tally},
    chance::Chance,
    host::{Host, Listening, Read, Scene},
    machine::{
        steadily_late, Machine, DOUBLING, LOADS, PROMPT, SHAPES, SLOW, SLUGGISH, STEADY, WIDE_STORM,
    },
    part::{Part, AM2301, DHT11, DHT22, PARTS, SI7021},
    stamp::{capture, Stamp},
};
