//! The terms that matter at one radius, scaled into the range of doubles.

use super::Ring;
use crate::arithmetic::{ComplexVector, LANES, Mag, Simd, U, Vector, WideDd, dispatch, pow2};
use crate::host::memory;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use num_complex::Complex64;

/// Terms this far below the largest are dropped, so that no later step meets a subnormal.
const FLOOR: i64 = -600;
/// The product of two powers with exponents below this is a normal double.
const MODERATE: i64 = 500;
const RUN: usize = 128;
const CHUNK: usize = 128 * RUN;

/// `f_j r^(j - pivot) / 2^scale` for `j` in `low..=high`; the largest is near 1.
pub struct Window {
    /// Each within [`Window::term_error`] of its modulus, or dropped.
    pub terms: Vec<Complex64>,
    pub scale: i64,
    pub blocks: Vec<Block>,
}

impl Window {
    /// The most that a dropped term can be worth.
    pub const DROPPED: f64 = pow2(FLOOR + 5);

    /// `2.01 U` from the coefficient, one `U` from each of two tabulated powers, and two products.
    pub fn term_error() -> f64 {
        7.0 * U
    }

    /// The radius is `r = radius.0 2^radius.1`. `terms` is storage to reuse, and may be empty.
    pub fn new(
        context: &Context,
        f: &Polynomial,
        radius: (f64, i64),
        (low, high): (usize, usize),
        pivot: usize,
        mut terms: Vec<Complex64>,
    ) -> Result<Self> {
        let len = high - low + 1;
        context.check_memory(16.0 * len as f64)?;
        let scale = f
            .polygon()
            .peak_over(radius.1 as f64 + radius.0.log2(), pivot)
            .round() as i64;
        let r = WideDd::scaled(radius.0, radius.1);
        let mut stride = WideDd::ONE;
        let mut near = Vec::with_capacity(RUN);
        for _ in 0..RUN.min(len) {
            near.push(stride.rounded());
            stride = stride * r;
        }
        // Where the coefficients and the powers are all plain doubles, no exponent need be kept apart.
        let is_moderate = |power: &(f64, i64)| power.1.abs() < MODERATE;
        let doubles = f
            .doubles()
            .filter(|all| high < all.len() && near.iter().all(is_moderate));
        let plain_near = Vec::from_iter(
            near.iter()
                .filter(|_| doubles.is_some())
                .map(|power| power.0 * pow2(power.1)),
        );
        if terms.capacity() < len {
            terms = memory::zeroed(len);
        }
        terms.resize(len, Complex64::ZERO);
        context.map(
            Work::Hardware(4.0 * len as f64),
            terms.chunks_mut(CHUNK).enumerate(),
            |(index, chunk)| {
                let first = low + index * CHUNK;
                let mut power = r.pow(first as i64 - pivot as i64);
                for (run, start) in chunk.chunks_mut(RUN).zip((first..).step_by(RUN)) {
                    let far = power.rounded();
                    power = power * stride;
                    if let Some(doubles) = doubles.filter(|_| (far.1 - scale).abs() < MODERATE) {
                        let far = far.0 * pow2(far.1 - scale);
                        for ((term, near), c) in
                            run.iter_mut().zip(&plain_near).zip(&doubles[start..])
                        {
                            let own = c * (near * far);
                            *term = if own.l1_norm() < pow2(FLOOR) {
                                Complex64::ZERO
                            } else {
                                own
                            };
                        }
                        continue;
                    }
                    for ((term, near), j) in run.iter_mut().zip(&near).zip(start..) {
                        let c = f.wide(j);
                        let exponent = c.exponent + near.1 + far.1 - scale;
                        *term = match exponent {
                            FLOOR.. => c.mantissa * (near.0 * far.0 * pow2(exponent)),
                            _ => Complex64::ZERO,
                        };
                    }
                }
                Ok(())
            },
        )?;
        Ok(Self {
            terms,
            scale,
            blocks: Vec::new(),
        })
    }

    /// The window of a ring, with a summary of each of its blocks.
    pub fn of_ring(
        context: &Context,
        f: &Polynomial,
        ring: &Ring,
        storage: Vec<Complex64>,
    ) -> Result<Self> {
        let mut window = Self::new(
            context,
            f,
            (ring.center, ring.exponent),
            (ring.low, ring.high),
            ring.pivot,
            storage,
        )?;
        let work = Work::Hardware(2.0 * window.terms.len() as f64);
        window.blocks = context.map(work, window.terms.chunks(ring.block()), |terms| {
            Ok(dispatch!(context.backend, |simd| Block::new(simd, terms)))
        })?;
        Ok(window)
    }
}

/// A run of terms.
pub struct Block {
    /// An upper bound on the sum of their true moduli.
    pub norm: Mag,
    /// The sum of their squared moduli, and the mean offset in the run under those weights.
    pub mass: f64,
    pub middle: f64,
}

impl Block {
    #[inline(always)]
    fn new<S: Simd>(simd: S, terms: &[Complex64]) -> Self {
        let [mut sum, mut mass, mut moment] = [Vector::splat(simd, 0.0); 3];
        let mut offsets = Vector::from_fn(simd, |lane| lane as f64);
        let (whole, rest) = terms.as_chunks::<LANES>();
        let last = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or_default());
        for &terms in whole.iter().chain([&last]) {
            let squares = ComplexVector::new(simd, terms).norm_sqr();
            (sum, mass, moment) = (
                sum + squares.sqrt(),
                mass + squares,
                squares.mul_add(offsets, moment),
            );
            offsets = offsets + Vector::splat(simd, LANES as f64);
        }
        let (sum, mass, moment) = (sum.sum(), mass.sum(), moment.sum());
        let len = terms.len() as f64;
        // A square that underflows hides under 2^-510. The factor covers the terms' own error,
        // the modulus and the additions.
        let norm = Mag::new(sum + len * pow2(-500)) * (1.0 + 2.0 * (len + 16.0) * U);
        Self {
            norm,
            mass,
            middle: moment / mass,
        }
    }
}
