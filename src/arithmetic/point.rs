//! An exact point of the plane, in doubles where they suffice.

use super::big::significand;
use super::{BigComplex, Mag, Wide, ldexp, pow2};
use crate::host::guarded;
use crate::{Error, ErrorKind, Result};
use num_complex::Complex64;
use rug::Float;
use std::borrow::Cow;
use std::cmp::Ordering;

#[derive(Clone, Debug, PartialEq)]
pub enum Point {
    /// `z 2^exponent`. The exponent is 0 at moderate sizes, and `|z|` is always moderate or zero.
    Small {
        z: Complex64,
        exponent: i32,
    },
    /// A few more bits than doubles hold, at a moderate size, with no allocation. Each part of `z` is the double
    /// nearest to that of the point, and the tail is the rest, in units of `2^-15` of its last place.
    Extended {
        z: Complex64,
        tail: [i16; 2],
    },
    Big(Box<BigComplex>),
}

/// The unit of the tail of `x`. A part under `2^-900` has no tail.
#[inline(always)]
fn tail_unit(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & 0x7ff << 52).max(pow2(-900)) * pow2(-67)
}

impl Point {
    pub const ZERO: Self = Self::Small {
        z: Complex64::ZERO,
        exponent: 0,
    };

    /// `z 2^exponent`, but for a part that is under `2^-600` of the other.
    #[inline]
    pub fn scaled(z: Complex64, exponent: i64) -> Self {
        if exponent == 0 && (1e-100..1e100).contains(&z.l1_norm()) {
            return Self::Small {
                z: z + Complex64::ZERO,
                exponent: 0,
            };
        }
        let z = Wide::scaled(z, exponent);
        match i32::try_from(z.exponent) {
            _ if z.is_zero() => Self::ZERO,
            // Adding zero turns -0 into 0.
            Ok(-400..=400) => Self::Small {
                z: z.over_pow2(0) + Complex64::ZERO,
                exponent: 0,
            },
            Ok(exponent) => Self::Small {
                z: z.mantissa + Complex64::ZERO,
                exponent,
            },
            Err(_) => z.to_big().into(),
        }
    }

    /// The bits of [`Self::difference`].
    pub const EXTENDED_BITS: i64 = 66;

    /// `a - b` within `2^-EXTENDED_BITS` of its modulus, if that is moderate.
    ///
    /// Knuth's sum gives each part exactly, as the nearest double and a rest. Cutting the rest toward zero keeps that double
    /// the nearest. It loses under `2^-67` of the part, or under `2^-950` if the part is tiny.
    #[inline]
    pub fn difference(a: Complex64, b: Complex64) -> Option<Self> {
        let z = a - b + Complex64::ZERO;
        let from_b = a - z;
        let rest = (a - (z + from_b)) + (from_b - b);
        let tail = [(z.re, rest.re), (z.im, rest.im)].map(|(part, rest)| {
            if part.abs() < pow2(-900) {
                0
            } else {
                (rest / tail_unit(part)) as i16
            }
        });
        (1e-100..1e100)
            .contains(&z.l1_norm())
            .then_some(Self::Extended { z, tail })
    }

    /// An extended point without what is below `2^-bits` of it, and a bound on that. So a part that is only noise becomes zero,
    /// and a point that needs no tail has none.
    pub fn without_noise(self, bits: i64) -> (Self, Mag) {
        let Self::Extended { mut z, mut tail } = self else {
            return (self, Mag::ZERO);
        };
        let noise = z.re.abs().max(z.im.abs()) * pow2(-bits.clamp(2, 200));
        let mut lost = Mag::ZERO;
        for (part, tail) in [&mut z.re, &mut z.im].into_iter().zip(&mut tail) {
            if part.abs() < noise || bits <= 53 {
                lost = lost + Mag::new(f64::from(std::mem::take(tail)) * tail_unit(*part));
            }
            if part.abs() < noise {
                lost = lost + Mag::new(std::mem::take(part));
            }
        }
        (
            if tail == [0; 2] {
                Self::Small { z, exponent: 0 }
            } else {
                Self::Extended { z, tail }
            },
            lost,
        )
    }

    /// The nearest doubles and exactly what they lack, if it is of moderate size and not in MPFR.
    #[inline(always)]
    fn pair(&self) -> Option<(Complex64, Complex64)> {
        match *self {
            Self::Small { z, exponent: 0 } => Some((z, Complex64::ZERO)),
            Self::Extended { z, tail: [re, im] } => Some((
                z,
                Complex64::new(
                    f64::from(re) * tail_unit(z.re),
                    f64::from(im) * tail_unit(z.im),
                ),
            )),
            _ => None,
        }
    }

