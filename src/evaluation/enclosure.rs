//! What the precise methods of evaluation are asked, and what they answer.

use crate::arithmetic::{Ball, BigComplex, Mag, Wide};
use num_complex::Complex64;

/// A nonzero point, and how far below the largest term there the errors should be.
pub struct Request {
    pub(super) point: BigComplex,
    pub(super) bits: f64,
    pub(super) slope_bits: Option<f64>,
    /// The most bits that will be asked near this point. A ring that is built for it gets them at once.
    pub(super) later_bits: Option<f64>,
    /// For a slope from two values: about how far the root is, and how far the second point may be.
    pub(super) spans: Option<(Mag, Mag)>,
    pub(super) log_modulus: f64,
    pub(super) rough: Wide,
    /// The point, if it is a double of moderate size and compensated Horner may have the bits.
    pub(super) plain: Option<Complex64>,
}

impl Request {
    pub fn new(point: BigComplex, bits: f64, slope_bits: Option<f64>) -> Self {
        let rough = point.to_wide();
        let plain = Some(rough.over_pow2(0))
            .filter(|z| bits < 100.0 && rough.exponent.abs() < 400 && point.re == z.re && point.im == z.im);
        Self {
            log_modulus: rough.log2(),
            point,
            bits: bits.max(16.0),
            slope_bits,
            later_bits: None,
            spans: None,
            rough,
            plain,
        }
    }

    /// Lets the slope be that of a secant.
    pub fn with_spans(self, near: Mag, far: Mag) -> Self {
        Self { spans: Some((near, far)), ..self }
    }

    /// Says that more requests near this point will follow, for up to so many bits.
    pub fn followed_by(self, bits: f64) -> Self {
        Self { later_bits: Some(bits.max(self.bits)), ..self }
    }
}

/// `f(z) / z^power` and, if asked for, `z f'(z) / z^power`, each with a bound on its error.
pub struct Enclosure {
    pub power: usize,
    pub value: BigComplex,
    pub error: Mag,
    pub slope: Option<(BigComplex, Mag)>,
    /// If it is not zero, `f'` stands for the slope of the secant to a point that is at most so far away.
    pub span: Mag,
    /// Whether both lack some other factor too, which is not zero. Newton's step does not need it.
    pub(super) lacks_factor: bool,
}

impl Enclosure {
    pub fn new(power: usize, value: BigComplex, error: Mag, slope: Option<(BigComplex, Mag)>) -> Self {
        Self { power, value, error, slope, span: Mag::ZERO, lacks_factor: false }
    }

    pub(super) fn up_to_a_factor(value: Ball, slope: Ball) -> Self {
        Self {
            lacks_factor: true,
            ..Self::new(0, value.center, value.radius, Some((slope.center, slope.radius)))
        }
    }
}

/// An enclosure with its point.
pub struct PointValue {
    pub point: BigComplex,
    pub enclosure: Enclosure,
}

impl PointValue {
    /// `f(z)` and a bound on its error, both up to a common factor within `1 +- 10^-6`.
    pub fn rough_value(&self) -> (Wide, Mag) {
        assert!(!self.enclosure.lacks_factor, "the value is that of the polynomial");
        let power = self.point.to_wide().pow(self.enclosure.power);
        (self.enclosure.value.to_wide() * power, self.enclosure.error * power.above())
    }
}

/// Turns `z F'` into `z F' + pivot F`, the slope of `z^pivot F` over `z^pivot`, and bounds the rounding.
pub fn with_pivot(slope: BigComplex, value: &BigComplex, pivot: usize) -> (BigComplex, Mag) {
    if pivot == 0 {
        return (slope, Mag::ZERO);
    }
    let precision = slope.precision().max(value.precision()).max(128);
    let BigComplex { re, im } = value.rounded(precision + 32);
    let sum = slope.sum(&BigComplex { re: re * pivot as u64, im: im * pivot as u64 }, precision);
    let lost = sum.to_wide().above().shift(1 - i64::from(precision));
    (sum, lost)
}
