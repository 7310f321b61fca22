//! The weights of a Gauss rule.
//!
//! Let `P_k` be the monic orthogonal polynomials, with `P_(k+1) = (x - p_k) P_k - q_k P_(k-1)`. By the formula of
//! Christoffel and Darboux, the weight at a root of `P_n` is the total weight times `q_1 ... q_(n-1) / (P_(n-1) P_n')`.
//! `P_n` is held with its steps in reverse, so that Clenshaw's rule passes through `P_(n-1)` on its way.

use super::Series;
use super::enclose::Enclosures;
use super::family::{Recurrence, Step};
use super::sturm::monic;
use crate::arithmetic::Ball;
use crate::polynomial::Fraction;
use crate::polynomial::form::{QuadratureWeights, reversed_interval};
use crate::runtime::Context;
use crate::{ComplexNumber, Error, Limits, Number, Polynomial, Result};
use rug::Rational;
use std::sync::Arc;

pub struct GaussWeights {
    polynomial: Polynomial,
    series: Arc<Series>,
    recurrence: Recurrence,
    /// What the caller says that the total weight is, and `dx / dt`, which multiplies it.
    total: Option<ComplexNumber>,
    stretch: Rational,
}

impl GaussWeights {
    pub fn new(
        context: &Context,
        recurrence: &Recurrence,
        nodes: usize,
        total: Option<&Number>,
        interval: Option<[&Number; 2]>,
        limits: &Limits,
    ) -> Result<Self> {
        if nodes == 0 {
            return Err(Error::invalid("a rule needs at least one node"));
        }
        match total {
            None if !recurrence.is_named() => {
                return Err(Error::invalid(
                    "the rule of a recurrence that is not named needs its total weight",
                ));
            }
            Some(total) if total.rounded().0 <= 0.0 => {
                return Err(Error::invalid("the total weight must be positive"));
            }
            _ => {}
        }
        let (steps, stretch) = recurrence.steps(nodes, interval, limits)?;
        if stretch < 0 {
            return Err(reversed_interval());
        }
        let mut reversed = Vec::with_capacity(nodes);
        let mut next_q = Fraction::default();
        for k in (0..nodes).rev() {
            context.check()?;
            let (p, q) = monic(&steps, k);
            let refusal = |why: String| {
                Err(Error::invalid(format!(
                    "the recurrence has no positive weight function: {why}"
                )))
            };
            if !p.is_real() {
                return refusal(format!("b[{k}] / a[{k}] is not real"));
            }
            if k > 0 && !(q.is_real() && q.re > 0) {
                return refusal(format!("c[{k}] / (a[{k}] a[{}]) is not positive", k - 1));
            }
            reversed.push(Step {
                a: Fraction::one(),
                b: p.negated(),
                c: std::mem::replace(&mut next_q, q),
            });
        }
        let series = Series::of_matrix(reversed, limits)?;
        context.check()?;
        Ok(Self {
            polynomial: Polynomial::of_form(series.clone()),
            series,
            recurrence: recurrence.clone(),
            total: total.cloned().map(ComplexNumber::from),
            stretch,
        })
    }

    /// The total weight times `q_1 ... q_(n-1)`.
    fn numerator(&self, context: &Context, precision: u32) -> Result<Ball> {
        let precision = precision + 40;
        let total = match &self.total {
            Some(total) => total.ball(precision),
            None => self.recurrence.total_weight(context, precision)?,
        };
        let stretch = Fraction::from(self.stretch.clone());
        let couplings = self.series.own_steps()[1..].iter().map(|step| &step.c);
        couplings
            .chain([&stretch])
            .try_fold(total, |product, factor| {
                context.check()?;
                Ok(product.product(
                    &Ball::rounded(factor.to_big(precision), precision),
                    precision,
                ))
            })
    }
}

impl QuadratureWeights for GaussWeights {
    fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    fn is_symmetric(&self) -> bool {
        self.series.has_parity()
    }

    fn enclose(&self, context: &Context, nodes: &[(Ball, f64)], bits: u32) -> Result<Vec<Ball>> {
        let precision = context.check_precision(f64::from(bits) + 16.0)?;
        let numerator = self.numerator(context, precision)?;
        let weight = |at: Enclosures| {
            numerator.product(
                &at.tail
                    .product(&at.derivative, precision)
                    .inverse(precision),
                precision,
            )
        };
        Ok(self
            .series
            .enclose(context, nodes)?
            .into_iter()
            .map(weight)
            .collect())
    }
}
