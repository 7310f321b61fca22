//! What programs print around a polynomial: labels, titles, wrappers and marks.
//!
//! They are overwritten with spaces, so that every line and column stays where it was.

use super::literal::Notation;
use super::{ReadOptions, expression, line_kind, literal, quoted, text};
use crate::{Error, Number, Result};
use regex_lite::Regex;
use std::cell::LazyCell;
use std::ops::Range;

/// A text without what was around it.
#[derive(Default)]
pub struct Print {
    pub text: String,
    /// Whether the highest power comes first, if the wrapper says.
    pub descending: Option<bool>,
    /// What every number is to be multiplied by.
    pub factor: Option<Number>,
    /// Whether the lines are parts of one row.
    pub is_one_row: bool,
    /// Whether the first column is an index.
    pub is_indexed: bool,
}

/// What a mark says of the text, besides that it is no part of it.
#[derive(Clone, Copy)]
enum Mark {
    Nothing,
    /// A name for the polynomial, unless it is the variable of an equation.
    Name,
    Factor,
    Indexed,
}

/// Patterns are compiled for each text, so that nothing outlives a call.
fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the pattern is valid")
}

/// How to find a mark.
struct MarkPattern {
    source: &'static str,
    /// A quick test that every text with the mark passes. It saves compiling the pattern for most others.
    may_match: fn(&str) -> bool,
    mark: Mark,
}

/// Marks at the start of the text, in the order in which they come.
const OPENINGS: &[MarkPattern] = &[
    // The prompts of gp, Mathematica, IPython and Maxima.
    MarkPattern {
        source: r"^(%\d+ =|Out\[\d+\](//\w+)?[=:]|\(%o\d+\))",
        may_match: |text| {
            text.starts_with('%') || text.starts_with("Out[") || text.starts_with("(%o")
        },
        mark: Mark::Nothing,
    },
    // An assignment, such as `p =` or `f(x) :=`.
    MarkPattern {
        source: r"^(?<value>[A-Za-z]\w*) ?(\( ?\\?[^\s()+*^-]+ ?\)|\[\w+\])? *(:=|<-|=)",
        may_match: |text| text.contains('=') || text.contains("<-"),
        mark: Mark::Name,
    },
    // Julia's line above an array.
    MarkPattern {
        source: r"^\d+(-element|×\d+) [A-Za-z][^\n]*:[ \t]*\n",
        may_match: |text| text.contains("-element") || text.contains('×'),
        mark: Mark::Nothing,
    },
    // Julia's type before a bracket.
    MarkPattern {
        source: r"^(U?Int|Float|Complex|Big|Rational|Real|Number|Any)[\w{}]*(?<kept>\[)",
        may_match: |text| text.starts_with(char::is_uppercase) && text.contains('['),
        mark: Mark::Nothing,
    },
    // The common factor of MATLAB and Octave.
    MarkPattern {
        source: r"^(?<value>[\d.]+e[+-]\d+) +\*[ \t]*\n",
        may_match: |text| text.contains(" *") && text.contains('\n'),
        mark: Mark::Factor,
    },
];

/// Marks at the end of the text.
const ENDINGS: &[MarkPattern] = &[
    // The last line of a pandas series.
    MarkPattern {
        source: r"\n(Name: [^\n]*, )?dtype: \w+$",
        may_match: |text| text.contains("dtype: "),
        mark: Mark::Indexed,
    },
    // Macaulay2's line with the type.
    MarkPattern {
        source: r"\no\d+ : [^\n]*$",
        may_match: |text| text.contains("\no"),
        mark: Mark::Nothing,
    },
    // The end of a statement.
    MarkPattern {
        source: r"^(?<kept>[^;]*|(?s:.*)[\])]);$",
        may_match: |text| text.ends_with(';'),
        mark: Mark::Nothing,
    },
    // A column of gp.
    MarkPattern {
        source: r"(?<kept>\])~$",
        may_match: |text| text.ends_with("]~"),
        mark: Mark::Nothing,
    },
];

/// Marks at the start of any line: R's indices, MATLAB's and Octave's ranges, and Macaulay2's label.
const MARGIN: &str = r"^ *(\[(?<index>\d+)\] +(?<kept>[^ ])|(?<range>Columns? \d+( (through|and) \d+)?:?) *$|o\d+ = )";

/// A quick test that every line with a [`MARGIN`] passes.
fn may_have_margin(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('[') && line.contains("] ")
        || line.starts_with("Column")
        || line.starts_with('o') && line.contains(" = ")
}

