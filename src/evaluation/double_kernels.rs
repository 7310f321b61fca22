//! The kernels of evaluation in doubles: in a ring, and by Horner's rule on a window.

use super::{Horner, NOISE};
use crate::approximation::double::Builder;
use crate::approximation::turns::Turns;
use crate::approximation::{Ring, Window};
use crate::arithmetic::{AnyWidth, ComplexDd, ComplexVector, Dd, Mag, U, Vector, pow2};
use num_complex::Complex64;

/// Points are handed to the kernels this many vectors at a time, which fills the pipeline.
pub const VECTORS: usize = 4;
/// A power is brought back near 1 after so many squarings. Until then its modulus is within `2^255` of that.
const SQUARINGS: u32 = 7;

/// Points of moderate size.
pub type PointGroup<S> = [ComplexVector<S>; VECTORS];

/// Values and bounds on their errors. Both lack `2^exponent`, and a power of two that the kernel names. An error is above
/// `2^-700`, so underflow is of second order.
#[derive(Clone, Copy)]
pub struct Estimate<S: AnyWidth> {
    pub value: ComplexVector<S>,
    pub error: Vector<S>,
    pub exponent: Vector<S>,
}

impl<S: AnyWidth> Estimate<S> {
    /// The margin covers the roundings of a sum of errors.
    #[inline(always)]
    fn new(value: ComplexVector<S>, error: Vector<S>) -> Self {
        let error = error.mul_add(error.constant(1.0 + 8.0 * U), error.constant(pow2(-700)));
        Self {
            value,
            error,
            exponent: error.constant(0.0),
        }
    }
}

/// A ring for evaluation. It has all its tiles, or none if they are used as they are finished.
pub struct DoubleRing {
    pub(super) tiles: Vec<Complex64>,
    pub(super) real: bool,
    pub scale: i64,
    pub error: Mag,
    pub(super) turns: Turns,
}

/// A cell, its polynomial, and whether that must be conjugated.
pub type Local<'a> = (usize, &'a [Complex64], bool);

impl DoubleRing {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.tiles[..]) + self.turns.bytes()
    }

    #[inline(always)]
    pub fn local(&self, ring: &Ring, cell: usize) -> Local<'_> {
        let (tile, place, is_mirrored) = Builder::locate(ring, self.real, cell);
        (
            cell,
            &self.tiles[(tile * Builder::tile_len(ring) + place) * ring.order..][..ring.order],
            is_mirrored,
        )
    }

    /// `f(z) / (z^pivot 2^scale)` at a group of points, each with its cell.
    ///
    /// The turn and the shift are done in double-double, so `t` is within `3 U` while `h >= 2^-40`.
    /// With `size` the sum of the partial sums' moduli, Horner's rule is within `5 U size`, and
    /// `|g'| <= size`.
    #[inline(always)]
    pub fn evaluate<S: AnyWidth>(
        &self,
        simd: S,
        ring: &Ring,
        points: &PointGroup<S>,
        locals: &[Local],
    ) -> [Estimate<S>; VECTORS] {
        let zero = Vector::splat(simd, 0.0);
        let error = if ring.spread() > pow2(-40) && ring.exponent.abs() < 500 {
            self.error.to_f64()
        } else {
            f64::INFINITY
        };
        let mut estimates = [Estimate::new(points[0], zero); VECTORS];
        for ((estimate, z), locals) in estimates
            .iter_mut()
            .zip(points)
            .zip(locals.chunks_exact(S::WIDTH))
        {
            let flips = Vector::from_fn(simd, |lane| if locals[lane].2 { -1.0 } else { 1.0 });
            let z = z.scale(zero.constant(pow2(-ring.exponent.clamp(-500, 500))));
            let turned = self.turns.apply(simd, |lane| locals[lane].0, z);
            let re = (turned.re + Dd::exact(zero.constant(-ring.center))).high;
            let t = ComplexVector {
                re,
                im: turned.im.high * flips,
            }
            .scale(zero.constant(ring.radius.recip()));
            assert!(locals.iter().all(|local| local.1.len() == ring.order));
            let (mut value, mut size) = (ComplexVector { re: zero, im: zero }, zero);
            for m in (0..ring.order).rev() {
                value = value.mul_add(t, ComplexVector::from_fn(simd, |lane| locals[lane].1[m]));
                size = size + value.taxicab();
            }
            let error = size.mul_add(zero.constant(9.0 * U), zero.constant(error));
            let error =
                t.norm_sqr()
                    .if_below(zero.constant(0.99), error, zero.constant(f64::INFINITY));
            *estimate = Estimate::new(
                ComplexVector {
                    re: value.re,
                    im: value.im * flips,
                },
                error,
            );
        }
        estimates
    }
}

