//! What a faulty search or driver could hand to the proofs. Each must be refused.

use super::*;
use crate::approximation::double::{Builder, Planner};
use crate::approximation::layout::{self, Tuning};
use crate::arithmetic::lanewise::GROUP;
use crate::evaluation::batch_lanes::BatchLanes;
use crate::evaluation::cauchy::{CauchySum, NO_SOURCE, Plan, Tree};
use crate::evaluation::precise_cells::RoundedCell;
use crate::evaluation::{Envelope, scaled_doubles};
use crate::polynomial::ScaledDoubles;
use crate::proof::bars::Family;
use crate::proof::batch::{Batch, Searches};
use crate::proof::batch_lanes::{Enclosed, Goal};
use crate::proof::count::Ledger;
use crate::proof::cover::Cover;
use crate::proof::promise::{Certificate, Draft};
use crate::proof::rouche;
use crate::{BatchOutput, Disk, ErrorBars, Number, Region, Result};

fn with_error(f: &Polynomial, absolute: f64) -> Polynomial {
    f.with_errors(&ErrorBars {
        absolute: Number::from_f64(absolute).unwrap(),
        ..ErrorBars::default()
    })
    .unwrap()
}

#[test]
#[should_panic = "a draft is of one polynomial"]
fn a_draft_of_a_polynomial_with_bars() {
    Draft::new(
        &with_error(&Polynomial::from_real(&[-1.0, 1.0]).unwrap(), 0.5),
        &Region::ALL,
    );
}

#[test]
fn a_slice_and_its_prefix_are_different_polynomials() {
    let coefficients = [-1.0, 1.0, 1.0].map(Complex64::from);
    let identity = |len: usize| {
        ScaledDoubles::of_doubles(&coefficients[..len])
            .unwrap()
            .identity()
    };
    assert_ne!(identity(2), identity(3));
    // The second may get the memory of the first.
    let identity = |constant: f64| Polynomial::from_real(&[constant, 1.0]).unwrap().identity();
    assert_ne!(identity(1.0), identity(2.0));
}

#[test]
#[should_panic = "the circles are of this family"]
fn a_circle_for_narrower_bars() {
    let f = Polynomial::from_real(&[-1.0, 1.0]).unwrap();
    let roots = Certificate::forged(&f, vec![Disk::forged(Complex64::ONE, 1e-12)]);
    let (narrow, wide) = (with_error(&f, 1e-9), with_error(&f, 0.1));
    Context::run(&Options::default(), |context| {
        let envelopes = [&narrow, &wide].map(|f| Envelope::new(context, f, false).unwrap());
        let family = Family::new(context, &narrow, &envelopes[0], &roots).unwrap();
        let circle = family
            .around(context, roots.disks()[0].point(), Mag::new(1e-6))
            .unwrap()
            .unwrap();
        let _ = Family::new(context, &wide, &envelopes[1], &roots)
            .unwrap()
            .publish(context, vec![circle], &Region::ALL, 0);
    });
}

#[test]
#[should_panic = "the layer and the cells are of this cover"]
fn a_layer_of_a_region_that_has_no_roots() {
    let f = Polynomial::from_complex(&noise(100, false)).unwrap();
    let tuning = Tuning {
        order: 26,
        bits: 38.0,
        growth: 6.0,
        swing: f64::INFINITY,
        binary: false,
    };
    let rings = layout::tuned(f.polygon(), &layout::root_annuli(f.polygon()), tuning);
    let far = Region::disk(&1000.into(), &1.into()).unwrap();
    let layer = Cover::new(&f, &far).lay(rings, usize::MAX).unwrap();
    Cover::new(&f, &Region::ALL).advance(layer, Vec::new());
}

#[test]
fn a_wide_ring_proves_nothing() {
    let f = Polynomial::from_complex(&noise(100, true)).unwrap();
    Context::run(&Options::default(), |context| {
        for (spread, is_narrow) in [(0.01, true), (0.6, false)] {
            let ring = ring(32, 40, spread, (0, 99));
            assert_eq!(
                of_cells(context, &f, &ring, &[0], |local, _| local.error.is_finite()),
                [is_narrow]
            );
            let built = precise_ring(context, &f, &ring, 80.0, None);
            assert_eq!(
                RoundedCell::new(context, &built, 0)
                    .local()
                    .error
                    .is_finite(),
                is_narrow
            );
        }
    });
}

#[test]
#[should_panic = "the ring's length suits the two passes"]
fn a_transform_of_a_prime_length() {
    Context::run(&Options::default(), |context| {
        let _ = Builder::new(
            context,
            &Planner::new(context.backend),
            &ring(37, 8, 0.01, (0, 99)),
            (&noise(100, true), 1),
            false,
            &mut Vec::new(),
        );
    });
}

