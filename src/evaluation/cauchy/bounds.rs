//! The error of a Cauchy sum, from distances and masses in doubles.

use super::{CauchySum, Cut, NO_SOURCE, Plan, RUN, Tree};
use crate::arithmetic::lanewise::{GROUP, InDoubles, Lanewise, VECTORS, each, lanes_of};
use crate::arithmetic::{Backend, ComplexVector, LANES, Mag, Simd, U, Vector, dispatch, pow2};
use num_complex::Complex64;

/// A nearer source leaves the sums with no bound. With this and a floor under the masses, underflow is of second order.
const NEAREST: f64 = pow2(-150);

/// Bounds on the moduli of the weights: of each source, and summed over each node.
pub type Masses = (Vec<f64>, Vec<f64>);

/// Upper bounds at one target, over all sources but the one that it skips. `d` is at most the distance to a source.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// `sum |a| / d^k`, for `k` from 1 to 3.
    pub weighted: [Mag; 3],
    /// `sum 1 / d`.
    pub crowding: Mag,
    /// The least `d`, from below.
    pub gap: Mag,
    /// The errors of the two sums.
    pub errors: [Mag; 2],
}

impl Tree {
    /// For weights of at most these moduli.
    pub fn masses(&self, moduli: impl Iterator<Item = f64>) -> Masses {
        let each: Vec<f64> = moduli.map(|modulus| modulus + pow2(-200)).collect();
        let nodes = self
            .nodes
            .iter()
            .map(|node| each[node.points.clone()].iter().sum::<f64>())
            .collect();
        (each, nodes)
    }
}

impl<A: Lanewise> CauchySum<A> {
    /// Each sum here has positive terms and under `2^31` roundings in a row, so it is within `10^-6`.
    pub fn sizes(
        &self,
        backend: Backend,
        plan: &Plan,
        masses: &Masses,
        (targets, skipped): (&[Complex64; GROUP], &[usize; GROUP]),
    ) -> [Sizes; GROUP] {
        let sums = dispatch!(backend, |simd| sizes(
            simd, &self.tree, plan, masses, targets, skipped
        ));
        let summands = plan.far.len() + plan.near.iter().map(|range| range.len()).sum::<usize>();
        let roundings = self.arithmetic.unit()
            * (summands + RUN / GROUP + self.sources.len() / RUN + GROUP + 48) as f64;
        let (tail, terms) = match self.cut {
            Cut::Direct => (Mag::ZERO, 0.0),
            Cut::Bits(bits) => (Mag::exp2(-bits), bits + 2.0),
            Cut::BitsOfOne(_) => (Mag::INFINITY, 1.0),
        };
        std::array::from_fn(|lane| {
            let [first, second, third, crowding, gap] =
                sums.map(|sum| sum[lane / LANES][lane % LANES]);
            let bound = |sum: f64| {
                if gap > NEAREST {
                    Mag::new(sum) * (1.0 + 1e-6)
                } else {
                    Mag::INFINITY
                }
            };
            let weighted = [first, second, third].map(bound);
            let shift = self.arithmetic.unit() * targets[lane].l1_norm();
            let errors = [
                (roundings + tail) * weighted[0] + shift * weighted[1],
                (roundings + tail * terms) * weighted[1] + shift.shift(1) * weighted[2],
            ];
            Sizes {
                weighted,
                crowding: bound(crowding),
                gap: Mag::new(if gap > NEAREST { gap } else { 0.0 }),
                errors,
            }
        })
    }
}

/// A distance is within `4 U`, a target within `U` and a source within `2.01 U` of where they are taken to be,
/// and the arithmetic may move the two by `5 U (|z| + 3 d)` more.
#[inline(always)]
fn sizes<S: Simd>(
    simd: S,
    tree: &Tree,
    plan: &Plan,
    (each, nodes): &Masses,
    targets: &[Complex64; GROUP],
    skipped: &[usize; GROUP],
) -> [[[f64; LANES]; VECTORS]; 5] {
    let splat = |x: f64| Vector::splat(simd, x);
    let mut results = [[[0.0; LANES]; VECTORS]; 5];
    let all = InDoubles.gather(simd, targets);
    let skipped = skipped.map(|source| source as f64);
    for (vector, z) in all.into_iter().enumerate() {
        let pad = z.taxicab() * splat(10.0 * U);
        let skipped = Vector::new(simd, lanes_of(&skipped, vector));
        let mut sums = [
            splat(0.0),
            splat(0.0),
            splat(0.0),
            splat(0.0),
            splat(f64::MAX),
        ];
        for &(index, _) in &plan.far {
            let node = &tree.nodes[index];
            let distance = (z - ComplexVector::splat(simd, node.center))
                .norm_sqr()
                .sqrt()
                * splat(1.0 - 32.0 * U);
            take_in(
                &mut sums,
                distance - splat(node.radius) - pad,
                nodes[index],
                node.points.len() as f64,
            );
        }
        for source in plan.near.iter().cloned().flatten() {
            let distance = (z - ComplexVector::splat(simd, tree.points[source].0))
                .norm_sqr()
                .sqrt()
                * splat(1.0 - 32.0 * U);
            let distance = (skipped - splat(source as f64)).abs().if_below(
                splat(0.5),
                splat(f64::INFINITY),
                distance - pad,
            );
            take_in(&mut sums, distance, each[source], 1.0);
        }
        for (result, sum) in results.iter_mut().zip(sums) {
            result[vector] = sum.lanes();
        }
    }
    results
}

#[inline(always)]
fn take_in<S: Simd>(sums: &mut [Vector<S>; 5], distance: Vector<S>, mass: f64, count: f64) {
    let inverse = distance.constant(1.0) / distance;
    let first = inverse * distance.constant(mass);
    let second = first * inverse;
    *sums = [
        sums[0] + first,
        sums[1] + second,
        second.mul_add(inverse, sums[2]),
        inverse.mul_add(distance.constant(count), sums[3]),
        sums[4].min(distance),
    ];
}

#[inline(always)]
pub(super) fn nearest<S: Simd>(
    simd: S,
    tree: &Tree,
    plan: &Plan,
    targets: &[Complex64; GROUP],
    skipped: &[usize; GROUP],
) -> [(usize, f64); GROUP] {
    let z = InDoubles.gather(simd, targets);
    let splat = |x: f64| Vector::splat(simd, x);
    let skipped = skipped.map(|source| source as f64);
    let skipped = each!(|k| Vector::new(simd, lanes_of(&skipped, k)));
    let mut least = [splat(f64::MAX); VECTORS];
    let mut which = [splat(-1.0); VECTORS];
    for range in &plan.near {
        for (source, &(point, _)) in range.clone().zip(&tree.points[range.clone()]) {
            for k in 0..VECTORS {
                let index = splat(source as f64);
                let distance = (z[k] - ComplexVector::splat(simd, point)).norm_sqr();
                let distance = (skipped[k] - index)
                    .abs()
                    .if_below(splat(0.5), least[k], distance);
                (which[k], least[k]) = (
                    distance.if_below(least[k], index, which[k]),
                    least[k].min(distance),
                );
            }
        }
    }
    let which = each!(|k| which[k].lanes());
    let least = each!(|k| least[k].lanes());
    std::array::from_fn(|lane| {
        let index = which[lane / LANES][lane % LANES];
        (
            if index < 0.0 {
                NO_SOURCE
            } else {
                index as usize
            },
            least[lane / LANES][lane % LANES].min(plan.horizon),
        )
    })
}
