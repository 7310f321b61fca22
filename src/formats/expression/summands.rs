//! The order in which the terms of a sum were written. A list of error bars follows it.

use crate::forms::formula::Part;
use crate::polynomial::{Order, RationalPolynomial};
use crate::{Limits, Polynomial};
use smallvec::{SmallVec, smallvec};

/// The parts of a sum from left to right: the power of each that is one term, and `None` for a product, a power or a name.
#[derive(Default)]
pub struct Summands(SmallVec<[Option<i64>; 2]>);

impl Summands {
    /// A value that is not itself a sum.
    pub fn of(value: &Part) -> Self {
        match value {
            Part::Term(term) => Self(smallvec![Some(term.power())]),
            Part::Step(_) => Self(smallvec![None]),
        }
    }

    pub fn followed_by(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// Records how the coefficients of `f` were written. It is the sum times the variable to the power `shift`.
    pub fn describe(self, f: Polynomial, shift: u64, limits: &Limits) -> Polynomial {
        // A zero term of a huge power costs nothing to write, but bars would be kept for all below it.
        let fits =
            |power: &u64| RationalPolynomial::check_shape(*power as f64, 0.0, 0.0, limits).is_ok();
        let mut powers = Vec::from_iter(
            self.0
                .into_iter()
                .map(|power| shift.checked_add_signed(power?).filter(fits)),
        );
        // Neighbours with one power, as in `x + 1 + 2i`, make one coefficient.
        powers.dedup();
        let mut sorted = Vec::from_iter(powers.iter().flatten().copied());
        sorted.sort_unstable();
        sorted.dedup();
        match sorted.len() == powers.len() {
            true => f.written_in(Order::Powers(powers.into_iter().flatten().collect())),
            false => f
                .written_in(Order::Unwritten)
                .written_up_to(sorted.last().copied().unwrap_or(0)),
        }
    }
}
