//! Values against MPFR.

use crate::families::*;
use crate::judge::{Near, Rounded};
use hcroots::formats::parse_complex;
use hcroots::rug::Float;
use hcroots::rug::ops::Pow;
use hcroots::{
    Approximation, Complex64, Covering, ErrorKind, ErrorScale, Limits, Options, Polynomial,
    Quantity, Value,
};
use rand::Rng;
use std::f64::consts::TAU;

/// 0, points on and near the unit circle, on the borders of cells, inside, and far away.
fn points(approximation: &Approximation, degree: usize, extra: usize) -> Vec<Complex64> {
    let rng = &mut seeded(degree as u64);
    let one = Complex64::ONE;
    let mut points = vec![
        Complex64::ZERO,
        one,
        -one,
        Complex64::I,
        one * 1e-310,
        Complex64::new(3e200, -1e-200),
        Complex64::new(-7.0, 5.0),
    ];
    for cell in approximation.ring_cells().iter().step_by(3) {
        let (center, radius) = cell.to_doubles();
        points.extend([
            center * Complex64::cis(TAU / 2.0 / cell.turns as f64),
            center + radius / 1.5,
        ]);
    }
    points.extend((0..20 + extra).map(|k| {
        let modulus = if k % 5 == 0 && k < 20 {
            rng.random()
        } else {
            1.0 + rng.random_range(-1.0..1.0) * f64::from(k % 5 > 1) / degree as f64
        };
        Complex64::from_polar(modulus, rng.random_range(0.0..TAU))
    }));
    points
}

fn assert_encloses(value: &Value, (truth, slack): (Near, Float), context: &str) {
    assert!(
        truth
            .clone()
            .minus(&Near::of(truth.0.prec(), &value.center()))
            .abs()
            <= value.error() + slack,
        "{context}"
    );
}

/// Checks the special points and a few of the extra ones, which are there to get rings built.
fn check(f: &Polynomial, bits: u32, options: &Options, extra: usize) -> usize {
    let approximation = Approximation::new(f, bits, options).unwrap();
    let points = points(&approximation, f.degree().max(1), extra);
    let exact = Rounded::new(f, bits + 120);
    for (quantity, g) in [
        (Quantity::Value, &exact),
        (Quantity::Scaled, &exact),
        (Quantity::Derivative, &exact.derivative()),
    ] {
        let points = &points[usize::from(quantity == Quantity::Scaled)..];
        let values = approximation.evaluate(quantity, points).unwrap();
        let stride = 1 + f.degree() / 1500;
        for (point, value) in points
            .iter()
            .zip(&values)
            .take(points.len() - extra)
            .step_by(stride)
            .chain(points.iter().zip(&values).rev().take(4))
        {
            let z = Near::new(g.bits, point.re, point.im);
            let context = format!(
                "{quantity:?} at {point}, {bits} bits, degree {}",
                f.degree()
            );
            let divisor = z.pow(if quantity == Quantity::Scaled {
                f.degree()
            } else {
                0
            });
            let (truth, slack) = g.at(&z);
            assert_encloses(
                value,
                (truth.over(&divisor), slack * 2u32 / divisor.abs()),
                &context,
            );
            let scale = match options.error_scale {
                ErrorScale::Norm => {
                    g.norm()
                        * z.abs()
                            .max(&Float::with_val(64, 1))
                            .pow(g.coefficients.len().max(1) as u32 - 1)
                }
                _ => g.largest_term(&z),
            };
            assert!(
                value.error() <= (scale / divisor.abs()) >> bits,
                "the bound is useful: {context}"
            );
        }
    }
    approximation.memory()
}

#[test]
fn values_are_within_useful_bounds_from_10_to_500_bits() {
    for bits in [10, 24, 30, 38, 43, 53, 64, 100, 200, 500] {
        for f in [
            gaussian(0, true, 1),
            gaussian(1, false, 1),
            gaussian(17, true, 2),
            gaussian(300, false, 3),
            real(200, |_| 1.0),
            expression("x^150 - x^3"),
        ] {
            check(&f, bits, &Options::default(), 0);
        }
    }
}

#[test]
fn many_points_go_through_the_approximation() {
    for (degree, complex, bits, simd) in [
        (20_000, false, 30, true),
        (9000, true, 12, false),
        (8000, false, 38, true),
        (9000, true, 53, true),
        (12_000, false, 150, true),
    ] {
        let mut options = Options::default();
        options.simd = simd;
        assert!(
            check(&gaussian(degree, complex, 4), bits, &options, 6000) > 20 * degree,
            "{bits} bits"
        );
    }
    check(&real(10_000, |_| 1.0), 30, &Options::default(), 3000);
}

#[test]
fn errors_can_be_relative_to_the_largest_term() {
    let mut options = Options::default();
    options.error_scale = ErrorScale::LargestTerm;
    for bits in [15, 80] {
        check(&weyl(800, 1), bits, &options, 0);
        check(&kostlan(900, 2), bits, &options, 3000);
    }
}

#[test]
fn the_papers_covering_evaluates_too() {
    let mut options = Options::default();
    options.covering = Covering::Paper;
    assert!(check(&gaussian(4000, true, 5), 20, &options, 20_000) > 100_000);
}

#[test]
fn exact_points_pay_for_their_rounding() {
    let approximation =
        Approximation::new(&expression("(10x - 1)^3 + 7"), 300, &Options::default()).unwrap();
    let tenth = parse_complex("0.1", &Limits::default()).unwrap();
    let value = &approximation
        .evaluate_exact(Quantity::Value, &[tenth])
        .unwrap()[0];
    assert_encloses(
        value,
        (Near::new(900, 7.0, 0.0), Float::new(2)),
        "at one tenth",
    );
    assert!(value.error() < 1e-80);
}

#[test]
fn overflow_is_an_error_but_mantissa_and_exponent_work() {
    let value = &hcroots::evaluate(
        &expression("x^2000"),
        &[Complex64::new(2.0, 0.0)],
        30,
        &Options::default(),
    )
    .unwrap()[0];
    assert_eq!(value.to_doubles().unwrap_err().kind(), ErrorKind::Overflow);
    let (mantissa, error, exponent) = value.to_mantissa_exponent();
    assert!((mantissa - 2f64.powi(2000 - exponent as i32)).norm() <= error && error < 1e-9);
}

#[test]
fn bad_points_are_named_and_no_points_is_fine() {
    let evaluate = |points: &[Complex64]| {
        hcroots::evaluate(&expression("x - 1"), points, 30, &Options::default())
    };
    assert!(evaluate(&[]).unwrap().is_empty());
    assert_eq!(
        evaluate(&[Complex64::ONE, Complex64::new(0.0, f64::NAN)])
            .unwrap_err()
            .to_string(),
        "point 1: the value is NaN"
    );
    assert_eq!(
        evaluate(&[f64::INFINITY.into()]).unwrap_err().to_string(),
        "point 0: the value is infinite"
    );
}
