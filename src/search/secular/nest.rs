//! The descent to the innermost of nested clusters.

use super::series::{guard_bits, moved, places, taylor};
use crate::Result;
use crate::arithmetic::{BigComplex, Wide};
use crate::polynomial::BigCoefficients;
use crate::polynomial::NewtonPolygon;
use crate::runtime::Context;

/// A descent ends after more steps in a row that gain nothing.
const SETBACKS: usize = 2;
/// It is of use if it ends in a cluster this many bits smaller.
const LEAST_GAIN: f64 = 10.0;

/// New places for a cluster of size `2^radius` with the series `outer` at its centre, if most of it is
/// in a much smaller one.
///
/// Newton's method on `f / f'` heads for the heaviest cluster nearby, whatever its count. It passes a
/// level of nesting in a step or two, with three terms of the series each.
pub fn innermost(
    context: &Context,
    coefficients: &mut BigCoefficients,
    center: &BigComplex,
    outer: Vec<BigComplex>,
    radius: f64,
) -> Result<Option<Vec<BigComplex>>> {
    let (k, is_zero) = (outer.len() - 1, |z: &BigComplex| z.to_wide().is_zero());
    let (mut z, mut series, mut best) = (center.clone(), outer, None);
    let (mut shortest, mut count, mut setbacks) = (radius, k as f64, 0);
    while let [value, slope, bend, ..] = &series[..]
        && !is_zero(value)
        && !is_zero(slope)
    {
        let (newton, bits) = (value.to_wide() / slope.to_wide(), value.precision());
        let curve = bend.quotient(slope, bits).shifted(1).difference(&slope.quotient(value, bits), bits);
        let mut step = BigComplex::one(2).quotient(&curve, bits);
        let seen = (-step.to_wide() / newton).over_pow2(0);
        let is_heavy =
            ((count / 2.0).max(1.5)..k as f64 + 1.0).contains(&seen.re) && seen.im.abs() < seen.re / 2.0;
        match is_heavy {
            true => count = seen.re,
            // Beside a lone root, a step for the last count leads out again.
            false => step = (newton * Wide::from(-count)).to_big(),
        }
        let rough = step.to_wide();
        let advances = is_heavy && rough.log2() < shortest - 1.0;
        setbacks = if advances { 0 } else { setbacks + 1 };
        if !advances && (best.is_none() || setbacks > SETBACKS || rough.log2() > shortest) {
            break;
        }
        // The step may gain twice the bits of the last one, and the value falls `count` times as far.
        let gain = 2.0 * (shortest - rough.log2()) + 16.0;
        let loss = count.ceil() * gain - value.to_wide().log2();
        let precision = context.check_precision(loss.max(0.0) + guard_bits(coefficients))?;
        z = moved(&z, &step, rough.log2() - gain + 16.0);
        series = taylor(context, coefficients, &z, 2, precision)?;
        // A root hit exactly would be missing from the polygon.
        if advances && !is_zero(&series[0]) {
            (best, shortest) = (Some((z.clone(), precision)), rough.log2());
        }
    }
    let Some((center, precision)) = best.filter(|_| shortest < radius - LEAST_GAIN) else {
        return Ok(None);
    };
    let series = taylor(context, coefficients, &center, k, precision)?;
    let local = || NewtonPolygon::new(k + 1, |j| series[j].to_wide());
    Ok((!is_zero(&series[0]) && !is_zero(&series[k])).then(|| places(&center, &local())))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::{Dialect, parse_expression};
    use crate::{Limits, Options};
    use num_complex::Complex64;

    #[test]
    fn one_descent_opens_every_level_of_a_nest() {
        let text: String = (1..=20).map(|k| format!("(x - 1 - 1e-{})", 3 * k)).collect();
        let f = parse_expression(&text, Dialect::Standard, &Limits::default()).unwrap().expanded().unwrap();
        let (coefficients, mean) =
            (&mut BigCoefficients::new(&f), BigComplex::from(Complex64::from(1.00005)));
        let places = Context::run(
            &Options { time_limit: Some(std::time::Duration::from_secs(300)), ..Options::default() },
            |context| {
                let series = taylor(context, coefficients, &mean, 20, 500)?;
                innermost(context, coefficients, &mean, series, -10.0)
            },
        );
        let distance =
            |z: &BigComplex| z.difference(&BigComplex::one(2), 53).to_wide().log2() / 1000f64.log2();
        let levels: Vec<f64> = places.unwrap().unwrap().iter().rev().map(distance).collect();
        assert_eq!(levels.len(), 20);
        // The last few roots are as near to the centre as to each other.
        assert!((1..=17).all(|k| (levels[k - 1] + k as f64).abs() < 0.1), "{levels:?}");
    }
}
