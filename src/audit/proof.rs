//! The ways to a disk.

use super::*;
use crate::evaluation::cell_values::LocalValue;
use crate::evaluation::differences::PointSet;
use crate::evaluation::{Compensated, PlainEnclosure};
use crate::proof::contraction::{Step, land, plain_step, precise_step};
use crate::proof::count::Ledger;
use crate::proof::gerschgorin::{Node, Nodes};
use crate::proof::promise::Draft;
use crate::proof::rouche::{InCell, Isolated, NearlyLinear};
use crate::{Reality, Region};

/// A ledger with disks that are taken on trust: each a centre, and a relative radius and clearance.
fn ledger_of(f: &Polynomial, disks: &[(Complex64, f64, f64)]) -> Ledger {
    let mut ledger = Ledger::new(f);
    disks.iter().for_each(|&(z, radius, clearance)| {
        ledger.admit(&Isolated::forged(f.identity(), z, (radius, clearance)))
    });
    ledger.tally();
    ledger
}

/// A point of a cell at which the value is computed as 0 and the derivative as 1.
fn landing(
    ring: &Ring,
    error: f64,
    t: Complex64,
    bend: f64,
    weight: f64,
) -> Evidence<LocalValue<'_>> {
    let local = LocalPolynomial {
        ring,
        cell: 480,
        coefficients: &[Complex64::ZERO; 26],
        error,
    };
    Evidence::forged(
        crate::polynomial::Identity::fresh(),
        LocalValue {
            local,
            t,
            value: 0.0,
            derivative: 1.0,
            bend,
            weight,
        },
    )
}

#[test]
fn rouche_is_sharp_on_a_quadratic() {
    // `0.08 - s + s^2` has these two zeros.
    let (near, far) = (0.5 - 0.17f64.sqrt(), 0.5 + 0.17f64.sqrt());
    let model = |reach| {
        NearlyLinear {
            offset: 0.08,
            slope: 1.0,
            curvature: 1.0,
            reach,
        }
        .isolate()
        .unwrap()
    };
    assert!(model(9.0).0 >= near && model(9.0).1 < far && model(0.2).1 <= 0.2);
    // A computed value of zero still leaves the rounding of Horner's rule.
    assert!(
        NearlyLinear::from_horner(0.0, 1.0, 1.0, 2, 1e-100)
            .isolate()
            .unwrap()
            .0
            >= 2.0 * U
    );
    // At the root 1 of `(w - 1)(w - 1.01)`, the clearance must stop short of the other.
    assert!(
        NearlyLinear::from_horner(0.0, 0.01, 1.01, 3, 0.0)
            .isolate()
            .unwrap()
            .1
            < 0.01
    );
}

#[test]
fn a_disk_in_a_ring_pays_for_the_rings_error_and_for_its_centre() {
    let f = Polynomial::from_complex(&noise(100, true)).unwrap();
    let t = Complex64::new(0.3, 0.1);
    let ring = ring(999, 20, 1e-4, (0, 99));
    assert!(
        InCell::new(&landing(&ring, 1e-9, t, 0.0, 4.0))
            .unwrap()
            .radii()
            .0
            >= 1e-9
    );
    let at = landing(&ring, 1e-30, t, 0.0, 1e-9);
    let mut ledger = Ledger::new(&f);
    ledger.admit(
        &InCell::new(&Evidence::forged(f.identity(), *at))
            .unwrap()
            .in_plane()
            .unwrap(),
    );
    let exact = True::new(t)
        .times(&True::new(ring.radius))
        .plus(&True::new(ring.center))
        .times(&True::turn(480, 999));
    assert!(exact.distance(&True::of(&ledger.disks()[0].center())) <= ledger.disks()[0].radius());
}

