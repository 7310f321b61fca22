//! Isolation of ill-conditioned roots, after Bini and Robol.
//!
//! Each round evaluates `f` in high precision at the nodes that moved. That gives the Weierstrass
//! corrections `W_i`, and `1 + sum W_i / (x - b_i)` has the same roots as `f`. Aberth's iteration on
//! it runs in hardware coefficients, and the equation is better conditioned with every round.

mod iteration;
mod restart;
mod sums;
mod symmetry;

use super::premises;
use super::stall_guard::StallGuard;
use super::starts::{moved, nudge};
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
/// Nodes that meet are parted by so many bits less than the gap that they had.
const PARTING_BITS: f64 = 30.0;

/// A value serves if its error is so many bits below what would move its node by the gap, or so many below itself.
const GAP_BITS: i64 = 42;
const VALUE_BITS: i64 = 32;
/// A form cancels if the values at more than one root in so many are too rough.
const CANCELLING_SHARE: usize = 8;
/// Its expansion is then the quicker, unless that would lose so many times the bits.
const LOSS_RATIO: f64 = 16.0;

/// After so many rounds that gain nothing, and again after as many more, all groups of nodes are tried as clusters.
const STUCK_ROUNDS: usize = 3;
/// After so many, and one more for each node that is not isolated, the iteration has stalled. The subdivision
/// that follows is costly for many roots.
const STALLED_ROUNDS: usize = 16;
/// It also ends after so many rounds, and so many more for each node, however it gains.
const MOST_ROUNDS: usize = 500;
const MOST_ROUNDS_PER_NODE: usize = 10;
/// With known roots divided out, so many idle rounds may be due to their errors. Rounds with few nodes are cheap,
/// and up to twice as many are allowed.
const BLURRED_ROUNDS: f64 = 4.0;

/// Errors of the known centres below this share of their distance are lost in the rounding of the corrections.
const HARMLESS_BLUR: f64 = 1e-13;

/// How the iteration has ended.
pub enum End {
    /// The ledger is complete.
    Isolated,
    /// The disks of the known roots are too wide. It can go on from these nodes once they are sharper.
    Blurred(Vec<BigComplex>),
    /// The form loses many bits to cancellation, and so has nothing over its expansion.
    Cancels,
    /// It has stopped gaining. The ledger has the roots that it did isolate.
    Stalled,
}

/// Tries to complete the ledger of a square-free polynomial. There is either a start for every root, or one for
/// each missing root, and then the known ones are divided out. `can_expand` says that the form may give way to its
/// expansion.
pub fn isolate(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    ledger: &mut Ledger,
    starts: Vec<BigComplex>,
    can_expand: bool,
) -> Result<End> {
    let f = &evaluator.polynomial().clone();
    let count = starts.len();
    context.check_memory(150.0 * f.degree() as f64 + 450.0 * count as f64)?;
    let mut nodes = Nodes::new(context, f, ledger, starts);
    let mut restarts = restart::Restarts::new(count);
    let mut guard = StallGuard::new();
    // Nodes that are on their way out to the roots gain in their corrections, and not in their values.
    let mut of_corrections = StallGuard::new();
    let mut last_gaps = Vec::new();
    let blurred_rounds = BLURRED_ROUNDS * (f.degree() as f64 / (40 * count) as f64).clamp(1.0, 2.0);
    for round in 0..MOST_ROUNDS + MOST_ROUNDS_PER_NODE * count {
        nodes.measure(context)?;
        let coincident = part_coincident(&nodes, &last_gaps, round);
        if !coincident.is_empty() {
            guard.score(f64::INFINITY);
            if guard.idle_rounds() > STALLED_ROUNDS + count {
                break;
            }
            nodes.relocate(coincident);
            continue;
        }
        last_gaps = nodes.rows().iter().map(|row| row.gap).collect();
        let pairs = Pairs::among(&nodes);
        if !evaluate(context, evaluator, &mut nodes, &pairs, can_expand)? {
            return Ok(End::Cancels);
        }
        premises::test_at_nodes(context, evaluator, &nodes)?;
        if ledger.admit_nodes(&nodes) {
            return Ok(End::Isolated);
        }
        let stuck: Vec<usize> = (0..count)
            .filter(|&i| !nodes.rows()[i].is_isolated(f.degree()))
            .collect();
        context.progress(Stage::Separating, 1.0 - stuck.len() as f64 / count as f64);
        guard.score(score(nodes.rows().iter().map(|row| row.value)));
        of_corrections.score(score(nodes.rows().iter().map(|row| row.correction())));
        // Where values cannot be made sharper, more rounds are of no use.
        let has_stalled = guard.idle_rounds().min(of_corrections.idle_rounds())
            > STALLED_ROUNDS
                + if f.has_any_precision() {
                    stuck.len()
                } else {
                    0
                };
        // With no exact algebra the roots may be multiple, and any round may be the last.
        if has_stalled || !f.has_exact_algebra() {
            ledger.admit_some_nodes(&nodes);
        }
        if has_stalled {
            break;
        }
        let is_stuck = guard.idle_rounds() % STUCK_ROUNDS == STUCK_ROUNDS - 1;
        let restarted = restarts.find(context, evaluator, &nodes, is_stuck)?;
        if !restarted.is_empty() {
            of_corrections.start_afresh();
        }
        let mut moves = iterate(context, &nodes, pairs, restarted, round)?;
        // The errors of the known centres act as noise, which no precision of the values can mend.
        let is_blurred = stuck.iter().any(|&i| nodes.rows()[i].blur > HARMLESS_BLUR);
        if is_blurred && (moves.is_empty() || guard.idle_rounds() as f64 > blurred_rounds) {
            return Ok(End::Blurred(
                (0..count)
                    .map(|i| nodes.points().exact(i).clone())
                    .collect(),
            ));
        }
        if moves.is_empty() {
            let push = |i: usize| {
                nudged(
                    nodes.points(),
                    i,
                    nodes.rows()[i].gap.shift(-1).log2(),
                    round,
                )
            };
            moves = stuck.into_iter().map(push).collect();
        }
        nodes.relocate(moves);
    }
    Ok(End::Stalled)
}

