//! Values to a tolerance for a form that is not expanded.
//!
//! An error is at most `2^-bits` of the value or of a floor: the 1-norm of a Chebyshev series' own
//! coefficients, or the leading one of a program. Neither is above the 1-norm of the expansion.

use super::balls::OnBalls;
use super::chebyshev::Preimage;
use crate::arithmetic::{Ball, Mag, Point};
use crate::evaluation::{ToleranceEvaluator, Value};
use crate::polynomial::forms::Chebyshev;
use crate::runtime::{Context, Work};
use crate::{Covering, ErrorScale, Polynomial, Result};

/// A ball of at least so many bits around the point of this index.
pub type Points<'a> = &'a (dyn Fn(usize, u32) -> Ball + Sync);

pub struct FormValues {
    f: Polynomial,
    bits: u32,
    /// Whether it is the derivative of a program that is wanted.
    is_derivative: bool,
    /// For a series, the evaluator of its palindrome that serves its interval.
    pub palindrome: Option<ToleranceEvaluator>,
}

impl FormValues {
    pub fn new(f: &Polynomial, bits: u32, is_derivative: bool) -> Self {
        let palindrome = f.chebyshev().map(|series| {
            ToleranceEvaluator::new(&series.palindrome, bits + 2, ErrorScale::Norm, Covering::Tuned)
        });
        Self { f: f.clone(), bits, is_derivative, palindrome }
    }

    pub fn evaluate(&self, context: &Context, len: usize, points: Points) -> Result<Vec<Value>> {
        context.check_memory(len as f64 * (500.0 + f64::from(self.bits)))?;
        let floor = self.f.chebyshev().map_or_else(
            || self.f.leading().below().shift(-1),
            |series| series.palindrome.norm_below().shift(-1),
        );
        let (mut values, mut left, mut bits) = (vec![None; len], Vec::from_iter(0..len), self.bits + 2);
        while !left.is_empty() {
            let balls = match self.f.chebyshev() {
                Some(series) => self.of_series(context, series, &left, points, bits)?,
                None => self.of_program(context, &left, points, bits + 32)?,
            };
            for (&place, ball) in left.iter().zip(balls) {
                let is_fine = ball.radius.shift(self.bits.into()) <= ball.below().max(floor);
                values[place] = is_fine.then(|| Value { center: ball.center.into(), error: ball.radius });
            }
            left.retain(|&place| values[place].is_none());
            bits = context.check_precision(2.0 * f64::from(bits) + 16.0)?;
        }
        Ok(values.into_iter().flatten().collect())
    }

    fn of_series(
        &self,
        context: &Context,
        series: &Chebyshev,
        places: &[usize],
        points: Points,
        bits: u32,
    ) -> Result<Vec<Ball>> {
        let work = Work::Multiprecision(places.len() as f64 * (5e3 + 10.0 * f64::from(bits)));
        let fine = Preimage::bits_for(series, bits.into()) as u32;
        let preimages = context.tabulate(work, places.len(), |k| {
            Preimage::new(series, |precision| points(places[k], precision), fine)
        })?;
        let finer = (bits > self.bits + 2).then(|| {
            ToleranceEvaluator::new(&series.palindrome, bits, ErrorScale::LargestTerm, Covering::Tuned)
        });
        let evaluator = finer.as_ref().or(self.palindrome.as_ref()).expect("a series has one");
        let z: Vec<Point> = preimages.iter().map(|preimage| preimage.z.clone().into()).collect();
        let ball = |(value, preimage): (Value, &Preimage)| {
            let radius: Mag = value.error + preimage.movement(series, series.degree());
            Ball { center: value.center.to_big().into_owned(), radius }.shifted(-1)
        };
        Ok(evaluator.evaluate(context, &z, series.degree())?.into_iter().zip(&preimages).map(ball).collect())
    }

    fn of_program(
        &self,
        context: &Context,
        places: &[usize],
        points: Points,
        precision: u32,
    ) -> Result<Vec<Ball>> {
        let program = OnBalls::new(
            context,
            self.f.kept().and_then(|kept| kept.program()).expect("it is no series"),
            precision,
        )?;
        context.map(Work::Multiprecision(program.cost(precision) * places.len() as f64), places, |&place| {
            match self.is_derivative {
                true => Ok(program.at(context, points(place, precision), precision)?.1),
                false => program.value(context, points(place, precision), precision),
            }
        })
    }
}
