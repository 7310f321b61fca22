//! Reading polynomials and points from text and files, and writing results as decimals.

mod bars;
mod caller;
mod column_names;
mod decimal;
mod expression;
mod kind;
mod line_kind;
mod list;
mod literal;
mod npy;
mod pol;
mod print;
mod row;
mod text;

pub use crate::arithmetic::Decimal;
pub use crate::proof::DecimalBall;
pub use bars::{read_error_bars, read_errors};
pub use caller::Caller;
pub use decimal::{decimal_disks, write_decimal_disks};
pub use literal::{parse_complex, parse_number, parse_side};

use crate::polynomial::{Order, densified};
use crate::runtime::Context;
use crate::{ComplexNumber, Error, ErrorBars, Limits, Options, Polynomial, Result};
use print::Print;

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
    /// A list has the coefficients of a Chebyshev series.
    pub chebyshev: bool,
    /// A list has the coefficients of a series that [`Polynomial::as_series`] will make. A text that has a basis of its
    /// own is refused.
    pub series: bool,
    /// Whose conventions to follow.
    pub dialect: Dialect,
    /// Bounds on the input.
    pub limits: Limits,
    /// In whose terms messages and notes name these options.
    pub caller: Caller,
}

impl ReadOptions {
    /// The option that gives a list another basis than the powers, as the caller knows it.
    fn basis_option(&self) -> Option<&'static str> {
        let names = self.caller.names();
        self.series
            .then_some(names.series)
            .or(self.chebyshev.then_some(names.chebyshev))
    }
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

/// Reads a `.pol` file of either form, a list or table of coefficients, a `.npy` array or an expression.
pub fn read_polynomial(bytes: &[u8], options: &ReadOptions) -> Result<Input> {
    read_within(bytes, None, options, &Options::default())
}

/// Reads one column of a table, by its name or by its number from 1.
pub fn read_column(bytes: &[u8], column: &str, options: &ReadOptions) -> Result<Input> {
    read_within(bytes, Some(column), options, &Options::default())
}

/// Either of those two. The time limit and the progress callback of `work` can stop the building of an expression.
pub fn read_within(
    bytes: &[u8],
    column: Option<&str>,
    options: &ReadOptions,
    work: &Options,
) -> Result<Input> {
    Context::build(work, |check| read(bytes, column, options, check))
}

/// Reads an expression or an equation in one variable. Negative powers are multiplied away, with a note.
pub fn read_expression(text: &str, options: &ReadOptions) -> Result<Input> {
    read_expression_within(text, options, &Options::default())
}

/// The same, unless the time limit or the progress callback of `work` stops it.
pub fn read_expression_within(text: &str, options: &ReadOptions, work: &Options) -> Result<Input> {
    let text = text::normalize(text);
    Context::build(work, |check| match options.dialect {
        Dialect::MpSolve => of_expression(&text, options, check),
        Dialect::Standard => {
            of_expression(&Print::new(&text, false, options)?.text, options, check)
        }
    })
}

/// Reads an expression such as `(x-1)(x+2)^3 - 2.5i x/7`: [`read_expression`] without its notes.
pub fn parse_expression(text: &str, dialect: Dialect, limits: &Limits) -> Result<Polynomial> {
    Ok(read_expression(
        text,
        &ReadOptions {
            dialect,
            limits: *limits,
            ..ReadOptions::default()
        },
    )?
    .polynomial)
}

