//! The products of long limbs. A vector holds a digit of the real parts of four numbers, and then of their imaginary parts.
//!
//! The instruction takes unsigned integers, and ignores all but their low 52 bits. Adding `1.5 * 2^52` to a digit `a`
//! leaves `a + 2^51` in those, so a digit may be up to `4 B`, where `B = 2^49`. It gives the two halves of a product:
//!
//! ```text
//! low + 2^52 high = (a + 2^51)(b + 2^51),   so   a b = low + B (8 high - 4 (a + b) - 2^53).
//! ```
//!
//! So a column of products is `lower + B upper`, exactly. Both are summed modulo `2^64`, and are below `2^63`.

use super::{MAGIC, WIDTH};
use crate::arithmetic::{Quad, pow2};
use smallvec::SmallVec;
use std::arch::x86_64::*;

/// One digit of a factor, as the instruction takes it.
#[derive(Clone, Copy)]
struct Digit {
    /// For each of the two real products in a part of a complex one.
    biased: [__m512i; 2],
    /// The sum of the biased values of this digit and all before it.
    total: __m512i,
}

impl Digit {
    const ZERO: Self = Self {
        biased: [bytemuck::must_cast([0u64; 8]); 2],
        total: bytemuck::must_cast([0u64; 8]),
    };
}

/// Takes a step for each index below a length of at most 12. The compiler would not unroll loops of this size by itself.
macro_rules! unrolled {
    ($k:ident < $len:expr, $step:expr) => {
        unrolled!($k < $len, $step, 0 1 2 3 4 5 6 7 8 9 10 11)
    };
    ($k:ident < $len:expr, $step:expr, $($index:literal)*) => {$(
        if let Some($k) = Some($index as usize).filter(|&index| index < $len) {
            $step
        }
    )*};
}

/// The product of packs of so many `PARTS`. A complex one is added to `out`, and a real one replaces it.
///
/// # Safety
///
/// The processor must have AVX-512 F, DQ and IFMA.
#[inline(always)]
pub unsafe fn product<const PARTS: usize>(
    len: usize,
    used: usize,
    out: &mut [Quad],
    a: &[Quad],
    b: &[Quad],
) {
    macro_rules! by_length {
        ($($short:literal)*) => {
            match len {
                $($short if $short <= 6 || 2 * used > $short => short_product::<PARTS, $short>(out, a, b),)*
                _ if PARTS == 2 && used <= 2 => streamed_product::<2>(len, out, a, b),
                _ if PARTS == 2 && used == 3 => streamed_product::<3>(len, out, a, b),
                _ if PARTS == 2 && used == 4 => streamed_product::<4>(len, out, a, b),
                _ => long_product::<PARTS>(len, used.clamp(1, len), out, a, b),
            }
        };
    }
    // SAFETY: the caller vouches for the instructions.
    unsafe { by_length!(3 4 5 6 7 8 9 10 11 12) }
}

/// Each length has code of its own, with no loop.
#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
fn short_product<const PARTS: usize, const LEN: usize>(out: &mut [Quad], a: &[Quad], b: &[Quad]) {
    let (out, a, b) = (
        &mut out[..PARTS * LEN],
        &a[..PARTS * LEN],
        &b[..PARTS * LEN],
    );
    let [mut own, mut others] = [[Digit::ZERO; LEN]; 2];
    let mut carries = [_mm512_setzero_si512(); 2];
    unrolled!(k < LEN, {
        own[k] = of_multiplicand::<PARTS>(a, k, own[..k].last());
        others[k] = of_multiplier::<PARTS>(b, k, others[..k].last());
    });
    // SAFETY: this function has the instructions.
    unrolled!(k < LEN, unsafe {
        column::<PARTS>(LEN - 1 - k, &own, &others, out, &mut carries)
    });
    finish::<PARTS>(out, carries);
}

