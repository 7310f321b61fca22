//! Enclosures for the polynomials that are not expanded.

mod balls;
mod callback;
pub mod chebyshev;
pub mod code;
pub mod jet;
mod plain;
mod secular;
mod values;

pub use plain::{LinearModel, PlainForm};
pub(super) use values::FormValues;

use super::{Enclosure, PreciseEvaluator, Request};
use crate::arithmetic::Ball;
use crate::arithmetic::lanewise::{InMpfr, InPairs};
use crate::polynomial::forms::{Kept, Program};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use balls::OnBalls;
use secular::{Poles, RANGE};

/// Double-double serves a secular equation up to so many bits above those that doubles lose.
const PAIR_BITS: f64 = 96.0;

/// What a form keeps between requests above doubles.
pub enum PreciseForm {
    /// The evaluator of its palindrome.
    Chebyshev(PreciseEvaluator),
    /// Its poles, once they have been sought.
    Program(Option<Option<Poles>>),
}

impl PreciseForm {
    pub fn new(kept: &Kept) -> Self {
        match kept {
            Kept::Chebyshev(series) => Self::Chebyshev(PreciseEvaluator::new(&series.palindrome)),
            _ => Self::Program(None),
        }
    }

    /// A program takes the bits of a request as its precision. Only an enclosure with a slope may lack a factor.
    pub fn enclose(
        &mut self,
        context: &Context,
        f: &Polynomial,
        requests: &[Request],
    ) -> Result<Vec<Enclosure>> {
        context.check_memory(requests.iter().map(|request| 600.0 + request.bits).sum())?;
        let form = f.unexpanded().expect("it is a form");
        let poles = match (self, &form.kept) {
            (Self::Chebyshev(palindrome), Kept::Chebyshev(series)) => {
                return chebyshev::enclose(context, series, palindrome, requests);
            }
            (_, Kept::Callback(own)) => return callback::enclose(context, own, form.divided, requests),
            (Self::Program(poles @ None), Kept::Secular(equation)) => {
                poles.insert(Poles::new(context, equation)?).as_ref()
            }
            (Self::Program(poles), _) => poles.as_ref().and_then(Option::as_ref),
            _ => unreachable!("it was made for this form"),
        };
        let mut enclosures: Vec<Option<Enclosure>> = requests.iter().map(|_| None).collect();
        if let Some(poles) = poles {
            let suited = requests
                .iter()
                .enumerate()
                .filter(|(_, request)| request.slope_bits.is_some() && request.rough.exponent.abs() < RANGE);
            let (low, high): (Vec<_>, Vec<_>) = suited.partition(|(_, request)| request.bits <= PAIR_BITS);
            let mut found = if low.is_empty() {
                Vec::new()
            } else {
                poles.enclose(context, (InPairs, 4.0), &low, form.divided)?
            };
            if let Some(bits) = high.iter().map(|(_, request)| request.bits).reduce(f64::max) {
                found.extend(poles.enclose(
                    context,
                    (InMpfr(bits as u32 + 8), 100.0 + bits),
                    &high,
                    form.divided,
                )?);
            }
            found.into_iter().for_each(|(place, enclosure)| enclosures[place] = Some(enclosure));
        }
        let open: Vec<&Request> = requests
            .iter()
            .zip(&enclosures)
            .filter(|(_, found)| found.is_none())
            .map(|(request, _)| request)
            .collect();
        let mut by_program =
            on_program(context, form.kept.program().expect("it is no series"), form.divided, &open)?
                .into_iter();
        Ok(enclosures.into_iter().filter_map(|found| found.or_else(|| by_program.next())).collect())
    }
}

/// With `f = p / z^m`, `z f'` is `(z p' - m p) / z^m`.
fn on_program(
    context: &Context,
    program: &Program,
    divided: usize,
    requests: &[&Request],
) -> Result<Vec<Enclosure>> {
    let precision_for = |bits: f64| bits.max(48.0) as u32 + 12;
    let Some(most) = requests.iter().map(|request| precision_for(request.bits)).max() else {
        return Ok(Vec::new());
    };
    let program = OnBalls::new(context, program, most)?;
    let enclose = |request: &&Request| {
        let (z, precision) = (Ball::exact(request.point.clone()), precision_for(request.bits));
        let (mut value, derivative) = match request.slope_bits {
            Some(_) => program.at(context, z.clone(), precision)?,
            None => (program.value(context, z.clone(), precision)?, Ball::real(0.0)),
        };
        let mut slope = z.product(&derivative, precision);
        if divided > 0 {
            let factor = z.inverse(precision + 32).pow(divided, precision + 32);
            slope = slope
                .difference(&value.product(&Ball::real(divided as f64), precision), precision)
                .product(&factor, precision);
            value = value.product(&factor, precision);
        }
        Ok(Enclosure::new(
            0,
            value.center,
            value.radius,
            request.slope_bits.map(|_| (slope.center, slope.radius)),
        ))
    };
    let (each, len) = (program.cost(most), requests.len());
    let batches = context.map(
        Work::Multiprecision(each * len as f64),
        requests.chunks((1e5 / each).ceil() as usize),
        |batch| batch.iter().map(enclose).collect::<Result<Vec<_>>>(),
    )?;
    Ok(batches.into_iter().flatten().collect())
}
