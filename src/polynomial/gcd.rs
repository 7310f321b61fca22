//! Exact gcds of polynomials.

use super::modular::Field;
use super::{Gaussian, IntegerPolynomial};
use crate::Result;
use crate::runtime::Context;
use rug::Integer;

/// The primitive gcd of a primitive `a` and a nonzero `b`.
///
/// An image that keeps both degrees has at least the degree of the gcd. So a candidate of that
/// degree that divides both is the gcd, however it was found.
pub fn gcd(context: &Context, a: &IntegerPolynomial, b: &IntegerPolynomial) -> Result<IntegerPolynomial> {
    // The primes take time quadratic in the bits, and Euclid's algorithm a power of the degree.
    if f64::from(a.bits()) > 2e4 + 100.0 * (a.degree() as f64).powi(3) {
        return euclid(context, a.clone(), b.clone().primitive(context)?);
    }
    let real = a.is_real() && b.is_real();
    let (mut lifted, mut modulus) = (Vec::<Gaussian>::new(), Integer::from(1));
    for field in Field::all() {
        let Some(image) = scaled_gcd_image(context, field, a, b, real)? else { continue };
        if image.len() == 1 {
            return Ok(IntegerPolynomial(vec![Gaussian::new(1, 0)]));
        }
        if lifted.is_empty() || image.len() < lifted.len() {
            (lifted, modulus) = (vec![Gaussian::default(); image.len()], 1.into());
        } else if image.len() > lifted.len() {
            continue;
        }
        let (inverse, mut stable) = (field.inv(field.reduce(&modulus)), true);
        for (c, (re, im)) in lifted.iter_mut().zip(image) {
            for (part, residue) in [(&mut c.re, re), (&mut c.im, im)] {
                let step = field.mul(field.sub(residue, field.reduce(part)), inverse) as i64;
                stable &= step == 0;
                *part +=
                    &modulus * if step as u64 > field.prime / 2 { step - field.prime as i64 } else { step };
            }
        }
        modulus *= field.prime;
        if stable {
            let candidate = IntegerPolynomial(lifted.clone()).primitive(context)?;
            if a.divided_by(context, &candidate)?.is_some() && b.divided_by(context, &candidate)?.is_some() {
                return Ok(candidate);
            }
        }
    }
    unreachable!("the primes do not run out")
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

/// The real and imaginary parts of the monic gcd times the leading coefficient of `a`, which are
/// integers, modulo the prime. `None` if the prime is plainly unlucky.
fn scaled_gcd_image(
    context: &Context,
    field: Field,
    a: &IntegerPolynomial,
    b: &IntegerPolynomial,
    real: bool,
) -> Result<Option<Vec<(u64, u64)>>> {
    let with_root = |i: u64| -> Result<Option<Vec<u64>>> {
        let residue = |c: &Gaussian| field.add(field.reduce(&c.re), field.mul(i, field.reduce(&c.im)));
        let [a, b] = [a, b].map(|f| f.0.iter().map(residue).collect::<Vec<_>>());
        let top = a[a.len() - 1];
        if top == 0 || b[b.len() - 1] == 0 {
            return Ok(None);
        }
        Ok(Some(field.gcd(context, a, b)?.into_iter().map(|c| field.mul(c, top)).collect()))
    };
    let Some(plus) = with_root(field.i)? else { return Ok(None) };
    if real || plus.len() == 1 {
        return Ok(Some(plus.into_iter().map(|c| (c, 0)).collect()));
    }
    let Some(minus) = with_root(field.prime - field.i)?.filter(|minus| minus.len() == plus.len()) else {
        return Ok(None);
    };
    let (half, over_two_i) = (field.inv(2), field.inv(field.mul(2, field.i)));
    let parts = |(&p, m)| (field.mul(field.add(p, m), half), field.mul(field.sub(p, m), over_two_i));
    Ok(Some(plus.iter().zip(minus).map(parts).collect()))
}
