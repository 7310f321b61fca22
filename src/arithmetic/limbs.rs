//! Fixed-point numbers of any length whose digits are doubles, four numbers at a time.
//!
//! A number is `sum x_i B^-(i+1)`, with integer digits `|x_i| <= B/2 + 3` after the first. The base is
//! small enough that every sum of digit products is an exact double. So the only error comes from
//! the columns that a product drops, and nothing allocates.

use super::big::significand;
use super::tokens::shared_if_portable;
use super::{
    Backend, ComplexVector, Mag, Packed, Quad, Rounding, Simd, Strip, Vector, exactly, pow2,
};
use rug::integer::Order;
use rug::{Float, Integer};

#[derive(Clone, Copy)]
pub struct Limbs {
    len: usize,
    /// `log2 B`.
    width: u32,
}

impl Limbs {
    /// A format for encoding and adding alone: its products may not be exact.
    pub fn new(len: usize, width: u32) -> Self {
        Self { len, width }
    }

    /// `sum digits_i 2^(width i)`, exactly, for digits of any sign from the least significant up.
    pub fn join(digits: impl ExactSizeIterator<Item = i64>, width: u32) -> Integer {
        let mut words = Vec::with_capacity(digits.len() / 2 + 3);
        let mut pending = 0i128;
        let mut filled = 0;
        for digit in digits {
            pending += i128::from(digit) << filled;
            filled += width;
            if filled >= 64 {
                words.push(pending as u64);
                (pending, filled) = (pending >> 64, filled - 64);
            }
        }
        // The words are in two's complement.
        words.extend([pending as u64, (pending >> 64) as u64]);
        if pending >= 0 {
            return Integer::from_digits(&words, Order::Lsf);
        }
        words.iter_mut().for_each(|word| *word = !*word);
        !Integer::from_digits(&words, Order::Lsf)
    }

    /// The sum of two real packs replaces the first. `put` gets each digit of the second, and that of the difference.
    #[inline(always)]
    fn sum_and_difference<S: Simd>(
        self,
        simd: S,
        [upper, lower]: [&mut [Quad]; 2],
        mut put: impl FnMut(usize, &mut Quad, Quad),
    ) {
        let carrier = self.carrier(simd);
        let zero = Vector::splat(simd, 0.0);
        let (upper, lower) = (&mut upper[..self.len], &mut lower[..self.len]);
        let mut carries = [zero; 2];
        for i in (0..self.len).rev() {
            let (a, b) = (Vector::new(simd, upper[i]), Vector::new(simd, lower[i]));
            let (sum, difference) = if i > 0 {
                (carrier.split(a + b), carrier.split(a - b))
            } else {
                ((zero, a + b), (zero, a - b))
            };
            upper[i] = (sum.1 + carries[0]).lanes();
            put(i, &mut lower[i], (difference.1 + carries[1]).lanes());
            carries = [sum.0, difference.0];
        }
    }

    /// Multiplies a real pack in place by a number of two digits. Two splits in a row leave a carry of at most 3, which
    /// needs no third. So no digit waits for the one before it.
    #[inline(always)]
    fn scale<S: Simd>(self, simd: S, pack: &mut [Quad], [b0, b1]: [Vector<S>; 2]) {
        let carrier = self.carrier(simd);
        let pack = &mut pack[..self.len];
        let last = self.len - 1;
        let mut own = Vector::new(simd, pack[last - 1]);
        let mut large = carrier
            .split(Vector::new(simd, pack[last]).mul_add(b0, own * b1))
            .0;
        let mut small = own.constant(0.0);
        for k in (1..last).rev() {
            let before = Vector::new(simd, pack[k - 1]);
            let (next_large, rest) = carrier.split(own.mul_add(b0, before * b1));
            let (next_small, digit) = carrier.split(rest + large);
            pack[k + 1] = (digit + small).lanes();
            (own, large, small) = (before, next_large, next_small);
        }
        let (top, digit) = carrier.split(own.mul_add(b0, large + small));
        (pack[0], pack[1]) = (top.lanes(), digit.lanes());
    }

