//! A form in doubles, a group of nearby points at a time, with its known roots divided out.

use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Backend, Ball, BigComplex, Mag, U, Wide};
use crate::evaluation::Evidence;
use crate::polynomial::form::{DoubleValues, LocalCoordinate, ModelSizes};
use crate::runtime::Context;
use crate::{Polynomial, Result};
use num_complex::Complex64;

/// For `|t| <= 1`, a function with the zeros of `f` at `center + reach t`, the origin aside, is within
/// `offset + bend |t|^2` of a linear one whose slope has this modulus. The three may be off by `8 U`.
///
/// The function may also vanish at multiple roots that were divided out of `f`. A simple zero is not one of those.
#[derive(Clone, Copy)]
pub struct LinearModel<'a> {
    /// The coordinate that the centre and the reach are in, unless it is that of `f`.
    pub coordinate: Option<&'a LocalCoordinate>,
    pub center: Complex64,
    pub reach: f64,
    pub offset: f64,
    pub slope: f64,
    pub bend: f64,
    /// About the bits that the rounding errors are above those of the centre.
    pub loss: f32,
    /// Whether the rounding errors hide the value.
    pub is_noise: bool,
}

pub struct FormInDoubles {
    f: Polynomial,
    values: Box<dyn DoubleValues>,
    coordinate: Option<LocalCoordinate>,
}

impl FormInDoubles {
    /// `None` if doubles do not suit the form.
    pub fn new(context: &Context, f: &Polynomial) -> Result<Option<Self>> {
        let values = f
            .unexpanded()
            .expect("it is a form")
            .form
            .clone()
            .in_doubles(context)?;
        Ok(values.map(|values| Self {
            f: f.clone(),
            values,
            coordinate: None,
        }))
    }

    /// The same in a coordinate that starts at about `center` of this one, in units of `2^exponent`.
    /// `None` if the form has no such coordinates.
    pub fn around(
        &self,
        context: &Context,
        center: Complex64,
        exponent: i64,
    ) -> Result<Option<Self>> {
        let outer = self
            .coordinate
            .as_ref()
            .map_or(BigComplex::zero(1), |own| own.anchor.clone());
        let offset = BigComplex::scaled(center, self.unit());
        let exponent = exponent + self.unit();
        let depth =
            (outer.to_wide().exponent.max(offset.to_wide().exponent) - exponent).max(0) as f64;
        let precision = context.check_precision(2.0 * depth + 100.0)?;
        let coordinate = LocalCoordinate {
            anchor: outer.sum(&offset, depth as u32 + 20),
            exponent,
        };
        let values = self
            .f
            .unexpanded()
            .expect("it is a form")
            .form
            .in_coordinate(context, &coordinate, precision)?;
        Ok(values.map(|values| Self {
            f: self.f.clone(),
            values,
            coordinate: Some(coordinate),
        }))
    }

    pub fn polynomial(&self) -> &Polynomial {
        &self.f
    }

    /// Whether it is in a local coordinate.
    pub fn is_local(&self) -> bool {
        self.coordinate.is_some()
    }

    /// About the nanoseconds for one point.
    pub fn cost(&self) -> f64 {
        self.values.nanoseconds()
    }

    /// Whether its models can prove a root.
    pub fn can_prove(&self) -> bool {
        self.values.can_prove()
    }

    /// Fails once an evaluation has.
    pub fn check(&self) -> Result<()> {
        self.values.check()
    }

    fn unit(&self) -> i64 {
        self.coordinate.as_ref().map_or(0, |own| own.exponent)
    }

    /// About `f / f'`, with no bound.
    pub fn newton_steps(
        &self,
        backend: Backend,
        points: &[Complex64; GROUP],
    ) -> [Complex64; GROUP] {
        let steps = self.values.newton_steps(backend, points);
        let own = self.f.unexpanded().expect("it is a form");
        if own.divided_zeros == 0 && own.divisors.is_empty() {
            return steps;
        }
        let anchor = self
            .coordinate
            .as_ref()
            .map_or(Wide::ZERO, |own| own.anchor.to_wide());
        // What the roots that were divided out add to the logarithmic derivative.
        let pull = |u: Complex64| {
            let z = anchor + Wide::scaled(u, self.unit());
            let of_divisor = |(divisor, power): &(Polynomial, u32)| {
                let horner = |(value, derivative): (Wide, Wide), j| {
                    (value * z + divisor.wide(j), derivative * z + value)
                };
                let (value, derivative) = (0..=divisor.degree())
                    .rev()
                    .fold((Wide::ZERO, Wide::ZERO), horner);
                derivative / value * Wide::from(f64::from(*power))
            };
            let of_zeros = z.inv() * Wide::from(own.divided_zeros as f64);
            own.divisors
                .iter()
                .map(of_divisor)
                .fold(of_zeros, |sum, term| sum + term)
                .over_pow2(-self.unit())
        };
        std::array::from_fn(|lane| steps[lane] / (1.0 - steps[lane] * pull(points[lane])))
    }

    /// Whether a root that was divided out only once may be within reach. A model could not tell it from one of `f`.
    fn may_reach_simple_divisor(&self, center: Complex64, reach: f64) -> bool {
        let may_vanish = |(divisor, _): &(Polynomial, u32)| {
            let offset = Ball::exact(BigComplex::scaled(center, self.unit()))
                .widened(Mag::scaled(reach, self.unit()));
            let anchor = self
                .coordinate
                .as_ref()
                .map_or(BigComplex::zero(1), |own| own.anchor.clone());
            let precision = anchor.precision() + 128;
            divisor
                .on_ball(&offset.sum(&Ball::exact(anchor), precision), precision)
                .0
                .below()
                .is_zero()
        };
        let divisors = &self.f.unexpanded().expect("it is a form").divisors;
        divisors
            .iter()
            .filter(|(_, power)| *power == 1)
            .any(may_vanish)
    }

    /// A model at each point, which reaches at most this share of its modulus.
    pub fn models(
        &self,
        backend: Backend,
        points: &[Complex64; GROUP],
        share: f64,
    ) -> [Evidence<LinearModel<'_>>; GROUP] {
        let mut reaches = points.map(|z| z.l1_norm() * share.min(0.25));
        let sizes = self.values.models(backend, points, &mut reaches);
        std::array::from_fn(|lane| {
            let ModelSizes {
                value,
                derivative,
                error,
                bend,
            } = sizes[lane];
            let center = points[lane];
            let reach = reaches[lane];
            let loss = (error * reach / (U * derivative * center.l1_norm()))
                .log2()
                .max(0.0) as f32;
            let model = LinearModel {
                coordinate: self.coordinate.as_ref(),
                center,
                reach,
                offset: value + error,
                slope: derivative,
                bend: if self.may_reach_simple_divisor(center, reach) {
                    f64::INFINITY
                } else {
                    bend
                },
                loss,
                is_noise: value < error,
            };
            Evidence::new(self.f.identity(), model)
        })
    }
}
