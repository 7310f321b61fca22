//! Decimal numbers, for output.

use super::split;
use crate::host::guarded;
use gmp_mpfr_sys::mpfr;
use rug::Float;
use std::cmp::Ordering;
use std::fmt;

/// A decimal number `d.ddd 10^exponent`. It displays as `12.5` or `-1.25e-400`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    negative: bool,
    /// With no trailing zero; empty for zero.
    digits: String,
    exponent: i64,
}

impl Decimal {
    fn new(negative: bool, mut digits: String, exponent: i64) -> Self {
        digits.truncate(digits.trim_end_matches('0').len());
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
        Self::new(negative, text, exponent)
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
            String::from_utf8(buffer).expect("digits are ASCII"),
            exponent - 1,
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
        &self.digits
    }

    /// The power of ten of the first digit.
    pub fn exponent(&self) -> i64 {
        self.exponent
    }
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
        let digits = &self.digits[..];
        let sign = if self.negative { "-" } else { "" };
        match self.exponent {
            _ if digits.is_empty() => out.write_str("0"),
            exponent @ -4..0 => write!(
                out,
                "{sign}0.{}{digits}",
                &"000"[..(-exponent - 1) as usize]
            ),
            exponent @ 0..16 => match digits.split_at_checked(exponent as usize + 1) {
                Some((whole, fraction)) if !fraction.is_empty() => {
                    write!(out, "{sign}{whole}.{fraction}")
                }
                _ => write!(
                    out,
                    "{sign}{digits:0<width$}",
                    width = exponent as usize + 1
                ),
            },
            exponent if digits.len() == 1 => write!(out, "{sign}{digits}e{exponent}"),
            exponent => write!(out, "{sign}{}.{}e{exponent}", &digits[..1], &digits[1..]),
        }
    }
}
