//! A cluster as a polynomial of its own: how to ask for its values, and how to read them.

use crate::arithmetic::{BigComplex, Mag, Wide};
use crate::evaluation::{PointValue, PreciseEvaluator, Request};
use crate::runtime::Context;
use crate::search::starts::fits_on_average;
use crate::{ErrorKind, Polynomial, Result};
use std::f64::consts::LOG2_E;

/// A value or a derivative is of use if its error is so many bits below it.
const USABLE_BITS: f64 = 6.0;
/// What a request adds to the bits that its errors were short of.
const SPARE_BITS: f64 = 12.0;
/// Points cannot stand for the roots if they put a value off by so many bits, and a few more for each.
const GROSS_MISFIT: f64 = 100.0;
/// The exponent of a double that stands for the origin, where nothing is evaluated, and the bits of its value.
const BESIDE_ORIGIN: i64 = -1000;
const ORIGIN_BITS: f64 = 100.0;

/// Near `origin`, `f(z)` is about `factor z^pivot exp(pull (z - origin)) g(z)`, where `g` is monic and has the roots
/// of the cluster. Distances are given by their `log2`.
#[derive(Clone)]
pub struct LocalProblem {
    pub f: Polynomial,
    pub count: usize,
    pub origin: BigComplex,
    pub factor: Wide,
    pub pivot: usize,
    pub pull: Wide,
    /// About how far the roots of the cluster are from the origin, at the least.
    pub distance: f64,
    /// How far the other roots are.
    pub clearance: f64,
    /// The bits that earlier values have turned out to lose, beyond what was expected.
    pub extra_bits: f64,
}

/// A point inside a cluster, with `g` there and perhaps `g' / g`.
pub struct Center {
    pub(super) problem: LocalProblem,
    pub(super) point: BigComplex,
    pub(super) value: Wide,
    pub(super) rate: Option<Wide>,
    /// The readings on the way there.
    pub(super) trail: Vec<(BigComplex, Reading)>,
}

impl Center {
    /// The origin as the centre of all the roots, unless the value beside it is lost in its error or cannot be had.
    pub fn of_all_roots(
        context: &Context,
        evaluator: &mut PreciseEvaluator,
    ) -> Result<Option<Self>> {
        let f = evaluator.polynomial().clone();
        let point = Wide::from(Mag::pow2(BESIDE_ORIGIN)).to_big();
        let request = Request::new(
            point.clone(),
            ORIGIN_BITS.min(context.resources.precision_limit.into()),
            None,
        );
        let (value, error) = match evaluator.enclose(context, vec![request]) {
            // A callback need not be defined there.
            Err(error) if error.kind() == ErrorKind::Callback => return Ok(None),
            values => values?[0].rough_value(),
        };
        let problem = LocalProblem {
            count: f.degree(),
            origin: point.clone(),
            factor: f.leading(),
            pivot: 0,
            pull: Wide::ZERO,
            distance: 0.0,
            clearance: f64::INFINITY,
            extra_bits: 0.0,
            f,
        };
        let value_is_usable = value.below() > error.shift(USABLE_BITS as i64);
        Ok(value_is_usable.then(|| Self {
            value: value / problem.factor,
            rate: None,
            trail: Vec::new(),
            problem,
            point,
        }))
    }

    /// Whether these points, one for each root, are about as far from it as the roots are. Some may be too near and
    /// others too far, with the right product. The readings on the way here show that.
    pub fn fits(&self, points: &[&BigComplex]) -> bool {
        let misfit = |at: &BigComplex, value: Wide| {
            let distances = points.iter().map(|z| at.difference(z, 53).to_wide().log2());
            distances.sum::<f64>() - value.log2()
        };
        let count = self.problem.count;
        let is_gross = |(at, reading): &(BigComplex, Reading)| {
            misfit(at, reading.value).abs() > GROSS_MISFIT + 4.0 * count as f64
        };
        fits_on_average(misfit(&self.point, self.value), count)
            && (count == 2 || !self.trail.iter().any(is_gross))
    }
}

/// How accurate a value of `g` is to be.
#[derive(Clone, Copy)]
pub struct Demand {
    /// The expected `log2 |g'|`.
    pub derivative: f64,
    /// `log2` of the error allowed in Newton's step.
    pub step_error: f64,
    /// The correct bits wanted in the derivative.
    pub accuracy: f64,
}

/// `g` at a point.
#[derive(Clone, Copy)]
pub struct Reading {
    pub value: Wide,
    /// `g' / g`.
    pub rate: Wide,
    /// `log2` of the error of the value, and of what the derivative's error does to the rate.
    pub error: f64,
    pub rate_error: f64,
    /// The correct bits of the value, and of the derivative beside the size that it has among the roots.
    value_bits: f64,
    derivative_bits: f64,
}

