//! Error bars. If `|f|` is above all that the bars can add on a circle, then by Rouché's theorem every
//! polynomial within them has as many roots inside as `f`. With the roots of `f` known, `|f|` is a product.

mod modulus;

pub use modulus::{Landscape, Outlook};

use super::count::{close_pairs, sort};
use super::disk::Place;
use super::promise::Certificate;
use super::{Disk, border, realness};
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Backend, Mag, Point, U, Wide, pow2};
use crate::evaluation::Envelope;
use crate::evaluation::cauchy::Plan;
use crate::polynomial::Identity;
use crate::runtime::Context;
use crate::{Polynomial, Region, Result};
use modulus::rounding;
use std::f64::consts::TAU;

/// Printing widens a disk by under this factor, its shift included.
pub const PRINTED: f64 = 1.02;
/// The share by which a difference of two centres may be off.
const ROUGH: f64 = pow2(-29);
/// An arc is not cut finer than this share of a turn.
const FINEST: f64 = pow2(-24);

/// A disk that holds exactly its count of roots of every polynomial within the bars, and none on its rim.
#[derive(Clone)]
pub struct Circle {
    family: Identity,
    disk: Disk,
}

impl Circle {
    pub fn disk(&self) -> &Disk {
        &self.disk
    }
}

/// A polynomial with error bars, and the roots of the one at their middle.
pub struct Family<'a> {
    /// Its circles and its lone roots carry this. Two families may differ in their bars alone.
    identity: Identity,
    f: &'a Polynomial,
    roots: Landscape<'a>,
    envelope: &'a Envelope,
    backend: Backend,
}

/// A simple root, with what the others do at the double of its centre.
pub struct Lone {
    family: Identity,
    index: usize,
    outlook: Outlook,
}

impl Lone {
    pub fn index(&self) -> usize {
        self.index
    }

    /// About `|f'|`.
    pub fn derivative(&self) -> Mag {
        self.outlook.level()
    }
}

impl<'a> Family<'a> {
    pub fn new(
        context: &Context,
        f: &'a Polynomial,
        envelope: &'a Envelope,
        roots: &'a Certificate,
    ) -> Result<Self> {
        assert!(
            roots.polynomial().identity() == f.identity() && envelope.is_of(f),
            "all are of one polynomial"
        );
        Ok(Self {
            identity: Identity::fresh(),
            f,
            roots: Landscape::new(context, roots)?,
            envelope,
            backend: context.backend,
        })
    }

    pub fn polynomial(&self) -> &Polynomial {
        self.f
    }

