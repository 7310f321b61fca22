//! Rouché's theorem: a function that is nearly linear has exactly one zero nearby.

use crate::arithmetic::{Mag, U, UNIT_ROOT_ERROR, exponent_of, unit_root};
use crate::evaluation::cell_values::LocalValue;

use crate::evaluation::{Evidence, HornerValue, NOISE};
use crate::polynomial::Identity;
use num_complex::Complex64;

/// One root is within `radius` of `center`, and no other within `clearance`. All three are times
/// `2^exponent`. This is a disk that needs no allocation.
#[derive(Clone, Copy)]
pub struct Isolated {
    pub(super) of: Identity,
    pub(super) center: Complex64,
    pub(super) exponent: i64,
    pub(super) radius: f64,
    pub(super) clearance: f64,
    /// About how many bits `|z f'(z)|` is below the largest term. Only steers the precision.
    pub loss: f32,
}

impl Isolated {
    /// The disk of a root that is `c (1 + s)` or `c / (1 + s)` with `|s| <= radius`, when no other has
    /// `|s| < clearance`, and `center 2^exponent` is within `slack |c|` of `c`.
    #[inline(always)]
    fn new(
        of: Identity,
        (center, exponent): (Complex64, i64),
        (radius, clearance): (f64, f64),
        slack: f64,
        loss: i64,
    ) -> Option<Self> {
        let modulus = center.norm_sqr().sqrt();
        let clearance = clearance.min(0.5);
        // The margins cover the slack in `|c|` and the roundings of these lines, all of a few `U`.
        let outer = modulus * (radius / (1.0 - radius) + slack) * (1.0 + 1e-12);
        let inner = modulus * (clearance / (1.0 + clearance) * (1.0 - 1e-12) - 2.0 * slack);
        (radius < 0.5 && 8.0 * outer <= inner && (1e-140..1e150).contains(&modulus)).then_some(
            Self {
                of,
                center,
                exponent,
                radius: outer,
                clearance: inner,
                loss: loss as f32,
            },
        )
    }

    #[cfg(test)]
    pub fn forged(of: Identity, center: Complex64, radii: (f64, f64)) -> Self {
        Self::new(of, (center, 0), radii, 0.0, 0).unwrap()
    }

    /// The centre over `2^exponent`.
    pub fn center(&self, exponent: i64) -> Complex64 {
        self.center * Mag::pow2(self.exponent - exponent).to_f64()
    }

    /// About the radius over the modulus.
    pub fn relative_radius(&self) -> f64 {
        self.radius / self.center.norm_sqr().sqrt()
    }
}

/// An analytic function within `offset + curvature |s|^2` of a linear one, `c s` with
/// `|c| >= slope`, for `|s| <= reach`. The fields may be off by a factor `10^-5`.
pub struct NearlyLinear {
    pub offset: f64,
    pub slope: f64,
    pub curvature: f64,
    pub reach: f64,
}

impl NearlyLinear {
    /// From Horner's rule on `terms` coefficients at `w`, in the coordinate `w (1 + s)`. `outside`
    /// bounds whatever else the function has, within the reach.
    ///
    /// Within `1 / (8 terms)`, no power grows by more than `e^(1/8) < 1.134`. The perturbed
    /// polynomial is `y_0 + s sum y_j w^j (1 + s)^(j-1)`, which gives the curvature, and its
    /// derivative is computed within `8 U terms size`.
    #[inline]
    pub fn from_horner(value: f64, slope: f64, size: f64, terms: usize, outside: f64) -> Self {
        let terms = terms as f64;
        Self {
            offset: value + 1.134 * NOISE * size + outside,
            slope: slope - 8.0 * U * terms * size,
            curvature: 1.134 * terms * size,
            reach: 0.125 / terms,
        }
    }

