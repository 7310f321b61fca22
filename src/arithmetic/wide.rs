//! Complex doubles with a wide exponent.

use super::{Mag, U, exponent_of, ldexp, pow2};
use num_complex::Complex64;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// `mantissa 2^exponent`, where the larger part of the mantissa is in `[1, 2)` unless both are zero.
/// It rounds like `Complex64`: a sum within `U` and a product within `3 U` of the modulus, each
/// plus a share below `2^-1000` for a part that underflows beside the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    pub mantissa: Complex64,
    pub exponent: i64,
}

impl Wide {
    pub const ZERO: Self = Self {
        mantissa: Complex64::ZERO,
        exponent: -(1 << 61),
    };
    pub const ONE: Self = Self {
        mantissa: Complex64::ONE,
        exponent: 0,
    };

    #[inline]
    pub fn scaled(z: Complex64, exponent: i64) -> Self {
        if z == Complex64::ZERO {
            return Self::ZERO;
        }
        let own = exponent_of(z.re.abs().max(z.im.abs()));
        Self {
            mantissa: Complex64::new(ldexp(z.re, -own), ldexp(z.im, -own)),
            exponent: exponent + own,
        }
    }

    /// From parts that each have their own exponent.
    pub fn from_parts((re, re_exponent): (f64, i64), (im, im_exponent): (f64, i64)) -> Self {
        Self::scaled(re.into(), re_exponent) + Self::scaled(Complex64::new(0.0, im), im_exponent)
    }

    /// Approximately `2^log2 exp(i angle)`.
    pub fn from_polar(log2: f64, angle: f64) -> Self {
        Self::scaled(
            Complex64::from_polar((log2 - log2.floor()).exp2(), angle),
            log2.floor() as i64,
        )
    }

    pub fn conj(self) -> Self {
        Self {
            mantissa: self.mantissa.conj(),
            ..self
        }
    }

    /// The distance from the real axis.
    pub fn height(self) -> Mag {
        Mag::scaled(self.mantissa.im.abs(), self.exponent)
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == Complex64::ZERO
    }

    pub fn is_finite(self) -> bool {
        self.mantissa.is_finite()
    }

    /// `self / 2^exponent` as plain doubles.
    #[inline]
    pub fn over_pow2(self, exponent: i64) -> Complex64 {
        let by = self.exponent - exponent;
        Complex64::new(ldexp(self.mantissa.re, by), ldexp(self.mantissa.im, by))
    }

    /// An upper bound on the modulus of every number within a factor `4 U` of this one.
    /// The square root of the rounded norm is within `2 U`, and the product rounds once more.
    #[inline]
    pub fn above(self) -> Mag {
        Mag::scaled(
            self.mantissa.norm_sqr().sqrt() * (1.0 + 8.0 * U),
            self.exponent,
        )
    }

    /// The matching lower bound.
    #[inline]
    pub fn below(self) -> Mag {
        Mag::scaled(
            self.mantissa.norm_sqr().sqrt() * (1.0 - 8.0 * U),
            self.exponent,
        )
    }

    /// Approximately `log2 |self|`.
    #[inline]
    pub fn log2(self) -> f64 {
        self.exponent as f64 + 0.5 * self.mantissa.norm_sqr().log2()
    }

    #[inline]
    pub fn inv(self) -> Self {
        Self::scaled(self.mantissa.inv(), -self.exponent)
    }

    /// Within a factor `(1 + 3 U)^n` of the exact power.
    pub fn pow(self, n: usize) -> Self {
        (0..usize::BITS - n.leading_zeros())
            .rev()
            .fold(Self::ONE, |power, bit| match n >> bit & 1 {
                0 => power * power,
                _ => power * power * self,
            })
    }
}

impl From<Complex64> for Wide {
    #[inline]
    fn from(z: Complex64) -> Self {
        Self::scaled(z, 0)
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(x: f64) -> Self {
        Self::scaled(x.into(), 0)
    }
}

impl From<Mag> for Wide {
    fn from(x: Mag) -> Self {
        Self::scaled(x.mantissa().into(), x.exponent())
    }
}

impl Add for Wide {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let (large, small) = if self.exponent < other.exponent {
            (other, self)
        } else {
            (self, other)
        };
        match small.exponent - large.exponent {
            gap @ -1020.. => {
                Self::scaled(large.mantissa + small.mantissa * pow2(gap), large.exponent)
            }
            _ => large,
        }
    }
}

impl Neg for Wide {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self {
            mantissa: -self.mantissa,
            ..self
        }
    }
}

impl Sub for Wide {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::scaled(
            self.mantissa * other.mantissa,
            self.exponent + other.exponent,
        )
    }
}

impl Div for Wide {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        Self::scaled(
            self.mantissa / other.mantissa,
            self.exponent - other.exponent,
        )
    }
}
