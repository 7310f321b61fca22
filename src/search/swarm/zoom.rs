//! Clusters of a program. Taken relative to its values at a point inside one, it has doubles to spare again.

use super::{Problem, Swarm, numbered};
use crate::Result;
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{exponent_of, pow2, unit_root};
use crate::evaluation::cauchy::{Plan, Tree};
use crate::evaluation::forms::PlainForm;
use crate::proof::count::Ledger;
use crate::runtime::{Context, Work};
use num_complex::Complex64;

/// A cluster has no other point within this many times its radius. It is looked at from halfway, in bits.
const APART: f64 = 16.0;
/// Near a point, doubles show no finer structure than this share of its modulus.
const GRAIN: f64 = pow2(-46);

/// Solves each cluster that has an unproved point in it, and then those inside it.
pub fn open_clusters(context: &Context, form: &PlainForm, swarm: &Swarm, ledger: &mut Ledger) -> Result<()> {
    if swarm.unproved.is_empty() {
        return Ok(());
    }
    let clusters = clusters(context, swarm, form.is_zoomed())?;
    let open = |context: &Context, &(center, radius, _): &(Complex64, f64, usize)| {
        let mut found = Ledger::new(form.polynomial());
        if let Some((inside, count, background)) = close_in(context, form, center, radius)? {
            let swarm = Problem { form: &inside, count, background }.solve(context, &mut found)?;
            open_clusters(context, &inside, &swarm, &mut found)?;
        }

        Ok(found)
    };
    let (large, small): (Vec<&(_, _, usize)>, Vec<_>) = clusters.iter().partition(|cluster| cluster.2 > 1000);
    let work = Work::Multiprecision(
        small.iter().map(|cluster| 300.0 * form.cost() * (cluster.2 + GROUP) as f64).sum(),
    );
    context
        .map(work, small, |cluster| context.serial(|context| open(context, cluster)))?
        .into_iter()
        .for_each(|found| ledger.merge(found));
    large.into_iter().try_for_each(|cluster| open(context, cluster).map(|found| ledger.merge(found)))
}

/// The centre, the radius and the number of points of each.
fn clusters(context: &Context, swarm: &Swarm, is_zoomed: bool) -> Result<Vec<(Complex64, f64, usize)>> {
    let (tree, mut clusters) = (Tree::new(context, numbered(&swarm.points))?, Vec::new());
    let (seeds, mut is_taken) =
        (Tree::new(context, numbered(&swarm.unproved))?, vec![false; swarm.unproved.len()]);
    for (place, &(seed, _)) in seeds.points.iter().enumerate() {
        context.check()?;
        let count = |radius: f64| tree.within(seed, radius).iter().map(|run| run.len()).sum::<usize>();
        // With the whole of a cluster again, it must at least be much smaller than it looked.
        let widest = if is_zoomed { 0.2 } else { 0.05 * seed.l1_norm() };
        let radii = std::iter::successors(Some(GRAIN * seed.l1_norm()), |radius| Some(radius * 2.0));
        let mut radii = radii.take_while(|&radius| !is_taken[place] && radius < widest);
        if let Some(radius) =
            radii.find(|&radius| count(radius) > 1 && count(radius) == count(APART * radius))
        {
            clusters.push((seed, radius, count(radius)));
            seeds.within(seed, radius).into_iter().for_each(|run| is_taken[run].fill(true));
        }
    }
    Ok(clusters)
}

/// The form as seen from inside a cluster, with its count and the pull of the other roots. `None` if the
/// circle around it does not show one.
///
/// On a circle, the Fourier coefficients of `u f'/f` are the count, the moments of the roots inside, and
/// the Taylor series of the others. The moments tell where to look next, and how closely.
fn close_in(
    context: &Context,
    form: &PlainForm,
    center: Complex64,
    radius: f64,
) -> Result<Option<(PlainForm, usize, Vec<Complex64>)>> {
    let (mut view, mut seen) =
        (form.zoomed(context, center, exponent_of(radius) + 1)?, None::<(PlainForm, usize, _)>);
    let circle: [Complex64; GROUP] = std::array::from_fn(|k| unit_root(k, GROUP) * 3.0);
    loop {
        let steps = view.newton_steps(context.backend, &mut Plan::default(), &circle);
        let mean = |power: i32| {
            circle.iter().zip(steps).map(|(u, step)| u.powi(power) / step).sum::<Complex64>() / GROUP as f64
        };
        let count = mean(1).re.round();
        let is_clear =
            (mean(1) - count).norm() < 0.1 && count >= 1.0 && count <= form.polynomial().degree() as f64;
        if !is_clear || seen.as_ref().is_some_and(|seen| seen.1 != count as usize) {
            return Ok(seen);
        }
        // Moments about the centroid, whose roots are about the radius.
        let centroid = mean(2) / count;
        let moment = |power: i32| {
            circle.iter().zip(steps).map(|(u, step)| (u - centroid).powi(power) * u / step).sum::<Complex64>()
        };
        let size = (2..5)
            .map(|power| (moment(power).norm() / (GROUP as f64 * count)).powf(1.0 / f64::from(power)))
            .fold(pow2(-12), f64::max);
        // On the first circle the other roots are near enough to blur them.
        let is_smaller = (size < 1.0 / APART || seen.is_none()) && count > 1.0;
        let closer = is_smaller
            .then(|| view.zoomed(context, centroid, (exponent_of(size) + 2).min(-2)))
            .transpose()?;
        let background = (0..GROUP as i32 / 2).map(|power| mean(-power)).collect();
        let here = (view, count as usize, background);
        match closer {
            Some(closer) => (view, seen) = (closer, Some(here)),
            None => return Ok(Some(here)),
        }
    }
}
