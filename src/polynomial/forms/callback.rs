//! Polynomials that only their owner can evaluate.

use super::{Kept, Unexpanded};
use crate::arithmetic::{Ball, BigComplex, Mag, Wide, split};
use crate::host::guarded;
use crate::{ComplexNumber, Error, ErrorKind, Limits, Polynomial, Result};
use num_complex::Complex64;
use rug::Float;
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
}

impl fmt::Debug for Callback {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Callback").field("degree", &self.degree).finish_non_exhaustive()
    }
}

fn failed(z: Wide, cause: impl fmt::Display) -> Error {
    let z = z.over_pow2(0);
    Error::new(ErrorKind::Callback, format!("the callback failed at {:e}{:+e}i: {cause}", z.re, z.im))
}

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
        }
    }

    /// The value at a double, by the quicker function. It is exact, but for a part under `2^-1000` of the other.
    pub(crate) fn roughly(&self, z: Complex64) -> Result<(Wide, Mag)> {
        let Some(enclose) = &self.in_doubles else {
            return self.at(&BigComplex::scaled(z, 0), 64).map(|ball| (ball.center.to_wide(), ball.radius));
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

    /// The value by the finer function. If that is the one in doubles, the point must be one that [`Self::takes`].
    pub(crate) fn at(&self, z: &BigComplex, precision: u32) -> Result<Ball> {
        let value = self.finer_value(z, precision)?;
        // Real roots are refined on the axis, so this tests the realness at every precision that is used.
        let (mantissa, exponent) = split(&value.center.im);
        if self.is_real && z.im.is_zero() && Mag::scaled(mantissa, exponent) > value.radius.shift(1) {
            return Err(Self::not_real());
        }
        Ok(value)
    }

    pub(crate) fn not_real() -> Error {
        Error::contradiction(
            "the callback is marked as real, but its values are not those of a real polynomial, or its bounds are too small",
        )
    }

    fn finer_value(&self, z: &BigComplex, precision: u32) -> Result<Ball> {
        let Some(enclose) = &self.in_mpfr else {
            let plain = Complex64::new(z.re.to_f64(), z.im.to_f64());
            if z.re != plain.re || z.im != plain.im {
                return Err(failed(z.to_wide(), "a root seems to be beyond the range of doubles"));
            }
            let (value, error) = self.roughly(plain)?;
            return Ok(Ball { center: value.to_big(), radius: error + value.above().shift(-1000) });
        };
        match enclose(z, precision.max(z.precision())).map_err(|cause| failed(z.to_wide(), cause))? {
            (center, error) if center.re.is_finite() && center.im.is_finite() && error >= 0 => {
                let radius = if error.is_finite() && split(&error).1.abs() < 1 << 50 {
                    Mag::above(&error)
                } else {
                    Mag::INFINITY
                };
                Ok(Ball { center, radius })
            }
            _ => Err(failed(z.to_wide(), NOT_A_BALL)),
        }
    }

    /// The nearest point that its finer function takes.
    pub(crate) fn takes(&self, z: BigComplex) -> BigComplex {
        let quantum = z.to_wide().exponent.max(-1 << 40) - 1000;
        if self.in_mpfr.is_some() { z } else { z.rounded(53).quantized(quantum) }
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
            () if callback.leading.is_zero() => "the leading coefficient of a callback must not be zero",
            () if callback.is_real && !callback.leading.im.is_zero() => {
                "a real polynomial has a real leading coefficient"
            }
            () if ![0, callback.degree].contains(&callback.starts.len()) => {
                "a callback needs a start for each root, or none"
            }
            () => return Ok(Self::of_callback(Arc::new(AssertUnwindSafe(callback)), 0)),
        };
        Err(Error::invalid(fault))
    }

    fn of_callback(callback: Arc<AssertUnwindSafe<Callback>>, zeros: usize) -> Self {
        let (degree, is_real, leading) =
            (callback.degree, callback.is_real, guarded(|| callback.leading.rounded()));
        Unexpanded::polynomial(
            Kept::Callback(callback),
            (degree, zeros),
            is_real,
            Some(leading),
            &Limits::default(),
        )
    }

    /// Its functions, if it is given by those.
    pub fn callback(&self) -> Option<&Callback> {
        if let Kept::Callback(callback) = self.kept()? { Some(callback) } else { None }
    }

    /// The same callback with the root 0, if it gives exactly zero there. It need not be defined there.
    pub(crate) fn with_zero_root_found(&self) -> Self {
        let Some(Kept::Callback(callback)) = self.kept().filter(|_| self.degree() > 0) else {
            return self.clone();
        };
        let is_zero = callback.roughly(Complex64::ZERO).is_ok_and(|(value, _)| value.is_zero())
            && callback.at(&BigComplex::zero(1), 64).is_ok_and(|ball| ball.above().is_zero());
        Self::of_callback(callback.clone(), is_zero.into())
    }

    /// The nearest point at which it can be evaluated.
    pub(crate) fn takes(&self, z: BigComplex) -> BigComplex {
        match self.callback() {
            Some(callback) => callback.takes(z),
            None => z,
        }
    }
}
