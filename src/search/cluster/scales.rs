//! How many roots of a cluster lie at each distance from a point in it.
//!
//! By Jensen's formula, `log |g|` on the circle of radius `2^x` is a convex function of `x`, whose slope counts the
//! roots inside. This is the Newton polygon of the Taylor series at the point, but it comes from a few values. Two
//! tangents are known: at the centre and far away. Where two tangents meet, a value either lies on them, and all
//! the roots between them are at that radius, or gives a third tangent. The values on the way to the point give most
//! tangents for nothing.

use super::Stepper;
use super::local::{Center, Demand, Reading};
use crate::arithmetic::{BigComplex, Wide};
use crate::evaluation::{Evidence, PointValue, Request};
use crate::search::starts::{self, moved, nudge};
use std::f64::consts::TAU;

/// The correct bits wanted in a value.
const ACCURACY: f64 = 10.0;
/// Roots count as being at one radius unless they are about so many bits apart.
const SAME_SCALE_BITS: f64 = 2.0;
/// A band may lie so many bits beyond the circles of its tangents.
const STRAY_BITS: f64 = 6.0;
/// A slope so near to a whole number is a count.
const CLEAR_COUNT: f64 = 0.25;
/// A slope so near to that of a tangent has no root near its circle.
const SAME_SLOPE: f64 = 0.01;
/// A point is kept to so many bits of its distance from the centre.
const PLACE_BITS: f64 = 24.0;
/// The formula for a pair is right to more bits, and its points keep them.
const PAIR_BITS: f64 = 50.0;
/// Values that are too rough are asked for again so often, with more bits.
const RETRIES: usize = 8;

/// Where so many roots are inside the circle, `log2 |g|` is `height + inside x`.
#[derive(Clone, Copy)]
struct Tangent {
    inside: usize,
    height: f64,
    /// The `x` that it was read at.
    at: f64,
}

impl Tangent {
    /// From a reading at a point, unless roots near its circle blur the count, or the centre is hardly nearer to them.
    fn if_clear(center: &Center, point: &BigComplex, reading: &Reading) -> Option<Self> {
        let offset = point.difference(&center.point, 53).to_wide();
        let slope = (offset * reading.rate).over_pow2(0);
        let inside = slope.re.round();
        let is_further = reading.value.log2() - center.value.log2() > SAME_SCALE_BITS * inside;
        (is_further && (slope - inside).l1_norm() < CLEAR_COUNT).then(|| Self {
            inside: inside as usize,
            height: reading.value.log2() - inside * offset.log2(),
            at: offset.log2(),
        })
    }
}

/// The roots between two tangents.
#[derive(Clone, Copy)]
struct Band {
    inner: Tangent,
    outer: Tangent,
}

impl Band {
    fn of_all(center: &Center) -> Self {
        Self {
            inner: Tangent {
                inside: 0,
                height: center.value.log2(),
                at: f64::NEG_INFINITY,
            },
            outer: Tangent {
                inside: center.problem.count,
                height: 0.0,
                at: center.problem.clearance,
            },
        }
    }

    fn count(&self) -> usize {
        self.outer.inside - self.inner.inside
    }

    /// `log2` of the geometric mean of their distances.
    fn radius(&self) -> f64 {
        (self.inner.height - self.outer.height) / self.count() as f64
    }

    /// The least that `log2 |g|` is there.
    fn floor(&self) -> f64 {
        self.inner.height + self.inner.inside as f64 * self.radius()
    }

    /// The two bands that a tangent parts it into, if their roots are at different scales.
    fn split(self, middle: Tangent) -> Option<[Self; 2]> {
        let fewer = middle
            .inside
            .checked_sub(self.inner.inside)?
            .min(self.outer.inside.checked_sub(middle.inside)?);
        let excess = middle.height + middle.inside as f64 * self.radius() - self.floor();
        let halves = [
            Self {
                outer: middle,
                ..self
            },
            Self {
                inner: middle,
                ..self
            },
        ];
        (fewer > 0
            && excess > SAME_SCALE_BITS * fewer as f64
            && halves.iter().all(Self::is_consistent))
        .then_some(halves)
    }

    /// Whether its roots lie between the circles that its tangents were read on. A slope that is read beside a
    /// cluster off the centre is no count, and its tangent would put roots far outside them.
    fn is_consistent(&self) -> bool {
        (self.inner.at - STRAY_BITS..=self.outer.at + STRAY_BITS).contains(&self.radius())
    }

    /// The slope must be right to a fraction of one root, however many are inside. A secant is off by their
    /// square times its span.
    fn demand(&self) -> Demand {
        let count_bits = (self.outer.inside as f64).log2();
        Demand {
            derivative: self.floor() - self.radius(),
            step_error: self.radius() - ACCURACY - 2.0 * count_bits,
            accuracy: ACCURACY + count_bits,
        }
    }

