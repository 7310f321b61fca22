//! Borders: a disk on which the function of a constraint keeps one sign is on one side of it.
//!
//! A disk with no sign may be anywhere. That a root is on a border takes [`super::reflection`].

use super::disk::Place;
use crate::arithmetic::{Mag, Point, U, Wide};
use crate::polynomial::form::NearlyAffine;
use crate::region::Constraint;
use crate::{Disk, Number, Region};
use num_complex::Complex64;
use rug::Rational;
use std::cmp::Ordering;

/// The ways from the middle of a square to its corners.
pub(super) const CORNERS: [Complex64; 4] = [
    Complex64::new(1.0, 1.0),
    Complex64::new(1.0, -1.0),
    Complex64::new(-1.0, 1.0),
    Complex64::new(-1.0, -1.0),
];

/// `q` and its gradient `2 a z + b + i c` at a point, computed exactly and then rounded.
pub(super) struct Jet {
    pub value: Wide,
    pub gradient: Wide,
}

impl Jet {
    pub fn new(constraint: &Constraint, point: &Point) -> Self {
        let z = point.to_big();
        let [a, b, c, d] = &constraint.exact;
        let [x, y] = [&z.re, &z.im].map(|part| part.to_rational().expect("centres are finite"));
        let (ax, ay) = (Rational::from(&x * a), Rational::from(&y * a));
        let (bx, cy) = (Rational::from(&ax + b), Rational::from(&ay + c));
        let round = |x: Rational| Number::from(x).rounded();
        Self {
            value: Wide::from_parts(round(x * &bx + y * &cy + d), (0.0, 0)),
            gradient: Wide::from_parts(round(ax + bx), round(ay + cy)),
        }
    }
}

/// Bounds how far `q` moves within `radius` of a point, from a bound on its gradient there.
pub(super) fn swing(constraint: &Constraint, gradient: Mag, radius: Mag) -> Mag {
    radius * (gradient + constraint.rounded[0].above() * radius)
}

/// `q` and its gradient in doubles, each with its error. `z` may be off by `U`, so each term of `q` is
/// within `8 U` of its size, and the sum adds `3 U`. The two terms of the gradient are within `4 U`.
#[inline]
fn rough_jet(constraint: &Constraint, z: Wide) -> [(Wide, Mag); 2] {
    let [a, b, c, d] = constraint.rounded;
    let part = |x: f64, exponent: i64| Wide::scaled(x.into(), exponent);
    let norm = if z.is_zero() {
        z
    } else {
        part(z.mantissa.norm_sqr(), 2 * z.exponent)
    };
    let value =
        a * norm + b * part(z.mantissa.re, z.exponent) + c * part(z.mantissa.im, z.exponent) + d;
    let size = (a * norm).above() + (b.above() + c.above()) * z.above() + d.above();
    let pull = a * z * Wide::from(2.0);
    let normal = b + c * Complex64::I.into();
    [
        (value, size * (12.0 * U)),
        (pull + normal, (pull.above() + normal.above()) * (4.0 * U)),
    ]
}

/// The sign of `q` on a disk, if doubles show it. Most disks are of moderate size and so far from the border
/// that a coarse bound on the rounding, underflow included, will do.
pub fn rough_sign(constraint: &Constraint, z: Wide, radius: Mag) -> Option<Ordering> {
    if z.exponent.abs() < 100 && radius.exponent() < 100 {
        let [a, b, c, d] = constraint.plain;
        let z = z.over_pow2(0);
        let r = radius.to_f64();
        let value = a * z.norm_sqr() + b * z.re + c * z.im + d;
        let reach = z.l1_norm() + r;
        let steepness = 2.0 * a.abs() * reach + b.abs() + c.abs();
        let size = d.abs() + 1e-200;
        if value.abs() > r * steepness + 1e-12 * (reach * steepness + size) {
            return Some(value.total_cmp(&0.0));
        }
    }
    let [(value, error), (gradient, gradient_error)] = rough_jet(constraint, z);
    (value.below() > error + swing(constraint, gradient.above() + gradient_error, radius))
        .then(|| value.mantissa.re.total_cmp(&0.0))
}

/// A constraint in the coordinate of a cell: a multiple of `q` is within `slack` of `value + Re(conj(gradient) t)`.
#[derive(Clone, Copy)]
pub struct Tangent {
    value: f64,
    gradient: Complex64,
    steepness: f64,
    slack: f64,
    curve: bool,
}

impl Tangent {
    /// `q(z + s) = q(z) + Re(conj(g) s) + a |s|^2`. The product with the unit and the test of a box round by `12 U`.
    pub fn new(
        constraint: &Constraint,
        NearlyAffine {
            center,
            unit,
            error,
        }: NearlyAffine,
    ) -> Self {
        let [(value, value_error), (gradient, gradient_error)] = rough_jet(constraint, center);
        let reach = unit.above() + error;
        let local = gradient * unit.conj();
        let bent = constraint.rounded[0].above() * reach * reach;
        let slack = value_error
            + gradient_error * reach
            + gradient.above() * error
            + bent
            + (value.above() + local.above().shift(2)) * (12.0 * U);
        let top = (value.above() + local.above() + slack).exponent();
        let scaled = |size: Mag| size.shift(-top).to_f64();
        Self {
            value: value.over_pow2(top).re,
            gradient: local.over_pow2(top),
            steepness: scaled(local.above()),
            slack: scaled(slack),
            curve: constraint.curve,
        }
    }

