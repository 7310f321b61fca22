//! Exact real and complex numbers as text.

use super::{Caller, Comma, Dialect, ReadOptions, quoted, text};
use crate::{ComplexNumber, Error, ErrorKind, Limits, Number, Result, Side};
use rug::Integer;

/// Reads an integer, a decimal such as `-1.5e-3` or `1D+03`, or a fraction of two such, exactly.
pub fn parse_number(text: &str, limits: &Limits) -> Result<Number> {
    real(text::normalize(text).trim(), Notation::plain(limits))
}

/// Reads the side of a box: a number, or `inf` or `infinity` with or without a sign.
pub fn parse_side(text: &str, limits: &Limits) -> Result<Side> {
    match text::normalize(text).trim().to_ascii_lowercase().as_str() {
        "-inf" | "-infinity" => Ok(Side::MinusInfinity),
        "inf" | "+inf" | "infinity" | "+infinity" => Ok(Side::Infinity),
        _ => parse_number(text, limits).map(Side::At),
    }
}

/// Reads a real number or a complex one: `1+2i`, `1+2j`, `1.0 + 2.0im`, `(1+2j)` or `(1,2)`.
pub fn parse_complex(text: &str, limits: &Limits) -> Result<ComplexNumber> {
    complex(text::normalize(text).trim(), Notation::plain(limits))
}

/// How the numbers of a text are written.
#[derive(Clone, Copy)]
pub(super) struct Notation<'a> {
    has_decimal_comma: bool,
    limits: &'a Limits,
    /// The caller, if it has an option for decimal commas that a message can name.
    caller: Option<Caller>,
}

impl<'a> Notation<'a> {
    /// Decimal points, where no option can change that.
    pub fn plain(limits: &'a Limits) -> Self {
        Self {
            has_decimal_comma: false,
            limits,
            caller: None,
        }
    }

    /// What the options ask for. Users of MPSolve have no option for decimal commas.
    pub fn of(options: &'a ReadOptions) -> Self {
        Self {
            has_decimal_comma: options.comma == Comma::Decimal,
            limits: &options.limits,
            caller: (options.dialect != Dialect::MpSolve).then_some(options.caller),
        }
    }
}

/// How programs spell the power of ten. The one with a space is gp's.
const EXPONENTS: [&str; 6] = ["e", "E", "d", "D", "*^", " E"];
/// The imaginary unit after a number, in either case. Longer spellings come before their ends.
const UNITS: [&str; 5] = ["im", "ii", "%i", "i", "j"];
/// Calls that only give the type of the number in them.
const TYPES: [&str; 6] = [
    "np.float",
    "np.int",
    "np.uint",
    "np.complex",
    "mpf",
    "Decimal",
];

/// The unsigned decimal at the start of the text: its digits, its exponent, and its length with any marks.
fn split_decimal(text: &str) -> (&str, &str, usize) {
    let run = |from: usize, point: bool| {
        text.as_bytes()[from..]
            .iter()
            .take_while(|b| b.is_ascii_digit() || point && **b == b'.')
            .count()
    };
    let mut len = run(0, false);
    if text[len..].starts_with('.') && len + run(len + 1, false) > 0 {
        len += 1 + run(len + 1, false);
    }
    let digits = &text[..len];
    if len == 0 {
        return (digits, "0", 0);
    }
    // Mathematica marks the precision with backquotes, and Macaulay2 with `p`.
    if let Some(mark) = ["``", "`", "p53"]
        .into_iter()
        .find(|mark| text[len..].starts_with(mark))
    {
        len += mark.len()
            + if mark == "p53" {
                0
            } else {
                run(len + mark.len(), true)
            };
    }
    for mark in EXPONENTS
        .into_iter()
        .filter(|mark| text[len..].starts_with(mark) && (digits.contains('.') || *mark != " E"))
    {
        let start =
            len + mark.len() + usize::from(text[len + mark.len()..].starts_with(['+', '-']));
        if let count @ 1.. = run(start, false) {
            return (
                digits,
                &text[len + mark.len()..start + count],
                start + count,
            );
        }
    }
    (digits, "0", len)
}

/// The length of the unsigned decimal at the start of the text; 0 if there is none.
pub(super) fn decimal_len(text: &str) -> usize {
    split_decimal(text).2
}

