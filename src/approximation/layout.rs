//! Where the rings go. Each ring's error is bounded afterwards, so the tuning is free to change.

use super::{Ring, RingShape};
use crate::polynomial::NewtonPolygon;
use std::f64::consts::{E, LN_2, PI};

/// Every root is within a factor 3 of the radius of an edge of the Newton polygon: further away,
/// the other terms are two geometric series that add up to less than the largest.
const EDGE_REACH: f64 = 1.6;

/// Cells stay this far inside their disks, which leaves room for Cauchy's estimate.
const FILL: f64 = 0.95;

/// The most of that which half the width of an annulus may take.
const WIDEST: f64 = 0.76;

/// What a tuned layout aims at.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// The number of Taylor coefficients.
    pub order: usize,
    /// How far below the largest term the truncation error should be.
    pub bits: f64,
    /// How many bits the terms may grow across a disk; rounding errors grow with them.
    pub growth: f64,
    /// The same for any one term that matters. Where the terms cancel, `f` may grow like any of them.
    pub swing: f64,
    /// Whether counts must be powers of two, or may have factors 3 too.
    pub binary: bool,
}

/// Which part of an annulus is at a given radius.
#[derive(Clone, Copy)]
pub enum Anchor {
    Inner = -1,
    Middle = 0,
    Outer = 1,
}

/// Where the search for the best circle of Cauchy's estimate starts.
pub const FIRST_PROBE: f64 = 0.75;

/// The annuli, as `log2` radii, outside which the Newton polygon allows no nonzero root.
pub fn root_annuli(polygon: &NewtonPolygon) -> Vec<(f64, f64)> {
    let mut annuli: Vec<(f64, f64)> = Vec::new();
    for (x, _) in polygon.edges() {
        match annuli.last_mut() {
            Some(last) if x - EDGE_REACH <= last.1 => last.1 = x + EDGE_REACH,
            _ => annuli.push((x - EDGE_REACH, x + EDGE_REACH)),
        }
    }
    annuli
}

/// Rings that cover the annuli, from the inside out. Coefficients of equal size give the
/// hyperbolic layout, on both sides of the unit circle.
pub fn tuned(polygon: &NewtonPolygon, annuli: &[(f64, f64)], tuning: Tuning) -> Vec<Ring> {
    let mut rings: Vec<Ring> = Vec::new();
    let mut probe = FIRST_PROBE;
    for &(inner, outer) in annuli {
        let mut edge = rings.last().map_or(inner, |last| last.annulus.1.max(inner));
        while edge < outer {
            let ring = ring_at(polygon, (edge, Anchor::Inner), tuning, &mut probe);
            edge = ring.annulus.1;
            rings.push(ring);
        }
    }
    rings
}

/// The same, with a ring centred on radius `x` if that is in an annulus. Roots that crowd there then
/// need one ring, and lie where its polynomials are most accurate.
pub fn tuned_around(
    polygon: &NewtonPolygon,
    annuli: &[(f64, f64)],
    tuning: Tuning,
    x: f64,
) -> Vec<Ring> {
    let Some(&(inner, _)) = annuli
        .iter()
        .find(|(inner, outer)| (*inner..*outer).contains(&x))
    else {
        return tuned(polygon, annuli, tuning);
    };
    let mut probe = FIRST_PROBE;
    let mut falling = vec![ring_at(polygon, (x, Anchor::Middle), tuning, &mut probe)];
    while let Some(edge) = falling
        .last()
        .map(|ring| ring.annulus.0)
        .filter(|&edge| edge > inner)
    {
        falling.push(ring_at(polygon, (edge, Anchor::Outer), tuning, &mut probe));
    }
    let start = falling[falling.len() - 1].annulus.0;
    let end = falling[0].annulus.1;
    let rest: Vec<_> = annuli
        .iter()
        .flat_map(|&(inner, outer)| [(inner, outer.min(start)), (inner.max(end), outer)])
        .collect();
    falling.extend(tuned(polygon, &rest, tuning));
    falling
}

/// How much the largest term grows within `probe` of radius `x`, under the best pivot; and that pivot.
fn growth(polygon: &NewtonPolygon, x: f64, probe: f64) -> (f64, f64) {
    let top = polygon.dominant(x);
    let (down, up) = ((-probe).ln_1p() / LN_2, probe.ln_1p() / LN_2);
    let [below, here, above] = [down, 0.0, up].map(|step| polygon.peak_over(x + step, top));
    let slope = (above - below) / (up - down);
    (above - slope * up - here, top as f64 + slope)
}

/// The largest relative radius at `x`, by Cauchy's estimate on the best circle `probe`, and its pivot.
fn spread_at(polygon: &NewtonPolygon, x: f64, tuning: Tuning, probe: &mut f64) -> (f64, usize) {
    // Large disks are few, so they can afford more bits, and their roots need them: with fewer
    // terms at work, the derivative is smaller.
    let bits =
        tuning.bits + (2.0 * (*probe * polygon.support().1 as f64 / 32.0).log2()).clamp(0.0, 5.0);
    let spread =
        |probe: f64| probe * (-(bits + growth(polygon, x, probe).0) / tuning.order as f64).exp2();
    let mut best = spread(*probe);
    for factor in [0.8, 1.25] {
        while *probe * factor <= 0.76 && *probe > 1e-12 {
            match spread(*probe * factor) {
                better if better > best || best == 0.0 => {
                    (best, *probe) = (better, *probe * factor)
                }
                _ => break,
            }
        }
    }
    let pivot = growth(polygon, x, *probe).1.round();
    if tuning.swing.is_finite() {
        let (low, high) = polygon.window(x, x, tuning.bits);
        best =
            best.min(tuning.swing * LN_2 / (pivot - low as f64).max(high as f64 - pivot).max(1.0));
    }
    let here = polygon.peak_over(x, pivot as usize);
    let rise = |step: f64| polygon.peak_over(x + step.ln_1p() / LN_2, pivot as usize) - here;
    while rise(best).max(rise(-best)) > tuning.growth {
        best *= 0.9;
    }
    (best, pivot as usize)
}

