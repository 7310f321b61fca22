//! A Chebyshev series at `x`, from its palindrome `g` at a point `z` with `x = middle + half_width (z + 1/z) / 2`.

use super::interval::Interval;
use crate::arithmetic::{Ball, BigComplex, Mag, Point};
use crate::evaluation::points;
use crate::evaluation::{Enclosure, Request, ToleranceEvaluator, Value};
use crate::polynomial::form::{BallValues, Points, PreciseValues};
use crate::runtime::{Context, Work};
use crate::{Covering, ErrorScale, Polynomial, Result};
use rug::Float;

/// A point near the exact `z`, outside the unit circle or about on it.
pub struct Preimage {
    pub z: BigComplex,
    /// At least the distance to an exact one, over `|z|`.
    pub slip: Mag,
}

impl Preimage {
    /// With a slip of about `2^-bits`, for the number in each of the balls that `x` gives.
    ///
    /// The exact ones are the roots of `q = z^2 - 2 t z + 1`, and their mean is `t`. So the further is at least
    /// `|z - t|` away, and the nearer at most `|q| / |z - t|`, or `sqrt |q|`.
    pub fn new(interval: &Interval, x: impl Fn(u32) -> Ball, bits: u32) -> Self {
        let mut precision = bits + 24;
        loop {
            let [middle, half_width] = interval
                .exact
                .each_ref()
                .map(|number| number.ball(precision));
            let t = x(precision)
                .difference(&middle, precision)
                .product(&half_width.inverse(precision), precision);
            let z = Ball::exact(outer_root(&t.center, precision));
            let from_mean = z.difference(&t, precision);
            let q = from_mean
                .difference(&t, precision)
                .product(&z, precision)
                .sum(&Ball::real(1.0), precision)
                .above();
            let slip = (q / from_mean.below()).min(q.sqrt()) / z.below();
            if slip.exponent() < -i64::from(bits) {
                return Self { z: z.center, slip };
            }
            precision *= 2;
        }
    }

    /// How far the slip can move `g(z) / z^pivot`, for a pivot from 0 to the degree `n` of `g`. Each of the
    /// `n + 1` terms moves by at most `2 n slip` of the largest. For `z g'` it is `n` times as much.
    pub fn movement(&self, g: &Polynomial, pivot: usize) -> Mag {
        let n = g.degree() as f64;
        let peak = g.polygon().peak_over(self.z.to_wide().log2(), pivot);
        let share = self.slip * (2.0 * n);
        if share < Mag::ONE {
            Mag::exp2(peak + 0.01 + peak.abs() * 1e-14) * share * (n + 1.0)
        } else {
            Mag::INFINITY
        }
    }

    /// The bits for which that is `2^-bits` of the largest term.
    pub fn bits_for(g: &Polynomial, bits: f64) -> f64 {
        bits + 2.0 * (g.degree() as f64 + 1.0).log2() + 4.0
    }
}

/// About `t + sqrt(t^2 - 1)`, with the sign that adds.
fn outer_root(t: &BigComplex, precision: u32) -> BigComplex {
    let BigComplex { re, im } = t
        .difference(&BigComplex::one(2), precision)
        .product(&t.sum(&BigComplex::one(2), precision), precision);
    let large = ((Float::with_val(precision, re.hypot_ref(&im)) + &*re.as_abs()) >> 1u32).sqrt();
    let small = if large.is_zero() {
        im
    } else {
        (im / &large) >> 1u32
    };
    let root = if re < 0 {
        BigComplex {
            re: small,
            im: large,
        }
    } else {
        BigComplex {
            re: large,
            im: small,
        }
    };
    match (root.to_wide() * t.to_wide().conj()).mantissa.re < 0.0 {
        true => t.difference(&root, precision),
        false => t.sum(&root, precision),
    }
}

/// Encloses Newton's step of a series, which is all that the refinement of its roots needs.
pub struct SeriesEvaluator {
    pub palindrome: Polynomial,
    pub interval: Interval,
    /// Those of the palindrome.
    pub values: Box<dyn PreciseValues>,
}

