//! Rows that can be read as coefficients, but may not be meant as such: a total, or a second polynomial.

use super::columns::Columns;
use super::rows::Row;
use crate::formats::quoted;
use crate::{Error, Result};

/// The words that start or end the label of a sum, in lower case.
const TOTALS: &[&str] =
    &["total", "totals", "subtotal", "sum", "summe", "gesamt", "somme", "suma", "totale", "totaal"];
/// Other summaries. These could name a coefficient too, so they count only in the last rows.
const SUMMARIES: &[&str] = &["average", "mean", "median", "min", "max", "count", "net", "npv", "irr", "all"];

/// Refuses a row that is labelled as a total. Notes a last row whose label is unlike those above it.
pub fn check_summaries<'a>(rows: &[Row<'a>], columns: &Columns, notes: &mut Vec<String>) -> Result<()> {
    let [above @ .., last] = rows else { return Ok(()) };
    let is_read = |column: &usize| [Some(columns.re), columns.im, columns.error].contains(&Some(*column));
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    for column in (0..width).filter(|column| !is_read(column) && !above.is_empty()) {
        let cell = |row: &Row<'a>| row.cells.get(column).copied().unwrap_or("");
        if let Some(row) = rows[1..].iter().find(|row| is_labelled(cell(row), TOTALS)) {
            return Err(Error::parse(format!(
                "line {}: {} marks a sum, which is no coefficient; delete the row, or start it with #",
                row.line,
                quoted(cell(row))
            )));
        }
        // Years, dates and indices have digits, and the label of a summary has none.
        let has_digit = |row: &Row<'a>| cell(row).contains(|c: char| c.is_ascii_digit());
        let numbered = rows.iter().take_while(|row| has_digit(row)).count();
        let stray = match rows.get(numbered) {
            Some(row)
                if 2 * numbered > rows.len()
                    && !rows[numbered..].iter().any(has_digit)
                    && column < columns.re =>
            {
                Some(row)
            }
            _ => is_labelled(cell(last), SUMMARIES).then_some(last),
        };
        if let Some(row) = stray {
            notes.push(format!("line {}: the label {} is unlike those above it; the row is read as a coefficient, so delete it if it is a summary", row.line, quoted(cell(row))));
        }
    }
    Ok(())
}

/// Whether the cell is a short label that starts or ends with one of the words, such as `Grand total:`.
fn is_labelled(cell: &str, words: &[&str]) -> bool {
    let own = Vec::from_iter(cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()));
    let is_listed = |word: &&str| words.iter().any(|listed| word.eq_ignore_ascii_case(listed));
    own.len() <= 3 && own.first().into_iter().chain(own.last()).any(is_listed)
}

/// A note if the rows come in blocks, as two polynomials would. Rows that are all spaced alike are one list.
pub fn gap(rows: &[Row]) -> Option<String> {
    let spacing = |pair: &[Row]| pair[1].line - pair[0].line;
    let usual = rows.windows(2).map(spacing).min()?;
    let after = rows.windows(2).find(|pair| spacing(pair) > usual)?[1].line;
    Some(format!(
        "line {after}: the numbers go on after a blank line or a comment, and are read as one list; give one polynomial at a time"
    ))
}
