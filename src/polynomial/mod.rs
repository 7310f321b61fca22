//! Polynomials exactly as given, and exact algebra on them.

mod bars;
mod big_coefficients;
mod coprime;
pub(crate) mod digits;
mod divisors;
pub(crate) mod form;
mod fraction;
mod gcd;
mod identity;
mod integer;
mod integer_gcd;
mod laurent;
mod listing;
pub(crate) mod modular;
mod modulus;
mod newton_polygon;
mod number;
mod rational;
mod scaled_doubles;
mod sparse;
mod squarefree;
mod symmetry;

pub use bars::ErrorBars;
pub(crate) use big_coefficients::BigCoefficients;
pub use form::Form;
pub(crate) use fraction::Fraction;
use gcd::gcd;
pub(crate) use identity::Identity;
pub(crate) use integer::{Gaussian, IntegerPolynomial};
pub(crate) use laurent::{Laurent, Sum};
pub(crate) use listing::Order;
pub(crate) use modular::Field;
pub(crate) use modulus::{Modulus, Remainder};
pub(crate) use newton_polygon::NewtonPolygon;
pub(crate) use number::not_finite;
pub use number::{ComplexNumber, Number};
pub(crate) use rational::RationalPolynomial;
pub(crate) use scaled_doubles::ScaledDoubles;
pub(crate) use sparse::densified;
pub(crate) use squarefree::Factorization;
pub(crate) use symmetry::{Curve, SymmetricPart};

use crate::arithmetic::{Ball, BigComplex, Mag, Wide, exponent_of, pow2};
use crate::host::{guarded, guarded_doubles, memory};
use crate::{Error, ErrorKind, Limits, Result};
use listing::Listing;
use num_complex::Complex64;
use rug::Float;
use std::sync::{Arc, OnceLock};

const NOT_EXPANDED: &str = "a form is expanded before its coefficients are read";

/// A nonzero polynomial with exact complex coefficients. It is immutable, and cheap to clone.
#[derive(Clone, Debug)]
pub struct Polynomial(Arc<Inner>, Option<Arc<bars::Bars>>);

#[derive(Debug)]
struct Inner {
    coefficients: Coefficients,
    degree: usize,
    listing: Listing,
    real: bool,
    /// An expansion shares it with the form that it came from.
    identity: Identity,
    polygon: OnceLock<NewtonPolygon>,
}

#[derive(Debug)]
enum Coefficients {
    Doubles(Vec<Complex64>),
    Exact {
        exact: Vec<ComplexNumber>,
        rounded: Vec<Wide>,
    },
    /// Coefficient `j` is coefficient `first + step j` of the other polynomial.
    Subsequence {
        of: Polynomial,
        first: usize,
        step: usize,
    },
    Derivative {
        of: Polynomial,
    },
    Unexpanded(Box<form::Unexpanded>),
}

impl Polynomial {
    fn new(coefficients: Coefficients, degree: usize, real: bool) -> Self {
        Self::of_list(coefficients, (degree, degree + 1), real)
    }

    fn of_list(coefficients: Coefficients, (degree, given): (usize, usize), real: bool) -> Self {
        let inner = Inner {
            coefficients,
            degree,
            listing: Listing::ascending(given),
            real,
            identity: Identity::fresh(),
            polygon: OnceLock::new(),
        };
        Self(Arc::new(inner), None)
    }

    /// From real doubles, constant term first. Each is taken as exact.
    pub fn from_real(coefficients: &[f64]) -> Result<Self> {
        Self::from_doubles(coefficients.iter().map(Complex64::from))
    }

    /// From complex doubles, constant term first. Each is taken as exact.
    pub fn from_complex(coefficients: &[Complex64]) -> Result<Self> {
        Self::from_doubles(coefficients.iter().copied())
    }

    pub(crate) fn from_doubles(given: impl ExactSizeIterator<Item = Complex64>) -> Result<Self> {
        let mut coefficients = Vec::with_capacity(given.len());
        memory::prefer_huge_pages(&mut coefficients);
        coefficients.extend(given);
        if let Some(j) = coefficients.iter().position(|c| !c.is_finite()) {
            let Complex64 { re, im } = coefficients[j];
            return Err(not_finite(if re.is_finite() { im } else { re })
                .at(format_args!("coefficient {j}")));
        }
        // A host that treats subnormals as zero would hide them from these comparisons.
        guarded_doubles(|| {
            let lengths = trim(&mut coefficients, |&c| c != Complex64::ZERO)?;
            let real = coefficients.iter().all(|c| c.im == 0.0);
            Ok(Self::of_list(
                Coefficients::Doubles(coefficients),
                lengths,
                real,
            ))
        })
    }