    /// The shortest format whose operations are off by at most `2^-bits`.
    pub fn with_bits(bits: f64) -> Self {
        // A complex column has `2 len` products of digits. Leading digits reach `B` and `2 B`, which
        // counts as 16 more, and the addend and the carry as 2.
        let digit = |limbs: &Self| pow2(i64::from(limbs.width) - 1) + 3.0;
        let exact =
            |limbs: &Self| (2.0 * limbs.len as f64 + 18.0) * digit(limbs).powi(2) <= pow2(53);
        (8..=24)
            .rev()
            .map(|width| Self::of_width(width, bits))
            .find(exact)
            .expect("precision is below 2^32 bits")
    }

    pub(super) fn of_width(width: u32, bits: f64) -> Self {
        let len = |guard: f64| ((bits + guard) / f64::from(width)).ceil().max(3.0);
        Self {
            len: len((len(32.0) + 2.0).log2()) as usize,
            width,
        }
    }

    #[inline(always)]
    fn multiply_add<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], b: &[Quad], used: usize) {
        let len = self.len;
        let (re, im) = out[..2 * len].split_at_mut(len);
        let mut product = Product {
            simd,
            carrier: self.carrier(simd),
            out: [re, im],
            a: [&a[..len], &a[len..2 * len]],
            b: [&b[..len], &b[len..2 * len]],
            carry: ComplexVector::splat(simd, 0.0.into()),
        };
        let left = match used {
            ..=2 => product.short_columns::<2>(),
            3 => product.short_columns::<3>(),
            4 => product.short_columns::<4>(),
            _ => len,
        };
        product.columns(left, used);
        let [re, im] = (product.carry + ComplexVector::load(simd, [out[0], out[len]])).parts();
        (out[0], out[len]) = (re, im);
    }

    #[inline(always)]
    fn carrier<S: Simd>(self, simd: S) -> Carrier<S> {
        let width = i64::from(self.width);
        let splat = |x| Vector::splat(simd, x);
        Carrier {
            base: splat(pow2(width)),
            inverse: splat(pow2(-width)),
            magic: splat(1.5 * pow2(52)),
        }
    }
}

#[derive(Clone, Copy)]
struct Carrier<S: Simd> {
    base: Vector<S>,
    inverse: Vector<S>,
    magic: Vector<S>,
}

impl<S: Simd> Carrier<S> {
    /// Splits an integer into the nearest multiple of the base, as a carry, and the digit left.
    #[inline(always)]
    fn split(self, sum: Vector<S>) -> (Vector<S>, Vector<S>) {
        let carry = sum.mul_add(self.inverse, self.magic) - self.magic;
        (carry, carry.neg_mul_add(self.base, sum))
    }

    /// Adds `column` and a carry to a digit, and returns the next carry. The carry comes last, since it is waited for.
    #[inline(always)]
    fn settle(self, simd: S, digit: &mut Quad, column: Vector<S>, carry: Vector<S>) -> Vector<S> {
        let (carry, left) = self.split(column + Vector::new(simd, *digit) + carry);
        *digit = left.lanes();
        carry
    }
}

/// The four real products of a complex column, kept apart so that they overlap in the pipeline.
#[derive(Clone, Copy)]
struct Column<S: Simd>([Vector<S>; 4]);

impl<S: Simd> Column<S> {
    #[inline(always)]
    fn add(&mut self, a: ComplexVector<S>, b: ComplexVector<S>) {
        let [rr, ii, ri, ir] = self.0;
        self.0 = [
            a.re.mul_add(b.re, rr),
            a.im.mul_add(b.im, ii),
            a.re.mul_add(b.im, ri),
            a.im.mul_add(b.re, ir),
        ];
    }

    #[inline(always)]
    fn total(self) -> ComplexVector<S> {
        ComplexVector {
            re: self.0[0] - self.0[1],
            im: self.0[2] + self.0[3],
        }
    }
}

