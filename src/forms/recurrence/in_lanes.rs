//! Clenshaw's rule in doubles or double-doubles, with a point in each lane.
//!
//! From `k = n` down, `y_k = s_k + w_k y_(k+1) - c_(k+1) y_(k+2)` with `w_k = a_k x + b_k`, and the series is `y_0`. The
//! errors of the `y_k` obey the same recurrence, with the rounding of each step in place of `s_k`. So do those of their
//! derivatives, and the remainders of their linear models. Each of the three is kept in an [`Ellipse`].

use super::Series;
use super::ellipse::{Ellipse, LEAST_SIZE, Map, Real, Shares, half_exponent};
use crate::arithmetic::{AnyWidth, BigComplex, ComplexDd, ComplexVector, Dd, U, Vector, pow2};
use num_complex::Complex64;
use std::ops::{Add, Mul};

/// The numbers are brought back near 1 once in so many steps.
const RUN: usize = 4;
/// At points up to this size, no number or bound can overflow in one run.
pub const LARGEST_POINT: f64 = pow2(60);
/// It is added to the rounding of each step, in units of the arithmetic. That covers all underflow, which is below
/// `2^-690` even where a run scales its numbers by less than it should.
const UNDERFLOW: f64 = pow2(-440);

/// A double and what it leaves of a number.
pub type Pair = [Complex64; 2];

/// The steps of a series in the order of the rule, in balanced units.
#[derive(Debug)]
pub struct Table {
    rows: Vec<Row>,
    /// For each run, the power of two that its coefficients are in units of.
    exponents: Vec<f64>,
}

#[derive(Debug)]
struct Row {
    /// `a_k`, `b_k`, `-c_(k+1)` and `s_k`. Each pair is within `2 U^2`, and its first double within `1.01 U`.
    numbers: [Pair; 4],
    /// At least their moduli.
    sizes: [f64; 4],
}

impl Table {
    pub fn new(series: &Series) -> Self {
        let mut table = Self {
            rows: Vec::with_capacity(series.degree() + 1),
            exponents: Vec::new(),
        };
        let mut rows = series.rows(120).peekable();
        while rows.peek().is_some() {
            let run = Vec::from_iter(rows.by_ref().take(RUN));
            let terms = run
                .iter()
                .map(|row| row[3].to_wide())
                .filter(|s| !s.is_zero());
            let exponent = terms.map(|s| s.exponent + 2).max();
            table
                .exponents
                .push(exponent.map_or(-1e18, |exponent| exponent as f64));
            for [a, b, minus_c, s] in run {
                let numbers = [a, b, minus_c, s.shifted(-exponent.unwrap_or(0))].map(|z| pair(&z));
                let sizes = numbers.map(|[high, _]| high.norm() * (1.0 + 8.0 * U) + LEAST_SIZE);
                table.rows.push(Row { numbers, sizes });
            }
        }
        table
    }
}

/// Within `1.01 U^2` of a number in the range of doubles, but for underflow.
pub fn pair(z: &BigComplex) -> Pair {
    let high = Complex64::new(z.re.to_f64(), z.im.to_f64());
    let low = |x: &rug::Float, high: f64| rug::Float::with_val(53, x - high).to_f64();
    [
        high,
        Complex64::new(low(&z.re, high.re), low(&z.im, high.im)),
    ]
}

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

/// What is bounded: nothing; the errors anywhere within reach; or the errors at the point, and the bend within reach.
pub const NO_BOUNDS: u8 = 0;
pub const BALLS: u8 = 1;
pub const MODELS: u8 = 2;

/// A point in balanced units, at most [`LARGEST_POINT`]. The reach is at most 1, or a quarter of the point.
#[derive(Clone, Copy)]
pub struct Site {
    pub point: Pair,
    pub reach: f64,
}

/// `y_0`, `y_1` and `y_0'`, each with its error, in balanced units and times `2^exponent`.
#[derive(Clone, Copy)]
pub struct Sums {
    pub values: [(Pair, f64); 3],
    /// At a distance `h` within reach, `y_0` is within `bend h^2` of its tangent.
    pub bend: f64,
    pub exponent: i64,
}

/// The last two `y_k`, or their derivatives, with their errors in units of the arithmetic.
#[derive(Clone, Copy)]
struct Sequence<S: AnyWidth, T> {
    last: [T; 2],
    errors: Ellipse<Vector<S>>,
}

impl<S: AnyWidth, T: Number<S>> Sequence<S, T> {
    #[inline(always)]
    fn scale(&mut self, factor: Vector<S>) {
        self.last = [self.last[0].scaled(factor), self.last[1].scaled(factor)];
        self.errors.scale(factor);
    }

    #[inline(always)]
    fn squared_size(&self, with_errors: bool) -> Vector<S> {
        let size = self.last[0].size() + self.last[1].size();
        match with_errors {
            true => size * size + self.errors.first + self.errors.second,
            false => size * size,
        }
    }
}

