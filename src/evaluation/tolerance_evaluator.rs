//! Evaluating one polynomial to a tolerance: doubles first, and more bits for the points that need them.

use super::choices::{HORNER_BITS, RING_BITS, SMALL_DEGREE};
use super::double_kernels::DoubleRing;
use super::lazy_ring::LazyRing;
use super::points::Points;
use super::precise_ring::tuning;
use super::tolerance::{Accepted, Tolerance};
use super::{Enclosure, PreciseEvaluator, Request, Value, double};
use crate::approximation::layout;
use crate::approximation::precise::PreciseRing;
use crate::arithmetic::{BigComplex, Mag, Point};
use crate::host::memory;
use crate::runtime::{Context, Work};
use crate::{Covering, ErrorScale, Polynomial, Result};
use std::sync::OnceLock;

pub struct ToleranceEvaluator {
    pub f: Polynomial,
    bits: f64,
    /// `log2` of a lower bound on the 1-norm, if errors are measured against it.
    norm: Option<f64>,
    covering: Covering,
    /// `None` if doubles cannot reach the tolerance.
    pub double_rings: Option<Vec<LazyRing<DoubleRing>>>,
    precise_rings: OnceLock<Vec<LazyRing<PreciseRing>>>,
    /// Whether more calls may follow.
    pub keeps: bool,
}

impl ToleranceEvaluator {
    pub fn new(f: &Polynomial, bits: u32, scale: ErrorScale, covering: Covering) -> Self {
        let norm = (scale == ErrorScale::Norm).then(|| f.norm_below().log2());
        let bits = f64::from(bits);
        let small = f.degree() <= SMALL_DEGREE;
        // In doubles, errors scale with the sum of the terms, which can be many times the largest.
        let needed = bits
            + if norm.is_some() {
                0.0
            } else {
                (f.degree() as f64 + 1.0).log2()
            };
        let in_doubles =
            covering == Covering::Tuned && needed <= if small { HORNER_BITS } else { RING_BITS };
        let double_rings =
            in_doubles.then(|| LazyRing::all(double::rings(f, needed.min(RING_BITS))));
        Self {
            f: f.clone(),
            bits,
            norm,
            covering,
            double_rings,
            precise_rings: OnceLock::new(),
            keeps: true,
        }
    }

    /// How far below the largest term the precise path aims.
    pub fn precise_bits(&self) -> f64 {
        self.bits + 4.0
    }

    pub fn precise_rings(&self) -> &[LazyRing<PreciseRing>] {
        self.precise_rings.get_or_init(|| {
            let mut annuli = layout::root_annuli(self.f.polygon());
            let mut rings = Vec::new();
            if self.covering == Covering::Paper {
                rings = layout::paper(self.f.polygon(), self.bits as u32);
                annuli = annuli
                    .into_iter()
                    .filter(|annulus| annulus.1 > 0.0)
                    .map(|(inner, outer)| (inner.max(0.0), outer))
                    .collect();
            }
            rings.extend(layout::tuned(
                self.f.polygon(),
                &annuli,
                tuning(&self.f, self.precise_bits()),
            ));
            LazyRing::all(rings)
        })
    }

    pub fn bytes(&self) -> usize {
        let double = self
            .double_rings
            .iter()
            .flatten()
            .map(|lazy| size_of_val(lazy) + lazy.built().map_or(0, |ring| ring.bytes()));
        let precise = self.precise_rings.get().into_iter().flatten();
        double
            .chain(
                precise.map(|lazy| size_of_val(lazy) + lazy.built().map_or(0, |ring| ring.bytes())),
            )
            .sum()
    }

