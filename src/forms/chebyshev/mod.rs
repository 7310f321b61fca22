//! Chebyshev series, kept as the palindromic polynomial that `t = (z + 1/z) / 2` makes of them.

mod algebra;
mod interval;
pub mod joukowski;
pub mod preimage;

pub use interval::Interval;

use crate::arithmetic::{Mag, Point, Wide};
use crate::evaluation::PreciseEvaluator;
use crate::host::guarded_or_refused;
use crate::polynomial::form::{
    BallValues, Basis, ExactAlgebra, Facts, GeometricBound, Isolation, Moduli, NearlyAffine,
    PolynomialForm, PreciseValues, Substitution, reversed_interval,
};
use crate::polynomial::{Field, Gaussian, IntegerPolynomial};
use crate::runtime::Context;
use crate::{ComplexNumber, Form, Limits, Number, Polynomial, Result};
use preimage::{SeriesEvaluator, SeriesValues};
use rug::Rational;
use std::sync::Arc;

/// `sum c_k T_k(t) = palindrome(z) / (2 z^degree)`.
#[derive(Clone, Debug)]
struct Chebyshev {
    /// From the middle outward, its coefficients are `2 c_0, c_1, c_2, ...`.
    palindrome: Polynomial,
    interval: Interval,
    limits: Limits,
    zero_roots: usize,
    /// A multiple of the series without the root 0, if it has that.
    deflated: Option<Polynomial>,
}

impl Polynomial {
    /// `sum c_k T_k`, with Chebyshev polynomials of the first kind and `c_0` not halved.
    pub fn from_chebyshev(coefficients: &[ComplexNumber], limits: &Limits) -> Result<Self> {
        Self::from_numbers(coefficients.to_vec())?.as_chebyshev(limits)
    }

    /// The Chebyshev series that has the coefficients of this polynomial.
    pub fn as_chebyshev(&self, limits: &Limits) -> Result<Self> {
        let (f, degree) = (self.expanded()?, self.degree());
        limits.check_degree(degree as u64)?;
        let mirrored = (0..=2 * degree).map(|j| j.abs_diff(degree));
        guarded_or_refused(|| {
            let palindrome = match f.doubles().filter(|c| (c[0] * 2.0).is_finite()) {
                Some(c) => Self::from_doubles(
                    Vec::from_iter(mirrored.map(|k| if k == 0 { c[0] * 2.0 } else { c[k] }))
                        .into_iter(),
                ),
                None => Self::from_numbers(
                    mirrored
                        .map(|k| f.exact(k).times(if k == 0 { 2 } else { 1 }))
                        .collect(),
                ),
            };
            let series =
                Chebyshev::polynomial(palindrome?, &Interval::new(0.into(), 1.into()), limits)?;
            Ok(series.with_list_of(&f))
        })
    }
}

impl PolynomialForm for Chebyshev {
    /// `T_n` starts with `2^(n-1) t^n`.
    fn facts(&self) -> Facts {
        const BITS: u32 = 128;
        let degree = self.degree();
        let stretch = self.interval.exact[1]
            .ball(BITS)
            .inverse(BITS)
            .shifted(1)
            .pow(degree, BITS)
            .shifted(-1);
        let leading = stretch.center.to_wide() * self.coefficient(degree);
        Facts {
            zero_roots: self.zero_roots,
            is_real: self.palindrome.is_real(),
            ..Facts::new(Form::Chebyshev, degree, leading)
        }
    }

    fn evaluator(self: Arc<Self>) -> Box<dyn PreciseValues> {
        self.evaluator_over(Box::new(PreciseEvaluator::new(&self.palindrome)))
    }

    fn seek_zero_roots(&self) -> usize {
        self.zero_roots
    }

    fn without_zero_roots(&self) -> Option<Polynomial> {
        self.deflated.clone()
    }

    fn algebra(&self) -> Option<&dyn ExactAlgebra> {
        Some(self)
    }

    fn substitution(&self) -> Option<&dyn Substitution> {
        Some(self)
    }

    fn values(
        self: Arc<Self>,
        bits: u32,
        is_derivative: bool,
    ) -> Result<Option<Box<dyn BallValues>>> {
        if !is_derivative {
            return Ok(Some(Box::new(SeriesValues::new(
                &self.palindrome,
                &self.interval,
                bits,
            ))));
        }
        // A constant derivative is not a form.
        self.derivative()?
            .unexpanded()
            .map_or(Ok(None), |derivative| {
                derivative.form.clone().values(bits, false)
            })
    }
}

