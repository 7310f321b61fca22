//! Roots of local polynomials: Newton's iteration in a disk of a ring, and the proof of where it ends.

use super::Disk;
use super::certificate::{self, NearlyLinear};
use crate::Polynomial;
use crate::approximation::double::ring_error;
use crate::approximation::{Ring, Window};
use crate::arithmetic::{
    ComplexVector, LANES, Mag, Quad, Simd, U, UNIT_ROOT_ERROR, Vector, dispatch, exponent_of, unit_root,
};
use crate::evaluation::Horner;
use crate::runtime::Context;
use num_complex::Complex64;

/// The Taylor coefficients per disk in the search.
pub const ORDER: usize = 26;
/// Newton's iteration runs on two vectors at a time.
pub const BATCH: usize = 2 * LANES;
const MAX_STEPS: usize = 12;

/// A point `t` with what is known there of a local polynomial `g`.
#[derive(Clone, Copy, Default)]
pub struct Landing {
    pub t: Complex64,
    pub value: f64,
    pub derivative: f64,
    /// `|g''| / 2`.
    pub bend: f64,
    /// `sum (m + 1)^2 |g_m|` or more.
    pub weight: f64,
    /// Where the quadratic model has its other root.
    pub partner: Complex64,
}

/// Runs Newton's iteration on `g(t) exp(drift t)` for each polynomial, start and drift.
#[inline(always)]
pub fn newton<S: Simd>(simd: S, starts: [(&[Complex64], Complex64, f64); BATCH]) -> [Landing; BATCH] {
    let mut g = [[[[0.0; LANES]; 2]; 2]; ORDER];
    let (mut t, mut drift) = ([[[0.0; LANES]; 2]; 2], [[0.0; LANES]; 2]);
    for half in 0..2 {
        let [a, b, c, d] = [0, 1, 2, 3].map(|lane| starts[half * LANES + lane]);
        (t[half], drift[half]) =
            (ComplexVector::new(simd, [a.1, b.1, c.1, d.1]).parts(), [a.2, b.2, c.2, d.2]);
        let [a, b, c, d] = [a, b, c, d].map(|start| &start.0[..ORDER]);
        for m in 0..ORDER {
            g[m][half] = ComplexVector::new(simd, [a[m], b[m], c[m], d[m]]).parts();
        }
    }
    let mut t = [ComplexVector::load(simd, t[0]), ComplexVector::load(simd, t[1])];
    let (zero, limit) = (Vector::splat(simd, 0.0), Vector::splat(simd, 1.1));
    for step in 0..MAX_STEPS {
        let mut horner = [Horner::new(t[0]), Horner::new(t[1])];
        for g in g[..if step < 2 { ORDER * 2 / 3 } else { ORDER }].iter().rev() {
            horner[0].step(ComplexVector::load(simd, g[0]));
            horner[1].step(ComplexVector::load(simd, g[1]));
        }
        let mut longest = zero;
        for half in 0..2 {
            let Horner { value, derivative, .. } = horner[half];
            let correction = value * (derivative + value.scale(Vector::new(simd, drift[half]))).inv();
            // A point that has left the disk, or become NaN, stays out and holds up nothing.
            let norm = t[half].norm_sqr();
            t[half] = ComplexVector::if_below(norm, limit, t[half] - correction, t[half]);
            longest = longest.max(norm.if_below(limit, correction.taxicab(), zero));
        }
        if step >= 2 && longest.greatest() < 1e-7 {
            break;
        }
    }
    let (first, second) = (landings(simd, &g, 0, t[0], drift[0]), landings(simd, &g, 1, t[1], drift[1]));
    std::array::from_fn(|i| if i < LANES { first[i] } else { second[i - LANES] })
}

#[inline(always)]
fn landings<S: Simd>(
    simd: S,
    g: &[[[Quad; 2]; 2]; ORDER],
    half: usize,
    t: ComplexVector<S>,
    drift: Quad,
) -> [Landing; LANES] {
    let mut horner = Horner::new(t);
    let (mut bend, mut weight) = (horner.value, horner.size);
    for (m, g) in g.iter().enumerate().rev() {
        let coefficient = ComplexVector::load(simd, g[half]);
        bend = bend.mul_add(t, horner.derivative);
        horner.step(coefficient);
        weight = coefficient.taxicab().mul_add(Vector::splat(simd, ((m + 1) * (m + 1)) as f64), weight);
    }
    let (value, derivative) = (horner.value.taxicab().lanes(), horner.derivative.norm_sqr().sqrt().lanes());
    let (tilted, bend) = (bend + horner.derivative.scale(Vector::new(simd, drift)), bend.taxicab().lanes());
    let (partner, t, weight) = ((t - horner.derivative * tilted.inv()).lanes(), t.lanes(), weight.lanes());
    std::array::from_fn(|i| Landing {
        t: t[i],
        value: value[i],
        derivative: derivative[i],
        bend: bend[i],
        weight: weight[i],
        partner: partner[i],
    })
}

/// Turns landings in one ring into disks.
pub struct Prover<'a> {
    pub f: &'a Polynomial,
    pub ring: &'a Ring,
    window: &'a Window,
    /// Bounds `|f / (z^pivot 2^scale) - g|` on each disk.
    pub error: f64,
}

impl<'a> Prover<'a> {
    /// `rounding` is that of whatever built the local polynomials.
    pub fn new(f: &'a Polynomial, ring: &'a Ring, window: &'a Window, rounding: f64) -> Self {
        Self { f, ring, window, error: ring_error(f, ring, window, rounding).to_f64() }
    }

