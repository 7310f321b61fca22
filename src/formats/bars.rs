//! Files of error bars: a bound for each coefficient of a polynomial that was read from elsewhere.

use super::list::{self, Table, Wanted};
use super::print::Print;
use super::{ReadOptions, ascending, npy, order_of_list, text};
use crate::polynomial::Order;
use crate::{ComplexNumber, Error, ErrorBars, ErrorKind, Number, Polynomial, Result};

/// Reads a bound on the error of each coefficient of `f` from a list, a table or a `.npy` array, with notes.
///
/// The bounds are in the order in which the coefficients of `f` were written. A file that fixes an order of its own,
/// with a column of powers or a wrapper such as `poly1d`, is read in that order.
pub fn read_error_bars(
    bytes: &[u8],
    f: &Polynomial,
    options: &ReadOptions,
) -> Result<(ErrorBars, Vec<String>)> {
    let mut notes = Vec::new();
    let mut bars = ErrorBars::default();
    let (values, own_order) = read_bounds(bytes, options, &mut notes)?;
    let Some(order) = own_order else {
        if matches!(f.order(), Order::Unwritten) {
            notes.push("the expression is not a plain sum of terms, so these bound the coefficients of its expansion, the constant first".into());
        }
        bars.listed = real(values)?;
        return Ok((bars, notes));
    };
    bars.each = real(ascending(values, &order, &options.limits)?)?;
    // A power that has no row has no error.
    if matches!(order, Order::Powers(_)) && bars.each.len() < f.given_len() {
        bars.each.resize(f.given_len(), Number::default());
    }
    Ok((bars, notes))
}

/// The same with no polynomial to take the order from: a plain list is in the order of [`ReadOptions::descending`].
/// The bounds come back from the constant term up, for [`ErrorBars::each`].
pub fn read_errors(bytes: &[u8], options: &ReadOptions) -> Result<(Vec<Number>, Vec<String>)> {
    let mut notes = Vec::new();
    let (values, own_order) = read_bounds(bytes, options, &mut notes)?;
    let order = own_order.unwrap_or_else(|| order_of_list(options));
    Ok((real(ascending(values, &order, &options.limits)?)?, notes))
}

/// The numbers as they stand in the file, and their order if the file fixes one.
fn read_bounds(
    bytes: &[u8],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(Vec<ComplexNumber>, Option<Order>)> {
    let (values, order) = if npy::is_npy(bytes) {
        (
            npy::read(bytes, None, options.caller, notes)?.numbers()?,
            None,
        )
    } else {
        let print = Print::new(&text::decode(bytes)?, true, options)?;
        let Table { values, powers, .. } = read_table(&print, options, notes)?;
        let printed = print.descending.map(|descends| {
            if descends {
                Order::Descending
            } else {
                Order::Ascending
            }
        });
        (
            values,
            powers
                .map(|powers| Order::Powers(powers.into()))
                .or(printed),
        )
    };
    if values.is_empty() {
        return Err(Error::new(ErrorKind::EmptyInput, "there are no errors"));
    }
    Ok((values, order))
}

/// The column headed `error` if there is one, and otherwise the one list that the file has.
fn read_table(print: &Print, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Table> {
    let mut column_notes = Vec::new();
    match list::read(print, Wanted::Column("error"), options, &mut column_notes) {
        Ok(table) => {
            notes.append(&mut column_notes);
            Ok(table)
        }
        Err(_) => list::read(print, Wanted::Coefficients, options, notes),
    }
}

/// Bounds that were read like coefficients, and so could be complex.
pub(super) fn real(errors: Vec<ComplexNumber>) -> Result<Vec<Number>> {
    if errors.iter().any(|error| !error.im.is_zero()) {
        return Err(Error::parse(
            "an error is one real number, which bounds a modulus",
        ));
    }
    Ok(errors.into_iter().map(|error| error.re).collect())
}
