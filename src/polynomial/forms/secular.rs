//! Secular equations: their poles and weights, and the program of their numerator.

use super::program::Program;
use super::steps::{Part, Steps};
use super::{Kept, Unexpanded};
use crate::arithmetic::Wide;
use crate::host::guarded;
use crate::polynomial::RationalPolynomial;
use crate::polynomial::laurent::Laurent;
use crate::polynomial::modular::Field;
use crate::{ComplexNumber, Error, ErrorKind, Limits, Number, Polynomial, Result};
use rug::Rational;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// A weight and its pole.
pub type Pair = (ComplexNumber, ComplexNumber);

#[derive(Debug)]
pub struct Secular {
    pub program: Program,
    /// The distinct poles, each with the sum of its weights.
    pub pairs: Vec<Pair>,
    /// How often each was given.
    counts: Vec<u32>,
    /// About the bits of a coefficient of the expansion.
    pub(super) bits: f64,
}

impl Polynomial {
    /// The numerator of the secular equation `1 - sum a_i / (x - b_i)`, from the pairs `(a_i, b_i)`.
    /// It is monic of degree `n`, so a repeated `b_i` is one of its roots.
    pub fn from_secular(pairs: &[(ComplexNumber, ComplexNumber)], limits: &Limits) -> Result<Self> {
        if pairs.is_empty() {
            return Err(Error::new(ErrorKind::EmptyInput, "the secular equation has no terms"));
        }
        limits.check_degree(pairs.len() as u64)?;
        guarded(|| {
            let bits: f64 =
                pairs.iter().map(|(a, b)| Number::common_bits([&a.re, &a.im, &b.re, &b.im]) + 2.0).sum();
            limits.check_expansion(bits / 2.0)?;
            let (degree, field) = (pairs.len(), Field::first(pairs.len()));
            let (program, (pairs, counts, is_symmetric)) = (numerator(pairs, limits)?, merged(pairs));
            let zeros = program.order_at_zero(field)?;
            let may_be_real = !is_symmetric && program.is_real(field).is_none();
            let kept = Kept::Secular(Arc::new(Secular { program, pairs, counts, bits }));
            let f = Unexpanded::polynomial(kept, (degree, zeros), is_symmetric, Some(Wide::ONE), limits);
            if may_be_real && f.can_expand() { f.multiplied_out(&|| Ok(())) } else { Ok(f) }
        })
    }
}

/// The distinct poles, their counts, and whether the equation is its own conjugate.
fn merged(pairs: &[Pair]) -> (Vec<Pair>, Vec<u32>, bool) {
    let exact = |z: &ComplexNumber| [z.re.to_rational(), z.im.to_rational()];
    let (mut places, mut distinct, mut counts) =
        (HashMap::<[Rational; 2], usize>::new(), Vec::<Pair>::new(), Vec::new());
    for (weight, pole) in pairs {
        let place = *places.entry(exact(pole)).or_insert(distinct.len());
        if place == distinct.len() {
            distinct.push((weight.clone(), pole.clone()));
            counts.push(1);
        } else {
            let ([a, b], [c, d]) = (exact(&distinct[place].0), exact(weight));
            distinct[place].0 = ComplexNumber { re: (a + c).into(), im: (b + d).into() };
            counts[place] += 1;
        }
    }
    let conjugate = |z: &ComplexNumber| [z.re.to_rational(), -z.im.to_rational()];
    let has_mirror = |((weight, pole), count): (&Pair, &u32)| {
        weight.im.is_zero() && pole.im.is_zero()
            || places.get(&conjugate(pole)).is_some_and(|&other| {
                counts[other] == *count && exact(&distinct[other].0) == conjugate(weight)
            })
    };
    let is_symmetric = distinct.iter().zip(&counts).all(has_mirror);
    (distinct, counts, is_symmetric)
}

/// The whole denominator, the costliest product, is not needed.
fn numerator(pairs: &[Pair], limits: &Limits) -> Result<Program> {
    let (mut steps, (left, right)) = (Steps::new(limits), pairs.split_at(pairs.len() / 2));
    let (sum, below) = partial_fractions(&mut steps, right)?;
    let mut numerator = steps.subtract(below.clone(), sum)?;
    if !left.is_empty() {
        let left = partial_fractions(&mut steps, left)?;
        let (first, second) = (steps.multiply(numerator, left.1)?, steps.multiply(left.0, below)?);
        numerator = steps.subtract(first, second)?;
    }
    // A program has at least one operation, even for `x` alone.
    let result = steps.index(numerator).map(Part::Step)?;
    let result = steps.multiply(Part::Term(Laurent::integer(1, 0, 0)), result)?;
    let result = steps.index(result)?;
    Program::compile(steps, result)
}

/// The numerator and denominator of `sum a_i / (x - b_i)`.
fn partial_fractions(steps: &mut Steps, pairs: &[Pair]) -> Result<(Part, Part)> {
    if let [(a, b)] = pairs {
        let (a, b) = (Laurent::number(a.clone(), &steps.limits)?, Laurent::number(b.clone(), &steps.limits)?);
        return Ok((Part::Term(a), steps.subtract(Part::Term(Laurent::integer(1, 0, 1)), Part::Term(b))?));
    }
    let (left, right) = pairs.split_at(pairs.len() / 2);
    let (left, right) = (partial_fractions(steps, left)?, partial_fractions(steps, right)?);
    let (first, second) =
        (steps.multiply(left.0, right.1.clone())?, steps.multiply(right.0, left.1.clone())?);
    Ok((steps.add(first, second)?, steps.multiply(left.1, right.1)?))
}

impl Secular {
    pub fn has_repeated_poles(&self) -> bool {
        self.counts.iter().any(|&count| count > 1)
    }

    pub(super) fn check_expansion(&self, limits: &Limits) -> Result<()> {
        RationalPolynomial::check_shape(self.program.outline().degree as f64, f64::MAX, self.bits, limits)
    }

    /// Equations with distinct poles whose numerators multiply to this one's, each with its power. A pole
    /// is a root once for each repeat, and once more if its weights cancel.
    pub(super) fn factors(&self, limits: &Limits) -> Result<Vec<(Polynomial, u32)>> {
        let (mut proper, mut by_power) = (Vec::new(), BTreeMap::<u32, Vec<Pair>>::new());
        for (pair, &count) in self.pairs.iter().zip(&self.counts) {
            proper.extend((!pair.0.is_zero()).then(|| pair.clone()));
            if let power @ 1.. = count - u32::from(!pair.0.is_zero()) {
                by_power.entry(power).or_default().push((ComplexNumber::default(), pair.1.clone()));
            }
        }
        let equations = [(1, proper)].into_iter().chain(by_power).filter(|(_, pairs)| !pairs.is_empty());
        equations.map(|(power, pairs)| Ok((Polynomial::from_secular(&pairs, limits)?, power))).collect()
    }
}
