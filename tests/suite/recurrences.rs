//! Series, tridiagonal matrices and Gauss rules, judged in exact arithmetic.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use hcroots::{
    Approximation, Complex64, ComplexNumber, ErrorBars, ErrorKind, Form, Limits, Measure, Number,
    Options, Polynomial, Quantity, Recurrence, Region, Rule, gauss,
};
use rand::prelude::*;
use rug::float::Constant;
use rug::ops::Pow;
use rug::{Float, Rational};

fn numbers(list: &[Exact]) -> Vec<ComplexNumber> {
    list.iter().map(Exact::number).collect()
}

fn whole(list: impl IntoIterator<Item = i32>) -> Vec<ComplexNumber> {
    list.into_iter().map(|n| i64::from(n).into()).collect()
}

fn named(name: &str) -> Recurrence {
    Recurrence::named(name, None, None).unwrap()
}

fn single(name: &str, degree: i32) -> Polynomial {
    let coefficients = whole((0..=degree).map(|k| i32::from(k == degree)));
    Polynomial::from_series(&coefficients, &named(name), &Limits::default()).unwrap()
}

fn matrix(diagonal: &[ComplexNumber], lower: &[ComplexNumber]) -> Polynomial {
    Polynomial::from_tridiagonal(diagonal, lower, None, &Limits::default()).unwrap()
}

/// The series by the recurrence as it stands, on lists of coefficients.
fn multiplied_out([a, b, c]: [&[Exact]; 3], terms: &[Exact]) -> Polynomial {
    let zeros = vec![Exact::default(); terms.len()];
    let (mut before, mut own, mut minus_sum) = (zeros.clone(), zeros.clone(), zeros);
    own[0] = Exact::new(1, 0);
    let minus = |z: &Exact| Exact::default().minus(z);
    for (k, term) in terms.iter().enumerate() {
        for (j, sum) in minus_sum.iter_mut().enumerate() {
            *sum = sum.minus(&term.times(&own[j]));
            if k + 1 < terms.len() {
                let lower = if j > 0 {
                    a[k].times(&own[j - 1])
                } else {
                    Exact::default()
                };
                before[j] = lower
                    .minus(&minus(&b[k]).times(&own[j]))
                    .minus(&c[k].times(&before[j]));
            }
        }
        std::mem::swap(&mut before, &mut own);
    }
    Polynomial::from_numbers(minus_sum.iter().map(|z| minus(z).number()).collect()).unwrap()
}

/// A seeded series or matrix, with zeros, repeats and wild sizes among its numbers.
pub fn one_recurrence(rng: &mut StdRng, options: &Options) {
    let (len, complex) = (rng.random_range(1..24), rng.random_ratio(1, 3));
    let (range, zeros) = (*[1, 2, 40].choose(rng).unwrap(), rng.random_range(0..3));
    let sizes = *[
        &["1"][..],
        &["1"],
        &["1", "1", "1e-9"],
        &["1e-40", "1", "1e30"],
        &["1e100"],
    ]
    .choose(rng)
    .unwrap();
    let list = |rng: &mut StdRng, len: usize, zeros: u32| {
        let mut number = |_| {
            let size = decimal(sizes.choose(rng).unwrap()) * u32::from(!rng.random_ratio(zeros, 6));
            let mut part = || {
                Rational::from((
                    rng.random_range(1..=range),
                    *[1, -1, range].choose(rng).unwrap(),
                )) * &size
            };
            Exact::new(part(), if complex { part() } else { 0.into() })
        };
        Vec::from_iter((0..len).map(&mut number))
    };
    let limits = &Limits::default();
    let mut terms = vec![Exact::default(); len];
    let (f, expansion) = if rng.random() {
        let [a, b, c] = [0, zeros, zeros].map(|zeros| list(rng, len, zeros));
        if rng.random_ratio(3, 4) {
            terms = list(rng, len, zeros);
        }
        terms.extend(list(rng, 1, 0));
        let basis = Recurrence::new(&numbers(&a), &numbers(&b), &numbers(&c), limits).unwrap();
        (
            Polynomial::from_series(&numbers(&terms), &basis, limits),
            multiplied_out([&a, &b, &c], &terms),
        )
    } else {
        let (mut diagonal, lower) = (list(rng, len, zeros), list(rng, len - 1, zeros));
        let shift = Exact::new(
            decimal(["0", "0", "0", "1e4", "-1e35"].choose(rng).unwrap()),
            0,
        );
        diagonal
            .iter_mut()
            .for_each(|entry| *entry = entry.minus(&shift));
        let upper = if rng.random() {
            lower.clone()
        } else {
            list(rng, len - 1, zeros)
        };
        let b = Vec::from_iter(diagonal.iter().map(|z| Exact::default().minus(z)));
        let c = Vec::from_iter(
            [Exact::default()]
                .into_iter()
                .chain(lower.iter().zip(&upper).map(|(l, u)| l.times(u))),
        );
        terms.push(Exact::new(1, 0));
        (
            Polynomial::from_tridiagonal(
                &numbers(&diagonal),
                &numbers(&lower),
                Some(&numbers(&upper)),
                limits,
            ),
            multiplied_out([&vec![Exact::new(1, 0); len], &b, &c], &terms),
        )
    };
    let f = f.unwrap();
    let found = claims(&solve(&f, options).unwrap());
    assert_shape(&f, &found, options.bits);
    assert_holds_roots(&expansion, &found);
    let exact = |f: &Polynomial, j: usize| {
        [f.coefficient(j).re, f.coefficient(j).im].map(|x| x.to_rational())
    };
    assert!((0..=len).all(|j| exact(&f, j) == exact(&expansion, j)));
}

