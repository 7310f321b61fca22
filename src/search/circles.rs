//! Circles for a polynomial with error bars. Each starts at the size that the bars suggest, and grows
//! until it is proved. Roots that it meets join it.

use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Mag, Point, Wide};
use crate::evaluation::cauchy::Plan;
use crate::proof::bars::{Circle, Family, Lone, PRINTED};
use crate::proof::border;
use crate::proof::promise::Certificate;
use crate::runtime::{Context, Work};
use crate::{Disk, Region, Result, Stage};
use std::f64::consts::TAU;

/// A lone root tries these multiples of how far the bars move it.
const MARGINS: [f64; 3] = [1.08, 1.3, 1.6];
/// Circles with up to so many roots grow side by side. Larger ones are likely to take each other in.
const FEW: usize = 40;
/// After so many circles that grew without end, the other large ones are not tried.
const FAILURES: usize = 8;

/// A suggested radius has settled once a step adds fewer bits than these.
const SETTLED_BITS: f64 = 0.02;
/// The first circle is so much wider than suggested, and each next one so much wider again. A circle that barely
/// holds takes as many arcs as the degree makes the bars steep, so a high degree gets more room.
const MARGIN_AND_GROWTH: (f64, f64) = (1.05, 1.12);
const AT_HIGH_DEGREE: (f64, f64) = (1.35, 1.25);
const HIGH_DEGREE: usize = 256;
/// The first is also so much wider than its roots.
const EXTENT_MARGIN: f64 = 1.03;
/// The gap between a circle and its roots may grow so much faster than its radius.
const GAP_GROWTH: f64 = 1.3;

/// A root gets a circle if it is within so many of its radii of a region.
const ENTERING_MARGIN: f64 = 2.0;
/// Other roots outside the region are added so often.
const ATTEMPTS_IN_REGION: usize = 4;

/// The circle of each disk that has one by itself, and for each disk about how far the bars move its root.
/// With real coefficients, lower disks get neither. If `clears` is set, each circle gets as much room as can be proved.
pub fn alone(
    context: &Context,
    family: &Family,
    clears: bool,
) -> Result<Vec<(Option<Circle>, Mag)>> {
    let (disks, sources) = (family.roots().disks(), family.roots().sources());
    let is_wanted =
        |index: usize| !family.polynomial().is_real() || !disks[index].point().is_below_axis();
    let simple =
        Vec::from_iter((0..sources.len()).filter(|&source| {
            is_wanted(sources[source].1) && disks[sources[source].1].count() == 1
        }));
    let groups = context.map_with(
        Work::Multiprecision(1500.0 * simple.len() as f64),
        simple.chunks(GROUP),
        Plan::default,
        |plan, group| {
            Ok(family
                .lones(
                    plan,
                    &std::array::from_fn(|lane| group[lane.min(group.len() - 1)]),
                )
                .map(|lone| {
                    let disk = &disks[lone.index()];
                    let shift = family.envelope().within(disk.point().to_wide(), Mag::ZERO)
                        / lone.derivative();
                    let around =
                        |margin: &f64| family.around_one(&lone, (shift + disk.bound()) * *margin);
                    let mut circle = MARGINS.iter().find_map(around);
                    circle
                        .iter_mut()
                        .filter(|_| clears)
                        .for_each(|circle| clear_around(family, &lone, circle));
                    (lone.index(), circle, shift)
                }))
        },
    )?;
    let mut all = vec![(None, Mag::INFINITY); disks.len()];
    for (index, circle, shift) in groups
        .into_iter()
        .flatten()
        .filter(|entry| entry.1.is_some())
    {
        all[index] = (circle, shift);
    }
    let left = Vec::from_iter(
        (0..disks.len()).filter(|&index| is_wanted(index) && all[index].0.is_none()),
    );
    let shifts = context.tabulate(
        Work::Multiprecision(1e4 * left.len() as f64),
        left.len(),
        |k| suggested(context, family, disks[left[k]].point()),
    )?;
    for (index, shift) in left.into_iter().zip(shifts) {
        all[index] = (
            family.origin().filter(|_| disks[index].bound().is_zero()),
            shift,
        );
    }
    Ok(all)
}

/// Widens the clear part around a circle by ever larger factors, and then by smaller ones.
fn clear_around(family: &Family, lone: &Lone, circle: &mut Circle) {
    let mut bits = 2;
    let mut is_rising = true;
    while bits > 0 {
        let outer = circle.clear().shift(bits);
        match family.clear_up_to(lone, circle, outer) {
            true if is_rising => bits *= 2,
            _ => (bits, is_rising) = (bits / 2, false),
        }
    }
}

