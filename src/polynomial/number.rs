//! Exact real numbers, kept as compactly as they were written.

use crate::arithmetic::{Ball, BigComplex, Mag, Wide, WideDd, exponent_of, ldexp, shift};
use crate::{Error, ErrorKind, Limits, Result};
use rug::ops::Pow;
use rug::{Float, Integer, Rational};
use std::f64::consts::{LOG2_10, LOG10_2};

/// An exact number: a fraction times powers of two and ten. The powers are not multiplied out, so
/// `1e-200000` takes a few bytes.
#[derive(Clone, Debug, Default)]
pub struct Number {
    numerator: Integer,
    /// Positive.
    denominator: Option<Box<Integer>>,
    twos: i32,
    tens: i32,
}

impl Number {
    /// Exactly the value of a double.
    pub fn from_f64(x: f64) -> Result<Self> {
        if !x.is_finite() {
            return Err(not_finite(x));
        }
        Ok(crate::host::guarded_doubles(|| Self::from_finite(x)))
    }

    pub(crate) fn from_finite(x: f64) -> Self {
        if x == 0.0 {
            return Self::default();
        }
        let twos = exponent_of(x) - 52;
        let whole = ldexp(x, -twos) as i64;
        let spare = whole.trailing_zeros();
        Self {
            twos: twos as i32 + spare as i32,
            ..Integer::from(whole >> spare).into()
        }
    }

    /// Exactly the value of an MPFR number.
    pub fn from_float(x: &Float, limits: &Limits) -> Result<Self> {
        crate::host::guarded_or_refused(|| {
            if !x.is_finite() {
                return Err(not_finite(x.to_f64()));
            }
            if x.is_zero() {
                return Ok(Self::default());
            }
            limits.check_exponent(crate::arithmetic::split(x).1 as f64 * LOG10_2)?;
            let (numerator, twos) = x.to_integer_exp().expect("the number is finite");
            Self::from_binary(numerator, twos.into(), limits)
        })
    }

    /// Exactly `significand 2^exponent`.
    pub fn from_binary(significand: Integer, exponent: i64, limits: &Limits) -> Result<Self> {
        let Some(spare) = significand.find_one(0) else {
            return Ok(Self::default());
        };
        let twos = exponent.saturating_add(spare.into());
        limits.check_exponent(twos as f64 * LOG10_2)?;
        Ok(Self {
            twos: twos as i32,
            ..(significand >> spare).into()
        })
    }

    /// Exactly `numerator / denominator`.
    pub fn from_ratio(numerator: Integer, denominator: Integer) -> Result<Self> {
        Self::from(numerator).divided_by(denominator.into())
    }

    /// At least the bound, whose exponent must be below `2^30`.
    pub(super) fn of_bound(bound: Mag) -> Self {
        let mantissa = Self::from_finite(bound.mantissa());
        Self {
            twos: mantissa.twos
                + i32::try_from(bound.exponent().max(-(1 << 30)))
                    .expect("the limits keep it small"),
            ..mantissa
        }
    }

    pub(crate) fn from_decimal(numerator: Integer, tens: i32) -> Self {
        Self {
            tens,
            ..numerator.into()
        }
    }

    pub(crate) fn divided_by(self, other: Self) -> Result<Self> {
        if other.is_zero() {
            return Err(Error::parse("the denominator is zero"));
        }
        let or_one =
            |denominator: Option<Box<Integer>>| denominator.map_or(1.into(), |boxed| *boxed);
        let sign = other.numerator.cmp0() as i32;
        let numerator = self.numerator * or_one(other.denominator) * sign;
        let mut denominator = other.numerator.abs() * or_one(self.denominator);
        // A double that was written as a fraction then needs no division.
        let twos = denominator
            .find_one(0)
            .filter(|&twos| twos < 1 << 20)
            .unwrap_or(0);
        denominator >>= twos;
        let denominator = (denominator != 1).then(|| Box::new(denominator));
        Ok(Self {
            numerator,
            denominator,
            twos: self.twos - other.twos - twos as i32,
            tens: self.tens - other.tens,
        })
    }

    /// Whether the number is zero.
    pub fn is_zero(&self) -> bool {
        self.numerator == 0
    }

    pub(crate) fn times(mut self, factor: i64) -> Self {
        self.numerator *= factor;
        self
    }

    /// About how many bits the number takes as a plain fraction.
    pub(crate) fn expanded_bits(&self) -> f64 {
        let denominator = self
            .denominator
            .as_ref()
            .map_or(0, |d| d.significant_bits());
        f64::from(self.numerator.significant_bits())
            + f64::from(denominator)
            + f64::from(self.twos.abs())
            + f64::from(self.tens.abs()) * LOG2_10
    }

    /// About how many bits each takes over a common denominator. Powers of two and ten are shared.
    pub(crate) fn common_bits(numbers: [&Self; 4]) -> f64 {
        let bits = |fraction: bool| {
            numbers
                .into_iter()
                .filter(move |n| n.denominator.is_some() == fraction)
                .map(Self::expanded_bits)
        };
        bits(true).sum::<f64>() + bits(false).fold(0.0, f64::max)
    }

    /// The number as a fraction in lowest terms.
    pub fn to_rational(&self) -> Rational {
        Rational::from(self.to_fraction())
    }

