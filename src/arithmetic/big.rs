//! Complex numbers over MPFR. GNU MPC is avoided because its symbols collide with MPSolve's.

use super::{Mag, Wide};
use crate::host::exponents;
use gmp_mpfr_sys::mpfr;
use num_complex::Complex64;
use rug::float::Constant;
use rug::ops::NegAssign;
use rug::{Assign, Float, Integer};

/// `x` as a double rounded to nearest and a power of two, whatever its size.
pub fn split(x: &Float) -> (f64, i64) {
    exponents::check();
    let mut exponent = 0;
    // SAFETY: `x` is initialised. rug's own version stops at 32-bit exponents.
    let mantissa = unsafe { mpfr::get_d_2exp(&mut exponent, x.as_raw(), mpfr::rnd_t::RNDN) };
    (mantissa, exponents::widened(exponent))
}

/// Multiplies by `2^by`, exactly.
pub fn shift(x: &mut Float, by: i64) {
    let raw = x.as_raw_mut();
    // SAFETY: `x` is initialised, and MPFR allows the result to alias the operand.
    unsafe { mpfr::mul_2si(raw, raw, exponents::narrowed(by), mpfr::rnd_t::RNDN) };
    exponents::check();
}

/// Exactly `n 2^exponent`.
pub fn exactly(n: Integer, exponent: i64) -> Float {
    let mut x = Float::with_val(n.significant_bits().max(1), n);
    shift(&mut x, exponent);
    x
}

/// The words of a nonzero `x`, least significant first, and `e` with `|x| = 0.words 2^e`.
pub(super) fn significand(x: &Float) -> Option<(&[u64], i64)> {
    exponents::check();
    // SAFETY: a regular MPFR number owns `ceil(precision / 64)` initialised limbs.
    x.is_normal().then(|| unsafe {
        let raw = &*x.as_raw();
        (
            std::slice::from_raw_parts(raw.d.as_ptr(), x.prec().div_ceil(64) as usize),
            exponents::widened(raw.exp),
        )
    })
}

/// A complex number of any precision.
#[derive(Clone, Debug, PartialEq)]
pub struct BigComplex {
    /// The real part.
    pub re: Float,
    /// The imaginary part.
    pub im: Float,
}

// At precision `p`, a sum is off by at most `2^-p` of its modulus and a product by `2^(2-p)`.
impl BigComplex {
    pub(crate) fn zero(precision: u32) -> Self {
        Self {
            re: Float::new(precision),
            im: Float::new(precision),
        }
    }

    pub(crate) fn one(precision: u32) -> Self {
        Self {
            re: Float::with_val(precision, 1),
            im: Float::new(precision),
        }
    }

    /// `exp(2 pi i index / count)` within `2^(1-precision)`, for `index <= count`.
    pub(crate) fn unit_root(index: usize, count: usize, precision: u32) -> Self {
        let angle =
            Float::with_val(precision + 8, Constant::Pi) * (2 * index as u64) / count as u64;
        let mut root = Self::zero(precision);
        (&mut root.im, &mut root.re).assign(angle.sin_cos_ref());
        root
    }

    pub(crate) fn precision(&self) -> u32 {
        self.re.prec().max(self.im.prec())
    }

    pub(crate) fn rounded(&self, precision: u32) -> Self {
        Self {
            re: Float::with_val(precision, &self.re),
            im: Float::with_val(precision, &self.im),
        }
    }

    /// Rounds both parts to multiples of `2^quantum`, which moves the number by under `2^quantum`.
    pub(crate) fn quantized(mut self, quantum: i64) -> Self {
        for part in [&mut self.re, &mut self.im] {
            match significand(part).map(|(_, exponent)| exponent - quantum) {
                Some(bits @ 1..) => part.set_prec(bits.min(part.prec().into()) as u32),
                Some(0) => *part = Mag::pow2(quantum).to_float().copysign(part),
                _ => *part = Float::new(1),
            }
        }
        self
    }

