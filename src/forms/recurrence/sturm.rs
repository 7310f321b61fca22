//! Sturm's count for a recurrence whose last polynomial is the determinant of a real symmetric tridiagonal matrix.
//!
//! Let the matrix have the diagonal `p_k`, and `q_k` the squares of the entries beside it. The pivots of `T - x` are
//! `d_k = (p_k - x) - q_k / d_(k-1)`, and as many are negative as there are eigenvalues below `x`.
//!
//! Divide each computed pivot by the factors by which its two subtractions round. That keeps its sign, and leaves the
//! exact pivots for a `q_k` that has five more roundings: its inverse, its product, the first subtraction, and both of the step
//! before. With its own rounding that is under `6.1 U`, and half as much for its square root. By Weyl's inequality, no
//! eigenvalue moves by more than the largest sum of the changes in a row.

use super::family::Step;
use crate::arithmetic::{
    AnyWidth, Backend, BigComplex, Mag, U, Vector, Wide, dispatch_widest, pow2,
};
use crate::polynomial::Fraction;
use crate::polynomial::form::{JacobiMatrix, SturmCount};

/// A smaller pivot is replaced by minus this, which changes the diagonal by under twice as much.
const LEAST_PIVOT: f64 = pow2(-300);
/// The variable starts from the diagonal if that is so many bits larger than the spread of the eigenvalues.
const FAR_BITS: i64 = 8;
/// So many vectors hide the wait for a division.
const VECTORS: usize = 4;

#[derive(Debug)]
pub struct Matrix {
    /// `p_k` and `q_k`, in units that put every eigenvalue between -1 and 1. Each is within `1.01 U`, but for underflow.
    rows: Vec<[f64; 2]>,
    origin: Option<BigComplex>,
    exponent: i64,
    perturbation: f64,
}

impl Matrix {
    /// `None` unless every `p_k` is real and no `q_k` is negative or complex.
    pub fn new(steps: &[Step]) -> Option<Self> {
        let row = |k: usize| {
            let (p, q) = monic(steps, k);
            (p.is_real() && q.is_real() && q.re >= 0).then_some([p, q])
        };
        let mut exact: Vec<[Fraction; 2]> = (0..steps.len()).map(row).collect::<Option<_>>()?;
        let origin = far_origin(&exact);
        if let Some(origin) = &origin {
            let origin = origin.re.to_rational().expect("it is finite");
            exact.iter_mut().for_each(|[p, _]| p.re -= &origin);
        }
        let wide = Vec::from_iter(
            exact
                .iter()
                .map(|row| row.each_ref().map(Fraction::rounded)),
        );
        let beside = |k: usize| {
            wide[k..]
                .iter()
                .take(2)
                .map(|row| row[1].above().sqrt())
                .sum::<Mag>()
        };
        let largest = |of_diagonal: f64, of_others: f64| {
            let sum = |k: usize| wide[k][0].above() * of_diagonal + beside(k) * of_others;
            (0..wide.len()).map(sum).fold(Mag::ZERO, Mag::max)
        };
        let norm = largest(1.001, 1.001);
        let exponent = if norm.is_zero() {
            0
        } else {
            norm.exponent() + 1
        };
        let in_units =
            |[p, q]: &[Wide; 2]| [p.over_pow2(exponent).re, q.over_pow2(2 * exponent).re];
        // The last term is for small pivots and for underflow.
        let perturbation =
            largest(1.01 * U, 3.1 * U).shift(-exponent) + Mag::new(4.0 * LEAST_PIVOT);
        Some(Self {
            rows: wide.iter().map(in_units).collect(),
            origin,
            exponent,
            perturbation: perturbation.to_f64(),
        })
    }

    #[inline(always)]
    fn count_all<S: AnyWidth>(&self, simd: S, points: &[f64]) -> Vec<SturmCount> {
        let mut counts = Vec::with_capacity(points.len());
        let zero = Vector::splat(simd, 0.0);
        let (one, least) = (zero.constant(1.0), zero.constant(LEAST_PIVOT));
        for group in points.chunks(VECTORS * S::WIDTH) {
            let mut x = [zero; VECTORS];
            for (k, x) in x.iter_mut().enumerate() {
                *x = Vector::from_fn(simd, |lane| {
                    group[(k * S::WIDTH + lane).min(group.len() - 1)]
                });
            }
            // Of the last pivot, `1 / d` and `d' / d`. Then the sums of its sign and of `d' / d` so far.
            let [mut inverse, mut own_rate, mut below, mut rate] = [[zero; VECTORS]; 4];
            for &[p, q] in &self.rows {
                for k in 0..VECTORS {
                    let pull = zero.constant(q) * inverse[k];
                    let pivot = (zero.constant(p) - x[k]) - pull;
                    inverse[k] = one / pivot.abs().if_below(least, -least, pivot);
                    below[k] = pivot.if_below(least, below[k] + one, below[k]);
                    own_rate[k] = pull.mul_add(own_rate[k], -one) * inverse[k];
                    rate[k] = rate[k] + own_rate[k];
                }
            }
            for (index, &point) in group.iter().enumerate() {
                let (k, lane) = (index / S::WIDTH, index % S::WIDTH);
                counts.push(SturmCount {
                    point,
                    below: below[k].lane(lane) as usize,
                    rate: rate[k].lane(lane),
                });
            }
        }
        counts
    }
}

/// A point among the eigenvalues, if they are all far closer to each other than to zero.
fn far_origin(rows: &[[Fraction; 2]]) -> Option<BigComplex> {
    let first = &rows[0][0];
    let size = first.rounded().above();
    let mut spread = Mag::ZERO;
    for [p, q] in rows {
        let mut offset = p.clone();
        offset.accumulate(first, true);
        spread = spread
            .max(offset.rounded().above())
            .max(q.rounded().above().sqrt());
        if spread.shift(FAR_BITS) >= size {
            return None;
        }
    }
    (!spread.is_zero())
        .then(|| first.to_big((size.exponent() - spread.exponent() + 2).min(1 << 30) as u32))
}

/// `p_k` and `q_k`: the monic polynomials obey `P_(k+1) = (x - p_k) P_k - q_k P_(k-1)`.
pub fn monic(steps: &[Step], k: usize) -> (Fraction, Fraction) {
    let (Step { a, b, c }, before) = (&steps[k], &steps[k.saturating_sub(1)].a);
    (
        b.times(&a.inverse()).negated(),
        c.times(&a.times(before).inverse()),
    )
}

impl JacobiMatrix for Matrix {
    fn order(&self) -> usize {
        self.rows.len()
    }

    fn origin(&self) -> Option<&BigComplex> {
        self.origin.as_ref()
    }

    fn exponent(&self) -> i64 {
        self.exponent
    }

    fn perturbation(&self) -> f64 {
        self.perturbation
    }

    fn counts(&self, backend: Backend, points: &[f64]) -> Vec<SturmCount> {
        dispatch_widest!(backend, |simd| self.count_all(simd, points))
    }
}
