//! Aberth's iteration in doubles: all the roots at small degrees, and at large degrees the few that
//! the ring search missed, with the others divided out implicitly.

use super::starts;
use crate::Result;
use crate::arithmetic::{
    AnyWidth, ComplexVector, LANES, Simd, Vector, dispatch, dispatch_widest, pow2,
};
use crate::evaluation::scaled_doubles::{enclose, horner};
use crate::evaluation::{Horner, NOISE};
use crate::polynomial::ScaledDoubles;
use crate::proof::count::Ledger;
use crate::proof::rouche;
use crate::runtime::Context;
use num_complex::Complex64;
use smallvec::SmallVec;

/// Two vectors at a time hide the latency of Horner's rule.
const GROUP: usize = 2 * LANES;
const MAX_SWEEPS: usize = 60;
/// A point stops once the relative error that it is expected to have left is below this.
const SETTLED: f64 = pow2(-50);
/// A point this far below the real axis, relative to its size, stands for a lower root.
const BELOW_AXIS: f64 = pow2(-20);

/// Such a root is only the mirror image of one that is wanted. So if its point is this far below the axis, it stops once
/// its step is below this share of the spacing of the roots, and of its step before. Next to a cluster, steps shrink more slowly.
const WELL_BELOW_AXIS: f64 = 0.05;
const MIRROR_STEP: f64 = 0.05;

/// Where only approximations are wanted, a point stops at these steps. A rough one outside the unit disk stops
/// sooner, by `ROUGH_SLACK` for each unit of its squared modulus.
const ROUGH_STEP: f64 = 2e-3;
const FINE_STEP: f64 = 1e-7;
const ROUGH_SLACK: f64 = 0.02;

/// Reusable storage, so that a run of small solves allocates nothing, and nor does a single tiny one.
#[derive(Default)]
pub struct Aberth {
    /// One point for each root: the moving ones, then the fixed ones.
    pub points: SmallVec<[Complex64; 16]>,
    active: SmallVec<[Moving; 16]>,
}

/// A point that still moves, with its last two relative steps.
#[derive(Clone, Copy)]
struct Moving {
    index: usize,
    step: f64,
    step_before: f64,
}

impl Aberth {
    /// Starts from the Newton polygon, and admits the disks that doubles can prove.
    pub fn solve(
        &mut self,
        context: &Context,
        f: &ScaledDoubles,
        ledger: &mut Ledger,
    ) -> Result<()> {
        self.points.clear();
        self.points.reserve(f.coefficients().len() - 1);
        starts::on_binomials(f.coefficients(), |z| self.points.push(z));
        self.run(context, f, self.points.len(), ledger)
    }

    /// All the roots of a polynomial in doubles: as well as doubles can tell or, if `rough`,
    /// to a few digits in the unit disk and less beyond it.
    pub fn approximate(
        &mut self,
        context: &Context,
        coefficients: &[Complex64],
        rough: bool,
    ) -> Result<&[Complex64]> {
        self.points.clear();
        starts::on_binomials(coefficients, |z| self.points.push(z));
        let is_done = |z: Complex64, Moving { step, .. }, _| {
            step < if rough {
                (ROUGH_SLACK * (z.norm_sqr().min(2.0) - 1.2)).max(ROUGH_STEP)
            } else {
                FINE_STEP
            }
        };
        self.sweep_until(context, coefficients, self.points.len(), is_done)?;
        Ok(&self.points)
    }

