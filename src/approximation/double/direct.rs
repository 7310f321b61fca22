//! One local polynomial in doubles, with no transform.

use crate::approximation::{Ring, Window};
use crate::arithmetic::{AnyWidth, LANES, Simd, U, Vector, dispatch, unit_root};
use crate::runtime::Context;
use num_complex::Complex64;

/// The local polynomial of one disk by direct summation, and its rounding as a share of the size
/// of the series. For a few disks this is cheaper than the transforms.
pub fn single_cell(
    context: &Context,
    ring: &Ring,
    window: &Window,
    cell: usize,
) -> (Vec<Complex64>, f64) {
    let mut local = vec![Complex64::ZERO; ring.order];
    let turn = |power: i64| match (i128::from(power) * cell as i128).rem_euclid(ring.count as i128)
        as usize
    {
        half if 2 * half == ring.count => -Complex64::ONE,
        index => unit_root(index, ring.count),
    };
    let run = (ring.terms().isqrt() * 2).next_multiple_of(4 * LANES);
    let near: Vec<_> = (0..run.min(ring.terms())).map(|e| turn(e as i64)).collect();
    let ratios: Vec<f64> = (1..=ring.order).map(|m| ring.spread() / m as f64).collect();
    for (terms, first) in window
        .terms
        .chunks(run)
        .zip((ring.first_power()..).step_by(run))
    {
        let far = turn(first);
        let sums = dispatch!(context.backend, |simd| weighted_sums(
            simd, terms, &near, first, &ratios
        ));
        local
            .iter_mut()
            .zip(sums)
            .for_each(|(c, sum)| *c += sum * far);
    }
    // Two roots of unity and their products, 26 U, and the additions inside and between runs.
    (local, (26 + run + ring.terms().div_ceil(run)) as f64 * U)
}

#[inline(always)]
fn weighted_sums<S: Simd>(
    simd: S,
    terms: &[Complex64],
    turns: &[Complex64],
    first: i64,
    ratios: &[f64],
) -> Vec<Complex64> {
    let mut sums = vec![Vector::splat(simd, 0.0); ratios.len()];
    for ((terms, turns), start) in terms
        .chunks(8)
        .zip(turns.chunks(8))
        .zip((first..).step_by(8))
    {
        let (mut values, mut powers) = ([[0.0; LANES]; 4], [[0.0; LANES]; 4]);
        for (i, z) in terms
            .iter()
            .zip(turns)
            .map(|(term, turn)| term * turn)
            .enumerate()
        {
            values.as_flattened_mut()[2 * i..][..2].copy_from_slice(&[z.re, z.im]);
            powers.as_flattened_mut()[2 * i..][..2].fill((start + i as i64) as f64);
        }
        let (mut weights, mut powers) = (load(simd, values), load(simd, powers));
        for (sum, &ratio) in sums.iter_mut().zip(ratios) {
            *sum = *sum + ((weights[0] + weights[1]) + (weights[2] + weights[3]));
            for i in 0..4 {
                weights[i] = weights[i] * (powers[i] * Vector::splat(simd, ratio));
                powers[i] = powers[i] - Vector::splat(simd, 1.0);
            }
        }
    }
    sums.into_iter()
        .map(Vector::lanes)
        .map(|[a, b, c, d]| Complex64::new(a + c, b + d))
        .collect()
}

#[inline(always)]
fn load<S: AnyWidth>(simd: S, [a, b, c, d]: [S::Lanes; 4]) -> [Vector<S>; 4] {
    [
        Vector::new(simd, a),
        Vector::new(simd, b),
        Vector::new(simd, c),
        Vector::new(simd, d),
    ]
}
