//! Telling an expression from a list.

use super::{expression, line_kind, literal, text};

/// The text without its comments, if it is more like a formula than like a list with a title or a typing error.
pub fn formula(text: &str) -> Option<String> {
    let text = text::without_comments(text);
    (expression::has_steps(&text) || is_formula(&filled_lines(&text))).then_some(text)
}

/// Whether a [`formula`] that can be read neither as such nor as a table was meant as a table.
pub fn is_meant_as_table(formula: &str) -> bool {
    !expression::has_steps(formula) && line_kind::are_table_rows(&filled_lines(formula))
}

/// The lines that are not blank, trimmed.
fn filled_lines(text: &str) -> Vec<&str> {
    text.lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect()
}

fn is_formula(lines: &[&str]) -> bool {
    lines.iter().any(|line| line_kind::is_formula_line(line))
        && !line_kind::starts_with_title(lines)
        && !is_mistyped_list(lines)
}

/// Whether a letter is more likely a typing error than a variable, as in `1 -2 -O`.
///
/// That is so if there are no products or powers, and several numbers that would all be constant terms.
fn is_mistyped_list(lines: &[&str]) -> bool {
    let has_operators = lines
        .iter()
        .any(|line| expression::has_operators(line) || line.contains('*'));
    let has_row_of_numbers = lines.iter().any(|line| constant_terms(line) > 1);
    let has_column_of_numbers = lines.iter().filter(|line| literal::is_number(line)).count() > 1;
    !has_operators && (has_row_of_numbers || has_column_of_numbers)
}

/// Counts the numbers that start the line or have a sign of their own.
fn constant_terms(line: &str) -> usize {
    line.split_whitespace()
        .enumerate()
        .filter(|&(place, word)| {
            (place == 0 || word.starts_with(['+', '-'])) && literal::is_number(word)
        })
        .count()
}
