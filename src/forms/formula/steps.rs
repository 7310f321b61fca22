//! A formula as it was written: steps on single terms. It can be expanded exactly, or compiled.

use crate::polynomial::{Laurent, RationalPolynomial};
use crate::{Limits, Result};
use rug::Integer;
use std::collections::BinaryHeap;

/// A value in a formula. Arithmetic that leaves a single term is done at once, and the rest is a step.
#[derive(Clone, Debug)]
pub enum Part {
    Term(Laurent),
    Step(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Term(Laurent),
    Add(usize, usize),
    Subtract(usize, usize),
    Multiply(usize, usize),
    Power(usize, u64),
}

/// What a step would be if it were expanded, as far as can be told without that.
#[derive(Clone, Copy, Debug)]
pub struct Outline {
    /// The highest power, and whether any is negative.
    pub degree: u64,
    pub has_poles: bool,
    /// `log2` of the number of terms before like ones are merged: about the bits that expanding can lose.
    pub spread: f32,
    /// About the bits of a coefficient.
    pub bits: f32,
}

impl Outline {
    /// Fails if the expansion is likely to be past the limits.
    pub fn check_expansion(&self, limits: &Limits) -> Result<()> {
        RationalPolynomial::check_shape(self.degree as f64, f64::MAX, self.bits.into(), limits)
    }
}

#[derive(Clone, Debug)]
pub struct Steps {
    steps: Vec<(Step, Outline)>,
    pub limits: Limits,
}

impl Steps {
    pub fn new(limits: &Limits) -> Self {
        Self {
            steps: Vec::new(),
            limits: *limits,
        }
    }

    pub fn add(&mut self, a: Part, b: Part) -> Result<Part> {
        match (a, b) {
            (Part::Term(zero), other) | (other, Part::Term(zero)) if zero.is_zero() => Ok(other),
            (Part::Term(a), Part::Term(b)) if a.power() == b.power() => {
                Ok(Part::Term(a.plus_like(&b, &self.limits)?))
            }
            (a, b) => self.binary(Step::Add, a, b),
        }
    }

    pub fn subtract(&mut self, a: Part, b: Part) -> Result<Part> {
        match b {
            Part::Term(b) => self.add(a, Part::Term(b.negated())),
            b => self.binary(Step::Subtract, a, b),
        }
    }

    pub fn multiply(&mut self, a: Part, b: Part) -> Result<Part> {
        match (a, b) {
            (Part::Term(a), Part::Term(b)) => Ok(Part::Term(a.times(&b, &self.limits)?)),
            (a, b) => self.binary(Step::Multiply, a, b),
        }
    }

    /// For `n >= 0`.
    pub fn power(&mut self, base: Part, n: &Integer) -> Result<Part> {
        match (base, n.to_u64().unwrap_or(u64::MAX)) {
            (Part::Term(base), _) => Ok(Part::Term(base.pow(n, &self.limits)?)),
            (_, 0) => Ok(Part::Term(Laurent::integer(1, 0, 0))),
            (base, 1) => Ok(base),
            (Part::Step(base), n) => self.push(Step::Power(base, n)).map(Part::Step),
        }
    }

    fn binary(&mut self, step: fn(usize, usize) -> Step, a: Part, b: Part) -> Result<Part> {
        let (a, b) = (self.index(a)?, self.index(b)?);
        self.push(step(a, b)).map(Part::Step)
    }

    pub fn index(&mut self, part: Part) -> Result<usize> {
        match part {
            Part::Term(term) => self.push(Step::Term(term)),
            Part::Step(index) => Ok(index),
        }
    }

    pub(super) fn push(&mut self, step: Step) -> Result<usize> {
        let log_sum =
            |a: f32, b: f32| a.max(b) + (-(a - b).abs()).exp2().ln_1p() / std::f32::consts::LN_2;
        let join =
            |a: usize, b: usize, degree: fn(u64, u64) -> u64, size: &dyn Fn(f32, f32) -> f32| {
                let (a, b) = (self.outline(a), self.outline(b));
                let degree = degree(a.degree, b.degree);
                let has_poles = a.has_poles || b.has_poles;
                Outline {
                    degree,
                    has_poles,
                    spread: size(a.spread, b.spread),
                    bits: size(a.bits, b.bits),
                }
            };
        let outline = match step {
            Step::Term(ref term) => Outline {
                degree: term.power().max(0) as u64,
                has_poles: term.power() < 0,
                spread: 0.0,
                bits: term.bits() as f32,
            },
            Step::Add(a, b) | Step::Subtract(a, b) => join(a, b, u64::max, &log_sum),
            Step::Multiply(a, b) => join(a, b, u64::saturating_add, &|a, b| a + b),
            Step::Power(base, n) => {
                let Outline {
                    degree,
                    has_poles,
                    spread,
                    bits,
                } = self.outline(base);
                Outline {
                    degree: degree.saturating_mul(n),
                    has_poles,
                    spread: spread * n as f32,
                    bits: bits * n as f32,
                }
            }
        };
        self.limits.check_degree(outline.degree)?;
        self.steps.push((step, outline));
        Ok(self.steps.len() - 1)
    }

    pub fn outline(&self, index: usize) -> Outline {
        self.steps[index].1
    }

    /// The steps that `result` depends on, in order, each with the number of times that it is used.
    pub(super) fn needed(&self, result: usize) -> impl Iterator<Item = (usize, &Step, usize)> {
        let mut wanted = BinaryHeap::from([result]);
        let mut found = Vec::<(usize, usize)>::new();
        while let Some(index) = wanted.pop() {
            match found.last_mut() {
                Some((last, uses)) if *last == index => *uses += 1,
                _ => {
                    found.push((index, 1));
                    match self.steps[index].0 {
                        Step::Term(_) => {}
                        Step::Add(a, b) | Step::Subtract(a, b) | Step::Multiply(a, b) => {
                            wanted.extend([a, b])
                        }
                        Step::Power(base, _) => wanted.push(base),
                    }
                }
            }
        }
        found
            .into_iter()
            .rev()
            .map(|(index, uses)| (index, &self.steps[index].0, uses))
    }

    pub(super) fn step(&self, index: usize) -> &Step {
        &self.steps[index].0
    }

    /// Whether the result has a power of a sum, or a product of two.
    pub(super) fn multiplies_sums(&self, result: usize) -> bool {
        let is_sum = |index: usize| !matches!(self.step(index), Step::Term(_));
        self.needed(result).any(|(_, step, _)| match *step {
            Step::Power(..) => true,
            Step::Multiply(a, b) => is_sum(a) && is_sum(b),
            Step::Term(_) | Step::Add(..) | Step::Subtract(..) => false,
        })
    }
}

impl Step {
    /// The same operation on other operands.
    pub fn with_operands(&self, new: impl Fn(usize) -> usize) -> Self {
        match *self {
            Self::Term(ref term) => Self::Term(term.clone()),
            Self::Add(a, b) => Self::Add(new(a), new(b)),
            Self::Subtract(a, b) => Self::Subtract(new(a), new(b)),
            Self::Multiply(a, b) => Self::Multiply(new(a), new(b)),
            Self::Power(base, n) => Self::Power(new(base), n),
        }
    }
}
