//! Testing what the owner of a callback has said of it: its degree, its leading coefficient and its realness.
//!
//! The proofs take those on trust, and no test on a few values can confirm them. But a mistake nearly always
//! shows. If `f` has the degree `n` and the leading coefficient `a`, Lagrange's formula at any `n` nodes `b_i`
//! says that for every `z`
//!
//! ```text
//! f(z) / (a prod (z - b_i)) - sum W_i / (z - b_i) = 1,   where W_i = f(b_i) / (a prod_(j != i) (b_i - b_j)).
//! ```
//!
//! The secular iteration has the corrections `W_i` anyway, so each further point costs one value. The left
//! side is called the ratio here: if only `a` is wrong, it is the true leading coefficient over `a`.

use super::starts::moved;
use crate::arithmetic::{Ball, BigComplex, Mag, Wide};
use crate::evaluation::{PreciseEvaluator, Request};
use crate::proof::gerschgorin::Nodes;
use crate::runtime::Context;
use crate::{Error, ErrorKind, Polynomial, Result};

/// The share of its terms by which the ratio may be off. Each has a value and a product within `10^-6`, and the
/// sum of up to `2^30` of them rounds by less than that. So right premises are never rejected.
const ROUNDING: f64 = 4e-6;
/// The bits of the first value at a point. They double until its error is this many bits below its size.
const FIRST_BITS: f64 = 100.0;
const SHARP_BITS: i64 = 24;
/// One point lies beyond all the nodes, where the values have grown by about so many bits: few enough for
/// doubles, but enough to show a missing root that is far larger than the others.
const FAR_BITS: usize = 120;

/// A node with its correction `W`, and the error of that.
struct Correction {
    node: BigComplex,
    value: Wide,
    error: Mag,
}

/// The parts of Lagrange's formula at one point `z`.
struct Lagrange {
    /// `P = a prod (z - b_i)`.
    product: Wide,
    /// `sum 1 / (z - b_i)`, and the sum of the moduli of its terms.
    inverses: Wide,
    crowding: Mag,
    /// `sum W_i / (z - b_i)` and `sum W_i / (z - b_i)^2`, each with its error.
    sums: [(Wide, Mag); 2],
}

impl Lagrange {
    /// `None` if the point has been rounded onto a node.
    fn at(z: &BigComplex, leading: Wide, corrections: &[Correction]) -> Option<Self> {
        let mut parts = Self {
            product: leading,
            inverses: Wide::ZERO,
            crowding: Mag::ZERO,
            sums: [(Wide::ZERO, Mag::ZERO); 2],
        };
        for correction in corrections {
            let difference = z.difference(&correction.node, 53).to_wide();
            if difference.is_zero() {
                return None;
            }
            let inverse = difference.inv();
            parts.product = parts.product * difference;
            parts.inverses = parts.inverses + inverse;
            parts.crowding = parts.crowding + inverse.above();
            let own_error = correction.error + correction.value.above() * ROUNDING;
            for ((sum, error), factor) in parts.sums.iter_mut().zip([inverse, inverse * inverse]) {
                *sum = *sum + correction.value * factor;
                *error = *error + own_error * factor.above();
            }
        }
        Some(parts)
    }
}

/// The ratio at one point, and how far it may be from the true one.
struct Ratio {
    value: Wide,
    error: Mag,
}

impl Ratio {
    fn may_be(&self, value: Wide, error: Mag) -> bool {
        (self.value - value).below() <= self.error + error
    }
}

/// Fails if values beside the nodes contradict the premises. There must be a node, with its value, for each root.
/// A polynomial that is no callback has no premises.
pub fn test_at_nodes(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    nodes: &Nodes,
) -> Result<()> {
    if !nodes.polynomial().is_asserted() {
        return Ok(());
    }
    let (points, rows) = (nodes.points(), nodes.rows());
    let correction = |i: usize| {
        let (value, error) = nodes.value(i).expect("every node has a value");
        Correction {
            node: points.exact(i).clone(),
            value: value / rows[i].product,
            error: error / rows[i].product.below(),
        }
    };
    let corrections = Vec::from_iter((0..rows.len()).map(correction));
    let mut by_size = Vec::from_iter(0..rows.len());
    by_size.sort_by(|&i, &j| points.rough(i).log2().total_cmp(&points.rough(j).log2()));
    let smallest = by_size[0];
    let middle = by_size[rows.len() / 2];
    let largest = by_size[rows.len() - 1];
    // Half way to the next node, the callback is as likely to work as at the nodes themselves.
    let beside = |(i, angle): (usize, f64)| {
        let distance = rows[i].gap.log2() - 1.0;
        moved(
            points.exact(i),
            &Wide::from_polar(distance, angle).to_big(),
            distance - 10.0,
        )
    };
    let near = [(smallest, 0.7), (middle, 2.9), (largest, 4.6)].map(beside);
    test(
        context,
        evaluator,
        &corrections,
        near,
        points.rough(largest).log2(),
    )
}

/// The same for a callback that is said to have no roots, or none but 0.
pub fn test_constant(context: &Context, f: &Polynomial) -> Result<()> {
    if !f.is_asserted() {
        return Ok(());
    }
    let near = [0.7, 2.9, 4.6].map(|angle| Wide::from_polar(0.0, angle).to_big());
    test(context, &mut PreciseEvaluator::new(f), &[], near, 0.0)
}

