// SPDX-License-Identifier: GPL-2.0

//! A program for each release, which uses all that was public in it: each function by its
//! signature, each struct by its fields, and each enum by a `match`. Here they are built against
//! today's library, and `tests/host/test_library.py` builds each against its own release.
//!
//! These files never change. A release that adds an item to `lib/` adds a file.

#![allow(clippy::type_complexity, clippy::single_match)]

mod v0_1_0;
mod v0_2_0;
mod v0_3_0;
mod v0_4_0;
