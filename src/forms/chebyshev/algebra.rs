//! A Chebyshev series in exact arithmetics: multiplied out, modulo a prime, and modulo a small polynomial.

use super::Chebyshev;
use crate::forms::exact_rings::{Images, Remainders, Ring};
use crate::forms::formula::Steps;
use crate::polynomial::form::ExactAlgebra;
use crate::polynomial::{Field, Modulus, RationalPolynomial, modular};
use crate::runtime::Context;
use crate::{Limits, Polynomial, Result};
use rug::Rational;

impl Chebyshev {
    /// Twice the series, in a balanced tree of products.
    fn doubled_in<R: Ring>(&self, ring: &mut R) -> Result<R::Element> {
        let [middle, half_width] = self.interval.fractions();
        let shifted = ring.combined(&ring.variable(), &ring.constant(middle.into())?, true)?;
        let stretch = ring.constant((half_width.recip() * 2u32).into())?;
        let mut doublings = vec![ring.product(&shifted, &stretch)?];
        for k in 0..self.degree().ilog2() as usize {
            let square = ring.product(&doublings[k], &doublings[k])?;
            doublings.push(ring.combined(&square, &ring.constant(2.into())?, true)?);
        }
        let coefficients = self
            .upper()
            .map(|c| ring.constant(c))
            .collect::<Result<_>>()?;
        by_halves(ring, coefficients, &doublings)
    }
}

/// `c_0 + sum c_k C_k`, where `C_k = 2 T_k`, as `low + C_h high`. That takes `C_(h+k) = C_h C_k - C_(h-k)`.
/// `doublings` has `C_1, C_2, C_4, ...`.
fn by_halves<R: Ring>(
    ring: &mut R,
    mut low: Vec<R::Element>,
    doublings: &[R::Element],
) -> Result<R::Element> {
    let Some(level) = (low.len() - 1).checked_ilog2() else {
        return Ok(low.remove(0));
    };
    let half = 1 << level;
    let high = low.split_off(half);
    for (k, c) in high.iter().enumerate().skip(1) {
        low[half - k] = ring.combined(&low[half - k], c, true)?;
    }
    let low = by_halves(ring, low, doublings)?;
    let high = by_halves(ring, high, doublings)?;
    let product = ring.product(&doublings[level as usize], &high)?;
    ring.combined(&low, &product, false)
}

impl ExactAlgebra for Chebyshev {
    fn check_expansion(&self) -> Result<()> {
        let limits = &self.limits;
        let series = RationalPolynomial::new(&Vec::from_iter(self.upper()), &|bytes| {
            limits.check_expansion(bytes)
        })?;
        let per_degree = 0.3
            + self
                .interval
                .exact
                .iter()
                .map(|x| x.re.expanded_bits())
                .sum::<f64>();
        let degree = self.degree() as f64;
        RationalPolynomial::check_shape(
            degree,
            f64::MAX,
            series.shape().1 - 1.0 + per_degree * degree,
            limits,
        )
    }

    fn expand(&self, check: &dyn Fn() -> Result<()>) -> Result<Polynomial> {
        self.check_expansion()?;
        let mut steps = Steps::new(&Limits::WIDEST);
        let doubled = self.doubled_in(&mut steps)?;
        let result = steps.multiply(doubled, steps.constant(Rational::from((1, 2)).into())?)?;
        let result = steps.index(result)?;
        Ok(steps.polynomial(result, check)?.0)
    }

    fn working_degree(&self) -> usize {
        self.degree()
    }

    fn image(&self, context: &Context, field: Field) -> Result<Option<Vec<u64>>> {
        let doubled = self.doubled_in(&mut Images {
            field,
            product: modular::products(context, field),
        })?;
        let half = field.inv(2);
        Ok(doubled.map(|image| image.into_iter().map(|c| field.mul(c, half)).collect()))
    }

    fn is_multiple_of(&self, context: &Context, modulus: &Modulus) -> Result<bool> {
        Ok(self
            .doubled_in(&mut Remainders {
                check: &|| context.check(),
                modulus,
                limits: &self.limits,
            })?
            .is_zero())
    }

    fn mirrors_in_imaginary_axis(&self) -> bool {
        self.palindrome.is_real()
            && self.interval.exact[0].is_zero()
            && self.palindrome.stride().is_multiple_of(2)
    }
}
