//! The kinds of input that public bug reports against other solvers are made of.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use hcroots::{ErrorKind, Options, Polynomial, Reality};

/// Checks the promise at three goals, and the multiplicities and the number of real disks.
fn check(f: &Polynomial, counts: &[usize], real: usize) {
    for bits in [0, 40, 333] {
        let roots = solve(f, &Options::with_bits(bits)).unwrap();
        assert_promise(&roots, bits, 100);
        assert_eq!(
            roots
                .disks()
                .iter()
                .map(|disk| disk.count())
                .filter(|&count| count > 1)
                .collect::<Vec<_>>(),
            counts
        );
        assert!(
            !f.is_real()
                || roots
                    .disks()
                    .iter()
                    .filter(|disk| disk.reality() == Reality::Real)
                    .count()
                    == real
        );
    }
}

macro_rules! cases {
    ($($name:ident: $text:expr, $counts:expr, $real:expr;)*) => {$(
        #[test]
        fn $name() {
            check(&expression($text), &$counts, $real);
        }
    )*};
}

cases! {
    close_complex_pair_approached_along_the_axis: "((x - 0.499999995)^2 + 1/1.44e16)((x + 1e-33)^2 + 1/1.44e66)(x + 2.75)^3 (x - 0.5)^3 (x - 1)^2", [3, 3, 2], 3;
    roots_near_the_root_bound: "x^4 - 7x^3 + 7x - 1", [], 4;
    integers_beyond_machine_words: "12x^2 - 2^256", [], 2;
    roots_of_unity_beside_a_near_one: "(103 - 100x)(x^13 + x^12 + x^11 + x^10 + x^9 + x^8 + x^7 + x^6 + x^5 + x^4 + x^3 + x^2 + x + 1)", [], 2;
    complex_double_root: "(x-1)^2 (x-i)", [2], 0;
    equal_moduli: "7287955369 x^10 - 12934730319", [], 2;
    exact_double_root: "(x-1)(x-5/2)^2", [2], 2;
    straight_newton_polygon: "x^4 - x^3/17 + x^2/289 - x/4913 + 1/83521", [], 0;
    digits_beyond_a_double: "x + (3 + 1e-51)i", [], 0;
    nearly_linear: "1e-15 x^2 + x - 0.1", [], 2;
    constant: "5", [], 0;
    plain_quadratic: "4x^2 - 2x + 3", [], 0;
    pure_power: "x^2", [2], 1;
    coefficients_over_28_decades: "1.5663e-7 x^4 + 1.39471 x^3 + 39785092100 x^2 + 1.67924808e16 x + 1.19469367e21", [], 2;
    tiny_top_terms: "3.07e-8 x^4 + 3.67e-9 x^3 + 1.0002 x^2 + 1.15e-5 x - 0.6976", [], 2;
    nearly_a_shifted_binomial: "0.01735 x^4 - 0.18749 x^3 + 0.75831 x^2 - 1.36046 x + 0.00795", [], 2;
    sixfold_root: "(x-1)^6", [6], 1;
    sparse_and_palindromic: "x^470 + x^400 + x^301 + x^250 + x^220 + x^169 + x^70 + 1", [], 0;
    tiny_pair_with_a_huge_root: "0.05x^3 - 5e15 x^2 - 0.2x + 0.5", [], 3;
    double_root_with_huge_coefficients: "(1e9999x - 1)^2 (x - 3)", [2], 2;
    trinomial: "x^20 + x + 1", [], 0;
    triple_zero_root: "-0.6x^4 - 3.9x^3", [3], 2;
    zero_root_with_a_large_pair: "x^3 - 133175711609 x^2 + 604462842248924277768128 x", [], 1;
    many_zero_roots_with_a_huge_one: "1e-16 x^15 + 15x^14", [14], 2;
}

#[test]
fn cancellation_in_real_roots() {
    check(&with_roots(&wilkinson_roots(20)), &[], 20);
    check(&chebyshev(50), &[], 50);
    check(
        &Polynomial::mandelbrot(63, &hcroots::Limits::default()).unwrap(),
        &[],
        9,
    );
}

#[test]
fn zero_leading_coefficients_are_dropped() {
    check(
        &Polynomial::from_real(&[4.0, 8.0, 5.0, 1.0, 0.0, 0.0, -0.0]).unwrap(),
        &[2],
        2,
    );
}

#[test]
fn a_subnormal_leading_coefficient() {
    check(
        &real(30, |j| {
            if j == 0 {
                -3000.0
            } else {
                10f64.powf(-10.44 * j as f64)
            }
        }),
        &[],
        2,
    );
}

#[test]
fn roots_beyond_the_range_of_doubles() {
    let overflowing = Polynomial::from_real(&[8e112, -1e-60, 2e300, 1e-180]).unwrap();
    check(&overflowing, &[], 1);
    assert_eq!(
        solve(&overflowing, &Options::default())
            .unwrap()
            .to_doubles()
            .unwrap_err()
            .kind(),
        ErrorKind::Overflow
    );
    let underflowing = Polynomial::from_real(&[1e-290, 1e200, -1e-100]).unwrap();
    check(&underflowing, &[], 2);
    let (center, radius) = solve(&underflowing, &Options::default())
        .unwrap()
        .to_doubles()
        .unwrap()[0];
    assert!(center.re == 0.0 && radius > 0.0);
}

#[test]
fn invalid_coefficients_are_named() {
    let error = |coefficients: &[f64]| Polynomial::from_real(coefficients).unwrap_err();
    assert_eq!(
        error(&[1.0, f64::NAN]).to_string(),
        "coefficient 1: the value is NaN"
    );
    assert_eq!(
        error(&[f64::NEG_INFINITY, 1.0]).to_string(),
        "coefficient 0: the value is infinite"
    );
    assert_eq!(
        [error(&[0.0]).kind(), error(&[0.0, -0.0, 0.0]).kind()],
        [ErrorKind::ZeroPolynomial; 2]
    );
}

/// The test for multiple roots sized its prime field without the roots at zero.
#[test]
fn a_double_root_beside_many_roots_at_zero() {
    for zeros in [100, 400, 3000] {
        let f = expression(&format!("x^{zeros} ((x+1)^30 (x-2)^30 + (x+1)^2)"));
        let mut options = Options::default();
        options.precision_limit = 10_000;
        let roots = solve(&f, &options).unwrap();
        let multiple = Vec::from_iter(claims(&roots).into_iter().filter(|claim| claim.count > 1));
        assert!(roots.count() == zeros + 60 && multiple.len() == 2 && multiple[1].count == zeros);
        assert!(multiple[0].count == 2 && multiple[0].contains(&Exact::new(-1, 0)));
    }
}

#[test]
fn roots_on_a_vertical_line_are_still_sorted_as_doubles() {
    let known = Vec::from_iter(
        (-6..=6)
            .filter(|&k| k != 0)
            .map(|k| Exact::new((1, 5), (k, 5))),
    );
    let doubles = solve(&with_roots(&known), &Options::default())
        .unwrap()
        .to_doubles()
        .unwrap();
    assert!(doubles.is_sorted_by_key(|(z, _)| (z.re, z.im)));
}
