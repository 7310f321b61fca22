//! The ways to a disk.

use super::*;
use crate::approximation::Window;
use crate::evaluation::{Compensated, Sample};
use crate::isolation::cell::{Landing, Prover};
use crate::isolation::certificate::{self, NearlyLinear, NewtonStep, Node};
use crate::isolation::refine::step::{Step, land, plain_step, precise_step};
use crate::isolation::secular::nodes::Nodes;

#[test]
fn rouche_is_sharp_on_a_quadratic() {
    // `0.08 - s + s^2` has these two zeros.
    let (near, far) = (0.5 - 0.17f64.sqrt(), 0.5 + 0.17f64.sqrt());
    let model = |reach| NearlyLinear { offset: 0.08, slope: 1.0, curvature: 1.0, reach }.isolate().unwrap();
    assert!(model(9.0).0 >= near && model(9.0).1 < far && model(0.2).1 <= 0.2);
    // A computed value of zero still leaves the rounding of Horner's rule.
    assert!(NearlyLinear::from_horner(0.0, 1.0, 1.0, 2, 1e-100).isolate().unwrap().0 >= 2.0 * U);
    // At the root 1 of `(w - 1)(w - 1.01)`, the clearance must stop short of the other.
    assert!(NearlyLinear::from_horner(0.0, 0.01, 1.01, 3, 0.0).isolate().unwrap().1 < 0.01);
}

#[test]
fn a_disk_in_a_ring_pays_for_the_rings_error_and_for_its_centre() {
    on_each_backend(|context| {
        let (f, ring) = (Polynomial::from_complex(&noise(100, true)).unwrap(), ring(999, 20, 1e-4, (0, 99)));
        let window = Window::of_ring(context, &f, &ring, Vec::new()).unwrap();
        let prover = Prover::new(&f, &ring, &window, 1e-9);
        let landing =
            Landing { t: Complex64::new(0.3, 0.1), derivative: 1.0, weight: 4.0, ..Landing::default() };
        assert!(prover.isolate(&landing).unwrap().0 >= prover.error);
        let disk = prover.disk(480, &landing, (1e-30, 0.1)).unwrap();
        let exact = True::new(landing.t)
            .times(&True::new(ring.radius))
            .plus(&True::new(ring.center))
            .times(&True::turn(480, 999));
        assert!(exact.distance(&True::of(&disk.center())) <= disk.radius());
    });
}

#[test]
fn gerschgorins_disks_allow_for_the_other_nodes_and_the_known_disks() {
    // `(x - 1 - e)(x - 3 + e)` from the nodes 1 and 3: each root is further off than its correction.
    let e = 1e-3;
    let node =
        |blur| Node { value: Mag::new(e * (2.0 - e)), product: Wide::from(2.0), gap: Mag::new(0.5), blur };
    let disks = certificate::from_nodes(&[node(0.0), node(0.0)], 2, |i| {
        (Point::scaled((2.0 * i as f64 + 1.0).into(), 0), 0.0)
    })
    .unwrap();
    assert!(disks[0].radius.to_f64() >= 2.0 * e * (1.0 - e));
    // A known root that is nearer than its centre by a fifth makes the correction a quarter larger.
    assert!(node(0.2).correction().to_f64() >= 1.25 * e * (1.0 - e) && !node(0.5).is_isolated(2));
}

#[test]
fn a_newton_step_allows_for_the_other_roots() {
    // `(x - 1)(x - 1.2)` from 1.001, with the step exact and then off by as much as it may be.
    let (z, step) = (1.001, 0.001 * -0.199 / (0.001 - 0.199));
    for error in [1e-15, 1e-4] {
        let mut disk = certificate::from_relative(z.into(), 0, (0.002, 0.24), 0.0, 0.0).unwrap();
        let landing = Point::scaled((z - step - 0.9 * error).into(), 0);
        assert!(
            certificate::contract(
                &mut disk,
                2,
                NewtonStep { start: Mag::ZERO, length: Mag::new(step), error: Mag::new(error), landing }
            )
            .is_none()
        );
        assert!(disk.clearance.to_f64() <= 0.24 / 1.24 * z - step);
        assert!(True::of(&disk.center()).distance(&True::new(1.0)) <= disk.radius());
    }
}

