//! Starts for the fast iteration. From a circle, Aberth's iteration would take about as many sweeps as there are roots.

use super::sweep::{Charges, charges, moved};
use super::{Problem, in_groups, numbered, twist};
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{pow2, unit_root};
use crate::runtime::{Context, Work};
use crate::{Result, Stage};
use num_complex::Complex64;
use std::ops::Range;

const FIRST_POINTS: usize = 6;
/// The sweeps before the last split. Earlier ones cost less, and get more.
const LAST_SWEEPS: f64 = 8.0;

/// The sweeps of a level grow as this power of how cheap they are, up to the most.
const SWEEPS_EXPONENT: f64 = 0.3;
const MOST_SWEEPS: f64 = 60.0;
/// The halves of a point move apart by this share of its gap, and aside by that.
const SPLIT_SHARE: f64 = 0.25;
const SPLIT_TWIST: f64 = 0.075;
/// A start is this share of the gap away from its hint.
const BESIDE_SHARE: f64 = 0.3;

/// A circle is sought between these powers of two, to so many bits, and its centre is moved so often.
const WIDEST_BITS: f64 = 256.0;
const RADIUS_BITS: f64 = 0.125;
const RECENTRINGS: usize = 4;
/// The unit circle will do for roots that are within this factor of it.
const NEAR_UNIT_CIRCLE: f64 = 3.0;

impl Problem<'_> {
    /// The centre and the radius of a circle among most of the roots. A callback is not asked so far from its roots.
    fn circle_of_roots(&self, context: &Context) -> Result<(Complex64, f64)> {
        let unit_circle = (Complex64::ZERO, 1.0);
        if self.form.is_local() || !self.form.can_prove() || self.count < 2 * FIRST_POINTS {
            return Ok(unit_circle);
        }
        // On a circle, the mean of `u f'/f` counts the roots inside, and that of `u^2 f'/f` adds them up.
        let moments = |center: Complex64, radius: f64| {
            let offsets: [Complex64; GROUP] =
                std::array::from_fn(|k| unit_root(k, GROUP) * twist(0) * radius);
            let steps = self
                .form
                .newton_steps(context.backend, &offsets.map(|u| center + u));
            let rates = offsets
                .into_iter()
                .zip(steps)
                .map(|(u, step)| (u, u.fdiv(step) / GROUP as f64));
            let add =
                |(count, sum), (u, rate): (Complex64, Complex64)| (count + rate, sum + u * rate);
            rates
                .filter(|(_, rate)| rate.is_finite())
                .fold((Complex64::ZERO, Complex64::ZERO), add)
        };
        // Where terms cancel, the values may be all rounding at most scales.
        let is_clear = |&radius: &f64| {
            let spiral =
                std::array::from_fn(|k| twist(k) * (radius * pow2(k as i64 - GROUP as i64 / 2)));
            self.form
                .models(context.backend, &spiral, pow2(-50))
                .iter()
                .all(|model| !model.is_noise)
        };
        let scales = (0..WIDEST_BITS as i64)
            .step_by(GROUP)
            .flat_map(|x| [pow2(x), pow2(-x)]);
        let mut radius = scales.skip(1).find(is_clear).unwrap_or(1.0);
        let mut center = Complex64::ZERO;
        for round in 0..=RECENTRINGS {
            let has_half = |x: f64| 2.0 * moments(center, x.exp2()).0.re > self.count as f64;
            let least = (center.l1_norm().log2() - 45.0).max(-WIDEST_BITS);
            radius = threshold(radius.log2(), least..WIDEST_BITS, has_half).exp2();
            context.check()?;
            let (count, sum) = moments(center, 4.0 * radius);
            let shift = sum / count;
            if round == RECENTRINGS || !(radius / 8.0..4.0 * radius).contains(&shift.norm()) {
                break;
            }
            center += shift;
        }
        let is_near = (1.0 / NEAR_UNIT_CIRCLE..NEAR_UNIT_CIRCLE).contains(&radius)
            && center.norm() < NEAR_UNIT_CIRCLE;
        Ok(if is_near {
            unit_circle
        } else {
            (center, radius)
        })
    }

    /// A few points each stand for many roots. They spread out as those do, and then each splits in two.
    /// This is for `count` roots besides the fixed ones, from some of the points `near` or else from a circle.
    pub(super) fn by_doubling(
        &self,
        context: &Context,
        fixed: &Charges,
        count: usize,
        near: &[Complex64],
    ) -> Result<Vec<Complex64>> {
        let halvings = (count / FIRST_POINTS).max(1).ilog2();
        let (center, radius) = match near.is_empty() && count == self.count {
            true => self.circle_of_roots(context)?,
            false => (Complex64::ZERO, 1.0),
        };
        let first = |k: usize| {
            near.get(k << halvings).map_or(
                center + twist(k) * (radius * (1.0 + 0.01 * k as f64)),
                |z| z * (1.0 + twist(k) * pow2(-20)),
            )
        };
        let mut points: Vec<Complex64> = (0..count.div_ceil(1 << halvings)).map(first).collect();
        for level in (0..halvings).rev() {
            let all = Vec::from_iter(0..points.len());
            let weight = count as f64 / points.len() as f64;
            let cheapness = self.count as f64 / points.len() as f64;
            context.progress(Stage::Searching, 0.3 / cheapness);
            let mut readings = Vec::new();
            let sweeps = (LAST_SWEEPS * (cheapness / 2.0).powf(SWEEPS_EXPONENT)).min(MOST_SWEEPS);
            for _ in 0..sweeps as usize {
                let field = charges(context, numbered(&points))?;
                readings = self.sweep(context, (&field, fixed), &all, weight)?;
                let step = |&k: &usize| {
                    moved(
                        field.tree.points[k].0,
                        readings[k].step,
                        readings[k].gap.norm_sqr().sqrt(),
                        k,
                    )
                };
                points = all.iter().map(step).collect();
            }
            for k in 0..count.div_ceil(1 << level) - all.len() {
                let z = points[k];
                let offset = readings[k].gap * (SPLIT_SHARE + twist(k) * SPLIT_TWIST);
                points[k] = moved(z, offset, f64::MAX, k);
                points.push(moved(z, -offset, f64::MAX, k + all.len()));
            }
        }
        Ok(points)
    }
}

