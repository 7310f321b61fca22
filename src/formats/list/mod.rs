//! Plain lists of numbers, as people, NumPy, Julia and spreadsheets write them.
//!
//! One row is a list. Several rows hold one number each, in one cell or as real and imaginary
//! parts, or in columns that a heading names. Whatever could be read in two ways is refused.

mod columns;
mod rows;
mod strays;

use super::column_names::ColumnNames;
use super::line_kind::{self, Purpose};
use super::literal::Notation;
use super::print::Print;
use super::row::{self, Row};
use super::{Caller, ReadOptions, literal, quoted};
use crate::{ComplexNumber, Error, ErrorKind, Number, Result};
use columns::Columns;
use rows::rows;

/// The note for two columns that nothing names.
pub fn two_columns_note(caller: Caller) -> String {
    format!(
        "the two columns are read as real and imaginary parts; {} picks one",
        caller.names().column
    )
}

pub struct Table {
    pub values: Vec<ComplexNumber>,
    /// The power of each value, if a column gives it.
    pub powers: Option<Vec<u64>>,
    /// The same for the bound on its error.
    pub errors: Option<Vec<ComplexNumber>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted<'a> {
    Coefficients,
    /// Any two columns are then the coordinates, whatever their names.
    Points,
    Column(&'a str),
}

impl<'a> Wanted<'a> {
    fn column(self) -> Option<&'a str> {
        if let Self::Column(column) = self {
            Some(column)
        } else {
            None
        }
    }

    fn purpose(self) -> Purpose {
        match self {
            Self::Coefficients => Purpose::Coefficients,
            Self::Points => Purpose::Points,
            Self::Column(_) => Purpose::OneColumn,
        }
    }
}

