//! Error bars, judged by solving polynomials within them exactly.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use crate::shapes;
use hcroots::formats::{ReadOptions, parse_number, read_polynomial};
use hcroots::{
    Approximation, Complex64, ComplexNumber, Disk, ErrorBars, ErrorKind, Limits, Options,
    Polynomial, Quantity, Reality, Roots,
};
use rand::prelude::*;
use rug::Rational;

fn barred(f: &Polynomial, relative: &str, absolute: &str) -> Polynomial {
    let mut bars = ErrorBars::default();
    [bars.relative, bars.absolute] =
        [relative, absolute].map(|text| parse_number(text, &Limits::default()).unwrap());
    f.with_errors(&bars).unwrap()
}

fn exact(c: ComplexNumber) -> Exact {
    Exact(c.re.to_rational(), c.im.to_rational())
}

fn counts(roots: &Roots) -> Vec<usize> {
    roots.disks().iter().map(Disk::count).collect()
}

/// Coefficients with a bar each, in one of the two bases.
struct Family {
    middle: Vec<Exact>,
    bars: Vec<Rational>,
    is_series: bool,
}

impl Family {
    fn of(&self, coefficients: &[Exact]) -> hcroots::Result<Polynomial> {
        let f = Polynomial::from_numbers(coefficients.iter().map(Exact::number).collect())?;
        if self.is_series {
            f.as_chebyshev(&Limits::default())?
                .on_interval(&(-1).into(), &3.into())
        } else {
            Ok(f)
        }
    }

    fn polynomial(&self) -> Polynomial {
        let mut bars = ErrorBars::default();
        bars.each = self.bars.iter().cloned().map(Into::into).collect();
        self.of(&self.middle).unwrap().with_errors(&bars).unwrap()
    }

    /// A corner more often than not: every error at its bound, with signs that are random, equal or alternating.
    fn member(&self, rng: &mut StdRng) -> hcroots::Result<Polynomial> {
        let is_real = self.middle.iter().all(|c| c.1 == 0);
        let kind = rng.random_range(0..5);
        let first = *[-1, 1].choose(rng).unwrap();
        let moved = |(k, (c, bar)): (usize, (&Exact, &Rational))| {
            let share = match kind {
                0 => Rational::from((rng.random_range(-1000..=1000), 1000)),
                1 => first.into(),
                2 => (if k % 2 == 0 { first } else { -first }).into(),
                _ => (*[-1, 1].choose(rng).unwrap()).into(),
            };
            let turn = if is_real {
                Exact::new(1, 0)
            } else {
                [
                    Exact::new(1, 0),
                    Exact::new(0, 1),
                    Exact::new((3, 5), (4, 5)),
                ]
                .choose(rng)
                .unwrap()
                .clone()
            };
            c.minus(&turn.times(&Exact::new(share * bar, 0)))
        };
        self.of(&Vec::from_iter(
            self.middle.iter().zip(&self.bars).enumerate().map(moved),
        ))
    }
}

