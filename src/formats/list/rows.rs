//! Cutting the text of a list into a caption and rows of numbers.

use crate::formats::print::Print;
use crate::formats::row::{Row, cells};
use crate::formats::{Comma, line_kind, quoted, text};
use crate::{Error, Result};

/// The last caption above the numbers, and the rows of numbers. A comment is a caption if it has
/// known names, or if a `column` is asked for.
pub fn rows<'a>(
    print: &'a Print,
    comma: Comma,
    column: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<(Option<Row<'a>>, Vec<Row<'a>>)> {
    let is_known = |row: &Row| line_kind::known_heading(row).is_some();
    let mut caption = None;
    let mut rows = Vec::<Row>::new();
    let mut is_bracket_open = false;
    let mut has_brackets = false;
    for (line, text) in (1..)
        .zip(print.text.lines())
        .filter(|(_, text)| !text.trim().is_empty())
    {
        let is_lost = line_kind::is_lost_value(text, !rows.is_empty());
        if let Some(comment) = text::comment(text).filter(|_| !is_lost) {
            // `numpy.savetxt` writes its heading as a comment.
            let row = Row {
                line,
                text,
                cells: cells(comment, comma),
            };
            if rows.is_empty() && (is_known(&row) || column.is_some() && caption.is_none()) {
                caption = Some(row);
            }
            continue;
        }
        let data = text
            .split_once(" #")
            .filter(|_| !is_lost)
            .map_or(text, |(data, _)| data);
        let opens = text.trim_start().starts_with(['[', '{']);
        let closes = data.trim_end().ends_with([']', '}']);
        let mut inside = if opens { &data.trim_start()[1..] } else { data };
        if opens || is_bracket_open {
            inside = inside.trim().trim_end_matches([']', '}', ',']);
        }
        let mut row = Row {
            line,
            text: inside,
            cells: cells(inside, comma),
        };
        let is_blank = row.is_blank();
        // The data starts right below a known heading.
        let may_be_caption = rows.is_empty() && !is_lost && !caption.as_ref().is_some_and(is_known);
        if may_be_caption && line_kind::is_caption(&row) {
            let is_asked_for = column
                .is_some_and(|name| row.cells.iter().any(|cell| cell.eq_ignore_ascii_case(name)));
            if !is_known(&row) && !is_asked_for {
                notes.push(format!(
                    "line {line}: {} is taken as a heading",
                    quoted(text.trim())
                ));
            }
            caption = Some(row);
        } else if let Some(last) = rows
            .last_mut()
            .filter(|_| is_bracket_open || print.is_one_row)
        {
            // A list in brackets is one row, however it is broken into lines.
            last.cells.extend(row.cells.drain(..).filter(|_| !is_blank));
        } else if !is_blank || opens || !rows.is_empty() {
            row.cells.retain(|_| !(opens && is_blank));
            rows.push(row);
        }
        is_bracket_open = (is_bracket_open || opens) && !closes;
        has_brackets |= opens;
    }
    if is_bracket_open {
        return Err(Error::parse("the list's opening bracket is never closed"));
    }
    rows.truncate(
        rows.iter()
            .rposition(|row| !row.is_blank())
            .map_or(0, |last| last + 1),
    );
    if let [first, below @ ..] = &rows[..]
        && caption.is_none()
        && line_kind::is_pandas_heading(first, below)
    {
        caption = Some(rows.remove(0));
    }
    if let [row] = &mut rows[..]
        && let Some(joined) = padded_pairs(&print.text, &row.cells)
    {
        match has_brackets {
        true => row.cells = joined,
        false => notes.push("each part of a complex number is read as a number of its own; put a list from NumPy in its brackets".into()),
    }
    }
    Ok((caption, rows))
}

/// NumPy pads complex numbers, as in `[1.  +0.j  2.5-1.25j]`. There every number has both parts, each with a point.
fn padded_pairs<'a>(text: &'a str, cells: &[&'a str]) -> Option<Vec<&'a str>> {
    let offset = |cell: &str| cell.as_ptr() as usize - text.as_ptr() as usize;
    let mut joined = Vec::new();
    let mut rest = cells.iter().copied();
    while let Some(cell) = rest.next() {
        let whole = if cell.ends_with('j') {
            cell
        } else {
            rest.next()
                .map(|im| &text[offset(cell)..offset(im) + im.len()])?
        };
        let is_plain = whole
            .bytes()
            .all(|b| b.is_ascii_digit() || b" +-.ej".contains(&b));
        let signs = whole
            .trim_start_matches('-')
            .split('e')
            .enumerate()
            .map(|(k, part)| {
                part.get(k.min(1)..)
                    .unwrap_or("")
                    .matches(['+', '-'])
                    .count()
            });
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
