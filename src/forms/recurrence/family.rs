//! Recurrences as callers give them: a family by its name, or three lists.

use super::gamma::gamma;
use crate::arithmetic::{Ball, BigComplex};
use crate::host::guarded;
use crate::polynomial::Fraction;
use crate::runtime::Context;
use crate::{ComplexNumber, Error, Limits, Number, Result};
use rug::float::Constant;
use rug::{Float, Rational};
use std::sync::Arc;

/// The bound on the gamma function counts on parameters below this.
const LARGEST_PARAMETER: u32 = 1_000_000;

/// The polynomials `P_0 = 1` and `P_(k+1)(t) = (a_k t + b_k) P_k(t) - c_k P_(k-1)(t)`.
#[derive(Clone, Debug)]
pub struct Recurrence(Family);

#[derive(Clone, Debug)]
enum Family {
    Chebyshev,
    Legendre,
    Jacobi(Rational, Rational),
    Laguerre(Rational),
    Hermite,
    HermiteE,
    Listed(Arc<[Step]>),
}

/// `P_(k+1) = (a x + b) P_k - c P_(k-1)`, with `a` not zero. The first step has `c = 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub a: Fraction,
    pub b: Fraction,
    pub c: Fraction,
}

impl Recurrence {
    /// The names of the families.
    pub const NAMES: [&str; 6] = [
        "chebyshev",
        "legendre",
        "jacobi",
        "laguerre",
        "hermite",
        "hermite_e",
    ];

    /// A family, scaled as in NumPy and SciPy. Jacobi's has both parameters and Laguerre's has `alpha`. They must be
    /// above -1, and are 0 unless they are given.
    pub fn named(name: &str, alpha: Option<&Number>, beta: Option<&Number>) -> Result<Self> {
        guarded(|| {
            let (family, parameters) = match name {
                "chebyshev" => (Family::Chebyshev, 0),
                "legendre" => (Family::Legendre, 0),
                "jacobi" => (
                    Family::Jacobi(parameter("alpha", alpha)?, parameter("beta", beta)?),
                    2,
                ),
                "laguerre" => (Family::Laguerre(parameter("alpha", alpha)?), 1),
                "hermite" => (Family::Hermite, 0),
                "hermite_e" => (Family::HermiteE, 0),
                _ => {
                    let names = Self::NAMES.join(", ");
                    return Err(Error::invalid(format!(
                        "{name:?} is not the name of a basis; those are {names}"
                    )));
                }
            };
            let given = [("alpha", alpha), ("beta", beta)];
            match given[parameters..]
                .iter()
                .find(|(_, value)| value.is_some())
            {
                Some((spare, _)) => Err(Error::invalid(format!("{name} has no parameter {spare}"))),
                None => Ok(Self(family)),
            }
        })
    }

    /// From lists of one length `n`, which define the polynomials up to `P_n`. `c_0` is not used.
    pub fn new(
        a: &[ComplexNumber],
        b: &[ComplexNumber],
        c: &[ComplexNumber],
        limits: &Limits,
    ) -> Result<Self> {
        if a.len() != b.len() || a.len() != c.len() {
            return Err(Error::invalid(format!(
                "the lists of a recurrence differ in length: a has {}, b has {} and c has {}",
                a.len(),
                b.len(),
                c.len()
            )));
        }
        if let Some(k) = a.iter().position(ComplexNumber::is_zero) {
            return Err(Error::invalid(format!(
                "a[{k}] is zero, so the recurrence does not raise the degree"
            )));
        }
        check_size([a, b, c], limits)?;
        let step = |k: usize| Step {
            a: Fraction::of(&a[k]),
            b: Fraction::of(&b[k]),
            c: if k == 0 {
                Fraction::default()
            } else {
                Fraction::of(&c[k])
            },
        };
        Ok(guarded(|| {
            Self(Family::Listed((0..a.len()).map(step).collect()))
        }))
    }

    pub(super) fn is_chebyshev(&self) -> bool {
        matches!(self.0, Family::Chebyshev)
    }

    /// The first steps, in a variable that runs from `low` to `high` as `t` runs over the family's window. That is
    /// from 0 to 1 for Laguerre's, as in NumPy, and otherwise from -1 to 1. Also `dx / dt`.
    pub(super) fn steps(
        &self,
        count: usize,
        interval: Option<[&Number; 2]>,
        limits: &Limits,
    ) -> Result<(Vec<Step>, Rational)> {
        if let Family::Listed(steps) = &self.0
            && steps.len() < count
        {
            return Err(Error::invalid(format!(
                "degree {count} needs {count} steps of the recurrence, and it has {}",
                steps.len()
            )));
        }
        limits.check_degree(count as u64)?;
        let of_interval: f64 = interval
            .into_iter()
            .flatten()
            .map(Number::expanded_bits)
            .sum();
        limits
            .check_expansion(count as f64 * (STEP_BYTES + of_interval + self.parameter_bits()))?;
        let steps = (0..count).map(|k| self.step(k));
        let Some([low, high]) = interval.map(|ends| ends.map(Number::to_rational)) else {
            return Ok((steps.collect(), 1.into()));
        };
        if low == high {
            return Err(Error::invalid("an interval needs two different ends"));
        }
        let start = if let Family::Laguerre(_) = self.0 {
            0
        } else {
            -1
        };
        let width = (high - &low) / (1 - start);
        let slope = Rational::from(Rational::recip_ref(&width));
        let offset = Fraction::from(start - low * &slope);
        let slope = Fraction::from(slope);
        let moved = |Step { a, mut b, c }| {
            b.accumulate(&a.times(&offset), false);
            Step {
                a: a.times(&slope),
                b,
                c,
            }
        };
        Ok((steps.map(moved).collect(), width))
    }