pub fn one_family(rng: &mut StdRng) {
    let degree = *[1, 2, 3, 5, 9, 20, 60].choose(rng).unwrap();
    let real = rng.random::<bool>();
    let f = match rng.random_range(0..5) {
        0 | 1 => gaussian(degree, !real, rng.random()),
        2 => with_roots(&wilkinson_roots(degree.min(20) as i32)),
        3 => expression(&format!(
            "({})^2 x^{}",
            integer_noise(degree, rng),
            rng.random_range(0..3)
        )),
        _ => with_roots(&Vec::from_iter((0..degree.min(9)).map(|_| {
            Exact::new(
                (rng.random_range(-3..4), 2),
                if real { 0 } else { rng.random_range(0..2) },
            )
        }))),
    };
    let mut middle = Vec::from_iter((0..=f.degree()).map(|j| exact(f.coefficient(j))));
    // A tail that may be below its bars, as that of a resolved interpolant is.
    let tail = if rng.random_ratio(1, 4) {
        rng.random_range(1..4)
    } else {
        0
    };
    middle.extend(
        (0..tail).map(|_| Exact::new(decimal(&format!("-3e-{}", rng.random_range(3..20))), 0)),
    );
    let degree = middle.len() - 1;
    let size = decimal(&format!(
        "1e-{}",
        [1, 2, 3, 5, 9, 14, 30].choose(rng).unwrap()
    ));
    let kind = rng.random_range(0..3);
    let bar = |c: &Exact| match kind {
        0 => (c.0.clone().abs() + c.1.clone().abs()) * &size,
        1 => size.clone(),
        _ => size.clone() * rng.random_range(0..3),
    };
    let family = Family {
        bars: middle.iter().map(bar).collect(),
        middle,
        is_series: rng.random_ratio(1, 4),
    };
    let mut options = Options::with_bits(*[0, 40, 150].choose(rng).unwrap());
    let center = Exact::new(rng.random_range(-1..2), rng.random_range(0..2));
    let (region, side) = match rng.random_range(0..4) {
        0 => shapes::real_axis(),
        1 => shapes::interval(center.0, 2.into()),
        2 => shapes::rectangle(center, Exact::new(2, (3, 2))),
        _ => shapes::disk(center, 1.into()),
    };
    let has_region = rng.random();
    options.region = if has_region {
        region
    } else {
        hcroots::Region::ALL
    };
    let roots = solve(&family.polynomial(), &options).unwrap_or_else(|mut error| {
        assert_eq!(error.kind(), ErrorKind::Unenclosed, "{error}");
        error.take_proved().unwrap()
    });
    assert!(has_region || !roots.is_complete() || roots.count() == degree);
    let claims = claims(&roots);
    for member in (0..4).filter_map(|_| family.member(rng).ok()) {
        let truth = solve(&member, &Options::with_bits(400)).unwrap();
        let points = Vec::from_iter(
            truth
                .disks()
                .iter()
                .map(|disk| (Exact::of(&disk.center()), disk)),
        );
        for (claim, disk) in claims.iter().zip(roots.disks()) {
            let inside = Vec::from_iter(points.iter().filter(|(z, _)| claim.contains(z)));
            assert_eq!(
                inside.iter().map(|(_, root)| root.count()).sum::<usize>(),
                disk.count()
            );
            assert!(
                disk.reality() == Reality::Unknown
                    || inside
                        .iter()
                        .all(|(_, root)| root.reality() == disk.reality())
            );
            assert!(
                !has_region
                    || !family.polynomial().has_errors()
                    || disk.is_undecided()
                    || inside.iter().all(|(z, _)| side(z).is_le())
            );
        }
        let wanted = points.iter().filter(|(z, _)| {
            roots.is_complete()
                && family.polynomial().has_errors()
                && (!has_region || side(z).is_le())
        });
        wanted.for_each(|(z, _)| {
            assert_eq!(claims.iter().filter(|claim| claim.contains(z)).count(), 1)
        });
    }
}

#[test]
fn every_polynomial_within_the_bars_has_the_counts() {
    let failed = Vec::from_iter(
        (0..300)
            .filter(|&seed| std::panic::catch_unwind(|| one_family(&mut seeded(seed))).is_err()),
    );
    assert_eq!(failed, [0; 0]);
}

#[test]
fn rounded_multiple_roots_come_back_as_clusters() {
    let exact = expression("(x - 0.3)^3 (x + 2.5)^2 (x^2 - 4x + 5)(x - 5)");
    let f = real(8, |j| exact.coefficient(j).re.to_f64());
    let roots = solve(&barred(&f, "1e-13", "0"), &Options::default()).unwrap();
    assert_eq!(counts(&roots), [2, 3, 1, 1, 1]);
    let realities = Vec::from_iter(roots.disks().iter().map(Disk::reality));
    assert_eq!(
        realities,
        [
            Reality::Unknown,
            Reality::Unknown,
            Reality::NotReal,
            Reality::NotReal,
            Reality::Real
        ]
    );
    assert!(roots.disks()[1].is_limited_by_errors() && roots.is_complete());
    // The errors that all push one way move the triple root by a quarter of its radius or more.
    let pushed = solve(
        &real(8, |j| {
            f.coefficient(j).re.to_f64() + 0.99e-13 * f.coefficient(j).re.to_f64().abs()
        }),
        &Options::default(),
    )
    .unwrap();
    let (center, radius) = roots.disks()[1].to_doubles().unwrap();
    assert!(
        pushed
            .to_doubles()
            .unwrap()
            .iter()
            .any(|(z, _)| (radius / 1.5..radius).contains(&(z - center).norm()))
    );
    assert_eq!(
        counts(&roots.refine(&Options::with_bits(200)).unwrap()),
        [2, 3, 1, 1, 1]
    );
}

