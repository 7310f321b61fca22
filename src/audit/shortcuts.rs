//! The bounds of the searches that look at less: arcs, the real axis, the lanes of a batch, and secants.

use super::*;
use crate::approximation::Window;
use crate::approximation::arc::Arc;
use crate::approximation::double::{Builder, Planner, Scratch};
use crate::evaluation::batch_lanes::BatchLanes;
use crate::proof::batch_lanes::{Enclosed, Goal};
use crate::proof::count::Ledger;
use crate::proof::descartes::Axis;
use crate::proof::rouche::Isolated;
use crate::{Number, Region};

#[test]
fn an_arc_pays_for_its_interpolation() {
    // One term halfway between two multiples of the stride, at the end of the arc.
    let f = Polynomial::from_complex(&[1e-30.into(), Complex64::I]).unwrap();
    let ring = Ring::forged(RingShape {
        pivot: 0,
        ..*ring(2048, 8, 1e-6, (0, 1))
    });
    on_each_backend(|context| {
        let shares = of_cells(
            context,
            &f,
            &ring,
            &Vec::from_iter(300..=462),
            |local, unit| share_of_error(&f, local, unit),
        );
        let most = shares.into_iter().fold(0.0, f64::max);
        assert!((0.3..=1.0).contains(&most), "{most}");
    });
}

#[test]
fn long_arcs_are_within_their_bounds() {
    // They take more multiples than the fewest, or are cut into several.
    for (is_complex, cells) in [(false, 1300), (true, 700), (true, 2900)] {
        let f = Polynomial::from_complex(&noise(100, is_complex)).unwrap();
        let ring = ring(16384, 8, 1e-5, (0, 99));
        let wanted = Vec::from_iter((0..cells).step_by(100).map(|k| 500 + k));
        assert!(Arc::cheapest(&ring, &wanted, usize::MAX).is_some());
        on_each_backend(|context| {
            let read = |local: &LocalPolynomial, unit: &Float| {
                (share_of_error(&f, local, unit), local.error)
            };
            assert!(
                of_cells(context, &f, &ring, &wanted, read)
                    .iter()
                    .all(|&(share, error)| share <= 1.0 && error < 1e-9)
            );
        });
    }
}

#[test]
fn a_thinned_term_pays_for_its_filter_and_for_its_weights() {
    // One term halfway between two multiples of the stride, where its weights add up to the most.
    let stride = 64;
    let power = 32;
    let f =
        Polynomial::from_real(&Vec::from_iter((0..=power).map(|j| f64::from(j == power)))).unwrap();
    let ring = Ring::forged(RingShape {
        center: 1.0,
        pivot: 0,
        ..*ring(1 << 16, 8, 1e-6, (0, power))
    });
    on_each_backend(|context| {
        let arc = Arc {
            middle: 12345,
            half: 0,
            stride,
        };
        let window = Window::of_ring(context, &f, &ring, Vec::new()).unwrap();
        let thinned = arc.thin(context, &ring, &window, true).unwrap();
        let given = True::new(window.terms[power]);
        let (mut size, mut lost) = (Float::new(BITS), Float::new(BITS));
        for own in -9..=10i64 {
            let others = (-9..=10i64).filter(|&node| node != own);
            let weight = others.fold(Float::with_val(BITS, 1), |weight, node| {
                weight * (0.5 - node as f64) / (own - node)
            });
            let exact = given
                .times(&True::turn(arc.middle, ring.count).pow(power as i64 - own * stride as i64))
                .scaled(&weight);
            let computed = thinned.terms[(own + thinned.ring.pivot as i64) as usize];
            size += exact.abs();
            lost += exact.distance(&True::new(computed));
        }
        assert!(lost > 0 && lost <= size.clone() * arc.filter_rounding(&ring));
        assert!(size <= given.abs() * thinned.weight() * (1.0 + 1e-6));
    });
}

