//! Restarts for clusters, on which Aberth's iteration alone converges only linearly.
//!
//! The centre of a cluster of `k` roots is a simple root of the `(k-1)`-th derivative, so Newton's
//! method finds it quadratically. The Newton polygon of the Taylor series there gives new nodes.
//! Where clusters are nested, that would open only the outermost, so the series is taken at the innermost.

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
/// A descent into nested clusters ends after more steps in a row that gain nothing.
const SETBACKS: usize = 2;

pub struct Restarts {
    /// For each node, the size of the last cluster that it was tried in.
    tried: Vec<usize>,
    /// The same for the smallest one that it was restarted in. Only a smaller one may be descended into,
    /// because a descent would undo the work done within.
    restarted: Vec<usize>,
    /// There are fewer clusters than roots. Far more restarts than that are going in circles.
    left: usize,
    next_seed: usize,
}

impl Restarts {
    pub fn new(count: usize) -> Self {
        Self { tried: vec![0; count], restarted: vec![usize::MAX; count], left: 4 * count, next_seed: 0 }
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
            if seen[seed] || !unsettled || self.left == 0 {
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
            let descend = members.iter().all(|&i| members.len() < self.restarted[i]);
            if fresh && let Some(places) = restart(context, floats, nodes, rows, &members, extent, descend)? {
                members.iter().for_each(|&i| self.restarted[i] = self.restarted[i].min(members.len()));
                self.left -= 1;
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
    descend: bool,
) -> Result<Option<Vec<BigComplex>>> {
    let (k, seed) = (members.len(), members[0]);
    let (x, polygon) = (nodes.rough(seed).log2(), floats.f.polygon().clone());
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
        let bits = guard_bits(floats) - leading - k as f64 * resolution;
        let precision = context.check_precision(bits.max(64.0))?;
        let taylor = taylor(context, floats, &center, k, precision)?;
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
            let inner = if descend { innermost(context, floats, &center, taylor, radius)? } else { None };
            return Ok(inner.or_else(|| (radius < extent.log2() - 2.0).then(|| places(&center, &local))));
        }
        let step = taylor[k - 1].quotient(&taylor[k], precision);
        let step = BigComplex { re: step.re / -(k as i64), im: step.im / -(k as i64) };
        // The centre is about to be right to twice as many bits.
        resolution = (2.0 * (lean - (k as f64).log2()).max(resolution) - x).min(resolution - 8.0);
        (center, size) = (moved(&center, &step, resolution), radius);
    }
}

/// New places for a cluster of size `2^radius` with the series `outer` at its centre, if most of it is
/// in a much smaller one.
///
/// Newton's method on `f / f'` heads for the heaviest cluster nearby, whatever its count. It passes a
/// level of nesting in a step or two, with three terms of the series each.
fn innermost(
    context: &Context,
    floats: &mut Floats,
    center: &BigComplex,
    outer: Vec<BigComplex>,
    radius: f64,
) -> Result<Option<Vec<BigComplex>>> {
    let (k, is_zero) = (outer.len() - 1, |z: &BigComplex| z.to_wide().is_zero());
    let (mut z, mut series, mut best) = (center.clone(), outer, None);
    let (mut shortest, mut count, mut setbacks) = (radius, k as f64, 0);
    while let [value, slope, bend, ..] = &series[..]
        && !is_zero(value)
        && !is_zero(slope)
    {
        let newton = value.to_wide() / slope.to_wide();
        let weight = (Wide::ONE - newton * bend.to_wide() / slope.to_wide() * Wide::from(2.0)).inv();
        let seen = weight.over_pow2(0);
        let is_heavy =
            ((count / 2.0).max(1.5)..k as f64 + 1.0).contains(&seen.re) && seen.im.abs() < seen.re / 2.0;
        // Beside a lone root, a step for the last count leads out again.
        let rough = newton * if is_heavy { -weight } else { Wide::from(-count) };
        let advances = is_heavy && rough.log2() < shortest - 1.0;
        setbacks = if advances { 0 } else { setbacks + 1 };
        if !advances && (best.is_none() || setbacks > SETBACKS || rough.log2() > shortest) {
            break;
        }
        // The step may gain twice the bits of the last one, and the value falls `count` times as far.
        let gain = 2.0 * (shortest - rough.log2()) + 16.0;
        let mut step = rough.to_big();
        if is_heavy {
            let bits = context.check_precision(gain + 32.0)?;
            let curve = bend.quotient(slope, bits).shifted(1);
            step =
                BigComplex::one(bits).quotient(&curve.difference(&slope.quotient(value, bits), bits), bits);
            count = seen.re;
        }
        let loss = count.ceil() * gain - value.to_wide().log2();
        let precision = context.check_precision(loss.max(0.0) + guard_bits(floats))?;
        z = moved(&z, &step, rough.log2() - gain + 16.0);
        series = taylor(context, floats, &z, 2, precision)?;
        // A root hit exactly would be missing from the polygon.
        if advances && !is_zero(&series[0]) {
            (best, shortest) = (Some((z.clone(), precision)), rough.log2());
        }
    }
    let Some((center, precision)) = best.filter(|_| shortest < radius - 2.0 * SEPARATION as f64) else {
        return Ok(None);
    };
    let series = taylor(context, floats, &center, k, precision)?;
    let local = || NewtonPolygon::new(k + 1, |j| series[j].to_wide());
    Ok((!is_zero(&series[0]) && !is_zero(&series[k])).then(|| places(&center, &local())))
}

/// Points around `center`, on the circles of the Newton polygon of the series there.
fn places(center: &BigComplex, local: &NewtonPolygon) -> Vec<BigComplex> {
    let place = |offset: Wide| moved(center, &offset.to_big(), offset.log2());
    starts::on_circles(local.edges()).into_iter().map(place).collect()
}

/// `z + by`, kept to 16 bits below `2^resolution`.
fn moved(z: &BigComplex, by: &BigComplex, resolution: f64) -> BigComplex {
    z.sum(by, (z.to_wide().log2() - resolution) as u32 + 24).quantized(resolution as i64 - 16)
}

/// The bits that keep a Taylor coefficient well above its rounding.
fn guard_bits(floats: &Floats) -> f64 {
    40.0 + 2.0 * (floats.f.degree() as f64).log2()
}

/// The Taylor coefficients `0..=k` at `center` of the terms that matter there, over their lowest power
/// and as a share of the largest.
fn taylor(
    context: &Context,
    floats: &mut Floats,
    center: &BigComplex,
    k: usize,
    precision: u32,
) -> Result<Vec<BigComplex>> {
    context.check_memory((k + 2) as f64 * f64::from(precision))?;
    floats.require(context, precision);
    let x = center.to_wide().log2();
    let (low, high) = floats.f.polygon().window(x, x, precision.into());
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
    let peak = floats.f.polygon().peak_over(x, low) as i64;
    Ok(sums.into_iter().map(|sum| sum.shifted(-peak)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::{Dialect, parse_expression};
    use crate::{Limits, Options};
    use num_complex::Complex64;

    #[test]
    fn one_descent_opens_every_level_of_a_nest() {
        let text: String = (1..=20).map(|k| format!("(x - 1 - 1e-{})", 3 * k)).collect();
        let f = parse_expression(&text, Dialect::Standard, &Limits::default()).unwrap();
        let (floats, mean) = (&mut Floats::new(&f), BigComplex::from(Complex64::from(1.00005)));
        let places = Context::run(&Options::default(), |context| {
            let series = taylor(context, floats, &mean, 20, 500)?;
            innermost(context, floats, &mean, series, -10.0)
        });
        let distance =
            |z: &BigComplex| z.difference(&BigComplex::one(2), 53).to_wide().log2() / 1000f64.log2();
        let levels: Vec<f64> = places.unwrap().unwrap().iter().rev().map(distance).collect();
        assert_eq!(levels.len(), 20);
        // The last few roots are as near to the centre as to each other.
        assert!((1..=17).all(|k| (levels[k - 1] + k as f64).abs() < 0.1), "{levels:?}");
    }
}
