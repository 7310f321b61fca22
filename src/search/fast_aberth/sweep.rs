//! One sweep of Aberth's iteration, in time close to linear in the number of points that move.

use super::{Problem, in_groups, twist};
use crate::Result;
use crate::arithmetic::lanewise::{GROUP, InDoubles};
use crate::arithmetic::pow2;
use crate::evaluation::cauchy::{CauchySum, NO_SOURCE, ROUGH_BITS, Tree};
use crate::runtime::{Context, Work};
use num_complex::Complex64;
use std::sync::Arc;

/// About what the repulsion costs for each point.
const NANOSECONDS_PER_POINT: f64 = 500.0;

pub type Charges = CauchySum<InDoubles>;

pub fn charges(context: &Context, points: Vec<(Complex64, usize)>) -> Result<Charges> {
    Charges::of_charges(context, Arc::new(Tree::new(context, points)?), ROUGH_BITS)
}

/// What a sweep tells of one point.
#[derive(Clone, Copy)]
pub struct Reading {
    pub step: Complex64,
    /// The way to the nearest other point.
    pub gap: Complex64,
}

/// Where a step leads, if it is cut to `longest`. One that leaves the range of doubles becomes a small move.
pub fn moved(z: Complex64, step: Complex64, longest: f64, index: usize) -> Complex64 {
    let length = step.norm_sqr().sqrt();
    let landing = z - step
        * if length > longest {
            longest / length
        } else {
            1.0
        };
    if (pow2(-300)..pow2(300)).contains(&landing.l1_norm()) {
        landing
    } else {
        z + twist(index) * (pow2(-48) * z.l1_norm() + pow2(-290))
    }
}

impl Problem<'_> {
    /// Reads the points of `moving` that have these places in its tree. Each point stands for `weight` roots.
    pub(super) fn sweep(
        &self,
        context: &Context,
        (moving, fixed): (&Charges, &Charges),
        places: &[usize],
        weight: f64,
    ) -> Result<Vec<Reading>> {
        self.form.check()?;
        let each = self.form.cost() + NANOSECONDS_PER_POINT.min(self.count as f64);
        in_groups(
            context,
            Work::Multiprecision(each * places.len() as f64),
            places,
            |plan, own| {
                let z = own.map(|place| moving.tree.points[place].0);
                let backend = context.backend;
                let newton = self.form.newton_steps(backend, &z);
                let mut repulsion = z.map(|z| {
                    self.background
                        .iter()
                        .rev()
                        .fold(Complex64::ZERO, |sum, c| sum * z + c)
                });
                let is_single = weight == 1.0;
                let mut gaps = [Complex64::from(pow2(400)); GROUP];
                for (field, skipped, weight) in
                    [(moving, own, weight), (fixed, [NO_SOURCE; GROUP], 1.0)]
                {
                    field.plan(backend, &z, plan);
                    let [sums, _] = field.at(backend, plan, &z, &skipped);
                    let nearest = field.nearest(backend, plan, &z, &skipped);
                    for (lane, (source, squared)) in nearest.into_iter().enumerate() {
                        repulsion[lane] += sums[lane] * weight;
                        // A point for many roots passes single ones by.
                        if squared < gaps[lane].norm_sqr() && (weight > 1.0 || is_single) {
                            gaps[lane] = field
                                .tree
                                .points
                                .get(source)
                                .map_or(squared.sqrt().into(), |point| point.0 - z[lane]);
                        }
                    }
                }
                std::array::from_fn(|lane| Reading {
                    // Where a high power is flat, Newton's step is beyond doubles and the other points alone decide.
                    step: match newton[lane].l1_norm() < pow2(400) {
                        true => newton[lane] * weight / (1.0 - newton[lane] * repulsion[lane]),
                        false => -weight / repulsion[lane],
                    },
                    gap: gaps[lane],
                })
            },
        )
    }
}
