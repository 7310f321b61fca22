//! The method that always ends: subdivision with Pellet's test and Schröder's steps, after Becker, Sagraloff, Sharma
//! and Yap (2018). It is slow, and runs only on the roots that every heuristic has left.
//!
//! It needs nothing of a form but values. docs/certificate.md has the argument that it ends.

mod series;
mod squares;

use super::refine::refine;
use super::{premises, starts};
use crate::arithmetic::{Ball, BigComplex};
use crate::evaluation::{PreciseEvaluator, Request};
use crate::proof::count::Ledger;
use crate::proof::gerschgorin::Nodes;
use crate::runtime::Context;
use crate::{Disk, Result, Stage};
use series::Series;

const FIRST_BITS: f64 = 128.0;

/// The bits between the radii of the circles that are tried for the interpolation.
const CIRCLE_STEP: f64 = 1e-3;

/// Completes the ledger of a square-free polynomial. The precision doubles whenever errors hide an answer.
pub fn isolate(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    ledger: &mut Ledger,
) -> Result<()> {
    let f = evaluator.polynomial().clone();
    let mut bits = FIRST_BITS;
    context.progress(Stage::Separating, 0.0);
    loop {
        let precision = context.check_precision(bits)?;
        context.check_memory(8.0 * f.degree() as f64 * (200.0 + bits / 4.0))?;
        refine(
            context,
            evaluator,
            ledger.shrinkable().map(|disk| (precision, disk)),
        )?;
        let known = Vec::from_iter(ledger.every_root_of(&f));
        let quotient = missing_factor(context, evaluator, &known, precision)?;
        let centers = Vec::from_iter(known.iter().map(|disk| disk.point().to_big().into_owned()));
        if let Some(points) = squares::roots(context, &quotient, &centers)?
            && admit(context, evaluator, ledger, points, bits)?
        {
            return Ok(());
        }
        bits *= 2.0;
    }
}

/// `f` with its known roots divided out, by interpolation.
fn missing_factor(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    known: &[Disk],
    precision: u32,
) -> Result<Series> {
    let count = evaluator.polynomial().degree() - known.len() + 1;
    let roots = Vec::from_iter(known.iter().map(|disk| Ball {
        center: disk.point().to_big().into_owned(),
        radius: disk.bound(),
    }));
    let of_known = |z: &BigComplex| {
        context.check()?;
        let z = Ball::exact(z.clone());
        Ok(roots.iter().fold(Ball::real(1.0), |product, root| {
            product.product(&z.difference(root, precision), precision)
        }))
    };
    // The known disks are tiny, so each meets at most one of these circles.
    let mut radius = 0.0;
    let (points, divisors) = loop {
        let points = Vec::from_iter(
            starts::on_circles([(radius, count)])
                .into_iter()
                .map(|z| evaluator.polynomial().nearest_point(z.to_big())),
        );
        let divisors = points.iter().map(of_known).collect::<Result<Vec<_>>>()?;
        if divisors.iter().all(|divisor| !divisor.below().is_zero()) {
            break (points, divisors);
        }
        radius += CIRCLE_STEP;
    };
    let requests = points
        .iter()
        .map(|z| Request::new(z.clone(), precision.into(), None))
        .collect();
    let values = evaluator
        .enclose(context, requests)?
        .into_iter()
        .zip(divisors)
        .map(|(at, divisor)| {
            let (value, _) = at.enclosure.balls();
            let power = Ball::exact(at.point.clone()).pow(at.enclosure.power, precision);
            value
                .product(&power, precision)
                .product(&divisor.inverse(precision), precision)
        });
    Series::interpolate(context, &points, values.collect(), precision)
}

/// Proves the roots beside the points. That fails only if the errors of the values or of the known roots are too large.
fn admit(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    ledger: &mut Ledger,
    points: Vec<BigComplex>,
    bits: f64,
) -> Result<bool> {
    let mut nodes = Nodes::new(context, evaluator.polynomial(), ledger, points);
    nodes.measure(context)?;
    let requests = (0..nodes.rows().len())
        .map(|i| Request::new(nodes.points().exact(i).clone(), bits, None))
        .collect();
    for (i, at) in evaluator.enclose(context, requests)?.iter().enumerate() {
        nodes.record(i, at);
    }
    if nodes.rows().len() == nodes.polynomial().degree() {
        premises::test_at_nodes(context, evaluator, &nodes)?;
    }
    Ok(ledger.admit_nodes(&nodes))
}