/// Tries to clear a part of the way from a circle to the next root. The bars of a high degree may allow only a short one.
fn clear_halfway(context: &Context, family: &Family, circle: &mut Circle) -> Result<()> {
    let (center, radius) = (circle.disk().point(), circle.disk().bound());
    let (_, near) = family
        .roots()
        .at(context.backend, &[center.to_wide(); GROUP]);
    let distances = near
        .iter()
        .map(|&(index, _)| family.roots().disks()[index].point().minus(center).below());
    let next = distances
        .filter(|&distance| distance > radius)
        .reduce(Mag::min)
        .unwrap_or(Mag::ONE);
    for outer in [2, 5, 12, 40].map(|bits| next.shift(-bits)) {
        if outer < radius.shift(2) || family.clear_by_circle(context, circle, outer)? {
            break;
        }
    }
    Ok(())
}

/// The answer for a bounded region, from circles for the roots in it. Roots outside get circles only where the
/// proof fails without them. `None` if it fails with them too.
pub fn in_region(
    context: &Context,
    family: &Family,
    alone: &[(Option<Circle>, Mag)],
    region: &Region,
    bits: u32,
) -> Result<Option<Certificate>> {
    let disks = family.roots().disks();
    let is_real = family.polynomial().is_real();
    let may_enter = |(disk, (circle, _)): (&Disk, &(Option<Circle>, _))| {
        let center = disk.point().to_wide();
        let reach = circle.as_ref().map_or(disk, Circle::disk).bound() * ENTERING_MARGIN;
        [center]
            .into_iter()
            .chain(is_real.then(|| center.conj()))
            .any(|center| !border::misses(region, (center, reach)))
    };
    let mut is_wanted = Vec::from_iter(disks.iter().zip(alone).map(may_enter));
    for _ in 0..ATTEMPTS_IN_REGION {
        let mut circles = complete(context, family, alone, &is_wanted)?;
        let crowded = Vec::from_iter(
            circles
                .iter_mut()
                .filter(|circle| circle.clear() == circle.disk().bound()),
        );
        let work = Work::Multiprecision(5e4 * crowded.len() as f64);
        context.map(work, crowded, |circle| {
            clear_halfway(context, family, circle)
        })?;
        let gaps = match family.publish_in_region(context, circles, region, bits)? {
            Ok(certificate) => return Ok(Some(certificate)),
            Err(gaps) => gaps,
        };
        let mut has_more = false;
        for group in gaps.chunks(GROUP) {
            context.check()?;
            let is_lower = |gap: &Wide| is_real && gap.mantissa.im < 0.0;
            let points = std::array::from_fn(|lane| group[lane.min(group.len() - 1)])
                .map(|gap| if is_lower(&gap) { gap.conj() } else { gap });
            let (_, near) = family.roots().at(context.backend, &points);
            let near = near
                .into_iter()
                .map(|(index, _)| (index, disks[index].point().to_wide()));
            let near = Vec::from_iter(near.filter(|(_, root)| !is_lower(root)));
            for gap in points {
                let distances = near
                    .iter()
                    .map(|&(index, root)| (index, (root - gap).log2()));
                if let Some((nearest, _)) = distances.min_by(|a, b| a.1.total_cmp(&b.1)) {
                    has_more |= !std::mem::replace(&mut is_wanted[nearest], true);
                }
            }
        }
        if !has_more {
            break;
        }
    }
    Ok(None)
}

