//! Which column of a table is what.

use crate::formats::column_names::ColumnNames;
use crate::formats::line_kind::KnownHeading;
use crate::formats::row::{Row, counts_from};
use crate::formats::{Caller, Comma, ReadOptions, literal, quoted};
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

/// The columns under a heading whose names settle them.
pub fn named(heading: &Row, known: KnownHeading) -> Columns {
    let ColumnNames { power, count, .. } = ColumnNames::of(heading);
    match known {
        KnownHeading::Parts { re, im } => Columns {
            re,
            im: Some(im),
            power,
            count,
            error: None,
        },
        KnownHeading::Values { value } => Columns {
            re: value,
            power,
            ..Columns::default()
        },
    }
}

/// The column that a caller names, or numbers from 1.
pub fn chosen(
    heading: Option<&Row>,
    width: usize,
    choice: &str,
    caller: Caller,
) -> Result<Columns> {
    let names = heading.map_or(&[][..], |heading| &heading.cells);
    let by_name = names.iter().position(|&name| name == choice).or(names
        .iter()
        .position(|name| name.eq_ignore_ascii_case(choice)));
    let by_number = choice
        .parse::<usize>()
        .ok()
        .filter(|number| (1..=width).contains(number))
        .map(|number| number - 1);
    let refuse = |cause: String| {
        Err(Error::invalid(format!(
            "{} {}: {cause}",
            caller.names().column.trim_end_matches('='),
            quoted(choice)
        )))
    };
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
        _ => {
            return refuse(format!(
                "there is no such column; there are {}",
                listed(names, 0..width)
            ));
        }
    };
    Ok(Columns {
        re,
        power: heading
            .and_then(|heading| ColumnNames::of(heading).power)
            .filter(|&power| power != re),
        ..Columns::default()
    })
}

fn listed(names: &[&str], columns: impl Iterator<Item = usize>) -> String {
    let shown = |k: usize| {
        names
            .get(k)
            .filter(|name| !name.is_empty())
            .map_or((k + 1).to_string(), |name| {
                format!("{} ({})", k + 1, quoted(name))
            })
    };
    columns.take(12).map(shown).collect::<Vec<_>>().join(", ")
}

/// An index beside one column of values must count the rows: otherwise it could be the power.
pub fn check_index(heading: &Row, rows: &[Row], columns: &Columns, caller: Caller) -> Result<()> {
    let index = ColumnNames::of(heading)
        .index
        .filter(|&index| index != columns.re && columns.im.is_none() && columns.power.is_none());
    let is_filled = |&index: &usize| {
        rows.iter()
            .any(|row| row.cells.get(index).is_some_and(|cell| !cell.is_empty()))
    };
    match index
        .filter(is_filled)
        .filter(|&index| !counts_from(rows, index, 0) && !counts_from(rows, index, 1))
    {
        None => Ok(()),
        Some(index) => Err(Error::parse(format!(
            "line {}: column {} does not count the rows; name it `power` if it is that, or {} to take the rows in order",
            heading.line,
            index + 1,
            caller.names().advise_column(columns.re + 1)
        ))),
    }
}

/// The one column of numbers under a heading, beside any index, powers and notes.
pub fn under(heading: &Row, rows: &[Row], caller: Caller) -> Result<Columns> {
    let names = caller.names();
    let has_numbers = |k: &usize| {
        rows.iter().any(|row| {
            row.cells
                .get(*k)
                .is_some_and(|cell| literal::is_number(cell))
        })
    };
    let ColumnNames {
        power,
        index,
        error,
        ..
    } = ColumnNames::of(heading);
    let data: Vec<usize> = (0..heading.cells.len())
        .filter(|&k| ![power, index, error].contains(&Some(k)))
        .filter(has_numbers)
        .collect();
    match data[..] {
        [re] => Ok(Columns {
            re,
            power,
            ..Columns::default()
        }),
        _ => Err(Error::parse(format!(
            "line {}: {} with one of {}, or write the heading `re,im` if they are real and imaginary parts",
            heading.line,
            names.advise(names.column),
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
    let names = options.caller.names();
    let width = rows[0].cells.len();
    let refuse = |cause: String| Err(Error::parse(format!("line {}: {cause}", rows[0].line)));
    if width == 1 {
        return Ok(Columns::default());
    }
    if width > 2 {
        return refuse(format!(
            "rows of {width} cells need {}, or a heading that names the columns `re` and `im`",
            names.column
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
        let (row, remedy) = match rows
            .iter()
            .find(|row| literal::has_thousands_separators(row.text.trim()))
        {
            Some(row) => (
                row,
                format!(
                    "remove the thousands separator, or {}",
                    names.advise(names.comma_separates)
                ),
            ),
            None => (
                &rows[0],
                format!(
                    "{} or {}",
                    names.advise(names.decimal_comma),
                    names.comma_separates
                ),
            ),
        };
        return Err(Error::parse(format!(
            "line {}: {} could be one number or a real and an imaginary part; {remedy}",
            row.line,
            quoted(row.text.trim())
        )));
    }
    if rows.len() >= 3 && (counts_from(rows, 0, 0) || counts_from(rows, 0, 1) && has_title) {
        return refuse(format!(
            "the first column counts the rows; {} if it is an index, or add the heading `power,value` if it is the power, or `re,im` if it is the real part",
            names.advise_column(2)
        ));
    }
    notes.push(super::two_columns_note(options.caller));
    Ok(Columns {
        im: Some(1),
        ..Columns::default()
    })
}
