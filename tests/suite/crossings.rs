//! Where two features meet: borders, products, cancelling terms and values, in every form.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use crate::shapes::{self, Shape, assert_places};
use hcroots::rug::Rational;
use hcroots::rug::ops::Pow;
use hcroots::{
    Approximation, Complex64, ErrorKind, ErrorScale, Form, Formula, Limits, Options, Polynomial,
    Quantity, Region,
};
use rand::prelude::*;
use std::sync::Arc;
use std::time::Duration;

fn factor(root: &Exact) -> String {
    format!("(x - ({}) - ({}) i)", root.0, root.1)
}

fn product(roots: &[Exact]) -> String {
    roots.iter().map(factor).collect()
}

/// A formula of degree `2^levels`, whose roots have a modulus below 2.
fn iterate(levels: usize) -> String {
    (0..levels).fold("x".to_string(), |z, _| format!("({z})^2 + 0.3"))
}

/// The polynomial with these roots and 256 small ones, as a formula that does not show the first.
fn hiding(roots: &[Exact]) -> Polynomial {
    expression(&format!("p = {}; ({}) p - x p", product(roots), iterate(8)))
}

fn within(region: Region) -> Options {
    let mut options = Options::default();
    options.region = region;
    options
}

fn inside_and_on_border(f: &Polynomial, (region, _): Shape) -> (usize, usize) {
    let roots = solve(f, &within(region)).unwrap();
    (
        roots.count() - roots.count_on_border(),
        roots.count_on_border(),
    )
}

/// A product whose factors are sums, repeat, and share roots. Some of the roots are at the border of a region.
pub fn one_product(rng: &mut StdRng, mut options: Options) {
    let ((region, side), mut pool) = shapes::with_roots_at_the_border(rng);
    let is_real = rng.random();
    pool.extend(awkward_roots(rng, 2, is_real));
    let mut known = Vec::new();
    let mut text = String::from("3");
    for _ in 0..rng.random_range(2..5) {
        let count = rng.random_range(1..4);
        let own = Vec::from_iter(pool.choose_multiple(rng, count).cloned());
        let power = *[1, 1, 2, 3].choose(rng).unwrap();
        // A leading term that cancels hides the factors of this one.
        let hidden = format!("((x + 2) {0} - (x + 1) {0})", product(&own));
        text += &format!(
            " ({})^{power}",
            if rng.random() { hidden } else { product(&own) }
        );
        known.extend(std::iter::repeat_n(own, power).flatten());
    }
    let f = expression(&text);
    let all = claims(&solve(&f, &options).unwrap());
    assert_eq!(
        all.iter().map(|claim| claim.count).sum::<usize>(),
        known.len()
    );
    assert_holds_known(&all, &known);
    options.region = region;
    assert_places(&solve(&f, &options).unwrap(), &known, &side);
}

#[test]
fn the_factors_of_a_product_may_repeat_and_share_roots() {
    (0..60).for_each(|seed| one_product(&mut seeded(seed), Options::default()));
}

#[test]
fn large_factors_may_share_a_few_roots() {
    // The fixed points of the map are fixed points of each of its iterates.
    let f = expression(&format!("({} - x)^2 ({} - x)", iterate(9), iterate(8)));
    let roots = solve(&f, &Options::default()).unwrap();
    let with_count = |count: usize| {
        roots
            .disks()
            .iter()
            .filter(|disk| disk.count() == count)
            .count()
    };
    assert_eq!([1, 2, 3].map(with_count), [254, 510, 2]);
}

#[test]
fn a_border_is_decided_at_a_high_degree() {
    let unity = expression("x^9600 - 1");
    let around_one = || shapes::disk(Exact::new((1001, 1000), 0), (1, 1000).into());
    assert_eq!(inside_and_on_border(&unity, around_one()), (0, 1));
    let others = integer_noise(1200, &mut seeded(1));
    let gap = decimal("1e-40");
    let known = [0, 1, -1].map(|side| Exact::new(gap.clone() * side + 9, side + 3));
    let f = expression(&format!("({others}) {}", product(&known)))
        .expanded()
        .unwrap();
    let (region, side) = shapes::half_plane(-1, 0, (-9).into());
    let near = region.and(shapes::disk(Exact::new(9, 3), 2.into()).0);
    assert_places(&solve(&f, &within(near)).unwrap(), &known, &side);
}

