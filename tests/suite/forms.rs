//! Chebyshev series, secular equations and formulas, judged by their expansions or by their own recurrences.

use crate::families::*;
use crate::formats::read;
use crate::judge::*;
use crate::patience::solve;
use hcroots::{
    Approximation, Complex64, ComplexNumber, ErrorKind, Form, Formula, Limits, Number, Options,
    Polynomial, Quantity, Region,
};
use rand::prelude::*;
use rug::Rational;
use std::f64::consts::PI;

fn series(coefficients: &[f64]) -> Polynomial {
    Polynomial::from_real(coefficients)
        .unwrap()
        .as_chebyshev(&Limits::default())
        .unwrap()
}

fn small(rng: &mut StdRng, complex: bool) -> Exact {
    let mut part = || Rational::from((rng.random_range(-40..=40), rng.random_range(1..20)));
    Exact::new(part(), if complex { part() } else { 0.into() })
}

fn nested(levels: usize, first: &str, step: impl Fn(&str) -> String) -> String {
    (0..levels).fold(first.into(), |inner, _| step(&inner))
}

/// A seeded polynomial that keeps one of the three forms, most of the time.
pub fn any_form(rng: &mut StdRng) -> Polynomial {
    let len = rng.random_range(2..40);
    let complex = rng.random();
    let limits = Limits::default();
    let draw = |rng: &mut StdRng| {
        if rng.random_ratio(1, 5) {
            Exact::new(0, 0)
        } else {
            small(rng, complex)
        }
    };
    match rng.random_range(0..5) {
        0 => {
            let decay = *[1, 3, 1000].choose(rng).unwrap();
            let scaled = |(k, c): (usize, Exact)| {
                (0..k)
                    .fold(c, |c, _| c.times(&Exact::new((1, decay), 0)))
                    .number()
            };
            let c: Vec<_> = (0..len)
                .map(|_| draw(rng))
                .chain([Exact::new(1, 0)])
                .enumerate()
                .map(scaled)
                .collect();
            let low = rng.random_range(-3..3i64);
            Polynomial::from_chebyshev(&c, &limits)
                .unwrap()
                .on_interval(&low.into(), &(low + rng.random_range(1..4)).into())
                .unwrap()
        }
        1 => series(&Vec::from_iter(
            (0..len)
                .map(|_| f64::from(rng.random_range(-1..=1)))
                .chain([1.0]),
        )),
        2 => {
            let squeeze = Exact::new(
                decimal(["1", "1", "1e-12", "1e-30", "1e40"].choose(rng).unwrap()),
                0,
            );
            let pair = |_| {
                (
                    draw(rng).times(&squeeze).number(),
                    draw(rng)
                        .times(&squeeze)
                        .minus(&Exact::new(rng.random_range(0..2), 0))
                        .number(),
                )
            };
            Polynomial::from_secular(&Vec::from_iter((0..len).map(pair)), &limits).unwrap()
        }
        3 => {
            let mut text = String::from("p = x;");
            for _ in 0..3 {
                let [a, b] = [0, 1].map(|_| small(rng, complex));
                text += &format!(
                    "p = ({}+({})i) p^{} + 1e{} p^2 + ({}+({})i);",
                    a.0,
                    a.1,
                    rng.random_range(3..5),
                    rng.random_range(0..4),
                    b.0,
                    b.1
                );
            }
            expression(&(text + ["p", "p - x", "x p", "x^3 (p - 1)"].choose(rng).unwrap()))
        }
        _ => {
            let c = ["-1", "-2", "1/4", "i", "-3/4", "1/10 + 3i/10", "1e-9"]
                .choose(rng)
                .unwrap();
            expression(
                &(nested(6, "x", |p| format!("({p})^2 + {c}"))
                    + ["", " - x", " - 2"].choose(rng).unwrap()),
            )
        }
    }
}

#[test]
fn each_form_has_the_roots_of_its_expansion() {
    let mut kept = 0;
    for seed in 0..80 {
        let rng = &mut seeded(seed);
        let f = any_form(rng);
        let options = Options::with_bits(*[0, 40, 70, 200].choose(rng).unwrap());
        kept += usize::from(f.form() != Form::Monomial);
        let plain =
            Polynomial::from_numbers((0..=f.degree()).map(|j| f.coefficient(j)).collect()).unwrap();
        let roots = solve(&f, &options).unwrap();
        let expected = solve(&plain, &options).unwrap();
        assert_promise(&roots, options.bits, 4);
        assert_eq!(
            (roots.disks().len(), f.is_real()),
            (expected.disks().len(), plain.is_real()),
            "{seed}"
        );
        for disk in roots.disks() {
            assert!(
                expected
                    .disks()
                    .iter()
                    .any(|other| other.has_root_of(disk) && other.count() == disk.count()),
                "{seed}"
            );
        }
    }
    assert!(kept > 60, "{kept}");
}

