//! The rules for the lines of a list or a table.

use crate::formats::column_names::ColumnNames;
use crate::formats::literal;
use crate::formats::row::{self, Row};

/// What spreadsheets write in a cell whose value they could not compute.
const SPREADSHEET_ERRORS: &[&str] = &[
    "#N/A", "#DIV/", "#NUM!", "#REF!", "#VALUE!", "#NAME?", "#NULL!",
];
/// A spreadsheet fills a cell that is too narrow with `#`. Fewer than this many are an empty comment.
const SHORTEST_OVERFLOW: usize = 4;
/// Words that make a sentence of a line, as in `real and imaginary parts`.
const PROSE: &[&str] = &["and", "then"];

/// Whether a line that starts like a comment is data: a spreadsheet's mark for a value that it lost.
pub fn is_lost_value(line: &str, is_below_data: bool) -> bool {
    let line = line.trim_start();
    let is_overflow =
        line.len() >= SHORTEST_OVERFLOW && line.trim_end().bytes().all(|byte| byte == b'#');
    SPREADSHEET_ERRORS
        .iter()
        .any(|error| line.starts_with(error))
        || is_overflow && is_below_data
}

/// Whether a row with no data above it is a caption, and not the first row of data.
pub fn is_caption(row: &Row) -> bool {
    let Some(first) = row.cells.iter().find(|cell| !cell.is_empty()) else {
        return false;
    };
    (is_word(first) || is_row_of_names(row)) && !literal::is_missing(first) && !is_damaged_data(row)
}

/// Whether a row that was read as data, and failed, may have been meant as a title.
pub fn could_be_title(row: &Row) -> bool {
    row.text.starts_with(char::is_alphabetic)
}

/// Whether a cell is a word, such as `x` or `taps2`, and not a number or a mistyped one, such as `O.5`.
fn is_word(cell: &str) -> bool {
    let starts_like_number = cell.starts_with(|c: char| c.is_ascii_digit() || "+-.(".contains(c));
    let has_adjacent_letters = cell
        .split(|c: char| !c.is_alphabetic())
        .any(|run| run.chars().count() >= 2);
    let is_lettered =
        has_adjacent_letters || cell.contains(char::is_alphabetic) && !has_digit(cell);
    is_lettered && !starts_like_number && !literal::is_number(cell)
}

/// Whether there are several cells and each starts with a letter, as in `b0,a0`. But `i,j` is two numbers.
fn is_row_of_names(row: &Row) -> bool {
    row.cells.len() > 1
        && row
            .cells
            .iter()
            .all(|cell| cell.starts_with(char::is_alphabetic))
        && !row.cells.iter().all(|cell| literal::is_number(cell))
}

/// Whether a row has a coefficient among its words, as `x,2` and `approx -1.5` do. The `3` of `Filter 3` is none.
fn is_damaged_data(row: &Row) -> bool {
    let is_numeral = |word: &str| has_digit(word) && literal::is_number(word);
    let has_point_or_sign = |word: &str| word.contains(['.', '-']) && !word.ends_with('.');
    row.is_delimited() && row.cells.iter().any(|cell| is_numeral(cell))
        || row
            .text
            .split_whitespace()
            .any(|word| has_point_or_sign(word) && is_numeral(word))
}

fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

/// A heading whose names alone say which columns hold the numbers.
#[derive(Clone, Copy)]
pub enum KnownHeading {
    /// Real and imaginary parts, as in `re,im`.
    Parts { re: usize, im: usize },
    /// Values beside their powers or an index, as in `power,value`.
    Values { value: usize },
}

/// Recognises a heading by its names, even in a comment. A title may have the same words, but not in the same shape.
pub fn known_heading(row: &Row) -> Option<KnownHeading> {
    let names = ColumnNames::of(row);
    let has_two_names = row.cells.iter().filter(|cell| !cell.is_empty()).count() == 2;
    match (names.re, names.im, names.value) {
        (Some(re), Some(im), _) => {
            let is_prose = row.cells.iter().any(|cell| PROSE.contains(cell));
            let are_neighbours = re.abs_diff(im) == 1;
            // Between spaces, only an index may come before them: more words would be a sentence.
            let are_columns = row.is_delimited() || re.min(im) <= 1;
            (has_two_names || are_neighbours && are_columns && !is_prose)
                .then_some(KnownHeading::Parts { re, im })
        }
        (None, None, Some(value)) => {
            let is_beside_index = names.index.is_some() && row.cells.len() == 2;
            let is_beside_power = names.power.is_some() && (has_two_names || row.is_delimited());
            (is_beside_index || is_beside_power).then_some(KnownHeading::Values { value })
        }
        _ => None,
    }
}

/// What a table is read for, which decides whether names above it are of any use.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Coefficients,
    Points,
    /// The caller picks a column.
    OneColumn,
}

/// Whether a caption is the heading of the rows below it. Otherwise it is their title.
pub fn is_heading(caption: &Row, rows: &[Row], purpose: Purpose) -> bool {
    let has_name_per_column = rows
        .first()
        .is_some_and(|row| row.cells.len() == caption.cells.len());
    known_heading(caption).is_some()
        || has_name_per_column && !is_numbered_title(caption) && needs_names(caption, rows, purpose)
}

/// Whether a caption is words and a number between spaces, as `Filter 3` is.
fn is_numbered_title(caption: &Row) -> bool {
    !caption.is_delimited()
        && caption.cells.first() != Some(&"")
        && caption.cells.iter().any(|cell| literal::is_number(cell))
}

/// Whether names could change how the rows are read, given a caption with a name for each column.
fn needs_names(caption: &Row, rows: &[Row], purpose: Purpose) -> bool {
    let width = caption.cells.len();
    // One column is a list. So is one row, unless it is a value and its error.
    let is_list = width == 1 || rows.len() == 1 && ColumnNames::of(caption).error.is_none();
    let are_coordinates = width == 2 && !row::has_index(rows);
    match purpose {
        Purpose::OneColumn => true,
        Purpose::Coefficients => !is_list,
        Purpose::Points => !is_list && !are_coordinates,
    }
}

/// Whether a caption leaves a space above the index in place of a name, as a printed data frame does.
pub fn omits_index_name(caption: &Row, rows: &[Row]) -> bool {
    row::has_index(rows)
        && caption.cells.len() + 1 == rows[0].cells.len()
        && caption.text.starts_with(' ')
}

/// Whether a first row of numbers is a heading: pandas numbers the columns that have no name, above an index from 0.
pub fn is_pandas_heading(first: &Row, below: &[Row]) -> bool {
    let Some(second) = below.first() else {
        return false;
    };
    // `,0,1` in a saved file, and `0 1` in a print.
    let is_saved = first.cells.len() > 1 && first.cells[0].is_empty();
    let is_printed = !first.cells.is_empty()
        && first.cells.len() + 1 == second.cells.len()
        && first
            .cells
            .iter()
            .enumerate()
            .all(|(column, name)| *name == column.to_string());
    (is_saved || is_printed) && row::counts_from(below, 0, 0)
}
