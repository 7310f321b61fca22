//! Formulas: polynomials given by sums, products and powers, and run as a straight-line program.

mod balls;
mod builder;
pub mod code;
mod expansion;
pub mod jet;
pub mod pairs;
mod product;
mod program;
mod steps;

pub use balls::enclose_by_program;
pub use builder::Formula;
pub use program::Program;
pub use steps::{Part, Steps};

use crate::arithmetic::Mag;
use crate::evaluation::{Enclosure, Request};
use crate::polynomial::form::{
    BallValues, DoubleValues, ExactAlgebra, Facts, LocalCoordinate, PolynomialForm, PreciseValues,
};
use crate::polynomial::{Field, Modulus};
use crate::runtime::Context;
use crate::{Polynomial, Result};
use balls::ProgramValues;
use code::Code;
use std::sync::Arc;

/// A formula that stays a program.
#[derive(Debug)]
pub struct KeptFormula {
    program: Arc<Program>,
    facts: Facts,
    /// The steps that it is a product of, with their powers, if it is one.
    factors: Vec<(usize, u32)>,
}

impl PolynomialForm for KeptFormula {
    fn facts(&self) -> Facts {
        self.facts
    }

    fn evaluator(self: Arc<Self>) -> Box<dyn PreciseValues> {
        Box::new(Evaluator(self.program.clone()))
    }

    fn in_doubles(self: Arc<Self>, _: &Context) -> Result<Option<Box<dyn DoubleValues>>> {
        Ok(Some(Box::new(Code::new(&self.program))))
    }

    fn in_coordinate(
        &self,
        context: &Context,
        coordinate: &LocalCoordinate,
        precision: u32,
    ) -> Result<Option<Box<dyn DoubleValues>>> {
        Ok(Some(Box::new(Code::around(
            context,
            &self.program,
            coordinate,
            precision,
        )?)))
    }

    fn algebra(&self) -> Option<&dyn ExactAlgebra> {
        Some(self)
    }

    fn values(self: Arc<Self>, _: u32, is_derivative: bool) -> Result<Option<Box<dyn BallValues>>> {
        Ok(Some(values_of(
            &self.program,
            self.facts.leading.below(),
            is_derivative,
        )))
    }
}

/// The values of a program whose leading coefficient has at least this modulus.
pub fn values_of(program: &Arc<Program>, leading: Mag, is_derivative: bool) -> Box<dyn BallValues> {
    Box::new(ProgramValues {
        program: program.clone(),
        floor: leading.shift(-1),
        is_derivative,
    })
}

impl ExactAlgebra for KeptFormula {
    fn check_expansion(&self) -> Result<()> {
        self.program
            .outline()
            .check_expansion(self.program.limits())
    }

    fn expand(&self, check: &dyn Fn() -> Result<()>) -> Result<Polynomial> {
        self.program.expand(check)
    }

    fn image(&self, context: &Context, field: Field) -> Result<Option<Vec<u64>>> {
        self.program.image(context, field)
    }

    fn is_multiple_of(&self, context: &Context, modulus: &Modulus) -> Result<bool> {
        self.program.is_multiple_of(context, modulus)
    }

    fn working_degree(&self) -> usize {
        self.program.outline().degree as usize
    }

    fn mirrors_in_imaginary_axis(&self) -> bool {
        self.facts.is_real && self.program.is_even_or_odd()
    }

    fn shows_factors(&self) -> bool {
        !self.factors.is_empty()
    }

    fn shown_factors(&self, check: &dyn Fn() -> Result<()>) -> Result<Vec<(Polynomial, u32)>> {
        let factor =
            |&(step, power): &(usize, u32)| Ok((self.program.source.finish(step, check)?.0, power));
        self.factors.iter().map(factor).collect()
    }
}

struct Evaluator(Arc<Program>);

impl PreciseValues for Evaluator {
    fn enclose(&mut self, context: &Context, requests: &[Request]) -> Result<Vec<Enclosure>> {
        enclose_by_program(context, &self.0, &Vec::from_iter(requests))
    }
}
