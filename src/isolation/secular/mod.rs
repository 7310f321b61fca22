//! Isolation of ill-conditioned roots, after Bini and Robol.
//!
//! Each round evaluates `f` in high precision at the nodes that moved. That gives the Weierstrass
//! corrections `W_i`, and `1 + sum W_i / (x - b_i)` has the same roots as `f`. Aberth's iteration on
//! it runs in hardware floats, and the equation is better conditioned with every round.

mod cluster;
mod iteration;
pub(crate) mod nodes;

use super::Disk;
use super::certificate::{self, Node};
use crate::arithmetic::{BigComplex, Mag, Wide};
use crate::evaluation::{Request, Sampler};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result, Stage};
use nodes::Nodes;

/// The error of a correction should be this many bits below the gap to the next node.
const CORRECTION_BITS: f64 = 52.0;
/// A node is kept to this many bits of its gap: few, because Horner's rule pays for each.
const NODE_BITS: i64 = 40;

/// Isolates the roots of `f` that are not in `known`, from one start each. If `f` may have a
/// multiple root, this gives up after a few rounds. It also does so if the known disks are too wide.
pub fn isolate(
    context: &Context,
    f: &Polynomial,
    known: &[Disk],
    starts: Vec<BigComplex>,
    squarefree: bool,
) -> Result<Option<Vec<Disk>>> {
    context.check_memory(150.0 * known.len() as f64 + 600.0 * starts.len() as f64)?;
    let (count, mut sampler, mut nodes) =
        (starts.len(), Sampler::new(f), Nodes::new(context.backend, f, starts, known));
    let mut values: Vec<Option<(Wide, Mag)>> = vec![None; count];
    let mut restarts = cluster::Restarts::new(count);
    for round in 0..if squarefree { usize::MAX } else { 5 } {
        let work = Work::Multiprecision(count as f64 * f.degree() as f64 * nodes.nanoseconds_per_pair());
        let mut rows = context.tabulate(work, count, |i| nodes.row(i))?;
        let coincident: Vec<usize> = (0..count).filter(|&i| rows[i].gap.is_zero()).collect();
        if !coincident.is_empty() {
            coincident.iter().for_each(|&i| values[i] = None);
            nodes.part(&coincident, round);
            continue;
        }
        evaluate(context, &mut sampler, &nodes, &rows, &mut values)?;
        let mut corrections = Vec::with_capacity(count);
        for (row, (value, error)) in rows.iter_mut().zip(values.iter().flatten()) {
            row.value = value.above() + *error;
            corrections.push(*value / row.product);
        }
        let isolated = rows.iter().filter(|row| row.is_isolated(f.degree())).count();
        context.progress(Stage::Separating, isolated as f64 / count as f64);
        let place = |i: usize| {
            let x = nodes.rough(i).log2();
            (nodes.exact(i).clone().into(), f.polygon().peak(x) - x - rows[i].product.log2())
        };
        if let Some(disks) = certificate::from_nodes(&rows, f.degree(), place) {
            return Ok(Some(disks));
        }
        let mut moves =
            if squarefree { restarts.find(context, &mut sampler.floats, &nodes, &rows)? } else { Vec::new() };
        let mut offsets = iteration::solve(context, &nodes, &rows, &corrections)?;
        moves.iter().for_each(|&(i, _)| offsets[i] = Wide::ZERO);
        for (i, (row, offset)) in rows.iter().zip(offsets).enumerate() {
            // A node that is nearly right stays, and so keeps its value.
            if offset.above() > row.gap.shift(6 - NODE_BITS) {
                let quantum = row.gap.exponent() - NODE_BITS;
                let bits = nodes.rough(i).exponent.max(offset.exponent) - quantum + 4;
                let moved = nodes.exact(i).sum(&offset.to_big(), context.check_precision(bits as f64)?);
                moves.push((i, moved.quantized(quantum)));
            }
        }
        if moves.is_empty() {
            if !known.is_empty() {
                return Ok(None);
            }
            let stuck: Vec<usize> = (0..count).filter(|&i| !rows[i].is_isolated(f.degree())).collect();
            let nudge = |i: usize| rows[i].gap.shift(-1).log2();
            moves.extend(stuck.into_iter().map(|i| (i, nodes.nudged(i, nudge(i), round))));
        }
        moves.iter().for_each(|&(i, _)| values[i] = None);
        nodes.relocate(moves);
    }
    Ok(None)
}

/// Fills in every value that is missing or has become too rough.
fn evaluate(
    context: &Context,
    sampler: &mut Sampler,
    nodes: &Nodes,
    rows: &[Node],
    values: &mut [Option<(Wide, Mag)>],
) -> Result<()> {
    let mut extra = 0.0;
    loop {
        let scale = |i: usize| rows[i].product.below().mul_down(rows[i].gap);
        let rough = |i: &usize| {
            values[*i].is_none_or(|(value, error)| error > scale(*i).max(value.below()).shift(-42))
        };
        let wanted: Vec<usize> = (0..rows.len()).filter(rough).collect();
        if wanted.is_empty() {
            return Ok(());
        }
        let request = |&i: &usize| {
            let bits =
                sampler.floats.f.polygon().peak(nodes.rough(i).log2()) - scale(i).log2() + CORRECTION_BITS;
            Request::new(nodes.exact(i).clone(), bits.max(CORRECTION_BITS) + extra, None)
        };
        let requests: Vec<_> = wanted.iter().map(request).collect();
        for (i, sample) in wanted.into_iter().zip(sampler.sample(context, &requests)?) {
            values[i] = Some(sample.rough_value(nodes.rough(i)));
        }
        extra = 2.0 * extra + 24.0;
    }
}
