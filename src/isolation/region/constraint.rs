//! One side of a line or a circle, and where a disk lies relative to it.

use crate::Number;
use crate::arithmetic::{Mag, Point, U, Wide};
use crate::polynomial::{Gaussian, IntegerPolynomial};
use rug::{Integer, Rational};
use std::cmp::Ordering;

/// `q(z) = a |z|^2 + b Re z + c Im z + d <= 0`, or `q(z) = 0` if it is a `curve`.
#[derive(Clone, Debug)]
pub struct Constraint {
    exact: [Integer; 4],
    rounded: [Wide; 4],
    pub curve: bool,
}

impl Constraint {
    pub fn new(coefficients: [Rational; 4], curve: bool) -> Self {
        let common = coefficients.iter().fold(Integer::from(1), |common, c| common.lcm(c.denom()));
        let exact = coefficients.map(|c| (c * &common).into_numer_denom().0);
        let rounded = exact.clone().map(|n| Wide::from_parts(Number::from(n).rounded(), (0.0, 0)));
        Self { exact, rounded, curve }
    }

    pub fn is_real_axis(&self) -> bool {
        [0, 1, 3].iter().all(|&index| self.exact[index] == 0)
    }

    /// Whether a sign of `q` breaks the constraint.
    pub fn excludes(&self, sign: Ordering) -> bool {
        sign.is_gt() || self.curve && sign.is_lt()
    }

    /// Bounds how far `q` moves within `radius` of `z`: by `radius (|2 a z + b + i c| + |a| radius)`.
    fn swing(&self, z: Wide, radius: Mag) -> Mag {
        let [a, b, c, _] = self.rounded;
        let (pull, normal) = (a * z * Wide::from(2.0), b + c * num_complex::Complex64::I.into());
        radius * ((pull + normal).above() + (pull.above() + normal.above()) * (4.0 * U) + a.above() * radius)
    }

    /// The sign of `q` on a disk, if doubles show it. `z` may be off by `U`, so each term is within
    /// `8 U` of its size, and the sum adds `3 U`.
    pub fn rough_sign(&self, z: Wide, radius: Mag) -> Option<Ordering> {
        let [a, b, c, d] = self.rounded;
        let part = |x: f64, exponent: i64| Wide::scaled(x.into(), exponent);
        let norm = if z.is_zero() { z } else { part(z.mantissa.norm_sqr(), 2 * z.exponent) };
        let value = a * norm + b * part(z.mantissa.re, z.exponent) + c * part(z.mantissa.im, z.exponent) + d;
        let size = (a * norm).above() + (b.above() + c.above()) * z.above() + d.above();
        (value.below() > size * (12.0 * U) + self.swing(z, radius)).then(|| value.mantissa.re.total_cmp(&0.0))
    }

    /// The sign of `q` on a disk, unless the disk is within about a radius of the border.
    pub fn sign(&self, center: &Point, radius: Mag) -> Option<Ordering> {
        let rough = center.to_wide();
        self.rough_sign(rough, radius).or_else(|| {
            let z = center.to_big();
            let [x, y] = [&z.re, &z.im].map(|part| part.to_rational().expect("centres are finite"));
            let [a, b, c, d] = &self.exact;
            let value = (x.clone().square() + y.clone().square()) * a + x * b + y * c + d;
            let size = Wide::from_parts(Number::from(value.clone()).rounded(), (0.0, 0)).below();
            (radius.is_zero() || size > self.swing(rough, radius)).then(|| value.cmp0())
        })
    }

    /// Whether a disk with no [`Self::sign`] has its reflection within 5.3 radii of its centre.
    ///
    /// The centre is within 1.07 radii of the border, so each point is within 2.07. A circle of 32
    /// radii stretches that by at most 1.07 in reflecting it: `1 + 2.07 + 2.22 < 5.3` at worst. Disks
    /// must have a larger clearance than that.
    pub fn is_nearly_straight(&self, radius: Mag) -> bool {
        let [a, b, c, d] = &self.exact;
        // A circle's squared radius is `(b^2 + c^2 - 4 a d) / (4 a^2)`.
        let discriminant = b.clone().square() + c.clone().square() - Integer::from(a * d) * 4u32;
        let discriminant = Wide::from_parts(Number::from(discriminant).rounded(), (0.0, 0)).below();
        (self.rounded[0].above() * radius * 64.0).pow(2) <= discriminant
    }

    /// The Möbius map that gives `conj z` from `z` on the border, as a numerator and a denominator.
    pub fn reflection(&self) -> [IntegerPolynomial; 2] {
        let [a, b, c, d] = self.exact.clone();
        let parts = [a * 2u32, b, c, d * 2u32];
        let common = parts.iter().fold(Integer::new(), |common, n| common.gcd(n));
        let [a, b, c, d] = parts.map(|n| n / &common);
        let numerator = vec![Gaussian::new(-d, 0), Gaussian::new(-b.clone(), c.clone())];
        [
            IntegerPolynomial::new(numerator),
            IntegerPolynomial::new(vec![Gaussian::new(b, c), Gaussian::new(a, 0)]),
        ]
    }
}
