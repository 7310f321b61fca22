//! Other ways to give a polynomial. Each is expanded exactly, and leaves hints where the roots are.

use super::{ComplexNumber, Gaussian, IntegerPolynomial, Number, Polynomial, RationalPolynomial};
use crate::arithmetic::{BigComplex, Wide};
use crate::host::guarded;
use crate::{Error, ErrorKind, Limits, Result};
use num_complex::Complex64;
use std::f64::consts::PI;

impl Polynomial {
    /// From `(power, coefficient)` terms in any order. A power may appear only once.
    pub fn from_sparse(terms: Vec<(u64, ComplexNumber)>, limits: &Limits) -> Result<Self> {
        Self::from_numbers(densified(terms, limits)?)
    }

    /// `sum c_k T_k`, with Chebyshev polynomials of the first kind and `c_0` not halved.
    pub fn from_chebyshev(coefficients: &[ComplexNumber], limits: &Limits) -> Result<Self> {
        if coefficients.is_empty() {
            return Self::from_numbers(Vec::new());
        }
        guarded(|| {
            let series = RationalPolynomial::new(coefficients, &|bytes| limits.check_expansion(bytes))?;
            let degree = series.numerator.degree();
            RationalPolynomial::check_shape(
                degree as f64,
                f64::MAX,
                series.shape().1 + 1.3 * degree as f64,
                limits,
            )?;
            // Clenshaw's recurrence, on polynomials.
            let (mut next, mut after) = (IntegerPolynomial::default(), IntegerPolynomial::default());
            for (k, c) in series.numerator.0.iter().enumerate().rev() {
                let mut this = IntegerPolynomial(after.0.into_iter().map(Gaussian::negated).collect());
                this.add_multiple(&IntegerPolynomial(vec![c.clone()]), &Gaussian::new(1, 0), 0);
                this.add_multiple(&next, &Gaussian::new(if k == 0 { 1 } else { 2 }, 0), 1);
                (next, after) = (this, next);
            }
            let node =
                |k: usize| BigComplex::from(Complex64::from((PI * (k as f64 + 0.5) / degree as f64).cos()));
            let expanded = RationalPolynomial { numerator: next, ..series }.into_polynomial()?;
            Ok(expanded.with_hints((0..degree).map(node).collect()))
        })
    }

    /// The numerator of the secular equation `1 - sum a_i / (x - b_i)`, from the pairs `(a_i, b_i)`.
    /// It is monic of degree `n`, so a repeated `b_i` is one of its roots.
    pub fn from_secular(pairs: &[(ComplexNumber, ComplexNumber)], limits: &Limits) -> Result<Self> {
        if pairs.is_empty() {
            return Err(Error::new(ErrorKind::EmptyInput, "the secular equation has no terms"));
        }
        guarded(|| {
            let total =
                pairs.iter().map(|(a, b)| Number::common_bits([&a.re, &a.im, &b.re, &b.im]) + 2.0).sum();
            RationalPolynomial::check_shape(pairs.len() as f64, f64::MAX, total, limits)?;
            let pole =
                |(_, b): &(_, ComplexNumber)| BigComplex { re: b.re.to_float(60), im: b.im.to_float(60) };
            Ok(secular_numerator(pairs, limits)?
                .into_polynomial()?
                .with_hints(pairs.iter().map(pole).collect()))
        })
    }

    /// The Mandelbrot polynomial `p <- x p^2 + 1` from `p = 1`. The degree must be `2^k - 1`.
    pub fn mandelbrot(degree: u64, limits: &Limits) -> Result<Self> {
        if degree & degree.wrapping_add(1) != 0 {
            return Err(Error::invalid(format!("a Mandelbrot polynomial has degree 2^k - 1, not {degree}")));
        }
        guarded(|| {
            RationalPolynomial::check_shape(degree as f64, f64::MAX, 0.6 * degree as f64, limits)?;
            let (mut p, mut hints) = (IntegerPolynomial(vec![Gaussian::new(1, 0)]), Vec::new());
            for level in 1..=degree.count_ones() {
                p = p.times(&p);
                p.0.insert(0, Gaussian::new(1, 0));
                hints = next_mandelbrot_roots(&hints, level);
            }
            Ok(p.to_polynomial()?.with_hints(hints.into_iter().map(BigComplex::from).collect()))
        })
    }
}

