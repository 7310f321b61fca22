//! Products modulo a prime, with the residues in doubles.
//!
//! A transform takes the four entries of a 2 by 2 matrix of polynomials at once, one to a lane.

use super::Field;
use crate::Result;
use crate::arithmetic::{LANES, Quad, Simd, Vector, dispatch, pow2};
use crate::runtime::Context;

/// With a factor this short, the schoolbook product is quicker.
pub const SHORT: usize = 48;
/// A transform of up to this length is finished stage by stage, in the cache.
const CACHED: usize = 512;

/// Residues of modulus at most `0.51 p`, from the constant term up.
pub type Residues = Vec<f64>;
/// By rows.
pub type Matrix = [Residues; 4];

pub fn trimmed(mut f: Residues) -> Residues {
    f.truncate(f.iter().rposition(|&c| c != 0.0).map_or(0, |top| top + 1));
    f
}

/// The prime `p < 2^49` in every lane.
#[derive(Clone, Copy)]
struct Modulus<S: Simd> {
    prime: Vector<S>,
    inverse: Vector<S>,
    magic: Vector<S>,
}

impl<S: Simd> Modulus<S> {
    #[inline(always)]
    fn new(simd: S, field: Field) -> Self {
        let [prime, inverse, magic] =
            [field.prime as f64, 1.0 / field.prime as f64, 1.5 * pow2(52)];
        Self {
            prime: Vector::splat(simd, prime),
            inverse: Vector::splat(simd, inverse),
            magic: Vector::splat(simd, magic),
        }
    }

    /// Within `0.51 p`, for `|x| <= 8 p`. The quotient times the prime is exact.
    #[inline(always)]
    fn reduce(self, x: Vector<S>) -> Vector<S> {
        (x.mul_add(self.inverse, self.magic) - self.magic).neg_mul_add(self.prime, x)
    }

    /// Within `p`, for `|a| <= 4 p` and `|b| <= 0.51 p`. The quotient is below `2^50.1`, so it is off
    /// by under 0.78, and the rounded product loses under `p / 7`. Both parts are exact integers.
    #[inline(always)]
    fn times(self, a: Vector<S>, b: Vector<S>) -> Vector<S> {
        let high = a * b;
        let quotient = high.mul_add(self.inverse, self.magic) - self.magic;
        (-quotient).fused(self.prime, high) + a.fused(b, -high)
    }
}

pub struct Multiplier<'a> {
    pub context: &'a Context<'a>,
    pub field: Field,
    /// The factor of each block of a transform, and its inverse. Block `j` has the halves `2 j` and `2 j + 1`.
    twiddles: Vec<[f64; 2]>,
}

impl<'a> Multiplier<'a> {
    pub fn new(context: &'a Context<'a>, field: Field) -> Self {
        Self {
            context,
            field,
            twiddles: vec![[1.0; 2]],
        }
    }

    /// `target -= factor source`.
    pub fn subtract_multiple(&self, target: &mut [f64], source: &[f64], factor: f64) {
        dispatch!(self.context.backend, |simd| {
            let modulus = Modulus::new(simd, self.field);
            let factor = Vector::splat(simd, factor);
            let (sources, source_rest) = source.as_chunks::<LANES>();
            let (targets, target_rest) = target[..source.len()].as_chunks_mut::<LANES>();
            for (t, s) in targets.iter_mut().zip(sources) {
                *t = modulus
                    .reduce(Vector::new(simd, *t) - modulus.times(Vector::new(simd, *s), factor))
                    .lanes();
            }
            for (t, &s) in target_rest.iter_mut().zip(source_rest) {
                *t = modulus
                    .reduce(Vector::splat(simd, *t) - modulus.times(Vector::splat(simd, s), factor))
                    .lanes()[0];
            }
        });
    }

    /// `target -= a b`, with the target lengthened if need be.
    pub fn subtract_product(&mut self, target: &mut Residues, a: &[f64], b: &[f64]) -> Result<()> {
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        target.resize(target.len().max((a.len() + b.len()).saturating_sub(1)), 0.0);
        if short.len() <= SHORT {
            short
                .iter()
                .enumerate()
                .for_each(|(j, &c)| self.subtract_multiple(&mut target[j..], long, c));
        } else {
            let [product, _] = self.apply(
                &[short.to_vec(), Vec::new(), Vec::new(), Vec::new()],
                [long, &[]],
            )?;
            self.subtract_multiple(target, &product, 1.0);
        }
        Ok(())
    }

    /// A matrix times a column. The lower and the upper halves of that make the two columns of another.
    pub fn apply(&mut self, matrix: &Matrix, [a, b]: [&[f64]; 2]) -> Result<[Residues; 2]> {
        let half = a.len().max(b.len()).div_ceil(2);
        let (a_low, a_high) = a.split_at(half.min(a.len()));
        let (b_low, b_high) = b.split_at(half.min(b.len()));
        let [a_low, a_high, b_low, b_high] =
            self.product(matrix, [a_low, a_high, b_low, b_high])?;
        Ok([(a_low, a_high), (b_low, b_high)].map(|(mut low, high)| {
            low.resize(low.len().max(half + high.len()), 0.0);
            self.subtract_multiple(&mut low[half..], &high, -1.0);
            trimmed(low)
        }))
    }

