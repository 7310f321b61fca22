//! A series in exact arithmetics: multiplied out, modulo a prime, and modulo a small polynomial.

use super::Series;
use super::family::Step;
use crate::forms::exact_rings::{Images, Remainders, Ring};
use crate::forms::formula::Steps;
use crate::polynomial::form::ExactAlgebra;
use crate::polynomial::{Field, Fraction, Modulus, RationalPolynomial, modular};
use crate::runtime::Context;
use crate::{ComplexNumber, Limits, Polynomial, Result};
use std::collections::HashMap;
use std::ops::Range;

/// What a run of steps does to the last two values of Clenshaw's rule, `y` and `z`: each new one is `u y + v z + w`
/// for its row `[u, v, w]`. `None` is zero.
type Affine<T> = [[Option<T>; 3]; 2];

impl Series {
    /// The series, in a balanced tree of products.
    fn value_in<R: Ring>(&self, ring: &mut R) -> Result<R::Element> {
        let [[_, _, value], _] = self.composed(ring, 0..self.degree() + 1)?;
        Ok(value.expect("the last coefficient is not zero"))
    }

    fn composed<R: Ring>(&self, ring: &mut R, run: Range<usize>) -> Result<Affine<R::Element>> {
        if run.len() == 1 {
            return self.single(ring, run.start);
        }
        let middle = run.start.midpoint(run.end);
        let (outer, inner) = (
            self.composed(ring, run.start..middle)?,
            self.composed(ring, middle..run.end)?,
        );
        let mut both = outer.each_ref().map(|[_, _, w]| [None, None, w.clone()]);
        for (row, outer) in both.iter_mut().zip(&outer) {
            for (column, sum) in row.iter_mut().enumerate() {
                for (factor, inner) in outer.iter().zip(&inner) {
                    let (Some(a), Some(b)) = (factor, &inner[column]) else {
                        continue;
                    };
                    let product = ring.product(a, b)?;
                    *sum = Some(match sum {
                        Some(sum) => ring.combined(sum, &product, false)?,
                        None => product,
                    });
                }
            }
        }
        Ok(both)
    }

    fn single<R: Ring>(&self, ring: &mut R, k: usize) -> Result<Affine<R::Element>> {
        let constant = |ring: &R, value: ComplexNumber| {
            (!value.is_zero()).then(|| ring.constant(value)).transpose()
        };
        let term = constant(ring, self.coefficients[k].clone())?;
        let Some(Step { a, b, .. }) = self.own_steps().get(k) else {
            return Ok([[None, None, term], [None, None, None]]);
        };
        let slope = ring.product(&ring.variable(), &ring.constant(a.clone().into())?)?;
        let w = ring.combined(&slope, &ring.constant(b.clone().into())?, false)?;
        let minus_c = self
            .own_steps()
            .get(k + 1)
            .map_or(Fraction::default(), |next| next.c.clone().negated());
        Ok([
            [Some(w), constant(ring, minus_c.into())?, term],
            [constant(ring, 1.into())?, None, None],
        ])
    }

    /// The multiplicity of the root 0. That of an image is at least as high, and a symmetry or an exact division
    /// shows that it is no higher.
    pub(super) fn order_at_zero(&self) -> Result<usize> {
        if self.shows_factors() {
            let of_block =
                |(block, power): &(Polynomial, u32)| block.order_at_zero() * *power as usize;
            return Ok(self.shown_factors(&|| Ok(()))?.iter().map(of_block).sum());
        }
        let mut order = Field::all(0)
            .find_map(|field| self.order_modulo(field))
            .expect("some prime divides no denominator");
        let is_odd = self.degree() % 2 == 1 && self.has_parity();
        while order > usize::from(is_odd) {
            let x = Polynomial::from_numbers(vec![0.into(), 1.into()])?;
            let mut ring = Remainders {
                check: &|| Ok(()),
                modulus: &Modulus::of_product(&[(x, order as u32)]),
                limits: &self.limits,
            };
            match self.value_in(&mut ring)?.lowest_power() {
                Some(lower) => order = lower,
                None => break,
            }
        }
        Ok(order)
    }

