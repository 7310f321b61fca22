//! Reading polynomials and points from text and files, and writing results as decimals.

mod decimal;
mod expression;
mod list;
mod literal;
mod npy;
mod pol;
mod text;

pub use crate::arithmetic::Decimal;
pub use crate::proof::DecimalBall;
pub use decimal::decimal_disks;
pub use expression::parse_expression;
pub use literal::{parse_complex, parse_number};

use crate::polynomial::densified;
use crate::{ComplexNumber, Error, Limits, Polynomial, Result};

/// Whose reading to take where MPSolve departs from common usage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Ordinary mathematics, and every supported file format.
    #[default]
    Standard,
    /// `-x^2` is `(-x)^2`, `^` groups leftward, files are `.pol`, and a header line has one key.
    MpSolve,
}

/// What a comma between digits means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Comma {
    /// A separator where the file shows that, and otherwise an error.
    #[default]
    Unknown,
    /// It separates numbers.
    Separator,
    /// It is the decimal mark.
    Decimal,
}

/// How to read a file.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// A plain list starts with the highest power, as in NumPy and MATLAB.
    pub descending: bool,
    /// What a comma between digits means.
    pub comma: Comma,
    /// An empty cell is zero, not an error.
    pub empty_as_zero: bool,
    /// Whose conventions to follow.
    pub dialect: Dialect,
    /// Bounds on the input.
    pub limits: Limits,
}

/// What a `.pol` file declares its numbers to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberKind {
    /// Integers.
    Integer,
    /// Fractions.
    Rational,
    /// Decimals. Lists count as these too.
    FloatingPoint,
}

/// A polynomial that was read, with what else the file said.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// Exactly as written.
    pub polynomial: Polynomial,
    /// The degree before zero leading coefficients were dropped.
    pub stated_degree: usize,
    /// The decimal digits to which the file says its coefficients are known.
    pub precision: Option<u64>,
    /// The declared kind of the numbers.
    pub kind: NumberKind,
    /// Whether the terms were listed with their powers.
    pub sparse: bool,
    /// Sentences about anything that was passed over.
    pub notes: Vec<String>,
}

/// Reads a `.pol` file of either form, a plain list of coefficients, or a `.npy` array.
pub fn read_polynomial(bytes: &[u8], options: &ReadOptions) -> Result<Input> {
    let mut notes = Vec::new();
    let table = if npy::is_npy(bytes) {
        list::Table { values: npy::read(bytes)?, powers: None }
    } else {
        let text = text::decode(bytes)?;
        if options.dialect == Dialect::MpSolve || pol::is_pol(&text) {
            return pol::read(&text, options);
        }
        list::read(&text, options, &mut notes)?
    };
    let sparse = table.powers.is_some();
    let mut coefficients = match table.powers {
        Some(_) if options.descending => {
            return Err(Error::invalid("--descending does not apply to a list that names its powers"));
        }
        Some(powers) => densified(powers.into_iter().zip(table.values).collect(), &options.limits)?,
        None => table.values,
    };
    if options.descending {
        coefficients.reverse();
    }
    let stated_degree = coefficients.len().saturating_sub(1);
    options.limits.check_degree(stated_degree as u64)?;
    let polynomial = Polynomial::from_numbers(coefficients)?;
    Ok(Input { polynomial, stated_degree, precision: None, kind: NumberKind::FloatingPoint, sparse, notes })
}

/// Reads points from a plain list or a `.npy` array, with notes on anything passed over.
pub fn read_points(bytes: &[u8], options: &ReadOptions) -> Result<(Vec<ComplexNumber>, Vec<String>)> {
    let mut notes = Vec::new();
    let points = if npy::is_npy(bytes) {
        npy::read(bytes)?
    } else {
        list::read(&text::decode(bytes)?, options, &mut notes)?.values
    };
    Ok((points, notes))
}

/// A piece of input as a message shows it: quoted, escaped and short.
fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).flat_map(char::escape_debug).collect();
    format!("`{shown}{}`", if text.chars().nth(40).is_some() { "..." } else { "" })
}
