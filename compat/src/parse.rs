//! Polynomials from files, streams and expressions, read as MPSolve reads them.

use crate::context::Context;
use crate::object::Poly;
use crate::polynomial::hand_out;
use hcroots::formats::{Dialect, Input, ReadOptions, parse_expression, read_polynomial};
use hcroots::{Complex64, Form, Limits, Options, Polynomial};
use std::ffi::{CStr, OsStr, c_char};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub fn warn(message: &str) {
    let _ = writeln!(std::io::stderr(), " {message}");
}

pub fn contents(bytes: &[u8]) -> Result<Input, String> {
    let mut options = ReadOptions::default();
    options.dialect = Dialect::MpSolve;
    read_polynomial(bytes, &options).map_err(|error| error.to_string())
}

pub fn file(path: &Path) -> Result<Input, String> {
    contents(
        &std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?,
    )
}

/// Warns where ordinary mathematics would read another polynomial.
pub fn expression(text: &str) -> Result<Polynomial, String> {
    let read = |dialect| parse_expression(text, dialect, &Limits::default());
    let f = read(Dialect::MpSolve).map_err(|error| error.to_string())?;
    let parts = |f: &Polynomial, j: usize| {
        (
            f.coefficient(j).re.to_rational(),
            f.coefficient(j).im.to_rational(),
        )
    };
    // Programs are compared by a value, since they may be too large to expand.
    let value = |f: &Polynomial| {
        let value =
            hcroots::evaluate(f, &[Complex64::new(0.123, 0.456)], 80, &Options::default()).ok()?;
        Some(value[0].to_mantissa_exponent())
            .map(|(mantissa, _, exponent)| (mantissa.re as f32, mantissa.im as f32, exponent))
    };
    let is_same = |g: Polynomial| match (f.form(), g.form()) {
        (Form::Monomial, Form::Monomial) => {
            g.degree() == f.degree() && (0..=f.degree()).all(|j| parts(&f, j) == parts(&g, j))
        }
        _ => g.degree() == f.degree() && value(&f) == value(&g),
    };
    if !read(Dialect::Standard).is_ok_and(is_same) {
        warn(
            "Warning: MPSolve's precedence differs from the usual one here: -x^2 is (-x)^2, x^2^3 is (x^2)^3, and 3/4 and 2i are single numbers. Use brackets.",
        );
    }
    Ok(f)
}

fn object(f: Polynomial, file: Option<&Input>) -> Result<Poly, String> {
    Poly::parsed(f, file).ok_or_else(|| "there is no room for the polynomial".into())
}

unsafe fn from_input(context: *const Context, input: Result<Input, String>) -> *mut Poly {
    hand_out(
        context,
        input.and_then(|input| object(input.polynomial.clone(), Some(&input))),
    )
}

unsafe fn bytes<'a>(text: *const c_char) -> Result<&'a [u8], String> {
    if text.is_null() {
        Err("the text is NULL".into())
    } else {
        Ok(CStr::from_ptr(text).to_bytes())
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_parse_string(
    context: *const Context,
    text: *const c_char,
) -> *mut Poly {
    from_input(context, bytes(text).and_then(contents))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_parse_file(context: *const Context, path: *const c_char) -> *mut Poly {
    from_input(
        context,
        bytes(path).and_then(|path| file(Path::new(OsStr::from_bytes(path)))),
    )
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_parse_stream(
    context: *const Context,
    stream: *mut libc::FILE,
) -> *mut Poly {
    if stream.is_null() {
        return from_input(context, Err("the stream is NULL".into()));
    }
    let mut all = Vec::new();
    let mut buffer = [0u8; 4096];
    while let len @ 1.. = libc::fread(buffer.as_mut_ptr().cast(), 1, buffer.len(), stream) {
        all.extend_from_slice(&buffer[..len]);
    }
    from_input(
        context,
        if libc::ferror(stream) == 0 {
            contents(&all)
        } else {
            Err("cannot read the stream".into())
        },
    )
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mps_parse_inline_poly_from_string(
    context: *const Context,
    text: *const c_char,
) -> *mut Poly {
    hand_out(
        context,
        bytes(text).and_then(|text| object(expression(&String::from_utf8_lossy(text))?, None)),
    )
}