    fn parameter_bits(&self) -> f64 {
        let bits =
            |x: &Rational| f64::from(x.numer().significant_bits() + x.denom().significant_bits());
        match &self.0 {
            Family::Jacobi(alpha, beta) => 3.0 * (bits(alpha) + bits(beta)),
            Family::Laguerre(alpha) => bits(alpha),
            _ => 0.0,
        }
    }

    fn step(&self, index: usize) -> Step {
        let k = || Rational::from(index);
        let whole = |numbers: [usize; 3]| numbers.map(Rational::from);
        let [a, b, c] = match &self.0 {
            Family::Listed(steps) => return steps[index].clone(),
            Family::Chebyshev => whole([1 + index.min(1), 0, index.min(1)]),
            Family::Hermite => whole([2, 0, 2 * index]),
            Family::HermiteE => whole([1, 0, index]),
            Family::Legendre => whole([2 * index + 1, 0, index]).map(|x| x / (index + 1)),
            Family::Laguerre(alpha) => [(-1).into(), k() * 2u32 + 1u32 + alpha, k() + alpha]
                .map(|x: Rational| x / (index + 1)),
            Family::Jacobi(alpha, beta) => {
                let sum = Rational::from(alpha + beta);
                let difference = Rational::from(alpha - beta);
                if index == 0 {
                    [sum / 2u32 + 1u32, difference / 2u32, 0.into()]
                } else {
                    let s = |more: u32| k() * 2u32 + &sum + more;
                    let divisor = (k() + 1u32) * (k() + &sum + 1u32) * s(0) * 2u32;
                    [
                        s(0) * s(1) * s(2),
                        s(1) * &sum * difference,
                        (k() + alpha) * (k() + beta) * s(2) * 2u32,
                    ]
                    .map(|x| x / &divisor)
                }
            }
        };
        Step {
            a: a.into(),
            b: b.into(),
            c: if index == 0 {
                Fraction::default()
            } else {
                c.into()
            },
        }
    }

    pub(super) fn is_named(&self) -> bool {
        !matches!(self.0, Family::Listed(_))
    }

    /// The integral of the weight function of a named family.
    pub(crate) fn total_weight(&self, context: &Context, precision: u32) -> Result<Ball> {
        // Each value of the gamma function is within `2^(36 - bits)`, and the power of two within `2^(22 - bits)`.
        let bits = context.check_precision(f64::from(precision) + 40.0)?;
        let factorial = |x: &Rational| gamma(context, &(x.clone() + 1u32), bits);
        let pi = || Float::with_val(bits, Constant::Pi);
        let re = match &self.0 {
            Family::Listed(_) => unreachable!("the caller gives that of a list"),
            Family::Legendre => Float::with_val(2, 2),
            Family::Chebyshev => pi(),
            Family::Hermite => pi().sqrt(),
            Family::HermiteE => (pi() * 2u32).sqrt(),
            Family::Laguerre(alpha) => factorial(alpha)?,
            Family::Jacobi(alpha, beta) => {
                let sum = Rational::from(alpha + beta) + 1u32;
                Float::with_val(bits, &sum).exp2() * factorial(alpha)? * factorial(beta)?
                    / factorial(&sum)?
            }
        };
        Ok(Ball::rounded(
            BigComplex {
                re,
                im: Float::new(1),
            },
            precision,
        ))
    }
}

/// About what a step takes besides its digits, with its tables.
pub const STEP_BYTES: f64 = 1000.0;

/// Fails if these numbers would be past the limits as plain fractions.
pub fn check_size(lists: [&[ComplexNumber]; 3], limits: &Limits) -> Result<()> {
    limits.check_degree(lists[0].len() as u64)?;
    let bits = lists
        .into_iter()
        .flatten()
        .map(|z| z.re.expanded_bits() + z.im.expanded_bits());
    limits.check_expansion(bits.sum::<f64>() / 4.0 + STEP_BYTES * lists[0].len() as f64)
}

fn parameter(name: &str, given: Option<&Number>) -> Result<Rational> {
    let Some(given) = given else {
        return Ok(Rational::new());
    };
    let out_of_range = || {
        Error::invalid(format!(
            "{name} must be above -1 and at most {LARGEST_PARAMETER}"
        ))
    };
    // A huge exponent is refused before it is multiplied out.
    if given.to_f64().abs() > f64::from(2 * LARGEST_PARAMETER) {
        return Err(out_of_range());
    }
    Limits::default().check_expansion(given.expanded_bits())?;
    Some(given.to_rational())
        .filter(|x| *x > -1 && *x <= LARGEST_PARAMETER)
        .ok_or_else(out_of_range)
}
