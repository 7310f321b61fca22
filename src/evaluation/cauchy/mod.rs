//! The sums of `a / (z - b)` and `a / (z - b)^2` over many sources `b`, in time close to constant per target.
//!
//! A node of the [`Tree`] that is far from a group of targets counts as a series in `1 / (z - centre)`.
//! The sources of the other leaves are summed one by one. docs/certificate.md derives the bound.

mod bounds;
mod logarithm;
mod tree;

pub use bounds::{Masses, Sizes};
pub use tree::Tree;

use crate::Result;
use crate::arithmetic::lanewise::{GROUP, InDoubles, Lanewise, each};
use crate::arithmetic::{Backend, ComplexVector, Simd, U, dispatch, exponent_of};
use crate::runtime::{Context, Work};
use num_complex::Complex64;
use std::ops::Range;
use std::sync::Arc;
use tree::Node;

/// Moments are summed in runs of this many sources, which keeps their rounding small.
const RUN: usize = 64 * GROUP;

/// An iteration only has to tell one source from none, so it cuts their series at so many bits.
pub const ROUGH_BITS: f64 = 3.0;

/// A target leaves out no source.
pub const NO_SOURCE: usize = usize::MAX;

/// Where the series are cut.
#[derive(Clone, Copy)]
pub enum Cut {
    /// There are none.
    Direct,
    /// So many bits below the size of their first term.
    Bits(f64),
    /// So many bits below the term of one source, if all weights are alike.
    BitsOfOne(f64),
}

impl Cut {
    /// `None` if a node of so many sources is quicker summed directly.
    #[inline(always)]
    fn bits(self, sources: usize) -> Option<f64> {
        match self {
            Self::Direct => None,
            Self::Bits(bits) => Some(bits).filter(|&bits| 3.0 * sources as f64 > bits),
            Self::BitsOfOne(bits) => Some(bits + f64::from(sources.ilog2())),
        }
    }
}

pub struct CauchySum<A: Lanewise> {
    pub tree: Arc<Tree>,
    arithmetic: A,
    cut: Cut,
    /// Each source with its weight, in the order of the tree.
    sources: Vec<[A::One; 2]>,
    /// For each node, `M_m = sum a ((b - centre) / radius)^m` and then, if they are wanted, `(m + 1) M_m`.
    moments: Vec<Vec<A::One>>,
    with_squares: bool,
}

/// How a group of targets meets each source.
#[derive(Default)]
pub struct Plan {
    /// Nodes, each with the number of terms that its series needs.
    far: Vec<(usize, usize)>,
    near: Vec<Range<usize>>,
    /// About the squared distance from the targets to the nearest far node.
    horizon: f64,
}

impl<A: Lanewise> CauchySum<A> {
    /// Each source must be within `2.01 U` of its point in the tree. `nanoseconds` is what a product takes.
    pub fn new(
        context: &Context,
        (arithmetic, nanoseconds): (A, f64),
        tree: Arc<Tree>,
        sources: Vec<[A::One; 2]>,
        (cut, with_squares): (Cut, bool),
    ) -> Result<Self> {
        let mut sum = Self {
            tree,
            arithmetic,
            cut,
            sources,
            moments: Vec::new(),
            with_squares,
        };
        let len = sum.sources.len();
        let nodes = &sum.tree.nodes;
        let products = len as f64 * (len as f64).log2() * cut.bits(len.max(1)).unwrap_or(0.0);
        let parts = context.map(
            Work::Multiprecision(nanoseconds * products),
            nodes.chunks(64),
            |nodes| {
                let of = |node: &Node| {
                    context
                        .check()
                        .map(|()| dispatch!(context.backend, |simd| sum.moments_of(simd, node)))
                };
                nodes.iter().map(of).collect::<Result<Vec<_>>>()
            },
        )?;
        sum.moments = parts.into_iter().flatten().collect();
        Ok(sum)
    }

    #[inline(always)]
    fn moments_of<S: Simd>(&self, simd: S, node: &Node) -> Vec<A::One> {
        let (a, Some(bits)) = (self.arithmetic, self.cut.bits(node.points.len())) else {
            return Vec::new();
        };
        let center = a.one(node.center);
        let zero = a.one(Complex64::ZERO);
        let scale = a.inverse(&a.gather(simd, &std::array::from_fn(|_| a.one(node.radius.into()))));
        let mut sums =
            vec![a.gather(simd, &std::array::from_fn(|_| zero.clone())); bits.ceil() as usize];
        let is_long = node.points.len() > RUN;
        let blank = sums[0].clone();
        let mut totals = if is_long { sums.clone() } else { Vec::new() };
        for run in self.sources[node.points.clone()].chunks(RUN) {
            for group in run.chunks(GROUP) {
                let part = |part: usize, spare: &A::One| {
                    std::array::from_fn(|k| {
                        group.get(k).map_or(spare, |source| &source[part]).clone()
                    })
                };
                let ratio = a.product(
                    &a.minus(simd, &a.gather(simd, &part(0, &center)), &center),
                    &scale,
                );
                let mut power = a.gather(simd, &part(1, &zero));
                for sum in &mut sums {
                    a.accumulate(sum, &power);
                    power = a.product(&power, &ratio);
                }
            }
            for (total, sum) in totals.iter_mut().zip(&mut sums) {
                a.accumulate(total, &std::mem::replace(sum, blank.clone()));
            }
        }
        let sums = if is_long { totals } else { sums };
        let mut moments =
            Vec::with_capacity((bits.ceil() as usize) << usize::from(self.with_squares));
        for sum in &sums {
            moments.push(a.total(simd, sum));
        }
        for (sum, m) in sums.iter().zip(1..).filter(|_| self.with_squares) {
            moments.push(a.total(simd, &a.times(simd, sum, &a.one(f64::from(m).into()))));
        }
        moments
    }

