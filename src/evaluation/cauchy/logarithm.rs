//! The product of the distances to all sources, from the same series integrated.

use super::{CauchySum, Cut, Plan, RUN};
use crate::arithmetic::lanewise::{GROUP, InDoubles, Lanewise, VECTORS, each, lanes_of};
use crate::arithmetic::{Backend, LANES, Simd, U, Vector, dispatch};
use num_complex::Complex64;
use std::f64::consts::{LN_2, LOG2_E};
use std::ops::Range;

impl Plan {
    /// Leaves the sources that would be summed directly to the caller.
    pub fn take_near(&mut self) -> Vec<Range<usize>> {
        std::mem::take(&mut self.near)
    }
}

impl CauchySum<InDoubles> {
    /// At most the sum of `log2 |z - b|`, for weights 1 and distances from `2^-150` to `2^150`.
    ///
    /// For a node of `n` sources, the sum of the natural logarithms is `n log |z - c| - Re sum M_m w^m / m`. From
    /// term `p` on that is at most `2 n |w|^p / p`, and the cut has `n |w|^p` below twice its own bound. A moment
    /// is within `5 U n` for each step of its sum, and a logarithm of at most 300 adds its own rounding.
    pub fn log_products(
        &self,
        backend: Backend,
        plan: &Plan,
        targets: &[Complex64; GROUP],
        skipped: &[usize; GROUP],
    ) -> [f64; GROUP] {
        let Cut::BitsOfOne(bits) = self.cut else {
            panic!("the sources are charges")
        };
        let tail: f64 = plan
            .far
            .iter()
            .map(|&(_, terms)| 4.0 * LOG2_E * (-bits).exp2() / terms as f64)
            .sum();
        let steps = plan.far.len()
            + plan.near.iter().map(|run| run.len()).sum::<usize>()
            + RUN / GROUP
            + self.sources.len() / RUN
            + 64;
        let rounding = 300.0 * U * self.sources.len() as f64 * steps as f64;
        dispatch!(backend, |simd| self
            .logarithms(simd, plan, targets, skipped))
        .map(|sum| sum - tail - rounding)
    }

    #[inline(always)]
    fn logarithms<S: Simd>(
        &self,
        simd: S,
        plan: &Plan,
        targets: &[Complex64; GROUP],
        skipped: &[usize; GROUP],
    ) -> [f64; GROUP] {
        let a = InDoubles;
        let splat = |x: f64| Vector::splat(simd, x);
        let skipped = skipped.map(|source| source as f64);
        let z = a.gather(simd, targets);
        let mut sums = [splat(0.0); VECTORS];
        let mut series = Vec::new();
        for &(index, terms) in &plan.far {
            let (node, moments) = (&self.tree.nodes[index], &self.moments[index]);
            let offset = a.minus(simd, &z, &node.center);
            series.clear();
            series.extend(moments[..terms].iter().zip(0..).map(|(moment, m)| {
                if m == 0 {
                    Complex64::ZERO
                } else {
                    moment * (LOG2_E / f64::from(m))
                }
            }));
            let bent = a.horner(
                simd,
                &series,
                &a.times(simd, &a.inverse(&offset), &node.radius.into()),
            );
            sums = each!(|k| log2(offset[k].norm_sqr())
                .mul_add(splat(0.5 * node.points.len() as f64), sums[k] - bent[k].re));
        }
        let mut products = [splat(1.0); VECTORS];
        for source in plan.near.iter().cloned().flatten() {
            let offset = a.minus(simd, &z, &self.tree.points[source].0);
            for k in 0..VECTORS {
                let is_own =
                    (Vector::new(simd, lanes_of(&skipped, k)) - splat(source as f64)).abs();
                let product =
                    products[k] * is_own.if_below(splat(0.5), splat(1.0), offset[k].norm_sqr());
                (products[k], sums[k]) = (
                    product * (-product.exponent()).exp2(),
                    product.exponent().mul_add(splat(0.5), sums[k]),
                );
            }
        }
        let sums = each!(|k| log2(products[k]).mul_add(splat(0.5), sums[k]).lanes());
        std::array::from_fn(|lane| sums[lane / LANES][lane % LANES])
    }
}

/// Within `2^-46`, by the series of `2 atanh(s)` for `|s| <= 0.172`, whose first term left out is `2 s^19 / 19`.
#[inline(always)]
fn log2<S: Simd>(x: Vector<S>) -> Vector<S> {
    let exponent = (x * x.constant(std::f64::consts::SQRT_2)).exponent();
    let mantissa = x * (-exponent).exp2();
    let one = x.constant(1.0);
    let mut series = x.constant(0.0);
    let s = (mantissa - one) / (mantissa + one);
    for odd in [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series.mul_add(s * s, x.constant(2.0 / LN_2 / odd));
    }
    series.mul_add(s, exponent)
}
