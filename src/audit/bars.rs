//! What error bars can add, and the product of the distances to the roots.

use super::*;
use crate::arithmetic::lanewise::GROUP;
use crate::evaluation::Envelope;
use crate::evaluation::cauchy::{CauchySum, NO_SOURCE, Plan, Tree};
use crate::proof::bars::{Family, Landscape, arcs};
use crate::proof::promise::Certificate;
use crate::{ErrorBars, Limits};
use std::sync::Arc;

fn with_error(f: &Polynomial, absolute: f64) -> Polynomial {
    f.with_errors(&ErrorBars {
        absolute: crate::Number::from_f64(absolute).unwrap(),
        ..ErrorBars::default()
    })
    .unwrap()
}

#[test]
fn an_envelope_is_above_the_sum_that_it_stands_for() {
    let ones = Polynomial::from_real(&[1.0; 300]).unwrap();
    on_each_backend(|context| {
        let plain = with_error(&ones, 1.0);
        let series = with_error(&ones.as_chebyshev(&Limits::default()).unwrap(), 1.0);
        let envelopes = [&plain, &series].map(|f| Envelope::new(context, f, false).unwrap());
        for x in (-100..100).map(|k| (f64::from(k).powi(3) * 1e-5).exp()) {
            let sum = True::new(x).sample(&ones, 0).0.abs();
            let bound = envelopes[0]
                .within((x / 2.0).into(), Mag::new(x / 2.0))
                .to_float();
            assert!(sum <= bound && bound < sum * 1.1, "{x}");
        }
        // At a knot no chord leaves room for the terms outside its window.
        let short = Envelope::new(
            context,
            &with_error(&Polynomial::from_real(&[1.0; 3]).unwrap(), 1.0),
            false,
        )
        .unwrap();
        assert!(short.within(pow2(-6).into(), Mag::ZERO).to_f64() >= 1.0 + pow2(-6) + pow2(-12));
        for (z, reach) in [
            (Complex64::new(0.3, 0.0), 0.01),
            (Complex64::new(0.999, 0.0), 0.001),
            (Complex64::new(0.0, 1.5), 0.1),
        ] {
            for t in (0..8).map(|k| z + unit_root(k, 8) * reach) {
                let sum: f64 = (0..300)
                    .map(|k| (t.acos() * f64::from(k)).cos().norm())
                    .sum();
                assert!(
                    sum <= envelopes[1].within(z.into(), Mag::new(reach)).to_f64(),
                    "{t}"
                );
            }
        }
    });
}

#[test]
fn a_product_of_distances_is_above_its_bound() {
    // All but one source of each node are at its far end, so the terms that are cut off add up.
    let sources = Vec::from_iter((0..512).map(|k| {
        (
            Complex64::from(if k == 0 {
                1.0
            } else {
                -1.0 + 1e-6 * f64::from(k)
            }),
            k as usize,
        )
    }));
    on_each_backend(|context| {
        for bits in [0.0, 1.0, 12.0] {
            let field = CauchySum::of_charges(
                context,
                Arc::new(Tree::new(context, sources.clone()).unwrap()),
                bits,
            )
            .unwrap();
            for side in [1.0, -1.0, 0.3] {
                let targets =
                    std::array::from_fn(|k| Complex64::from(side * (2.01 + 0.1 * k as f64)));
                let mut plan = Plan::default();
                field.plan(context.backend, &targets, &mut plan);
                for (z, bound) in targets.iter().zip(field.log_products(
                    context.backend,
                    &plan,
                    &targets,
                    &[NO_SOURCE; GROUP],
                )) {
                    let truth: f64 = sources.iter().map(|(b, _)| (z - b).norm().log2()).sum();
                    assert!(
                        bound <= truth && (bits < 12.0 || bound > truth - 0.01),
                        "{bits} {z}"
                    );
                }
            }
        }
    });
}

/// Disks for the roots of unity, whose centres are off by nearly their radius, outward.
fn roots_of_unity(degree: usize, radius: f64) -> (Polynomial, Certificate) {
    let f = Polynomial::from_real(&Vec::from_iter(
        (0..=degree).map(|j| f64::from(j == degree) - f64::from(j == 0)),
    ))
    .unwrap();
    let disks = (0..degree)
        .map(|k| crate::Disk::forged(unit_root(k, degree) * (1.0 + 0.99 * radius), radius))
        .collect();
    let certificate = Certificate::forged(&f, disks);
    (f, certificate)
}

#[test]
fn a_landscape_pays_for_the_radii_and_for_its_reach() {
    on_each_backend(|context| {
        for (radius, reach) in [(1e-3, 0.0), (1e-12, 0.01)] {
            let roots = roots_of_unity(640, radius).1;
            let (outlooks, near) = Landscape::new(context, &roots).unwrap().at(
                context.backend,
                &[Wide::from(if reach == 0.0 { 0.0 } else { 9.0 }); GROUP],
            );
            let truth = if reach == 0.0 {
                Float::with_val(64, 1)
            } else {
                Float::with_val(64, 9.0 - reach).pow(640u32)
            };
            assert!(near.is_empty() && outlooks[0].within(Mag::new(reach)).to_float() <= truth);
        }
    });
}

