//! Exact complex arithmetic.

use super::{ComplexNumber, Field};
use crate::arithmetic::{BigComplex, Wide};
use rug::{Float, Rational};

/// A complex number with rational parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fraction {
    pub re: Rational,
    pub im: Rational,
}

impl Fraction {
    pub fn of(number: &ComplexNumber) -> Self {
        Self {
            re: number.re.to_rational(),
            im: number.im.to_rational(),
        }
    }

    pub fn one() -> Self {
        Rational::from(1).into()
    }

    pub fn is_zero(&self) -> bool {
        self.re == 0 && self.im == 0
    }

    pub fn is_real(&self) -> bool {
        self.im == 0
    }

    pub fn negated(self) -> Self {
        Self {
            re: -self.re,
            im: -self.im,
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        let product = |a: &Rational, b: &Rational| Rational::from(a * b);
        if self.is_real() && other.is_real() {
            return product(&self.re, &other.re).into();
        }
        Self {
            re: product(&self.re, &other.re) - product(&self.im, &other.im),
            im: product(&self.re, &other.im) + product(&self.im, &other.re),
        }
    }

    pub fn inverse(&self) -> Self {
        if self.is_real() {
            return self.re.clone().recip().into();
        }
        let norm = self.re.clone().square() + self.im.clone().square();
        Self {
            re: self.re.clone() / &norm,
            im: -self.im.clone() / norm,
        }
    }

    /// Adds another, or subtracts it.
    pub fn accumulate(&mut self, other: &Self, is_subtracted: bool) {
        if is_subtracted {
            self.re -= &other.re;
            self.im -= &other.im;
        } else {
            self.re += &other.re;
            self.im += &other.im;
        }
    }

    /// The bits of its numerators and denominators.
    pub fn bits(&self) -> f64 {
        let integers = [&self.re, &self.im].map(|x| [x.numer(), x.denom()]);
        integers
            .as_flattened()
            .iter()
            .map(|n| f64::from(n.significant_bits()))
            .sum()
    }

    /// Within `2^-precision` of its modulus.
    pub fn to_big(&self, precision: u32) -> BigComplex {
        let part = |x: &Rational| Float::with_val(if *x == 0 { 1 } else { precision }, x);
        BigComplex {
            re: part(&self.re),
            im: part(&self.im),
        }
    }

    /// To about the bits of a double.
    pub fn rounded(&self) -> Wide {
        self.to_big(64).to_wide()
    }

    /// Modulo a prime, unless that divides a denominator.
    pub fn residue(&self, field: Field) -> Option<u64> {
        ComplexNumber::from(self.clone()).residue(field)
    }
}

impl From<Rational> for Fraction {
    fn from(re: Rational) -> Self {
        Self {
            re,
            im: Rational::new(),
        }
    }
}

impl From<Fraction> for ComplexNumber {
    fn from(Fraction { re, im }: Fraction) -> Self {
        Self {
            re: re.into(),
            im: im.into(),
        }
    }
}
