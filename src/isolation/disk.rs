//! A proved disk.

use crate::arithmetic::{BigComplex, Mag, Point};
use crate::runtime::{guarded, guarded_doubles};
use crate::{Error, ErrorKind, Result};
use num_complex::Complex64;
use rug::Float;

/// Whether a root is real.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reality {
    /// Proved real: the centre is on the real axis.
    Real,
    /// Proved not real: the disk misses the real axis.
    NotReal,
    /// The disk meets the axis. This happens with complex coefficients only.
    Unknown,
}

/// A closed disk that holds exactly one distinct root.
#[derive(Clone, Debug, PartialEq)]
pub struct Disk {
    pub(crate) center: Point,
    pub(crate) radius: Mag,
    /// No other root of the same factor is this close to the centre. At least five radii.
    pub(crate) clearance: Mag,
    pub(crate) count: u32,
    /// Which square-free factor the root belongs to.
    pub(crate) factor: u32,
    /// About how many bits `|z f'(z)|` is below the largest term. Only steers the precision.
    pub(crate) loss: f32,
    pub(crate) proved_real: bool,
    /// Where the root and its conjugate are, if a region was asked for.
    pub(crate) places: [Place; 2],
}

/// Where a root is proved to be, relative to a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Undecided,
    Inside,
    Border,
    Outside,
}

impl Disk {
    /// The multiplicity of the root.
    pub fn count(&self) -> usize {
        self.count as usize
    }

    /// Whether the root is real.
    pub fn reality(&self) -> Reality {
        guarded(|| self.proved_reality())
    }

    pub(crate) fn proved_reality(&self) -> Reality {
        match self.proved_real {
            true => Reality::Real,
            false if self.center.height() > self.radius.shift(1) => Reality::NotReal,
            false => Reality::Unknown,
        }
    }

    /// Whether the root is proved to lie exactly on the border of the region that was asked for.
    pub fn is_on_border(&self) -> bool {
        self.places[0] == Place::Border
    }

    /// The centre, exactly.
    pub fn center(&self) -> BigComplex {
        guarded(|| self.center.to_big().into_owned())
    }

    /// The radius, exactly.
    pub fn radius(&self) -> Float {
        guarded(|| self.radius.to_float())
    }

    /// The centre in doubles, and a radius widened so that the disk still holds its root.
    /// Fails if the root is too large for a double.
    pub fn to_doubles(&self) -> Result<(Complex64, f64)> {
        guarded_doubles(|| self.doubles())
    }

    #[inline]
    pub(crate) fn doubles(&self) -> Result<(Complex64, f64)> {
        match self.center.plain() {
            Some(center) => Ok((center, self.radius.to_f64())),
            None => to_doubles(&self.center, self.radius, "the root"),
        }
    }

    /// About `log2(|centre| / radius)`.
    pub(crate) fn accuracy(&self) -> f64 {
        self.center.to_wide().log2() - self.radius.log2()
    }

    /// Whether the radius is within three quarters of the goal, which leaves room for printing.
    #[inline(always)]
    pub(crate) fn meets(&self, bits: u32) -> bool {
        if let (Some(z), ..100) = (self.center.plain(), bits) {
            // The squares stay in range, and 0.56 is below 9/16 by more than their rounding.
            let scaled = self.radius.shift(bits.into()).to_f64();
            return scaled * scaled <= 0.56 * z.norm_sqr();
        }
        self.meets_at_any_size(bits)
    }

    fn meets_at_any_size(&self, bits: u32) -> bool {
        self.radius <= self.center.to_wide().below().mul_down(Mag::scaled(0.75, -i64::from(bits)))
    }

    #[inline]
    pub(crate) fn mirrored(&self) -> Self {
        Self { center: self.center.conj(), places: [self.places[1], self.places[0]], ..*self }
    }
}

/// A ball in doubles that contains the given one.
pub(crate) fn to_doubles(center: &Point, radius: Mag, what: &str) -> Result<(Complex64, f64)> {
    let (rounded, lost) = center.to_doubles();
    let radius = (radius + lost).to_f64();
    if rounded.is_finite() && radius.is_finite() {
        return Ok((rounded, radius));
    }
    let size = guarded(|| center.to_wide()).log2() * std::f64::consts::LOG10_2;
    Err(Error::new(
        ErrorKind::Overflow,
        format!("{what}, near 1e{size:.0} in modulus, is too large for a double"),
    ))
}
