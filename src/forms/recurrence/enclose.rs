//! Balls around the values of a series, each from the cheapest arithmetic that has its bits.

use super::Series;
use super::in_lanes::{self, BALLS, LARGEST_POINT, LARGEST_REACH, Site, Sums, pair};
use super::in_levels::{self, InLevels, MOST_LEVELS};
use super::in_mpfr::Rows;
use super::in_pairs::InPairs;
use crate::Result;
use crate::arithmetic::lanewise::{GROUP, PreciseLanewise};
use crate::arithmetic::{
    Ball, BigComplex, ComplexDd, Dd, Mag, MultiDouble, dispatch_widest, sum_of_levels,
};
use crate::runtime::{Context, Work};
use num_complex::Complex64;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// Double-double is tried for up to so many bits.
const PAIR_BITS: f64 = 92.0;

/// Each number of levels beyond double-double, with the rounding unit of its steps.
static UNITS: LazyLock<[(usize, f64); MOST_LEVELS - 2]> = LazyLock::new(|| {
    std::array::from_fn(|index| (index + 3, in_levels::unit(MultiDouble::new(index + 3))))
});

/// What Clenshaw's rule leaves.
pub struct Enclosures {
    pub value: Ball,
    /// The series with its first step left out, `y_1`.
    pub tail: Ball,
    pub derivative: Ball,
}

/// An arithmetic for the rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    /// So many doubles to a number, from two up.
    Lanes {
        levels: usize,
        is_real: bool,
    },
    Mpfr,
}

/// About the nanoseconds of one step in MPFR, for the precisions that lanes have too.
fn step_in_mpfr(is_real: bool) -> f64 {
    if is_real { 1000.0 } else { 2000.0 }
}

/// The same for one vector of numbers with so many levels.
fn step_in_lanes(levels: usize, is_real: bool) -> f64 {
    (levels as f64).powi(3) * if is_real { 5.0 } else { 14.0 }
}

