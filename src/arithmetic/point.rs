//! An exact point of the plane, in doubles where they suffice.

use super::{BigComplex, Mag, U, Wide, ldexp};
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
    Big(Box<BigComplex>),
}

impl Point {
    pub const ZERO: Self = Self::Small { z: Complex64::ZERO, exponent: 0 };

    /// `z 2^exponent`, but for a part that is under `2^-600` of the other.
    #[inline]
    pub fn scaled(z: Complex64, exponent: i64) -> Self {
        if exponent == 0 && (1e-100..1e100).contains(&z.l1_norm()) {
            return Self::Small { z: z + Complex64::ZERO, exponent: 0 };
        }
        let z = Wide::scaled(z, exponent);
        match i32::try_from(z.exponent) {
            _ if z.is_zero() => Self::ZERO,
            // Adding zero turns -0 into 0.
            Ok(-400..=400) => Self::Small { z: z.over_pow2(0) + Complex64::ZERO, exponent: 0 },
            Ok(exponent) => Self::Small { z: z.mantissa + Complex64::ZERO, exponent },
            Err(_) => z.to_big().into(),
        }
    }

    /// Within `U` of the modulus.
    #[inline]
    pub fn to_wide(&self) -> Wide {
        match self {
            Self::Small { z, exponent } => Wide::scaled(*z, (*exponent).into()),
            Self::Big(z) => z.to_wide(),
        }
    }

    pub fn to_big(&self) -> Cow<'_, BigComplex> {
        match self {
            Self::Small { z, exponent } => Cow::Owned(BigComplex::scaled(*z, (*exponent).into())),
            Self::Big(z) => Cow::Borrowed(z),
        }
    }

    /// The nearest doubles, possibly infinite, and a bound on the distance to them.
    #[inline]
    pub fn to_doubles(&self) -> (Complex64, Mag) {
        match self {
            Self::Small { z, exponent: 0 } => (*z, Mag::ZERO),
            Self::Small { z, exponent } => {
                let part = |x: f64| ldexp(x, (*exponent).into());
                (Complex64::new(part(z.re), part(z.im)), Mag::pow2(-1073))
            }
            Self::Big(z) => {
                let lost = |x: &Float| Mag::above(&Float::with_val(53, x - x.to_f64())) * (1.0 + 2.0 * U);
                let rounded = Complex64::new(z.re.to_f64(), z.im.to_f64()) + Complex64::ZERO;
                (rounded, if rounded.is_finite() { lost(&z.re) + lost(&z.im) } else { Mag::INFINITY })
            }
        }
    }

    /// The imaginary part, within `U`, as a real number.
    #[inline]
    pub fn height(&self) -> Wide {
        match self {
            Self::Small { z, exponent } => Wide::scaled(z.im.into(), (*exponent).into()),
            Self::Big(z) => Wide::from_parts(super::split(&z.im), (0.0, 0)),
        }
    }

    #[inline]
    pub fn is_real(&self) -> bool {
        match self {
            Self::Small { z, .. } => z.im == 0.0,
            Self::Big(z) => z.im.is_zero(),
        }
    }

    #[inline]
    pub fn conj(&self) -> Self {
        match self {
            Self::Small { z, exponent } => {
                Self::Small { z: Complex64::new(z.re, 0.0 - z.im), exponent: *exponent }
            }
            Self::Big(z) => (**z).clone().conj().into(),
        }
    }

    #[inline]
    pub fn drop_imaginary_part(&mut self) {
        match self {
            Self::Small { z, .. } => z.im = 0.0,
            Self::Big(z) => z.im = Float::new(1),
        }
    }

    /// `self - other`, within `2^-30` of its modulus.
    #[inline]
    pub fn minus(&self, other: &Self) -> Wide {
        if let (Self::Small { z: a, exponent: 0 }, Self::Small { z: b, exponent: 0 }) = (self, other) {
            return (a - b).into();
        }
        let own = self.to_wide();
        match own - other.to_wide() {
            rough if rough.exponent > own.exponent - 18 => rough,
            _ => self.to_big().difference(&other.to_big(), 53).to_wide(),
        }
    }

    /// The distance between the real parts, within a factor `2 U`.
    #[inline]
    pub fn real_gap(&self, other: &Self) -> Mag {
        match (self, other) {
            (Self::Small { z: a, exponent: 0 }, Self::Small { z: b, exponent: 0 }) => Mag::new(a.re - b.re),
            _ => Mag::above(&Float::with_val(53, &self.to_big().re - &other.to_big().re)),
        }
    }

    /// Compares the real parts, then the imaginary parts, exactly.
    #[inline]
    pub fn compare(&self, other: &Self) -> [Ordering; 2] {
        let orders = match (self, other) {
            (Self::Small { z: a, exponent: e }, Self::Small { z: b, exponent: f }) if e == f => {
                [a.re.partial_cmp(&b.re), a.im.partial_cmp(&b.im)]
            }
            _ => {
                let (a, b) = (self.to_big(), other.to_big());
                [a.re.partial_cmp(&b.re), a.im.partial_cmp(&b.im)]
            }
        };
        orders.map(|order| order.unwrap_or(Ordering::Equal))
    }
}

impl From<BigComplex> for Point {
    fn from(z: BigComplex) -> Self {
        Self::Big(Box::new(z))
    }
}
