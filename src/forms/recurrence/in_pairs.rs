//! The numbers of Clenshaw's rule in doubles or double-doubles, which stay in registers.

use super::in_lanes::{Pair, Row, Sequences, Site};
use crate::arithmetic::{AnyWidth, ComplexDd, ComplexVector, Dd, U, Vector, pow2};
use num_complex::Complex64;
use std::ops::{Add, Mul};

/// An arithmetic for the rule.
pub trait Number<S: AnyWidth>: Copy + Add<Output = Self> + Mul<Output = Self> {
    const IS_REAL: bool;
    /// One step is off by at most this share of the moduli of its terms, with `|a| |x| + |b|` for `|w|`.
    const UNIT: f64;

    fn new(high: ComplexVector<S>, low: ComplexVector<S>) -> Self;
    fn parts(self) -> [ComplexVector<S>; 2];
    fn scaled(self, factor: Vector<S>) -> Self;

    /// At least the modulus, up to `2 U`.
    #[inline(always)]
    fn size(self) -> Vector<S> {
        let high = self.parts()[0];
        if Self::IS_REAL {
            high.re.abs()
        } else {
            high.taxicab()
        }
    }
}

#[inline(always)]
fn zero<S: AnyWidth>(like: Vector<S>) -> ComplexVector<S> {
    ComplexVector {
        re: like.constant(0.0),
        im: like.constant(0.0),
    }
}

impl<S: AnyWidth> Number<S> for ComplexVector<S> {
    const IS_REAL: bool = false;
    /// `w` has a rounded number, a product and a sum, `4.9 U`. Its product adds `2.9 U`, and two sums `2 U`.
    const UNIT: f64 = 10.0 * U;

    #[inline(always)]
    fn new(high: Self, _: Self) -> Self {
        high
    }

    #[inline(always)]
    fn parts(self) -> [Self; 2] {
        [self, zero(self.re)]
    }

    #[inline(always)]
    fn scaled(self, factor: Vector<S>) -> Self {
        self.scale(factor)
    }
}

impl<S: AnyWidth> Number<S> for ComplexDd<S> {
    const IS_REAL: bool = false;
    /// In units of `U^2`: a number and the point are within 2 each, two products within 19, and three sums within 4.
    const UNIT: f64 = pow2(-100);

    #[inline(always)]
    fn new(high: ComplexVector<S>, low: ComplexVector<S>) -> Self {
        ComplexDd::new(high, low)
    }

    #[inline(always)]
    fn parts(self) -> [ComplexVector<S>; 2] {
        [self.high(), self.low()]
    }

    #[inline(always)]
    fn scaled(self, factor: Vector<S>) -> Self {
        Self {
            re: self.re.scale(factor),
            im: self.im.scale(factor),
        }
    }
}

impl<S: AnyWidth> Number<S> for Dd<S> {
    const IS_REAL: bool = true;
    const UNIT: f64 = <ComplexDd<S> as Number<S>>::UNIT;

    #[inline(always)]
    fn new(high: ComplexVector<S>, low: ComplexVector<S>) -> Self {
        Self {
            high: high.re,
            low: low.re,
        }
    }

    #[inline(always)]
    fn parts(self) -> [ComplexVector<S>; 2] {
        let im = self.high.constant(0.0);
        [
            ComplexVector { re: self.high, im },
            ComplexVector { re: self.low, im },
        ]
    }

    #[inline(always)]
    fn scaled(self, factor: Vector<S>) -> Self {
        self.scale(factor)
    }
}

#[inline(always)]
fn splat<S: AnyWidth, T: Number<S>>(simd: S, [high, low]: Pair) -> T {
    T::new(
        ComplexVector::splat(simd, high),
        ComplexVector::splat(simd, low),
    )
}

pub struct InPairs<S, T> {
    simd: S,
    x: T,
    /// The last two `y_k`, and their derivatives.
    y: [T; 2],
    slope: [T; 2],
}

impl<S: AnyWidth, T: Number<S>> InPairs<S, T> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let x = splat(simd, [Complex64::ZERO; 2]);
        Self {
            simd,
            x,
            y: [x; 2],
            slope: [x; 2],
        }
    }
}

impl<S: AnyWidth, T: Number<S>> Sequences<S> for InPairs<S, T> {
    const IS_REAL: bool = T::IS_REAL;
    type One = Pair;

    #[inline(always)]
    fn unit(&self) -> f64 {
        T::UNIT
    }

    #[inline(always)]
    fn start(&mut self, sites: &[Site<Pair>]) -> Vector<S> {
        let point = |lane: usize| sites[lane.min(sites.len() - 1)].point;
        *self = Self {
            x: T::new(
                ComplexVector::from_fn(self.simd, |lane| point(lane)[0]),
                ComplexVector::from_fn(self.simd, |lane| point(lane)[1]),
            ),
            ..Self::new(self.simd)
        };
        self.x.size()
    }

    #[inline(always)]
    fn sizes(&self) -> [[Vector<S>; 2]; 2] {
        [
            [self.y[0].size(), self.y[1].size()],
            [self.slope[0].size(), self.slope[1].size()],
        ]
    }

    #[inline(always)]
    fn scale(&mut self, factor: Vector<S>) {
        self.y = [self.y[0].scaled(factor), self.y[1].scaled(factor)];
        self.slope = [self.slope[0].scaled(factor), self.slope[1].scaled(factor)];
    }

    #[inline(always)]
    fn step(&mut self, _: usize, Row { numbers, .. }: &Row, weight: Vector<S>) -> ComplexVector<S> {
        let Self { simd, x, y, slope } = *self;
        let [a, b, minus_c, s]: [T; 4] = [
            splat(simd, numbers[0]),
            splat(simd, numbers[1]),
            splat(simd, numbers[2]),
            splat(simd, numbers[3]),
        ];
        let w = a * x + b;
        self.slope = [w * slope[0] + (a * y[0] + minus_c * slope[1]), slope[0]];
        self.y = [w * y[0] + (s.scaled(weight) + minus_c * y[1]), y[0]];
        w.parts()[0]
    }

    #[inline(always)]
    fn results(&self, lane: usize) -> [Pair; 3] {
        let complex = |z: ComplexVector<S>| Complex64::new(z.re.lane(lane), z.im.lane(lane));
        [self.y[0].parts(), self.y[1].parts(), self.slope[0].parts()]
            .map(|parts| parts.map(complex))
    }
}
