//! A recurrence in units that keep its numbers near 1.
//!
//! The variable is `x / 2^scale`, and step `k` divides the next polynomial by `2^rise` more than the last. Only powers
//! of two are involved, so nothing rounds.

use super::family::Step;
use crate::arithmetic::{BigComplex, Mag, Wide};
use crate::polynomial::Fraction;
use num_complex::Complex64;

#[derive(Debug)]
pub struct Balanced {
    pub exact: Vec<Step>,
    pub rough: Vec<RoughStep>,
    /// About `log2` of the size of a typical root.
    pub scale: i64,
}

/// `P_(k+1) = (a x + b) P_k + minus_c P_(k-1)` in those units. Each number is below 4, and is within `2.01 U` but for underflow.
#[derive(Clone, Copy, Debug, Default)]
pub struct RoughStep {
    pub a: Complex64,
    pub b: Complex64,
    pub minus_c: Complex64,
    pub rise: i64,
}

impl Balanced {
    pub fn new(exact: Vec<Step>) -> Self {
        let wide = Vec::from_iter(
            exact
                .iter()
                .map(|step| [&step.a, &step.b, &step.c].map(Fraction::rounded)),
        );
        let scale = typical_scale(&wide);
        let mut last_rise = 0;
        let step = |(k, &[a, b, c]): (usize, &[Wide; 3])| {
            let next_c = wide.get(k + 1).map_or(Mag::ZERO, |step| step[2].above());
            let size = a
                .above()
                .shift(scale)
                .max(b.above())
                .max(c.above().max(next_c).sqrt());
            let rise = size.exponent();
            RoughStep {
                a: a.over_pow2(rise - scale),
                b: b.over_pow2(rise),
                minus_c: -c.over_pow2(rise + std::mem::replace(&mut last_rise, rise)),
                rise,
            }
        };
        let rough = wide.iter().enumerate().map(step).collect();
        Self {
            exact,
            rough,
            scale,
        }
    }

    /// `a`, `b` and `-c` of a step in those units, each within `2^-precision`.
    pub fn precise(&self, k: usize, precision: u32) -> [BigComplex; 3] {
        let (Step { a, b, c }, rise) = (&self.exact[k], self.rough[k].rise);
        let last_rise = self.rough[k.saturating_sub(1)].rise;
        [
            a.to_big(precision).shifted(self.scale - rise),
            b.to_big(precision).shifted(-rise),
            c.clone()
                .negated()
                .to_big(precision)
                .shifted(-rise - last_rise),
        ]
    }
}

/// From the median row of the matrix whose eigenvalues the roots of the last polynomial are.
fn typical_scale(steps: &[[Wide; 3]]) -> i64 {
    let row = |k: usize| {
        let [a, b, c] = steps[k].map(Wide::above);
        (b / a).max((c / (a * steps[k.saturating_sub(1)][0].above())).sqrt())
    };
    let rows = (0..steps.len()).map(row).filter(|size| !size.is_zero());
    let mut exponents = Vec::from_iter(rows.map(Mag::exponent));
    match (exponents.len(), steps.first()) {
        (0, first) => first.map_or(0, |[a, ..]| -a.above().exponent()),
        (len, _) => *exponents.select_nth_unstable(len / 2).1,
    }
}
