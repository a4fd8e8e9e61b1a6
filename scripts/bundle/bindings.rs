// SPDX-License-Identifier: GPL-2.0

//! The `bindings` crate under the carried `kernel` crate. `Makefile.module` generates its contents.

#![no_std]

mod generated {
    include!(concat!(env!("DHT_WORK"), "/generated.rs"));
}
pub use generated::*;

// A helper hides a function of the same name, which may be a macro in another kernel.
include!(concat!(env!("DHT_WORK"), "/helpers.rs"));
