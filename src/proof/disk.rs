//! A proved disk.

use crate::Result;
use crate::arithmetic::{BigComplex, Mag, Point};
use crate::host::{guarded, guarded_doubles};
use num_complex::Complex64;
use rug::Float;

/// A closed disk that holds exactly one distinct root or, with error bars, exactly its count of roots.
#[derive(Clone, Debug, PartialEq)]
pub struct Disk {
    pub(super) center: Point,
    pub(super) radius: Mag,
    /// No other root of the same factor is this close to the centre. At least seven radii, or
    /// with error bars 0.
    pub(super) clearance: Mag,
    pub(super) count: u32,
    /// Which square-free factor the root belongs to.
    pub(super) factor: u32,
    /// About how many bits `|z f'(z)|` is below the largest term. Only steers the precision.
    pub(super) loss: f32,
    pub(super) proved_real: bool,
    /// Whether error bars keep it from the goal.
    pub(super) is_cut_short: bool,
    /// Where the root and its conjugate are, if a region was asked for.
    pub(super) places: [Place; 2],
}

/// Where a root is proved to be, relative to a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Undecided,
    Inside,
    Border,
    Outside,
    /// Error bars leave it on either side.
    Across,
}

impl Disk {
    /// The only way to the disk of a nonzero root. Its clearance must not reach the origin.
    #[inline]
    pub(super) fn isolated(center: Point, radius: Mag, clearance: Mag, loss: f32) -> Option<Self> {
        let disk = Self {
            center,
            radius,
            clearance,
            count: 1,
            loss,
            proved_real: false,
            ..Self::origin(0)
        };
        (radius.shift(3) <= clearance && clearance.is_finite()).then_some(disk)
    }

    #[cfg(test)]
    pub(crate) fn forged(center: Complex64, radius: f64) -> Self {
        Self {
            center: Point::scaled(center, 0),
            radius: Mag::new(radius),
            ..Self::origin(1)
        }
    }

    /// The exact root 0.
    #[inline]
    pub(super) fn origin(count: usize) -> Self {
        Self {
            center: Point::ZERO,
            radius: Mag::ZERO,
            clearance: Mag::ZERO,
            count: count as u32,
            factor: 0,
            loss: 0.0,
            proved_real: true,
            is_cut_short: false,
            places: [Place::Undecided; 2],
        }
    }

    #[inline(always)]
    pub(crate) fn point(&self) -> &Point {
        &self.center
    }

    pub(crate) fn bound(&self) -> Mag {
        self.radius
    }

    pub(crate) fn clearance(&self) -> Mag {
        self.clearance
    }

    pub(crate) fn loss(&self) -> f64 {
        self.loss.into()
    }

    pub(crate) fn factor(&self) -> usize {
        self.factor as usize
    }

    pub(crate) fn is_proved_real(&self) -> bool {
        self.proved_real
    }

    /// The multiplicity of the root or, with error bars, the number of roots that they cannot tell apart.
    pub fn count(&self) -> usize {
        self.count as usize
    }

    /// Whether the root is proved to lie exactly on the border of the region that was asked for.
    pub fn is_on_border(&self) -> bool {
        self.places[0] == Place::Border
    }

    /// Whether error bars leave open if its roots are in the region that was asked for.
    pub fn is_undecided(&self) -> bool {
        self.places[0] == Place::Across
    }

    /// Whether error bars keep it wider than the goal.
    pub fn is_limited_by_errors(&self) -> bool {
        self.is_cut_short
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
        self.center.ball_in_doubles(self.radius, "the root")
    }

    /// About `log2(|centre| / radius)`.
    pub(crate) fn accuracy(&self) -> f64 {
        self.center.to_wide().log2() - self.radius.log2()
    }

    /// Whether the radius is within three quarters of the goal, which leaves room for printing.
    #[inline(always)]
    pub(crate) fn meets(&self, bits: u32) -> bool {
        if let (Some(z), ..100) = (self.center.nearly_plain(), bits) {
            // The squares stay in range, and 0.56 is below 9/16 by more than their rounding.
            let scaled = self.radius.shift(bits.into()).to_f64();
            return scaled * scaled <= 0.56 * z.norm_sqr();
        }
        self.meets_at_any_size(bits)
    }

    fn meets_at_any_size(&self, bits: u32) -> bool {
        self.radius
            <= self
                .center
                .to_wide()
                .below()
                .mul_down(Mag::scaled(0.75, -i64::from(bits)))
    }

    #[inline]
    pub(crate) fn mirrored(&self) -> Self {
        Self {
            center: self.center.conj(),
            places: [self.places[1], self.places[0]],
            ..*self
        }
    }
}
