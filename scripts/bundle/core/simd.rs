// SPDX-License-Identifier: GPL-2.0

//! Stands in for `portable-simd`: the names in two slice methods, which nothing can call now.

pub mod simd {
    pub struct Simd<T, const LANES: usize>([T; LANES]);
    pub struct LaneCount<const LANES: usize>;
    pub trait SimdElement {}
    pub trait SupportedLaneCount {}
}
