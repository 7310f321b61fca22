//! The kernels of evaluation in doubles: in a ring, and by Horner's rule on a window.

use super::{Horner, NOISE};
use crate::approximation::double::{Builder, Scratch, group_by_tile};
use crate::approximation::{Ring, Window};
use crate::arithmetic::{
    ComplexDd, ComplexVector, Dd, LANES, Mag, Simd, U, Vector, Wide, dispatch, pow2,
};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use num_complex::Complex64;

/// Points are handed to the kernels this many vectors at a time, which fills the pipeline.
const VECTORS: usize = 4;
pub const GROUP: usize = VECTORS * LANES;
/// About the nanoseconds per point in a ring.
pub const POINT_COST: f64 = 100.0;

/// A value and a bound on its error.
pub type Estimate = (Wide, Mag);

/// A ring for evaluation. It has all its tiles, or none if they are used as they are finished.
pub struct DoubleRing {
    pub(super) tiles: Vec<Vec<Complex64>>,
    pub(super) real: bool,
    pub scale: i64,
    pub error: Mag,
    /// `w^-k` is `far[k / near.len()] near[k % near.len()]`, each a high and a low part.
    pub(super) near: Vec<[Complex64; 2]>,
    pub(super) far: Vec<[Complex64; 2]>,
}

/// Where the cell of a point is.
#[derive(Clone, Copy)]
pub struct Spot {
    cell: u32,
    pub tile: u32,
    place: u16,
    is_mirrored: bool,
}

impl Spot {
    #[inline]
    pub fn new(ring: &Ring, real: bool, z: Wide) -> Self {
        let cell = ring.nearest_cell(z);
        let (tile, place, is_mirrored) = Builder::locate(ring, real, cell);
        Self {
            cell: u32::try_from(cell).expect("no memory holds a longer ring"),
            tile: tile as u32,
            place: place as u16,
            is_mirrored,
        }
    }
}

impl DoubleRing {
    pub fn bytes(&self) -> usize {
        self.tiles
            .iter()
            .map(|tile| size_of_val(&tile[..]))
            .sum::<usize>()
            + 32 * (self.near.len() + self.far.len())
    }

    pub fn tile(&self, index: usize) -> &[Complex64] {
        &self.tiles[index]
    }

    /// The coefficients of a disk, and whether they must be conjugated.
    #[inline]
    pub fn local(&self, ring: &Ring, cell: usize) -> (&[Complex64], bool) {
        let (tile, place, mirrored) = Builder::locate(ring, self.real, cell);
        (
            &self.tiles[tile][place * ring.order..][..ring.order],
            mirrored,
        )
    }

