//! The upper convex hull of `(j, log2 |f_j|)`: which terms matter at which radius.
//!
//! Radii are given by their base-2 logarithm `x`.

use crate::arithmetic::{Mag, Wide};

/// Levels are rounded up to this grid, so that the hull is computed exactly, in integers.
const GRID: f64 = 1024.0;

#[derive(Clone, Debug)]
pub struct NewtonPolygon {
    /// Indices, each with a level in `[log2 |f_j|, log2 |f_j| + 2/GRID]`.
    vertices: Vec<(usize, f64)>,
    /// The radius at which the two ends of each edge are equally large. Increasing.
    breaks: Vec<f64>,
}

/// The indices below `len`, but for those that have on each side one that is higher by more than `slack`.
fn without_valleys(len: usize, height: impl Fn(usize) -> i128, slack: i128) -> Vec<usize> {
    let top = (0..len).max_by_key(|&j| height(j)).unwrap_or(0);
    let is_high = |highest: &mut i128, j: usize| {
        let own = height(j);
        *highest = own.max(*highest);
        own + slack >= *highest
    };
    let [mut left, mut right] = [i128::MIN; 2];
    let mut kept = Vec::from_iter((0..top).filter(|&j| is_high(&mut left, j)));
    let rising = kept.len();
    kept.extend((top..len).rev().filter(|&j| is_high(&mut right, j)));
    kept[rising..].reverse();
    kept
}

/// A number that grows with the modulus: the bits of its square, as a double with no limit on its exponent.
fn order_of_modulus(z: Wide) -> i128 {
    match z.is_zero() {
        true => i128::MIN,
        false => (i128::from(z.exponent) << 53) + i128::from(z.mantissa.norm_sqr().to_bits()),
    }
}

impl NewtonPolygon {
    /// `exponent` is a quick way to that of a coefficient.
    pub fn new(
        len: usize,
        exponent: impl Fn(usize) -> i64,
        coefficient: impl Fn(usize) -> Wide,
    ) -> Self {
        // A term with a larger one on each side is no vertex. Exponents rule out most, and moduli nearly all the rest.
        let tall = without_valleys(len, |j| exponent(j).into(), 1);
        let taller = without_valleys(tall.len(), |k| order_of_modulus(coefficient(tall[k])), 0);
        let mut hull: Vec<(usize, f64)> = Vec::new();
        let candidates = taller.into_iter().map(|k| (tall[k], coefficient(tall[k])));
        for (j, c) in candidates.filter(|(_, c)| !c.is_zero()) {
            // The half step covers the errors of the coefficient and of the logarithm.
            let fraction = (0.5 * GRID * c.mantissa.norm_sqr().log2() + 1.5) as i64;
            let level = c.exponent as f64 + fraction as f64 / GRID;
            let cross = |rise: f64, run: usize| i128::from((rise * GRID) as i64) * run as i128;
            while let [.., a, b] = hull[..]
                && cross(b.1 - a.1, j - a.0) <= cross(level - a.1, b.0 - a.0)
            {
                hull.pop();
            }
            hull.push((j, level));
        }
        let breaks = hull
            .windows(2)
            .map(|e| (e[0].1 - e[1].1) / (e[1].0 - e[0].0) as f64)
            .collect();
        Self {
            vertices: hull,
            breaks,
        }
    }

    /// The radius of each edge and the number of roots that it accounts for, from the inside out.
    pub fn edges(&self) -> impl Iterator<Item = (f64, usize)> {
        self.breaks
            .iter()
            .zip(self.vertices.windows(2))
            .map(|(&x, edge)| (x, edge[1].0 - edge[0].0))
    }

    /// The radius that has half of the roots on each side, as far as the polygon can tell.
    pub fn median(&self) -> f64 {
        let (first, last) = self.support();
        let quartile =
            |j: usize| self.breaks[self.vertices.partition_point(|vertex| vertex.0 <= j) - 1];
        quartile(first + (last - first) / 4).midpoint(quartile(last - 1 - (last - first) / 4))
    }