/// `f(z) / (z^low 2^scale)` at a group of points no larger than the window's radius, which is moderate too.
#[inline(always)]
pub fn by_horner<S: AnyWidth>(
    simd: S,
    window: &Window,
    radius: f64,
    outside: Mag,
    points: &PointGroup<S>,
) -> [Estimate<S>; VECTORS] {
    let radius = Vector::splat(simd, radius);
    let mut horner = [Horner::new(points[0]); VECTORS];
    for (horner, z) in horner.iter_mut().zip(points) {
        *horner = Horner::new(ComplexVector {
            re: z.re / radius,
            im: z.im / radius,
        });
    }
    for &c in window.terms.iter().rev() {
        for horner in &mut horner {
            horner.step(ComplexVector::splat(simd, c));
        }
    }
    let dropped = 2.0 * window.terms.len() as f64 * Window::DROPPED;
    let left_out = radius.constant(dropped + outside.shift(-window.scale).to_f64());
    let mut estimates = [Estimate::new(points[0], radius); VECTORS];
    for (estimate, horner) in estimates.iter_mut().zip(horner) {
        *estimate = Estimate::new(
            horner.value,
            horner.size * radius.constant(NOISE) + left_out,
        );
    }
    estimates
}

/// Multiplies by `z^power`. The power is taken in double-double, within `2^-68`. Rounding it, inverting it and multiplying
/// cost `8 U`. Its modulus as computed is then within `8 U` too.
#[inline(always)]
pub fn times_power<S: AnyWidth>(
    points: &PointGroup<S>,
    power: i64,
    estimates: &mut [Estimate<S>; VECTORS],
) {
    let n = power.unsigned_abs();
    let zero = points[0].re.constant(0.0);
    let mut bases = [(points[0], zero); VECTORS];
    let mut powers = [(ComplexDd::exact(points[0]), zero); VECTORS];
    for ((base, power), &z) in bases.iter_mut().zip(&mut powers).zip(points) {
        *power = near_one((ComplexDd::exact(z), zero));
        *base = (power.0.high(), power.1);
    }
    for bit in (0..n.ilog2()).rev() {
        for (power, base) in powers.iter_mut().zip(&bases) {
            *power = (power.0.square(), power.1 + power.1);
            if n >> bit & 1 == 1 {
                *power = (power.0 * ComplexDd::exact(base.0), power.1 + base.1);
            }
            if bit % SQUARINGS == 0 {
                *power = near_one(*power);
            }
        }
    }
    for (estimate, (factor, exponent)) in estimates.iter_mut().zip(powers) {
        let (factor, exponent) = if power < 0 {
            (factor.high().inv(), -exponent)
        } else {
            (factor.high(), exponent)
        };
        let error = estimate
            .value
            .taxicab()
            .mul_add(zero.constant(9.0 * U), estimate.error);
        *estimate = Estimate {
            value: estimate.value * factor,
            error: error * factor.norm_sqr().sqrt() * zero.constant(1.0 + 16.0 * U),
            exponent: estimate.exponent + exponent,
        };
    }
}

/// The same number times a power of two, with a modulus between 1/2 and 2.
#[inline(always)]
fn near_one<S: AnyWidth>((z, exponent): (ComplexDd<S>, Vector<S>)) -> (ComplexDd<S>, Vector<S>) {
    let own = z.high().taxicab().exponent();
    let factor = (-own).exp2();
    (
        ComplexDd {
            re: z.re.scale(factor),
            im: z.im.scale(factor),
        },
        exponent + own,
    )
}