#[test]
fn a_cell_carries_its_error_and_the_weight_of_its_coefficients() {
    let f = Polynomial::from_complex(&noise(100, true)).unwrap();
    let ring = ring(32, 4, 1e-2, (0, 99));
    on_each_backend(|context| {
        // Summed directly, and through the transform.
        for wanted in [&[0][..], &[0, 1, 2, 3, 4, 5]] {
            let shares = of_cells(context, &f, &ring, wanted, |local, unit| {
                share_of_error(&f, local, unit)
            });
            assert!(shares.iter().all(|&share| share <= 1.0));
        }
    });
}

#[test]
fn gerschgorins_disks_allow_for_the_other_nodes_and_the_known_disks() {
    // `(x - 1 - e)(x - 3 + e)` from the nodes 1 and 3: each root is further off than its correction.
    let e = pow2(-10);
    let f = Polynomial::from_real(&[(1.0 + e) * (3.0 - e), -4.0, 1.0]).unwrap();
    on_each_backend(|context| {
        let mut ledger = Ledger::new(&f);
        let places = [1.0, 3.0].map(Complex64::from);
        let mut nodes = Nodes::new(context, &f, &ledger, places.map(BigComplex::from).to_vec());
        nodes.measure(context).unwrap();
        for (i, z) in places.into_iter().enumerate() {
            assert!(!ledger.admit_nodes(&nodes));
            // Half of the value is its error.
            let half = e * (2.0 - e) / 2.0;
            nodes.record(i, &value_of(&f, z, (half.into(), half), (0.0.into(), 0.0)));
        }
        assert!(ledger.admit_nodes(&nodes) && ledger.disks()[0].radius() >= 2.0 * e * (1.0 - e));
    });
    // A known root that is nearer than its centre by a fifth makes the correction a quarter larger.
    let node = |blur| Node {
        value: Mag::new(e * (2.0 - e)),
        product: Wide::from(2.0),
        gap: Mag::new(0.5),
        blur,
    };
    assert!(node(0.2).correction().to_f64() >= 1.25 * e * (1.0 - e) && !node(0.5).is_isolated(2));
}

#[test]
fn a_newton_step_allows_for_the_other_roots() {
    // `(x - 1)(x - 1.2)` from 1.001, with the value exact and then off by as much as it may be.
    let f = Polynomial::from_real(&[1.2, -2.2, 1.0]).unwrap();
    let z = 1.001;
    let (value, slope) = (0.001 * -0.199, z * (0.001 - 0.199));
    for (center, error) in [(z, 1e-18), (z, 2e-5), (0.999, 1e-18)] {
        let mut draft = Draft::new(&f, &Region::ALL);
        draft.adopt(ledger_of(&f, &[(center.into(), 0.002, 0.24)]));
        let at = value_of(
            &f,
            z.into(),
            ((value - 0.9 * error).into(), error),
            (slope.into(), 0.0),
        );
        assert!(
            draft
                .shrinkable()
                .next()
                .unwrap()
                .step(&at, 60.0)
                .unwrap()
                .ahead
                .is_none()
        );
        let disk = &draft.disks()[0];
        assert!(disk.clearance().to_f64() <= 0.24 / 1.24 * center - (z - center) - 0.001);
        assert!(True::of(&disk.center()).distance(&True::new(1.0)) <= disk.radius());
    }
}

#[test]
fn a_root_that_is_not_real_stays_so_when_its_disk_shrinks() {
    // The root is at the lower rim of its disk, and the step lands below it by all of its error.
    let f = Polynomial::from_real(&[1.0, -2.0, 1.0]).unwrap();
    let z = Complex64::new(1.0, 2.01e-6);
    for error in [0.2e-6, 0.45e-6] {
        let mut draft = Draft::new(&f, &Region::ALL);
        draft.adopt(ledger_of(&f, &[(z, 1e-6, 0.4)]));
        let at = value_of(&f, z, (Complex64::new(0.0, 1e-6 + error), error), (z, 0.0));
        draft.shrinkable().next().unwrap().step(&at, 60.0).unwrap();
        assert_eq!(draft.disks()[0].reality(), Reality::NotReal);
    }
}

