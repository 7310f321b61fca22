//! Newton's contraction: a step from near a root lands much nearer, by as much as the clearance allows.

use super::{Disk, realness};
use crate::arithmetic::{BigComplex, Mag, Point, U, Wide};
use crate::evaluation::{Evidence, PlainEnclosure, PointValue};
use crate::polynomial::Identity;
use std::ops::Deref;

/// A disk that Newton steps on its own polynomial may shrink.
pub struct Shrinkable<'a> {
    pub(super) disk: &'a mut Disk,
    pub(super) of: Identity,
    pub(super) degree: usize,
}

impl Deref for Shrinkable<'_> {
    type Target = Disk;

    fn deref(&self) -> &Disk {
        self.disk
    }
}

/// What came of a step, to steer the next.
pub struct Stride {
    /// Where it landed, unless that has become the centre.
    pub ahead: Option<Point>,
    pub length: Mag,
    pub error: Mag,
}

impl Shrinkable<'_> {
    /// A step that aims at `bits`, from a value with its scaled derivative. `None` if the scaled derivative is too uncertain.
    pub fn step(&mut self, at: &Evidence<PointValue>, bits: f64) -> Option<Stride> {
        assert!(at.of() == self.of, "the value is of this disk's polynomial");
        Some(self.contract(
            (self.distance(&at.point), at.enclosure.span),
            land(&at.point, &precise_step(at, bits)?),
        ))
    }

    /// The same from a value at a point in doubles.
    pub fn plain_step(&mut self, at: &Evidence<PlainEnclosure>, bits: f64) -> Option<Stride> {
        assert!(at.of() == self.of, "the value is of this disk's polynomial");
        let start = match self.center.plain() {
            Some(center) if center == at.point => Mag::ZERO,
            _ => self.distance(&BigComplex::scaled(at.point, 0)),
        };
        Some(self.contract((start, Mag::ZERO), plain_step(at, bits)?))
    }

    /// At least the distance from the centre.
    fn distance(&self, point: &BigComplex) -> Mag {
        match &self.center {
            Point::Big(center) if **center == *point => Mag::ZERO,
            Point::Small { z, exponent: 0 } if point.re == z.re && point.im == z.im => Mag::ZERO,
            center => center.to_big().difference(point, 53).to_wide().above(),
        }
    }

    /// Shrinks the disk if the step, from within `start` of the centre, proves one a quarter as wide.
    /// Then a root that was a radius from the real axis keeps its disk two radii from it.
    ///
    /// `1/N = 1/(z - root) + S`, where the other roots add `|S| <= (degree - 1) / distance`. So
    /// `z - root = N / (1 - S N)`, which is within `|S| |N|^2 / (1 - |S N|)` of `N`.
    ///
    /// Along a secant of length `h`, the other roots change `f` by a factor `exp(e)` with `|e| <= |S| h`. Then `z - root` is
    /// `N (1 + x)`, with `|x| <= |S| (h + |z - root|) / (1 - |S| h)`, and the same follows with `|N| + h` for one `|N|`.
    fn contract(
        &mut self,
        (start, span): (Mag, Mag),
        NewtonStep {
            length,
            error,
            landing,
        }: NewtonStep,
    ) -> Stride {
        let disk = &mut *self.disk;
        let pull = Mag::new(self.degree as f64 - 1.0) / disk.clearance.sub_down(start + span)
            * (length + span);
        let radius = error + pull * length / Mag::ONE.sub_down(pull);
        let clearance = disk.clearance.sub_down(start + length + error);
        if radius.shift(2) > disk.radius || radius.shift(3) > clearance {
            return Stride {
                ahead: Some(landing),
                length,
                error,
            };
        }
        (disk.center, disk.radius, disk.clearance) = (landing, radius, clearance);
        if disk.proved_real {
            realness::project(disk);
        }
        Stride {
            ahead: None,
            length,
            error,
        }
    }
}

/// A Newton step `N = f(z) / f'(z)` from a point `z` near a disk, which leads to `landing`.
pub struct NewtonStep {
    /// At least `|N|`.
    pub length: Mag,
    /// At least `|z - N - landing|`.
    pub error: Mag,
    pub landing: Point,
}