    /// From exact numbers, constant term first.
    pub fn from_numbers(mut exact: Vec<ComplexNumber>) -> Result<Self> {
        let lengths = trim(&mut exact, |c| !c.is_zero())?;
        let real = exact.iter().all(|c| c.im.is_zero());
        let mut rounded = Vec::with_capacity(exact.len());
        memory::prefer_huge_pages(&mut rounded);
        guarded(|| rounded.extend(exact.iter().map(ComplexNumber::rounded)));
        Ok(Self::of_list(
            Coefficients::Exact { exact, rounded },
            lengths,
            real,
        ))
    }

    /// The degree, after zero leading coefficients are dropped.
    pub fn degree(&self) -> usize {
        self.0.degree
    }

    /// Whether every coefficient is real. A form that is too large to expand, and is real only because its
    /// complex constants cancel, counts as complex.
    pub fn is_real(&self) -> bool {
        self.0.real
    }

    /// The multiplicity of the root 0.
    pub fn zero_roots(&self) -> usize {
        guarded_doubles(|| self.order_at_zero())
    }

    /// The coefficient of `x^j`, exactly.
    ///
    /// # Panics
    ///
    /// If [`Self::expanded`] fails, which it never does for [`Form::Monomial`].
    pub fn coefficient(&self, j: usize) -> ComplexNumber {
        let f = || {
            self.expansion(&|| Ok(()))
                .unwrap_or_else(|error| panic!("{error}"))
        };
        if j > self.degree() {
            ComplexNumber::default()
        } else {
            guarded(|| f().exact(j))
        }
    }

    pub(crate) fn identity(&self) -> Identity {
        self.0.identity
    }

    pub(crate) fn order_at_zero(&self) -> usize {
        self.unexpanded().map_or_else(
            || {
                (0..self.degree())
                    .take_while(|&j| self.wide(j).is_zero())
                    .count()
            },
            |own| own.facts.zero_roots,
        )
    }

    /// The leading coefficient, within `2^-30`.
    pub(crate) fn leading(&self) -> Wide {
        self.unexpanded()
            .map_or_else(|| self.wide(self.degree()), |own| own.facts.leading)
    }

    /// About how many bits are lost at radius `2^x`, where `log2 |z f'(z)|` is `scaled_derivative`. Only steers the precision.
    pub(crate) fn loss(&self, x: f64, scaled_derivative: f64) -> f64 {
        if self.has_coefficients() {
            self.polygon().peak(x) - scaled_derivative
        } else {
            0.0
        }
    }

    pub(crate) fn exact(&self, j: usize) -> ComplexNumber {
        match &self.0.coefficients {
            Coefficients::Doubles(c) => ComplexNumber {
                re: Number::from_finite(c[j].re),
                im: Number::from_finite(c[j].im),
            },
            Coefficients::Exact { exact, .. } => exact[j].clone(),
            Coefficients::Subsequence { of, first, step } => of.exact(first + step * j),
            Coefficients::Derivative { of } => of.exact(j + 1).times(j as i64 + 1),
            Coefficients::Unexpanded(_) => unreachable!("{NOT_EXPANDED}"),
        }
    }

    /// Coefficient `j` within `2.01 U` of its modulus. It is zero only if the coefficient is.
    #[inline]
    pub(crate) fn wide(&self, j: usize) -> Wide {
        match &self.0.coefficients {
            Coefficients::Doubles(c) => c[j].into(),
            Coefficients::Exact { rounded, .. } => rounded[j],
            _ => self.derived_wide(j),
        }
    }

    fn derived_wide(&self, j: usize) -> Wide {
        match &self.0.coefficients {
            Coefficients::Subsequence { of, first, step } => of.wide(first + step * j),
            Coefficients::Derivative { of } => of.wide(j + 1) * Wide::from(j as f64 + 1.0),
            Coefficients::Unexpanded(_) => unreachable!("{NOT_EXPANDED}"),
            _ => self.wide(j),
        }
    }

    /// The coefficients, if they were given as doubles.
    pub(crate) fn doubles(&self) -> Option<&[Complex64]> {
        match &self.0.coefficients {
            Coefficients::Doubles(c) => Some(c),
            Coefficients::Subsequence { of, first, step: 1 } => Some(&of.doubles()?[*first..]),
            _ => None,
        }
    }

    /// Coefficient `j` within `2^-precision` of its modulus.
    pub(crate) fn big(&self, j: usize, precision: u32) -> BigComplex {
        match &self.0.coefficients {
            Coefficients::Doubles(c) => BigComplex {
                re: Float::with_val(53, c[j].re),
                im: Float::with_val(53, c[j].im),
            },
            Coefficients::Exact { exact, .. } => exact[j].to_big(precision),
            Coefficients::Subsequence { of, first, step } => of.big(first + step * j, precision),
            _ => self.exact(j).to_big(precision),
        }
    }