    /// `f(z) / z^pivot` at a group of points, each in a cell of one tile.
    ///
    /// The turn and the shift are done in double-double, so `t` is within `3 U` while `h >= 2^-40`.
    /// With `size` the sum of the partial sums' moduli, Horner's rule is within `5 U size`, and
    /// `|g'| <= size`.
    #[inline(always)]
    pub fn evaluate<S: Simd>(
        &self,
        simd: S,
        ring: &Ring,
        tile: &[Complex64],
        (points, spots): (&[Wide; GROUP], [Spot; GROUP]),
    ) -> [Estimate; GROUP] {
        let splat = |x: f64| Vector::splat(simd, x);
        let cells = spots.map(|spot| spot.cell as usize);
        let locals = spots.map(|spot| {
            (
                &tile[usize::from(spot.place) * ring.order..],
                spot.is_mirrored,
            )
        });
        let flips = locals.map(|(_, mirrored)| if mirrored { -1.0 } else { 1.0 });
        let mut t = [ComplexVector::splat(simd, Complex64::ZERO); VECTORS];
        for (vector, t) in t.iter_mut().enumerate() {
            let cells = four(&cells, vector);
            let near = turn(
                simd,
                cells.map(|cell| self.near[cell & (self.near.len() - 1)]),
            );
            let far = turn(
                simd,
                cells.map(|cell| self.far[cell >> self.near.len().ilog2()]),
            );
            let z = ComplexVector::new(
                simd,
                four(points, vector).map(|z| z.over_pow2(ring.exponent)),
            );
            let turned = ComplexDd::exact(z) * (near * far);
            let re = (turned.re + Dd::exact(splat(-ring.center))).high;
            *t = ComplexVector {
                re,
                im: turned.im.high * Vector::new(simd, four(&flips, vector)),
            }
            .scale(splat(ring.radius.recip()));
        }
        let mut horner = start(t);
        let mut sizes = [splat(0.0); VECTORS];
        let locals = locals.map(|(local, _)| &local[..ring.order]);
        for m in (0..ring.order).rev() {
            for (index, (horner, size)) in horner.iter_mut().zip(&mut sizes).enumerate() {
                horner.step(ComplexVector::new(
                    simd,
                    four(&locals, index).map(|local| local[m]),
                ));
                *size = *size + horner.value.taxicab();
            }
        }
        let values = horner.map(|horner| horner.value.lanes());
        let sizes = sizes.map(Vector::lanes);
        let norms = t.map(|t| t.lanes().map(|t| t.norm_sqr()));
        let error = self.error.to_f64();
        std::array::from_fn(|i| {
            let (vector, lane) = (i / LANES, i % LANES);
            let inside = norms[vector][lane] < 0.99 && ring.spread() > pow2(-40);
            let error = if inside {
                (error + 9.0 * U * sizes[vector][lane]) * (1.0 + 4.0 * U)
            } else {
                f64::INFINITY
            };
            let value = Complex64::new(values[vector][lane].re, values[vector][lane].im * flips[i]);
            (
                Wide::scaled(value, self.scale),
                Mag::scaled(error, self.scale),
            )
        })
    }
}

#[inline(always)]
fn four<T: Copy>(all: &[T; GROUP], vector: usize) -> [T; LANES] {
    std::array::from_fn(|lane| all[vector * LANES + lane])
}

#[inline(always)]
fn vectors<S: Simd>(simd: S, all: &[Complex64; GROUP]) -> [ComplexVector<S>; VECTORS] {
    std::array::from_fn(|index| ComplexVector::new(simd, four(all, index)))
}

#[inline(always)]
fn start<S: Simd>([a, b, c, d]: [ComplexVector<S>; VECTORS]) -> [Horner<S>; VECTORS] {
    [
        Horner::new(a),
        Horner::new(b),
        Horner::new(c),
        Horner::new(d),
    ]
}

#[inline(always)]
fn turn<S: Simd>(simd: S, parts: [[Complex64; 2]; LANES]) -> ComplexDd<S> {
    ComplexDd::new(
        ComplexVector::new(simd, parts.map(|z| z[0])),
        ComplexVector::new(simd, parts.map(|z| z[1])),
    )
}

/// `f(z) / z^low` at a group of points no larger than the window's radius.
#[inline(always)]
pub fn by_horner<S: Simd>(
    simd: S,
    window: &Window,
    radius: (f64, i64),
    outside: Mag,
    points: &[Wide; GROUP],
) -> [Estimate; GROUP] {
    let scaled = points.map(|z| z.over_pow2(radius.1) / radius.0);
    let mut horner = start(vectors(simd, &scaled));
    for &c in window.terms.iter().rev() {
        for horner in &mut horner {
            horner.step(ComplexVector::splat(simd, c));
        }
    }
    let values = horner.map(|horner| horner.value.lanes());
    let sizes = horner.map(|horner| horner.size.lanes());
    let dropped = 2.0 * window.terms.len() as f64 * Window::DROPPED;
    std::array::from_fn(|i| {
        let error =
            Mag::scaled(NOISE * sizes[i / LANES][i % LANES] + dropped, window.scale) + outside;
        (
            Wide::scaled(values[i / LANES][i % LANES], window.scale),
            error,
        )
    })
}

