//! Restarts for clusters, on which Aberth's iteration alone converges only linearly.
//!
//! The centre of a cluster of `k` roots is a simple root of the `(k-1)`-th derivative, so Newton's
//! method finds it quadratically. The Newton polygon of the Taylor series there gives new nodes.
//! Where clusters are nested, that would open only the outermost, so the series is taken at the innermost.

use super::nest::innermost;
use super::series::{guard_bits, moved, places, taylor};
use crate::Result;
use crate::arithmetic::{BigComplex, Mag, Wide};
use crate::evaluation::differences::PointSet;
use crate::polynomial::BigCoefficients;
use crate::polynomial::NewtonPolygon;
use crate::proof::gerschgorin::{Node, Nodes};
use crate::runtime::{Context, Work};

/// A cluster is this many bits smaller than its distance to everything else.
const SEPARATION: i64 = 5;
/// Looking costs a pass over all nodes, so each round looks in vain only this often.
const VAIN_LOOKS: usize = 6;

/// A cluster is tried only if it is much smaller than the last one that some member was tried in. That
/// size then replaces theirs, so the largest only falls, and the roots are some distance apart.
pub struct Restarts {
    tried_at: Vec<Mag>,
    next_seed: usize,
}

impl Restarts {
    pub fn new(count: usize) -> Self {
        Self { tried_at: vec![Mag::INFINITY; count], next_seed: 0 }
    }

    /// New places for the nodes of clusters that are much smaller than they look. That takes coefficients.
    pub fn find(&mut self, context: &Context, nodes: &Nodes) -> Result<Vec<(usize, BigComplex)>> {
        let (f, rows, nodes) = (nodes.polynomial(), nodes.rows(), nodes.points());
        if f.unexpanded().is_some() {
            return Ok(Vec::new());
        }
        let (mut clusters, mut seen, mut vain) = (Vec::new(), vec![false; rows.len()], 0);
        for seed in (self.next_seed..rows.len()).chain(0..self.next_seed) {
            let (row, modulus) = (&rows[seed], nodes.rough(seed).below());
            let unsettled = row.correction() > row.gap.shift(-8) && row.gap < modulus.shift(-SEPARATION - 1);
            if seen[seed] || !unsettled {
                continue;
            }
            context.check()?;
            let Some((members, extent)) = around(nodes, rows, seed) else {
                vain += 1;
                if vain == VAIN_LOOKS {
                    self.next_seed = (seed + 1 + rows.len() / 7) % rows.len();
                    break;
                }
                continue;
            };
            let fresh = members.iter().all(|&i| !seen[i])
                && members.iter().any(|&i| extent.shift(2) < self.tried_at[i]);
            members.iter().for_each(|&i| seen[i] = true);
            clusters.extend(fresh.then_some((members, extent)));
        }
        let work = Work::Multiprecision(
            clusters.iter().map(|(members, _)| 1e3 * (members.len() * f.degree()) as f64).sum(),
        );
        let restarts = context.map(work, &clusters, |(members, extent)| {
            restart(context, &mut BigCoefficients::new(f), nodes, rows, members, *extent)
        })?;
        let mut moves = Vec::new();
        for ((members, extent), places) in clusters.into_iter().zip(restarts) {
            let across =
                |z: &BigComplex| places.as_ref().map(|all| z.difference(&all[0], 53).to_wide().above());
            let size = places
                .iter()
                .flatten()
                .filter_map(across)
                .reduce(Mag::max)
                .map_or(extent, |size| size.min(extent));
            members.iter().for_each(|&i| self.tried_at[i] = size);
            moves.extend(members.into_iter().zip(places.into_iter().flatten()));
        }
        Ok(moves)
    }
}

/// The smallest well separated group of moving nodes around `seed`, and its extent.
fn around(nodes: &PointSet, rows: &[Node], seed: usize) -> Option<(Vec<usize>, Mag)> {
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
    coefficients: &mut BigCoefficients,
    nodes: &PointSet,
    rows: &[Node],
    members: &[usize],
    extent: Mag,
) -> Result<Option<Vec<BigComplex>>> {
    let (k, seed) = (members.len(), members[0]);
    let (x, polygon) = (nodes.rough(seed).log2(), coefficients.polynomial().polygon().clone());
    let inside = members[1..].iter().fold(Wide::ONE, |product, &j| product * nodes.difference(seed, j));
    // The k-th Taylor coefficient, as a share of the largest term.
    let leading = (rows[seed].product / inside).log2() - polygon.peak(x);
    let mean =
        members.iter().fold(Wide::ZERO, |sum, &j| sum + nodes.difference(j, seed)) / Wide::from(k as f64);
    let mut resolution = extent.log2() - 8.0;
    let mut center = moved(nodes.exact(seed), &mean.to_big(), resolution);
    let mut size = extent.log2() + 2.0;
    loop {
        // Enough bits to tell a cluster of radius `2^resolution` from a multiple root.
        let bits = guard_bits(coefficients) - leading - k as f64 * resolution;
        let precision = context.check_precision(bits.max(64.0))?;
        let taylor = taylor(context, coefficients, &center, k, precision)?;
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
            let inner = innermost(context, coefficients, &center, taylor, radius)?;
            return Ok(inner.or_else(|| (radius < extent.log2() - 2.0).then(|| places(&center, &local))));
        }
        let step = taylor[k - 1].quotient(&taylor[k], precision);
        let step = BigComplex { re: step.re / -(k as i64), im: step.im / -(k as i64) };
        // The centre is about to be right to twice as many bits.
        resolution = (2.0 * (lean - (k as f64).log2()).max(resolution) - x).min(resolution - 8.0);
        (center, size) = (moved(&center, &step, resolution), radius);
    }
}