impl Series {
    /// On each ball, with a working precision of about the bits that come with it.
    pub(super) fn enclose(
        &self,
        context: &Context,
        points: &[(Ball, f64)],
    ) -> Result<Vec<Enclosures>> {
        let scale = self.steps.scale;
        let points = Vec::from_iter(
            points
                .iter()
                .map(|(x, bits)| (x.clone().shifted(-scale), *bits)),
        );
        let mut found = Vec::with_capacity(points.len());
        for (way, indices) in self.ways(context, &points) {
            let own = Vec::from_iter(indices.iter().map(|&index| &points[index]));
            let balls = match way {
                Way::Lanes { levels, is_real } => self.in_lanes(context, &own, levels, is_real)?,
                Way::Mpfr => self.in_mpfr(context, &own)?,
            };
            found.extend(indices.into_iter().zip(balls));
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

    fn step_count(&self) -> f64 {
        self.coefficients.len() as f64
    }

    /// The indices of the points that take each way. The points are in balanced units.
    fn ways(&self, context: &Context, points: &[(Ball, f64)]) -> BTreeMap<Way, Vec<usize>> {
        let is_real = self.is_real();
        let spare_bits = self.step_count().log2() + 8.0;
        let lanes = context.backend.speed_of_lanes().min(points.len() as f64);
        let way = |x: &Ball, bits: f64| {
            let is_real = is_real && x.center.im.is_zero();
            let (levels, largest_reach) = match bits <= PAIR_BITS {
                true => (2, 1.0),
                false => {
                    let &(levels, unit) = UNITS
                        .iter()
                        .find(|own| own.1 <= (-bits - spare_bits).exp2())?;
                    (levels, LARGEST_REACH * unit)
                }
            };
            let is_in_range =
                x.above() < Mag::new(LARGEST_POINT) && x.radius < Mag::new(largest_reach);
            let pays = step_in_lanes(levels, is_real) < lanes * step_in_mpfr(is_real);
            (is_in_range && pays).then_some(Way::Lanes { levels, is_real })
        };
        let mut ways = BTreeMap::<_, Vec<_>>::new();
        for (index, (x, bits)) in points.iter().enumerate() {
            ways.entry(way(x, *bits).unwrap_or(Way::Mpfr))
                .or_default()
                .push(index);
        }
        ways
    }

    fn in_lanes(
        &self,
        context: &Context,
        points: &[&(Ball, f64)],
        levels: usize,
        is_real: bool,
    ) -> Result<Vec<[Ball; 3]>> {
        if levels > 2 {
            context.check_memory(self.step_count() * (64 * MOST_LEVELS) as f64)?;
        }
        let step = step_in_lanes(levels, is_real) / context.backend.speed_of_lanes();
        let work =
            Work::Multiprecision((3e3 + (8.0 + step) * self.step_count()) * points.len() as f64);
        let groups = context.map(work, points.chunks(GROUP), |group| {
            Ok(match levels {
                2 => self.in_pairs(context, group, is_real),
                _ => self.in_levels(context, group, MultiDouble::new(levels), is_real),
            })
        })?;
        Ok(groups.into_iter().flatten().collect())
    }

    fn in_pairs(
        &self,
        context: &Context,
        points: &[&(Ball, f64)],
        is_real: bool,
    ) -> Vec<[Ball; 3]> {
        let (table, sites) = (self.table(), sites(points, pair));
        let sums = match is_real {
            true => dispatch_widest!(context.backend, |simd| {
                in_lanes::run::<_, _, BALLS>(simd, table, InPairs::<_, Dd<_>>::new(simd), &sites)
            }),
            false => dispatch_widest!(context.backend, |simd| {
                in_lanes::run::<_, _, BALLS>(
                    simd,
                    table,
                    InPairs::<_, ComplexDd<_>>::new(simd),
                    &sites,
                )
            }),
        };
        sums.iter().map(balls).collect()
    }

    fn in_levels(
        &self,
        context: &Context,
        points: &[&(Ball, f64)],
        arithmetic: MultiDouble,
        is_real: bool,
    ) -> Vec<[Ball; 3]> {
        let (table, long) = (self.table(), self.long_table());
        let sites = sites(points, |x| arithmetic.narrow(x));
        let sums = match is_real {
            true => dispatch_widest!(context.backend, |simd| {
                in_lanes::run::<_, _, BALLS>(
                    simd,
                    table,
                    InLevels::<_, 2>::new(simd, long, arithmetic),
                    &sites,
                )
            }),
            false => dispatch_widest!(context.backend, |simd| {
                in_lanes::run::<_, _, BALLS>(
                    simd,
                    table,
                    InLevels::<_, 4>::new(simd, long, arithmetic),
                    &sites,
                )
            }),
        };
        sums.iter().map(balls).collect()
    }

    fn in_mpfr(&self, context: &Context, points: &[&(Ball, f64)]) -> Result<Vec<[Ball; 3]>> {
        let steps = self.step_count();
        let precision = |bits: f64| bits.max(48.0) + 2.0 * steps.log2() + 16.0;
        let most = points
            .iter()
            .map(|point| precision(point.1))
            .fold(0.0, f64::max);
        let most = context.check_precision(most)?;
        context.check_memory(steps * (500.0 + f64::from(most)))?;
        let rows = Rows::new(self, most);
        let work = Work::Multiprecision(step_in_mpfr(false) * steps * points.len() as f64);
        context.map(work, points, |(x, bits)| {
            rows.run(context, x, (precision(*bits) as u32).min(most))
        })
    }
}

fn sites<T>(points: &[&(Ball, f64)], narrow: impl Fn(&BigComplex) -> T) -> Vec<Site<T>> {
    let site = |(x, _): &&(Ball, f64)| Site {
        point: narrow(&x.center),
        reach: x.radius.to_f64(),
    };
    points.iter().map(site).collect()
}

/// Adds up the levels of each sum. Each addition rounds by `2^-bits` of at most the sum of their moduli.
fn balls(sums: &Sums<impl AsRef<[Complex64]>>) -> [Ball; 3] {
    std::array::from_fn(|index| {
        let levels = sums.values[index].as_ref();
        let bits = 53 * levels.len() as u32 + 21;
        let moduli = levels.iter().fold(Mag::ZERO, |sum, level| {
            sum + Mag::new(level.re.abs()) + Mag::new(level.im.abs())
        });
        let rounding = moduli.shift(1 - i64::from(bits)) * levels.len() as f64;
        Ball::exact(sum_of_levels(levels, bits))
            .widened(Mag::new(sums.errors[index]) + rounding)
            .shifted(sums.exponent)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forms::recurrence::{balanced::Balanced, family::Step};
    use crate::polynomial::Fraction;
    use crate::{Form, Limits, Options};
    use rug::Rational;
    use std::sync::Arc;

    #[test]
    fn a_ball_holds_a_level_that_its_centre_has_no_room_for() {
        let last = crate::arithmetic::pow2(-300);
        let sums = Sums {
            values: [[1.0, last].map(Complex64::from); 3],
            errors: [0.0; 3],
            bend: 0.0,
            exponent: 0,
        };
        for ball in balls(&sums) {
            assert!(ball.center.re == 1 && ball.radius >= Mag::new(last));
        }
    }

    /// With `P_1 = x` and `P_2 = (x + b) P_1`, the series `s P_2 - b s P_1` has `y_1 = 0` at 0, by cancellation. Its
    /// derivative is then `y_1` alone, so both are pure rounding error.
    #[test]
    fn the_error_of_the_tail_is_bounded_and_reaches_the_derivative() {
        for (top, bits) in (1..20).flat_map(|top| [60.0, 150.0, 700.0].map(|bits| (top, bits))) {
            let (b, s) = (Rational::from((top, 23)), Rational::from((3, 7)));
            let step = |b: Rational| Step {
                a: Fraction::one(),
                b: b.into(),
                c: Fraction::default(),
            };
            let coefficients = [0.into(), -(b.clone() * &s), s].map(Into::into).to_vec();
            let steps = Arc::new(Balanced::new(vec![step(0.into()), step(b)]));
            Context::run(&Options::default(), |context| {
                let series =
                    Series::new(coefficients, steps, Form::Series, &Limits::default()).unwrap();
                let at = series
                    .enclose(context, &[(Ball::real(0.0), bits)])
                    .unwrap()
                    .remove(0);
                for ball in [at.tail, at.derivative] {
                    assert!(
                        ball.center.to_wide().above() <= ball.radius
                            && ball.radius < Mag::exp2(-bits)
                    );
                }
            });
        }
    }
}
