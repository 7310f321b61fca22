//! Each stage's true error, measured against MPFR on inputs built to make it large.
//!
//! In a whole solve the error terms hide behind one another, so only these tests can see one go
//! missing. `make audit` removes each in turn, and checks that they do.

mod algebra;
mod approximation;
mod arithmetic;
mod bars;
mod cells;
mod clusters;
mod conversion;
mod evaluation;
mod forms;
mod misuse;
mod precise_ring;
mod proof;
mod recurrence;
mod region;
mod shortcuts;

use crate::approximation::double::Planner;
use crate::approximation::precise::PreciseRing;
use crate::approximation::{Ring, RingShape};
use crate::arithmetic::*;
use crate::evaluation::cells::{Cells, LocalPolynomial, RingTerms};
use crate::evaluation::{Enclosure, Evidence, PointValue};
use crate::polynomial::BigCoefficients;
use crate::runtime::Context;
use crate::{Options, Polynomial};
use num_complex::Complex64;
use rand::prelude::*;
use rug::Float;
use rug::ops::Pow;

const BITS: u32 = 2500;

/// A complex number with so many bits that its own rounding does not show.
#[derive(Clone)]
struct True(Float, Float);

impl True {
    fn new(z: impl Into<Complex64>) -> Self {
        let z = z.into();
        Self(Float::with_val(BITS, z.re), Float::with_val(BITS, z.im))
    }

    fn of(z: &BigComplex) -> Self {
        Self(Float::with_val(BITS, &z.re), Float::with_val(BITS, &z.im))
    }

    fn wide(z: Wide) -> Self {
        Self::of(&z.to_big())
    }

    fn turn(k: usize, count: usize) -> Self {
        let angle = Float::with_val(BITS, rug::float::Constant::Pi) * (2 * k as u64) / count as u64;
        Self(angle.clone().cos(), angle.sin())
    }

    fn plus(&self, z: &Self) -> Self {
        Self(self.0.clone() + &z.0, self.1.clone() + &z.1)
    }

    fn times(&self, z: &Self) -> Self {
        Self(
            self.0.clone() * &z.0 - self.1.clone() * &z.1,
            self.0.clone() * &z.1 + self.1.clone() * &z.0,
        )
    }

    fn scaled(&self, x: &Float) -> Self {
        Self(self.0.clone() * x, self.1.clone() * x)
    }

    fn over(&self, z: &Self) -> Self {
        self.times(&Self(z.0.clone(), -z.1.clone()))
            .scaled(&z.norm().recip())
    }

    fn norm(&self) -> Float {
        self.0.clone().square() + self.1.clone().square()
    }

    fn abs(&self) -> Float {
        self.distance(&Self::new(0.0))
    }

    fn pow(&self, n: i64) -> Self {
        match n {
            ..0 => Self::new(1.0).over(&self.pow(-n)),
            0 => Self::new(1.0),
            _ if n % 2 == 1 => self.pow(n - 1).times(self),
            _ => self.times(self).pow(n / 2),
        }
    }

    fn distance(&self, z: &Self) -> Float {
        Float::with_val(64, &self.0 - &z.0).hypot(&Float::with_val(64, &self.1 - &z.1))
    }

    fn horner(&self, coefficients: impl DoubleEndedIterator<Item = Self>) -> Self {
        coefficients
            .rev()
            .fold(Self::new(0.0), |sum, c| sum.times(self).plus(&c))
    }

    /// `f(z)` and `z f'(z)`, both over `z^power`.
    fn sample(&self, f: &Polynomial, power: usize) -> (Self, Self) {
        let coefficients: Vec<Self> = (0..=f.degree()).map(|j| coefficient(f, j)).collect();
        let weighted = coefficients
            .iter()
            .enumerate()
            .map(|(j, c)| c.times(&Self::new(j as f64)));
        let divisor = self.pow(power as i64);
        (
            self.horner(coefficients.iter().cloned()).over(&divisor),
            self.horner(weighted).over(&divisor),
        )
    }
}

fn coefficient(f: &Polynomial, j: usize) -> True {
    let c = f.coefficient(j);
    True(
        Float::with_val(BITS, c.re.to_rational()),
        Float::with_val(BITS, c.im.to_rational()),
    )
}

