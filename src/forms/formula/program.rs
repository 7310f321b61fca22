//! A straight-line program: sums and products on a few registers, from the variable and exact constants.

use super::steps::{Outline, Step, Steps};
use crate::arithmetic::{Ball, Wide};
use crate::polynomial::{Field, Modulus, modular};
use crate::runtime::Context;
use crate::{ComplexNumber, Limits, Polynomial, Result};
use std::collections::HashMap;

#[derive(Clone, Copy, Debug)]
pub enum Operation<T> {
    Constant(usize),
    Add(T, T),
    Subtract(T, T),
    Multiply(T, T),
}

impl<T> Operation<T> {
    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Operation<U> {
        match self {
            Self::Constant(index) => Operation::Constant(index),
            Self::Add(a, b) => Operation::Add(convert(a), convert(b)),
            Self::Subtract(a, b) => Operation::Subtract(convert(a), convert(b)),
            Self::Multiply(a, b) => Operation::Multiply(convert(a), convert(b)),
        }
    }
}

#[derive(Debug)]
pub struct Program {
    pub(super) source: Steps,
    pub(super) result: usize,
    /// Each operation with the register that it writes; the last is the result. Register 0 starts as the variable.
    pub code: Vec<(usize, Operation<usize>)>,
    pub registers: usize,
    pub constants: Vec<ComplexNumber>,
}

/// Operations that each make a new value, counted from 1.
#[derive(Default)]
struct Listing {
    operations: Vec<Operation<usize>>,
    constants: Vec<ComplexNumber>,
    powers: HashMap<(usize, u64), usize>,
}

impl Listing {
    fn push(&mut self, operation: Operation<usize>) -> usize {
        self.operations.push(operation);
        self.operations.len()
    }

    fn power(&mut self, base: usize, n: u64) -> usize {
        if let Some(known) = (n == 1)
            .then_some(base)
            .or(self.powers.get(&(base, n)).copied())
        {
            return known;
        }
        let half = if n % 2 == 1 { 1 } else { n / 2 };
        let product = Operation::Multiply(self.power(base, half), self.power(base, n - half));
        let power = self.push(product);
        *self.powers.entry((base, n)).or_insert(power)
    }

    /// Gives each value a register from its making to its last use.
    fn allocated(&self) -> (Vec<(usize, Operation<usize>)>, usize) {
        let mut last_use = vec![0; self.operations.len() + 1];
        for (value, operation) in (1..).zip(&self.operations) {
            operation.map(|operand| last_use[operand] = value);
        }
        let mut homes = vec![0];
        let mut free = Vec::new();
        let mut registers = 1;
        let mut code = Vec::new();
        for (value, operation) in (1..).zip(&self.operations) {
            let operation = operation.map(|operand| {
                if last_use[operand] == value {
                    last_use[operand] = 0;
                    free.push(homes[operand]);
                }
                homes[operand]
            });
            homes.push(free.pop().unwrap_or(registers));
            registers = registers.max(homes[value] + 1);
            code.push((homes[value], operation));
        }
        (code, registers)
    }
}

impl Program {
    /// The result must have no negative power, and must not be a single term.
    pub fn compile(source: Steps, result: usize) -> Result<Self> {
        let mut listing = Listing::default();
        let mut values = HashMap::new();
        for (index, step, _) in source.needed(result) {
            let value = match *step {
                Step::Term(ref term) => {
                    let power = (term.power() > 0).then(|| listing.power(0, term.power() as u64));
                    match power.filter(|_| term.is_monic()) {
                        Some(power) => power,
                        None => {
                            listing.constants.push(term.coefficient()?);
                            let constant =
                                listing.push(Operation::Constant(listing.constants.len() - 1));
                            power.map_or(constant, |power| {
                                listing.push(Operation::Multiply(constant, power))
                            })
                        }
                    }
                }
                Step::Add(a, b) => listing.push(Operation::Add(values[&a], values[&b])),
                Step::Subtract(a, b) => listing.push(Operation::Subtract(values[&a], values[&b])),
                Step::Multiply(a, b) => listing.push(Operation::Multiply(values[&a], values[&b])),
                Step::Power(base, n) => listing.power(values[&base], n),
            };
            values.insert(index, value);
        }
        assert_eq!(
            values[&result],
            listing.operations.len(),
            "the result is the last value"
        );
        let (code, registers) = listing.allocated();
        let constants = listing.constants;

        Ok(Self {
            source,
            result,
            code,
            registers,
            constants,
        })
    }

    pub fn outline(&self) -> Outline {
        self.source.outline(self.result)
    }

    /// The limits that it was made under.
    pub fn limits(&self) -> &Limits {
        &self.source.limits
    }

    /// Its coefficients. `check` is asked between steps.
    pub fn expand(&self, check: &dyn Fn() -> Result<()>) -> Result<Polynomial> {
        Ok(self.source.polynomial(self.result, check)?.0)
    }

