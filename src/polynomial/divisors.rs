//! Finding a small divisor of a large polynomial without expanding it: its images modulo a few primes suggest the
//! divisor, and one exact division proves it.

use super::gcd::{Lift, gcd_image};
use super::modular::{self, Field};
use super::{IntegerPolynomial, Modulus, Polynomial};
use crate::Result;
use crate::runtime::{Context, Work};

/// A divisor of a form is sought in this way if it has at most this degree, since arithmetic modulo it is quadratic.
pub const SMALL_DEGREE: usize = 64;
/// And if so many primes show its coefficients.
const FEW_PRIMES: usize = 40;

/// Polynomials, each with its power.
pub type Factors = Vec<(Polynomial, u32)>;

/// What the images of a gcd have shown.
pub enum SmallGcd<T> {
    /// It is 1.
    One,
    /// A candidate was accepted, with this result.
    Found(T),
    /// Its degree or its coefficients are too large.
    Large,
}

/// Lifts a gcd of at most `most_degree` from the monic images that `image` gives, until `accept` proves a candidate.
///
/// An image must have at least the degree of the gcd. So a candidate that divides the gcd is all of it.
pub fn small_gcd<T>(
    context: &Context,
    fields: impl Iterator<Item = Field>,
    is_real: bool,
    most_degree: usize,
    image: impl Fn(Field) -> Result<Option<Vec<u64>>>,
    mut accept: impl FnMut(IntegerPolynomial) -> Result<Option<T>>,
) -> Result<SmallGcd<T>> {
    let mut lift = Lift::new();
    for field in fields.take(FEW_PRIMES) {
        let Some(image) = gcd_image(field, is_real, &image)? else {
            continue;
        };
        if image.len() == 1 {
            return Ok(SmallGcd::One);
        }
        if image.len() > most_degree + 1 {
            break;
        }
        lift.add(field, image);
        if let Some(candidate) = lift.candidate(context, &1.into())?
            && let Some(found) = accept(candidate)?
        {
            return Ok(SmallGcd::Found(found));
        }
    }
    Ok(SmallGcd::Large)
}

impl Polynomial {
    /// The degree that a field must have room for, to hold its image and the steps toward that.
    pub(super) fn image_degree(&self) -> usize {
        let algebra = self.unexpanded().and_then(|own| own.form.algebra());
        algebra.map_or(self.degree(), |algebra| algebra.working_degree())
    }

    /// Its coefficients modulo a prime, unless that divides a denominator or the leading one. This expands nothing.
    pub(super) fn image(&self, context: &Context, field: Field) -> Result<Option<Vec<u64>>> {
        let len = self.degree() + 1;
        let Some(own) = self.unexpanded() else {
            let work = Work::Multiprecision(300.0 * len as f64);
            let residues = context.tabulate(work, len, |j| self.exact(j).residue(field))?;
            let image: Option<Vec<u64>> = residues.into_iter().collect();
            return Ok(image.filter(|image| image[len - 1] != 0));
        };
        let mut image = own
            .algebra()?
            .image(context, field)?
            .map(|mut image| image.split_off(own.divided_zeros));
        for (divisor, power) in &own.divisors {
            let divisor = divisor.image(context, field)?;
            for _ in 0..*power {
                context.check()?;
                image = image
                    .zip(divisor.as_ref())
                    .and_then(|(image, divisor)| modular::exact_quotient(field, image, divisor));
            }
        }
        // Above the degree are the terms that cancel.
        image.iter_mut().for_each(|image| image.truncate(len));
        Ok(image.filter(|image| image[len - 1] != 0))
    }

    /// Whether it is a multiple of the product of small polynomials. It must have no root at zero.
    pub(super) fn is_multiple_of(
        &self,
        context: &Context,
        factors: &[(Polynomial, u32)],
    ) -> Result<bool> {
        if factors.iter().any(|(factor, _)| factor.order_at_zero() > 0) {
            return Ok(false);
        }
        if let Some(own) = self.unexpanded() {
            let all = [&own.divisors, factors].concat();
            return own
                .algebra()?
                .is_multiple_of(context, &Modulus::of_product(&all));
        }
        let mut rest = IntegerPolynomial::multiple_of(context, self)?;
        for (factor, power) in factors {
            let divisor = IntegerPolynomial::multiple_of(context, factor)?;
            for _ in 0..*power {
                match rest.divided_by(context, &divisor)? {
                    Some(quotient) => rest = quotient,
                    None => return Ok(false),
                }
            }
        }
        Ok(true)
    }

    /// The same for one of degree 1 or 2, which is likely not to divide it. A wrong divisor would make the numbers
    /// of an exact division grow, so an image rules that out first.
    pub(super) fn has_divisor(&self, context: &Context, divisor: &Polynomial) -> Result<bool> {
        for field in Field::all(self.image_degree()).take(FEW_PRIMES) {
            if let Some((image, divisor)) = self
                .image(context, field)?
                .zip(divisor.image(context, field)?)
            {
                if modular::exact_quotient(field, image, &divisor).is_none() {
                    return Ok(false);
                }
                break;
            }
        }
        self.is_multiple_of(context, &[(divisor.clone(), 1)])
    }
}
