//! The cells of a short arc, from a few times fewer terms than the ring has.
//!
//! With `z = r w exp(s)` for the middle `w` of the arc, a term is `w^e exp(e s)`. That varies slowly with `e`, so it
//! is interpolated from the nearest multiples of a stride. What is left is a polynomial in `z^stride`, whose
//! transform is shorter by that factor. docs/certificate.md derives the bound.

use super::double::{Builder, series_bounds, weight_error};
use super::{Ring, RingShape, Window};
use crate::arithmetic::{LANES, Mag, Quad, Simd, U, UNIT_ROOT_ERROR, Vector, dispatch, unit_root};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// A power is interpolated from so many multiples on each side.
const SIDE: i64 = 10;
/// The stride times `|s|` stays below this, which puts the interpolation error near `2^-42`.
const MOST_PHASE: f64 = 0.5;
/// A longer stride would show in the rounding, and one that leaves fewer disks in the truncation.
const MOST_STRIDE: usize = 64;
const LEAST_COUNT: usize = 1024;

/// The cells from `middle - half` to `middle + half`.
#[derive(Clone, Copy)]
pub struct Arc {
    pub middle: usize,
    pub half: usize,
    pub stride: usize,
}

/// The terms in `z^stride`, with the ring that they have.
pub struct Thinned {
    pub ring: Ring,
    pub terms: Vec<Complex64>,
    /// At least the sum of the moduli of the weights of one power.
    weight: f64,
}

impl Thinned {
    #[cfg(test)]
    pub fn weight(&self) -> f64 {
        self.weight
    }
}

impl Arc {
    /// With the longest stride that suits, which may be 1.
    pub fn new(ring: &Ring, first: usize, last: usize) -> Self {
        let mut arc = Self {
            middle: first.midpoint(last),
            half: (last - first).div_ceil(2),
            stride: MOST_STRIDE,
        };
        while arc.stride > 1
            && (arc.phase(ring) > MOST_PHASE
                || ring.count < LEAST_COUNT * arc.stride
                || !ring.count.is_multiple_of(64 * arc.stride))
        {
            arc.stride /= 2;
        }
        arc
    }

    /// At least the stride times `|s|` on its disks, up to a few `U`.
    fn phase(&self, ring: &Ring) -> f64 {
        self.stride as f64
            * (TAU * self.half as f64 / ring.count as f64 + ring.spread() / (1.0 - ring.spread()))
    }

    /// The nanoseconds that its table takes.
    pub fn cost(&self, ring: &Ring) -> f64 {
        5.0 * ring.terms() as f64 + 20.0 * (ring.count / self.stride * ring.order) as f64
    }

    /// Lagrange's weight of the multiple that is `offset` below a power, within `20 U`.
    fn lagrange(&self, offset: i64) -> f64 {
        let stride = self.stride as i64;
        let own = -offset.div_euclid(stride);
        let at = offset.rem_euclid(stride) as f64 / stride as f64;
        let others = (1 - SIDE..=SIDE).filter(|&node| node != own);
        others.clone().map(|node| at - node as f64).product::<f64>()
            / others.map(|node| (own - node) as f64).product::<f64>()
    }

