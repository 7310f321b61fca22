//! Condition numbers of roots, and the paper's geometric lower bound on them (Theorem 4).
//!
//! All are base-2 logarithms, so they cannot overflow. They are computed to about three decimal
//! places, and unlike disks and values they are not enclosures.

use crate::approximation::layout::{paper_covering, paper_depth};
use crate::arithmetic::{Point, Wide, unit_root};
use crate::evaluation::ToleranceEvaluator;
use crate::evaluation::points::Points;
use crate::host::guarded;
use crate::runtime::Context;
use crate::{
    Cell, Covering, Disk, Error, ErrorKind, ErrorScale, Options, Polynomial, Result, Roots,
};
use num_complex::Complex64;
use std::collections::HashMap;
use std::f64::consts::{E, LN_2};

/// Base-2 logarithms of the condition numbers of one root, or of the worst of all roots.
///
/// A multiple root has infinite ones. The root 0 has no relative ones, so they are NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    /// `max(1, |z|^d) / |f'(z)|`.
    pub absolute_1: f64,
    /// `sqrt(sum |z|^2k) / |f'(z)|`.
    pub absolute_2: f64,
    /// The first times `|f|_1 / |z|`.
    pub relative_1: f64,
    /// The second times `|f|_2 / |z|`.
    pub relative_2: f64,
}

impl Condition {
    /// The largest of each number. With no roots, they are NaN.
    pub fn worst(conditions: &[Self]) -> Self {
        let worst =
            |select: fn(&Self) -> f64| conditions.iter().map(select).fold(f64::NAN, f64::max);
        Self {
            absolute_1: worst(|c| c.absolute_1),
            absolute_2: worst(|c| c.absolute_2),
            relative_1: worst(|c| c.relative_1),
            relative_2: worst(|c| c.relative_2),
        }
    }
}

/// The condition of the root in each disk.
pub fn condition(roots: &Roots, options: &Options) -> Result<Vec<Condition>> {
    Context::call(options, |context| {
        let f = roots.polynomial().expansion(&|| context.check())?;
        let degree = f.degree() as f64;
        let norms = log_norms(f);
        let condition = |(x, log_derivative): (f64, f64)| {
            let absolute_1 = degree * x.max(0.0) - log_derivative;
            // The geometric series in the smaller of `|z|^2` and its reciprocal.
            let ratio = -2.0 * LN_2 * x.abs();
            let series = if ratio == 0.0 {
                degree + 1.0
            } else {
                (ratio * (degree + 1.0)).exp_m1() / ratio.exp_m1()
            };
            let absolute_2 = absolute_1 + 0.5 * series.log2();
            let x = if x.is_finite() { x } else { f64::NAN };
            Condition {
                absolute_1,
                absolute_2,
                relative_1: absolute_1 + norms.0 - x,
                relative_2: absolute_2 + norms.1 - x,
            }
        };
        Ok(log_derivatives(context, f, roots)?
            .into_iter()
            .map(condition)
            .collect())
    })
}

fn log_norms(f: &Polynomial) -> (f64, f64) {
    let top = f.polygon().peak(0.0) as i64;
    let squares: f64 = (0..=f.degree())
        .map(|j| f.wide(j).over_pow2(top).norm_sqr())
        .sum();
    (f.norm_below().log2(), top as f64 + 0.5 * squares.log2())
}

/// `log2 |z|` and `log2 |f'(z)|` at each root.
fn log_derivatives(context: &Context, f: &Polynomial, roots: &Roots) -> Result<Vec<(f64, f64)>> {
    let Some(derivative) = f.derivative() else {
        return Ok(Vec::new());
    };
    let centers = roots.settled_centers(context)?;
    let mut logs: Vec<_> = centers
        .iter()
        .map(|z| (z.to_wide().log2(), f64::NEG_INFINITY))
        .collect();
    let mut left: Vec<usize> = (0..centers.len())
        .filter(|&index| roots.disks()[index].count() == 1)
        .collect();
    let mut bits = 30.0;
    let mut scale = ErrorScale::Norm;
    while !left.is_empty() {
        let evaluator = ToleranceEvaluator::new(
            &derivative,
            context.check_precision(bits)?,
            scale,
            Covering::Tuned,
        );
        let points: Vec<Point> = left.iter().map(|&index| centers[index].clone()).collect();
        let mut values = evaluator
            .evaluate(context, Points::Binary(&points), 0)?
            .into_iter();
        left.retain(|&index| {
            let value = values.next().expect("there is one value per point");
            logs[index].1 = value.point().to_wide().log2();
            value.point().to_wide().below() < value.bound().shift(11)
        });
        (bits, scale) = (2.0 * bits, ErrorScale::LargestTerm);
    }
    Ok(logs)
}

