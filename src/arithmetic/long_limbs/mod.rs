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
    fn weigh<S: Simd>(self, simd: S, strip: Strip, _: &mut [Quad]) {
        // With its length known, each of the shortest is unrolled.
        match self.len() {
            len if !S::FAST_FMA => weigh(simd, strip, len),
            3 => weigh(simd, strip, 3),
            4 => weigh(simd, strip, 4),
            5 => weigh(simd, strip, 5),
            6 => weigh(simd, strip, 6),
            len => weigh(simd, strip, len),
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
    fn butterfly<S: Simd>(
        self,
        _: S,
        [upper, lower]: [&mut [Quad]; 2],
        twiddle: &[Quad],
        scratch: &mut [Quad],
    ) {
        // SAFETY: as above.
        unsafe {
            ifma::sum_and_difference(self.len(), upper, lower, scratch);
            ifma::product::<2>(self.len(), self.len(), lower, scratch, twiddle);
        }
    }
}

/// A factor is one digit, so fused operations split each product exactly, with no integers. The digits are done from the
/// last to the first, and the upper part of a product belongs to the digit that it came from.
#[inline(always)]
fn weigh<S: Simd>(simd: S, mut strip: Strip, len: usize) {
    let magic = Vector::splat(simd, MAGIC);
    let base = Vector::splat(simd, pow2(WIDTH.into()));
    let inverse = Vector::splat(simd, pow2(-i64::from(WIDTH)));
    for index in 0..strip.factors.len() {
        let (sum, weight, factor) = strip.pack(index, len);
        Limbs::new(len, WIDTH).accumulate(simd, sum, weight, 1.0);
        let share = Vector::new(simd, factor);
        let digit = share * base;
        let mut upper = Vector::new(simd, weight[len - 1]).fused(share, magic) - magic;
        let mut carry = magic.constant(0.0);
        for i in (1..len).rev() {
            let before = Vector::new(simd, weight[i - 1]);
            let next_upper = before.fused(share, magic) - magic;
            let column = before.fused(digit, -(next_upper * base)) + upper;
            let next_carry = column.fused(inverse, magic) - magic;
            weight[i] = (next_carry.neg_mul_add(base, column) + carry).lanes();
            (upper, carry) = (next_upper, next_carry);
        }
        weight[0] = (upper + carry).lanes();
    }
}
