//! Aberth's iteration on small polynomials, one in each lane, from closed forms where they are cheap.

use crate::arithmetic::{AnyWidth, ComplexVector, Vector, pow2};
use crate::evaluation::batch_lanes::BatchLanes;
use crate::proof::batch_lanes::{Enclosed, Goal};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// A step below this share of its point leaves about the cube of that.
const SETTLED: f64 = pow2(-18);
/// How many sweeps in twice the precision may follow. A double root that rounding has split takes about ten.
const CAREFUL_SWEEPS: usize = 14;
/// If the first of those is not enough, the points move by this share. Real starts could never reach a close pair
/// that is not real, nor conjugate starts a real one.
const NUDGE: f64 = pow2(-30);

/// Starts on the unit circle, with no symmetry in the real axis.
pub fn directions(degree: usize) -> Vec<Complex64> {
    (0..degree)
        .map(|k| Complex64::cis((TAU * k as f64 + 1.1) / degree as f64))
        .collect()
}

#[inline(always)]
pub fn solve<'a, S: AnyWidth, const N: usize>(
    simd: S,
    f: &'a BatchLanes<S, N>,
    directions: &[Complex64],
    goal: &'a Goal,
) -> Enclosed<'a, S, N> {
    let n = f.degree();
    let a = f.terms();
    let mut z = [f.terms()[0]; N];
    let is_real = f.imaginary().greatest() == 0.0;
    match n {
        2 if is_real => z[..2].copy_from_slice(&quadratic(a[2].re, a[1].re, a[0].re)),
        3 if is_real => z[..3].copy_from_slice(&cubic(
            a[2].re / a[3].re,
            a[1].re / a[3].re,
            a[0].re / a[3].re,
        )),
        _ => {
            let radius = ((a[0].norm_sqr() / a[n].norm_sqr()).exponent()
                * Vector::splat(simd, 0.5 / n as f64))
            .exp2();
            for (z, &direction) in z.iter_mut().zip(directions) {
                *z = ComplexVector::splat(simd, direction).scale(radius);
            }
        }
    }
    // Cardano's roots need only a Newton step for their last bits, and those steps do not wait for each other.
    for z in &mut z[..if n == 3 && is_real { 3 } else { 0 }] {
        let at = f.at::<false>(*z);
        let step = at.value * at.derivative.inv();
        *z = ComplexVector::if_below(
            step.taxicab(),
            z.taxicab() * z.re.constant(SETTLED),
            *z - step,
            *z,
        );
    }
    for _ in 0..if matches!(n, 2 | 3) && is_real {
        0
    } else {
        16 + 2 * n
    } {
        if !sweep::<S, N, false>(f, &mut z) {
            break;
        }
    }
    let mut enclosed = Enclosed::new::<false>(f, &arranged(f, z), goal);
    for round in 0..CAREFUL_SWEEPS {
        if enclosed.all_hold() {
            break;
        }
        if round == 1 {
            for (z, &direction) in z[..n].iter_mut().zip(directions) {
                *z = z.mul_add(ComplexVector::splat(simd, direction * NUDGE), *z);
            }
        }
        sweep::<S, N, true>(f, &mut z);
        enclosed = Enclosed::new::<true>(f, &arranged(f, z), goal);
    }
    enclosed
}

/// Moves each point once, and returns whether any has moved far. The repulsion is `p'/p` for the product `p` of
/// the differences, which takes no division.
#[inline(always)]
fn sweep<S: AnyWidth, const N: usize, const COMPENSATED: bool>(
    f: &BatchLanes<S, N>,
    z: &mut [ComplexVector<S>; N],
) -> bool {
    let n = f.degree();
    let zero = z[0].re.constant(0.0);
    let one = z[0].re.constant(1.0);
    let mut moving = zero;
    for i in 0..n {
        let at = f.at::<COMPENSATED>(z[i]);
        let mut product = ComplexVector { re: one, im: zero };
        let mut derivative = ComplexVector { re: zero, im: zero };
        for (j, &other) in z[..n].iter().enumerate() {
            if j != i {
                derivative = derivative.mul_add(z[i] - other, product);
                product = product * (z[i] - other);
            }
        }
        let step = at.value * product * (at.derivative * product - at.value * derivative).inv();
        moving = (z[i].taxicab() * zero.constant(SETTLED)).if_below(step.taxicab(), one, moving);
        z[i] = z[i] - step;
    }
    moving.greatest() > 0.0
}

