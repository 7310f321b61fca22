//! A program with its constants in doubles, run on jets.

use super::balls::OnBalls;
use super::jet::{self, Constant, Jet};
use super::program::{Operation, Program};
use crate::Result;
use crate::arithmetic::lanewise::{GROUP, InDoubles, Lanewise, VECTORS, each, lanes_of};
use crate::arithmetic::{Backend, Ball, BigComplex, Mag, Simd, U, Vector, Wide, dispatch, pow2};
use crate::polynomial::form::{DoubleValues, LocalCoordinate, ModelSizes};
use crate::runtime::Context;
use num_complex::Complex64;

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

/// A value moves if a step from the anchor changes it within so many bits of its top.
const STEADY_BITS: i64 = 3;

/// A value at the anchor and a step beside it.
struct Traced {
    at: Ball,
    beside: Ball,
    has_base: bool,
}

pub struct Code {
    pub operations: Vec<(usize, Operation<usize>)>,
    registers: usize,
    constants: Vec<Constant>,
    /// Its points are in units of `2^unit`.
    unit: i64,
}

impl DoubleValues for Code {
    fn nanoseconds(&self) -> f64 {
        3.0 * self.operations.len() as f64
    }

    fn newton_steps(&self, backend: Backend, points: &[Complex64; GROUP]) -> [Complex64; GROUP] {
        dispatch!(backend, |simd| {
            let z = InDoubles.gather(simd, points);
            let jets = self.run::<_, false>(
                simd,
                each!(|k| Jet::variable(z[k], z[k].taxicab(), self.unit)),
            );
            InDoubles.scatter(&each!(
                |k| (jets[k].value * jets[k].derivative.inv()).scale(z[k].taxicab())
            ))
        })
    }

    fn models(
        &self,
        backend: Backend,
        points: &[Complex64; GROUP],
        reaches: &mut [f64; GROUP],
    ) -> [ModelSizes; GROUP] {
        dispatch!(backend, |simd| {
            let z = InDoubles.gather(simd, points);
            jet::sizes(self.run(
                simd,
                each!(|k| Jet::variable(z[k], Vector::new(simd, lanes_of(reaches, k)), self.unit)),
            ))
        })
    }
}

impl Code {
    pub fn new(program: &Program) -> Self {
        let constant =
            |c: &crate::ComplexNumber| Constant::new(c.rounded(), c.rounded().above() * (2.01 * U));
        Self {
            operations: program.code.clone(),
            registers: program.registers,
            constants: program.constants.iter().map(constant).collect(),
            unit: 0,
        }
    }

    /// The same function of the offset from `anchor`, for offsets of about `2^exponent`.
    ///
    /// Where a value hardly moves, its register holds only the difference from its base, which is the value at the
    /// anchor. Other bases are 0. MPFR gives what the bases leave over, so nothing large has to cancel in doubles:
    /// `(A + a)(B + b) - C = a (B + b) + A b + (A B - C)`.
    pub fn around(
        context: &Context,
        program: &Program,
        &LocalCoordinate {
            ref anchor,
            exponent,
        }: &LocalCoordinate,
        precision: u32,
    ) -> Result<Self> {
        let first = program.registers;
        let second = program.registers + 1;
        let balls = OnBalls::new(context, program, precision)?;
        let mut code = Self {
            operations: Vec::new(),
            registers: second + 1,
            constants: Vec::new(),
            unit: exponent,
        };
        let mut given = program.code.iter();
        let at = Ball::exact(anchor.clone());
        let zero = Ball::real(0.0);
        let beside = at.sum(
            &Ball::exact(BigComplex::scaled(Complex64::new(0.6, 0.8), exponent)),
            precision,
        );
        program.run(
            Traced {
                at,
                beside,
                has_base: true,
            },
            |traced: Operation<&Traced>| {
                let &(into, operation) = given.next().expect("each operation is traced");
                let at = balls.apply(traced.map(|of| &of.at), precision);
                let beside = balls.apply(traced.map(|of| &of.beside), precision);
                let moves = beside
                    .center
                    .difference(&at.center, 53)
                    .to_wide()
                    .above()
                    .shift(STEADY_BITS)
                    > at.above();
                let has_base = !moves && given.len() > 0;
                match (operation, traced) {
                    (Operation::Multiply(a, b), Operation::Multiply(of_a, of_b)) => {
                        let factor = if of_b.has_base {
                            code.add_constant(first, b, first, &of_b.at)
                        } else {
                            b
                        };
                        if of_a.has_base {
                            code.load(second, &of_a.at);
                            code.operations.extend([
                                (second, Operation::Multiply(second, b)),
                                (first, Operation::Multiply(a, factor)),
                                (into, Operation::Add(first, second)),
                            ]);
                        } else {
                            code.operations.push((into, Operation::Multiply(a, factor)));
                        }
                    }
                    (Operation::Constant(_), _) => code.load(into, &zero),
                    (sum, _) => code.operations.push((into, sum)),
                }
                let bases = traced.map(|of| if of.has_base { &of.at } else { &zero });
                let mut based = 0;
                traced.map(|of| based += usize::from(of.has_base));
                let cancels = match traced {
                    Operation::Constant(_) => has_base,
                    Operation::Multiply(..) if !has_base => based < 2,
                    _ => based == if has_base { 2 } else { 0 },
                };
                if !cancels {
                    code.add_constant(
                        into,
                        into,
                        second,
                        &balls
                            .apply(bases, precision)
                            .difference(if has_base { &at } else { &zero }, precision),
                    );
                }
                context.check().map(|()| Traced {
                    at,
                    beside,
                    has_base,
                })
            },
        )?;
        Ok(code)
    }

    fn load(&mut self, into: usize, constant: &Ball) {
        self.operations
            .push((into, Operation::Constant(self.constants.len())));
        self.constants.push(Constant::of_ball(constant));
    }

    fn add_constant(&mut self, into: usize, from: usize, spare: usize, constant: &Ball) -> usize {
        self.load(spare, constant);
        self.operations.push((into, Operation::Add(from, spare)));
        into
    }

    /// The result at a group of points. Exponents are exact only below `2^53`, so one near that leaves no bound.
    #[inline(always)]
    pub fn run<S: Simd, const BOUND: bool>(
        &self,
        simd: S,
        x: [Jet<S, BOUND>; VECTORS],
    ) -> [Jet<S, BOUND>; VECTORS] {
        let mut registers = vec![x; self.registers];
        let mut largest = x[0].exponent.constant(0.0);
        let mut last = 0;
        for &(into, operation) in &self.operations {
            registers[into] = match operation {
                Operation::Constant(index) => [Jet::constant(simd, self.constants[index]); VECTORS],
                Operation::Add(a, b) => each!(|k| registers[a][k].plus(registers[b][k])),
                Operation::Subtract(a, b) => {
                    each!(|k| registers[a][k].plus(registers[b][k].negated()))
                }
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
        each!(|k| Jet {
            error: registers[last][k].error + lost,
            ..registers[last][k]
        })
    }
}
