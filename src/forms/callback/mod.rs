//! Polynomials that only their owner can evaluate.

mod in_doubles;

use crate::arithmetic::{Ball, BigComplex, Mag, Wide, split};
use crate::evaluation::{Enclosure, Request, pointwise};
use crate::host::guarded;
use crate::polynomial::form::{DoubleValues, Facts, PolynomialForm, PreciseValues};
use crate::runtime::Context;
use crate::{ComplexNumber, Error, ErrorKind, Form, Limits, Polynomial, Result};
use in_doubles::CallbackInDoubles;
use num_complex::Complex64;
use rug::Float;
use std::any::Any;
use std::collections::BTreeSet;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// Gives a value, a bound on its error and a power of two that multiplies both; or else the cause of its failure.
pub type EncloseInDoubles =
    dyn Fn(Complex64) -> std::result::Result<(Complex64, f64, i64), String> + Send + Sync;

/// Works with about so many bits, and gives a value and a bound on its error; or else the cause of its failure.
pub type EncloseInMpfr =
    dyn Fn(&BigComplex, u32) -> std::result::Result<(BigComplex, Float), String> + Send + Sync;

/// A polynomial by functions that enclose its values.
///
/// Its disks are proved only if the degree, the leading coefficient, the realness and the error bounds are right.
/// A solve tests the first three against a few values, and stops with no disks if they disagree.
#[derive(Clone)]
#[non_exhaustive]
pub struct Callback {
    /// The exact number of roots.
    pub degree: usize,
    /// The leading coefficient, to at least 10 digits.
    pub leading: ComplexNumber,
    /// Whether every coefficient is real.
    pub is_real: bool,
    /// Whether the functions may be called from several threads at once. If not, a solve uses the calling thread alone.
    pub is_thread_safe: bool,
    /// Hints of where the roots are: one for each, or none.
    pub starts: Vec<Complex64>,
    /// It guides the search, and proves the disks if there is no other.
    pub in_doubles: Option<Arc<EncloseInDoubles>>,
    /// It proves the disks, to any number of bits.
    pub in_mpfr: Option<Arc<EncloseInMpfr>>,
    /// The derivative, beside [`Self::in_doubles`]. Without it, differences of values stand in.
    pub derivative_in_doubles: Option<Arc<EncloseInDoubles>>,
    /// The same beside [`Self::in_mpfr`].
    pub derivative_in_mpfr: Option<Arc<EncloseInMpfr>>,
}

impl fmt::Debug for Callback {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Callback")
            .field("degree", &self.degree)
            .finish_non_exhaustive()
    }
}

fn failed(z: Wide, cause: impl fmt::Display) -> Error {
    let z = z.over_pow2(0);
    Error::new(
        ErrorKind::Callback,
        format!("the callback failed at {:e}{:+e}i: {cause}", z.re, z.im),
    )
}

/// About the nanoseconds of a call, for each root of the polynomial.
const NANOSECONDS_PER_ROOT: f64 = 4.0;
const LARGEST_HINT: f64 = 1e30;

const NOT_A_BALL: &str = "it gave NaN, an infinite value or a negative bound";

impl Callback {
    /// With no function yet.
    pub fn new(degree: usize, leading: ComplexNumber) -> Self {
        Self {
            degree,
            leading,
            is_real: false,
            is_thread_safe: false,
            starts: Vec::new(),
            in_doubles: None,
            in_mpfr: None,
            derivative_in_doubles: None,
            derivative_in_mpfr: None,
        }
    }
}

/// A function of a callback, or its derivative, in the precisions that it has.
#[derive(Clone, Copy)]
struct Function<'a> {
    in_doubles: Option<&'a EncloseInDoubles>,
    in_mpfr: Option<&'a EncloseInMpfr>,
}

