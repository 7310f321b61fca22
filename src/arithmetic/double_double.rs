//! Double-double arithmetic: a number is `high + low` with `|low| <= U |high|`.
//!
//! A sum is off by at most `4 U^2 (|a| + |b|)` and a product by `9 U^2 |a b|`; see docs/certificate.md.

use super::tokens::shared_if_portable;
use super::{AnyWidth, ComplexVector, Quad, Simd, Vector, exponent_of, pow2};
use std::ops::{Add, Mul, Neg};

/// A vector of double-doubles.
#[derive(Clone, Copy)]
pub struct Dd<S: AnyWidth> {
    pub high: Vector<S>,
    pub low: Vector<S>,
}

impl<S: AnyWidth> Dd<S> {
    #[inline(always)]
    pub fn exact(high: Vector<S>) -> Self {
        Self {
            high,
            low: high.constant(0.0),
        }
    }

    #[inline(always)]
    pub fn load(simd: S, pack: &[Quad]) -> Self
    where
        S: Simd,
    {
        Self {
            high: Vector::new(simd, pack[0]),
            low: Vector::new(simd, pack[1]),
        }
    }

    #[inline(always)]
    pub(super) fn store(self, pack: &mut [Quad])
    where
        S: Simd,
    {
        (pack[0], pack[1]) = (self.high.lanes(), self.low.lanes());
    }

    /// Knuth's error-free sum.
    #[inline(always)]
    pub fn two_sum(a: Vector<S>, b: Vector<S>) -> Self {
        let high = a + b;
        let from_b = high - a;
        Self {
            high,
            low: (a - (high - from_b)) + (b - from_b),
        }
    }

    /// Exact, but for underflow.
    #[inline(always)]
    pub fn two_product(a: Vector<S>, b: Vector<S>) -> Self {
        Self {
            high: a * b,
            low: a.fused(b, -(a * b)),
        }
    }

    /// Exact for a power of two, or a sign.
    #[inline(always)]
    pub fn scale(self, factor: Vector<S>) -> Self {
        Self {
            high: self.high * factor,
            low: self.low * factor,
        }
    }
}

impl<S: AnyWidth> Add for Dd<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let leading = Self::two_sum(self.high, other.high);
        Self::two_sum(leading.high, leading.low + (self.low + other.low))
    }
}

impl<S: AnyWidth> Neg for Dd<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            high: -self.high,
            low: -self.low,
        }
    }
}

impl<S: AnyWidth> Mul for Dd<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let Self {
            high: leading,
            low: rest,
        } = Self::two_product(self.high, other.high);
        let rest = self.high.fused(other.low, self.low.fused(other.high, rest));
        let high = leading + rest;
        Self {
            high,
            low: rest - (high - leading),
        }
    }
}

/// A vector of complex double-doubles. A product is off by at most `19 U^2` of its modulus.
#[derive(Clone, Copy)]
pub struct ComplexDd<S: AnyWidth> {
    pub re: Dd<S>,
    pub im: Dd<S>,
}

impl<S: AnyWidth> ComplexDd<S> {
    #[inline(always)]
    pub fn new(high: ComplexVector<S>, low: ComplexVector<S>) -> Self {
        Self {
            re: Dd {
                high: high.re,
                low: low.re,
            },
            im: Dd {
                high: high.im,
                low: low.im,
            },
        }
    }

    #[inline(always)]
    pub fn exact(z: ComplexVector<S>) -> Self {
        Self {
            re: Dd::exact(z.re),
            im: Dd::exact(z.im),
        }
    }

    #[inline(always)]
    pub fn high(self) -> ComplexVector<S> {
        ComplexVector {
            re: self.re.high,
            im: self.im.high,
        }
    }

    #[inline(always)]
    pub fn low(self) -> ComplexVector<S> {
        ComplexVector {
            re: self.re.low,
            im: self.im.low,
        }
    }

    #[inline(always)]
    pub fn square(self) -> Self {
        let re = self.re * self.re + -(self.im * self.im);
        Self {
            re,
            im: (self.re * self.im).scale(re.high.constant(2.0)),
        }
    }

    #[inline(always)]
    pub fn load(simd: S, pack: &[Quad]) -> Self
    where
        S: Simd,
    {
        Self {
            re: Dd::load(simd, &pack[..2]),
            im: Dd::load(simd, &pack[2..4]),
        }
    }
}

impl<S: AnyWidth> Add for ComplexDd<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, z: Self) -> Self {
        shared_if_portable!(
            S,
            Self {
                re: self.re + z.re,
                im: self.im + z.im
            }
        )
    }
}

impl<S: AnyWidth> Neg for ComplexDd<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            re: -self.re,
            im: -self.im,
        }
    }
}

impl<S: AnyWidth> Mul for ComplexDd<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, z: Self) -> Self {
        shared_if_portable!(
            S,
            Self {
                re: self.re * z.re + -(self.im * z.im),
                im: self.re * z.im + self.im * z.re
            }
        )
    }
}

/// One real double-double with a wide exponent. Each operation is within `2^-101`, so a power `n`
/// is within `|n| 2^-100`: for the powers used here, below `2^-17 U`.
#[derive(Clone, Copy)]
pub struct WideDd {
    high: f64,
    low: f64,
    exponent: i64,
}

impl WideDd {
    pub const ONE: Self = Self {
        high: 1.0,
        low: 0.0,
        exponent: 0,
    };

    /// `(leading + rest) 2^exponent`, for `|rest| <= |leading|` and a normal, nonzero sum.
    pub(super) fn normalized(leading: f64, rest: f64, exponent: i64) -> Self {
        let high = leading + rest;
        let own = exponent_of(high);
        Self {
            high: high * pow2(-own),
            low: (rest - (high - leading)) * pow2(-own),
            exponent: exponent + own,
        }
    }

    pub fn scaled(x: f64, exponent: i64) -> Self {
        Self::normalized(x, 0.0, exponent)
    }

    pub fn inv(self) -> Self {
        let guess = 1.0 / self.high;
        let residual = self.high.mul_add(-guess, 1.0) - self.low * guess;
        Self::normalized(guess, guess * residual, -self.exponent)
    }

    pub fn pow(self, n: i64) -> Self {
        let base = if n < 0 { self.inv() } else { self };
        let n = n.unsigned_abs();
        (0..u64::BITS - n.leading_zeros())
            .rev()
            .fold(Self::ONE, |power, bit| match n >> bit & 1 {
                0 => power * power,
                _ => power * power * base,
            })
    }

    /// The nearest double, in `[1, 2)`, and its power of two.
    pub fn rounded(self) -> (f64, i64) {
        (self.high, self.exponent)
    }
}

impl Mul for WideDd {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let leading = self.high * other.high;
        let rest = self.high.mul_add(other.high, -leading)
            + (self.high * other.low + self.low * other.high);
        Self::normalized(leading, rest, self.exponent + other.exponent)
    }
}