/// Tests at the `near` points, and at one beyond the radius `2^extent`.
fn test(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    corrections: &[Correction],
    near: [BigComplex; 3],
    extent: f64,
) -> Result<()> {
    let f = &evaluator.polynomial().clone();

    let stated_degree = f.degree() + f.unexpanded().map_or(0, |own| own.divided_zeros);
    let near = near.map(|z| f.nearest_point(z));
    if f.is_real() {
        let value = sharp_value(context, evaluator, &near[1])?;
        let mirrored = sharp_value(context, evaluator, &near[1].clone().conj())?;
        let conjugate = Ball {
            center: mirrored.center.conj(),
            ..mirrored
        };
        if !value.difference(&conjugate, 64).below().is_zero() {
            return Err(Error::not_real());
        }
    }
    let mut ratios = Vec::new();
    for z in &near {
        ratios.extend(ratio_at(context, evaluator, corrections, z)?);
    }
    let far = Wide::from_polar(extent + FAR_BITS as f64 / (stated_degree + 1) as f64, 1.9);
    match ratio_at(
        context,
        evaluator,
        corrections,
        &f.nearest_point(far.to_big()),
    ) {
        // A callback need not work so far from its roots.
        Err(error) if error.kind() == ErrorKind::Callback => {}
        outcome => ratios.extend(outcome?),
    }
    if !ratios
        .iter()
        .all(|ratio| ratio.may_be(Wide::ONE, Mag::ZERO))
    {
        return Err(Error::contradiction(likely_mistake(
            &ratios,
            stated_degree,
            f.leading(),
        )));
    }
    near.iter()
        .filter(|_| f.has_derivative())
        .try_for_each(|z| test_derivative(context, evaluator, corrections, z))
}

/// Lagrange's formula is `f = P (1 + sum W_i / (z - b_i))`, with `P = a prod (z - b_i)`. So it gives the derivative too:
/// `f' / P = (f / P) sum 1 / (z - b_i) - sum W_i / (z - b_i)^2`.
fn test_derivative(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    corrections: &[Correction],
    z: &BigComplex,
) -> Result<()> {
    let bits = FIRST_BITS.min(context.resources.precision_limit.into());
    let at = &evaluator.enclose(context, vec![Request::new(z.clone(), bits, Some(bits))])?[0];
    let Some(Lagrange {
        product,
        inverses,
        crowding,
        sums: [_, (squares, mut error)],
    }) = Lagrange::at(z, evaluator.polynomial().leading(), corrections)
    else {
        return Ok(());
    };
    let (value, value_error) = at.rough_value();
    let (given, given_error) = at
        .enclosure
        .scaled_derivative
        .as_ref()
        .expect("it was asked for");
    let divisor = product * z.to_wide();
    let given = given.to_wide() / divisor;
    error = error + (value_error + value.above() * ROUNDING) / product.below() * crowding;
    error = error + *given_error / divisor.below() + given.above() * ROUNDING;
    if (value / product * inverses - squares - given).below() <= error * (1.0 + ROUNDING) {
        return Ok(());
    }
    Err(Error::contradiction(
        "the derivative of the callback does not fit its values, or the bounds of one are too small",
    ))
}

/// `f(z)`, with a small relative error if the callback and the precision limit allow that.
fn sharp_value(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    z: &BigComplex,
) -> Result<Ball> {
    let has_more_bits = evaluator.polynomial().has_any_precision();
    let mut bits = FIRST_BITS.min(context.resources.precision_limit.into());
    loop {
        let at = &evaluator.enclose(context, vec![Request::new(z.clone(), bits, None)])?[0];
        let (value, _) = at.enclosure.balls();
        bits *= 2.0;
        if value.radius.shift(SHARP_BITS) <= value.below()
            || !has_more_bits
            || context.check_precision(bits).is_err()
        {
            return Ok(value);
        }
    }
}

/// `None` if the point has been rounded onto a node.
fn ratio_at(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    corrections: &[Correction],
    z: &BigComplex,
) -> Result<Option<Ratio>> {
    let Some(Lagrange {
        product,
        sums: [(sum, mut error), _],
        ..
    }) = Lagrange::at(z, evaluator.polynomial().leading(), corrections)
    else {
        return Ok(None);
    };
    let value = sharp_value(context, evaluator, z)?;
    let center = value.center.to_wide();
    error = error + (value.radius + center.above() * ROUNDING) / product.below();
    Ok(Some(Ratio {
        value: center / product - sum,
        error: error * (1.0 + ROUNDING),
    }))
}

/// Says which premise the ratios point to. A lower degree makes them all 0, and a higher one makes them differ.
fn likely_mistake(ratios: &[Ratio], degree: usize, leading: Wide) -> String {
    let sharpest = ratios
        .iter()
        .reduce(|a, b| if b.error < a.error { b } else { a })
        .expect("one has disagreed");
    if !ratios
        .iter()
        .all(|ratio| ratio.may_be(sharpest.value, sharpest.error))
    {
        format!(
            "the values of the callback fit no polynomial of degree {degree}; its degree is higher, or its bounds are too small"
        )
    } else if sharpest.may_be(Wide::ZERO, Mag::ZERO) {
        format!(
            "the values of the callback show that its degree is below {degree}, or that its leading coefficient is far below {}",
            shown(leading)
        )
    } else {
        format!(
            "the values of the callback show that its leading coefficient is about {}, not {}",
            shown(sharpest.value * leading),
            shown(leading)
        )
    }
}

/// About six digits of a number of any size.
fn shown(z: Wide) -> String {
    let BigComplex { re, im } = z.to_big();
    if z.height() <= z.above() * ROUNDING {
        format!("{re:.6e}")
    } else {
        format!("{re:.6e}{im:+.6e}i")
    }
}