#[test]
fn a_border_is_decided_in_every_form() {
    let off = Exact::new(decimal("1e-40") + 9, -4);
    let known = [Exact::new(9, 4), Exact::new(11, 0), Exact::new(7, 1), off];
    let weightless = known.iter().map(|root| (0.into(), root.number()));
    let pairs = (0..100).map(|k| {
        (
            Rational::from((1, 1000)).into(),
            Rational::from((k, 100)).into(),
        )
    });
    let secular =
        Polynomial::from_secular(&Vec::from_iter(pairs.chain(weightless)), &Limits::default())
            .unwrap();
    for f in [hiding(&known), secular] {
        assert_ne!(f.form(), Form::Monomial);
        for (region, side) in [
            shapes::disk(Exact::new(6, 0), 3.into()),
            shapes::disk(Exact::new(6, 0), 5.into()),
            shapes::half_plane(-1, 0, (-9).into()),
        ] {
            let far = region.and(shapes::half_plane(-1, 0, (-5).into()).0);
            assert_places(&solve(&f, &within(far)).unwrap(), &known, &side);
        }
    }
    // The roots of `T_3000 - 1` are `cos(2 pi k / 3000)`. Those at 1 and -1 are simple, and the others double.
    let series =
        Vec::from_iter((0..=3000).map(|k| (i64::from(k == 3000) - i64::from(k == 0)).into()));
    let series = Polynomial::from_chebyshev(&series, &Limits::default()).unwrap();
    assert_eq!(
        inside_and_on_border(&series, shapes::interval((1, 2).into(), 1.into())),
        (2 * 499, 3)
    );
}

#[test]
fn leading_terms_may_cancel() {
    // The roots of the first are `-1/2 + (i/2) cot(pi k / 2000)`.
    let f = expression("(x+1)^2000 - x^2000");
    assert_eq!((f.degree(), f.form()), (1999, Form::Formula));
    let roots = solve(&f, &Options::default()).unwrap();
    let mut heights = Vec::from_iter(roots.to_doubles().unwrap().iter().map(|(z, _)| z.im));
    heights.sort_by(|a, b| b.total_cmp(a));
    for (height, k) in heights.into_iter().zip(1..) {
        let truth = 0.5 / (std::f64::consts::PI * f64::from(k) / 2000.0).tan();
        assert!((height - truth).abs() < 1e-11 * (1.0 + truth.abs()), "{k}");
    }
    assert!(
        claims(&roots)
            .iter()
            .all(|claim| (claim.center.0.clone() + Rational::from((1, 2))).abs() <= claim.radius)
    );
    for text in [
        "(x+1e27)^44 - (1e27)^44 + 3e-7",
        "(x^2+x+1)^40 - (x^2+x)^40 - 40 (x^2+x)^39",
    ] {
        assert_promise(
            &solve(&expression(text), &Options::default()).unwrap(),
            40,
            10,
        );
    }
}

#[test]
fn a_form_is_evaluated_as_it_stands() {
    for (degree, bits) in [(100u32, 100), (100, 30), (100_000, 60), (100_000, 300)] {
        let f = expression(&format!("(x-1)^{degree} + 1"));
        for scale in [ErrorScale::Norm, ErrorScale::LargestTerm] {
            let mut options = Options::default();
            options.error_scale = scale;
            let approximation = Approximation::new(&f, bits, &options).unwrap();
            let expected = [
                (Quantity::Value, Rational::from(2)),
                (Quantity::Derivative, degree.into()),
                (Quantity::Scaled, Rational::from((1, 2)).pow(degree - 1)),
            ];
            for (quantity, truth) in expected {
                let value = &approximation
                    .evaluate(quantity, &[Complex64::from(2.0)])
                    .unwrap()[0];
                let error = value.error().to_rational().unwrap();
                assert!(
                    Exact::of(&value.center())
                        .minus(&Exact::new(&truth, 0))
                        .norm()
                        <= error.clone().square()
                );
                assert!(error <= truth >> bits, "{degree} {bits} {quantity:?}");
            }
        }
    }
}

