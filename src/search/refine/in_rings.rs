//! The whole climb of the roots in a ring, while that ring is at hand.
//!
//! Only the last step needs a proof. Those before it stay in the local coordinate, and take few digits and orders.

use super::climb::Climb;
use crate::approximation::precise::LocalHorner;
use crate::arithmetic::{BigComplex, LANES, Point, unit_root};
use crate::evaluation::precise_ring::{
    local_bits, most_bits, plain_through_ring, values_through_ring,
};
use crate::evaluation::ring_plan::{Demand, Demands};
use crate::evaluation::{Compensated, PreciseEvaluator};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result, Stage};

/// A root whose last step falls short gets so many in all, before it is left to the steps outside rings.
const PROVED_STEPS: usize = 2;
/// The roots that a thread takes at a time.
const BATCH: usize = 16 * LANES;

/// A root with its disk of the ring.
type Member<'a, 'b> = (usize, &'a mut Climb<'b>);

/// Takes the roots toward their goals wherever a ring pays, and returns the others.
pub fn climb<'a, 'b>(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    climbs: &'a mut [Climb<'b>],
) -> Result<Vec<&'a mut Climb<'b>>> {
    if !evaluator.may_use_rings(climbs.len()) {
        return Ok(climbs.iter_mut().collect());
    }
    let f = &evaluator.polynomial().clone();
    let total = climbs.len();
    let work = Work::Multiprecision(200.0 * total as f64);
    let mut demands =
        Demands::new(context.tabulate(work, total, |place| demand(f, place, &climbs[place]))?);
    let mut waiting = Vec::from_iter(climbs.iter_mut().map(Some));
    let mut visited = 0;
    evaluator.through_rings(context, &mut demands, &mut |built, members| {
        context.progress(Stage::Refining, visited as f64 / total as f64);
        visited += members.len();
        let mut own = Vec::from_iter(
            members
                .iter()
                .filter_map(|member| Some((member.cell, waiting[member.place].take()?))),
        );
        let work = Work::Multiprecision(30.0 * (built.ring().order * own.len()) as f64);
        context.map(work, own.chunks_mut(BATCH), |batch| {
            let mut horner = LocalHorner::new(context.backend, built);
            batch
                .chunks_mut(LANES)
                .try_for_each(|pack| climb_together(context, f, &mut horner, pack))
        })?;
        Ok(members.iter().map(|member| member.place).collect())
    })?;
    Ok(waiting.into_iter().flatten().collect())
}

/// What its last step will ask for.
fn demand(f: &Polynomial, place: usize, climb: &Climb) -> Demand {
    let target = climb.last_target();
    let bits = climb.bits(target, f.degree()).0;
    let is_one_step = climb.target(f.degree()) >= target;
    Demand {
        place,
        rough: climb.point().to_wide(),
        log_modulus: climb.size,
        bits,
        later_bits: None,
        has_derivative: true,
        point_bits: if is_one_step { 53.0 } else { target },
        is_plain: is_one_step
            && climb.point().plain().is_some()
            && Compensated::suits(f, climb.size, bits),
    }
}

fn climb_together(
    context: &Context,
    f: &Polynomial,
    horner: &mut LocalHorner,
    pack: &mut [Member],
) -> Result<()> {
    step_from_doubles(horner, pack);
    for _ in 0..PROVED_STEPS {
        let mut left = Vec::from_iter(
            pack.iter_mut()
                .filter(|(_, climb)| !climb.done)
                .map(|(cell, climb)| (*cell, &mut **climb)),
        );
        if left.is_empty() {
            break;
        }
        approach(context, f, horner, &mut left)?;
        let targets = Vec::from_iter(left.iter().map(|(_, climb)| climb.target(f.degree())));
        let requests = left
            .iter()
            .zip(&targets)
            .map(|((cell, climb), &target)| (*cell, climb.request(target, f)))
            .collect();
        for (((_, climb), target), at) in left
            .into_iter()
            .zip(targets)
            .zip(values_through_ring(f, horner, requests))
        {
            if let Some(at) = at {
                climb.step(&at, target);
            }
        }
    }
    Ok(())
}

