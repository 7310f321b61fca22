//! The part of a polynomial that is symmetric about a line or a circle. It has all the roots on that curve.

use super::divisors::{SMALL_DEGREE, SmallGcd, small_gcd};
use super::modular::{self, Field, monic_gcd};
use super::{Gaussian, IntegerPolynomial, Polynomial, gcd};
use crate::Result;
use crate::runtime::Context;
use rug::Integer;

/// A divisor of a polynomial whose roots come with their mirror images, and with the same multiplicities.
pub enum SymmetricPart {
    Nothing,
    Everything,
    Part(Polynomial),
}

/// The curve `a |z|^2 + b Re z + c Im z + d = 0`, from `[a, b, c, d]`.
pub struct Curve<'a>(pub &'a [Integer; 4]);

impl Curve<'_> {
    /// A divisor of `f` with all its real roots on the curve. Those are roots of `a x^2 + b x + d`, which the
    /// reflection maps to their conjugates. So each real divisor of that is symmetric.
    pub fn real_part(&self, context: &Context, f: &Polynomial) -> Result<SymmetricPart> {
        let [a, b, _, d] = self.0.clone();
        let discriminant = b.clone().square() - Integer::from(&a * &d) * 4u32;
        let polynomial = |terms: Vec<Integer>| {
            IntegerPolynomial::new(terms.into_iter().map(|c| Gaussian::new(c, 0)).collect())
        };
        let mut irreducible = match a != 0 && discriminant.is_perfect_square() {
            true => [1, -1]
                .map(|sign| {
                    polynomial(vec![
                        discriminant.clone().sqrt() * sign + &b,
                        a.clone() * 2u32,
                    ])
                })
                .to_vec(),
            false => vec![polynomial(vec![d, b, a])],
        };
        irreducible.dedup();
        let mut part = polynomial(vec![1.into()]);
        for factor in irreducible.into_iter().filter(|factor| factor.degree() > 0) {
            if f.has_divisor(context, &factor.to_polynomial()?)? {
                part = part.times(&factor);
            }
        }
        SymmetricPart::of(f, &part)
    }

    /// The gcd of `f` and its reflection. `None` if that needs the expansion of a form, and `may_expand` is false.
    /// `f` must have no root at zero.
    pub fn symmetric_part(
        &self,
        context: &Context,
        f: &Polynomial,
        may_expand: bool,
    ) -> Result<Option<SymmetricPart>> {
        let [a, b, c, d] = self.0.each_ref().map(|n| *n != 0);
        let is_real_axis = !(a || b || d);
        let is_imaginary_axis = !(a || c || d);
        let mirrors = || {
            f.algebra()
                .is_some_and(|algebra| algebra.mirrors_in_imaginary_axis())
        };
        if is_real_axis && f.is_real() || is_imaginary_axis && mirrors() {
            return Ok(Some(SymmetricPart::Everything));
        }
        let is_proved = |candidate: IntegerPolynomial| {
            let divides = self.is_symmetric(context, &candidate)?
                && f.is_multiple_of(context, &[(candidate.to_polynomial()?, 1)])?;
            Ok(divides.then_some(candidate))
        };
        let most_degree = if f.has_coefficients() {
            f.degree() / 2
        } else {
            SMALL_DEGREE
        };
        let image = |field| self.image_of_gcd(context, field, f);
        let is_real = f.is_real() && !c;
        let common = match small_gcd(
            context,
            Field::all(f.image_degree()),
            is_real,
            most_degree,
            image,
            is_proved,
        )? {
            SmallGcd::One => return Ok(Some(SymmetricPart::Nothing)),
            SmallGcd::Found(common) => common,
            SmallGcd::Large if !may_expand => return Ok(None),
            SmallGcd::Large => {
                let whole = IntegerPolynomial::multiple_of(context, f)?;
                let reflection = self.reflection(context, &whole)?;
                if is_proportional(&whole, &reflection) {
                    whole
                } else {
                    gcd(context, &whole, &reflection)?
                }
            }
        };
        SymmetricPart::of(f, &common).map(Some)
    }

    /// The gcd divides `f`, so it keeps its degree modulo any prime that keeps that of `f`.
    fn image_of_gcd(
        &self,
        context: &Context,
        field: Field,
        f: &Polynomial,
    ) -> Result<Option<Vec<u64>>> {
        let Some(image) = f.image(context, field)? else {
            return Ok(None);
        };
        let conjugate = if f.is_real() {
            Some(image.clone())
        } else {
            f.image(context, field.conjugate())?
        };
        let Some(conjugate) = conjugate else {
            return Ok(None);
        };
        let map = self
            .conjugation()
            .map(|side| side.map(|c| c.residue(field)));
        modular::substituted(context, field, conjugate, map)?
            .map(|reflection| monic_gcd(context, field, &image, &reflection))
            .transpose()
    }

    fn is_symmetric(&self, context: &Context, f: &IntegerPolynomial) -> Result<bool> {
        Ok(is_proportional(f, &self.reflection(context, f)?))
    }

    /// The polynomial whose roots are the mirror images of those of `f`.
    fn reflection(&self, context: &Context, f: &IntegerPolynomial) -> Result<IntegerPolynomial> {
        let [numerator, denominator] = self
            .conjugation()
            .map(|side| IntegerPolynomial::new(side.into()));
        let spread =
            |p: &IntegerPolynomial| f64::from(p.bits() - 1) + p.terms().count() as f64 - 1.0;
        let degree = f.degree() as f64;
        let growth = spread(&numerator).max(spread(&denominator));
        context.check_memory(degree * (f64::from(f.bits()) + degree * growth))?;
        let conjugate = IntegerPolynomial(f.0.iter().cloned().map(Gaussian::conj).collect());
        conjugate.substituted(&numerator, &denominator, &|| context.check())
    }

    /// The Möbius map that gives `conj z` from `z` on the curve, as a numerator and a denominator.
    fn conjugation(&self) -> [[Gaussian; 2]; 2] {
        let [a, b, c, d] = self.0.clone();
        let parts = [a * 2u32, b, c, d * 2u32];
        let common = parts.iter().fold(Integer::new(), |common, n| common.gcd(n));
        let [a, b, c, d] = parts.map(|n| n / &common);
        [
            [Gaussian::new(-d, 0), Gaussian::new(-b.clone(), c.clone())],
            [Gaussian::new(b, c), Gaussian::new(a, 0)],
        ]
    }
}

impl SymmetricPart {
    fn of(f: &Polynomial, divisor: &IntegerPolynomial) -> Result<Self> {
        Ok(match divisor.degree() {
            0 => Self::Nothing,
            degree if degree == f.degree() => Self::Everything,
            _ => Self::Part(divisor.to_polynomial()?),
        })
    }
}

fn is_proportional(a: &IntegerPolynomial, b: &IntegerPolynomial) -> bool {
    let top = a.degree();
    a.0.len() == b.0.len()
        && a.0
            .iter()
            .zip(&b.0)
            .all(|(own, other)| own.times(&b.0[top]) == other.times(&a.0[top]))
}