/// A complex multiply-add in progress, from the last column to the first.
struct Product<'a, S: Simd> {
    simd: S,
    carrier: Carrier<S>,
    out: [&'a mut [Quad]; 2],
    a: [&'a [Quad]; 2],
    b: [&'a [Quad]; 2],
    carry: ComplexVector<S>,
}

impl<S: Simd> Product<'_, S> {
    #[inline(always)]
    fn digit(&self, [re, im]: [&[Quad]; 2], index: usize) -> ComplexVector<S> {
        ComplexVector::load(self.simd, [re[index], im[index]])
    }

    /// Takes in column `k`, the products `a_i b_j` with `i + j = k`, which has the weight of digit `k + 1`.
    #[inline(always)]
    fn settle(&mut self, k: usize, column: ComplexVector<S>) {
        let sum = column + self.carry;
        let [re, im] = &mut self.out;
        self.carry = match (re.get_mut(k + 1), im.get_mut(k + 1)) {
            (Some(re), Some(im)) => ComplexVector {
                re: self.carrier.settle(self.simd, re, column.re, self.carry.re),
                im: self.carrier.settle(self.simd, im, column.im, self.carry.im),
            },
            _ => ComplexVector {
                re: self.carrier.split(sum.re).0,
                im: self.carrier.split(sum.im).0,
            },
        };
    }

    /// Column `k`, for a multiplier of `N` digits that stays in registers.
    #[inline(always)]
    fn short_column<const N: usize>(
        &self,
        k: usize,
        b: &[ComplexVector<S>; N],
    ) -> ComplexVector<S> {
        let a = [&self.a[0][k + 1 - N..=k], &self.a[1][k + 1 - N..=k]];
        let mut column = self.digit(a, N - 1) * b[0];
        for (j, &b) in b.iter().enumerate().skip(1) {
            column = self.digit(a, N - 1 - j).mul_add(b, column);
        }
        column
    }

    /// Columns from `N - 1` on. Each waits for the carry of the last, so a long number is done in two halves at once.
    #[inline(always)]
    fn short_columns<const N: usize>(&mut self) -> usize {
        let mut b = [self.digit(self.b, 0); N];
        let mut end = self.a[0].len();
        for (j, digit) in b.iter_mut().enumerate() {
            *digit = self.digit(self.b, j);
        }
        if N <= 3 && end >= 24 {
            self.settle(end - 1, self.short_column(end - 1, &b));
            let half = (end - N) / 2;
            let mut other = ComplexVector::splat(self.simd, 0.0.into());
            for k in (end - 1 - half..end - 1).rev() {
                for k in [k, k - half] {
                    self.settle(k, self.short_column(k, &b));
                    std::mem::swap(&mut self.carry, &mut other);
                }
            }
            // The carry between the halves is under `(N + 3) B / 2`, and so it carries at most 3 itself.
            let seam = end - 1 - half;
            let zero = Vector::splat(self.simd, 0.0);
            for (out, carry) in self.out.iter_mut().zip([self.carry.re, self.carry.im]) {
                let carry = self.carrier.settle(self.simd, &mut out[seam], zero, carry);
                out[seam - 1] = (Vector::new(self.simd, out[seam - 1]) + carry).lanes();
            }
            (self.carry, end) = (other, end - 1 - 2 * half);
        }
        for k in (N - 1..end).rev() {
            self.settle(k, self.short_column(k, &b));
        }
        N - 1
    }

    /// The first `count` columns, two at a time so that each load serves twice.
    #[inline(always)]
    fn columns(&mut self, mut count: usize, used: usize) {
        let empty = Column([Vector::splat(self.simd, 0.0); 4]);
        while count >= 2 {
            let (k, shared) = (count - 1, used.min(count - 1));
            let mut upper = empty;
            let mut lower = empty;
            let mut previous = self.digit(self.a, k);
            let a = self.a[0][k - shared..k]
                .iter()
                .zip(&self.a[1][k - shared..k])
                .rev();
            for ((a_re, a_im), (b_re, b_im)) in
                a.zip(self.b[0][..shared].iter().zip(&self.b[1][..shared]))
            {
                let a = ComplexVector::load(self.simd, [*a_re, *a_im]);
                let b = ComplexVector::load(self.simd, [*b_re, *b_im]);
                upper.add(previous, b);
                lower.add(a, b);
                previous = a;
            }
            if used > k {
                upper.add(previous, self.digit(self.b, k));
            }
            self.settle(k, upper.total());
            self.settle(k - 1, lower.total());
            count -= 2;
        }
        if count == 1 {
            self.settle(0, self.digit(self.a, 0) * self.digit(self.b, 0));
        }
    }
}

impl Packed for Limbs {
    #[inline(always)]
    fn len(self) -> usize {
        self.len
    }

    /// In last-digit units, each part drops columns worth about `len/2`, since the first has
    /// `2 (len - 1)` products of at most `0.27`, and rounds by `1/2`. Encoding and shortening lose
    /// under `1.6`. Both are below `len + 2` in modulus.
    fn rounding(self) -> Rounding {
        let absolute = Mag::scaled(
            self.len as f64 + 2.0,
            -(self.len as i64) * i64::from(self.width),
        );
        Rounding {
            absolute,
            relative: Mag::ZERO,
        }
    }

    fn shortened(self, bits: f64) -> Self {
        Self {
            len: Self::of_width(self.width, bits).len.min(self.len),
            ..self
        }
    }

    fn trimmed(self, zeros: i64) -> (Self, i64) {
        let digits = (zeros / i64::from(self.width)).min(self.len as i64 - 3);
        (
            Self {
                len: self.len - digits as usize,
                ..self
            },
            digits * i64::from(self.width),
        )
    }

    fn zeros(self, quads: usize) -> i64 {
        quads as i64 * i64::from(self.width)
    }

    fn encode(self, x: &Float, by: i64, out: &mut [f64]) {
        out.fill(0.0);
        let Some((words, exponent)) = significand(x) else {
            return;
        };
        let width = i64::from(self.width);
        let size = 64 * words.len() as i64;
        let word = |index: i64| {
            words
                .get(index as usize)
                .map_or(0, |&word| u128::from(word))
        };
        let sign = if x.is_sign_negative() { -1 } else { 1 };
        // Digit `i` starts at bit `unit - (i + 1) width` of the significand.
        let unit = size - exponent - by;
        let mut carry = 0;
        let end = (unit / width + 1).clamp(0, self.len as i64);
        for i in (0..end).rev() {
            let start = unit - (i + 1) * width;
            if start >= size && carry == 0 {
                break;
            }
            let bits = ((word((start >> 6) + 1) << 64 | word(start >> 6)) >> (start & 63)) as i64;
            let digit =
                carry + (bits & ((1 << if i == 0 { (2 * width).min(62) } else { width }) - 1));
            carry = i64::from(i > 0 && digit > 1 << (width - 1));
            out[i as usize] = (sign * (digit - (carry << width))) as f64;
        }
    }

    /// The digits of a sum are added exactly, and carried once all layers are in.
    #[inline(always)]
    fn weigh<S: Simd>(self, simd: S, _: Backend, strip: Strip, scratch: &mut [Quad]) {
        let carrier @ Carrier { base, magic, .. } = self.carrier(simd);
        let zero = Vector::splat(simd, 0.0);
        let used = 44usize.div_ceil(self.width as usize);
        let (digits, product) = scratch[..2 * self.len].split_at_mut(self.len);
        for pack in 0..strip.packs {
            let sum = &mut strip.sums[pack * strip.stride..][..self.len];
            let mut index = pack;
            while let Some(&factor) = strip.factors.get(index) {
                let weight = &mut strip.weights[index * strip.stride..][..self.len];
                for (sum, digit) in sum.iter_mut().zip(&*weight) {
                    *sum = (Vector::new(simd, *sum) + Vector::new(simd, *digit)).lanes();
                }
                let mut rest = Vector::new(simd, factor);
                if used == 2 {
                    let (first, left) = carrier.split(rest * base * base);
                    self.scale(simd, weight, [first, left]);
                } else {
                    for out in &mut digits[..used] {
                        let digit = rest.mul_add(base, magic) - magic;
                        (*out, rest) = (digit.lanes(), rest * base - digit);
                    }
                    self.mul_real(simd, product, weight, digits, used);
                    weight.copy_from_slice(product);
                }
                index += strip.packs;
            }
            let mut carry = zero;
            for digit in sum[1..].iter_mut().rev() {
                carry = carrier.settle(simd, digit, zero, carry);
            }
            sum[0] = (Vector::new(simd, sum[0]) + carry).lanes();
        }
    }

    fn decode(self, pack: &[Quad], lane: usize) -> Float {
        let digits = pack[..self.len].iter().rev().map(|quad| quad[lane] as i64);
        exactly(
            Self::join(digits, self.width),
            -(self.len as i64) * i64::from(self.width),
        )
    }

    /// The digits after the first that is not zero take off at most 0.52 of its unit. So the last sum
    /// rounds by `U` of the result, those before it by `1.1 U`, and the digits left out are far less.
    fn rounded(self, pack: &[Quad], lane: usize) -> (f64, i64) {
        let Some(first) = pack[..self.len].iter().position(|quad| quad[lane] != 0.0) else {
            return (0.0, 0);
        };
        let digits = pack[first..self.len]
            .iter()
            .take(2 + 64 / self.width as usize);
        let inverse = pow2(-i64::from(self.width));
        (
            digits
                .rev()
                .fold(0.0, |sum, quad| sum * inverse + quad[lane]),
            -(first as i64 + 1) * i64::from(self.width),
        )
    }

    #[inline(always)]
    fn mul_add<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], b: &[Quad], used: usize) {
        shared_if_portable!(S, self.multiply_add(simd, out, a, b, used))
    }

    #[inline(always)]
    fn mul_real<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], b: &[Quad], used: usize) {
        let carrier = self.carrier(simd);
        let zero = Vector::splat(simd, 0.0);
        let last = self.len - 1;
        if used == 2 {
            out[..self.len].copy_from_slice(&a[..self.len]);
            return self.scale(
                simd,
                out,
                [Vector::new(simd, b[0]), Vector::new(simd, b[1])],
            );
        }
        let mut carry = zero;
        for k in (0..=last).rev() {
            let mut column = zero;
            for (a, b) in a[..=k].iter().rev().zip(&b[..used]) {
                column = Vector::new(simd, *a).mul_add(Vector::new(simd, *b), column);
            }
            let digit;
            (carry, digit) = carrier.split(column + carry);
            if k < last {
                out[k + 1] = digit.lanes();
            }
        }
        out[0] = carry.lanes();
    }

    #[inline(always)]
    fn butterflies<S: Simd>(
        self,
        simd: S,
        _: Backend,
        [upper, lower]: [&mut [Quad]; 2],
        twiddle: &[Quad],
        scratch: &mut [Quad],
    ) {
        let len = self.len;
        for (upper, lower) in upper
            .chunks_exact_mut(2 * len)
            .zip(lower.chunks_exact_mut(2 * len))
        {
            for start in [0, len] {
                let difference = &mut scratch[start..][..len];
                let pair = [&mut upper[start..], &mut lower[start..]];
                self.sum_and_difference(simd, pair, |i, own, digit| {
                    (*own, difference[i]) = (Quad::default(), digit);
                });
            }
            self.mul_add(simd, lower, scratch, twiddle, len);
        }
    }

    #[inline(always)]
    fn sums_and_differences<S: Simd>(self, simd: S, [upper, lower]: [&mut [Quad]; 2]) {
        for start in (0..upper.len()).step_by(self.len) {
            let pair = [&mut upper[start..], &mut lower[start..]];
            self.sum_and_difference(simd, pair, |_, own, digit| *own = digit);
        }
    }

    /// A carry here is at most 1, so it is added after the split and no digit waits for another.
    #[inline(always)]
    fn accumulate<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], sign: f64) {
        let carrier = self.carrier(simd);
        let sign = Vector::splat(simd, sign);
        for start in (0..a.len()).step_by(self.len) {
            let out = &mut out[start..][..self.len];
            let a = &a[start..][..self.len];
            let mut carry = sign.constant(0.0);
            for (out, a) in out[1..].iter_mut().zip(&a[1..]).rev() {
                let (next, digit) =
                    carrier.split(Vector::new(simd, *a).mul_add(sign, Vector::new(simd, *out)));
                (*out, carry) = ((digit + carry).lanes(), next);
            }
            out[0] =
                (Vector::new(simd, a[0]).mul_add(sign, carry) + Vector::new(simd, out[0])).lanes();
        }
    }
}
