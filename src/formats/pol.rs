//! MPSolve's `.pol` files: the 3.x form with a header of keys, and the legacy three-letter form.

use super::literal::Notation;
use super::{Dialect, Input, NumberKind, ReadOptions, literal, quoted};
use crate::host::memory;
use crate::{ComplexNumber, Error, ErrorKind, Number, Polynomial, Result};

const KEYS: [&str; 12] = [
    "degree",
    "precision",
    "monomial",
    "secular",
    "chebyshev",
    "complex",
    "real",
    "floatingpoint",
    "integer",
    "rational",
    "dense",
    "sparse",
];

#[derive(Clone, Copy, PartialEq)]
enum Basis {
    Monomial,
    Secular,
    Chebyshev,
    Mandelbrot,
}

struct Header {
    degree: u64,
    precision: Option<u64>,
    basis: Basis,
    kind: NumberKind,
    real: bool,
    sparse: bool,
    /// A legacy fraction is two tokens.
    split_fractions: bool,
}

/// The lines that are not blank once comments are cut, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let lines = (1..).zip(text.lines()).map(|(number, line)| {
        (
            number,
            line[..line
                .bytes()
                .position(|byte| byte == b'!')
                .unwrap_or(line.len())]
                .trim(),
        )
    });
    lines.filter(|(_, line)| !line.is_empty())
}

fn is_code(token: &str) -> bool {
    matches!(
        token.to_ascii_lowercase().as_bytes(),
        [b'd' | b's' | b'u', b'r' | b'c', b'i' | b'q' | b'f']
    )
}

pub fn is_pol(text: &str) -> bool {
    // `real;imag` is the heading of a table, so one of the other keys must be there.
    let is_key = |line: &str| {
        let (key, rest) = line.split_at(line.find(['=', ';']).unwrap_or(0));
        let key = key.trim().to_ascii_lowercase();
        KEYS.contains(&&*key) && (rest.starts_with('=') || rest == ";")
    };
    let first = lines(text)
        .next()
        .and_then(|(_, line)| line.split_whitespace().next());
    first.is_some_and(is_code) || lines(text).take(12).any(|(_, line)| is_key(line))
}

struct Tokens<'a, I> {
    tokens: I,
    line: usize,
    options: &'a ReadOptions,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Tokens<'a, std::iter::Peekable<I>> {
    fn next<T>(
        &mut self,
        what: &dyn Fn() -> String,
        parse: impl FnOnce(&'a str) -> Result<T>,
    ) -> Result<T> {
        let Some((line, token)) = self.tokens.next() else {
            return Err(Error::parse(format!(
                "line {}: the file ends before {}",
                self.line,
                what()
            )));
        };
        self.line = line;
        parse(token).map_err(|error| error.at(format_args!("line {line}, {}", what())))
    }

    fn number(&mut self, header: &Header, what: &dyn Fn() -> String) -> Result<Number> {
        let options = self.options;
        let real = |token| literal::real(token, Notation::of(options));
        let number = self.next(what, real)?;
        if header.split_fractions {
            self.next(what, |token| number.divided_by(real(token)?))
        } else {
            Ok(number)
        }
    }

    fn value(&mut self, header: &Header, what: &dyn Fn() -> String) -> Result<ComplexNumber> {
        let re = self.number(header, what)?;
        let im = if header.real {
            Number::default()
        } else {
            self.number(header, &|| format!("the imaginary part of {}", what()))?
        };
        Ok(ComplexNumber { re, im })
    }
}

fn count(token: &str) -> Result<u64> {
    token
        .parse()
        .map_err(|error: std::num::ParseIntError| match error.kind() {
            std::num::IntErrorKind::PosOverflow => Error::new(
                ErrorKind::InputLimit,
                format!("{} is too large", quoted(token)),
            ),
            _ => Error::parse(format!(
                "{} is not a whole number of at least 0",
                quoted(token)
            )),
        })
}

pub fn read(text: &str, options: &ReadOptions) -> Result<Input> {
    if options.descending {
        let descending = options.caller.names().descending;
        return Err(Error::invalid(format!(
            "{descending} applies to plain lists; a .pol file fixes its own order"
        )));
    }
    let header_len = lines(text)
        .take_while(|(_, line)| line.contains(';'))
        .count();
    let tokens = lines(text).skip(header_len).flat_map(|(number, line)| {
        line.split_ascii_whitespace()
            .map(move |token| (number, token.trim()))
    });
    let line = lines(text).take(header_len).last().map_or(1, |line| line.0);
    let mut tokens = Tokens {
        tokens: tokens.filter(|token| !token.1.is_empty()).peekable(),
        line,
        options,
    };
    let mut notes = Vec::new();
    let header = match header_len {
        0 => legacy_header(&mut tokens)?,
        _ => keyed_header(lines(text).take(header_len), options.dialect, &mut notes)?,
    };
    let degree = header.degree;
    let limits = &options.limits;
    limits.check_degree(degree)?;
    let polynomial = match header.basis {
        Basis::Mandelbrot => Polynomial::mandelbrot(degree, limits)?,
        Basis::Secular => {
            let pair = |i| {
                Ok((
                    tokens.value(&header, &|| format!("a_{i}"))?,
                    tokens.value(&header, &|| format!("b_{i}"))?,
                ))
            };
            Polynomial::from_secular(&(1..=degree).map(pair).collect::<Result<Vec<_>>>()?, limits)?
        }
        basis => {
            let f = match header.sparse {
                true => Polynomial::from_sparse(
                    sparse_terms(&mut tokens, &header, header_len == 0, &mut notes)?,
                    limits,
                )?,
                false => {
                    // A file that is cut short takes no more room than it can fill.
                    let mut coefficients =
                        Vec::with_capacity((degree as usize + 1).min(text.len() / 2));
                    memory::prefer_huge_pages(&mut coefficients);
                    for j in 0..=degree {
                        coefficients.push(tokens.value(&header, &|| format!("coefficient {j}"))?);
                    }
                    Polynomial::from_numbers(coefficients)?
                }
            };
            if matches!(basis, Basis::Chebyshev) {
                f.as_chebyshev(limits)?
            } else {
                f
            }
        }
    };
    if let Some((line, _)) = tokens.tokens.next() {
        notes.push(format!(
            "line {line}: {} values beyond degree {degree} are ignored",
            1 + tokens.tokens.count()
        ));
    }
    Ok(Input {
        polynomial,
        stated_degree: degree as usize,
        precision: header.precision,
        kind: header.kind,
        sparse: header.sparse,
        notes,
    })
}

fn sparse_terms<'a>(
    tokens: &mut Tokens<'a, std::iter::Peekable<impl Iterator<Item = (usize, &'a str)>>>,
    header: &Header,
    counted: bool,
    notes: &mut Vec<String>,
) -> Result<Vec<(u64, ComplexNumber)>> {
    let stated = counted
        .then(|| tokens.next(&|| "the number of terms".into(), count))
        .transpose()?;
    let mut terms = Vec::new();
    let mut seen = std::collections::HashSet::new();
    while tokens.tokens.peek().is_some() {
        let power = tokens.next(&|| "an exponent".into(), |token| match count(token)? {
            power if power > header.degree => Err(Error::parse(format!(
                "{power} is above the degree {}",
                header.degree
            ))),
            power if !seen.insert(power) => Err(Error::parse(format!("{power} appears twice"))),
            power => Ok(power),
        })?;
        terms.push((
            power,
            tokens.value(header, &|| format!("coefficient {power}"))?,
        ));
    }
    if let Some(stated) = stated.filter(|&stated| stated != terms.len() as u64) {
        notes.push(format!(
            "the file announces {stated} terms and has {}",
            terms.len()
        ));
    }
    Ok(terms)
}

