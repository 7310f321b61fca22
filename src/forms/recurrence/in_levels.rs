//! The numbers of Clenshaw's rule as [sums of several doubles](MultiDouble), between double-double and MPFR.
//!
//! A value and its derivative sit side by side, so a step is three multiply-adds:
//! `(w, t) = a (x, y) + (b, 0)`, and then `(s, t) - c (y, y')_last + w (y, y')`.

use super::Series;
use super::in_lanes::{LEAST_UNIT, Row, Sequences, Site};
use crate::arithmetic::lanewise::{Lanewise, PreciseLanewise};
use crate::arithmetic::{AnyWidth, ComplexVector, MultiDouble, U, Vector, add_product, pow2};
use num_complex::Complex64;

/// With more levels MPFR is about as quick.
pub const MOST_LEVELS: usize = 10;

pub type Levels = <MultiDouble as Lanewise>::One;

/// One step is off by at most this share of the moduli of its terms.
///
/// Take as the size of a complex number the sum of the sizes of its parts. Then a multiply-add leaves a size of at most
/// `|a| |b| + |c|` to first order, since that bounds every partial sum at its first level. A term passes through at most
/// three multiply-adds, and the size of a number of the table is at most `sqrt(2)` of its modulus. That makes 4.25
/// roundings. The table and the point are within `1.01 U^levels`, which is below a hundredth of one.
pub fn unit(arithmetic: MultiDouble) -> f64 {
    (arithmetic.product_rounding().to_f64() * 5.0).max(LEAST_UNIT)
}

/// The numbers of each row of a [`Table`](super::in_lanes::Table), to the most levels. Fewer are a rounding of them.
#[derive(Debug)]
pub struct LongTable(Vec<LongRow>);

type LongRow = [[Complex64; MOST_LEVELS]; 4];

impl LongTable {
    pub fn new(series: &Series) -> Self {
        let longest = MultiDouble::new(MOST_LEVELS);
        let rows = series.table().scaled(series.rows(longest.precision()));
        let levels = |z| {
            longest.narrow(&z)[..]
                .try_into()
                .expect("it has the most levels")
        };
        Self(rows.map(|row| row.map(levels)).collect())
    }
}

/// Each level has the real parts of two numbers, and then, if `K` is 4, their imaginary parts.
type Two<S, const K: usize> = Vec<[Vector<S>; K]>;

pub struct InLevels<'a, S: AnyWidth, const K: usize> {
    simd: S,
    table: &'a LongTable,
    unit: f64,
    /// The point, in both places, since [`sizes_of`] takes two numbers.
    x: Two<S, K>,
    /// The last two `y_k`, each beside its derivative, and their sizes.
    last: [Two<S, K>; 2],
    sizes: [[Vector<S>; 2]; 2],
}

impl<'a, S: AnyWidth, const K: usize> InLevels<'a, S, K> {
    #[inline(always)]
    pub fn new(simd: S, table: &'a LongTable, arithmetic: MultiDouble) -> Self {
        let zero = Vector::splat(simd, 0.0);
        let zeros = vec![[zero; K]; arithmetic.levels()];
        Self {
            simd,
            table,
            unit: unit(arithmetic),
            x: zeros.clone(),
            last: [zeros.clone(), zeros],
            sizes: [[zero; 2]; 2],
        }
    }
}

/// The part of `z` that belongs at place `k` of a level.
#[inline(always)]
fn part(z: Complex64, k: usize) -> f64 {
    if k < 2 { z.re } else { z.im }
}

/// One step on so many `levels`, which are at most `ROOM`. It moves the `last` two on, and returns about `w`.
#[inline(always)]
fn advance<S: AnyWidth, const K: usize, const ROOM: usize>(
    levels: usize,
    [a, b, minus_c, s]: &LongRow,
    (x, weight): (&[[Vector<S>; K]], Vector<S>),
    [last, before]: &mut [Two<S, K>; 2],
) -> ComplexVector<S> {
    let (zero, is_real) = (weight.constant(0.0), K == 2);
    let (x, last, before) = (&x[..levels], &mut last[..levels], &mut before[..levels]);
    let [mut factor, mut x_and_y, mut w_and_t, mut next] = [[[zero; K]; ROOM]; 4];
    for l in 0..levels {
        for k in 0..K {
            factor[l][k] = zero.constant(part(a[l], k));
            (x_and_y[l][k], w_and_t[l][k]) = match k % 2 {
                0 => (x[l][k], zero.constant(part(b[l], k))),
                _ => (last[l][k - 1], zero),
            };
        }
    }
    add_product(&mut w_and_t[..levels], [&factor, &x_and_y], is_real);
    for l in 0..levels {
        for k in 0..K {
            factor[l][k] = zero.constant(part(minus_c[l], k));
            next[l][k] = match k % 2 {
                0 => zero.constant(part(s[l], k)) * weight,
                _ => w_and_t[l][k],
            };
        }
    }
    add_product(&mut next[..levels], [&factor, before], is_real);
    for l in 0..levels {
        for k in 0..K {
            factor[l][k] = w_and_t[l][k - k % 2];
        }
    }
    add_product(&mut next[..levels], [&factor, last], is_real);
    for l in 0..levels {
        (before[l], last[l]) = (last[l], next[l]);
    }
    // The levels after these two are of second order.
    ComplexVector {
        re: factor[0][0] + factor[1][0],
        im: if is_real {
            zero
        } else {
            factor[0][K - 1] + factor[1][K - 1]
        },
    }
}

