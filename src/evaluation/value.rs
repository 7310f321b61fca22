//! A value as callers get it.

use crate::Result;
use crate::arithmetic::{BigComplex, Mag, Point};
use crate::host::guarded;
use num_complex::Complex64;
use rug::Float;

/// A computed value and a proved bound on its distance from the true one.
#[derive(Clone, Debug)]
pub struct Value {
    pub(super) center: Point,
    pub(super) error: Mag,
}

impl Value {
    pub(crate) fn new(center: Point, error: Mag) -> Self {
        Self { center, error }
    }

    pub(crate) fn point(&self) -> &Point {
        &self.center
    }

    pub(crate) fn bound(&self) -> Mag {
        self.error
    }

    /// The value, exactly as computed.
    pub fn center(&self) -> BigComplex {
        guarded(|| self.center.to_big().into_owned())
    }

    /// The bound on its error.
    pub fn error(&self) -> Float {
        guarded(|| self.error.to_float())
    }

    /// The value in doubles and its error, widened to match. Fails if it is too large.
    pub fn to_doubles(&self) -> Result<(Complex64, f64)> {
        guarded(|| self.doubles())
    }

    /// Whether it is near the end of the range of doubles, or beyond.
    #[inline]
    pub(crate) fn is_huge(&self) -> bool {
        self.center.is_huge() || self.error.exponent() > 1000
    }

    #[inline]
    pub(crate) fn doubles(&self) -> Result<(Complex64, f64)> {
        self.center.ball_in_doubles(self.error, "the value")
    }

    /// A mantissa, an error and the power of two that multiplies both. This never overflows.
    pub fn to_mantissa_exponent(&self) -> (Complex64, f64, i64) {
        guarded(|| self.mantissa_exponent())
    }

    pub(crate) fn mantissa_exponent(&self) -> (Complex64, f64, i64) {
        let rough = self.center.to_wide();
        let size = rough.above().max(self.error);
        let exponent = if size.is_zero() {
            0
        } else {
            size.exponent() + 1
        };
        let rounding = if let Point::Small { .. } = self.center {
            -1000
        } else {
            -52
        };
        let error = (self.error + size.shift(rounding)).shift(-exponent);
        (rough.over_pow2(exponent), error.to_f64(), exponent)
    }
}