    pub fn product(&mut self, left: &Matrix, right: [&[f64]; 4]) -> Result<Matrix> {
        let sides = [left.each_ref().map(Vec::as_slice), right];
        let terms: usize = sides
            .iter()
            .map(|side| side.map(<[f64]>::len).into_iter().fold(1, usize::max))
            .sum();
        let len = (terms - 1).next_power_of_two().max(2);
        assert!(
            len.ilog2() <= self.field.twos,
            "the field has roots of unity for a product of this length"
        );
        self.context.check_memory(100.0 * len as f64)?;
        self.extend_twiddles(len / 2);
        let [mut left, mut right] = sides.map(|side| {
            let mut quads = vec![[0.0; LANES]; len];
            for (lane, entry) in side.into_iter().enumerate() {
                quads
                    .iter_mut()
                    .zip(entry)
                    .for_each(|(quad, &c)| quad[lane] = c);
            }
            quads
        });
        self.transform::<true>(&mut left, 0)?;
        self.transform::<true>(&mut right, 0)?;
        let share = self
            .field
            .balanced(self.field.prime - (self.field.prime - 1) / len as u64)
            as f64;
        dispatch!(self.context.backend, |simd| {
            let modulus = Modulus::new(simd, self.field);
            let share = Vector::splat(simd, share);
            for (a, b) in left.iter_mut().zip(&right) {
                let b = modulus
                    .reduce(modulus.times(Vector::new(simd, *b), share))
                    .lanes();
                let first = modulus.times(
                    Vector::new(simd, [a[0], a[0], a[2], a[2]]),
                    Vector::new(simd, [b[0], b[1], b[0], b[1]]),
                );
                let second = modulus.times(
                    Vector::new(simd, [a[1], a[1], a[3], a[3]]),
                    Vector::new(simd, [b[2], b[3], b[2], b[3]]),
                );
                *a = (first + second).lanes();
            }
        });
        self.transform::<false>(&mut left, 0)?;
        left.truncate(terms - 1);
        dispatch!(self.context.backend, |simd| {
            let modulus = Modulus::new(simd, self.field);
            for quad in &mut left {
                *quad = modulus.reduce(Vector::new(simd, *quad)).lanes();
            }
        });
        Ok([0, 1, 2, 3].map(|lane| trimmed(left.iter().map(|quad| quad[lane]).collect())))
    }

    fn extend_twiddles(&mut self, len: usize) {
        let field = self.field;
        while self.twiddles.len() < len {
            let root = field.pow(
                field.root,
                1 << (field.twos - self.twiddles.len().ilog2() - 2),
            );
            let factors = [root, field.inv(root)];
            let turned = |pair: &[f64; 2]| {
                [0, 1]
                    .map(|k| field.balanced(field.mul(field.positive(pair[k]), factors[k])) as f64)
            };
            let more: Vec<_> = self.twiddles.iter().map(turned).collect();
            self.twiddles.extend(more);
        }
    }

    /// Splits a residue modulo `x^(2 n) - w^2` into those modulo `x^n - w` and `x^n + w`, down to
    /// single values; or joins them again, which doubles them. Values stay within `2 p`.
    fn transform<const SPLIT: bool>(&self, signal: &mut [Quad], block: usize) -> Result<()> {
        let len = signal.len();
        let twiddles = &self.twiddles;
        let stages = |signal: &mut [Quad], count: u32| {
            dispatch!(self.context.backend, |simd| for stage in 0..count {
                let stage = if SPLIT { stage } else { count - 1 - stage };
                for (pairs, twiddle) in signal
                    .chunks_exact_mut(len >> stage)
                    .zip(&twiddles[block << stage..])
                {
                    butterflies::<_, SPLIT>(
                        simd,
                        Modulus::new(simd, self.field),
                        pairs,
                        twiddle[usize::from(!SPLIT)],
                    );
                }
            })
        };
        if len <= CACHED {
            stages(signal, len.ilog2());
            return Ok(());
        }
        self.context.check()?;
        if SPLIT {
            stages(signal, 1);
        }
        for (half, index) in signal.chunks_exact_mut(len / 2).zip(2 * block..) {
            self.transform::<SPLIT>(half, index)?;
        }
        if !SPLIT {
            stages(signal, 1);
        }
        Ok(())
    }
}

#[inline(always)]
fn butterflies<S: Simd, const SPLIT: bool>(
    simd: S,
    modulus: Modulus<S>,
    pairs: &mut [Quad],
    twiddle: f64,
) {
    let (low, high) = pairs.split_at_mut(pairs.len() / 2);
    let twiddle = Vector::splat(simd, twiddle);
    for (low, high) in low.iter_mut().zip(high) {
        let (u, v) = (Vector::new(simd, *low), Vector::new(simd, *high));
        (*low, *high) = if SPLIT {
            let u = modulus.reduce(u);
            let v = modulus.times(v, twiddle);
            ((u + v).lanes(), (u - v).lanes())
        } else {
            (
                modulus.reduce(u + v).lanes(),
                modulus.times(u - v, twiddle).lanes(),
            )
        };
    }
}
