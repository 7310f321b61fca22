//! Enclosures through a ring in double-double or limbs: the paper's Algorithm 2 at any precision.

use super::choices::{LEAST_GROWTH, PAIR_BITS};
use super::pivot::with_pivot;
use super::{Enclosure, Request};
use crate::approximation::Ring;
use crate::approximation::layout::{Anchor, Tuning, ring_at};
use crate::approximation::precise::{LocalValue, PreciseRing};
use crate::arithmetic::{BigComplex, LANES, Mag, U};
use crate::polynomial::BigCoefficients;
use crate::runtime::Context;
use crate::{Polynomial, Result};

/// The rings for an error `bits` below the largest term.
pub(super) fn tuning(f: &Polynomial, bits: f64) -> Tuning {
    // Cauchy's estimate holds for one term; the others and the growth across a disk come on top.
    let bits = 1.12 * bits + (f.degree() as f64 + 1.0).log2();
    let order = ((0.7 * bits) as usize + 24).next_multiple_of(2 * LANES);
    Tuning {
        order,
        bits,
        growth: 12.0 + 0.15 * bits,
        swing: f64::INFINITY,
        binary: true,
    }
}

/// The ring for that at one place, with smaller disks if that lets double-double serve.
pub(super) fn ring_for(f: &Polynomial, bits: f64, place: (f64, Anchor), probe: &mut f64) -> Ring {
    let usual = tuning(f, bits);
    let spare = PAIR_BITS - bits - f.polygon().width(place.0).log2();
    let growths = (0..3).map(|step| spare.min(usual.growth) - 2.0 * f64::from(step));
    for growth in growths.take_while(|&growth| growth >= LEAST_GROWTH) {
        let order = usual
            .order
            .min(8 * ((0.05 * bits + 0.25 * growth) as usize + 2));
        let ring = ring_at(
            f.polygon(),
            place,
            Tuning {
                growth,
                order,
                ..usual
            },
            probe,
        );
        if !PreciseRing::estimate(f, &ring, bits_at_center(f, &ring, bits), 1).in_limbs {
            return ring;
        }
    }
    ring_at(f.polygon(), place, usual, probe)
}

/// The bits to build a ring with, for an error `bits` below the largest term anywhere on its annulus.
pub(super) fn bits_at_center(f: &Polynomial, ring: &Ring, bits: f64) -> f64 {
    let level = |x: f64| f.polygon().peak_over(x, ring.pivot);
    let dip = level(ring.log_center())
        - level(ring.annulus.0.max(ring.log_center() - 1.0)).min(level(ring.annulus.1));
    bits + dip.max(0.0) + 2.0
}

/// Builds all of a ring for an error `bits` below the largest term anywhere on its annulus.
pub(super) fn build_ring(
    context: &Context,
    coefficients: &mut BigCoefficients,
    ring: &Ring,
    bits: f64,
) -> Result<PreciseRing> {
    let bits = bits_at_center(coefficients.polynomial(), ring, bits);
    PreciseRing::new(
        context,
        coefficients,
        ring.clone(),
        bits,
        None,
        &mut Vec::new(),
    )
}

/// The enclosures of those requests that lie well inside a disk.
pub fn through_ring(
    context: &Context,
    built: &PreciseRing,
    pack: &[(usize, &Request)],
) -> Vec<(usize, Enclosure)> {
    let derivative = pack
        .iter()
        .any(|(_, request)| request.derivative_bits.is_some());
    // Within 31/32, Cauchy's estimate bounds the error of the derivative by 32 times that of the value.
    let reach = Mag::new(if derivative { 31.0 / 32.0 } else { 1.0 } - 1e-9);
    let locate = |&(place, request): &(usize, &Request)| {
        let cell = built.ring().nearest_cell(request.rough);
        let t = built.coordinate(cell, &request.point);
        (t.to_wide().above() < reach && built.has(cell) && built.ring().spread() > 2f64.powi(-36))
            .then_some((place, (cell, t)))
    };
    let (places, points): (Vec<usize>, Vec<_>) = pack.iter().filter_map(locate).unzip();
    if points.is_empty() {
        return Vec::new();
    }
    let (ring, rounding) = (built.ring(), built.horner_error());
    let error = built.error() + rounding;
    let enclosure = |LocalValue {
                         t,
                         value,
                         derivative,
                     }| {
        let scaled_derivative = derivative.map(|derivative: BigComplex| {
            // `z d/dz = (t + 1/h) d/dt`. The factor is off by two rounding units at most, and `|g'| <= 1`.
            let precision = t.precision();
            let factor = BigComplex {
                re: rug::Float::with_val(precision, ring.center) / ring.radius + t.re,
                im: t.im,
            };
            let (scaled_derivative, lost) =
                with_pivot(derivative.product(&factor, precision), &value, ring.pivot);
            let local = built.error() * 32.0 + rounding * (ring.order as f64 + 2.0);
            let stretched = local * Mag::new(1.0 + 1.0 / ring.spread()) * (1.0 + 4.0 * U);
            (
                scaled_derivative.shifted(built.scale()),
                (stretched + error * ring.pivot as f64 + lost).shift(built.scale()),
            )
        });
        Enclosure {
            lacks_factor: false,
            span: Mag::ZERO,
            power: ring.pivot,
            value: value.shifted(built.scale()),
            error: error.shift(built.scale()),
            scaled_derivative,
        }
    };
    places
        .into_iter()
        .zip(
            built
                .evaluate(context, points, derivative)
                .into_iter()
                .map(enclosure),
        )
        .collect()
}