    /// Whether it leaves no remainder, by running it modulo that polynomial.
    pub fn is_multiple_of(&self, context: &Context, modulus: &Modulus) -> Result<bool> {
        let remainder = self.run(modulus.variable(), |operation| {
            context.check()?;
            match operation {
                Operation::Constant(index) => Ok(modulus.constant(&self.constants[index])),
                Operation::Add(a, b) => Ok(a.combined(b, false)),
                Operation::Subtract(a, b) => Ok(a.combined(b, true)),
                Operation::Multiply(a, b) => modulus.product(a, b, self.limits()),
            }
        })?;
        Ok(remainder.is_zero())
    }

    /// Runs the program in any arithmetic.
    pub fn run<T, E>(
        &self,
        variable: T,
        mut apply: impl FnMut(Operation<&T>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let mut registers: Vec<Option<T>> = (0..self.registers).map(|_| None).collect();
        registers[0] = Some(variable);
        for &(into, operation) in &self.code {
            let value = apply(
                operation.map(|from| registers[from].as_ref().expect("it has been written")),
            )?;
            registers[into] = Some(value);
        }
        Ok(registers
            .swap_remove(self.code[self.code.len() - 1].0)
            .expect("it has been written"))
    }

    /// The coefficient of the highest power that the steps allow, within `2^-30`, unless it may cancel.
    pub fn leading(&self, check: &dyn Fn() -> Result<()>) -> Result<Option<Wide>> {
        const BITS: u32 = 128;
        let zero = Ball::real(0.0);
        let (_, leading) = self.run((1, Ball::real(1.0)), |operation| {
            check().map(|()| match operation {
                Operation::Constant(index) => (0, self.constants[index].ball(BITS)),
                Operation::Multiply(a, b) => (a.0 + b.0, a.1.product(&b.1, BITS)),
                Operation::Add(a, b) | Operation::Subtract(a, b) => {
                    let degree = u64::max(a.0, b.0);
                    let [a, b] = [a, b].map(|side| if side.0 == degree { &side.1 } else { &zero });
                    (
                        degree,
                        if matches!(operation, Operation::Add(..)) {
                            a.sum(b, BITS)
                        } else {
                            a.difference(b, BITS)
                        },
                    )
                }
            })
        })?;
        Ok((leading.radius.shift(31) < leading.below()).then(|| leading.center.to_wide()))
    }

    /// The value modulo a prime, with `i` for the imaginary unit, unless the prime divides a denominator.
    pub fn residue(&self, field: Field, x: u64) -> Option<u64> {
        let value = self.run(x, |operation| match operation {
            Operation::Constant(index) => self.constants[index].residue(field).ok_or(()),
            Operation::Add(&a, &b) => Ok(field.add(a, b)),
            Operation::Subtract(&a, &b) => Ok(field.sub(a, b)),
            Operation::Multiply(&a, &b) => Ok(field.mul(a, b)),
        });
        value.ok()
    }

    /// The same for all the coefficients.
    pub fn image(&self, context: &Context, field: Field) -> Result<Option<Vec<u64>>> {
        let mut product = modular::products(context, field);
        let image = self.run(vec![0, 1], |operation| match operation {
            Operation::Constant(index) => {
                Ok(vec![self.constants[index].residue(field).ok_or(None)?])
            }
            Operation::Add(a, b) => Ok(modular::combined(field, a, b, false)),
            Operation::Subtract(a, b) => Ok(modular::combined(field, a, b, true)),
            Operation::Multiply(a, b) => product(a, b).map_err(Some),
        });
        image.map(Some).or_else(|stop| stop.map_or(Ok(None), Err))
    }

    /// The multiplicity of the root 0, for a polynomial that is not zero.
    pub fn order_at_zero(&self, field: Field, check: &dyn Fn() -> Result<()>) -> Result<usize> {
        if let Some(1..) = self.residue(field, 0) {
            return Ok(0);
        }
        let lowest = self
            .source
            .lowest_term(self.result, self.outline().degree, check)?;
        Ok(lowest.expect("it is not zero").power() as usize)
    }

    /// Whether each step has only even powers, or only odd ones.
    pub fn is_even_or_odd(&self) -> bool {
        let is_odd = self.run(true, |operation| match operation {
            Operation::Constant(_) => Ok(false),
            Operation::Multiply(a, b) => Ok(a != b),
            Operation::Add(&a, &b) | Operation::Subtract(&a, &b) => (a == b).then_some(a).ok_or(()),
        });
        is_odd.is_ok()
    }

    /// Whether the polynomial is real, if that shows without expanding it. With real coefficients
    /// the two square roots of -1 give the same residue.
    pub fn is_real(&self, field: Field) -> Option<bool> {
        if self.constants.iter().all(|c| c.im.is_zero()) {
            return Some(true);
        }
        let x = field.pow(3, 1_000_003);
        (self.residue(field, x)? != self.residue(field.conjugate(), x)?).then_some(false)
    }
}
