//! What the steps of a formula show without being multiplied out: repeats, factors and conjugate pairs.

use super::steps::{Part, Step, Steps};
use crate::polynomial::Laurent;
use crate::{Limits, Result};
use std::collections::{BTreeMap, HashMap};

/// A factor and its conjugate are multiplied out if each has at most this degree.
const PAIR_DEGREE: u64 = 64;

/// Steps in which none is made twice.
struct Distinct {
    steps: Steps,
    places: HashMap<Step, usize>,
}

impl Distinct {
    fn new(limits: &Limits) -> Self {
        Self {
            steps: Steps::new(limits),
            places: HashMap::new(),
        }
    }

    fn push(&mut self, step: Step) -> Result<usize> {
        let step = match step {
            Step::Add(a, b) => Step::Add(a.min(b), a.max(b)),
            Step::Multiply(a, b) => Step::Multiply(a.min(b), a.max(b)),
            other => other,
        };
        if let Some(&place) = self.places.get(&step) {
            return Ok(place);
        }
        let place = self.steps.push(step.clone())?;
        self.places.insert(step, place);
        Ok(place)
    }

    /// Copies a result with all that it needs, with each term changed as given. Returns where each step has gone.
    fn copy(
        &mut self,
        source: &Steps,
        result: usize,
        change: fn(Laurent) -> Laurent,
    ) -> Result<HashMap<usize, usize>> {
        let mut places = HashMap::new();
        for (index, step, _) in source.needed(result) {
            let step = match step.with_operands(|operand| places[&operand]) {
                Step::Term(term) => Step::Term(change(term)),
                other => other,
            };
            places.insert(index, self.push(step)?);
        }
        Ok(places)
    }
}

impl Steps {
    /// A result with only the steps that it needs, and each of those once.
    pub(super) fn extracted(&self, result: usize) -> Result<(Self, usize)> {
        let mut distinct = Distinct::new(&self.limits);
        let result = distinct.copy(self, result, |term| term)?[&result];
        Ok((distinct.steps, result))
    }

    /// The terms and sums that the result is written as a product of, each with its power.
    fn multiplicands(&self, result: usize) -> Vec<(usize, u64)> {
        // A step comes after its operands, so its power is complete when it is the highest that is left.
        let mut open = BTreeMap::from([(result, 1u64)]);
        let mut found = Vec::new();
        while let Some((index, power)) = open.pop_last() {
            let mut add = |operand: usize, power: u64| {
                let total = open.entry(operand).or_default();
                *total = total.saturating_add(power);
            };
            match *self.step(index) {
                Step::Power(base, n) => add(base, power.saturating_mul(n)),
                Step::Multiply(a, b) => [a, b].into_iter().for_each(|operand| add(operand, power)),
                Step::Term(_) | Step::Add(..) | Step::Subtract(..) => found.push((index, power)),
            }
        }
        found.reverse();
        found
    }

    /// Those that are sums with the variable, unless that is a single one that comes once.
    pub(super) fn factors(&self, result: usize) -> Vec<(usize, u32)> {
        let is_sum = |&(index, _): &(usize, u64)| {
            !matches!(self.step(index), Step::Term(_)) && self.outline(index).degree > 0
        };
        // A sum of positive degree has a power within the limit on the degree.
        let sums = self
            .multiplicands(result)
            .into_iter()
            .filter(is_sum)
            .map(|(index, power)| (index, power as u32));
        Some(Vec::from_iter(sums))
            .filter(|sums| !matches!(sums[..], [(_, 1)]))
            .unwrap_or_default()
    }

    /// The same product with each factor and its conjugate multiplied out, so that their imaginary parts cancel.
    /// `None` if a factor has no conjugate, or is too large. No step may come twice.
    pub(super) fn with_conjugates_joined(
        &self,
        result: usize,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Option<(Self, usize)>> {
        let mut joined = Distinct::new(&self.limits);
        let own = joined.copy(self, result, |term| term)?;
        let conjugates = joined.copy(self, result, Laurent::conj)?;
        let mut steps = joined.steps;
        let multiplicands = self.multiplicands(result);
        let powers = HashMap::<usize, u64>::from_iter(
            multiplicands
                .iter()
                .map(|(index, power)| (own[index], *power)),
        );
        let mut product = Part::Term(Laurent::integer(1, 0, 0));
        for (index, power) in multiplicands {
            let [place, conjugate] = [own[&index], conjugates[&index]];
            let mut factor = Part::Step(place);
            if place != conjugate {
                if powers.get(&conjugate) != Some(&power)
                    || self.outline(index).degree > PAIR_DEGREE
                {
                    return Ok(None);
                }
                if place > conjugate {
                    continue;
                }
                let value = steps.value(factor, check)?;
                let pair = value.times(&value.clone().conj(), &self.limits)?;
                let zero = Part::Term(Laurent::integer(0, 0, 0));
                factor = pair
                    .terms()
                    .try_fold(zero, |sum, term| steps.add(sum, Part::Term(term)))?;
            }
            let factor = steps.power(factor, &power.into())?;
            product = steps.multiply(product, factor)?;
        }
        let result = steps.index(product)?;
        steps.extracted(result).map(Some)
    }
}
