//! Telling an expression from a list.

use super::{expression, literal, text};

/// The text without its comments, if it is more like a formula than like a list with a title or a slip.
pub fn formula(text: &str) -> Option<String> {
    let text = text::without_comments(text);
    let mut filled = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let first = filled.clone().next()?;
    let is_term = |word: &str| {
        word.contains(|c: char| c.is_alphabetic() || c == '(')
            && !literal::is_number(word)
            && !literal::is_missing(word)
    };
    let has_terms = |line: &str| {
        !line.contains([',', ';', '[']) && !literal::is_number(line) && line.split_whitespace().any(is_term)
    };
    // Below a title there are only numbers, and in `1 -2 -O` a letter is a slip.
    let is_titled = filled.clone().count() > 1
        && !filled.clone().skip(1).any(has_terms)
        && (filled.clone().count() > 2
            || !expression::has_operators(first) && !first.ends_with(['+', '-', '*']));
    let signed_numbers = |line: &str| {
        line.split_whitespace()
            .enumerate()
            .filter(|(k, word)| (*k == 0 || word.starts_with(['+', '-'])) && literal::is_number(word))
            .count()
    };
    let is_slip = !filled.clone().any(|line| expression::has_operators(line) || line.contains('*'))
        && (filled.clone().any(|line| signed_numbers(line) > 1)
            || filled.clone().filter(|line| literal::is_number(line)).nth(1).is_some());
    let is_formula = filled.any(|line| has_terms(line) || line.contains('^') && !line.contains("*^"));
    (expression::has_steps(&text) || is_formula && !is_titled && !is_slip).then_some(text)
}