    /// In the conjugate coordinate.
    pub fn conj(self) -> Self {
        Self {
            gradient: self.gradient.conj(),
            ..self
        }
    }

    /// Whether it can rule out no part of the cell.
    pub fn is_met_throughout(&self) -> bool {
        !self.curve && self.value + self.steepness + self.slack < 0.0
    }

    /// Whether no point of a disk around `|t| <= 2` meets the constraint. `None` if the slack is too wide to tell.
    #[inline]
    pub fn misses(&self, t: Complex64, radius: f64) -> Option<bool> {
        let level = self.value + self.gradient.re * t.re + self.gradient.im * t.im;
        let swing = self.steepness * radius;
        let margin = if self.curve { level.abs() } else { level } - swing;
        (margin.abs() > self.slack || 8.0 * self.slack < swing).then_some(margin > self.slack)
    }
}

/// The sign of `q` on a disk, if it is proved to have one.
pub fn sign(constraint: &Constraint, center: &Point, radius: Mag) -> Option<Ordering> {
    rough_sign(constraint, center.to_wide(), radius).or_else(|| {
        let Jet { value, gradient } = Jet::new(constraint, center);
        let proved =
            radius.is_zero() || value.below() > swing(constraint, gradient.above(), radius);
        value.mantissa.re.partial_cmp(&0.0).filter(|_| proved)
    })
}

fn excludes(constraint: &Constraint, sign: Ordering) -> bool {
    sign.is_gt() || constraint.curve && sign.is_lt()
}

/// Whether doubles show that no point of a disk is in the region.
pub fn misses(region: &Region, (center, radius): (Wide, Mag)) -> bool {
    region
        .constraints()
        .iter()
        .any(|c| rough_sign(c, center, radius).is_some_and(|sign| excludes(c, sign)))
}

/// Whether doubles show that a disk is inside the region, and meets none of its border.
pub(super) fn is_interior(region: &Region, (center, radius): (Wide, Mag)) -> bool {
    let is_strict =
        |c: &Constraint| !c.curve && rough_sign(c, center, radius) == Some(Ordering::Less);
    region.constraints().iter().all(is_strict)
}

/// Whether a disk misses the region, though it may meet each of the lines at a corner. Its square is cut in four
/// until each part misses one or the other. A centre is within `4 U` of where it belongs.
pub(super) fn misses_by_parts(region: &Region, (center, radius): (Wide, Mag)) -> bool {
    const FINEST: f64 = 1.0 / 256.0;
    let mut open = vec![(Complex64::ZERO, 1.0)];
    while let Some((offset, half_side)) = open.pop() {
        let reach = 1.5 * half_side;
        let rounding = (center.above() + radius.shift(1)) * (4.0 * U);
        let part = (
            center + Wide::from(radius) * offset.into(),
            radius * reach + rounding,
        );
        if offset.norm() > 1.0 + reach || misses(region, part) {
            continue;
        }
        if half_side <= FINEST {
            return false;
        }
        open.extend(CORNERS.map(|corner| (offset + corner * (half_side / 2.0), half_side / 2.0)));
    }
    true
}

/// Whether a wider disk around the same centre would have no place.
pub fn is_in_doubt(region: &Region, disk: &Disk, radius: Mag) -> bool {
    !region.is_all()
        && place(
            region,
            &Disk {
                radius,
                ..disk.clone()
            },
            |_| false,
            &mut Vec::new(),
        ) == Place::Undecided
}

/// Whether a root on this border belongs to the share on its other side.
fn is_given_away(constraint: &Constraint, disk: &Disk) -> bool {
    let is_origin = disk.center.to_wide().is_zero();
    constraint.seam.is_some_and(|seam| {
        !if is_origin {
            seam.has_origin
        } else {
            seam.has_ray
        }
    })
}

/// Where the root in a disk is. `on_border` says which borders it is proved to lie on, and `open`
/// gets those that leave it undecided.
pub(super) fn place(
    region: &Region,
    disk: &Disk,
    on_border: impl Fn(usize) -> bool,
    open: &mut Vec<usize>,
) -> Place {
    open.clear();
    let mut place = Place::Inside;
    for (index, constraint) in region.constraints().iter().enumerate() {
        let on_it = on_border(index) || disk.proved_real && constraint.is_real_axis();
        match if on_it {
            Some(Ordering::Equal)
        } else {
            sign(constraint, &disk.center, disk.radius)
        } {
            Some(sign)
                if excludes(constraint, sign)
                    || sign.is_eq() && is_given_away(constraint, disk) =>
            {
                open.clear();
                return Place::Outside;
            }
            Some(Ordering::Equal) if !constraint.curve && constraint.seam.is_none() => {
                place = Place::Border
            }
            Some(_) => {}
            None => open.push(index),
        }
    }
    if open.is_empty() {
        place
    } else {
        Place::Undecided
    }
}