    /// The indices of the first and last nonzero coefficients.
    pub fn support(&self) -> (usize, usize) {
        (self.vertices[0].0, self.vertices[self.breaks.len()].0)
    }

    fn vertex_at(&self, x: f64) -> (usize, f64) {
        self.vertices[self.breaks.partition_point(|&edge| edge < x)]
    }

    /// The index of the largest term at radius `x`.
    pub fn dominant(&self, x: f64) -> usize {
        self.vertex_at(x).0
    }

    /// `log2` of the largest term at radius `x`.
    pub fn peak(&self, x: f64) -> f64 {
        self.peak_over(x, 0)
    }

    /// `log2` of the largest term of `f(z) / z^pivot` at radius `x`.
    pub fn peak_over(&self, x: f64, pivot: usize) -> f64 {
        let (j, level) = self.vertex_at(x);
        level + (j as f64 - pivot as f64) * x
    }

    /// The height of the hull above an index of the support.
    fn height(&self, j: usize) -> f64 {
        let edge = self.vertices.partition_point(|vertex| vertex.0 <= j) - 1;
        let (start, level) = self.vertices[edge];
        self.breaks
            .get(edge)
            .map_or(level, |x| level - x * (j - start) as f64)
    }

    /// The first and last index that matter at some radius in `[inner, outer]`: all the others
    /// together are about `bits` bits below the largest term.
    pub fn window(&self, inner: f64, outer: f64, bits: f64) -> (usize, usize) {
        let (first, last) = self.support();
        self.within(
            inner,
            outer,
            bits + ((last - first + 1) as f64).log2() + 4.0,
        )
    }

    /// About how many of the largest term at radius `x` all the terms add up to.
    pub fn width(&self, x: f64) -> f64 {
        let (low, high) = self.within(x, x, 2.0);
        (high - low + 1) as f64
    }

    /// The first and last index at which the hull is at most `drop` bits below its top.
    fn within(&self, inner: f64, outer: f64, drop: f64) -> (usize, usize) {
        let (first, last) = self.support();
        let reach = |x: f64, end: usize| {
            let (top, level) = self.vertex_at(x);
            let matters = |j: usize| self.height(j) + (j as f64 - top as f64) * x >= level - drop;
            let mut inside = top;
            let mut outside = end;
            if matters(end) {
                return end;
            }
            while inside.abs_diff(outside) > 1 {
                let middle = inside.midpoint(outside);
                *(if matters(middle) {
                    &mut inside
                } else {
                    &mut outside
                }) = middle;
            }
            inside
        };
        (reach(inner, first), reach(outer, last))
    }

    /// Bounds the sum of `|f_j| |z|^(j - pivot)` over `j` outside `[low, high]`, for `log2 |z|` in
    /// `[inner, outer]` and a pivot that no index left out passes.
    ///
    /// Each term is under the hull, which is concave, so each side has its largest term at the
    /// window's edge or at the dominant index.
    pub fn outside(
        &self,
        (low, high): (usize, usize),
        pivot: usize,
        inner: f64,
        outer: f64,
    ) -> Mag {
        let (first, last) = self.support();
        let side = |count: usize, j: usize, x: f64| {
            let power = j as f64 - pivot as f64;
            // The radius is known within 2^-48 (|x| + 1), and the height within 2^-15.
            let slack = 0.001 + power.abs() * (x.abs() + 1.0) * 2f64.powi(-47);
            Mag::exp2(self.height(j) + power * x + slack) * count as f64
        };
        let below =
            (low > first).then(|| side(low - first, self.dominant(inner).min(low - 1), inner));
        let above =
            (high < last).then(|| side(last - high, self.dominant(outer).max(high + 1), outer));
        below.into_iter().chain(above).sum()
    }
}
