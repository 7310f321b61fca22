//! From the derivative of `f / z^pivot` to that of `f`.

use crate::arithmetic::{BigComplex, Mag};

/// Turns `z F'` into `z F' + pivot F`, the slope of `z^pivot F` over `z^pivot`, and bounds the rounding.
pub fn with_pivot(slope: BigComplex, value: &BigComplex, pivot: usize) -> (BigComplex, Mag) {
    if pivot == 0 {
        return (slope, Mag::ZERO);
    }
    let precision = slope.precision().max(value.precision()).max(128);
    let BigComplex { re, im } = value.rounded(precision + 32);
    let sum = slope.sum(&BigComplex { re: re * pivot as u64, im: im * pivot as u64 }, precision);
    let lost = sum.to_wide().above().shift(1 - i64::from(precision));
    (sum, lost)
}