/// Multiplies by `z^power`. The power is taken in double-double, within `2^-68`, and renormalised
/// at each step. Rounding it, inverting it and multiplying cost `8 U`.
#[inline(always)]
pub fn times_power<S: Simd>(
    simd: S,
    points: &[Wide; GROUP],
    power: i64,
    estimates: &mut [Estimate; GROUP],
) {
    let n = power.unsigned_abs();
    let splat = |x: f64| Vector::splat(simd, x);
    // Each base has a modulus between the square roots of 1/2 and 2, and so does each partial power.
    let halvings = points.map(|z| i64::from(z.mantissa.norm_sqr() > 2.0));
    let bases: [Complex64; GROUP] =
        std::array::from_fn(|i| points[i].mantissa * pow2(-halvings[i]));
    let bases = vectors(simd, &bases).map(ComplexDd::exact);
    let mut powers = bases;
    let mut exponents = [splat(0.0); VECTORS];
    for bit in (0..n.ilog2()).rev() {
        for vector in 0..VECTORS {
            let square = powers[vector].square();
            let next = if n >> bit & 1 == 1 {
                square * bases[vector]
            } else {
                square
            };
            let norm = next.high().norm_sqr();
            let low = splat(0.5);
            let high = splat(2.0);
            let factor = norm.if_below(low, high, norm.if_below(high, splat(1.0), low));
            powers[vector] = ComplexDd {
                re: next.re.scale(factor),
                im: next.im.scale(factor),
            };
            exponents[vector] = exponents[vector].mul_add(
                high,
                norm.if_below(
                    low,
                    splat(-1.0),
                    norm.if_below(high, splat(0.0), splat(1.0)),
                ),
            );
        }
    }
    let powers = powers.map(|power| power.high().lanes());
    let exponents = exponents.map(Vector::lanes);
    for (i, (value, error)) in estimates.iter_mut().enumerate() {
        let exponent =
            exponents[i / LANES][i % LANES] as i64 + (points[i].exponent + halvings[i]) * n as i64;
        let factor = Wide {
            mantissa: powers[i / LANES][i % LANES],
            exponent,
        };
        let factor = if power < 0 { factor.inv() } else { factor };
        *error = (*error + Mag::scaled(value.mantissa.l1_norm() * (9.0 * U), value.exponent))
            * factor.above()
            * (1.0 + 4.0 * U);
        *value = *value * factor;
    }
}

/// A nonzero point with its place in the caller's list.
#[derive(Clone, Copy)]
pub struct Site {
    pub place: usize,
    pub point: Complex64,
    pub log_modulus: f64,
}

/// How small the error in `f(z) / z^divisor` must be.
#[derive(Clone, Copy)]
pub struct Tolerance<'a> {
    pub f: &'a Polynomial,
    pub bits: f64,
    /// `log2` of a lower bound on the 1-norm, if errors are measured against it.
    pub norm: Option<f64>,
    pub divisor: usize,
}

/// The estimates that are within the tolerance, each with its place, in batches.
pub type Accepted = Vec<Vec<(usize, Estimate)>>;

