//! Eight doubles at rest in memory, laid out alike for every instruction set.

use super::{AnyWidth, ComplexVector, Vector};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;

/// The widest vector fills an octet.
pub const OCTET: usize = super::MOST_LANES;

/// One line of the cache. A kernel takes it as one vector or as two, which are its parts.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Octet(pub [f64; OCTET]);

// SAFETY: it is eight doubles with no padding, and any bits are a double.
unsafe impl Zeroable for Octet {}
// SAFETY: as above.
unsafe impl Pod for Octet {}

/// The real parts of eight numbers, and then their imaginary parts.
pub type ComplexOctet = [Octet; 2];

impl Octet {
    /// The indices of its parts.
    #[inline(always)]
    pub fn parts<S: AnyWidth>(_: S) -> Range<usize> {
        0..OCTET / S::WIDTH
    }
}

impl<S: AnyWidth> Vector<S> {
    #[inline(always)]
    pub fn part_of(simd: S, octet: &Octet, part: usize) -> Self {
        Self::from_fn(simd, |lane| octet.0[part * S::WIDTH + lane])
    }

    #[inline(always)]
    pub fn write(self, octet: &mut Octet, part: usize) {
        let lanes = self.lanes();
        for lane in 0..S::WIDTH {
            octet.0[part * S::WIDTH + lane] = lanes[lane];
        }
    }
}

impl<S: AnyWidth> ComplexVector<S> {
    #[inline(always)]
    pub fn part_of(simd: S, [re, im]: &ComplexOctet, part: usize) -> Self {
        Self {
            re: Vector::part_of(simd, re, part),
            im: Vector::part_of(simd, im, part),
        }
    }

    #[inline(always)]
    pub fn write(self, [re, im]: &mut ComplexOctet, part: usize) {
        self.re.write(re, part);
        self.im.write(im, part);
    }
}
