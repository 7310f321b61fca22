//! Multiplying a formula out, whole or only at its low or its high end.

use super::steps::{Part, Step, Steps};
use crate::polynomial::{Laurent, Sum};
use crate::{ComplexNumber, Limits, Polynomial, Result};
use std::collections::HashMap;

/// The first attempt at an end keeps so many powers, and each later one so many times more.
const FIRST_POWERS: i64 = 2;
const MORE_POWERS: i64 = 4;

enum Link {
    Add(Laurent),
    Multiply(Laurent),
}

/// Operations that are still to be applied to zero, in order. Putting them off keeps Horner's rule and a long
/// product from going over their whole result at every step.
#[derive(Default)]
struct Chain {
    links: Vec<Link>,
    bytes: f64,
}

impl Chain {
    fn of(value: Laurent) -> Self {
        Self::default().then(Link::Add(value))
    }

    fn then(mut self, link: Link) -> Self {
        let (Link::Add(value) | Link::Multiply(value)) = &link;
        self.bytes += value.bytes();
        self.links.push(link);
        self
    }
}

/// Exact arithmetic under the limits.
struct Expander<'a> {
    limits: &'a Limits,
    /// If it is given, only the lower powers come out right.
    below: Option<i64>,
    check: &'a dyn Fn() -> Result<()>,
}

impl Expander<'_> {
    fn cut(&self, value: Laurent) -> Laurent {
        self.below.into_iter().fold(value, Laurent::truncated)
    }

    fn times(&self, a: &Laurent, b: &Laurent) -> Result<Laurent> {
        (self.check)()?;
        Ok(self.cut(a.times(b, self.limits)?))
    }

    fn value(&self, mut chain: Chain) -> Result<Laurent> {
        if let [Link::Add(value)] = &mut chain.links[..] {
            return Ok(std::mem::replace(value, Laurent::integer(0, 0, 0)));
        }
        self.sum(chain)?.total(self.limits)
    }

    /// From the last link back, each summand is multiplied once by all the single terms that follow it.
    fn sum(&self, Chain { mut links, .. }: Chain) -> Result<Sum> {
        let mut sum = Sum::default();
        let mut factor: Option<Laurent> = None;
        while let Some(link) = links.pop() {
            let scaled = |value: Laurent| match &factor {
                Some(factor) => self.times(factor, &value),
                None => Ok(value),
            };
            match link {
                Link::Add(value) => sum.add(scaled(value)?, self.limits)?,
                Link::Multiply(term) if term.is_term() => factor = Some(scaled(term)?),
                link => {
                    links.push(link);
                    let (_, rest) = self.composed(&std::mem::take(&mut links), false)?;
                    sum.add(scaled(rest)?, self.limits)?;
                }
            }
        }
        Ok(sum)
    }

    /// The links as one map `v -> slope v + offset`, by halves. The slope is 0 unless it is wanted.
    fn composed(&self, links: &[Link], wants_slope: bool) -> Result<(Laurent, Laurent)> {
        let zero = Laurent::integer(0, 0, 0);
        match links {
            [Link::Add(value)] => return Ok((Laurent::integer(1, 0, 0), value.clone())),
            [Link::Multiply(value)] => return Ok((value.clone(), zero)),
            _ => {}
        }
        let (first, second) = links.split_at(links.len() / 2);
        let (first_slope, first_offset) = self.composed(first, wants_slope)?;
        let (second_slope, second_offset) = self.composed(second, true)?;
        let carried = self.times(&second_slope, &first_offset)?;
        // A zero has a lowest power too, and a sum would fill the gap up to that.
        let offset = match (carried.is_zero(), second_offset.is_zero()) {
            (true, _) => second_offset,
            (_, true) => carried,
            _ => self.value(Chain::of(carried).then(Link::Add(second_offset)))?,
        };
        let slope = if wants_slope {
            self.times(&second_slope, &first_slope)?
        } else {
            zero
        };
        Ok((slope, offset))
    }

    /// The longer chain goes on, and the other becomes one link of it.
    fn joined(&self, a: Chain, b: Chain, link: fn(Laurent) -> Link) -> Result<Chain> {
        let (long, short) = if a.links.len() < b.links.len() {
            (b, a)
        } else {
            (a, b)
        };
        Ok(long.then(link(self.value(short)?)))
    }

    /// A step's last user takes its chain. One with several users is multiplied out for them.
    fn expand(&self, steps: &Steps, result: usize) -> Result<Chain> {
        let mut live = HashMap::<usize, (Chain, usize)>::new();
        let mut live_bytes = 0.0;
        for (index, step, uses) in steps.needed(result) {
            (self.check)()?;
            let mut take =
                |index: usize| match live.get_mut(&index).expect("steps come before their users") {
                    (chain, uses @ 2..) => {
                        *uses -= 1;
                        let [Link::Add(value)] = &chain.links[..] else {
                            unreachable!("it is multiplied out")
                        };
                        Chain::of(value.clone())
                    }
                    (chain, _) => {
                        live_bytes -= chain.bytes;
                        live.remove(&index).expect("it is there").0
                    }
                };
            let mut chain = match *step {
                Step::Term(ref term) => Chain::of(self.cut(term.clone())),
                Step::Add(a, b) => self.joined(take(a), take(b), Link::Add)?,
                Step::Subtract(a, b) => {
                    let negated = take(b).then(Link::Multiply(Laurent::integer(-1, 0, 0)));
                    self.joined(take(a), negated, Link::Add)?
                }
                Step::Multiply(a, b) => self.joined(take(a), take(b), Link::Multiply)?,
                Step::Power(base, n) => Chain::of(self.power(&self.value(take(base))?, n)?),
            };
            if uses > 1 {
                chain = Chain::of(self.value(chain)?);
            }
            // Named steps can keep many large values at once.
            live_bytes += chain.bytes;
            self.limits.check_expansion(live_bytes / 4.0)?;
            live.insert(index, (chain, uses));
        }
        Ok(live.remove(&result).expect("the result is the last step").0)
    }

    fn power(&self, base: &Laurent, n: u64) -> Result<Laurent> {
        if self.below.is_none() {
            base.check_power(&n.into(), self.limits)?;
        }
        base.by_squaring(&n.into(), |a, b| self.times(a, b))
    }
}

