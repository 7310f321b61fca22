//! Clenshaw's rule with a point in each lane, in any arithmetic that is made of doubles.
//!
//! From `k = n` down, `y_k = s_k + w_k y_(k+1) - c_(k+1) y_(k+2)` with `w_k = a_k x + b_k`, and the series is `y_0`. The
//! errors of the `y_k` obey the same recurrence, with the rounding of each step in place of `s_k`. So do those of their
//! derivatives, and the remainders of their linear models. Each of the three is kept in an [`Ellipse`].

use super::Series;
use super::ellipse::{
    Ellipse, LEAST_SIZE, Map, NO_EXPONENT, Real, Shares, half_exponent, power_of_two,
};
use crate::arithmetic::{AnyWidth, BigComplex, ComplexVector, U, Vector, Wide, pow2};
use num_complex::Complex64;

/// The numbers are brought back near 1 once in so many steps.
const RUN: usize = 4;
/// At points up to this size, no number or bound can overflow in one run.
pub const LARGEST_POINT: f64 = pow2(60);
/// It is added to the rounding of each step, in units of the arithmetic. That covers all underflow, which is below
/// `2^-690` even where a run scales its numbers by less than it should.
const UNDERFLOW: f64 = pow2(-200);
/// So no arithmetic has a smaller unit than this.
pub const LEAST_UNIT: f64 = pow2(-490);
/// The reach of a ball is at most so many units of the arithmetic, or its square could overflow.
pub const LARGEST_REACH: f64 = pow2(100);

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
pub struct Row {
    /// `a_k`, `b_k`, `-c_(k+1)` and `s_k`. Each pair is within `2 U^2`, and its first double within `1.01 U`.
    pub numbers: [Pair; 4],
    /// At least their moduli.
    sizes: [f64; 4],
}

impl Table {
    pub fn new(series: &Series) -> Self {
        let terms = Vec::from_iter(series.terms(64).map(|s| s.to_wide()));
        let exponent = |run: &[Wide]| {
            let exponents = run.iter().filter(|s| !s.is_zero()).map(|s| s.exponent + 2);
            exponents
                .max()
                .map_or(NO_EXPONENT, |exponent| exponent as f64)
        };
        let mut table = Self {
            rows: Vec::new(),
            exponents: terms.chunks(RUN).map(exponent).collect(),
        };
        let row = |numbers: [BigComplex; 4]| {
            let numbers = numbers.map(|z| pair(&z));
            let sizes = numbers.map(|[high, _]| high.norm() * (1.0 + 8.0 * U) + LEAST_SIZE);
            Row { numbers, sizes }
        };
        table.rows = table.scaled(series.rows(120)).map(row).collect();
        table
    }

