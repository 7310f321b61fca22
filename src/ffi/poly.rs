//! The polynomial handle.

use super::boundary::{
    Failure, Outcome, array, complex_array, construct, given, hcroots_complex, invalid, release,
    text,
};
use super::options::{exact, hcroots_options, or_default};
use super::status::{c_string, hcroots_status};
use crate::formats::{self, Caller, Comma, Dialect, Input, ReadOptions};
use crate::{ComplexNumber, Limits, Number, Polynomial};
use std::ffi::{CString, c_char, c_int, c_void};

/// A nonzero polynomial with exact coefficients. Immutable, so threads may share it.
pub struct hcroots_poly(pub(super) Polynomial, pub(super) Option<CString>);

impl From<Polynomial> for hcroots_poly {
    fn from(f: Polynomial) -> Self {
        Self(f, None)
    }
}

/// A polynomial that was read keeps the reader's notes.
impl From<Input> for hcroots_poly {
    fn from(input: Input) -> Self {
        Self(input.polynomial, Some(c_string(input.notes.join("\n"))))
    }
}

/// What a list of numbers means.
#[repr(C)]
#[allow(dead_code, reason = "C passes these as integers")]
pub enum hcroots_form {
    /// The sum of c_k x^k.
    HCROOTS_FORM_MONOMIAL = 0,
    /// The sum of c_k T_k(x), with c_0 not halved.
    HCROOTS_FORM_CHEBYSHEV = 1,
    /// The numerator of 1 - sum a_i / (x - b_i), from the list a_1, b_1, a_2, b_2, ...
    HCROOTS_FORM_SECULAR = 2,
    /// det(x I - T) for a tridiagonal T, from its diagonal, then the entries below that, then those above it.
    HCROOTS_FORM_TRIDIAGONAL = 3,
}

/// Flags for hcroots_poly_parse, combined with `|`.
#[repr(C)]
pub enum hcroots_parse_flag {
    /// A plain list starts with the highest power.
    HCROOTS_PARSE_DESCENDING = 1,
    /// A comma between digits is the decimal mark.
    HCROOTS_PARSE_DECIMAL_COMMA = 2,
    /// A comma between digits separates numbers.
    HCROOTS_PARSE_COMMA_SEPARATES = 4,
    /// An empty cell is zero.
    HCROOTS_PARSE_EMPTY_AS_ZERO = 8,
    /// A list has the coefficients of a Chebyshev series.
    HCROOTS_PARSE_CHEBYSHEV = 16,
    /// A list has coefficients for hcroots_poly_as_series. A text that has a basis of its own is refused.
    HCROOTS_PARSE_SERIES = 32,
}

/// Bits of `flags` by which the Python and Julia packages ask for messages that name their own keywords.
/// They are not in the header, since they are of no use to a C program.
const CALLER_IS_PYTHON: u32 = 1 << 30;
const CALLER_IS_JULIA: u32 = 1 << 31;

/// The options that `flags` stands for.
fn read_options(flags: u32, limits: Limits) -> Outcome<ReadOptions> {
    use hcroots_parse_flag::*;
    const PUBLIC_FLAGS: u32 = 2 * HCROOTS_PARSE_SERIES as u32 - 1;
    let refusal = || {
        invalid(format!(
            "{flags} is not a valid combination of hcroots_parse_flag"
        ))
    };
    let has = |flag: hcroots_parse_flag| flags & flag as u32 != 0;
    let caller = match flags & !PUBLIC_FLAGS {
        0 => Caller::C,
        CALLER_IS_PYTHON => Caller::Python,
        CALLER_IS_JULIA => Caller::Julia,
        _ => return Err(refusal()),
    };
    let comma = match (
        has(HCROOTS_PARSE_DECIMAL_COMMA),
        has(HCROOTS_PARSE_COMMA_SEPARATES),
    ) {
        (true, true) => return Err(refusal()),
        (true, false) => Comma::Decimal,
        (false, true) => Comma::Separator,
        (false, false) => Comma::Unknown,
    };
    Ok(ReadOptions {
        descending: has(HCROOTS_PARSE_DESCENDING),
        comma,
        empty_as_zero: has(HCROOTS_PARSE_EMPTY_AS_ZERO),
        chebyshev: has(HCROOTS_PARSE_CHEBYSHEV),
        series: has(HCROOTS_PARSE_SERIES),
        dialect: Dialect::Standard,
        limits,
        caller,
    })
}