    /// Moves the first `moving` points, and admits the disks that doubles can prove for them.
    pub fn run(
        &mut self,
        context: &Context,
        f: &ScaledDoubles,
        moving: usize,
        ledger: &mut Ledger,
    ) -> Result<()> {
        let coefficients = f.coefficients();
        let real = ledger.is_real();
        match self.points.len() {
            ..=LANES if moving == self.points.len() => {
                dispatch!(context.backend, |simd| settle::<_, 1>(
                    simd,
                    coefficients,
                    &mut self.points
                ))
            }
            ..=GROUP if moving == self.points.len() => {
                dispatch!(context.backend, |simd| settle::<_, 2>(
                    simd,
                    coefficients,
                    &mut self.points
                ))
            }
            _ => self.sweep_until(context, coefficients, moving, |z, point, longest| {
                is_settled(point.step, longest, coefficients.len())
                    || real && is_close_to_a_mirror_image(z, point, coefficients.len())
            })?,
        }
        // A mirror image adds nothing, and should its partner fail, the precise stage finds both.
        let wanted = |z: &&Complex64| !real || z.im >= -BELOW_AXIS * z.re.abs();
        let mut wanted = self.points[..moving].iter().filter(wanted);
        ledger.reserve(moving + 1);
        while let Some(&first) = wanted.next() {
            let mut group = [first; LANES];
            let mut len = 1;
            for &z in wanted.by_ref().take(LANES - 1) {
                (group[len], len) = (z, len + 1);
            }
            for at in &enclose(context.backend, f, group)[..len] {
                if let Some(root) = rouche::at_point(at) {
                    ledger.admit(&root);
                }
            }
        }
        Ok(())
    }

    /// `is_done` gets a point, its steps, and the longest step of the sweep.
    fn sweep_until(
        &mut self,
        context: &Context,
        coefficients: &[Complex64],
        moving: usize,
        is_done: impl Fn(Complex64, Moving, f64) -> bool,
    ) -> Result<()> {
        self.active.clear();
        self.active.extend((0..moving).map(|index| Moving {
            index,
            step: 1.0,
            step_before: 1.0,
        }));
        let (points, mut active) = (&mut self.points[..], &mut self.active[..]);
        for _ in 0..MAX_SWEEPS {
            if active.is_empty() {
                break;
            }
            if coefficients.len() > 100 {
                context.check()?;
            }
            let backend = if active.len() > GROUP {
                context.backend
            } else {
                context.backend.narrowed()
            };
            let left = dispatch_widest!(backend, |simd| sweep(
                simd,
                coefficients,
                points,
                active,
                &is_done
            ));
            active = &mut active[..left];
        }
        Ok(())
    }
}

/// The error left is about the square of the step, times the errors of the neighbours over their
/// squared distance.
#[inline(always)]
fn is_settled(step: f64, longest: f64, terms: usize) -> bool {
    let crowding = terms as f64;
    step * step * crowding * (crowding * longest).min(1.0) <= SETTLED
}

#[inline(always)]
fn is_close_to_a_mirror_image(z: Complex64, point: Moving, terms: usize) -> bool {
    z.im < -WELL_BELOW_AXIS * z.re.abs()
        && point.step < MIRROR_STEP * point.step_before.min(1.0 / terms as f64)
}

/// Every sweep, for points so few that they stay in `N` vectors and move together.
#[inline(always)]
fn settle<S: Simd, const N: usize>(simd: S, coefficients: &[Complex64], points: &mut [Complex64]) {
    let mut z = [ComplexVector::splat(simd, Complex64::ZERO); N];
    let last = points.len() - 1;
    for (index, z) in z.iter_mut().enumerate() {
        let at = |lane: usize| points[last.min(index * LANES + lane)];
        *z = ComplexVector::new(simd, [at(0), at(1), at(2), at(3)]);
    }
    for _ in 0..MAX_SWEEPS {
        let horner = horner(simd, coefficients, z);
        let mut longest = Vector::splat(simd, 0.0);
        let mut moved = [[Complex64::ZERO; LANES]; N];
        let repulsions = repulsions(simd, z, points);
        for index in 0..N {
            let length;
            (z[index], length) = step(z[index], &horner[index], repulsions[index], points.len());
            (moved[index], longest) = (z[index].lanes(), longest.max(length));
        }
        for (point, &moved) in points.iter_mut().zip(moved.as_flattened()) {
            *point = moved;
        }
        if is_settled(longest.greatest(), longest.greatest(), coefficients.len()) {
            break;
        }
    }
}

