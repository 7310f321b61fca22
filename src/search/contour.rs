//! The root in a disk by Cauchy's integral, for when Newton's method does not converge from the centre.

use super::starts::moved;
use crate::arithmetic::{Ball, BigComplex, Mag, Wide};
use crate::evaluation::{PreciseEvaluator, Request};
use crate::runtime::Context;
use crate::{Disk, Result};

/// A point near the root of a disk, with the bits by which it is nearer than the radius `r`.
///
/// Take `K` points `u` evenly spread on the circle `|u| = 2 r` around the centre. In the mean of `u^2 f' / f`, the root
/// at `a` gives `a / (1 - (a / u)^K)`, which is within `2^(1-K) r` of `a`. Each other root is at least `7 r` away, and
/// gives under `4 r (2/7)^(K-1)`. With `K = 2 b`, where `b = log2 n + 12`, all that is under `2^-(b+2) r`. The values
/// are made so accurate that they add no more than three times as much.
pub fn root_in(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    disk: &Disk,
) -> Result<(BigComplex, f64)> {
    let f = evaluator.polynomial().clone();
    let bits = (f.degree() as f64).log2().ceil() + 12.0;
    let count = 2 * bits as usize;
    let center = disk.point().to_big();
    let radius = disk.bound().log2();
    // Each term is under `2 n r`, so it needs twice the bits.
    let accuracy = 2.0 * bits;
    let offset = |k: usize| {
        BigComplex::unit_root(k, count, 2 * count as u32).product(
            &Wide::from(disk.bound().shift(1)).to_big(),
            2 * count as u32,
        )
    };
    let points = Vec::from_iter(
        (0..count).map(|k| f.nearest_point(moved(&center, &offset(k), radius - accuracy))),
    );
    let span = Mag::exp2(radius - accuracy);
    let mut working_bits = disk.loss() + disk.accuracy() + accuracy;
    loop {
        let request = |z: &BigComplex| {
            Request::new(z.clone(), working_bits, Some(working_bits)).with_spans(span, span)
        };
        let precision = context.check_precision(working_bits)?.max(64);
        let mut sum = Ball::real(0.0);
        for at in evaluator.enclose(context, points.iter().map(request).collect())? {
            let z = Ball::exact(at.point.clone());
            let (value, scaled_derivative) = at.enclosure.balls();
            let u = z.difference(&Ball::exact(center.clone().into_owned()), precision);
            let term = scaled_derivative
                .expect("it was asked for")
                .product(&u.pow(2, precision), precision);
            let divisor = value
                .product(&z, precision)
                .product(&Ball::real(count as f64), precision);
            sum = match divisor.below().is_zero() {
                true => sum.widened(Mag::INFINITY),
                false => sum.sum(
                    &term.product(&divisor.inverse(precision), precision),
                    precision,
                ),
            };
        }
        if sum.radius <= Mag::exp2(radius - bits - 2.0) {
            return Ok((moved(&center, &sum.center, radius - bits), bits));
        }
        working_bits *= 2.0;
    }
}