/// Whether it is written as a number, however large.
pub(super) fn is_number(text: &str) -> bool {
    let limits = Limits::default();
    let plain = Notation::plain(&limits);
    !complex(text, plain).is_err_and(|error| error.kind() == ErrorKind::Parse)
        || text.contains(',')
            && real(
                text,
                Notation {
                    has_decimal_comma: true,
                    ..plain
                },
            )
            .is_ok()
}

/// Whether it stands in for a number that is not there.
pub(super) fn is_missing(text: &str) -> bool {
    ["na", "n/a", "null", "none", "missing", "indeterminate"].contains(&&*text.to_ascii_lowercase())
        || is_not_finite(text)
}

/// Most numbers of a long file, in one pass: a sign, up to 19 digits around a point, and a short exponent after `e`.
/// It gives what [`decimal`] would. `None` leaves the text to that.
fn short_decimal(text: &str, limits: &Limits) -> Option<Number> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mut magnitude, mut len, mut point) = (0u64, 0, None);
    let mut exponent = 0i16;
    for (at, byte) in unsigned.bytes().enumerate() {
        match byte {
            b'0'..=b'9' if magnitude < 10u64.pow(18) && len < 99 => {
                (magnitude, len) = (10 * magnitude + u64::from(byte - b'0'), len + 1)
            }
            b'.' if point.is_none() => point = Some(len),
            b'e' | b'E' => {
                exponent = unsigned[at + 1..].parse().ok()?;
                break;
            }
            _ => return None,
        }
    }
    let mut places = len - point.unwrap_or(len);
    if magnitude == 0
        || limits.check_digits(len).is_err()
        || limits.check_exponent(exponent.into()).is_err()
    {
        return None;
    }
    while places > 0 && magnitude.is_multiple_of(10) {
        (magnitude, places) = (magnitude / 10, places - 1);
    }
    let magnitude = Integer::from(magnitude);
    Some(Number::from_decimal(
        if text.starts_with('-') {
            -magnitude
        } else {
            magnitude
        },
        i32::from(exponent) - places as i32,
    ))
}

pub(super) fn real(text: &str, notation: Notation) -> Result<Number> {
    if !notation.has_decimal_comma
        && let Some(number) = short_decimal(text, notation.limits)
    {
        return Ok(number);
    }
    if notation.has_decimal_comma && text.contains('.') {
        let option = notation
            .caller
            .map_or("a decimal comma", |caller| caller.names().decimal_comma);
        return Err(Error::parse(format!(
            "{} has a point, but {option} was given",
            quoted(text)
        )));
    }
    if notation.has_decimal_comma && text.contains(',') {
        return real(
            &text.replacen(',', ".", 1),
            Notation {
                has_decimal_comma: false,
                ..notation
            },
        );
    }
    let limits = notation.limits;
    // Julia writes a fraction with two slashes.
    let number = match text.split_once('/') {
        None => decimal(text, limits)?,
        Some((top, bottom)) => match (
            decimal(top.trim_end(), limits)?,
            decimal(
                bottom.strip_prefix('/').unwrap_or(bottom).trim_start(),
                limits,
            )?,
        ) {
            (Some(top), Some(bottom)) => Some(
                top.divided_by(bottom)
                    .map_err(|error| error.at(quoted(text)))?,
            ),
            _ => None,
        },
    };
    number.ok_or_else(|| not_a_number(text, notation.caller))
}

fn is_not_finite(text: &str) -> bool {
    let word = text
        .trim_start_matches(['+', '-', '('])
        .to_ascii_lowercase();
    let word = word
        .split(['+', '-', '(', ')', '/', ' '])
        .next()
        .unwrap_or("");
    [
        "nan", "inf", "infinity", "∞", "nanj", "infj", "nan32", "inf32",
    ]
    .contains(&word)
}

/// Whether it is written like `1,200.25` or `1,200,000`, where no comma can be a decimal mark.
pub(super) fn has_thousands_separators(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['+', '-']);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let Some((first, others)) = whole.split_once(',') else {
        return false;
    };
    (1..=3).contains(&first.len())
        && is_digits(first)
        && is_digits(fraction)
        && others
            .split(',')
            .all(|group| group.len() == 3 && is_digits(group))
        && (unsigned.contains('.') || others.contains(','))
}

