//! Rows that can be read as coefficients, but may not be meant as such: a total, another power, or a second polynomial.

use super::columns::Columns;
use crate::formats::row::Row;
use crate::formats::{ReadOptions, quoted};
use crate::{Error, Result};

/// The words that start or end the label of a sum, in lower case.
const TOTALS: &[&str] = &[
    "total", "totals", "subtotal", "sum", "summe", "gesamt", "somme", "suma", "totale", "totaal",
];
/// Other summaries. These could name a coefficient too, so they count only in the last rows.
const SUMMARIES: &[&str] = &[
    "average", "mean", "median", "min", "max", "count", "net", "npv", "irr", "all",
];

/// Headings of columns that may hold error bars.
const UNCERTAINTIES: &[&str] = &[
    "error",
    "errors",
    "err",
    "sigma",
    "std",
    "stderr",
    "sd",
    "uncertainty",
    "tolerance",
];

/// Looks at the columns that are not read, for signs that the rows are not simply the coefficients in order.
pub fn check_labels(
    rows: &[Row],
    columns: &Columns,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<()> {
    let is_read =
        |column: &usize| [Some(columns.re), columns.im, columns.error].contains(&Some(*column));
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    for column in (0..width).filter(|column| !is_read(column) && rows.len() > 1) {
        let labels = Vec::from_iter(rows.iter().map(|row| Label {
            line: row.line,
            text: row.cells.get(column).copied().unwrap_or(""),
        }));
        if let Some(total) = labels
            .iter()
            .find(|label| is_labelled(label.text, TOTALS) || ["Σ", "∑"].contains(&label.text))
        {
            return Err(Error::parse(format!(
                "line {}: {} marks a sum, which is no coefficient; delete the row, or start it with #",
                total.line,
                quoted(total.text)
            )));
        }
        // A column after the values has remarks, which differ from row to row.
        if column < columns.re && columns.power.is_none() {
            check_numbering(&labels, options, notes)?;
            if let Some(stray) = odd_one_out(&labels) {
                notes.push(format!("line {}: the label {} is unlike those above it; the row is read as a coefficient, so delete it if it is a summary", stray.line, quoted(stray.text)));
            }
        }
    }
    Ok(())
}

struct Label<'a> {
    line: usize,
    text: &'a str,
}

impl Label<'_> {
    /// The label with `0` for each run of digits, so that `a1` and `a12`, or two dates, are alike.
    fn pattern(&self) -> Vec<char> {
        let mut pattern = Vec::from_iter(
            self.text
                .chars()
                .map(|c| if c.is_ascii_digit() { '0' } else { c }),
        );
        pattern.dedup_by(|next, before| *next == '0' && *before == '0');
        pattern
    }

    /// The number in a label such as `a2` or `x^2`, and whether it is written as a power.
    fn number(&self) -> Option<(usize, bool)> {
        let stem = self.text.trim_end_matches(|c: char| c.is_ascii_digit());
        let number = self.text[stem.len()..]
            .parse()
            .ok()
            .filter(|_| stem.starts_with(char::is_alphabetic))?;
        Some((number, stem.ends_with('^') || stem.ends_with("**")))
    }
}

/// The first of the last few labels, if those break the pattern of the others or name a summary.
fn odd_one_out<'a, 'b>(labels: &'a [Label<'b>]) -> Option<&'a Label<'b>> {
    let (last, above) = labels.split_last()?;
    let pattern = labels[0].pattern();
    let alike = labels
        .iter()
        .take_while(|label| label.pattern() == pattern)
        .count();
    let is_numbered = pattern.contains(&'0') && alike > 1 && 2 * alike > labels.len();
    if is_numbered
        && alike < labels.len()
        && labels[alike..]
            .iter()
            .all(|label| label.pattern() != pattern)
    {
        return labels.get(alike);
    }
    let alone_is_blank = last.text.is_empty() && above.iter().all(|label| !label.text.is_empty());
    (alone_is_blank || is_labelled(last.text, SUMMARIES)).then_some(last)
}

/// Refuses labels such as `x^2` that are not the powers that the rows are read as. Notes others that count down.
fn check_numbering(labels: &[Label], options: &ReadOptions, notes: &mut Vec<String>) -> Result<()> {
    for (row, label) in labels.iter().enumerate() {
        let power = if options.descending {
            labels.len() - 1 - row
        } else {
            row
        };
        if label
            .number()
            .is_some_and(|(number, is_power)| is_power && number != power)
        {
            return Err(Error::parse(format!(
                "line {}: the row labelled {} would be read as the power {power}; put the powers in a column headed `power`",
                label.line,
                quoted(label.text)
            )));
        }
    }
    let numbers: Option<Vec<usize>> = labels.iter().map(|label| Some(label.number()?.0)).collect();
    if !options.descending
        && numbers.is_some_and(|numbers| numbers.windows(2).all(|pair| pair[0] == pair[1] + 1))
    {
        let names = options.caller.names();
        notes.push(format!("the labels count down, but the first row is read as the constant term; {} if it is the highest power", names.advise(names.descending)));
    }
    Ok(())
}

/// A note for a column that seems to hold error bars, but is not read as them.
pub fn unread_errors(heading: &Row, columns: &Columns) -> Option<String> {
    let is_unread = |&(column, name): &(usize, &&str)| {
        column != columns.re && is_labelled(name, UNCERTAINTIES) && columns.error.is_none()
    };
    let (_, name) = heading.cells.iter().enumerate().find(is_unread)?;
    Some(format!(
        "the column {} is not read; head it `error` if it bounds the errors of the coefficients",
        quoted(name)
    ))
}

/// Whether the cell is a short label that starts or ends with one of the words, such as `Grand total:`.
fn is_labelled(cell: &str, words: &[&str]) -> bool {
    let own = Vec::from_iter(
        cell.split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty()),
    );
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
