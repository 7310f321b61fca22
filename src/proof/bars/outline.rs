//! Error bars in a bounded region, whatever they do elsewhere.
//!
//! Take the region together with the circles. Its outline lies on the circles, and on the border of the region
//! outside them. If `|f|` is above the bars there too, then by Rouché's theorem every polynomial within them has as
//! many roots in the whole as `f`. If those of `f` are all inside the circles, so are theirs.

use super::modulus::rounding;
use super::neighbours::{Neighbour, Neighbours};
use super::{Circle, Family, ROUGH};
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Mag, Wide};
use crate::proof::border::{self, CORNERS};
use crate::proof::disk::Place;
use crate::runtime::Context;
use crate::{Region, Result};

/// A square is not cut finer than so many bits below its centre, where the centres of its parts are still exact.
const FINEST_BITS: i64 = 48;
/// The bars are level on a square if they grow by less than this factor across it.
const LEVEL: f64 = 1.05;
/// The test gives up after so many squares, and so many more for each root that the bars allow.
const MOST_SQUARES: usize = 30_000;
const SQUARES_PER_ROOT: usize = 300;

/// A square of side `2^(exponent + 1)`, with the circles whose clear parts may meet it.
struct Square {
    center: Wide,
    exponent: i64,
    circles: Vec<usize>,
}

impl Square {
    /// The radius of a disk that holds it.
    fn reach(&self) -> Mag {
        Mag::scaled(1.5, self.exponent)
    }
}

/// Whether `|f|` is above the bars on a square, outside the circles.
enum Verdict {
    Holds,
    /// It is not, or doubles cannot tell.
    Fails,
    Open,
}

struct Outline<'a> {
    family: &'a Family<'a>,
    circles: &'a [Circle],
    region: &'a Region,
    depths: Vec<Option<Mag>>,
}

impl Family<'_> {
    /// `None` if the circles, mirror images included, hold every root in the region of every polynomial within
    /// the bars. Otherwise some places where that is in doubt.
    pub(super) fn gaps_in_outline(
        &self,
        context: &Context,
        circles: &[Circle],
        region: &Region,
    ) -> Result<Option<Vec<Wide>>> {
        let Some(exponent) = region.extent() else {
            return Ok(Some(Vec::new()));
        };
        let depths = self.depths(circles);
        let is_loose = |(disk, depth): &(&crate::Disk, &Option<Mag>)| {
            depth.is_none()
                && border::place(region, disk, |_| false, &mut Vec::new()) != Place::Outside
        };
        let loose = self.roots.disks().iter().zip(&depths).filter(is_loose);
        let mut gaps = Vec::from_iter(loose.map(|(disk, _)| disk.center.to_wide()));
        if !gaps.is_empty() {
            return Ok(Some(gaps));
        }
        let outline = Outline {
            family: self,
            circles,
            region,
            depths,
        };
        let mut open = vec![Square {
            center: Wide::ZERO,
            exponent,
            circles: Vec::from_iter(0..circles.len()),
        }];
        let mut squares_left = MOST_SQUARES + SQUARES_PER_ROOT * self.f.highest_degree();
        // One size at a time, so that the squares of a group are near each other.
        while !open.is_empty() {
            let Some(left) = squares_left.checked_sub(open.len()) else {
                return Ok(Some(gaps));
            };
            squares_left = left;
            let mut parts = Vec::new();
            for group in open.chunks(GROUP) {
                context.check()?;
                for (square, verdict) in group.iter().zip(outline.verdicts(group)) {
                    match verdict {
                        Verdict::Holds => {}
                        Verdict::Fails => gaps.push(square.center),
                        Verdict::Open => parts.extend(outline.parts(square)),
                    }
                }
            }
            open = parts;
        }
        Ok((!gaps.is_empty()).then_some(gaps))
    }

    /// For each root of `f` that is inside a circle, at most its distance from what is not clear around that.
    fn depths(&self, circles: &[Circle]) -> Vec<Option<Mag>> {
        let mut depths = vec![None; self.roots.disks().len()];
        for Circle { disk, clear, .. } in circles {
            for (index, way) in self.roots.around(&disk.center, disk.radius) {
                let furthest = way.above() * (1.0 + ROUGH) + self.roots.disks()[index].radius;
                if furthest <= disk.radius {
                    depths[index] = Some(clear.sub_down(furthest));
                }
            }
        }
        depths
    }
}

