//! Decimal numbers, for output.

use super::split;
use crate::host::{exponents, guarded};
use gmp_mpfr_sys::mpfr;
use rug::Float;
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::fmt;

/// Those whose product with the mantissa of a double has room in 127 bits.
static POWERS_OF_TEN: [u128; 23] = {
    let mut powers = [1; 23];
    let mut k = 1;
    while k < powers.len() {
        powers[k] = 10 * powers[k - 1];
        k += 1;
    }
    powers
};

/// In ASCII. Those of a double take no allocation.
type Digits = SmallVec<[u8; 16]>;

/// A decimal number `d.ddd 10^exponent`. It displays as `12.5` or `-1.25e-400`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    negative: bool,
    /// With no trailing zero; empty for zero.
    digits: Digits,
    exponent: i64,
}

impl Decimal {
    fn new(negative: bool, digits: &[u8], exponent: i64) -> Self {
        let digits = Digits::from_slice(
            &digits[..digits
                .iter()
                .rposition(|&digit| digit != b'0')
                .map_or(0, |last| last + 1)],
        );
        Self {
            negative,
            digits,
            exponent,
        }
    }

    /// From Rust's `{:e}`.
    pub(crate) fn from_scientific(mut text: String) -> Self {
        let negative = text.starts_with('-');
        let at = text.rfind('e').expect("the format has an exponent");
        let exponent = text[at + 1..].parse().expect("the exponent is an integer");
        text.truncate(at);
        text.retain(|c| c.is_ascii_digit());
        Self::new(negative, text.as_bytes(), exponent)
    }

    /// `whole 10^last`, for a whole number that is not zero.
    pub(crate) fn of_whole(negative: bool, whole: u64, last: i64) -> Self {
        let mut buffer = [0; 20];
        let digits = digits_of(whole, &mut buffer);
        Self::new(negative, digits, last + digits.len() as i64 - 1)
    }

    /// The multiple of `10^last` that is nearest to `x`, if that has 2 to 16 digits and 128 bits can find it exactly.
    pub(crate) fn nearest_multiple(x: f64, last: i64) -> Option<Self> {
        let tens = usize::try_from(-last).ok()?;
        let twos = 1075u64
            .checked_sub(x.abs().to_bits() >> 52)
            .filter(|twos| (1..128).contains(twos))?;
        let mantissa = u128::from(x.to_bits() << 12 >> 12 | 1 << 52);
        let whole = (mantissa * POWERS_OF_TEN.get(tens)? + (1 << (twos - 1))) >> twos;
        (10..POWERS_OF_TEN[16])
            .contains(&whole)
            .then(|| Self::of_whole(x < 0.0, whole as u64, last))
    }

    /// A finite `x` to the nearest number of so many significant digits.
    pub fn nearest(x: &Float, digits: usize) -> Self {
        if x.is_zero() {
            return Self::default();
        }
        let digits = digits.max(1);
        let mut buffer = vec![0u8; digits + 8];
        let mut exponent = 0;
        // SAFETY: MPFR writes at most `max(digits + 2, 7)` bytes. rug's version stops at 32-bit exponents.
        guarded(|| unsafe {
            mpfr::get_str(
                buffer.as_mut_ptr().cast(),
                &mut exponent,
                10,
                digits,
                x.as_raw(),
                mpfr::rnd_t::RNDN,
            )
        });
        buffer.retain(u8::is_ascii_digit);
        Self::new(
            x.is_sign_negative(),
            &buffer,
            exponents::widened(exponent) - 1,
        )
    }

    /// A finite `x`, exactly. A binary digit on either side of the point takes at most one decimal digit.
    pub(crate) fn exactly(x: &Float) -> Self {
        let digits = u64::from(x.prec()) + split(x).1.unsigned_abs();
        Self::nearest(x, if x.is_zero() { 1 } else { digits as usize })
    }

    /// Whether it is below zero.
    pub fn is_negative(&self) -> bool {
        self.negative
    }

    /// The significant digits, with no trailing zero. Zero has none.
    pub fn digits(&self) -> &str {
        std::str::from_utf8(&self.digits).expect("digits are ASCII")
    }

    /// The power of ten of the first digit.
    pub fn exponent(&self) -> i64 {
        self.exponent
    }

    /// Appends it as it displays, which is quicker than formatting it.
    pub fn append_to(&self, out: &mut Vec<u8>) {
        let digits = &self.digits[..];
        if digits.is_empty() {
            return out.push(b'0');
        }
        out.extend(self.negative.then_some(b'-'));
        if let exponent @ -4..0 = self.exponent {
            out.extend_from_slice(&b"0.000"[..(1 - exponent) as usize]);
            return out.extend_from_slice(digits);
        }
        let is_plain = (0..16).contains(&self.exponent);
        let before_point = if is_plain {
            self.exponent as usize + 1
        } else {
            1
        };
        let (whole, fraction) = digits.split_at(before_point.min(digits.len()));
        out.extend_from_slice(whole);
        out.resize(out.len() + before_point - whole.len(), b'0');
        if !fraction.is_empty() {
            out.push(b'.');
            out.extend_from_slice(fraction);
        }
        if !is_plain {
            out.extend_from_slice(if self.exponent < 0 { b"e-" } else { b"e" });
            out.extend_from_slice(digits_of(self.exponent.unsigned_abs(), &mut [0; 20]));
        }
    }
}

/// The digits of a number, at the end of the buffer.
fn digits_of(mut whole: u64, buffer: &mut [u8; 20]) -> &[u8] {
    let start = buffer.len() - whole.checked_ilog10().map_or(0, |last| last as usize + 1);
    // Each division waits for the last, so it takes off four digits.
    for digits in buffer[start / 4 * 4..].rchunks_exact_mut(4) {
        let four = (whole % 10_000) as u16;
        let (upper, lower) = ((four / 100) as u8, (four % 100) as u8);
        digits.copy_from_slice(&[
            b'0' + upper / 10,
            b'0' + upper % 10,
            b'0' + lower / 10,
            b'0' + lower % 10,
        ]);
        whole /= 10_000;
    }
    &buffer[start..]
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let sign = |x: &Self| {
            if x.negative {
                -1
            } else {
                i8::from(!x.digits.is_empty())
            }
        };
        let by_size = (self.exponent, &self.digits).cmp(&(other.exponent, &other.digits));
        sign(self).cmp(&sign(other)).then(if self.negative {
            by_size.reverse()
        } else {
            by_size
        })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::with_capacity(self.digits.len() + 24);
        self.append_to(&mut text);
        out.write_str(std::str::from_utf8(&text).expect("it is ASCII"))
    }
}
