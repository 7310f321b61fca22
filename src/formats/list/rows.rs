//! Cutting the text of a list into a heading, rows and cells.

use super::columns::{counts_from, named as named_columns};
use crate::formats::print::Print;
use crate::formats::{Comma, literal, quoted, text};
use crate::{Error, Result};

pub struct Row<'a> {
    pub line: usize,
    pub text: &'a str,
    pub cells: Vec<&'a str>,
}

/// The last heading above the numbers, and the rows of numbers. A comment is a heading if it has
/// known names, or if a `column` is asked for.
pub fn rows<'a>(
    print: &'a Print,
    comma: Comma,
    column: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<(Option<Row<'a>>, Vec<Row<'a>>)> {
    let (mut heading, mut rows, mut wrapped) = (None, Vec::<Row>::new(), false);
    let mut in_brackets = false;
    for (line, text) in (1..).zip(print.text.lines()).filter(|(_, text)| !text.trim().is_empty()) {
        let start = text.trim_start();
        // A spreadsheet's `#N/A` or `#DIV/0!` is a lost value, not a comment.
        let lost = ["#N/A", "#DIV/", "#NUM!", "#REF!", "#VALUE!", "#NAME?", "#NULL!"]
            .iter()
            .any(|word| start.starts_with(word))
            || start.len() > 3 && !rows.is_empty() && start.trim_end().bytes().all(|b| b == b'#');
        if let Some(comment) = text::comment(text).filter(|_| !lost) {
            // `numpy.savetxt` writes its heading as a comment.
            let row = Row { line, text, cells: cells(comment, comma) };
            heading = if rows.is_empty()
                && (named_columns(&row).is_some() || column.is_some() && heading.is_none())
            {
                Some(row)
            } else {
                heading
            };
            continue;
        }
        let data = text.split_once(" #").filter(|_| !lost).map_or(text, |(data, _)| data);
        let (opens, closes) = (start.starts_with(['[', '{']), data.trim_end().ends_with([']', '}']));
        let mut inside = if opens { &data.trim_start()[1..] } else { data };
        if opens || wrapped {
            inside = inside.trim().trim_end_matches([']', '}', ',']);
        }
        let mut row = Row { line, text: inside, cells: cells(inside, comma) };
        let blank = row.cells.iter().all(|cell| cell.is_empty());
        let named = || heading.as_ref().and_then(named_columns).is_some();
        if rows.is_empty() && !blank && !lost && !named() && is_heading(&row) {
            let is_asked_for =
                column.is_some_and(|name| row.cells.iter().any(|cell| cell.eq_ignore_ascii_case(name)));
            if named_columns(&row).is_none() && !is_asked_for {
                notes.push(format!("line {line}: {} is taken as a heading", quoted(text.trim())));
            }
            heading = Some(row);
        } else if let Some(last) = rows.last_mut().filter(|_| wrapped || print.is_one_row) {
            // A list in brackets is one row, however it is broken into lines.
            last.cells.extend(row.cells.drain(..).filter(|_| !blank));
        } else if !blank || opens || !rows.is_empty() {
            row.cells.retain(|_| !(opens && blank));
            rows.push(row);
        }
        (wrapped, in_brackets) = ((wrapped || opens) && !closes, in_brackets || opens);
    }
    if wrapped {
        return Err(Error::parse("the list's opening bracket is never closed"));
    }
    rows.truncate(
        rows.iter().rposition(|row| row.cells.iter().any(|cell| !cell.is_empty())).map_or(0, |last| last + 1),
    );
    // pandas numbers the columns that have no name.
    if let [first, rest @ ..] = &rows[..]
        && heading.is_none()
        && !rest.is_empty()
        && counts_from(rest, 0, 0)
    {
        let is_printed = first.cells.len() + 1 == rest[0].cells.len()
            && first.cells.iter().zip(0usize..).all(|(name, k)| *name == k.to_string());
        if first.cells.len() > 1 && first.cells[0].is_empty() || is_printed && !first.cells.is_empty() {
            heading = Some(rows.remove(0));
        }
    }
    if let [row] = &mut rows[..]
        && let Some(joined) = padded_pairs(&print.text, &row.cells)
    {
        match in_brackets {
        true => row.cells = joined,
        false => notes.push("each part of a complex number is read as a number of its own; put a list from NumPy in its brackets".into()),
    }
    }
    Ok((heading, rows))
}

