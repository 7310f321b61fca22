//! The approximation handle: evaluation and pieces.

use super::boundary::{
    Failure, Out, Outcome, check_capacity, choose, complex_array, construct, entry, given,
    hcroots_complex, release,
};
use super::options::{hcroots_options, or_default};
use super::poly::{hcroots_poly, parsed};
use super::status::hcroots_status;
use crate::host::guarded;
use crate::{Approximation, Cell, Limits, Quantity, Value};
use std::ffi::c_char;

/// A polynomial made ready to be evaluated many times. Threads may share it.
pub struct hcroots_approx(pub(super) Approximation);

/// What to evaluate.
#[repr(C)]
#[allow(dead_code, reason = "C passes these as integers")]
pub enum hcroots_quantity {
    /// f(z).
    HCROOTS_VALUE = 0,
    /// f'(z).
    HCROOTS_DERIVATIVE = 1,
    /// f(z) / z^degree, which stays in range far outside the unit circle.
    HCROOTS_SCALED = 2,
}

pub(super) fn quantity_of(value: u32) -> Outcome<Quantity> {
    choose(
        value,
        &[Quantity::Value, Quantity::Derivative, Quantity::Scaled],
        "hcroots_quantity",
    )
}

/// A disk of a covering: the image of |t| <= 1 under
/// a(t) = (center + radius t) 2^exponent exp(2 pi i turn / turns).
#[repr(C)]
#[derive(Default)]
pub struct hcroots_cell {
    pub center: f64,
    pub radius: f64,
    /// 0 unless the centre is beyond 2^900 or below 2^-900.
    pub exponent: i64,
    /// The ring, counted from the inside.
    pub ring: usize,
    pub turn: usize,
    pub turns: usize,
}

impl From<&Cell> for hcroots_cell {
    fn from(cell: &Cell) -> Self {
        let [center, radius] =
            guarded(|| [&cell.center, &cell.radius].map(crate::arithmetic::split));
        let exponent = if center.1.abs() < 900 { 0 } else { center.1 };
        let [center, radius] = [center, radius]
            .map(|(mantissa, own)| crate::arithmetic::ldexp(mantissa, own - exponent));
        Self {
            center,
            radius,
            exponent,
            ring: cell.ring,
            turn: cell.turn,
            turns: cell.turns,
        }
    }
}

/// A disk with a local polynomial g of `len` coefficients: the series of
/// f(a(t)) / (a(t)^pivot 2^exponent) - g(t) has a 1-norm of at most `error`.
#[repr(C)]
pub struct hcroots_piece {
    pub cell: hcroots_cell,
    /// 0 throughout the paper's covering.
    pub pivot: usize,
    pub len: usize,
    /// 0 unless the coefficients are near the ends of the range of doubles, or beyond.
    pub exponent: i64,
    pub error: f64,
}

/// Every value will be within 2^-bits |f|_1 in the unit disk, before its rounding to double; see
/// hcroots_error_scale. Rings are built when points first make them worthwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_new(
    poly: *const hcroots_poly,
    bits: u32,
    options: *const hcroots_options,
    out: *mut *mut hcroots_approx,
) -> hcroots_status {
    construct(out, || {
        Ok(hcroots_approx(Approximation::new(
            &given(poly, "poly")?.0,
            bits,
            &or_default(options).options,
        )?))
    })
}

/// errors[i] >= |values[i] - f(points[i])|, all rounding included; `errors` may be NULL.
/// A value too large for a double is HCROOTS_OVERFLOW.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_eval(
    approx: *const hcroots_approx,
    points: *const hcroots_complex,
    len: usize,
    values: *mut hcroots_complex,
    errors: *mut f64,
) -> hcroots_status {
    hcroots_approx_eval_quantity(
        approx,
        hcroots_quantity::HCROOTS_VALUE as u32,
        points,
        len,
        values,
        errors,
        std::ptr::null_mut(),
    )
}

/// hcroots_approx_eval for any hcroots_quantity. If `exponents` is not NULL, values[i] and
/// errors[i] are both to be multiplied by 2^exponents[i], and nothing overflows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_eval_quantity(
    approx: *const hcroots_approx,
    quantity: u32,
    points: *const hcroots_complex,
    len: usize,
    values: *mut hcroots_complex,
    errors: *mut f64,
    exponents: *mut i64,
) -> hcroots_status {
    entry(|| {
        let approx = given(approx, "approx")?;
        let quantity = quantity_of(quantity)?;
        let points = complex_array(points, len, "points")?;
        export(len, (values, errors, exponents), || {
            Ok(approx.0.evaluate(quantity, points)?)
        })
    })
}

