//! An expression on several lines: exponents on a line of their own, and where a line may break.

use crate::{Error, Result};
use std::borrow::Cow;

/// Moves each exponent that is printed above its line down to its place.
pub fn lower_exponents(text: &str) -> Result<Cow<'_, str>> {
    let is_raised = |line: &str| {
        line.bytes().all(|b| b == b' ' || b.is_ascii_digit()) && !line.trim().is_empty()
    };
    let lines: Vec<&str> = text.lines().collect();
    if !lines.windows(2).any(|pair| is_raised(pair[0])) {
        return Ok(text.into());
    }
    let mut joined: Vec<Cow<str>> = lines.iter().map(|&line| line.into()).collect();
    for (index, pair) in lines
        .windows(2)
        .enumerate()
        .filter(|(_, pair)| is_raised(pair[0]))
    {
        let has_gap = |(at, _): (usize, &str)| pair[1][..at].ends_with(char::is_alphabetic);
        match spliced(pair[0], pair[1]) {
            Some(line) => (joined[index], joined[index + 1]) = ("".into(), line.into()),
            None if pair[1].match_indices("  ").any(has_gap) => {
                return Err(Error::parse(format!(
                    "line {}: these look like raised exponents, but are not above their places; write them with `^`",
                    index + 1
                )));
            }
            None => {}
        }
    }
    Ok(joined.join("\n").into())
}

/// `None` unless each number of the upper line is over a gap that follows a name or a bracket.
fn spliced(upper: &str, lower: &str) -> Option<String> {
    let mut line = String::new();
    let mut lower = lower.chars();
    let mut was_digit = false;
    for above in upper.trim_end().chars().chain([' ']) {
        match (above, lower.next().unwrap_or(' ')) {
            (' ', below) => line.extend(
                [was_digit.then_some(' '), Some(below)]
                    .into_iter()
                    .flatten(),
            ),
            (digit, ' ') if was_digit => line.push(digit),
            (digit, ' ') if line.ends_with(|c: char| c.is_alphabetic() || c == ')') => {
                line.extend(['^', digit])
            }
            _ => return None,
        }
        was_digit = above != ' ';
    }
    Some(line + lower.as_str())
}

/// Checks a line break between a value and `rest`, where `gap` is the space that holds it.
pub fn check_break(gap: &str, rest: &str, in_brackets: bool) -> Result<()> {
    let line = rest.lines().next().unwrap_or("").trim_end();
    let goes_on = match line.strip_prefix(['+', '-']) {
        // A lone dash is the bar of a fraction.
        Some(after) if after.trim_matches(['-', ' ']).is_empty() => line == "+",
        Some(after) => {
            in_brackets
                || !gap.ends_with('\n')
                || after.starts_with(' ')
                || line.starts_with('+')
                || !after.contains(char::is_alphabetic)
        }
        None => line.starts_with(['*', '/', '^', '=', ')', '}', '·', '⋅', '×', '$']),
    };
    match goes_on {
        true => Ok(()),
        false => Err(Error::parse(
            "this line could be a second polynomial, or go on with the first; give one at a time, or end the line before with its operator",
        )),
    }
}
