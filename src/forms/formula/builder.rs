//! Formulas: building one, and the choice between its program and its expansion.

use super::KeptFormula;
use super::program::Program;
use super::steps::{Part, Steps};
use crate::host::guarded_or_refused;
use crate::polynomial::form::Facts;
use crate::polynomial::{Field, Laurent};
use crate::runtime::Context;
use crate::{ComplexNumber, Error, Form, Limits, Options, Polynomial, Result};
use std::sync::Arc;

/// An expansion that can lose no more bits than these is solved in doubles, which no program beats.
const HARMLESS_SPREAD: f32 = 24.0;
/// Each bit that it can lose costs a root about as much as this many operations of a program.
const OPERATIONS_PER_BIT: f32 = 16.0;

/// Up to this degree, a formula with a repeated factor is expanded at once, and factored like any polynomial.
const SMALL_DEGREE: u64 = 64;

/// A polynomial in the making, from sums, products and powers. Each call adds a step.
///
/// ```
/// use hcroots::{Formula, Limits};
///
/// let mut formula = Formula::new(&Limits::default());
/// let (x, one) = (formula.variable(), formula.constant(1.into())?);
/// let mut p = one;
/// for _ in 0..20 {
///     let square = formula.power(p, 2)?;
///     let product = formula.multiply(x, square)?;
///     p = formula.add(product, one)?;
/// }
/// assert_eq!(formula.polynomial(p)?.degree(), (1 << 20) - 1);
/// # Ok::<(), hcroots::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula {
    steps: Steps,
    parts: Vec<Part>,
}

impl Formula {
    /// A formula with one step, the variable.
    pub fn new(limits: &Limits) -> Self {
        Self {
            steps: Steps::new(limits),
            parts: vec![Part::Term(Laurent::integer(1, 0, 1))],
        }
    }

    /// The step that is the variable.
    pub fn variable(&self) -> usize {
        0
    }

    /// An exact constant.
    pub fn constant(&mut self, value: ComplexNumber) -> Result<usize> {
        self.record([], |steps, []| {
            Ok(Part::Term(Laurent::number(value, &steps.limits)?))
        })
    }

    /// `a + b`.
    pub fn add(&mut self, a: usize, b: usize) -> Result<usize> {
        self.record([a, b], |steps, [a, b]| steps.add(a, b))
    }

    /// `a - b`.
    pub fn subtract(&mut self, a: usize, b: usize) -> Result<usize> {
        self.record([a, b], |steps, [a, b]| steps.subtract(a, b))
    }

    /// `a b`.
    pub fn multiply(&mut self, a: usize, b: usize) -> Result<usize> {
        self.record([a, b], |steps, [a, b]| steps.multiply(a, b))
    }

    /// `a / b`, for a constant `b`.
    pub fn divide(&mut self, a: usize, b: usize) -> Result<usize> {
        self.record([a, b], |steps, [a, b]| match b {
            Part::Term(b) if b.is_constant() => {
                steps.multiply(a, Part::Term(b.reciprocal(&steps.limits)?))
            }
            _ => Err(Error::invalid(
                "dividing by the variable does not give a polynomial",
            )),
        })
    }

    /// `a^n`.
    pub fn power(&mut self, a: usize, n: u64) -> Result<usize> {
        self.record([a], |steps, [a]| steps.power(a, &n.into()))
    }

    /// The polynomial that a step computes. It stays a program, or is expanded if that costs less.
    pub fn polynomial(&self, result: usize) -> Result<Polynomial> {
        self.polynomial_within(result, &Options::default())
    }

    /// The same, unless the time limit or the progress callback of `options` stops it.
    pub fn polynomial_within(&self, result: usize, options: &Options) -> Result<Polynomial> {
        Context::build(options, |check| match self.part(result)? {
            Part::Step(index) => self.steps.finish(index, check),
            term => {
                let mut steps = Steps::new(&self.steps.limits);
                steps
                    .index(term)
                    .and_then(|index| steps.finish(index, check))
            }
        })
        .map(|(f, _)| f)
    }

