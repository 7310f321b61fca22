//! A callback in the search in doubles. Where it gives no derivative, a difference of two values stands in.

use super::CallbackForm;
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Backend, Wide, pow2};
use crate::polynomial::form::{DoubleValues, ModelSizes};
use crate::{Error, Result};
use num_complex::Complex64;
use std::sync::{Arc, OnceLock};

/// The first span of a difference, as a share of the modulus. It grows by `SPAN_GROWTH` until the two values
/// differ within so many bits of their top, or it is longer than any root that doubles search for.
const FIRST_SPAN: f64 = pow2(-34);
const SPAN_GROWTH: f64 = pow2(12);
const VISIBLE_BITS: i64 = 42;
const LONGEST_SPAN: f64 = pow2(200);
/// A difference that was hidden on one span, and is within so many bits of the value on the next, is not linear.
const STEEP_BITS: i64 = 12;

pub struct CallbackInDoubles {
    form: Arc<CallbackForm>,
    /// Its first failure, after which it is not called again.
    failure: OnceLock<Error>,
}

impl CallbackInDoubles {
    pub(super) fn new(form: Arc<CallbackForm>) -> Self {
        Self {
            form,
            failure: OnceLock::new(),
        }
    }

    /// About `f / f'`.
    fn newton_step(&self, z: Complex64) -> Result<Complex64> {
        let (value, _) = self.form.value().roughly(z)?;
        if value.is_zero() {
            return Ok(Complex64::ZERO);
        }
        let step = match self.form.derivative() {
            Some(derivative) => value / derivative.roughly(z)?.0,
            None => self.secant_step(z, value)?,
        };
        // Where a high power is flat, the step is as good as infinite, and the other points alone decide the move.
        let longest = pow2(60) * (z.l1_norm() + 1.0);
        Ok(if step.is_finite() && step.log2() < longest.log2() {
            step.over_pow2(0)
        } else {
            longest.into()
        })
    }

    fn secant_step(&self, z: Complex64, value: Wide) -> Result<Wide> {
        let mut span = FIRST_SPAN * z.l1_norm();
        let mut was_hidden = false;
        loop {
            let beside = z + span;
            let rise = self.form.value().roughly(beside)?.0 - value;
            if was_hidden && rise.exponent > value.exponent - STEEP_BITS {
                // The span has left a flat part of `f` for a steep one. The last span says more of the point itself.
                return Ok(Wide::from(span / SPAN_GROWTH * pow2(VISIBLE_BITS)));
            }
            if rise.exponent > value.exponent - VISIBLE_BITS || span > LONGEST_SPAN {
                return Ok(Wide::from(beside - z) * value / rise);
            }
            span = span.max(pow2(-400)) * SPAN_GROWTH;
            was_hidden = true;
        }
    }

    /// Asks at each point, until a call fails. A group ends in copies of its last point.
    fn ask<T: Copy>(
        &self,
        points: &[Complex64; GROUP],
        default: T,
        answer: impl Fn(Complex64) -> Result<T>,
    ) -> [T; GROUP] {
        let mut answers = [default; GROUP];
        for lane in (0..GROUP).take_while(|_| self.failure.get().is_none()) {
            let is_copy = lane > 0 && points[lane - 1] == points[lane];
            match if is_copy {
                Ok(answers[lane - 1])
            } else {
                answer(points[lane])
            } {
                Ok(own) => answers[lane] = own,
                Err(error) => _ = self.failure.set(error),
            }
        }
        answers
    }
}

impl DoubleValues for CallbackInDoubles {
    fn nanoseconds(&self) -> f64 {
        2.0 * self.form.nanoseconds()
    }

    fn newton_steps(&self, _: Backend, points: &[Complex64; GROUP]) -> [Complex64; GROUP] {
        self.ask(points, Complex64::ZERO, |z| self.newton_step(z))
    }

    /// Values alone bound no bend. These only tell whether a value is all error.
    fn models(
        &self,
        _: Backend,
        points: &[Complex64; GROUP],
        _: &mut [f64; GROUP],
    ) -> [ModelSizes; GROUP] {
        let is_noise = |z| {
            self.form
                .value()
                .roughly(z)
                .map(|(value, error)| value.above() < error)
        };
        let sizes = |is_noise: bool| ModelSizes {
            value: 1.0,
            derivative: 0.0,
            error: if is_noise { 2.0 } else { 0.0 },
            bend: f64::INFINITY,
        };
        self.ask(points, true, is_noise).map(sizes)
    }

    fn can_prove(&self) -> bool {
        false
    }

    fn check(&self) -> Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }
}
