//! Exact arithmetic modulo a small polynomial. Running a form in it shows that the polynomial divides the form.

use super::{ComplexNumber, Fraction, Polynomial};
use crate::{Limits, Result};

/// A polynomial of lower degree than its modulus, from the constant term up.
#[derive(Clone)]
pub struct Remainder(Vec<Fraction>);

impl Remainder {
    pub fn is_zero(&self) -> bool {
        self.0.iter().all(Fraction::is_zero)
    }

    /// The lowest power whose term is not zero, if there is one.
    pub fn lowest_power(&self) -> Option<usize> {
        self.0.iter().position(|term| !term.is_zero())
    }

    /// The sum with another, or the difference.
    pub fn combined(&self, other: &Self, is_subtracted: bool) -> Self {
        let mut terms = self.0.clone();
        terms.resize(terms.len().max(other.0.len()), Fraction::default());
        for (term, addend) in terms.iter_mut().zip(&other.0) {
            term.accumulate(addend, is_subtracted);
        }
        Self(terms)
    }

    /// About the bytes that its numbers take.
    fn bytes(&self) -> f64 {
        self.0.iter().map(Fraction::bits).sum::<f64>() / 8.0
    }
}

/// A polynomial of positive degree that others are divided by.
pub struct Modulus {
    /// From the constant term up.
    terms: Vec<Fraction>,
    inverse_of_leading: Fraction,
}

impl Modulus {
    /// The product of polynomials that have coefficients, each to its power.
    pub fn of_product(factors: &[(Polynomial, u32)]) -> Self {
        let mut terms = vec![Fraction::one()];
        for (factor, power) in factors {
            let own = fractions(factor);
            terms = (0..*power).fold(terms, |terms, _| product(&terms, &own));
        }
        Self {
            inverse_of_leading: terms[terms.len() - 1].inverse(),
            terms,
        }
    }

    pub fn constant(&self, value: &ComplexNumber) -> Remainder {
        Remainder(vec![Fraction::of(value)])
    }

    pub fn variable(&self) -> Remainder {
        self.reduced(vec![Fraction::default(), Fraction::one()])
    }

    /// Fails if it would be past the limit on an expansion. A product holds several copies of its digits.
    pub fn product(&self, a: &Remainder, b: &Remainder, limits: &Limits) -> Result<Remainder> {
        limits.check_expansion(4.0 * (a.bytes() + b.bytes()))?;
        Ok(self.reduced(product(&a.0, &b.0)))
    }

    /// The quotient of a multiple of the modulus. `check` is asked between steps.
    pub fn exact_quotient(
        &self,
        f: &Polynomial,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Polynomial> {
        let mut terms = fractions(f);
        let mut quotient = Vec::new();
        while terms.len() >= self.terms.len() {
            check()?;
            quotient.push(self.cancel_highest(&mut terms).into());
        }
        assert!(Remainder(terms).is_zero(), "the division is exact");
        quotient.reverse();
        Polynomial::from_numbers(quotient)
    }

    fn reduced(&self, mut terms: Vec<Fraction>) -> Remainder {
        while terms.len() >= self.terms.len() {
            self.cancel_highest(&mut terms);
        }
        Remainder(terms)
    }

    /// One step of long division. Returns the term of the quotient.
    fn cancel_highest(&self, terms: &mut Vec<Fraction>) -> Fraction {
        let factor = terms
            .pop()
            .expect("there is a term")
            .times(&self.inverse_of_leading);
        let lowest = terms.len() + 1 - self.terms.len();
        for (term, own) in terms[lowest..].iter_mut().zip(&self.terms) {
            term.accumulate(&own.times(&factor), true);
        }
        factor
    }
}

fn fractions(f: &Polynomial) -> Vec<Fraction> {
    (0..=f.degree())
        .map(|j| Fraction::of(&f.exact(j)))
        .collect()
}

fn product(a: &[Fraction], b: &[Fraction]) -> Vec<Fraction> {
    let mut terms = vec![Fraction::default(); a.len() + b.len() - 1];
    for (i, left) in a.iter().enumerate() {
        for (term, right) in terms[i..].iter_mut().zip(b) {
            term.accumulate(&left.times(right), false);
        }
    }
    terms
}