/// The sizes of both numbers. A modulus is at most `1 / (1 - levels U)` of the size, and a dozen roundings go into that.
/// The first weight covers both, so these are upper bounds on the moduli too.
#[inline(always)]
fn sizes_of<S: AnyWidth, const K: usize>(x: &[[Vector<S>; K]]) -> [Vector<S>; 2] {
    let zero = x[0][0].constant(0.0);
    let (mut weight, growth) = (1.0 + pow2(-40), 1.0 / (x.len() as f64 * U));
    let mut parts = [zero; K];
    for level in x {
        for k in 0..K {
            parts[k] = parts[k].max(level[k].abs() * zero.constant(weight));
        }
        weight *= growth;
    }
    match K {
        2 => [parts[0], parts[1]],
        _ => [parts[0] + parts[K - 2], parts[1] + parts[K - 1]],
    }
}

impl<S: AnyWidth, const K: usize> Sequences<S> for InLevels<'_, S, K> {
    const IS_REAL: bool = K == 2;
    type One = Levels;

    #[inline(always)]
    fn unit(&self) -> f64 {
        self.unit
    }

    #[inline(always)]
    fn start(&mut self, sites: &[Site<Levels>]) -> Vector<S> {
        for (l, level) in self.x.iter_mut().enumerate() {
            for (k, own) in level.iter_mut().enumerate() {
                *own = Vector::from_fn(self.simd, |lane| {
                    part(sites[lane.min(sites.len() - 1)].point[l], k)
                });
            }
        }
        let zero = Vector::splat(self.simd, 0.0);
        self.last[0].fill([zero; K]);
        self.last[1].fill([zero; K]);
        self.sizes = [[zero; 2]; 2];
        sizes_of(&self.x)[0]
    }

    #[inline(always)]
    fn sizes(&self) -> [[Vector<S>; 2]; 2] {
        let [[y, slope], [y_before, slope_before]] = self.sizes;
        [[y, y_before], [slope, slope_before]]
    }

    #[inline(always)]
    fn scale(&mut self, factor: Vector<S>) {
        for (last, sizes) in self.last.iter_mut().zip(&mut self.sizes) {
            for own in last.as_flattened_mut() {
                *own = *own * factor;
            }
            *sizes = [sizes[0] * factor, sizes[1] * factor];
        }
    }

    #[inline(always)]
    fn step(&mut self, index: usize, _: &Row, weight: Vector<S>) -> ComplexVector<S> {
        let (row, at, last) = (&self.table.0[index], (&self.x[..], weight), &mut self.last);
        // The shortest sums are worth a copy of their own, which is unrolled.
        let w = match self.x.len() {
            3 if S::FAST_FMA => advance::<S, K, 3>(3, row, at, last),
            4 if S::FAST_FMA => advance::<S, K, 4>(4, row, at, last),
            levels => advance::<S, K, MOST_LEVELS>(levels, row, at, last),
        };
        self.sizes = [sizes_of(&last[0]), self.sizes[0]];
        w
    }

    #[inline(always)]
    fn results(&self, lane: usize) -> [Levels; 3] {
        [(0, 0), (1, 0), (0, 1)].map(|(age, place)| {
            let at =
                |level: &[Vector<S>; K], k: usize| level.get(k).map_or(0.0, |own| own.lane(lane));
            let complex = |level| Complex64::new(at(level, place), at(level, place + 2));
            self.last[age].iter().map(complex).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_covers_the_lower_levels() {
        let second = (MOST_LEVELS - 1) as f64 * U;
        let mut levels = [0.0; MOST_LEVELS];
        levels[..2].copy_from_slice(&[1.0, second]);
        let x = levels.map(|level| [Vector::splat(pulp::Scalar256b, level); 2]);
        assert!(sizes_of(&x).iter().all(|size| size.lane(0) - 1.0 >= second));
    }
}
