//! Secular equations `1 - sum a_i / (x - b_i)`: their poles and weights, and the program of their numerator.

pub mod direct;
mod poles;

use super::formula::{Part, Program, Steps, enclose_by_program, values_of};
use crate::arithmetic::lanewise::{InMpfr, InPairs};
use crate::arithmetic::{BigComplex, Mag, MultiDouble, Wide};
use crate::evaluation::{Enclosure, Request};
use crate::host::guarded_or_refused;
use crate::polynomial::form::{
    BallValues, DoubleValues, ExactAlgebra, Facts, PolynomialForm, PreciseValues,
};
use crate::polynomial::{Field, Laurent, Modulus, RationalPolynomial};
use crate::runtime::Context;
use crate::{ComplexNumber, Error, ErrorKind, Form, Limits, Number, Polynomial, Result};
use direct::DirectSum;
use poles::{Pair, Poles, PolesInDoubles, RANGE};
use rug::Rational;
use rug::ops::NegAssign;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, OnceLock};

/// Double-double serves up to so many bits.
const PAIR_BITS: f64 = 96.0;

#[derive(Debug)]
pub struct Secular {
    facts: Facts,
    program: Arc<Program>,
    /// The distinct poles, each with the sum of its weights.
    pairs: Arc<[Pair]>,
    /// How often each was given.
    counts: Vec<u32>,
    /// About the bits of a coefficient of the expansion.
    bits: f64,
}

impl Polynomial {
    /// The numerator of the secular equation `1 - sum a_i / (x - b_i)`, from the pairs `(a_i, b_i)`.
    /// It is monic of degree `n`, so a repeated `b_i` is one of its roots.
    pub fn from_secular(pairs: &[(ComplexNumber, ComplexNumber)], limits: &Limits) -> Result<Self> {
        if pairs.is_empty() {
            return Err(Error::new(
                ErrorKind::EmptyInput,
                "the secular equation has no terms",
            ));
        }
        limits.check_degree(pairs.len() as u64)?;
        guarded_or_refused(|| {
            let bits: f64 = pairs
                .iter()
                .map(|(a, b)| Number::common_bits([&a.re, &a.im, &b.re, &b.im]) + 2.0)
                .sum();
            limits.check_expansion(bits / 2.0)?;
            let (degree, field) = (pairs.len(), Field::first(pairs.len()));
            let program = numerator(pairs, limits)?;
            let (pairs, counts) = merged(pairs);
            let is_symmetric = is_symmetric(&pairs, &counts, 1);
            let facts = Facts {
                zero_roots: program.order_at_zero(field, &|| Ok(()))?,
                is_real: is_symmetric,
                has_starts: true,
                ..Facts::new(Form::Secular, degree, Wide::ONE)
            };
            let may_be_real = !is_symmetric && program.is_real(field).is_none();
            let equation = Secular {
                facts,
                program: Arc::new(program),
                pairs: pairs.into(),
                counts,
                bits,
            };
            match may_be_real && equation.check_expansion().is_ok() {
                true => equation.expand(&|| Ok(())),
                false => Ok(Self::of_form(Arc::new(equation))),
            }
        })
    }
}

/// The distinct poles, and their counts.
fn merged(pairs: &[Pair]) -> (Vec<Pair>, Vec<u32>) {
    let mut places = HashMap::<[Rational; 2], usize>::new();
    let mut distinct = Vec::<Pair>::new();
    let mut counts = Vec::new();
    for (weight, pole) in pairs {
        let place = *places.entry(exact(pole)).or_insert(distinct.len());
        if place == distinct.len() {
            distinct.push((weight.clone(), pole.clone()));
            counts.push(1);
        } else {
            let [a, b] = exact(&distinct[place].0);
            let [c, d] = exact(weight);
            distinct[place].0 = ComplexNumber {
                re: (a + c).into(),
                im: (b + d).into(),
            };
            counts[place] += 1;
        }
    }
    (distinct, counts)
}