#[test]
fn building_a_formula_can_be_stopped() {
    let mut formula = Formula::new(&Limits::default());
    let x = formula.variable();
    let third = formula.constant(Rational::from((1, 3)).into()).unwrap();
    let sum = formula.add(x, third).unwrap();
    // Every power cancels, so only the expansion can tell the degree.
    let mut power = |steps: &[u64]| steps.iter().fold(sum, |z, &n| formula.power(z, n).unwrap());
    let (one_way, another) = (power(&[90, 100]), power(&[100, 90]));
    let difference = formula.subtract(one_way, another).unwrap();
    let result = formula.add(difference, x).unwrap();
    let (mut timed, mut cancelled) = (Options::default(), Options::default());
    timed.time_limit = Some(Duration::ZERO);
    cancelled.progress = Some(Arc::new(|_| false));
    for (options, kind) in [
        (timed, ErrorKind::TimeLimit),
        (cancelled, ErrorKind::Cancelled),
    ] {
        assert_eq!(
            formula
                .polynomial_within(result, &options)
                .unwrap_err()
                .kind(),
            kind
        );
        assert_eq!(
            formula.polynomial_within(sum, &options).unwrap().degree(),
            1
        );
    }
}

#[test]
fn a_secular_equation_has_any_digits_and_a_few_poles_of_any_size() {
    let rng = &mut seeded(3);
    let mut small = || Rational::from((rng.random_range(1..9999), 9973));
    let mut pairs =
        Vec::from_iter((0..120).map(|k: i32| (small().into(), (small() + 2 * k).into())));
    let extremes = [
        ("1", "1e200"),
        ("1e-300", "1e-200"),
        ("1e-300", "2e-200"),
        ("1e100", "-5"),
    ];
    for extreme in [None].into_iter().chain(extremes.map(Some)) {
        pairs.extend(extreme.map(|(weight, pole)| (decimal(weight).into(), decimal(pole).into())));
        let f = Polynomial::from_secular(&pairs, &Limits::default()).unwrap();
        for bits in [40, 110, 200, 300, 500] {
            assert_promise(&solve(&f, &Options::with_bits(bits)).unwrap(), bits, 3);
        }
    }
}

#[test]
fn a_formula_is_solved_at_any_scale_without_its_expansion() {
    // None of these expansions is within the limit.
    for (text, degree, real_roots) in [
        ("(1+x/5000)^5000 - 2", 5000, 2),
        ("(x/1e30+1)^2000 - 2", 2000, 2),
        ("(x+1e27)^2000 - 1e27^2000 + 3", 2000, 2),
        ("(x+1e-30)^2000 - x^2000", 1999, 1),
        ("(x+1e-30)^2001 - 2x^2001", 2001, 1),
    ] {
        let roots = solve(&expression(text), &Options::default()).unwrap();
        let real = roots
            .disks()
            .iter()
            .filter(|disk| disk.reality() == hcroots::Reality::Real);
        assert_eq!((roots.disks().len(), real.count()), (degree, real_roots));
    }
}

#[test]
fn a_secular_equation_may_have_its_roots_on_the_imaginary_axis() {
    let imaginary = |x: i32| Exact::new(0, x).number();
    let mut pairs = Vec::from_iter((0..3000).map(|k| (imaginary(1), imaginary(3 * k))));
    let left = || shapes::half_plane(1, 0, 0.into());
    let f = Polynomial::from_secular(&pairs, &Limits::default()).unwrap();
    assert_eq!(inside_and_on_border(&f, left()), (0, 3000));
    // One weight with a small real part moves every root a little to the right.
    pairs.truncate(100);
    pairs[0].0 = Exact::new(decimal("1e-50"), 1).number();
    let f = Polynomial::from_secular(&pairs, &Limits::default()).unwrap();
    assert_eq!(inside_and_on_border(&f, left()), (0, 0));
}
