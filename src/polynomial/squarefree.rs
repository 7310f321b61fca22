//! The square-free decomposition.

use super::modular::{Field, monic_gcd, products};
use super::{Identity, IntegerPolynomial, Polynomial, gcd};
use crate::Result;
use crate::runtime::{Context, Work};

/// Coprime square-free polynomials, each with its multiplicity in another.
pub struct Factorization {
    of: Identity,
    factors: Vec<(Polynomial, u32)>,
}

impl Factorization {
    /// `None` if a quick test shows that `f` is square-free.
    pub fn new(context: &Context, f: &Polynomial) -> Result<Option<Self>> {
        let evident = f.evident_factors()?;
        let whole = [(f.clone(), 1)];
        if is_squarefree_modulo_a_prime(context, evident.as_deref().unwrap_or(&whole), f.degree())? {
            return Ok(evident.map(|factors| Self { of: f.identity(), factors }));
        }
        let (of, f) = (f.identity(), IntegerPolynomial::multiple_of(context, f)?);
        let divide = |a: &IntegerPolynomial, b: &IntegerPolynomial| {
            a.divided_by(context, b).map(|quotient| quotient.expect("a gcd divides its arguments"))
        };
        // Musser's algorithm: `distinct` has the roots of multiplicity at least `multiplicity`, once each.
        let mut repeated = gcd(context, &f, &f.derivative())?;
        let mut distinct = divide(&f, &repeated)?;
        let (mut factors, mut multiplicity) = (Vec::new(), 1);
        while distinct.degree() > 0 {
            if repeated.degree() == 0 || distinct.degree() == 1 {
                factors.push((distinct.to_polynomial()?, multiplicity + repeated.degree() as u32));
                break;
            }
            let higher = gcd(context, &distinct, &repeated)?;
            if higher.degree() < distinct.degree() {
                factors.push((divide(&distinct, &higher)?.to_polynomial()?, multiplicity));
            }
            repeated = divide(&repeated, &higher)?;
            (distinct, multiplicity) = (higher, multiplicity + 1);
        }
        Ok(Some(Self { of, factors }))
    }

    /// The factors of a Chebyshev series, from these of its palindrome.
    pub fn of_series(&self, context: &Context, f: &Polynomial) -> Result<Self> {
        let (series, form) = f.chebyshev().zip(f.unexpanded()).expect("it is a series");
        assert!(self.is_of(&series.palindrome), "the factors are of its palindrome");
        Ok(Self { of: f.identity(), factors: series.factors(context, &self.factors, &form.limits)? })
    }

    pub fn is_of(&self, f: &Polynomial) -> bool {
        self.of == f.identity()
    }

    pub fn factors(&self) -> &[(Polynomial, u32)] {
        &self.factors
    }
}

/// The coefficients modulo a prime, unless it divides a denominator or the leading one. This expands nothing.
fn image(context: &Context, field: Field, f: &Polynomial) -> Result<Option<Vec<u64>>> {
    let image: Option<Vec<u64>> = match f.unexpanded() {
        Some(form) => {
            let program = form.kept.program().expect("a series is factored through its palindrome");
            program.image(context, field)?.map(|mut image| image.split_off(form.divided))
        }
        None => {
            let work = Work::Multiprecision(600.0 * (f.degree() + 1) as f64);
            context.tabulate(work, f.degree() + 1, |j| f.exact(j).residue(field))?.into_iter().collect()
        }
    };
    Ok(image.filter(|image| image[f.degree()] != 0))
}

/// Whether the product of the factors, of at most this degree, is square-free. A repeated factor stays
/// repeated modulo any prime that keeps the degree.
fn is_squarefree_modulo_a_prime(
    context: &Context,
    factors: &[(Polynomial, u32)],
    degree: usize,
) -> Result<bool> {
    // The program of a form still has the roots at zero, so its image is that much longer.
    let zeros = factors.iter().filter_map(|(f, _)| f.unexpanded()).map(|form| form.divided).max();
    let field = Field::first(degree + zeros.unwrap_or(0));
    let images = factors.iter().map(|(f, _)| image(context, field, f)).collect::<Result<Option<Vec<_>>>>()?;
    let Some([first, others @ ..]) = images.as_deref() else { return Ok(false) };
    let mut product = products(context, field);
    let image = others.iter().try_fold(first.clone(), |all, next| product(&all, next))?;
    let derivative: Vec<u64> =
        image.iter().enumerate().skip(1).map(|(j, &c)| field.mul(c, j as u64)).collect();
    Ok(monic_gcd(context, field, &image, &derivative)?.len() == 1)
}
