//! Parts of the plane, with exact borders.

use crate::arithmetic::{Mag, Wide};
use crate::host::guarded;
use crate::{ComplexNumber, Error, Number, Result};
use rug::{Integer, Rational};

/// `q(z) = a |z|^2 + b Re z + c Im z + d <= 0`, or `q(z) = 0` if it is a `curve`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Constraint {
    pub exact: [Integer; 4],
    /// Each within `1.001 U`.
    pub rounded: [Wide; 4],
    /// Those over one power of two that leaves them below 2. They may have underflowed.
    pub plain: [f64; 4],
    pub curve: bool,
    pub seam: Option<Seam>,
}

/// A line through the origin that parts two [shares](crate::Share). A root on it belongs to one of them, and is on no border.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Seam {
    /// Whether this side has the other roots on the line, and whether it has the root 0.
    pub has_ray: bool,
    pub has_origin: bool,
}

impl Constraint {
    fn new(coefficients: [Rational; 4], curve: bool) -> Self {
        let common = coefficients
            .iter()
            .fold(Integer::from(1), |common, c| common.lcm(c.denom()));
        let exact = coefficients.map(|c| (c * &common).into_numer_denom().0);
        let rounded = exact
            .clone()
            .map(|n| Wide::from_parts(Number::from(n).rounded(), (0.0, 0)));
        let top = rounded
            .iter()
            .map(|c| c.exponent)
            .max()
            .expect("there are four");
        Self {
            exact,
            plain: rounded.map(|c| c.over_pow2(top).re),
            rounded,
            curve,
            seam: None,
        }
    }

    pub fn is_real_axis(&self) -> bool {
        [0, 1, 3].iter().all(|&index| self.exact[index] == 0)
    }
}

/// Where one side of a box lies on its axis.
#[derive(Clone, Debug)]
pub enum Side {
    /// The box is open toward the left or the bottom.
    MinusInfinity,
    /// The side is at this number, and belongs to the box.
    At(Number),
    /// The box is open toward the right or the top.
    Infinity,
}

impl Side {
    /// It fails for NaN.
    pub fn from_f64(x: f64) -> Result<Self> {
        match x {
            f64::NEG_INFINITY => Ok(Self::MinusInfinity),
            f64::INFINITY => Ok(Self::Infinity),
            _ => Number::from_f64(x).map(Self::At),
        }
    }

    fn finite(&self) -> Option<Rational> {
        match self {
            Self::At(x) => Some(x.to_rational()),
            _ => None,
        }
    }
}

/// A closed part of the plane, with exact borders.
///
/// A solve returns the roots inside it and those exactly on its border, and tells which are which.
#[derive(Clone, Debug, Default)]
pub struct Region {
    constraints: Vec<Constraint>,
    /// Whether a point of the lower half-plane is in it just if its mirror image is.
    is_folded: bool,
}

impl Region {
    /// The whole plane.
    pub const ALL: Self = Self {
        constraints: Vec::new(),
        is_folded: false,
    };

    fn of(coefficients: [Rational; 4], curve: bool) -> Self {
        Self {
            constraints: vec![guarded(|| Constraint::new(coefficients, curve))],
            is_folded: false,
        }
    }

    /// The half-plane to the left of a direction from the origin.
    pub(crate) fn left_of([x, y]: [Integer; 2], seam: Seam) -> Self {
        let mut side = Self::of([0.into(), y.into(), (-x).into(), 0.into()], false);
        side.constraints[0].seam = Some(seam);
        side
    }

    /// Its part of the upper half-plane, with the mirror image of that. Only a real polynomial may be solved there.
    pub(crate) fn folded_if(self, is_folded: bool) -> Self {
        Self { is_folded, ..self }
    }

    pub(crate) fn is_folded(&self) -> bool {
        self.is_folded
    }

    /// The real axis.
    pub fn real_axis() -> Self {
        Self::of([0, 0, 1, 0].map(Rational::from), true)
    }

    /// The imaginary axis.
    pub fn imaginary_axis() -> Self {
        Self::of([0, 1, 0, 0].map(Rational::from), true)
    }

    /// `|z - center| <= radius`.
    pub fn disk(center: &ComplexNumber, radius: &Number) -> Result<Self> {
        Ok(Self::of(circle(center, radius)?, false))
    }

    /// `|z - center| >= radius`.
    pub fn outside_disk(center: &ComplexNumber, radius: &Number) -> Result<Self> {
        Ok(Self::of(circle(center, radius)?.map(|c| -c), false))
    }

