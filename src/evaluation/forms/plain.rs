//! Programs, secular equations and callbacks in doubles, a group of nearby points at a time.

use super::callback;
use super::code::Code;
use super::jet::Jet;
use super::secular::{PlainSecular, Poles};
use crate::arithmetic::lanewise::{GROUP, InDoubles, Lanewise, VECTORS, each, lanes_of};
use crate::arithmetic::{Backend, BigComplex, LANES, Simd, U, Vector, Wide, dispatch};
use crate::evaluation::Evidence;
use crate::evaluation::cauchy::Plan;
use crate::polynomial::forms::Kept;
use crate::runtime::Context;
use crate::{Error, Polynomial, Result};
use num_complex::Complex64;
use std::sync::OnceLock;

/// A coordinate `u` for the points `anchor + 2^exponent u`.
pub struct Zoom {
    pub anchor: BigComplex,
    pub exponent: i64,
}

/// For `|t| <= 1`, a function with the zeros of `f` at `center + reach t`, the origin aside, is within
/// `offset + bend |t|^2` of a linear one whose slope has this modulus. The three may be off by `8 U`.
#[derive(Clone, Copy)]
pub struct LinearModel<'a> {
    /// The coordinate that the centre and the reach are in.
    pub zoom: Option<&'a Zoom>,
    pub center: Complex64,
    pub reach: f64,
    pub offset: f64,
    pub slope: f64,
    pub bend: f64,
    /// About the bits that the rounding errors are above those of the centre, and whether they hide the value.
    pub loss: f32,
    pub is_noise: bool,
}

pub struct PlainForm {
    f: Polynomial,
    method: Method,
    zoom: Option<Zoom>,
}

enum Method {
    Program(Code),
    Secular(Box<PlainSecular>),
    /// With its first failure, after which it is not called again.
    Callback(OnceLock<Error>),
}

impl PlainForm {
    /// `None` if doubles do not suit, or the polynomial is in neither form.
    pub fn new(context: &Context, f: &Polynomial) -> Result<Option<Self>> {
        let method = match f.kept() {
            Some(Kept::Program(program)) => Some(Method::Program(Code::new(program))),
            Some(Kept::Secular(equation)) => Poles::new(context, equation)?
                .map(|poles| PlainSecular::new(context, poles))
                .transpose()?
                .map(Box::new)
                .map(Method::Secular),
            Some(Kept::Callback(_)) => Some(Method::Callback(OnceLock::new())),
            _ => None,
        };
        Ok(method.map(|method| Self { f: f.clone(), method, zoom: None }))
    }

    /// Its program in a coordinate that starts at about `center` of this one, in units of `2^exponent`.
    pub fn zoomed(&self, context: &Context, center: Complex64, exponent: i64) -> Result<Self> {
        let (outer, unit) =
            self.zoom.as_ref().map_or((BigComplex::zero(1), 0), |zoom| (zoom.anchor.clone(), zoom.exponent));
        let (offset, exponent) = (BigComplex::scaled(center, unit), exponent + unit);
        let depth = (outer.to_wide().exponent.max(offset.to_wide().exponent) - exponent).max(0) as f64;
        let precision = context.check_precision(2.0 * depth + 100.0)?;
        let anchor = outer.sum(&offset, depth as u32 + 20);
        let code = Code::around(
            context,
            self.f.kept().and_then(Kept::program).expect("it is no series"),
            (&anchor, exponent),
            precision,
        )?;
        Ok(Self { f: self.f.clone(), method: Method::Program(code), zoom: Some(Zoom { anchor, exponent }) })
    }

    pub fn polynomial(&self) -> &Polynomial {
        &self.f
    }

    pub fn is_zoomed(&self) -> bool {
        self.zoom.is_some()
    }

    /// About the nanoseconds for one point.
    pub fn cost(&self) -> f64 {
        match &self.method {
            Method::Program(code) => 3.0 * code.operations.len() as f64,
            Method::Secular(_) => 2.0 * (self.f.degree() as f64).min(1000.0),
            Method::Callback(_) => 2.0 * callback::COST_PER_ROOT * self.f.degree() as f64,
        }
    }

