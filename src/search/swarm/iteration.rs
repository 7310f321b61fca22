//! Aberth's sweeps, in time close to linear in the number of points that move.

use super::starts::beside;
use super::{Problem, in_groups, numbered, twist};
use crate::arithmetic::lanewise::{GROUP, InDoubles};
use crate::arithmetic::pow2;
use crate::evaluation::cauchy::{CauchySum, NO_SOURCE, ROUGH_BITS, Tree};
use crate::runtime::{Context, Work};
use crate::{Result, Stage};
use num_complex::Complex64;
use std::sync::Arc;

/// It stalls if this many sweeps settle under a quarter of the points that move. Those then start again, this often.
const PATIENCE: usize = 14;
const RESTARTS: usize = 8;
/// Once in so many sweeps, points whose values are all rounding come to rest.
const NOISE_PERIOD: usize = 12;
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
    let landing = z - step * if length > longest { longest / length } else { 1.0 };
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
        in_groups(context, Work::Multiprecision(each * places.len() as f64), places, |plan, own| {
            let (z, backend) = (own.map(|place| moving.tree.points[place].0), context.backend);
            let newton = self.form.newton_steps(backend, &z);
            let mut repulsion =
                z.map(|z| self.background.iter().rev().fold(Complex64::ZERO, |sum, c| sum * z + c));
            let is_single = weight == 1.0;
            let mut gaps = [Complex64::from(pow2(400)); GROUP];
            for (field, skipped, weight) in [(moving, own, weight), (fixed, [NO_SOURCE; GROUP], 1.0)] {
                field.plan(backend, &z, plan);
                let ([sums, _], nearest) =
                    (field.at(backend, plan, &z, &skipped), field.nearest(backend, plan, &z, &skipped));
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
                step: newton[lane] * weight / (1.0 - newton[lane] * repulsion[lane]),
                gap: gaps[lane],
            })
        })
    }

    /// Adds a point for each root that has none, and returns how many never came to rest.
    ///
    /// Many points with far to go hold each other back. With the others divided out they are a smaller problem,
    /// so they start again as that.
    pub(super) fn settle(
        &self,
        context: &Context,
        resting: &mut Vec<Complex64>,
        hints: &[Complex64],
    ) -> Result<usize> {
        let mut fixed = charges(context, numbered(resting))?;

        let mut moving = match hints {
            [] => self.by_doubling(context, &fixed, self.count - resting.len(), &[])?,
            hints => beside(context, hints.to_vec())?,
        };
        for restart in 0..=RESTARTS {
            let before = moving.len();
            moving = self.until_stalled(context, moving, resting, &mut fixed)?;
            if moving.is_empty() || restart == RESTARTS || restart > 1 && moving.len() == before {
                break;
            }
            fixed = charges(context, numbered(resting))?;
            moving = self.by_doubling(context, &fixed, moving.len(), &moving)?;
        }
        let restless = moving.len();
        resting.append(&mut moving);
        Ok(restless)
    }

    /// Adds the points that come to rest to those that `fixed` has, and returns the others.
    fn until_stalled(
        &self,
        context: &Context,
        starts: Vec<Complex64>,
        resting: &mut Vec<Complex64>,
        fixed: &mut Charges,
    ) -> Result<Vec<Complex64>> {
        let (mut live, mut is_moving) = (numbered(&starts), vec![true; starts.len()]);

        let (mut moving, mut mark, mut round) = (starts.len(), (starts.len(), 0), 0);
        // A sweep of a few points costs nothing.
        while moving > 0 && round < mark.1 + if moving > 2 * GROUP { PATIENCE } else { 5 * PATIENCE } {
            context.progress(Stage::Searching, 1.0 - 0.7 * moving as f64 / self.count as f64);
            // Points at rest join the fixed ones in batches, since that builds their tree again.
            if 4 * moving < live.len() && 200 * live.len() > resting.len() && live.len() > 4 * GROUP {
                resting.extend(live.extract_if(.., |point| !is_moving[point.1]).map(|point| point.0));
                *fixed = charges(context, numbered(resting))?;
            }
            let field = charges(context, live)?;
            live = field.tree.points.clone();
            let places: Vec<usize> = (0..live.len()).filter(|&place| is_moving[live[place].1]).collect();
            round += 1;
            let is_noise = in_groups(
                context,
                Work::Multiprecision(3.0 * self.form.cost() * moving as f64),
                if round % NOISE_PERIOD == 0 { &places } else { &[] },
                |_, own| {
                    self.form
                        .models(context.backend, &own.map(|place| live[place].0), pow2(-50))
                        .map(|model| model.is_noise)
                },
            )?;
            // A point that has far to go may speed up.
            let leash = 2.0 * 1.3f64.powi(round as i32);
            for (k, Reading { step, gap }) in
                self.sweep(context, (&field, fixed), &places, 1.0)?.into_iter().enumerate()
            {
                let (z, index) = &mut live[places[k]];
                let (length, size, gap) = (step.l1_norm(), z.l1_norm(), gap.l1_norm());
                // The next step would be about the square of this one over the gap, or less.
                let rests = length * length < pow2(-54) * size * gap.min(size) && length < 0.01 * gap
                    || length < pow2(-50) * size;
                let is_lost = !rests && is_noise.get(k) == Some(&true);
                *z = if is_lost { *z } else { moved(*z, step, gap * leash, *index + round) };
                is_moving[*index] = !rests && !is_lost;
                moving -= usize::from(!is_moving[*index]);
            }
            mark = if 4 * moving < 3 * mark.0 { (moving, round) } else { mark };
        }
        resting.extend(live.extract_if(.., |point| !is_moving[point.1]).map(|point| point.0));
        Ok(live.into_iter().map(|point| point.0).collect())
    }
}