fn legacy_header<'a>(
    tokens: &mut Tokens<'a, std::iter::Peekable<impl Iterator<Item = (usize, &'a str)>>>,
) -> Result<Header> {
    let code = tokens.next(&|| "the header".into(), |token| match is_code(token) {
        true => Ok(token.to_ascii_lowercase().into_bytes()),
        false => Err(Error::parse(format!(
            "{} is neither a key ending in `;` nor a code such as `dri`",
            quoted(token)
        ))),
    })?;
    let precision = tokens.next(&|| "the precision".into(), count)?;
    Ok(Header {
        degree: tokens.next(&|| "the degree".into(), count)?,
        precision: (precision > 0).then_some(precision),
        basis: if code[0] == b'u' {
            Basis::Mandelbrot
        } else {
            Basis::Monomial
        },
        kind: match code[2] {
            b'i' => NumberKind::Integer,
            b'q' => NumberKind::Rational,
            _ => NumberKind::FloatingPoint,
        },
        real: code[1] == b'r',
        sparse: code[0] == b's',
        split_fractions: code[2] == b'q',
    })
}

fn keyed_header<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    dialect: Dialect,
    notes: &mut Vec<String>,
) -> Result<Header> {
    let kind = NumberKind::FloatingPoint;
    let mut degree = None;
    let mut header = Header {
        degree: 0,
        precision: None,
        basis: Basis::Monomial,
        kind,
        real: false,
        sparse: false,
        split_fractions: false,
    };
    for (number, line) in lines {
        let at = |error: Error| error.at(format_args!("line {number}"));
        for (index, entry) in line
            .split(';')
            .map(str::trim)
            .filter(|entry| !entry.is_empty())
            .enumerate()
        {
            if index > 0 && dialect == Dialect::MpSolve {
                notes.push(format!(
                    "line {number}: {} after the first `;` is ignored",
                    quoted(entry)
                ));
                break;
            }
            let (key, value) = entry.split_once('=').map_or((entry, None), |(key, value)| {
                (key.trim(), Some(value.trim()))
            });
            match (&*key.to_ascii_lowercase(), value) {
                ("degree", Some(value)) => degree = Some(count(value).map_err(at)?),
                ("precision", Some(value)) => {
                    header.precision = Some(count(value).map_err(at)?).filter(|&digits| digits > 0)
                }
                ("monomial", None) => header.basis = Basis::Monomial,
                ("secular", None) => header.basis = Basis::Secular,
                ("chebyshev", None) => header.basis = Basis::Chebyshev,
                (field @ ("real" | "complex"), None) => header.real = field == "real",
                (layout @ ("sparse" | "dense"), None) => header.sparse = layout == "sparse",
                ("integer", None) => header.kind = NumberKind::Integer,
                ("rational", None) => header.kind = NumberKind::Rational,
                ("floatingpoint", None) => header.kind = NumberKind::FloatingPoint,
                _ => {
                    return Err(at(Error::parse(format!(
                        "{} is not a key of the header",
                        quoted(entry)
                    ))));
                }
            }
        }
    }
    header.degree = degree.ok_or_else(|| Error::parse("line 1: the header has no `Degree=n;`"))?;
    Ok(header)
}