    /// The rows of its series, with each coefficient in the units of its run.
    pub fn scaled(
        &self,
        rows: impl Iterator<Item = [BigComplex; 4]>,
    ) -> impl Iterator<Item = [BigComplex; 4]> {
        rows.enumerate().map(
            |(index, [a, b, minus_c, s])| match self.exponents[index / RUN] {
                NO_EXPONENT => [a, b, minus_c, s],
                exponent => [a, b, minus_c, s.shifted(-exponent as i64)],
            },
        )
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

/// The last two `y_k` and their derivatives at a vector of points, in some arithmetic.
pub trait Sequences<S: AnyWidth> {
    const IS_REAL: bool;
    /// One number at rest.
    type One;

    /// One step is off by at most this share of the moduli of its terms, with `|a| |x| + |b|` for `|w|`.
    fn unit(&self) -> f64;
    /// Starts from zero at these points, the last of which fills the lanes that are left. Returns their sizes.
    fn start(&mut self, sites: &[Site<Self::One>]) -> Vector<S>;
    /// Of the last two `y_k`, and of their derivatives. A size is at least the modulus, up to `2 U`.
    fn sizes(&self) -> [[Vector<S>; 2]; 2];
    /// Multiplies all four by a power of two.
    fn scale(&mut self, factor: Vector<S>);
    /// Takes the step of this row, with its coefficient times `weight`. Returns `w`, within `6 U` of its terms.
    fn step(&mut self, index: usize, row: &Row, weight: Vector<S>) -> ComplexVector<S>;
    /// The last `y_k`, the one before, and the last derivative.
    fn results(&self, lane: usize) -> [Self::One; 3];
}

/// What is bounded: nothing; the errors anywhere within reach; or the errors at the point, and the bend within reach.
pub const NO_BOUNDS: u8 = 0;
pub const BALLS: u8 = 1;
pub const MODELS: u8 = 2;

/// A point in balanced units, at most [`LARGEST_POINT`]. The reach of a ball is within [`LARGEST_REACH`], and that of
/// a model is at most 1, or a quarter of the point.
#[derive(Clone, Copy)]
pub struct Site<T> {
    pub point: T,
    pub reach: f64,
}

/// `y_0`, `y_1` and `y_0'`, each with its error, in balanced units and times `2^exponent`.
#[derive(Clone, Copy)]
pub struct Sums<T> {
    pub values: [T; 3],
    pub errors: [f64; 3],
    /// At a distance `h` within reach, `y_0` is within `bend h^2` of its tangent.
    pub bend: f64,
    pub exponent: i64,
}

/// The errors of the `y_k` and of their derivatives, in units of the arithmetic, and the bend.
struct Bounds<S: AnyWidth> {
    value: Ellipse<Vector<S>>,
    slope: Ellipse<Vector<S>>,
    bend: Ellipse<Vector<S>>,
}

/// Runs the rule at each site.
#[inline(always)]
pub fn run<S: AnyWidth, T: Sequences<S>, const BOUNDS: u8>(
    simd: S,
    table: &Table,
    mut numbers: T,
    sites: &[Site<T::One>],
) -> Vec<Sums<T::One>> {
    let mut all = Vec::with_capacity(sites.len());
    for group in sites.chunks(S::WIDTH) {
        let modulus = numbers.start(group);
        let reach = Vector::from_fn(simd, |lane| group[lane.min(group.len() - 1)].reach);
        let (bounds, exponent) =
            in_one_vector::<S, T, BOUNDS>(simd, table, &mut numbers, modulus, reach);
        let squares = [bounds.value.first, bounds.value.second, bounds.slope.first];
        for lane in 0..group.len() {
            let root = |square: Vector<S>| square.lane(lane).sqrt() * (1.0 + 4.0 * U);
            all.push(Sums {
                values: numbers.results(lane),
                errors: squares.map(|square| (root(square) + UNDERFLOW) * numbers.unit()),
                bend: root(bounds.bend.first),
                exponent: exponent.lane(lane) as i64,
            });
        }
    }
    all
}

/// Takes every step. Returns the bounds, and the power of two that they and the numbers are in units of.
#[inline(always)]
fn in_one_vector<S: AnyWidth, T: Sequences<S>, const BOUNDS: u8>(
    simd: S,
    table: &Table,
    numbers: &mut T,
    modulus: Vector<S>,
    reach: Vector<S>,
) -> (Bounds<S>, Vector<S>) {
    let (nothing, unit) = (reach.constant(0.0), numbers.unit());
    let shares = Shares::new(nothing.constant(1.0 / table.rows.len() as f64));
    let [mut value, mut slope, mut bend] = [Ellipse::new(nothing); 3];
    let mut exponent = nothing.constant(table.exponents[0]);
    // How far the true point may be from `x`, if that counts as an error.
    let blur = if BOUNDS == BALLS { reach } else { nothing };
    let blur_in_units = blur.times(1.0 / unit);
    for (first, (run, &own)) in (0..)
        .step_by(RUN)
        .zip(table.rows.chunks(RUN).zip(&table.exponents))
    {
        let [y, dy] = numbers.sizes();
        let mut size = square(y[0] + y[1]) + square(dy[0] + dy[1]);
        if BOUNDS != NO_BOUNDS {
            size = size + value.first + value.second + slope.first + slope.second;
        }
        if BOUNDS == MODELS {
            size = size + bend.first + bend.second;
        }
        let rise = half_exponent(size).max((-exponent).plus(own));
        exponent = exponent + rise;
        let factor = power_of_two(-rise);
        let weight = power_of_two((-exponent).plus(own).min(nothing));
        numbers.scale(factor);
        value.scale(factor);
        slope.scale(factor);
        bend.scale(factor);
        for (index, row) in (first..).zip(run) {
            let [y, dy] = numbers.sizes();
            let w = numbers.step(index, row, weight);
            if BOUNDS == NO_BOUNDS {
                continue;
            }
            let [a, b, c, s] = row.sizes;
            let minus_c = ComplexVector::splat(simd, row.numbers[2][0]);
            let map = Map::new([w.re, w.im], [minus_c.re, minus_c.im], T::IS_REAL);
            let terms_of_w = modulus.times(a).plus(b);
            // The squares of how far the doubles of the map are from the true `w` and `c`.
            let off_w = square(terms_of_w.times(6.0 * U) + blur.times(a));
            let off_c = (2.0 * U * c).powi(2);
            let of_w = terms_of_w + blur_in_units.times(a);
            let of_value = of_w * y[0] + y[1].times(c) + weight.times(s);
            let of_slope = of_w * dy[0] + dy[1].times(c) + y[0].times(a);
            // The square of a sum of `n` numbers is at most `n` times the sum of their squares.
            if BOUNDS == MODELS {
                let off_w = square(terms_of_w.times(6.0 * U) + reach.times(a));
                let of_tangent = square(dy[0]) + slope.first.times(unit * unit);
                let added = of_tangent.times(a * a) + off_w * bend.first + bend.second.times(off_c);
                bend.step(&map, added.times(4.0), shares);
            }
            let carried = off_w * slope.first + slope.second.times(off_c);
            let added = square(of_slope.plus(UNDERFLOW)) + value.first.times(a * a) + carried;
            slope.step(&map, added.times(4.0), shares);
            let carried = off_w * value.first + value.second.times(off_c);
            value.step(
                &map,
                (square(of_value.plus(UNDERFLOW)) + carried).times(3.0),
                shares,
            );
        }
    }
    (Bounds { value, slope, bend }, exponent)
}

#[inline(always)]
fn square<S: AnyWidth>(x: Vector<S>) -> Vector<S> {
    x * x
}
