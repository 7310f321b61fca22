//! The roots that the sums of a landscape leave out, because they are near. Their distances are multiplied one by one.

use crate::arithmetic::lanewise::{GROUP, InDoubles, Lanewise, each, lanes_of};
use crate::arithmetic::{Backend, ComplexVector, LANES, Mag, Simd, Vector, Wide, dispatch, pow2};
use num_complex::Complex64;

/// A root that is so many bits further away than the unit is as far from one point as from another.
const REMOTE_BITS: i64 = 20;

/// A root, as seen from some origin.
pub struct Neighbour {
    pub way: Wide,
    /// Its multiplicity.
    pub count: usize,
    /// At most its distance from any point that matters, and at least what that and a distance in doubles may be off by.
    pub least: Mag,
    pub slack: Mag,
}

/// The same in doubles, once for each multiplicity.
#[derive(Clone, Copy)]
struct InUnits {
    way: Complex64,
    least: f64,
    slack: f64,
}

pub struct Neighbours {
    unit: i64,
    near: Vec<InUnits>,
    /// At most the product of the distances to the remote ones, times the unit of each near one.
    of_remote: Mag,
}

impl Neighbours {
    /// For points within a few times `2^unit` of the origin.
    pub fn new(unit: i64, all: impl ExactSizeIterator<Item = Neighbour>) -> Self {
        let mut near = Vec::with_capacity(all.len());
        let mut of_remote = Mag::ONE;
        for Neighbour {
            way,
            count,
            least,
            slack,
        } in all
        {
            if way.exponent > unit + REMOTE_BITS {
                of_remote = of_remote.mul_down(least.sub_down(slack).pow_down(count as u64));
            } else {
                let [least, slack] = [least, slack].map(|x| x.shift(-unit).to_f64());
                near.extend(std::iter::repeat_n(
                    InUnits {
                        way: way.over_pow2(unit),
                        least,
                        slack,
                    },
                    count,
                ));
            }
        }
        Self {
            unit,
            of_remote: of_remote.shift(unit * near.len() as i64),
            near,
        }
    }

    /// At most the product of their distances from any point that matters within each reach of each offset.
    pub fn products(
        &self,
        backend: Backend,
        offsets: &[Wide; GROUP],
        reaches: &[Mag; GROUP],
    ) -> [Mag; GROUP] {
        let offsets = offsets.map(|offset| offset.over_pow2(self.unit));
        let reaches = reaches.map(|reach| reach.shift(-self.unit).to_f64());
        dispatch!(backend, |simd| distances(
            simd, &self.near, &offsets, &reaches
        ))
        .map(|product| product.mul_down(self.of_remote))
    }
}

/// At most the product of the distances to the neighbours, from the points within the reach of each
/// offset. A distance is 0 or from `2^-200` to `2^22`, so no product leaves the range. There are at most
/// `2^30` factors, each of which rounds once.
#[inline(always)]
fn distances<S: Simd>(
    simd: S,
    neighbours: &[InUnits],
    offsets: &[Complex64; GROUP],
    reaches: &[f64; GROUP],
) -> [Mag; GROUP] {
    let splat = |x: f64| Vector::splat(simd, x);
    let offsets = InDoubles.gather(simd, offsets);
    let mut results = [Mag::ZERO; GROUP];
    for (k, offset) in offsets.into_iter().enumerate() {
        let reach = Vector::new(simd, lanes_of(reaches, k));
        let (mut product, mut exponent) = (splat(1.0), splat(0.0));
        for run in neighbours.chunks(4) {
            for neighbour in run {
                let direct = (offset - ComplexVector::splat(simd, neighbour.way))
                    .norm_sqr()
                    .sqrt();
                let distance =
                    (direct - reach).max(splat(neighbour.least)) - splat(neighbour.slack);
                product = product * splat(pow2(-200)).if_below(distance, distance, splat(0.0));
            }
            let own = product.max(splat(pow2(-900))).exponent();
            (product, exponent) = (product * (-own).exp2(), exponent + own);
        }
        let (products, exponents) = (product.lanes(), exponent.lanes());
        results[k * LANES..][..LANES].copy_from_slice(&each!(|lane| Mag::scaled(
            products[lane] * (1.0 - 1e-6),
            exponents[lane] as i64
        )));
    }
    results
}
