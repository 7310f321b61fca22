//! The calls that make, fill and read polynomials.

use crate::context::{Context, mps_context_set_input_poly};
use crate::numbers::{Mpc, exact_fractions};
use crate::object::{Basis, FLOATING, Header, INTEGER, Poly, RATIONAL, UNKNOWN, Value};
use gmp_mpfr_sys::gmp::{self, mpq_t};
use hcroots::formats::parse_number;
use hcroots::rug::Integer;
use hcroots::{Complex64, ComplexNumber, Limits, Number};
use std::ffi::{CStr, c_char, c_int, c_long, c_longlong, c_ulong};

unsafe fn create(context: *const Context, basis: Basis, degree: i64) -> *mut Poly {
    hand_out(
        context,
        Poly::new(basis, degree)
            .ok_or_else(|| format!("cannot make a polynomial of degree {degree}")),
    )
}

pub unsafe fn hand_out(context: *const Context, poly: Result<Poly, String>) -> *mut Poly {
    poly.map(|poly| Box::into_raw(Box::new(poly)))
        .unwrap_or_else(|message| {
            Context::fail(context, message);
            std::ptr::null_mut()
        })
}

unsafe fn set(
    context: *const Context,
    poly: *mut Poly,
    index: i64,
    kind: c_int,
    value: hcroots::Result<Value>,
) {
    let Some(poly) = poly.as_mut() else {
        return Context::fail(context, "the polynomial is NULL");
    };
    let values = match poly.values_mut() {
        Ok(values) => values,
        Err(error) => return Context::fail(context, error.to_string()),
    };
    let Some(slot) = usize::try_from(index)
        .ok()
        .and_then(|index| values.get_mut(index))
    else {
        return Context::fail(
            context,
            format!("the polynomial has no coefficient {index}"),
        );
    };
    // A bad value stays in place as NaN, so that no context can solve the polynomial without it.
    *slot = match value {
        Ok(Value::Double(z)) if !z.is_finite() => {
            Context::fail(context, format!("coefficient {index} is NaN or infinite"));
            Value::Double(z)
        }
        Ok(value) => value,
        Err(error) => {
            Context::fail(context, format!("coefficient {index}: {error}"));
            Value::Double(f64::NAN.into())
        }
    };
    let is_real = slot.is_real();
    let before = if poly.header.structure == UNKNOWN {
        0
    } else {
        poly.header.structure
    };
    poly.header.structure = kind.max(before % 4) + if is_real && before < 4 { 0 } else { 4 };
    (poly.built, poly.divided, poly.header.degree) = (None, 0, poly.full_degree() as c_int);
}

