//! Which column of a table is what.

use super::rows::Row;
use crate::formats::{Comma, ReadOptions, literal, quoted};
use crate::{Error, Result};

#[derive(Default)]
pub struct Columns {
    pub re: usize,
    pub im: Option<usize>,
    pub power: Option<usize>,
    /// How often the row counts, as in a table of roots.
    pub count: Option<usize>,
    /// A bound on the error of each value.
    pub error: Option<usize>,
}

const RE: &[&str] = &["re", "real"];
const IM: &[&str] = &["im", "imag", "imaginary"];
const POWER: &[&str] = &["power", "degree", "exponent"];
const VALUE: &[&str] = &["value", "coefficient", "coeff", "coef"];
const INDEX: &[&str] = &["index", "k", "n", "i", "j"];

/// The first cell whose first word is one of these.
fn find(heading: &Row, names: &[&str]) -> Option<usize> {
    let first_word =
        |cell: &str| cell.split(|c: char| !c.is_alphabetic()).next().unwrap_or("").to_lowercase();
    heading.cells.iter().position(|cell| names.contains(&&*first_word(cell)))
}

pub fn error_of(heading: &Row) -> Option<usize> {
    heading.cells.iter().position(|cell| cell.eq_ignore_ascii_case("error"))
}

fn index_of(heading: &Row) -> Option<usize> {
    find(heading, INDEX).or(heading
        .cells
        .first()
        .is_some_and(|cell| cell.is_empty() || cell.starts_with("Unnamed"))
        .then_some(0))
}

/// The columns, if the heading alone settles them. A title may have one of its words, but not in such a shape.
pub fn named(heading: &Row) -> Option<Columns> {
    let (power, is_prose) =
        (find(heading, POWER), heading.cells.iter().any(|cell| ["and", "then"].contains(cell)));
    let (filled, is_delimited) = (
        heading.cells.iter().filter(|cell| !cell.is_empty()).count(),
        heading.text.contains([',', ';', '\t']),
    );
    match (find(heading, RE), find(heading, IM)) {
        (Some(re), Some(im))
            if filled == 2 || !is_prose && re.abs_diff(im) == 1 && (re.min(im) <= 1 || is_delimited) =>
        {
            Some(Columns { re, im: Some(im), power, count: find(heading, &["count"]), error: None })
        }
        (None, None)
            if heading.cells.len() == 2 && index_of(heading).is_some()
                || power.is_some() && (filled == 2 || is_delimited) =>
        {
            Some(Columns {
                re: find(heading, VALUE).filter(|&value| Some(value) != power)?,
                power,
                ..Columns::default()
            })
        }
        _ => None,
    }
}

/// The column that a caller names, or numbers from 1.
pub fn chosen(heading: Option<&Row>, width: usize, choice: &str) -> Result<Columns> {
    let names = heading.map_or(&[][..], |heading| &heading.cells);
    let by_name = names
        .iter()
        .position(|&name| name == choice)
        .or(names.iter().position(|name| name.eq_ignore_ascii_case(choice)));
    let by_number =
        choice.parse::<usize>().ok().filter(|number| (1..=width).contains(number)).map(|number| number - 1);
    let refuse = |cause: String| Err(Error::invalid(format!("--column {}: {cause}", quoted(choice))));
    let re = match (by_name, by_number) {
        (Some(name), Some(number)) if name != number => {
            return refuse(format!(
                "it is the name of column {} and the number of another; remove the heading, and give the number",
                name + 1
            ));
        }
        (Some(re), _) if names.iter().filter(|&&name| name == names[re]).count() > 1 => {
            return refuse("two columns have that name; give its number".into());
        }
        (Some(re), _) | (_, Some(re)) => re,
        _ => return refuse(format!("there is no such column; there are {}", listed(names, 0..width))),
    };
    Ok(Columns {
        re,
        power: heading.and_then(|heading| find(heading, POWER)).filter(|&power| power != re),
        ..Columns::default()
    })
}

