//! The ways out. Each gives a ball that contains the proved one.

use super::Disk;
use crate::Value;
use crate::arithmetic::{BigComplex, Decimal, Mag, Point, U, Wide, split};
use crate::host::guarded;
use rug::Float;
use rug::float::Round;
use std::f64::consts::LOG10_2;

/// `z` with its parts rounded to these precisions, and a bound on how far that moves it.
pub fn to_precisions(z: &BigComplex, precisions: [u32; 2]) -> (BigComplex, Mag) {
    let part = |x: &Float, precision: u32| {
        let rounded = Float::with_val(precision, x);
        let outward = if *x < rounded { Round::Down } else { Round::Up };
        (
            Mag::above(&Float::with_val_round(53, x - &rounded, outward).0),
            rounded,
        )
    };
    let (re_lost, re) = part(&z.re, precisions[0]);
    let (im_lost, im) = part(&z.im, precisions[1]);
    (BigComplex { re, im }, re_lost + im_lost)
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
        guarded(|| Self::around(disk))
    }

    /// A circle from error bars has no clearance, so it is printed more closely.
    pub(crate) fn around(disk: &Disk) -> Self {
        Self::new(
            &disk.center,
            disk.radius,
            if disk.clearance.is_zero() {
                0.002
            } else {
                0.083
            },
        )
    }

    /// A value with its error.
    pub fn of_value(value: &Value) -> Self {
        guarded(|| Self::new(value.point(), value.bound(), 0.083))
    }

    /// Each part moves by at most a share of the radius, so the centre by under 1.5 times that.
    /// Rounding the radius to three digits loses at most half a percent.
    fn new(center: &Point, radius: Mag, share: f64) -> Self {
        if radius.is_zero() {
            let [re, im] = [&center.to_big().re, &center.to_big().im].map(Decimal::exactly);
            return Self {
                re,
                im,
                radius: Decimal::default(),
            };
        }
        let allowed = radius.mul_down(Mag::new(share));
        // A unit in the last place is at most `10^last`, and rounding moves by half of that.
        let level = allowed.log2();
        let last = ((level + 1.0) * LOG10_2 - slack(level)).floor();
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
        let small = |x: f64| Decimal::nearest_multiple(x, last as i64).unwrap_or_else(|| small(x));
        let (re, im) = match center {
            Point::Small { z, exponent: 0 } => (small(z.re), small(z.im)),
            _ => (big(&center.to_big().re), big(&center.to_big().im)),
        };
        let widened = radius * ((1.0 + 1.5 * share) * 1.006);
        let radius = match widened.exponent() {
            -900..900 => {
                // A guess at the last of three digits, from below. The power of ten is within `10^-13`, which the margin covers.
                let mut last = (widened.exponent() as f64 * LOG10_2).floor() as i32 - 2;
                let mut whole = widened.to_f64() * 10f64.powi(-last);
                if whole >= 1000.0 {
                    (whole, last) = (whole / 10.0, last + 1);
                }
                Decimal::of_whole(false, (whole + 0.5) as u64, last.into())
            }
            _ => Decimal::nearest(&widened.to_float(), 3),
        };
        Self { re, im, radius }
    }
}

/// More than the error in turning a base-2 logarithm into a decimal one.
fn slack(log2: f64) -> f64 {
    (log2.abs() + 1.0) * 1e-14
}
