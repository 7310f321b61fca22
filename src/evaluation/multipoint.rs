//! Multipoint evaluation as callers see it.

use super::ToleranceEvaluator;
use crate::arithmetic::{BigComplex, Mag, Point};
use crate::host::guarded;
use crate::polynomial::not_finite;
use crate::runtime::Context;
use crate::{ComplexNumber, Covering, Error, Limits, Options, Polynomial, Result, Stage};
use num_complex::Complex64;
use rug::Float;
use std::sync::OnceLock;

/// What to evaluate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// `f(z)`.
    Value,
    /// `f'(z)`, with its error measured against `f'`.
    Derivative,
    /// `f(z) / z^degree`, which stays in range far outside the unit circle.
    Scaled,
}

/// A computed value and a proved bound on its distance from the true one.
#[derive(Clone, Debug)]
pub struct Value {
    pub(super) center: Point,
    pub(super) error: Mag,
}

impl Value {
    #[cfg(test)]
    pub(crate) fn new(center: Point, error: Mag) -> Self {
        Self { center, error }
    }

    pub(crate) fn point(&self) -> &Point {
        &self.center
    }

    pub(crate) fn bound(&self) -> Mag {
        self.error
    }

    /// The value, exactly as computed.
    pub fn center(&self) -> BigComplex {
        guarded(|| self.center.to_big().into_owned())
    }

    /// The bound on its error.
    pub fn error(&self) -> Float {
        guarded(|| self.error.to_float())
    }

    /// The value in doubles and its error, widened to match. Fails if it is too large.
    pub fn to_doubles(&self) -> Result<(Complex64, f64)> {
        guarded(|| self.doubles())
    }

    pub(crate) fn doubles(&self) -> Result<(Complex64, f64)> {
        self.center.ball_in_doubles(self.error, "the value")
    }

    /// A mantissa, an error and the power of two that multiplies both. This never overflows.
    pub fn to_mantissa_exponent(&self) -> (Complex64, f64, i64) {
        guarded(|| self.mantissa_exponent())
    }

    pub(crate) fn mantissa_exponent(&self) -> (Complex64, f64, i64) {
        let rough = self.center.to_wide();
        let size = rough.above().max(self.error);
        let exponent = if size.is_zero() { 0 } else { size.exponent() + 1 };
        let rounding = if let Point::Big(_) = self.center { -52 } else { -1000 };
        let error = (self.error + size.shift(rounding)).shift(-exponent);
        (rough.over_pow2(exponent), error.to_f64(), exponent)
    }
}

/// A polynomial made ready to be evaluated many times, from any number of threads.
///
/// A ring is built once enough points have fallen in it to pay for that, and is then kept. So the
/// last bits of a value can depend on earlier calls; its bound always holds.
pub struct Approximation {
    pub(super) options: Options,
    bits: u32,
    pub(super) evaluator: ToleranceEvaluator,
    pub(super) derivative: OnceLock<Option<ToleranceEvaluator>>,
}

impl Approximation {
    /// Each value will be within `2^-bits` of [`Options::error_scale`].
    pub fn new(f: &Polynomial, bits: u32, options: &Options) -> Result<Self> {
        if options.covering == Covering::Paper && bits < 2 {
            return Err(Error::invalid("the paper's covering needs at least 2 bits"));
        }
        Context::run(options, |context| {
            context.check_precision(bits.into())?;
            let evaluator = ToleranceEvaluator::new(f, bits, options.error_scale, options.covering);
            Ok(Self { options: options.clone(), bits, evaluator, derivative: OnceLock::new() })
        })
    }

    /// Evaluates at doubles.
    pub fn evaluate(&self, quantity: Quantity, points: &[Complex64]) -> Result<Vec<Value>> {
        check_points(points)?;
        Context::run(&self.options, |context| {
            let exact = |&z: &Complex64| match z.l1_norm() {
                size if (1e-100..1e100).contains(&size) => Point::Small { z, exponent: 0 },
                _ => BigComplex::scaled(z, 0).into(),
            };
            self.at(context, quantity, &points.iter().map(exact).collect::<Vec<_>>())
        })
    }