    /// The nearest doubles, if it is of moderate size and not in MPFR.
    #[inline(always)]
    pub fn nearly_plain(&self) -> Option<Complex64> {
        self.pair().map(|(z, _)| z)
    }

    /// Within `U` of the modulus.
    #[inline]
    pub fn to_wide(&self) -> Wide {
        match self {
            Self::Small { z, exponent } => Wide::scaled(*z, (*exponent).into()),
            Self::Extended { z, .. } => (*z).into(),
            Self::Big(z) => z.to_wide(),
        }
    }

    pub fn to_big(&self) -> Cow<'_, BigComplex> {
        match self {
            Self::Small { z, exponent } => Cow::Owned(BigComplex::scaled(*z, (*exponent).into())),
            Self::Extended { .. } => {
                let (z, rest) = self.pair().expect("it is extended");
                let part = |x: f64, rest: f64| Float::with_val(69, x) + rest;
                Cow::Owned(BigComplex {
                    re: part(z.re, rest.re),
                    im: part(z.im, rest.im),
                })
            }
            Self::Big(z) => Cow::Borrowed(z),
        }
    }

    /// The point in plain doubles, if it is of moderate size.
    #[inline(always)]
    pub fn plain(&self) -> Option<Complex64> {
        if let Self::Small { z, exponent: 0 } = self {
            Some(*z)
        } else {
            None
        }
    }

    /// Whether it is near the end of the range of doubles, or beyond.
    #[inline]
    pub fn is_huge(&self) -> bool {
        match self {
            Self::Small { exponent, .. } => *exponent > 1000,
            Self::Extended { .. } => false,
            Self::Big(z) => [&z.re, &z.im]
                .into_iter()
                .filter_map(significand)
                .any(|part| part.1 > 1000),
        }
    }

    /// A ball in doubles that contains the one of this radius around the point, which is `what`.
    #[inline]
    pub fn ball_in_doubles(&self, radius: Mag, what: &str) -> Result<(Complex64, f64)> {
        match self.plain() {
            Some(z) if radius.exponent() < 1000 => Ok((z, radius.to_f64())),
            _ => self.rounded_ball(radius, what),
        }
    }

    fn rounded_ball(&self, radius: Mag, what: &str) -> Result<(Complex64, f64)> {
        let (rounded, lost) = self.to_doubles();
        let radius = (radius + lost).to_f64();
        if rounded.is_finite() && radius.is_finite() {
            return Ok((rounded, radius));
        }
        let size = guarded(|| self.to_wide()).log2() * std::f64::consts::LOG10_2;
        Err(Error::new(
            ErrorKind::Overflow,
            format!("{what}, near 1e{size:.0} in modulus, is too large for a double"),
        ))
    }

    /// The nearest doubles, possibly infinite, and a bound on the distance to them.
    fn to_doubles(&self) -> (Complex64, Mag) {
        match self {
            Self::Small { z, exponent: 0 } => (*z, Mag::ZERO),
            Self::Small { z, exponent } => {
                let part = |x: f64| ldexp(x, (*exponent).into());
                (Complex64::new(part(z.re), part(z.im)), Mag::pow2(-1073))
            }
            Self::Extended { .. } => {
                let (z, rest) = self.pair().expect("it is extended");
                (z, Mag::new(rest.re) + Mag::new(rest.im))
            }
            Self::Big(z) => guarded(|| {
                let rounded = Complex64::new(z.re.to_f64(), z.im.to_f64()) + Complex64::ZERO;
                let lost = |x: &Float, rounded: f64| Mag::above(&Float::with_val(53, x - rounded));
                match rounded.is_finite() {
                    true => (rounded, lost(&z.re, rounded.re) + lost(&z.im, rounded.im)),
                    false => (rounded, Mag::INFINITY),
                }
            }),
        }
    }

    /// The distance to the real axis, within a factor `U`.
    #[inline]
    pub fn height(&self) -> Mag {
        let (mantissa, exponent) = match self {
            Self::Small { z, exponent } => (z.im, (*exponent).into()),
            Self::Extended { z, .. } => (z.im, 0),
            Self::Big(z) => super::split(&z.im),
        };
        Mag::scaled(mantissa, exponent)
    }

    #[inline]
    pub fn is_below_axis(&self) -> bool {
        match self {
            Self::Small { z, .. } | Self::Extended { z, .. } => z.im < 0.0,
            Self::Big(z) => z.im < 0,
        }
    }

    #[inline]
    pub fn is_real(&self) -> bool {
        match self {
            Self::Small { z, .. } | Self::Extended { z, .. } => z.im == 0.0,
            Self::Big(z) => z.im.is_zero(),
        }
    }

    #[inline]
    pub fn conj(&self) -> Self {
        match self {
            Self::Small { z, exponent } => Self::Small {
                z: Complex64::new(z.re, 0.0 - z.im),
                exponent: *exponent,
            },
            Self::Extended { z, tail } => Self::Extended {
                z: Complex64::new(z.re, 0.0 - z.im),
                tail: [tail[0], -tail[1]],
            },
            Self::Big(z) => (**z).clone().conj().into(),
        }
    }

    /// With its parts exchanged.
    pub fn transposed(&self) -> Self {
        match self {
            Self::Small { z, exponent } => Self::Small {
                z: Complex64::new(z.im, z.re),
                exponent: *exponent,
            },
            Self::Extended { z, tail } => Self::Extended {
                z: Complex64::new(z.im, z.re),
                tail: [tail[1], tail[0]],
            },
            Self::Big(z) => BigComplex {
                re: z.im.clone(),
                im: z.re.clone(),
            }
            .into(),
        }
    }

    #[inline]
    pub fn drop_imaginary_part(&mut self) {
        match self {
            Self::Small { z, .. } => z.im = 0.0,
            Self::Extended { z, tail } => (z.im, tail[1]) = (0.0, 0),
            Self::Big(z) => z.im = Float::new(1),
        }
    }

    /// `self - other`, within `2^-30` of its modulus.
    pub fn minus(&self, other: &Self) -> Wide {
        // Where the two differences could cancel, both are exact.
        if let (Some(a), Some(b)) = (self.pair(), other.pair()) {
            return ((a.0 - b.0) + (a.1 - b.1)).into();
        }
        let own = self.to_wide();
        match own - other.to_wide() {
            rough if rough.exponent > own.exponent - 18 => rough,
            _ => self.to_big().difference(&other.to_big(), 53).to_wide(),
        }
    }

    /// The distance between the real parts, within a factor `3 U`.
    #[inline(always)]
    pub fn real_gap(&self, other: &Self) -> Mag {
        match (self.pair(), other.pair()) {
            (Some(a), Some(b)) => Mag::new((a.0.re - b.0.re) + (a.1.re - b.1.re)),
            _ => self.with_big(other, |a, b| {
                Mag::above(&Float::with_val(53, &a.re - &b.re))
            }),
        }
    }

    /// Compares the real parts, exactly.
    #[inline(always)]
    pub fn compare_real(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small { z: a, exponent: e }, Self::Small { z: b, exponent: f }) if e == f => {
                a.re.partial_cmp(&b.re).unwrap_or(Ordering::Equal)
            }
            _ => self.compare_part(other, false),
        }
    }

    /// Compares the real parts, then the imaginary parts, exactly.
    #[inline(always)]
    pub fn compare(&self, other: &Self) -> Ordering {
        self.compare_real(other)
            .then_with(|| self.compare_part(other, true))
    }

    #[inline(never)]
    fn compare_part(&self, other: &Self, is_imaginary: bool) -> Ordering {
        let order = match (self.pair(), other.pair(), is_imaginary) {
            (Some(a), Some(b), false) => (a.0.re, a.1.re).partial_cmp(&(b.0.re, b.1.re)),
            (Some(a), Some(b), true) => (a.0.im, a.1.im).partial_cmp(&(b.0.im, b.1.im)),
            (.., false) => self.with_big(other, |a, b| a.re.partial_cmp(&b.re)),
            (.., true) => self.with_big(other, |a, b| a.im.partial_cmp(&b.im)),
        };
        order.unwrap_or(Ordering::Equal)
    }

    /// Out of line, so that the cases in doubles stay small enough to inline.
    #[inline(never)]
    fn with_big<T>(&self, other: &Self, work: impl FnOnce(&BigComplex, &BigComplex) -> T) -> T {
        work(&self.to_big(), &other.to_big())
    }
}

impl From<BigComplex> for Point {
    fn from(z: BigComplex) -> Self {
        Self::Big(Box::new(z))
    }
}
