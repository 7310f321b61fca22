//! Error bars in a bounded region, whatever they do elsewhere.
//!
//! Take the region together with the circles. Its outline lies on the circles, and on the border of the region
//! outside them. If `|f|` is above the bars there too, then by Rouché's theorem every polynomial within them has as
//! many roots in the whole as `f`. If those of `f` are all inside the circles, so are theirs.

use super::modulus::rounding;
use super::{Circle, Family, ROUGH};
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Mag, Point, Wide};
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
        let upper_half_will_do = self.f.is_real() && region.is_symmetric();
        let mut open = vec![Square {
            center: Wide::ZERO,
            exponent,
            circles: Vec::from_iter(0..circles.len()),
        }];
        let mut squares_left = MOST_SQUARES + SQUARES_PER_ROOT * self.f.highest_degree();
        while !open.is_empty() {
            context.check()?;
            let group = open.split_off(open.len().saturating_sub(GROUP));
            let Some(left) = squares_left.checked_sub(group.len()) else {
                return Ok(Some(gaps));
            };
            squares_left = left;
            let points = std::array::from_fn(|lane| group[lane.min(group.len() - 1)].center);
            let (outlooks, near) = self.roots.at(self.backend, &points);
            for (square, outlook) in group.into_iter().zip(outlooks) {
                let center = Point::scaled(square.center.mantissa, square.center.exponent);
                let way_to = |other: &Point| other.minus(&center);
                let ways = Vec::from_iter(
                    near.iter()
                        .map(|&(index, _)| way_to(&self.roots.disks()[index].center)),
                );
                // Only the points outside the circles matter, and those are no nearer to a root than its depth.
                let holds = |reach: Mag| {
                    let distance = |(&(index, count), way): (&(usize, usize), &Wide)| {
                        let direct = way.below().sub_down(
                            reach + self.roots.disks()[index].radius + way.above() * ROUGH,
                        );
                        direct
                            .max(depths[index].unwrap_or(Mag::ZERO))
                            .pow_down(count as u64)
                    };
                    let others = outlook.within(reach + rounding(square.center));
                    near.iter()
                        .zip(&ways)
                        .map(distance)
                        .fold(others, Mag::mul_down)
                        > self.envelope.within(square.center, reach)
                };
                if holds(square.reach()) {
                    continue;
                }
                let meets = |&index: &usize, reach: Mag| {
                    way_to(&circles[index].disk.center).below()
                        <= (circles[index].clear + reach) * (1.0 + ROUGH)
                };
                let met = Vec::from_iter(
                    square
                        .circles
                        .iter()
                        .copied()
                        .filter(|index| meets(index, square.reach())),
                );
                // A square that fails at its centre, where the bars are level, would fail however it were cut.
                let is_level = || {
                    self.envelope.within(square.center, square.reach())
                        < self.envelope.within(square.center, Mag::ZERO) * LEVEL
                };
                let is_empty = || ways.iter().all(|way| way.below() > square.reach().shift(4));
                let is_hopeless = square.exponent < square.center.exponent - FINEST_BITS
                    || met.is_empty() && !holds(Mag::ZERO) && is_level() && is_empty();
                if is_hopeless {
                    gaps.push(square.center);
                    continue;
                }
                for corner in CORNERS {
                    let exponent = square.exponent - 1;
                    let part = Square {
                        center: square.center + Wide::scaled(corner, exponent),
                        exponent,
                        circles: Vec::new(),
                    };
                    let disk = (part.center, part.reach());
                    let center = Point::scaled(part.center.mantissa, part.center.exponent);
                    let is_covered = |&index: &usize| {
                        circles[index].disk.center.minus(&center).above() * (1.0 + ROUGH)
                            + part.reach()
                            <= circles[index].clear
                    };
                    let is_settled = upper_half_will_do && part.center.mantissa.im < 0.0
                        || border::misses(region, disk)
                        || border::is_interior(region, disk)
                        || met.iter().any(is_covered);
                    open.extend((!is_settled).then(|| Square {
                        circles: met.clone(),
                        ..part
                    }));
                }
            }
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