    /// By Rouché's theorem there is exactly one zero within each `s` that has
    /// `offset + curvature s^2 < slope s`. Returns a small and a large such `s`.
    #[inline]
    pub fn isolate(&self) -> Option<(f64, f64)> {
        let offset = self.offset * (1.0 + 2e-5);
        let slope = self.slope * (1.0 - 2e-5);
        let curvature = self.curvature * (1.0 + 2e-5);
        let step = offset / slope;
        let radius = step * (1.0 + 1e-9 + 2.0 * step * (curvature / slope));
        let clearance = (self.reach * (1.0 - 2e-5)).min(0.5 * slope / curvature);
        let holds = |s: f64| (offset + curvature * s * s) * (1.0 + 8.0 * U) < slope * s;
        (offset >= f64::MIN_POSITIVE / U
            && self.reach > 0.0
            && radius > 0.0
            && radius <= clearance
            && holds(radius)
            && holds(clearance))
        .then_some((radius, clearance))
    }
}

/// The root beside a point, from Horner's rule there.
#[inline(always)]
pub fn at_point(at: &Evidence<HornerValue>) -> Option<Isolated> {
    let (value, slope, size) = at.moduli;
    let mut model = NearlyLinear::from_horner(value, slope, size, at.terms, at.outside);
    // A reach that is NaN must stay so.
    model.reach = if at.reach > model.reach {
        model.reach
    } else {
        at.reach
    };
    let radii = model.isolate()?;
    Isolated::new(
        at.of(),
        (at.center, at.exponent),
        radii,
        at.slack,
        exponent_of(size) - exponent_of(slope),
    )
}

/// A root beside a point of a cell, with a radius and a clearance in the local coordinate.
#[derive(Clone, Copy)]
pub struct InCell<'a> {
    pub(super) at: &'a Evidence<LocalValue<'a>>,
    pub(super) radius: f64,
    pub(super) clearance: f64,
}

impl<'a> InCell<'a> {
    /// For `|t| <= 1`, Horner's rule gets `g` within `5 U sum (m + 1) |g_m|` and `g'` within
    /// `5 U sum (m + 1)^2 |g_m|`, and `|g''| / 2 <= sum (m + 1)^2 |g_m| / 2`. Each further
    /// derivative costs at most a factor of the order.
    #[inline]
    pub fn new(at: &'a Evidence<LocalValue<'a>>) -> Option<Self> {
        let noise = 5.0 * U * at.weight;
        let order = at.local.coefficients.len() as f64;
        let reach = 1.0 - 4.0 * U - at.t.norm_sqr().sqrt();
        let offset = at.value + noise + at.local.error;
        let slope = at.derivative - noise;
        let isolate = |curvature: f64, reach: f64| {
            NearlyLinear {
                offset,
                slope,
                curvature,
                reach,
            }
            .isolate()
            .filter(|s| 10.0 * s.0 < s.1)
        };
        let (radius, clearance) = isolate(0.5 * at.weight, reach).or_else(|| {
            // Beside a close neighbour, take the second order as it is and bound only the third.
            let third = order / 6.0 * at.weight;
            let reach = reach.min((0.25 * slope / third).sqrt());
            isolate(at.bend + order * noise + third * reach, reach)
        })?;
        Some(Self {
            at,
            radius,
            clearance,
        })
    }

    #[cfg(test)]
    pub fn radii(&self) -> (f64, f64) {
        (self.radius, self.clearance)
    }

    /// The disk in the plane. Its centre is off by the root of unity, `2 U` for the affine map
    /// (`h <= 1/2`) and `3 U` for the product.
    #[inline]
    pub fn in_plane(&self) -> Option<Isolated> {
        let (ring, cell) = (self.at.local.ring, self.at.local.cell);
        let unturned = self.at.t * ring.radius + ring.center;
        let per_unit = ring.radius / unturned.norm_sqr().sqrt();
        let radii = (
            self.radius * per_unit * (1.0 + 8.0 * U),
            self.clearance * per_unit * (1.0 - 8.0 * U),
        );
        let center = unturned * unit_root(cell, ring.count);
        let loss = -exponent_of(self.at.derivative / per_unit);
        Isolated::new(
            self.at.of(),
            (center, ring.exponent),
            radii,
            UNIT_ROOT_ERROR + 6.0 * U,
            loss,
        )
    }
}
