//! Small polynomials side by side, one to each lane.

use super::compensated::CompensatedHorner;
use super::{Horner, NOISE};
use crate::arithmetic::{AnyWidth, ComplexVector, Vector};
use num_complex::Complex64;

/// They have one degree, which is below `N`.
pub struct BatchLanes<S: AnyWidth, const N: usize> {
    terms: [ComplexVector<S>; N],
    degree: usize,
    /// Zero in the lanes whose coefficients are real.
    imaginary: Vector<S>,
}

/// The value is within `error` and `U` of itself, while the first and last coefficients and the point are above `2^-400`.
pub struct LaneValues<S: AnyWidth> {
    pub value: ComplexVector<S>,
    pub error: Vector<S>,
    pub derivative: ComplexVector<S>,
}

impl<S: AnyWidth, const N: usize> BatchLanes<S, N> {
    /// From consecutive polynomials of `len` coefficients. The last fills the lanes that are left.
    #[inline(always)]
    pub fn new<T: Copy + Into<Complex64>>(simd: S, coefficients: &[T], len: usize) -> Self {
        let zero = ComplexVector::splat(simd, Complex64::ZERO);
        let is_full = coefficients.len() == S::WIDTH * len;
        let last = coefficients.len() - len;
        let mut terms = [zero; N];
        let mut imaginary = zero.re;
        for (j, term) in terms[..len].iter_mut().enumerate() {
            // With a length that is known when this is compiled, a full group takes only shuffles.
            *term = match is_full {
                true => ComplexVector::from_fn(simd, |lane| coefficients[lane * len + j].into()),
                false => ComplexVector::from_fn(simd, |lane| {
                    coefficients[(lane * len).min(last) + j].into()
                }),
            };
            imaginary = imaginary + term.im.abs();
        }
        Self {
            terms,
            degree: len - 1,
            imaginary,
        }
    }

    #[inline(always)]
    pub fn degree(&self) -> usize {
        self.degree
    }

    #[inline(always)]
    pub fn terms(&self) -> &[ComplexVector<S>] {
        &self.terms[..=self.degree]
    }

    #[inline(always)]
    pub fn imaginary(&self) -> Vector<S> {
        self.imaginary
    }

    #[inline(always)]
    pub fn at<const COMPENSATED: bool>(&self, z: ComplexVector<S>) -> LaneValues<S> {
        if COMPENSATED {
            let mut horner = CompensatedHorner::new(z);
            for &c in self.terms().iter().rev() {
                horner.step(c, None);
            }
            let error = horner.size * z.re.constant(super::compensated::noise(self.degree + 1));
            return LaneValues {
                value: horner.value + horner.lost,
                error,
                derivative: horner.derivative,
            };
        }
        let mut horner = Horner::new(z);
        for &c in self.terms().iter().rev() {
            horner.step(c);
        }
        LaneValues {
            value: horner.value,
            error: horner.size * z.re.constant(NOISE),
            derivative: horner.derivative,
        }
    }
}
