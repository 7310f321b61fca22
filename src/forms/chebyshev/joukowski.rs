//! Joukowski's map `J(z) = (z + 1/z) / 2` takes the roots of a palindrome to those of its Chebyshev series.
//!
//! `|J(z + h) - J(z)| = |h| |z - 1/z + h| / (2 |z + h|)`. Its upper bound on a disk gives the radius. Its lower
//! bound on a circle gives the clearance: by the argument principle the disk's image has every point
//! that near to `J(z)`, so a root there comes from the one root in the disk.

use super::interval::Interval;
use crate::arithmetic::{Ball, Mag, Point, U, Wide};
use crate::polynomial::form::{Isolation, NearlyAffine};

/// What is known of the map at one point: `|z|` from below and above, and the same for `|z - 1/z|`.
struct Stretch<'a> {
    interval: &'a Interval,
    modulus: (Mag, Mag),
    skew: (Mag, Mag),
}

impl<'a> Stretch<'a> {
    /// With the image of `z` in doubles, and its error. The inverse is within `5 U` of that of a `z` that is
    /// `U` off. The sum adds `U`, the half width `4.01 U`, the middle `1.01 U` and the last sum `U`.
    fn in_doubles(interval: &'a Interval, z: Wide) -> (Self, Wide, Mag) {
        let [middle, half_width] = interval.rounded;
        let inverse = z.inv();
        let size = z.above() + inverse.above();
        let skew = z - inverse;
        let noise = size * (7.0 * U);
        let stretch = Self {
            interval,
            modulus: (z.below(), z.above()),
            skew: (skew.below().sub_down(noise), skew.above() + noise),
        };
        let error = ((half_width.above() * size).shift(-1) + middle.above()) * (12.0 * U);
        (
            stretch,
            middle + half_width * (z + inverse) * Wide::from(0.5),
            error,
        )
    }

    fn in_mpfr(interval: &'a Interval, z: &Point, precision: u32) -> (Self, Point, Mag) {
        let z = Ball::exact(z.to_big().into_owned());
        let [middle, half_width] = interval.exact.each_ref().map(|x| x.ball(precision));
        let inverse = z.inverse(precision);
        let skew = z.difference(&inverse, precision);
        let x = z
            .sum(&inverse, precision)
            .product(&half_width, precision)
            .shifted(-1)
            .sum(&middle, precision);
        (
            Self {
                interval,
                modulus: (z.below(), z.above()),
                skew: (skew.below(), skew.above()),
            },
            x.center.into(),
            x.radius,
        )
    }

    fn most(&self, radius: Mag) -> Mag {
        (self.interval.rounded[1].above() * radius * (self.skew.1 + radius)
            / self.modulus.0.sub_down(radius))
        .shift(-1)
    }

    /// For a circle of at most this radius, which must not reach the origin.
    fn least(&self, radius: Mag) -> Mag {
        let radius = radius
            .min(self.skew.0.shift(-2))
            .min(self.modulus.0.shift(-1));
        let product = self.interval.rounded[1]
            .below()
            .mul_down(radius)
            .mul_down(self.skew.0.sub_down(radius));
        product.mul_down((Mag::ONE / (self.modulus.1 + radius)).mul_down(Mag::new(0.5 - 2.0 * U)))
    }
}

/// A disk around the image of one. Its centre is a little off, so its radius is wider.
pub fn image(interval: &Interval, (z, radius): (Wide, Mag)) -> (Wide, Mag) {
    if z.is_zero() {
        return (z, Mag::INFINITY);
    }
    let (stretch, x, error) = Stretch::in_doubles(interval, z);
    (x, stretch.most(radius) + error)
}

/// The same for a map. With `s = z - 1/z`, `J(z + h) = J(z) + h s / (2 z) + h^2 / (2 z^2 (z + h))`.
/// Besides the error of `s`, the new unit rounds by `16 U`.
pub fn image_of_map(interval: &Interval, map: NearlyAffine) -> NearlyAffine {
    let z = map.center;
    let half_width = interval.rounded[1];
    let (stretch, center, error) = Stretch::in_doubles(interval, z);
    let skew = z - z.inv();
    let reach = map.unit.above() + map.error;
    let modulus = stretch.modulus.0;
    let linear = map.error * stretch.skew.1
        + map.unit.above()
            * ((z.above() + z.inv().above()) * (7.0 * U) + skew.above() * (16.0 * U));
    let bent = reach * reach / modulus / modulus.sub_down(reach);
    let error = error + (half_width.above() * (linear + bent) / modulus).shift(-1);
    NearlyAffine {
        center,
        unit: half_width * map.unit * skew / z * Wide::from(0.5),
        error,
    }
}

/// The root of the series. Doubles are tried for a centre that is one, and serve if they leave eight radii of clearance.
pub fn image_of_root(interval: &Interval, root: &Isolation) -> Isolation {
    let mapped = |stretch: Stretch, center: Point, error: Mag| {
        let modulus = center.to_wide().below();
        let loss =
            root.loss + (interval.rounded[1].above() * stretch.skew.1 / modulus).log2() - 1.0;
        let clearance = stretch
            .least(root.clearance)
            .sub_down(error)
            .min(modulus.shift(-1));
        Isolation {
            center,
            radius: stretch.most(root.radius) + error,
            clearance,
            loss: loss.max(0.0),
        }
    };
    if let Some(z) = root.center.plain() {
        let (stretch, x, error) = Stretch::in_doubles(interval, Wide::from(z));
        let image = mapped(stretch, Point::scaled(x.mantissa, x.exponent), error);
        if image.radius.shift(3) <= image.clearance {
            return image;
        }
    }
    let accuracy = root.center.to_wide().log2() - root.radius.log2();
    let offset_bits = (interval.rounded[0].log2() - interval.rounded[1].log2()).max(0.0);
    let (stretch, center, error) = Stretch::in_mpfr(
        interval,
        &root.center,
        (2.0 * accuracy + offset_bits) as u32 + 16,
    );
    mapped(stretch, center, error)
}