    /// The radius and clearance around a landing, in the local coordinate.
    ///
    /// For `|t| <= 1`, Horner's rule gets `g` within `5 U sum (m + 1) |g_m|` and `g'` within
    /// `5 U sum (m + 1)^2 |g_m|`, and `|g''| / 2 <= sum (m + 1)^2 |g_m| / 2`. Each further
    /// derivative costs at most a factor `ORDER`.
    #[inline]
    pub fn isolate(&self, landing: &Landing) -> Option<(f64, f64)> {
        let noise = 5.0 * U * landing.weight;
        let reach = 1.0 - 4.0 * U - landing.t.norm_sqr().sqrt();
        let (offset, slope) = (landing.value + noise + self.error, landing.derivative - noise);
        let isolate = |curvature: f64, reach: f64| {
            NearlyLinear { offset, slope, curvature, reach }.isolate().filter(|s| 10.0 * s.0 < s.1)
        };
        isolate(0.5 * landing.weight, reach).or_else(|| {
            // Beside a close neighbour, take the second order as it is and bound only the third.
            let third = ORDER as f64 / 6.0 * landing.weight;
            let reach = reach.min((0.25 * slope / third).sqrt());
            isolate(landing.bend + ORDER as f64 * noise + third * reach, reach)
        })
    }

    /// The disk in the plane. Its centre is off by the root of unity, `2 U` for the affine map
    /// (`h <= 1/2`) and `3 U` for the product.
    #[inline]
    pub fn disk(&self, cell: usize, landing: &Landing, (radius, clearance): (f64, f64)) -> Option<Disk> {
        let ring = self.ring;
        let unturned = landing.t * ring.radius + ring.center;
        let per_unit = ring.radius / unturned.norm_sqr().sqrt();
        let relative = (radius * per_unit * (1.0 + 8.0 * U), clearance * per_unit * (1.0 - 8.0 * U));
        let loss = -exponent_of(landing.derivative / per_unit) as f64;
        let center = unturned * unit_root(cell, ring.count);
        let mut disk =
            certificate::from_relative(center, ring.exponent, relative, UNIT_ROOT_ERROR + 6.0 * U, loss)?;
        if self.f.is_real() {
            certificate::fold_onto_upper_half(&mut disk);
        }
        Some(disk)
    }

    /// Retries disks that are wider than the goal by Horner's rule on the window, whose running
    /// error bound is sharper than the ring's.
    pub fn polish<'d>(&self, context: &Context, disks: impl Iterator<Item = &'d mut Disk>, bits: u32) {
        let mut wide: Vec<&mut Disk> = disks.filter(|disk| !disk.meets(bits)).collect();
        // Beyond this, many disks mean that doubles are not enough, and the cost would be quadratic.
        if bits > 44 || wide.is_empty() || wide.len() > 256 {
            return;
        }
        let ring = self.ring;
        let (inner, outer) = ring.extent();
        let unit = self
            .f
            .polygon()
            .outside((ring.low, ring.high), ring.pivot, inner, outer)
            .shift(-self.window.scale);
        // The window is taken over `z^low`, not `z^pivot`; dropped terms grow by `(1 + h)^terms` at most.
        let rise = Mag::new(1.0 + ring.spread()) * (1.0 + 4.0 * U);
        let dropped = rise.pow(ring.terms() as u64) * (ring.terms() as f64 * Window::DROPPED);
        for group in wide.chunks_mut(LANES) {
            let start = |lane: usize| {
                group[lane.min(group.len() - 1)].center.to_wide().over_pow2(ring.exponent) / ring.center
            };
            let start = std::array::from_fn(start);
            let (points, moduli) =
                dispatch!(context.backend, |simd| newton_on_window(simd, &self.window.terms, start));
            for ((disk, w), (value, slope, size)) in group.iter_mut().zip(points).zip(moduli) {
                let modulus = w.norm();
                let power = (Mag::new(modulus) * (1.0 + 0.125 / ring.terms() as f64 + 4.0 * U))
                    .pow((ring.pivot - ring.low) as u64);
                let mut model = NearlyLinear::from_horner(
                    value,
                    slope,
                    size,
                    ring.terms(),
                    (unit * power + dropped).to_f64(),
                );
                model.reach = model.reach.min((0.99 * ring.spread() - (modulus - 1.0).abs()) / modulus);
                let better = model.isolate().and_then(|s| {
                    certificate::from_relative(w * ring.center, ring.exponent, s, 2.0 * U, disk.loss.into())
                });
                if let Some(mut better) = better.filter(|better| better.radius < disk.radius) {
                    if self.f.is_real() {
                        certificate::fold_onto_upper_half(&mut better);
                    }
                    // Callers may have proved something about the first root, so it must be the same.
                    if better.center.minus(&disk.center).below() <= disk.radius * 3.0 {
                        **disk = better;
                    }
                }
            }
        }
    }
}

/// One Newton step, and the moduli where it lands.
#[inline(always)]
fn newton_on_window<S: Simd>(
    simd: S,
    terms: &[Complex64],
    start: [Complex64; LANES],
) -> ([Complex64; LANES], [(f64, f64, f64); LANES]) {
    let start = ComplexVector::new(simd, start);
    let first = Horner::over(simd, terms, start);
    let point = start - first.value * first.derivative.inv();
    (point.lanes(), Horner::over(simd, terms, point).moduli())
}
