//! The square-free decomposition.

use super::gcd::{Lift, gcd_image};
use super::modular::{Field, monic_gcd, products};
use super::{Identity, IntegerPolynomial, Modulus, Polynomial, gcd};
use crate::Result;
use crate::runtime::{Context, Work};

/// The repeated part of a form is sought without an expansion if it has at most this degree, and if so many primes
/// show its coefficients. Arithmetic modulo it is quadratic in the degree.
const SMALL_DEGREE: usize = 64;
const FEW_PRIMES: usize = 40;

/// Polynomials, each with its multiplicity in another.
type Factors = Vec<(Polynomial, u32)>;

/// Coprime square-free polynomials, each with its multiplicity in another.
pub struct Factorization {
    of: Identity,
    factors: Factors,
}

impl Factorization {
    /// `None` if a quick test shows that `f`, which has no root at zero, is square-free.
    pub fn new(context: &Context, f: &Polynomial) -> Result<Option<Self>> {
        let whole = [(f.clone(), 1)];
        let factors = match shown_factors(f)? {
            Some(shown) if is_squarefree_modulo_a_prime(context, &shown)? => shown,
            None if is_squarefree_modulo_a_prime(context, &whole)? => return Ok(None),
            _ => match with_small_repeated_part(context, f)? {
                Some(factors) => factors,
                None => of_integers(context, &IntegerPolynomial::multiple_of(context, f)?)?,
            },
        };
        Ok(Some(Self {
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

/// The factors that a form is written with, without their roots at zero.
fn shown_factors(f: &Polynomial) -> Result<Option<Factors>> {
    let Some(algebra) = f.algebra().filter(|algebra| algebra.shows_factors()) else {
        return Ok(None);
    };
    let nonzero = algebra
        .shown_factors()?
        .into_iter()
        .map(|(factor, power)| (factor.without_zero_roots(), power));
    Ok(Some(
        nonzero.filter(|(factor, _)| factor.degree() > 0).collect(),
    ))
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

/// The factors of a form whose repeated part `gcd(f, f')` is small: those of its multiple roots, and the form
/// over them. This expands nothing.
///
/// A candidate `R` for that gcd has the degree of an image, which is at least the true degree. Let `G` have each root
/// of `R` once more than `R` has. If `G` divides `f`, then `R` divides the gcd and so is all of it. Then `G` has
/// every multiple root with its whole multiplicity, and `f / G` has the simple ones.
fn with_small_repeated_part(context: &Context, f: &Polynomial) -> Result<Option<Factors>> {
    let Some(algebra) = f.algebra() else {
        return Ok(None);
    };
    let mut lift = Lift::new();
    for field in Field::all(image_degree(f)).take(FEW_PRIMES) {
        let repeated_part = |field| {
            image(context, field, f)?
                .map(|image| repeated_part(context, field, &image))
                .transpose()
        };
        let Some(image) = gcd_image(field, f.is_real(), repeated_part)? else {
            continue;
        };
        if image.len() > SMALL_DEGREE + 1 {
            break;
        }
        if image.len() == 1 {
            return Ok(Some(vec![(f.clone(), 1)]));
        }
        lift.add(field, image);
        let Some(candidate) = lift.candidate(context, &1.into())? else {
            continue;
        };
        let mut factors = of_integers(context, &candidate)?;
        factors.iter_mut().for_each(|(_, power)| *power += 1);
        // The form may still have roots at zero that `f` has not, and a real one must have real factors.
        let suits = |(factor, _): &(Polynomial, u32)| {
            factor.order_at_zero() == 0 && (factor.is_real() || !f.is_real())
        };
        if factors.iter().all(suits)
            && algebra.is_multiple_of(context, &Modulus::of_product(&factors))?
        {
            let simple = f.over(factors.clone());
            factors.extend((simple.degree() > 0).then_some((simple, 1)));
            return Ok(Some(factors));
        }
    }
    Ok(None)
}

/// The degree that a field must have room for. The image of a form still has its roots at zero.
fn image_degree(f: &Polynomial) -> usize {
    f.degree() + f.unexpanded().map_or(0, |own| own.divided_zeros)
}

/// The coefficients modulo a prime, unless it divides a denominator or the leading one. This expands nothing.
fn image(context: &Context, field: Field, f: &Polynomial) -> Result<Option<Vec<u64>>> {
    let image: Option<Vec<u64>> = match (f.unexpanded(), f.algebra()) {
        (Some(own), Some(algebra)) => algebra
            .image(context, field)?
            .map(|mut image| image.split_off(own.divided_zeros)),
        (Some(_), None) => None,
        (None, _) => {
            let work = Work::Multiprecision(600.0 * (f.degree() + 1) as f64);
            context
                .tabulate(work, f.degree() + 1, |j| f.exact(j).residue(field))?
                .into_iter()
                .collect()
        }
    };
    Ok(image.filter(|image| image[f.degree()] != 0))
}

/// The monic gcd of an image and its derivative.
fn repeated_part(context: &Context, field: Field, image: &[u64]) -> Result<Vec<u64>> {
    let derivative: Vec<u64> = image
        .iter()
        .enumerate()
        .skip(1)
        .map(|(j, &c)| field.mul(c, j as u64))
        .collect();
    monic_gcd(context, field, image, &derivative)
}

/// Whether the product of the factors, each taken once, is square-free. A repeated factor stays repeated modulo
/// any prime that keeps the degree.
fn is_squarefree_modulo_a_prime(context: &Context, factors: &[(Polynomial, u32)]) -> Result<bool> {
    let field = Field::first(factors.iter().map(|(f, _)| image_degree(f)).sum());
    let images = factors
        .iter()
        .map(|(f, _)| image(context, field, f))
        .collect::<Result<Option<Vec<_>>>>()?;
    let Some([first, others @ ..]) = images.as_deref() else {
        return Ok(false);
    };
    let mut product = products(context, field);
    let image = others
        .iter()
        .try_fold(first.clone(), |all, next| product(&all, next))?;
    Ok(repeated_part(context, field, &image)?.len() == 1)
}