#[test]
fn a_computed_derivative_of_mere_noise_proves_nothing() {
    assert!(NearlyLinear::from_horner(0.0, U, 1.0, 2, 0.0).slope <= 0.0);
    on_each_backend(|context| {
        let (f, ring) = (Polynomial::from_complex(&noise(100, true)).unwrap(), ring(8, 20, 1e-4, (0, 99)));
        let window = Window::of_ring(context, &f, &ring, Vec::new()).unwrap();
        let mut prover = Prover::new(&f, &ring, &window, 0.0);
        prover.error = 1e-200;
        // `g = s - 1000 s^2` has another zero, and Horner's rule on it can be off by about `1000 U`.
        let landing = Landing { derivative: 1.0, bend: 1000.0, weight: 9004.0, ..Landing::default() };
        let (radius, clearance) = prover.isolate(&landing).unwrap();
        assert!(radius >= 1000.0 * U && clearance <= 1e-3);
        // The ring says nothing beyond its disks.
        let edge = Landing { t: 0.999.into(), derivative: 1.0, weight: 4.0, ..Landing::default() };
        assert!(prover.isolate(&edge).unwrap().1 <= 1e-3);
    });
}

#[test]
fn a_disk_allows_for_the_inversion() {
    // The root may be `1 / (1 - 0.01)`, and the next one `1 / (1 + 0.4)`.
    let disk = certificate::from_relative(Complex64::ONE, 0, (0.01, 0.4), 0.0, 0.0).unwrap();
    assert!(disk.radius.to_f64() >= 1.0 / 0.99 - 1.0 && disk.clearance.to_f64() <= 1.0 - 1.0 / 1.4);
}

#[test]
fn disks_that_may_share_a_root_count_once() {
    let disk = |re: f64, im: f64| {
        certificate::from_relative(Complex64::new(re, im), 0, (1e-3, 0.4), 0.0, 0.0).unwrap()
    };
    assert_eq!(certificate::tally(&mut vec![disk(1.0, 0.0), disk(1.00199, 0.0), disk(1.5, 0.0)], false), 2);
    // A disk that reaches the axis may hold a real root, and moving it there brings others nearer.
    let (mut low, before) = (disk(1.0, 0.99e-3), disk(1.0, 0.99e-3).clearance);
    certificate::fold_onto_upper_half(&mut low);
    assert!(low.proved_real && low.clearance.to_f64() <= before.to_f64() - 0.99e-3);
}

#[test]
fn nodes_know_their_gaps_and_the_blur_of_known_disks() {
    let f = Polynomial::from_real(&[1.0, 1.0, 1.0, 1.0]).unwrap();
    let known = [certificate::from_relative(Complex64::new(0.0, 1.0), 0, (0.01, 0.4), 0.0, 0.0).unwrap()];
    on_each_backend(|context| {
        // Plain doubles serve for the wider gap only.
        for gap in [0.1, 1e-40] {
            let node = |x: f64| BigComplex { re: Float::with_val(300, 1) + x, im: Float::new(1) };
            let row = Nodes::new(context.backend, &f, vec![node(0.0), node(gap)], &known).row(0);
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
        let step = land(z, Mag::ZERO, &step);
        let reached = True::of(&step.landing.to_big()).plus(&exact);
        assert!(
            reached.distance(&True::of(z)) <= step.error.to_float() && exact.abs() <= step.length.to_float()
        );
    };
    on_each_backend(|context| {
        for triple in noise(90, true).chunks(3) {
            let (z, value, slope) = (BigComplex::scaled(triple[0], 0), triple[1] * 1e-9, triple[2]);
            // The value is off by all that it may be, then the slope, then only rounding is left.
            for (error, slope_error, bits) in
                [(1e-12, 0.0, 90.0), (0.0, 1e-3, 90.0), (0.0, 0.0, 40.0), (0.0, 0.0, 200.0)]
            {
                let sample = Sample {
                    power: 0,
                    value: value.into(),
                    error: Mag::new(error),
                    slope: Some((slope.into(), Mag::new(slope_error))),
                };
                let exact = (
                    True::new(value).plus(&True::new(error)),
                    True::new(slope).plus(&True::new(-slope_error)),
                );
                assert_near(&z, exact, precise_step(&z, bits, &sample).unwrap());
            }
            let f = Polynomial::from_complex(&[value, slope]).unwrap();
            let mut sample = Compensated::new(&f).unwrap().at(context, &triple[..1]).next().unwrap().unwrap();
            (sample.error, sample.slope_error) = (Mag::ZERO, Mag::ZERO);
            let exact = (True::new(sample.value).plus(&True::new(sample.lost)), True::new(sample.slope));
            assert_near(&z, exact, plain_step(triple[0], 90.0, &sample).unwrap());
        }
    });
}