/// Whether the equation is its own mirror image in an axis: 1 is the real one, and 0 the imaginary one. The
/// reflection changes the sign of that part of each weight and each pole.
fn is_symmetric(pairs: &[Pair], counts: &[u32], part: usize) -> bool {
    let is_on_axis = |z: &ComplexNumber| [&z.re, &z.im][part].is_zero();
    let off_axis = pairs
        .iter()
        .zip(counts)
        .filter(|((weight, pole), _)| !is_on_axis(weight) || !is_on_axis(pole));
    // Most equations fail at their first term, which doubles show with no table.
    if let Some(((_, first), _)) = off_axis.clone().next() {
        let image = if part == 1 {
            first.rounded().conj()
        } else {
            -first.rounded().conj()
        };
        if pairs
            .iter()
            .all(|(_, pole)| (pole.rounded() - image).above() > image.above().shift(-40))
        {
            return false;
        }
    }
    let terms = HashSet::<_>::from_iter(
        off_axis.map(|((weight, pole), count)| ([weight, pole].map(exact), count)),
    );
    terms.iter().cloned().all(|(mut numbers, count)| {
        numbers.iter_mut().for_each(|z| z[part].neg_assign());
        terms.contains(&(numbers, count))
    })
}

fn exact(z: &ComplexNumber) -> [Rational; 2] {
    [z.re.to_rational(), z.im.to_rational()]
}

/// The whole denominator, the costliest product, is not needed.
pub fn numerator(pairs: &[Pair], limits: &Limits) -> Result<Program> {
    let mut steps = Steps::new(limits);
    let (left, right) = pairs.split_at(pairs.len() / 2);
    let (sum, below) = partial_fractions(&mut steps, right)?;
    let mut numerator = steps.subtract(below.clone(), sum)?;
    if !left.is_empty() {
        let left = partial_fractions(&mut steps, left)?;
        let first = steps.multiply(numerator, left.1)?;
        let second = steps.multiply(left.0, below)?;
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
        let a = Laurent::number(a.clone(), &steps.limits)?;
        let b = Laurent::number(b.clone(), &steps.limits)?;
        return Ok((
            Part::Term(a),
            steps.subtract(Part::Term(Laurent::integer(1, 0, 1)), Part::Term(b))?,
        ));
    }
    let (left, right) = pairs.split_at(pairs.len() / 2);
    let left = partial_fractions(steps, left)?;
    let right = partial_fractions(steps, right)?;
    let first = steps.multiply(left.0, right.1.clone())?;
    let second = steps.multiply(right.0, left.1.clone())?;
    Ok((steps.add(first, second)?, steps.multiply(left.1, right.1)?))
}

impl PolynomialForm for Secular {
    fn facts(&self) -> Facts {
        self.facts
    }

    fn evaluator(self: Arc<Self>) -> Box<dyn PreciseValues> {
        Box::new(Evaluator {
            equation: self,
            poles: OnceLock::new(),
            direct: None,
        })
    }

    fn in_doubles(self: Arc<Self>, context: &Context) -> Result<Option<Box<dyn DoubleValues>>> {
        match self.poles(context)? {
            Some(poles) => Ok(Some(Box::new(PolesInDoubles::new(context, poles)?))),
            None => Ok(None),
        }
    }

    fn starts(&self, precision: u32) -> Option<Vec<BigComplex>> {
        Some(
            self.pairs
                .iter()
                .map(|(_, pole)| pole.to_big(precision))
                .cycle()
                .take(self.facts.degree)
                .collect(),
        )
    }

    fn algebra(&self) -> Option<&dyn ExactAlgebra> {
        Some(self)
    }

    fn values(self: Arc<Self>, _: u32, is_derivative: bool) -> Result<Option<Box<dyn BallValues>>> {
        Ok(Some(values_of(&self.program, Mag::ONE, is_derivative)))
    }
}

impl Secular {
    /// The poles in their tree, unless one is repeated or the numbers do not suit doubles.
    fn poles(&self, context: &Context) -> Result<Option<Poles>> {
        if self.shows_factors() {
            Ok(None)
        } else {
            Poles::new(context, &self.pairs)
        }
    }
}

/// Each request gets the quickest of three methods that serves it: the tree, a direct sum in doubles, or the program.
struct Evaluator {
    equation: Arc<Secular>,
    /// Each is made when it is first needed. There is no tree if the numbers do not suit it.
    poles: OnceLock<Option<Poles>>,
    direct: Option<DirectSum>,
}