/// What the places of the roots alone say about the relative condition number in the 1-norm.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LowerBound {
    /// `log2` of Theorem 4's bound `2^(5m/11) / (4 e d sqrt(m))`.
    pub log2_bound: f64,
    /// `m`: the most roots in one disk of the covering.
    pub crowd: usize,
    /// That disk. `None` if there is no nonzero root.
    pub cell: Option<Cell>,
    /// Whether it holds the reciprocals of those roots, not the roots themselves.
    pub inverted: bool,
    /// The number of nonzero roots of modulus below 1/2 or above 2.
    pub far_roots: usize,
    /// `log2` of the corollary's bound `2^(5m/88) / (8 e d sqrt(2m))`, for that number.
    pub log2_far_bound: f64,
}

impl LowerBound {
    /// From the result of a full solve.
    pub fn of_roots(roots: &Roots) -> Self {
        let entry = |disk: &Disk| (disk.point().to_wide(), disk.count());
        guarded(|| Self::new(roots.polynomial().degree(), roots.disks().iter().map(entry)))
    }

    /// From a bare list of all the roots, a multiple one repeated.
    pub fn of_points(roots: &[Complex64]) -> Result<Self> {
        if let Some(index) = roots.iter().position(|z| !z.is_finite()) {
            return Err(Error::new(
                ErrorKind::NotFinite,
                format!("root {index} is NaN or infinite"),
            ));
        }
        Ok(guarded(|| {
            Self::new(roots.len(), roots.iter().map(|&z| (z.into(), 1)))
        }))
    }

    /// The root 0 has no relative condition number, so it is not counted.
    fn new(degree: usize, roots: impl Iterator<Item = (Wide, usize)>) -> Self {
        let rings = paper_covering(paper_depth(degree, 1));
        let mut crowds = HashMap::new();
        let mut far_roots = 0;
        for (root, count) in roots.filter(|(root, _)| !root.is_zero()) {
            far_roots += if root.log2().abs() > 1.0 { count } else { 0 };
            for (inverted, z) in [(false, root), (true, root.inv())] {
                let point = z.over_pow2(0);
                let modulus = point.norm();
                for (index, ring) in rings
                    .iter()
                    .enumerate()
                    .filter(|(_, ring)| (modulus - ring.center).abs() <= ring.radius)
                {
                    // No point is in a disk more than two places from its nearest.
                    let first = ring.nearest_cell(z) + ring.count - 2;
                    for turn in (first..first + ring.count.min(5)).map(|turn| turn % ring.count) {
                        if (point - unit_root(turn, ring.count) * ring.center).norm_sqr()
                            <= ring.radius * ring.radius
                        {
                            *crowds.entry((inverted, index, turn)).or_insert(0) += count;
                        }
                    }
                }
            }
        }
        let most = crowds
            .into_iter()
            .max_by_key(|&(disk, crowd)| (crowd, std::cmp::Reverse(disk)));
        let bound = |m: usize, rate: f64, factor: f64| match m as f64 {
            0.0 => f64::NEG_INFINITY,
            m => rate * m - (factor * E * degree as f64 * m.sqrt()).log2(),
        };
        let crowd = most.map_or(0, |(_, crowd)| crowd);
        Self {
            log2_bound: bound(crowd, 5.0 / 11.0, 4.0),
            crowd,
            cell: most.map(|((_, index, turn), _)| Cell::new(index, &rings[index], turn)),
            inverted: most.is_some_and(|((inverted, ..), _)| inverted),
            far_roots,
            log2_far_bound: bound(far_roots, 5.0 / 88.0, 8.0 * std::f64::consts::SQRT_2),
        }
    }
}