    fn offset(&self) -> Wide {
        nudge(self.radius(), self.inner.inside, self.outer.inside)
    }
}

pub struct Scales {
    center: Center,
    /// Those that a value may still split, and those that are at one radius.
    open: Vec<Band>,
    settled: Vec<Band>,
    /// Whether some tangents are from the way to the centre. Beside a root, a slope can look like a count and be none.
    rests_on_trail: bool,
    retries_left: usize,
}

impl Scales {
    pub fn new(center: Center) -> Self {
        let mut bands = vec![Band::of_all(&center)];
        if center.problem.count == 2 && center.rate.is_some() {
            bands.clear();
        }
        for tangent in center
            .trail
            .iter()
            .filter_map(|(z, reading)| Tangent::if_clear(&center, z, reading))
        {
            let index = bands.partition_point(|band| band.outer.inside < tangent.inside);
            if let Some(halves) = bands.get(index).and_then(|band| band.split(tangent)) {
                bands.splice(index..=index, halves);
            }
        }
        let mut scales = Self {
            center,
            open: Vec::new(),
            settled: Vec::new(),
            rests_on_trail: bands.len() > 1,
            retries_left: RETRIES,
        };
        bands.into_iter().for_each(|band| scales.add(band));
        scales
    }

    fn add(&mut self, band: Band) {
        let can_split = band.count() > 1 && band.radius() < self.center.problem.clearance - 1.0;
        if can_split {
            self.open.push(band)
        } else {
            self.settled.push(band)
        }
    }

    /// A point for each root.
    pub fn places(&self) -> Vec<BigComplex> {
        let place = |offset: Wide, bits: f64| {
            moved(&self.center.point, &offset.to_big(), offset.log2() - bits)
        };
        if let (2, Some(rate)) = (self.center.problem.count, self.center.rate) {
            return self
                .roots_of_pair(rate)
                .map(|offset| place(offset, PAIR_BITS))
                .into();
        }
        let circles = self
            .settled
            .iter()
            .map(|band| (band.radius(), band.count()));
        starts::on_circles(circles)
            .into_iter()
            .map(|offset| place(offset, PLACE_BITS))
            .collect()
    }

    /// A monic quadratic is known from its value and its derivative.
    fn roots_of_pair(&self, rate: Wide) -> [Wide; 2] {
        let product = self.center.value;
        let mean = -product * rate * Wide::from(0.5);
        let discriminant = mean * mean - product;
        let root =
            |z: Wide, turn: f64| Wide::from_polar(z.log2() / 2.0, (z.mantissa.arg() + turn) / 2.0);
        if discriminant.log2() <= product.log2() - 40.0 {
            // The two are as one from here. Any two points at their distance will do.
            return [0.7, 0.7 + TAU].map(|turn| root(product, turn));
        }
        let [first, second] = [0.0, TAU].map(|turn| mean + root(discriminant, turn));
        let far = if first.log2() > second.log2() {
            first
        } else {
            second
        };
        [far, product / far]
    }
}

impl Stepper for Scales {
    fn is_done(&self) -> bool {
        self.open.is_empty()
    }

    fn requests(&self) -> Vec<Request> {
        let request = |band: &Band| {
            let point = moved(
                &self.center.point,
                &band.offset().to_big(),
                band.radius() - ACCURACY,
            );
            self.center.problem.request(&point, band.demand())
        };
        self.open.iter().map(request).collect()
    }

    fn step(&mut self, values: &[Evidence<PointValue>]) {
        let mut has_more_bits = false;
        for (band, at) in std::mem::take(&mut self.open).into_iter().zip(values) {
            let reading = self.center.problem.read(at);
            if !reading.has_value() || reading.rate_error + band.radius() > CLEAR_COUNT.log2() {
                has_more_bits = has_more_bits
                    || self.retries_left > 0
                        && self.center.problem.make_up_for(&reading, band.demand());
                if has_more_bits {
                    self.open.push(band)
                } else {
                    self.settled.push(band)
                }
                continue;
            }
            let slope = (band.offset() * reading.rate).over_pow2(0);
            let is_on = |tangent: Tangent| (slope - tangent.inside as f64).l1_norm() < SAME_SLOPE;
            if self.rests_on_trail && (is_on(band.inner) || is_on(band.outer)) {
                // All its roots are far to one side of their mean, so some tangent is false.
                (self.open, self.settled, self.rests_on_trail) = (Vec::new(), Vec::new(), false);
                return self.add(Band::of_all(&self.center));
            }
            let inside =
                (slope.re.round() as usize).clamp(band.inner.inside + 1, band.outer.inside - 1);
            let middle = Tangent {
                inside,
                height: reading.value.log2() - inside as f64 * band.radius(),
                at: band.radius(),
            };
            match band.split(middle) {
                Some(halves) => halves.into_iter().for_each(|half| self.add(half)),
                None => self.settled.push(band),
            }
        }
        self.retries_left -= usize::from(has_more_bits);
    }
}
