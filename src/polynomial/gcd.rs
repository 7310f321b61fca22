//! Exact gcds of polynomials.

use super::modular::{Field, monic_gcd};
use super::{Gaussian, IntegerPolynomial};
use crate::Result;
use crate::runtime::{Context, Work};
use rug::Integer;

/// A residue that is this many bits shorter than its modulus is unlikely to be so by chance.
const MARGIN: u32 = 26;
/// Fractions are looked for up to this many bits, since that takes quadratic time.
const LONGEST_FRACTION: u32 = 4096;

/// The primitive gcd of a primitive `a` and a nonzero `b`.
///
/// An image that keeps both degrees has at least the degree of the gcd. So a candidate of that
/// degree that divides both is the gcd, however it was found.
pub fn gcd(
    context: &Context,
    a: &IntegerPolynomial,
    b: &IntegerPolynomial,
) -> Result<IntegerPolynomial> {
    // The primes take time quadratic in the bits, and Euclid's algorithm a power of the degree.
    if f64::from(a.bits()) > 2e4 + 100.0 * (a.degree() as f64).powi(3) {
        return euclid(context, a.clone(), b.clone().primitive(context)?);
    }
    let real = a.is_real() && b.is_real();
    let mut fields = Field::all(a.degree().max(b.degree()));
    let mut lift = Lift::new();
    loop {
        let batch: Vec<Field> = fields
            .by_ref()
            .take(2 + lift.modulus.significant_bits() as usize / 100)
            .collect();
        assert!(!batch.is_empty(), "the primes do not run out");
        let work = Work::Multiprecision(
            (batch.len() * a.0.len()) as f64 * (500.0 + f64::from(a.bits()) / 30.0),
        );
        let images = context.map(work, &batch, |&field| {
            gcd_image(field, real, |field| gcd_of_images(context, field, a, b))
        })?;
        for (field, image) in batch
            .into_iter()
            .zip(images)
            .filter_map(|(field, image)| Some((field, image?)))
        {
            if image.len() == 1 {
                return Ok(IntegerPolynomial(vec![Gaussian::new(1, 0)]));
            }
            context.check()?;
            lift.add(field, image);
        }
        // The leading coefficient of `a` always clears the denominators, but may be far larger than they are.
        for multiplier in [&Integer::from(1), &a.0[a.degree()].re] {
            if let Some(candidate) = lift.candidate(context, multiplier)?
                && a.divided_by(context, &candidate)?.is_some()
                && b.divided_by(context, &candidate)?.is_some()
            {
                return Ok(candidate);
            }
        }
    }
}

/// A monic gcd, put together from its images by the Chinese remainder theorem. Only the images of the lowest
/// degree count, since an unlucky prime raises it.
pub(super) struct Lift {
    residues: Vec<Gaussian>,
    modulus: Integer,
}

impl Lift {
    pub fn new() -> Self {
        Self {
            residues: Vec::new(),
            modulus: 1.into(),
        }
    }

    /// Takes in the real and imaginary parts of an image.
    pub fn add(&mut self, field: Field, image: Vec<(u64, u64)>) {
        if self.residues.is_empty() || image.len() < self.residues.len() {
            *self = Self {
                residues: vec![Gaussian::default(); image.len()],
                modulus: 1.into(),
            };
        } else if image.len() > self.residues.len() {
            return;
        }
        let inverse = field.inv(field.reduce(&self.modulus));
        for (c, (re, im)) in self.residues.iter_mut().zip(image) {
            for (part, residue) in [(&mut c.re, re), (&mut c.im, im)] {
                *part += &self.modulus
                    * field.balanced(field.mul(field.sub(residue, field.reduce(part)), inverse));
            }
        }
        self.modulus *= field.prime;
    }

    /// The primitive polynomial that the images stand for, if they are enough to show one. It has their degree.
    pub fn candidate(
        &self,
        context: &Context,
        multiplier: &Integer,
    ) -> Result<Option<IntegerPolynomial>> {
        cleared(context, &self.residues, &self.modulus, multiplier.clone())
    }
}

