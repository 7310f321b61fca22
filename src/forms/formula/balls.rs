//! Running a program with its derivative, on balls in MPFR.

use super::pairs::{self, OnPairs};
use super::program::{Operation, Program};
use crate::Result;
use crate::arithmetic::{Ball, LANES, Mag};
use crate::evaluation::{Enclosure, Request, pointwise};
use crate::polynomial::form::{BallValues, Points};
use crate::runtime::{Context, Work, concatenate};
use std::sync::Arc;

/// Double-double is tried for values of up to so many bits.
const PAIR_BITS: u32 = 96;

/// Answers each request by running the program.
pub fn enclose_by_program(
    context: &Context,
    program: &Program,
    requests: &[&Request],
) -> Result<Vec<Enclosure>> {
    let precision_for = |request: &Request| request.bits.max(48.0) as u32 + 12;
    let Some(most) = requests.iter().map(|request| precision_for(request)).max() else {
        return Ok(Vec::new());
    };
    let program = OnBalls::new(context, program, most)?;
    pointwise(context, requests, program.cost(most), |request| {
        let z = Ball::exact(request.point.clone());
        match request.derivative_bits {
            Some(_) => program
                .at(context, z, precision_for(request))
                .map(|(value, derivative)| (value, Some(derivative))),
            None => program
                .value(context, z, precision_for(request))
                .map(|value| (value, None)),
        }
    })
}

/// The values of a program or of its derivative, for a caller.
pub struct ProgramValues {
    pub program: Arc<Program>,
    pub floor: Mag,
    pub is_derivative: bool,
}

impl BallValues for ProgramValues {
    fn floor(&self) -> Mag {
        self.floor
    }

    fn at(
        &self,
        context: &Context,
        indices: &[usize],
        points: Points,
        bits: u32,
    ) -> Result<Vec<Ball>> {
        if bits <= PAIR_BITS {
            let program = OnPairs::new(&self.program);
            let each = pairs::NANOSECONDS * self.program.code.len() as f64 + 1e3;
            let work = Work::Multiprecision(each * indices.len() as f64);
            let groups = context.tabulate(work, indices.len().div_ceil(LANES), |group| {
                let own = indices[group * LANES..].iter().take(LANES);
                let points = Vec::from_iter(own.map(|&index| points(index, pairs::PRECISION)));
                program.at(context.backend, &points, self.is_derivative)
            })?;
            return Ok(concatenate(groups));
        }
        let precision = bits + 32;
        let program = OnBalls::new(context, &self.program, precision)?;
        let work = Work::Multiprecision(program.cost(precision) * indices.len() as f64);
        context.map(work, indices, |&index| match self.is_derivative {
            true => Ok(program.at(context, points(index, precision), precision)?.1),
            false => program.value(context, points(index, precision), precision),
        })
    }
}

/// A program with its constants at one precision.
pub struct OnBalls<'a> {
    program: &'a Program,
    constants: Vec<Ball>,
}

impl<'a> OnBalls<'a> {
    pub fn new(context: &Context, program: &'a Program, precision: u32) -> Result<Self> {
        context.check_memory(
            (program.constants.len() + 8 * program.registers) as f64
                * (150.0 + f64::from(precision) / 4.0),
        )?;
        let convert = |c: &crate::ComplexNumber| context.check().map(|()| c.ball(precision));
        Ok(Self {
            program,
            constants: program
                .constants
                .iter()
                .map(convert)
                .collect::<Result<_>>()?,
        })
    }

    /// About the nanoseconds for one point.
    pub fn cost(&self, precision: u32) -> f64 {
        self.program.code.len() as f64 * (800.0 + f64::from(precision).powf(1.4) / 10.0)
    }

    pub fn apply(&self, operation: Operation<&Ball>, precision: u32) -> Ball {
        match operation {
            Operation::Constant(index) => self.constants[index].clone(),
            Operation::Add(a, b) => a.sum(b, precision),
            Operation::Subtract(a, b) => a.difference(b, precision),
            Operation::Multiply(a, b) => a.product(b, precision),
        }
    }

    pub fn value(&self, context: &Context, x: Ball, precision: u32) -> Result<Ball> {
        self.program.run(x, |operation| {
            context.check().map(|()| self.apply(operation, precision))
        })
    }

    /// The value and the derivative.
    pub fn at(&self, context: &Context, x: Ball, precision: u32) -> Result<(Ball, Ball)> {
        // A constant has no derivative.
        type Dual = (Ball, Option<Ball>);
        let zero = Ball::real(0.0);
        let combine = |a: &Dual, b: &Dual, operation: fn(&Ball, &Ball, u32) -> Ball| {
            let derivatives = [a, b].map(|side| side.1.as_ref().unwrap_or(&zero));
            (
                operation(&a.0, &b.0, precision),
                (a.1.is_some() || b.1.is_some())
                    .then(|| operation(derivatives[0], derivatives[1], precision)),
            )
        };
        let (value, derivative) =
            self.program
                .run((x, Some(Ball::real(1.0))), |operation: Operation<&Dual>| {
                    context.check()?;
                    Ok(match operation {
                        Operation::Constant(index) => (self.constants[index].clone(), None),
                        Operation::Add(a, b) => combine(a, b, Ball::sum),
                        Operation::Subtract(a, b) => combine(a, b, Ball::difference),
                        Operation::Multiply(a, b) => {
                            let part = |a: &Dual, b: &Dual| {
                                a.1.as_ref()
                                    .map(|derivative| derivative.product(&b.0, precision))
                            };
                            let derivative = match (part(a, b), std::ptr::eq(a, b)) {
                                (first, true) => first.map(|half| half.shifted(1)),
                                (first, false) => first
                                    .into_iter()
                                    .chain(part(b, a))
                                    .reduce(|first, second| first.sum(&second, precision)),
                            };
                            (a.0.product(&b.0, precision), derivative)
                        }
                    })
                })?;
        Ok((value, derivative.unwrap_or(zero)))
    }
}