#[test]
fn a_computed_derivative_of_mere_noise_proves_nothing() {
    assert!(NearlyLinear::from_horner(0.0, U, 1.0, 2, 0.0).slope <= 0.0);
    let ring = ring(999, 20, 1e-4, (0, 99));
    // `g = s - 1000 s^2` has another zero, and Horner's rule on it can be off by about `1000 U`.
    let (radius, clearance) = InCell::new(&landing(&ring, 1e-200, Complex64::ZERO, 1000.0, 9004.0))
        .unwrap()
        .radii();
    assert!(radius >= 1000.0 * U && clearance <= 1e-3);
    // The ring says nothing beyond its disks.
    assert!(
        InCell::new(&landing(&ring, 1e-200, 0.999.into(), 0.0, 4.0))
            .unwrap()
            .radii()
            .1
            <= 1e-3
    );
}

#[test]
fn a_disk_allows_for_the_inversion() {
    // The root may be `1 / (1 - 0.01)`, and the next one `1 / (1 + 0.4)`.
    let ledger = ledger_of(&sevenths(3), &[(Complex64::ONE, 0.01, 0.4)]);
    assert!(
        ledger.disks()[0].radius() >= 1.0 / 0.99 - 1.0
            && ledger.disks()[0].clearance().to_f64() <= 1.0 - 1.0 / 1.4
    );
}

#[test]
fn disks_that_may_share_a_root_count_once() {
    let disk = |re: f64, im: f64| (Complex64::new(re, im), 1e-3, 0.4);
    let ledger = ledger_of(
        &sevenths(4),
        &[disk(1.0, 0.0), disk(1.00199, 0.0), disk(1.5, 0.0)],
    );
    assert_eq!(ledger.missing(), 1);
    // A disk that reaches the axis may hold a real root, and moving it there brings others nearer.
    let [real, complex] = [Polynomial::from_real(&[1.0; 4]).unwrap(), sevenths(4)]
        .map(|f| ledger_of(&f, &[disk(1.0, 0.99e-3)]));
    let low = &real.disks()[0];
    let before = complex.disks()[0].clearance();
    assert!(low.is_proved_real() && low.clearance().to_f64() <= before.to_f64() - 0.99e-3);
    assert!(low.has_root_of(&ledger.disks()[0]) && !low.has_root_of(&ledger.disks()[1]));
}

#[test]
fn an_answer_claims_no_more_than_was_proved() {
    let f = sevenths(3);
    let published = |disks: &[_], region: &Region, bits| {
        let mut draft = Draft::new(&f, region);
        draft.adopt(ledger_of(&f, disks));
        draft.publish(Some(bits))
    };
    let both = [1.0, 2.0].map(|x| (Complex64::from(x), 1e-6, 0.1));
    assert!(published(&both, &Region::ALL, 10).is_complete());
    // A root is missing, the disks are too wide, or one meets a border.
    assert!(
        !published(&both[..1], &Region::ALL, 10).is_complete()
            && !published(&both, &Region::ALL, 30).is_complete()
    );
    let cut = published(&both, &Region::disk(&0.into(), &2.into()).unwrap(), 10);
    assert!(!cut.is_complete() && cut.disks().len() == 1);
}

#[test]
#[should_panic(expected = "the root is of this polynomial")]
fn a_root_of_one_polynomial_is_refused_for_another() {
    let (f, g) = (sevenths(3), sevenths(4));
    Ledger::new(&f).admit(&Isolated::forged(g.identity(), Complex64::ONE, (1e-6, 0.1)));
}

