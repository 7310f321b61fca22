//! The values in doubles that are within a tolerance: the kernels run on groups of points, and each result goes to its place.

use super::double_kernels::{
    DoubleRing, Estimate, Local, PointGroup, VECTORS, by_horner, times_power,
};
use crate::Polynomial;
use crate::approximation::{Ring, Window};
use crate::arithmetic::{AnyWidth, Backend, ComplexVector, Mag, dispatch_widest, exponent_of};
use crate::host::memory;
use num_complex::Complex64;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A nonzero point of moderate size, with its place in the caller's list and, in a ring, its cell.
#[derive(Clone, Copy, Default)]
pub struct Site {
    pub point: Complex64,
    pub place: usize,
    pub cell: usize,
}

impl Site {
    pub fn log_modulus(&self) -> f64 {
        0.5 * self.point.norm_sqr().log2()
    }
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

impl Tolerance<'_> {
    /// `log2` of what the error is measured against at `log2 |z| = x`.
    #[inline]
    pub fn scale(&self, x: f64) -> f64 {
        match self.norm {
            Some(norm) if x > 0.0 => norm + (self.f.degree() - self.divisor) as f64 * x,
            Some(norm) => norm - self.divisor as f64 * x,
            None => self.f.polygon().peak_over(x, self.divisor),
        }
    }

    /// Whether an error under `2^(exponent + 1)` is small enough there.
    #[inline]
    pub fn accepts(&self, exponent: i64, x: f64) -> bool {
        let scale = self.scale(x);
        // The margin covers the polygon's grid and the logarithms.
        (exponent + 1) as f64 <= scale - self.bits - 0.01 - scale.abs() * 1e-14
    }
}

/// A slot for each point, which any thread may fill: the bits of the two parts, the error and their power of two.
/// An empty one has no error.
pub struct Accepted(Vec<[AtomicU64; 4]>);

impl Accepted {
    pub fn new(len: usize) -> Self {
        Self(memory::zeroed(len))
    }

    #[inline(always)]
    fn put(&self, place: usize, value: Complex64, error: f64, exponent: i64) {
        let words = [
            value.re.to_bits(),
            value.im.to_bits(),
            error.to_bits(),
            exponent as u64,
        ];
        self.0[place]
            .iter()
            .zip(words)
            .for_each(|(slot, word)| slot.store(word, Relaxed));
    }

    /// A value, its error, and the power of two that both lack.
    #[inline]
    pub fn get(&self, place: usize) -> Option<(Complex64, f64, i64)> {
        let [re, im, error, exponent] = self.0.get(place)?;
        let [re, im, error] = [re, im, error].map(|slot| f64::from_bits(slot.load(Relaxed)));
        let exponent = exponent.load(Relaxed) as i64;
        (error > 0.0).then_some((Complex64::new(re, im), error, exponent))
    }
}

/// What gives `f(z) / z^power` at some sites.
#[derive(Clone, Copy)]
pub enum Kernel<'a> {
    /// With the cell of each site.
    Ring(&'a DoubleRing, &'a Ring, &'a [Local<'a>]),
    Horner {
        window: &'a Window,
        low: usize,
        radius: f64,
        outside: Mag,
    },
}

impl Kernel<'_> {
    /// Keeps the values that are within the tolerance.
    pub fn run(self, backend: Backend, tolerance: Tolerance, sites: &[Site], accepted: &Accepted) {
        let backend = if sites.len() > 4 * VECTORS {
            backend
        } else {
            backend.narrowed()
        };
        dispatch_widest!(backend, |simd| self
            .run_with(simd, tolerance, sites, accepted));
    }

    #[inline(always)]
    fn run_with<S: AnyWidth>(
        self,
        simd: S,
        tolerance: Tolerance,
        sites: &[Site],
        accepted: &Accepted,
    ) {
        let len = VECTORS * S::WIDTH;
        let mut padded = Vec::new();
        for (index, group) in sites.chunks(len).enumerate() {
            // The last site fills the lanes that are left.
            let mut points: PointGroup<S> = [ComplexVector::splat(simd, Complex64::ZERO); VECTORS];
            for (vector, z) in points.iter_mut().enumerate() {
                *z = ComplexVector::from_fn(simd, |lane| {
                    group[(vector * S::WIDTH + lane).min(group.len() - 1)].point
                });
            }
            let (mut estimates, power, scale) = match self {
                Self::Ring(built, ring, locals) => {
                    let (own, later) = locals[index * len..].split_at(group.len());
                    later
                        .iter()
                        .take(len)
                        .for_each(|local| memory::prefetch(local.1, ring.order));
                    padded.clear();
                    padded.extend_from_slice(own);
                    padded.resize(len, own[own.len() - 1]);
                    (
                        built.evaluate(simd, ring, &points, &padded),
                        ring.pivot,
                        built.scale,
                    )
                }
                Self::Horner {
                    window,
                    low,
                    radius,
                    outside,
                } => (
                    by_horner(simd, window, radius, outside, &points),
                    low,
                    window.scale,
                ),
            };
            if power != tolerance.divisor {
                times_power(
                    &points,
                    power as i64 - tolerance.divisor as i64,
                    &mut estimates,
                );
            }
            for (
                sites,
                Estimate {
                    value,
                    error,
                    exponent,
                },
            ) in group.chunks(S::WIDTH).zip(estimates)
            {
                let ([re, im], errors, exponents) =
                    (value.parts(), error.lanes(), exponent.lanes());
                for (lane, site) in sites.iter().enumerate() {
                    let (error, exponent) = (errors[lane], exponents[lane] as i64 + scale);
                    if error.is_finite()
                        && exponent.abs() < 1 << 30
                        && tolerance.accepts(exponent_of(error) + exponent, site.log_modulus())
                    {
                        accepted.put(
                            site.place,
                            Complex64::new(re[lane], im[lane]),
                            error,
                            exponent,
                        );
                    }
                }
            }
        }
    }
}