#[test]
fn simple_roots_have_about_their_first_order_bound() {
    for (degree, error, bits) in [
        (7, 1e-6, 40),
        (30, 1e-18, 40),
        (900, 1e-15, 40),
        (5000, 1e-8, 40),
        (5000, 1e-25, 100),
    ] {
        let f = gaussian(degree, degree == 30, 1);
        let roots = solve(
            &barred(&f, &error.to_string(), "0"),
            &Options::with_bits(bits),
        )
        .unwrap();
        let slope = Rounded::new(&f, 64).derivative();
        let c = Vec::from_iter((0..=degree).map(|j| f.coefficient(j)));
        assert_eq!(roots.disks().len(), degree);
        for disk in roots.disks().iter().step_by(1 + degree / 40) {
            let z = Near::of(64, &disk.center());
            let sum = c.iter().rev().fold(rug::Float::new(64), |sum, c| {
                sum * z.abs() + c.re.to_f64().hypot(c.im.to_f64()) * error
            });
            let ratio = (disk.radius() * slope.at(&z).0.abs() / sum).to_f64();
            assert!((1.0..1.7).contains(&ratio), "{degree} {ratio}");
        }
    }
}

#[test]
fn bars_that_allow_another_degree_leave_what_is_proved() {
    for (f, cause) in [
        (
            real(2, |j| [-1.0, 1.0, 1e-9][j]),
            "zero leading coefficient",
        ),
        (real(2, |j| [-1.0, 1.0, 0.0][j]), "higher degree"),
    ] {
        let mut error = solve(&barred(&f, "0", "1e-6"), &Options::default()).unwrap_err();
        let proved = error.take_proved().unwrap();
        assert!(
            error.to_string().contains(cause) && error.kind().is_stop() && !proved.is_complete()
        );
        assert_holds_known(&claims(&proved), &[Exact::new(1, 0)]);
    }
    let mut options = Options::with_bits(500);
    options.precision_limit = 100;
    assert_eq!(
        solve(&barred(&expression("x^2 - 2"), "1e-200", "0"), &options)
            .unwrap_err()
            .take_proved()
            .unwrap()
            .count(),
        0
    );
}

#[test]
fn values_hold_for_every_polynomial_within_the_bars() {
    let rng = &mut seeded(5);
    for is_series in [false, true] {
        let family = Family {
            middle: vec![Exact::new(1, 0); 9],
            bars: vec![(1, 1000).into(); 9],
            is_series,
        };
        let f = family.polynomial();
        let points = [0.0, 1.0, 3.0, 3.5, -0.7].map(Complex64::from);
        for quantity in [Quantity::Value, Quantity::Derivative, Quantity::Scaled] {
            let at = |f: &Polynomial| {
                Approximation::new(f, 60, &Options::default())
                    .unwrap()
                    .evaluate(
                        quantity,
                        &points[usize::from(quantity == Quantity::Scaled)..],
                    )
                    .unwrap()
            };
            let values = at(&f);
            let mut most = 0f64;
            for member in (0..20).map(|_| family.member(rng).unwrap()) {
                for (value, other) in values.iter().zip(at(&member)) {
                    most = most.max(
                        (Near::of(200, &value.center())
                            .minus(&Near::of(200, &other.center()))
                            .abs()
                            / value.error())
                        .to_f64(),
                    );
                }
            }
            assert!(
                (0.85..=1.0).contains(&most),
                "{is_series} {quantity:?} {most}"
            );
        }
    }
}

