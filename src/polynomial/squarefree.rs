//! The square-free decomposition.

use super::coprime::coprime_factors;
use super::divisors::{Factors, SMALL_DEGREE, SmallGcd, small_gcd};
use super::modular::{Field, monic_gcd};
use super::{Identity, IntegerPolynomial, Polynomial, gcd};
use crate::Result;
use crate::runtime::Context;

/// Coprime square-free polynomials, each with its multiplicity in another.
pub struct Factorization {
    of: Identity,
    factors: Factors,
}

impl Factorization {
    /// `None` if `f`, which has no root at zero, is square-free and shows no factors.
    pub fn new(context: &Context, f: &Polynomial) -> Result<Option<Self>> {
        let factors = match f.algebra().filter(|algebra| algebra.shows_factors()) {
            Some(algebra) => {
                let shown = algebra.shown_factors(&|| context.check())?.into_iter();
                coprime_factors(
                    context,
                    shown
                        .map(|(factor, power)| (factor.without_zero_roots(), power))
                        .collect(),
                )?
            }
            None => squarefree_factors(context, f)?,
        };
        let is_itself = matches!(&factors[..], [(own, 1)] if own.identity() == f.identity());
        Ok((!is_itself).then_some(Self {
            of: f.identity(),
            factors,
        }))
    }

    /// The factors of a form, from these of the subject of its substitution.
    pub fn substituted(&self, context: &Context, f: &Polynomial) -> Result<Self> {
        let substitution = f.substitution().expect("it has one");
        assert!(
            self.is_of(substitution.subject()),
            "the factors are of its subject"
        );
        Ok(Self {
            of: f.identity(),
            factors: substitution.factors(context, &self.factors)?,
        })
    }

    pub fn is_of(&self, f: &Polynomial) -> bool {
        self.of == f.identity()
    }

    pub fn factors(&self) -> &[(Polynomial, u32)] {
        &self.factors
    }
}

/// Musser's algorithm, for a primitive polynomial.
fn of_integers(context: &Context, f: &IntegerPolynomial) -> Result<Factors> {
    let divide = |a: &IntegerPolynomial, b: &IntegerPolynomial| {
        a.divided_by(context, b)
            .map(|quotient| quotient.expect("a gcd divides its arguments"))
    };
    // `distinct` has the roots of multiplicity at least `multiplicity`, once each.
    let mut repeated = gcd(context, f, &f.derivative())?;
    let mut distinct = divide(f, &repeated)?;
    let mut factors = Vec::new();
    let mut multiplicity = 1;
    while distinct.degree() > 0 {
        if repeated.degree() == 0 || distinct.degree() == 1 {
            factors.push((
                distinct.to_polynomial()?,
                multiplicity + repeated.degree() as u32,
            ));
            break;
        }
        let higher = gcd(context, &distinct, &repeated)?;
        if higher.degree() < distinct.degree() {
            factors.push((divide(&distinct, &higher)?.to_polynomial()?, multiplicity));
        }
        repeated = divide(&repeated, &higher)?;
        (distinct, multiplicity) = (higher, multiplicity + 1);
    }
    Ok(factors)
}

/// The square-free factors of a polynomial with no root at zero. A form is not expanded if its repeated part
/// `gcd(f, f')` is small: its factors are then those of its multiple roots, and the form over them.
///
/// A candidate `R` for that gcd has the degree of an image, which is at least the true degree. Let `G` have each root
/// of `R` once more than `R` has. If `G` divides `f`, then `R` divides the gcd and so is all of it. Then `G` has
/// every multiple root with its whole multiplicity, and `f / G` has the simple ones.
pub(super) fn squarefree_factors(context: &Context, f: &Polynomial) -> Result<Factors> {
    let image = |field| {
        f.image(context, field)?
            .map(|image| repeated_part(context, field, &image))
            .transpose()
    };
    let divides = |candidate: IntegerPolynomial| {
        let mut factors = of_integers(context, &candidate)?;
        factors.iter_mut().for_each(|(_, power)| *power += 1);
        Ok(f.is_multiple_of(context, &factors)?.then_some(factors))
    };
    // Coefficients are divided exactly, and a quotient has no substitution.
    let most_degree = if f.has_coefficients() || f.substitution().is_some() {
        0
    } else {
        SMALL_DEGREE
    };
    match small_gcd(
        context,
        Field::all(f.image_degree()),
        f.is_real(),
        most_degree,
        image,
        divides,
    )? {
        SmallGcd::One => Ok(vec![(f.clone(), 1)]),
        SmallGcd::Found(mut factors) => {
            let simple = f.over(factors.clone());
            factors.extend((simple.degree() > 0).then_some((simple, 1)));
            Ok(factors)
        }
        SmallGcd::Large => of_integers(context, &IntegerPolynomial::multiple_of(context, f)?),
    }
}

/// The monic gcd of an image and its derivative.
pub(super) fn repeated_part(context: &Context, field: Field, image: &[u64]) -> Result<Vec<u64>> {
    let derivative: Vec<u64> = image
        .iter()
        .enumerate()
        .skip(1)
        .map(|(j, &c)| field.mul(c, j as u64))
        .collect();
    monic_gcd(context, field, image, &derivative)
}
