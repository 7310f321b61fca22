//! Enclosures through a ring in double-double or limbs: the paper's Algorithm 2 at any precision.

use super::choices::{LEAST_GROWTH, PAIR_BITS};
use super::pivot::with_pivot;
use super::{Enclosure, Evidence, PlainEnclosure, PointValue, Request};
use crate::approximation::Ring;
use crate::approximation::layout::{Anchor, Tuning, ring_at};
use crate::approximation::precise::{LocalHorner, PairValue, PreciseRing};
use crate::arithmetic::{Backend, Ball, BigComplex, LANES, Mag, U, Wide, pow2};
use crate::polynomial::BigCoefficients;
use crate::runtime::Context;
use crate::{Polynomial, Result};
use num_complex::Complex64;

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
        if !PreciseRing::estimate(
            Backend::Portable,
            f,
            &ring,
            bits_at_center(f, &ring, bits),
            1,
        )
        .in_limbs
        {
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

/// What [`LocalHorner::evaluate`] must be asked at radius `2^x`, for errors so many bits below the largest term in the value
/// and in the scaled derivative.
pub fn local_bits(
    f: &Polynomial,
    built: &PreciseRing,
    x: f64,
    (bits, derivative_bits): (f64, Option<f64>),
) -> (f64, Option<f64>) {
    let ring = built.ring();
    let depth = built.scale() as f64 - f.polygon().peak_over(x, ring.pivot) + 3.0;
    (
        depth + bits,
        derivative_bits.map(|bits| depth + bits - ring.spread().log2()),
    )
}

/// The most that any of a pack asks for.
pub fn most_bits(all: impl Iterator<Item = (f64, Option<f64>)>) -> (f64, Option<f64>) {
    all.fold((0.0, None), |most, own| {
        (
            own.0.max(most.0),
            own.1.into_iter().chain(most.1).reduce(f64::max),
        )
    })
}

/// Within 31/32 of the centre, Cauchy's estimate bounds the error of the derivative by 32 times that of the value.
fn serves(built: &PreciseRing, t: Wide, has_derivative: bool) -> bool {
    let reach = if has_derivative { 31.0 / 32.0 } else { 1.0 };
    t.above() < Mag::new(reach - 1e-9) && built.ring().spread() > pow2(-36)
}

/// The errors of the value and of the scaled derivative over `2^scale`, from the roundings of `g` and `g'`.
/// The scaled derivative is `(t + 1/h) g' + pivot g`.
fn errors(built: &PreciseRing, rounding: Mag, derivative_rounding: Mag) -> (Mag, Mag) {
    let ring = built.ring();
    let error = built.error() + rounding;
    let local = built.error() * 32.0 + derivative_rounding;
    let stretched = local * Mag::new(1.0 + 1.0 / ring.spread()) * (1.0 + 4.0 * U);
    (error, stretched + error * ring.pivot as f64)
}

/// The enclosures of up to four requests, each in one of the ring's disks, unless it is too near the rim.
pub fn through_ring(
    f: &Polynomial,
    horner: &mut LocalHorner,
    pack: &[(usize, &Request)],
) -> [Option<Enclosure>; LANES] {
    let built = horner.built();
    let ring = built.ring();
    let (bits, derivative_bits) = most_bits(pack.iter().map(|(_, request)| {
        local_bits(
            f,
            built,
            request.log_modulus,
            (request.bits, request.derivative_bits),
        )
    }));
    let locate = |(lane, &(cell, request)): (usize, &(usize, &Request))| {
        let t = horner.coordinate(cell, &request.point);
        (built.has(cell) && serves(built, t.to_wide(), derivative_bits.is_some()))
            .then_some((lane, (cell, t)))
    };
    let (lanes, points): (Vec<usize>, Vec<_>) = pack.iter().enumerate().filter_map(locate).unzip();
    let mut enclosures = [const { None }; LANES];
    if points.is_empty() {
        return enclosures;
    }
    let values = horner.evaluate(&points, bits, derivative_bits);
    for ((lane, (_, t)), (value, derivative)) in lanes.into_iter().zip(points).zip(values) {
        let derivative_rounding = derivative.as_ref().map_or(Mag::ZERO, |ball| ball.radius);
        let (error, derivative_error) = errors(built, value.radius, derivative_rounding);
        let scaled_derivative = derivative.map(|Ball { center, radius }| {
            // The factor is at most `1 + 1/h`. Its two roundings and the product lose under `2^(3 - precision)` of that.
            let precision = (center.to_wide().above().exponent() - radius.exponent())
                .clamp(50, t.precision().max(50).into()) as u32
                + 8;
            let factor = BigComplex {
                re: rug::Float::with_val(precision, ring.center) / ring.radius + t.re,
                im: t.im,
            };
            let product = center.product(&factor, precision);
            let rounding = (center.to_wide().above() * (1.0 + 1.0 / ring.spread()))
                .shift(3 - i64::from(precision));
            let (sum, lost) = with_pivot(product, &value.center, ring.pivot);
            (
                sum.shifted(built.scale()),
                (derivative_error + rounding + lost).shift(built.scale()),
            )
        });
        let value = value.center.shifted(built.scale());
        enclosures[lane] = Some(Enclosure::new(
            ring.pivot,
            value,
            error.shift(built.scale()),
            scaled_derivative,
        ));
    }
    enclosures
}

/// The same with their points, for the proofs.
pub fn values_through_ring(
    f: &Polynomial,
    horner: &mut LocalHorner,
    pack: Vec<(usize, Request)>,
) -> Vec<Option<Evidence<PointValue>>> {
    let enclosures = through_ring(
        f,
        horner,
        &Vec::from_iter(pack.iter().map(|(cell, request)| (*cell, request))),
    );
    let seal = |((_, request), enclosure): ((usize, Request), Option<Enclosure>)| {
        Some(Evidence::new(
            horner.built().of(),
            PointValue {
                point: request.into_point(),
                enclosure: enclosure?,
            },
        ))
    };
    pack.into_iter().zip(enclosures).map(seal).collect()
}

/// The same at four points in doubles, in a ring of double-doubles that has their disks.
///
/// As `h <= 1/2`, the factor `t + 1/h` is within `8 U`. Its product and the sum add `4 U`, and the pivot's term rounds by less.
pub fn plain_through_ring(
    horner: &mut LocalHorner,
    cells: [usize; LANES],
    points: [Complex64; LANES],
) -> [Option<Evidence<PlainEnclosure>>; LANES] {
    let built = horner.built();
    let ring = built.ring();
    let values = horner.in_pairs(
        cells,
        points.map(|z| Wide::from(z).over_pow2(ring.exponent)),
    );
    std::array::from_fn(|lane| {
        let PairValue {
            t,
            value,
            lost,
            error,
            derivative,
            derivative_error,
        } = values[lane];
        let (error, derivative_error) = errors(built, error, derivative_error);
        let terms = [
            derivative * (t + ring.spread().recip()),
            value * ring.pivot as f64,
        ];
        let facts = PlainEnclosure {
            point: points[lane],
            power: ring.pivot,
            scale: built.scale(),
            value,
            lost,
            error,
            scaled_derivative: terms[0] + terms[1],
            scaled_derivative_error: derivative_error
                + Mag::new(terms[0].l1_norm() + terms[1].l1_norm()) * (12.0 * U),
        };
        (t.is_finite() && ring.is_narrow() && serves(built, t.into(), true))
            .then(|| Evidence::new(built.of(), facts))
    })
}