/// Moves each active point once. Those that must go on come first in `active`; returns their number.
#[inline(always)]
fn sweep<S: AnyWidth>(
    simd: S,
    coefficients: &[Complex64],
    points: &mut [Complex64],
    active: &mut [Moving],
    is_done: &impl Fn(Complex64, Moving, f64) -> bool,
) -> usize {
    let mut longest = Vector::splat(simd, 0.0);
    for group in active.chunks_mut(2 * S::WIDTH) {
        let own = match group.len() > S::WIDTH {
            true => advance::<S, 2>(simd, coefficients, points, group),
            false => advance::<S, 1>(simd, coefficients, points, group),
        };
        longest = longest.max(own);
    }
    let longest = longest.greatest();
    (0..active.len()).fold(0, |left, i| {
        active[left] = active[i];
        left + usize::from(!is_done(points[active[i].index], active[i], longest))
    })
}

/// Moves the points of up to `N` vectors together, and returns the longest relative step of each lane.
#[inline(always)]
fn advance<S: AnyWidth, const N: usize>(
    simd: S,
    coefficients: &[Complex64],
    points: &mut [Complex64],
    group: &mut [Moving],
) -> Vector<S> {
    let mut z = [ComplexVector::splat(simd, Complex64::ZERO); N];
    for (z, members) in z.iter_mut().zip(group.chunks(S::WIDTH)) {
        *z = ComplexVector::from_fn(simd, |lane| {
            points[members[lane.min(members.len() - 1)].index]
        });
    }
    let horner = horner(simd, coefficients, z);
    let repulsions = repulsions(simd, z, points);
    let mut longest = Vector::splat(simd, 0.0);
    for (k, members) in group.chunks_mut(S::WIDTH).enumerate().take(N) {
        let (moved, lengths) = step(z[k], &horner[k], repulsions[k], points.len());
        longest = longest.max(lengths);
        let ([re, im], lengths) = (moved.parts(), lengths.lanes());
        for (lane, point) in members.iter_mut().enumerate() {
            points[point.index] = Complex64::new(re[lane], im[lane]);
            point.step_before = std::mem::replace(&mut point.step, lengths[lane]);
        }
    }
    longest
}

/// The sums of `1 / (z - other)` over the other points.
#[inline(always)]
fn repulsions<S: AnyWidth, const N: usize>(
    simd: S,
    z: [ComplexVector<S>; N],
    points: &[Complex64],
) -> [ComplexVector<S>; N] {
    // The floor leaves a point's own term at zero.
    let floor = Vector::splat(simd, pow2(-1000));
    let mut sums = [ComplexVector::splat(simd, Complex64::ZERO); N];
    for &other in points {
        for (sum, &z) in sums.iter_mut().zip(&z) {
            let ComplexVector { re, im } = z - ComplexVector::splat(simd, other);
            let weight = re.mul_add(re, im.mul_add(im, floor)).rough_inverse();
            (sum.re, sum.im) = (re.mul_add(weight, sum.re), im.neg_mul_add(weight, sum.im));
        }
    }
    sums
}

/// Where Aberth's step leads, and its relative length. A point stays if its value is all noise, or
/// if it would leave the range of moderate sizes.
#[inline(always)]
fn step<S: AnyWidth>(
    z: ComplexVector<S>,
    horner: &Horner<S>,
    repulsion: ComplexVector<S>,
    degree: usize,
) -> (ComplexVector<S>, Vector<S>) {
    let splat = |x: f64| z.re.constant(x);
    let (one, zero) = (splat(1.0), splat(0.0));
    let reversed = horner.value.scale(splat(degree as f64)) - horner.scaled_derivative();
    let scaled_derivative =
        ComplexVector::if_below(z.norm_sqr(), one, horner.scaled_derivative(), reversed);
    let step = horner.value * (scaled_derivative - horner.value * (z * repulsion)).inv();
    let moved = z - z * step;
    let length =
        (horner.size * splat(NOISE / 16.0)).if_below(horner.value.taxicab(), step.taxicab(), zero);
    let length = splat(pow2(-450)).if_below(moved.taxicab(), length, zero);
    let length = moved.taxicab().if_below(splat(pow2(450)), length, zero);
    (ComplexVector::if_below(zero, length, moved, z), length)
}
