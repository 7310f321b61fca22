//! The names of columns that have a meaning.

use super::row::Row;

const RE: &[&str] = &["re", "real"];
const IM: &[&str] = &["im", "imag", "imaginary"];
const POWER: &[&str] = &["power", "degree", "exponent"];
const VALUE: &[&str] = &["value", "coefficient", "coeff", "coef"];
const INDEX: &[&str] = &["index", "k", "n", "i", "j"];
const COUNT: &[&str] = &["count"];

/// For each meaning, the first cell of a row that has a name for it.
pub struct ColumnNames {
    pub re: Option<usize>,
    pub im: Option<usize>,
    pub power: Option<usize>,
    pub value: Option<usize>,
    pub index: Option<usize>,
    pub count: Option<usize>,
    pub error: Option<usize>,
}

impl ColumnNames {
    /// Looks the cells up by their first word, except that `error` must be the whole cell.
    pub fn of(row: &Row) -> Self {
        let first_words = Vec::from_iter(row.cells.iter().map(|cell| first_word(cell)));
        let find = |names: &[&str]| {
            first_words
                .iter()
                .position(|word| names.contains(&word.as_str()))
        };
        // pandas writes its index first, with no name or with `Unnamed: 0`.
        let starts_unnamed = row
            .cells
            .first()
            .is_some_and(|cell| cell.is_empty() || cell.starts_with("Unnamed"));
        Self {
            re: find(RE),
            im: find(IM),
            power: find(POWER),
            value: find(VALUE),
            index: find(INDEX).or(starts_unnamed.then_some(0)),
            count: find(COUNT),
            error: row
                .cells
                .iter()
                .position(|cell| cell.eq_ignore_ascii_case("error")),
        }
    }
}

/// The letters that the cell starts with, in lower case.
fn first_word(cell: &str) -> String {
    cell.split(|c: char| !c.is_alphabetic())
        .next()
        .unwrap_or("")
        .to_lowercase()
}