impl Function<'_> {
    /// The value at a double, by the quicker function. It is exact, but for a part under `2^-1000` of the other.
    fn roughly(self, z: Complex64) -> Result<(Wide, Mag)> {
        let Some(enclose) = self.in_doubles else {
            return self
                .finely(&BigComplex::scaled(z, 0), 64)
                .map(|ball| (ball.center.to_wide(), ball.radius));
        };
        match enclose(z).map_err(|cause| failed(z.into(), cause))? {
            (value, error, exponent)
                if value.is_finite() && error >= 0.0 && exponent.unsigned_abs() < 1 << 50 =>
            {
                Ok((Wide::scaled(value, exponent), Mag::scaled(error, exponent)))
            }
            _ => Err(failed(z.into(), NOT_A_BALL)),
        }
    }

    /// The value by the finer function. If that is the one in doubles, the point must be a double.
    fn finely(self, z: &BigComplex, precision: u32) -> Result<Ball> {
        let Some(enclose) = self.in_mpfr else {
            let plain = Complex64::new(z.re.to_f64(), z.im.to_f64());
            if z.re != plain.re || z.im != plain.im {
                return Err(Error::new(
                    ErrorKind::Callback,
                    "a root seems to be beyond the range of doubles, and the callback takes nothing else",
                ));
            }
            let (value, error) = self.roughly(plain)?;
            return Ok(Ball {
                center: value.to_big(),
                radius: error + value.above().shift(-1000),
            });
        };
        match enclose(z, precision.max(z.precision()))
            .map_err(|cause| failed(z.to_wide(), cause))?
        {
            (center, error) if center.re.is_finite() && center.im.is_finite() && error >= 0 => {
                let is_in_range = error.is_finite() && split(&error).1.abs() < 1 << 50;
                Ok(Ball {
                    center,
                    radius: if is_in_range {
                        Mag::above(&error)
                    } else {
                        Mag::INFINITY
                    },
                })
            }
            _ => Err(failed(z.to_wide(), NOT_A_BALL)),
        }
    }
}

/// A callback as a form. A panic in it leaves no state of ours behind.
#[derive(Debug)]
struct CallbackForm(AssertUnwindSafe<Callback>);

impl CallbackForm {
    fn value(&self) -> Function<'_> {
        Function {
            in_doubles: self.0.in_doubles.as_deref(),
            in_mpfr: self.0.in_mpfr.as_deref(),
        }
    }

    fn derivative(&self) -> Option<Function<'_>> {
        let own = Function {
            in_doubles: self.0.derivative_in_doubles.as_deref(),
            in_mpfr: self.0.derivative_in_mpfr.as_deref(),
        };
        (own.in_doubles.is_some() || own.in_mpfr.is_some()).then_some(own)
    }

    /// Hints are of no use if some are huge or many are the same.
    fn has_usable_hints(&self) -> bool {
        let hints = &self.0.starts;
        let distinct = BTreeSet::from_iter(
            hints
                .iter()
                .map(|z| [z.re, z.im].map(|part| (part as f32).to_bits())),
        );
        3 * distinct.len() > hints.len().max(3) && hints.iter().all(|z| z.l1_norm() < LARGEST_HINT)
    }

    /// About what one call takes.
    fn nanoseconds(&self) -> f64 {
        NANOSECONDS_PER_ROOT * self.0.degree as f64
    }

    /// The value and, if it is asked for, the derivative.
    fn at(&self, request: &Request, precision: u32) -> Result<(Ball, Option<Ball>)> {
        let value = self.value().finely(&request.point, precision)?;
        // Real roots are refined on the axis, so this tests the realness at every precision that is used.
        let (mantissa, exponent) = split(&value.center.im);
        if self.0.is_real
            && request.point.im.is_zero()
            && Mag::scaled(mantissa, exponent) > value.radius.shift(1)
        {
            return Err(Error::not_real());
        }
        let derivative = self
            .derivative()
            .filter(|_| request.derivative_bits.is_some());
        Ok((
            value,
            derivative
                .map(|own| own.finely(&request.point, precision))
                .transpose()?,
        ))
    }
}

