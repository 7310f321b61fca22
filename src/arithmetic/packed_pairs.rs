//! Double-doubles as a packed arithmetic, and to and from GMP's numbers.

use super::big::significand;
use super::{
    ComplexDd, Dd, Mag, Packed, Quad, Rounding, Simd, Strip, Vector, WideDd, exponent_of, ldexp,
    pow2,
};
use rug::{Float, Integer};

/// The leading 106 bits of `0.words`, as an unnormalised pair.
fn leading_pair(words: &[u64]) -> (f64, f64) {
    let word = |back: usize| {
        words
            .len()
            .checked_sub(back)
            .map_or(0, |index| u128::from(words[index]))
    };
    let top = word(1) << 64 | word(2);
    (
        (top >> 75) as u64 as f64 * pow2(-53),
        (top << 53 >> 75) as u64 as f64 * pow2(-106),
    )
}

/// Double-double as a [`Packed`] arithmetic.
#[derive(Clone, Copy)]
pub struct DoubleDouble;

impl DoubleDouble {
    /// A multiply-add is off by at most `(19 + 4) U^2 < 2^-101` of its size.
    pub const BITS: f64 = 101.0;
}

impl Packed for DoubleDouble {
    #[inline(always)]
    fn len(self) -> usize {
        2
    }

    fn rounding(self) -> Rounding {
        // The absolute part covers underflow: fewer than 2^7 roundings of 2^-1075.
        Rounding {
            absolute: Mag::pow2(-1068),
            relative: Mag::exp2(-Self::BITS),
        }
    }

    fn shortened(self, _bits: f64) -> Self {
        self
    }

    fn trimmed(self, _zeros: i64) -> (Self, i64) {
        (self, 0)
    }

    fn zeros(self, _quads: usize) -> i64 {
        0
    }

    fn encode(self, x: &Float, by: i64, out: &mut [f64]) {
        let Some((words, exponent)) = significand(x) else {
            return out.fill(0.0);
        };
        let (leading, rest) = leading_pair(words);
        let high = leading + rest;
        let sign = if x.is_sign_negative() { -1.0 } else { 1.0 };
        out[0] = sign * ldexp(high, exponent + by);
        out[1] = sign * ldexp(rest - (high - leading), exponent + by);
    }

    #[inline(always)]
    fn weigh<S: Simd>(self, simd: S, mut strip: Strip, _: &mut [Quad]) {
        for index in 0..strip.factors.len() {
            let (sum, weight, factor) = strip.pack(index, 2);
            let own = Dd::load(simd, weight);
            (Dd::load(simd, sum) + own).store(sum);
            (own * Dd::exact(Vector::new(simd, factor))).store(weight);
        }
    }

    fn decode(self, pack: &[Quad], lane: usize) -> Float {
        let (high, low) = (pack[0][lane], pack[1][lane]);
        let gap = if low == 0.0 {
            0
        } else {
            exponent_of(high).abs_diff(exponent_of(low))
        };
        Float::with_val(54 + gap as u32, high) + low
    }

    fn rounded(self, pack: &[Quad], lane: usize) -> (f64, i64) {
        (pack[0][lane], 0)
    }

    #[inline(always)]
    fn butterfly<S: Simd>(
        self,
        simd: S,
        [upper, lower]: [&mut [Quad]; 2],
        twiddle: &[Quad],
        _: &mut [Quad],
    ) {
        let a = ComplexDd::load(simd, upper);
        let b = ComplexDd::load(simd, lower);
        (a.re + b.re).store(&mut upper[..2]);
        (a.im + b.im).store(&mut upper[2..4]);
        let turned = ComplexDd {
            re: a.re + -b.re,
            im: a.im + -b.im,
        } * ComplexDd::load(simd, twiddle);
        turned.re.store(&mut lower[..2]);
        turned.im.store(&mut lower[2..4]);
    }

    #[inline(always)]
    fn mul_add<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], b: &[Quad], _used: usize) {
        let product = ComplexDd::load(simd, a) * ComplexDd::load(simd, b);
        let addend = ComplexDd::load(simd, out);
        (product.re + addend.re).store(&mut out[..2]);
        (product.im + addend.im).store(&mut out[2..4]);
    }

    #[inline(always)]
    fn mul_real<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], b: &[Quad], _used: usize) {
        (Dd::load(simd, a) * Dd::load(simd, b)).store(out);
    }

    #[inline(always)]
    fn accumulate<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], sign: f64) {
        for (out, a) in out.chunks_exact_mut(2).zip(a.chunks_exact(2)) {
            (Dd::load(simd, out) + Dd::load(simd, a).scale(Vector::splat(simd, sign))).store(out);
        }
    }
}

impl WideDd {
    /// The magnitude of a nonzero integer.
    pub fn from_integer(n: &Integer) -> Self {
        let limbs = n.as_limbs();
        let word = |back: usize| {
            limbs
                .len()
                .checked_sub(back)
                .map_or(0, |index| u128::from(limbs[index]))
        };
        let zeros = word(1).leading_zeros() - 64;
        let top = (word(1) << 64 | word(2)) << zeros | word(3) << zeros >> 64;
        let (leading, rest) = leading_pair(&[top as u64, (top >> 64) as u64]);
        Self::normalized(leading, rest, 64 * limbs.len() as i64 - i64::from(zeros))
    }
}