/// Adds circles for the wanted disks that have none, and merges those that meet.
pub fn complete(
    context: &Context,
    family: &Family,
    alone: &[(Option<Circle>, Mag)],
    is_wanted: &[bool],
) -> Result<Vec<Circle>> {
    let disks = family.roots().disks();
    let is_real = family.polynomial().is_real();
    let mut left = Vec::from_iter((0..disks.len()).filter(|&index| {
        is_wanted[index]
            && alone[index].0.is_none()
            && !(is_real && disks[index].point().is_below_axis())
    }));
    let mut circles = Vec::from_iter(
        (0..disks.len())
            .filter(|&index| is_wanted[index])
            .filter_map(|index| alone[index].0.clone()),
    );
    let mut is_held = vec![false; disks.len()];
    let mut hard = Vec::new();
    let mut failures = 0;
    let mut take = |circle: Circle, is_held: &mut [bool]| {
        members(family, &circle)
            .into_iter()
            .for_each(|index| is_held[index] = true);
        circles.push(circle);
    };
    // In growing batches, so that most roots of a cluster find it already has its circle.
    for stride in [64, 8, 2, 1] {
        context.progress(Stage::Separating, 1.0 / stride as f64);
        let seeds = Vec::from_iter(left.iter().copied().step_by(stride));
        let grown = context.map(
            Work::Multiprecision(1e5 * seeds.len() as f64),
            &seeds,
            |&seed| grow(context, family, vec![seed], FEW),
        )?;
        hard.extend(
            seeds
                .iter()
                .zip(&grown)
                .filter(|(_, circle)| circle.is_none())
                .map(|(&seed, _)| seed),
        );
        grown
            .into_iter()
            .flatten()
            .for_each(|circle| take(circle, &mut is_held));
        for seed in hard.drain(..) {
            if !std::mem::replace(&mut is_held[seed], true) && failures < FAILURES {
                grow(context, family, vec![seed], usize::MAX)?
                    .map_or_else(|| failures += 1, |circle| take(circle, &mut is_held));
            }
        }
        left.retain(|&index| !is_held[index]);
    }
    while let pairs @ [_, ..] = &Family::overlaps(&mut circles)[..] {
        // Each circle goes to the largest that it meets, unless that goes to another.
        let mut pairs = pairs.to_vec();
        let mut owner = Vec::from_iter(0..circles.len());
        pairs.sort_by(|a, b| {
            (circles[b.0].disk().bound(), b.0)
                .partial_cmp(&(circles[a.0].disk().bound(), a.0))
                .expect("magnitudes are ordered")
        });
        pairs.retain(|&(larger, smaller)| {
            let are_free = owner[larger] == larger && owner[smaller] == smaller;
            owner[smaller] = if are_free { larger } else { owner[smaller] };
            are_free
        });
        let groups = Vec::from_iter(pairs.chunk_by(|a, b| a.0 == b.0));
        let merged = context.map(
            Work::Multiprecision(1e5 * groups.len() as f64),
            &groups,
            |group| {
                let largest = &circles[group[0].0];
                let own = members(family, &circles[group[0].0]);
                let all = united(
                    own.clone(),
                    group
                        .iter()
                        .flat_map(|pair| members(family, &circles[pair.1])),
                );
                Ok(if all.len() == own.len() {
                    None
                } else {
                    grow(context, family, all, usize::MAX)?
                }
                .unwrap_or_else(|| largest.clone()))
            },
        )?;
        groups
            .iter()
            .zip(merged)
            .for_each(|(group, circle)| circles[group[0].0] = circle);
        circles = circles
            .into_iter()
            .zip(owner)
            .enumerate()
            .filter(|(index, (_, owner))| index == owner)
            .map(|(_, (circle, _))| circle)
            .collect();
    }
    Ok(circles)
}

fn united(mut some: Vec<usize>, others: impl Iterator<Item = usize>) -> Vec<usize> {
    some.extend(others);
    some.sort_unstable();
    some.dedup();
    some
}

fn inside(family: &Family, center: &Point, radius: Mag) -> impl Iterator<Item = usize> + use<> {
    family
        .roots()
        .around(center, radius)
        .into_iter()
        .filter(move |(_, way)| way.below() <= radius)
        .map(|(index, _)| index)
}

fn members(family: &Family, circle: &Circle) -> Vec<usize> {
    inside(family, circle.disk().point(), circle.disk().bound()).collect()
}

/// The least radius at which the mean of `log |f|` around a point reaches the bars, by Jensen's formula.
fn suggested(context: &Context, family: &Family, center: &Point) -> Mag {
    let rough = center.to_wide();
    let disks = family.roots().disks();
    let (outlooks, near) = family.roots().at(context.backend, &[rough; GROUP]);
    let mut near: Vec<(f64, f64)> = near
        .into_iter()
        .map(|(index, count)| {
            (
                disks[index].point().minus(center).log2().max(-1e12),
                count as f64,
            )
        })
        .collect();
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    let reaching = |level: f64| {
        let mut rest = level - outlooks[0].level().log2();
        let mut count = near.iter().map(|root| root.1).sum::<f64>();
        for &(distance, own) in near.iter().skip(1).rev() {
            if rest / count >= distance {
                break;
            }
            (rest, count) = (rest - own * distance, count - own);
        }
        (rest / count).max(-1e9)
    };
    // The mean of the bars grows once the circle is past the origin. Past the near roots this would know nothing.
    let mut x = -1e9;
    let furthest = near.last().map_or(f64::MIN, |root| root.0);
    for _ in 0..400 {
        let before = x;
        x = reaching(
            family
                .envelope()
                .within(rough, Mag::above_exp2(x).sub_down(rough.above()))
                .log2(),
        );
        if x < before + SETTLED_BITS || x > furthest && near.len() > 1 {
            break;
        }
    }
    if near.is_empty() {
        Mag::ZERO
    } else {
        Mag::above_exp2(if near.len() > 1 && near.len() < disks.len() {
            x.min(furthest)
        } else {
            x
        })
    }
}