/// A computed Newton step `z f / (z f')`.
pub struct Step {
    pub offset: BigComplex,
    /// With the error, at least the length of the exact step.
    pub length: Mag,
    /// At least the distance to the exact step.
    pub error: Mag,
    /// How many bits of the landing are worth keeping.
    pub bits: f64,
}

/// Bounds `|v / s|`, and its distance from the true `V / S`, unless the scaled derivative is too uncertain:
/// `|v/s - V/S| <= (|v - V| + |v/s| |s - S|) / |S|`.
fn quotient_bounds(
    (value, error): (Wide, Mag),
    (scaled_derivative, scaled_derivative_error): (Wide, Mag),
) -> Option<(Mag, Mag)> {
    let ratio = value.above() / scaled_derivative.below();
    let least_scaled_derivative = scaled_derivative.below().sub_down(scaled_derivative_error);
    (least_scaled_derivative > scaled_derivative_error.shift(4)).then(|| {
        (
            ratio,
            (error + ratio * scaled_derivative_error) / least_scaled_derivative,
        )
    })
}

/// Takes a step from a point, and rounds where it lands.
pub fn land(point: &BigComplex, step: &Step) -> NewtonStep {
    let bits = step.bits.max(0.0) as u32;
    let landing = point.difference(&step.offset, bits + 8);
    let size = landing.to_wide().above();
    let quantum = size.exponent() - i64::from(bits) - 4;
    NewtonStep {
        length: step.length + step.error,
        error: step.error + size.shift(-i64::from(bits) - 8) + Mag::pow2(quantum),
        landing: landing.quantized(quantum).into(),
    }
}

/// The step from a value and its scaled derivative, for an accuracy of `bits`. The two operations round by `2^(4-p)`.
pub fn precise_step(PointValue { point, enclosure }: &PointValue, bits: f64) -> Option<Step> {
    let (scaled_derivative, scaled_derivative_error) = enclosure.scaled_derivative.as_ref()?;
    let (ratio, error) = quotient_bounds(
        (enclosure.value.to_wide(), enclosure.error),
        (scaled_derivative.to_wide(), *scaled_derivative_error),
    )?;
    let modulus = point.to_wide().above();
    let precision = (bits + ratio.log2().max(-bits) + 16.0).max(64.0) as u32;
    Some(Step {
        offset: enclosure
            .value
            .quotient(scaled_derivative, precision)
            .product(point, precision),
        length: modulus * ratio,
        error: modulus * (error + ratio.shift(4 - i64::from(precision))),
        bits,
    })
}

/// The step in doubles, and where it lands. The value rounds by `U`, the quotient by `6 U`, and the product by `3 U`.
pub fn plain_step(enclosure: &PlainEnclosure, bits: f64) -> Option<NewtonStep> {
    let z = Wide::from(enclosure.point);
    let value = Wide::from(enclosure.value + enclosure.lost);
    let scaled_derivative = Wide::from(enclosure.scaled_derivative);
    let (ratio, error) = quotient_bounds(
        (value, enclosure.error),
        (scaled_derivative, enclosure.scaled_derivative_error),
    )?;
    let error = error + ratio * (11.0 * U);
    let offset = value / scaled_derivative * z;
    let bits = bits.min(4.0 - error.log2());
    let (length, error) = (z.above() * ratio, z.above() * error);
    let is_short = bits <= Point::EXTENDED_BITS as f64;
    if is_short && let Some(landing) = Point::difference(enclosure.point, offset.over_pow2(0)) {
        let rounding = landing.to_wide().above().shift(-Point::EXTENDED_BITS);
        let (landing, noise) = landing.without_noise(bits as i64 + 3);
        return Some(NewtonStep {
            length: length + error,
            error: error + rounding + noise,
            landing,
        });
    }
    let step = Step {
        offset: offset.to_big(),
        length,
        error,
        bits,
    };
    Some(land(&BigComplex::scaled(enclosure.point, 0), &step))
}