#[test]
fn a_series_is_its_recurrence() {
    let rng = &mut seeded(1);
    let limits = Limits::default();
    let (c, x): (Vec<_>, _) = (
        (0..23).map(|_| small(rng, true)).collect(),
        Exact::new((5, 7), (1, 3)),
    );
    let f = Polynomial::from_chebyshev(&Vec::from_iter(c.iter().map(Exact::number)), &limits)
        .unwrap()
        .on_interval(&2.into(), &5.into())
        .unwrap();
    let t = x
        .minus(&Exact::new((7, 2), 0))
        .times(&Exact::new((2, 3), 0));
    let (mut pair, mut negated) = ((t.clone(), Exact::new(1, 0)), Exact::new(0, 0));
    for c in &c {
        negated = negated.minus(&c.times(&pair.1));
        pair = (
            pair.1.clone(),
            pair.1.times(&t).times(&Exact::new(2, 0)).minus(&pair.0),
        );
    }
    let exact = |c: ComplexNumber| Exact(c.re.to_rational(), c.im.to_rational());
    assert_eq!(
        (0..23).rev().fold(Exact::new(0, 0), |sum, j| sum
            .times(&x)
            .minus(&exact(f.coefficient(j)))),
        negated
    );
}

#[test]
fn a_series_is_evaluated_in_its_own_basis() {
    let rng = &mut seeded(2);
    let c: Vec<f64> = (0..200).map(|_| normal(rng)).collect();
    let f = series(&c).on_interval(&0.into(), &3.into()).unwrap();
    let points = [0.0, 3.0, 1.5, 0.1, 3.0 - 1e-13, -0.001]
        .map(Complex64::from)
        .into_iter()
        .chain([Complex64::new(1.0, 2.0)])
        .collect::<Vec<_>>();
    let plain = Rounded::new(&f, 2000);
    let floor = c.iter().map(|c| c.abs()).sum::<f64>();
    for bits in [20, 50, 300] {
        let approximation = Approximation::new(&f, bits, &Options::default()).unwrap();
        for (quantity, truth, floor) in [
            (Quantity::Value, &plain, floor),
            (Quantity::Derivative, &plain.derivative(), floor * 4e4),
        ] {
            for (value, z) in approximation
                .evaluate(quantity, &points)
                .unwrap()
                .iter()
                .zip(&points)
            {
                let truth = truth.at(&Near::new(2000, z.re, z.im)).0;
                assert!(
                    value.error() << bits <= truth.abs() + floor
                        && truth.minus(&Near::of(2000, &value.center())).abs() <= value.error()
                );
            }
        }
    }
}

/// The coefficients of the interpolant at the extreme points.
fn interpolant(degree: usize, f: impl Fn(f64) -> f64) -> Vec<f64> {
    let cosines: Vec<f64> = (0..2 * degree)
        .map(|j| (PI * j as f64 / degree as f64).cos())
        .collect();
    let halved = |j: usize| if j.is_multiple_of(degree) { 0.5 } else { 1.0 };
    let values: Vec<f64> = (0..=degree).map(|j| f(cosines[j]) * halved(j)).collect();
    (0..=degree)
        .map(|k| {
            (0..=degree)
                .map(|j| values[j] * cosines[j * k % (2 * degree)])
                .sum::<f64>()
                * halved(k)
                * 2.0
                / degree as f64
        })
        .collect()
}

