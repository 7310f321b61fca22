//! Isolation of ill-conditioned roots, after Bini and Robol.
//!
//! Each round evaluates `f` in high precision at the nodes that moved. That gives the Weierstrass
//! corrections `W_i`, and `1 + sum W_i / (x - b_i)` has the same roots as `f`. Aberth's iteration on
//! it runs in hardware coefficients, and the equation is better conditioned with every round.

mod cluster;
mod iteration;
mod nest;
mod series;
mod symmetry;

use super::headway::Headway;
use super::premises;
use super::starts::nudge;
use crate::arithmetic::{BigComplex, Mag, Wide};
use crate::evaluation::differences::PointSet;
use crate::evaluation::{PreciseEvaluator, Request};
use crate::proof::count::Ledger;
use crate::proof::gerschgorin::Nodes;
use crate::runtime::Context;
use crate::{Result, Stage};
use symmetry::Pairs;

/// The error of a correction should be this many bits below the gap to the next node.
const CORRECTION_BITS: f64 = 52.0;
/// A node is kept to this many bits of its gap: few, because Horner's rule pays for each. One
/// that is still far from its root after some rounds has half as many.
const NODE_BITS: i64 = 40;

/// With known roots divided out, rounds that gain nothing may add this many bits before it gives up.
/// Rounds with few nodes are cheap, and may add more.
const PATIENCE: f64 = 30.0;

/// Errors of the known centres below this share of their distance are lost in the rounding of the corrections.
const HARMLESS_BLUR: f64 = 1e-13;

/// Completes the ledger of a square-free polynomial. If the known roots are divided out there is a start
/// for each other root, and if their disks are too wide this gives up and returns its nodes.
/// Otherwise every root has a start.
pub fn isolate(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    ledger: &mut Ledger,
    starts: Vec<BigComplex>,
) -> Result<Vec<BigComplex>> {
    let f = &evaluator.polynomial().clone();
    let count = starts.len();
    context.check_memory(150.0 * f.degree() as f64 + 450.0 * count as f64)?;
    let mut nodes = Nodes::new(context, f, ledger, starts);
    let (mut restarts, mut headway) = (cluster::Restarts::new(count), Headway::new());
    let patience = PATIENCE * (f.degree() as f64 / (40 * count) as f64).clamp(1.0, 4.0);
    for round in 0.. {
        nodes.measure(context)?;
        let coincident = part_coincident(&nodes, round);
        if !coincident.is_empty() {
            headway.score(context, f64::INFINITY)?;
            nodes.relocate(coincident);
            continue;
        }
        let pairs = Pairs::among(&nodes);
        evaluate(context, evaluator, &mut nodes, &pairs, headway.extra_bits())?;
        premises::test_at_nodes(context, evaluator, &nodes)?;
        if ledger.admit_nodes(&nodes) {
            break;
        }
        // A callback may fail at any time, and its roots may be multiple.
        if f.callback().is_some() {
            ledger.admit_some_nodes(&nodes);
        }
        let stuck: Vec<usize> = (0..count).filter(|&i| !nodes.rows()[i].is_isolated(f.degree())).collect();
        context.progress(Stage::Separating, 1.0 - stuck.len() as f64 / count as f64);
        headway.score(context, nodes.rows().iter().map(|row| row.value.log2()).sum())?;
        let restarted = restarts.find(context, &nodes)?;

        let mut moves = iterate(context, &nodes, pairs, restarted, round)?;
        // The errors of the known centres act as noise, which no precision of the values can mend.
        let is_blurred = stuck.iter().any(|&i| nodes.rows()[i].blur > HARMLESS_BLUR);
        if is_blurred && (moves.is_empty() || headway.extra_bits() > patience) {
            return Ok((0..count).map(|i| nodes.points().exact(i).clone()).collect());
        }
        if moves.is_empty() {
            let push = |i: usize| nudged(nodes.points(), i, nodes.rows()[i].gap.shift(-1).log2(), round);
            moves = stuck.into_iter().map(push).collect();
        }
        nodes.relocate(moves);
    }
    Ok(Vec::new())
}

/// Adds to `moves` where Aberth's iteration takes the other nodes.
fn iterate(
    context: &Context,
    nodes: &Nodes,
    mut pairs: Pairs,
    mut moves: Vec<(usize, BigComplex)>,
    round: usize,
) -> Result<Vec<(usize, BigComplex)>> {
    let (points, rows) = (nodes.points(), nodes.rows());
    let correction = |i: usize| nodes.value(i).expect("every node has a value").0 / rows[i].product;
    let corrections: Vec<Wide> = (0..rows.len()).map(correction).collect();
    pairs.part_crowded(nodes);
    moves.iter().for_each(|&(i, _)| pairs.part(i));
    let mut offsets = iteration::solve(context, points, rows, &corrections, &mut pairs, round)?;
    let restarted = moves.len();
    moves.iter().for_each(|&(i, _)| offsets[i] = Wide::ZERO);
    for (i, (row, offset)) in rows.iter().zip(offsets).enumerate() {
        // A node that is nearly right stays, and so keeps its value.
        if offset.above() > row.gap.shift(6 - NODE_BITS) {
            let is_wandering = round > 8 && offset.above() > row.gap.shift(-4);
            let quantum = row.gap.exponent() - if is_wandering { NODE_BITS / 2 } else { NODE_BITS };
            let bits = points.rough(i).exponent.max(offset.exponent) - quantum + 4;
            let moved = points.exact(i).sum(&offset.to_big(), context.check_precision(bits as f64)?);
            moves.push((i, moved.quantized(quantum)));
        }
    }
    pairs.align(nodes, &mut moves[restarted..]);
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
    pairs: &Pairs,
    mut extra: f64,
) -> Result<()> {
    loop {
        let scale = |i: usize| -> Mag { nodes.rows()[i].product.below().mul_down(nodes.rows()[i].gap) };
        let rough = |&i: &usize| {
            nodes.value(i).is_none_or(|(value, error)| error > scale(i).max(value.below()).shift(-42))
        };
        let is_wanted =
            |i: &usize| !pairs.follows(*i) && (rough(i) || pairs.mirror(*i).as_ref().is_some_and(rough));
        let wanted: Vec<usize> = (0..nodes.rows().len()).filter(is_wanted).collect();
        if wanted.is_empty() {
            return Ok(());
        }
        let request = |&i: &usize| {
            let (x, row) = (nodes.points().rough(i).log2(), &nodes.rows()[i]);
            let loss = nodes.polynomial().loss(x, x + row.product.log2()) + x - row.gap.log2();
            Request::new(nodes.points().exact(i).clone(), loss.max(0.0) + CORRECTION_BITS + extra, None)
        };
        let values = evaluator.enclose(context, wanted.iter().map(request).collect())?;
        for (i, at) in wanted.into_iter().zip(values) {
            nodes.record(i, &at);
            pairs.mirror(i).into_iter().for_each(|j| nodes.mirror(j, i));
        }
        if nodes.polynomial().callback().is_some_and(|callback| callback.in_mpfr.is_none()) {
            return Ok(());
        }
        extra = 2.0 * extra + 24.0;
    }
}
