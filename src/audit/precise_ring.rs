//! Values through a ring in double-double or limbs.

use super::evaluation::assert_encloses;
use super::*;
use crate::approximation::precise::LocalHorner;
use crate::evaluation::Request;
use crate::evaluation::precise_ring::{plain_through_ring, through_ring};

/// The stored polynomial of a disk and its derivative, at `t`.
fn stored_values(built: &PreciseRing, cell: usize, t: &True) -> (True, True) {
    let g = Vec::from_iter(built.coefficients(cell).iter().map(True::of));
    let derivative = g
        .iter()
        .enumerate()
        .skip(1)
        .map(|(m, c)| c.times(&True::new(m as f64)));
    (t.horner(g.iter().cloned()), t.horner(derivative))
}

#[test]
fn horner_is_within_its_bound_however_much_it_leaves_out() {
    let t = BigComplex {
        re: Float::with_val(900, 0.9).sqrt(),
        im: Float::with_val(900, 0.01).sqrt(),
    };
    let all = f64::INFINITY;
    on_each_backend(|context| {
        for (is_complex, bits) in [(true, 30.0), (false, 30.0), (true, 600.0), (false, 600.0)] {
            let f = Polynomial::from_complex(&noise(100, is_complex)).unwrap();
            let built = precise_ring(context, &f, &ring(16, 120, 1e-2, (0, 99)), bits, None);
            let exact = stored_values(&built, 3, &True::of(&t));
            let mut horner = LocalHorner::new(context.backend, &built);
            for asked in [
                (all, all),
                (all, 20.0),
                (40.0, 20.0),
                (200.0, 60.0),
                (400.0, 250.0),
            ] {
                let (value, derivative) = horner
                    .evaluate(&[(3, t.clone())], asked.0, Some(asked.1))
                    .remove(0);
                for (exact, ball) in [(&exact.0, &value), (&exact.1, &derivative.unwrap())] {
                    assert!(exact.distance(&True::of(&ball.center)) <= ball.radius.to_float());
                }
                assert!(value.radius.log2() < 2.0 - asked.0.min(bits));
            }
        }
    });
}

#[test]
fn a_point_in_doubles_pays_for_its_coordinate_and_for_its_derivative() {
    // The pivot is so far off that a disk of this width has a slope near 1.
    let f = Polynomial::from_real(&[0.7, 0.9]).unwrap();
    let ring = Ring::forged(RingShape {
        pivot: 1 << 29,
        ..*ring(64, 32, pow2(-29), (0, 1))
    });
    on_each_backend(|context| {
        let built = precise_ring(context, &f, &ring, 30.0, None);
        let cells = [1, 7, 22, 45];
        let points = cells.map(|cell| unit_root(cell, 64) * (ring.center - 0.6 * ring.radius));
        let values = LocalHorner::new(context.backend, &built).in_pairs(cells, points);
        for ((cell, z), at) in cells.into_iter().zip(points).zip(values) {
            let t = True::new(z)
                .over(&True::turn(cell, 64))
                .plus(&True::new(-ring.center))
                .over(&True::new(ring.radius));
            let (value, derivative) = stored_values(&built, cell, &t);
            assert!(
                value.distance(&True::new(at.value).plus(&True::new(at.lost)))
                    <= at.error.to_float()
            );
            assert!(
                derivative.distance(&True::new(at.derivative)) <= at.derivative_error.to_float()
            );
        }
    });
}

#[test]
fn enclosures_of_points_in_doubles_hold() {
    // The second is nearly constant over its pivot, which leaves only the rounding of the pivot's term.
    let lone = Vec::from_iter((0..100).map(|j| if j == 40 { 0.7 } else { 1e-12 }));
    for f in [sevenths(100), Polynomial::from_real(&lone).unwrap()] {
        let ring = ring(64, 48, 1e-2, (0, 99));
        on_each_backend(|context| {
            let built = precise_ring(context, &f, &ring, 50.0, None);
            let cells = [0, 7, 7, 45];
            let points = cells.map(|cell| unit_root(cell, 64) * (ring.center - 0.9 * ring.radius));
            let values = plain_through_ring(
                &mut LocalHorner::new(context.backend, &built),
                cells,
                points,
            );
            for (z, at) in points.into_iter().zip(values) {
                assert_encloses(&at.unwrap().to_big(), &f, &z.into());
            }
        });
    }
}

#[test]
fn slopes_through_a_ring_are_within_their_bounds() {
    // The higher orders lead, and differentiating raises them. Then a term outside the window
    // leads, under a pivot so large that it counts for more.
    let pair = Polynomial::from_real(&(0..=4000).map(|j| f64::from(j >= 3999)).collect::<Vec<_>>())
        .unwrap();
    let cases = [
        (
            Polynomial::from_complex(&noise(100, true)).unwrap(),
            ring(32, 4, 1e-3, (0, 99)),
        ),
        (
            pair,
            Ring::forged(RingShape {
                pivot: 4000,
                ..*ring(32, 8, 0.3, (4000, 4000))
            }),
        ),
    ];
    on_each_backend(|context| {
        for (f, ring) in &cases {
            let built = precise_ring(context, f, ring, 60.0, None);
            let point = BigComplex::from(Complex64::from(ring.center - 0.95 * ring.radius));
            let request = Request::new(point.clone(), 60.0, Some(60.0));
            let mut horner = LocalHorner::new(context.backend, &built);
            let [enclosure, ..] = through_ring(f, &mut horner, &[(0, &request)]);
            assert_encloses(&enclosure.unwrap(), f, &point);
        }
    });
}
