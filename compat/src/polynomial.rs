//! Polynomial objects: monomial, Chebyshev and secular.

use crate::context::Context;
use crate::numbers::{Mpc, exact_fractions};
use gmp_mpfr_sys::gmp::{self, mpq_t};
use hcroots::formats::{Input, NumberKind, parse_number};
use hcroots::{Complex64, ComplexNumber, Limits, Number, Polynomial};
use std::ffi::{CStr, c_char, c_int, c_long, c_longlong, c_ulong};

/// The public `mps_polynomial`, which begins every polynomial object.
#[repr(C)]
pub struct Header {
    type_name: *const c_char,
    pub degree: c_int,
    pub prec: c_long,
    structure: c_int,
    density: c_int,
    pub thread_safe: c_int,
    callbacks: [usize; 12],
}

/// Values of `mps_structure`. The complex kinds are four higher.
const INTEGER: c_int = 0;
const RATIONAL: c_int = 1;
const FLOATING: c_int = 2;
const UNKNOWN: c_int = 8;

#[derive(Clone, Copy, PartialEq)]
enum Basis {
    Monomial,
    Chebyshev,
    /// The values are `a_0, b_0, a_1, b_1, ...`.
    Secular,
}

#[derive(Clone)]
enum Value {
    Double(Complex64),
    Exact(ComplexNumber),
}

impl Value {
    fn is_real(&self) -> bool {
        match self {
            Self::Double(z) => z.im == 0.0,
            Self::Exact(z) => z.im.is_zero(),
        }
    }

    fn exact(&self) -> hcroots::Result<ComplexNumber> {
        match self {
            Self::Double(z) => Ok(ComplexNumber { re: Number::from_f64(z.re)?, im: Number::from_f64(z.im)? }),
            Self::Exact(z) => Ok(z.clone()),
        }
    }
}

#[repr(C)]
pub struct Poly {
    pub header: Header,
    basis: Basis,
    values: Vec<Value>,
    /// The polynomial of the values as they are now, once it has been asked for.
    built: Option<Polynomial>,
    /// How many zero roots attaching has divided out. The values keep them.
    divided: usize,
    float_precision: c_long,
}

impl Poly {
    /// `None` for a degree that is negative or that there is no room for.
    fn new(basis: Basis, degree: i64) -> Option<Self> {
        let degree =
            usize::try_from(degree).ok().filter(|&degree| degree as u64 <= Limits::default().degree)?;
        let (len, mut values) = (if basis == Basis::Secular { 2 * degree } else { degree + 1 }, Vec::new());
        values.try_reserve_exact(len).ok()?;
        values.resize(len, Value::Double(Complex64::ZERO));
        let name = [c"mps_monomial_poly", c"mps_chebyshev_poly", c"mps_secular_equation"][basis as usize];
        let header = Header {
            type_name: name.as_ptr(),
            degree: degree as c_int,
            prec: 0,
            structure: UNKNOWN,
            density: 0,
            thread_safe: 1,
            callbacks: [0; 12],
        };
        Some(Self { header, basis, values, built: None, divided: 0, float_precision: 64 })
    }

    /// A parsed polynomial of any basis is held expanded.
    pub fn parsed(f: Polynomial, file: Option<&Input>) -> Option<Self> {
        let mut poly = Self::new(Basis::Monomial, f.degree() as i64)?;
        poly.values.iter_mut().enumerate().for_each(|(j, value)| *value = Value::Exact(f.coefficient(j)));
        let kind = match file.map_or(NumberKind::Rational, |file| file.kind) {
            NumberKind::Integer => INTEGER,
            NumberKind::Rational => RATIONAL,
            NumberKind::FloatingPoint => FLOATING,
        };
        poly.header.structure = kind + if f.is_real() { 0 } else { 4 };
        poly.header.density = file.is_some_and(|file| file.sparse).into();
        poly.header.prec = file
            .and_then(|file| file.precision)
            .map_or(0, |digits| hcroots::Options::bits_for_digits(digits).into());
        poly.built = Some(f);
        Some(poly)
    }

    /// The degree that the object was made with.
    pub fn full_degree(&self) -> usize {
        if self.basis == Basis::Secular { self.values.len() / 2 } else { self.values.len() - 1 }
    }