unsafe fn get(context: *const Context, poly: *const Poly, index: c_int) -> Option<ComplexNumber> {
    let poly = poly.as_ref()?;
    poly.value(usize::try_from(index).ok()? + poly.divided)
        .map_err(|error| Context::fail(context, error.to_string()))
        .ok()?
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_new(
    context: *const Context,
    degree: c_long,
) -> *mut Poly {
    create(context, Basis::Monomial, degree)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_chebyshev_poly_new(
    context: *const Context,
    degree: c_int,
    _structure: c_int,
) -> *mut Poly {
    create(context, Basis::Chebyshev, degree.into())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_secular_equation_new_raw(
    context: *const Context,
    degree: c_ulong,
) -> *mut Poly {
    create(context, Basis::Secular, degree as i64)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_secular_equation_new(
    context: *const Context,
    a: *const Complex64,
    b: *const Complex64,
    degree: c_ulong,
) -> *mut Poly {
    let poly = mps_secular_equation_new_raw(context, degree);
    for index in 0..poly.as_ref().map_or(0, |poly| 2 * poly.full_degree()) {
        set(
            context,
            poly,
            index as i64,
            FLOATING,
            Ok(Value::Double(*[a, b][index % 2].add(index / 2))),
        );
    }
    poly
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_polynomial_free(context: *const Context, poly: *mut Header) {
    if !poly.is_null() {
        context.as_ref().inspect(|context| context.forget(poly));
        match Poly::of(poly) {
            Some(own) => drop(Box::from_raw(own)),
            None => _ = (*poly).slots.free.map(|free| free(context.cast(), poly)),
        }
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_polynomial_set_input_prec(
    _: *const Context,
    poly: *mut Header,
    bits: c_long,
) {
    if let Some(poly) = poly.as_mut() {
        poly.prec = bits;
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_set_coefficient_d(
    context: *const Context,
    poly: *mut Poly,
    k: c_long,
    re: f64,
    im: f64,
) {
    set(
        context,
        poly,
        k,
        FLOATING,
        Ok(Value::Double(Complex64::new(re, im))),
    );
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_set_coefficient_int(
    context: *const Context,
    poly: *mut Poly,
    k: c_long,
    re: c_longlong,
    im: c_longlong,
) {
    set(
        context,
        poly,
        k,
        INTEGER,
        Ok(Value::Exact(ComplexNumber {
            re: re.into(),
            im: im.into(),
        })),
    );
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_set_coefficient_q(
    context: *const Context,
    poly: *mut Poly,
    k: c_long,
    re: *const mpq_t,
    im: *const mpq_t,
) {
    set(
        context,
        poly,
        k,
        RATIONAL,
        exact_fractions(re, im).map(Value::Exact),
    );
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_set_coefficient_f(
    context: *const Context,
    poly: *mut Poly,
    k: c_long,
    value: *const Mpc,
) {
    set(
        context,
        poly,
        k,
        FLOATING,
        (*value).exact().map(Value::Exact),
    );
    if let Some(poly) = poly.as_mut() {
        poly.float_precision = poly.float_precision.max((*value).precision());
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_set_coefficient_s(
    context: *const Context,
    poly: *mut Poly,
    k: c_int,
    re: *const c_char,
    im: *const c_char,
) {
    let part = |text: *const c_char| match text.is_null() {
        true => Ok(Number::default()),
        false => parse_number(&CStr::from_ptr(text).to_string_lossy(), &Limits::default()),
    };
    set(
        context,
        poly,
        k.into(),
        RATIONAL,
        part(re).and_then(|re| Ok(Value::Exact(ComplexNumber { re, im: part(im)? }))),
    );
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_get_coefficient_d(
    context: *const Context,
    poly: *const Poly,
    k: c_int,
    out: *mut Complex64,
) {
    let ComplexNumber { re, im } = get(context, poly, k).unwrap_or_default();
    out.write(Complex64::new(re.to_f64(), im.to_f64()));
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_get_coefficient_q(
    context: *const Context,
    poly: *const Poly,
    k: c_int,
    re: *mut mpq_t,
    im: *mut mpq_t,
) {
    let value = get(context, poly, k).unwrap_or_default();
    gmp::mpq_set(re, value.re.to_rational().as_raw());
    gmp::mpq_set(im, value.im.to_rational().as_raw());
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_get_precision(
    _: *const Context,
    poly: *const Poly,
) -> c_long {
    poly.as_ref().map_or(0, |poly| poly.float_precision)
}

/// Attaches a new polynomial that belongs to the context. It returns 0, or 1 if the error flag is set.
unsafe fn attach_coefficients<T: Copy>(
    context: &Context,
    coeffs: *const T,
    degree: c_ulong,
    kind: c_int,
    value: impl Fn(T) -> Value,
) -> c_int {
    if coeffs.is_null() {
        Context::fail(context, "the coefficients are NULL");
        return 1;
    }
    let poly = create(context, Basis::Monomial, degree as i64);
    if !poly.is_null() {
        for k in 0..=degree as usize {
            set(context, poly, k as i64, kind, Ok(value(*coeffs.add(k))));
        }
        context.adopt(poly);
        mps_context_set_input_poly(context, poly.cast());
    }
    context.state().error.is_some().into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_set_poly_d(
    context: &Context,
    coeffs: *const Complex64,
    degree: c_ulong,
) -> c_int {
    attach_coefficients(context, coeffs, degree, FLOATING, Value::Double)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_context_set_poly_i(
    context: &Context,
    coeffs: *const c_int,
    degree: c_ulong,
) -> c_int {
    attach_coefficients(context, coeffs, degree, INTEGER, |c| {
        Value::Double(f64::from(c).into())
    })
}

/// The derivative is exact, whatever the bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_derive(
    context: *const Context,
    poly: *const Poly,
    order: c_int,
    _bits: c_long,
) -> *mut Poly {
    let Some(source) = poly.as_ref() else {
        return hand_out(context, Err("the polynomial is NULL".into()));
    };
    if order < 0 {
        return hand_out(
            context,
            Err(format!("there is no derivative of order {order}")),
        );
    }
    let degree = (source.full_degree() - source.divided) as c_int - order;
    let derivative = create(context, Basis::Monomial, degree.max(0).into());
    if derivative.is_null() || degree < 0 {
        return derivative;
    }
    let kind = source.header.structure % 4;
    // The coefficient of `x^(k + order)` is multiplied by `(k + order)! / k!`.
    let mut factor = Integer::from(Integer::factorial(order as u32));
    for k in 0..=degree {
        let times = |part: Number| Number::from(part.to_rational() * &factor);
        let value = get(context, poly, k + order).map_or(Value::Double(f64::NAN.into()), |c| {
            Value::Exact(ComplexNumber {
                re: times(c.re),
                im: times(c.im),
            })
        });
        set(context, derivative, k.into(), kind, Ok(value));
        factor = factor * (k + 1 + order) / (k + 1);
    }
    derivative
}