impl Outline<'_> {
    fn verdicts(&self, group: &[Square]) -> Vec<Verdict> {
        let Family {
            roots,
            envelope,
            backend,
            ..
        } = self.family;
        let points: [Wide; GROUP] =
            std::array::from_fn(|lane| group[lane.min(group.len() - 1)].center);
        let reach = group[0].reach();
        let extent = points
            .iter()
            .map(|point| point.above())
            .fold(Mag::ZERO, Mag::max)
            + reach;
        let (outlooks, near) = roots.at(*backend, &points);
        // Only the points outside the circles matter, and those are no nearer to a root than its depth.
        // A distance in doubles rounds by `4 U` of the moduli of its ends.
        let neighbour = |&(index, count): &(usize, usize)| {
            let disk = &roots.disks()[index];
            let way = disk.center.to_wide();
            Neighbour {
                way,
                count,
                least: way
                    .below()
                    .sub_down(extent)
                    .max(self.depths[index].unwrap_or(Mag::ZERO)),
                slack: disk.radius + rounding(way).shift(1),
            }
        };
        let neighbours = Neighbours::new(extent.exponent(), near.iter().map(neighbour));
        // At most `|f|` within this reach of each centre.
        let least = |reach: Mag| {
            let reaches = points.map(|point| reach + rounding(point).shift(1));
            let products = neighbours.products(*backend, &points, &reaches);
            move |lane: usize| {
                outlooks[lane]
                    .within(reaches[lane])
                    .mul_down(products[lane])
            }
        };
        let (on_squares, at_centers) = (least(reach), least(Mag::ZERO));
        let bars = envelope.within_each(points.map(|center| (center, reach)));
        let verdict = |(lane, square): (usize, &Square)| {
            let bars = bars[lane];
            if on_squares(lane) > bars {
                return Verdict::Holds;
            }
            // `|f|` rises on a square about as much as it falls. If even that is below level bars, no cut would help.
            let at_center = envelope.within(square.center, Mag::ZERO);
            let most = at_centers(lane) * at_centers(lane) / on_squares(lane);
            let fails = most <= at_center * LEVEL
                && at_centers(lane) <= at_center
                && bars < at_center * LEVEL
                && square.circles.is_empty();
            if fails || square.exponent < square.center.exponent - FINEST_BITS {
                Verdict::Fails
            } else {
                Verdict::Open
            }
        };
        group.iter().enumerate().map(verdict).collect()
    }

    /// The quarters of a square that may meet the outline.
    fn parts<'a>(&'a self, square: &'a Square) -> impl Iterator<Item = Square> + 'a {
        let upper_half_will_do = self.family.f.is_real() && self.region.is_symmetric();
        CORNERS.into_iter().filter_map(move |corner| {
            let exponent = square.exponent - 1;
            let mut part = Square {
                center: square.center + Wide::scaled(corner, exponent),
                exponent,
                circles: Vec::new(),
            };
            let disk = (part.center, part.reach());
            if upper_half_will_do && part.center.mantissa.im < 0.0
                || border::misses(self.region, disk)
                || border::is_interior(self.region, disk)
            {
                return None;
            }
            for &index in &square.circles {
                let Circle { disk, clear, .. } = &self.circles[index];
                let center = disk.center.to_wide();
                let way = center - part.center;
                if way.above() + rounding(center) + part.reach() <= *clear {
                    return None;
                }
                if way.below() <= *clear + part.reach() {
                    part.circles.push(index);
                }
            }
            Some(part)
        })
    }
}