    pub fn polynomial(&mut self) -> hcroots::Result<Polynomial> {
        if let Some(built) = &self.built {
            return Ok(built.clone());
        }
        let doubles =
            self.values.iter().map(|value| if let Value::Double(z) = value { Some(*z) } else { None });
        let exact = || self.values.iter().map(Value::exact).collect::<hcroots::Result<Vec<_>>>();
        let built = match (self.basis, doubles.collect::<Option<Vec<_>>>()) {
            (Basis::Monomial, Some(doubles)) => Polynomial::from_complex(&doubles),
            (Basis::Monomial, None) => Polynomial::from_numbers(exact()?),
            (Basis::Chebyshev, _) => Polynomial::from_chebyshev(&exact()?, &Limits::default()),
            (Basis::Secular, _) => {
                let pairs: Vec<_> =
                    exact()?.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
                Polynomial::from_secular(&pairs, &Limits::default())
            }
        };
        Ok(self.built.insert(built?).clone())
    }

    /// Divides out the zero roots as far as callers can see, and returns their number.
    /// As in MPSolve, only the monomial basis has them divided out.
    pub fn divide_out_zero_roots(&mut self) -> usize {
        if self.basis == Basis::Monomial {
            self.divided = self.polynomial().map_or(0, |f| f.zero_roots());
            self.header.degree = (self.full_degree() - self.divided) as c_int;
        }
        self.divided
    }
}

unsafe fn create(context: *const Context, basis: Basis, degree: i64) -> *mut Poly {
    hand_out(
        context,
        Poly::new(basis, degree).ok_or_else(|| format!("cannot make a polynomial of degree {degree}")),
    )
}

pub unsafe fn hand_out(context: *const Context, poly: Result<Poly, String>) -> *mut Poly {
    poly.map(|poly| Box::into_raw(Box::new(poly))).unwrap_or_else(|message| {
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
    let Some(poly) = poly.as_mut() else { return Context::fail(context, "the polynomial is NULL") };
    let Some(slot) = usize::try_from(index).ok().and_then(|index| poly.values.get_mut(index)) else {
        return Context::fail(context, format!("the polynomial has no coefficient {index}"));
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
    let before = if poly.header.structure == UNKNOWN { 0 } else { poly.header.structure };
    poly.header.structure = kind.max(before % 4) + if slot.is_real() && before < 4 { 0 } else { 4 };
    (poly.built, poly.divided, poly.header.degree) = (None, 0, poly.full_degree() as c_int);
}

unsafe fn get(poly: *const Poly, index: c_int) -> Option<ComplexNumber> {
    let poly = poly.as_ref()?;
    poly.values.get(usize::try_from(index).ok()? + poly.divided)?.exact().ok()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_new(context: *const Context, degree: c_long) -> *mut Poly {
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
pub unsafe extern "C" fn mps_secular_equation_new_raw(context: *const Context, degree: c_ulong) -> *mut Poly {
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
    for index in 0..poly.as_ref().map_or(0, |poly| poly.values.len()) {
        set(context, poly, index as i64, FLOATING, Ok(Value::Double(*[a, b][index % 2].add(index / 2))));
    }
    poly
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_polynomial_free(context: *const Context, poly: *mut Poly) {
    if !poly.is_null() {
        context.as_ref().inspect(|context| context.forget(poly));
        drop(Box::from_raw(poly));
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_polynomial_set_input_prec(_: *const Context, poly: *mut Poly, bits: c_long) {
    if let Some(poly) = poly.as_mut() {
        poly.header.prec = bits;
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
    set(context, poly, k, FLOATING, Ok(Value::Double(Complex64::new(re, im))));
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_set_coefficient_int(
    context: *const Context,
    poly: *mut Poly,
    k: c_long,
    re: c_longlong,
    im: c_longlong,
) {
    set(context, poly, k, INTEGER, Ok(Value::Exact(ComplexNumber { re: re.into(), im: im.into() })));
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_set_coefficient_q(
    context: *const Context,
    poly: *mut Poly,
    k: c_long,
    re: *const mpq_t,
    im: *const mpq_t,
) {
    set(context, poly, k, RATIONAL, exact_fractions(re, im).map(Value::Exact));
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_set_coefficient_f(
    context: *const Context,
    poly: *mut Poly,
    k: c_long,
    value: *const Mpc,
) {
    set(context, poly, k, FLOATING, (*value).exact().map(Value::Exact));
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
    _: *const Context,
    poly: *const Poly,
    k: c_int,
    out: *mut Complex64,
) {
    let ComplexNumber { re, im } = get(poly, k).unwrap_or_default();
    out.write(Complex64::new(re.to_f64(), im.to_f64()));
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_get_coefficient_q(
    _: *const Context,
    poly: *const Poly,
    k: c_int,
    re: *mut mpq_t,
    im: *mut mpq_t,
) {
    let value = get(poly, k).unwrap_or_default();
    gmp::mpq_set(re, value.re.to_rational().as_raw());
    gmp::mpq_set(im, value.im.to_rational().as_raw());
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_monomial_poly_get_precision(_: *const Context, poly: *const Poly) -> c_long {
    poly.as_ref().map_or(0, |poly| poly.float_precision)
}
