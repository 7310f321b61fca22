//! Complex numbers over MPFR that carry a bound on their error.

use super::{BigComplex, Mag};

/// Every number within `radius` of `center`. An operation gives a ball that holds all its results.
#[derive(Clone, Debug)]
pub struct Ball {
    pub center: BigComplex,
    pub radius: Mag,
}

impl Ball {
    pub fn exact(center: BigComplex) -> Self {
        Self {
            center,
            radius: Mag::ZERO,
        }
    }

    pub fn real(x: f64) -> Self {
        Self::exact(BigComplex::scaled(x.into(), 0))
    }

    /// For a centre that is within `2^-precision` of the modulus of the number.
    pub fn rounded(center: BigComplex, precision: u32) -> Self {
        Self {
            radius: center.to_wide().above().shift(1 - i64::from(precision)),
            center,
        }
    }

    pub fn widened(self, by: Mag) -> Self {
        Self {
            radius: self.radius + by,
            ..self
        }
    }

    pub fn above(&self) -> Mag {
        self.center.to_wide().above() + self.radius
    }

    pub fn below(&self) -> Mag {
        let modulus = self.center.to_wide().below();
        if modulus.is_finite() {
            modulus.sub_down(self.radius)
        } else {
            Mag::ZERO
        }
    }

    pub fn shifted(self, by: i64) -> Self {
        Self {
            center: self.center.shifted(by),
            radius: self.radius.shift(by),
        }
    }

    pub fn sum(&self, other: &Self, precision: u32) -> Self {
        Self::rounded(self.center.sum(&other.center, precision), precision)
            .widened(self.radius + other.radius)
    }

    pub fn difference(&self, other: &Self, precision: u32) -> Self {
        Self::rounded(self.center.difference(&other.center, precision), precision)
            .widened(self.radius + other.radius)
    }

    pub fn product(&self, other: &Self, precision: u32) -> Self {
        let a = self.center.to_wide().above();
        let b = other.center.to_wide().above();
        let carried = a * other.radius + self.radius * (b + other.radius);
        Self {
            center: self.center.product(&other.center, precision),
            radius: carried + (a * b).shift(2 - i64::from(precision)),
        }
    }

    /// It is infinite if the ball holds zero.
    pub fn inverse(&self, precision: u32) -> Self {
        let size = Mag::ONE / self.below();
        Self {
            center: BigComplex::one(2).quotient(&self.center, precision),
            radius: self.radius * size * size + size.shift(3 - i64::from(precision)),
        }
    }

    pub fn pow(&self, n: usize, precision: u32) -> Self {
        (0..usize::BITS - n.leading_zeros())
            .rev()
            .fold(Self::real(1.0), |power, bit| match n >> bit & 1 {
                0 => power.product(&power, precision),
                _ => power.product(&power, precision).product(self, precision),
            })
    }
}