#[test]
fn a_solve_on_the_interval_finds_what_a_full_one_does() {
    // Roots at the ends and at 0 but for rounding, exactly there, and nearly double.
    let mut exact = vec![0.0; 702];
    (exact[701], exact[699]) = (1.0, -1.0);
    let sine = |x: f64| (200.0 * PI * x).sin();
    for c in [
        interpolant(760, sine),
        exact,
        interpolant(800, |x| sine(x / 2.0 + 0.1234).powi(2)),
        interpolant(600, |x| (400.0 * x * x).cos() + 0.3),
    ] {
        let f = series(&c);
        let mut options = Options::default();
        let all = solve(&f, &options).unwrap();
        options.region = Region::rectangle(&(-1).into(), &1.into()).unwrap();
        let real = solve(&f, &options).unwrap();
        let is_near =
            |disk: &&hcroots::Disk| disk.center().im == 0 && disk.center().re.abs() < 1.0 + 1e-11;
        let (inside, at_ends): (Vec<_>, Vec<_>) = all
            .disks()
            .iter()
            .filter(is_near)
            .partition(|disk| disk.center().re.abs() < 1.0 - 1e-11);
        assert!(
            inside
                .iter()
                .all(|disk| real.disks().iter().any(|other| other.has_root_of(disk)))
        );
        assert!(
            (inside.len()..=inside.len() + at_ends.len()).contains(&real.count())
                && real.count() > 20
        );
    }
}

#[test]
fn forms_too_large_to_expand_have_their_known_roots() {
    // T_n, as a series and as doublings, has the roots cos((2 k + 1) pi / 2 n).
    let mut c = vec![0.0; 1 << 15];
    let limits = Limits::default();
    c.push(1.0);
    let doubled = expression(&nested(15, "x", |p| format!("2({p})^2 - 1")));
    for f in [series(&c), doubled] {
        assert_eq!((f.form() == Form::Monomial, f.degree()), (false, 1 << 15));
        let roots = solve(&f, &Options::with_bits(70)).unwrap();
        assert_eq!(roots.disks().len(), 1 << 15);
        for (k, disk) in roots.disks().iter().rev().enumerate().step_by(97) {
            let truth = Near::turn(200, 2 * k + 1, 1 << 17).plus(&Near::turn(
                200,
                (1 << 17) - 2 * k - 1,
                1 << 17,
            ));
            assert!(
                truth
                    .scaled(&rug::Float::with_val(2, 0.5))
                    .minus(&Near::of(200, &disk.center()))
                    .abs()
                    <= disk.radius()
            );
        }
    }
    // The roots of a rank-one update lie between its poles, and the equation changes sign across each disk.
    let rng = &mut seeded(3);
    let pairs: Vec<(f64, f64)> = (0..6000)
        .map(|k| {
            (
                normal(rng).powi(2) / 6000.0,
                (f64::from(k) + rng.random::<f64>()) / 3000.0 - 1.0,
            )
        })
        .collect();
    let number = |x: f64| Number::from_f64(x).unwrap().into();
    let f = Polynomial::from_secular(
        &Vec::from_iter(pairs.iter().map(|&(a, b)| (number(a), number(b)))),
        &limits,
    )
    .unwrap();
    assert_eq!(f.expanded().unwrap_err().kind(), ErrorKind::InputLimit);
    for bits in [40, 70] {
        let roots = solve(&f, &Options::with_bits(bits)).unwrap();
        for (k, disk) in roots.disks().iter().enumerate().step_by(499) {
            let side = |sign: i32| {
                let x = rug::Float::with_val(300, disk.radius() * sign) + &disk.center().re;
                pairs
                    .iter()
                    .fold(rug::Float::with_val(300, 1), |sum, &(a, b)| {
                        sum - a / (x.clone() - b)
                    })
            };
            assert!(
                disk.center().re > pairs[k].1
                    && side(-1) < 0
                    && side(1) > 0
                    && roots.count() == 6000
            );
        }
    }
}

#[test]
fn clusters_below_doubles_are_opened_without_expanding() {
    let mut limits = Limits::default();
    limits.expansion = 1 << 16;
    let steps = format!("q = x; {} q", "q = q^3/1000 + q^2 - 1/3;".repeat(5));

    let f = hcroots::formats::parse_expression(&steps, Default::default(), &limits).unwrap();
    let roots = solve(&f, &Options::default()).unwrap();
    assert!(f.expanded().is_err());
    assert!(roots.disks().iter().any(|disk| disk.radius() < 1e-20));
    assert_shape(&f, &claims(&roots), 40);
    assert_holds_roots(&expression(&steps), claims(&roots).iter().step_by(9));
}

