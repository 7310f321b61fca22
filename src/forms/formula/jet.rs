//! Ball arithmetic on functions near a point, in doubles with an exponent of their own.

use crate::arithmetic::lanewise::{GROUP, VECTORS, each};
use crate::arithmetic::{ComplexVector, LANES, Simd, U, Vector, pow2};
use crate::polynomial::form::ModelSizes;
use num_complex::Complex64;

/// A number that is within `error` of `value`, both times `2^exponent`. The two add up to about 1.
#[derive(Clone, Copy)]
pub struct Constant {
    pub value: Complex64,
    pub error: f64,
    pub exponent: f64,
}

/// The moduli of a group of jets, each in its own scale.
#[inline(always)]
pub fn sizes<S: Simd>(jets: [Jet<S, true>; VECTORS]) -> [ModelSizes; GROUP] {
    let moduli = each!(|k| [
        jets[k].value.taxicab().lanes(),
        jets[k].derivative.norm_sqr().sqrt().lanes(),
        jets[k].error.lanes(),
        jets[k].bend.lanes()
    ]);
    std::array::from_fn(|lane| {
        let [value, derivative, error, bend] = moduli[lane / LANES].map(|part| part[lane % LANES]);
        ModelSizes {
            value,
            derivative,
            error,
            bend,
        }
    })
}

/// Four functions `F(t)`, each with `|F(t) / 2^exponent - value - derivative t| <= error + bend |t|^2` for `|t| <= 1`.
///
/// The last two are kept up only if `BOUND`. The four add up to between `1 / sqrt(2)` and 2, so underflow
/// is of second order beside the rounding.
#[derive(Clone, Copy)]
pub struct Jet<S: Simd, const BOUND: bool> {
    pub value: ComplexVector<S>,
    pub derivative: ComplexVector<S>,
    pub error: Vector<S>,
    pub bend: Vector<S>,
    pub exponent: Vector<S>,
}

impl<S: Simd, const BOUND: bool> Jet<S, BOUND> {
    /// The point `(z + reach t) 2^exponent`.
    #[inline(always)]
    pub fn variable(z: ComplexVector<S>, reach: Vector<S>, exponent: i64) -> Self {
        let zero = reach.constant(0.0);
        let exponent = reach.constant(exponent as f64);
        Self {
            value: z,
            derivative: ComplexVector {
                re: reach,
                im: zero,
            },
            error: zero,
            bend: zero,
            exponent,
        }
        .normalized()
    }

    #[inline(always)]
    pub fn constant(
        simd: S,
        Constant {
            value,
            error,
            exponent,
        }: Constant,
    ) -> Self {
        let zero = ComplexVector::splat(simd, Complex64::ZERO);
        let splat = |x: f64| Vector::splat(simd, x);
        Self {
            value: ComplexVector::splat(simd, value),
            derivative: zero,
            error: splat(error),
            bend: zero.re,
            exponent: splat(exponent),
        }
    }

    /// The factor pays for the rounding of the bounds themselves, and the floor for what alignment leaves out.
    #[inline(always)]
    pub fn normalized(mut self) -> Self {
        let mut size = self.value.taxicab() + self.derivative.taxicab();
        let floor = self.error.constant(pow2(-480));
        if BOUND {
            let margin = size.constant(1.0 + 32.0 * U);
            (self.error, self.bend) = (self.error.mul_add(margin, floor), self.bend * margin);
            size = size + self.error + self.bend;
        }
        let exponent = size.max(floor).exponent();
        Self {
            exponent: self.exponent + exponent,
            ..self.scaled((-exponent).exp2())
        }
    }

    #[inline(always)]
    fn scaled(self, factor: Vector<S>) -> Self {
        let (error, bend) = if BOUND {
            (self.error * factor, self.bend * factor)
        } else {
            (self.error, self.bend)
        };
        Self {
            value: self.value.scale(factor),
            derivative: self.derivative.scale(factor),
            error,
            bend,
            ..self
        }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        let minus_one = self.error.constant(-1.0);
        Self {
            value: self.value.scale(minus_one),
            derivative: self.derivative.scale(minus_one),
            ..self
        }
    }

    /// Each part rounds by `U` of itself.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        let least = self.exponent.constant(-500.0);
        let a = self.scaled((self.exponent - exponent).max(least).exp2());
        let b = other.scaled((other.exponent - exponent).max(least).exp2());
        let mut sum = Self {
            value: a.value + b.value,
            derivative: a.derivative + b.derivative,
            exponent,
            ..a
        };
        if BOUND {
            sum.error = (sum.value.taxicab() + sum.derivative.taxicab())
                .mul_add(least.constant(U), a.error + b.error);
            sum.bend = a.bend + b.bend;
        }
        sum.normalized()
    }

    /// The value rounds by `3 U` and the derivative by `5 U` of the products in them. Of the product of the linear
    /// parts, only the square is new; of the rest, what has a factor `|t|^2` goes to the bend.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let value = self.value * other.value;
        let derivative = self
            .value
            .mul_add(other.derivative, self.derivative * other.value);
        let mut product = Self {
            value,
            derivative,
            exponent: self.exponent + other.exponent,
            ..self
        };
        if BOUND {
            let own_derivative = self.derivative.norm_sqr().sqrt();
            let other_derivative = other.derivative.norm_sqr().sqrt();
            let own = self.value.norm_sqr().sqrt() + own_derivative;
            let others = other.value.norm_sqr().sqrt() + other_derivative;
            let rounding = own * others * own.constant(6.0 * U);
            product.error = own * other.error + self.error * (others + other.error) + rounding;
            product.bend = own_derivative * other_derivative
                + (own + self.error) * other.bend
                + self.bend * (others + other.error + other.bend);
        }
        product.normalized()
    }
}
