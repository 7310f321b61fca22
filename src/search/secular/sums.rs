//! The sums over all other nodes that one step of the secular iteration needs, in plain doubles.

use crate::arithmetic::{
    AnyWidth, Backend, ComplexVector, MOST_LANES, Mag, Vector, Wide, dispatch_widest,
};
use crate::evaluation::differences::{PointSet, REACH};
use num_complex::Complex64;

/// Plain doubles serve until an offset is so many bits larger than its node.
pub const LEAP: i64 = 60;
/// Nodes within so many bits of one another share a power of two, which saves a third of the work.
const SHARED_BITS: i64 = 40;

/// Sums over the other nodes `j`, at `x = x_i`.
pub struct Sums {
    /// `sum W_j / (x - b_j)`.
    pub value: Wide,
    /// `sum W_j / (x - b_j)^2`.
    pub fall: Wide,
    /// `sum 1 / (x - b_j) - 1 / (x - x_j)`.
    pub pull: Wide,
    /// The moduli in the first sum, added up.
    pub size: Mag,
}

/// The real and the imaginary parts of a number for each node of a pack.
#[derive(Clone, Copy, Default)]
struct Parts([[f64; MOST_LANES]; 2]);

impl Parts {
    fn set(&mut self, lane: usize, z: Complex64) {
        (self.0[0][lane], self.0[1][lane]) = (z.re, z.im);
    }

    fn get(&self, lane: usize) -> Complex64 {
        Complex64::new(self.0[0][lane], self.0[1][lane])
    }

    #[inline(always)]
    fn load<S: AnyWidth>(&self, simd: S, first: usize) -> ComplexVector<S> {
        ComplexVector::from_fn(simd, |lane| self.get(first + lane))
    }
}

/// Some nodes in two doubles each, with their corrections and offsets. All are over `2^unit`.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Pack {
    high: Parts,
    low: Parts,
    /// These lack `2^weight_scale` too.
    weight: Parts,
    offset: Parts,
    unit: [f64; MOST_LANES],
}

pub struct PlainSums {
    backend: Backend,
    packs: Vec<Pack>,
    units: Vec<i64>,
    is_unit_shared: bool,
    weight_scale: i64,
}

impl PlainSums {
    /// With every offset zero.
    pub fn new(backend: Backend, nodes: &PointSet, corrections: &[Wide]) -> Self {
        let count = corrections.len();
        let mut units = Vec::from_iter((0..count).map(|j| nodes.rough(j).exponent));
        let largest = units.iter().copied().max().unwrap_or(0);
        let is_unit_shared = units.iter().all(|unit| largest - unit <= SHARED_BITS);
        if is_unit_shared {
            units.fill(largest);
        }
        let weight_scale = corrections
            .iter()
            .zip(&units)
            .map(|(correction, unit)| correction.exponent - unit - 500)
            .fold(-300, i64::max);
        let mut packs = vec![Pack::default(); count.div_ceil(MOST_LANES)];
        for (j, &unit) in units.iter().enumerate() {
            let (pack, lane) = (&mut packs[j / MOST_LANES], j % MOST_LANES);
            pack.high.set(lane, nodes.rough(j).over_pow2(unit));
            pack.low.set(lane, nodes.rest(j).over_pow2(unit));
            pack.weight
                .set(lane, corrections[j].over_pow2(weight_scale + unit));
            pack.unit[lane] = unit as f64;
        }
        Self {
            backend,
            packs,
            units,
            is_unit_shared,
            weight_scale,
        }
    }

    pub fn place(&mut self, j: usize, offset: Wide) {
        self.packs[j / MOST_LANES].offset.set(
            j % MOST_LANES,
            offset.over_pow2(self.units[j].max(offset.exponent - LEAP)),
        );
    }

    pub fn at(&self, i: usize) -> Sums {
        dispatch_widest!(self.backend, |simd| match self.is_unit_shared {
            true => self.sums::<_, true>(simd, i),
            false => self.sums::<_, false>(simd, i),
        })
    }

    #[inline(always)]
    fn sums<S: AnyWidth, const IS_UNIT_SHARED: bool>(&self, simd: S, i: usize) -> Sums {
        let (own, lane, unit) = (&self.packs[i / MOST_LANES], i % MOST_LANES, self.units[i]);
        let own_high = ComplexVector::splat(simd, own.high.get(lane));
        let own_rest = ComplexVector::splat(simd, own.low.get(lane) + own.offset.get(lane));
        let zero = ComplexVector::splat(simd, Complex64::ZERO);
        let (mut value, mut fall, mut pull, mut size) = (zero, zero, zero, zero.re);
        for (index, pack) in self.packs.iter().enumerate() {
            for first in (0..MOST_LANES).step_by(S::WIDTH) {
                let mut node = [
                    pack.high.load(simd, first),
                    pack.low.load(simd, first),
                    pack.weight.load(simd, first),
                    pack.offset.load(simd, first),
                ];
                if !IS_UNIT_SHARED {
                    let bits = Vector::from_fn(simd, |lane| pack.unit[first + lane])
                        - zero.re.constant(unit as f64);
                    let factor = bits.clamp(REACH.0, REACH.1).exp2();
                    for number in &mut node {
                        *number = number.scale(factor);
                    }
                }
                let [high, low, weight, offset] = node;
                let mut to_node = (own_high - high) + (own_rest - low);
                let mut to_point = to_node - offset;
                let mut numerator = zero.re.constant(1.0);
                if index == i / MOST_LANES || index == self.packs.len() - 1 {
                    let counts = |j: usize| f64::from(j != i && j < self.units.len());
                    numerator =
                        Vector::from_fn(simd, |lane| counts(index * MOST_LANES + first + lane));
                    let one = ComplexVector::splat(simd, Complex64::ONE);
                    to_node = ComplexVector::if_below(zero.re, numerator, to_node, one);
                    to_point = ComplexVector::if_below(zero.re, numerator, to_point, one);
                }
                let (node_norm, point_norm) = (to_node.norm_sqr(), to_point.norm_sqr());
                let shared = numerator / (node_norm * point_norm);
                // All three sums are of conjugates, which saves changing signs.
                let inverse = to_node.scale(shared * point_norm);
                let term = weight.conj() * inverse;
                (value, fall, size) = (
                    value + term,
                    term.mul_add(inverse, fall),
                    size + term.taxicab(),
                );
                pull = pull + (inverse - to_point.scale(shared * node_norm));
            }
        }
        let scale = self.weight_scale;
        Sums {
            value: Wide::scaled(value.sum().conj(), scale),
            fall: Wide::scaled(fall.sum().conj(), scale - unit),
            pull: Wide::scaled(pull.sum().conj(), -unit),
            size: Mag::scaled(size.sum(), scale),
        }
    }
}
