//! One Newton step, with the bounds that the certificate needs.

use crate::arithmetic::{BigComplex, Mag, U, Wide};
use crate::evaluation::{PlainSample, Sample};
use crate::isolation::certificate::NewtonStep;
use num_complex::Complex64;

/// A computed Newton step `z f / (z f')`.
pub struct Step {
    pub offset: BigComplex,
    /// With the error, at least the length of the exact step.
    pub length: Mag,
    /// At least the distance to the exact step.
    pub error: Mag,
    /// How many bits of the landing are worth keeping.
    pub bits: f64,
}

/// Bounds `|v / s|`, and its distance from the true `V / S`, unless the slope is too uncertain:
/// `|v/s - V/S| <= (|v - V| + |v/s| |s - S|) / |S|`.
fn quotient_bounds((value, error): (Wide, Mag), (slope, slope_error): (Wide, Mag)) -> Option<(Mag, Mag)> {
    let (ratio, least_slope) = (value.above() / slope.below(), slope.below().sub_down(slope_error));
    (least_slope > slope_error.shift(4)).then(|| (ratio, (error + ratio * slope_error) / least_slope))
}

/// Takes a step from a point that is within `start` of the centre, and rounds where it lands.
pub fn land(point: &BigComplex, start: Mag, step: &Step) -> NewtonStep {
    let bits = step.bits.max(0.0) as u32;
    let landing = point.difference(&step.offset, bits + 8);
    let size = landing.to_wide().above();
    let quantum = size.exponent() - i64::from(bits) - 4;
    NewtonStep {
        start,
        length: step.length + step.error,
        error: step.error + size.shift(-i64::from(bits) - 8) + Mag::pow2(quantum),
        landing: landing.quantized(quantum).into(),
    }
}

/// The step from a sample at `point`, for an accuracy of `bits`. The two operations round by `2^(4-p)`.
pub fn precise_step(point: &BigComplex, bits: f64, sample: &Sample) -> Option<Step> {
    let (slope, slope_error) = sample.slope.as_ref().expect("the slope was asked for");
    let (ratio, error) =
        quotient_bounds((sample.value.to_wide(), sample.error), (slope.to_wide(), *slope_error))?;
    let (modulus, precision) =
        (point.to_wide().above(), (bits + ratio.log2().max(-bits) + 16.0).max(64.0) as u32);
    Some(Step {
        offset: sample.value.quotient(slope, precision).product(point, precision),
        length: modulus * ratio,
        error: modulus * (error + ratio.shift(4 - i64::from(precision))),
        bits,
    })
}

/// The same in doubles. The value rounds by `U`, the quotient by `6 U`, and the product by `3 U`.
pub fn plain_step(z: Complex64, bits: f64, sample: &PlainSample) -> Option<Step> {
    let (z, value, slope) = (Wide::from(z), Wide::from(sample.value + sample.lost), Wide::from(sample.slope));
    let (ratio, error) = quotient_bounds((value, sample.error), (slope, sample.slope_error))?;
    let error = error + ratio * (11.0 * U);
    Some(Step {
        offset: (value / slope * z).to_big(),
        length: z.above() * ratio,
        error: z.above() * error,
        bits: bits.min(4.0 - error.log2()),
    })
}