    pub fn thin(&self, context: &Context, ring: &Ring, window: &Window) -> Result<Thinned> {
        let stride = self.stride as i64;
        let first = ring.first_power();
        let weights =
            Vec::from_iter((-SIDE * stride..SIDE * stride).map(|offset| self.lagrange(offset)));
        let turn = |offset: i64| {
            unit_root(
                (offset * self.middle as i64).rem_euclid(ring.count as i64) as usize,
                ring.count,
            )
        };
        let taps = Vec::from_iter(
            weights
                .iter()
                .zip(-SIDE * stride..)
                .map(|(&weight, offset)| turn(offset) * weight),
        );
        let parts = Vec::from_iter(taps.chunks(2).map(|h| {
            [
                [h[0].re, h[0].re, h[1].re, h[1].re],
                [h[0].im, h[0].im, h[1].im, h[1].im],
            ]
        }));
        let lowest = first.div_euclid(stride) + 1 - SIDE;
        let len =
            ((first + ring.terms() as i64 - 1).div_euclid(stride) + SIDE - lowest + 1) as usize;
        let mut terms = vec![Complex64::ZERO; len];
        context.map(
            Work::Hardware(5.0 * ring.terms() as f64),
            terms.chunks_mut(256).enumerate(),
            |(index, chunk)| {
                for (term, multiple) in chunk.iter_mut().zip(lowest + 256 * index as i64..) {
                    let start = (multiple - SIDE) * stride - first;
                    let own = window.terms.get(start.max(0) as usize..).unwrap_or(&[]);
                    *term = match own.get(..taps.len()).filter(|_| start >= 0) {
                        Some(own) => dispatch!(context.backend, |simd| dot(simd, own, &parts)),
                        None => own
                            .iter()
                            .zip(taps.iter().skip((-start).max(0) as usize))
                            .map(|(a, h)| a * h)
                            .sum(),
                    };
                }
                Ok(())
            },
        )?;
        let of_one = |phase: usize| {
            weights
                .iter()
                .skip(phase)
                .step_by(self.stride)
                .map(|weight| weight.abs())
                .sum::<f64>()
        };
        Ok(Thinned {
            ring: Ring::new(RingShape {
                count: ring.count / self.stride,
                low: 0,
                high: len - 1,
                pivot: -lowest as usize,
                ..**ring
            }),
            terms,
            weight: (0..self.stride).map(of_one).fold(0.0, f64::max),
        })
    }

    /// The rounding of a thinned term, as a share of the moduli that are summed for it. A tap is within `21 U`
    /// and its root of unity, and a sum of products adds `3 U` and `U` for each term.
    pub fn filter_rounding(&self) -> f64 {
        (24 + 2 * SIDE * self.stride as i64) as f64 * U + UNIT_ROOT_ERROR
    }

    /// Bounds `|f(z) / (z^pivot 2^scale) - g(t)|` on its disks.
    pub fn error(&self, f: &Polynomial, ring: &Ring, window: &Window, thinned: &Thinned) -> Mag {
        let spill = SIDE * self.stride as i64;
        let Some(bounds) = series_bounds(f, ring, window, spill) else {
            return Mag::INFINITY;
        };
        let rounding = self.filter_rounding()
            + Builder::rounding(&thinned.ring, false)
            + weight_error(ring.order)
            + Window::term_error();
        let interpolation = 0.177 * (self.phase(ring) / 2.0).powi(2 * SIDE as i32);
        ((bounds.truncation + bounds.size * rounding) * thinned.weight
            + bounds.size * interpolation)
            * (1.0 + 1e-6)
    }
}

/// The taps come in pairs, as their real and their imaginary parts twice each.
#[inline(always)]
fn dot<S: Simd>(simd: S, terms: &[Complex64], taps: &[[Quad; 2]]) -> Complex64 {
    let mut sums = [[Vector::splat(simd, 0.0); 2]; LANES];
    for (terms, taps) in bytemuck::cast_slice::<_, Quad>(terms)
        .chunks_exact(LANES)
        .zip(taps.chunks_exact(LANES))
    {
        for k in 0..LANES {
            for part in 0..2 {
                sums[k][part] = Vector::new(simd, terms[k])
                    .mul_add(Vector::new(simd, taps[k][part]), sums[k][part]);
            }
        }
    }
    let [a, b, c, d] = sums;
    let re = ((a[0] + b[0]) + (c[0] + d[0])).lanes();
    let im = ((a[1] + b[1]) + (c[1] + d[1])).lanes();
    Complex64::new(
        (re[0] + re[2]) - (im[1] + im[3]),
        (re[1] + re[3]) + (im[0] + im[2]),
    )
}