/// The names of calls whose argument is the polynomial, and whether each has the highest power first.
const WRAPPERS: &[(&str, Option<bool>)] = &[
    ("array", None),
    ("tensor", None),
    ("c", None),
    ("vector", None),
    ("Vecsmall", None),
    ("", None),
    ("poly1d", Some(true)),
    ("Pol", Some(true)),
    ("Poly", Some(true)),
    ("Polrev", Some(false)),
    ("Polynomial", Some(false)),
    ("ImmutablePolynomial", Some(false)),
    ("SparsePolynomial", Some(false)),
];

/// Further arguments that do not change the polynomial.
const HARMLESS: &str = r"^(:?[a-z]+|(dtype|symbol|shape|variable)=.*|domain='?(ZZ|QQ|RR|CC|EX)(_I)?'?|(domain|window)=\[-1\.?,1\.?\])$";

impl Print {
    /// Lists are looked for only if `may_be_list`.
    pub fn new(text: &str, may_be_list: bool, options: &ReadOptions) -> Result<Self> {
        let mut print = Self {
            text: rejoined(text),
            ..Self::default()
        };
        if text.contains(';') && expression::has_steps(&text::without_comments(text)) {
            return Ok(print);
        }
        print.drop_margins()?;
        for ending in ENDINGS {
            let end = print.text.trim_end().len();
            print.drop(
                ending,
                print.text.ceil_boundary(end.saturating_sub(NEAR))..end,
                options,
            )?;
        }
        for opening in OPENINGS {
            let start = print.body().start;
            print.drop(
                opening,
                start..print.text.ceil_boundary(start + NEAR),
                options,
            )?;
        }
        print.unwrap(may_be_list)?;
        Ok(print)
    }

    fn body(&self) -> Range<usize> {
        let end = self.text.trim_end().len();
        end - self.text[..end].trim_start().len()..end
    }

    fn blank(&mut self, range: Range<usize>) {
        let spaces: String = self.text[range.clone()]
            .bytes()
            .map(|b| if b == b'\n' { '\n' } else { ' ' })
            .collect();
        self.text.replace_range(range, &spaces);
    }

    /// Blanks the mark, if this part of the text has it, and keeps what it says.
    fn drop(
        &mut self,
        sought: &MarkPattern,
        within: Range<usize>,
        options: &ReadOptions,
    ) -> Result<()> {
        let part = &self.text[within.clone()];
        if !(sought.may_match)(part) {
            return Ok(());
        }
        let Some(found) = pattern(sought.source).captures(part) else {
            return Ok(());
        };
        let place =
            |group: regex_lite::Match| within.start + group.start()..within.start + group.end();
        let whole = place(found.get(0).expect("it matched"));
        let value = found.name("value").map_or("", |value| value.as_str());
        match sought.mark {
            Mark::Name
                if is_equation(value, &self.text[whole.end..])
                    || line_kind::is_setting_above_numbers(&self.text[whole.end..]) =>
            {
                return Ok(());
            }
            Mark::Factor => {
                self.factor = Some(literal::real(value, Notation::plain(&options.limits))?)
            }
            Mark::Indexed => self.is_indexed = true,
            _ => {}
        }
        let kept = found.name("kept").map_or(whole.end..whole.end, place);
        self.blank(whole.start..kept.start);
        self.blank(kept.end..whole.end);
        Ok(())
    }

    fn drop_margins(&mut self) -> Result<()> {
        let margin = LazyCell::new(|| pattern(MARGIN));
        let mut start = 0;
        let mut count = 0;
        let mut marks = Vec::new();
        for (number, line) in (1..).zip(self.text.split('\n')) {
            let head = &line[..line.ceil_boundary(NEAR)];
            if let Some(found) = may_have_margin(head)
                .then(|| margin.captures(head))
                .flatten()
            {
                let end = found
                    .name("kept")
                    .map_or(found[0].len(), |kept| kept.start());
                if let Some(index) = found.name("index") {
                    if index.as_str() != (count + 1).to_string() {
                        return Err(Error::parse(format!(
                            "line {number}: the mark {} follows {count} numbers",
                            quoted(line[..end].trim())
                        )));
                    }
                    count += line[end..]
                        .split_whitespace()
                        .filter(|word| !word.ends_with(['+', '-']))
                        .count();
                }
                self.is_one_row |= found.name("index").or(found.name("range")).is_some();
                marks.push(start..start + end);
            }
            start += line.len() + 1;
        }
        marks.into_iter().for_each(|mark| self.blank(mark));
        Ok(())
    }

