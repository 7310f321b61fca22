//! Coefficients in plain doubles, where that is safe.

use super::{Identity, Polynomial};
use crate::arithmetic::{BigComplex, pow2};
use num_complex::Complex64;
use std::borrow::Cow;

/// Coefficients whose roots, values and squares of both stay in the range of doubles.
pub struct ScaledDoubles<'a> {
    /// Each is within `2.01 U` of the true one over `2^scale`, or under `2^-1000`. The first and the
    /// last are above `2^-401`.
    coefficients: Cow<'a, [Complex64]>,
    /// `None` if the coefficients are exactly as given.
    scale: Option<i64>,
    of: Identity,
}

impl<'a> ScaledDoubles<'a> {
    pub fn of(f: &'a Polynomial) -> Option<Self> {
        let of = f.identity();
        f.doubles()
            .and_then(|doubles| Self::new(doubles.into(), None, of))
            .or_else(|| {
                let top = (0..=f.degree()).map(|j| f.wide(j).exponent).max()?;
                Self::new(
                    (0..=f.degree()).map(|j| f.wide(j).over_pow2(top)).collect(),
                    Some(top),
                    of,
                )
            })
    }

    /// A polynomial that is only these doubles. It has an identity of its own.
    pub fn of_doubles(coefficients: &'a [Complex64]) -> Option<Self> {
        Self::new(coefficients.into(), None, Identity::fresh())
    }

    #[inline]
    fn new(coefficients: Cow<'a, [Complex64]>, scale: Option<i64>, of: Identity) -> Option<Self> {
        let ends = coefficients
            .first()?
            .l1_norm()
            .min(coefficients.last()?.l1_norm());
        let top: f64 = coefficients.iter().map(Complex64::l1_norm).sum();
        (top <= pow2(400) && ends >= pow2(-400) && ends >= top * pow2(-400)).then_some(Self {
            coefficients,
            scale,
            of,
        })
    }

    #[inline(always)]
    pub fn coefficients(&self) -> &[Complex64] {
        &self.coefficients
    }

    pub fn identity(&self) -> Identity {
        self.of
    }

    pub fn scale(&self) -> i64 {
        self.scale.unwrap_or(0)
    }

    /// What each coefficient lacks of that of `f`, within `2.1 U^2` of the coefficient or under
    /// `2^-1000`. Empty if they are exact.
    pub fn remainders(&self, f: &Polynomial) -> Vec<Complex64> {
        let Some(scale) = self.scale else {
            return Vec::new();
        };
        let remainder = |(j, &rounded): (usize, &Complex64)| {
            f.big(j, 112)
                .difference(&BigComplex::scaled(rounded, scale), 53)
                .to_wide()
                .over_pow2(scale)
        };
        self.coefficients
            .iter()
            .enumerate()
            .map(remainder)
            .collect()
    }
}