/// Reads points from a plain list or a `.npy` array, with notes on anything passed over.
pub fn read_points(
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<(Vec<ComplexNumber>, Vec<String>)> {
    let mut notes = Vec::new();
    let points = match npy::is_npy(bytes) {
        true => npy::read(bytes, None, options.caller, &mut notes)?.numbers()?,
        false => {
            list::read(
                &Print::new(&text::decode(bytes)?, true, options)?,
                list::Wanted::Points,
                options,
                &mut notes,
            )?
            .values
        }
    };
    Ok((points, notes))
}

/// Reads the entries of a matrix or of a recurrence, with notes. They are written as coefficients are, but a column of
/// errors or of powers is refused.
pub fn read_entries(
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<(Vec<ComplexNumber>, Vec<String>)> {
    if npy::is_npy(bytes) {
        return read_points(bytes, options);
    }
    let (text, mut notes) = (text::decode(bytes)?, Vec::new());
    let table = list::read(
        &Print::new(&text, true, options)?,
        list::Wanted::Coefficients,
        options,
        &mut notes,
    )?;
    if table.errors.is_some() {
        return Err(Error::invalid(
            "it has a column of errors, and a matrix or a recurrence takes no error bars",
        ));
    }
    if table
        .powers
        .is_some_and(|powers| !powers.into_iter().eq(0..table.values.len() as u64))
    {
        return Err(Error::invalid(
            "its entries come with powers; list them all, in their order",
        ));
    }
    Ok((table.values, notes))
}

fn read(
    bytes: &[u8],
    column: Option<&str>,
    options: &ReadOptions,
    check: &dyn Fn() -> Result<()>,
) -> Result<Input> {
    if npy::is_npy(bytes) {
        return of_array(bytes, column, options);
    }
    let text = text::decode(bytes)?;
    if options.dialect == Dialect::MpSolve || pol::is_pol(&text) {
        if column.is_some() {
            return Err(does_not_apply(options.caller.names().column, "a .pol file"));
        }
        let input = pol::read(&text, options)?;
        let is_as_asked =
            !options.series && (input.stated_degree == 0 || input.polynomial.basis().is_some());
        return match options.basis_option() {
            Some(option) if !is_as_asked => Err(does_not_apply(
                option,
                "a .pol file, whose header gives its basis",
            )),
            _ => Ok(input),
        };
    }
    let print = Print::new(&text, true, options)?;
    let formula = (column.is_none() && !print.is_one_row && print.factor.is_none())
        .then(|| kind::formula(&print.text))
        .flatten();
    let expression = match formula
        .as_deref()
        .map(|formula| of_expression(formula, options, check))
    {
        Some(Ok(input)) if input.stated_degree > 0 => {
            return if options.descending {
                Err(does_not_apply(
                    options.caller.names().descending,
                    "an expression",
                ))
            } else {
                Ok(input)
            };
        }
        Some(Err(stop)) if stop.kind().is_stop() => return Err(stop),
        other => other,
    };
    let wanted = column.map_or(list::Wanted::Coefficients, list::Wanted::Column);
    let is_expression = || {
        kind::formula(&print.text)
            .is_some_and(|formula| of_expression(&formula, options, check).is_ok())
    };
    let mut notes = Vec::new();
    let table = match (list::read(&print, wanted, options, &mut notes), expression) {
        // The formula may be only a title, or numbers in brackets.
        (Ok(table), Some(_)) if table.values.len() > 1 => table,
        (Err(error), Some(Err(_))) if formula.as_deref().is_some_and(kind::is_meant_as_table) => {
            return Err(error);
        }
        (_, Some(expression)) => return expression,
        (Err(_), None) if column.is_some() && is_expression() => {
            return Err(does_not_apply(
                options.caller.names().column,
                "an expression",
            ));
        }
        (list, None) => list?,
    };
    if options.descending && print.descending == Some(false) {
        return Err(does_not_apply(
            options.caller.names().descending,
            "a print that has the constant term first",
        ));
    }
    if let Some(option) = options.basis_option()
        && print.descending.is_some()
    {
        return Err(does_not_apply(
            option,
            "a print of the coefficients of powers",
        ));
    }
    of_table(
        table,
        notes,
        &ReadOptions {
            descending: print.descending.unwrap_or(options.descending),
            ..*options
        },
    )
}

fn of_expression(
    text: &str,
    options: &ReadOptions,
    check: &dyn Fn() -> Result<()>,
) -> Result<Input> {
    if let Some(option) = options.basis_option() {
        return Err(does_not_apply(option, "an expression"));
    }
    let mut notes = Vec::new();
    let polynomial = expression::read(text, options.dialect, &options.limits, &mut notes, check)
        .map_err(|error| list::shortened(text).unwrap_or(error))?;
    Ok(Input {
        stated_degree: polynomial.degree(),
        polynomial,
        precision: None,
        kind: NumberKind::FloatingPoint,
        sparse: false,
        notes,
    })
}

fn of_array(bytes: &[u8], column: Option<&str>, options: &ReadOptions) -> Result<Input> {
    let mut notes = Vec::new();
    let array = npy::read(bytes, column, options.caller, &mut notes)?;
    let Some(mut doubles) = array.doubles() else {
        return of_table(
            list::Table {
                values: array.numbers()?,
                powers: None,
                errors: None,
            },
            notes,
            options,
        );
    };
    if options.descending {
        doubles.reverse();
    }
    of_list(
        doubles.len(),
        || Polynomial::from_complex(&doubles),
        order_of_list(options),
        notes,
        options,
    )
}

fn of_table(table: list::Table, notes: Vec<String>, options: &ReadOptions) -> Result<Input> {
    let order = match table.powers {
        Some(_) if options.descending => {
            return Err(does_not_apply(
                options.caller.names().descending,
                "a list that names its powers",
            ));
        }
        Some(powers) => Order::Powers(powers.into()),
        None => order_of_list(options),
    };
    let coefficients = ascending(table.values, &order, &options.limits)?;
    let errors = table
        .errors
        .map(|errors| ascending(errors, &order, &options.limits))
        .transpose()?;
    let len = coefficients.len();
    let make = || match errors {
        Some(errors) => Polynomial::from_numbers(coefficients)?.with_errors(&ErrorBars {
            each: bars::real(errors)?,
            ..ErrorBars::default()
        }),
        None => Polynomial::from_numbers(coefficients),
    };
    of_list(len, make, order, notes, options)
}

fn order_of_list(options: &ReadOptions) -> Order {
    if options.descending {
        Order::Descending
    } else {
        Order::Ascending
    }
}

/// Numbers that were written in this order, from the constant term up and with zeros in any gaps.
fn ascending(
    mut values: Vec<ComplexNumber>,
    order: &Order,
    limits: &Limits,
) -> Result<Vec<ComplexNumber>> {
    match order {
        Order::Powers(powers) => {
            return densified(powers.iter().copied().zip(values).collect(), limits);
        }
        Order::Descending => values.reverse(),
        Order::Ascending | Order::Unwritten => {}
    }
    Ok(values)
}

/// `make` gives the polynomial, once its `len` coefficients are known to be within the limits.
fn of_list(
    len: usize,
    make: impl FnOnce() -> Result<Polynomial>,
    order: Order,
    notes: Vec<String>,
    options: &ReadOptions,
) -> Result<Input> {
    let stated_degree = len.saturating_sub(1);
    options.limits.check_degree(stated_degree as u64)?;
    let sparse = matches!(order, Order::Powers(_));
    let polynomial = make()?.written_in(order);
    let polynomial = if options.chebyshev && !options.series {
        polynomial.as_chebyshev(&options.limits)?
    } else {
        polynomial
    };
    Ok(Input {
        polynomial,
        stated_degree,
        precision: None,
        kind: NumberKind::FloatingPoint,
        sparse,
        notes,
    })
}

/// The error for an option that means nothing for this kind of input.
fn does_not_apply(option: &str, input: &str) -> Error {
    Error::invalid(format!("{option} does not apply to {input}"))
}

/// A piece of input as a message shows it: quoted, escaped and short.
fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).flat_map(char::escape_debug).collect();
    format!(
        "`{shown}{}`",
        if text.chars().nth(40).is_some() {
            "..."
        } else {
            ""
        }
    )
}
