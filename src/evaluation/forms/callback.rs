//! A callback gives values alone, so a difference of two stands for its slope.

use crate::Result;
use crate::arithmetic::{Ball, BigComplex, Mag, Wide, pow2};
use crate::evaluation::{Enclosure, Request};
use crate::polynomial::Callback;
use crate::runtime::{Context, Work};
use num_complex::Complex64;

/// About the nanoseconds of a call, for each root of the polynomial.
pub const COST_PER_ROOT: f64 = 4.0;

/// About `f / f'`, and whether the error hides the value.
pub fn newton_step(callback: &Callback, z: Complex64) -> Result<(Complex64, bool)> {
    let ((value, error), mut span) = (callback.roughly(z)?, pow2(-34) * z.l1_norm());
    loop {
        let (beside, is_last) = (z + span, span > pow2(200));
        let rise = callback.roughly(beside)?.0 - value;
        // Far nearer to 0 than to any root, that span would show only rounding.
        if rise.exponent > value.exponent - 42 || value.is_zero() || is_last {
            let step = if value.is_zero() { value } else { Wide::from(beside - z) * value / rise };
            return Ok((step.over_pow2(0), value.above() < error));
        }
        span = span.max(pow2(-400)) * pow2(12);
    }
}

/// For the callback over this power of `z`.
pub fn enclose(
    context: &Context,
    callback: &Callback,
    divided: usize,
    requests: &[Request],
) -> Result<Vec<Enclosure>> {
    // One precision for all, since a callback may have to prepare for each.
    let precision =
        (requests.iter().map(|request| request.bits).fold(0.0, f64::max) as u32 + 16).next_multiple_of(64);
    let at = |z: &BigComplex| {
        let power = Ball::exact(z.clone()).inverse(precision + 8).pow(divided, precision + 8);
        callback
            .at(z, precision)
            .map(|value| if divided == 0 { value } else { value.product(&power, precision + 8) })
    };
    let work = Work::Multiprecision(50.0 * COST_PER_ROOT * (callback.degree * requests.len()) as f64);
    context.map(work, requests, |request| {
        let (z, value) = (&request.point, at(&request.point)?);
        let Some((near, far)) = request.spans else {
            return Ok(Enclosure::new(0, value.center, value.radius, None));
        };
        // Doubles would lose the difference over a span as short as the step.
        let span = if callback.in_mpfr.is_some() {
            near
        } else {
            (near.max(request.rough.above().shift(-50)) * far).sqrt()
        };
        let exponent = span.min(far).exponent();
        let bits = z.precision().max((request.rough.exponent - exponent).max(0) as u32) + 2;
        let beside = callback.takes(z.sum(&Wide::from(Mag::pow2(exponent)).to_big(), bits));
        let (z, fine) = (Ball::exact(z.clone()), precision.max(bits) + 8);
        let way = Ball::exact(beside.clone()).difference(&z, fine);
        if way.below().is_zero() {
            return Ok(Enclosure::new(
                0,
                value.center,
                value.radius,
                Some((BigComplex::zero(1), Mag::INFINITY)),
            ));
        }
        let slope = at(&beside)?.difference(&value, fine).product(&way.inverse(fine), fine).product(&z, fine);
        Ok(Enclosure {
            span: way.above(),
            ..Enclosure::new(0, value.center, value.radius, Some((slope.center, slope.radius)))
        })
    })
}
