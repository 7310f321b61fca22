//! A series as it was given: its coefficients, and how large the functions that they multiply can be.

use super::Series;
use super::balanced::Balanced;
use super::ellipse::{
    Ellipse, LEAST_SIZE, Map, NO_EXPONENT, Real, Shares, half_exponent, power_of_two,
};
use super::family::Recurrence;
use crate::arithmetic::{
    AnyWidth, Backend, ComplexVector, Mag, U, Vector, Wide, dispatch_widest, pow2,
};
use crate::polynomial::form::{Basis, Moduli, TermwiseBound};
use crate::{ComplexNumber, Form, Limits, Number, Polynomial, Result};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct SeriesBasis {
    recurrence: Recurrence,
    /// The last is not zero.
    coefficients: Vec<ComplexNumber>,
    steps: Arc<Balanced>,
    limits: Limits,
}

impl SeriesBasis {
    /// With the functions up to `P_highest`, which may be above the degree.
    pub fn new(
        recurrence: &Recurrence,
        coefficients: Vec<ComplexNumber>,
        highest: usize,
        interval: Option<[&Number; 2]>,
        limits: &Limits,
    ) -> Result<Self> {
        Ok(Self {
            recurrence: recurrence.clone(),
            coefficients,
            steps: Arc::new(Balanced::new(
                recurrence.steps(highest, interval, limits)?.0,
            )),
            limits: *limits,
        })
    }

    /// A constant is held as a plain number that remembers its basis.
    pub fn polynomial(self) -> Result<Polynomial> {
        let coefficients = self.coefficients.clone();
        let f = match coefficients.len() {
            1 => Polynomial::from_numbers(coefficients)?,
            _ => Polynomial::of_form(Series::new(
                coefficients,
                self.steps.clone(),
                Form::Series,
                &self.limits,
            )?),
        };
        Ok(f.in_basis(Arc::new(self)))
    }

    /// At least `sum weights_k |P_k|` on each disk, whose centre may be off by `4 U`.
    fn sums(&self, backend: Backend, weights: &[Mag], disks: &[(Wide, Mag)]) -> Vec<Mag> {
        dispatch_widest!(backend, |simd| self.sums_in_lanes(simd, weights, disks))
    }