/// Sorted by real part. With real coefficients, neighbours that are about conjugate become so, and the others real.
#[inline(always)]
fn arranged<S: AnyWidth, const N: usize>(
    f: &BatchLanes<S, N>,
    mut z: [ComplexVector<S>; N],
) -> [ComplexVector<S>; N] {
    let n = f.degree();
    let zero = z[0].re.constant(0.0);
    for round in 0..n {
        for i in (round % 2..n - 1).step_by(2) {
            let (a, b) = (z[i], z[i + 1]);
            (z[i], z[i + 1]) = (
                ComplexVector::if_below(b.re, a.re, b, a),
                ComplexVector::if_below(b.re, a.re, a, b),
            );
        }
    }
    let mut follows = zero;
    let mut previous = z[0];
    for i in 0..n {
        let height = z[i].im.abs();
        let leads = (z[(i + 1).min(n - 1)] - z[i].conj()).taxicab().if_below(
            height,
            zero.constant(1.0) - follows,
            zero,
        );
        let own = ComplexVector {
            re: z[i].re,
            im: zero - height * leads,
        };
        (previous, follows) = (
            ComplexVector::if_below(zero, follows, previous.conj(), own),
            leads,
        );
        z[i] = ComplexVector::if_below(zero, f.imaginary(), z[i], previous);
    }
    z
}

/// The roots of `a x^2 + b x + c`.
#[inline(always)]
fn quadratic<S: AnyWidth>(a: Vector<S>, b: Vector<S>, c: Vector<S>) -> [ComplexVector<S>; 2] {
    let zero = a.constant(0.0);
    let half = b * a.constant(-0.5);
    let inverse = a.constant(1.0) / a;
    let discriminant = a.neg_mul_add(c, half * half);
    // The two must not coincide.
    let root = discriminant
        .abs()
        .max(half * half * a.constant(pow2(-56)))
        .sqrt();
    let sum = half + half.if_below(zero, -root, root);
    let pair = ComplexVector { re: half, im: root }.scale(inverse);
    [
        ComplexVector::if_below(
            discriminant,
            zero,
            pair,
            ComplexVector {
                re: sum * inverse,
                im: zero,
            },
        ),
        ComplexVector::if_below(
            discriminant,
            zero,
            pair.conj(),
            ComplexVector {
                re: c / sum,
                im: zero,
            },
        ),
    ]
}

/// The roots of `x^3 + b x^2 + c x + d`. Halley's steps from above stand for the cube root or the cosine in
/// Cardano's formula, and the root that they give is divided out from its stable end.
#[inline(always)]
fn cubic<S: AnyWidth>(b: Vector<S>, c: Vector<S>, d: Vector<S>) -> [ComplexVector<S>; 3] {
    let (splat, zero) = (|x: f64| b.constant(x), b.constant(0.0));
    let shift = b * splat(1.0 / 3.0);
    let p = c - b * shift;
    let q = d - shift * (c - splat(2.0) * shift * shift);
    let cube_root = q
        .abs()
        .exponent()
        .mul_add(splat(1.0 / 3.0), splat(0.84))
        .exp2();
    let mut t = zero.if_below(
        p,
        cube_root.min(q.abs() / p),
        cube_root.max(p.abs().sqrt()) * splat(1.33),
    );
    for _ in 0..4 {
        let value = t.mul_add(t, p) * t - q.abs();
        let derivative = (splat(3.0) * t).mul_add(t, p);
        t = t - value * derivative / (derivative * derivative - splat(3.0) * t * value);
    }
    let x = q.if_below(zero, t, -t) - shift;
    let cube = (x * x * x).abs();
    let inverse = splat(1.0) / x;
    let product = d.abs().if_below(cube, -d * inverse, c + x * (b + x));
    let [second, third] = quadratic(
        splat(1.0),
        d.abs().if_below(cube, (product - c) * inverse, b + x),
        product,
    );
    [ComplexVector { re: x, im: zero }, second, third]
}
