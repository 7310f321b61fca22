//! Double-doubles as a packed arithmetic, and to and from GMP's numbers.

use super::big::significand;
use super::{
    AnyWidth, Backend, ComplexDd, Dd, LANES, Mag, Packed, Quad, Rounding, Simd, Strip, Vector,
    WideDd, dispatch_widest, exponent_of, ldexp, pow2,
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
    fn weigh<S: Simd>(self, _: S, backend: Backend, strip: Strip, _: &mut [Quad]) {
        weigh(backend, strip);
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
    fn sums_and_differences<S: Simd>(self, simd: S, [upper, lower]: [&mut [Quad]; 2]) {
        for (upper, lower) in upper.chunks_exact_mut(2).zip(lower.chunks_exact_mut(2)) {
            let (a, b) = (Dd::load(simd, upper), Dd::load(simd, lower));
            (a + b).store(upper);
            (a + -b).store(lower);
        }
    }

    #[inline(always)]
    fn butterflies<S: Simd>(
        self,
        _: S,
        backend: Backend,
        pair: [&mut [Quad]; 2],
        twiddle: &[Quad],
        _: &mut [Quad],
    ) {
        butterflies(backend, pair, twiddle);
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

/// The real packs that start at these quads, side by side. A vector of four lanes takes only the first.
#[inline(always)]
fn load<S: AnyWidth>(simd: S, quads: &[Quad], starts: [usize; 2]) -> Dd<S> {
    let packs = [&quads[starts[0]..][..2], &quads[starts[1]..][..2]];
    Dd {
        high: Vector::from_fn(simd, |lane| packs[lane / LANES][0][lane % LANES]),
        low: Vector::from_fn(simd, |lane| packs[lane / LANES][1][lane % LANES]),
    }
}

#[inline(always)]
fn store<S: AnyWidth>(x: Dd<S>, quads: &mut [Quad], starts: [usize; 2]) {
    let (high, low) = (x.high.lanes(), x.low.lanes());
    for (half, start) in starts.into_iter().enumerate().take(S::WIDTH / LANES) {
        let pack = &mut quads[start..][..2];
        for lane in 0..LANES {
            (pack[0][lane], pack[1][lane]) = (high[LANES * half + lane], low[LANES * half + lane]);
        }
    }
}

/// The packs that one vector takes from `first` on, of so many. The last is taken twice if it has no partner.
#[inline(always)]
fn side_by_side<S: AnyWidth>(simd: S, first: usize, packs: usize) -> [usize; 2] {
    [first, (first + packs_at_once(simd) - 1).min(packs - 1)]
}

/// The operations on a double-double wait for one another, so eight lanes take little longer than four.
#[inline(never)]
fn weigh(backend: Backend, strip: Strip) {
    dispatch_widest!(
        backend,
        |simd| for first in (0..strip.packs).step_by(packs_at_once(simd)) {
            let [mut left, mut right] = side_by_side(simd, first, strip.packs);
            let sums = [left * strip.stride, right * strip.stride];
            let mut sum = load(simd, strip.sums, sums);
            while right < strip.factors.len() {
                let factors = [&strip.factors[left], &strip.factors[right]];
                let factor = Vector::from_fn(simd, |lane| factors[lane / LANES][lane % LANES]);
                let starts = [left * strip.stride, right * strip.stride];
                let weight = load(simd, strip.weights, starts);
                sum = sum + weight;
                store(weight * Dd::exact(factor), strip.weights, starts);
                (left, right) = (left + strip.packs, right + strip.packs);
            }
            store(sum, strip.sums, sums);
        }
    );
}

#[inline(always)]
fn packs_at_once<S: AnyWidth>(_: S) -> usize {
    S::WIDTH / LANES
}

#[inline(never)]
fn butterflies(backend: Backend, [upper, lower]: [&mut [Quad]; 2], twiddle: &[Quad]) {
    let packs = upper.len() / 4;
    dispatch_widest!(backend, |simd| {
        let twiddle = ComplexDd {
            re: load(simd, twiddle, [0; 2]),
            im: load(simd, twiddle, [2; 2]),
        };
        for first in (0..packs).step_by(packs_at_once(simd)) {
            let [left, right] = side_by_side(simd, first, packs);
            let (re, im) = ([4 * left, 4 * right], [4 * left + 2, 4 * right + 2]);
            let (a_re, a_im) = (load(simd, upper, re), load(simd, upper, im));
            let (b_re, b_im) = (load(simd, lower, re), load(simd, lower, im));
            store(a_re + b_re, upper, re);
            store(a_im + b_im, upper, im);
            let difference = ComplexDd {
                re: a_re + -b_re,
                im: a_im + -b_im,
            };
            let turned = difference * twiddle;
            store(turned.re, lower, re);
            store(turned.im, lower, im);
        }
    });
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
