//! What the enclosures of every form have in common: dividing out known roots, and a secant where the form has
//! no derivative.

use super::{Enclosure, Request};
use crate::arithmetic::{Ball, BigComplex, Mag, Wide};
use crate::polynomial::form::{PreciseValues, Unexpanded};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};

/// A thread takes about so many nanoseconds of points at a time.
const BATCH_NANOSECONDS: f64 = 1e5;

/// Answers each request by itself. `at` gives the value there, and the derivative if that is asked for.
pub fn pointwise(
    context: &Context,
    requests: &[&Request],
    nanoseconds_each: f64,
    at: impl Fn(&Request) -> Result<(Ball, Option<Ball>)> + Sync,
) -> Result<Vec<Enclosure>> {
    let enclose = |request: &&Request| {
        let (value, derivative) = at(request)?;
        let scaled = |derivative: Ball| {
            derivative.product(
                &Ball::exact(request.point.clone()),
                derivative.center.precision().max(64),
            )
        };
        Ok(Enclosure::of_balls(value, derivative.map(scaled)))
    };
    let batches = requests.chunks((BATCH_NANOSECONDS / nanoseconds_each).ceil().max(1.0) as usize);
    let work = Work::Multiprecision(nanoseconds_each * requests.len() as f64);
    let batches = context.map(work, batches, |batch| {
        batch.iter().map(enclose).collect::<Result<Vec<_>>>()
    })?;
    Ok(batches.into_iter().flatten().collect())
}

/// The enclosures of `f`, from those that `values` gives of its form.
pub(super) fn enclose(
    context: &Context,
    f: &Polynomial,
    values: &mut dyn PreciseValues,
    requests: &[Request],
) -> Result<Vec<Enclosure>> {
    context.check_memory(requests.iter().map(|request| 600.0 + request.bits).sum())?;
    if f.has_derivative()
        || requests
            .iter()
            .all(|request| request.derivative_bits.is_none())
    {
        return of_quotient(context, f, values, requests);
    }
    let value_at = |point: BigComplex, request: &Request| Request::new(point, request.bits, None);
    let ends = |request: &Request| {
        [
            value_at(request.point.clone(), request),
            value_at(end_of_secant(f, request), request),
        ]
    };
    let ends = Vec::from_iter(requests.iter().flat_map(ends));
    let mut found = of_quotient(context, f, values, &ends)?
        .into_iter()
        .map(|enclosure| enclosure.into_balls().0);
    let mut next = || found.next().expect("each end has a value");
    Ok(ends
        .chunks(2)
        .map(|pair| secant(&pair[0], &pair[1].point, [next(), next()]))
        .collect())
}

fn of_quotient(
    context: &Context,
    f: &Polynomial,
    values: &mut dyn PreciseValues,
    requests: &[Request],
) -> Result<Vec<Enclosure>> {
    let own = f.unexpanded().expect("it is a form");
    let enclosures = values.enclose(context, requests)?;
    assert_eq!(
        enclosures.len(),
        requests.len(),
        "each request has an answer"
    );
    if own.divided_zeros == 0 && own.divisors.is_empty() {
        return Ok(enclosures);
    }
    let terms: usize = own
        .divisors
        .iter()
        .map(|(divisor, _)| divisor.degree())
        .sum();
    let work = Work::Multiprecision(5e3 * ((terms + 1) * requests.len()) as f64);
    let pairs = Vec::from_iter(requests.iter().zip(enclosures));
    context.map(work, pairs, |(request, enclosure)| {
        Ok(divided(own, request, enclosure))
    })
}

/// For `g = p / D`, `z g'` is `(z p' - p z D' / D) / D`.
fn divided(own: &Unexpanded, request: &Request, enclosure: Enclosure) -> Enclosure {
    let precision = request.bits.max(48.0) as u32 + 44;
    let z = Ball::exact(request.point.clone());
    let mut inverse = z.inverse(precision).pow(own.divided_zeros, precision);
    let mut rate = Ball::real(own.divided_zeros as f64);
    for (divisor, power) in &own.divisors {
        let (value, derivative) = divisor.on_ball(&z, precision);
        if value.below().is_zero() {
            // Too near a root that was divided out for these bits.
            let unknown = Ball::real(0.0).widened(Mag::INFINITY);
            return Enclosure::of_balls(unknown.clone(), request.derivative_bits.map(|_| unknown));
        }
        let reciprocal = value.inverse(precision);
        let own_rate = derivative
            .product(&z, precision)
            .product(&reciprocal, precision);
        rate = rate.sum(
            &own_rate.product(&Ball::real(f64::from(*power)), precision),
            precision,
        );
        inverse = inverse.product(&reciprocal.pow(*power as usize, precision), precision);
    }
    let lacks_factor = enclosure.lacks_factor;
    let (value, scaled_derivative) = enclosure.into_balls();
    let scaled_derivative = scaled_derivative.map(|scaled_derivative| {
        scaled_derivative
            .difference(&value.product(&rate, precision), precision)
            .product(&inverse, precision)
    });
    Enclosure {
        lacks_factor,
        ..Enclosure::of_balls(value.product(&inverse, precision), scaled_derivative)
    }
}

/// The second point of the secant that a request allows.
fn end_of_secant(f: &Polynomial, request: &Request) -> BigComplex {
    let (near, far) = request
        .spans
        .expect("a request for a derivative allows a secant");
    // Doubles would lose the difference over a span as short as the step.
    let span = if f.has_any_precision() {
        near
    } else {
        (near.max(request.rough.above().shift(-50)) * far).sqrt()
    };
    let exponent = span.min(far).exponent();
    let bits = request
        .point
        .precision()
        .max((request.rough.exponent - exponent).max(0) as u32)
        + 2;
    f.nearest_point(
        request
            .point
            .sum(&Wide::from(Mag::pow2(exponent)).to_big(), bits),
    )
}

/// The value at the point of a request, with the slope of the secant to `end` in place of the derivative.
fn secant(request: &Request, end: &BigComplex, [value, at_end]: [Ball; 2]) -> Enclosure {
    let precision = (request.bits as u32 + 80).max(end.precision() + 8);
    let z = Ball::exact(request.point.clone());
    let way = Ball::exact(end.clone()).difference(&z, precision);
    if way.below().is_zero() {
        return Enclosure::of_balls(value, Some(Ball::real(0.0).widened(Mag::INFINITY)));
    }
    let scaled_derivative = at_end
        .difference(&value, precision)
        .product(&way.inverse(precision), precision)
        .product(&z, precision);
    Enclosure {
        span: way.above(),
        ..Enclosure::of_balls(value, Some(scaled_derivative))
    }
}