    /// Fails once a callback has.
    pub fn check(&self) -> Result<()> {
        let Method::Callback(failure) = &self.method else { return Ok(()) };
        failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Newton's step of a callback, and whether its value is all error. A group ends in copies of its last point.
    fn ask(&self, failure: &OnceLock<Error>, points: &[Complex64; GROUP]) -> [(Complex64, bool); GROUP] {
        let (callback, mut answers) =
            (self.f.callback().expect("it is one"), [(Complex64::ZERO, true); GROUP]);
        for lane in (0..GROUP).take_while(|_| failure.get().is_none()) {
            match lane
                .checked_sub(1)
                .filter(|&before| points[before] == points[lane])
                .map_or_else(|| callback::newton_step(callback, points[lane]), |before| Ok(answers[before]))
            {
                Ok(answer) => answers[lane] = answer,
                Err(error) => _ = failure.set(error),
            }
        }
        answers
    }

    /// The poles, if it has them, with neighbours near each other.
    pub fn poles(&self) -> Option<impl Iterator<Item = Complex64>> {
        let Method::Secular(secular) = &self.method else { return None };
        Some(secular.poles.tree.points.iter().map(|point| point.0))
    }

    fn unit(&self) -> i64 {
        self.zoom.as_ref().map_or(0, |zoom| zoom.exponent)
    }

    /// About `f / f'`, with no bound.
    pub fn newton_steps(
        &self,
        backend: Backend,
        plan: &mut Plan,
        points: &[Complex64; GROUP],
    ) -> [Complex64; GROUP] {
        let steps = match &self.method {
            Method::Secular(secular) => secular.newton_steps(backend, plan, points),
            Method::Callback(failure) => self.ask(failure, points).map(|answer| answer.0),
            Method::Program(code) => dispatch!(backend, |simd| {
                let z = InDoubles.gather(simd, points);
                let jets =
                    code.run::<_, false>(simd, each!(|k| Jet::variable(z[k], z[k].taxicab(), self.unit())));
                InDoubles.scatter(&each!(|k| (jets[k].value * jets[k].slope.inv()).scale(z[k].taxicab())))
            }),
        };
        let zeros @ 1.. = self.f.unexpanded().map_or(0, |form| form.divided) else { return steps };
        let origin = self.zoom.as_ref().map_or(Wide::ZERO, |zoom| zoom.anchor.to_wide());
        let pull = |u: Complex64| {
            (origin + Wide::scaled(u, self.unit())).inv().over_pow2(-self.unit()) * zeros as f64
        };
        std::array::from_fn(|lane| steps[lane] / (1.0 - steps[lane] * pull(points[lane])))
    }

    /// Each reaches at most this share of the modulus of its point.
    pub fn models(
        &self,
        backend: Backend,
        plan: &mut Plan,
        points: &[Complex64; GROUP],
        share: f64,
    ) -> [Evidence<LinearModel<'_>>; GROUP] {
        let mut reaches = points.map(|z| z.l1_norm() * share.min(0.25));
        let moduli = match &self.method {
            Method::Secular(secular) => secular.models(backend, plan, points, &mut reaches),
            // Values alone bound no bend, so these prove nothing.
            Method::Callback(failure) => {
                let errors = self.ask(failure, points).map(|(_, is_noise)| if is_noise { 2.0 } else { 0.0 });
                each!(|k| [[1.0; LANES], [0.0; LANES], lanes_of(&errors, k), [f64::INFINITY; LANES]])
            }
            Method::Program(code) => dispatch!(backend, |simd| {
                let z = InDoubles.gather(simd, points);
                moduli(code.run(
                    simd,
                    each!(|k| Jet::variable(z[k], Vector::new(simd, lanes_of(&reaches, k)), self.unit())),
                ))
            }),
        };
        std::array::from_fn(|lane| {
            let ([value, slope, error, bend], center, reach) =
                (moduli[lane / LANES].map(|part| part[lane % LANES]), points[lane], reaches[lane]);
            let (zoom, loss) =
                (self.zoom.as_ref(), (error * reach / (U * slope * center.l1_norm())).log2().max(0.0) as f32);
            Evidence::new(
                self.f.identity(),
                LinearModel {
                    zoom,
                    center,
                    reach,
                    offset: value + error,
                    slope,
                    bend,
                    loss,
                    is_noise: value < error,
                },
            )
        })
    }
}

pub(super) type Moduli = [[[f64; LANES]; 4]; VECTORS];

/// The value or more, the slope, the error and the bend.
#[inline(always)]
pub(super) fn moduli<S: Simd>(jets: [Jet<S, true>; VECTORS]) -> Moduli {
    each!(|k| [
        jets[k].value.taxicab().lanes(),
        jets[k].slope.norm_sqr().sqrt().lanes(),
        jets[k].error.lanes(),
        jets[k].bend.lanes()
    ])
}