/// One step that needs no MPFR, if the centres are doubles and the goals are little more.
fn step_from_doubles(horner: &mut LocalHorner, pack: &mut [Member]) {
    let is_short = |(_, climb): &Member| {
        climb.last_target() <= Point::EXTENDED_BITS as f64 && climb.point().plain().is_some()
    };
    if !horner.built().is_in_double_double() || !pack.iter().all(is_short) {
        return;
    }
    let lanes: [_; LANES] = std::array::from_fn(|lane| &pack[lane.min(pack.len() - 1)]);
    let points = lanes.map(|(_, climb)| climb.point().plain().expect("they are doubles"));
    let values = plain_through_ring(horner, lanes.map(|(cell, _)| *cell), points);
    for ((_, climb), at) in pack.iter_mut().zip(values) {
        if let Some(at) = at {
            climb.plain_step(&at);
        }
    }
}

/// Newton's steps on the local polynomials, until one more reaches the goal. They end early if one of them does not gain.
fn approach(
    context: &Context,
    f: &Polynomial,
    horner: &mut LocalHorner,
    pack: &mut [Member],
) -> Result<()> {
    let degree = f.degree();
    let is_far = |pack: &[Member]| {
        pack.iter()
            .any(|(_, climb)| climb.target(degree) < climb.last_target())
    };
    if !is_far(pack) {
        return Ok(());
    }
    let built = horner.built();
    let ring = built.ring();
    let unit = ring.radius.log2() + ring.exponent as f64;
    let coordinate = |(cell, climb): &Member| match climb.point() {
        Point::Small { .. } => {
            let turned = climb.point().to_wide().over_pow2(ring.exponent)
                * unit_root(*cell, ring.count).conj();
            (
                *cell,
                BigComplex::scaled((turned - ring.center) / ring.radius, 0),
            )
        }
        point => (*cell, horner.coordinate(*cell, &point.to_big())),
    };
    let mut points = Vec::from_iter(pack.iter().map(coordinate));
    let mut gains = points.iter().all(|(_, t)| t.to_wide().log2() < 0.0);
    let mut has_moved = [false; LANES];
    while gains && is_far(pack) {
        context.check()?;
        let wanted = |(_, climb): &Member| {
            let (bits, derivative_bits) = climb.bits(climb.target(degree), degree);
            local_bits(f, built, climb.size, (bits, Some(derivative_bits)))
        };
        let far = pack
            .iter()
            .filter(|(_, climb)| climb.target(degree) < climb.last_target());
        let (bits, derivative_bits) = most_bits(far.map(wanted));
        let values = horner.evaluate(&points, bits, derivative_bits);
        for (lane, (value, derivative)) in values.into_iter().enumerate() {
            let (climb, t) = (&mut pack[lane].1, &mut points[lane].1);
            let target = climb.target(degree);
            if target >= climb.last_target() {
                continue;
            }
            let derivative = derivative.expect("it was asked for").center;
            let step = value
                .center
                .quotient(&derivative, (target - climb.accuracy).max(40.0) as u32 + 24);
            let length = step.to_wide().log2() + unit;
            let landing = t.difference(&step, target as u32 + 16);
            let noise = (value.radius + built.error()).log2() - derivative.to_wide().log2() + unit;
            let accuracy = climb
                .doubled(length)
                .min(climb.size - noise)
                .min(target + 12.0);
            if length < climb.disk.bound().log2() + 1.0
                && accuracy > climb.accuracy + 2.0
                && landing.to_wide().log2() < 0.0
            {
                (*t, climb.accuracy, has_moved[lane]) = (landing, accuracy, true);
            } else {
                gains = false;
            }
        }
    }
    for (((_, climb), (cell, t)), _) in pack
        .iter_mut()
        .zip(&points)
        .zip(has_moved)
        .filter(|(_, has_moved)| *has_moved)
    {
        climb.ahead = Some(horner.point(*cell, t, climb.accuracy as u32 + 8).into());
    }
    Ok(())
}
