//! Searches along the real axis, for polynomials that lose about as many bits as their degree.

use crate::arithmetic::BigComplex;
use crate::evaluation::{PreciseEvaluator, Request};
use crate::polynomial::BigCoefficients;
use crate::proof::count::Ledger;
use crate::proof::descartes::Axis;
use crate::runtime::Context;
use crate::{Polynomial, Region, Result, Stage};
use rug::Float;

/// With more cuts or more open intervals than these, there are so many real roots that finding all roots is quicker.
const MOST_CUTS: usize = 24;
const MOST_OPEN: usize = 4;
const MOST_STEPS: usize = 100;
/// Laguerre's step leaves about the cube of this share of the gap between roots.
const SETTLED: f64 = 2e-3;

/// A discriminant of Laguerre's step that is negative by this share shows roots off the axis.
const COMPLEX_SPREAD: f64 = 1e-3;
/// With no trend in the gaps, the next start is this share of the last gap further on.
const FIRST_GUESS: f64 = 0.61;

/// Past so many bits the roots are far apart in size or close together, and other searches do better.
fn most_bits(context: &Context, f: &Polynomial) -> f64 {
    (12.0 * f.degree() as f64 + 1000.0).min(context.resources.precision_limit.into())
}

/// Returns whether the ledger now has every root in a real region.
pub fn few_roots(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    region: &Region,
    ledger: &mut Ledger,
) -> Result<bool> {
    let f = &evaluator.polynomial().clone();
    context.progress(Stage::Separating, 0.0);
    let mut axis = Axis::new(
        context,
        f,
        region,
        (f.degree() as i64 + 128, most_bits(context, f)),
    )?;
    for _ in 0..MOST_CUTS {
        axis = match axis {
            Some(axis) if (1..=MOST_OPEN).contains(&axis.open()) => axis.cut(context)?,
            done => done,
        };
    }
    let Some(mut axis) = axis.filter(|axis| axis.open() == 0) else {
        return Ok(false);
    };
    for index in 0..axis.brackets().len() {
        close_in(context, evaluator, &mut axis, index)?;
    }
    Ok(axis.conclude(ledger))
}

/// Newton's method in a bracket, with a bisection for each step that leaves it or fails to shrink.
fn close_in(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    axis: &mut Axis,
    index: usize,
) -> Result<()> {
    let f = &evaluator.polynomial().clone();
    let bracket = &axis.brackets()[index];
    let mut ends = bracket.ends;
    let starts_negative = bracket.starts_negative;
    let mut x = ends[0].midpoint(ends[1]);
    let mut bits = 128.0;
    let mut last = f64::MAX;
    for _ in 0..MOST_STEPS {
        let request = Request::new(BigComplex::scaled(x.into(), 0), bits, Some(bits));
        let at = evaluator.enclose(context, vec![request])?.remove(0);
        let (scaled_derivative, _) = at
            .enclosure
            .scaled_derivative
            .as_ref()
            .expect("it was asked for");
        let loss = f.polygon().peak_over(x.abs().log2(), at.enclosure.power)
            - scaled_derivative.to_wide().log2();
        if axis.admit(index, &at, loss.max(0.0) as f32) {
            break;
        }
        if loss + 80.0 > bits {
            bits *= 2.0;
            continue;
        }
        ends[usize::from((at.rough_value().0.mantissa.re < 0.0) != starts_negative)] = x;
        let step = x
            * (at.enclosure.value.to_wide() / scaled_derivative.to_wide())
                .over_pow2(0)
                .re;
        let is_good = (x - step - ends[0]) * (x - step - ends[1]) < 0.0 && step.abs() < 0.5 * last;
        (x, last) = (
            if is_good {
                x - step
            } else {
                ends[0].midpoint(ends[1])
            },
            step.abs(),
        );
    }
    Ok(())
}

