//! Seeded polynomials for the tests.

use crate::judge::Exact;
use hcroots::formats::{Dialect, parse_expression, parse_number};
use hcroots::rug::ops::Pow;
use hcroots::rug::{Integer, Rational};
use hcroots::{Complex64, Limits, Polynomial};
use rand::prelude::*;

pub fn seeded(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

pub fn normal(rng: &mut StdRng) -> f64 {
    rng.sample(rand_distr::StandardNormal)
}

pub fn gaussian(degree: usize, complex: bool, seed: u64) -> Polynomial {
    let rng = &mut seeded(seed);
    let draw = |_| Complex64::new(normal(rng), if complex { normal(rng) } else { 0.0 });
    Polynomial::from_complex(&(0..=degree).map(draw).collect::<Vec<_>>()).unwrap()
}

pub fn real(degree: usize, coefficient: impl FnMut(usize) -> f64) -> Polynomial {
    Polynomial::from_real(&(0..=degree).map(coefficient).collect::<Vec<_>>()).unwrap()
}

/// Gaussian coefficients as decimal strings, where each is `ratio(k)` times the size of the one before.
pub fn scaled(degree: usize, seed: u64, ratio: impl Fn(f64) -> f64) -> Polynomial {
    let (rng, mut level) = (&mut seeded(seed), 0.0f64);
    let coefficient = |k: usize| {
        level += if k == 0 { 0.0 } else { ratio(k as f64).log10() };
        let text = format!("{:.15}e{}", normal(rng) * 10f64.powf(level - level.floor()), level.floor());
        parse_number(&text, &Limits::default()).unwrap().into()
    };
    Polynomial::from_numbers((0..=degree).map(coefficient).collect()).unwrap()
}

pub fn weyl(degree: usize, seed: u64) -> Polynomial {
    scaled(degree, seed, |k| k.sqrt().recip())
}

pub fn kostlan(degree: usize, seed: u64) -> Polynomial {
    scaled(degree, seed, |k| ((degree as f64 - k + 1.0) / k).sqrt())
}

pub fn expression(text: &str) -> Polynomial {
    parse_expression(text, Dialect::Standard, &Limits::default()).unwrap()
}

pub fn wilkinson_roots(degree: i32) -> Vec<Exact> {
    (1..=degree).map(|k| Exact::new(k, 0)).collect()
}

pub fn chebyshev(degree: usize) -> Polynomial {
    let series: Vec<_> = (0..=degree).map(|k| i64::from(k == degree).into()).collect();
    Polynomial::from_chebyshev(&series, &Limits::default()).unwrap()
}

/// Roots that are multiple, clustered, huge, tiny, zero, on the axes and on the unit circle.
pub fn awkward_roots(rng: &mut StdRng, groups: usize, real: bool) -> Vec<Exact> {
    let mut roots: Vec<Exact> = Vec::new();
    for _ in 0..groups {
        let mut small = || Rational::from((rng.random_range(-12..=12), rng.random_range(1..=7)));
        let (x, y) = (small(), small());
        let power = |rng: &mut StdRng, low: i32, high: i32| {
            Exact::new(Rational::from(10).pow(rng.random_range(low..=high)), 0)
        };
        let root = match rng.random_range(0..8) {
            0 => Exact::new(x, 0),
            1 => Exact::new(0, y),
            2 => {
                let scale = (x.clone().square() + Integer::from(1)).recip();
                Exact((1 - x.clone().square()) * &scale, 2 * x * scale)
            }
            3 => Exact(x, y).times(&power(rng, -400, 400)),
            4 => Exact(x, y * power(rng, -60, -5).0),
            5 | 6 if !roots.is_empty() => {
                let base = roots.choose(rng).unwrap().clone();
                let offset =
                    Exact(x, if rng.random() { y } else { Rational::new() }).times(&power(rng, -70, -1));
                base.minus(&base.times(&offset))
            }
            _ => Exact(x, y),
        };
        for _ in 0..*[1, 1, 1, 1, 1, 2, 3].choose(rng).unwrap() {
            roots.extend((real && root.1 != 0).then(|| root.conj()));
            roots.push(root.clone());
        }
    }
    roots
}

/// Clusters within clusters: each root is a smaller step from the one before, or now and then from an earlier one.
pub fn nested_roots(rng: &mut StdRng, count: usize, real: bool) -> Vec<Exact> {
    let ratio = Exact::new((1, *[16, 1000, 1 << 30].choose(rng).unwrap()), 0);
    let (mut roots, mut scale) = (vec![Exact::new(1, 0)], ratio.clone());
    while roots.len() < count {
        let from = if rng.random_ratio(1, 8) { roots.choose(rng) } else { roots.last() };
        let step = Exact::new(rng.random_range(-3..=3), if real { 0 } else { rng.random_range(-3..=3) });
        roots.push(from.unwrap().minus(&step.times(&scale)));
        scale = scale.times(&ratio);
    }
    roots
}
