//! Taylor series in MPFR, with no bound, and the places that they suggest.

use crate::Result;
use crate::arithmetic::{BigComplex, Wide};
use crate::polynomial::BigCoefficients;
use crate::polynomial::NewtonPolygon;
use crate::runtime::Context;
use crate::search::starts;

/// Points around `center`, on the circles of the Newton polygon of the series there.
pub fn places(center: &BigComplex, local: &NewtonPolygon) -> Vec<BigComplex> {
    let place = |offset: Wide| moved(center, &offset.to_big(), offset.log2());
    starts::on_circles(local.edges()).into_iter().map(place).collect()
}

/// `z + by`, kept to 16 bits below `2^resolution`.
pub fn moved(z: &BigComplex, by: &BigComplex, resolution: f64) -> BigComplex {
    z.sum(by, (z.to_wide().log2() - resolution) as u32 + 24).quantized(resolution as i64 - 16)
}

/// The bits that keep a Taylor coefficient well above its rounding.
pub fn guard_bits(coefficients: &BigCoefficients) -> f64 {
    40.0 + 2.0 * (coefficients.polynomial().degree() as f64).log2()
}

/// The Taylor coefficients `0..=k` at `center` of the terms that matter there, over their lowest power
/// and as a share of the largest.
pub fn taylor(
    context: &Context,
    coefficients: &mut BigCoefficients,
    center: &BigComplex,
    k: usize,
    precision: u32,
) -> Result<Vec<BigComplex>> {
    context.check_memory((k + 2) as f64 * f64::from(precision))?;
    coefficients.require(context, precision);
    let x = center.to_wide().log2();
    let (low, high) = coefficients.polynomial().polygon().window(x, x, precision.into());
    let (mut sums, mut scratch) = (vec![BigComplex::zero(precision); k + 1], BigComplex::zero(precision));
    for j in (low..=high).rev() {
        context.check()?;
        for m in (0..=k.min(high - j)).rev() {
            let (lower, own) = sums.split_at_mut(m);
            own[0].mul_assign(center, &mut scratch);
            match lower.last() {
                Some(previous) => own[0].add_assign(previous),
                None => own[0].add_assign(&coefficients.get(j)),
            }
        }
    }
    let peak = coefficients.polynomial().polygon().peak_over(x, low) as i64;
    Ok(sums.into_iter().map(|sum| sum.shifted(-peak)).collect())
}