/// Coefficients that no binary format holds exactly.
fn sevenths(len: usize) -> Polynomial {
    let part =
        |x: f64| crate::Number::from_ratio(((x * 1e6) as i64).into(), 7_000_001.into()).unwrap();
    let numbers = noise(len, true).into_iter().map(|z| crate::ComplexNumber {
        re: part(z.re),
        im: part(z.im),
    });
    Polynomial::from_numbers(numbers.collect()).unwrap()
}

fn noise(len: usize, complex: bool) -> Vec<Complex64> {
    let mut rng = StdRng::seed_from_u64(len as u64);
    (0..len)
        .map(|_| {
            Complex64::new(
                rng.random_range(0.5..1.0),
                if complex {
                    rng.random_range(0.5..1.0)
                } else {
                    0.0
                },
            )
        })
        .collect()
}

/// A time limit, so that a hang fails its test. It is longer under an emulator.
pub fn patience() -> std::time::Duration {
    let is_emulated = std::env::var_os("HCROOTS_TEST_RUNNER").is_some();
    std::time::Duration::from_secs(if is_emulated { 6000 } else { 300 })
}

/// Runs on each backend that the processor has.
fn on_each_backend(test: impl Fn(&Context)) {
    for instructions in [
        Instructions::Best,
        Instructions::Avx2,
        Instructions::Portable,
    ] {
        let time_limit = Some(patience());
        Context::run(
            &Options {
                instructions,
                time_limit,
                ..Options::default()
            },
            &test,
        );
    }
}

/// A ring near the unit circle, for a polynomial of degree 99.
fn ring(count: usize, order: usize, spread: f64, (low, high): (usize, usize)) -> Ring {
    Ring::forged(RingShape {
        center: 1.003,
        radius: spread,
        exponent: 0,
        count,
        order,
        low,
        high,
        pivot: 40,
        blocks: 100,
        annulus: (0.0, 0.0),
    })
}

/// A value and a scaled derivative at a point that are taken on trust, each with its error.
fn value_of(
    f: &Polynomial,
    z: Complex64,
    value: (Complex64, f64),
    scaled_derivative: (Complex64, f64),
) -> Evidence<PointValue> {
    let scaled_derivative = Some((scaled_derivative.0.into(), Mag::new(scaled_derivative.1)));
    let enclosure = Enclosure::new(0, value.0.into(), Mag::new(value.1), scaled_derivative);
    Evidence::forged(
        f.identity(),
        PointValue {
            point: z.into(),
            enclosure,
        },
    )
}

fn precise_ring(
    context: &Context,
    f: &Polynomial,
    ring: &Ring,
    bits: f64,
    cells: Option<&[usize]>,
) -> PreciseRing {
    PreciseRing::new(
        context,
        &mut BigCoefficients::new(f),
        ring.clone(),
        bits,
        cells,
        &mut Vec::new(),
    )
    .unwrap()
}

/// What `read` makes of each of these cells of a ring, with the power of two that they lack.
fn of_cells<T: Send>(
    context: &Context,
    f: &Polynomial,
    ring: &Ring,
    wanted: &[usize],
    read: impl Fn(&LocalPolynomial, &Float) -> T + Sync,
) -> Vec<T> {
    let terms = RingTerms::new(context, f, ring, Vec::new()).unwrap();
    let unit = Float::with_val(64, 1) << terms.window().scale as i32;
    let each = |cells: &Cells| {
        Vec::from_iter((0..cells.len()).map(|place| read(&cells.get(place), &unit)))
    };
    let planner = Planner::new(context.backend);
    let tiles = terms.with_some_cells(
        context,
        &planner,
        wanted,
        &mut Default::default(),
        (0.0, &each),
    );
    let all = Vec::from_iter(tiles.unwrap().into_iter().flatten());
    assert_eq!(all.len(), wanted.len());
    all
}

/// The true error of a cell at `t = 1`, as a share of its bound.
fn share_of_error(f: &Polynomial, local: &LocalPolynomial, unit: &Float) -> f64 {
    let ring = local.ring;
    let z = True::new(ring.center)
        .plus(&True::new(ring.radius))
        .times(&True::turn(local.cell, ring.count));
    let computed = True::new(1.0)
        .horner(local.coefficients.iter().map(|&c| True::new(c)))
        .scaled(unit);
    (z.sample(f, ring.pivot).0.distance(&computed) / unit).to_f64() / local.error
}
