//! Horner's rule in doubles, vectorised across points, with a running error bound.

use crate::arithmetic::{AnyWidth, ComplexVector, LANES, Simd, U, Vector};
use num_complex::Complex64;

/// The computed partial sums `y_j` are the exact ones of a polynomial whose coefficients differ
/// from the true ones by `D_j`, with `sum |D_j| |w|^j <= NOISE * size`.
///
/// A step rounds by `2 U |y_j| + 2 sqrt(2) U |y_(j+1) w|`. A coefficient is off by `7 U |a_j|`, and
/// `|a_j| <= |y_j| + |y_(j+1) w|`. A point that is off by `U` acts like one more rounding of the
/// product. That makes `19.83 U`; the rest covers second-order terms and the rounding of `size`.
pub const NOISE: f64 = 20.0 * U;

/// Horner's rule on `terms` coefficients at a point `w`, which stands for a point `c` of the plane:
/// `w (1 + s)` stands for `c (1 + s)` or for `c / (1 + s)`.
#[derive(Clone, Copy)]
pub struct HornerValue {
    /// Times `2^exponent`, it is within `slack |c|` of `c`.
    pub center: Complex64,
    pub exponent: i64,
    pub slack: f64,
    /// As [`Horner::moduli`] gives them.
    pub moduli: (f64, f64, f64),
    pub terms: usize,
    /// Bounds whatever else the function has, for `|s|` up to `reach` and `1 / (8 terms)`.
    pub outside: f64,
    pub reach: f64,
}

/// The state of Horner's rule at a vector of points.
#[derive(Clone, Copy)]
pub struct Horner<S: AnyWidth> {
    pub value: ComplexVector<S>,
    pub derivative: ComplexVector<S>,
    /// `sum |y_j| |w|^j` or more, within a factor `4 U` per term.
    pub size: Vector<S>,
    point: ComplexVector<S>,
    modulus: Vector<S>,
}

impl<S: AnyWidth> Horner<S> {
    #[inline(always)]
    pub fn new(point: ComplexVector<S>) -> Self {
        let size = point.re.constant(0.0);
        let zero = ComplexVector { re: size, im: size };
        Self {
            value: zero,
            derivative: zero,
            size,
            point,
            modulus: point.norm_sqr().sqrt(),
        }
    }

    /// The whole rule, for coefficients from the constant term up.
    #[inline(always)]
    pub fn over(simd: S, coefficients: &[Complex64], point: ComplexVector<S>) -> Self {
        let mut horner = Self::new(point);
        for &c in coefficients.iter().rev() {
            horner.step(ComplexVector::splat(simd, c));
        }
        horner
    }

    /// Takes in the next lower coefficient.
    #[inline(always)]
    pub fn step(&mut self, coefficient: ComplexVector<S>) {
        self.derivative = self.derivative.mul_add(self.point, self.value);
        self.value = self.value.mul_add(self.point, coefficient);
        self.size = self.size.mul_add(self.modulus, self.value.taxicab());
    }

    /// `w` times the derivative.
    #[inline(always)]
    pub fn scaled_derivative(&self) -> ComplexVector<S> {
        self.derivative * self.point
    }
}

impl<S: Simd> Horner<S> {
    /// For each point: the modulus of the value or more, that of the scaled derivative, and the size.
    #[inline(always)]
    pub fn moduli(&self) -> [(f64, f64, f64); LANES] {
        let [value, scaled_derivative, size] = [
            self.value.taxicab().lanes(),
            self.scaled_derivative().norm_sqr().sqrt().lanes(),
            self.size.lanes(),
        ];
        let at = |lane: usize| (value[lane], scaled_derivative[lane], size[lane]);
        [at(0), at(1), at(2), at(3)]
    }
}