/// The widest ring that has this part of its annulus at radius `at`. `probe` carries over to the next.
pub fn ring_at(
    polygon: &NewtonPolygon,
    (at, anchor): (f64, Anchor),
    tuning: Tuning,
    probe: &mut f64,
) -> Ring {
    let middle = |half_width: f64| at - (half_width * f64::from(anchor as i8)).ln_1p() / LN_2;
    let mut spread = spread_at(polygon, at, tuning, probe).0;
    let mut pivot;
    // The centre depends on the width, and the width on the centre.
    let mut tries = 0;
    loop {
        let allowed;
        (allowed, pivot) = spread_at(polygon, middle(spread * FILL * WIDEST), tuning, probe);
        tries += 1;
        match allowed / spread {
            ratio if ratio < 0.97 => spread = allowed.max(spread * 0.8),
            ratio if ratio > 1.05 && tries == 1 => spread = allowed,
            _ => break,
        }
    }
    let reach = spread * FILL;
    let count = friendly_count(
        PI * (1.0 + reach).sqrt() / (reach * if tuning.binary { 0.85 } else { 0.76 }),
        tuning.binary,
    );
    // The far corner of a cell is within `a^2 + (1 + a) (pi / count)^2` of its centre, squared.
    let half_width = (reach * reach - (1.0 + reach) * (PI / count as f64).powi(2))
        .sqrt()
        .min(reach * WIDEST);
    let x = middle(half_width);
    let center = (x - x.floor()).exp2();
    let edge = |side: i8| {
        if side == anchor as i8 {
            at
        } else {
            x + (half_width * f64::from(side)).ln_1p() / LN_2
        }
    };
    let annulus = (edge(-1), edge(1));
    let radius = center * spread;
    let exponent = x.floor() as i64;
    let order = tuning.order;
    let shape = RingShape {
        center,
        radius,
        exponent,
        count,
        order,
        low: 0,
        high: 0,
        pivot,
        blocks: 24,
        annulus,
    };
    let (below, above) = shape.extent();
    let (low, high) = polygon.window(below, above, tuning.bits + 2.0 + tuning.growth.min(12.0));
    Ring::new(RingShape {
        low: low.min(pivot),
        high: high.max(pivot),
        ..shape
    })
}

/// The least `2^a`, `3 2^a` or `9 2^a` that is a multiple of 8 and at least `least`.
fn friendly_count(least: f64, binary: bool) -> usize {
    let odd_parts: &[usize] = if binary { &[1] } else { &[1, 3, 9] };
    let count = |&odd: &usize| {
        odd * ((least / odd as f64).ceil() as usize)
            .next_power_of_two()
            .max(8)
    };
    odd_parts
        .iter()
        .map(count)
        .min()
        .expect("the list is not empty")
}

/// The number of rings `N = ceil(log2(3 e degree / local_degree))` of Definition 2.
pub fn paper_depth(degree: usize, local_degree: usize) -> u32 {
    (3.0 * E * degree.max(1) as f64 / local_degree.max(1) as f64)
        .log2()
        .ceil() as u32
}

/// The `depth`-hyperbolic covering of Definition 1, with no window chosen yet.
pub fn paper_covering(depth: u32) -> Vec<Ring> {
    let edge = |n: u32| {
        if n == depth {
            1.0
        } else {
            1.0 - 0.5f64.powi(n as i32)
        }
    };
    let ring = |n: u32| {
        let (inner, outer) = (edge(n), edge(n + 1));
        let (center, radius) = (0.5 * (inner + outer), 0.75 * (outer - inner));
        let count = if n == 0 {
            4
        } else {
            (3.0 * PI / 5f64.sqrt() * outer / radius).ceil() as usize
        };
        let annulus = (inner.log2(), outer.log2());
        Ring::new(RingShape {
            center,
            radius,
            exponent: 0,
            count,
            order: 0,
            low: 0,
            high: 0,
            pivot: 0,
            blocks: 1,
            annulus,
        })
    };
    (0..depth).map(ring).collect()
}

/// The rings of an `m`-hyperbolic approximation (Definition 2), for `m > 1`.
pub fn paper(polygon: &NewtonPolygon, m: u32) -> Vec<Ring> {
    let degree = polygon.support().1;
    let local_degree = degree.min(m as usize - 1);
    let windowed = |ring: Ring| {
        let outer = ring.extent().1;
        let high = polygon
            .window(
                outer,
                outer,
                f64::from(m) + 4.0 + (polygon.peak(outer) - polygon.peak(0.0)).max(0.0),
            )
            .1;
        // The bound of Definition 2 is nearly sharp, so the terms of a block must be nearly alike.
        let blocks = (20.0 * ring.spread() * (high + 1) as f64) as usize + 1;
        Ring::new(RingShape {
            order: local_degree + 1,
            high,
            blocks,
            ..*ring
        })
    };
    paper_covering(paper_depth(degree, local_degree))
        .into_iter()
        .map(windowed)
        .collect()
}