pub fn read(
    print: &Print,
    wanted: Wanted,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Table> {
    let mut table = read_cells(print, wanted, options, notes)
        .map_err(|error| shortened(&print.text).unwrap_or(error))?;
    if let Some(factor) = &print.factor {
        let divisor = Number::from(1).divided_by(factor.clone())?;
        for part in table
            .values
            .iter_mut()
            .chain(table.errors.iter_mut().flatten())
            .flat_map(|value| [&mut value.re, &mut value.im])
        {
            *part = std::mem::take(part).divided_by(divisor.clone())?;
        }
        notes.push("the numbers are multiplied by the factor above them; such a print keeps few digits of the small ones".into());
    }
    Ok(table)
}

/// The error for a print that leaves some numbers out.
pub fn shortened(text: &str) -> Option<Error> {
    let (line, mark) = (1..).zip(text.lines()).find_map(|(line, text)| {
        Some((
            line,
            ["...", "…", "⋮", "⋯", "<<", "[ reached"]
                .into_iter()
                .find(|mark| text.contains(mark))?,
        ))
    })?;
    Some(Error::parse(format!(
        "line {line}: `{mark}` shows that the print was shortened, so coefficients are missing; save all of them to a file"
    )))
}

fn read_cells(
    print: &Print,
    wanted: Wanted,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Table> {
    let (caption, mut rows) = rows(print, options.comma, wanted.column(), notes)?;
    let names = options.caller.names();
    let notation = Notation::of(options);
    let cell = |row: &Row, index: usize| {
        let value = match row.cells.get(index).copied().unwrap_or("") {
            "" if options.empty_as_zero => Ok(ComplexNumber::default()),
            "" => Err(Error::parse(format!(
                "cell {} is empty; if it means zero, {}",
                index + 1,
                names.advise(names.empty_as_zero)
            ))),
            text => literal::complex(text, notation),
        };
        let title = if line_kind::could_be_title(row) {
            " (if it is a title, start it with #)"
        } else {
            ""
        };
        value.map_err(|error| match error.kind() {
            ErrorKind::Parse => error.at(format_args!("line {}{title}", row.line)),
            _ => error.at(format_args!("line {}", row.line)),
        })
    };
    let Some(columns) = choose(caption, &mut rows, wanted, print.is_indexed, options, notes)?
    else {
        let values = (0..rows[0].cells.len())
            .map(|index| cell(&rows[0], index))
            .collect::<Result<_>>()?;
        return Ok(Table {
            values,
            powers: None,
            errors: None,
        });
    };
    if wanted != Wanted::Points {
        strays::check_labels(&rows, &columns, options, notes)?;
        notes.extend(strays::gap(&rows).filter(|_| columns.power.is_none()));
    }
    let whole = |row: &Row, index: usize| {
        let text = row.cells.get(index).copied().unwrap_or("");
        let number = literal::real(text, notation).ok().filter(|number| {
            number.to_f64().abs() < 1e19 && (number.is_zero() || number.to_f64() != 0.0)
        });
        let whole = number
            .map(|number| number.to_rational())
            .filter(|number| number.is_integer())
            .and_then(|number| number.numer().to_u64());
        whole.ok_or_else(|| {
            Error::parse(format!(
                "line {}: {} is not a whole number",
                row.line,
                quoted(text)
            ))
        })
    };
    let mut values = Vec::with_capacity(rows.len());
    for row in &rows {
        let mut value = cell(row, columns.re)?;
        if let Some(im) = columns.im.map(|index| cell(row, index)).transpose()? {
            if !value.im.is_zero() || !im.im.is_zero() {
                return Err(Error::parse(format!(
                    "line {}: two cells must be a real and an imaginary part, but one is complex",
                    row.line
                )));
            }
            value.im = im.re;
        }
        let count = columns.count.map_or(Ok(1), |index| whole(row, index))?;
        if count > 1 {
            options.limits.check_expansion(
                (values.len() as f64 + count as f64) * (128.0 + row.text.len() as f64),
            )?;
        }
        values.extend(std::iter::repeat_n(value, count as usize));
    }
    Ok(Table {
        values,
        errors: columns
            .error
            .map(|index| rows.iter().map(|row| cell(row, index)).collect())
            .transpose()?,
        powers: columns
            .power
            .map(|index| rows.iter().map(|row| whole(row, index)).collect())
            .transpose()?,
    })
}

/// The columns to read, or `None` if the one row is the list.
fn choose(
    mut caption: Option<Row>,
    rows: &mut [Row],
    wanted: Wanted,
    is_indexed: bool,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Columns>> {
    if rows.is_empty() {
        return Ok(Some(Columns::default()));
    }
    if let Some(caption) = &mut caption {
        if line_kind::omits_index_name(caption, rows) {
            caption.cells.insert(0, "");
        }
        if line_kind::is_heading(caption, rows, wanted.purpose()) {
            return choose_by_heading(caption, rows, wanted, options.caller, notes).map(Some);
        }
    }
    let has_title = caption.is_some();
    let has_index = row::has_index(rows);
    let column = wanted.column();
    if column.is_none() {
        drop_empty_margins(rows);
    }
    let width = rows[0].cells.len();
    check_width(rows, |row| row.cells.len() == width, width, options.caller)?;
    match (column, &*rows) {
        (Some(column), _) => columns::chosen(None, width, column, options.caller).map(Some),
        (None, _) if is_indexed && width == 2 && has_index => Ok(Some(Columns {
            re: 1,
            ..Columns::default()
        })),
        (None, _) if is_indexed && width > 1 => {
            let advice = options.caller.names().advise_column(2);
            Err(Error::parse(format!(
                "the index does not count the rows; {advice} to take them in order"
            )))
        }
        (None, [row]) => {
            if row
                .text
                .trim_start()
                .starts_with(&format!("{}  ", width.max(1) - 1))
                && !row
                    .text
                    .trim()
                    .trim_start_matches(|c| c != ' ')
                    .trim_start()
                    .contains("  ")
                && width > 2
            {
                notes.push("the first number could be the length, as FLINT prints it; it is read as a coefficient, so remove it if so".into());
            }
            Ok(None)
        }
        (None, rows) => columns::unnamed(rows, has_title, options, notes).map(Some),
    }
}

/// The columns to read under a heading.
fn choose_by_heading(
    heading: &Row,
    rows: &[Row],
    wanted: Wanted,
    caller: Caller,
    notes: &mut Vec<String>,
) -> Result<Columns> {
    let width = heading.cells.len();
    let known = line_kind::known_heading(heading);
    // Under a known heading, a row may stop early or end with empty cells.
    let fits = |row: &Row| match known {
        Some(_) => row.cells.iter().skip(width).all(|cell| cell.is_empty()),
        None => row.cells.len() == width,
    };
    check_width(rows, fits, width, caller)?;
    let mut columns = match (wanted.column(), known) {
        (Some(column), _) => columns::chosen(Some(heading), width, column, caller)?,
        (None, Some(known)) => columns::named(heading, known),
        (None, None) => columns::under(heading, rows, caller)?,
    };
    if wanted.column().is_none() {
        columns::check_index(heading, rows, &columns, caller)?;
    }
    if wanted != Wanted::Points {
        columns.error = ColumnNames::of(heading)
            .error
            .filter(|&error| error != columns.re);
        notes.extend(strays::unread_errors(heading, &columns));
    }
    Ok(columns)
}

/// Drops columns at either side that are empty in every row.
fn drop_empty_margins(rows: &mut [Row]) {
    let filled = |row: &Row| {
        row.cells
            .iter()
            .map(|cell| !cell.is_empty())
            .collect::<Vec<_>>()
    };
    if !rows.iter().any(|row| row.cells.contains(&"")) {
        return;
    }
    let end = rows
        .iter()
        .filter_map(|row| filled(row).iter().rposition(|&full| full))
        .max()
        .map_or(0, |last| last + 1);
    // In a single row, a leading empty cell could be a coefficient.
    let start = rows
        .iter()
        .filter_map(|row| filled(row).iter().position(|&full| full))
        .min()
        .filter(|_| rows.len() > 1)
        .unwrap_or(0);
    for row in rows {
        row.cells.truncate(end);
        row.cells.drain(..start.min(row.cells.len()));
    }
}

fn check_width(
    rows: &[Row],
    fits: impl Fn(&Row) -> bool,
    width: usize,
    caller: Caller,
) -> Result<()> {
    let Some(row) = rows.iter().find(|row| !fits(row)) else {
        return Ok(());
    };
    let hint = if rows
        .iter()
        .any(|row| literal::has_thousands_separators(row.text.trim()))
    {
        "; remove the thousands separators".into()
    } else if rows.iter().any(|row| row.text.contains(',')) {
        let names = caller.names();
        let advice = names.advise(names.decimal_comma);
        format!("; if commas are decimal marks, {advice}, and remove any thousands separators")
    } else {
        String::new()
    };
    Err(Error::parse(format!(
        "line {}: expected {width} cell(s) in the row and found {}{hint}",
        row.line,
        row.cells.len()
    )))
}