#[test]
fn bars_come_from_a_column_and_only_for_coefficients() {
    let read = |text: &str, descending| {
        let mut options = ReadOptions::default();
        options.descending = descending;
        read_polynomial(text.as_bytes(), &options).map(|input| {
            solve(&input.polynomial, &Options::default())
                .unwrap()
                .disks()[0]
                .radius()
                .to_f64()
        })
    };
    for (text, descending) in [
        ("value,error\n-2,0.01\n1,0", false),
        ("error,re,im\n0,1,0\n0.01,-2,0", true),
        ("power,coefficient,error\n1,1,0\n0,-2,1e-2", false),
    ] {
        assert!(
            (0.01..0.013).contains(&read(text, descending).unwrap()),
            "{text}"
        );
    }
    assert!(
        read("value,error\n-2,-0.01\n1,0", false)
            .unwrap_err()
            .to_string()
            .contains("negative")
    );
    let secular = Polynomial::from_secular(&[(1.into(), 2.into())], &Limits::default()).unwrap();
    assert!(
        secular
            .with_errors(&ErrorBars::default())
            .unwrap_err()
            .to_string()
            .contains("a secular equation")
    );
}

#[test]
fn one_wide_disk_does_not_take_in_the_others() {
    let solved = |f: &Polynomial, relative| {
        counts(&solve(&barred(f, relative, "0"), &Options::default()).unwrap())
    };
    assert_eq!(
        solved(&with_roots(&wilkinson_roots(20)), "1e-14")[..8],
        [1; 8]
    );
    assert!(
        solved(&gaussian(1000, false, 1), "1e-3")
            .into_iter()
            .all(|count| count < 10)
    );
}

#[test]
fn a_formula_takes_bars_whether_or_not_it_stays_a_program() {
    let f = expression("(x^2 + 0.3)^32 - x");
    let radii = |f: &Polynomial| {
        Vec::from_iter(
            solve(&barred(f, "1e-40", "0"), &Options::default())
                .unwrap()
                .disks()
                .iter()
                .map(Disk::radius),
        )
    };
    assert!(f.form() == hcroots::Form::Formula && radii(&f) == radii(&f.expanded().unwrap()));
}

#[test]
fn a_resolved_interpolant_has_its_roots_on_its_interval() {
    // The series of `T_7`, and of `(x^2 - 1) T_7` times 4, each with a tail of noise below its bars.
    let rng = &mut seeded(1);
    for (terms, undecided) in [(&[(7, 1.0)][..], 0), (&[(5, 1.0), (7, -2.0), (9, 1.0)], 2)] {
        let mut coefficients = Vec::from_iter((0..60).map(|_| 1e-16 * normal(rng)));
        terms.iter().for_each(|&(k, c)| coefficients[k] = c);
        let series = Polynomial::from_real(&coefficients)
            .unwrap()
            .as_chebyshev(&Limits::default())
            .unwrap();
        let f = barred(&series, "0", "1e-14");
        assert_eq!(
            solve(&f, &Options::default()).unwrap_err().kind(),
            ErrorKind::Unenclosed
        );
        let mut options = Options::default();
        options.region = shapes::interval((-1).into(), 1.into()).0;
        let roots = solve(&f, &options).unwrap();
        assert_eq!(counts(&roots), vec![1; 7 + undecided]);
        let at_ends = Vec::from_iter(roots.disks().iter().filter(|disk| disk.is_undecided()));
        assert!(
            at_ends.len() == undecided
                && at_ends
                    .iter()
                    .all(|disk| disk.to_doubles().unwrap().0.norm() > 0.9999)
        );
    }
}

#[test]
fn an_interval_has_its_double_roots_and_its_exact_root_zero() {
    let mut options = Options::default();
    options.region = shapes::interval((-1).into(), 1.into()).0;
    // `2 T_150^2`, whose double roots the tail moves off the axis or along it.
    let rng = &mut seeded(2);
    let mut coefficients = Vec::from_iter((0..340).map(|_| 1e-14 * normal(rng)));
    [coefficients[0], coefficients[300]] = [1.0; 2];
    let series = Polynomial::from_real(&coefficients)
        .unwrap()
        .as_chebyshev(&Limits::default())
        .unwrap();
    assert_eq!(
        counts(&solve(&barred(&series, "0", "1e-13"), &options).unwrap()),
        [2; 150]
    );
    let odd = barred(&expression("x^3 (4x^2 - 1) (x^2 - 9)"), "1e-15", "0");
    assert_eq!(counts(&solve(&odd, &options).unwrap()), [1, 3, 1]);
    let drowned = solve(&barred(&series, "0", "0.01"), &options).unwrap_err();
    assert!(drowned.to_string().contains("in the region"), "{drowned}");
}