#[test]
fn a_target_that_is_nan_leaves_the_others_their_sums() {
    let sources =
        Vec::from_iter((0..512).map(|k| (Complex64::from(f64::from(k) / 512.0), k as usize)));
    on_each_backend(|context| {
        let tree = std::sync::Arc::new(Tree::new(context, sources.clone()).unwrap());
        let sum = CauchySum::of_charges(context, tree, 30.0).unwrap();
        for (near, lost) in (0..GROUP)
            .flat_map(|near| (0..GROUP).map(move |lost| (near, lost)))
            .filter(|(near, lost)| near != lost)
        {
            let mut targets = [Complex64::from(100.0); GROUP];
            let mut plan = Plan::default();
            targets[near] = Complex64::new(0.3, 1e-3);
            targets[lost] = f64::NAN.into();
            sum.plan(context.backend, &targets, &mut plan);
            let truth: Complex64 = sources
                .iter()
                .map(|(source, _)| (targets[near] - source).inv())
                .sum();
            let computed = sum.at(context.backend, &plan, &targets, &[NO_SOURCE; GROUP])[0][near];
            assert!(
                (computed - truth).norm() < 1e-6 * truth.norm(),
                "{near} {lost}"
            );
        }
    });
}

/// Searches that answer for `x - 2`, or for another region, whatever they are asked. Each names what is wrong.
#[derive(Clone, Copy)]
enum Faulty {
    Lanes,
    Root,
    Polynomial,
    Region,
}

const OTHER: [Complex64; 2] = [Complex64::new(-2.0, 0.0), Complex64::ONE];

impl Searches for Faulty {
    fn in_lanes<'a, S: AnyWidth, const N: usize>(
        &self,
        simd: S,
        _: &'a BatchLanes<S, N>,
        goal: &'a Goal,
    ) -> Enclosed<'a, S, N> {
        let other = Box::leak(Box::new(BatchLanes::new(simd, &OTHER, 2)));
        Enclosed::new::<false>(other, &[ComplexVector::splat(simd, 2.0.into()); N], goal)
    }

    fn factors(&self, _: &[num_complex::Complex<i64>]) -> Option<crate::proof::batch_row::Factors> {
        None
    }

    fn in_doubles(
        &mut self,
        context: &Context,
        _: &ScaledDoubles,
        ledger: &mut Ledger,
    ) -> Result<()> {
        if let Self::Root = self {
            let values = scaled_doubles::enclose(
                context.backend,
                &ScaledDoubles::of_doubles(&OTHER).unwrap(),
                [2.0.into(); LANES],
            );
            ledger.admit(&rouche::at_point(&values[0]).unwrap());
        }
        Ok(())
    }

    fn in_full(&self, _: &Context, f: &Polynomial, _: &Region, _: u32) -> Result<Certificate> {
        Ok(match self {
            Self::Region => Draft::new(f, &Region::real_axis()).publish(Some(0)),
            _ => Certificate::forged(
                &Polynomial::from_complex(&OTHER)?,
                vec![Disk::forged(2.0.into(), 1e-30)],
            ),
        })
    }
}

#[test]
fn a_batch_takes_no_disk_that_is_for_something_else() {
    // Above 51 bits a batch does not use its lanes. A constant has a complete answer in any region.
    let cases = [
        (
            Faulty::Lanes,
            40,
            [-1.0, 1.0],
            "the disks are of these rows",
        ),
        (
            Faulty::Root,
            52,
            [-1.0, 1.0],
            "the root is of this polynomial",
        ),
        (
            Faulty::Polynomial,
            52,
            [-1.0, 1.0],
            "the roots are all those of this row",
        ),
        (
            Faulty::Region,
            52,
            [1.0, 0.0],
            "the roots are all those of this row",
        ),
    ];
    for (searches, bits, row, message) in cases {
        let refusal = std::panic::catch_unwind(|| {
            let options = Options::with_bits(bits);
            let output = BatchOutput {
                centers: &mut [Complex64::ZERO],
                radii: &mut [0.0],
                degrees: &mut [0],
            };
            let batch = Batch::new(&row, 2, &options, output).unwrap();
            Context::run(&options, |context| {
                batch.prove(
                    context,
                    LANES,
                    1.0,
                    crate::proof::batch::Invalid::Fail,
                    || searches,
                )
            })
            .is_ok()
        });
        assert_eq!(refusal.unwrap_err().downcast_ref::<&str>(), Some(&message));
    }
}