#[test]
fn a_circle_that_a_root_can_reach_is_not_proved() {
    on_each_backend(|context| {
        for (degree, radius) in [(64, 1e-5), (64, 1e-12), (1, 1e-5), (1, 1e-12)] {
            let (f, roots) = roots_of_unity(degree, radius);
            let f = with_error(&f, 1e-6);
            let envelope = Envelope::new(context, &f, false).unwrap();
            let family = Family::new(context, &f, &envelope, &roots).unwrap();
            // The root 1 moves by this much, and away from the centre of its disk.
            let reached = 1e-6 * (degree + 1) as f64 / degree as f64 + 0.99 * radius;
            for (factor, is_proved) in [(0.99, false), (1.5, true)] {
                let size = Mag::new(factor * reached);
                assert_eq!(
                    family
                        .around(context, roots.disks()[0].point(), size)
                        .unwrap()
                        .is_some(),
                    is_proved
                );
                let own = family
                    .roots()
                    .sources()
                    .iter()
                    .position(|source| source.1 == 0);
                assert!(own.is_none_or(|own| {
                    family
                        .around_one(&family.lones(&mut Plan::default(), &[own; GROUP])[0], size)
                        .is_some()
                        == is_proved
                }));
            }
        }
        // A circle that crosses the zone of a root between the middles of two arcs.
        let (f, roots) = roots_of_unity(2, 1e-12);
        let f = with_error(&f, 1e-6);
        let envelope = Envelope::new(context, &f, false).unwrap();
        let center = Point::scaled(1.0 - unit_root(1, 32) * 3.0, 0);
        assert!(
            Family::new(context, &f, &envelope, &roots)
                .unwrap()
                .around(context, &center, Mag::new(3.0 + 1e-6))
                .unwrap()
                .is_none()
        );
    });
}

#[test]
fn a_landscape_pays_for_a_root_that_is_out_of_its_range() {
    let mut disks = roots_of_unity(640, 1e-12).1.disks().to_vec();
    disks.push(crate::Disk::forged(pow2(110).into(), pow2(109)));
    let roots = Certificate::forged(&roots_of_unity(641, 1e-12).0, disks);
    on_each_backend(|context| {
        let (outlooks, near) = Landscape::new(context, &roots)
            .unwrap()
            .at(context.backend, &[Wide::ZERO; GROUP]);
        assert!(near.is_empty() && (108.0..=109.0).contains(&outlooks[0].within(Mag::ZERO).log2()));
    });
}

#[test]
fn the_far_roots_are_above_their_bound_between_two_samples() {
    // On the near side of a circle around 5, `log |z^640 - 1|` hangs below its chords.
    let roots = roots_of_unity(640, 1e-12).1;
    let at = |turns: f64| 5.0 + Complex64::cis(std::f64::consts::TAU * turns);
    on_each_backend(|context| {
        let landscape = Landscape::new(context, &roots).unwrap();
        for (from, to) in [(0.48, 0.52), (0.2, 0.22), (0.78, 0.8)] {
            let points = std::array::from_fn(|k| at(if k == 0 { from } else { to }).into());
            let (outlooks, near) = landscape.at(context.backend, &points);
            let ends = [0, 1].map(|k| (outlooks[k], Mag::new(1e-14)));
            let span = arcs::Span::new(arcs::Arc { from, to }, Mag::ONE, ends).unwrap();
            let middle = f64::midpoint(from, to);
            for (from, to) in [(middle, middle), (from, to)] {
                let truth = [from, to].map(|turns| 640.0 * at(turns).norm().log2());
                let excess = truth[0].min(truth[1]) - span.least(arcs::Arc { from, to }).log2();
                assert!(
                    near.is_empty() && (0.0..10.0).contains(&excess),
                    "{from} {to} {excess}"
                );
            }
        }
    });
}

#[test]
fn what_is_clear_around_a_root_ends_before_the_next() {
    on_each_backend(|context| {
        let (f, roots) = roots_of_unity(64, 1e-12);
        let f = with_error(&f, 1e-10);
        let envelope = Envelope::new(context, &f, false).unwrap();
        let family = Family::new(context, &f, &envelope, &roots).unwrap();
        let [lone, ..] = family.lones(&mut Plan::default(), &[0; GROUP]);
        let mut circle = family.around_one(&lone, Mag::new(1e-5)).unwrap();
        assert!(!family.clear_up_to(&lone, &mut circle, Mag::new(0.1)));
        assert!(family.clear_up_to(&lone, &mut circle, Mag::new(1e-3)));
        assert!(
            !family
                .clear_by_circle(context, &mut circle, Mag::new(0.15))
                .unwrap()
        );
        assert!(
            family
                .clear_by_circle(context, &mut circle, Mag::new(0.05))
                .unwrap()
        );
    });
}

#[test]
fn a_region_is_not_called_empty_if_a_root_is_in_it_or_can_enter_it() {
    on_each_backend(|context| {
        // The root 1 can move by 0.02.
        let (f, roots) = roots_of_unity(1, 1e-12);
        let f = with_error(&f, 0.01);
        let envelope = Envelope::new(context, &f, false).unwrap();
        let family = Family::new(context, &f, &envelope, &roots).unwrap();
        for (percent, is_empty) in [(90, true), (99, false), (150, false)] {
            let region =
                crate::Region::disk(&0.into(), &rug::Rational::from((percent, 100)).into())
                    .unwrap();
            let answer = family
                .publish_in_region(context, Vec::new(), &region, 40)
                .unwrap();
            assert_eq!(answer.is_ok(), is_empty, "{percent}");
        }
    });
}

#[test]
fn coefficients_that_are_dropped_join_their_bars() {
    let f = with_error(&Polynomial::from_real(&[1.0, 1.0, 1e-12]).unwrap(), 1e-3);
    let shorter = f.with_tail_in_bars().unwrap();
    assert_eq!((shorter.degree(), shorter.highest_degree()), (1, 2));
    assert!(shorter.bars().unwrap().0[2].to_f64() >= 1e-3 + 0.99e-12);
}
