//! The exact arithmetics that a series runs in: to be multiplied out, modulo a prime, and modulo a small polynomial.

use super::formula::{Part, Steps};
use crate::polynomial::{Field, Laurent, Modulus, Remainder, modular};
use crate::{ComplexNumber, Limits, Result};

/// An arithmetic on polynomials in the variable of a form.
pub trait Ring {
    type Element: Clone;

    fn variable(&self) -> Self::Element;

    fn constant(&self, value: ComplexNumber) -> Result<Self::Element>;

    /// The sum, or the difference.
    fn combined(
        &mut self,
        a: &Self::Element,
        b: &Self::Element,
        is_subtracted: bool,
    ) -> Result<Self::Element>;

    fn product(&mut self, a: &Self::Element, b: &Self::Element) -> Result<Self::Element>;
}

impl Ring for Steps {
    type Element = Part;

    fn variable(&self) -> Part {
        Part::Term(Laurent::integer(1, 0, 1))
    }

    fn constant(&self, value: ComplexNumber) -> Result<Part> {
        Laurent::number(value, &self.limits).map(Part::Term)
    }

    fn combined(&mut self, a: &Part, b: &Part, is_subtracted: bool) -> Result<Part> {
        if is_subtracted {
            self.subtract(a.clone(), b.clone())
        } else {
            self.add(a.clone(), b.clone())
        }
    }

    fn product(&mut self, a: &Part, b: &Part) -> Result<Part> {
        self.multiply(a.clone(), b.clone())
    }
}

/// Modulo a prime. An element is `None` if that divides a denominator.
pub struct Images<P> {
    pub field: Field,
    pub product: P,
}

impl<P: FnMut(&[u64], &[u64]) -> Result<Vec<u64>>> Ring for Images<P> {
    type Element = Option<Vec<u64>>;

    fn variable(&self) -> Self::Element {
        Some(vec![0, 1])
    }

    fn constant(&self, value: ComplexNumber) -> Result<Self::Element> {
        Ok(value.residue(self.field).map(|residue| vec![residue]))
    }

    fn combined(
        &mut self,
        a: &Self::Element,
        b: &Self::Element,
        is_subtracted: bool,
    ) -> Result<Self::Element> {
        Ok(a.as_ref()
            .zip(b.as_ref())
            .map(|(a, b)| modular::combined(self.field, a, b, is_subtracted)))
    }

    fn product(&mut self, a: &Self::Element, b: &Self::Element) -> Result<Self::Element> {
        a.as_ref()
            .zip(b.as_ref())
            .map(|(a, b)| (self.product)(a, b))
            .transpose()
    }
}

/// Modulo a small polynomial.
pub struct Remainders<'a> {
    pub check: &'a dyn Fn() -> Result<()>,
    pub modulus: &'a Modulus,
    pub limits: &'a Limits,
}

impl Ring for Remainders<'_> {
    type Element = Remainder;

    fn variable(&self) -> Remainder {
        self.modulus.variable()
    }

    fn constant(&self, value: ComplexNumber) -> Result<Remainder> {
        Ok(self.modulus.constant(&value))
    }

    fn combined(&mut self, a: &Remainder, b: &Remainder, is_subtracted: bool) -> Result<Remainder> {
        (self.check)().map(|()| a.combined(b, is_subtracted))
    }

    fn product(&mut self, a: &Remainder, b: &Remainder) -> Result<Remainder> {
        self.modulus.product(a, b, self.limits)
    }
}
