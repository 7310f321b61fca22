//! Any circle, arc by arc.
//!
//! The roots that are far from a stretch of the circle give `log |f|` a smooth part. That is sampled once, and
//! interpolated between the samples. The few near roots and the bars are bounded on each arc by itself.

use super::modulus::{Outlook, rounding};
use super::neighbours::{Neighbour, Neighbours};
use super::{Circle, Family, ROUGH};
use crate::Result;
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{Mag, Point, U, Wide, pow2};
use crate::runtime::Context;
use num_complex::Complex64;
use std::collections::VecDeque;
use std::f64::consts::{LOG2_E, TAU};

/// An arc is not cut finer than this share of a turn, nor into more parts at once than these.
const FINEST: f64 = pow2(-23);
const MOST_PARTS: usize = 8;
/// Arcs that need new samples share them, over up to so many spans.
const MOST_JOINED: f64 = 4.5;
/// New samples cannot rescue an arc on which interpolation loses fewer bits than these.
const SLIGHT_BITS: f64 = 0.01;

/// Its ends, in turns.
#[derive(Clone, Copy)]
pub struct Arc {
    pub from: f64,
    pub to: f64,
}

impl Arc {
    /// Neighbours share their ends, so the parts cover the arc however those round.
    fn parts(self, count: usize) -> impl Iterator<Item = Self> {
        let end = move |k: usize| match k == count {
            true => self.to,
            false => self.from + (self.to - self.from) * (k as f64 / count as f64),
        };
        (0..count).map(move |k| Self {
            from: end(k),
            to: end(k + 1),
        })
    }

    /// At least its length on the unit circle.
    fn angle(self) -> f64 {
        TAU * (self.to - self.from) * (1.0 + 4.0 * U)
    }
}

/// What the far roots do between two neighbouring samples.
#[derive(Clone, Copy)]
pub struct Span {
    arc: Arc,
    /// At most their product at the start, and at most the bits that this bound gains up to the end.
    level: Mag,
    rise: f64,
    /// At least the bits by which the product may fall below the line between the ends.
    sag: f64,
}

impl Span {
    /// From the outlook at each end, with how far that was taken from the true end. `None` if an end is too close
    /// to a far root for doubles to tell them apart.
    ///
    /// A function is above its chord, less an eighth of its second derivative times the square of the span.
    /// Each point of the span is within half its length of one end.
    pub fn new(arc: Arc, radius: Mag, ends: [(Outlook, Mag); 2]) -> Option<Self> {
        let [first, last] = ends.map(|(outlook, slack)| outlook.within(slack));
        let bends =
            ends.map(|(outlook, slack)| outlook.bend(radius, radius * (0.5 * arc.angle()) + slack));
        let sag =
            bends[0].max(bends[1]) * arc.angle() * arc.angle() * (LOG2_E / 8.0 * (1.0 + 4.0 * U));
        (!first.is_zero() && !last.is_zero()).then(|| Self {
            arc,
            level: first,
            rise: -(first / last).log2(),
            sag: sag.to_f64(),
        })
    }

    /// How far along it a point is, from 0 to 1.
    fn share(&self, turns: f64) -> f64 {
        (turns - self.arc.from) / (self.arc.to - self.arc.from)
    }

    /// At most their product on a part of the span. A line is least at an end.
    pub fn least(&self, part: Arc) -> Mag {
        let end = if self.rise < 0.0 { part.to } else { part.from };
        let rounding = pow2(-45) * (self.rise.abs() + self.sag + 1.0);
        self.level.mul_down(Mag::below_exp2(
            self.share(end) * self.rise - self.sag - rounding,
        ))
    }
}

/// A stretch of a circle, as seen from [`GROUP`] samples.
struct Stretch<'a> {
    family: &'a Family<'a>,
    center: Wide,
    radius: Mag,
    spans: Vec<Span>,
    neighbours: Neighbours,
}

impl Family<'_> {
    /// The circle, if it can be proved. The longest stretches go first, which finds a failure soonest.
    pub fn around(&self, context: &Context, center: &Point, radius: Mag) -> Result<Option<Circle>> {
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
        let mut open = VecDeque::from([Arc { from: 0.0, to: 1.0 }]);
        while let Some(arc) = open.pop_front() {
            let Some(stretch) = Stretch::new(self, center, radius, arc) else {
                return Ok(None);
            };
            match stretch.left_open(context)? {
                Some(parts) => open.extend(parts),
                None => return Ok(None),
            }
        }
        Ok((count > 0).then(|| self.circle(center, radius, count)))
    }
}

/// The way from the centre to a point of the circle, within `32 U` of the radius.
fn offset(radius: Mag, turns: f64) -> Wide {
    Wide::from(radius) * Wide::from(Complex64::cis(TAU * turns))
}