    /// The value and the derivative on a ball, by Horner's rule. It suits small degrees.
    pub(crate) fn on_ball(&self, z: &Ball, precision: u32) -> (Ball, Ball) {
        let mut value = Ball::real(0.0);
        let mut derivative = Ball::real(0.0);
        for j in (0..=self.degree()).rev() {
            derivative = derivative.product(z, precision).sum(&value, precision);
            value = value
                .product(z, precision)
                .sum(&self.exact(j).ball(precision), precision);
        }
        (value, derivative)
    }

    /// A lower bound on the sum of the moduli of the coefficients.
    pub(crate) fn norm_below(&self) -> Mag {
        let top = self.polygon().peak(0.0) as i64;
        let sum: f64 = match self.doubles().filter(|_| top.abs() < 900) {
            Some(doubles) => doubles[..=self.degree()]
                .iter()
                .map(|c| (c * pow2(-top)).norm_sqr().sqrt())
                .sum(),
            None => (0..=self.degree())
                .map(|j| self.wide(j).over_pow2(top).norm_sqr().sqrt())
                .sum(),
        };
        // Each term is within 5 U, and the sum adds 2^30 U at most.
        Mag::scaled(sum * (1.0 - 1e-6), top)
    }

    pub(crate) fn polygon(&self) -> &NewtonPolygon {
        let len = self.degree() + 1;
        self.0.polygon.get_or_init(|| match self.doubles() {
            Some(doubles) => {
                let exponent = |c: Complex64| {
                    if c == Complex64::ZERO {
                        Wide::ZERO.exponent
                    } else {
                        exponent_of(c.re.abs().max(c.im.abs()))
                    }
                };
                NewtonPolygon::new(len, |j| exponent(doubles[j]), |j| doubles[j].into())
            }
            None => NewtonPolygon::new(len, |j| self.wide(j).exponent, |j| self.wide(j)),
        })
    }

    /// `g` with `f(x) = x^first g(x^step)`, which must exist.
    pub(crate) fn subsequence(&self, first: usize, step: usize) -> Self {
        if (first, step) == (0, 1) {
            return self.clone();
        }
        let degree = (self.degree() - first) / step;
        Self::new(
            Coefficients::Subsequence {
                of: self.clone(),
                first,
                step,
            },
            degree,
            self.is_real(),
        )
    }

    /// The polynomial that has a run of these coefficients.
    pub(crate) fn of_run(&self, run: std::ops::RangeInclusive<usize>) -> Result<Self> {
        match self.doubles() {
            Some(doubles) => Self::from_complex(&doubles[run]),
            None => Self::from_numbers(run.map(|j| self.exact(j)).collect()),
        }
    }

    /// A new polynomial that shares these coefficients, and can be given a list of its own.
    fn listed_again(&self) -> Self {
        Self::new(
            Coefficients::Subsequence {
                of: self.clone(),
                first: 0,
                step: 1,
            },
            self.degree(),
            self.is_real(),
        )
    }

    /// The largest `k` for which this is a polynomial in `x^k`.
    pub(crate) fn stride(&self) -> usize {
        let powers = (1..=self.degree()).filter(|&j| !self.wide(j).is_zero());
        powers.fold(0, |mut a, mut b| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        })
    }

    /// The first derivative, unless it is zero. [`Self::wide`] does not allow for a second one.
    pub(crate) fn derivative(&self) -> Option<Self> {
        let degree = self.degree().checked_sub(1)?;
        Some(Self::new(
            Coefficients::Derivative { of: self.clone() },
            degree,
            self.is_real(),
        ))
    }
}

/// Drops zero leading coefficients and returns the degree and the length before.
fn trim<T>(coefficients: &mut Vec<T>, is_nonzero: impl Fn(&T) -> bool) -> Result<(usize, usize)> {
    if coefficients.is_empty() {
        return Err(Error::new(
            ErrorKind::EmptyInput,
            "there are no coefficients",
        ));
    }
    let degree = coefficients
        .iter()
        .rposition(is_nonzero)
        .ok_or_else(zero_polynomial)?;
    Limits::WIDEST.check_degree(degree as u64)?;
    let given = coefficients.len();
    coefficients.truncate(degree + 1);
    Ok((degree, given))
}

pub(crate) fn zero_polynomial() -> Error {
    Error::new(
        ErrorKind::ZeroPolynomial,
        "every coefficient is zero, and the zero polynomial has no finite set of roots",
    )
}
