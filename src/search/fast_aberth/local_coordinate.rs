//! Clusters of a program. Taken relative to its values at a point inside one, it has doubles to spare again.

use super::{Problem, numbered};
use crate::Result;
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{exponent_of, pow2, unit_root};
use crate::evaluation::FormInDoubles;
use crate::evaluation::cauchy::Tree;
use crate::proof::count::Ledger;
use crate::runtime::{Context, Work};
use num_complex::Complex64;

/// A cluster has no other point within this many times its radius. It is looked at from halfway, in bits.
const APART: f64 = 16.0;
/// Near a point, doubles show no finer structure than this share of its modulus.
const GRAIN: f64 = pow2(-46);

/// The widest cluster: in units of a local coordinate, and otherwise as a share of its modulus.
const WIDEST_LOCAL: f64 = 0.2;
const WIDEST_SHARE: f64 = 0.05;
/// A circle shows a cluster if its count is so near to a whole number.
const COUNT_TOLERANCE: f64 = 0.1;

/// A disk that seems to have a cluster, and no other root near it.
#[derive(Clone, Copy)]
struct Patch {
    center: Complex64,
    radius: f64,
    count: usize,
}

/// Solves each cluster that has an unproved point in it. Its points give way to one for each of its roots.
pub fn open_clusters(
    context: &Context,
    form: &FormInDoubles,
    points: &mut Vec<Complex64>,
    unproved: &[Complex64],
    ledger: &mut Ledger,
) -> Result<()> {
    let tree = Tree::new(context, numbered(points))?;
    let patches = patches(context, &tree, unproved, form.is_local())?;
    let open = |context: &Context, patch: Patch| {
        let Some((inside, count, background)) =
            close_in(context, form, patch.center, patch.radius)?
        else {
            return Ok(None);
        };
        let mut found = Ledger::new(form.polynomial());
        Problem {
            form: &inside,
            count,
            background,
        }
        .solve(context, &[], &mut found)
        .map(|_| Some((Patch { count, ..patch }, found)))
    };
    let (large, small): (Vec<Patch>, Vec<_>) =
        patches.into_iter().partition(|patch| patch.count > 1000);
    let work = Work::Multiprecision(
        small
            .iter()
            .map(|patch| 300.0 * form.cost() * (patch.count + GROUP) as f64)
            .sum(),
    );
    let mut opened = context.map(work, small, |patch| {
        context.serial(|context| open(context, patch))
    })?;
    for patch in large {
        opened.push(open(context, patch)?);
    }
    let mut opened: Vec<_> = opened.into_iter().flatten().collect();
    opened.sort_by(|a, b| b.0.radius.total_cmp(&a.0.radius));
    let mut is_replaced = vec![false; points.len()];
    let has_mirrors = ledger.is_real() && !form.is_local();
    points.clear();
    for (patch, found) in opened {
        ledger.merge(found);
        for center in [patch.center]
            .into_iter()
            .chain(has_mirrors.then(|| patch.center.conj()))
        {
            let inside = tree.within(center, 4.0 * patch.radius);
            if inside
                .iter()
                .all(|run| !is_replaced[run.clone()].contains(&true))
            {
                inside
                    .into_iter()
                    .for_each(|run| is_replaced[run].fill(true));
                points.extend(std::iter::repeat_n(center, patch.count));
            }
        }
    }
    points.extend(
        tree.points
            .iter()
            .zip(is_replaced)
            .filter(|(_, is_replaced)| !is_replaced)
            .map(|(point, _)| point.0),
    );
    Ok(())
}

/// The smallest around each unproved point, with the number of points in it.
fn patches(
    context: &Context,
    tree: &Tree,
    unproved: &[Complex64],
    is_local: bool,
) -> Result<Vec<Patch>> {
    let seeds = Tree::new(context, numbered(unproved))?;
    let mut is_taken = vec![false; unproved.len()];
    let mut patches = Vec::new();
    for (place, &(center, _)) in seeds.points.iter().enumerate() {
        context.check()?;
        let count = |radius: f64| {
            tree.within(center, radius)
                .iter()
                .map(|run| run.len())
                .sum::<usize>()
        };
        // With the whole of a cluster again, it must at least be much smaller than it looked.
        let widest = if is_local {
            WIDEST_LOCAL
        } else {
            WIDEST_SHARE * center.l1_norm()
        };
        let radii =
            std::iter::successors(Some(GRAIN * center.l1_norm()), |radius| Some(radius * 2.0));
        let mut radii = radii.take_while(|&radius| !is_taken[place] && radius < widest);
        if let Some(radius) =
            radii.find(|&radius| count(radius) > 1 && count(radius) == count(APART * radius))
        {
            patches.push(Patch {
                center,
                radius,
                count: count(radius),
            });
            seeds
                .within(center, radius)
                .into_iter()
                .for_each(|run| is_taken[run].fill(true));
        }
    }
    Ok(patches)
}

/// The form as seen from inside a cluster, with its count and the pull of the other roots. `None` if the
/// circle around it does not show one.
///
/// On a circle, the Fourier coefficients of `u f'/f` are the count, the moments of the roots inside, and
/// the Taylor series of the others. The moments tell where to look next, and how closely.
fn close_in(
    context: &Context,
    form: &FormInDoubles,
    center: Complex64,
    radius: f64,
) -> Result<Option<(FormInDoubles, usize, Vec<Complex64>)>> {
    let Some(mut view) = form.around(context, center, exponent_of(radius) + 1)? else {
        return Ok(None);
    };
    let mut seen = None::<(FormInDoubles, usize, _)>;
    let circle: [Complex64; GROUP] = std::array::from_fn(|k| unit_root(k, GROUP) * 3.0);
    loop {
        let steps = view.newton_steps(context.backend, &circle);
        let mean = |power: i32| {
            circle
                .iter()
                .zip(steps)
                .map(|(u, step)| u.powi(power) / step)
                .sum::<Complex64>()
                / GROUP as f64
        };
        let count = mean(1).re.round();
        let is_clear = (mean(1) - count).norm() < COUNT_TOLERANCE
            && count >= 1.0
            && count <= form.polynomial().degree() as f64;
        if !is_clear || seen.as_ref().is_some_and(|seen| seen.1 != count as usize) {
            return Ok(seen);
        }
        // Moments about the centroid, whose roots are about the radius.
        let centroid = mean(2) / count;
        let moment = |power: i32| {
            circle
                .iter()
                .zip(steps)
                .map(|(u, step)| (u - centroid).powi(power) * u / step)
                .sum::<Complex64>()
        };
        let size = (2..5)
            .map(|power| {
                (moment(power).norm() / (GROUP as f64 * count)).powf(1.0 / f64::from(power))
            })
            .fold(pow2(-12), f64::max);
        // On the first circle the other roots are near enough to blur them.
        let is_smaller = (size < 1.0 / APART || seen.is_none()) && count > 1.0;
        let closer = is_smaller
            .then(|| view.around(context, centroid, (exponent_of(size) + 2).min(-2)))
            .transpose()?
            .flatten();
        let background = (0..GROUP as i32 / 2).map(|power| mean(-power)).collect();
        let here = (view, count as usize, background);
        match closer {
            Some(closer) => (view, seen) = (closer, Some(here)),
            None => return Ok(Some(here)),
        }
    }
}