/// Tests what the owner of a callback has said of it, with a node at each of these points.
pub fn test_premises(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    ledger: &Ledger,
    points: Vec<BigComplex>,
) -> Result<()> {
    let mut nodes = Nodes::new(context, evaluator.polynomial(), ledger, points);
    nodes.measure(context)?;
    if nodes.rows().iter().any(|row| row.gap.is_zero()) {
        return Ok(());
    }
    let pairs = Pairs::among(&nodes);
    evaluate(context, evaluator, &mut nodes, &pairs, false)?;
    premises::test_at_nodes(context, evaluator, &nodes)
}

/// The sum of the logarithms. A node that is exactly on a root must not hide what the others gain.
fn score(sizes: impl Iterator<Item = Mag>) -> f64 {
    sizes.filter(|size| !size.is_zero()).map(Mag::log2).sum()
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
            let is_near_origin =
                (points.rough(i) + offset).above() < offset.above().shift(-NODE_BITS / 2);
            let is_wandering = round > 8 && offset.above() > row.gap.shift(-4) && !is_near_origin;
            let quantum = row.gap.exponent()
                - if is_wandering {
                    NODE_BITS / 2
                } else {
                    NODE_BITS
                };
            // A long offset has no more bits than a double.
            let quantum = quantum.max(offset.exponent - 64);
            let bits = points.rough(i).exponent.max(offset.exponent) - quantum + 4;
            let landing = points
                .exact(i)
                .sum(&offset.to_big(), context.check_precision(bits as f64)?)
                .quantized(quantum);
            moves.push((
                i,
                if landing.to_wide().is_zero() {
                    nudge(beside_origin(nodes, quantum as f64), i, round).to_big()
                } else {
                    landing
                },
            ));
        }
    }
    pairs.align(nodes, &mut moves[restarted..]);
    Ok(moves)
}

/// The scale for a node that lands on the origin. It stays at the one that it has reached, or doubles its exponent
/// where nothing tells how small a root of a form may be. From too far in, one step leads back out.
fn beside_origin(nodes: &Nodes, reached: f64) -> f64 {
    let f = nodes.polynomial();
    let may_leap = !f.has_coefficients() && f.has_any_precision();
    if may_leap {
        reached.min(2.0 * reached)
    } else {
        reached
    }
}

/// Node `i` moved by `2^distance`.
fn nudged(points: &PointSet, i: usize, distance: f64, round: usize) -> (usize, BigComplex) {
    let offset = nudge(distance, i, round).to_big();
    (i, moved(points.exact(i), &offset, distance - 6.0))
}

