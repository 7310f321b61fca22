//! A program with its constants in doubles, run on jets.

use super::balls::OnBalls;
use super::jet::Jet;
use crate::Result;
use crate::arithmetic::lanewise::{VECTORS, each};
use crate::arithmetic::{Ball, BigComplex, Mag, Simd, U, Wide, pow2};
use crate::polynomial::forms::{Operation, Program};
use crate::runtime::Context;
use num_complex::Complex64;

/// A number that is within `error` of `value`, both times `2^exponent`. The two add up to about 1.
#[derive(Clone, Copy)]
pub struct Constant {
    pub value: Complex64,
    pub error: f64,
    pub exponent: f64,
}

impl Constant {
    /// Zero becomes a very small ball.
    fn new(value: Wide, error: Mag) -> Self {
        let error = error.max(Mag::pow2(-(1 << 40)));
        let exponent = (value.above() + error).exponent();
        Self {
            value: value.over_pow2(exponent),
            error: error.shift(-exponent).to_f64(),
            exponent: exponent as f64,
        }
    }

    fn of_ball(ball: &Ball) -> Self {
        let value = ball.center.to_wide();
        Self::new(value, ball.radius + value.above() * U)
    }
}

pub struct Code {
    pub operations: Vec<(usize, Operation<usize>)>,
    registers: usize,
    constants: Vec<Constant>,
}

impl Code {
    pub fn new(program: &Program) -> Self {
        let constant =
            |c: &crate::ComplexNumber| Constant::new(c.rounded(), c.rounded().above() * (2.01 * U));
        Self {
            operations: program.code.clone(),
            registers: program.registers,
            constants: program.constants.iter().map(constant).collect(),
        }
    }

    /// The same function of the offset from `anchor`. A register holds how far its value is from that at the
    /// anchor, which MPFR gives: `(A + a)(B + b) - A B = a (B + b) + A b`. So nothing large has to cancel.
    pub fn around(context: &Context, program: &Program, anchor: &BigComplex, precision: u32) -> Result<Self> {
        let (first, second, zero) = (program.registers, program.registers + 1, Operation::Constant(0));
        let mut code = Self {
            operations: Vec::new(),
            registers: second + 1,
            constants: vec![Constant::new(Wide::ZERO, Mag::ZERO)],
        };
        let (mut given, mut is_fixed) = (program.code.iter(), vec![false; program.registers]);
        let value = OnBalls::new(context, program, precision)?.trace(
            context,
            Ball::exact(anchor.clone()),
            precision,
            |factors| {
                let &(into, operation) = given.next().expect("each operation is traced");
                let mut load = |register: usize, ball: &Ball| {
                    code.constants.push(Constant::of_ball(ball));
                    (register, Operation::Constant(code.constants.len() - 1))
                };
                let steps = match (operation, factors) {
                    (Operation::Constant(_), _) => vec![(into, zero)],
                    (Operation::Multiply(a, b), Some([at_a, _])) if is_fixed[a] => {
                        vec![load(first, at_a), (into, Operation::Multiply(first, b))]
                    }
                    (Operation::Multiply(a, b), Some([at_a, at_b])) => vec![
                        load(first, at_b),
                        (first, Operation::Add(first, b)),
                        (first, Operation::Multiply(first, a)),
                        load(second, at_a),
                        (second, Operation::Multiply(second, b)),
                        (into, Operation::Add(first, second)),
                    ],
                    (sum, _) => vec![(into, sum)],
                };
                code.operations.extend(steps);
                is_fixed[into] = matches!(operation, Operation::Constant(_));
            },
        )?;
        let last = code.operations[code.operations.len() - 1].0;
        code.constants.push(Constant::of_ball(&value));
        code.operations.extend([
            (first, Operation::Constant(code.constants.len() - 1)),
            (last, Operation::Add(last, first)),
        ]);
        Ok(code)
    }

    /// The result at a group of points. Exponents are exact only below `2^53`, so one near that leaves no bound.
    #[inline(always)]
    pub fn run<S: Simd, const BOUND: bool>(
        &self,
        simd: S,
        x: [Jet<S, BOUND>; VECTORS],
    ) -> [Jet<S, BOUND>; VECTORS] {
        let (mut registers, mut largest, mut last) =
            (vec![x; self.registers], x[0].exponent.constant(0.0), 0);
        for &(into, operation) in &self.operations {
            registers[into] = match operation {
                Operation::Constant(index) => [Jet::constant(simd, self.constants[index]); VECTORS],
                Operation::Add(a, b) => each!(|k| registers[a][k].plus(registers[b][k])),
                Operation::Subtract(a, b) => each!(|k| registers[a][k].plus(registers[b][k].negated())),
                Operation::Multiply(a, b) => each!(|k| registers[a][k].times(registers[b][k])),
            };
            for jet in registers[into].iter().filter(|_| BOUND) {
                largest = largest.max(jet.exponent.abs());
            }
            last = into;
        }
        let lost = largest.if_below(
            largest.constant(pow2(51)),
            largest.constant(0.0),
            largest.constant(f64::INFINITY),
        );
        each!(|k| Jet { error: registers[last][k].error + lost, ..registers[last][k] })
    }
}
