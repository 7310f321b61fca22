//! A formula as it was written: steps on single terms. It can be expanded exactly, or compiled.

use crate::polynomial::{Laurent, RationalPolynomial, Sum};
use crate::{Limits, Polynomial, Result};
use rug::Integer;
use std::collections::{BTreeMap, BinaryHeap, HashMap};

/// A value in a formula. Arithmetic that leaves a single term is done at once, and the rest is a step.
#[derive(Clone, Debug)]
pub enum Part {
    Term(Laurent),
    Step(usize),
}

#[derive(Clone, Debug)]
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

enum Expanded {
    One(Laurent),
    Sum(Sum),
}

impl Expanded {
    fn value(self, limits: &Limits) -> Result<Laurent> {
        match self {
            Self::One(value) => Ok(value),
            Self::Sum(sum) => sum.total(limits),
        }
    }

    fn sum(self, limits: &Limits) -> Result<Sum> {
        let mut sum = Sum::default();
        match self {
            Self::One(value) => sum.add(value, limits).map(|()| sum),
            Self::Sum(sum) => Ok(sum),
        }
    }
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

    fn push(&mut self, step: Step) -> Result<usize> {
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

    /// The sums that the result is written as a product of, grouped by the power that each has in it.
    /// Single terms are left out.
    pub(super) fn factors_by_power(&self, result: usize) -> BTreeMap<u32, Vec<usize>> {
        // A step comes after its operands, so its power is complete when it is the highest that is left.
        let mut open = BTreeMap::from([(result, 1u64)]);
        let mut factors = BTreeMap::<u32, Vec<usize>>::new();
        while let Some((index, power)) = open.pop_last() {
            let mut add = |operand: usize, power: u64| {
                let total = open.entry(operand).or_default();
                *total = total.saturating_add(power);
            };
            match self.steps[index].0 {
                Step::Term(_) => {}
                Step::Power(base, n) => add(base, power.saturating_mul(n)),
                Step::Multiply(a, b) => [a, b].into_iter().for_each(|operand| add(operand, power)),
                // A sum of positive degree has a power within the limit on the degree.
                Step::Add(..) | Step::Subtract(..) if self.outline(index).degree == 0 => {}
                Step::Add(..) | Step::Subtract(..) => {
                    factors.entry(power as u32).or_default().push(index)
                }
            }
        }
        factors
    }

    /// Whether the result is written as a product with a factor that comes twice.
    pub(super) fn repeats_a_factor(&self, result: usize) -> bool {
        self.factors_by_power(result)
            .into_keys()
            .any(|power| power > 1)
    }

    /// The part, multiplied out.
    pub fn value(&self, part: Part) -> Result<Laurent> {
        match part {
            Part::Term(term) => Ok(term),
            Part::Step(index) => self.expand(index, None, &|| Ok(()))?.value(&self.limits),
        }
    }

    /// The result times the least power of the variable that makes it a polynomial, and that power.
    pub fn polynomial(
        &self,
        result: usize,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<(Polynomial, u64)> {
        self.expand(result, None, check)?
            .sum(&self.limits)?
            .into_polynomial(&self.limits)
    }

    /// The lowest power in a result that is not zero and has no negative ones.
    pub(super) fn lowest_power(&self, result: usize) -> Result<usize> {
        let mut below = 2;
        loop {
            match self
                .expand(result, Some(below), &|| Ok(()))?
                .value(&self.limits)?
                .truncated(below)
                .lowest_power()
            {
                Some(power) => return Ok(power as usize),
                None => below *= 4,
            }
        }
    }

    /// With `below`, only the lower powers come out right. A step's last user takes its value, so a long sum is linear.
    fn expand(
        &self,
        result: usize,
        below: Option<i64>,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Expanded> {
        let limits = &self.limits;
        let mut live = HashMap::<usize, (Expanded, usize)>::new();
        let cut = |value: Laurent| below.into_iter().fold(value, Laurent::truncated);
        let mut live_bytes = 0.0;
        for (index, step, uses) in self.needed(result) {
            check()?;
            let mut take =
                |index: usize| match live.remove(&index).expect("steps come before their users") {
                    (Expanded::One(value), uses @ 2..) => {
                        live.insert(index, (Expanded::One(value.clone()), uses - 1));
                        Expanded::One(value)
                    }
                    (last, _) => {
                        live_bytes -= if let Expanded::One(value) = &last {
                            value.bytes()
                        } else {
                            0.0
                        };
                        last
                    }
                };
            let mut expanded = match *step {
                Step::Term(ref term) => Expanded::One(cut(term.clone())),
                Step::Add(a, b) | Step::Subtract(a, b) => {
                    let (mut sum, b) = (take(a).sum(limits)?, take(b).value(limits)?);
                    sum.add(
                        if matches!(step, Step::Add(..)) {
                            b
                        } else {
                            b.negated()
                        },
                        limits,
                    )?;
                    Expanded::Sum(sum)
                }
                Step::Multiply(a, b) => Expanded::One(cut(take(a)
                    .value(limits)?
                    .times(&take(b).value(limits)?, limits)?)),
                Step::Power(base, n) => Expanded::One(match (take(base).value(limits)?, below) {
                    (base, None) => base.pow(&n.into(), limits)?,
                    (base, Some(_)) => base.by_squaring(&n.into(), limits, cut)?,
                }),
            };
            if uses > 1 {
                expanded = Expanded::One(expanded.value(limits)?);
            }
            // Named steps can keep many large values at once.
            live_bytes += if let Expanded::One(value) = &expanded {
                value.bytes()
            } else {
                0.0
            };
            limits.check_expansion(live_bytes / 4.0)?;
            live.insert(index, (expanded, uses));
        }
        Ok(live.remove(&result).expect("the result is the last step").0)
    }
}