impl PreciseValues for SeriesEvaluator {
    /// With `F = g / z^d`, `x f'(x) / f(x)` is `x z F'(z)` over `F(z) z dx/dz`.
    fn enclose(&mut self, context: &Context, requests: &[Request]) -> Result<Vec<Enclosure>> {
        let Self {
            palindrome,
            interval,
            values,
        } = self;
        let work = Work::Multiprecision(
            requests
                .iter()
                .map(|request| 8e3 + 10.0 * request.bits)
                .sum(),
        );
        let preimages = context.tabulate(work, requests.len(), |k| {
            let bits = Preimage::bits_for(palindrome, requests[k].bits) as u32;
            Preimage::new(interval, |_| Ball::exact(requests[k].point.clone()), bits)
        })?;
        let of_z = |(request, preimage): (&Request, &Preimage)| {
            let own = Request::new(
                preimage.z.clone(),
                request.bits,
                request.derivative_bits.or(Some(request.bits)),
            );
            request
                .later_bits
                .into_iter()
                .fold(own, Request::followed_by)
        };
        let values = values.enclose(
            context,
            &Vec::from_iter(requests.iter().zip(&preimages).map(of_z)),
        )?;
        context.tabulate(work, requests.len(), |k| {
            let (enclosure, preimage) = (&values[k], &preimages[k]);
            let movement = preimage.movement(palindrome, enclosure.power);
            let precision = preimage.z.precision();
            let degree = palindrome.degree() as f64;
            let (value, scaled_derivative) = enclosure.balls();
            let value = value.widened(movement);
            let scaled_derivative = scaled_derivative
                .expect("it was asked for")
                .widened(movement * degree);
            let scaled_derivative = scaled_derivative.difference(
                &value.product(&Ball::real(degree / 2.0), precision),
                precision,
            );
            let z = Ball {
                center: preimage.z.clone(),
                radius: preimage.slip * preimage.z.to_wide().above(),
            };
            let stretch = z
                .difference(&z.inverse(precision), precision)
                .product(&interval.exact[1].ball(precision), precision)
                .shifted(-1);
            Enclosure::up_to_a_factor(
                value.product(&stretch, precision),
                scaled_derivative.product(&Ball::exact(requests[k].point.clone()), precision),
            )
        })
    }
}

/// The values of a series for a caller. Their floor is the 1-norm of its own coefficients.
pub struct SeriesValues {
    palindrome: Polynomial,
    interval: Interval,
    /// The evaluator that serves the interval, and its bits.
    evaluator: ToleranceEvaluator,
    bits: u32,
}

impl SeriesValues {
    pub fn new(palindrome: &Polynomial, interval: &Interval, bits: u32) -> Self {
        let evaluator =
            ToleranceEvaluator::new(palindrome, bits + 2, ErrorScale::Norm, Covering::Tuned);
        Self {
            palindrome: palindrome.clone(),
            interval: interval.clone(),
            evaluator,
            bits: bits + 2,
        }
    }
}

impl BallValues for SeriesValues {
    fn floor(&self) -> Mag {
        self.palindrome.norm_below().shift(-1)
    }

    fn at(
        &self,
        context: &Context,
        indices: &[usize],
        points: Points,
        bits: u32,
    ) -> Result<Vec<Ball>> {
        let work = Work::Multiprecision(indices.len() as f64 * (5e3 + 10.0 * f64::from(bits)));
        let fine = Preimage::bits_for(&self.palindrome, bits.into()) as u32;
        let preimage = |k: usize| {
            Preimage::new(
                &self.interval,
                |precision| points(indices[k], precision),
                fine,
            )
        };
        let preimages = context.tabulate(work, indices.len(), preimage)?;
        let finer = (bits > self.bits).then(|| {
            ToleranceEvaluator::new(
                &self.palindrome,
                bits,
                ErrorScale::LargestTerm,
                Covering::Tuned,
            )
        });
        let z: Vec<Point> = preimages
            .iter()
            .map(|preimage| preimage.z.clone().into())
            .collect();
        let pivot = self.palindrome.degree() / 2;
        let ball = |(value, preimage): (Value, &Preimage)| {
            let radius = value.bound() + preimage.movement(&self.palindrome, pivot);
            Ball {
                center: value.point().to_big().into_owned(),
                radius,
            }
            .shifted(-1)
        };
        let values = finer.as_ref().unwrap_or(&self.evaluator).evaluate(
            context,
            points::Points::Binary(&z),
            pivot,
        )?;
        Ok(values.into_iter().zip(&preimages).map(ball).collect())
    }

    fn bytes(&self) -> usize {
        self.evaluator.bytes()
    }
}