    /// A numerator and a positive denominator, which may share a factor.
    pub(super) fn to_fraction(&self) -> (Integer, Integer) {
        let mut parts = [
            self.numerator.clone(),
            self.denominator.as_deref().map_or(1.into(), Integer::clone),
        ];
        if self.tens != 0 {
            parts[usize::from(self.tens < 0)] *= Integer::from(10).pow(self.tens.unsigned_abs());
        }
        parts[usize::from(self.twos < 0)] <<= self.twos.unsigned_abs();
        parts.into()
    }

    /// A double within one ulp. It is infinite or zero if the number is out of range.
    pub fn to_f64(&self) -> f64 {
        crate::host::guarded_doubles(|| {
            let (mantissa, exponent) = self.rounded();
            ldexp(mantissa, exponent)
        })
    }

    /// A double and a power of two whose product is within `1.001 U` of the number.
    pub(crate) fn rounded(&self) -> (f64, i64) {
        if self.is_zero() {
            return (0.0, 0);
        }
        let mut size = WideDd::from_integer(&self.numerator);
        if let Some(denominator) = &self.denominator {
            size = size * WideDd::from_integer(denominator).inv();
        }
        // Up to `10^22`, a power of ten is a double.
        size = match self.tens {
            0 => size,
            tens @ -22..0 => {
                size * WideDd::scaled(5u64.pow(-tens as u32) as f64, -i64::from(tens)).inv()
            }
            tens => size * WideDd::scaled(10.0, 0).pow(tens.into()),
        };
        let (mantissa, exponent) = size.rounded();
        (
            if self.numerator < 0 {
                -mantissa
            } else {
                mantissa
            },
            exponent + i64::from(self.twos),
        )
    }

    /// Within `2^-precision` of the number: at most four roundings of `2^-(precision + 3)`.
    pub(crate) fn to_float(&self, precision: u32) -> Float {
        let working = precision + 3;
        let dyadic = self.is_zero() || self.denominator.is_none() && self.tens == 0;
        let bits = if dyadic {
            self.numerator.significant_bits().clamp(1, working)
        } else {
            working
        };
        let mut x = Float::with_val(bits, &self.numerator);
        if let Some(denominator) = &self.denominator {
            x /= &**denominator;
        }
        if self.tens != 0 {
            let power = Float::with_val(working, Float::u_pow_u(10, self.tens.unsigned_abs()));
            x = if self.tens < 0 { x / power } else { x * power };
        }
        shift(&mut x, self.twos.into());
        x
    }

    /// The number modulo a prime above 5, unless the prime divides its denominator.
    pub(crate) fn residue(&self, field: super::modular::Field) -> Option<u64> {
        let power = |base: u64, exponent: i32| {
            // One half is `(p + 1) / 2`, and one tenth needs an inverse.
            let inverse = || {
                if base == 2 {
                    field.prime.div_ceil(2)
                } else {
                    field.inv(base)
                }
            };
            field.pow(
                if exponent < 0 { inverse() } else { base },
                exponent.unsigned_abs().into(),
            )
        };
        let mut residue = field.reduce(&self.numerator);
        if residue != 0 && (self.twos, self.tens) != (0, 0) {
            residue = field.mul(
                residue,
                field.mul(power(2, self.twos), power(10, self.tens)),
            );
        }
        match self
            .denominator
            .as_deref()
            .map(|denominator| field.reduce(denominator))
        {
            None => Some(residue),
            Some(0) => None,
            Some(denominator) => Some(field.mul(residue, field.inv(denominator))),
        }
    }
}

pub(crate) fn not_finite(x: f64) -> Error {
    Error::new(
        ErrorKind::NotFinite,
        if x.is_nan() {
            "the value is NaN"
        } else {
            "the value is infinite"
        },
    )
}

impl From<Integer> for Number {
    fn from(numerator: Integer) -> Self {
        Self {
            numerator,
            denominator: None,
            twos: 0,
            tens: 0,
        }
    }
}

impl From<i64> for Number {
    fn from(n: i64) -> Self {
        Integer::from(n).into()
    }
}

impl From<Rational> for Number {
    fn from(x: Rational) -> Self {
        let (numerator, denominator) = x.into_numer_denom();
        Self {
            denominator: (denominator != 1).then(|| Box::new(denominator)),
            ..numerator.into()
        }
    }
}

/// An exact complex number.
#[derive(Clone, Debug, Default)]
pub struct ComplexNumber {
    /// The real part.
    pub re: Number,
    /// The imaginary part.
    pub im: Number,
}

impl ComplexNumber {
    /// Whether both parts are zero.
    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub(crate) fn times(self, factor: i64) -> Self {
        Self {
            re: self.re.times(factor),
            im: self.im.times(factor),
        }
    }

    /// Within `2.01 U`.
    pub(crate) fn rounded(&self) -> Wide {
        Wide::from_parts(self.re.rounded(), self.im.rounded())
    }

    /// Within `2^-precision` of its modulus.
    pub(crate) fn to_big(&self, precision: u32) -> BigComplex {
        BigComplex {
            re: self.re.to_float(precision),
            im: self.im.to_float(precision),
        }
    }

    pub(crate) fn ball(&self, precision: u32) -> Ball {
        Ball::rounded(self.to_big(precision), precision)
    }

    pub(crate) fn residue(&self, field: super::modular::Field) -> Option<u64> {
        Some(field.add(
            self.re.residue(field)?,
            field.mul(field.i, self.im.residue(field)?),
        ))
    }
}

impl<T: Into<Number>> From<T> for ComplexNumber {
    fn from(re: T) -> Self {
        Self {
            re: re.into(),
            im: Number::default(),
        }
    }
}