/// hcroots_approx_eval_quantity at integers, fractions or decimals, exactly as written. The errors
/// include their rounding. `point_im` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_eval_strings(
    approx: *const hcroots_approx,
    quantity: u32,
    point_re: *const *const c_char,
    point_im: *const *const c_char,
    len: usize,
    values: *mut hcroots_complex,
    errors: *mut f64,
    exponents: *mut i64,
) -> hcroots_status {
    entry(|| {
        export(len, (values, errors, exponents), || {
            at_strings(approx, quantity, (point_re, point_im, len))
        })
    })
}

pub(super) unsafe fn at_strings(
    approx: *const hcroots_approx,
    quantity: u32,
    (re, im, len): (*const *const c_char, *const *const c_char, usize),
) -> Outcome<Vec<Value>> {
    let approx = given(approx, "approx")?;
    let quantity = quantity_of(quantity)?;
    Ok(approx
        .0
        .evaluate_exact(quantity, &parsed("point", re, im, len, &Limits::default())?)?)
}

/// Writes `len` results as doubles, or none if one is too large.
unsafe fn export(
    len: usize,
    (values, errors, exponents): (*mut hcroots_complex, *mut f64, *mut i64),
    evaluate: impl FnOnce() -> Outcome<Vec<Value>>,
) -> Outcome {
    let values = if len == 0 {
        Out::optional(values)
    } else {
        Out::required(values, "values")?
    };
    let convert = |(index, value): (usize, &Value)| match exponents.is_null() {
        false => Ok(value.mantissa_exponent()),
        true => value
            .doubles()
            .map(|(z, error)| (z, error, 0))
            .map_err(|error| {
                Failure(
                    error.kind().into(),
                    format!("point {index}: {error}; ask for exponents or for the scaled value"),
                )
            }),
    };
    let results = evaluate()?;
    let (errors, exponents) = (Out::optional(errors), Out::optional(exponents));
    guarded(|| {
        let mut huge = results
            .iter()
            .enumerate()
            .filter(|(_, value)| value.is_huge());
        huge.try_for_each(|result| convert(result).map(drop))?;
        results.iter().enumerate().try_for_each(|result| {
            let (value, error, exponent) = convert(result)?;
            values.put(result.0, value.into());
            errors.put(result.0, error);
            exponents.put(result.0, exponent);
            Ok(())
        })
    })
}

/// Evaluates once, by vectorised Horner or through the approximation, whichever costs less.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_eval(
    poly: *const hcroots_poly,
    bits: u32,
    options: *const hcroots_options,
    points: *const hcroots_complex,
    len: usize,
    values: *mut hcroots_complex,
    errors: *mut f64,
) -> hcroots_status {
    entry(|| {
        let f = &given(poly, "poly")?.0;
        let points = complex_array(points, len, "points")?;
        export(len, (values, errors, std::ptr::null_mut()), || {
            Ok(crate::evaluate(
                f,
                points,
                bits,
                &or_default(options).options,
            )?)
        })
    })
}

/// The number of pieces. The paper's cover the unit disk; the tuned ones cover every radius where
/// a root can be. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_piece_count(approx: *const hcroots_approx) -> usize {
    let mut count = 0;
    entry(|| {
        count = approx.as_ref().map_or(0, |approx| approx.0.piece_count());
        Ok(())
    });
    count
}

/// Sets *index to the piece that serves the point, or to SIZE_MAX if none does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_find_piece(
    approx: *const hcroots_approx,
    point: hcroots_complex,
    index: *mut usize,
) -> hcroots_status {
    entry(|| {
        let found = given(approx, "approx")?
            .0
            .find_piece(num_complex::Complex64::new(point.re, point.im))?;
        Out::required(index, "index")?.set(found.unwrap_or(usize::MAX));
        Ok(())
    })
}

/// Describes a piece and, unless `coeffs` is NULL, copies its coefficients. The error includes
/// their rounding to double.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_get_piece(
    approx: *const hcroots_approx,
    index: usize,
    piece: *mut hcroots_piece,
    coeffs: *mut hcroots_complex,
    capacity: usize,
) -> hcroots_status {
    entry(|| {
        let out = Out::required(piece, "piece")?;
        let piece = given(approx, "approx")?.0.piece(index)?;
        let (doubles, error, exponent) = piece.to_doubles()?;
        check_capacity(capacity, if coeffs.is_null() { 0 } else { doubles.len() })?;
        out.set(hcroots_piece {
            cell: (&piece.cell).into(),
            pivot: piece.pivot,
            len: doubles.len(),
            exponent,
            error,
        });
        Out::optional(coeffs).fill(doubles.into_iter().map(Into::into));
        Ok(())
    })
}

/// The bytes held by the rings built so far. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_memory(approx: *const hcroots_approx) -> usize {
    approx.as_ref().map_or(0, |approx| approx.0.memory())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_approx_free(approx: *mut hcroots_approx) {
    release(approx);
}
