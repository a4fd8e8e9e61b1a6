// SPDX-License-Identifier: GPL-2.0

//! Stands in for `stdarch`, of whose thousands of intrinsics `core` itself uses only the spin hint.

#![unstable(feature = "core_arch_stand_in", issue = "none")]

pub mod arch {
    #[cfg(target_arch = "aarch64")]
    pub mod aarch64 {
        pub struct SY;

        #[inline(always)]
        pub fn __isb(_: SY) {
            __yield();
        }

        pub use super::arm::__yield;
    }

    pub mod arm {
        /// `yield` needs `unsafe`, and only matters to a CPU with hardware threads. No Pi has one.
        #[inline(always)]
        pub fn __yield() {
            crate::sync::atomic::compiler_fence(crate::sync::atomic::Ordering::SeqCst);
        }
    }
}