#[test]
fn an_arc_pays_for_its_rounding_and_for_the_powers_that_a_term_spreads_to() {
    // With the first radius only rounding is left. With the second, the lower neighbours of the power -32 grow
    // fastest toward the origin, and the error of the interpolation grows with them.
    let f = Polynomial::from_real(&Vec::from_iter(
        (0..=32).map(|j| if j == 0 { 0.7 } else { 1e-40 }),
    ))
    .unwrap();
    for (spread, order) in [(1e-12, 8), (1.0 / 40.0, 64)] {
        let ring = Ring::forged(RingShape {
            center: 1.0,
            pivot: 32,
            ..*ring(1 << 16, order, spread, (0, 32))
        });
        on_each_backend(|context| {
            let arc = Arc {
                middle: 12345,
                half: 0,
                stride: 64,
            };
            let window = Window::of_ring(context, &f, &ring, Vec::new()).unwrap();
            let thinned = arc.thin(context, &ring, &window, true).unwrap();
            let planner = Planner::new(context.backend);
            let mut table = Vec::new();
            let mut scratch = Scratch::default();
            let builder = Builder::new(
                context,
                &planner,
                &thinned.ring,
                (&thinned.terms, 64),
                false,
                &mut table,
            )
            .unwrap();
            let (tile, place, _) =
                Builder::locate(&thinned.ring, false, arc.middle % thinned.ring.count);
            let mut local = vec![Complex64::ZERO; order];
            builder.finish(tile, &mut scratch, [place].into_iter(), &mut local);
            let unit = Float::with_val(64, 1) << window.scale as i32;
            let computed = True::new(-1.0)
                .horner(local.iter().map(|&c| True::new(c)))
                .scaled(&unit);
            let z = True::new(1.0)
                .plus(&True::new(-spread))
                .times(&True::turn(arc.middle, ring.count));
            assert!(
                z.sample(&f, 32).0.distance(&computed)
                    <= arc.error(&f, &ring, &window, &thinned).to_float() * unit
            );
        });
    }
}

/// The disks that the nodes give, for a real polynomial.
fn enclosed(
    coefficients: &[f64],
    nodes: &[Complex64],
    goal: Goal,
) -> [Option<Vec<(Complex64, f64)>>; 2] {
    let simd = pulp::Scalar256b;
    let n = nodes.len();
    let f = BatchLanes::<_, 12>::new(simd, coefficients, n + 1);
    let nodes = std::array::from_fn(|i| ComplexVector::splat(simd, nodes[i % n]));
    [
        Enclosed::new::<false>(&f, &nodes, &goal),
        Enclosed::new::<true>(&f, &nodes, &goal),
    ]
    .map(|enclosed| {
        let mut centers = vec![Complex64::ZERO; n];
        let mut radii = vec![0.0; n];
        enclosed
            .write(0, &mut centers, &mut radii)
            .map(|filled| centers.into_iter().zip(radii).take(filled).collect())
    })
}

#[test]
fn the_lanes_of_a_batch_allow_for_the_other_nodes_and_for_rounding() {
    let e = pow2(-6);
    let plane = || Goal::new(0, &Region::ALL).unwrap();
    let real = |x: f64| Complex64::from(x);
    for disks in enclosed(
        &[(1.0 + e) * (3.0 - e), -4.0, 1.0],
        &[1.0, 3.0].map(real),
        plane(),
    ) {
        assert!(disks.unwrap()[0].1 >= e);
    }
    // The roots are not real, the nodes are not sorted, and they are not mirror images.
    assert_eq!(
        enclosed(&[4.01, -4.0, 1.0], &[1.9, 2.1].map(real), plane()),
        [None, None]
    );
    assert_eq!(
        enclosed(&[3.0, -4.0, 1.0], &[3.0, 1.0].map(real), plane()),
        [None, None]
    );
    assert_eq!(
        enclosed(
            &[3.0, -4.0, 1.0],
            &[Complex64::new(1.0, 1e-9), real(3.0)],
            plane()
        ),
        [None, None]
    );
    assert_eq!(
        enclosed(
            &[3.0, -4.0, 1.0],
            &[1.0 + 1e-9, 3.0].map(real),
            Goal::new(30, &Region::ALL).unwrap()
        ),
        [None, None]
    );
    for square in (2..60).map(f64::from) {
        let root = Float::with_val(200, square).sqrt();
        let [plain, _] = enclosed(
            &[-square, 0.0, 1.0],
            &[-square.sqrt(), square.sqrt()].map(real),
            plane(),
        );
        assert!((root - square.sqrt()).abs() <= plain.unwrap()[1].1);
    }
    // The root 1 is outside, and its node inside.
    let interval = Region::rectangle(
        &Number::from_f64(1.0 + 1e-9).unwrap().into(),
        &Number::from(9).into(),
    )
    .unwrap();
    assert_eq!(
        enclosed(
            &[3.0, -4.0, 1.0],
            &[1.0 + 2e-9, 3.0].map(real),
            Goal::new(0, &interval).unwrap()
        ),
        [None, None]
    );
}

