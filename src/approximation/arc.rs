//! The cells of a short arc, from a few times fewer terms than the ring has.
//!
//! With `z = r w exp(s)` for the middle `w` of the arc, a term is `w^e exp(e s)`. That varies slowly with `e`, so it
//! is interpolated from the nearest multiples of a stride. What is left is a polynomial in `z^stride`, whose
//! transform is shorter by that factor. docs/certificate.md derives the bound.

use super::double::{Builder, series_bounds, weight_error};
use super::{Ring, RingShape, Window};
use crate::arithmetic::{AnyWidth, Mag, U, UNIT_ROOT_ERROR, Vector, dispatch_widest, unit_root};
use crate::host::memory;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// A power is interpolated from at least so many multiples on each side, and from enough for an error of so many bits.
const LEAST_SIDE: i64 = 10;
const INTERPOLATION_BITS: f64 = 40.0;
/// The stride times `|s|` stays below this. More would take very many multiples.
const MOST_PHASE: f64 = 1.1;
/// A longer stride would show in the rounding, and one that leaves fewer disks in the truncation.
const MOST_STRIDE: usize = 64;
const LEAST_COUNT: usize = 1024;
/// The thinned terms that a thread takes at a time, and the vectors of them that are summed together.
const CHUNK: usize = 512;
const VECTORS: usize = 4;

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
    /// The cheapest arcs over a run of sorted cells, each with its own, if there are any whose tables have at most `most_entries`.
    pub fn cheapest<'a>(
        ring: &Ring,
        run: &'a [usize],
        most_entries: usize,
    ) -> Option<Vec<(Self, &'a [usize])>> {
        let (first, span) = (run[0], run[run.len() - 1] - run[0] + 1);
        let with_stride = |stride: usize| {
            let room = MOST_PHASE
                - Self {
                    middle: 0,
                    half: 1,
                    stride,
                }
                .phase(ring);
            let longest =
                ((2.0 * room / (TAU * stride as f64) * ring.count as f64) as usize).max(1);
            let len = span.div_ceil(span.div_ceil(longest));
            let arc = |cells: &'a [usize]| {
                let (first, last) = (cells[0], cells[cells.len() - 1]);
                (
                    Self {
                        middle: first.midpoint(last),
                        half: (last - first).div_ceil(2),
                        stride,
                    },
                    cells,
                )
            };
            Vec::from_iter(
                run.chunk_by(|a, b| (a - first) / len == (b - first) / len)
                    .map(arc),
            )
        };
        let suits = |&stride: &usize| {
            ring.count >= LEAST_COUNT * stride
                && ring.count.is_multiple_of(64 * stride)
                && ring.count / stride * ring.order <= most_entries
        };
        let cost =
            |arcs: &[(Self, &[usize])]| arcs.iter().map(|(arc, _)| arc.cost(ring)).sum::<f64>();
        let strides = (1..=MOST_STRIDE.ilog2()).map(|bits| 1 << bits);
        strides
            .filter(suits)
            .map(with_stride)
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    /// The multiples of the stride on each side of a power that it is interpolated from.
    fn side(&self, ring: &Ring) -> i64 {
        let enough = INTERPOLATION_BITS / (2.0 * (2.0 / self.phase(ring).min(MOST_PHASE)).log2());
        LEAST_SIDE.max(enough.ceil() as i64)
    }

    /// At least the stride times `|s|` on its disks, up to a few `U`.
    fn phase(&self, ring: &Ring) -> f64 {
        self.stride as f64
            * (TAU * self.half as f64 / ring.count as f64 + ring.spread() / (1.0 - ring.spread()))
    }

    /// The nanoseconds that its table takes.
    pub fn cost(&self, ring: &Ring) -> f64 {
        let filter = ring.terms() as f64 * (0.5 + 0.2 * self.side(ring) as f64);
        filter + Builder::cost(ring, false) / self.stride as f64
    }

    /// Lagrange's weight of the multiple that is `offset` below a power, within `4 side U`.
    fn lagrange(&self, side: i64, offset: i64) -> f64 {
        let stride = self.stride as i64;
        let own = -offset.div_euclid(stride);
        let at = offset.rem_euclid(stride) as f64 / stride as f64;
        let others = (1 - side..=side).filter(|&node| node != own);
        others.clone().map(|node| at - node as f64).product::<f64>()
            / others.map(|node| (own - node) as f64).product::<f64>()
    }

    pub fn thin(
        &self,
        context: &Context,
        ring: &Ring,
        window: &Window,
        is_real: bool,
    ) -> Result<Thinned> {
        let side = self.side(ring);
        let stride = self.stride as i64;
        let first = ring.first_power();
        let weights = Vec::from_iter(
            (-side * stride..side * stride).map(|offset| self.lagrange(side, offset)),
        );
        let turn = |offset: i64| {
            unit_root(
                (offset * self.middle as i64).rem_euclid(ring.count as i64) as usize,
                ring.count,
            )
        };
        let taps = Vec::from_iter(
            weights
                .iter()
                .zip(-side * stride..)
                .map(|(&weight, offset)| turn(offset) * weight),
        );
        let lowest = first.div_euclid(stride) + 1 - side;
        let len =
            ((first + ring.terms() as i64 - 1).div_euclid(stride) + side - lowest + 1) as usize;
        let mut terms = memory::zeroed(len);
        let work = Work::Hardware(3.0 * ring.terms() as f64);
        context.map_with(
            work,
            terms.chunks_mut(CHUNK).enumerate(),
            Vec::new,
            |phases, (index, chunk)| {
                let start = (lowest + (CHUNK * index) as i64 - side) * stride - first;
                let row = CHUNK + 2 * side as usize;
                for (part, unit) in [Complex64::ONE, Complex64::I]
                    .into_iter()
                    .enumerate()
                    .take(2 - usize::from(is_real))
                {
                    by_phase(
                        bytemuck::cast_slice(&window.terms),
                        part,
                        (start, self.stride, row),
                        phases,
                    );
                    dispatch_widest!(context.backend, |simd| filter(
                        simd, phases, row, &taps, unit, chunk
                    ));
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

    /// The rounding of a thinned term, as a share of the moduli that are summed for it. A tap is within `4 side + 1` times `U`
    /// and its root of unity. A product passes `2 side + stride + 1` roundings, and the two parts of a term add up to `sqrt(2)` of it.
    pub fn filter_rounding(&self, ring: &Ring) -> f64 {
        (7 * self.side(ring) + 2 * self.stride as i64 + 4) as f64 * U + UNIT_ROOT_ERROR
    }

    /// Bounds `|f(z) / (z^pivot 2^scale) - g(t)|` on its disks.
    pub fn error(&self, f: &Polynomial, ring: &Ring, window: &Window, thinned: &Thinned) -> Mag {
        let side = self.side(ring);
        let spill = side * self.stride as i64;
        let Some(bounds) = series_bounds(f, ring, window, spill) else {
            return Mag::INFINITY;
        };
        let rounding = self.filter_rounding(ring)
            + Builder::rounding(&thinned.ring, false)
            + weight_error(ring.order)
            + Window::term_error();
        let interpolation = 0.177 * (self.phase(ring) / 2.0).powi(2 * side as i32);
        ((bounds.truncation + bounds.size * rounding) * thinned.weight
            + bounds.size * interpolation)
            * (1.0 + 1e-6)
    }
}

/// One part of the terms from `start` on, in a row for each residue modulo the stride. Terms outside the window are zero.
fn by_phase(
    terms: &[[f64; 2]],
    part: usize,
    (start, stride, row): (i64, usize, usize),
    phases: &mut Vec<f64>,
) {
    phases.resize(stride * row, 0.0);
    let inside = usize::try_from(start)
        .ok()
        .and_then(|start| terms.get(start..start + stride * row));
    let Some(inside) = inside else {
        let term = |index: i64| {
            usize::try_from(index)
                .ok()
                .and_then(|index| terms.get(index))
                .map_or(0.0, |term| term[part])
        };
        for (phase, out) in phases.chunks_exact_mut(row).enumerate() {
            out.iter_mut()
                .zip((start + phase as i64..).step_by(stride))
                .for_each(|(out, index)| *out = term(index));
        }
        return;
    };
    // Two residues at a time share their reads. The stride is even.
    for (pair, rows) in phases.chunks_exact_mut(2 * row).enumerate() {
        let (even, odd) = rows.split_at_mut(row);
        let own = inside.as_chunks::<2>().0[pair..].iter().step_by(stride / 2);
        for ((even, odd), [a, b]) in even.iter_mut().zip(odd).zip(own) {
            (*even, *odd) = (a[part & 1], b[part & 1]);
        }
    }
}

/// Adds `unit` times the sum of `taps[j stride + phase] phases[phase][k + j]` to each `out[k]`.
#[inline(always)]
fn filter<S: AnyWidth>(
    simd: S,
    phases: &[f64],
    row: usize,
    taps: &[Complex64],
    unit: Complex64,
    out: &mut [Complex64],
) {
    let stride = phases.len() / row;
    let zeros = [[Vector::splat(simd, 0.0); 2]; VECTORS];
    for (index, out) in out.chunks_mut(VECTORS * S::WIDTH).enumerate() {
        let mut totals = zeros;
        for (phase, own) in phases.chunks_exact(row).enumerate() {
            let mut sums = zeros;
            for (terms, taps) in own[index * VECTORS * S::WIDTH..]
                .windows(VECTORS * S::WIDTH)
                .zip(taps.chunks_exact(stride))
            {
                let (re, im) = (
                    Vector::splat(simd, taps[phase].re),
                    Vector::splat(simd, taps[phase].im),
                );
                for (sum, &terms) in sums.iter_mut().zip(bytemuck::cast_slice(terms)) {
                    let terms = Vector::new(simd, terms);
                    *sum = [terms.mul_add(re, sum[0]), terms.mul_add(im, sum[1])];
                }
            }
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total = [total[0] + sum[0], total[1] + sum[1]];
            }
        }
        for (out, [re, im]) in out.chunks_mut(S::WIDTH).zip(totals) {
            let (re, im) = (re.lanes(), im.lanes());
            for (lane, out) in out.iter_mut().enumerate() {
                *out += unit * Complex64::new(re[lane], im[lane]);
            }
        }
    }
}
