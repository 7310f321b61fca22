//! From bytes to plain text: the one place that knows about encodings and typography.

use crate::{Error, Result};
use std::borrow::Cow;

/// Decodes UTF-8, UTF-16 or UTF-32, and then [`normalize`]s. Bytes of a legacy code page can only
/// belong to comments and titles; in a number they cause an error there.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (width, little) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, true),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => (4, false),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => (2, true),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => (2, false),
        _ => (1, true),
    };
    if !bytes.len().is_multiple_of(width) {
        return Err(Error::parse(format!(
            "the input looks like UTF-{}, but ends in the middle of a character",
            8 * width
        )));
    }
    let units = bytes.chunks(width).map(|unit| match little {
        true => unit
            .iter()
            .rev()
            .fold(0, |value, &byte| value << 8 | u32::from(byte)),
        false => unit
            .iter()
            .fold(0, |value, &byte| value << 8 | u32::from(byte)),
    });
    let text = match width {
        // The strict test is many times as fast.
        1 => str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed),
        2 => char::decode_utf16(units.map(|unit| unit as u16))
            .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect(),
        _ => units
            .map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect(),
    };
    if text.contains('\0') {
        return Err(Error::parse(
            "the input is not text and not a .npy array; save a spreadsheet as CSV, and unpack an archive",
        ));
    }
    Ok(match text {
        Cow::Borrowed(text) => normalize(text),
        Cow::Owned(text) => normalize(&text).into_owned().into(),
    })
}

/// Unifies line ends and minus signs, and drops byte-order marks and other invisible characters.
pub fn normalize(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\r') && !text.contains('\x1a') {
        return text.into();
    }
    let plain = |c: char| match c {
        '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\x1a' => None,
        '\u{2212}' | '\u{2010}'..='\u{2013}' | '\u{ff0d}' => Some('-'),
        '\r' | '\u{85}' | '\u{2028}' => Some('\n'),
        c => Some(c),
    };
    text.replace("\r\n", "\n")
        .chars()
        .filter_map(plain)
        .collect()
}

/// What follows the mark, if the line is a comment or the fence of a block of code.
pub fn comment(line: &str) -> Option<&str> {
    let start = line.trim_start();
    start
        .strip_prefix(['#', '%', '!'])
        .or(start.strip_prefix("```"))
}

/// The text with its comments blank. To gp and Maxima, `%1` and `%i` are values.
pub fn without_comments(text: &str) -> String {
    let is_value = |line: &str| {
        line.trim_start()
            .strip_prefix('%')
            .is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
    };
    text.lines()
        .map(|line| {
            if comment(line).is_some() && !is_value(line) {
                ""
            } else {
                line
            }
        })
        .collect::<Vec<_>>()
        .join("\n")
}