    /// Takes off a call that is all of the text.
    fn unwrap(&mut self, may_be_list: bool) -> Result<()> {
        let body = self.body();
        let Some((name, inner)) = self.text[body.clone()]
            .split_once('(')
            .and_then(|(name, rest)| Some((name, rest.strip_suffix(')')?)))
        else {
            return Ok(());
        };
        let Some(commas) = top_commas(inner).filter(|_| {
            name.chars()
                .all(|c| c.is_ascii_alphanumeric() || "._".contains(c))
        }) else {
            return Ok(());
        };
        let open = body.start + name.len();
        let has_list = inner.trim_start().starts_with('[');
        if let ("Eq", &[comma]) = (name, &commas[..]) {
            self.text
                .replace_range(open + 1 + comma..open + 2 + comma, "=");
            [body.start..open + 1, body.end - 1..body.end]
                .into_iter()
                .for_each(|range| self.blank(range));
            return Ok(());
        }
        let Some(&(name, descending)) = WRAPPERS
            .iter()
            .find(|wrapper| Some(wrapper.0) == name.rsplit('.').next())
        else {
            return match has_list {
                true => Err(Error::parse(format!(
                    "{} is not a known way to print coefficients of powers of x",
                    quoted(name)
                ))),
                false => Ok(()),
            };
        };
        if descending.is_none() && !has_list {
            // Every argument is a number. But `(1,2)` is one number, and `c(x+1)` a product.
            if may_be_list && commas.len() > usize::from(name.is_empty()) {
                self.blank(body.start..open);
                self.text.replace_range(open..=open, "[");
                self.text.replace_range(body.end - 1..body.end, "]");
            }
            return Ok(());
        }
        let harmless = LazyCell::new(|| pattern(HARMLESS));
        for (&start, end) in commas
            .iter()
            .zip(commas.iter().skip(1).copied().chain([inner.len()]))
        {
            let argument: String = inner[start + 1..end].split_whitespace().collect();
            if !harmless.is_match(&argument) {
                return Err(Error::parse(format!(
                    "the argument {} may change the polynomial; convert it to plain coefficients first",
                    quoted(&argument)
                )));
            }
        }
        let end = open + 1 + commas.first().copied().unwrap_or(inner.len());
        self.descending = descending;
        self.blank(body.start..open + 1);
        self.blank(end..body.end);
        Ok(())
    }
}

/// Marks are sought within so many bytes of an end.
const NEAR: usize = 200;

trait Boundary {
    /// The first place from `at` on that is between characters, or the end.
    fn ceil_boundary(&self, at: usize) -> usize;
}

impl Boundary for str {
    fn ceil_boundary(&self, at: usize) -> usize {
        (at..self.len())
            .find(|&at| self.is_char_boundary(at))
            .unwrap_or(self.len())
    }
}

/// Mathematica breaks long numbers with a backslash. A comment or a path may end in one too.
fn rejoined(text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    let mut goes_on = false;
    for line in text.split_inclusive('\n') {
        let line = if goes_on {
            line.trim_start_matches([' ', '>'])
        } else {
            line
        };
        let broken = line.strip_suffix("\\\n").filter(|line| {
            !line.contains(['#', '%', '!', '\\']) && !line.ends_with(char::is_alphabetic)
        });
        joined += broken.unwrap_or(line);
        goes_on = broken.is_some();
    }
    joined
}

/// Whether `name = rest` is an equation in `name`: it comes again, or `rest` is one number.
fn is_equation(name: &str, rest: &str) -> bool {
    let comes_again = rest
        .split(|c: char| !c.is_alphabetic())
        .any(|word| word.eq_ignore_ascii_case(name));
    rest.starts_with('=')
        || comes_again && !rest.contains(',')
        || !rest
            .trim()
            .contains(|c: char| c.is_alphabetic() || " \t\n,;[".contains(c))
}

/// The commas outside all brackets, or `None` if a bracket closes that was not opened.
fn top_commas(text: &str) -> Option<Vec<usize>> {
    let mut depth = 0usize;
    let mut commas = Vec::new();
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.checked_sub(1)?,
            b',' if depth == 0 => commas.push(at),
            _ => {}
        }
    }
    Some(commas)
}