impl Reading {
    pub fn has_value(&self) -> bool {
        self.value_bits > USABLE_BITS
    }

    /// The correct bits of Newton's step.
    pub fn accuracy(&self) -> f64 {
        self.value_bits.min(self.derivative_bits)
    }

    pub fn is_usable(&self) -> bool {
        self.has_value() && self.derivative_bits > USABLE_BITS
    }
}

/// The exponential, or 1 for an argument that is far beyond any clearance.
pub fn exp(z: Wide) -> Wide {
    let z = z.over_pow2(0);
    if z.l1_norm() < 1e9 {
        Wide::from_polar(z.re * LOG2_E, z.im)
    } else {
        Wide::ONE
    }
}

impl LocalProblem {
    pub fn request(&self, point: &BigComplex, demand: Demand) -> Request {
        let Demand {
            derivative,
            step_error,
            accuracy,
        } = demand;
        let x = point.to_wide().log2();
        let loss = self.f.loss(
            x,
            (self.pivot + 1) as f64 * x + self.factor.log2() + derivative,
        ) + self.extra_bits
            + 2.0;
        let derivative_bits = loss + accuracy;
        // A ring's derivative is rougher than its value by about the degree.
        let bits =
            (loss + x - step_error).max(derivative_bits + (self.f.degree() as f64).log2() + 2.0);
        // A secant over so short a span loses that accuracy once more.
        let bits = if self.f.has_derivative() {
            bits
        } else {
            bits + accuracy
        };
        Request::new(
            self.f.nearest_point(point.clone()),
            self.f.useful_bits(bits),
            Some(derivative_bits),
        )
        .followed_by(bits + 16.0)
        .with_spans(
            Mag::exp2(step_error),
            Mag::exp2(step_error + accuracy - USABLE_BITS),
        )
    }

    pub fn read(&self, at: &PointValue) -> Reading {
        let enclosure = &at.enclosure;
        let z = at.point.to_wide();
        let value = enclosure.value.to_wide();
        let (scaled_derivative, scaled_derivative_error) = enclosure
            .scaled_derivative
            .as_ref()
            .expect("it was asked for");
        let scaled_derivative = scaled_derivative.to_wide();
        let base = if enclosure.power < self.pivot {
            z.inv()
        } else {
            z
        };
        let scale = base.pow(enclosure.power.abs_diff(self.pivot)) / self.outer_factor(&at.point);
        let distance = (value * scale).log2() / self.count as f64;
        Reading {
            value: value * scale,
            rate: (scaled_derivative / value - Wide::from(self.pivot as f64)) / z - self.pull,
            error: enclosure.error.log2() + scale.log2(),
            rate_error: scaled_derivative_error.log2() - value.log2() - z.log2(),
            value_bits: if value.is_zero() {
                0.0
            } else {
                value.log2() - enclosure.error.log2()
            },
            derivative_bits: scaled_derivative
                .log2()
                .max(value.log2() + z.log2() - distance)
                - scaled_derivative_error.log2(),
        }
    }

    fn outer_factor(&self, point: &BigComplex) -> Wide {
        if self.pull.is_zero() {
            self.factor
        } else {
            self.factor * exp(self.pull * point.difference(&self.origin, 53).to_wide())
        }
    }

    /// `count g / g'`, to so many bits.
    pub fn schroeder_step(&self, at: &PointValue, count: f64, bits: u32) -> BigComplex {
        let scaled_derivative = &at
            .enclosure
            .scaled_derivative
            .as_ref()
            .expect("it was asked for")
            .0;
        let outer = Wide::from(self.pivot as f64) + self.pull * at.point.to_wide();
        let scaled_rate = scaled_derivative
            .quotient(&at.enclosure.value, bits)
            .difference(&outer.to_big(), bits);
        at.point
            .product(&BigComplex::scaled(count.into(), 0), bits)
            .quotient(&scaled_rate, bits)
    }

    /// Adds the bits that a reading was short of its demand, and returns whether there were any. This is the only
    /// way that the precision rises at one point.
    pub fn make_up_for(&mut self, reading: &Reading, demand: Demand) -> bool {
        let allowed = (demand.derivative + demand.step_error).max(if reading.has_value() {
            reading.value.log2() - demand.accuracy
        } else {
            f64::MIN
        });
        let of_derivative = if reading.has_value() {
            demand.accuracy - reading.derivative_bits
        } else {
            0.0
        };
        let shortfall = (reading.error - allowed).max(of_derivative);
        let is_short = shortfall > USABLE_BITS / 2.0 && self.f.has_any_precision();
        if is_short {
            self.extra_bits += SPARE_BITS
                + if shortfall < 1e9 {
                    shortfall
                } else {
                    self.extra_bits
                };
        }
        is_short
    }
}