    /// The `P_k` at any point of a disk are a sequence whose `w` is only known to within `|a|` times the radius. Where
    /// the disk reaches out to `2^gain` in balanced units, each `P_k` is divided by that much more than the last.
    #[inline(always)]
    fn sums_in_lanes<S: AnyWidth>(
        &self,
        simd: S,
        weights: &[Mag],
        disks: &[(Wide, Mag)],
    ) -> Vec<Mag> {
        let mut all = Vec::with_capacity(disks.len());
        for group in disks.chunks(S::WIDTH) {
            let disk = |lane: usize| group[lane.min(group.len() - 1)];
            let unit = |lane: usize| {
                (disk(lane).0.above() + disk(lane).1)
                    .exponent()
                    .clamp(self.steps.scale, 1 << 40)
            };
            let x = ComplexVector::from_fn(simd, |lane| disk(lane).0.over_pow2(unit(lane)));
            let reach = Vector::from_fn(simd, |lane| disk(lane).1.shift(-unit(lane)).to_f64());
            let gain = Vector::from_fn(simd, |lane| (unit(lane) - self.steps.scale) as f64);
            let shrink = power_of_two(-gain);
            // The point, the numbers, the product and the sum are off by 4, 2.01, 2.83 and 1 times `U`.
            let off_by_a = x.taxicab().times(10.0 * U) + reach.times(1.0 + 8.0 * U);
            // A wide disk adds much in each step, and does better with a larger share.
            let shares = Shares::new(off_by_a.times(2.0).clamp(0.125 / weights.len() as f64, 1.0));
            let mut functions = Ellipse::new(gain.constant(1.0));
            let mut exponent = gain.constant(0.0);
            let (mut sum, mut unit_of_sum) = (gain.constant(0.0), gain.constant(NO_EXPONENT));
            for (k, (step, weight)) in self.steps.rough.iter().zip(&weights[1..]).enumerate() {
                let b = ComplexVector::splat(simd, step.b).scale(shrink);
                let c = ComplexVector::splat(simd, step.minus_c).scale(shrink * shrink);
                let w = ComplexVector::splat(simd, step.a) * x + b;
                let off_w = (off_by_a.times(step.a.l1_norm()) + b.taxicab().times(4.0 * U))
                    .plus(LEAST_SIZE);
                let off_c = c.taxicab().times(3.0 * U).plus(LEAST_SIZE);
                let added = off_w * off_w * functions.first + off_c * off_c * functions.second;
                functions.step(
                    &Map::new([w.re, w.im], [c.re, c.im], false),
                    added.times(2.0),
                    shares,
                );
                exponent = exponent + gain.plus(step.rise as f64);
                if !weight.is_zero() {
                    let own = exponent.plus(weight.exponent() as f64);
                    let unit = own.max(unit_of_sum);
                    let term = functions.first.sqrt().times(weight.mantissa());
                    sum = sum * power_of_two(unit_of_sum - unit) + term * power_of_two(own - unit);
                    unit_of_sum = unit;
                }
                if k % 8 == 7 {
                    let rise = half_exponent(functions.first + functions.second);
                    functions.scale(power_of_two(-rise));
                    exponent = exponent + rise;
                }
            }
            // The margin covers up to `2^30` roundings of the sum, and its underflow. Exponents are exact below `2^53`.
            for lane in 0..group.len() {
                let is_exact =
                    gain.lane(lane) * weights.len() as f64 <= pow2(50) && unit(lane) < 1 << 40;
                all.push(match unit_of_sum.lane(lane) {
                    NO_EXPONENT => weights[0],
                    unit if is_exact => {
                        weights[0] + Mag::scaled(sum.lane(lane) * (1.0 + 1e-6), unit as i64)
                    }
                    _ => Mag::INFINITY,
                });
            }
        }
        all
    }
}

impl Basis for SeriesBasis {
    fn coefficient(&self, k: usize) -> Wide {
        self.coefficients[k].rounded()
    }

    fn truncated(&self, degree: usize) -> Result<Polynomial> {
        Self {
            coefficients: self.coefficients[..=degree].to_vec(),
            ..self.clone()
        }
        .polynomial()
    }

    fn on_interval(&self, low: &Number, high: &Number) -> Result<Polynomial> {
        let (coefficients, highest) = (self.coefficients.clone(), self.steps.exact.len());
        Self::new(
            &self.recurrence,
            coefficients,
            highest,
            Some([low, high]),
            &self.limits,
        )?
        .polynomial()
    }

    fn moduli(&self) -> Moduli<'_> {
        Moduli::Termwise(self)
    }
}

impl TermwiseBound for SeriesBasis {
    /// A derivative is bounded by Cauchy's estimate, on the best of several circles.
    fn weighted_sums(
        &self,
        backend: Backend,
        weights: &[Mag],
        disks: &[(Wide, Mag)],
        is_derivative: bool,
    ) -> Vec<Mag> {
        assert!(
            weights.len() <= self.steps.rough.len() + 1,
            "each function has its step"
        );
        if !is_derivative {
            return self.sums(backend, weights, disks);
        }
        let weights = [&[Mag::ZERO], &weights[1..]].concat();
        let of_disk = |&(z, reach): &(Wide, Mag)| {
            let widest =
                z.above().max(Mag::pow2(self.steps.scale)) / Mag::new(weights.len() as f64);
            let radii: [Mag; 16] = std::array::from_fn(|k| widest.shift(-2 * k as i64));
            let sums = self.sums(backend, &weights, &radii.map(|radius| (z, reach + radius)));
            sums.into_iter()
                .zip(radii)
                .map(|(sum, radius)| sum / radius)
                .fold(Mag::INFINITY, Mag::min)
        };
        disks.iter().map(of_disk).collect()
    }
}
