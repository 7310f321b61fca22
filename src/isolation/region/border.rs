//! Deciding which roots are in a region, exactly.
//!
//! Refinement moves a disk off a border unless its root is on it. The roots on a border are common
//! roots of `f` and its reflection, so they are roots of the gcd, which is symmetric about the
//! border. A root of the gcd whose reflection lies within its clearance is its own reflection.

use super::Region;
use super::constraint::Constraint;
use crate::arithmetic::Point;
use crate::isolation::disk::Place;
use crate::isolation::{Disk, Roots, certificate, solve_in};
use crate::polynomial::{Gaussian, IntegerPolynomial, gcd};
use crate::runtime::Context;
use crate::{Polynomial, Result};
use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

/// Exact algebra waits until a disk of this many bits still meets a border.
const SUSPICIOUS_BITS: f64 = 90.0;

/// A disk, which of its pair is meant, and a constraint.
type Question = (usize, usize, usize);

fn sign(constraint: &Constraint, disk: &Disk, center: &Point) -> Option<Ordering> {
    if disk.proved_real && constraint.is_real_axis() {
        Some(Ordering::Equal)
    } else {
        constraint.sign(center, disk.radius)
    }
}

/// The place of a root, given the sign of each constraint where it is known.
fn place(region: &Region, sign: impl Fn(usize, &Constraint) -> Option<Ordering>) -> Place {
    let mut place = Place::Inside;
    for (index, constraint) in region.constraints.iter().enumerate() {
        match sign(index, constraint) {
            Some(sign) if constraint.excludes(sign) => return Place::Outside,
            Some(Ordering::Equal) if !constraint.curve && place == Place::Inside => place = Place::Border,
            None => place = Place::Undecided,
            Some(_) => {}
        }
    }
    place
}

/// Places every root, and drops the disks that stand for none in the region.
pub fn select(context: &Context, roots: &mut Roots, region: &Region) -> Result<()> {
    if region.is_all() {
        return Ok(());
    }
    let (real, mut on_border, mut symmetric) = (roots.polynomial.is_real(), HashSet::new(), HashMap::new());
    loop {
        let mut open: Vec<Question> = Vec::new();
        for (index, disk) in roots.disks.iter_mut().enumerate() {
            for side in 0..2 {
                if side == 1 && (!real || disk.proved_real) {
                    disk.places[1] = disk.places[0];
                } else if disk.places[side] == Place::Undecided {
                    let center = if side == 0 { disk.center.clone() } else { disk.center.conj() };
                    let known = |which: usize, constraint: &Constraint| match on_border
                        .contains(&(index, side, which))
                    {
                        true => Some(Ordering::Equal),
                        false => sign(constraint, disk, &center),
                    };
                    let place = place(region, known);
                    if place == Place::Undecided {
                        let unknown = region
                            .constraints
                            .iter()
                            .enumerate()
                            .filter(|&(which, c)| known(which, c).is_none());
                        open.extend(unknown.map(|(which, _)| (index, side, which)));
                    }
                    disk.places[side] = place;
                }
            }
        }
        if open.is_empty() {
            roots.disks.retain(|disk| disk.places != [Place::Outside; 2]);
            return Ok(());
        }
        let mut goals = vec![0; roots.disks.len()];
        let bits = open.iter().map(|question| roots.disks[question.0].accuracy()).fold(0.0, f64::max);
        let mut border_roots = HashMap::new();
        for question @ (index, side, which) in open {
            let (disk, constraint) = (&mut roots.disks[index], &region.constraints[which]);
            if disk.accuracy() >= SUSPICIOUS_BITS {
                let (key, f) = ((disk.factor, which), &roots.factors[disk.factor as usize]);
                let part = cached(&mut symmetric, key, || symmetric_part(context, f, constraint))?;
                let own = if side == 0 { disk.clone() } else { disk.mirrored() };
                let found = match part {
                    None => false,
                    Some(part) if part.degree() == f.degree() => is_own_reflection(constraint, &own),
                    Some(part) => holds_one_of(
                        &own,
                        cached(&mut border_roots, key, || on_curve(context, part, constraint, bits))?,
                    ),
                };
                if found {
                    on_border.insert(question);
                    if constraint.is_real_axis() {
                        certificate::project(disk);
                    }
                    continue;
                }
            }
            goals[index] = (2.0 * disk.accuracy()).max(SUSPICIOUS_BITS + 1.0) as u32;
        }
        roots.shrink(context, |index, _| goals[index])?;
    }
}

fn cached<T>(
    cache: &mut HashMap<(u32, usize), T>,
    key: (u32, usize),
    make: impl FnOnce() -> Result<T>,
) -> Result<&T> {
    use std::collections::hash_map::Entry;
    Ok(match cache.entry(key) {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => entry.insert(make()?),
    })
}

/// The gcd of `f` and its reflection in the border, unless it is constant.
fn symmetric_part(context: &Context, f: &Polynomial, constraint: &Constraint) -> Result<Option<Polynomial>> {
    let f = IntegerPolynomial::multiple_of(f, &|bytes| context.check_memory(6.0 * bytes))?.primitive();
    let [numerator, denominator] = constraint.reflection();
    let spread = |p: &IntegerPolynomial| {
        f64::from(p.bits() - 1) + p.0.iter().filter(|c| !c.is_zero()).count() as f64 - 1.0
    };
    let (degree, growth) = (f.degree() as f64, spread(&numerator).max(spread(&denominator)));
    context.check_memory(degree * (f64::from(f.bits()) + degree * growth))?;
    let conjugate = IntegerPolynomial(f.0.iter().cloned().map(Gaussian::conj).collect());
    let common = gcd(context, &f, &conjugate.substituted(&numerator, &denominator, &|| context.check())?)?;
    (common.degree() > 0).then(|| common.to_polynomial()).transpose()
}

/// For a root of a polynomial that is symmetric about the border: whether it is proved to be on it.
fn is_own_reflection(constraint: &Constraint, disk: &Disk) -> bool {
    disk.radius * 5.5 <= disk.clearance
        && constraint.is_nearly_straight(disk.radius)
        && constraint.sign(&disk.center, disk.radius).is_none()
}

/// Sorted disks of roots of a symmetric polynomial that are on the border.
fn on_curve(
    context: &Context,
    symmetric: &Polynomial,
    constraint: &Constraint,
    bits: f64,
) -> Result<Vec<Disk>> {
    let mut disks = solve_in(context, symmetric, &Region::ALL, bits as u32 + 4)?.disks;
    disks.retain(|disk| is_own_reflection(constraint, disk));
    Ok(disks)
}

/// Whether one of the sorted disks of the same factor lies inside the clearance of `disk`.
fn holds_one_of(disk: &Disk, others: &[Disk]) -> bool {
    let (before, after) =
        others.split_at(others.partition_point(|other| certificate::order(other, disk).is_lt()));
    let beside = |other: &&Disk| other.center.real_gap(&disk.center) <= disk.radius.shift(2);
    let mut near = before.iter().rev().take_while(beside).chain(after.iter().take_while(beside));
    near.any(|other| other.center.minus(&disk.center).above() * 1.001 + other.radius < disk.clearance)
}

/// Keeps the disks whose root is proved to be in the region.
pub fn retain(disks: &mut Vec<Disk>, region: &Region) {
    if region.is_all() {
        return;
    }
    disks.retain_mut(|disk| {
        if disk.places[0] == Place::Undecided {
            disk.places[0] = place(region, |_, constraint| sign(constraint, disk, &disk.center));
        }
        matches!(disk.places[0], Place::Inside | Place::Border)
    });
}