    /// Decides which nodes are far from targets that are each within `U` of these.
    pub fn plan(&self, backend: Backend, targets: &[Complex64; GROUP], plan: &mut Plan) {
        // A minimum across lanes that meets NaN can lose the least distance. Such a target gets NaN for its
        // sums whatever the plan is, so another takes its place here.
        let stand_in = targets
            .iter()
            .copied()
            .find(|z| !z.is_nan())
            .unwrap_or_default();
        let targets = targets.map(|z| if z.is_nan() { stand_in } else { z });
        dispatch!(backend, |simd| self.walk(simd, &targets, plan));
    }

    /// A node is far if its radius is at most half its distance. If the fourth power of that ratio
    /// is at most `2^-k`, then `4 bits / k` terms bring its power down to `2^-bits`.
    #[inline(always)]
    fn walk<S: Simd>(&self, simd: S, targets: &[Complex64; GROUP], plan: &mut Plan) {
        let z = InDoubles.gather(simd, targets);
        let mut index = 0;
        let pad = 2.0 * U * targets.iter().map(Complex64::l1_norm).fold(0.0, f64::max);
        plan.far.clear();
        plan.near.clear();
        plan.horizon = f64::MAX;
        while let Some(node) = self.tree.nodes.get(index) {
            let [a, b, c, d] =
                each!(|k| (z[k] - ComplexVector::splat(simd, node.center)).norm_sqr());
            let distance = a.min(b).min(c.min(d)).least();
            let radius = (node.radius + pad) * (1.0 + 16.0 * U);
            match self.cut.bits(node.points.len()) {
                Some(bits) if distance >= 4.0 * radius * radius => {
                    let ratio = (distance / (radius * radius)).min(1e100);
                    plan.far.push((
                        index,
                        (4.0 * bits / exponent_of(ratio * ratio) as f64).ceil() as usize,
                    ));
                    (plan.horizon, index) = (plan.horizon.min(distance), index + node.span());
                }
                Some(_) if node.points.len() > GROUP => index += 1,
                _ => {
                    plan.near.push(node.points.clone());
                    index += node.span();
                }
            }
        }
    }

    /// For each target, the nearest source that is summed directly and is not `skipped`, and about the
    /// squared distance to the nearest of all.
    pub fn nearest(
        &self,
        backend: Backend,
        plan: &Plan,
        targets: &[Complex64; GROUP],
        skipped: &[usize; GROUP],
    ) -> [(usize, f64); GROUP] {
        dispatch!(backend, |simd| bounds::nearest(
            simd, &self.tree, plan, targets, skipped
        ))
    }

    /// Both sums for each target, without the source that it skips. The second is zero unless it was asked for.
    pub fn at(
        &self,
        backend: Backend,
        plan: &Plan,
        targets: &[A::One; GROUP],
        skipped: &[usize; GROUP],
    ) -> [[A::One; GROUP]; 2] {
        dispatch!(backend, |simd| self.sums(simd, plan, targets, skipped))
    }

    #[inline(always)]
    fn sums<S: Simd>(
        &self,
        simd: S,
        plan: &Plan,
        targets: &[A::One; GROUP],
        skipped: &[usize; GROUP],
    ) -> [[A::One; GROUP]; 2] {
        let a = self.arithmetic;
        let z = a.gather(simd, targets);
        let mut first = a.gather(simd, &std::array::from_fn(|_| a.one(Complex64::ZERO)));
        let mut second = first.clone();
        for &(index, terms) in &plan.far {
            let (node, moments) = (&self.tree.nodes[index], &self.moments[index]);
            let inverse = a.inverse(&a.minus(simd, &z, &a.one(node.center)));
            let ratio = a.times(simd, &inverse, &a.one(node.radius.into()));
            a.accumulate(
                &mut first,
                &a.product(&a.horner(simd, &moments[..terms], &ratio), &inverse),
            );
            if self.with_squares {
                let series = a.horner(simd, &moments[moments.len() / 2..][..terms], &ratio);
                a.accumulate(
                    &mut second,
                    &a.product(&a.product(&series, &inverse), &inverse),
                );
            }
        }
        for range in &plan.near {
            let has_skipped = skipped.iter().any(|source| range.contains(source));
            for (source, [pole, weight]) in range.clone().zip(&self.sources[range.clone()]) {
                let mut inverse = a.inverse(&a.minus(simd, &z, pole));
                if has_skipped {
                    inverse = a.masked(
                        simd,
                        inverse,
                        &skipped.map(|skipped| f64::from(skipped != source)),
                    );
                }
                let term = a.times(simd, &inverse, weight);
                a.accumulate(&mut first, &term);
                if self.with_squares {
                    a.accumulate(&mut second, &a.product(&term, &inverse));
                }
            }
        }
        [a.scatter(&first), a.scatter(&second)]
    }
}

impl CauchySum<InDoubles> {
    /// The first sum with all weights 1, cut so many bits below the term of one source.
    pub fn of_charges(context: &Context, tree: Arc<Tree>, bits: f64) -> Result<Self> {
        let sources = tree
            .points
            .iter()
            .map(|&(z, _)| [z, Complex64::ONE])
            .collect();
        Self::new(
            context,
            (InDoubles, 0.5),
            tree,
            sources,
            (Cut::BitsOfOne(bits), false),
        )
    }
}
