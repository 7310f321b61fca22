//! The square-free decomposition.

use super::modular::{Field, monic_gcd};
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
        if is_squarefree_modulo_a_prime(context, f)? {
            return Ok(None);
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

    pub fn is_of(&self, f: &Polynomial) -> bool {
        self.of == f.identity()
    }

    pub fn factors(&self) -> &[(Polynomial, u32)] {
        &self.factors
    }
}

/// A repeated factor stays repeated modulo any prime that keeps the degree. This expands nothing.
fn is_squarefree_modulo_a_prime(context: &Context, f: &Polynomial) -> Result<bool> {
    let field = Field::all(f.degree()).next().expect("there is a prime");
    let residue = |j: usize| {
        let c = f.exact(j);
        Some(field.add(c.re.residue(field)?, field.mul(field.i, c.im.residue(field)?)))
    };
    let work = Work::Multiprecision(600.0 * (f.degree() + 1) as f64);
    let image: Option<Vec<u64>> = context.tabulate(work, f.degree() + 1, residue)?.into_iter().collect();
    let Some(image) = image.filter(|image| image[f.degree()] != 0) else { return Ok(false) };
    let derivative: Vec<u64> =
        image.iter().enumerate().skip(1).map(|(j, &c)| field.mul(c, j as u64)).collect();
    Ok(monic_gcd(context, field, &image, &derivative)?.len() == 1)
}
