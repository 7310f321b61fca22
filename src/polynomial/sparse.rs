//! Polynomials given by their nonzero terms.

use super::{ComplexNumber, Order, Polynomial, RationalPolynomial};
use crate::{Error, Limits, Result};

impl Polynomial {
    /// From `(power, coefficient)` terms in any order. A power may appear only once.
    pub fn from_sparse(terms: Vec<(u64, ComplexNumber)>, limits: &Limits) -> Result<Self> {
        let order = Order::Powers(terms.iter().map(|term| term.0).collect());
        Ok(Self::from_numbers(densified(terms, limits)?)?.written_in(order))
    }
}

/// Sparse terms as a dense list.
pub(crate) fn densified(
    terms: Vec<(u64, ComplexNumber)>,
    limits: &Limits,
) -> Result<Vec<ComplexNumber>> {
    let Some(degree) = terms.iter().map(|term| term.0).max() else {
        return Ok(Vec::new());
    };
    RationalPolynomial::check_shape(degree as f64, 0.0, 0.0, limits)?;
    let mut dense = vec![ComplexNumber::default(); degree as usize + 1];
    let mut seen = vec![false; degree as usize + 1];
    for (power, coefficient) in terms {
        if std::mem::replace(&mut seen[power as usize], true) {
            return Err(Error::invalid(format!("the power {power} appears twice")));
        }
        dense[power as usize] = coefficient;
    }
    Ok(dense)
}