/// A complex product by a multiplier of `USED` digits. Those stay in registers, and so do the digits that they meet.
#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
fn streamed_product<const USED: usize>(len: usize, out: &mut [Quad], a: &[Quad], b: &[Quad]) {
    let (out, a, b) = (&mut out[..2 * len], &a[..2 * len], &b[..2 * len]);
    let zero = of_multiplicand::<2>(&[[0.0; 4]; 2], 0, None);
    let (mut window, mut others) = ([zero; USED], [zero; USED]);
    for j in 0..USED {
        others[j] = of_multiplier::<2>(b, j, others[..j].last());
        window[j] = of_multiplicand::<2>(a, len - 1 - j, None);
    }
    let mut carries = [_mm512_setzero_si512(); 2];
    for k in (0..len).rev() {
        let mut biased = others[USED - 1].total;
        for digit in &window {
            biased = _mm512_add_epi64(biased, digit.total);
        }
        // SAFETY: this function has the instructions.
        unsafe { take_in::<2>((k, len), window.iter(), &others, biased, out, &mut carries) };
        for j in 1..USED {
            window[j - 1] = window[j];
        }
        window[USED - 1] = if k >= USED {
            of_multiplicand::<2>(a, k - USED, None)
        } else {
            zero
        };
    }
    finish::<2>(out, carries);
}

#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
fn long_product<const PARTS: usize>(
    len: usize,
    used: usize,
    out: &mut [Quad],
    a: &[Quad],
    b: &[Quad],
) {
    let (out, a, b) = (
        &mut out[..PARTS * len],
        &a[..PARTS * len],
        &b[..PARTS * len],
    );
    let mut digits = SmallVec::<[Digit; 32]>::new();
    digits.reserve(len + used);
    let mut last = None;
    for i in 0..len {
        let digit = of_multiplicand::<PARTS>(a, i, last.as_ref());
        digits.push(*last.insert(digit));
    }
    last = None;
    for j in 0..used {
        let digit = of_multiplier::<PARTS>(b, j, last.as_ref());
        digits.push(*last.insert(digit));
    }
    let (own, others) = digits.split_at(len);
    let mut carries = [_mm512_setzero_si512(); 2];
    for k in (0..len).rev() {
        // SAFETY: this function has the instructions.
        unsafe { column::<PARTS>(k, own, others, out, &mut carries) };
    }
    finish::<PARTS>(out, carries);
}

#[inline]
#[target_feature(enable = "avx512f")]
fn join(re: Quad, im: Quad) -> __m512d {
    _mm512_insertf64x4::<1>(
        _mm512_castpd256_pd512(bytemuck::cast(re)),
        bytemuck::cast(im),
    )
}

/// Where the imaginary part of a pack starts. A real pack stands in for its own, so the upper lanes repeat the lower.
#[inline(always)]
fn second_part<const PARTS: usize>(pack: &[Quad]) -> usize {
    (PARTS - 1) * (pack.len() / PARTS)
}

/// A complex product is `(a.re, a.im) b.re + (-a.im, a.re) b.im`.
#[inline]
#[target_feature(enable = "avx512f")]
fn of_multiplicand<const PARTS: usize>(a: &[Quad], i: usize, before: Option<&Digit>) -> Digit {
    let magic = _mm512_set1_pd(MAGIC);
    let digit = join(a[i], a[second_part::<PARTS>(a) + i]);
    let swapped = _mm512_shuffle_f64x2::<0b01_00_11_10>(digit, digit);
    let signs = _mm512_setr_pd(-1.0, -1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0);
    after::<PARTS>(
        before,
        [
            _mm512_add_pd(digit, magic),
            _mm512_fmadd_pd(swapped, signs, magic),
        ],
    )
}

#[inline]
#[target_feature(enable = "avx512f")]
fn of_multiplier<const PARTS: usize>(b: &[Quad], j: usize, before: Option<&Digit>) -> Digit {
    let magic = _mm512_set1_pd(MAGIC);
    let (re, im) = (b[j], b[second_part::<PARTS>(b) + j]);
    after::<PARTS>(
        before,
        [
            _mm512_add_pd(join(re, re), magic),
            _mm512_add_pd(join(im, im), magic),
        ],
    )
}

