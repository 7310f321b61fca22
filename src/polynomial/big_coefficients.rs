//! The coefficients in GMP's numbers, converted when first needed.

use super::Polynomial;
use super::digits::Digits;
use crate::Result;
use crate::arithmetic::BigComplex;
use crate::runtime::Context;
use rug::Assign;
use std::borrow::Cow;
use std::sync::OnceLock;

/// Above this degree, keeping every rounded coefficient takes too much memory.
const CACHED_DEGREE: usize = 1 << 21;

const PAGE: usize = 256;

pub struct BigCoefficients {
    f: Polynomial,
    precision: u32,
    /// In pages, since a few points may need only a few.
    cache: Vec<OnceLock<Vec<OnceLock<BigComplex>>>>,
    digits: Option<Digits>,
    /// The digits have been sought with this many bits.
    tried_bits: f64,
}

impl BigCoefficients {
    pub fn new(f: &Polynomial) -> Self {
        Self {
            f: f.clone(),
            precision: 0,
            cache: Vec::new(),
            digits: None,
            tried_bits: 0.0,
        }
    }

    pub fn polynomial(&self) -> &Polynomial {
        &self.f
    }

    /// Each coefficient is within `2^-precision` of its modulus.
    pub fn precision(&self) -> u32 {
        self.precision
    }

    /// From now on, the precision is at least this.
    pub fn require(&mut self, context: &Context, precision: u32) {
        if precision > self.precision {
            self.precision = precision + precision / 8;
            let len = self.f.degree() + 1;
            let keep = len <= CACHED_DEGREE
                && context
                    .check_memory(len as f64 * f64::from(precision.max(600)))
                    .is_ok();
            self.cache = blanks(if keep { len.div_ceil(PAGE) } else { 0 });
        }
    }

    #[inline]
    pub fn get(&self, j: usize) -> Cow<'_, BigComplex> {
        let convert = || self.f.big(j, self.precision);
        let blank = || blanks(PAGE.min(self.f.degree() + 1));
        self.cache
            .get(j / PAGE)
            .map(|page| &page.get_or_init(blank)[j % PAGE])
            .map_or_else(
                || Cow::Owned(convert()),
                |slot| Cow::Borrowed(slot.get_or_init(convert)),
            )
    }

    /// The same, with no allocation for a coefficient that is a double. That goes into `room`, which must have 53 bits.
    #[inline]
    pub fn get_with<'a>(&'a self, j: usize, room: &'a mut BigComplex) -> Cow<'a, BigComplex> {
        let Some(doubles) = self.f.doubles() else {
            return self.get(j);
        };
        room.re.assign(doubles[j].re);
        room.im.assign(doubles[j].im);
        Cow::Borrowed(room)
    }

    /// Makes the digits, unless they would have more than about so many bits.
    pub fn seek_digits(&mut self, context: &Context, bits: f64) -> Result<()> {
        if self.digits.is_none() && bits > 2.0 * self.tried_bits {
            (self.digits, self.tried_bits) = (Digits::new(context, &self.f, bits)?, bits);
        }
        Ok(())
    }

    pub fn digits(&self) -> Option<&Digits> {
        self.digits.as_ref()
    }
}

fn blanks<T>(len: usize) -> Vec<OnceLock<T>> {
    std::iter::repeat_with(OnceLock::new).take(len).collect()
}
