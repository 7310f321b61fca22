//! Aberth's iteration on `1 + sum W_j / (x - b_j)`, in hardware coefficients.
//!
//! The unknowns are the offsets `x_i - b_i`, so it works however close the nodes are.

use super::sums::{LEAP, PlainSums, Sums};
use super::symmetry::Pairs;
use crate::Result;
use crate::arithmetic::{Mag, U, Wide, pow2};
use crate::evaluation::differences::PointSet;
use crate::proof::gerschgorin::Node;
use crate::runtime::{Context, Work};
use crate::search::starts::nudge;
use num_complex::Complex64;

const MAX_SWEEPS: usize = 120;
/// Points move one at a time while a sweep has fewer pairs than this, and else in parallel blocks.
const BLOCK_PAIRS: usize = 500_000;

struct State<'a> {
    nodes: &'a PointSet,
    corrections: &'a [Wide],
    offsets: Vec<Wide>,
    plain: PlainSums,
}

/// The offsets from the nodes to the roots, as far as doubles can tell. Pairs that near the axis are parted.
pub fn solve(
    context: &Context,
    nodes: &PointSet,
    rows: &[Node],
    corrections: &[Wide],
    pairs: &mut Pairs,
    round: usize,
) -> Result<Vec<Wide>> {
    let count = rows.len();
    let plain = PlainSums::new(context.backend, nodes, corrections);
    let mut state = State {
        nodes,
        corrections,
        offsets: vec![Wide::ZERO; count],
        plain,
    };
    let mut active: Vec<usize> = (0..count)
        .filter(|&i| corrections[i].above() > rows[i].gap.shift(-70))
        .collect();
    active.retain(|&i| !pairs.follows(i));
    let careful = active
        .iter()
        .filter(|&&i| !nodes.is_plain(i, rows[i].gap))
        .count();
    context.check_memory(24.0 * careful as f64 * count as f64)?;
    let differences_from = |i: usize| Vec::from_iter((0..count).map(|j| nodes.difference(i, j)));
    let mut differences: Vec<Vec<Wide>> = vec![Vec::new(); count];
    for &i in active.iter().filter(|&&i| !nodes.is_plain(i, rows[i].gap)) {
        context.check()?;
        differences[i] = differences_from(i);
    }
    for _ in 0..MAX_SWEEPS {
        context.check()?;
        let terms = count * if careful > 0 { 20 } else { 1 };
        let block = if active.len() * terms < BLOCK_PAIRS {
            1
        } else {
            (2 * BLOCK_PAIRS / terms).max(32)
        };
        let mut moving = Vec::new();
        for block in active.chunks(block) {
            let step = |state: &State, i: usize| {
                let sums = match &differences[i][..] {
                    [] if state.offsets[i].exponent > nodes.rough(i).exponent + LEAP => {
                        state.careful_sums(i, &differences_from(i))
                    }
                    [] => state.plain.at(i),
                    differences => state.careful_sums(i, differences),
                };
                state.step(i, &sums, rows[i].gap)
            };
            let mut apply = |state: &mut State, i: usize, (offset, again): (Wide, bool)| {
                if let Some(j) = pairs.mirror(i) {
                    // Two real roots may want them, and a pair can only meet on the axis.
                    if (nodes.rough(i) + offset).height().shift(1)
                        < (offset - state.offsets[i]).above()
                    {
                        pairs.part(i);
                        moving.push(j);
                    } else {
                        state.place(j, offset.conj());
                    }
                }
                state.place(i, offset);
                moving.extend(again.then_some(i));
            };
            if let [i] = *block {
                let result = step(&state, i);
                apply(&mut state, i, result);
            } else {
                let results = context.tabulate(
                    Work::Multiprecision((block.len() * terms) as f64),
                    block.len(),
                    |k| step(&state, block[k]),
                )?;
                block
                    .iter()
                    .zip(results)
                    .for_each(|(&i, result)| apply(&mut state, i, result));
            }
        }
        active = moving;
        if active.is_empty() {
            break;
        }
    }
    // Points on a line of symmetry never leave it, and wander for ever if their roots are off it.
    for i in active {
        pairs.part(i);
        state.offsets[i] = state.offsets[i] + nudge(rows[i].gap.log2() - 14.0, i, round);
    }
    Ok(state.offsets)
}

impl State<'_> {
    fn place(&mut self, j: usize, offset: Wide) {
        self.offsets[j] = offset;
        self.plain.place(j, offset);
    }

    /// The next offset, and whether to go on. With its own pole cleared, the equation at `x_i` is
    /// `T = offset (1 + value) + W_i`.
    fn step(&self, i: usize, sums: &Sums, gap: Mag) -> (Wide, bool) {
        let offset = self.offsets[i];
        let own = self.corrections[i];
        let rest = Wide::ONE + sums.value;
        let value = offset * rest + own;
        let derivative = rest - offset * sums.fall;
        let noise = (offset.above() * (Mag::ONE + sums.size) + own.above()) * (8.0 * U);
        let step = value / (derivative + value * sums.pull);
        if value.below() <= noise || !step.is_finite() {
            return (offset, false);
        }
        let landing = self.nodes.rough(i) + offset - step;
        if landing.exponent as f64 > self.nodes.bounds.1 {
            // No root is out there: come back inside the bound, in the same direction.
            let inside = Wide::scaled(landing.mantissa, self.nodes.bounds.1 as i64 - 2);
            return (inside - self.nodes.rough(i), true);
        }
        (
            offset - step,
            step.above() > gap.shift(-30).max(offset.above().shift(-50)),
        )
    }

    /// Each difference keeps its own exponent. A term far below the largest is lost either way, so
    /// each sum is kept in plain doubles under a running scale.
    fn careful_sums(&self, i: usize, differences: &[Wide]) -> Sums {
        let [mut value, mut fall, mut pull, mut size] = [Wide::ZERO; 4];
        let add = |sum: &mut Wide, mantissa: Complex64, exponent: i64| {
            if exponent > sum.exponent {
                *sum = Wide {
                    mantissa: sum.mantissa * pow2((sum.exponent - exponent).max(-999)),
                    exponent,
                };
            }
            sum.mantissa += mantissa * pow2((exponent - sum.exponent).max(-999));
        };
        for (j, &difference) in differences.iter().enumerate().filter(|&(j, _)| j != i) {
            let to_node = difference + self.offsets[i];
            let weight = self.corrections[j];
            let inverse = to_node.mantissa.inv();
            let term = weight.mantissa * inverse;
            let exponent = weight.exponent - to_node.exponent;
            add(&mut value, term, exponent);
            add(&mut fall, term * inverse, exponent - to_node.exponent);
            add(&mut size, term.l1_norm().into(), exponent);
            if self.offsets[j].exponent > to_node.exponent - 53 {
                let to_point = to_node - self.offsets[j];
                add(&mut pull, inverse, -to_node.exponent);
                add(&mut pull, -to_point.mantissa.inv(), -to_point.exponent);
            }
        }
        let [value, fall, pull, size] =
            [value, fall, pull, size].map(|sum| Wide::scaled(sum.mantissa, sum.exponent));
        Sums {
            value,
            fall,
            pull,
            size: size.above(),
        }
    }
}
