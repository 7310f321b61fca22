//! Magnitudes for error bounds.

use super::{U, exponent_of, ldexp, pow2};
use std::ops::{Add, Div, Mul};

/// A non-negative number with 53 bits and a wide exponent. Operators round up; methods named
/// `_down` round down. So a formula built from them is a bound, with no analysis of its own rounding.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Mag {
    exponent: i64,
    /// In `[1, 2)`, or 0.
    mantissa: f64,
}

/// Exponents from here on mean infinity.
const TOP: i64 = 1 << 61;

impl Mag {
    pub const ZERO: Self = Self {
        exponent: -2 * TOP,
        mantissa: 0.0,
    };
    pub const ONE: Self = Self {
        exponent: 0,
        mantissa: 1.0,
    };
    pub const INFINITY: Self = Self {
        exponent: TOP,
        mantissa: 1.0,
    };

    /// Exactly `|x| 2^exponent`. NaN counts as infinity.
    #[inline(always)]
    pub fn scaled(x: f64, exponent: i64) -> Self {
        let bits = x.to_bits();
        let biased = (x.to_bits() >> 52) as i64 & 0x7ff;
        if (1..0x7ff).contains(&biased) && exponent.abs() < TOP / 2 {
            return Self {
                exponent: exponent + biased - 1023,
                mantissa: f64::from_bits(bits << 12 >> 12 | 1f64.to_bits()),
            };
        }
        Self::unusual(x, exponent)
    }

    fn unusual(x: f64, exponent: i64) -> Self {
        if x == 0.0 {
            return Self::ZERO;
        }
        let own = exponent_of(x);
        if !x.is_finite() || exponent >= TOP / 2 {
            return Self::INFINITY;
        }
        Self {
            exponent: (exponent + own).max(-TOP),
            mantissa: ldexp(x.abs(), -own),
        }
    }

    /// Exactly `|x|`.
    #[inline]
    pub fn new(x: f64) -> Self {
        Self::scaled(x, 0)
    }

    pub fn pow2(exponent: i64) -> Self {
        Self::scaled(1.0, exponent)
    }

    /// At least `2^x`, and below `2^(x + 1)`.
    pub fn exp2(x: f64) -> Self {
        if x.is_nan() {
            Self::INFINITY
        } else {
            Self::pow2(x.ceil().clamp(-TOP as f64, TOP as f64) as i64)
        }
    }

    /// At least `2^x`, and within `8 U` of it.
    pub fn above_exp2(x: f64) -> Self {
        if x.abs() < 1e18 {
            Self::scaled((x - x.floor()).exp2() * (1.0 + 8.0 * U), x.floor() as i64)
        } else {
            Self::exp2(x)
        }
    }

    /// The same from below.
    pub fn below_exp2(x: f64) -> Self {
        if x.abs() < 1e18 {
            Self::scaled((x - x.floor()).exp2() * (1.0 - 8.0 * U), x.floor() as i64)
        } else {
            Self::ZERO
        }
    }

    pub fn sqrt(self) -> Self {
        match self.is_zero() || !self.is_finite() {
            true => self,
            false => Self::scaled(
                (self.mantissa * pow2(self.exponent & 1)).sqrt().next_up(),
                self.exponent >> 1,
            ),
        }
    }

    pub fn pow_down(self, n: u64) -> Self {
        (0..n.max(1).ilog2()).rev().fold(
            if n == 0 { Self::ONE } else { self },
            |power, bit| match n >> bit & 1 {
                0 => power.mul_down(power),
                _ => power.mul_down(power).mul_down(self),
            },
        )
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub fn is_finite(self) -> bool {
        self.exponent < TOP
    }

    /// `floor(log2 self)`; hugely negative for zero.
    pub fn exponent(self) -> i64 {
        self.exponent
    }

    pub fn mantissa(self) -> f64 {
        self.mantissa
    }

    /// Approximately `log2 self`.
    pub fn log2(self) -> f64 {
        self.exponent as f64 + self.mantissa.log2()
    }

    /// Exactly `self 2^by`.
    #[inline]
    pub fn shift(self, by: i64) -> Self {
        if self.is_zero() || !self.is_finite() {
            self
        } else {
            Self {
                exponent: self.exponent + by,
                ..self
            }
        }
    }

    /// The least double that is not smaller.
    #[inline]
    pub fn to_f64(self) -> f64 {
        let x = ldexp(self.mantissa, self.exponent);
        if self.exponent < -1022 && !self.is_zero() {
            x.next_up().next_up()
        } else {
            x
        }
    }

    pub fn max(self, other: Self) -> Self {
        if self < other { other } else { self }
    }

    pub fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    pub fn pow(self, n: u64) -> Self {
        (0..u64::BITS - n.leading_zeros())
            .rev()
            .fold(Self::ONE, |power, bit| match n >> bit & 1 {
                0 => power * power,
                _ => power * power * self,
            })
    }

    #[inline]
    pub fn mul_down(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self::scaled(
            (self.mantissa * other.mantissa).next_down(),
            self.exponent + other.exponent,
        )
    }

    /// At most `max(self - other, 0)`.
    #[inline]
    pub fn sub_down(self, other: Self) -> Self {
        if self <= other {
            return Self::ZERO;
        }
        Self::scaled(
            (self.mantissa - other.aligned_to(self))
                .next_down()
                .max(0.0),
            self.exponent,
        )
    }

    /// The mantissa in the scale of a number that is not smaller, rounded up.
    #[inline]
    fn aligned_to(self, larger: Self) -> f64 {
        self.mantissa * pow2((self.exponent - larger.exponent).max(-100))
    }
}

impl Add for Mag {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let (small, large) = (self.min(other), self.max(other));
        if small.is_zero() {
            return large;
        }
        Self::scaled(
            (large.mantissa + small.aligned_to(large)).next_up(),
            large.exponent,
        )
    }
}

impl Mul for Mag {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        if !self.is_finite() || !other.is_finite() {
            return Self::INFINITY;
        }
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self::scaled(
            (self.mantissa * other.mantissa).next_up(),
            self.exponent + other.exponent,
        )
    }
}

impl Mul<f64> for Mag {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        self * Self::new(factor)
    }
}

impl Div for Mag {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        if other.is_zero() || !self.is_finite() {
            return Self::INFINITY;
        }
        if self.is_zero() {
            return self;
        }
        Self::scaled(
            (self.mantissa / other.mantissa).next_up(),
            self.exponent - other.exponent,
        )
    }
}

impl std::iter::Sum for Mag {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