impl Basis for Chebyshev {
    fn coefficient(&self, k: usize) -> Wide {
        self.palindrome.wide(self.degree() + k) * Wide::from(if k == 0 { 0.5 } else { 1.0 })
    }

    fn truncated(&self, degree: usize) -> Result<Polynomial> {
        let middle = self
            .palindrome
            .of_run(self.degree() - degree..=self.degree() + degree)?;
        Self::polynomial(middle, &self.interval, &self.limits)
    }

    fn on_interval(&self, low: &Number, high: &Number) -> Result<Polynomial> {
        let (low, high) = (low.to_rational(), high.to_rational());
        if low >= high {
            return Err(reversed_interval());
        }
        let half_width: Rational = (high - &low) / 2;
        let interval = Interval::new(low + &half_width, half_width);
        Self::polynomial(self.palindrome.clone(), &interval, &self.limits)
    }

    fn moduli(&self) -> Moduli<'_> {
        Moduli::Geometric(self)
    }
}

impl GeometricBound for Chebyshev {
    fn growth(&self, z: Wide, reach: Mag) -> Mag {
        interval::bernstein_radius(&self.interval, z, reach)
    }

    /// With `t = cos(theta)`, `T_k' = k sin(k theta) / sin(theta)` is a sum of `k` terms like `k cos((k - 1) theta)` or smaller.
    fn derivative_factor(&self) -> Mag {
        Mag::ONE / self.interval.rounded[1].below()
    }
}

impl Substitution for Chebyshev {
    fn subject(&self) -> &Polynomial {
        &self.palindrome
    }

    fn image(&self, disk: (Wide, Mag)) -> (Wide, Mag) {
        joukowski::image(&self.interval, disk)
    }

    fn image_of_map(&self, map: NearlyAffine) -> NearlyAffine {
        joukowski::image_of_map(&self.interval, map)
    }

    /// With `z`, `1/z` is a root and has the same image, so roots outside the unit circle are not needed.
    fn is_redundant(&self, center: &Point, radius: Mag) -> bool {
        center.to_wide().below() > Mag::ONE + radius
    }

    fn image_of_root(&self, root: &Isolation) -> Isolation {
        joukowski::image_of_root(&self.interval, root)
    }

    /// The square-free factors of the series, from those of its palindrome. A double root `z = 1` or `-1` is
    /// a simple one at an end of the interval. What is left has its roots in pairs `z, 1/z`, and is a palindrome.
    fn factors(
        &self,
        context: &Context,
        of_palindrome: &[(Polynomial, u32)],
    ) -> Result<Vec<(Polynomial, u32)>> {
        let [middle, half_width] = self.interval.fractions();
        let mut factors = Vec::new();
        for (factor, power) in of_palindrome {
            let mut rest = IntegerPolynomial::multiple_of(context, factor)?;
            for end in [1, -1] {
                if let Some(quotient) = rest.divided_by(
                    context,
                    &IntegerPolynomial(vec![Gaussian::new(-end, 0), Gaussian::new(1, 0)]),
                )? {
                    let root: Rational = half_width.clone() * end + &middle;
                    factors.push((
                        Polynomial::from_numbers(vec![(-root).into(), 1.into()])?,
                        power / 2,
                    ));
                    rest = quotient;
                }
            }
            if rest.degree() > 0 {
                factors.push((
                    Self::polynomial(rest.to_polynomial()?, &self.interval, &self.limits)?,
                    *power,
                ));
            }
        }
        Ok(factors)
    }

    fn evaluator_over(&self, subject: Box<dyn PreciseValues>) -> Box<dyn PreciseValues> {
        Box::new(SeriesEvaluator {
            palindrome: self.palindrome.clone(),
            interval: self.interval.clone(),
            values: subject,
        })
    }
}

/// Clenshaw's recurrence at `t`, on the upper half of a palindrome: the upper half of its quotient by
/// `z^2 - 2 t z + 1`, after twice the value of the series.
fn divided<T: Clone>(upper: &[T], zero: T, step: impl Fn(&T, &T, &T) -> T) -> Vec<T> {
    let mut b = vec![zero.clone(); upper.len() + 2];
    for (k, c) in upper.iter().enumerate().rev() {
        b[k] = step(c, &b[k + 1], &b[k + 2]);
    }
    b[0] = step(&b[0], &zero, &b[2]);
    b.truncate(upper.len());
    b
}