#[test]
fn a_sign_within_the_rounding_is_in_doubt_and_a_bracket_keeps_its_distance() {
    Context::run(&Options::default(), |context| {
        let axis = |f: &Polynomial, depth: i64| {
            Axis::new(context, f, &Region::real_axis(), (depth, 1e4)).unwrap()
        };
        let f = Polynomial::from_real(&[3.0, -4.0, 1.0]).unwrap();
        assert!(axis(&f, -9).is_none() && axis(&f, 60).unwrap().open() == 1);
        // The one real root has two others beside it, and the point is off it by more than Newton's step.
        let f = Polynomial::from_real(&[
            -1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0,
        ])
        .unwrap();
        let mut axis = axis(&f, 99).unwrap();
        let mut ledger = Ledger::new(&f);
        let x = 1.0 + 1e-5;
        let point = BigComplex::scaled(x.into(), 0);
        let (value, scaled_derivative) = True::new(x).sample(&f, 0);
        let big = |z: True| BigComplex { re: z.0, im: z.1 };
        let enclosure = Enclosure::new(
            0,
            big(value),
            Mag::ZERO,
            Some((big(scaled_derivative), Mag::ZERO)),
        );
        assert!(
            axis.admit(
                0,
                &Evidence::forged(f.identity(), PointValue { point, enclosure }),
                0.0
            ) && axis.conclude(&mut ledger)
        );
        assert!(
            ledger.disks()[0].radius() >= x - 1.0 && ledger.disks()[0].clearance() < Mag::new(0.47)
        );
    });
}

#[test]
fn each_cut_adds_to_the_doubt_in_a_sign() {
    // There is no real root. But each cut rounds down, and soon takes the coefficients near the minimum below zero.
    Context::run(&Options::default(), |context| {
        let mut cuts = 0;
        for (low, depth) in
            (0..40).flat_map(|k| (10..40).map(move |depth| (1.0 + f64::from(k) / 41.0, depth)))
        {
            let text = format!("((x - {low})^2 + 1e-40) (x^2 + 1)");
            let f =
                crate::formats::parse_expression(&text, Default::default(), &Default::default())
                    .unwrap();
            let mut axis = Axis::new(context, &f, &Region::real_axis(), (depth, 1e4)).unwrap();
            while let Some(open) = axis {
                assert!(open.brackets().is_empty(), "{low} {depth}");
                axis = open.cut(context).unwrap();
                cuts += 1;
            }
        }
        assert!(cuts > 10_000);
    });
}

#[test]
fn a_secant_pays_for_its_span() {
    let f = Polynomial::from_real(&[1.5, -2.5, 1.0]).unwrap();
    let z = 1.0 + pow2(-20);
    let span = -pow2(-6);
    let mut ledger = Ledger::new(&f);
    let at = |x: f64| BigComplex::scaled(x.into(), 0);
    ledger.admit(&Isolated::forged(f.identity(), z.into(), (1e-3, 0.49)));
    let scaled_derivative = Some((at(z * (2.0 * z + span - 2.5)), Mag::ZERO));
    let mut enclosure = Enclosure::new(0, at((z - 1.0) * (z - 1.5)), Mag::ZERO, scaled_derivative);
    enclosure.span = Mag::new(span);
    crate::host::guarded(|| {
        ledger.shrinkable().next().unwrap().step(
            &Evidence::forged(
                f.identity(),
                PointValue {
                    point: at(z),
                    enclosure,
                },
            ),
            80.0,
        )
    });
    let disk = &ledger.disks()[0];
    assert!(
        True::of(&disk.center()).distance(&True::new(1.0)) <= disk.radius() && disk.radius() < 1e-6
    );
}
