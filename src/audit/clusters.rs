//! The count of a cluster, and the disks of its roots.

use super::*;
use crate::evaluation::cells::LocalPolynomial;
use crate::evaluation::precise_cells::series_at;
use crate::proof::count::Ledger;
use crate::proof::pellet::Cluster;

fn cluster(
    ring: &Ring,
    (coefficients, error): (&[f64], f64),
    t: f64,
    count: usize,
    radius: f64,
) -> Option<Cluster> {
    let coefficients = &Vec::from_iter(coefficients.iter().map(Complex64::from));
    let local = Evidence::forged(
        crate::polynomial::Identity::fresh(),
        LocalPolynomial {
            ring,
            cell: 480,
            coefficients,
            error,
        },
    );
    Cluster::new(&series_at(&local, t.into()), count, radius)
}

#[test]
fn pellets_test_allows_for_every_error() {
    let ring = &ring(999, 20, 1e-4, (0, 99));
    // `t^2 - 1e-8` has its zeros at 1e-4, and an error of 1e-6 may move them to 1e-3.
    let pair = [-1e-8, 0.0, 1.0];
    assert!(
        cluster(ring, (&pair, 0.0), 0.0, 2, 2e-4).is_some()
            && cluster(ring, (&pair, 0.0), 0.0, 2, 0.99e-4).is_none()
    );
    assert!(cluster(ring, (&pair, 1e-6), 0.0, 2, 0.99e-3).is_none());
    // The ring says nothing beyond its disks.
    assert!(cluster(ring, (&pair, 0.0), 0.0, 2, 1.01).is_none());
    // The series is computed as that of a double zero, but the constant term was rounded.
    let t = 0.7;
    let large = Ring::forged(RingShape {
        radius: 0.4,
        ..**ring
    });
    let distance = Float::with_val(200, t).square() - t * t;
    assert!(
        cluster(
            &large,
            (&[t * t, -2.0 * t, 1.0], 0.0),
            t,
            2,
            0.9 * distance.abs().sqrt().to_f64()
        )
        .is_none()
    );
}

#[test]
fn the_clearance_of_a_cluster_pays_for_its_centre() {
    let ring = &ring(999, 20, 1e-9, (0, 99));
    let found = cluster(ring, (&[0.0625, -0.5, 1.0], 0.0), 0.25, 2, 0.5).unwrap();
    let exact = True::new(0.25 * ring.radius)
        .plus(&True::new(ring.center))
        .times(&True::turn(480, 999));
    assert!(
        found.clearance().to_float() + exact.distance(&True::wide(found.center()))
            <= 0.5 * ring.radius
    );
}

#[test]
fn the_disks_of_a_cluster_hold_its_roots_and_keep_clear_of_the_others() {
    // The radius and clearance of each disk, around two points of a cluster within 0.1 of 1.
    let disks =
        |degree: usize, points: [f64; 2], value: (f64, f64), scaled_derivative_error: f64| {
            let f = sevenths(degree + 1);
            let values = points.map(|z| {
                value_of(
                    &f,
                    z.into(),
                    (value.0.into(), value.1),
                    (z.into(), scaled_derivative_error),
                )
            });
            let mut ledger = Ledger::new(&f);
            ledger.admit_members(
                Cluster::forged(&f, Wide::ONE, Mag::new(0.1), 2)
                    .isolate(&f, &values)
                    .unwrap(),
            );
            Vec::from_iter(
                ledger
                    .disks()
                    .iter()
                    .map(|disk| (disk.radius().to_f64(), disk.clearance().to_f64())),
            )
        };
    // The true step may be `(value + error) / (1 - scaled_derivative_error)`, and the root twice as far.
    let near = [0.999, 1.001];
    assert!(
        disks(2, near, (0.0, 1e-6), 0.0)[0].0 >= 2e-6
            && disks(2, near, (1e-6, 0.0), 0.5)[0].0 >= 4e-6
    );
    // 9,998 other roots, about 0.1 away, may add a tenth to `f' / f`.
    assert!(disks(10_000, near, (1e-6, 0.0), 0.0)[0].0 >= 2.2e-6);
    // The next root may be at the near rim of its own disk, or just outside the cluster.
    assert!(
        disks(2, near, (1e-5, 0.0), 0.0)[0].1 <= 0.002 - 2e-5
            && disks(2, [0.92, 1.08], (1e-5, 0.0), 0.0)[0].1 <= 0.02
    );
}
