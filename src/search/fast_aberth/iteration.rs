//! Sweeps until the points come to rest, with fresh starts for those that do not.

use super::starts::beside;
use super::sweep::{Charges, Reading, charges, moved};
use super::{Problem, in_groups, numbered};
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::pow2;
use crate::runtime::{Context, Work};
use crate::{Result, Stage};
use num_complex::Complex64;

/// It stalls if this many sweeps settle under a quarter of the points that move. Those then start again, this often.
const PATIENCE: usize = 14;
const RESTARTS: usize = 8;
/// Once in so many sweeps, points whose values are all rounding come to rest.
const NOISE_PERIOD: usize = 12;
/// A step may be twice the gap to the next point at first, and this many times more with each sweep.
const LEASH_GROWTH: f64 = 1.3;
/// A point does not rest while its step is above this share of that gap.
const RESTING_SHARE: f64 = 0.01;

impl Problem<'_> {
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
        let mut live = numbered(&starts);
        let mut is_moving = vec![true; starts.len()];

        let mut moving = starts.len();
        let mut mark = (starts.len(), 0);
        let mut round = 0;
        // A sweep of a few points costs nothing.
        while moving > 0
            && round
                < mark.1
                    + if moving > 2 * GROUP {
                        PATIENCE
                    } else {
                        5 * PATIENCE
                    }
        {
            context.progress(
                Stage::Searching,
                1.0 - 0.7 * moving as f64 / self.count as f64,
            );
            // Points at rest join the fixed ones in batches, since that builds their tree again.
            if 4 * moving < live.len() && 200 * live.len() > resting.len() && live.len() > 4 * GROUP
            {
                resting.extend(
                    live.extract_if(.., |point| !is_moving[point.1])
                        .map(|point| point.0),
                );
                *fixed = charges(context, numbered(resting))?;
            }
            let field = charges(context, live)?;
            live = field.tree.points.clone();
            let places: Vec<usize> = (0..live.len())
                .filter(|&place| is_moving[live[place].1])
                .collect();
            round += 1;
            let is_noise = in_groups(
                context,
                Work::Multiprecision(3.0 * self.form.cost() * moving as f64),
                if round % NOISE_PERIOD == 0 {
                    &places
                } else {
                    &[]
                },
                |_, own| {
                    self.form
                        .models(context.backend, &own.map(|place| live[place].0), pow2(-50))
                        .map(|model| model.is_noise)
                },
            )?;
            // A point that has far to go may speed up.
            let leash = 2.0 * LEASH_GROWTH.powi(round as i32);
            for (k, Reading { step, gap }) in self
                .sweep(context, (&field, fixed), &places, 1.0)?
                .into_iter()
                .enumerate()
            {
                let (z, index) = &mut live[places[k]];
                let length = step.l1_norm();
                let size = z.l1_norm();
                let gap = gap.l1_norm();
                // The next step would be about the square of this one over the gap, or less.
                let rests = length * length < pow2(-54) * size * gap.min(size)
                    && length < RESTING_SHARE * gap
                    || length < pow2(-50) * size;
                let is_lost = !rests && is_noise.get(k) == Some(&true);
                *z = if is_lost {
                    *z
                } else {
                    moved(*z, step, gap * leash, *index + round)
                };
                is_moving[*index] = !rests && !is_lost;
                moving -= usize::from(!is_moving[*index]);
            }
            mark = if 4 * moving < 3 * mark.0 {
                (moving, round)
            } else {
                mark
            };
        }
        resting.extend(
            live.extract_if(.., |point| !is_moving[point.1])
                .map(|point| point.0),
        );
        Ok(live.into_iter().map(|point| point.0).collect())
    }
}
