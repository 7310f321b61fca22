//! The number of roots in a cell, all at once: Pellet's test after Graeffe's steps, with one cell in each lane.
//!
//! `F(t) F(-t)` is a function of `t^2` whose zeros are the squares of those of `F`. So it has as many in the unit disk, and
//! they are twice as far from its rim. If `|F - g| <= e` there, the new function is within `e (2 |g|_1 + e)` of `g(t) g(-t)`.
//! After a few steps one term outweighs the others and the error, unless a root is very near the rim. Its power is the count.

use super::exclusion::CellKey;
use crate::arithmetic::{AnyWidth, Backend, ComplexVector, U, Vector, dispatch_widest};
use crate::evaluation::Evidence;
use crate::evaluation::cells::LocalPolynomial;
use num_complex::Complex64;

/// The orders that enter the first step, and those that enter the later ones. The others join the error.
const FIRST_ORDERS: usize = 20;
const LATER_ORDERS: usize = 10;
/// Each step halves the band around the rim that must be free of roots, and at least doubles the error.
const STEPS: usize = 7;
/// It covers the roundings in a sum of moduli, and in one line of the error.
const MARGIN: f64 = 1.0 + 256.0 * U;

/// A cell has exactly so many roots with `|t| <= radius`, counted with their multiplicities.
#[derive(Clone, Copy)]
pub struct CellCount {
    pub(super) cell: CellKey,
    pub(super) radius: f64,
    pub(super) roots: usize,
}

impl CellCount {
    pub fn roots(&self) -> usize {
        self.roots
    }
}

/// The count of each cell in `|t| <= radius`, where it can be proved.
pub fn count(
    backend: Backend,
    cells: &[Evidence<LocalPolynomial>],
    radius: f64,
) -> Vec<Option<CellCount>> {
    assert!(
        0.5 < radius && radius <= 1.0,
        "the error of a cell holds in its disk"
    );
    let mut counts = Vec::with_capacity(cells.len());
    dispatch_widest!(backend, |simd| count_all(simd, cells, radius, &mut counts));
    counts
}

#[inline(always)]
fn count_all<S: AnyWidth>(
    simd: S,
    cells: &[Evidence<LocalPolynomial>],
    radius: f64,
    counts: &mut Vec<Option<CellCount>>,
) {
    for group in cells.chunks(S::WIDTH) {
        let mut series = Series::new(simd, group, radius).squared();
        // A lane that has no count yet is negative.
        let zero = Vector::splat(simd, 0.0);
        let mut found = zero.constant(-1.0);
        for step in 1..=STEPS {
            found = found.if_below(zero, series.dominant_power(), found);
            if step == STEPS || found.least() >= 0.0 {
                break;
            }
            series = series.squared();
        }
        let found = found.lanes();
        for (lane, local) in group.iter().enumerate() {
            let count = CellCount {
                cell: CellKey::of(local),
                radius,
                roots: found[lane] as usize,
            };
            counts.push((found[lane] >= 0.0).then_some(count));
        }
    }
}

/// The terms of a cell after one step and their error, both times some power of two.
#[cfg(test)]
pub fn after_one_step(local: Evidence<LocalPolynomial>) -> ([Complex64; LATER_ORDERS], f64) {
    let series = Series::new(pulp::Scalar256b, &[local], 1.0).squared();
    (
        series.terms.map(|term| term.lanes()[0]),
        series.error.lanes()[0],
    )
}

#[inline(always)]
fn roundings(count: usize) -> f64 {
    count as f64 * U
}

/// A function that is within `error` of these terms on the closed unit disk. `size` is at least their 1-norm.
struct Series<S: AnyWidth, const N: usize> {
    terms: [ComplexVector<S>; N],
    size: Vector<S>,
    error: Vector<S>,
}

