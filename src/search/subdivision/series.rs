//! A polynomial with balls for coefficients, and the soft count of its roots in a disk.

use crate::Result;
use crate::arithmetic::{Ball, BigComplex, Mag};
use crate::runtime::Context;

/// A test is not held back by errors once they add up to so many bits less than the coefficients.
const SOFT_BITS: i64 = 4;

pub struct Series {
    coefficients: Vec<Ball>,
    precision: u32,
}

/// What Pellet's test says of a disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Exactly(usize),
    /// A root lies between half the radius and twice the radius.
    NearCircle,
    /// The errors of the coefficients hide the answer.
    Hidden,
}

impl Series {
    /// The polynomial with these values at distinct points, by divided differences.
    pub fn interpolate(
        context: &Context,
        points: &[BigComplex],
        mut values: Vec<Ball>,
        precision: u32,
    ) -> Result<Self> {
        let points = Vec::from_iter(points.iter().cloned().map(Ball::exact));
        let len = points.len();
        for order in 1..len {
            context.check()?;
            for j in (order..len).rev() {
                let inverse = points[j]
                    .difference(&points[j - order], precision)
                    .inverse(precision);
                values[j] = values[j]
                    .difference(&values[j - 1], precision)
                    .product(&inverse, precision);
            }
        }
        for first in (0..len - 1).rev() {
            context.check()?;
            for j in first..len - 1 {
                values[j] = values[j]
                    .difference(&values[j + 1].product(&points[first], precision), precision);
            }
        }
        Ok(Self {
            coefficients: values,
            precision,
        })
    }

    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// An exponent `e` with every root inside `|z| < 2^e`, by Fujiwara's bound. `None` if errors hide the degree.
    pub fn root_bound(&self) -> Option<i64> {
        let (leading, lower) = self.coefficients.split_last()?;
        let is_clear =
            leading.radius < leading.below() && lower.iter().all(|c| c.above().is_finite());
        let bound = |(j, c): (usize, &Ball)| {
            (c.above() / leading.below()).log2() / (lower.len() - j) as f64
        };
        let nonzero = lower
            .iter()
            .enumerate()
            .filter(|(_, c)| !c.above().is_zero());
        is_clear.then(|| nonzero.map(bound).reduce(f64::max).unwrap_or(0.0).ceil() as i64 + 2)
    }

    /// The first `len` Taylor coefficients at a point.
    fn taylor(&self, context: &Context, center: &BigComplex, len: usize) -> Result<Vec<Ball>> {
        let center = Ball::exact(center.clone());
        let mut shifted = self.coefficients.clone();
        for first in 0..len.min(self.degree()) {
            context.check()?;
            for j in (first..self.degree()).rev() {
                shifted[j] = shifted[j].sum(
                    &shifted[j + 1].product(&center, self.precision),
                    self.precision,
                );
            }
        }
        shifted.truncate(len);
        Ok(shifted)
    }

    /// Where Schröder's step for `count` roots leads from a point.
    pub fn schroeder_step(
        &self,
        context: &Context,
        from: &BigComplex,
        count: usize,
    ) -> Result<Ball> {
        let taylor = self.taylor(context, from, 2)?;
        if taylor[1].below().is_zero() {
            return Ok(Ball::real(0.0).widened(Mag::INFINITY));
        }
        let newton = taylor[0].product(&taylor[1].inverse(self.precision), self.precision);
        Ok(Ball::exact(from.clone()).difference(
            &newton.product(&Ball::real(count as f64), self.precision),
            self.precision,
        ))
    }

    /// The number of roots in a disk, by Pellet's test between Graeffe's steps.
    ///
    /// Each step squares the roots. If none lies within a factor 2 of the circle, then after `s` steps none lies
    /// within `2^(2^s) >= 4 n`. Over its dominant term the polynomial is then a product of `n` factors `1 + t` with
    /// `|t| <= 1 / (4 n)`, whose other terms add up to under `exp(1/4) - 1 < 0.29`. Soft errors cannot undo that.
    pub fn count(
        &self,
        context: &Context,
        center: &BigComplex,
        radius: f64,
        exponent: i64,
    ) -> Result<Count> {
        let precision = self.precision;
        let scale = Ball::real(radius).shifted(exponent);
        let mut power = Ball::real(1.0);
        let mut local = self.taylor(context, center, self.degree() + 1)?;
        for coefficient in &mut local[1..] {
            power = power.product(&scale, precision);
            *coefficient = coefficient.product(&power, precision);
        }
        let mut steps_left = (2.0 + (self.degree() as f64).log2()).log2().ceil() as usize;
        loop {
            let total = |part: &dyn Fn(usize) -> Mag| {
                (0..local.len())
                    .map(part)
                    .fold(Mag::ZERO, |sum, term| sum + term)
            };
            let largest = (0..local.len())
                .reduce(|best, j| {
                    if local[j].below() > local[best].below() {
                        j
                    } else {
                        best
                    }
                })
                .unwrap_or(0);
            if total(&|j| {
                if j == largest {
                    Mag::ZERO
                } else {
                    local[j].above()
                }
            }) < local[largest].below()
            {
                return Ok(Count::Exactly(largest));
            }
            if total(&|j| local[j].radius).shift(SOFT_BITS) >= total(&|j| local[j].below()) {
                return Ok(Count::Hidden);
            }
            if steps_left == 0 {
                return Ok(Count::NearCircle);
            }
            local = graeffe(context, &local, precision)?;
            steps_left -= 1;
        }
    }
}

/// The polynomial whose roots are the squares of these: `q(z^2) = p(z) p(-z)`.
fn graeffe(context: &Context, p: &[Ball], precision: u32) -> Result<Vec<Ball>> {
    let coefficient = |k: usize| {
        context.check()?;
        let mut sum = p[k].product(&p[k], precision);
        for j in 1..=k.min(p.len() - 1 - k) {
            let term = p[k - j].product(&p[k + j], precision).shifted(1);
            sum = if j % 2 == 1 {
                sum.difference(&term, precision)
            } else {
                sum.sum(&term, precision)
            };
        }
        Ok(if k % 2 == 1 {
            Ball::real(0.0).difference(&sum, precision)
        } else {
            sum
        })
    };
    (0..p.len()).map(coefficient).collect()
}
