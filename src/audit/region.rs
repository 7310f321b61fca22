//! The tests that rule part of the plane out.

use super::*;
use crate::isolation::region::constraint::Constraint;
use crate::isolation::region::search::{image, may_vanish};
use rug::Rational;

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
    let circle = Constraint::new([1, 0, 0, -1].map(Rational::from), false);
    // Points of the circle, which rounding moves off it.
    for k in 1..50 {
        let z = True::turn(k, 101);
        assert!(circle.rough_sign(Complex64::new(z.0.to_f64(), z.1.to_f64()).into(), Mag::ZERO).is_none());
    }
    // Reached along the gradient, and from the centre, where there is none.
    for (x, radius) in [(1.1, 0.101), (0.0, 1.001)] {
        assert!(circle.sign(&Point::scaled(x.into(), 0), Mag::new(radius)).is_none());
        assert!(circle.sign(&Point::scaled(x.into(), 0), Mag::new(radius / 2.0)).is_some());
    }
    // Reflecting in a circle of three radii would stretch a disk too far.
    assert!(!circle.is_nearly_straight(Mag::new(1.0 / 3.0)) && circle.is_nearly_straight(Mag::new(0.01)));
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