impl<S: AnyWidth> Series<S, FIRST_ORDERS> {
    /// `F(radius t)`. A term rounds once for each factor. The last cell fills the lanes that are left.
    #[inline(always)]
    fn new(simd: S, group: &[Evidence<LocalPolynomial>], radius: f64) -> Self {
        let mut parts = [[S::Lanes::default(); 2]; FIRST_ORDERS];
        let mut errors = S::Lanes::default();
        for lane in 0..S::WIDTH {
            let local = &group[lane.min(group.len() - 1)];
            let (kept, left_out) = local
                .coefficients
                .split_at(FIRST_ORDERS.min(local.coefficients.len()));
            for ([re, im], c) in parts.iter_mut().zip(kept) {
                (re[lane], im[lane]) = (c.re, c.im);
            }
            errors[lane] = left_out
                .iter()
                .fold(local.error, |sum, c| (sum + c.l1_norm()) * (1.0 + 4.0 * U));
        }
        let mut terms = [ComplexVector::splat(simd, Complex64::ZERO); FIRST_ORDERS];
        let mut power = 1.0;
        for (term, parts) in terms.iter_mut().zip(parts) {
            *term = ComplexVector::load(simd, parts).scale(Vector::splat(simd, power));
            power *= radius;
        }
        Self::normalized(terms, Vector::new(simd, errors), roundings(FIRST_ORDERS))
    }
}

impl<S: AnyWidth, const N: usize> Series<S, N> {
    /// Times a power of two that brings it near 1, so that underflow is of second order. Each term may be off by a `share`.
    #[inline(always)]
    fn normalized(mut terms: [ComplexVector<S>; N], error: Vector<S>, share: f64) -> Self {
        let mut size = error.constant(0.0);
        for term in &terms {
            size = size + term.taxicab();
        }
        // With that floor, so is any underflow before this.
        let error = size.mul_add(size.constant(share), error + size.constant(1e-290));
        let factor = (-(size + error).exponent()).clamp(-1000.0, 1000.0).exp2();
        for term in &mut terms {
            *term = term.scale(factor);
        }
        let factor = factor * size.constant(MARGIN);
        Self {
            terms,
            size: size * factor,
            error: error * factor,
        }
    }

    /// Graeffe's step. A coefficient is a sum of at most `N / 2 + 1` products, and so is within `(N + 5) U` of their moduli.
    #[inline(always)]
    fn squared(&self) -> Series<S, LATER_ORDERS> {
        let Self {
            terms: g,
            size,
            error,
        } = self;
        let zero = ComplexVector {
            re: size.constant(0.0),
            im: size.constant(0.0),
        };
        let mut doubled = *g;
        for (i, term) in doubled.iter_mut().enumerate() {
            *term = term.scale(size.constant(if i % 2 == 0 { 2.0 } else { -2.0 }));
        }
        let mut terms = [zero; LATER_ORDERS];
        let mut left_out = zero.re;
        for m in 0..N {
            let mut sum = doubled[m].scale(size.constant(0.5)) * g[m];
            for k in 1..=m.min(N - 1 - m) {
                sum = doubled[m - k].mul_add(g[m + k], sum);
            }
            match terms.get_mut(m) {
                Some(term) => *term = sum,
                None => left_out = left_out + sum.taxicab(),
            }
        }
        let carried = *error * (*size + *size + *error);
        let rounding = *size * *size * size.constant(roundings(N + 5));
        Series::normalized(terms, carried + rounding + left_out, 0.0)
    }

    /// The power of the term that outweighs the others and the error, or -1. NaN fails the comparison.
    #[inline(always)]
    fn dominant_power(&self) -> Vector<S> {
        let mut power = self.size.constant(-1.0);
        let whole = (self.size + self.error) * power.constant(MARGIN);
        for (m, term) in self.terms.iter().enumerate() {
            let others = whole - term.taxicab();
            power = (others * others).if_below(term.norm_sqr(), power.constant(m as f64), power);
        }
        power
    }
}