#[test]
fn series_and_matrices_have_the_roots_of_their_expansions() {
    for seed in 0..150 {
        one_recurrence(
            &mut seeded(seed),
            &Options::with_bits([40, 120][seed as usize % 2]),
        );
    }
}

/// The rule must give each moment, up to what its bounds allow, and have the bits that were asked for.
fn assert_integrates(rule: &Rule, bits: u32, moments: impl Iterator<Item = Float>) {
    let precision = 2 * bits + 400;
    let [nodes, weights] = [rule.nodes(), rule.weights()].map(|values| {
        Vec::from_iter(values.iter().map(|value| {
            assert!(value.center().im == 0 && value.error() << bits <= value.center().re.abs());
            [value.center().re, value.error()].map(|x| Float::with_val(precision, x))
        }))
    });
    assert!(nodes.is_sorted_by(|a, b| a[0] < b[0]) && weights.iter().all(|weight| weight[0] > 0));
    for (power, moment) in (0..2 * nodes.len() as u32).zip(moments) {
        let (mut error, mut allowed) = (Float::with_val(precision, -moment), Float::new(precision));
        for ([x, dx], [w, dw]) in nodes.iter().zip(&weights) {
            let term = x.clone().pow(power) * w;
            allowed += (x.clone().abs() + dx).pow(power) * (w.clone() + dw) - term.clone().abs();
            error += term;
        }
        assert!(error.abs() <= allowed, "power {power}");
    }
}

/// The moments of the weight function of a family, from its textbook integrals. Those of Jacobi's are on 0 to 1.
fn moments(name: &str, [alpha, beta]: [f64; 2], precision: u32) -> impl Iterator<Item = Float> {
    (0u32..).map(move |k| {
        let number = |x: f64| Float::with_val(precision, x);
        let (gamma, half) = (|x: f64| number(x).gamma(), f64::from(k + 1) / 2.0);
        match name {
            "laguerre" => gamma(f64::from(k) + alpha + 1.0),
            "jacobi" => {
                let beta = beta + f64::from(k);
                number(alpha + beta - f64::from(k)).exp2() * gamma(alpha + 1.0) * gamma(beta + 1.0)
                    / gamma(alpha + beta + 2.0)
            }
            _ if k % 2 == 1 => number(0.0),
            "legendre" => number(half).recip(),
            "chebyshev" => {
                Float::with_val(precision, Constant::Pi).sqrt() * gamma(half) / gamma(half + 0.5)
            }
            "hermite" => gamma(half),
            _ => number(half).exp2() * gamma(half),
        }
    })
}

