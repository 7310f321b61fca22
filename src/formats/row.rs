//! A line of a list or a table, cut into cells.

use super::Comma;

pub struct Row<'a> {
    /// The number of the line, from 1.
    pub line: usize,
    pub text: &'a str,
    pub cells: Vec<&'a str>,
}

impl Row<'_> {
    /// Whether a comma, a semicolon or a tab stands between its cells, and not just spaces.
    pub fn is_delimited(&self) -> bool {
        self.text.contains([',', ';', '\t'])
    }

    /// Whether no cell has anything in it.
    pub fn is_blank(&self) -> bool {
        self.cells.iter().all(|cell| cell.is_empty())
    }
}

/// Whether a column counts the rows, from `start` on.
pub fn counts_from(rows: &[Row], column: usize, start: usize) -> bool {
    (start..).zip(rows).all(|(k, row)| {
        row.cells
            .get(column)
            .is_some_and(|cell| cell.parse() == Ok(k as f64))
    })
}

/// Whether there are several rows and columns, and the first column counts the rows from 0 or from 1.
pub fn has_index(rows: &[Row]) -> bool {
    rows.len() > 1
        && rows[0].cells.len() > 1
        && (counts_from(rows, 0, 0) || counts_from(rows, 0, 1))
}

/// Splits at the strongest separator outside brackets and quotes: tab, semicolon, comma or space.
pub fn cells(line: &str, comma: Comma) -> Vec<&str> {
    let mut depth = 0;
    let mut in_quotes = false;
    let mut marks = Vec::new();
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
        let ends = marks
            .iter()
            .filter(|mark| mark.1 == separator)
            .map(|mark| mark.0)
            .chain([line.len()]);
        ends.scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end))
            .collect::<Vec<_>>()
    };
    let present = |separator: u8| marks.iter().any(|mark| mark.1 == separator);
    // In `1,5 2,5` the spaces separate, and the commas will be questioned. A space among words is part of a cell.
    let spaced = line.trim().contains(' ')
        && !line.contains(", ")
        && !line.contains(" ,")
        && !line.contains(" + ")
        && !line.contains(" - ")
        && !line.contains('"')
        && !line
            .split(' ')
            .any(|word| word.starts_with(char::is_alphabetic));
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
            for word in split(b' ')
                .into_iter()
                .filter(|word| !line[word.clone()].trim().is_empty())
            {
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
        .map(|cell| {
            if unquoted(cell) {
                cell[1..cell.len() - 1].trim()
            } else {
                cell
            }
        })
        .collect()
}
