//! Error bars. If `|f|` is above all that the bars can add on a circle, then by Rouché's theorem every
//! polynomial within them has as many roots inside as `f`. With the roots of `f` known, `|f|` is a product.

pub mod arcs;
mod modulus;
mod neighbours;
mod outline;

pub use modulus::{Landscape, Outlook};

use super::count::close_pairs;
use super::disk::Place;
use super::promise::Certificate;
use super::{Disk, border};
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Backend, Mag, Point, Wide, pow2};
use crate::evaluation::Envelope;
use crate::evaluation::cauchy::Plan;
use crate::polynomial::Identity;
use crate::runtime::Context;
use crate::{Polynomial, Region, Result};
use modulus::rounding;

/// Printing widens a disk by under this factor, its shift included.
pub const PRINTED: f64 = 1.02;
/// The share by which a difference of two centres may be off.
const ROUGH: f64 = pow2(-29);

/// A disk that holds exactly its count of roots of every polynomial within the bars, and none on its rim.
#[derive(Clone)]
pub struct Circle {
    family: Identity,
    disk: Disk,
    /// From its rim out to this distance from its centre, no polynomial within the bars has a root.
    clear: Mag,
}

impl Circle {
    pub fn disk(&self) -> &Disk {
        &self.disk
    }

    pub fn clear(&self) -> Mag {
        self.clear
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
            clear: radius,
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
    pub fn around_one(&self, lone: &Lone, radius: Mag) -> Option<Circle> {
        let center = &self.roots.disks()[lone.index].center;
        self.is_clear_between(lone, radius, radius)
            .then(|| self.circle(center, radius, 1))
    }

    /// Extends what is clear around the circle of a lone root to this distance, if that can be proved.
    pub fn clear_up_to(&self, lone: &Lone, circle: &mut Circle, outer: Mag) -> bool {
        assert!(
            circle.family == self.identity
                && circle.disk.center == self.roots.disks()[lone.index].center,
            "the circle is around this root"
        );
        let is_clear = outer > circle.clear && self.is_clear_between(lone, circle.clear, outer);
        if is_clear {
            circle.clear = outer;
        }
        is_clear
    }

    /// The same for any circle. If a wider one has the same count, no root is left to lie between the two.
    pub fn clear_by_circle(
        &self,
        context: &Context,
        circle: &mut Circle,
        outer: Mag,
    ) -> Result<bool> {
        assert!(
            circle.family == self.identity,
            "the circle is of this family"
        );
        let has_count = |wider: Circle| wider.disk.count == circle.disk.count;
        let is_clear = outer > circle.clear
            && self
                .around(context, &circle.disk.center, outer)?
                .is_some_and(has_count);
        if is_clear {
            circle.clear = outer;
        }
        Ok(is_clear)
    }

    /// Whether `|f|` is above the bars on a whole annulus around a root.
    fn is_clear_between(&self, lone: &Lone, inner: Mag, outer: Mag) -> bool {
        assert!(lone.family == self.identity, "the root is of this family");
        let disk = &self.roots.disks()[lone.index];
        let rough = disk.center.to_wide();
        let least = lone
            .outlook
            .within(outer + rounding(rough))
            .mul_down(inner.sub_down(disk.radius));
        least > self.envelope.within(rough, outer)
    }

    /// Sorts the circles, and returns the pairs that would meet once printed, the larger first.
    pub fn overlaps(circles: &mut [Circle]) -> Vec<(usize, usize)> {
        circles.sort_by(|a, b| super::count::order(&a.disk, &b.disk));
        overlaps(&Vec::from_iter(
            circles.iter().map(|circle| circle.disk.clone()),
        ))
    }

    /// The answer from circles that are apart. With real coefficients, upper ones stand for pairs.
    /// It is complete if they hold as many roots as any of the polynomials can have.
    pub fn publish(
        &self,
        context: &Context,
        circles: Vec<Circle>,
        region: &Region,
        bits: u32,
    ) -> Result<Certificate> {
        let circles = self.with_mirror_images(circles);
        // Any circle rules out the zero polynomial. A constant has no circle, so its bar must do that.
        let may_be_zero = circles.is_empty() && self.f.may_vanish(0);
        let count: usize = circles.iter().map(|circle| circle.disk.count()).sum();
        let has_all = !may_be_zero && count == self.f.highest_degree();
        let (disks, _) = self.placed(context, circles, region, bits, has_all)?;
        Ok(Certificate::of_family(
            self.f.as_asked(),
            region,
            disks,
            has_all,
        ))
    }

    /// The same from circles for the roots in a bounded region alone. If they are not enough, this returns places
    /// where roots may enter the region.
    pub fn publish_in_region(
        &self,
        context: &Context,
        circles: Vec<Circle>,
        region: &Region,
        bits: u32,
    ) -> Result<std::result::Result<Certificate, Vec<Wide>>> {
        let circles = self.with_mirror_images(circles);
        if let Some(gaps) = self.gaps_in_outline(context, &circles, region)? {
            return Ok(Err(gaps));
        }
        let (disks, is_whole) = self.placed(context, circles, region, bits, false)?;
        Ok(is_whole
            .then(|| Certificate::of_family(self.f.as_asked(), region, disks, true))
            .ok_or(Vec::new()))
    }

    /// All the circles, sorted.
    fn with_mirror_images(&self, mut circles: Vec<Circle>) -> Vec<Circle> {
        assert!(
            circles.iter().all(|circle| circle.family == self.identity),
            "the circles are of this family"
        );
        let paired = circles
            .iter()
            .filter(|circle| self.f.is_real() && !circle.disk.center.is_real());
        let mirrored = Vec::from_iter(paired.map(|circle| Circle {
            disk: circle.disk.mirrored(),
            ..*circle
        }));
        circles.extend(mirrored);
        assert!(
            Self::overlaps(&mut circles).is_empty(),
            "the circles are apart"
        );
        circles
    }

    /// The disks that may meet the region, and whether none had to be left out.
    ///
    /// Unless they `have_all` roots, another could enter a disk as it is printed. So each must hold at that size too.
    fn placed(
        &self,
        context: &Context,
        circles: Vec<Circle>,
        region: &Region,
        bits: u32,
        have_all: bool,
    ) -> Result<(Vec<Disk>, bool)> {
        let mut kept = Vec::with_capacity(circles.len());
        let mut is_whole = true;
        for mut circle in circles {
            let disk = &mut circle.disk;
            if !region.is_all() {
                disk.places[0] = match border::place(region, disk, |_| false, &mut Vec::new()) {
                    Place::Undecided
                        if border::misses_by_parts(
                            region,
                            (disk.center.to_wide(), disk.radius),
                        ) =>
                    {
                        Place::Outside
                    }
                    Place::Undecided => Place::Across,
                    place => place,
                };
            }
            if disk.places[0] == Place::Outside {
                continue;
            }
            let printed = disk.radius * PRINTED;
            disk.is_cut_short = !disk.meets(bits);
            let is_sure = have_all
                || printed <= circle.clear
                || self.clear_by_circle(context, &mut circle, printed)?;
            is_whole &= is_sure;
            kept.extend(is_sure.then_some(circle.disk));
        }
        Ok((kept, is_whole))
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
