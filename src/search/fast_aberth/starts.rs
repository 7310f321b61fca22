//! Starts for the fast iteration. From a circle, Aberth's iteration would take about as many sweeps as there are roots.

use super::sweep::{Charges, charges, moved};
use super::{Problem, in_groups, numbered, twist};
use crate::arithmetic::pow2;
use crate::runtime::{Context, Work};
use crate::{Result, Stage};
use num_complex::Complex64;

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

impl Problem<'_> {
    /// A few points each stand for many roots. They spread out as those do, and then each splits in two.
    /// This is for `count` roots besides the fixed ones, from some of the points `near` or else from the unit circle.
    pub(super) fn by_doubling(
        &self,
        context: &Context,
        fixed: &Charges,
        count: usize,
        near: &[Complex64],
    ) -> Result<Vec<Complex64>> {
        let halvings = (count / FIRST_POINTS).max(1).ilog2();
        let first = |k: usize| {
            near.get(k << halvings)
                .map_or(twist(k) * (1.0 + 0.01 * k as f64), |z| {
                    z * (1.0 + twist(k) * pow2(-20))
                })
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
