//! From the derivative of `f / z^pivot` to that of `f`.

use crate::arithmetic::{BigComplex, Mag};

/// Turns `z F'` into `z F' + pivot F`, the scaled derivative of `z^pivot F` over `z^pivot`, and bounds the rounding.
pub fn with_pivot(
    scaled_derivative: BigComplex,
    value: &BigComplex,
    pivot: usize,
) -> (BigComplex, Mag) {
    if pivot == 0 {
        return (scaled_derivative, Mag::ZERO);
    }
    let precision = scaled_derivative
        .precision()
        .max(value.precision())
        .max(128);
    let BigComplex { re, im } = value.rounded(precision + 32);
    let sum = scaled_derivative.sum(
        &BigComplex {
            re: re * pivot as u64,
            im: im * pivot as u64,
        },
        precision,
    );
    let lost = sum.to_wide().above().shift(1 - i64::from(precision));
    (sum, lost)
}