fn palindrome_of([re, im]: [Vec<Rational>; 2]) -> Result<Polynomial> {
    let upper: Vec<_> = re
        .into_iter()
        .zip(im)
        .map(|(re, im)| ComplexNumber {
            re: re.into(),
            im: im.into(),
        })
        .collect();
    Polynomial::from_numbers(upper[1..].iter().rev().chain(&upper).cloned().collect())
}

impl Chebyshev {
    fn polynomial(
        palindrome: Polynomial,
        interval: &Interval,
        limits: &Limits,
    ) -> Result<Polynomial> {
        let mut series = Self {
            palindrome,
            interval: interval.clone(),
            limits: *limits,
            zero_roots: 0,
            deflated: None,
        };
        if series.degree() == 0 {
            // A constant is held as a plain number that remembers its basis.
            let ComplexNumber { re, im } = series.palindrome.exact(0);
            let value = ComplexNumber {
                re: re.divided_by(2.into())?,
                im: im.divided_by(2.into())?,
            };
            return Ok(Polynomial::from_numbers(vec![value])?.in_basis(Arc::new(series)));
        }
        series.zero_roots = series.divide_out_zero(limits)?;
        let series = Arc::new(series);
        Ok(Polynomial::of_form(series.clone()).in_basis(series))
    }

    pub fn degree(&self) -> usize {
        self.palindrome.degree() / 2
    }

    fn upper(&self) -> impl Iterator<Item = ComplexNumber> {
        (self.degree()..=2 * self.degree()).map(|j| self.palindrome.exact(j))
    }

    /// Its real and imaginary parts as fractions.
    fn upper_parts(&self, limits: &Limits) -> Result<[Vec<Rational>; 2]> {
        limits.check_expansion(
            self.upper()
                .map(|c| c.re.expanded_bits() + c.im.expanded_bits())
                .sum::<f64>()
                / 8.0,
        )?;
        Ok(self
            .upper()
            .map(|c| (c.re.to_rational(), c.im.to_rational()))
            .collect::<(_, _)>()
            .into())
    }

    /// Returns the multiplicity of the root 0. A residue rules it out in linear time.
    fn divide_out_zero(&mut self, limits: &Limits) -> Result<usize> {
        let [middle, half_width] = self.interval.fractions();
        let field = Field::first(0);
        let twice_t: Rational = middle / half_width * -2;
        let may_vanish = |upper: &mut dyn Iterator<Item = ComplexNumber>| {
            let residues = upper.map(|c| c.residue(field)).collect::<Option<Vec<_>>>();
            residues
                .zip(Number::from(twice_t.clone()).residue(field))
                .is_none_or(|(upper, twice_t)| {
                    divided(&upper, 0, |&c, &next, &after| {
                        field.sub(field.add(c, field.mul(twice_t, next)), after)
                    })[0]
                        == 0
                })
        };
        let mut zeros = 0;
        let mut rest = self.clone();
        while may_vanish(&mut rest.upper()) {
            let step = |c: &Rational, next: &Rational, after: &Rational| {
                Rational::from(&twice_t * next) + c - after
            };
            let mut parts = rest
                .upper_parts(limits)?
                .map(|part| divided(&part, Rational::new(), step));
            if parts.iter_mut().any(|part| part.remove(0) != 0) {
                break;
            }
            (rest.palindrome, zeros) = (palindrome_of(parts)?, zeros + 1);
        }
        if zeros > 0 {
            self.deflated = Some(Self::polynomial(rest.palindrome, &self.interval, limits)?);
        }
        Ok(zeros)
    }

    /// By `c'_(k-1) = c'_(k+1) + 2 k c_k`, in which the first comes out doubled.
    fn derivative(&self) -> Result<Polynomial> {
        let limits = &self.limits;
        let [_, half_width] = self.interval.fractions();
        let degree = self.degree();
        let parts = self.upper_parts(limits)?.map(|c| {
            let mut sums = vec![Rational::new(); degree + 2];
            for k in (1..=degree).rev() {
                sums[k - 1] = Rational::from(2 * k as u64) * &c[k] / &half_width + &sums[k + 1];
            }
            sums.truncate(degree);
            sums
        });
        Self::polynomial(palindrome_of(parts)?, &self.interval, limits)
    }
}
