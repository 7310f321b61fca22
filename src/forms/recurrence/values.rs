//! The values of a series, for each kind of caller.

use super::Series;
use super::enclose::Enclosures;
use super::in_lanes::{self, LARGEST_POINT, MODELS, NO_BOUNDS, Pair, Site, Sums};
use super::in_pairs::InPairs;
use crate::Result;
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Backend, Ball, ComplexVector, Mag, dispatch_widest, pow2};
use crate::evaluation::{Enclosure, Request};
use crate::polynomial::form::{BallValues, DoubleValues, ModelSizes, Points, PreciseValues};
use crate::runtime::Context;
use num_complex::Complex64;
use std::sync::Arc;

/// Doubles suit a series whose typical root is within so many bits of 1.
const DOUBLE_SCALE: i64 = 200;

/// For the proofs and the refinement.
pub struct Evaluator(pub Arc<Series>);

impl PreciseValues for Evaluator {
    fn enclose(&mut self, context: &Context, requests: &[Request]) -> Result<Vec<Enclosure>> {
        let points = Vec::from_iter(
            requests
                .iter()
                .map(|request| (Ball::exact(request.point.clone()), request.bits)),
        );
        let found = self.0.enclose(context, &points)?;
        let enclosure = |((own, request), (z, _)): ((Enclosures, &Request), (Ball, f64))| {
            let scaled = |_| {
                own.derivative
                    .product(&z, own.derivative.center.precision())
            };
            let scaled_derivative = request.derivative_bits.map(scaled);
            Enclosure::of_balls(own.value, scaled_derivative)
        };
        Ok(found
            .into_iter()
            .zip(requests)
            .zip(points)
            .map(enclosure)
            .collect())
    }
}

/// For an `Approximation`.
pub struct ForCallers {
    pub series: Arc<Series>,
    pub is_derivative: bool,
    pub floor: Mag,
}

impl BallValues for ForCallers {
    fn floor(&self) -> Mag {
        self.floor
    }

    fn at(
        &self,
        context: &Context,
        indices: &[usize],
        points: Points,
        bits: u32,
    ) -> Result<Vec<Ball>> {
        let points = Vec::from_iter(
            indices
                .iter()
                .map(|&index| (points(index, bits + 80), f64::from(bits))),
        );
        let wanted = |own: Enclosures| {
            if self.is_derivative {
                own.derivative
            } else {
                own.value
            }
        };
        Ok(self
            .series
            .enclose(context, &points)?
            .into_iter()
            .map(wanted)
            .collect())
    }
}

/// For the search.
pub struct InDoubles {
    series: Arc<Series>,
    /// The unit of the balanced variable.
    unit: f64,
}

impl InDoubles {
    pub fn new(series: Arc<Series>) -> Option<Self> {
        let scale = series.steps.scale;
        (scale.abs() <= DOUBLE_SCALE).then(|| Self {
            series,
            unit: pow2(scale),
        })
    }

    /// `None` if the point is out of range. The origin then takes its lane.
    fn site(&self, z: Complex64, reach: f64) -> Option<Site<Pair>> {
        let z = z / self.unit;
        (z.l1_norm() < LARGEST_POINT).then(|| Site {
            point: [z, Complex64::ZERO],
            reach: reach / self.unit,
        })
    }

    fn run<const BOUNDS: u8>(
        &self,
        backend: Backend,
        sites: [Option<Site<Pair>>; GROUP],
    ) -> [Option<Sums<Pair>>; GROUP] {
        let origin = Site {
            point: [Complex64::ZERO; 2],
            reach: 0.0,
        };
        let (table, filled) = (
            self.series.table(),
            sites.map(|site| site.unwrap_or(origin)),
        );
        let sums = dispatch_widest!(backend, |simd| {
            in_lanes::run::<_, _, BOUNDS>(
                simd,
                table,
                InPairs::<_, ComplexVector<_>>::new(simd),
                &filled,
            )
        });
        std::array::from_fn(|lane| sites[lane].map(|_| sums[lane]))
    }
}

impl DoubleValues for InDoubles {
    fn nanoseconds(&self) -> f64 {
        30.0 + 1.5 * self.series.degree() as f64
    }

    /// From very far away, the series looks like a power.
    fn newton_steps(&self, backend: Backend, points: &[Complex64; GROUP]) -> [Complex64; GROUP] {
        let sums = self.run::<NO_BOUNDS>(backend, points.map(|z| self.site(z, 0.0)));
        std::array::from_fn(|lane| match sums[lane] {
            Some(Sums {
                values: [value, _, derivative],
                ..
            }) => value[0].fdiv(derivative[0]) * self.unit,
            None => points[lane] / self.series.degree() as f64,
        })
    }

    fn models(
        &self,
        backend: Backend,
        points: &[Complex64; GROUP],
        reaches: &mut [f64; GROUP],
    ) -> [ModelSizes; GROUP] {
        let sums = self.run::<MODELS>(
            backend,
            std::array::from_fn(|lane| self.site(points[lane], reaches[lane])),
        );
        std::array::from_fn(|lane| {
            let reach = reaches[lane] / self.unit;
            match sums[lane] {
                Some(Sums {
                    values: [value, _, derivative],
                    errors,
                    bend,
                    ..
                }) => ModelSizes {
                    value: value[0].norm(),
                    derivative: derivative[0].norm() * reach,
                    error: errors[0] + errors[2] * reach,
                    bend: bend * reach * reach,
                },
                None => ModelSizes {
                    value: 0.0,
                    derivative: 0.0,
                    error: f64::INFINITY,
                    bend: f64::INFINITY,
                },
            }
        })
    }
}