/// Converts parallel arrays of parts; `im` may be NULL. Errors name the entry as `what`.
pub(super) unsafe fn numbers<T>(
    what: &str,
    re: *const T,
    im: *const T,
    len: usize,
    convert: impl Fn(&T) -> Outcome<Number>,
) -> Outcome<Vec<ComplexNumber>> {
    let re = array(re, len, "re")?;
    let im = if im.is_null() {
        &[]
    } else {
        array(im, len, "im")?
    };
    let number = |j: usize| {
        Ok(ComplexNumber {
            re: convert(&re[j])?,
            im: im.get(j).map(&convert).transpose()?.unwrap_or_default(),
        })
    };
    let named = |j: usize| {
        number(j).map_err(|Failure(status, cause)| Failure(status, format!("{what} {j}: {cause}")))
    };
    (0..len).map(named).collect()
}

pub(super) unsafe fn parsed(
    what: &str,
    re: *const *const c_char,
    im: *const *const c_char,
    len: usize,
    limits: &Limits,
) -> Outcome<Vec<ComplexNumber>> {
    numbers(what, re, im, len, |&string| {
        Ok(formats::parse_number(&text(string, "the string")?, limits)?)
    })
}

pub(super) unsafe fn number(string: *const c_char, name: &str) -> Outcome<Number> {
    Ok(
        formats::parse_number(&text(string, name)?, &Limits::default())
            .map_err(|error| error.at(name))?,
    )
}

pub(super) fn in_form(
    form: u32,
    numbers: Vec<ComplexNumber>,
    limits: &Limits,
) -> Outcome<hcroots_poly> {
    Ok(hcroots_poly::from(match form {
        0 => Polynomial::from_numbers(numbers)?,
        1 => Polynomial::from_chebyshev(&numbers, limits)?,
        2 if numbers.len() % 2 == 1 => {
            return Err(invalid("a secular equation needs an even number of values"));
        }
        2 => Polynomial::from_secular(
            &numbers
                .chunks(2)
                .map(|pair| (pair[0].clone(), pair[1].clone()))
                .collect::<Vec<_>>(),
            limits,
        )?,
        3 if numbers.len() % 3 != 1 => {
            return Err(invalid(
                "a tridiagonal matrix of order n needs 3n - 2 values",
            ));
        }
        3 => {
            let (diagonal, others) = numbers.split_at(numbers.len().div_ceil(3));
            let (lower, upper) = others.split_at(others.len() / 2);
            Polynomial::from_tridiagonal(diagonal, lower, Some(upper), limits)?
        }
        _ => return Err(invalid(format!("{form} is not a value of hcroots_form"))),
    }))
}

/// From doubles, each taken as exact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_real(
    coeffs: *const f64,
    len: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        Ok(hcroots_poly::from(Polynomial::from_real(array(
            coeffs, len, "coeffs",
        )?)?))
    })
}

/// From complex doubles, each taken as exact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_complex(
    coeffs: *const hcroots_complex,
    len: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        Ok(hcroots_poly::from(Polynomial::from_complex(
            complex_array(coeffs, len, "coeffs")?,
        )?))
    })
}

/// From integers, fractions or decimals of any size, exactly as written. `im` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_strings(
    re: *const *const c_char,
    im: *const *const c_char,
    len: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    hcroots_poly_from_form(
        hcroots_form::HCROOTS_FORM_MONOMIAL as u32,
        re,
        im,
        len,
        std::ptr::null(),
        out,
    )
}

/// Like hcroots_poly_from_strings, in any hcroots_form and under the limits of `options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_form(
    form: u32,
    re: *const *const c_char,
    im: *const *const c_char,
    len: usize,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    let limits = &or_default(options).limits;
    construct(out, || {
        in_form(form, parsed("coefficient", re, im, len, limits)?, limits)
    })
}

fn chebyshev(f: Polynomial, low: f64, high: f64) -> Outcome<hcroots_poly> {
    Ok(hcroots_poly::from(
        f.as_chebyshev(&Limits::default())?
            .on_interval(&Number::from_f64(low)?, &Number::from_f64(high)?)?,
    ))
}

/// The Chebyshev series with these coefficients on the interval from `low` to `high`, usually -1 to 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_chebyshev_real(
    coeffs: *const f64,
    len: usize,
    low: f64,
    high: f64,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        chebyshev(
            Polynomial::from_real(array(coeffs, len, "coeffs")?)?,
            low,
            high,
        )
    })
}

