//! All the roots in one cell of a precise ring, by Aberth's iteration on its polynomial in doubles.

use super::aberth::Aberth;
use super::cell_bounds::CellBounds;
use super::cluster::Opening;
use crate::Result;
use crate::approximation::Ring;
use crate::arithmetic::{ComplexVector, LANES, Simd, Vector, Wide, dispatch, pow2, unit_root};
use crate::evaluation::cell_values::{Batch, LocalValue};
use crate::evaluation::cells::LocalPolynomial;
use crate::evaluation::precise_cells::{RoundedCell, series_at};
use crate::evaluation::{Evidence, Horner};
use crate::proof::pellet::Cluster;
use crate::proof::rouche::{InCell, Isolated};
use crate::runtime::Context;
use num_complex::Complex64;

/// A cell whose error is more than this share of its polynomial is not searched.
const LOST: f64 = pow2(-14);
/// Aberth's iteration leaves out the orders that add up to less than this share.
const IGNORED: f64 = pow2(-46);
/// At first it leaves out this share of the least value on the rim.
const ROUGH: f64 = pow2(-10);
/// The points on the circle that the roots are counted in, and its radius.
const RIM: usize = 32;
const RIM_RADIUS: f64 = 0.98;

const POLISHING_STEPS: usize = 4;

/// Neighbouring cells overlap by so much of the local coordinate: for approximate roots, and for polished ones.
const WIDE_OVERLAP: f64 = 0.01;
const OWN_OVERLAP: f64 = 1e-5;
/// A cell is empty if the count on its rim is under the first of these. Rough roots that miss that count by more
/// than the second are sought again.
const EMPTY_COUNT: f64 = 0.1;
const MISSED_COUNT: f64 = 0.25;
/// After a Newton step this short, the next would be lost in rounding.
const POLISHED_STEP: f64 = 1e-8;
/// Pellet's test is tried only with so many times the extent of a group free around it.
const LEAST_ROOM: f64 = 1.5;

/// What some cells have given.
#[derive(Default)]
pub struct Findings {
    pub roots: Vec<Isolated>,
    pub clusters: Vec<Opening>,
    /// Cells that a more precise ring may settle.
    pub open: Vec<usize>,
    /// About where the roots are that doubles cannot tell apart, however precise the ring.
    pub hints: Vec<Wide>,
}

/// The search in the cells of one ring.
pub struct CellSearch {
    real: bool,
    /// Roots are taken from a little beyond the cell, so that none falls between two. Clusters cost
    /// more to find twice.
    wide: CellBounds,
    own: CellBounds,
    rim: Vec<[Complex64; LANES]>,
    aberth: Aberth,
    /// Whether the last cell had roots too close for a rough iteration. Its neighbour is likely to.
    was_crowded: bool,
}

impl CellSearch {
    pub fn new(ring: &Ring, real: bool) -> Self {
        let rim = (0..RIM / LANES).map(|k| {
            std::array::from_fn(|lane| unit_root(2 * (k * LANES + lane) + 1, 2 * RIM) * RIM_RADIUS)
        });
        Self {
            real,
            wide: CellBounds::new(ring, WIDE_OVERLAP),
            own: CellBounds::new(ring, OWN_OVERLAP),
            rim: rim.collect(),
            aberth: Aberth::default(),
            was_crowded: false,
        }
    }

