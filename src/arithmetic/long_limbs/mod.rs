//! [`Limbs`] with digits of 49 bits, for processors that multiply 52-bit integers in vectors (AVX-512 IFMA).
//!
//! The digits are still doubles, so everything but the products is that of `Limbs`.
//! A carry is added after the next digit is split, so that no digit waits for another. It is below `2^14`, which
//! leaves a digit below `0.501 B`. The same columns are dropped as for `Limbs`, so the same bound holds.

mod ifma;

use super::{Backend, Limbs, Packed, Quad, Rounding, Simd, Strip, Vector, pow2};
use rug::Float;

const WIDTH: u32 = 49;
/// A column has `2 len` lower parts, each below `2^52`.
const MOST_DIGITS: usize = 1000;
/// Adding it to a double below `2^51` rounds that to an integer, and leaves the integer in the low bits.
const MAGIC: f64 = 1.5 * pow2(52);

/// Only [`Self::with_bits`] makes one, and so it proves that the processor has the instructions.
#[derive(Clone, Copy)]
pub struct LongLimbs(Limbs);

impl LongLimbs {
    /// The shortest format whose operations are off by at most `2^-bits`, if the backend has one.
    pub fn with_bits(backend: Backend, bits: f64) -> Option<Self> {
        let limbs = Limbs::of_width(WIDTH, bits);
        (backend.has_ifma() && limbs.len() <= MOST_DIGITS).then_some(Self(limbs))
    }
}

impl Packed for LongLimbs {
    #[inline(always)]
    fn len(self) -> usize {
        self.0.len()
    }

    fn rounding(self) -> Rounding {
        self.0.rounding()
    }

    fn shortened(self, bits: f64) -> Self {
        Self(self.0.shortened(bits))
    }

    fn trimmed(self, zeros: i64) -> (Self, i64) {
        let (limbs, shift) = self.0.trimmed(zeros);
        (Self(limbs), shift)
    }

    fn zeros(self, quads: usize) -> i64 {
        self.0.zeros(quads)
    }

    fn encode(self, x: &Float, by: i64, out: &mut [f64]) {
        self.0.encode(x, by, out);
    }

    #[inline(always)]
    fn weigh<S: Simd>(self, simd: S, _: Backend, strip: Strip, scratch: &mut [Quad]) {
        // With its length known, each of the shortest is unrolled.
        match self.len() {
            len if !S::FAST_FMA => weigh(simd, strip, &mut scratch[..len]),
            3 => weigh(simd, strip, &mut [Quad::default(); 3]),
            4 => weigh(simd, strip, &mut [Quad::default(); 4]),
            5 => weigh(simd, strip, &mut [Quad::default(); 5]),
            6 => weigh(simd, strip, &mut [Quad::default(); 6]),
            7 => weigh(simd, strip, &mut [Quad::default(); 7]),
            len => weigh(simd, strip, &mut scratch[..len]),
        }
    }

    fn decode(self, pack: &[Quad], lane: usize) -> Float {
        self.0.decode(pack, lane)
    }

    fn rounded(self, pack: &[Quad], lane: usize) -> (f64, i64) {
        self.0.rounded(pack, lane)
    }

    #[inline(always)]
    fn mul_add<S: Simd>(self, _: S, out: &mut [Quad], a: &[Quad], b: &[Quad], used: usize) {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe { ifma::product::<2>(self.len(), used, out, a, b) }
    }

    #[inline(always)]
    fn mul_real<S: Simd>(self, _: S, out: &mut [Quad], a: &[Quad], b: &[Quad], used: usize) {
        // SAFETY: as above.
        unsafe { ifma::product::<1>(self.len(), used, out, a, b) }
    }

    #[inline(always)]
    fn accumulate<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], sign: f64) {
        self.0.accumulate(simd, out, a, sign);
    }

    #[inline(always)]
    fn sums_and_differences<S: Simd>(self, simd: S, pair: [&mut [Quad]; 2]) {
        self.0.sums_and_differences(simd, pair);
    }

    #[inline(always)]
    fn butterflies<S: Simd>(
        self,
        _: S,
        _: Backend,
        [upper, lower]: [&mut [Quad]; 2],
        twiddle: &[Quad],
        scratch: &mut [Quad],
    ) {
        // SAFETY: as above.
        unsafe { ifma::butterflies(self.len(), upper, lower, twiddle, scratch) }
    }
}

/// A factor is one digit, so fused operations split each product exactly, with no integers. The upper part of a product
/// belongs to the digit that it came from, and the lower to the next. `total` has room for one sum.
///
/// Carries wait. A factor is at most 1, so a step adds at most `B / 2 + 1` to a digit of a weight. After three steps that
/// is below `2.01 B`, which the split allows. A sum and seven such digits are below `16 B = 2^53`, and so are added exactly.
#[inline(always)]
fn weigh<S: Simd>(simd: S, strip: Strip, total: &mut [Quad]) {
    assert!(strip.factors.len() <= Strip::MOST_LAYERS * strip.packs);
    let len = total.len();
    let base = Vector::splat(simd, pow2(WIDTH.into()));
    let inverse = Vector::splat(simd, pow2(-i64::from(WIDTH)));
    // Adding this rounds to a multiple of `B`.
    let magic = Vector::splat(simd, MAGIC) * base;
    for pack in 0..strip.packs {
        let sum = &mut strip.sums[pack * strip.stride..][..len];
        total
            .iter_mut()
            .zip(&*sum)
            .for_each(|(own, digit)| *own = *digit);
        let mut index = pack;
        while let Some(&factor) = strip.factors.get(index) {
            let weight = &mut strip.weights[index * strip.stride..][..len];
            let factor = Vector::new(simd, factor) * base;
            let mut lower = base.constant(0.0);
            for (digit, total) in weight.iter_mut().zip(&mut *total) {
                let own = Vector::new(simd, *digit);
                *total = (Vector::new(simd, *total) + own).lanes();
                let upper = own.fused(factor, magic) - magic;
                *digit = upper.fused(inverse, lower).lanes();
                lower = own.fused(factor, -upper);
            }
            if strip.settles {
                carry(simd, weight);
            }
            index += strip.packs;
        }
        carry(simd, total);
        sum.iter_mut()
            .zip(&*total)
            .for_each(|(digit, own)| *digit = *own);
    }
}

/// Brings digits of up to `16 B` back to their usual size.
#[inline(always)]
fn carry<S: Simd>(simd: S, digits: &mut [Quad]) {
    let magic = Vector::splat(simd, MAGIC);
    let base = Vector::splat(simd, pow2(WIDTH.into()));
    let inverse = Vector::splat(simd, pow2(-i64::from(WIDTH)));
    let mut carry = magic.constant(0.0);
    for digit in digits[1..].iter_mut().rev() {
        let own = Vector::new(simd, *digit);
        let next = own.fused(inverse, magic) - magic;
        (*digit, carry) = ((next.neg_mul_add(base, own) + carry).lanes(), next);
    }
    digits[0] = (Vector::new(simd, digits[0]) + carry).lanes();
}