/// Runs the rule at each site.
#[inline(always)]
pub fn run<S: AnyWidth, T: Number<S>, const BOUNDS: u8>(
    simd: S,
    table: &Table,
    sites: &[Site],
) -> Vec<Sums> {
    let mut all = Vec::with_capacity(sites.len());
    for group in sites.chunks(S::WIDTH) {
        let site = |lane: usize| &group[lane.min(group.len() - 1)];
        let x = T::new(
            ComplexVector::from_fn(simd, |lane| site(lane).point[0]),
            ComplexVector::from_fn(simd, |lane| site(lane).point[1]),
        );
        let reach = Vector::from_fn(simd, |lane| site(lane).reach);
        let ([y, slope], bend, exponent) = in_one_vector::<S, T, BOUNDS>(simd, table, x, reach);
        let results = [
            (y.last[0].parts(), y.errors.first),
            (y.last[1].parts(), y.errors.second),
            (slope.last[0].parts(), slope.errors.first),
        ];
        for lane in 0..group.len() {
            let complex = |z: ComplexVector<S>| Complex64::new(z.re.lane(lane), z.im.lane(lane));
            let root = |square: Vector<S>| square.lane(lane).sqrt() * (1.0 + 4.0 * U);
            all.push(Sums {
                values: results.map(|(parts, square)| {
                    (parts.map(complex), (root(square) + UNDERFLOW) * T::UNIT)
                }),
                bend: root(bend),
                exponent: exponent.lane(lane) as i64,
            });
        }
    }
    all
}

/// The values, the derivatives, the square of the bend, and their exponent.
#[inline(always)]
fn in_one_vector<S: AnyWidth, T: Number<S>, const BOUNDS: u8>(
    simd: S,
    table: &Table,
    x: T,
    reach: Vector<S>,
) -> ([Sequence<S, T>; 2], Vector<S>, Vector<S>) {
    let nothing = reach.constant(0.0);
    let shares = Shares::new(nothing.constant(1.0 / table.rows.len() as f64));
    let mut y = Sequence {
        last: [T::new(zero(nothing), zero(nothing)); 2],
        errors: Ellipse::new(nothing),
    };
    let (mut slope, mut bend) = (y, y.errors);
    let mut exponent = nothing.constant(table.exponents[0]);
    let modulus = x.size();
    // How far the true point may be from `x`, if that counts as an error.
    let blur = if BOUNDS == BALLS { reach } else { nothing };
    for (run, &own) in table.rows.chunks(RUN).zip(&table.exponents) {
        let mut size =
            y.squared_size(BOUNDS != NO_BOUNDS) + slope.squared_size(BOUNDS != NO_BOUNDS);
        if BOUNDS == MODELS {
            size = size + bend.first + bend.second;
        }
        let rise = half_exponent(size).max((-exponent).plus(own));
        exponent = exponent + rise;
        let factor = (-rise).clamp(-1000.0, 1000.0).exp2();
        let weight = (-exponent).plus(own).clamp(-1000.0, 0.0).exp2();
        y.scale(factor);
        slope.scale(factor);
        bend.scale(factor);
        for Row { numbers, sizes } in run {
            let [a, b, minus_c, s] = [
                splat::<S, T>(simd, numbers[0]),
                splat(simd, numbers[1]),
                splat(simd, numbers[2]),
                splat(simd, numbers[3]),
            ];
            let w = a * x + b;
            if BOUNDS != NO_BOUNDS {
                let [a, b, c, s] = *sizes;
                let (rough_w, rough_c) = (w.parts()[0], minus_c.parts()[0]);
                let map = Map::new(
                    [rough_w.re, rough_w.im],
                    [rough_c.re, rough_c.im],
                    T::IS_REAL,
                );
                let terms_of_w = modulus.times(a).plus(b);
                // The squares of how far the doubles of the map are from the true `w` and `c`.
                let off_w = square(terms_of_w.times(6.0 * U) + blur.times(a));
                let off_c = (2.0 * U * c).powi(2);
                let of_w = terms_of_w + blur.times(a / T::UNIT);
                let of_value =
                    of_w * y.last[0].size() + y.last[1].size().times(c) + weight.times(s);
                let of_slope = of_w * slope.last[0].size()
                    + slope.last[1].size().times(c)
                    + y.last[0].size().times(a);
                // The square of a sum of `n` numbers is at most `n` times the sum of their squares.
                if BOUNDS == MODELS {
                    let off_w = square(terms_of_w.times(6.0 * U) + reach.times(a));
                    let of_tangent =
                        square(slope.last[0].size()) + slope.errors.first.times(T::UNIT * T::UNIT);
                    let added =
                        of_tangent.times(a * a) + off_w * bend.first + bend.second.times(off_c);
                    bend.step(&map, added.times(4.0), shares);
                }
                let carried = off_w * slope.errors.first + slope.errors.second.times(off_c);
                let added =
                    square(of_slope.plus(UNDERFLOW)) + y.errors.first.times(a * a) + carried;
                slope.errors.step(&map, added.times(4.0), shares);
                let carried = off_w * y.errors.first + y.errors.second.times(off_c);
                y.errors.step(
                    &map,
                    (square(of_value.plus(UNDERFLOW)) + carried).times(3.0),
                    shares,
                );
            }
            slope.last = [
                w * slope.last[0] + (a * y.last[0] + minus_c * slope.last[1]),
                slope.last[0],
            ];
            y.last = [
                w * y.last[0] + (s.scaled(weight) + minus_c * y.last[1]),
                y.last[0],
            ];
        }
    }
    ([y, slope], bend.first, exponent)
}

#[inline(always)]
fn splat<S: AnyWidth, T: Number<S>>(simd: S, [high, low]: Pair) -> T {
    T::new(
        ComplexVector::splat(simd, high),
        ComplexVector::splat(simd, low),
    )
}

#[inline(always)]
fn square<S: AnyWidth>(x: Vector<S>) -> Vector<S> {
    x * x
}
