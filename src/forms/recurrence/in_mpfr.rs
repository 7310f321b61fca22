//! Clenshaw's rule of [`in_lanes`](super::in_lanes) again, in any precision and at any point.

use super::Series;
use super::ellipse::{LEAST_SIZE, RoughMap, Shares, WideEllipse};
use crate::Result;
use crate::arithmetic::{Ball, BigComplex, Mag, U};
use crate::runtime::Context;
use rug::Assign;

impl Series {
    /// `a_k`, `b_k`, `-c_(k+1)` and `s_k` in balanced units, from `k = n` down. Each is within `2^-precision`.
    pub(super) fn rows(&self, precision: u32) -> impl Iterator<Item = [BigComplex; 4]> {
        let mut minus_c = BigComplex::zero(1);
        let steps = (0..=self.degree()).rev().zip(self.terms(precision));
        steps.map(move |(k, s)| {
            let [a, b, own_minus_c] = match k < self.degree() {
                true => self.steps.precise(k, precision),
                false => [(); 3].map(|()| BigComplex::zero(1)),
            };
            [a, b, std::mem::replace(&mut minus_c, own_minus_c), s]
        })
    }

    /// The `s_k` of those rows.
    pub(super) fn terms(&self, precision: u32) -> impl Iterator<Item = BigComplex> {
        let mut unit = 0;
        (0..=self.degree()).rev().map(move |k| {
            if k < self.degree() {
                unit += self.steps.rough[k].rise;
            }
            self.coefficients[k].to_big(precision).shifted(-unit)
        })
    }

    /// The powers of two that `y_0` and `y_1` are then in units of.
    pub(super) fn units(&self) -> [i64; 2] {
        [0, 1].map(|k| {
            self.steps.rough[k..self.degree()]
                .iter()
                .map(|step| step.rise)
                .sum()
        })
    }
}

/// The rows of a series at one precision, each with at least the moduli of its numbers.
pub struct Rows(Vec<([BigComplex; 4], [Mag; 4])>);

/// The last two `y_k`, or their derivatives, with their sizes and their errors.
struct Sequence {
    last: [BigComplex; 2],
    sizes: [Mag; 2],
    errors: WideEllipse,
}

impl Sequence {
    /// The next is `addend + w last[0] + minus_c last[1]`.
    fn advance(
        &mut self,
        [addend, w, minus_c]: [&BigComplex; 3],
        [product, scratch]: &mut [BigComplex; 2],
    ) {
        self.last.swap(0, 1);
        let [next, last] = &mut self.last;
        next.mul_assign(minus_c, scratch);
        next.add_assign(addend);
        set_product(product, [last, w], scratch);
        next.add_assign(product);
        self.sizes = [next.to_wide().above(), self.sizes[0]];
    }
}

fn set_product(out: &mut BigComplex, [a, b]: [&BigComplex; 2], scratch: &mut BigComplex) {
    out.re.assign(&a.re);
    out.im.assign(&a.im);
    out.mul_assign(b, scratch);
}

impl Rows {
    pub fn new(series: &Series, precision: u32) -> Self {
        let row = |numbers: [BigComplex; 4]| {
            let sizes = numbers.each_ref().map(|z| z.to_wide().above());
            (numbers, sizes)
        };
        Self(series.rows(precision).map(row).collect())
    }

    /// `y_0`, `y_1` and `y_0'` on a ball, all in balanced units. The precision is at least 64, and at most that of the rows.
    ///
    /// In units of `2^-precision`, a number is off by 1 and its copy by 1 more, a product by 4, and a sum by 1. So `w` is
    /// off by 7 and a step by 13, as shares of the moduli of their terms.
    pub fn run(&self, context: &Context, x: &Ball, precision: u32) -> Result<[Ball; 3]> {
        let unit = Mag::pow2(4 - i64::from(precision));
        let modulus = x.center.to_wide().above();
        let mut last_gain = 0;
        let shares = Shares::new(1.0 / self.0.len() as f64);
        let zero = || BigComplex::zero(precision);
        let [mut y, mut slope] = [(); 2].map(|()| Sequence {
            last: [zero(), zero()],
            sizes: [Mag::ZERO; 2],
            errors: WideEllipse::zero(),
        });
        let (mut w, mut from_y, mut scratch) = (zero(), zero(), [zero(), zero()]);
        for (k, ([a, b, minus_c, s], sizes)) in self.0.iter().enumerate() {
            if k % 1024 == 1023 || precision > 10_000 {
                context.check()?;
            }
            set_product(&mut w, [a, &x.center], &mut scratch[1]);
            w.add_assign(b);
            let [size_a, size_b, size_c, size_s] = *sizes;
            let off_w = (size_a * modulus + size_b) * unit + size_a * x.radius;
            let rough = |z: &BigComplex, off: Mag, by: i64| {
                let z = z.to_wide().over_pow2(by);
                (
                    z,
                    2.0 * U * z.l1_norm() + off.shift(-by).to_f64() + LEAST_SIZE,
                )
            };
            // In a graded recurrence, one point is far beyond some steps and well within others.
            let gain = (w.to_wide().above() + off_w).exponent().max(0);
            let map = RoughMap {
                w: rough(&w, off_w, gain),
                c: rough(
                    minus_c,
                    Mag::ZERO,
                    gain + std::mem::replace(&mut last_gain, gain),
                ),
                gain,
            };
            let own = |of: &Sequence| off_w * of.sizes[0] + size_c * of.sizes[1] * unit;
            let carried = size_a * (y.sizes[0] * unit + y.errors.bound());
            slope.errors.step(map, own(&slope) + carried, shares);
            y.errors.step(map, own(&y) + size_s * unit, shares);
            set_product(&mut from_y, [&y.last[0], a], &mut scratch[1]);
            slope.advance([&from_y, &w, minus_c], &mut scratch);
            y.advance([s, &w, minus_c], &mut scratch);
        }
        let [value, next] = y.last;
        let [derivative, _] = slope.last;
        let results = [
            (value, y.errors.bound()),
            (next, y.errors.last_bound()),
            (derivative, slope.errors.bound()),
        ];
        Ok(results.map(|(center, radius)| Ball { center, radius }))
    }
}