/// The middle of the box around some roots, or of that and its mirror image, and the distance to the furthest.
fn middle(family: &Family, members: &[usize], is_on_axis: bool) -> (Point, Mag) {
    let disks = family.roots().disks();
    let mut base = family.roots().disks()[members[0]].point().clone();
    if is_on_axis {
        base.drop_imaginary_part();
    }
    let ways = Vec::from_iter(
        members
            .iter()
            .map(|&index| disks[index].point().minus(&base)),
    );
    let unit = ways
        .iter()
        .map(|way| way.exponent)
        .max()
        .expect("there is a member");
    let center = |part: fn(Wide) -> f64| {
        let parts = ways.iter().map(|way| {
            part(Wide {
                mantissa: way.over_pow2(unit),
                exponent: 0,
            })
        });
        parts
            .clone()
            .fold(f64::MAX, f64::min)
            .midpoint(parts.fold(f64::MIN, f64::max))
    };
    let offset = Wide::scaled(
        num_complex::Complex64::new(
            center(|z| z.mantissa.re),
            if is_on_axis {
                0.0
            } else {
                center(|z| z.mantissa.im)
            },
        ),
        unit,
    );
    let extent = ways
        .iter()
        .zip(members)
        .map(|(&way, &index)| (way - offset).above() + disks[index].bound())
        .fold(Mag::ZERO, Mag::max);
    let bits = (base.to_wide().exponent - unit).clamp(0, 1 << 30) as u32 + 24;
    (
        match base.plain() {
            _ if offset.is_zero() => base,
            Some(z) if bits <= 53 && unit.abs() < 300 => Point::scaled(z + offset.over_pow2(0), 0),
            _ => base.to_big().sum(&offset.to_big(), bits).into(),
        },
        extent,
    )
}

/// The way from the centre to about where `|f|` is least beside the bars on a circle.
fn weakest_side(context: &Context, family: &Family, center: &Point, radius: Mag) -> Wide {
    let ways: [Wide; GROUP] = std::array::from_fn(|k| {
        Wide::from_polar(radius.log2(), TAU * (k as f64 + 0.5) / GROUP as f64)
    });
    let points = ways.map(|way| center.to_wide() + way);
    let (outlooks, near) = family.roots().at(context.backend, &points);
    let bars = family
        .envelope()
        .within_each(points.map(|point| (point, Mag::ZERO)));
    let margin = |k: usize| {
        let distance = |&(index, count): &(usize, usize)| {
            count as f64 * (family.roots().disks()[index].point().minus(center) - ways[k]).log2()
        };
        outlooks[k].level().log2() + near.iter().map(distance).sum::<f64>() - bars[k].log2()
    };
    ways[(0..GROUP)
        .map(|k| (margin(k), k))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("there are points")
        .1]
}

/// A circle around these roots, unless it would need more than `most` or never ends.
fn grow(
    context: &Context,
    family: &Family,
    mut members: Vec<usize>,
    most: usize,
) -> Result<Option<Circle>> {
    let f = family.polynomial();
    let disks = family.roots().disks();
    let mut is_on_axis = f.is_real()
        && members
            .iter()
            .any(|&index| disks[index].point().is_real() || disks[index].point().is_below_axis());
    let (margin, growth) = if f.degree() > HIGH_DEGREE {
        AT_HIGH_DEGREE
    } else {
        MARGIN_AND_GROWTH
    };
    while members.len() <= most {
        let (center, extent) = middle(family, &members, is_on_axis);
        let mut radius = (suggested(context, family, &center) * margin)
            .max(extent * EXTENT_MARGIN)
            .max(Mag::pow2(-(1 << 30)));
        let mut tried = radius;
        for step in 0.. {
            let joined = united(members.clone(), inside(family, &center, radius));
            let meets_mirror =
                f.is_real() && !is_on_axis && center.height() <= radius * (1.01 * PRINTED);
            if joined.len() > members.len() || meets_mirror {
                // Only those join that are on the side where the last circle failed most, if any are.
                let side = weakest_side(context, family, &center, tried);
                let is_there = |&index: &usize| {
                    (disks[index].point().minus(&center) * side.conj())
                        .mantissa
                        .re
                        > 0.0
                };
                let some = united(members.clone(), joined.iter().copied().filter(is_there));
                let takes_some = some.len() > members.len() && members.len() <= FEW;
                (members, is_on_axis) = (
                    if takes_some { some } else { joined },
                    is_on_axis || meets_mirror,
                );
                break;
            }
            if let Some(circle) = family.around(context, &center, radius)? {
                return Ok(Some(circle));
            }
            // Far beyond all roots only the leading coefficient and its bar count.
            if members.len() == disks.len() && step > 80 {
                return Ok(None);
            }
            tried = radius;
            // A whole step could leap over the gap before the next root.
            radius = (radius * growth.powi(1 + step / 20))
                .min(extent + radius.sub_down(extent) * (GAP_GROWTH * growth.powi(1 + step / 20)));
        }
    }
    Ok(None)
}
