//! Aberth's iteration in doubles: all the roots at small degrees, and at large degrees the few that
//! the ring search missed, with the others divided out implicitly.

use super::certificate::{self, NearlyLinear};
use super::{Disk, starts};
use crate::arithmetic::{ComplexVector, LANES, Simd, U, Vector, Wide, dispatch, exponent_of, pow2};
use crate::evaluation::{Horner, NOISE};
use crate::polynomial::NewtonPolygon;
use crate::runtime::Context;
use crate::{Polynomial, Result};
use num_complex::Complex64;
use std::borrow::Cow;

/// Two vectors at a time hide the latency of Horner's rule.
const GROUP: usize = 2 * LANES;
const MAX_SWEEPS: usize = 60;
/// A point stops once the relative error that it is expected to have left is below this.
const SETTLED: f64 = pow2(-50);
/// A point this far below the real axis, relative to its size, stands for a lower root.
const BELOW_AXIS: f64 = pow2(-20);

/// Coefficients whose roots, values and squares of both stay in the range of doubles.
pub struct Moderate<'a>(Cow<'a, [Complex64]>);

impl<'a> Moderate<'a> {
    /// Each coefficient is within `2.01 U` of a common multiple of the true one, or under `2^-1000`.
    pub fn of(f: &'a Polynomial) -> Option<Self> {
        f.doubles().and_then(|doubles| Self::new(Cow::Borrowed(doubles))).or_else(|| {
            let top = (0..=f.degree()).map(|j| f.wide(j).exponent).max()?;
            Self::new((0..=f.degree()).map(|j| f.wide(j).over_pow2(top)).collect())
        })
    }

    pub fn new(coefficients: Cow<'a, [Complex64]>) -> Option<Self> {
        let ends = coefficients.first()?.l1_norm().min(coefficients.last()?.l1_norm());
        let top: f64 = coefficients.iter().map(Complex64::l1_norm).sum();
        (top <= pow2(400) && ends >= pow2(-400) && ends >= top * pow2(-400)).then_some(Self(coefficients))
    }
}

/// Reusable storage, so that a run of small solves allocates nothing.
#[derive(Default)]
pub struct Aberth {
    /// The moving points, then the fixed ones.
    pub points: Vec<Complex64>,
    /// The points that still move, each with its last relative step.
    active: Vec<(usize, f64)>,
    polygon: NewtonPolygon,
}

impl Aberth {
    /// Starts from the Newton polygon, and appends the disks that doubles can prove.
    pub fn solve(
        &mut self,
        context: &Context,
        f: &Moderate,
        real: bool,
        disks: &mut Vec<Disk>,
    ) -> Result<()> {
        self.polygon.rebuild(f.0.iter().map(|&c| Wide::from(c)).enumerate());
        self.points.clear();
        self.points.reserve(f.0.len());
        starts::on_binomials(&self.polygon, &f.0, &mut self.points);
        self.run(context, f, self.points.len(), real, disks)
    }

