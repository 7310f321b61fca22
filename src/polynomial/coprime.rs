//! Making the factors that a form shows square-free and coprime.
//!
//! One gcd modulo a prime nearly always shows that they are so already. Otherwise the list is halved until the few
//! factors at fault are found, and only those meet exact algebra.

use super::divisors::{Factors, SMALL_DEGREE, SmallGcd, small_gcd};
use super::modular::{Field, monic_gcd, product_of_all};
use super::squarefree::{repeated_part, squarefree_factors};
use super::{IntegerPolynomial, Polynomial, gcd};
use crate::Result;
use crate::runtime::Context;

/// Square-free and coprime polynomials whose powers have the same product as these, up to a constant.
/// None may have a root at zero.
pub(super) fn coprime_factors(context: &Context, shown: Factors) -> Result<Factors> {
    let field = Field::first(shown.iter().map(|(f, _)| f.image_degree()).sum());
    let sieve = Sieve { context, field };
    let factors = sieve.refined(sieve.with_images(shown)?)?;
    Ok(factors
        .into_iter()
        .map(|factor| (factor.f, factor.power))
        .collect())
}

struct Factor {
    f: Polynomial,
    power: u32,
    /// `None` if the prime does not suit it.
    image: Option<Vec<u64>>,
}

/// A factor that is repeated or shared stays so modulo any prime that keeps the degrees.
struct Sieve<'a> {
    context: &'a Context<'a>,
    field: Field,
}

impl Sieve<'_> {
    /// Constants are left out.
    fn with_images(&self, factors: Factors) -> Result<Vec<Factor>> {
        let factor = |(f, power): (Polynomial, u32)| {
            Ok(Factor {
                image: f.image(self.context, self.field)?,
                f,
                power,
            })
        };
        factors
            .into_iter()
            .filter(|(f, _)| f.degree() > 0)
            .map(factor)
            .collect()
    }

    /// The image of their product, each taken once.
    fn product(&self, factors: &[Factor]) -> Result<Option<Vec<u64>>> {
        let images: Option<Vec<&[u64]>> = factors
            .iter()
            .map(|factor| factor.image.as_deref())
            .collect();
        images
            .map(|images| product_of_all(self.context, self.field, images.into_iter()))
            .transpose()
    }

    fn refined(&self, mut factors: Vec<Factor>) -> Result<Vec<Factor>> {
        if let Some(product) = self.product(&factors)?
            && (product.len() == 1 || repeated_part(self.context, self.field, &product)?.len() == 1)
        {
            return Ok(factors);
        }
        if let [Factor { f, power, .. }] = &factors[..] {
            let mut own = squarefree_factors(self.context, f)?;
            own.iter_mut().for_each(|(_, own)| *own *= power);
            return self.with_images(own);
        }
        let upper = factors.split_off(factors.len() / 2);
        let parts = self.parted(self.refined(factors)?, self.refined(upper)?)?;
        Ok(parts.into_iter().flatten().collect())
    }

    /// From two refined lists: what only the first has, what both have, and what only the second has.
    fn parted(&self, mut first: Vec<Factor>, second: Vec<Factor>) -> Result<[Vec<Factor>; 3]> {
        if first.len() < second.len() {
            let [second, shared, first] = self.parted(second, first)?;
            return Ok([first, shared, second]);
        }
        let are_coprime = second.is_empty()
            || match self.product(&first)?.zip(self.product(&second)?) {
                Some((a, b)) => monic_gcd(self.context, self.field, &a, &b)?.len() == 1,
                None => false,
            };
        if are_coprime {
            return Ok([first, Vec::new(), second]);
        }
        if let ([a], [b]) = (&first[..], &second[..]) {
            let Some([only_a, common, only_b]) = split(self.context, &a.f, &b.f)? else {
                return Ok([first, Vec::new(), second]);
            };
            return Ok([
                self.with_images(vec![(only_a, a.power)])?,
                self.with_images(vec![(common, a.power + b.power)])?,
                self.with_images(vec![(only_b, b.power)])?,
            ]);
        }
        let upper = first.split_off(first.len() / 2);
        let [mut first, mut shared, second] = self.parted(first, second)?;
        let [upper, more_shared, second] = self.parted(upper, second)?;
        first.extend(upper);
        shared.extend(more_shared);
        Ok([first, shared, second])
    }
}

/// Multiples of `a / g`, `g` and `b / g`, unless their gcd `g` is 1. A form stays one if `g` is small.
fn split(context: &Context, a: &Polynomial, b: &Polynomial) -> Result<Option<[Polynomial; 3]>> {
    let image = |field| {
        let images = a.image(context, field)?.zip(b.image(context, field)?);
        images
            .map(|(a, b)| monic_gcd(context, field, &a, &b))
            .transpose()
    };
    let divides_both = |candidate: IntegerPolynomial| {
        let factors = [(candidate.to_polynomial()?, 1)];
        let divides =
            a.is_multiple_of(context, &factors)? && b.is_multiple_of(context, &factors)?;
        Ok(divides.then_some(candidate))
    };
    let fields = Field::all(a.image_degree().max(b.image_degree()));
    let whole = |f| IntegerPolynomial::multiple_of(context, f);
    let common = match small_gcd(
        context,
        fields,
        a.is_real() && b.is_real(),
        SMALL_DEGREE,
        image,
        divides_both,
    )? {
        SmallGcd::One => return Ok(None),
        SmallGcd::Found(common) => common,
        SmallGcd::Large => gcd(context, &whole(a)?, &whole(b)?)?,
    };
    if common.degree() == 0 {
        return Ok(None);
    }
    let divisor = common.to_polynomial()?;
    let quotient = |f| match Polynomial::has_coefficients(f) || common.degree() > SMALL_DEGREE {
        true => whole(f)?
            .divided_by(context, &common)?
            .expect("a gcd divides its arguments")
            .to_polynomial(),
        false => Ok(f.over(vec![(divisor.clone(), 1)])),
    };
    Ok(Some([quotient(a)?, divisor.clone(), quotient(b)?]))
}