/// A point near each pole or hint, apart from the others.
pub fn beside(context: &Context, poles: Vec<Complex64>) -> Result<Vec<Complex64>> {
    let field = charges(context, numbered(&poles))?;
    let all = Vec::from_iter(0..poles.len());
    in_groups(
        context,
        Work::Multiprecision(200.0 * all.len() as f64),
        &all,
        |plan, own| {
            let z = own.map(|index| field.tree.points[index].0);
            field.plan(context.backend, &z, plan);
            let nearest = field.nearest(context.backend, plan, &z, &own);
            let gap = |lane: usize| {
                nearest[lane]
                    .1
                    .sqrt()
                    .min(1.0 + z[lane].l1_norm())
                    .max(pow2(-45) * z[lane].l1_norm())
                    .max(pow2(-290))
            };
            std::array::from_fn(|lane| z[lane] + twist(own[lane]) * (BESIDE_SHARE * gap(lane)))
        },
    )
}

/// About where a test begins to hold. The steps grow from a guess, since values far beyond the roots may be all
/// rounding, and then they shrink.
fn threshold(guess: f64, range: Range<f64>, holds: impl Fn(f64) -> bool) -> f64 {
    let is_above = holds(guess);
    let mut step = if is_above { -1.0 } else { 1.0 };
    let mut x = guess;
    while range.contains(&(x + step)) && holds(x + step) == is_above {
        (x, step) = (x + step, 2.0 * step);
    }
    while step.abs() > RADIUS_BITS {
        step /= 2.0;
        x += if range.contains(&(x + step)) && holds(x + step) == is_above {
            step
        } else {
            0.0
        };
    }
    x.max(x + step)
}
