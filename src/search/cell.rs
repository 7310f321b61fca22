//! Newton's iteration on local polynomials, and on the terms of their ring.

use crate::approximation::Ring;
use crate::arithmetic::{AnyWidth, ComplexVector, LANES, Vector, dispatch};
use crate::evaluation::cell_values::{Batch, LocalValue, Values};
use crate::evaluation::cells::RingTerms;
use crate::evaluation::{Evidence, Horner};
use crate::proof::rouche::{self, Isolated};
use crate::runtime::Context;
use num_complex::Complex64;

const MAX_STEPS: usize = 12;
/// Horner's rule in doubles is not tried for a goal of more bits.
const POLISH_BITS: u32 = 44;
/// More wide disks than this in one ring mean that doubles are not enough.
const POLISH_DISKS: usize = 256;

/// A point whose squared modulus is above this has left its cell.
const ESCAPED: f64 = 1.1;
/// After a Newton step this short, the next would be lost in rounding.
const CONVERGED_STEP: f64 = 1e-7;
/// Just under the three quarters of the goal that a disk must meet.
const GOAL_SHARE: f64 = 0.748;

/// Where an iteration ended.
#[derive(Clone, Copy)]
pub struct Landing<'a> {
    pub at: Evidence<LocalValue<'a>>,
    /// Where the quadratic model there has its other root.
    pub partner: Complex64,
}

/// Where the iterations of a batch ended.
pub struct Landings<'a, 'b, S: AnyWidth>([(Values<'a, 'b, S>, [S::Lanes; 2]); 2]);

impl<'a, S: AnyWidth> Landings<'a, '_, S> {
    #[inline(always)]
    pub fn get(&self, index: usize) -> Landing<'a> {
        let ((values, [re, im]), lane) = (&self.0[index / S::WIDTH], index % S::WIDTH);
        Landing {
            at: values.lane(lane),
            partner: Complex64::new(re[lane], im[lane]),
        }
    }
}

/// Runs Newton's iteration on `g(t) exp(drift t)` for each polynomial. `start` gives its start and its drift.
#[inline(always)]
pub fn newton<'a, 'b, S: AnyWidth>(
    simd: S,
    batch: &Batch<'a, 'b, S>,
    start: impl Fn(usize) -> (Complex64, f64),
) -> Landings<'a, 'b, S> {
    let g = batch.coefficients();
    let mut t = [
        ComplexVector::from_fn(simd, |lane| start(lane).0),
        ComplexVector::from_fn(simd, |lane| start(S::WIDTH + lane).0),
    ];
    let drift = [
        Vector::from_fn(simd, |lane| start(lane).1),
        Vector::from_fn(simd, |lane| start(S::WIDTH + lane).1),
    ];
    let (zero, limit) = (Vector::splat(simd, 0.0), Vector::splat(simd, ESCAPED));
    for step in 0..MAX_STEPS {
        let mut horner = [Horner::new(t[0]), Horner::new(t[1])];
        for g in g[..if step < 2 { g.len() * 2 / 3 } else { g.len() }]
            .iter()
            .rev()
        {
            horner[0].step(ComplexVector::load(simd, g[0]));
            horner[1].step(ComplexVector::load(simd, g[1]));
        }
        let mut longest = zero;
        for half in 0..2 {
            let Horner {
                value, derivative, ..
            } = horner[half];
            let correction = value * (derivative + value.scale(drift[half])).inv();
            // A point that has left the disk, or become NaN, stays out and holds up nothing.
            let norm = t[half].norm_sqr();
            t[half] = ComplexVector::if_below(norm, limit, t[half] - correction, t[half]);
            longest = longest.max(norm.if_below(limit, correction.taxicab(), zero));
        }
        if step >= 2 && longest.greatest() < CONVERGED_STEP {
            break;
        }
    }
    Landings([
        landings(batch, 0, t[0], drift[0]),
        landings(batch, 1, t[1], drift[1]),
    ])
}

#[inline(always)]
fn landings<'a, 'b, S: AnyWidth>(
    batch: &Batch<'a, 'b, S>,
    half: usize,
    t: ComplexVector<S>,
    drift: Vector<S>,
) -> (Values<'a, 'b, S>, [S::Lanes; 2]) {
    let values = batch.enclose(half, t);
    let tilted = values.bend + values.derivative.scale(drift);
    let partners = t - values.derivative * tilted.inv();
    (values, partners.parts())
}

/// Smaller disks for those roots of a ring that are wider than the goal, by Horner's rule on its terms.
pub fn polish<'a>(
    context: &Context,
    ring: &Ring,
    terms: &RingTerms,
    wide: impl Iterator<Item = &'a Isolated>,
    bits: u32,
) -> Vec<Isolated> {
    let wide: Vec<_> = wide
        .filter(|root| is_wide(root, bits))
        .take(POLISH_DISKS + 1)
        .collect();
    let mut better = Vec::new();
    for group in wide
        .chunks(LANES)
        .filter(|_| wide.len() <= POLISH_DISKS && context.check().is_ok())
    {
        let start = std::array::from_fn(|lane| {
            group[lane.min(group.len() - 1)].center(ring.exponent) / ring.center
        });
        let points = dispatch!(context.backend, |simd| {
            let start = ComplexVector::new(simd, start);
            let first = Horner::over(simd, &terms.window().terms, start);
            (start - first.value * first.derivative.inv()).lanes()
        });
        for (old, at) in group.iter().zip(terms.enclose(context, points)) {
            if let Some(mut new) = rouche::at_point(&at) {
                new.loss = old.loss;
                better.push(new);
            }
        }
    }
    better
}

/// Whether polishing could bring a root to the goal.
pub fn is_wide(root: &Isolated, bits: u32) -> bool {
    bits <= POLISH_BITS && root.relative_radius() * (1u64 << bits) as f64 > GOAL_SHARE
}