/// The primitive polynomial that these residues of a monic one stand for, if a multiple of
/// `multiplier` makes them all look small.
fn cleared(
    context: &Context,
    lifted: &[Gaussian],
    modulus: &Integer,
    mut multiplier: Integer,
) -> Result<Option<IntegerPolynomial>> {
    let is_small = |n: &Integer| n.significant_bits() + MARGIN <= modulus.significant_bits();
    let times = |n: &Integer, multiplier: &Integer| {
        Integer::from(n * multiplier)
            .div_rem_round(modulus.clone())
            .1
    };
    for part in lifted.iter().flat_map(|c| [&c.re, &c.im]) {
        context.check()?;
        let residue = times(part, &multiplier);
        if !is_small(&residue) {
            let Some(factor) = denominator(residue, modulus).filter(|_| is_small(&multiplier))
            else {
                return Ok(None);
            };
            multiplier *= factor;
        }
    }
    let whole = |c: &Gaussian| {
        context
            .check()
            .map(|()| Gaussian::new(times(&c.re, &multiplier), times(&c.im, &multiplier)))
    };
    let candidate = IntegerPolynomial::new(lifted.iter().map(whole).collect::<Result<_>>()?);
    (!lifted.is_empty() && candidate.0.len() == lifted.len())
        .then(|| candidate.primitive(context))
        .transpose()
}

/// The denominator of a fraction with this residue, if one is much shorter than the modulus. It is
/// the last before a large quotient in Euclid's algorithm.
fn denominator(residue: Integer, modulus: &Integer) -> Option<Integer> {
    let mut remainders = [modulus.clone(), residue.abs()];
    let mut factors = [Integer::new(), Integer::from(1)];
    while remainders[1] != 0 && modulus.significant_bits() <= LONGEST_FRACTION {
        let (quotient, remainder) =
            <(Integer, Integer)>::from(remainders[0].div_rem_ref(&remainders[1]));
        if quotient.significant_bits() > MARGIN {
            return Some(factors[1].clone());
        }
        let factor = quotient * &factors[1] + &factors[0];
        remainders = [std::mem::take(&mut remainders[1]), remainder];
        factors = [std::mem::take(&mut factors[1]), factor];
    }
    None
}

/// The gcd of primitive polynomials, by primitive pseudo-remainders.
fn euclid(
    context: &Context,
    mut a: IntegerPolynomial,
    mut b: IntegerPolynomial,
) -> Result<IntegerPolynomial> {
    while let Some(top) = b.0.last() {
        while let Some(shift) = a.0.len().checked_sub(b.0.len()) {
            context.check()?;
            context.check_memory(a.0.len() as f64 * (f64::from(a.bits()) + f64::from(b.bits())))?;
            let leading = a.0[a.degree()].clone();
            a.scale(context, top)?;
            a.eliminate(context, &b, leading, shift)?;
            a = IntegerPolynomial::new(a.0);
        }
        (a, b) = (b, a.primitive(context)?);
    }
    Ok(a)
}

/// The monic gcd modulo the prime, unless that lowers a degree.
fn gcd_of_images(
    context: &Context,
    field: Field,
    a: &IntegerPolynomial,
    b: &IntegerPolynomial,
) -> Result<Option<Vec<u64>>> {
    let residue = |c: &Gaussian| c.residue(field);
    let [a, b] = [a, b].map(|f| f.0.iter().map(residue).collect::<Vec<_>>());
    (a[a.len() - 1] != 0 && b[b.len() - 1] != 0)
        .then(|| monic_gcd(context, field, &a, &b))
        .transpose()
}

/// The real and imaginary parts of a monic gcd, from its images under both square roots of -1.
/// `None` if the prime is plainly unlucky.
pub(super) fn gcd_image(
    field: Field,
    real: bool,
    image: impl Fn(Field) -> Result<Option<Vec<u64>>>,
) -> Result<Option<Vec<(u64, u64)>>> {
    let Some(plus) = image(field)? else {
        return Ok(None);
    };
    if real || plus.len() == 1 {
        return Ok(Some(plus.into_iter().map(|c| (c, 0)).collect()));
    }
    let Some(minus) = image(field.conjugate())?.filter(|minus| minus.len() == plus.len()) else {
        return Ok(None);
    };
    let half = field.inv(2);
    let over_two_i = field.inv(field.mul(2, field.i));
    let parts = |(&p, m)| {
        (
            field.mul(field.add(p, m), half),
            field.mul(field.sub(p, m), over_two_i),
        )
    };
    Ok(Some(plus.iter().zip(minus).map(parts).collect()))
}
