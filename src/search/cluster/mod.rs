//! The one way into a cluster, for every form and at any depth of nesting. It needs only values and derivatives.
//!
//! Near a cluster of `m` roots, the other roots give `f` a smooth factor. Without it, `f` is a monic polynomial `g`
//! of degree `m`. Then:
//!
//! 1. [`descent`] takes Schröder's steps to the centre of the cluster, and on into the innermost of a nest.
//! 2. [`scales`] reads from `|g|` how many roots lie at each distance from there, and puts a point for each.
//! 3. Aberth's iteration moves the points to the roots: [`parting`] for a cluster that Pellet's test has counted,
//!    or else the secular iteration that has found the cluster.
//!
//! All clusters step together, so that their values share rings. Each stage takes a bounded number of steps.

mod descent;
mod local;
mod parting;
mod scales;

pub use local::{Center, LocalProblem, exp};
pub use parting::{Opening, open};

use crate::Result;
use crate::arithmetic::BigComplex;
use crate::evaluation::{Evidence, PointValue, PreciseEvaluator, Request};
use crate::runtime::{Context, Work};
use descent::Descent;
use scales::Scales;

/// About what one step of one cluster takes, apart from its values.
const STEP_NANOSECONDS: f64 = 3000.0;

/// A stage of the work on one cluster.
trait Stepper: Send + Sync {
    fn is_done(&self) -> bool;

    /// The values that the next step needs.
    fn requests(&self) -> Vec<Request>;

    fn step(&mut self, values: &[Evidence<PointValue>]);
}

/// Steps all until each is done.
fn run_together<T: Stepper>(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    all: &mut [T],
) -> Result<()> {
    loop {
        let active = Vec::from_iter(all.iter_mut().filter(|stepper| !stepper.is_done()));
        if active.is_empty() {
            return Ok(());
        }
        let work = Work::Multiprecision(STEP_NANOSECONDS * active.len() as f64);
        let requests = context.tabulate(work, active.len(), |k| active[k].requests())?;
        let counts = Vec::from_iter(requests.iter().map(Vec::len));
        let mut values = evaluator
            .enclose(context, requests.into_iter().flatten().collect())?
            .into_iter();
        let own_values = counts
            .into_iter()
            .map(|count| Vec::from_iter(values.by_ref().take(count)));
        let mut steps = Vec::from_iter(active.into_iter().zip(own_values));
        let batch = (steps.len() / 16).clamp(1, 64);
        // Taking the values out of the list has them freed in parallel too.
        context.map(work, steps.chunks_mut(batch), |steps| {
            steps
                .iter_mut()
                .for_each(|(stepper, values)| stepper.step(&std::mem::take(values)));
            Ok(())
        })?;
    }
}

/// A point deep inside each cluster, unless the values are too rough to find one.
pub fn centers(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    problems: Vec<LocalProblem>,
) -> Result<Vec<Option<Center>>> {
    let mut descents = Vec::from_iter(problems.into_iter().map(Descent::new));
    run_together(context, evaluator, &mut descents)?;
    Ok(descents.into_iter().map(Descent::finish).collect())
}

/// A point for each root of each cluster.
pub fn places(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    centers: Vec<Center>,
) -> Result<Vec<Vec<BigComplex>>> {
    let mut all = Vec::from_iter(centers.into_iter().map(Scales::new));
    run_together(context, evaluator, &mut all)?;
    context.tabulate(
        Work::Multiprecision(STEP_NANOSECONDS * all.len() as f64),
        all.len(),
        |k| all[k].places(),
    )
}
