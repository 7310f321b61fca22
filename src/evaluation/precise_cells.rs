//! The local polynomials of a precise ring, each scaled by itself and rounded to doubles.
//!
//! What a root loses is mostly a factor that its whole cell shares. So doubles serve again.

use super::Evidence;
use super::cells::LocalPolynomial;
use crate::approximation::precise::PreciseRing;
use crate::arithmetic::{Mag, U, pow2};
use crate::runtime::Context;
use num_complex::Complex64;

/// Higher orders join the error once they are this small a share of the whole, or this many.
const NEGLIGIBLE: f64 = pow2(-52);
const MOST_ORDERS: usize = 80;

pub struct RoundedCell<'a> {
    built: &'a PreciseRing,
    cell: usize,
    coefficients: Vec<Complex64>,
    error: f64,
    /// The polynomial stands for `f(z) / (z^pivot 2^scale)`.
    scale: i64,
}

impl<'a> RoundedCell<'a> {
    /// A coefficient is within `3 U`, or under `2^-1000` off if it underflows. The margin covers that, and
    /// the rounding of the sums.
    pub fn new(context: &Context, built: &'a PreciseRing, cell: usize) -> Self {
        let rough = built.rough_coefficients(context, cell);
        let top = rough
            .iter()
            .map(|c| c.exponent)
            .fold(built.error().exponent(), i64::max);
        let mut coefficients: Vec<_> = rough.iter().map(|c| c.over_pow2(top)).collect();
        let norm = coefficients.iter().map(Complex64::l1_norm).sum::<f64>();
        let mut tail = 0.0;
        while let [_, _, .., last] = coefficients[..]
            && (coefficients.len() > MOST_ORDERS || tail + last.l1_norm() < NEGLIGIBLE * norm)
        {
            tail += last.l1_norm();
            coefficients.pop();
        }
        let error = (built.error().shift(-top) + Mag::new(tail + 3.0 * U * norm)) * (1.0 + 1e-6);
        let error = if built.ring().is_narrow() {
            error
        } else {
            Mag::INFINITY
        };
        Self {
            built,
            cell,
            coefficients,
            error: error.to_f64(),
            scale: built.scale() + top,
        }
    }

    pub fn local(&self) -> Evidence<LocalPolynomial<'_>> {
        let Self {
            built, cell, error, ..
        } = *self;
        Evidence::new(
            built.of(),
            LocalPolynomial {
                ring: built.ring(),
                cell,
                coefficients: &self.coefficients,
                error,
            },
        )
    }

    pub fn scale(&self) -> i64 {
        self.scale
    }

    /// Whether a more precise ring would take away most of the error.
    pub fn can_climb(&self) -> bool {
        self.built
            .error()
            .shift(self.built.scale() - self.scale)
            .to_f64()
            > 0.5 * self.error
    }
}

/// The Taylor coefficients of a local polynomial at `t`. On a circle of radius `r` around it, they are
/// off by at most `4 U` per coefficient of the sum of `|g_m| (|t| + r)^m`: each path through the
/// repeated divisions meets that many products and sums at most.
pub struct LocalSeries<'a> {
    pub local: LocalPolynomial<'a>,
    pub t: Complex64,
    pub coefficients: Vec<Complex64>,
}

pub fn series_at<'a>(
    local: &Evidence<LocalPolynomial<'a>>,
    t: Complex64,
) -> Evidence<LocalSeries<'a>> {
    let mut coefficients = local.coefficients.to_vec();
    // By antidiagonals, whose products do not wait for each other.
    for first in (0..coefficients.len() - 1).rev() {
        for m in first..coefficients.len() - 1 {
            coefficients[m] = coefficients[m] + coefficients[m + 1] * t;
        }
    }
    Evidence::new(
        local.of(),
        LocalSeries {
            local: **local,
            t,
            coefficients,
        },
    )
}