/// Moves that part the nodes that coincide with another point or with the origin. After a round they have met in a
/// cluster that is far smaller than their `last_gaps`, and they stay in it.
fn part_coincident(nodes: &Nodes, last_gaps: &[Mag], round: usize) -> Vec<(usize, BigComplex)> {
    let points = nodes.points();
    let distance = |i: usize| {
        let z = points.rough(i);
        if z.is_zero() {
            return points.bounds.0;
        }
        let of_start = z.log2() - f64::from(points.exact(i).precision().clamp(8, 20));
        let least = if nodes.polynomial().has_any_precision() {
            f64::MIN
        } else {
            z.log2() - 48.0
        };
        last_gaps.get(i).map_or(of_start, |gap| {
            (gap.log2() - PARTING_BITS).clamp(least, of_start)
        })
    };
    let coincident = (0..nodes.rows().len()).filter(|&i| nodes.rows()[i].gap.is_zero());
    coincident
        .map(|i| nudged(points, i, distance(i), round))
        .collect()
}

/// Fills in every value that is missing or has become too rough. A node whose value loses more than was expected
/// gets extra bits, which it keeps. If many do and the form `can_expand`, this gives up and returns false.
fn evaluate(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    nodes: &mut Nodes,
    pairs: &Pairs,
    can_expand: bool,
) -> Result<bool> {
    let shortfall = |nodes: &Nodes, i: usize| {
        let row = &nodes.rows()[i];
        let Some((value, error)) = nodes.value(i) else {
            return f64::INFINITY;
        };
        let allowed = row
            .product
            .below()
            .mul_down(row.gap)
            .shift(-GAP_BITS)
            .max(value.below().shift(-VALUE_BITS));
        if error > allowed {
            (error.log2() - allowed.log2()).max(1.0)
        } else {
            0.0
        }
    };
    let is_rough = |nodes: &Nodes, i: usize| {
        shortfall(nodes, i) > 0.0 || pairs.mirror(i).is_some_and(|j| shortfall(nodes, j) > 0.0)
    };
    let mut wanted = Vec::from_iter(
        (0..nodes.rows().len()).filter(|&i| !pairs.follows(i) && is_rough(nodes, i)),
    );
    while !wanted.is_empty() {
        let request = |&i: &usize| {
            let row = &nodes.rows()[i];
            let x = nodes.points().rough(i).log2();
            let loss = nodes.polynomial().loss(x, x + row.product.log2()) + x - row.gap.log2();
            Request::new(
                nodes.points().exact(i).clone(),
                nodes
                    .polynomial()
                    .useful_bits(loss.max(0.0) + CORRECTION_BITS + nodes.extra_bits[i]),
                None,
            )
        };
        let values = evaluator.enclose(context, wanted.iter().map(request).collect())?;
        for (&i, at) in wanted.iter().zip(values) {
            nodes.record(i, &at);
            pairs.mirror(i).into_iter().for_each(|j| nodes.mirror(j, i));
        }
        wanted.retain(|&i| nodes.polynomial().has_any_precision() && is_rough(nodes, i));
        let is_no_better = |i: usize| {
            expansion_loss(nodes, i)
                < LOSS_RATIO * (nodes.extra_bits[i] + shortfall(nodes, i) + CORRECTION_BITS)
        };
        if can_expand
            && wanted.len() * CANCELLING_SHARE > nodes.polynomial().degree()
            && is_no_better(wanted[wanted.len() / 2])
        {
            return Ok(false);
        }
        for &i in &wanted {
            let extra = nodes.extra_bits[i];
            // An error far above the value says little of how far above.
            nodes.extra_bits[i] +=
                24.0 + shortfall(nodes, i).clamp(extra / 2.0, 2.0 * extra + 500.0);
        }
    }
    Ok(true)
}

/// About the bits that the expansion would lose at a node, beyond one for each root.
fn expansion_loss(nodes: &Nodes, i: usize) -> f64 {
    let points = nodes.points();
    let others = (0..points.len()).filter(|&j| j != i);
    let loss = |j: usize| {
        points.rough(i).log2().max(points.rough(j).log2()) - points.difference(i, j).log2()
    };
    others.map(loss).sum()
}
