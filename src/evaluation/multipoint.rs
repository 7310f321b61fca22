//! Multipoint evaluation as callers see it.

use super::form_values::Goal;
use super::points::Points;
use super::{Envelope, ToleranceEvaluator, Value};
use crate::arithmetic::{BigComplex, Mag, Point};
use crate::polynomial::form::BallValues;
use crate::polynomial::not_finite;
use crate::runtime::Context;
use crate::{
    ComplexNumber, Covering, Error, ErrorScale, Limits, Options, Polynomial, Result, Stage,
};
use num_complex::Complex64;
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

/// A polynomial made ready to be evaluated many times, from any number of threads.
///
/// A ring is built once enough points have fallen in it to pay for that, and is then kept. So the
/// last bits of a value can depend on earlier calls; its bound always holds.
pub struct Approximation {
    pub(super) options: Options,
    f: Polynomial,
    bits: u32,
    /// For the value and for the derivative, each made when it is first needed.
    by_coefficients: [OnceLock<ToleranceEvaluator>; 2],
    by_form: [OnceLock<Option<Box<dyn BallValues>>>; 2],
    envelopes: [OnceLock<Envelope>; 2],
}

impl Approximation {
    /// Each value will be within `2^-bits` of [`Options::error_scale`], plus what any error bars can add.
    pub fn new(f: &Polynomial, bits: u32, options: &Options) -> Result<Self> {
        if options.covering == Covering::Paper && bits < 2 {
            return Err(Error::invalid("the paper's covering needs at least 2 bits"));
        }
        Context::call(options, |context| {
            context.check_precision(bits.into())?;
            let (by_coefficients, by_form, envelopes) = Default::default();
            let made = Self {
                options: options.clone(),
                f: f.clone(),
                bits,
                by_coefficients,
                by_form,
                envelopes,
            };
            if made.form_for(Quantity::Value)?.is_none() {
                made.evaluator(context, false)?;
            }
            Ok(made)
        })
    }

    /// The evaluator of the coefficients of `f` or of `f'`, which must not be zero.
    pub(super) fn evaluator(
        &self,
        context: &Context,
        is_derivative: bool,
    ) -> Result<&ToleranceEvaluator> {
        let f = self.f.expansion(&|| context.check())?;
        Ok(
            self.by_coefficients[usize::from(is_derivative)].get_or_init(|| {
                match f.derivative().filter(|_| is_derivative) {
                    Some(derivative) => ToleranceEvaluator::new(
                        &derivative,
                        self.bits,
                        self.options.error_scale,
                        Covering::Tuned,
                    ),
                    None => ToleranceEvaluator::new(
                        f,
                        self.bits,
                        self.options.error_scale,
                        self.options.covering,
                    ),
                }
            }),
        )
    }

    /// The bytes held by the rings built so far.
    pub fn memory(&self) -> usize {
        let of_forms = self
            .by_form
            .iter()
            .filter_map(|form| form.get()?.as_ref())
            .map(|form| form.bytes());
        let of_coefficients = self
            .by_coefficients
            .iter()
            .filter_map(OnceLock::get)
            .map(ToleranceEvaluator::bytes);
        size_of::<Self>() + of_forms.chain(of_coefficients).sum::<usize>()
    }

    /// Evaluates at doubles.
    pub fn evaluate(&self, quantity: Quantity, points: &[Complex64]) -> Result<Vec<Value>> {
        check_points(points)?;
        Context::call(&self.options, |context| {
            self.at(context, quantity, Points::Doubles(points))
        })
    }

