//! Nests of clusters, as coefficients and as secular equations.

use crate::families::*;
use crate::judge::*;
use crate::patience::solve;
use hcroots::{Limits, Options, Polynomial};
use rand::prelude::*;
use rug::Rational;

/// Distinct numbers in clusters of 4 to 7 scales. Each level has a few around an earlier centre or an earlier number.
fn nest(rng: &mut StdRng, is_real: bool) -> Vec<Exact> {
    let mut center = Exact::new(
        rng.random_range(-3..=3),
        if is_real { 0 } else { rng.random_range(-3..=3) },
    );
    let mut all: Vec<Exact> = Vec::new();
    let mut exponent = 0;
    for _ in 0..rng.random_range(4..=7) {
        let widest_step = *[2, 4, 12, 25].choose(rng).unwrap();
        exponent += rng.random_range(1..=widest_step);
        if rng.random_ratio(1, 4) {
            center = all.choose(rng).cloned().unwrap_or(center);
        }
        for _ in 0..rng.random_range(1..=4) {
            let is_off_axis = !is_real || rng.random_ratio(1, 5);
            let mut part = |is_zero: bool| {
                decimal(&format!(
                    "{}e-{exponent}",
                    if is_zero { 0 } else { rng.random_range(-9..=9) }
                ))
            };
            let z = center.minus(&Exact::new(part(false), part(!is_off_axis)));
            let mirror = is_real.then(|| z.conj());
            for z in [z].into_iter().chain(mirror) {
                if !all.contains(&z) {
                    all.push(z);
                }
            }
        }
    }
    all
}

/// The secular equation with these roots and distinct poles.
fn with_poles(roots: &[Exact], poles: &[Exact]) -> Polynomial {
    let weight = |pole: &Exact| {
        let value = roots.iter().fold(Exact::new(-1, 0), |product, root| {
            product.times(&pole.minus(root))
        });
        let others = poles.iter().filter(|other| *other != pole);
        let divisor = others.fold(Exact::new(1, 0), |product, other| {
            product.times(&pole.minus(other))
        });
        value
            .times(&divisor.conj())
            .times(&Exact::new(divisor.norm().recip(), 0))
    };
    let pairs = Vec::from_iter(
        poles
            .iter()
            .map(|pole| (weight(pole).number(), pole.number())),
    );
    Polynomial::from_secular(&pairs, &Limits::default()).unwrap()
}

/// Solves one nest in each form, and returns the longest that a solve took.
pub fn one_nest(rng: &mut StdRng, options: &Options) -> std::time::Duration {
    let is_real = rng.random();
    let known = nest(rng, is_real);
    let shift = Exact::new(decimal(&format!("7e-{}", rng.random_range(0..60))) / 11, 0);
    let poles: Vec<Exact> = match rng.random() {
        true => known.iter().map(|root| root.minus(&shift)).collect(),
        false => (0..known.len() as i32)
            .map(|k| Exact::new(Rational::from((2 * k - 9, 7)), 0))
            .collect(),
    };
    let mut longest = std::time::Duration::ZERO;
    let mut timed = |f: &Polynomial| {
        let start = std::time::Instant::now();
        let roots = solve(f, options).unwrap();
        longest = longest.max(start.elapsed());
        roots
    };
    let expansion = with_roots(&known);
    for f in [&expansion, &with_poles(&known, &poles)] {
        let claims = claims(&timed(f));
        assert_shape(&expansion, &claims, options.bits);
        assert_holds_known(&claims, &known);
    }
    // The poles may be the nest too.
    let pairs = Vec::from_iter(known.iter().map(|pole| {
        (
            Exact::new(
                rng.random_range(1..9) * if rng.random() { 1 } else { -1 },
                0,
            )
            .number(),
            pole.number(),
        )
    }));
    assert_promise(
        &timed(&Polynomial::from_secular(&pairs, &Limits::default()).unwrap()),
        options.bits,
        4,
    );
    longest
}

/// `NEST_COUNT=10000` makes it the long check, and `--nocapture` shows the slowest solve.
#[test]
fn nests_of_clusters_are_solved_in_each_form() {
    let count = std::env::var("NEST_COUNT").map_or(100, |count| count.parse().unwrap());
    let mut times = Vec::from_iter(
        (0..count).map(|seed| (one_nest(&mut seeded(seed), &Options::default()), seed)),
    );
    times.sort();
    println!(
        "{count} nests: median {:?}, slowest (with seeds) {:?}",
        times[times.len() / 2].0,
        &times[times.len() - 5..]
    );
}

/// The precision limits are a few times what the answers need, so a search that wastes bits fails.
#[test]
fn a_form_takes_only_the_bits_that_its_clusters_need() {
    let limited = |bits: u32, limit: u32| {
        let mut options = Options::with_bits(bits);
        options.precision_limit = limit;
        options
    };
    let poles = Vec::from_iter((0..3).map(|k| Exact::new(k, 0)));
    for center in [
        Rational::from(-3),
        Rational::from((1, 3)),
        Rational::from(-30_000_000_000i64),
    ] {
        let double = Exact::new(center.clone(), 0);
        let known = [
            double.clone(),
            double,
            Exact::new(center + decimal("1e-20"), 0),
        ];
        assert_holds_known(
            &claims(&solve(&with_poles(&known, &poles), &limited(300, 4000)).unwrap()),
            &known,
        );
    }
    // A simple root beside a hidden double one, in a formula that is too large to expand.
    let steps = (1..=13)
        .map(|k| format!("p{k} = p{}^2 + x;", k - 1))
        .collect::<String>();
    let f = expression(&format!(
        "p0 = x + 1; {steps} m = p13 + 1; m x^3 - (9 + 1e-40) m x^2 + (27 + 6e-40) m x - 9 (3 + 1e-40) m"
    ));
    let mut options = limited(1000, 8000);
    options.region = hcroots::Region::disk(&3.into(), &Rational::from((1, 2)).into()).unwrap();
    let known = [
        Exact::new(3, 0),
        Exact::new(3, 0),
        Exact::new(decimal("1e-40") + 3, 0),
    ];
    assert_holds_known(&claims(&solve(&f, &options).unwrap()), &known);
}
