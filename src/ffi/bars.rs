//! Error bars.

use super::boundary::{Outcome, array, construct, given};
use super::poly::{hcroots_poly, number, parsed};
use super::status::hcroots_status;
use crate::{ErrorBars, Limits, Number};
use std::ffi::c_char;

unsafe fn with_errors(
    poly: *const hcroots_poly,
    out: *mut *mut hcroots_poly,
    bars: impl FnOnce() -> Outcome<ErrorBars>,
) -> hcroots_status {
    construct(out, || {
        Ok(hcroots_poly::from(
            given(poly, "poly")?.0.with_errors(&bars()?)?,
        ))
    })
}

unsafe fn of_doubles(bounds: *const f64, len: usize, name: &str) -> Outcome<Vec<Number>> {
    let exact = |(index, &bound): (usize, &f64)| {
        Number::from_f64(bound).map_err(|error| error.at(format_args!("error {index}")))
    };
    Ok(array(bounds, len, name)?
        .iter()
        .enumerate()
        .map(exact)
        .collect::<crate::Result<_>>()?)
}

unsafe fn of_strings(bounds: *const *const c_char, len: usize) -> Outcome<Vec<Number>> {
    let numbers = parsed("error", bounds, std::ptr::null(), len, &Limits::default())?;
    Ok(numbers.into_iter().map(|bound| bound.re).collect())
}

/// All the polynomials whose coefficients, of powers or of a series, are within error bars of those of `poly`.
/// The coefficient of x^k, or of function k of the basis, may be off by `relative` times its modulus, plus `absolute`, plus each[k].
/// `len` is 0, or one more than the highest power that was given, even with a zero coefficient. The bars add to
/// any that `poly` has. Solves and evaluations then prove what holds for all those polynomials.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_with_errors(
    poly: *const hcroots_poly,
    relative: f64,
    absolute: f64,
    each: *const f64,
    len: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    with_errors(poly, out, || {
        Ok(ErrorBars {
            each: of_doubles(each, len, "each")?,
            relative: Number::from_f64(relative)?,
            absolute: Number::from_f64(absolute)?,
            listed: Vec::new(),
        })
    })
}

/// The same with integers, fractions or decimals, exactly as written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_with_errors_strings(
    poly: *const hcroots_poly,
    relative: *const c_char,
    absolute: *const c_char,
    each: *const *const c_char,
    len: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    with_errors(poly, out, || {
        Ok(ErrorBars {
            each: of_strings(each, len)?,
            relative: number(relative, "relative")?,
            absolute: number(absolute, "absolute")?,
            listed: Vec::new(),
        })
    })
}

/// hcroots_poly_with_errors for a bound on each coefficient, listed in the order in which the coefficients were
/// written. For a text or a sparse list, that may be the highest power first, the order of a column of powers, or
/// that of the terms of a sum.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_with_listed_errors(
    poly: *const hcroots_poly,
    listed: *const f64,
    len: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    with_errors(poly, out, || {
        Ok(ErrorBars {
            listed: of_doubles(listed, len, "listed")?,
            ..ErrorBars::default()
        })
    })
}

/// The same with integers, fractions or decimals, exactly as written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_with_listed_errors_strings(
    poly: *const hcroots_poly,
    listed: *const *const c_char,
    len: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    with_errors(poly, out, || {
        Ok(ErrorBars {
            listed: of_strings(listed, len)?,
            ..ErrorBars::default()
        })
    })
}
