//! NumPy's `.npy` arrays: a vector of numbers, or two columns of real and imaginary parts.

use super::list::two_columns_note;
use super::{Caller, does_not_apply, quoted};
use crate::{ComplexNumber, Error, Number, Result};
use num_complex::Complex64;
use rug::Integer;

const MAGIC: &[u8] = b"\x93NUMPY";

pub fn is_npy(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::parse(format!("the .npy array {cause}"))
}

/// The entries of an array, as they are stored.
pub struct Array<'a> {
    data: &'a [u8],
    len: usize,
    /// The byte order, the letter and the bytes of a scalar.
    scalar: (bool, u8, usize),
    paired: bool,
    by_column: bool,
    /// Which of two real columns is wanted, if only one is.
    column: Option<usize>,
}

/// `column` picks one of two real columns, by its number from 1. Without it they are the parts of complex numbers.
pub fn read<'a>(
    bytes: &'a [u8],
    column: Option<&str>,
    caller: Caller,
    notes: &mut Vec<String>,
) -> Result<Array<'a>> {
    let (len, rest) = match bytes[MAGIC.len()..] {
        [1, _, a, b, ref rest @ ..] => (u16::from_le_bytes([a, b]).into(), rest),
        [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]) as usize, rest),
        _ => return Err(malformed("has an unknown version")),
    };
    let (header, data) = rest
        .split_at_checked(len)
        .ok_or_else(|| malformed("ends inside its header"))?;
    let header = String::from_utf8_lossy(header)
        .replace('"', "'")
        .replace(' ', "");
    let field = |key: &str, end: char| {
        let value = header
            .split_once(key)
            .and_then(|(_, rest)| rest.split_once(end));
        value.map(|(value, _)| value).ok_or_else(|| {
            malformed(format_args!(
                "has no plain {}",
                key.trim_end_matches([':', '('])
            ))
        })
    };
    let dtype = field("'descr':'", '\'')?;
    let (big, kind, size) = match dtype.as_bytes() {
        [
            order @ (b'<' | b'>' | b'|'),
            kind @ (b'i' | b'u'),
            size @ (b'1' | b'2' | b'4' | b'8'),
        ]
        | [order @ (b'<' | b'>'), kind @ b'f', size @ (b'4' | b'8')] => {
            (*order == b'>', *kind, usize::from(size - b'0'))
        }
        [order @ (b'<' | b'>'), b'c', b'8'] => (*order == b'>', b'c', 4),
        [order @ (b'<' | b'>'), b'c', b'1', b'6'] => (*order == b'>', b'c', 8),
        _ => {
            return Err(malformed(format_args!(
                "has the type {}; save it as integers, float64 or complex128",
                quoted(dtype)
            )));
        }
    };
    let shape = field("'shape':(", ')')?;
    let sides: Vec<usize> = shape
        .split_terminator(',')
        .map(str::parse)
        .collect::<std::result::Result<_, _>>()
        .map_err(|_| malformed("has a malformed shape"))?;
    let (len, paired) = match sides[..] {
        [] => (1, kind == b'c'),
        [len] | [len, 1] | [1, len] => (len, kind == b'c'),
        [len, 2] if kind != b'c' => (len, true),
        _ => {
            return Err(malformed(format_args!(
                "has the shape {}, which is neither a vector nor two real columns",
                quoted(shape)
            )));
        }
    };
    if len.checked_mul(size << u8::from(paired)) != Some(data.len()) {
        return Err(malformed(format_args!(
            "has {} bytes of data, which does not fit its shape",
            data.len()
        )));
    }
    let by_column = kind != b'c' && header.contains("'fortran_order':True");
    let has_two_columns = paired && kind != b'c';
    let column = match column {
        None => None,
        Some("1") if has_two_columns => Some(0),
        Some("2") if has_two_columns => Some(1),
        Some(_) if has_two_columns => {
            return Err(Error::invalid(format!(
                "{} takes 1 or 2 for this .npy array",
                caller.names().column
            )));
        }
        Some(_) => {
            return Err(does_not_apply(
                caller.names().column,
                "a .npy array that is a vector",
            ));
        }
    };
    if has_two_columns && column.is_none() {
        notes.push(two_columns_note(caller));
    }
    Ok(Array {
        data,
        len,
        scalar: (big, kind, size),
        paired,
        by_column,
        column,
    })
}

impl Array<'_> {
    fn bits(&self, index: usize) -> u64 {
        let (big, _, size) = self.scalar;
        let bytes = &self.data[index * size..][..size];
        (0..size).fold(0, |bits, i| {
            bits << 8 | u64::from(bytes[if big { i } else { size - 1 - i }])
        })
    }

    /// Where the real part of an entry is, and any imaginary one.
    fn parts(&self, j: usize) -> (usize, Option<usize>) {
        let pair = match (self.paired, self.by_column) {
            (false, _) => return (j, None),
            (true, false) => [2 * j, 2 * j + 1],
            (true, true) => [j, self.len + j],
        };
        self.column
            .map_or((pair[0], Some(pair[1])), |column| (pair[column], None))
    }

    /// The entries, if they are finite doubles.
    pub fn doubles(&self) -> Option<Vec<Complex64>> {
        let part = |index: usize| f64::from_bits(self.bits(index));
        let entry =
            |(re, im): (usize, Option<usize>)| Complex64::new(part(re), im.map_or(0.0, part));
        let is_double = matches!(self.scalar, (_, b'f' | b'c', 8));
        is_double
            .then(|| Vec::from_iter((0..self.len).map(|j| entry(self.parts(j)))))
            .filter(|all| all.iter().all(|z| z.is_finite()))
    }

    pub fn numbers(&self) -> Result<Vec<ComplexNumber>> {
        let scalar = |index: usize| match (self.bits(index), self.scalar) {
            (bits, (_, b'u', _)) => Ok(Integer::from(bits).into()),
            (bits, (_, b'i', size)) => {
                Ok(((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)).into())
            }
            (bits, (.., 4)) => Number::from_f64(crate::host::guarded_doubles(|| {
                f32::from_bits(bits as u32).into()
            })),
            (bits, _) => Number::from_f64(f64::from_bits(bits)),
        };
        let value = |j: usize| match self.parts(j) {
            (re, None) => Ok(scalar(re)?.into()),
            (re, Some(im)) => Ok(ComplexNumber {
                re: scalar(re)?,
                im: scalar(im)?,
            }),
        };
        (0..self.len)
            .map(|j| value(j).map_err(|error: Error| error.at(format_args!("entry {j}"))))
            .collect()
    }
}