impl<'a> Stretch<'a> {
    fn new(family: &'a Family<'a>, center: &Point, radius: Mag, arc: Arc) -> Option<Self> {
        let rough = center.to_wide();
        let arcs = Vec::from_iter(arc.parts(GROUP - 1));
        let points = std::array::from_fn(|k| {
            rough + offset(radius, arcs.get(k).map_or(arc.to, |part| part.from))
        });
        let (outlooks, near) = family.roots.at(family.backend, &points);
        let slack = radius * (32.0 * U) + rounding(rough);
        let sample = |k: usize| (outlooks[k], slack + rounding(points[k]));
        let span = |(k, arc): (usize, Arc)| Span::new(arc, radius, [sample(k), sample(k + 1)]);
        let spans = arcs
            .into_iter()
            .enumerate()
            .map(span)
            .collect::<Option<_>>()?;

        // The distances in doubles round by a few `U` of the way and of the radius. `ROUGH` has room for the first.
        let neighbour = |(index, count): (usize, usize)| {
            let disk = &family.roots.disks()[index];
            let way = disk.center.minus(center);
            let (below, above) = (way.below(), way.above());
            Neighbour {
                way,
                count,
                least: below.sub_down(radius).max(radius.sub_down(above)),
                slack: disk.radius + above * ROUGH + radius * (32.0 * U),
            }
        };
        let neighbours = Neighbours::new(radius.exponent(), near.into_iter().map(neighbour));
        Some(Self {
            family,
            center: rough,
            radius,
            spans,
            neighbours,
        })
    }

    /// The arcs that need samples of their own. On all the rest `|f|` is above the bars. `None` if somewhere it
    /// seems not to be.
    fn left_open(&self, context: &Context) -> Result<Option<Vec<Arc>>> {
        let mut open = Vec::new();
        let mut arcs = VecDeque::from_iter(self.spans.iter().map(|span| (span, span.arc)));
        while !arcs.is_empty() {
            context.check()?;
            let len = arcs.len().min(GROUP);
            let group: [_; GROUP] = std::array::from_fn(|lane| arcs[lane.min(len - 1)]);
            arcs.drain(..len);
            // The middle of an arc rounds by at most `U` turns.
            let reaches = group.map(|(_, arc)| self.radius * (0.5 * arc.angle() + 48.0 * U));
            let on_arcs = self.near(group.map(|(_, arc)| arc.from.midpoint(arc.to)), reaches);
            let mut at_starts = None;
            for (lane, (span, arc)) in group.into_iter().enumerate().take(len) {
                let (of_neighbours, bars) = on_arcs(lane);
                let least = span.least(arc).mul_down(of_neighbours);
                if least > bars {
                    continue;
                }
                // Nothing below is a claim. The margin at the start of the arc, in bits, only chooses how to go on.
                let on_arc = least.log2() - bars.log2();
                let starts = || self.near(group.map(|(_, arc)| arc.from), [Mag::ZERO; GROUP]);
                let (of_neighbours, bars) = at_starts.get_or_insert_with(starts)(lane);
                let share = span.share(arc.from);
                let margin = (span.level * of_neighbours / bars).log2() + share * span.rise;
                let doubt = if share > 0.0 { span.sag } else { 0.0 };
                let is_tight = margin <= 1.5 * span.sag;
                if arc.to - arc.from <= FINEST
                    || margin <= -doubt
                    || is_tight && span.sag < SLIGHT_BITS
                {
                    return Ok(None);
                }
                if is_tight {
                    open.push(arc);
                    continue;
                }
                // The margin falls about in proportion to the length.
                let is_enough =
                    |parts: &usize| on_arc + (parts - 1) as f64 * (margin - span.sag) > 0.0;
                let parts = (2..MOST_PARTS).find(is_enough).unwrap_or(MOST_PARTS);
                arcs.extend(arc.parts(parts).map(|part| (span, part)));
            }
        }
        open.sort_by(|a, b| a.from.total_cmp(&b.from));
        let longest = MOST_JOINED * (self.spans[0].arc.to - self.spans[0].arc.from);
        open.dedup_by(|next, joined| {
            let fits = next.to - joined.from <= longest;
            joined.to = if fits { next.to } else { joined.to };
            fits
        });
        Ok(Some(open))
    }

    /// On the circle within each reach of each of these points: at most the product of the distances to the roots
    /// that the samples leave out, and at least the bars.
    fn near(
        &self,
        turns: [f64; GROUP],
        reaches: [Mag; GROUP],
    ) -> impl Fn(usize) -> (Mag, Mag) + use<'_, 'a> {
        let offsets = turns.map(|turns| offset(self.radius, turns));
        let products = self
            .neighbours
            .products(self.family.backend, &offsets, &reaches);
        let of_center = rounding(self.center);
        let bars = self
            .family
            .envelope
            .within_each::<GROUP>(std::array::from_fn(|lane| {
                let point = self.center + offsets[lane];
                (point, reaches[lane] + of_center + rounding(point))
            }));
        move |lane| (products[lane], bars[lane])
    }
}