    /// From Clenshaw's rule on the lowest powers alone, and twice as many each time. `None` if the prime does not suit.
    fn order_modulo(&self, field: Field) -> Option<usize> {
        let residues = |step: &Step| {
            Some([
                step.a.residue(field)?,
                step.b.residue(field)?,
                step.c.residue(field)?,
            ])
        };
        let steps: Vec<[u64; 3]> = self
            .own_steps()
            .iter()
            .map(residues)
            .collect::<Option<_>>()?;
        let terms: Vec<u64> = self
            .coefficients
            .iter()
            .map(|s| s.residue(field))
            .collect::<Option<_>>()?;
        let lowest = |len: usize| {
            let (mut last, mut before) = (vec![0; len], vec![0; len]);
            last[0] = terms[self.degree()];
            for (k, &[a, b, _]) in steps.iter().enumerate().rev() {
                let c = steps.get(k + 1).map_or(0, |next| next[2]);
                let mut addend = terms[k];
                for (next, &own) in before.iter_mut().zip(&last) {
                    *next = field.sub(field.add(addend, field.mul(b, own)), field.mul(c, *next));
                    addend = field.mul(a, own);
                }
                std::mem::swap(&mut last, &mut before);
            }
            last.iter().position(|&c| c != 0)
        };
        (1..=self.coefficients.len().ilog2() + 1).find_map(|bits| lowest(1 << bits))
    }

    /// Whether it is plainly even or odd.
    pub(super) fn has_parity(&self) -> bool {
        let mut others = self.coefficients.iter().rev().skip(1).step_by(2);
        self.own_steps().iter().all(|step| step.b.is_zero()) && others.all(ComplexNumber::is_zero)
    }

    /// The runs of steps between the zeros beside the diagonal.
    fn blocks(&self) -> impl Iterator<Item = &[Step]> {
        self.own_steps().chunk_by(|_, next| !next.c.is_zero())
    }
}

impl ExactAlgebra for Series {
    fn check_expansion(&self) -> Result<()> {
        let terms = RationalPolynomial::new(&self.coefficients, &|bytes| {
            self.limits.check_expansion(bytes)
        })?;
        let of_step = |step: &Step| step.a.bits().max(step.b.bits()).max(step.c.bits());
        let bits = terms.shape().1 + self.own_steps().iter().map(of_step).sum::<f64>();
        RationalPolynomial::check_shape(self.degree() as f64, f64::MAX, bits, &self.limits)
    }

    fn expand(&self, check: &dyn Fn() -> Result<()>) -> Result<Polynomial> {
        self.check_expansion()?;
        let mut steps = Steps::new(&Limits::WIDEST);
        let result = self.value_in(&mut steps)?;
        let result = steps.index(result)?;
        Ok(steps.polynomial(result, check)?.0)
    }

    fn working_degree(&self) -> usize {
        self.degree()
    }

    fn image(&self, context: &Context, field: Field) -> Result<Option<Vec<u64>>> {
        self.value_in(&mut Images {
            field,
            product: modular::products(context, field),
        })
    }

    fn is_multiple_of(&self, context: &Context, modulus: &Modulus) -> Result<bool> {
        let mut ring = Remainders {
            check: &|| context.check(),
            modulus,
            limits: &self.limits,
        };
        Ok(self.value_in(&mut ring)?.is_zero())
    }

    fn mirrors_in_imaginary_axis(&self) -> bool {
        self.is_real() && self.has_parity()
    }

    fn shows_factors(&self) -> bool {
        self.has_one_term() && self.blocks().nth(1).is_some()
    }

    /// Equal blocks are one factor.
    fn shown_factors(&self, check: &dyn Fn() -> Result<()>) -> Result<Vec<(Polynomial, u32)>> {
        let mut places = HashMap::new();
        let mut factors: Vec<(Polynomial, u32)> = Vec::new();
        for block in self.blocks() {
            check()?;
            let place = *places.entry(block).or_insert(factors.len());
            if place == factors.len() {
                let factor = match block {
                    [Step { a, b, .. }] => {
                        Polynomial::from_numbers(vec![b.clone().into(), a.clone().into()])?
                    }
                    _ => Polynomial::of_form(Self::of_matrix(block.to_vec(), &self.limits)?),
                };
                factors.push((factor, 0));
            }
            factors[place].1 += 1;
        }
        Ok(factors)
    }
}