fn not_a_number(text: &str, caller: Option<Caller>) -> Error {
    if is_not_finite(text) {
        return Error::new(
            ErrorKind::NotFinite,
            format!("{} is not a finite number", quoted(text)),
        );
    }
    let hint = if has_thousands_separators(text) {
        "; remove the thousands separators".into()
    } else if text.contains(',')
        && text
            .chars()
            .all(|c| c.is_ascii_digit() || "+-.,eE".contains(c))
    {
        let remedy = match caller.map(Caller::names) {
            Some(names) => names.advise(names.decimal_comma),
            None => "write a point instead".into(),
        };
        format!("; if the comma is a decimal mark, {remedy}, and remove any thousands separators")
    } else {
        String::new()
    };
    Error::parse(format!("{} is not a number{hint}", quoted(text)))
}

fn decimal(text: &str, limits: &Limits) -> Result<Option<Number>> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mantissa, exponent, len) = split_decimal(unsigned);
    if unsigned.is_empty() || len != unsigned.len() {
        return Ok(None);
    }
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let at = |error: Error| error.at(quoted(text));
    limits
        .check_digits(whole.len() + fraction.len())
        .map_err(at)?;
    let exponent: f64 = exponent.parse().expect("the exponent is a run of digits");
    limits.check_exponent(exponent).map_err(at)?;
    Limits::WIDEST
        .check_exponent(exponent.abs().max(mantissa.len() as f64))
        .map_err(at)?;
    let digits = whole.bytes().chain(fraction.bytes());
    let magnitude = match whole.len() + fraction.len() {
        ..=38 => {
            Integer::from(digits.fold(0u128, |value, digit| 10 * value + u128::from(digit - b'0')))
        }
        _ => Integer::from(Integer::parse(digits.collect::<Vec<u8>>()).expect("these are digits")),
    };
    let tens = if magnitude == 0 {
        0
    } else {
        exponent as i32 - fraction.len() as i32
    };
    Ok(Some(Number::from_decimal(
        if text.starts_with('-') {
            -magnitude
        } else {
            magnitude
        },
        tens,
    )))
}

/// The text before the imaginary unit, if it ends in one.
fn strip_unit(text: &str) -> Option<&str> {
    let before = |unit: &str| {
        text.split_at_checked(text.len().checked_sub(unit.len())?)
            .filter(|(_, end)| end.eq_ignore_ascii_case(unit))
    };
    let (rest, _) = UNITS.into_iter().find_map(before)?;
    Some(rest.trim_end().strip_suffix('*').unwrap_or(rest).trim_end())
}

pub(super) fn complex(text: &str, notation: Notation) -> Result<ComplexNumber> {
    let part = |text: &str| real(text.trim(), notation);
    let text = match text.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some(("Fraction" | "Rational", pair)) => {
            return Ok(part(&pair.replacen(',', "/", 1))?.into());
        }
        Some((name, inner))
            if TYPES.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit())) =>
        {
            inner.trim_matches('\'')
        }
        _ => text,
    };
    let inner = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .map(str::trim);
    if let Some((re, im)) =
        inner.and_then(|inner| inner.split_once(if notation.has_decimal_comma { ';' } else { ',' }))
    {
        return Ok(ComplexNumber {
            re: part(re)?,
            im: part(im)?,
        });
    }
    let Some(body) = strip_unit(inner.unwrap_or(text)) else {
        // In accounts, brackets make a number negative.
        return Ok(part(text)?.into());
    };
    let is_sign =
        |&(at, _): &(usize, &str)| !body[..at].ends_with(['e', 'E', 'd', 'D', '^', '/', '+']);
    let (re, im) = body.split_at(
        body.rmatch_indices(['+', '-'])
            .find(is_sign)
            .map_or(0, |(at, _)| at),
    );
    // Older NumPy writes `1+-2j`.
    let im = im.strip_prefix('+').unwrap_or(im).trim_start();
    let (sign, im) = im
        .strip_prefix('-')
        .map_or((1, im), |rest| (-1, rest.trim_start()));
    let whole = |error: Error| {
        if error.kind() == ErrorKind::Parse {
            not_a_number(text, notation.caller)
        } else {
            error
        }
    };
    let im = if im.is_empty() {
        1.into()
    } else {
        part(im).map_err(whole)?
    };
    Ok(ComplexNumber {
        re: if re.is_empty() {
            Number::default()
        } else {
            part(re).map_err(whole)?
        },
        im: im.times(sign),
    })
}