fn listed(names: &[&str], columns: impl Iterator<Item = usize>) -> String {
    let shown = |k: usize| {
        names
            .get(k)
            .filter(|name| !name.is_empty())
            .map_or((k + 1).to_string(), |name| format!("{} ({})", k + 1, quoted(name)))
    };
    columns.take(12).map(shown).collect::<Vec<_>>().join(", ")
}

/// Whether a column counts the rows, from `start` on.
pub fn counts_from(rows: &[Row], column: usize, start: usize) -> bool {
    (start..).zip(rows).all(|(k, row)| row.cells.get(column).is_some_and(|cell| cell.parse() == Ok(k as f64)))
}

/// An index beside one column of values must count the rows: otherwise it could be the power.
pub fn check_index(heading: &Row, rows: &[Row], columns: &Columns) -> Result<()> {
    let index = index_of(heading)
        .filter(|&index| index != columns.re && columns.im.is_none() && columns.power.is_none());
    let is_filled =
        |&index: &usize| rows.iter().any(|row| row.cells.get(index).is_some_and(|cell| !cell.is_empty()));
    match index
        .filter(is_filled)
        .filter(|&index| !counts_from(rows, index, 0) && !counts_from(rows, index, 1))
    {
        None => Ok(()),
        Some(index) => Err(Error::parse(format!(
            "line {}: column {} does not count the rows; name it `power` if it is that, or pass --column {} to take the rows in order",
            heading.line,
            index + 1,
            columns.re + 1
        ))),
    }
}

/// The one column of numbers under a heading, beside any index, powers and notes.
pub fn under(heading: &Row, rows: &[Row]) -> Result<Columns> {
    let has_numbers =
        |k: &usize| rows.iter().any(|row| row.cells.get(*k).is_some_and(|cell| literal::is_number(cell)));
    let (power, index) = (find(heading, POWER), index_of(heading));
    let data: Vec<usize> = (0..heading.cells.len())
        .filter(|&k| ![power, index, error_of(heading)].contains(&Some(k)))
        .filter(has_numbers)
        .collect();
    match data[..] {
        [re] => Ok(Columns { re, power, ..Columns::default() }),
        _ => Err(Error::parse(format!(
            "line {}: pass --column with one of {}, or write the heading `re,im` if they are real and imaginary parts",
            heading.line,
            listed(&heading.cells, 0..heading.cells.len())
        ))),
    }
}

/// Rows of one width, with no heading.
pub fn unnamed(
    rows: &[Row],
    has_title: bool,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Columns> {
    let width = rows[0].cells.len();
    let refuse = |cause: String| Err(Error::parse(format!("line {}: {cause}", rows[0].line)));
    if width == 1 {
        return Ok(Columns::default());
    }
    if width > 2 {
        return refuse(format!(
            "rows of {width} cells need --column, or a heading that names the columns `re` and `im`"
        ));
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
        // Beside a point, a comma cannot be the decimal mark.
        let (row, remedy) = match rows.iter().find(|row| literal::has_thousands_separators(row.text.trim())) {
            Some(row) => (row, "remove the thousands separator, or pass --comma-separates"),
            None => (&rows[0], "pass --decimal-comma or --comma-separates"),
        };
        return Err(Error::parse(format!(
            "line {}: {} could be one number or a real and an imaginary part; {remedy}",
            row.line,
            quoted(row.text.trim())
        )));
    }
    if rows.len() >= 3 && (counts_from(rows, 0, 0) || counts_from(rows, 0, 1) && has_title) {
        return refuse("the first column counts the rows; pass --column 2 if it is an index, or add the heading `power,value` if it is the power, or `re,im` if it is the real part".into());
    }
    notes.push(super::TWO_COLUMNS.into());
    Ok(Columns { im: Some(1), ..Columns::default() })
}