#[inline]
#[target_feature(enable = "avx512f")]
fn after<const PARTS: usize>(before: Option<&Digit>, biased: [__m512d; 2]) -> Digit {
    let biased: [__m512i; 2] = bytemuck::cast(biased);
    let mut total = if PARTS == 2 {
        _mm512_add_epi64(biased[0], biased[1])
    } else {
        biased[0]
    };
    if let Some(before) = before {
        total = _mm512_add_epi64(total, before.total);
    }
    Digit { biased, total }
}

/// Takes in column `k`: the products `a_i b_j` with `i + j = k`, which have the weight of digit `k + 1`. The last has
/// no such digit, and is rounded to its carry. `pending` is the upper part of the column after it.
///
/// # Safety
///
/// As for [`product`]. It has no `target_feature` of its own, because only then is it sure to be inlined.
#[inline(always)]
unsafe fn column<const PARTS: usize>(
    k: usize,
    own: &[Digit],
    others: &[Digit],
    out: &mut [Quad],
    carries: &mut [__m512i; 2],
) {
    let count = others.len().min(k + 1);
    // SAFETY: the caller has the instructions.
    unsafe {
        let mut biased = _mm512_add_epi64(own[k].total, others[count - 1].total);
        if count <= k {
            biased = _mm512_sub_epi64(biased, own[k - count].total);
        }
        let met = own[k + 1 - count..=k].iter().rev();
        take_in::<PARTS>((k, own.len()), met, &others[..count], biased, out, carries);
    }
}

/// The same from the digits that meet in column `k` of `len`, and the sum of all their biased values.
///
/// # Safety
///
/// As for [`column`].
#[inline(always)]
unsafe fn take_in<'a, const PARTS: usize>(
    (k, len): (usize, usize),
    own: impl Iterator<Item = &'a Digit>,
    others: &[Digit],
    biased: __m512i,
    out: &mut [Quad],
    [pending, carry]: &mut [__m512i; 2],
) {
    let count = others.len();
    let (im, has_digit) = (second_part::<PARTS>(out), k + 1 < len);
    // What each pair of digits adds to the upper part, besides `8 high` less four times their biased values.
    let constant = (MAGIC.to_bits() << 3)
        .wrapping_sub(1 << 53)
        .wrapping_mul((PARTS * count) as u64);
    // SAFETY: the caller has the instructions, and these only compute on registers.
    unsafe {
        let (mut low, mut high) = ([_mm512_setzero_si512(); 2], [_mm512_setzero_si512(); 2]);
        for (a, b) in own.zip(others) {
            for part in 0..PARTS {
                low[part] = _mm512_madd52lo_epu64(low[part], a.biased[part], b.biased[part]);
                high[part] = _mm512_madd52hi_epu64(high[part], a.biased[part], b.biased[part]);
            }
        }
        let upper = _mm512_sub_epi64(
            _mm512_slli_epi64::<3>(_mm512_add_epi64(high[0], high[1])),
            _mm512_slli_epi64::<2>(biased),
        );
        let mut sum = _mm512_add_epi64(_mm512_add_epi64(low[0], low[1]), *pending);
        if PARTS == 2 && has_digit {
            sum = _mm512_add_epi64(sum, _mm512_cvtpd_epi64(join(out[k + 1], out[im + k + 1])));
        }
        let next =
            _mm512_srai_epi64::<WIDTH>(_mm512_add_epi64(sum, _mm512_set1_epi64(1 << (WIDTH - 1))));
        if has_digit {
            let digit = _mm512_add_epi64(
                _mm512_sub_epi64(sum, _mm512_slli_epi64::<WIDTH>(next)),
                *carry,
            );
            [out[k + 1], out[im + k + 1]] = bytemuck::cast(_mm512_cvtepi64_pd(digit));
        }
        (*pending, *carry) = (
            _mm512_add_epi64(upper, _mm512_set1_epi64(constant as i64)),
            next,
        );
    }
}

