//! The order in which the terms of a sum were written. A list of error bars follows it.

use crate::Limits;
use crate::polynomial::forms::Part;
use crate::polynomial::{Order, RationalPolynomial};
use smallvec::{SmallVec, smallvec};

/// The power of each term from left to right, or `None` for a value that is not a plain sum of terms.
#[derive(Default)]
pub struct Summands(Option<SmallVec<[i64; 2]>>);

impl Summands {
    /// A value that is not itself a sum: one term, or else a product, a power or a name.
    pub fn of(value: &Part) -> Self {
        match value {
            Part::Term(term) => Self(Some(smallvec![term.power()])),
            Part::Step(_) => Self(None),
        }
    }

    pub fn followed_by(self, other: Self) -> Self {
        Self(self.0.zip(other.0).map(|(mut powers, more)| {
            powers.extend(more);
            powers
        }))
    }

    /// The order of the coefficients, once the sum has been multiplied by the variable to the power `shift`.
    /// Neighbours with one power, as in `x + 1 + 2i`, make one coefficient.
    pub fn order(self, shift: u64, limits: &Limits) -> Order {
        let Some(mut powers) = self.0 else { return Order::Unwritten };
        powers.dedup();
        let Some(powers) =
            powers.into_iter().map(|power| shift.checked_add_signed(power)).collect::<Option<Vec<u64>>>()
        else {
            return Order::Unwritten;
        };
        let mut sorted = powers.clone();
        sorted.sort_unstable();
        let are_distinct = sorted.windows(2).all(|pair| pair[0] < pair[1]);
        // A zero term of a huge power costs nothing to write, but bars would be kept for all below it.
        let fits = RationalPolynomial::check_shape(sorted[sorted.len() - 1] as f64, 0.0, 0.0, limits).is_ok();
        if are_distinct && fits { Order::Powers(powers.into()) } else { Order::Unwritten }
    }
}
