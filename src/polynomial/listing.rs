//! How the user wrote the coefficients down. Error bars refer to that list, and not to the polynomial
//! that is left once it has been reversed, sorted or stripped of its leading zeros.

use super::form::Basis;
use super::{Number, Polynomial};
use crate::{Error, Result};
use std::sync::Arc;

/// The order in which the coefficients were written.
#[derive(Clone, Debug)]
pub enum Order {
    /// From the constant term up.
    Ascending,
    /// From the highest power down.
    Descending,
    /// Each came with its power. These are distinct, and may leave gaps.
    Powers(Arc<[u64]>),
    /// None was written: they come from multiplying a formula out. They count from the constant term up.
    Unwritten,
}

#[derive(Clone, Debug)]
pub(super) struct Listing {
    /// One more than the highest power that was given, even if its coefficient is zero.
    pub len: usize,
    pub order: Order,
    /// The basis, unless it is the powers. A series that is constant has one too, though it is held as a plain number,
    /// since its zero coefficients may have bars.
    pub basis: Option<Arc<dyn Basis>>,
    /// Whether it was a formula with a product of sums. Its values are then as accurate as those of any formula.
    pub is_multiplied_out: bool,
}

impl Listing {
    pub fn ascending(len: usize) -> Self {
        Self {
            len,
            order: Order::Ascending,
            basis: None,
            is_multiplied_out: false,
        }
    }

    /// Sorts numbers that are in the order of the coefficients, so that entry `k` belongs to power `k`.
    ///
    /// Where the powers leave gaps, there may be a number for each term that was written. If the powers
    /// only rise or only fall, there may instead be one for every power, in that direction.
    pub fn by_power(&self, listed: &[Number]) -> Result<Vec<Number>> {
        let is_descending = match &self.order {
            Order::Powers(powers) if powers.len() == listed.len() => {
                let mut dense = vec![Number::default(); self.len];
                for (&power, number) in powers.iter().zip(listed) {
                    dense[power as usize] = number.clone();
                }
                return Ok(dense);
            }
            Order::Powers(powers) if listed.len() == self.len && powers.is_sorted() => false,
            Order::Powers(powers)
                if listed.len() == self.len && powers.iter().rev().is_sorted() =>
            {
                true
            }
            Order::Powers(powers) => return Err(miscounted(listed.len(), powers.len())),
            _ if listed.len() != self.len => return Err(miscounted(listed.len(), self.len)),
            Order::Descending => true,
            Order::Ascending | Order::Unwritten => false,
        };
        let mut dense = listed.to_vec();
        if is_descending {
            dense.reverse();
        }
        Ok(dense)
    }
}

pub(super) fn miscounted(errors: usize, coefficients: usize) -> Error {
    Error::invalid(format!(
        "there are {errors} errors for {coefficients} coefficients"
    ))
}

impl Polynomial {
    /// Records the order in which the coefficients of a new polynomial were written.
    pub(crate) fn written_in(mut self, order: Order) -> Self {
        let highest = if let Order::Powers(powers) = &order {
            powers.iter().max().copied()
        } else {
            None
        };
        self.listing_mut().order = order;
        self.written_up_to(highest.unwrap_or(0))
    }

    /// Records that a term of this power was written, even if it is zero or has cancelled.
    pub(crate) fn written_up_to(mut self, power: u64) -> Self {
        let listing = self.listing_mut();
        listing.len = listing.len.max(power as usize + 1);
        self
    }

    /// Gives a new polynomial the list and the bars of another that has the same coefficients.
    pub(crate) fn with_list_of(mut self, other: &Self) -> Self {
        let listing = self.listing_mut();
        listing.len = other.0.listing.len;
        listing.order = other.0.listing.order.clone();
        Self(self.0, other.1.clone())
    }

    /// The order in which its coefficients were written.
    pub(crate) fn order(&self) -> &Order {
        &self.0.listing.order
    }

    /// How many coefficients were given, with any zeros between and above them.
    pub(crate) fn given_len(&self) -> usize {
        self.0.listing.len
    }

    /// The basis that its coefficients were given in, unless that is the powers.
    pub(crate) fn basis(&self) -> Option<&Arc<dyn Basis>> {
        self.0.listing.basis.as_ref()
    }

    /// Records the basis of a new polynomial.
    pub(crate) fn in_basis(mut self, basis: Arc<dyn Basis>) -> Self {
        self.listing_mut().basis = Some(basis);
        self
    }

    /// Records whether a new polynomial comes from multiplying sums out.
    pub(crate) fn multiplied_out(mut self, is_multiplied_out: bool) -> Self {
        self.listing_mut().is_multiplied_out = is_multiplied_out;
        self
    }

    pub(crate) fn is_multiplied_out(&self) -> bool {
        self.0.listing.is_multiplied_out
    }

    fn listing_mut(&mut self) -> &mut Listing {
        &mut Arc::get_mut(&mut self.0)
            .expect("the polynomial is new")
            .listing
    }
}
