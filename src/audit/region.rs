//! The tests that rule part of the plane out.

use super::*;
use crate::evaluation::cells::LocalPolynomial;
use crate::forms::chebyshev::{Interval, joukowski};
use crate::polynomial::form::{Isolation, NearlyAffine};
use crate::proof::border::{Tangent, rough_sign, sign};
use crate::proof::cover::Cover;
use crate::proof::exclusion::{self, image};
use crate::proof::reflection::reach_of_image;
use crate::region::Constraint;
use crate::{Number, Region};
use rug::Rational;

fn may_vanish(local: &[Complex64], error: f64, t: Complex64, radius: f64) -> Option<Complex64> {
    exclusion::may_vanish(pulp::Scalar256b, local, error, [t; LANES], radius)[0]
}

fn circle(center: Rational, radius: Rational) -> Constraint {
    Region::disk(&Number::from(center).into(), &radius.into())
        .unwrap()
        .constraints()[0]
        .clone()
}

#[test]
fn a_box_is_ruled_out_only_if_nothing_can_vanish_in_it() {
    let real = |coefficients: &[f64]| coefficients.iter().map(Complex64::from).collect::<Vec<_>>();
    // A zero within reach of the slope, of the curvature, and of the ring's error.
    assert!(may_vanish(&real(&[-0.1, 1.0]), 0.0, Complex64::ZERO, 0.101).is_some());
    assert!(may_vanish(&real(&[-0.01, 0.0, 1.0]), 0.0, Complex64::ZERO, 0.101).is_some());
    assert!(may_vanish(&real(&[-0.001, 0.0, 0.0, 1.0]), 0.0, Complex64::ZERO, 0.101).is_some());
    assert!(may_vanish(&real(&[-0.1, 1.0]), 0.091, Complex64::ZERO, 0.01).is_some());
    assert!(may_vanish(&real(&[-0.1, 1.0]), 0.0, Complex64::ZERO, 0.09).is_none());
    // The terms cancel, so the computed value is all rounding.
    for t in noise(50, true).into_iter().map(|t| t * 0.7) {
        let mut g = noise(20, true);
        let rest = True::new(t).horner(g.iter().map(|&c| True::new(c)));
        g.insert(0, Complex64::ZERO);
        let rest = rest.times(&True::new(t));
        g[0] = -Complex64::new(rest.0.to_f64(), rest.1.to_f64());
        let value = rest.plus(&True::new(g[0])).abs().to_f64();
        assert!(may_vanish(&g, 1.001 * value, t, 0.0).is_some());
    }
}

#[test]
fn a_large_box_pays_for_the_orders_that_it_leaves_out() {
    // The root is just inside the corner of a large box. Without the tiny last term it would be just outside.
    let corner = Complex64::new(0.5, 0.5);
    let step = Complex64::new(2e-5, 2e-5);
    let root = corner - step;
    let coefficients = [-(corner + step), Complex64::ONE, 2.0 * step / (root * root)];
    let f = Polynomial::from_real(&[1.0; 100]).unwrap();
    let ring = ring(64, 3, 0.1, (0, 99));
    let cover = Cover::new(&f, &Region::ALL);
    on_each_backend(|context| {
        let local = LocalPolynomial {
            ring: &ring,
            cell: 1,
            coefficients: &coefficients,
            error: 1e-15,
        };
        let mut boxes = cover.boxes(Evidence::forged(f.identity(), local));
        let small = std::iter::from_fn(|| boxes.cut_next(context.backend))
            .find(|suspect| suspect.radius < 1e-7);
        assert!(small.is_some_and(|suspect| (suspect.t - root).norm() < 1e-6));
    });
}

#[test]
fn a_disk_that_meets_a_border_has_no_sign() {
    let unit = circle(0.into(), 1.into());
    // Points of the circle, which rounding moves off it.
    for k in 1..50 {
        let z = True::turn(k, 101);
        assert!(
            rough_sign(
                &unit,
                Complex64::new(z.0.to_f64(), z.1.to_f64()).into(),
                Mag::ZERO
            )
            .is_none()
        );
    }
    // Over its constant, the other coefficients of this one underflow.
    assert!(
        rough_sign(
            &circle(0.into(), Rational::from(10).pow(170)),
            Wide::ONE,
            Mag::new(1e171)
        )
        .is_none()
    );
    // Reached along the gradient, and from the centre, where there is none.
    for (x, radius) in [(1.1, 0.101), (0.0, 1.001)] {
        assert!(sign(&unit, &Point::scaled(x.into(), 0), Mag::new(radius)).is_none());
        assert!(sign(&unit, &Point::scaled(x.into(), 0), Mag::new(radius / 2.0)).is_some());
    }
}

#[test]
fn a_tiny_circle_far_from_zero_has_a_sign_just_off_it() {
    // Doubles lose the whole gradient here.
    let tiny: Rational = Rational::from(10).pow(-50);
    let near = |radii: f64| {
        Point::from(BigComplex {
            re: Float::with_val(400, &tiny) * radii + 1,
            im: Float::new(1),
        })
    };
    let border = circle(1.into(), tiny.clone());
    assert!(sign(&border, &near(1.1), Mag::new(0.09e-50)).is_some());
    assert!(sign(&border, &near(1.1), Mag::new(0.101e-50)).is_none());
}

