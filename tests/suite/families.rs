//! Seeded polynomials for the tests.

use crate::judge::Exact;
use hcroots::formats::{Dialect, parse_expression, parse_number};
use hcroots::rug::ops::Pow;
use hcroots::rug::{Integer, Rational};
use hcroots::{Complex64, Limits, Polynomial};
use rand::prelude::*;
use std::f64::consts::TAU;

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
    let rng = &mut seeded(seed);
    let mut level = 0.0f64;
    let coefficient = |k: usize| {
        level += if k == 0 { 0.0 } else { ratio(k as f64).log10() };
        let text = format!(
            "{:.15}e{}",
            normal(rng) * 10f64.powf(level - level.floor()),
            level.floor()
        );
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
    let series: Vec<_> = (0..=degree)
        .map(|k| i64::from(k == degree).into())
        .collect();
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
                let offset = Exact(x, if rng.random() { y } else { Rational::new() })
                    .times(&power(rng, -70, -1));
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
    let mut roots = vec![Exact::new(1, 0)];
    let mut scale = ratio.clone();
    while roots.len() < count {
        let from = if rng.random_ratio(1, 8) {
            roots.choose(rng)
        } else {
            roots.last()
        };
        let step = Exact::new(
            rng.random_range(-3..=3),
            if real { 0 } else { rng.random_range(-3..=3) },
        );
        roots.push(from.unwrap().minus(&step.times(&scale)));
        scale = scale.times(&ratio);
    }
    roots
}

/// A window with so many cosine terms, from a box to Blackman and Harris's, above 0 at its ends.
pub fn window(degree: usize, terms: usize) -> Vec<f64> {
    let weights: &[f64] = [
        &[1.0][..],
        &[0.5, -0.5],
        &[0.42, -0.5, 0.08],
        &[0.35875, -0.48829, 0.14128, -0.01168],
    ][terms - 1];
    let at = |j: usize| {
        weights
            .iter()
            .zip(0..)
            .map(|(a, k)| a * (TAU * (k * (j + 1)) as f64 / (degree + 2) as f64).cos())
            .sum()
    };
    (0..=degree).map(at).collect()
}

/// A windowed low-pass filter.
pub fn filter(degree: usize, terms: usize, cutoff: f64) -> Vec<f64> {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { x.sin() / x };
    window(degree, terms)
        .iter()
        .enumerate()
        .map(|(j, w)| w * sinc(TAU * cutoff * (j as f64 - degree as f64 / 2.0)))
        .collect()
}

/// The product of two lists of coefficients, rounded as it goes.
pub fn convolved(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; a.len() + b.len() - 1];
    for (shift, x) in a.iter().enumerate() {
        product[shift..]
            .iter_mut()
            .zip(b)
            .for_each(|(sum, y)| *sum += x * y);
    }
    product
}

/// Small random integers as a formula, in brackets.
pub fn integer_noise(degree: usize, rng: &mut StdRng) -> String {
    let terms: String = (0..degree)
        .map(|j| {
            format!(
                "{:+} x^{j}",
                rng.random_range(1..99) * [1, -1].choose(rng).unwrap()
            )
        })
        .collect();
    format!("(x^{degree} {terms})")
}

/// One of the kinds that doubles cannot settle and the rungs can: filters, windows, pulses and clusters.
pub fn structured(degree: usize, kind: usize, rng: &mut StdRng) -> Polynomial {
    let terms = rng.random_range(2..=4);
    let cutoff = rng.random_range(0.05..0.45);
    let doubles = match kind {
        0 => filter(degree, terms, cutoff),
        1 => window(degree, terms),
        2 => convolved(
            &filter(degree / 2, terms, cutoff),
            &filter(degree / 2, 2, *[cutoff, 0.2].choose(rng).unwrap()),
        ),
        3 => convolved(
            &filter(40, 4, cutoff),
            &Vec::from_iter((40..=degree).map(|_| normal(rng))),
        ),
        4 => (0..=degree)
            .map(|j| (-(40.0 * cutoff * (j as f64 / degree as f64 - 0.5)).powi(2)).exp())
            .collect(),
        5 => {
            let turned = filter(degree, terms, cutoff)
                .into_iter()
                .zip(0..)
                .map(|(c, j)| Complex64::from_polar(c, 0.3 * f64::from(j)));
            return Polynomial::from_complex(&turned.collect::<Vec<_>>()).unwrap();
        }
        6 => {
            let (power, gap) = (rng.random_range(2..=3), rng.random_range(8..40));
            return expression(&format!(
                "1e{gap} {}^{power} + {}",
                integer_noise(degree / power, rng),
                ["1", "i"].choose(rng).unwrap()
            ));
        }
        _ => {
            let (count, gap) = (rng.random_range(2..=6), rng.random_range(10..200));
            return expression(&format!(
                "{} ((7x - {})^{count} + 1e-{gap})",
                integer_noise(degree - count, rng),
                rng.random_range(1..12)
            ));
        }
    };
    Polynomial::from_real(&doubles).unwrap()
}