    /// Within `U` of the modulus.
    pub(crate) fn to_wide(&self) -> Wide {
        Wide::from_parts(split(&self.re), split(&self.im))
    }

    /// Exactly `z 2^exponent`.
    pub(crate) fn scaled(z: Complex64, exponent: i64) -> Self {
        Self {
            re: Float::with_val(53, z.re),
            im: Float::with_val(53, z.im),
        }
        .shifted(exponent)
    }

    pub(crate) fn shifted(mut self, by: i64) -> Self {
        shift(&mut self.re, by);
        shift(&mut self.im, by);
        self
    }

    pub(crate) fn conj(mut self) -> Self {
        if !self.im.is_zero() {
            self.im.neg_assign();
        }
        self
    }

    pub(crate) fn sum(&self, other: &Self, precision: u32) -> Self {
        let part = |a: &Float, b: &Float| Float::with_val(precision, a + b);
        Self {
            re: part(&self.re, &other.re),
            im: part(&self.im, &other.im),
        }
    }

    pub(crate) fn difference(&self, other: &Self, precision: u32) -> Self {
        let part = |a: &Float, b: &Float| Float::with_val(precision, a - b);
        Self {
            re: part(&self.re, &other.re),
            im: part(&self.im, &other.im),
        }
    }

    pub(crate) fn add_assign(&mut self, other: &Self) {
        self.re += &other.re;
        self.im += &other.im;
    }

    /// Multiplies in place. `scratch` must have the precision of `self`.
    pub(crate) fn mul_assign(&mut self, other: &Self, scratch: &mut Self) {
        scratch.re.assign(&self.im * &other.im);
        scratch.im.assign(&self.re * &other.im);
        self.re *= &other.re;
        self.re -= &scratch.re;
        self.im *= &other.re;
        self.im += &scratch.im;
    }

    pub(crate) fn product(&self, other: &Self, precision: u32) -> Self {
        let part = |a: &Float, b: &Float| Float::with_val(precision, a * b);
        Self {
            re: part(&self.re, &other.re) - part(&self.im, &other.im),
            im: part(&self.re, &other.im) + part(&self.im, &other.re),
        }
    }

    /// Off by at most `2^(3-precision)` of the modulus.
    pub(crate) fn quotient(&self, other: &Self, precision: u32) -> Self {
        let square = |x: &Float| Float::with_val(precision, x.square_ref());
        let norm = square(&other.re) + square(&other.im);
        let Self { re, im } = self.product(&other.clone().conj(), precision);
        Self {
            re: re / &norm,
            im: im / &norm,
        }
    }

    /// Within a factor `(1 + 2^(2-precision))^n` of the exact power.
    pub(crate) fn pow(&self, n: usize, precision: u32) -> Self {
        let (mut power, mut scratch) = (Self::one(precision), Self::zero(precision));
        for bit in (0..usize::BITS - n.leading_zeros()).rev() {
            scratch.re.assign(power.im.square_ref());
            power.im *= &power.re;
            power.im <<= 1;
            power.re.square_mut();
            power.re -= &scratch.re;
            if n >> bit & 1 == 1 {
                power.mul_assign(self, &mut scratch);
            }
        }
        power
    }
}

impl From<Complex64> for BigComplex {
    fn from(z: Complex64) -> Self {
        crate::host::guarded(|| Self::scaled(z, 0))
    }
}

impl Wide {
    pub fn to_big(self) -> BigComplex {
        BigComplex::scaled(self.mantissa, self.exponent)
    }
}

impl Mag {
    /// At least `|x|`.
    pub fn above(x: &Float) -> Self {
        let (mantissa, exponent) = split(x);
        if x.is_zero() {
            Self::ZERO
        } else {
            Self::scaled(mantissa.abs().next_up(), exponent)
        }
    }

    /// The same value in MPFR.
    pub fn to_float(self) -> Float {
        let mut x = Float::with_val(53, self.mantissa());
        shift(&mut x, self.exponent());
        x
    }
}
