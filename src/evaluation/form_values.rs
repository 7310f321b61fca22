//! The accuracy of the values of a form: a share of the value itself, or of a floor where the value is smaller.

use super::Value;
use super::points::Points;
use crate::arithmetic::{Ball, Mag, Point};
use crate::polynomial::form::BallValues;
use crate::runtime::Context;
use crate::{ErrorScale, Polynomial, Quantity, Result};

/// What a caller asks of the values of a form.
pub struct Goal<'a> {
    pub f: &'a Polynomial,
    pub quantity: Quantity,
    pub scale: ErrorScale,
    pub bits: u32,
    /// It is not above the 1-norm of the expansion.
    pub floor: Mag,
}

impl Goal<'_> {
    /// The values of a form that is not expanded.
    pub fn of_form(
        &self,
        context: &Context,
        form: &dyn BallValues,
        points: Points,
    ) -> Result<Vec<Value>> {
        context.check_memory(points.len() as f64 * (500.0 + f64::from(self.bits)))?;
        let at = |indices: &[usize], bits: u32| {
            let balls = form.at(
                context,
                indices,
                &|index, precision| points.ball(index, precision),
                bits,
            )?;
            let value = |(mut ball, &index): (Ball, &usize)| {
                context.check()?;
                if self.quantity == Quantity::Scaled {
                    // A power of at most `2^30` loses so many bits.
                    let precision = bits + 64;
                    let divisor = points
                        .ball(index, precision)
                        .inverse(precision)
                        .pow(self.f.degree(), precision);
                    ball = ball.product(&divisor, precision);
                }
                Ok(Value {
                    center: Point::from(ball.center),
                    error: ball.radius,
                })
            };
            balls
                .into_iter()
                .zip(indices)
                .map(value)
                .collect::<Result<Vec<_>>>()
        };
        let first = at(&Vec::from_iter(0..points.len()), self.first_bits())?;
        self.reach(context, points, first, at)
    }

    /// Evaluates again, with twice the bits each time, where a value falls short.
    pub fn reach(
        &self,
        context: &Context,
        points: Points,
        mut values: Vec<Value>,
        at: impl Fn(&[usize], u32) -> Result<Vec<Value>>,
    ) -> Result<Vec<Value>> {
        let mut left = Vec::from_iter(
            (0..values.len()).filter(|&index| !self.is_met(points, index, &values[index])),
        );
        let mut bits = self.first_bits();
        while !left.is_empty() {
            bits = context.check_precision(2.0 * f64::from(bits) + 16.0)?;
            context.check_memory(left.len() as f64 * (500.0 + f64::from(bits)))?;
            for (&index, value) in left.iter().zip(at(&left, bits)?) {
                values[index] = value;
            }
            left.retain(|&index| !self.is_met(points, index, &values[index]));
        }
        Ok(values)
    }

    fn first_bits(&self) -> u32 {
        self.bits_of_value() + 2
    }

    /// A value can be as many times the largest term as there are terms.
    fn bits_of_value(&self) -> u32 {
        match self.scale {
            ErrorScale::Norm => self.bits,
            ErrorScale::LargestTerm => {
                self.bits + (self.f.degree() + 1).next_power_of_two().ilog2()
            }
        }
    }

    fn is_met(&self, points: Points, index: usize, value: &Value) -> bool {
        let size = value.center.to_wide().below().sub_down(value.error);
        value.error.shift(self.bits_of_value().into()) <= size
            || value.error.shift(self.bits.into()) <= self.floor_at(points, index)
    }

    fn floor_at(&self, points: Points, index: usize) -> Mag {
        let z = points.rough(index);
        let degree = self.f.degree() as u64;
        let floor = match (self.scale, self.quantity) {
            (ErrorScale::Norm, _) => self.floor,
            // The only term at 0 is the value. If that may be zero, no share of it can be reached.
            (ErrorScale::LargestTerm, Quantity::Value)
                if z.is_zero() && self.f.order_at_zero() == 0 =>
            {
                Mag::ZERO
            }
            (ErrorScale::LargestTerm, _) if z.is_zero() => self.floor,
            (ErrorScale::LargestTerm, _) => {
                let leading_term = self
                    .f
                    .leading()
                    .below()
                    .shift(-1)
                    .mul_down(z.below().min(Mag::ONE).pow_down(degree));
                self.floor.min(leading_term)
            }
        };
        match self.quantity {
            Quantity::Scaled => floor.mul_down((Mag::ONE / z.above().pow(degree)).shift(-1)),
            Quantity::Value | Quantity::Derivative => floor,
        }
    }
}
