//! The values of a series, for each kind of caller.

use super::Series;
use super::in_lanes::{self, BALLS, LARGEST_POINT, MODELS, NO_BOUNDS, Site, Sums, pair};
use super::in_mpfr::Rows;
use crate::Result;
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{
    Backend, Ball, BigComplex, ComplexDd, ComplexVector, Dd, Mag, dispatch_widest, pow2,
};
use crate::evaluation::{Enclosure, Request};
use crate::polynomial::form::{BallValues, DoubleValues, ModelSizes, Points, PreciseValues};
use crate::runtime::{Context, Work};
use num_complex::Complex64;
use rug::Float;
use std::sync::Arc;

/// Double-double is tried for up to so many bits.
const PAIR_BITS: f64 = 92.0;
/// Doubles suit a series whose typical root is within so many bits of 1.
const DOUBLE_SCALE: i64 = 200;

/// What Clenshaw's rule leaves.
pub struct Enclosures {
    pub value: Ball,
    /// The series with its first step left out, `y_1`.
    pub tail: Ball,
    pub derivative: Ball,
}

impl Series {
    /// On each ball, with a working precision of about the bits that come with it.
    pub(super) fn enclose(
        &self,
        context: &Context,
        points: &[(Ball, f64)],
    ) -> Result<Vec<Enclosures>> {
        let scale = self.steps.scale;
        let balanced = |index: usize| points[index].0.clone().shifted(-scale);
        let (is_real, steps) = (self.is_real(), self.coefficients.len() as f64);
        // The indices for real double-doubles, for complex ones, and for MPFR.
        let mut ways = [const { Vec::new() }; 3];
        for (index, (x, bits)) in points.iter().enumerate() {
            let is_in_range =
                x.above().shift(-scale) < Mag::new(LARGEST_POINT) && x.radius.exponent() < scale;
            let way = match *bits <= PAIR_BITS && is_in_range {
                true => usize::from(!is_real || !x.center.im.is_zero()),
                false => 2,
            };
            ways[way].push(index);
        }
        let mut found = Vec::with_capacity(points.len());
        for (indices, is_real) in ways
            .iter()
            .zip([true, false])
            .filter(|(indices, _)| !indices.is_empty())
        {
            let table = self.table();
            let work = Work::Multiprecision((3e3 + 10.0 * steps) * indices.len() as f64);
            let groups = context.map(work, indices.chunks(GROUP), |indices| {
                let site = |x: Ball| Site {
                    point: pair(&x.center),
                    reach: x.radius.to_f64(),
                };
                let sites = Vec::from_iter(indices.iter().copied().map(balanced).map(site));
                let sums = match is_real {
                    true => {
                        dispatch_widest!(context.backend, |simd| in_lanes::run::<_, Dd<_>, BALLS>(
                            simd, table, &sites
                        ))
                    }
                    false => dispatch_widest!(context.backend, |simd| in_lanes::run::<
                        _,
                        ComplexDd<_>,
                        BALLS,
                    >(
                        simd, table, &sites
                    )),
                };
                Ok(Vec::from_iter(sums.into_iter().map(balls)))
            })?;
            found.extend(indices.iter().copied().zip(groups.into_iter().flatten()));
        }
        let precision = |&index: &usize| points[index].1.max(48.0) + 2.0 * steps.log2() + 16.0;
        if let Some(most) = ways[2].iter().map(precision).reduce(f64::max) {
            let most = context.check_precision(most)?;
            context.check_memory(steps * (500.0 + f64::from(most)))?;
            let rows = Rows::new(self, most);
            let work = Work::Multiprecision(1e3 * steps * ways[2].len() as f64);
            found.extend(context.map(work, &ways[2], |index| {
                Ok((
                    *index,
                    rows.run(
                        context,
                        &balanced(*index),
                        (precision(index) as u32).min(most),
                    )?,
                ))
            })?);
        }
        found.sort_unstable_by_key(|(index, _)| *index);
        let [unit, unit_of_tail] = self.units();
        let in_own_units = |(_, [value, tail, derivative]): (usize, [Ball; 3])| Enclosures {
            value: value.shifted(unit),
            tail: tail.shifted(unit_of_tail),
            derivative: derivative.shifted(unit - scale),
        };
        Ok(found.into_iter().map(in_own_units).collect())
    }
}

fn balls(sums: Sums) -> [Ball; 3] {
    const BITS: u32 = 127;
    sums.values.map(|([high, low], error)| {
        let center = BigComplex {
            re: Float::with_val(BITS, high.re) + low.re,
            im: Float::with_val(BITS, high.im) + low.im,
        };
        Ball::rounded(center, BITS)
            .widened(Mag::new(error))
            .shifted(sums.exponent)
    })
}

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
    fn site(&self, z: Complex64, reach: f64) -> Option<Site> {
        let z = z / self.unit;
        (z.l1_norm() < LARGEST_POINT).then(|| Site {
            point: [z, Complex64::ZERO],
            reach: reach / self.unit,
        })
    }

    fn run<const BOUNDS: u8>(
        &self,
        backend: Backend,
        sites: [Option<Site>; GROUP],
    ) -> [Option<Sums>; GROUP] {
        let origin = Site {
            point: [Complex64::ZERO; 2],
            reach: 0.0,
        };
        let (table, filled) = (
            self.series.table(),
            sites.map(|site| site.unwrap_or(origin)),
        );
        let sums = dispatch_widest!(
            backend,
            |simd| in_lanes::run::<_, ComplexVector<_>, BOUNDS>(simd, table, &filled)
        );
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
            }) => value.0[0].fdiv(derivative.0[0]) * self.unit,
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
                    bend,
                    ..
                }) => ModelSizes {
                    value: value.0[0].norm(),
                    derivative: derivative.0[0].norm() * reach,
                    error: value.1 + derivative.1 * reach,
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