    /// `a Re z + b Im z <= c`.
    pub fn half_plane(a: &Number, b: &Number, c: &Number) -> Result<Self> {
        if a.is_zero() && b.is_zero() {
            return Err(Error::invalid(
                "a half-plane a x + b y <= c needs a or b to be nonzero",
            ));
        }
        Ok(Self::of(
            [
                Rational::new(),
                a.to_rational(),
                b.to_rational(),
                -c.to_rational(),
            ],
            false,
        ))
    }

    /// The box between two corners. One of no height or width is a segment, whose ends are its border.
    pub fn rectangle(lower_left: &ComplexNumber, upper_right: &ComplexNumber) -> Result<Self> {
        let sides = [
            &lower_left.re,
            &upper_right.re,
            &lower_left.im,
            &upper_right.im,
        ];
        Self::between_sides(&sides.map(|side| Side::At(side.clone())))
    }

    /// The box with this left, right, bottom and top, any of which may be infinite. One of no height or width is a
    /// segment, a ray or a line, whose ends are its border.
    pub fn between_sides([left, right, bottom, top]: &[Side; 4]) -> Result<Self> {
        let mut region = Self::ALL;
        for (low, high, [x, y]) in [(left, right, [1, 0]), (bottom, top, [0, 1])] {
            if matches!(low, Side::Infinity) || matches!(high, Side::MinusInfinity) {
                return Err(Error::invalid(
                    "a lower bound of a box cannot be inf, nor an upper bound -inf",
                ));
            }
            let (low, high) = (low.finite(), high.finite());
            if high.is_some() && low > high {
                return Err(Error::invalid(
                    "a box needs each lower bound to be at most the upper one",
                ));
            }
            let flat = low == high;
            if let Some(high) = high {
                region = region.and(Self::of([0.into(), x.into(), y.into(), -high], flat));
            }
            if let Some(low) = low.filter(|_| !flat) {
                region = region.and(Self::of([0.into(), (-x).into(), (-y).into(), low], false));
            }
        }
        Ok(region)
    }

    /// The points in both regions.
    pub fn and(mut self, other: Self) -> Self {
        self.constraints.extend(other.constraints);
        self
    }

    pub(crate) fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// Whether it is plain that the region is its own mirror image in the real axis.
    pub(crate) fn is_symmetric(&self) -> bool {
        let has_mirror = |own: &Constraint| {
            let [a, b, c, d] = &own.exact;
            self.constraints.iter().any(|other| {
                let [p, q, r, s] = &other.exact;
                (a, b, d, own.curve) == (p, q, s, other.curve) && *c.as_neg() == *r
            })
        };
        self.constraints
            .iter()
            .all(|c| c.exact[2] == 0 || c.is_real_axis() && c.curve || has_mirror(c))
    }

    /// Whether the region is part of the real axis.
    pub(crate) fn is_real(&self) -> bool {
        self.constraints.iter().any(|c| c.is_real_axis() && c.curve)
    }

    /// An exponent `e` with `|Re z|` and `|Im z|` below `2^e` throughout, if a disk or a box shows one.
    pub(crate) fn extent(&self) -> Option<i64> {
        // The bounds on `Re z` and `Im z`, from above and from below.
        let mut sides = [Mag::INFINITY; 4];
        for constraint in &self.constraints {
            let [a, b, c, d] = constraint.rounded;
            let mut limit = |side: usize, bound: Mag| sides[side] = sides[side].min(bound);
            if a.mantissa.re > 0.0 {
                let modulus = (b.above() + c.above()) / a.below() + (d.above() / a.below()).sqrt();
                (0..4).for_each(|side| limit(side, modulus));
            }
            for (axis, (own, other)) in [(b, c), (c, b)].into_iter().enumerate() {
                let is_parallel = a.is_zero() && other.is_zero();
                let signs = [own.mantissa.re > 0.0, own.mantissa.re < 0.0];
                for side in (0..2).filter(|&side| is_parallel && (signs[side] || constraint.curve))
                {
                    limit(2 * axis + side, d.above() / own.below());
                }
            }
        }
        let furthest = sides.into_iter().fold(Mag::pow2(-1000), Mag::max);
        furthest.is_finite().then(|| furthest.exponent() + 1)
    }

    /// Whether this is the whole plane.
    pub fn is_all(&self) -> bool {
        self.constraints.is_empty()
    }
}

fn circle(center: &ComplexNumber, radius: &Number) -> Result<[Rational; 4]> {
    let [x, y, r] = [&center.re, &center.im, radius].map(Number::to_rational);
    if r <= 0 {
        return Err(Error::invalid("the radius of a disk must be positive"));
    }
    let constant = x.clone().square() + y.clone().square() - r.square();
    Ok([1.into(), x * -2, y * -2, constant])
}
