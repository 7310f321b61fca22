//! The tests that rule part of the plane out.

use super::*;
use crate::proof::border::{rough_sign, sign};
use crate::proof::exclusion::{image, may_vanish};
use crate::proof::reflection::reach_of_image;
use crate::region::Constraint;
use crate::{Number, Region};
use rug::Rational;

fn circle(center: Rational, radius: Rational) -> Constraint {
    Region::disk(&Number::from(center).into(), &radius.into()).unwrap().constraints()[0].clone()
}

#[test]
fn a_box_is_ruled_out_only_if_nothing_can_vanish_in_it() {
    let real = |coefficients: &[f64]| coefficients.iter().map(Complex64::from).collect::<Vec<_>>();
    // A zero within reach of the slope, of the curvature, and of the ring's error.
    assert!(may_vanish(&real(&[-0.1, 1.0]), 0.0, Complex64::ZERO, 0.101).is_some());
    assert!(may_vanish(&real(&[-0.01, 0.0, 1.0]), 0.0, Complex64::ZERO, 0.101).is_some());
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
fn a_disk_that_meets_a_border_has_no_sign() {
    let unit = circle(0.into(), 1.into());
    // Points of the circle, which rounding moves off it.
    for k in 1..50 {
        let z = True::turn(k, 101);
        assert!(rough_sign(&unit, Complex64::new(z.0.to_f64(), z.1.to_f64()).into(), Mag::ZERO).is_none());
    }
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
        Point::from(BigComplex { re: Float::with_val(400, &tiny) * radii + 1, im: Float::new(1) })
    };
    let border = circle(1.into(), tiny.clone());
    assert!(sign(&border, &near(1.1), Mag::new(0.09e-50)).is_some());
    assert!(sign(&border, &near(1.1), Mag::new(0.101e-50)).is_none());
}

#[test]
fn a_reflected_disk_is_within_its_reach() {
    // Near the centre the unit circle stretches a disk most, and on the circle least.
    for (x, radius) in [(1.0, 1e-9), (1.0, 0.1), (1.01, 0.001), (0.5, 0.3), (0.5, 0.49)] {
        let reach =
            reach_of_image(&circle(0.into(), 1.into()), &Point::scaled(x.into(), 0), Mag::new(radius));
        for point in [-radius, radius].map(|offset: f64| Float::with_val(BITS, x) + offset) {
            assert!((point.recip() - x).abs() <= reach.to_float(), "{x} {radius}");
        }
    }
    // A point is left where it is only up to the radius, whatever its image.
    let axis = Region::real_axis().constraints()[0].clone();
    assert!(
        reach_of_image(&axis, &Point::scaled(Complex64::new(3.0, 0.1), 0), Mag::new(0.1)).to_f64() >= 0.3
    );
}

#[test]
fn the_image_of_a_box_pays_for_its_centre() {
    let ring = ring(999, 20, 1e-4, (0, 99));
    for (cell, t) in noise(50, true).into_iter().enumerate() {
        let (center, radius) = image(&ring, unit_root(19 * cell, 999), t, 0.0);
        let unturned = True::new(t).times(&True::new(ring.radius)).plus(&True::new(ring.center));
        assert!(
            unturned.times(&True::turn(19 * cell, 999)).distance(&True::wide(center)) <= radius.to_float()
        );
    }
}
