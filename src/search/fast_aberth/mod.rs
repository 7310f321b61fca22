//! The search in a form that only has values: Aberth's iteration in doubles, with the repulsion from a
//! fast Cauchy sum. A cluster that doubles cannot part is the same problem again, seen from inside it.

mod iteration;
mod local_coordinate;
mod starts;
mod sweep;

use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Wide, pow2};
use crate::evaluation::FormInDoubles;
use crate::evaluation::cauchy::{Plan, Tree};
use crate::proof::count::Ledger;
use crate::runtime::{Context, Work, concatenate};
use crate::{ErrorKind, Result};
use num_complex::Complex64;

/// The shares of its modulus that the proof of a root tries to reach, in turn.
const REACHES: [f64; 5] = [pow2(-22), pow2(-31), pow2(-40), pow2(-12), pow2(-45)];

/// A hint is brought in to this power of two, where doubles still hold its square.
const WIDEST_HINT: i64 = 250;
/// How often points go out again from clusters.
const RECOUNTS: usize = 4;

/// So many roots of a form, in its own coordinate.
struct Problem<'a> {
    form: &'a FormInDoubles,
    count: usize,
    /// The Taylor series of what the other roots add to `f'/f`.
    background: Vec<Complex64>,
}

/// Where the iteration ended.
pub struct End {
    /// A point for each root.
    pub points: Vec<Complex64>,
    /// Those that no disk was proved for.
    pub unproved: Vec<Complex64>,
    /// How many never came to rest.
    pub restless: usize,
}

/// Admits the disks that doubles can prove. A cluster that needs more than `cluster_bits` may be a multiple
/// root, and ends the search of clusters.
pub fn solve(
    context: &Context,
    form: &FormInDoubles,
    hints: Option<&[Wide]>,
    ledger: &mut Ledger,
    cluster_bits: u32,
) -> Result<End> {
    let count = form.polynomial().degree();
    context.check_memory(400.0 * count as f64)?;
    ledger.reserve(count);
    let problem = Problem {
        form,
        count,
        background: Vec::new(),
    };
    let hints = Vec::from_iter(
        hints
            .into_iter()
            .flatten()
            .map(|z| z.over_pow2((z.exponent - WIDEST_HINT).max(0))),
    );
    let end = context.with_precision_limit(cluster_bits, |context| {
        problem.solve(context, &hints, ledger)
    })?;
    ledger.tally_in_parallel(context).map(|_| end)
}

impl Problem<'_> {
    /// Where values are all rounding, a cluster holds on to more points than it has roots. Once it has been
    /// counted, those go out again.
    fn solve(&self, context: &Context, hints: &[Complex64], ledger: &mut Ledger) -> Result<End> {
        let mut points = Vec::new();
        let restless = self.settle(context, &mut points, hints)?;
        if !self.form.can_prove() {
            return self.form.check().map(|()| End {
                unproved: Vec::new(),
                points,
                restless,
            });
        }
        let mut unproved = self.prove(context, &points, ledger)?;
        if unproved.is_empty() {
            return Ok(End {
                points,
                unproved,
                restless,
            });
        }
        let first = End {
            points: points.clone(),
            unproved: unproved.clone(),
            restless,
        };
        for _ in 0..RECOUNTS {
            match local_coordinate::open_clusters(
                context,
                self.form,
                &mut points,
                &unproved,
                ledger,
            ) {
                Err(error)
                    if error.kind() == ErrorKind::PrecisionLimit && !self.form.is_local() =>
                {
                    break;
                }
                outcome => outcome?,
            }
            let placed = points.len();
            if placed >= self.count {
                break;
            }
            self.settle(context, &mut points, &[])?;
            unproved = self.prove(context, &points[placed..], ledger)?;
        }
        Ok(first)
    }

    /// Returns the points that prove no root, but for those that a mirror image stands for.
    fn prove(
        &self,
        context: &Context,
        points: &[Complex64],
        ledger: &mut Ledger,
    ) -> Result<Vec<Complex64>> {
        let mut unproved = Vec::from_iter(
            Tree::new(context, numbered(points))?
                .points
                .into_iter()
                .map(|point| point.0),
        );
        let has_mirrors = ledger.is_real() && !self.form.is_local() && points.len() == self.count;
        unproved.retain(|z| !has_mirrors || z.im >= -pow2(-30) * z.re.abs());
        for share in REACHES {
            let work = Work::Multiprecision(3.0 * self.form.cost() * unproved.len() as f64);
            let models = in_groups(context, work, &unproved, |_, group| {
                self.form.models(context.backend, &group, share)
            })?;
            let mut models = models.iter();
            unproved.retain(|_| !models.next().is_some_and(|model| ledger.admit_model(model)));
        }
        Ok(unproved)
    }
}

fn numbered(points: &[Complex64]) -> Vec<(Complex64, usize)> {
    points.iter().copied().zip(0..).collect()
}

/// Applies a kernel to groups of the items, the last of them filled up with copies.
fn in_groups<I: Copy + Sync, T: Send>(
    context: &Context,
    work: Work,
    items: &[I],
    kernel: impl Fn(&mut Plan, [I; GROUP]) -> [T; GROUP] + Sync,
) -> Result<Vec<T>> {
    let batches = context.map_with(
        work,
        items.chunks(GROUP * (items.len() / 256).clamp(1, 32)),
        Plan::default,
        |plan, batch| {
            let mut results = Vec::with_capacity(batch.len());
            for group in batch.chunks(GROUP) {
                context.check()?;
                results.extend(
                    kernel(
                        plan,
                        std::array::from_fn(|lane| group[lane.min(group.len() - 1)]),
                    )
                    .into_iter()
                    .take(group.len()),
                );
            }
            Ok(results)
        },
    )?;
    Ok(concatenate(batches))
}

/// A turn that differs from point to point, so that no symmetry holds the iteration.
fn twist(index: usize) -> Complex64 {
    Complex64::cis(2.399_963 * index as f64 + 0.5)
}