    pub fn run(
        &mut self,
        context: &Context,
        cell: &RoundedCell,
        findings: &mut Findings,
    ) -> Result<()> {
        let local = cell.local();
        let norm: f64 = local.coefficients.iter().map(Complex64::l1_norm).sum();
        let can_climb = cell.can_climb();
        if can_climb && local.error > LOST * norm {
            findings.open.push(local.cell);
            return Ok(());
        }
        let (least, count, sum) =
            dispatch!(context.backend, |simd| survey(simd, &local, &self.rim));
        if count.l1_norm() + sum.l1_norm() < EMPTY_COUNT && least > 64.0 * local.error {
            return Ok(());
        }
        // Well separated roots need only a few orders and digits from the iteration.
        let known = findings.roots.len();
        let thorough = (IGNORED * norm).max(local.error / 8.0);
        let (mut points, mut unproved) = (Vec::new(), Vec::new());
        for rough in [!self.was_crowded, false] {
            let terms = leading_terms(
                &local,
                if rough {
                    thorough.max(ROUGH * least)
                } else {
                    thorough
                },
            );
            points = self.aberth.approximate(context, &terms, rough)?.to_vec();
            points.retain(|t| t.is_finite());
            if rough
                && (count - points.iter().map(rim_weight).sum::<Complex64>()).l1_norm()
                    > MISSED_COUNT
            {
                continue;
            }
            findings.roots.truncate(known);
            unproved = prove(context, &local, &points, &self.wide, &mut findings.roots);
            if unproved.is_empty() || !rough {
                break;
            }
        }
        self.was_crowded = !unproved.is_empty();
        let mut stuck = Vec::new();
        while let Some(at) = unproved.pop() {
            match cluster_around(cell, &mut points, &at) {
                Some((t, radius, opening)) => {
                    unproved.retain(|other| (other.t - t).norm() > radius);
                    let below = self.real && opening.is_below_axis();
                    findings
                        .clusters
                        .extend((self.own.has(t) && !below).then_some(opening));
                }
                None => stuck.extend(self.own.has(at.t).then_some(at.t)),
            }
        }
        match can_climb {
            true => findings
                .open
                .extend((!stuck.is_empty()).then_some(local.cell)),
            false => findings
                .hints
                .extend(stuck.into_iter().map(|t| in_plane(&local, t))),
        }
        Ok(())
    }
}

fn in_plane(local: &LocalPolynomial, t: Complex64) -> Wide {
    let ring = local.ring;
    Wide::scaled(
        (t * ring.radius + ring.center) * unit_root(local.cell, ring.count),
        ring.exponent,
    )
}

/// The polynomial without the orders that add up to less than `ignored`, and with both its ends.
fn leading_terms(local: &LocalPolynomial, mut ignored: f64) -> Vec<Complex64> {
    let mut terms = local.coefficients.to_vec();
    while let [_, _, .., last] = terms[..]
        && last.l1_norm() < ignored
    {
        ignored -= last.l1_norm();
        terms.pop();
    }
    for end in [0, terms.len() - 1] {
        if terms[end].l1_norm() < pow2(-70) {
            terms[end] = pow2(-70).into();
        }
    }
    terms
}

/// What a root adds to the count on the rim: nearly 1 well inside it, and nearly 0 well outside.
fn rim_weight(t: &Complex64) -> Complex64 {
    if t.norm_sqr() > 2.0 {
        Complex64::ZERO
    } else {
        ((t / RIM_RADIUS).powu(RIM as u32) + 1.0).inv()
    }
}

/// The least modulus on the rim, and by the argument principle about the number of roots inside and their sum.
#[inline(always)]
fn survey<S: Simd>(
    simd: S,
    local: &LocalPolynomial,
    rim: &[[Complex64; LANES]],
) -> (f64, Complex64, Complex64) {
    let zero = ComplexVector::splat(simd, Complex64::ZERO);
    let mut count = zero;
    let mut sum = zero;
    let mut least = f64::MAX;
    for pair in rim.chunks_exact(2) {
        let t = [
            ComplexVector::new(simd, pair[0]),
            ComplexVector::new(simd, pair[1]),
        ];
        let mut horner = [Horner::new(t[0]), Horner::new(t[1])];
        for &c in local.coefficients.iter().rev() {
            horner[0].step(ComplexVector::splat(simd, c));
            horner[1].step(ComplexVector::splat(simd, c));
        }
        for half in 0..2 {
            let turn = horner[half].scaled_derivative() * horner[half].value.inv();
            (count, sum, least) = (
                count + turn,
                turn.mul_add(t[half], sum),
                least.min(horner[half].value.taxicab().least()),
            );
        }
    }
    (least, count.sum() / RIM as f64, sum.sum() / RIM as f64)
}

