//! The rules for a text that may yet be a formula or a table.

use crate::formats::{expression, literal};

/// Whether a line has a term or a power. Mathematica's `*^` is part of a number.
pub fn is_formula_line(line: &str) -> bool {
    has_terms(line) || line.contains('^') && !line.contains("*^")
}

/// Whether a line has a word such as `2x` or `(1+i)`, and none of the marks of a list.
fn has_terms(line: &str) -> bool {
    let is_term = |word: &str| {
        word.contains(|c: char| c.is_alphabetic() || c == '(')
            && !literal::is_number(word)
            && !literal::is_missing(word)
    };
    !line.contains([',', ';', '['])
        && !literal::is_number(line)
        && line.split_whitespace().any(is_term)
}

/// Whether the first of these lines, which are trimmed and not blank, is a title and not the start of a formula.
pub fn starts_with_title(lines: &[&str]) -> bool {
    match lines {
        [] | [_] => false,
        // A formula may end with its constant term on a second line.
        [first, _] if expression::has_operators(first) || first.ends_with(['+', '-', '*']) => false,
        [_, below @ ..] => !below.iter().any(|line| has_terms(line)),
    }
}

/// Whether `name = rest` is a title such as `order = 3` above the numbers, and not a name for them.
pub fn is_setting_above_numbers(rest: &str) -> bool {
    let Some((value, below)) = rest.split_once('\n') else {
        return false;
    };
    let value = value.trim();
    let goes_on_below = value.is_empty()
        || value.starts_with(['[', '{'])
        || value.ends_with(['+', '-', '*', ',', '(', '[']);
    !goes_on_below && starts_like_list(below.trim_start())
}

fn starts_like_list(text: &str) -> bool {
    let first_cell = text
        .lines()
        .next()
        .and_then(|line| line.split([' ', ',', ';', '\t']).next());
    text.starts_with(|c: char| c.is_ascii_digit() || "[{(.".contains(c))
        || first_cell.is_some_and(literal::is_number)
}

/// Whether these lines, which are trimmed and not blank, are a table whose labels only look like terms.
///
/// Most lines below the captions must be like `a0 1`, and none like `1 + 2 x`. Since `x -1` could be a formula as
/// well, there must also be a caption, or a number that follows another word with no sign.
pub fn are_table_rows(lines: &[&str]) -> bool {
    let captions = lines.iter().take_while(|line| is_plain_words(line)).count();
    let below = &lines[captions..];
    let rows = Vec::from_iter(below.iter().filter(|line| is_spaced_row(line)));
    let has_unsigned_cell = |line: &str| {
        line.split_whitespace()
            .skip(1)
            .any(|word| !word.starts_with(['+', '-']) && literal::is_number(word))
    };
    lines.len() > 1
        && !below
            .iter()
            .any(|line| has_terms(line) && has_joining_operator(line))
        && 2 * rows.len() > below.len()
        && (captions > 0 || rows.iter().any(|row| has_unsigned_cell(row)))
}

/// Whether a line has several words, each of which starts with a letter, and no operators.
fn is_plain_words(line: &str) -> bool {
    line.contains(char::is_whitespace)
        && line
            .split_whitespace()
            .all(|word| word.starts_with(char::is_alphabetic))
        && !expression::has_operators(line)
        && !line.contains(['+', '-', '*'])
}

/// Whether a line has several words, one of them a number, and no operator that joins them.
fn is_spaced_row(line: &str) -> bool {
    line.contains(char::is_whitespace)
        && line.split_whitespace().any(literal::is_number)
        && !has_joining_operator(line)
}

/// Whether an operator stands before a space or at the end of the line, where it cannot be the sign of a number.
fn has_joining_operator(line: &str) -> bool {
    line.split_whitespace()
        .any(|word| word.ends_with(['+', '-', '*', '/', '^', '=']))
}