#[test]
fn a_reflected_disk_is_within_its_reach() {
    // Near the centre the unit circle stretches a disk most, and on the circle least.
    for (x, radius) in [
        (1.0, 1e-9),
        (1.0, 0.1),
        (1.01, 0.001),
        (0.5, 0.3),
        (0.5, 0.49),
    ] {
        let reach = reach_of_image(
            &circle(0.into(), 1.into()),
            &Point::scaled(x.into(), 0),
            Mag::new(radius),
        );
        for point in [-radius, radius].map(|offset: f64| Float::with_val(BITS, x) + offset) {
            assert!(
                (point.recip() - x).abs() <= reach.to_float(),
                "{x} {radius}"
            );
        }
    }
    // A point is left where it is only up to the radius, whatever its image.
    let axis = Region::real_axis().constraints()[0].clone();
    assert!(
        reach_of_image(
            &axis,
            &Point::scaled(Complex64::new(3.0, 0.1), 0),
            Mag::new(0.1)
        )
        .to_f64()
            >= 0.3
    );
}

#[test]
fn the_image_of_a_box_pays_for_its_centre() {
    let ring = ring(999, 20, 1e-4, (0, 99));
    for (cell, t) in noise(50, true).into_iter().enumerate() {
        let (center, radius) = image(&ring, unit_root(19 * cell, 999), t, 0.0);
        let unturned = True::new(t)
            .times(&True::new(ring.radius))
            .plus(&True::new(ring.center));
        assert!(
            unturned
                .times(&True::turn(19 * cell, 999))
                .distance(&True::wide(center))
                <= radius.to_float()
        );
    }
}

fn joukowski(z: &True) -> True {
    z.plus(&z.pow(-1)).times(&True::new(0.5))
}

pub fn unit_interval() -> Interval {
    Interval::new(0.into(), 1.into())
}

#[test]
fn the_image_of_a_disk_under_joukowskis_map_is_within_its_bounds() {
    let interval = unit_interval();
    let beside = noise(20, true)
        .into_iter()
        .flat_map(|z| [(z, 0.0), (z, 0.1), (z * 1e-3 + 1.0, 0.01)]);
    for (z, radius) in beside {
        let (center, reach) = joukowski::image(&interval, (z.into(), Mag::new(radius)));
        let unit = Complex64::from(radius / 2.0).into();
        let error = Mag::new(radius * radius * f64::from(z.re < 0.8));
        let map = joukowski::image_of_map(
            &interval,
            NearlyAffine {
                center: z.into(),
                unit,
                error,
            },
        );
        for t in (0..12).map(|k| True::turn(k, 12)) {
            let at = |distance: f64| joukowski(&True::new(z).plus(&t.times(&True::new(distance))));
            assert!(at(radius).distance(&True::wide(center)) <= reach.to_float());
            let linear = True::wide(map.center).plus(&True::wide(map.unit).times(&t));
            assert!(
                at(radius / 2.0 + 0.999 * error.to_f64()).distance(&linear) <= map.error.to_float()
            );
        }
    }
}

#[test]
fn the_clearance_of_a_mapped_root_comes_from_its_own() {
    for z in noise(20, true).into_iter().map(|z| z * 0.05 + 0.99) {
        let root = Isolation {
            center: crate::arithmetic::Point::scaled(z, 0),
            radius: Mag::new(1e-12),
            clearance: Mag::new(0.01),
            loss: 0.0,
        };
        let mapped = joukowski::image_of_root(&unit_interval(), &root);
        for t in (0..24).map(|k| True::turn(k, 24)) {
            let distance = |radius: Mag| {
                joukowski(&True::new(z).plus(&t.scaled(&radius.to_float())))
                    .distance(&True::of(&mapped.center.to_big()))
            };
            assert!(
                distance(root.radius) <= mapped.radius.to_float()
                    && distance(root.clearance) >= mapped.clearance.to_float()
            );
        }
    }
}

#[test]
fn a_tangent_never_rules_out_a_point_of_the_region() {
    let outside = Region::outside_disk(&0.into(), &1.into())
        .unwrap()
        .constraints()[0]
        .clone();
    let misses = |center: Complex64, unit: Complex64, error: f64, t: f64| {
        let map = NearlyAffine {
            center: center.into(),
            unit: unit.into(),
            error: Mag::new(error),
        };
        Tangent::new(&outside, map).misses(t.into(), 0.0) == Some(true)
    };
    // The region is reached by the curvature, by the error of the map, and by rounding.
    assert!(
        !misses(0.9.into(), Complex64::new(0.0, 0.45), 0.0, 1.0)
            && misses(0.9.into(), Complex64::new(0.0, 0.4), 0.0, 1.0)
    );
    assert!(
        !misses(0.99.into(), 1e-9.into(), 0.0101, 0.0)
            && misses(0.99.into(), 1e-9.into(), 0.009, 0.0)
    );
    for k in 1..200 {
        let z = Complex64::cis(k.into());
        assert!(True::new(z).norm() < 1 || !misses(z, 1e-30.into(), 0.0, 0.0));
    }
}
