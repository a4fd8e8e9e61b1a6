// SPDX-License-Identifier: GPL-2.0

//! The module's parameter, which `helpers.c` declares: `module!` has no string parameters.

use super::{bindings, text::bytes_of};

/// The text of `gpiolist=`; empty when it was not given.
pub(crate) fn gpiolist() -> &'static [u8] {
    // SAFETY: The parameter has no sysfs file, so it is set once, before the module starts, and
    // freed after the module has stopped.
    unsafe { bytes_of(bindings::dht_gpiolist_parameter()) }
}