    /// Evaluates at MPFR numbers, each taken as exact.
    pub fn evaluate_big(&self, quantity: Quantity, points: &[BigComplex]) -> Result<Vec<Value>> {
        Context::run(&self.options, |context| {
            let checked = |(index, z): (usize, &BigComplex)| {
                let at = |error: Error| error.at(format_args!("point {index}"));
                if let Some(part) = [&z.re, &z.im].into_iter().find(|part| !part.is_finite()) {
                    return Err(at(not_finite(part.to_f64())));
                }
                if !z.to_wide().is_zero() {
                    Limits::WIDEST
                        .check_exponent(z.to_wide().log2() * std::f64::consts::LOG10_2)
                        .map_err(at)?;
                }
                Ok(z.clone().into())
            };
            self.at(
                context,
                quantity,
                &points.iter().enumerate().map(checked).collect::<Result<Vec<Point>>>()?,
            )
        })
    }

    /// Evaluates at exact numbers such as one tenth. Their rounding is paid for in the errors.
    pub fn evaluate_exact(&self, quantity: Quantity, points: &[ComplexNumber]) -> Result<Vec<Value>> {
        Context::run(&self.options, |context| {
            let degree = self.evaluator.f.degree() as f64 + 1.0;
            let precision = context.check_precision(f64::from(self.bits) + 2.0 * degree.log2() + 10.0)?;
            let round = |z: &ComplexNumber| {
                BigComplex { re: z.re.to_float(precision), im: z.im.to_float(precision) }.into()
            };
            let rounded: Vec<Point> = points.iter().map(round).collect();
            let mut values = self.at(context, quantity, &rounded)?;
            let Some((evaluator, divisor)) = self.evaluator_for(quantity) else { return Ok(values) };
            // A relative move `s` changes each of the terms by at most `2 degree s` of the largest.
            for (value, z) in values.iter_mut().zip(&rounded).filter(|(_, z)| !z.to_wide().is_zero()) {
                let peak = evaluator.f.polygon().peak_over(z.to_wide().log2(), divisor);
                let largest = Mag::exp2(peak + 0.01 + peak.abs() * 1e-14);
                value.error = value.error + (largest * degree * degree).shift(1 - i64::from(precision));
            }
            Ok(values)
        })
    }

    /// The evaluator and the power of `z` to divide by; `None` for the derivative of a constant.
    fn evaluator_for(&self, quantity: Quantity) -> Option<(&ToleranceEvaluator, usize)> {
        let derivative = || {
            Some(ToleranceEvaluator::new(
                &self.evaluator.f.derivative()?,
                self.bits,
                self.options.error_scale,
                Covering::Tuned,
            ))
        };
        match quantity {
            Quantity::Value => Some((&self.evaluator, 0)),
            Quantity::Scaled => Some((&self.evaluator, self.evaluator.f.degree())),
            Quantity::Derivative => Some((self.derivative.get_or_init(derivative).as_ref()?, 0)),
        }
    }

    fn at(&self, context: &Context, quantity: Quantity, points: &[Point]) -> Result<Vec<Value>> {
        context.progress(Stage::Evaluating, 0.0);
        let Some((evaluator, divisor)) = self.evaluator_for(quantity) else {
            return Ok(vec![Value { center: Point::ZERO, error: Mag::ZERO }; points.len()]);
        };
        if divisor > 0
            && let Some(index) = points.iter().position(|z| z.to_wide().is_zero())
        {
            return Err(Error::invalid(format!(
                "point {index}: the scaled value f(z)/z^d is not defined at 0"
            )));
        }
        evaluator.evaluate(context, points, divisor)
    }
}

/// Evaluates once, by vectorised Horner or through the approximation, whichever costs less.
pub fn evaluate(f: &Polynomial, points: &[Complex64], bits: u32, options: &Options) -> Result<Vec<Value>> {
    Approximation::new(f, bits, options)?.evaluate(Quantity::Value, points)
}

pub(super) fn check_points(points: &[Complex64]) -> Result<()> {
    let Some(index) = points.iter().position(|z| !z.is_finite()) else { return Ok(()) };
    let Complex64 { re, im } = points[index];
    Err(not_finite(if re.is_finite() { im } else { re }).at(format_args!("point {index}")))
}