fn check_rule(name: &str, parameters: [f64; 2], nodes: usize, options: &Options, step: usize) {
    let [alpha, beta] = parameters.map(|x| Number::from_f64(x).unwrap());
    let (alpha, beta) = (
        ["jacobi", "laguerre"].contains(&name).then_some(&alpha),
        (name == "jacobi").then_some(&beta),
    );
    let mut measure = Measure::default();
    measure.interval = (name == "jacobi").then(|| [0.into(), 1.into()]);
    let family = Recurrence::named(name, alpha, beta).unwrap();
    let rule = gauss(&family, nodes, &measure, &Limits::default(), options).unwrap();
    assert_eq!(rule.nodes().len(), nodes);
    assert_integrates(
        &rule,
        options.bits,
        moments(name, parameters, 2 * options.bits + 400).take(2 * nodes / step),
    );
}

pub fn one_rule(rng: &mut StdRng, options: Options) {
    let parameters = [(); 2].map(|()| {
        *[-1.0 + 2f64.powi(-30), -0.5, 0.0, 0.25, 3.0, 700.0]
            .choose(rng)
            .unwrap()
    });
    check_rule(
        Recurrence::NAMES.choose(rng).unwrap(),
        parameters,
        rng.random_range(1..40),
        &options,
        1,
    );
}

#[test]
fn each_family_integrates_up_to_twice_its_degree() {
    for name in Recurrence::NAMES {
        for (nodes, bits) in [(1, 40), (2, 0), (7, 53), (60, 40), (21, 200)] {
            check_rule(name, [0.5, -0.75], nodes, &Options::with_bits(bits), 1);
        }
    }
}

#[test]
fn long_rules_have_weights_far_below_doubles() {
    for name in ["hermite", "laguerre"] {
        check_rule(name, [0.0; 2], 1000, &Options::default(), 20);
        let rule = gauss(
            &named(name),
            1000,
            &Measure::default(),
            &Limits::default(),
            &Options::default(),
        )
        .unwrap();
        let refusal = rule.to_doubles().unwrap_err();
        assert!(
            refusal.kind() == ErrorKind::Overflow
                && refusal.to_string().contains("too small for a double")
        );
    }
}

#[test]
fn the_rule_of_a_listed_recurrence_has_the_moments_of_its_matrix() {
    // Its eigenvectors are local, so most weights are tiny. Moment `k` is the first entry of the `k`th power.
    let rng = &mut seeded(3);
    let diagonal = Vec::from_iter((0..40).map(|_| rng.random_range(-30..30)));
    let lists = [
        whole([1; 40]),
        whole(diagonal.iter().map(|p| -p)),
        whole([1; 40]),
    ];
    let basis = Recurrence::new(&lists[0], &lists[1], &lists[2], &Limits::default()).unwrap();
    let mut measure = Measure::default();
    measure.total_weight = Some(3.into());
    let rule = gauss(
        &basis,
        40,
        &measure,
        &Limits::default(),
        &Options::with_bits(60),
    )
    .unwrap();
    let first = Vec::from_iter((0..40).map(|k| rug::Integer::from(3 * u32::from(k == 0))));
    let next = |v: &Vec<rug::Integer>| {
        let entry = |k: usize| {
            v[k.saturating_sub(1)..(k + 2).min(40)]
                .iter()
                .sum::<rug::Integer>()
                + v[k].clone() * (diagonal[k] - 1)
        };
        Some((0..40).map(entry).collect())
    };
    assert_integrates(
        &rule,
        60,
        std::iter::successors(Some(first), next).map(|v| Float::with_val(900, &v[0])),
    );
}

#[test]
fn the_close_pairs_of_wilkinsons_matrix_are_parted() {
    let f = matrix(&whole((-150..=150).map(i32::abs)), &whole([1; 300]));
    let found = claims(&solve(&f, &Options::default()).unwrap());
    assert_eq!(found.len(), 301);
    assert_shape(&f, &found, 40);
    assert_holds_roots(&f, [&found[0], &found[150], &found[299], &found[300]]);
}

#[test]
fn a_matrix_far_from_the_origin_keeps_its_eigenvalues_apart() {
    for lower in [
        vec![1; 39],
        Vec::from_iter((0..39).map(|k| if k == 19 { 1 } else { 1 << 30 })),
    ] {
        let diagonal = vec![Exact::new(decimal("1e40") / 3, 0).number(); 40];
        let f = matrix(&diagonal, &whole(lower));
        assert_promise(&solve(&f, &Options::with_bits(200)).unwrap(), 200, 40);
        assert_promise(&solve(&f, &Options::default()).unwrap(), 40, 40);
    }
}