impl PreciseValues for Evaluator {
    fn enclose(&mut self, context: &Context, requests: &[Request]) -> Result<Vec<Enclosure>> {
        let mut enclosures: Vec<Option<Enclosure>> = requests.iter().map(|_| None).collect();
        let open = |enclosures: &[Option<Enclosure>]| {
            Vec::from_iter(
                requests
                    .iter()
                    .enumerate()
                    .filter(|(place, _)| enclosures[*place].is_none()),
            )
        };
        if self.poles.get().is_none() && requests.iter().any(|request| request.may_lack_factor) {
            self.poles = self.equation.poles(context)?.into();
        }
        if let Some(Some(poles)) = self.poles.get() {
            for (place, enclosure) in through_tree(context, poles, requests)? {
                enclosures[place] = Some(enclosure);
            }
        }
        let unanswered = open(&enclosures);
        if !unanswered.is_empty() && !self.equation.shows_factors() {
            let direct = match &mut self.direct {
                Some(direct) => direct,
                empty => empty.insert(DirectSum::new(context, &self.equation.pairs)?),
            };
            for (place, enclosure) in direct.enclose(context, &unanswered)? {
                enclosures[place] = Some(enclosure);
            }
        }
        let left = Vec::from_iter(open(&enclosures).into_iter().map(|(_, request)| request));
        let mut by_program =
            enclose_by_program(context, &self.equation.program, &left)?.into_iter();
        Ok(enclosures
            .into_iter()
            .filter_map(|found| found.or_else(|| by_program.next()))
            .collect())
    }
}

/// The requests for Newton's step that the tree can answer, each with its place.
fn through_tree(
    context: &Context,
    poles: &Poles,
    requests: &[Request],
) -> Result<Vec<(usize, Enclosure)>> {
    let suited = requests
        .iter()
        .enumerate()
        .filter(|(_, request)| request.may_lack_factor && request.rough.exponent.abs() < RANGE);
    let (low, high): (Vec<_>, Vec<_>) = suited.partition(|(_, request)| request.bits <= PAIR_BITS);
    let mut found = if low.is_empty() {
        Vec::new()
    } else {
        poles.enclose(context, (InPairs, 4.0), &low)?
    };
    if let Some(bits) = high
        .iter()
        .map(|(_, request)| request.bits)
        .reduce(f64::max)
    {
        found.extend(match MultiDouble::with_bits(bits + 5.0) {
            Some(own) => poles.enclose(context, (own, own.nanoseconds()), &high)?,
            None => poles.enclose(context, (InMpfr(bits as u32 + 8), 100.0 + bits), &high)?,
        });
    }
    Ok(found)
}

impl ExactAlgebra for Secular {
    fn check_expansion(&self) -> Result<()> {
        RationalPolynomial::check_shape(
            self.facts.degree as f64,
            f64::MAX,
            self.bits,
            self.program.limits(),
        )
    }

    fn expand(&self, check: &dyn Fn() -> Result<()>) -> Result<Polynomial> {
        self.check_expansion()
            .and_then(|()| self.program.expand(check))
    }

    fn image(&self, context: &Context, field: Field) -> Result<Option<Vec<u64>>> {
        self.program.image(context, field)
    }

    fn is_multiple_of(&self, context: &Context, modulus: &Modulus) -> Result<bool> {
        self.program.is_multiple_of(context, modulus)
    }

    fn working_degree(&self) -> usize {
        self.facts.degree
    }

    fn mirrors_in_imaginary_axis(&self) -> bool {
        is_symmetric(&self.pairs, &self.counts, 0)
    }

    fn shows_factors(&self) -> bool {
        self.pairs.len() < self.facts.degree
    }

    /// Equations with distinct poles whose numerators multiply to this one's, each with its power. A pole
    /// is a root once for each repeat, and once more if its weights cancel.
    fn shown_factors(&self, _: &dyn Fn() -> Result<()>) -> Result<Vec<(Polynomial, u32)>> {
        let mut proper = Vec::new();
        let mut by_power = BTreeMap::<u32, Vec<Pair>>::new();
        for (pair, &count) in self.pairs.iter().zip(&self.counts) {
            proper.extend((!pair.0.is_zero()).then(|| pair.clone()));
            if let power @ 1.. = count - u32::from(!pair.0.is_zero()) {
                by_power
                    .entry(power)
                    .or_default()
                    .push((ComplexNumber::default(), pair.1.clone()));
            }
        }
        let equations = [(1, proper)]
            .into_iter()
            .chain(by_power)
            .filter(|(_, pairs)| !pairs.is_empty());
        equations
            .map(|(power, pairs)| {
                Ok((
                    Polynomial::from_secular(&pairs, self.program.limits())?,
                    power,
                ))
            })
            .collect()
    }
}