#[test]
fn nodes_know_their_gaps_and_the_blur_of_known_disks() {
    let f = Polynomial::from_real(&[1.0, 1.0, 1.0, 1.0]).unwrap();
    on_each_backend(|context| {
        // Plain doubles serve for the wider gap only.
        for gap in [0.1, 1e-40] {
            let node = |x: f64| BigComplex {
                re: Float::with_val(300, 1) + x,
                im: Float::new(1),
            };
            let known = vec![(Point::scaled(Complex64::I, 0), Mag::new(0.0101))];
            let row = PointSet::new(context.backend, &f, vec![node(0.0), node(gap)], known).row(0);
            let product = True::new(Complex64::new(-1.0, 1.0)).times(&True::new(gap));
            assert!(row.gap.to_f64() <= gap && row.blur >= 0.01 / 2f64.sqrt());
            assert!(product.distance(&True::wide(row.product)) <= 1e-14 * gap);
        }
    });
}

#[test]
fn computed_newton_steps_are_within_their_errors() {
    let assert_near = |z: &BigComplex, (value, slope): (True, True), step: Step| {
        let exact = value.over(&slope).times(&True::of(z));
        assert!(exact.distance(&True::of(&step.offset)) <= step.error.to_float());
        let step = land(z, &step);
        let reached = True::of(&step.landing.to_big()).plus(&exact);
        assert!(
            reached.distance(&True::of(z)) <= step.error.to_float()
                && exact.abs() <= step.length.to_float()
        );
    };
    on_each_backend(|context| {
        for triple in noise(90, true).chunks(3) {
            let z = BigComplex::scaled(triple[0], 0);
            let value = triple[1] * 1e-9;
            let slope = triple[2];
            let f = Polynomial::from_complex(&[value, slope]).unwrap();
            // The value is off by all that it may be, then the slope, then only rounding is left.
            for (error, slope_error, bits) in [
                (1e-12, 0.0, 90.0),
                (0.0, 1e-3, 90.0),
                (0.0, 0.0, 40.0),
                (0.0, 0.0, 200.0),
            ] {
                let at = value_of(&f, triple[0], (value, error), (slope, slope_error));
                let exact = (
                    True::new(value).plus(&True::new(error)),
                    True::new(slope).plus(&True::new(-slope_error)),
                );
                assert_near(&z, exact, precise_step(&at, bits).unwrap());
            }
            let at = Compensated::new(&f)
                .unwrap()
                .at(context, &triple[..1])
                .next()
                .unwrap()
                .unwrap();
            let at = PlainEnclosure {
                error: Mag::ZERO,
                scaled_derivative_error: Mag::ZERO,
                ..*at
            };
            let exact = (
                True::new(at.value).plus(&True::new(at.lost)),
                True::new(at.scaled_derivative),
            );
            // The first lands in MPFR, and the second in extended doubles.
            let exact = exact.0.over(&exact.1).times(&True::of(&z));
            for bits in [90.0, 60.0] {
                let step = plain_step(&at, bits).unwrap();
                let reached = True::of(&step.landing.to_big()).plus(&exact);
                assert!(
                    reached.distance(&True::of(&z)) <= step.error.to_float()
                        && exact.abs() <= step.length.to_float()
                );
            }
            let at = PlainEnclosure {
                value,
                lost: Complex64::ZERO,
                ..at
            };
            let exact = True::new(value)
                .over(&True::new(at.scaled_derivative))
                .times(&True::of(&z));
            for bits in [60.0, 40.0] {
                let step = plain_step(&at, bits).unwrap();
                assert_eq!(step.landing.plain().is_some(), bits < 50.0);
                assert!(
                    True::of(&step.landing.to_big())
                        .plus(&exact)
                        .distance(&True::of(&z))
                        <= step.error.to_float()
                );
            }
        }
    });
}