    fn part(&self, step: usize) -> Result<Part> {
        self.parts
            .get(step)
            .cloned()
            .ok_or_else(|| Error::invalid(format!("the formula has no step {step}")))
    }

    fn record<const N: usize>(
        &mut self,
        operands: [usize; N],
        make: impl FnOnce(&mut Steps, [Part; N]) -> Result<Part>,
    ) -> Result<usize> {
        let operands: Vec<Part> = operands
            .into_iter()
            .map(|step| self.part(step))
            .collect::<Result<_>>()?;
        let part = guarded_or_refused(|| {
            make(
                &mut self.steps,
                operands.try_into().expect("the lengths agree"),
            )
        })?;
        self.parts.push(part);
        Ok(self.parts.len() - 1)
    }
}

impl Steps {
    /// The result times the least power of the variable that makes it a polynomial, and that power. It stays a
    /// program if that costs less. `check` is asked between products.
    pub fn finish(
        &self,
        result: usize,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<(Polynomial, u64)> {
        let outline = self.outline(result);
        if outline.spread > HARMLESS_SPREAD && outline.degree >= 2 && !outline.has_poles {
            let (steps, result) = self.extracted(result)?;
            if let Some(kept) = steps.kept(result, check)? {
                return Ok((Polynomial::of_form(Arc::new(kept)), 0));
            }
        }
        let (f, power) = self.polynomial(result, check)?;
        Ok((f.multiplied_out(self.multiplies_sums(result)), power))
    }

    /// The result as a program, unless its expansion is the better.
    fn kept(self, result: usize, check: &dyn Fn() -> Result<()>) -> Result<Option<KeptFormula>> {
        let outline = self.outline(result);
        let fits = outline.check_expansion(&self.limits).is_ok();
        let field = Field::first(outline.degree as usize);
        let mut program = Program::compile(self, result)?;
        if program.is_real(field).is_none()
            && let Some((steps, result)) = program.source.with_conjugates_joined(result, check)?
        {
            program = Program::compile(steps, result)?;
        }
        check()?;
        let factors = program.source.factors(program.result);
        let is_quicker = match factors.iter().map(|(_, power)| *power).max() {
            None => program.code.len() as f32 <= OPERATIONS_PER_BIT * outline.spread,
            Some(1) => true,
            Some(_) => outline.degree > SMALL_DEGREE,
        };
        let Some(is_real) = program
            .is_real(field)
            .or((!fits).then_some(false))
            .filter(|_| is_quicker || !fits)
        else {
            return Ok(None);
        };
        let top = match program.leading(check)? {
            Some(leading) => Some((program.outline().degree as usize, leading)),
            None => program
                .source
                .leading_term(program.result, check)?
                .map(|(degree, leading)| (degree, leading.rounded())),
        };
        let Some((degree, leading)) = top else {
            return Ok(None);
        };
        let facts = Facts {
            zero_roots: program.order_at_zero(field, check)?,
            is_real,
            takes_bars_on_expansion: true,
            ..Facts::new(Form::Formula, degree, leading)
        };
        Ok(Some(KeptFormula {
            program: Arc::new(program),
            facts,
            factors,
        }))
    }
}

impl Polynomial {
    /// The Mandelbrot polynomial `p <- x p^2 + 1` from `p = 1`. The degree must be `2^k - 1`.
    pub fn mandelbrot(degree: u64, limits: &Limits) -> Result<Self> {
        if degree & degree.wrapping_add(1) != 0 {
            return Err(Error::invalid(format!(
                "a Mandelbrot polynomial has degree 2^k - 1, not {degree}"
            )));
        }
        limits.check_degree(degree)?;
        let mut formula = Formula::new(limits);
        let x = formula.variable();
        let one = formula.constant(1.into())?;
        let last = (0..degree.count_ones()).try_fold(one, |p, _| {
            let square = formula.power(p, 2)?;
            let product = formula.multiply(x, square)?;
            formula.add(product, one)
        })?;
        formula.polynomial(last)
    }
}