/// Proves the roots near those points that are within the bounds of the cell, and returns where that fails.
fn prove<'a>(
    context: &Context,
    local: &Evidence<LocalPolynomial<'a>>,
    points: &[Complex64],
    cell_bounds: &CellBounds,
    roots: &mut Vec<Isolated>,
) -> Vec<Evidence<LocalValue<'a>>> {
    let (mut storage, mut unproved) = (Vec::new(), Vec::new());
    let inside: Vec<Complex64> = points
        .iter()
        .copied()
        .filter(|&t| cell_bounds.has(t))
        .collect();
    dispatch!(context.backend, |simd| {
        let batch = Batch::new(simd, std::slice::from_ref(local), &mut storage);
        for group in inside.chunks(LANES) {
            let start: [_; LANES] = std::array::from_fn(|lane| group[lane.min(group.len() - 1)]);
            // A point must stay with its own root, and in a cluster the steps are all noise.
            let gap = |t: Complex64| {
                points
                    .iter()
                    .filter(|&&other| other != t)
                    .map(|other| (other - t).norm_sqr())
                    .fold(1.0, f64::min)
            };
            let leash = Vector::new(simd, start.map(gap));
            let start = ComplexVector::new(simd, start);
            let mut t = start;
            for _ in 0..POLISHING_STEPS {
                let horner = Horner::over(simd, local.coefficients, t);
                let step = horner.value * horner.derivative.inv();
                t = t - step;
                if step.taxicab().greatest() < POLISHED_STEP {
                    break;
                }
            }
            let t = ComplexVector::if_below(
                (t - start).norm_sqr() * leash.constant(100.0),
                leash,
                t,
                start,
            );
            let values = batch.enclose(0, t);
            for at in (0..group.len()).map(|lane| values.lane(lane)) {
                match InCell::new(&at).and_then(|root| root.in_plane()) {
                    Some(root) => roots.push(root),
                    None => unproved.push(at),
                }
            }
        }
    });
    unproved
}

/// The cluster at a point of a cell, if it has one there.
pub fn cluster_at(context: &Context, cell: &RoundedCell, t: Complex64) -> Result<Option<Opening>> {
    let local = cell.local();
    let mut storage = Vec::new();
    let norm: f64 = local.coefficients.iter().map(Complex64::l1_norm).sum();
    if local.error > LOST * norm {
        return Ok(None);
    }
    let terms = leading_terms(&local, (IGNORED * norm).max(local.error / 8.0));
    let mut points = Aberth::default()
        .approximate(context, &terms, false)?
        .to_vec();
    points.retain(|t| t.is_finite());
    let at = dispatch!(context.backend, |simd| {
        Batch::new(simd, &[local], &mut storage)
            .enclose(0, ComplexVector::splat(simd, t))
            .lane(0)
    });
    let found = cluster_around(cell, &mut points, &at);
    Ok(found
        .filter(|(center, radius, _)| (center - t).norm() < 0.9 * radius)
        .map(|found| found.2))
}

/// The smallest group of the approximate roots around `at` that Pellet's test accepts, with its centre and radius.
fn cluster_around(
    cell: &RoundedCell,
    points: &mut [Complex64],
    at: &LocalValue,
) -> Option<(Complex64, f64, Opening)> {
    let local = cell.local();
    points.sort_unstable_by(|a, b| (a - at.t).norm_sqr().total_cmp(&(b - at.t).norm_sqr()));
    for count in 1..=points.len() {
        let mean = points[..count].iter().sum::<Complex64>() / count as f64;
        let extent = points[..count]
            .iter()
            .map(|t| (t - mean).norm())
            .fold(0.0, f64::max);
        let room = points
            .get(count)
            .map_or(1.0, |t| (t - mean).norm() / 2.0)
            .min(0.999 - mean.norm());
        if room < LEAST_ROOM * extent
            || count == 1 && at.derivative * room < 4.0 * (local.error + 1e-14 * at.weight)
        {
            continue;
        }
        let series = series_at(&local, mean);
        let mut radii = (0..10)
            .map(|halvings| room * pow2(-halvings))
            .take_while(|&radius| radius > extent);
        if let Some((radius, cluster)) =
            radii.find_map(|radius| Some((radius, Cluster::new(&series, count, radius)?)))
        {
            let ring = local.ring;
            let leading = series.coefficients[count];
            let offset = -series.coefficients[count - 1] / leading / count as f64;
            let unit = Wide::scaled(
                unit_root(local.cell, ring.count) * ring.radius,
                ring.exponent,
            );
            // As far as doubles can tell, the roots are this near to the centre.
            let noise =
                (local.error + 1e-15 * at.weight) / (leading.norm() * radius.powi(count as i32));
            let blur =
                (radius * noise).max(if extent > 4.0 * radius * noise.powf(1.0 / count as f64) {
                    extent
                } else {
                    0.0
                });
            let leading = Wide::scaled(leading, cell.scale()) / unit.pow(count);
            let center = in_plane(&local, mean + offset);
            return Some((
                mean + offset,
                radius,
                Opening::new(
                    cluster,
                    center,
                    leading,
                    ring.pivot,
                    blur.log2() + unit.log2(),
                ),
            ));
        }
    }
    None
}
