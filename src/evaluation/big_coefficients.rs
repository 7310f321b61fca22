//! The coefficients in MPFR.

use crate::Polynomial;
use crate::arithmetic::BigComplex;
use crate::runtime::Context;
use std::borrow::Cow;
use std::sync::OnceLock;

/// Above this degree, keeping every rounded coefficient costs more than it saves.
const CACHED_DEGREE: usize = 1 << 16;

/// The coefficients in MPFR, converted when first needed.
pub struct BigCoefficients {
    f: Polynomial,
    pub(super) precision: u32,
    cache: Vec<OnceLock<BigComplex>>,
}

impl BigCoefficients {
    pub fn new(f: &Polynomial) -> Self {
        Self { f: f.clone(), precision: 0, cache: Vec::new() }
    }

    pub fn polynomial(&self) -> &Polynomial {
        &self.f
    }

    /// From now on, coefficients are within `2^-precision`.
    pub fn require(&mut self, context: &Context, precision: u32) {
        if precision > self.precision {
            self.precision = precision + precision / 8;
            let len = self.f.degree() + 1;
            let keep =
                len <= CACHED_DEGREE && context.check_memory(len as f64 * f64::from(precision)).is_ok();
            self.cache = vec![OnceLock::new(); if keep { len } else { 0 }];
        }
    }

    pub fn get(&self, j: usize) -> Cow<'_, BigComplex> {
        let convert = || self.f.big(j, self.precision);
        self.cache
            .get(j)
            .map_or_else(|| Cow::Owned(convert()), |slot| Cow::Borrowed(slot.get_or_init(convert)))
    }
}
