//! Polynomials over the Gaussian rationals, fully expanded.

use super::integer_gcd::integer_gcd;
use super::{ComplexNumber, Gaussian, IntegerPolynomial, Number, Polynomial};
use crate::runtime::Context;
use crate::{Error, ErrorKind, Limits, Result};
use rug::Integer;

/// What one coefficient takes besides its digits, counting its copy in a [`Polynomial`].
const COEFFICIENT_BYTES: f64 = 120.0;

/// An integer polynomial over a positive integer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RationalPolynomial {
    pub numerator: IntegerPolynomial,
    pub denominator: Integer,
}

impl RationalPolynomial {
    /// `allow` is asked for the bytes of each step before it is taken.
    pub fn new(coefficients: &[ComplexNumber], allow: &dyn Fn(f64) -> Result<()>) -> Result<Self> {
        Self::over_common_denominator(coefficients, |x| x.to_rational().into_numer_denom(), allow)
    }

    /// Exactly `f`, within the limits of a solve and about so many bits for each coefficient.
    pub fn of(context: &Context, f: &Polynomial, bits: f64) -> Result<Self> {
        let numbers: Vec<_> = (0..=f.degree()).map(|j| f.exact(j)).collect();
        let allow =
            |bytes: f64| match bytes <= numbers.len() as f64 * (COEFFICIENT_BYTES + bits / 8.0) {
                true => context
                    .check()
                    .and_then(|()| context.check_memory(6.0 * bytes)),
                false => Err(Error::new(
                    ErrorKind::MemoryLimit,
                    "the coefficients are too long",
                )),
            };
        Self::over_common_denominator(&numbers, Number::to_fraction, &allow)
    }

    fn over_common_denominator(
        coefficients: &[ComplexNumber],
        fraction: impl Fn(&Number) -> (Integer, Integer),
        allow: &dyn Fn(f64) -> Result<()>,
    ) -> Result<Self> {
        let parts = || coefficients.iter().flat_map(|c| [&c.re, &c.im]);
        let own = parts().map(Number::expanded_bits).sum::<f64>() / 8.0
            + coefficients.len() as f64 * COEFFICIENT_BYTES;
        let fractions = parts()
            .map(|x| allow(own).map(|()| fraction(x)))
            .collect::<Result<Vec<_>>>()?;
        let terms = fractions.iter().filter(|(top, _)| *top != 0).count() as f64;
        let mut denominator = Integer::from(1);
        for (_, bottom) in &fractions {
            if !denominator.is_divisible(bottom) {
                denominator *=
                    bottom
                        .clone()
                        .div_exact(&integer_gcd(&denominator, bottom, &|| allow(own))?);
            }
            allow(own + terms * f64::from(denominator.significant_bits() - 1) / 8.0)?;
        }
        let whole = |(top, bottom): &(Integer, Integer)| match *top == 0 {
            true => Ok(Integer::new()),
            false => allow(own).map(|()| Integer::from(denominator.div_exact_ref(bottom)) * top),
        };
        let numerator = fractions.chunks(2).map(|c| {
            Ok(Gaussian {
                re: whole(&c[0])?,
                im: whole(&c[1])?,
            })
        });
        Ok(Self {
            numerator: IntegerPolynomial::new(numerator.collect::<Result<_>>()?),
            denominator,
        })
    }

    pub fn integer(numerator: IntegerPolynomial) -> Self {
        Self {
            numerator,
            denominator: 1.into(),
        }
    }

    /// Fails if a polynomial of this shape is past the limits.
    pub fn check_shape(degree: f64, terms: f64, bits: f64, limits: &Limits) -> Result<()> {
        limits.check_degree(degree as u64)?;
        // A product holds about four copies of its digits at once. Even zero has a denominator.
        limits.check_expansion(
            degree * COEFFICIENT_BYTES + terms.clamp(1.0, degree + 1.0) * bits / 2.0,
        )
    }

    /// The number of terms, and a bound on the bits of the 1-norm and the denominator together.
    pub fn shape(&self) -> (f64, f64) {
        let terms = self.numerator.terms().count() as f64;
        let unit = terms == 1.0 && self.numerator.bits() == 1 && self.numerator.is_real();
        let norm = if unit {
            0.0
        } else {
            f64::from(self.numerator.bits()) + terms.max(1.0).log2()
        };
        (
            terms,
            norm + f64::from(self.denominator.significant_bits() - 1),
        )
    }

    pub fn times(&self, other: &Self, limits: &Limits) -> Result<Self> {
        let ((own, own_bits), (others, other_bits)) = (self.shape(), other.shape());
        let degree = self.numerator.degree() + other.numerator.degree();
        Self::check_shape(degree as f64, own * others, own_bits + other_bits, limits)?;
        let denominator = Integer::from(&self.denominator * &other.denominator);
        Ok(Self {
            numerator: self.numerator.times(&other.numerator),
            denominator,
        })
    }

    /// Adds `sign x^shift other`.
    pub fn add(&mut self, other: &Self, sign: i32, shift: usize, limits: &Limits) -> Result<()> {
        let degree = self
            .numerator
            .degree()
            .max(other.numerator.degree() + shift) as f64;
        Self::check_shape(degree, 0.0, 0.0, limits)?;
        if !self.denominator.is_divisible(&other.denominator) {
            let common = Integer::from(self.denominator.gcd_ref(&other.denominator));
            let factor = Integer::from(other.denominator.div_exact_ref(&common));
            let (terms, bits) = self.shape();
            Self::check_shape(
                degree,
                terms,
                bits + f64::from(factor.significant_bits()),
                limits,
            )?;
            self.denominator *= &factor;
            self.numerator = self.numerator.scaled(&Gaussian::new(factor, 0));
        }
        let factor = Integer::from(self.denominator.div_exact_ref(&other.denominator)) * sign;
        let (terms, bits) = other.shape();
        Self::check_shape(
            degree,
            terms,
            bits + f64::from(factor.significant_bits()),
            limits,
        )?;
        self.numerator
            .add_multiple(&other.numerator, &Gaussian::new(factor, 0), shift);
        Ok(())
    }

    pub fn into_polynomial(self) -> Result<Polynomial> {
        let numbers = self.into_numbers()?;
        if numbers.is_empty() {
            Err(super::zero_polynomial())
        } else {
            Polynomial::from_numbers(numbers)
        }
    }

    pub fn into_numbers(self) -> Result<Vec<ComplexNumber>> {
        let Self {
            numerator,
            denominator,
        } = self;
        let part = |n: Integer| match n == 0 || denominator == 1 {
            true => Ok(Number::from(n)),
            false => Number::from_ratio(n, denominator.clone()),
        };
        let numbers = numerator.0.into_iter().map(|c| {
            Ok(ComplexNumber {
                re: part(c.re)?,
                im: part(c.im)?,
            })
        });
        numbers.collect()
    }
}

impl IntegerPolynomial {
    /// The primitive multiple of `f`.
    pub fn multiple_of(context: &Context, f: &Polynomial) -> Result<Self> {
        RationalPolynomial::of(context, f.expansion(&|| context.check())?, f64::INFINITY)?
            .numerator
            .primitive(context)
    }

    pub fn to_polynomial(&self) -> Result<Polynomial> {
        RationalPolynomial {
            numerator: self.clone(),
            denominator: 1.into(),
        }
        .into_polynomial()
    }
}