/// Writes the first digit, which is not split.
#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn finish<const PARTS: usize>(out: &mut [Quad], [pending, carry]: [__m512i; 2]) {
    let im = second_part::<PARTS>(out);
    let mut first = _mm512_cvtepi64_pd(_mm512_add_epi64(pending, carry));
    if PARTS == 2 {
        first = _mm512_add_pd(first, join(out[0], out[im]));
    }
    [out[0], out[im]] = bytemuck::cast(first);
}

/// As [`Packed::butterflies`](crate::arithmetic::Packed::butterflies) says.
#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
pub fn butterflies(
    len: usize,
    upper: &mut [Quad],
    lower: &mut [Quad],
    twiddle: &[Quad],
    scratch: &mut [Quad],
) {
    macro_rules! by_length {
        ($($short:literal)*) => {
            match len {
                $($short => return short_butterflies::<$short>(upper, lower, twiddle),)*
                _ => {}
            }
        };
    }
    by_length!(3 4 5 6 7 8);
    for (upper, lower) in upper
        .chunks_exact_mut(2 * len)
        .zip(lower.chunks_exact_mut(2 * len))
    {
        sum_and_difference(len, upper, lower, scratch);
        // SAFETY: this function has the instructions.
        unsafe { product::<2>(len, len, lower, scratch, twiddle) };
    }
}

/// The twiddle is made ready once, and each difference stays in registers.
#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
fn short_butterflies<const LEN: usize>(upper: &mut [Quad], lower: &mut [Quad], twiddle: &[Quad]) {
    let twiddle = &twiddle[..2 * LEN];
    let mut others = [Digit::ZERO; LEN];
    unrolled!(
        k < LEN,
        others[k] = of_multiplier::<2>(twiddle, k, others[..k].last())
    );
    for (upper, lower) in upper
        .chunks_exact_mut(2 * LEN)
        .zip(lower.chunks_exact_mut(2 * LEN))
    {
        let mut difference = [[Quad::default(); LEN]; 2];
        sum_and_difference(LEN, upper, lower, difference.as_flattened_mut());
        let mut own = [Digit::ZERO; LEN];
        unrolled!(
            k < LEN,
            own[k] = of_multiplicand::<2>(difference.as_flattened(), k, own[..k].last())
        );
        let mut carries = [_mm512_setzero_si512(); 2];
        // SAFETY: this function has the instructions.
        unrolled!(k < LEN, unsafe {
            column::<2>(LEN - 1 - k, &own, &others, lower, &mut carries)
        });
        finish::<2>(lower, carries);
    }
}

/// `(upper, difference, lower) = (upper + lower, upper - lower, 0)`, on complex packs.
#[inline]
#[target_feature(enable = "avx512f")]
fn sum_and_difference(len: usize, upper: &mut [Quad], lower: &mut [Quad], difference: &mut [Quad]) {
    let (upper, lower, difference) = (
        &mut upper[..2 * len],
        &mut lower[..2 * len],
        &mut difference[..2 * len],
    );
    let [magic, base, inverse] = [MAGIC, pow2(WIDTH.into()), pow2(-i64::from(WIDTH))];
    let [magic, base, inverse] = [
        _mm512_set1_pd(magic),
        _mm512_set1_pd(base),
        _mm512_set1_pd(inverse),
    ];
    let mut carries = [_mm512_setzero_pd(); 2];
    for i in (0..len).rev() {
        let (a, b) = (
            join(upper[i], upper[len + i]),
            join(lower[i], lower[len + i]),
        );
        let mut digits = [_mm512_add_pd(a, b), _mm512_sub_pd(a, b)];
        for (digit, carry) in digits.iter_mut().zip(&mut carries) {
            let next = match i {
                0 => _mm512_setzero_pd(),
                _ => _mm512_sub_pd(_mm512_fmadd_pd(*digit, inverse, magic), magic),
            };
            (*digit, *carry) = (
                _mm512_add_pd(_mm512_fnmadd_pd(next, base, *digit), *carry),
                next,
            );
        }
        [upper[i], upper[len + i]] = bytemuck::cast(digits[0]);
        [difference[i], difference[len + i]] = bytemuck::cast(digits[1]);
        [lower[i], lower[len + i]] = [Quad::default(); 2];
    }
}
