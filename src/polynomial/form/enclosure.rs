//! What the precise methods of evaluation are asked, and what they answer.

use crate::arithmetic::{Ball, BigComplex, Mag, Wide};
use num_complex::Complex64;
use std::ops::Deref;

/// A nonzero point, and how accurate its enclosure should be. Its parts can be read but not changed, so they agree.
pub struct Request(RequestParts);

pub struct RequestParts {
    pub point: BigComplex,
    /// How far below the largest term the error of the value should be.
    pub bits: f64,
    /// The same for the derivative, if it is wanted.
    pub derivative_bits: Option<f64>,
    /// The most bits that will be asked near this point. A ring that is built for it gets them at once.
    pub later_bits: Option<f64>,
    /// For a secant in place of the derivative: about how far the root is, and how far the second point may be.
    pub spans: Option<(Mag, Mag)>,
    /// Whether only `f / f'` is wanted, so that the two may lack a common factor.
    pub may_lack_factor: bool,
    pub log_modulus: f64,
    pub rough: Wide,
    /// The point, if it is a double of moderate size and compensated Horner may have the bits.
    pub plain: Option<Complex64>,
}

impl Deref for Request {
    type Target = RequestParts;

    fn deref(&self) -> &RequestParts {
        &self.0
    }
}

impl Request {
    pub fn new(point: BigComplex, bits: f64, derivative_bits: Option<f64>) -> Self {
        let rough = point.to_wide();
        let plain = Some(rough.over_pow2(0)).filter(|z| {
            bits < 100.0 && rough.exponent.abs() < 400 && point.re == z.re && point.im == z.im
        });
        Self(RequestParts {
            log_modulus: rough.log2(),
            point,
            bits: bits.max(16.0),
            derivative_bits,
            later_bits: None,
            spans: None,
            may_lack_factor: false,
            rough,
            plain,
        })
    }

    /// Says how a form with no derivative may take a secant.
    pub fn with_spans(self, near: Mag, far: Mag) -> Self {
        Self(RequestParts {
            spans: Some((near, far)),
            ..self.0
        })
    }

    /// Says that only Newton's step is wanted.
    pub fn for_newton_step(self) -> Self {
        Self(RequestParts {
            may_lack_factor: true,
            ..self.0
        })
    }

    /// Says that more requests near this point will follow, for up to so many bits.
    pub fn followed_by(self, bits: f64) -> Self {
        Self(RequestParts {
            later_bits: Some(bits.max(self.bits)),
            ..self.0
        })
    }

    pub fn into_point(self) -> BigComplex {
        self.0.point
    }
}

/// `f(z) / z^power` and, if asked for, `z f'(z) / z^power`, each with a bound on its error.
#[derive(Clone)]
pub struct Enclosure {
    pub power: usize,
    pub value: BigComplex,
    pub error: Mag,
    pub scaled_derivative: Option<(BigComplex, Mag)>,
    /// If it is not zero, `f'` stands for the slope of the secant to a point that is at most so far away.
    pub span: Mag,
    /// Whether both lack some other factor too, which is not zero. Newton's step does not need it.
    pub lacks_factor: bool,
}

impl Enclosure {
    pub fn new(
        power: usize,
        value: BigComplex,
        error: Mag,
        scaled_derivative: Option<(BigComplex, Mag)>,
    ) -> Self {
        Self {
            power,
            value,
            error,
            scaled_derivative,
            span: Mag::ZERO,
            lacks_factor: false,
        }
    }

    /// From balls around `f(z)` and `z f'(z)`.
    pub fn of_balls(value: Ball, scaled_derivative: Option<Ball>) -> Self {
        Self::new(
            0,
            value.center,
            value.radius,
            scaled_derivative.map(|ball| (ball.center, ball.radius)),
        )
    }

    /// The two as balls again.
    pub fn into_balls(self) -> (Ball, Option<Ball>) {
        let ball = |(center, radius)| Ball { center, radius };
        (
            ball((self.value, self.error)),
            self.scaled_derivative.map(ball),
        )
    }

    pub fn balls(&self) -> (Ball, Option<Ball>) {
        self.clone().into_balls()
    }

    pub fn up_to_a_factor(value: Ball, scaled_derivative: Ball) -> Self {
        Self {
            lacks_factor: true,
            ..Self::of_balls(value, Some(scaled_derivative))
        }
    }
}

/// An enclosure with its point.
pub struct PointValue {
    pub point: BigComplex,
    pub enclosure: Enclosure,
}

impl PointValue {
    /// `f(z)` and a bound on its error, both up to a common factor within `1 +- 10^-6`.
    pub fn rough_value(&self) -> (Wide, Mag) {
        assert!(
            !self.enclosure.lacks_factor,
            "the value is that of the polynomial"
        );
        let power = self.point.to_wide().pow(self.enclosure.power);
        (
            self.enclosure.value.to_wide() * power,
            self.enclosure.error * power.above(),
        )
    }
}