#[test]
fn zeros_beside_the_diagonal_give_multiple_eigenvalues() {
    let f = matrix(&whole([2, 2, 2, 2, 3, 0, 0]), &whole([1, 0, 1, 0, 0, 0]));
    assert_eq!((f.form(), f.zero_roots()), (Form::Tridiagonal, 2));
    let known = [0, 0, 1, 1, 3, 3, 3].map(|x| Exact::new(x, 0));
    assert_holds_known(&claims(&solve(&f, &Options::default()).unwrap()), &known);
}

#[test]
fn regions_bars_and_values_work_as_for_any_form() {
    let mut options = Options::default();
    options.region = Region::disk(&1.into(), &1.into()).unwrap();
    let half = solve(&single("legendre", 201), &options).unwrap();
    assert_eq!((half.count(), half.count_on_border()), (101, 1));

    // `P_2 + e` has the roots `sqrt((1 - 2 e) / 3)`. On the powers, the same bar would move them by another amount.
    let mut bars = ErrorBars::default();
    bars.each = [decimal("1e-3"), 0.into(), 0.into()]
        .map(Number::from)
        .into();
    let moved = single("legendre", 2)
        .on_interval(&9.into(), &11.into())
        .unwrap();
    let (center, radius) = solve(&moved.with_errors(&bars).unwrap(), &Options::default())
        .unwrap()
        .to_doubles()
        .unwrap()[1];
    let shift = (center.re - 10.0 - (0.998f64 / 3.0).sqrt()).abs();
    assert!(shift <= radius && radius < 2.0 * shift);

    // `P_n(1) = 1`, and `P_n'(1) = n (n + 1) / 2`.
    let approximation =
        Approximation::new(&single("legendre", 3000), 60, &Options::default()).unwrap();
    for (quantity, exact) in [(Quantity::Value, 1u32), (Quantity::Derivative, 1500 * 3001)] {
        let value = &approximation.evaluate(quantity, &[Complex64::ONE]).unwrap()[0];
        assert!(
            (value.center().re - exact).abs() <= value.error() && value.error() << 60u32 <= exact
        );
    }
}

#[test]
fn bad_recurrences_are_refused_by_name() {
    let limits = &Limits::default();
    let listed = |[a, b, c]: [&[i32]; 3]| {
        Recurrence::new(
            &whole(a.to_vec()),
            &whole(b.to_vec()),
            &whole(c.to_vec()),
            limits,
        )
    };
    let rule = |basis: Recurrence, nodes: usize, total: Option<i64>| {
        let mut measure = Measure::default();
        measure.total_weight = total.map(Number::from);
        gauss(&basis, nodes, &measure, limits, &Options::default()).map(drop)
    };
    let good = || listed([&[1, 1], &[0, 0], &[0, 1]]).unwrap();
    let cases = [
        (
            listed([&[1, 1], &[0], &[0, 1]]).map(drop),
            "differ in length",
        ),
        (
            listed([&[1, 0], &[0, 0], &[0, 1]]).map(drop),
            "a[1] is zero",
        ),
        (
            Recurrence::named("jacobi", None, Some(&(-1).into())).map(drop),
            "beta must be above -1",
        ),
        (
            Recurrence::named("hermite", Some(&1.into()), None).map(drop),
            "no parameter alpha",
        ),
        (
            Recurrence::named("lagrange", None, None).map(drop),
            "not the name of a basis",
        ),
        (
            rule(listed([&[1, 1], &[0, 0], &[0, -1]]).unwrap(), 2, Some(1)),
            "no positive weight function",
        ),
        (rule(good(), 2, None), "needs its total weight"),
        (rule(good(), 2, Some(0)), "must be positive"),
        (rule(good(), 3, Some(1)), "needs 3 steps"),
        (rule(good(), 0, Some(1)), "at least one node"),
        (rule(named("legendre"), 50_000_000, None), "limit"),
        (
            Polynomial::from_tridiagonal(&whole([1, 2]), &whole([1, 2]), None, limits).map(drop),
            "needs lower to have length 1",
        ),
        (
            single("hermite", 2)
                .on_interval(&1.into(), &1.into())
                .map(drop),
            "two different ends",
        ),
    ];
    for (outcome, cause) in cases {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
