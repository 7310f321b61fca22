//! Restarts for clusters, on which Aberth's iteration alone converges only linearly.
//!
//! The centre of a cluster of `k` roots is a simple root of the `(k-1)`-th derivative, so Newton's
//! method finds it quadratically. The Newton polygon of the Taylor series there gives new nodes.

use super::nodes::Nodes;
use crate::Result;
use crate::arithmetic::{BigComplex, Mag, Wide};
use crate::evaluation::Floats;
use crate::isolation::certificate::Node;
use crate::isolation::starts;
use crate::polynomial::NewtonPolygon;
use crate::runtime::Context;

/// A cluster is this many bits smaller than its distance to everything else.
const SEPARATION: i64 = 5;
/// Looking costs a pass over all nodes, so each round looks in vain only this often.
const VAIN_LOOKS: usize = 6;

pub struct Restarts {
    /// For each node, the size of the last cluster that it was tried in.
    tried: Vec<usize>,
    next_seed: usize,
}

impl Restarts {
    pub fn new(count: usize) -> Self {
        Self { tried: vec![0; count], next_seed: 0 }
    }

    /// New places for the nodes of clusters that are much smaller than they look.
    pub fn find(
        &mut self,
        context: &Context,
        floats: &mut Floats,
        nodes: &Nodes,
        rows: &[Node],
    ) -> Result<Vec<(usize, BigComplex)>> {
        let (mut moves, mut seen, mut vain) = (Vec::new(), vec![false; rows.len()], 0);
        for seed in (self.next_seed..rows.len()).chain(0..self.next_seed) {
            let (row, modulus) = (&rows[seed], nodes.rough(seed).below());
            let unsettled = row.correction() > row.gap.shift(-8) && row.gap < modulus.shift(-SEPARATION - 1);
            if seen[seed] || !unsettled {
                continue;
            }
            let Some((members, extent)) = around(nodes, rows, seed) else {
                vain += 1;
                if vain == VAIN_LOOKS {
                    self.next_seed = (seed + 1 + rows.len() / 7) % rows.len();
                    break;
                }
                continue;
            };
            let fresh = members.iter().all(|&i| !seen[i]) && self.tried[seed] != members.len();
            members.iter().for_each(|&i| (seen[i], self.tried[i]) = (true, members.len()));
            if fresh && let Some(places) = restart(context, floats, nodes, rows, &members, extent)? {
                moves.extend(members.into_iter().zip(places));
            }
        }
        Ok(moves)
    }
}

/// The smallest well separated group of moving nodes around `seed`, and its extent.
fn around(nodes: &Nodes, rows: &[Node], seed: usize) -> Option<(Vec<usize>, Mag)> {
    let modulus = nodes.rough(seed).below();
    let distances = (0..nodes.len()).map(|j| (nodes.difference(seed, j).above(), j));
    let mut near: Vec<_> = distances.filter(|&(distance, _)| distance < modulus).collect();
    near.push((modulus, usize::MAX));
    near.sort_by(|a, b| a.partial_cmp(b).expect("magnitudes are ordered"));
    let size = (2..near.len()).find(|&k| near[k - 1].0.shift(SEPARATION) < near[k].0)?;
    let (members, extent): (Vec<usize>, _) =
        (near[..size].iter().map(|entry| entry.1).collect(), near[size - 1].0);
    members
        .iter()
        .all(|&i| i < rows.len() && rows[i].correction() < extent.shift(3))
        .then_some((members, extent))
}

fn restart(
    context: &Context,
    floats: &mut Floats,
    nodes: &Nodes,
    rows: &[Node],
    members: &[usize],
    extent: Mag,
) -> Result<Option<Vec<BigComplex>>> {
    let (k, seed) = (members.len(), members[0]);
    let (x, polygon) = (nodes.rough(seed).log2(), floats.f.polygon().clone());
    let inside = members[1..].iter().fold(Wide::ONE, |product, &j| product * nodes.difference(seed, j));
    // The k-th Taylor coefficient, as a share of the largest term.
    let leading = (rows[seed].product / inside).log2() - polygon.peak(x);
    let mean =
        members.iter().fold(Wide::ZERO, |sum, &j| sum + nodes.difference(j, seed)) / Wide::from(k as f64);
    let mut resolution = extent.log2() - 8.0;
    let moved = |z: &BigComplex, by: &BigComplex, resolution: f64| {
        z.sum(by, (x - resolution) as u32 + 24).quantized(resolution as i64 - 16)
    };
    let mut center = moved(nodes.exact(seed), &mean.to_big(), resolution);
    let mut size = extent.log2() + 2.0;
    loop {
        // Enough bits to tell a cluster of radius `2^resolution` from a multiple root.
        let bits = 40.0 + 2.0 * (floats.f.degree() as f64).log2() - leading - k as f64 * resolution;
        let precision = context.check_precision(bits.max(64.0))?;
        let taylor = taylor(context, floats, &center, polygon.window(x, x, bits), k, precision)?;
        let top = taylor[k].to_wide();
        let floor = |j: usize| top * Wide::from_polar((k - j) as f64 * (resolution - 8.0), 0.0);
        let sizes = |j: usize| {
            if j < k && taylor[j].to_wide().above() < floor(j).above() {
                floor(j)
            } else {
                taylor[j].to_wide()
            }
        };
        if top.is_zero() {
            return Ok(None);
        }
        let local = NewtonPolygon::new(k + 1, sizes);
        let radius = local.edges().last().map_or(size, |edge| edge.0);
        let lean = (taylor[k - 1].to_wide() / top).log2();
        if radius > size - 0.5 || lean < radius - 3.0 && radius > resolution {
            let place = |offset: Wide| moved(&center, &offset.to_big(), offset.log2());
            let places = || starts::on_circles(local.edges()).into_iter().map(place).collect();
            return Ok((radius < extent.log2() - 2.0).then(places));
        }
        let step = taylor[k - 1].quotient(&taylor[k], precision);
        let step = BigComplex { re: step.re / -(k as i64), im: step.im / -(k as i64) };
        // The centre is about to be right to twice as many bits.
        resolution = (2.0 * (lean - (k as f64).log2()).max(resolution) - x).min(resolution - 8.0);
        (center, size) = (moved(&center, &step, resolution), radius);
    }
}

/// The Taylor coefficients `0..=k` at `center` of the window's terms over `z^low`.
fn taylor(
    context: &Context,
    floats: &mut Floats,
    center: &BigComplex,
    (low, high): (usize, usize),
    k: usize,
    precision: u32,
) -> Result<Vec<BigComplex>> {
    context.check_memory((k + 2) as f64 * f64::from(precision))?;
    floats.require(context, precision);
    let (mut sums, mut scratch) = (vec![BigComplex::zero(precision); k + 1], BigComplex::zero(precision));
    for j in (low..=high).rev() {
        context.check()?;
        for m in (0..=k.min(high - j)).rev() {
            let (lower, own) = sums.split_at_mut(m);
            own[0].mul_assign(center, &mut scratch);
            match lower.last() {
                Some(previous) => own[0].add_assign(previous),
                None => own[0].add_assign(&floats.get(j)),
            }
        }
    }
    Ok(sums)
}