#[test]
fn a_row_of_differences_holds_however_far_apart_the_moduli_are() {
    let points: Vec<Wide> = noise(23, true)
        .into_iter()
        .zip(-11..)
        .map(|(z, k): (_, i64)| Wide::scaled(z, k.pow(3)))
        .collect();
    on_each_backend(|context| {
        let set = PointSet::new(
            context.backend,
            &sevenths(3),
            points.iter().map(|z| z.to_big()).collect(),
            Vec::new(),
        );
        for (i, &own) in points.iter().enumerate() {
            let others = points.iter().filter(|other| other.mantissa != own.mantissa);
            let differences: Vec<True> = others
                .map(|&other| True::wide(own).plus(&True::wide(-other)))
                .collect();
            let row = set.row(i);
            let product = differences
                .iter()
                .fold(True::new(1.0), |product, z| product.times(z));
            assert!(product.distance(&True::wide(row.product)) <= product.abs() * (23.0 * 6.0 * U));
            assert!(
                !row.gap.is_zero() && differences.iter().all(|z| row.gap.to_float() <= z.abs())
            );
        }
    });
}

#[test]
fn a_row_of_differences_holds_for_points_that_two_doubles_hardly_part() {
    // Each is `1/3` and some steps of about `2^-62`, so the low parts round.
    let place = |step: Complex64| {
        True::new(1.0)
            .over(&True::new(3.0))
            .plus(&True::new(step * pow2(-58)).over(&True::new(7.0)))
    };
    let points = Vec::from_iter(noise(12, true).into_iter().map(place));
    on_each_backend(|context| {
        let exact = points.iter().map(|z| BigComplex {
            re: z.0.clone(),
            im: z.1.clone(),
        });
        let set = PointSet::new(context.backend, &sevenths(3), exact.collect(), Vec::new());
        for (i, own) in points.iter().enumerate() {
            let others = points.iter().enumerate().filter(|&(j, _)| j != i);
            let differences =
                Vec::from_iter(others.map(|(_, other)| own.plus(&other.times(&True::new(-1.0)))));
            let row = set.row(i);
            let product = differences
                .iter()
                .fold(True::new(1.0), |product, z| product.times(z));
            assert!(
                product.distance(&True::wide(row.product)) <= product.abs() * (12.0 * pow2(-39))
            );
            assert!(differences.iter().all(|z| row.gap.to_float() <= z.abs()));
        }
    });
}

#[test]
fn an_isolated_node_keeps_clear_of_the_disks_of_the_others() {
    // The first node is at the root 1. The others are far from the roots `near` and 5, or close to them.
    for (near, others, count) in [(1.125, [3.0, 3.5], 0), (4.5, [4.51, 5.01], 1)] {
        let roots = [1.0, near, 5.0];
        let f = Polynomial::from_real(&[-5.0 * near, 5.0 + 6.0 * near, -6.0 - near, 1.0]).unwrap();
        on_each_backend(|context| {
            let mut ledger = Ledger::new(&f);
            let places = [1.0, others[0], others[1]].map(Complex64::from);
            let mut nodes = Nodes::new(context, &f, &ledger, places.map(BigComplex::from).to_vec());
            nodes.measure(context).unwrap();
            for (i, z) in places.into_iter().enumerate() {
                let value = roots.iter().map(|root| z - root).product();
                nodes.record(i, &value_of(&f, z, (value, 1e-12), (0.0.into(), 0.0)));
            }
            ledger.admit_some_nodes(&nodes);
            let first = ledger.disks().iter().filter(|disk| disk.center().re == 1);
            assert!(
                first
                    .clone()
                    .all(|disk| disk.clearance().to_f64() <= near - 1.0)
                    && first.count() >= count
            );
        });
    }
}

#[test]
fn a_root_on_a_vertical_line_is_counted_once() {
    let f = Polynomial::from_complex(&noise(401, true)).unwrap();
    let mut ledger = Ledger::new(&f);
    // The real parts differ by less than the radii, so their order says nothing of the heights.
    for (k, wobble) in noise(400, false).into_iter().enumerate() {
        let center = Complex64::new(1.0 + 1e-10 * wobble.re, (k / 2) as f64);
        ledger.admit(&Isolated::forged(f.identity(), center, (1e-9, 0.1)));
    }
    assert_eq!(ledger.tally(), 200);
}
