//! Plain lists of numbers, as people, NumPy, Julia and spreadsheets write them.
//!
//! One row is a list. Several rows hold one number each, in one cell or as real and imaginary
//! parts, or in columns that a heading names. Whatever could be read in two ways is refused.

mod rows;

use super::{Comma, ReadOptions, literal, quoted};
use crate::{ComplexNumber, Error, ErrorKind, Result};
use rows::{Row, rows};

pub struct Table {
    pub values: Vec<ComplexNumber>,
    /// The power of each value, if a column gives it.
    pub powers: Option<Vec<u64>>,
}

/// Which cell of a row is what.
#[derive(Default)]
struct Columns {
    re: usize,
    im: Option<usize>,
    power: Option<usize>,
    /// How often the row counts, as in a table of roots.
    count: Option<usize>,
}

pub fn read(text: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Table> {
    let (heading, mut rows) = rows(text, options.comma, notes)?;
    let cell = |row: &Row, index: usize| {
        let value = match row.cells.get(index).copied().unwrap_or("") {
            "" if options.empty_as_zero => Ok(ComplexNumber::default()),
            "" => Err(Error::parse(format!(
                "cell {} is empty; if it means zero, pass --empty-as-zero",
                index + 1
            ))),
            text => literal::complex(text, options.comma, &options.limits),
        };
        let title = if row.text.starts_with(char::is_alphabetic) {
            " (if it is a title, start it with #)"
        } else {
            ""
        };
        value.map_err(|error| match error.kind() {
            ErrorKind::Parse => error.at(format_args!("line {}{title}", row.line)),
            _ => error.at(format_args!("line {}", row.line)),
        })
    };
    let named = heading.as_ref().and_then(named_columns);
    if named.is_none() {
        drop_empty_margins(&mut rows);
    }
    let columns = match (named, &rows[..]) {
        (Some(columns), _) => {
            let width = heading.map_or(0, |heading| heading.cells.len());
            check_width(&rows, |row| row.cells.iter().skip(width).all(|cell| cell.is_empty()), width)?;
            columns
        }
        (None, []) => Columns::default(),
        (None, [row]) => {
            return Ok(Table {
                values: (0..row.cells.len()).map(|index| cell(row, index)).collect::<Result<_>>()?,
                powers: None,
            });
        }
        (None, rows) => unnamed_columns(rows, heading.is_some(), options)?,
    };
    let whole = |row: &Row, index: usize| {
        let text = row.cells.get(index).copied().unwrap_or("");
        text.parse::<u64>()
            .map_err(|_| Error::parse(format!("line {}: {} is not a whole number", row.line, quoted(text))))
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
            options
                .limits
                .check_expansion((values.len() as f64 + count as f64) * (128.0 + row.text.len() as f64))?;
        }
        values.extend(std::iter::repeat_n(value, count as usize));
    }
    Ok(Table {
        values,
        powers: columns.power.map(|index| rows.iter().map(|row| whole(row, index)).collect()).transpose()?,
    })
}

fn named_columns(heading: &Row) -> Option<Columns> {
    let find = |names: &[&str]| {
        let first_word =
            |cell: &str| cell.split(|c: char| !c.is_alphabetic()).next().unwrap_or("").to_lowercase();
        heading.cells.iter().position(|cell| names.contains(&&*first_word(cell)))
    };
    let (re, im) = (find(&["re", "real"]), find(&["im", "imag", "imaginary"]));
    let (power, value) =
        (find(&["power", "degree", "exponent"]), find(&["value", "coefficient", "coeff", "coef"]));
    let index = find(&["index", "k", "n", "i", "j"]).or(heading
        .cells
        .first()
        .is_some_and(|cell| cell.is_empty())
        .then_some(0));
    // Every cell must be accounted for, or the line is only a title that has one of these words.
    let spare = heading.cells.iter().filter(|cell| !cell.is_empty()).count();
    match (re, im) {
        (Some(re), Some(im))
            if spare == 2
                || !heading.cells.iter().any(|cell| ["and", "then"].contains(cell))
                    && re.abs_diff(im) == 1
                    && re.min(im) <= 1 =>
        {
            Some(Columns { re, im: Some(im), power, count: find(&["count"]) })
        }
        (None, None) if heading.cells.len() == 2 && (power.is_some() || index.is_some()) => {
            Some(Columns { re: value?, power, ..Columns::default() })
        }
        _ => None,
    }
}

/// Drops columns at either side that are empty in every row.
fn drop_empty_margins(rows: &mut [Row]) {
    let filled = |row: &Row| row.cells.iter().map(|cell| !cell.is_empty()).collect::<Vec<_>>();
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

fn check_width(rows: &[Row], fits: impl Fn(&Row) -> bool, width: usize) -> Result<()> {
    let Some(row) = rows.iter().find(|row| !fits(row)) else { return Ok(()) };
    let hint = match rows.iter().any(|row| row.text.contains(',')) {
        true => "; if commas are decimal marks, pass --decimal-comma, and remove any thousands separators",
        false => "",
    };
    Err(Error::parse(format!(
        "line {}: expected {width} cell(s) in the row and found {}{hint}",
        row.line,
        row.cells.len()
    )))
}

fn unnamed_columns(rows: &[Row], has_heading: bool, options: &ReadOptions) -> Result<Columns> {
    let width = rows[0].cells.len();
    check_width(rows, |row| row.cells.len() == width, width)?;
    let refuse = |cause: String| Err(Error::parse(format!("line {}: {cause}", rows[0].line)));
    if width == 1 {
        return Ok(Columns::default());
    }
    if width > 2 {
        return refuse(format!("rows of {width} cells need a heading that names the columns `re` and `im`"));
    }
    // `1,5` could have a decimal comma, and `1,234.5` a thousands separator.
    let is_one_number = |row: &Row| {
        let [left, right] = [row.cells[0], row.cells[1]];
        let digits = right.bytes().take_while(u8::is_ascii_digit).count();
        let joined = row.text.contains(&format!("{left},{right}"))
            && digits > 0
            && !left.is_empty()
            && !left.contains(['e', 'E', '/']);
        joined
            && if right.contains('.') {
                digits == 3 && !left.contains('.')
            } else {
                left.split('.').skip(1).all(|group| group.len() == 3)
            }
    };
    if options.comma == Comma::Unknown && rows.iter().all(is_one_number) {
        let cause =
            "could be one number or a real and an imaginary part; pass --decimal-comma or --comma-separates";
        return refuse(format!("{} {cause}", quoted(rows[0].text.trim())));
    }
    let counts_from = |start: usize| (start..).zip(rows).all(|(k, row)| row.cells[0] == k.to_string());
    if rows.len() >= 3 && (counts_from(0) || counts_from(1) && has_heading) {
        return refuse("the first column counts the rows; add the heading `power,value` if it is the power, or `re,im` if it is the real part".into());
    }
    Ok(Columns { im: Some(1), ..Columns::default() })
}