/// NumPy pads complex numbers, as in `[1.  +0.j  2.5-1.25j]`. There every number has both parts, each with a point.
fn padded_pairs<'a>(text: &'a str, cells: &[&'a str]) -> Option<Vec<&'a str>> {
    let offset = |cell: &str| cell.as_ptr() as usize - text.as_ptr() as usize;
    let (mut joined, mut rest) = (Vec::new(), cells.iter().copied());
    while let Some(cell) = rest.next() {
        let whole = if cell.ends_with('j') {
            cell
        } else {
            rest.next().map(|im| &text[offset(cell)..offset(im) + im.len()])?
        };
        let is_plain = whole.bytes().all(|b| b.is_ascii_digit() || b" +-.ej".contains(&b));
        let signs = whole
            .trim_start_matches('-')
            .split('e')
            .enumerate()
            .map(|(k, part)| part.get(k.min(1)..).unwrap_or("").matches(['+', '-']).count());
        joined.push(
            (is_plain
                && whole.ends_with('j')
                && whole.matches('.').count() == 2
                && signs.sum::<usize>() == 1)
                .then_some(whole)?,
        );
    }
    (joined.len() < cells.len() && joined.len() > 1).then_some(joined)
}

/// Splits at the strongest separator outside brackets and quotes: tab, semicolon, comma or space.
fn cells(line: &str, comma: Comma) -> Vec<&str> {
    let (mut depth, mut in_quotes, mut marks) = (0, false, Vec::new());
    for (at, byte) in line.bytes().enumerate() {
        match byte {
            b'"' => in_quotes = !in_quotes,
            b'(' => depth += 1,
            b')' => depth -= 1,
            b'\t' | b';' | b',' | b' ' if depth <= 0 && !in_quotes => marks.push((at, byte)),
            _ => {}
        }
    }
    let split = |separator: u8| {
        let ends = marks.iter().filter(|mark| mark.1 == separator).map(|mark| mark.0).chain([line.len()]);
        ends.scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end)).collect::<Vec<_>>()
    };
    let present = |separator: u8| marks.iter().any(|mark| mark.1 == separator);
    // In `1,5 2,5` the spaces separate, and the commas will be questioned. A space among words is part of a cell.
    let spaced = line.trim().contains(' ')
        && !line.contains(", ")
        && !line.contains(" ,")
        && !line.contains(" + ")
        && !line.contains(" - ")
        && !line.contains('"')
        && !line.split(' ').any(|word| word.starts_with(char::is_alphabetic));
    let by_comma = comma != Comma::Decimal && present(b',') && !spaced;
    let by_tab = present(b'\t') && !line.contains(",\t");
    let ranges = match [(b';', present(b';')), (b'\t', by_tab), (b',', by_comma)]
        .into_iter()
        .find(|choice| choice.1)
    {
        Some((separator, _)) => split(separator),
        None => {
            // A sign that stands alone joins the halves of `1.0 + 2.0im`.
            let mut words: Vec<std::ops::Range<usize>> = Vec::new();
            let mut joining = false;
            for word in split(b' ').into_iter().filter(|word| !line[word.clone()].trim().is_empty()) {
                let is_sign = matches!(&line[word.clone()], "+" | "-");
                match words.last_mut() {
                    Some(last) if is_sign || joining => last.end = word.end,
                    _ => words.push(word.clone()),
                }
                // R pads the imaginary part alone, as in `1+ 2i`.
                joining = line[word].ends_with(['+', '-']);
            }
            words
        }
    };
    let unquoted = |cell: &'_ str| cell.len() >= 2 && cell.starts_with('"') && cell.ends_with('"');
    ranges
        .into_iter()
        .map(|range| line[range].trim())
        .map(|cell| if unquoted(cell) { cell[1..cell.len() - 1].trim() } else { cell })
        .collect()
}

/// A heading has a word in it and does not start with a number, a mistyped one or a missing one.
fn is_heading(row: &Row) -> bool {
    let first = row.cells.iter().find(|cell| !cell.is_empty()).copied().unwrap_or("");
    let (missing, is_number) = (literal::is_missing(first), literal::is_number);
    let wordy = first.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() >= 2)
        || !first.contains(|c: char| c.is_ascii_digit());
    let labels = row.cells.len() > 1
        && row.cells.iter().all(|cell| cell.starts_with(char::is_alphabetic))
        && !row.cells.iter().all(|cell| is_number(cell));
    let lettered = first.starts_with(|c: char| !c.is_ascii_digit() && !"+-.(".contains(c))
        && first.contains(char::is_alphabetic);
    // `approx -1.5` or `x,2` is a damaged row of numbers, where `Filter 3` is a title.
    let delimited = row.text.contains([',', ';', '\t']);
    let is_data = |word: &str| word.contains(|c: char| c.is_ascii_digit()) && is_number(word);
    let damaged = delimited && row.cells.iter().any(|cell| is_data(cell))
        || row
            .text
            .split_whitespace()
            .any(|word| word.contains(['.', '-']) && !word.ends_with('.') && is_data(word));
    !missing && !damaged && (labels || lettered && wordy && !is_number(first))
}