    fn tolerance(&self, divisor: usize) -> Tolerance<'_> {
        Tolerance {
            f: &self.f,
            bits: self.bits,
            norm: self.norm,
            divisor,
        }
    }

    /// `f(z) / z^divisor` at each point. With a divisor, no point may be zero. None may need rounding.
    pub fn evaluate(
        &self,
        context: &Context,
        points: Points,
        divisor: usize,
    ) -> Result<Vec<Value>> {
        context.check_memory(points.len() as f64 * 200.0)?;
        assert!(
            !matches!(points, Points::Rational(_)),
            "the points are binary"
        );
        let accepted = match &self.double_rings {
            Some(rings) => double::evaluate(
                context,
                self.tolerance(divisor),
                (rings, self.keeps),
                points,
            )?,
            None => Accepted::new(0),
        };
        let mut values = Vec::with_capacity(points.len());
        memory::prefer_huge_pages(&mut values);
        context.touch_ahead(&mut values, points.len())?;
        let mut left = Vec::new();
        values.extend((0..points.len()).map(|place| match accepted.get(place) {
            Some((value, error, exponent)) => Value {
                center: Point::scaled(value, exponent),
                error: Mag::scaled(error, exponent),
            },
            None => {
                left.push(place);
                Value {
                    center: Point::ZERO,
                    error: Mag::INFINITY,
                }
            }
        }));
        drop(accepted);
        let precision = context.check_precision(self.precise_bits())?;
        left.retain(|&place| {
            let at_origin = points.rough(place).is_zero();
            if at_origin {
                let constant = self.f.big(0, precision);
                values[place] = Value {
                    error: constant.to_wide().above().shift(1 - i64::from(precision)),
                    center: constant.into(),
                };
            }
            !at_origin
        });
        let mut evaluator = PreciseEvaluator::new(&self.f);
        let mut extra = 0.0;
        while !left.is_empty() {
            let bits = self.precise_bits() + extra;
            let request = |k: usize| {
                // The norm is above the largest term by up to the number of terms.
                let point = points.ball(left[k], precision).center;
                let tolerance = self.tolerance(0);
                let x = point.to_wide().log2();
                let spare = (tolerance.scale(x) - self.f.polygon().peak(x))
                    .clamp(0.0, (self.f.degree() as f64 + 1.0).log2());
                Request::new(point, bits - spare.floor(), None)
            };
            let requests = context.tabulate(
                Work::Multiprecision(200.0 * left.len() as f64),
                left.len(),
                request,
            )?;
            let enclosures = match extra == 0.0 && (self.keeps || self.covering == Covering::Paper)
            {
                true => evaluator.enclose_on(context, &requests, self.precise_rings(), bits)?,
                false => evaluator.by_coefficients(context, &self.f, &requests)?,
            };
            let work = Work::Multiprecision(left.len() as f64 * (3000.0 + 10.0 * bits));
            let finished = context.tabulate(work, left.len(), |k| {
                self.finish(&requests[k], &enclosures[k], divisor)
            })?;
            let mut finished = finished.into_iter();
            left.retain(|&place| {
                finished
                    .next()
                    .flatten()
                    .map(|value| values[place] = value)
                    .is_none()
            });
            extra = 2.0 * extra + 16.0;
        }
        Ok(values)
    }

    /// Multiplies by the power of `z` that the enclosure lacks. With 32 bits more than the power `n`
    /// can cost, powering, inverting and multiplying are within `2^(6 - precision)` together.
    fn finish(&self, request: &Request, enclosure: &Enclosure, divisor: usize) -> Option<Value> {
        let n = enclosure.power.abs_diff(divisor);
        let mut value = enclosure.value.clone();
        let mut error = enclosure.error;
        if n > 0 {
            let precision = (request.bits + (self.f.degree() as f64).log2()) as u32 + 12;
            let mut factor = request.point.pow(n, precision + 32);
            if enclosure.power < divisor {
                factor = BigComplex::one(2).quotient(&factor, precision);
            }
            error = (error + value.to_wide().above().shift(6 - i64::from(precision)))
                * factor.to_wide().above()
                * 1.001;
            value = value.product(&factor, precision);
        }
        self.tolerance(divisor)
            .accepts(error.exponent(), request.log_modulus)
            .then(|| Value {
                center: value.into(),
                error,
            })
    }
}