    /// Evaluates at MPFR numbers, each taken as exact.
    pub fn evaluate_big(&self, quantity: Quantity, points: &[BigComplex]) -> Result<Vec<Value>> {
        Context::call(&self.options, |context| {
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
                Points::Binary(
                    &points
                        .iter()
                        .enumerate()
                        .map(checked)
                        .collect::<Result<Vec<Point>>>()?,
                ),
            )
        })
    }

    /// Evaluates at exact numbers such as one tenth. Their rounding is paid for in the errors.
    pub fn evaluate_exact(
        &self,
        quantity: Quantity,
        points: &[ComplexNumber],
    ) -> Result<Vec<Value>> {
        Context::call(&self.options, |context| {
            self.at(context, quantity, Points::Rational(points))
        })
    }

    /// The evaluator of the form itself, if that is the one to use.
    fn form_for(&self, quantity: Quantity) -> Result<Option<&dyn BallValues>> {
        let Some(own) = self
            .f
            .unexpanded()
            .filter(|_| self.options.covering == Covering::Tuned)
        else {
            return Ok(None);
        };
        let is_derivative = quantity == Quantity::Derivative;
        let slot = &self.by_form[usize::from(is_derivative)];
        let values = match slot.get() {
            Some(known) => known,
            None => own
                .form
                .clone()
                .values(self.bits, is_derivative)
                .map(|made| slot.get_or_init(|| made))?,
        };
        Ok(values.as_deref())
    }

    /// The values, with what the error bars can do. Those are taken at the points themselves, since a high power
    /// magnifies any rounding.
    fn at(&self, context: &Context, quantity: Quantity, points: Points) -> Result<Vec<Value>> {
        let is_derivative = quantity == Quantity::Derivative;
        let divisor = if quantity == Quantity::Scaled {
            self.f.degree()
        } else {
            0
        };
        if divisor > 0
            && let Some(index) = (0..points.len()).find(|&index| points.rough(index).is_zero())
        {
            return Err(Error::invalid(format!(
                "point {index}: the scaled value f(z)/z^d is not defined at 0"
            )));
        }
        let mut values = self.as_given(context, quantity, divisor, points)?;
        if self.f.has_errors() {
            let slot = &self.envelopes[usize::from(is_derivative)];
            let envelope = match slot.get() {
                Some(known) => known,
                None => Envelope::new(context, &self.f, is_derivative)
                    .map(|made| slot.get_or_init(|| made))?,
            };
            for (index, value) in values.iter_mut().enumerate() {
                let z = points.rough(index);
                value.error = value.error
                    + envelope.within(z, Mag::ZERO) / z.below().pow_down(divisor as u64);
            }
        }
        Ok(values)
    }

    /// The values of the polynomial without its bars, over `z^divisor`.
    fn as_given(
        &self,
        context: &Context,
        quantity: Quantity,
        divisor: usize,
        points: Points,
    ) -> Result<Vec<Value>> {
        context.progress(Stage::Evaluating, 0.0);
        let is_derivative = quantity == Quantity::Derivative;
        let goal = |floor| Goal {
            f: &self.f,
            quantity,
            scale: self.options.error_scale,
            bits: self.bits,
            floor,
        };
        if let Some(form) = self.form_for(quantity)? {
            return goal(form.floor()).of_form(context, form, points);
        }
        if is_derivative && self.f.degree() == 0 {
            return Ok(vec![
                Value {
                    center: Point::ZERO,
                    error: Mag::ZERO
                };
                points.len()
            ]);
        }
        let evaluator = self.evaluator(context, is_derivative)?;
        let values = by_coefficients(context, evaluator, self.bits, divisor, points)?;
        if !self.f.is_multiplied_out() || self.options.covering == Covering::Paper {
            return Ok(values);
        }
        // Whether a formula stays a program is a matter of speed, which must not change its accuracy.
        goal(self.f.leading().below()).reach(context, points, values, |indices, bits| {
            let mut finer = ToleranceEvaluator::new(
                &evaluator.f,
                bits,
                ErrorScale::LargestTerm,
                Covering::Tuned,
            );
            finer.keeps = false;
            points.with_some(indices, |some| {
                by_coefficients(context, &finer, bits, divisor, some)
            })
        })
    }
}

/// The values over `z^divisor`, from an evaluator of so many bits.
fn by_coefficients(
    context: &Context,
    evaluator: &ToleranceEvaluator,
    bits: u32,
    divisor: usize,
    points: Points,
) -> Result<Vec<Value>> {
    let Points::Rational(numbers) = points else {
        return evaluator.evaluate(context, points, divisor);
    };
    let terms = evaluator.f.degree() as f64 + 1.0;
    let precision = context.check_precision(f64::from(bits) + 2.0 * terms.log2() + 10.0)?;
    let rounded: Vec<Point> = numbers.iter().map(|z| z.to_big(precision).into()).collect();
    let mut values = evaluator.evaluate(context, Points::Binary(&rounded), divisor)?;
    // A relative move `s` changes each of the terms by at most `2 degree s` of the largest.
    for (value, z) in values
        .iter_mut()
        .zip(&rounded)
        .filter(|(_, z)| !z.to_wide().is_zero())
    {
        let peak = evaluator.f.polygon().peak_over(z.to_wide().log2(), divisor);
        let largest = Mag::exp2(peak + 0.01 + peak.abs() * 1e-14);
        value.error = value.error + (largest * terms * terms).shift(1 - i64::from(precision));
    }
    Ok(values)
}

/// Evaluates once, by vectorised Horner or through the approximation, whichever costs less.
pub fn evaluate(
    f: &Polynomial,
    points: &[Complex64],
    bits: u32,
    options: &Options,
) -> Result<Vec<Value>> {
    let mut once = Approximation::new(f, bits, options)?;
    once.by_coefficients[0]
        .get_mut()
        .into_iter()
        .for_each(|evaluator| evaluator.keeps = false);
    once.evaluate(Quantity::Value, points)
}

pub(super) fn check_points(points: &[Complex64]) -> Result<()> {
    let Some(index) = points.iter().position(|z| !z.is_finite()) else {
        return Ok(());
    };
    let Complex64 { re, im } = points[index];
    Err(not_finite(if re.is_finite() { im } else { re }).at(format_args!("point {index}")))
}