impl PolynomialForm for CallbackForm {
    fn facts(&self) -> Facts {
        let has_any_precision = self.0.in_mpfr.is_some();
        Facts {
            is_real: self.0.is_real,
            is_asserted: true,
            has_any_precision,
            has_derivative: if has_any_precision {
                self.0.derivative_in_mpfr.is_some()
            } else {
                self.derivative().is_some()
            },
            is_thread_safe: self.0.is_thread_safe,
            has_starts: self.has_usable_hints(),
            ..Facts::new(
                Form::Callback,
                self.0.degree,
                guarded(|| self.0.leading.rounded()),
            )
        }
    }

    fn evaluator(self: Arc<Self>) -> Box<dyn PreciseValues> {
        Box::new(Evaluator(self))
    }

    fn in_doubles(self: Arc<Self>, _: &Context) -> Result<Option<Box<dyn DoubleValues>>> {
        Ok(Some(Box::new(CallbackInDoubles::new(self))))
    }

    fn starts(&self, _: u32) -> Option<Vec<BigComplex>> {
        self.has_usable_hints().then(|| {
            self.0
                .starts
                .iter()
                .copied()
                .map(BigComplex::from)
                .collect()
        })
    }

    fn nearest_point(&self, z: BigComplex) -> BigComplex {
        let quantum = (z.to_wide().exponent.max(-1 << 40) - 1000).max(-1074);
        if self.0.in_mpfr.is_some() {
            z
        } else {
            z.rounded(53).quantized(quantum)
        }
    }

    /// 0 is a root if the value there is exactly zero. The callback need not be defined there.
    fn seek_zero_roots(&self) -> usize {
        let is_zero = self.0.degree > 0
            && self
                .value()
                .finely(&BigComplex::zero(1), 64)
                .is_ok_and(|ball| ball.above().is_zero());
        is_zero.into()
    }
}

struct Evaluator(Arc<CallbackForm>);

impl PreciseValues for Evaluator {
    fn enclose(&mut self, context: &Context, requests: &[Request]) -> Result<Vec<Enclosure>> {
        // One precision for all, since a callback may have to prepare for each.
        let bits = requests
            .iter()
            .map(|request| request.bits)
            .fold(0.0, f64::max);
        let precision = (bits as u32 + 16).next_multiple_of(64);
        // Each call is an item of its own, so that a slow one is stopped in time.
        let nanoseconds = (50.0 * self.0.nanoseconds()).max(1e5);
        pointwise(context, &Vec::from_iter(requests), nanoseconds, |request| {
            self.0.at(request, precision)
        })
    }
}

impl Polynomial {
    /// From functions that enclose its values. It can be solved, but has no coefficients.
    pub fn from_callback(callback: Callback) -> Result<Self> {
        Limits::default().check_degree(callback.degree as u64)?;
        let fault = match () {
            () if callback.in_doubles.is_none() && callback.in_mpfr.is_none() => {
                "a callback needs a function"
            }
            () if callback.leading.is_zero() => {
                "the leading coefficient of a callback must not be zero"
            }
            () if callback.is_real && !callback.leading.im.is_zero() => {
                "a real polynomial has a real leading coefficient"
            }
            () if ![0, callback.degree].contains(&callback.starts.len()) => {
                "a callback needs a start for each root, or none"
            }
            () if callback.derivative_in_mpfr.is_some() && callback.in_mpfr.is_none() => {
                "a derivative in MPFR needs the function in MPFR too"
            }
            () => {
                return Ok(Self::of_form(Arc::new(CallbackForm(AssertUnwindSafe(
                    callback,
                )))));
            }
        };
        Err(Error::invalid(fault))
    }

    /// Its functions, if it is given by those.
    pub fn callback(&self) -> Option<&Callback> {
        let form: &dyn Any = &*self.unexpanded()?.form;
        form.downcast_ref::<CallbackForm>().map(|form| &*form.0)
    }
}
