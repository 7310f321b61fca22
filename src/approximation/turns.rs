//! The roots of unity of a ring in double-double, which turn a point into the first disk.

use crate::arithmetic::{AnyWidth, ComplexDd, ComplexVector};
use num_complex::Complex64;

/// `w^-k` is `far[k / near.len()] near[k % near.len()]`. Each is a high and a low part, within `3 U^2`.
pub struct Turns {
    pub(super) near: Vec<[Complex64; 2]>,
    pub(super) far: Vec<[Complex64; 2]>,
}

/// A power of two near the square root of `count` that divides it.
pub fn run_length(count: usize) -> usize {
    1 << (count.ilog2() / 2).min(count.trailing_zeros())
}

impl Turns {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.near[..]) + size_of_val(&self.far[..])
    }

    /// `z w^-k` for the disk `k` of each lane, within `44 U^2` of its modulus: two roots and two products.
    #[inline(always)]
    pub fn apply<S: AnyWidth>(
        &self,
        simd: S,
        cell: impl Fn(usize) -> usize,
        z: ComplexVector<S>,
    ) -> ComplexDd<S> {
        let (mask, shift) = (self.near.len() - 1, self.near.len().ilog2());
        let near = ComplexDd::new(
            ComplexVector::from_fn(simd, |lane| self.near[cell(lane) & mask][0]),
            ComplexVector::from_fn(simd, |lane| self.near[cell(lane) & mask][1]),
        );
        let far = ComplexDd::new(
            ComplexVector::from_fn(simd, |lane| self.far[cell(lane) >> shift][0]),
            ComplexVector::from_fn(simd, |lane| self.far[cell(lane) >> shift][1]),
        );
        ComplexDd::exact(z) * (near * far)
    }
}