    /// The roots of the polynomial at the middle of the bars.
    pub fn roots(&self) -> &Landscape<'a> {
        &self.roots
    }

    pub fn envelope(&self) -> &Envelope {
        self.envelope
    }

    /// With real coefficients and real errors, a single root in a disk around the axis is its own conjugate.
    fn circle(&self, center: &Point, radius: Mag, count: usize) -> Circle {
        let proved_real = self.f.is_real() && center.is_real() && count == 1 || radius.is_zero();
        Circle {
            family: self.identity,
            disk: Disk {
                center: center.clone(),
                radius,
                proved_real,
                ..Disk::origin(count)
            },
        }
    }

    /// The root 0, if no bar can move it or add to it.
    pub fn origin(&self) -> Option<Circle> {
        let bars = &self.f.bars()?.0;
        let zeros = self.f.order_at_zero();
        let stays = zeros > 0
            && self.f.basis().is_none()
            && bars.iter().take(zeros).all(|bar| bar.is_zero());
        (stays && !self.f.may_vanish(zeros)).then(|| self.circle(&Point::ZERO, Mag::ZERO, zeros))
    }

    /// For these sources of the landscape.
    pub fn lones(&self, plan: &mut Plan, sources: &[usize; GROUP]) -> [Lone; GROUP] {
        let outlooks = self.roots.at_sources(self.backend, plan, sources);
        std::array::from_fn(|lane| Lone {
            family: self.identity,
            index: self.roots.sources()[sources[lane]].1,
            outlook: outlooks[lane],
        })
    }

    /// The whole circle at once. It fails unless every other root is outside.
    pub fn around_one(
        &self,
        Lone {
            family,
            index,
            outlook,
        }: &Lone,
        radius: Mag,
    ) -> Option<Circle> {
        assert!(*family == self.identity, "the root is of this family");
        let disk = &self.roots.disks()[*index];
        let rough = self.roots.disks()[*index].center.to_wide();
        let least = outlook
            .within(radius + rounding(rough))
            .mul_down(radius.sub_down(disk.radius));
        (least > self.envelope.within(rough, radius)).then(|| self.circle(&disk.center, radius, 1))
    }

    /// Any circle, arc by arc. An arc that fails is cut in two, unless it fails at its own middle.
    pub fn around(&self, context: &Context, center: &Point, radius: Mag) -> Result<Option<Circle>> {
        let rough = center.to_wide();
        let mut count = 0;
        for (index, way) in self.roots.around(center, radius) {
            match (
                way.above() * (1.0 + ROUGH) < radius,
                way.below() > radius * (1.0 + ROUGH),
            ) {
                (false, false) => return Ok(None),
                (is_inside, _) => {
                    count += usize::from(is_inside) * self.roots.disks()[index].count()
                }
            }
        }
        // Each is its middle and its half length, in turns.
        let mut arcs =
            Vec::from_iter((0..GROUP).map(|k| (k as f64 / GROUP as f64, 0.5 / GROUP as f64)));
        while !arcs.is_empty() {
            context.check()?;
            let group = arcs.split_off(arcs.len().saturating_sub(GROUP));
            let offsets: [Wide; GROUP] = std::array::from_fn(|lane| {
                Wide::from(radius) * Wide::from_polar(0.0, TAU * group[lane.min(group.len() - 1)].0)
            });
            let (outlooks, near) = self
                .roots
                .at(self.backend, &offsets.map(|offset| rough + offset));
            let near: Vec<_> = near
                .into_iter()
                .map(|(index, count)| {
                    (
                        self.roots.disks()[index].center.minus(center),
                        self.roots.disks()[index].radius,
                        count,
                    )
                })
                .collect();
            for ((&(middle, half), offset), outlook) in group.iter().zip(offsets).zip(outlooks) {
                let holds = |reach: Mag| {
                    let point = rough + offset;
                    let reach = reach + radius * (32.0 * U);
                    let distance = |&(way, own, count): &(Wide, Mag, usize)| {
                        let from_circle = way
                            .below()
                            .sub_down(radius)
                            .max(radius.sub_down(way.above()));
                        from_circle
                            .max((way - offset).below().sub_down(reach))
                            .sub_down(own + way.above() * ROUGH)
                            .pow_down(count as u64)
                    };
                    let moved = reach + rounding(rough) + rounding(point);
                    near.iter()
                        .map(distance)
                        .fold(outlook.within(moved), Mag::mul_down)
                        > self.envelope.within(point, moved)
                };
                match holds(radius * (TAU * half * (1.0 + 4.0 * U))) {
                    true => {}
                    false if half > FINEST && holds(radius * (TAU * FINEST)) => {
                        arcs.extend([-0.5, 0.5].map(|side| (middle + side * half, half / 2.0)))
                    }
                    false => return Ok(None),
                }
            }
        }
        Ok((count > 0).then(|| self.circle(center, radius, count)))
    }

    /// Sorts the circles, and returns the pairs that would meet once printed, the larger first.
    pub fn overlaps(circles: &mut [Circle]) -> Vec<(usize, usize)> {
        circles.sort_by(|a, b| super::count::order(&a.disk, &b.disk));
        overlaps(&Vec::from_iter(
            circles.iter().map(|circle| circle.disk.clone()),
        ))
    }

    /// The answer from circles that are apart. With real coefficients, upper ones stand for pairs.
    ///
    /// If they hold as many roots as any of the polynomials can have, no other root is there for a printed
    /// disk to take in. Otherwise each must also be proved at the size of its print.
    pub fn publish(
        &self,
        context: &Context,
        circles: Vec<Circle>,
        region: &Region,
        bits: u32,
    ) -> Result<Certificate> {
        assert!(
            circles.iter().all(|circle| circle.family == self.identity),
            "the circles are of this family"
        );
        let mut disks: Vec<Disk> = circles.into_iter().map(|circle| circle.disk).collect();
        sort(&mut disks);
        if self.f.is_real() {
            realness::add_mirror_images(&mut disks);
        }
        assert!(overlaps(&disks).is_empty(), "the circles are apart");
        // Any circle rules out the zero polynomial. A constant has no circle, so its bar must do that.
        let may_be_zero = disks.is_empty() && self.f.may_vanish(0);
        let is_complete =
            !may_be_zero && disks.iter().map(Disk::count).sum::<usize>() == self.f.highest_degree();
        let mut kept = Vec::with_capacity(disks.len());
        for mut disk in disks {
            let is_sure = is_complete
                || disk.radius.is_zero()
                || self
                    .around(context, &disk.center, disk.radius * PRINTED)?
                    .is_some_and(|wider| wider.disk.count == disk.count);
            if !region.is_all() {
                let place = border::place(region, &disk, |_| false, &mut Vec::new());
                disk.places[0] = if place == Place::Undecided {
                    Place::Across
                } else {
                    place
                };
            }
            disk.is_cut_short = !disk.meets(bits);
            kept.extend((is_sure && disk.places[0] != Place::Outside).then_some(disk));
        }
        Ok(Certificate::of_family(self.f, region, kept, is_complete))
    }
}

fn overlaps(disks: &[Disk]) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    close_pairs(disks, 2.01 * PRINTED, |i, j| {
        if disks[i].center.minus(&disks[j].center).below()
            <= (disks[i].radius + disks[j].radius) * PRINTED
        {
            pairs.push((i, j));
        }
    });
    pairs
}
