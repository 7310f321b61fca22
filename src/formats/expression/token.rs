//! Cutting an expression into tokens, whichever program spelled it.

use crate::formats::literal::Notation;
use crate::formats::{Dialect, literal, quoted};
use crate::{ComplexNumber, Error, Limits, Number, Result};

#[derive(Clone)]
pub enum Token<'a> {
    Number(ComplexNumber),
    Unit,
    Variable(&'a str),
    /// A whole number in raised digits.
    Raised(Number),
    Symbol(Symbol),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Plus,
    Minus,
    Times,
    Over,
    Power,
    Equals,
    /// With the bracket that will close it.
    Open(char),
    Close(char),
    /// LaTeX's, before two groups.
    Fraction,
    /// What only lays out the text.
    Space,
}

/// Longer spellings come before their beginnings. The second column says whether MPSolve has it.
const SYMBOLS: &[(&str, bool, Symbol)] = &[
    ("+", true, Symbol::Plus),
    ("-", true, Symbol::Minus),
    ("**", true, Symbol::Power),
    ("^", true, Symbol::Power),
    ("*", true, Symbol::Times),
    (".^", false, Symbol::Power),
    (".*", false, Symbol::Times),
    ("./", false, Symbol::Over),
    ("\\*", false, Symbol::Times),
    ("×", true, Symbol::Times),
    ("·", true, Symbol::Times),
    ("⋅", false, Symbol::Times),
    ("\\cdot", false, Symbol::Times),
    ("\\times", false, Symbol::Times),
    ("//", false, Symbol::Over),
    ("/", true, Symbol::Over),
    ("==", false, Symbol::Equals),
    ("=", false, Symbol::Equals),
    ("(", true, Symbol::Open(')')),
    (")", true, Symbol::Close(')')),
    ("{", false, Symbol::Open('}')),
    ("}", false, Symbol::Close('}')),
    ("\\frac", false, Symbol::Fraction),
    ("\\dfrac", false, Symbol::Fraction),
    ("\\tfrac", false, Symbol::Fraction),
    ("\\left", false, Symbol::Space),
    ("\\right", false, Symbol::Space),
    ("\\displaystyle", false, Symbol::Space),
    ("\\,", false, Symbol::Space),
    ("\\;", false, Symbol::Space),
    ("\\!", false, Symbol::Space),
    ("\\ ", false, Symbol::Space),
    ("$", false, Symbol::Space),
];

/// Names of numbers that no fraction equals.
const CONSTANTS: [&str; 7] = ["e", "pi", "π", "ℯ", "infty", "oo", "zoo"];
pub const RAISED: [char; 11] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁻'];

/// The token at the start of `rest`, and its length.
pub fn next<'a>(rest: &'a str, dialect: Dialect, limits: &Limits) -> Result<(Token<'a>, usize)> {
    let standard = dialect == Dialect::Standard;
    if let mut len @ 1.. = literal::decimal_len(rest) {
        // To MPSolve, `3/4` and `2i` are single numbers.
        if let Some(bottom @ 1..) = rest[len..]
            .strip_prefix('/')
            .filter(|_| !standard)
            .map(literal::decimal_len)
        {
            len += 1 + bottom;
        }
        let number = literal::real(&rest[..len], Notation::plain(limits))?;
        return Ok(match !standard && rest[len..].starts_with('i') {
            true => (
                Token::Number(ComplexNumber {
                    re: Number::default(),
                    im: number,
                }),
                len + 1,
            ),
            false => (Token::Number(number.into()), len),
        });
    }
    if let Some(&(spelling, _, symbol)) = SYMBOLS
        .iter()
        .find(|(spelling, shared, _)| (standard || *shared) && rest.starts_with(spelling))
    {
        return Ok((Token::Symbol(symbol), spelling.len()));
    }
    if let len @ 1.. = rest.len() - rest.trim_start_matches(RAISED).len()
        && standard
    {
        let plain = |c: char| {
            char::from(
                b"0123456789-"[RAISED
                    .iter()
                    .position(|&raised| raised == c)
                    .expect("it is raised")],
            )
        };
        let digits: String = rest[..len].chars().map(plain).collect();
        return Ok((
            Token::Raised(literal::real(&digits, Notation::plain(limits))?),
            len,
        ));
    }
    name(rest, standard)
}

fn name(rest: &str, standard: bool) -> Result<(Token<'_>, usize)> {
    // LaTeX and Maxima mark some names.
    let start = rest
        .strip_prefix(['\\', '%'])
        .filter(|_| standard)
        .unwrap_or(rest);
    // SymPy prints a dummy variable as `_t`.
    let letters = Some(start.trim_start_matches('_'))
        .filter(|letters| standard && letters.starts_with(char::is_alphabetic))
        .unwrap_or(start);
    let mut after = letters.trim_start_matches(|c: char| {
        if standard {
            c.is_alphabetic()
        } else {
            c.is_ascii_alphabetic()
        }
    });
    if let Some(index) = after
        .strip_prefix('_')
        .filter(|_| standard && after.len() < start.len())
    {
        after = match index
            .strip_prefix('{')
            .and_then(|inner| inner.split_once('}'))
        {
            Some((_, after)) => after,
            None => index.trim_start_matches(|c: char| c.is_ascii_alphanumeric()),
        };
    }
    let word = &start[..start.len() - after.len()];
    let len = rest.len() - after.len();
    let is_long = word.chars().nth(1).is_some();
    let refuse = |text: &str, cause: &str| Err(Error::parse(format!("{} {cause}", quoted(text))));
    match word {
        "" => refuse(
            &rest[..rest.chars().next().map_or(0, char::len_utf8)],
            "has no meaning in a polynomial",
        ),
        "i" | "j" | "I" | "J" | "im" => Ok((Token::Unit, len)),
        "ii" | "ⅈ" if standard => Ok((Token::Unit, len)),
        // As in `2ix`.
        _ if len == 2 && is_long && word.starts_with(['i', 'j']) => Ok((Token::Unit, 1)),
        _ if CONSTANTS.contains(&&*word.to_lowercase()) || literal::is_missing(word) => refuse(
            &rest[..len],
            "has no meaning in a polynomial with exact coefficients",
        ),
        _ if is_long && !standard => refuse(word, "is not known; a variable is one letter"),
        _ if is_long
            && after
                .trim_start_matches("\\left")
                .starts_with(['(', '{', '[']) =>
        {
            refuse(
                word,
                "is not known; there are no functions, and a long variable needs `*` before a bracket",
            )
        }
        _ => Ok((Token::Variable(word), len)),
    }
}
