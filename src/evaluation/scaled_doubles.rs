//! Horner's rule on a whole polynomial whose coefficients are of moderate size.

use super::{Evidence, Horner, HornerValue};
use crate::arithmetic::{AnyWidth, Backend, ComplexVector, LANES, U, Vector, dispatch, pow2};
use crate::polynomial::ScaledDoubles;
use num_complex::Complex64;

/// The size is at least `2^-401`, so underflow, under `2^-1000` per term, is of second order. Outside
/// the unit circle the rule runs at the rounded reciprocal, which is within `4 U` while its square is
/// in range.
#[inline(always)]
pub fn enclose(
    backend: Backend,
    f: &ScaledDoubles,
    points: [Complex64; LANES],
) -> [Evidence<HornerValue>; LANES] {
    let coefficients = f.coefficients();
    let slack = 5.0 * U;
    let moduli = dispatch!(backend, |simd| horner(
        simd,
        coefficients,
        [ComplexVector::new(simd, points)]
    )[0]
    .moduli());
    std::array::from_fn(|lane| {
        let center = points[lane];
        let moduli = moduli[lane];
        let terms = coefficients.len();
        let reach = if center.l1_norm() < pow2(500) {
            1.0
        } else {
            0.0
        };
        Evidence::new(
            f.identity(),
            HornerValue {
                center,
                exponent: 0,
                slack,
                moduli,
                terms,
                outside: 0.0,
                reach,
            },
        )
    })
}

/// Horner's rule at `z` inside the unit circle, and on the reversed polynomial at `1/z` outside.
#[inline(always)]
pub fn horner<S: AnyWidth, const N: usize>(
    simd: S,
    coefficients: &[Complex64],
    z: [ComplexVector<S>; N],
) -> [Horner<S>; N] {
    let one = Vector::splat(simd, 1.0);
    let mut horner = [Horner::new(z[0]); N];
    let mut norms = [one; N];
    for i in 0..N {
        norms[i] = z[i].norm_sqr();
        horner[i] = Horner::new(ComplexVector::if_below(norms[i], one, z[i], z[i].inv()));
    }
    for (&falling, &rising) in coefficients.iter().rev().zip(coefficients) {
        let falling = ComplexVector::splat(simd, falling);
        let rising = ComplexVector::splat(simd, rising);
        for i in 0..N {
            horner[i].step(ComplexVector::if_below(norms[i], one, falling, rising));
        }
    }
    horner
}
