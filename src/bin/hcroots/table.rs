//! Output as text, CSV or JSON. No text from the input ever appears in it, so nothing needs escaping.

use clap::ValueEnum;
use hcroots::formats::Decimal;
use std::fmt::{self, Display};
use std::io::{self, BufWriter, StdoutLock, Write};

/// Why a write to a buffer is expected to work.
pub const IN_MEMORY: &str = "a write to memory cannot fail";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Csv,
    Json,
}

#[derive(Clone, Copy)]
pub enum Field<'a> {
    /// A string in JSON, because a parser would round a number to a double.
    Decimal(&'a Decimal),
    Count(usize),
    /// An approximate figure, which may be infinite or undefined.
    Figure(f64),
    Word(&'static str),
    Flag(bool),
}

struct Shown<'a>(Field<'a>, Format);

impl Display for Shown<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let json = self.1 == Format::Json;
        let quote = if self.1 == Format::Json { "\"" } else { "" };
        match self.0 {
            Field::Decimal(x) if !json => x.fmt(out),
            Field::Decimal(x) => write!(out, "\"{x}\""),
            Field::Count(n) => n.fmt(out),
            Field::Figure(x) if x.is_nan() => out.write_str(if json { "null" } else { "nan" }),
            Field::Figure(x) if x.is_infinite() => write!(out, "{quote}{x}{quote}"),
            Field::Figure(x) => write!(out, "{x}"),
            Field::Word(word) => write!(out, "{quote}{word}{quote}"),
            Field::Flag(flag) if json => flag.fmt(out),
            Field::Flag(flag) => out.write_str(if flag { "yes" } else { "no" }),
        }
    }
}

/// A logarithm to three decimal places.
pub fn rounded(x: f64) -> Field<'static> {
    Field::Figure((x * 1000.0).round() / 1000.0 + 0.0)
}

pub fn output() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// `re + im i`, as the text format shows it.
pub fn complex(re: &Decimal, im: &Decimal) -> String {
    match im.to_string() {
        _ if im.digits().is_empty() => re.to_string(),
        size if im.is_negative() => format!("{re} - {}i", &size[1..]),
        size => format!("{re} + {size}i"),
    }
}

/// Writes one record of named fields.
pub fn summary(format: Format, fields: &[(&str, Field)]) -> io::Result<()> {
    let mut out = output();
    match format {
        Format::Text => fields
            .iter()
            .try_for_each(|&(name, field)| writeln!(out, "{name}: {}", Shown(field, format)))?,
        Format::Csv => {
            let (names, values): (Vec<_>, Vec<_>) = fields.iter().copied().unzip();
            return table(format, &[], "", &names, [values]);
        }
        Format::Json => {
            write!(out, "{{")?;
            members(&mut out, fields.iter().copied())?;
            writeln!(out, "}}")?;
        }
    }
    out.flush()
}

fn members<'a>(
    out: &mut impl Write,
    fields: impl Iterator<Item = (&'a str, Field<'a>)>,
) -> io::Result<()> {
    fields.enumerate().try_for_each(|(i, (name, field))| {
        write!(
            out,
            "{}\"{name}\": {}",
            if i > 0 { ", " } else { "" },
            Shown(field, Format::Json)
        )
    })
}

/// Rows under named columns.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub format: Format,
    pub columns: &'a [&'a str],
}

impl Table<'_> {
    fn separator(self) -> &'static str {
        if self.format == Format::Csv {
            ","
        } else {
            "\t"
        }
    }

    /// Writes what comes before the rows. In JSON they are the member `name`, after those of `about`.
    pub fn open(self, out: &mut impl Write, about: &[(&str, Field)], name: &str) -> io::Result<()> {
        if self.format != Format::Json {
            return writeln!(out, "{}", self.columns.join(self.separator()));
        }
        write!(out, "{{")?;
        members(out, about.iter().copied())?;
        write!(out, ", \"{name}\": [")
    }

    /// Appends the row with this index, cut to the columns.
    pub fn append(self, text: &mut Vec<u8>, index: usize, row: &[Field]) {
        if self.format == Format::Json {
            text.extend((index > 0).then_some(b','));
            text.extend_from_slice(b"\n  {");
            members(text, self.columns.iter().copied().zip(row.iter().copied())).expect(IN_MEMORY);
            return text.push(b'}');
        }
        for &field in &row[..self.columns.len()] {
            // Formatting would take longer than the solve.
            match field {
                Field::Decimal(x) => x.append_to(text),
                Field::Word(word) => text.extend_from_slice(word.as_bytes()),
                Field::Count(1) => text.push(b'1'),
                _ => write!(text, "{}", Shown(field, self.format)).expect(IN_MEMORY),
            }
            text.push(self.separator().as_bytes()[0]);
        }
        text.pop();
        text.push(b'\n');
    }

    /// Writes what comes after the rows.
    pub fn close(self, out: &mut impl Write) -> io::Result<()> {
        if self.format == Format::Json {
            writeln!(out, "\n]}}")?;
        }
        out.flush()
    }
}

/// Writes a whole [`Table`].
pub fn table<'a, R: AsRef<[Field<'a>]>>(
    format: Format,
    about: &[(&str, Field)],
    name: &str,
    columns: &[&str],
    rows: impl IntoIterator<Item = R>,
) -> io::Result<()> {
    let (table, mut out, mut line) = (Table { format, columns }, output(), Vec::new());
    table.open(&mut out, about, name)?;
    for (index, row) in rows.into_iter().enumerate() {
        line.clear();
        table.append(&mut line, index, row.as_ref());
        out.write_all(&line)?;
    }
    table.close(&mut out)
}
