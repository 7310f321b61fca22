//! Disks and values as decimals, for which the promise holds exactly as printed.

use crate::arithmetic::{Mag, Point, U, Wide, split};
use crate::runtime::{Context, Work, guarded};
use crate::{Disk, Options, Result, Roots, Value};
use gmp_mpfr_sys::mpfr;
use rug::Float;
use std::cmp::Ordering;
use std::f64::consts::LOG10_2;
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
        Self { negative, digits, exponent }
    }

    /// From Rust's `{:e}`.
    fn from_scientific(mut text: String) -> Self {
        let (negative, at) = (text.starts_with('-'), text.rfind('e').expect("the format has an exponent"));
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
        let (mut buffer, mut exponent) = (vec![0u8; digits + 8], 0);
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
        Self::new(x.is_sign_negative(), String::from_utf8(buffer).expect("digits are ASCII"), exponent - 1)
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
        let sign = |x: &Self| if x.negative { -1 } else { i8::from(!x.digits.is_empty()) };
        let by_size = (self.exponent, &self.digits).cmp(&(other.exponent, &other.digits));
        sign(self).cmp(&sign(other)).then(if self.negative { by_size.reverse() } else { by_size })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, sign) = (&self.digits[..], if self.negative { "-" } else { "" });
        match self.exponent {
            _ if digits.is_empty() => out.write_str("0"),
            exponent @ -4..0 => write!(out, "{sign}0.{}{digits}", &"000"[..(-exponent - 1) as usize]),
            exponent @ 0..16 => match digits.split_at_checked(exponent as usize + 1) {
                Some((whole, fraction)) if !fraction.is_empty() => write!(out, "{sign}{whole}.{fraction}"),
                _ => write!(out, "{sign}{digits:0<width$}", width = exponent as usize + 1),
            },
            exponent if digits.len() == 1 => write!(out, "{sign}{digits}e{exponent}"),
            exponent => write!(out, "{sign}{}.{}e{exponent}", &digits[..1], &digits[1..]),
        }
    }
}

/// A ball in decimals that contains a binary one, with a radius at most 1.14 times as large.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecimalBall {
    /// The real part of the centre.
    pub re: Decimal,
    /// The imaginary part of the centre.
    pub im: Decimal,
    /// The radius.
    pub radius: Decimal,
}

impl DecimalBall {
    /// The disk of a root.
    pub fn of_disk(disk: &Disk) -> Self {
        guarded(|| Self::new(&disk.center, disk.radius))
    }

    /// A value with its error.
    pub fn of_value(value: &Value) -> Self {
        guarded(|| Self::new(&value.center, value.error))
    }

    /// Each part moves by at most `radius / 12`, so the centre by under an eighth of the radius.
    /// Rounding the radius to three digits loses at most half a percent.
    fn new(center: &Point, radius: Mag) -> Self {
        let allowed = radius.mul_down(Mag::new(0.083));
        // A unit in the last place is at most `10^last`, and rounding moves by half of that.
        let last = ((allowed.log2() + 1.0) * LOG10_2 - slack(allowed.log2())).floor();
        let digits = |size: Wide| {
            let first = (size.log2() * LOG10_2 + slack(size.log2())).floor();
            (size.above() > allowed).then(|| (first - last + 1.0).max(1.0) as usize)
        };
        let big = |x: &Float| {
            digits(Wide::from_parts(split(x), (0.0, 0)))
                .map_or_else(Decimal::default, |digits| Decimal::nearest(x, digits))
        };
        let small = |x: f64| match digits(x.into()) {
            None => Decimal::default(),
            // The shortest form that reads back is within half an ulp, and much quicker to find.
            Some(17..) if Mag::new(x) * U <= allowed => Decimal::from_scientific(format!("{x:e}")),
            Some(digits) => Decimal::from_scientific(format!("{x:.*e}", (digits - 1).min(800))),
        };
        let (re, im) = match center {
            Point::Small { z, exponent: 0 } => (small(z.re), small(z.im)),
            _ => (big(&center.to_big().re), big(&center.to_big().im)),
        };
        let widened = radius * (1.125 * 1.006);
        let radius = match widened.exponent() {
            -1000..1000 => Decimal::from_scientific(format!("{:.2e}", widened.to_f64())),
            _ => Decimal::nearest(&widened.to_float(), 3),
        };
        Self { re, im, radius }
    }
}

/// More than the error in turning a base-2 logarithm into a decimal one.
fn slack(log2: f64) -> f64 {
    (log2.abs() + 1.0) * 1e-14
}

/// Every disk in decimals, sorted by the printed real part and then the printed imaginary part.
/// Of the options, only the threads and the memory limit apply.
pub fn decimal_disks<'a>(roots: &'a Roots, options: &Options) -> Result<Vec<(DecimalBall, &'a Disk)>> {
    let options =
        Options { threads: options.threads, memory_limit: options.memory_limit, ..Options::default() };
    Context::run(&options, |context| {
        let disks = roots.disks();
        let bits: f64 = disks.iter().filter(|disk| !disk.radius.is_zero()).map(Disk::accuracy).sum();
        context.check_memory(300.0 * disks.len() as f64 + bits)?;
        let work = Work::Multiprecision(10.0 * bits + 1.0);
        let mut rows = context.tabulate(work, disks.len(), |i| {
            (DecimalBall::new(&disks[i].center, disks[i].radius), &disks[i])
        })?;
        rows.sort_by(|(a, _), (b, _)| (&a.re, &a.im).cmp(&(&b.re, &b.im)));
        Ok(rows)
    })
}
