//! Shrinking isolated disks by Newton's method, with the precision doubling at each step.

mod climb;
mod in_rings;

use crate::arithmetic::LANES;
use crate::evaluation::{Compensated, PreciseEvaluator};
use crate::proof::contraction::Shrinkable;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result, Stage};
use climb::Climb;

/// After so many idle steps, Newton's method is taken to have started too far out.
const IDLE_STEPS: usize = 8;

/// Shrinks each disk of a simple root of `f` until it meets its goal. A stop leaves valid disks.
pub fn refine<'a>(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    disks: impl Iterator<Item = (u32, Shrinkable<'a>)>,
) -> Result<()> {
    let wide = disks.filter(|(goal, disk)| !disk.meets(*goal));
    let mut climbs = Vec::from_iter(wide.map(|(goal, disk)| Climb::new(disk, goal)));
    if climbs.is_empty() {
        return Ok(());
    }
    let goals = || climbs.iter().map(|climb| f64::from(climb.goal));
    context.check_precision(goals().fold(0.0, f64::max))?;
    context.check_memory(goals().map(|goal| 1000.0 + 1.5 * goal).sum())?;
    let f = &evaluator.polynomial().clone();
    let outside_rings = in_rings::climb(context, evaluator, &mut climbs)?;
    compensated_steps(context, f, outside_rings)?;
    climbs.retain(|climb| !climb.done);
    let total: f64 = climbs.iter().map(|climb| f64::from(climb.goal)).sum();
    while !climbs.is_empty() {
        let left: f64 = climbs
            .iter()
            .map(|climb| f64::from(climb.goal) - climb.accuracy)
            .sum();
        context.progress(Stage::Refining, 1.0 - left / total);
        let stepping: Vec<_> = climbs
            .iter_mut()
            .map(|climb| (climb.target(f.degree()), climb))
            .map(|(target, climb)| (climb, target))
            .collect();
        let work = Work::Multiprecision(500.0 * stepping.len() as f64);
        let requests = context.tabulate(work, stepping.len(), |k| {
            stepping[k].0.request(stepping[k].1, f)
        })?;

        let values = evaluator.enclose(context, requests)?;
        let work = Work::Multiprecision(
            stepping
                .iter()
                .map(|(_, target)| 2000.0 + target.powf(1.3))
                .sum(),
        );
        let batch = (stepping.len() / 64).clamp(1, 64);
        let mut steps: Vec<_> = stepping.into_iter().zip(values).map(Some).collect();
        // Taking each step out of the list has its numbers freed in parallel too.
        context.map(work, steps.chunks_mut(batch), |steps| {
            for ((climb, target), at) in steps.iter_mut().filter_map(Option::take) {
                climb.step(&at, target);
            }
            Ok(())
        })?;
        climbs.retain(|climb| !climb.done);
        for climb in climbs
            .iter_mut()
            .filter(|climb| climb.idle_steps > IDLE_STEPS)
        {
            climb.start_again(context, evaluator)?;
        }
    }
    Ok(())
}

/// A step from each centre that is a double, with no multiprecision evaluation. It reaches about 90
/// bits, which is all that most goals need.
fn compensated_steps(context: &Context, f: &Polynomial, climbs: Vec<&mut Climb>) -> Result<()> {
    let mut plain = Vec::from_iter(
        climbs
            .into_iter()
            .filter_map(|climb| Some((climb.disk.point().plain()?, climb))),
    );
    let Some(compensated) = plain
        .first()
        .filter(|_| f.has_coefficients())
        .and_then(|_| Compensated::new(f))
    else {
        return Ok(());
    };
    plain.sort_by(|a, b| a.0.norm_sqr().total_cmp(&b.0.norm_sqr()));
    let work =
        Work::Multiprecision(Compensated::cost(context.backend, f.degree()) * plain.len() as f64);
    context.map(work, plain.chunks_mut(LANES), |group| {
        let points: Vec<_> = group.iter().map(|entry| entry.0).collect();
        for ((_, climb), at) in group.iter_mut().zip(compensated.at(context, &points)) {
            if let Some(at) = at {
                climb.plain_step(&at);
            }
        }
        Ok(())
    })?;
    Ok(())
}