/// The same for complex coefficients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_chebyshev_complex(
    coeffs: *const hcroots_complex,
    len: usize,
    low: f64,
    high: f64,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        chebyshev(
            Polynomial::from_complex(complex_array(coeffs, len, "coeffs")?)?,
            low,
            high,
        )
    })
}

/// A series on another interval, whose ends are integers, fractions or decimals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_on_interval(
    series: *const hcroots_poly,
    low: *const c_char,
    high: *const c_char,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        Ok(hcroots_poly::from(given(series, "series")?.0.on_interval(
            &number(low, "low")?,
            &number(high, "high")?,
        )?))
    })
}

/// The numerator of 1 - sum weights[i] / (x - poles[i]).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_secular(
    weights: *const hcroots_complex,
    poles: *const hcroots_complex,
    len: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        let pair = |(index, (&weight, &pole))| {
            exact(weight)
                .and_then(|weight| Ok((weight, exact(pole)?)))
                .map_err(|error| error.at(format_args!("term {index}")))
        };
        let pairs = array(weights, len, "weights")?
            .iter()
            .zip(array(poles, len, "poles")?)
            .enumerate();
        Ok(hcroots_poly::from(Polynomial::from_secular(
            &pairs.map(pair).collect::<crate::Result<Vec<_>>>()?,
            &Limits::default(),
        )?))
    })
}

/// From `len` terms in any order, each a power and a coefficient. `im` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_sparse(
    powers: *const u64,
    re: *const *const c_char,
    im: *const *const c_char,
    len: usize,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    let limits = &or_default(options).limits;
    construct(out, || {
        let terms = array(powers, len, "powers")?.iter().copied().zip(parsed(
            "coefficient",
            re,
            im,
            len,
            limits,
        )?);
        Ok(hcroots_poly::from(Polynomial::from_sparse(
            terms.collect(),
            limits,
        )?))
    })
}

/// The Mandelbrot polynomial p <- x p^2 + 1 from p = 1. The degree must be 2^k - 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_mandelbrot(
    degree: u64,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        Ok(hcroots_poly::from(Polynomial::mandelbrot(
            degree,
            &or_default(options).limits,
        )?))
    })
}

/// From an expression such as "(x-1)(x+2)^3 - x/7" or "a = x^2 + 1; a^2 - x", exactly.
/// The time limit and the progress callback of `options` can stop one that takes long to build.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_expression(
    expression: *const c_char,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    let reading = ReadOptions {
        limits: or_default(options).limits,
        caller: Caller::C,
        ..ReadOptions::default()
    };
    construct(out, || {
        Ok(hcroots_poly::from(formats::read_expression_within(
            &text(expression, "expression")?,
            &reading,
            &or_default(options).options,
        )?))
    })
}

/// Reads the contents of a file: .pol, a list or table of coefficients, .npy, or an expression.
/// `flags` is 0 or a combination of hcroots_parse_flag. Show hcroots_poly_notes to whoever wrote the file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_parse(
    data: *const c_void,
    len: usize,
    flags: u32,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    hcroots_poly_parse_column(data, len, std::ptr::null(), flags, options, out)
}

/// The same for one column of a table, by its name or by its number from 1, such as "2". NULL reads all of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_parse_column(
    data: *const c_void,
    len: usize,
    column: *const c_char,
    flags: u32,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        let reading = read_options(flags, or_default(options).limits)?;
        let bytes = array(data.cast(), len, "data")?;
        let column = (!column.is_null())
            .then(|| text(column, "column"))
            .transpose()?;
        let input = formats::read_within(
            bytes,
            column.as_deref(),
            &reading,
            &or_default(options).options,
        )?;
        Ok(hcroots_poly::from(input))
    })
}

/// What the reader passed over or had to guess in the text that `poly` was read from, a sentence to a line.
/// Empty if there is nothing to say. Valid until `poly` is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_notes(poly: *const hcroots_poly) -> *const c_char {
    poly.as_ref()
        .and_then(|poly| poly.1.as_deref())
        .unwrap_or(c"")
        .as_ptr()
}

/// The degree, after zero leading coefficients are dropped. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_degree(poly: *const hcroots_poly) -> usize {
    poly.as_ref().map_or(0, |poly| poly.0.degree())
}

/// 1 if every coefficient is real, else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_is_real(poly: *const hcroots_poly) -> c_int {
    poly.as_ref().is_some_and(|poly| poly.0.is_real()).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_free(poly: *mut hcroots_poly) {
    release(poly);
}