impl Steps {
    fn expander<'a>(
        &'a self,
        below: Option<i64>,
        check: &'a dyn Fn() -> Result<()>,
    ) -> Expander<'a> {
        Expander {
            limits: &self.limits,
            below,
            check,
        }
    }

    /// The part, multiplied out. `check` is asked between products.
    pub fn value(&self, part: Part, check: &dyn Fn() -> Result<()>) -> Result<Laurent> {
        let expander = self.expander(None, check);
        match part {
            Part::Term(term) => Ok(term),
            Part::Step(index) => expander.value(expander.expand(self, index)?),
        }
    }

    /// The result times the least power of the variable that makes it a polynomial, and that power.
    pub fn polynomial(
        &self,
        result: usize,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<(Polynomial, u64)> {
        let expander = self.expander(None, check);
        expander
            .sum(expander.expand(self, result)?)?
            .into_polynomial(&self.limits)
    }

    /// The term of lowest power in a result with no negative ones, unless that is above `most`.
    pub(super) fn lowest_term(
        &self,
        result: usize,
        most: u64,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Option<Laurent>> {
        let mut below = FIRST_POWERS;
        loop {
            let expander = self.expander(Some(below), check);
            let low_end = expander
                .value(expander.expand(self, result)?)?
                .truncated(below);
            let lowest = low_end.terms().next();
            if lowest.is_some() || below as u64 > most {
                return Ok(lowest);
            }
            below = (below * MORE_POWERS).min(most as i64 + 1);
        }
    }

    /// The true degree and leading coefficient, unless more than half of the powers cancel.
    ///
    /// For each step `s`, with the degree `d` that its outline allows, `x^d s(1/x)` is again a formula. Its low
    /// end is the high end of `s`.
    pub(super) fn leading_term(
        &self,
        result: usize,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Option<(usize, ComplexNumber)>> {
        let mut reversed = Self::new(&self.limits);
        let mut places = HashMap::new();
        for (index, step, _) in self.needed(result) {
            let mut raised = |operand: usize| {
                let gap = self.outline(index).degree - self.outline(operand).degree;
                let power = reversed.push(Step::Term(Laurent::integer(1, 0, gap as i64)))?;
                reversed.push(Step::Multiply(places[&operand], power))
            };
            let step = match *step {
                Step::Term(ref term) => Step::Term(term.clone().with_power(0)),
                Step::Add(a, b) => Step::Add(raised(a)?, raised(b)?),
                Step::Subtract(a, b) => Step::Subtract(raised(a)?, raised(b)?),
                Step::Multiply(..) | Step::Power(..) => {
                    step.with_operands(|operand| places[&operand])
                }
            };
            places.insert(index, reversed.push(step)?);
        }
        let degree = self.outline(result).degree;
        let top = reversed.lowest_term(places[&result], degree / 2, check)?;
        top.map(|term| Ok((degree as usize - term.power() as usize, term.coefficient()?)))
            .transpose()
    }
}
