//! Isolation of ill-conditioned roots, after Bini and Robol.
//!
//! Each round evaluates `f` in high precision at the nodes that moved. That gives the Weierstrass
//! corrections `W_i`, and `1 + sum W_i / (x - b_i)` has the same roots as `f`. Aberth's iteration on
//! it runs in hardware coefficients, and the equation is better conditioned with every round.

mod cluster;
mod iteration;
mod nest;
mod series;

use super::headway::Headway;
use super::starts::nudge;
use crate::arithmetic::{BigComplex, Mag, Wide};
use crate::evaluation::differences::PointSet;
use crate::evaluation::{PreciseEvaluator, Request};
use crate::proof::count::Ledger;
use crate::proof::gerschgorin::Nodes;
use crate::runtime::Context;
use crate::{Disk, Polynomial, Result, Stage};

/// The error of a correction should be this many bits below the gap to the next node.
const CORRECTION_BITS: f64 = 52.0;
/// A node is kept to this many bits of its gap: few, because Horner's rule pays for each.
const NODE_BITS: i64 = 40;

/// Without knowing that `f` is square-free, only so many rounds are tried.
const HOPEFUL_ROUNDS: usize = 5;

/// Completes the ledger. The roots that `known` selects are divided out, and each other has a start.
/// This gives up if the known disks are too wide, or after a few rounds if `f` may have a multiple root.
pub fn isolate(
    context: &Context,
    f: &Polynomial,
    ledger: &mut Ledger,
    known: impl Fn(&Disk) -> bool,
    starts: Vec<BigComplex>,
    squarefree: bool,
) -> Result<()> {
    let count = starts.len();
    context.check_memory(150.0 * f.degree() as f64 + 450.0 * count as f64)?;
    let (mut nodes, mut evaluator) =
        (Nodes::new(context, f, ledger, known, starts), PreciseEvaluator::new(f));
    let (mut restarts, mut headway) = (cluster::Restarts::new(&nodes, count), Headway::new());
    for round in 0..if squarefree { usize::MAX } else { HOPEFUL_ROUNDS } {
        nodes.measure(context)?;
        let coincident = part_coincident(&nodes, round);
        if !coincident.is_empty() {
            headway.score(context, f64::INFINITY)?;
            nodes.relocate(coincident);
            continue;
        }
        evaluate(context, &mut evaluator, &mut nodes, headway.extra_bits())?;
        if ledger.admit_nodes(&nodes) {
            break;
        }
        let stuck: Vec<usize> = (0..count).filter(|&i| !nodes.rows()[i].is_isolated(f.degree())).collect();
        context.progress(Stage::Separating, 1.0 - stuck.len() as f64 / count as f64);
        headway.score(context, nodes.rows().iter().map(|row| row.value.log2()).sum())?;
        let restarted = if squarefree { restarts.find(context, &nodes)? } else { Vec::new() };
        let mut moves = iterate(context, &nodes, restarted, round)?;
        if moves.is_empty() {
            if count < f.degree() {
                break;
            }
            let push = |i: usize| nudged(nodes.points(), i, nodes.rows()[i].gap.shift(-1).log2(), round);
            moves = stuck.into_iter().map(push).collect();
        }
        nodes.relocate(moves);
    }
    Ok(())
}

/// Adds to `moves` where Aberth's iteration takes the other nodes.
fn iterate(
    context: &Context,
    nodes: &Nodes,
    mut moves: Vec<(usize, BigComplex)>,
    round: usize,
) -> Result<Vec<(usize, BigComplex)>> {
    let (points, rows) = (nodes.points(), nodes.rows());
    let correction = |i: usize| nodes.value(i).expect("every node has a value").0 / rows[i].product;
    let corrections: Vec<Wide> = (0..rows.len()).map(correction).collect();
    let mut offsets = iteration::solve(context, points, rows, &corrections, round)?;
    moves.iter().for_each(|&(i, _)| offsets[i] = Wide::ZERO);
    for (i, (row, offset)) in rows.iter().zip(offsets).enumerate() {
        // A node that is nearly right stays, and so keeps its value.
        if offset.above() > row.gap.shift(6 - NODE_BITS) {
            let quantum = row.gap.exponent() - NODE_BITS;
            let bits = points.rough(i).exponent.max(offset.exponent) - quantum + 4;
            let moved = points.exact(i).sum(&offset.to_big(), context.check_precision(bits as f64)?);
            moves.push((i, moved.quantized(quantum)));
        }
    }
    Ok(moves)
}

/// Node `i` moved by `2^distance`.
fn nudged(points: &PointSet, i: usize, distance: f64, round: usize) -> (usize, BigComplex) {
    let offset = nudge(distance, i, round);
    let bits = (points.rough(i).exponent - offset.exponent).max(0) as u32 + 16;
    (i, points.exact(i).sum(&offset.to_big(), bits).quantized(offset.exponent - 12))
}

/// Moves that part the nodes that coincide with another point or with the origin.
fn part_coincident(nodes: &Nodes, round: usize) -> Vec<(usize, BigComplex)> {
    let points = nodes.points();
    let distance = |i: usize| match points.rough(i) {
        z if z.is_zero() => points.bounds.0,
        z => z.log2() - f64::from(points.exact(i).precision().clamp(8, 20)),
    };
    let coincident = (0..nodes.rows().len()).filter(|&i| nodes.rows()[i].gap.is_zero());
    coincident.map(|i| nudged(points, i, distance(i), round)).collect()
}

/// Fills in every value that is missing or has become too rough.
fn evaluate(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    nodes: &mut Nodes,
    mut extra: f64,
) -> Result<()> {
    loop {
        let scale = |i: usize| -> Mag { nodes.rows()[i].product.below().mul_down(nodes.rows()[i].gap) };
        let rough = |&i: &usize| {
            nodes.value(i).is_none_or(|(value, error)| error > scale(i).max(value.below()).shift(-42))
        };
        let wanted: Vec<usize> = (0..nodes.rows().len()).filter(rough).collect();
        if wanted.is_empty() {
            return Ok(());
        }
        let request = |&i: &usize| {
            let loss = nodes.polynomial().polygon().peak(nodes.points().rough(i).log2()) - scale(i).log2();
            Request::new(nodes.points().exact(i).clone(), loss.max(0.0) + CORRECTION_BITS + extra, None)
        };
        let values = evaluator.enclose(context, wanted.iter().map(request).collect())?;
        wanted.into_iter().zip(values).for_each(|(i, at)| nodes.record(i, &at));
        extra = 2.0 * extra + 24.0;
    }
}