impl Tolerance<'_> {
    /// `log2` of what the error is measured against at `log2 |z| = x`.
    pub fn scale(&self, x: f64) -> f64 {
        match self.norm {
            Some(norm) if x > 0.0 => norm + (self.f.degree() - self.divisor) as f64 * x,
            Some(norm) => norm - self.divisor as f64 * x,
            None => self.f.polygon().peak_over(x, self.divisor),
        }
    }

    /// Whether `error` is small enough there.
    pub fn accepts(&self, error: Mag, x: f64) -> bool {
        let scale = self.scale(x);
        // The margin covers the polygon's grid and the logarithms.
        (error.exponent() + 1) as f64 <= scale - self.bits - 0.01 - scale.abs() * 1e-14
    }

    /// The tiles come from the ring, or else from the builder.
    pub fn through_ring(
        self,
        context: &Context,
        (built, builder): (&DoubleRing, Option<&Builder>),
        ring: &Ring,
        sites: &[Site],
    ) -> Result<Accepted> {
        let spots = context.tabulate(
            Work::Hardware(30.0 * sites.len() as f64),
            sites.len(),
            |k| Spot::new(ring, built.real, sites[k].point.into()),
        )?;
        let tiles = group_by_tile(spots.iter().map(|spot| spot.tile as usize));
        let batches = Vec::from_iter(
            tiles
                .iter()
                .flat_map(|own| own.chunks(if builder.is_some() { 4096 } else { 512 })),
        );
        let work = Work::Hardware(
            POINT_COST * sites.len() as f64 + builder.map_or(0.0, |_| 1e5 * batches.len() as f64),
        );
        context.map_with(work, batches, Scratch::default, |scratch, own| {
            let index = spots[own[0]].tile as usize;
            let mut results = Vec::with_capacity(own.len());
            builder.inspect(|builder| builder.tile(index, scratch));
            let tile = if builder.is_some() {
                &scratch.tile.coefficients
            } else {
                built.tile(index)
            };
            let (sites, spots): (Vec<Site>, Vec<Spot>) =
                own.iter().map(|&k| (sites[k], spots[k])).unzip();
            for (group, spots) in sites.chunks(GROUP).zip(spots.chunks(GROUP)) {
                let spots = std::array::from_fn(|i| spots[i.min(spots.len() - 1)]);
                self.group(context, group, ring.pivot, &mut results, |points| {
                    dispatch!(context.backend, |simd| built.evaluate(
                        simd,
                        ring,
                        tile,
                        (points, spots)
                    ))
                });
            }
            Ok(results)
        })
    }

    pub fn on_window(self, context: &Context, sites: &[Site]) -> Result<Accepted> {
        let f = self.f;
        let (inner, outer) = sites
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), site| {
                (low.min(site.log_modulus), high.max(site.log_modulus))
            });
        // One bound on the terms left out serves all the points, so it must suit the smallest.
        let top = f.polygon().dominant(inner);
        let range = f.polygon().peak_over(outer, top) - f.polygon().peak_over(inner, top);
        let low = f.polygon().window(inner, inner, self.bits + 2.0).0;
        let high = f
            .polygon()
            .window(
                outer,
                outer,
                self.bits + 2.0 + range + (top - low) as f64 * (outer - inner),
            )
            .1;
        let radius = (
            (outer - outer.floor()).exp2() * (1.0 + 1e-12),
            outer.floor() as i64,
        );
        let window = Window::new(context, f, radius, (low, high), low, Vec::new())?;
        let outside = f.polygon().outside((low, high), low, inner, outer);
        let kernel = |points: &[Wide; GROUP]| {
            dispatch!(context.backend, |simd| by_horner(
                simd, &window, radius, outside, points
            ))
        };
        let each = 30.0 + 0.25 * window.terms.len() as f64;
        let batches = sites.chunks(((30e3 / each) as usize + 1).next_multiple_of(GROUP));
        context.map(
            Work::Hardware(each * sites.len() as f64),
            batches,
            |sites| {
                let mut results = Vec::with_capacity(sites.len());
                sites
                    .chunks(GROUP)
                    .for_each(|group| self.group(context, group, low, &mut results, kernel));
                Ok(results)
            },
        )
    }

    /// Runs a kernel that gives `f(z) / z^pivot`, and keeps what is within the tolerance.
    fn group(
        &self,
        context: &Context,
        group: &[Site],
        pivot: usize,
        results: &mut Vec<(usize, Estimate)>,
        kernel: impl Fn(&[Wide; GROUP]) -> [Estimate; GROUP],
    ) {
        let points = std::array::from_fn(|i| Wide::from(group[i.min(group.len() - 1)].point));
        let mut estimates = kernel(&points);
        let power = pivot as i64 - self.divisor as i64;
        if power != 0 {
            dispatch!(context.backend, |simd| times_power(
                simd,
                &points,
                power,
                &mut estimates
            ));
        }
        let accepted = group
            .iter()
            .zip(estimates)
            .filter(|(site, (value, error))| {
                (value.is_zero() || value.exponent.abs() < 1 << 30)
                    && self.accepts(*error, site.log_modulus)
            });
        results.extend(accepted.map(|(site, estimate)| (site.place, estimate)));
    }
}