#[test]
fn repeated_poles_and_zero_weights_are_roots() {
    let pair = |a: i64, b: i64| (a.into(), b.into());
    let pairs = [
        pair(1, 2),
        pair(3, 2),
        pair(0, 5),
        pair(2, 7),
        pair(-2, 7),
        pair(1, 7),
        pair(-1, 7),
        pair(0, 0),
        pair(0, 0),
        pair(0, 6),
    ];
    let roots = solve(
        &Polynomial::from_secular(&pairs, &Limits::default()).unwrap(),
        &Options::default(),
    )
    .unwrap();
    assert_holds_known(
        &claims(&roots),
        &[0, 0, 2, 5, 6, 6, 7, 7, 7, 7].map(|x| Exact::new(x, 0)),
    );
}

#[test]
fn a_formula_is_expanded_where_a_program_would_not_do() {
    let p = nested(6, "1", |p| format!("x({p})^2 + 1"));
    for (text, form, degree) in [
        (p.clone(), Form::Formula, 63),
        ("x^5000 - (3x - 1)^2".into(), Form::Monomial, 5000),
        (format!("({p})^2"), Form::Formula, 126),
        ("(x - 3)^60".into(), Form::Monomial, 60),
        (format!("{p} - x^63"), Form::Formula, 62),
        (format!("x^2 ({p}) - x (x ({p})) + x^3"), Form::Monomial, 3),
        (format!("p = {p}; (p + i)(p - i)"), Form::Formula, 126),
    ] {
        let f = expression(&text);
        assert_eq!((f.form(), f.degree(), f.is_real()), (form, degree, true));
    }
    // Neither of these could be expanded.
    for (text, counts) in [
        ("(x+1)^99999", &[99999][..]),
        ("(x^2 - 2)^30000 (x - 5)^70000", &[30000, 30000, 70000]),
    ] {
        let roots = solve(&expression(text), &Options::default()).unwrap();
        assert_eq!(
            Vec::from_iter(roots.disks().iter().map(|disk| disk.count())),
            counts
        );
    }
    let square = expression(&format!("p = {p}; p^2 - 2p + 1"));
    let roots = solve(&square, &Options::default()).unwrap();
    assert!(square.form() == Form::Formula && roots.disks().iter().all(|disk| disk.count() > 1));
    assert_promise(&roots, 40, 2);
}

#[test]
fn steps_have_names() {
    for (text, expected) in [
        ("a = x^2 + 1; b = a^2; b - x", "1 -1 2 0 1"),
        ("# two steps\np1 := x + 1;\np_2 = 2p1^2;\n", "2 4 2"),
        ("c = 3; p = x; p = p^2 + c; p == x", "3 -1 1"),
        ("a = x + 1; x = a^2", "-1 -1 -1"),
        (
            "a = x^2; b - 1",
            "`b` is a second variable, after `x`; one of them is a name that is not defined",
        ),
        ("p1 = x; p2 = p3 + 1; p2", "`p3` is not defined"),
        ("p = p^2 + x; p", "`p` is not defined"),
        ("a = x + 1; 1/a", "does not give a polynomial"),
        ("a = x^2; a = x", "could be an equation"),
        ("p = x - 1; q = x - 2;", "could be two polynomials"),
        ("a = x; a - 1; a - 2", "one polynomial at a time"),
        ("d = x^2; 2d+1", "could be one number, or use the step `d`"),
        ("a = x + i; i = a^2; i", "is the imaginary unit here"),
        (
            "a = x + 1; b = a^100000; b^100000 - 1",
            "past the degree limit",
        ),
    ] {
        assert!(read(text).contains(expected), "{text}: {}", read(text));
    }
}

#[test]
fn a_builder_refuses_what_is_no_polynomial() {
    let mut formula = Formula::new(&Limits::default());
    let x = formula.variable();
    let zero = formula.constant(0.into()).unwrap();
    for (result, cause) in [
        (formula.divide(zero, x), "variable"),
        (formula.divide(x, zero), "zero"),
        (formula.add(x, 9), "no step 9"),
        (formula.power(x, 1 << 40), "degree"),
    ] {
        assert!(result.unwrap_err().to_string().contains(cause));
    }
    assert_eq!(
        formula.polynomial(zero).unwrap_err().kind(),
        ErrorKind::ZeroPolynomial
    );
}

#[test]
fn refinement_survives_an_expansion_that_loses_far_more_than_its_form() {
    let input = hcroots::formats::read_polynomial(
        include_bytes!("squeezed_poles.pol"),
        &Default::default(),
    )
    .unwrap();
    let mut options = Options::default();
    options.precision_limit = 20_000;
    assert_promise(
        &solve(&input.polynomial, &options).unwrap(),
        options.bits,
        27,
    );
}