    /// Moves the first `moving` points, and appends the disks that doubles can prove for them.
    pub fn run(
        &mut self,
        context: &Context,
        f: &Moderate,
        moving: usize,
        real: bool,
        disks: &mut Vec<Disk>,
    ) -> Result<()> {
        self.active.clear();
        self.active.extend((0..moving).map(|index| (index, 1.0)));
        for _ in 0..MAX_SWEEPS {
            if self.active.is_empty() {
                break;
            }
            if f.0.len() > 32 {
                context.check()?;
            }
            dispatch!(context.backend, |simd| self.sweep(simd, &f.0));
        }
        disks.reserve(moving + 1);
        for group in self.points[..moving].chunks(GROUP) {
            // A mirror image adds nothing, and should its partner fail, the precise stage finds both.
            let wanted = |z: &Complex64| !real || z.im >= -BELOW_AXIS * z.re.abs();
            let z = std::array::from_fn(|i| group[i.min(group.len() - 1)]);
            let models = dispatch!(context.backend, |simd| models(simd, &f.0, z));
            for (&z, (value, slope, size)) in group.iter().zip(models).filter(|(z, _)| wanted(z)) {
                // The points have modulus at most 1, so underflow costs under 2^-1000 per term.
                let model = NearlyLinear::from_horner(value, slope, size, f.0.len(), pow2(-530));
                let loss = || (exponent_of(size) - exponent_of(slope)) as f64;
                // Outside the unit circle the model is at the rounded reciprocal.
                if let Some(mut disk) =
                    model.isolate().and_then(|s| certificate::from_relative(z, 0, s, 5.0 * U, loss()))
                {
                    if real {
                        certificate::fold_onto_upper_half(&mut disk);
                    }
                    disks.push(disk);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, coefficients: &[Complex64]) {
        let (one, zero) = (Vector::splat(simd, 1.0), Vector::splat(simd, 0.0));
        let degree = Vector::splat(simd, (coefficients.len() - 1) as f64);
        let (len, mut kept, mut longest) = (self.active.len(), 0, 0.0f64);
        for first in (0..len).step_by(GROUP) {
            let indices: [usize; GROUP] = std::array::from_fn(|i| self.active[(first + i).min(len - 1)].0);
            let z = vectors(simd, indices.map(|index| self.points[index]));
            let horner = evaluate(simd, coefficients, z);
            let (mut moved, mut lengths, mut excess) =
                ([[Complex64::ZERO; LANES]; 2], [[0.0; LANES]; 2], [[0.0; LANES]; 2]);
            for half in 0..(len - first).div_ceil(LANES).min(2) {
                let (z, horner) = (z[half], horner[half]);
                let mut repulsion = ComplexVector { re: zero, im: zero };
                for &other in &self.points {
                    let difference = z - ComplexVector::splat(simd, other);
                    // The floor leaves a point's own term at zero.
                    let weight = one / difference.norm_sqr().max(Vector::splat(simd, pow2(-1000)));
                    repulsion.re = difference.re.mul_add(weight, repulsion.re);
                    repulsion.im = difference.im.neg_mul_add(weight, repulsion.im);
                }
                let reversed = horner.value.scale(degree) - horner.slope();
                let slope = ComplexVector::if_below(z.norm_sqr(), one, horner.slope(), reversed);
                let step = horner.value * (slope - horner.value * (z * repulsion)).inv();
                excess[half] =
                    (horner.value.taxicab() - horner.size * Vector::splat(simd, NOISE / 16.0)).lanes();
                (moved[half], lengths[half]) = ((z - z * step).lanes(), step.taxicab().lanes());
            }
            for (i, &index) in indices.iter().enumerate().take(len - first) {
                let moved = moved.as_flattened()[i];
                if excess.as_flattened()[i] > 0.0 && (pow2(-450)..pow2(450)).contains(&moved.l1_norm()) {
                    self.points[index] = moved;
                    self.active[kept] = (index, lengths.as_flattened()[i]);
                    (kept, longest) = (kept + 1, longest.max(lengths.as_flattened()[i]));
                }
            }
        }
        self.active.truncate(kept);
        // The error left is about the square of the step, times the errors of the neighbours over
        // their squared distance.
        let crowding = coefficients.len() as f64;
        let factor = crowding * (crowding * longest).min(1.0);
        self.active.retain(|&(_, step)| step * step * factor > SETTLED);
    }
}

#[inline(always)]
fn vectors<S: Simd>(simd: S, [a, b, c, d, e, f, g, h]: [Complex64; GROUP]) -> [ComplexVector<S>; 2] {
    [ComplexVector::new(simd, [a, b, c, d]), ComplexVector::new(simd, [e, f, g, h])]
}

/// Horner's rule at `z` inside the unit circle, and on the reversed polynomial at `1/z` outside.
#[inline(always)]
fn evaluate<S: Simd>(simd: S, coefficients: &[Complex64], z: [ComplexVector<S>; 2]) -> [Horner<S>; 2] {
    let (one, norms) = (Vector::splat(simd, 1.0), [z[0].norm_sqr(), z[1].norm_sqr()]);
    let mut horner = [
        Horner::new(ComplexVector::if_below(norms[0], one, z[0], z[0].inv())),
        Horner::new(ComplexVector::if_below(norms[1], one, z[1], z[1].inv())),
    ];
    for (&falling, &rising) in coefficients.iter().rev().zip(coefficients) {
        let (falling, rising) = (ComplexVector::splat(simd, falling), ComplexVector::splat(simd, rising));
        horner[0].step(ComplexVector::if_below(norms[0], one, falling, rising));
        horner[1].step(ComplexVector::if_below(norms[1], one, falling, rising));
    }
    horner
}

/// The moduli of the value and the slope, and the size, at each point.
#[inline(always)]
fn models<S: Simd>(simd: S, coefficients: &[Complex64], z: [Complex64; GROUP]) -> [(f64, f64, f64); GROUP] {
    let horner = evaluate(simd, coefficients, vectors(simd, z));
    let (first, second) = (horner[0].moduli(), horner[1].moduli());
    std::array::from_fn(|i| if i < LANES { first[i] } else { second[i - LANES] })
}