/// Sparse terms as a dense list.
pub(crate) fn densified(terms: Vec<(u64, ComplexNumber)>, limits: &Limits) -> Result<Vec<ComplexNumber>> {
    let Some(degree) = terms.iter().map(|term| term.0).max() else { return Ok(Vec::new()) };
    RationalPolynomial::check_shape(degree as f64, 0.0, 0.0, limits)?;
    let (mut dense, mut seen) =
        (vec![ComplexNumber::default(); degree as usize + 1], vec![false; degree as usize + 1]);
    for (power, coefficient) in terms {
        if std::mem::replace(&mut seen[power as usize], true) {
            return Err(Error::invalid(format!("the power {power} appears twice")));
        }
        dense[power as usize] = coefficient;
    }
    Ok(dense)
}

/// The numerator of `1 - sum a_i / (x - b_i)`. The whole denominator, the costliest product, is not needed.
fn secular_numerator(
    pairs: &[(ComplexNumber, ComplexNumber)],
    limits: &Limits,
) -> Result<RationalPolynomial> {
    let (left, right) = pairs.split_at(pairs.len() / 2);
    let (sum, below) = partial_fractions(right, limits)?;
    let mut numerator = below.clone();
    numerator.add(&sum, -1, 0, limits)?;
    if !left.is_empty() {
        let left = partial_fractions(left, limits)?;
        numerator = numerator.times(&left.1, limits)?;
        numerator.add(&left.0.times(&below, limits)?, -1, 0, limits)?;
    }
    Ok(numerator)
}

/// The numerator and denominator of `sum a_i / (x - b_i)`.
fn partial_fractions(
    pairs: &[(ComplexNumber, ComplexNumber)],
    limits: &Limits,
) -> Result<(RationalPolynomial, RationalPolynomial)> {
    if let [(a, b)] = pairs {
        let minus_b = ComplexNumber { re: b.re.clone().times(-1), im: b.im.clone().times(-1) };
        let expand = |c: &[ComplexNumber]| RationalPolynomial::new(c, &|bytes| limits.check_expansion(bytes));
        return Ok((expand(std::slice::from_ref(a))?, expand(&[minus_b, 1.into()])?));
    }
    let (left, right) = pairs.split_at(pairs.len() / 2);
    let (left, right) = (partial_fractions(left, limits)?, partial_fractions(right, limits)?);
    let mut sum = left.0.times(&right.1, limits)?;
    sum.add(&right.0.times(&left.1, limits)?, 1, 0, limits)?;
    Ok((sum, left.1.times(&right.1, limits)?))
}

/// Approximate roots at `level` from those of the level before, each of which has two nearby.
/// Aberth's iteration runs on the recurrence, which unlike the coefficients is well conditioned.
fn next_mandelbrot_roots(previous: &[Complex64], level: u32) -> Vec<Complex64> {
    let evaluate = |x: Complex64, level: u32| {
        let x = Wide::from(x);
        (0..level).fold((Wide::ONE, Wide::ZERO), |(p, slope), _| {
            (x * p * p + Wide::ONE, p * (p + x * (slope + slope)))
        })
    };
    let mut roots = vec![Complex64::new(0.3, 0.1)];
    for &x in previous {
        let offset =
            (-x).sqrt().inv() * evaluate(x, level - 1).1.inv().over_pow2(0) * Complex64::new(0.7, 0.1);
        roots.extend([x + offset, x - offset]);
    }
    let mut active: Vec<usize> = (0..roots.len()).collect();
    for _ in 0..200 {
        active.retain(|&i| {
            let (x, (p, slope)) = (roots[i], evaluate(roots[i], level));
            let others = roots[..i].iter().chain(&roots[i + 1..]);
            let repulsion: Complex64 = others.map(|y| (x - y).conj() * (x - y).norm_sqr().recip()).sum();
            let step = ((slope / p).over_pow2(0) - repulsion).inv();
            step.is_finite() && {
                roots[i] -= step;
                step.norm_sqr() > 1e-24
            }
        });
    }
    roots
}