/// Whether Newton's inequalities hold, as they do if every root is real.
pub fn may_be_real_rooted(f: &Polynomial) -> bool {
    let n = f.degree();
    let holds = |j: usize| {
        let sides = f.wide(j - 1) * f.wide(j + 1);
        let ratio = ((j + 1) * (n - j + 1)) as f64 / (j * (n - j)) as f64;
        sides.mantissa.re <= 0.0 || sides.log2() + ratio.log2() <= 2.0 * f.wide(j).log2() + 1e-9
    };
    f.is_real() && (1..n).all(holds)
}

/// About every root, if all are real and doubles can tell them apart. Then Laguerre's method converges from anywhere.
/// The earlier roots are divided out, and predict the next.
pub fn real_roots(context: &Context, f: &Polynomial) -> Result<Option<Vec<f64>>> {
    let n = f.degree();
    let mut coefficients = BigCoefficients::new(f);
    let outer = f.polygon().edges().last().expect("there is a root").0 + 1.0;
    let mut roots = Vec::<f64>::new();
    let mut x = outer.exp2();
    let mut bits = 100.0;
    while roots.len() < n {
        context.progress(Stage::Searching, roots.len() as f64 / n as f64);
        let left = (n - roots.len()) as f64;
        let mut steps = 0;
        loop {
            steps += 1;
            if steps > MOST_STEPS
                || bits > most_bits(context, f)
                || !(1e-100..1e100).contains(&x.abs())
            {
                return Ok(None);
            }
            context.check()?;
            coefficients.require(context, context.check_precision(bits)?);
            let [value, derivative, bend] = taylor(&coefficients, x, bits as u32);
            let size = derivative
                .clone()
                .abs()
                .get_exp()
                .map_or(f64::MIN, f64::from)
                + x.abs().log2();
            let needed = (f.polygon().peak(x.abs().log2()) - size).max(0.0) + 60.0;
            if bits < needed {
                bits *= 1.5;
                continue;
            }
            bits = needed + 20.0;
            // The deflated polynomial has `1/newton - pull` as its logarithmic derivative.
            let newton = (value / &derivative).to_f64();
            let bend = 2.0 * (bend / &derivative).to_f64();
            let (pull, squares) = roots
                .iter()
                .map(|root| 1.0 / (x - root))
                .fold((0.0, 0.0), |sums, term| {
                    (sums.0 + term, sums.1 + term * term)
                });
            let first = 1.0 - newton * pull;
            let second = 1.0 - newton * bend - newton * newton * squares;
            let spread = (left - 1.0) * (left * second - first * first);
            if spread < -COMPLEX_SPREAD * left * first * first {
                return Ok(None);
            }
            let step = left * newton / (first + spread.max(0.0).sqrt().copysign(first));
            x -= step;
            // The other roots are about as near as this, or further.
            let gap = (squares + (0.5 * bend - pull).powi(2))
                .sqrt()
                .recip()
                .min(x.abs());
            if step.abs() < SETTLED * gap {
                break;
            }
        }
        roots.push(x);
        x = match roots[..] {
            [.., a, b, c] if (0.25..4.0).contains(&((c - b) / (b - a))) => {
                c + (c - b) * (c - b) / (b - a)
            }
            [.., b, c] => c + FIRST_GUESS * (c - b),
            _ => x - x.abs() / n as f64,
        };
        x = if x == 0.0 {
            roots[roots.len() - 1] / 16.0
        } else {
            x
        };
    }
    Ok(Some(roots))
}

/// The value, the derivative and half the second.
fn taylor(coefficients: &BigCoefficients, x: f64, precision: u32) -> [Float; 3] {
    let [mut value, mut derivative, mut bend] = [(); 3].map(|()| Float::new(precision));
    let x = Float::with_val(53, x);
    for j in (0..=coefficients.polynomial().degree()).rev() {
        bend *= &x;
        bend += &derivative;
        derivative *= &x;
        derivative += &value;
        value *= &x;
        value += &coefficients.get(j).re;
    }
    [value, derivative, bend]
}
