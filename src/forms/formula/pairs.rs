//! Running a program on balls in double-double, four points at a time. It gives callers most of their values.

use super::program::{Operation, Program};
use crate::arithmetic::lanewise::{InPairs, PreciseLanewise};
use crate::arithmetic::{
    Backend, Ball, ComplexDd, ComplexVector, LANES, Mag, Simd, U, Vector, dispatch, pow2,
};
use num_complex::Complex64;

/// The bits to which a point or a constant is read.
pub const PRECISION: u32 = 128;
/// About what an operation takes at one point.
pub const NANOSECONDS: f64 = 7.0;

/// Exponents of so many bits are exact, and so is the sum of two.
const EXACT_BITS: i64 = 51;
/// A result whose exponent has so many bits is left to MPFR. It may only be the stand-in for zero.
const WIDEST_BITS: i64 = 39;

/// A number within `error` of `high + low`, all times `2^exponent`.
#[derive(Clone, Copy)]
pub struct Number {
    high: Complex64,
    low: Complex64,
    error: f64,
    exponent: f64,
}

impl Number {
    /// Only the low part is rounded. Zero becomes a very small ball.
    pub fn new(ball: &Ball) -> Self {
        let exponent = ball.above().max(Mag::pow2(-(2 << WIDEST_BITS))).exponent();
        let [high, low] = InPairs.narrow(&ball.center.clone().shifted(-exponent));
        let error = ball.radius.shift(-exponent) + Mag::new(2.0 * U * low.l1_norm());
        Self {
            high,
            low,
            error: error.to_f64(),
            exponent: exponent as f64,
        }
    }

    pub fn to_ball(self) -> Ball {
        if self.exponent.abs() >= pow2(WIDEST_BITS) {
            return Ball::real(0.0).widened(Mag::INFINITY);
        }
        Ball::rounded(InPairs.widen(&[self.high, self.low]), InPairs.precision())
            .widened(Mag::new(self.error))
            .shifted(self.exponent as i64)
    }
}

/// Four such numbers. The value and the error add up to under 2, so the floor of the error covers any underflow.
#[derive(Clone, Copy)]
pub struct Balls<S: Simd> {
    value: ComplexDd<S>,
    error: Vector<S>,
    exponent: Vector<S>,
}

impl<S: Simd> Balls<S> {
    #[inline(always)]
    pub fn new(simd: S, [a, b, c, d]: [Number; LANES]) -> Self {
        let high = ComplexVector::new(simd, [a.high, b.high, c.high, d.high]);
        let low = ComplexVector::new(simd, [a.low, b.low, c.low, d.low]);
        Self {
            value: ComplexDd::new(high, low),
            error: Vector::new(simd, [a.error, b.error, c.error, d.error]),
            exponent: Vector::new(simd, [a.exponent, b.exponent, c.exponent, d.exponent]),
        }
    }

    #[inline(always)]
    pub fn lanes(self) -> [Number; LANES] {
        let (high, low) = (self.value.high().lanes(), self.value.low().lanes());
        let (error, exponent) = (self.error.lanes(), self.exponent.lanes());
        std::array::from_fn(|lane| Number {
            high: high[lane],
            low: low[lane],
            error: error[lane],
            exponent: exponent[lane],
        })
    }

    /// The factor must be a power of two, or the negative of one.
    #[inline(always)]
    fn scaled(self, factor: Vector<S>) -> Self {
        let value = ComplexDd {
            re: self.value.re.scale(factor),
            im: self.value.im.scale(factor),
        };
        Self {
            value,
            error: self.error * factor.abs(),
            ..self
        }
    }

    /// The factor pays for the rounding of the bound itself, and the floor for what alignment leaves out.
    #[inline(always)]
    fn normalized(self) -> Self {
        let error = self.error.mul_add(
            self.error.constant(1.0 + 32.0 * U),
            self.error.constant(pow2(-480)),
        );
        let exponent = (self.value.high().taxicab() + error).exponent();
        Self {
            exponent: self.exponent + exponent,
            ..Self { error, ..self }.scaled((-exponent).exp2())
        }
    }

    /// Each part rounds by `4 U^2` of those of the operands.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        let least = exponent.constant(-500.0);
        let a = self.scaled((self.exponent - exponent).max(least).exp2());
        let b = other.scaled((other.exponent - exponent).max(least).exp2());
        let size = a.value.high().taxicab() + b.value.high().taxicab();
        let error = size.mul_add(size.constant(4.0 * U * U), a.error + b.error);
        Self {
            value: a.value + b.value,
            error,
            exponent,
        }
        .normalized()
    }

    /// The product rounds by `19 U^2` of its modulus.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let own = self.value.high().norm_sqr().sqrt();
        let others = other.value.high().norm_sqr().sqrt();
        let carried = own * other.error + self.error * (others + other.error);
        let error = (own * others).mul_add(own.constant(19.0 * U * U), carried);
        Self {
            value: self.value * other.value,
            error,
            exponent: self.exponent + other.exponent,
        }
        .normalized()
    }
}

/// A program with its constants in double-double.
pub struct OnPairs<'a> {
    program: &'a Program,
    constants: Vec<Number>,
    zero: Number,
    one: Number,
}

impl<'a> OnPairs<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self {
            program,
            constants: program
                .constants
                .iter()
                .map(|c| Number::new(&c.ball(PRECISION)))
                .collect(),
            zero: Number::new(&Ball::real(0.0)),
            one: Number::new(&Ball::real(1.0)),
        }
    }

    /// The values, or the derivatives, at up to four points.
    pub fn at(&self, backend: Backend, points: &[Ball], is_derivative: bool) -> Vec<Ball> {
        let x = std::array::from_fn(|lane| Number::new(&points[lane.min(points.len() - 1)]));
        let results = dispatch!(backend, |simd| self.run(simd, x, is_derivative));
        results
            .into_iter()
            .take(points.len())
            .map(Number::to_ball)
            .collect()
    }

    /// A register holds a value and its derivative. A result gets the largest exponent on the way, if that is huge.
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, x: [Number; LANES], is_derivative: bool) -> [Number; LANES] {
        let zero = Balls::new(simd, [self.zero; LANES]);
        let minus_one = Vector::splat(simd, -1.0);
        let mut result = [Balls::new(simd, x), Balls::new(simd, [self.one; LANES])];
        let mut registers = vec![result; self.program.registers];
        let mut largest = Vector::splat(simd, 0.0);
        for &(into, operation) in &self.program.code {
            result = match operation {
                Operation::Constant(index) => {
                    [Balls::new(simd, [self.constants[index]; LANES]), zero]
                }
                Operation::Add(a, b) | Operation::Subtract(a, b) => {
                    let ([a, da], [mut b, mut db]) = (registers[a], registers[b]);
                    if let Operation::Subtract(..) = operation {
                        (b, db) = (b.scaled(minus_one), db.scaled(minus_one));
                    }
                    [a.plus(b), if is_derivative { da.plus(db) } else { zero }]
                }
                Operation::Multiply(a, b) => {
                    let ([a, da], [b, db]) = (registers[a], registers[b]);
                    [
                        a.times(b),
                        if is_derivative {
                            da.times(b).plus(a.times(db))
                        } else {
                            zero
                        },
                    ]
                }
            };
            registers[into] = result;
            largest = largest.max(result[0].exponent.abs().max(result[1].exponent.abs()));
        }
        let result = result[usize::from(is_derivative)];
        let exponent =
            largest.if_below(largest.constant(pow2(EXACT_BITS)), result.exponent, largest);
        Balls { exponent, ..result }.lanes()
    }
}
