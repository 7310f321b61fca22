//! The formula handle.

use super::boundary::{
    Out, Outcome, construct, entry, given, hcroots_complex, invalid, null, release, text,
};
use super::options::{exact, hcroots_options, or_default};
use super::poly::hcroots_poly;
use super::status::hcroots_status;
use crate::formats::parse_number;
use crate::{ComplexNumber, Formula, Limits};
use std::ffi::c_char;

/// A polynomial in the making. Each call adds a step and gives its number; step 0 is the variable.
pub struct hcroots_formula(Formula, Limits);

/// What a step does with two earlier ones.
#[repr(C)]
#[allow(dead_code, reason = "C passes these as integers")]
pub enum hcroots_operation {
    HCROOTS_ADD = 0,
    HCROOTS_SUBTRACT = 1,
    HCROOTS_MULTIPLY = 2,
    /// The divisor must be a constant.
    HCROOTS_DIVIDE = 3,
}

unsafe fn extend(
    formula: *mut hcroots_formula,
    step: *mut usize,
    make: impl FnOnce(&mut hcroots_formula) -> Outcome<usize>,
) -> hcroots_status {
    entry(|| {
        let formula = formula.as_mut().ok_or_else(|| null("formula"))?;
        let step = Out::required(step, "step")?;
        make(formula).map(|made| step.set(made))
    })
}

/// A formula with the variable as its only step, under the limits of `options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_formula_new(
    options: *const hcroots_options,
    out: *mut *mut hcroots_formula,
) -> hcroots_status {
    let limits = or_default(options).limits;
    construct(out, || Ok(hcroots_formula(Formula::new(&limits), limits)))
}

/// Adds a constant, taken as exact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_formula_constant(
    formula: *mut hcroots_formula,
    value: hcroots_complex,
    step: *mut usize,
) -> hcroots_status {
    extend(formula, step, |formula| {
        Ok(formula.0.constant(exact(value)?)?)
    })
}

/// The same from integers, fractions or decimals, exactly as written. `im` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_formula_constant_strings(
    formula: *mut hcroots_formula,
    re: *const c_char,
    im: *const c_char,
    step: *mut usize,
) -> hcroots_status {
    extend(formula, step, |hcroots_formula(formula, limits)| {
        let re = parse_number(&text(re, "re")?, limits)?;
        let im = if im.is_null() {
            0.into()
        } else {
            parse_number(&text(im, "im")?, limits)?
        };
        Ok(formula.constant(ComplexNumber { re, im })?)
    })
}

/// Adds a hcroots_operation on the steps `a` and `b`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_formula_operation(
    formula: *mut hcroots_formula,
    operation: u32,
    a: usize,
    b: usize,
    step: *mut usize,
) -> hcroots_status {
    extend(formula, step, |formula| {
        let operations = [
            Formula::add,
            Formula::subtract,
            Formula::multiply,
            Formula::divide,
        ];
        let apply = operations
            .get(operation as usize)
            .ok_or_else(|| invalid(format!("{operation} is not a value of hcroots_operation")))?;
        Ok(apply(&mut formula.0, a, b)?)
    })
}

/// Adds a power of the step `a`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_formula_power(
    formula: *mut hcroots_formula,
    a: usize,
    exponent: u64,
    step: *mut usize,
) -> hcroots_status {
    extend(formula, step, |formula| Ok(formula.0.power(a, exponent)?))
}

/// The polynomial that a step computes. It stays a program, or is expanded if that costs less.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_formula(
    formula: *const hcroots_formula,
    step: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    hcroots_poly_from_formula_within(formula, step, std::ptr::null(), out)
}

/// The same, unless the time limit or the progress callback of `options` stops it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_formula_within(
    formula: *const hcroots_formula,
    step: usize,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        let formula = &given(formula, "formula")?.0;
        Ok(hcroots_poly::from(
            formula.polynomial_within(step, &or_default(options).options)?,
        ))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_formula_free(formula: *mut hcroots_formula) {
    release(formula);
}
