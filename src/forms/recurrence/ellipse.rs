//! A bound on a sequence with `e_next = w e + c e_last + d`, where only the size of `d` is known.
//!
//! Bounding each term by itself would lose a bit or so in every step, because the two products cancel. So the pair
//! `v = (e, e_last)` is kept inside an ellipse, `v v* <= S` for a Hermitian matrix `S`. The step maps an ellipse to an
//! ellipse and loses nothing. Adding `d` costs a factor `1 + t`, since for any `t > 0`
//!
//! ```text
//! (u + v)(u + v)* <= (1 + t) u u* + (1 + 1/t) v v*.
//! ```
//!
//! With `t` about one over the number of steps, all those factors together are a constant.

use crate::arithmetic::{AnyWidth, Mag, U, Vector, exponent_of, ldexp, pow2};
use num_complex::Complex64;
use std::ops::{Add, Div, Mul, Sub};

/// It is added to the diagonal of `S` in each step, and is far above anything that underflow loses there.
const FLOOR: f64 = pow2(-900);
/// It is added to the size of each number of a step, so that a relative error covers the underflow of that number.
pub const LEAST_SIZE: f64 = pow2(-200);
/// The exponent of a sum that has no term.
pub const NO_EXPONENT: f64 = -1e18;

/// A double, or a vector of them.
pub trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn times(self, factor: f64) -> Self;
    fn plus(self, addend: f64) -> Self;
}

impl Real for f64 {
    fn times(self, factor: f64) -> Self {
        self * factor
    }

    fn plus(self, addend: f64) -> Self {
        self + addend
    }
}

impl<S: AnyWidth> Real for Vector<S> {
    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        self * self.constant(factor)
    }

    #[inline(always)]
    fn plus(self, addend: f64) -> Self {
        self + self.constant(addend)
    }
}

/// The factors `1 + t` and `1 + 1/t`. The second has room for the roundings in a bound on `|d|^2`.
#[derive(Clone, Copy)]
pub struct Shares<T> {
    of_old: T,
    of_new: T,
}

impl<T: Real> Shares<T> {
    /// For about this `t`, which is from `2^-40` to 1. The true one is what the rounded `1 + t` makes it.
    #[inline(always)]
    pub fn new(t: T) -> Self {
        let of_old = t.plus(1.0);
        Self {
            of_old,
            of_new: (of_old / of_old.plus(-1.0)).times(1.0 + 64.0 * U),
        }
    }
}

/// The doubles `w` and `c` of one step, each as its two parts, with the products that every ellipse needs.
#[derive(Clone, Copy)]
pub struct Map<T> {
    w: [T; 2],
    c: [T; 2],
    norms: [T; 2],
    /// `2 w conj(c)`.
    cross: [T; 2],
    is_real: bool,
}

impl<T: Real> Map<T> {
    /// If it `is_real`, the imaginary parts are not read.
    #[inline(always)]
    pub fn new(w: [T; 2], c: [T; 2], is_real: bool) -> Self {
        let mut norms = [w[0] * w[0], c[0] * c[0]];
        let mut cross = [(w[0] * c[0]).times(2.0); 2];
        if !is_real {
            norms = [norms[0] + w[1] * w[1], norms[1] + c[1] * c[1]];
            cross = [
                cross[0] + (w[1] * c[1]).times(2.0),
                (w[1] * c[0] - w[0] * c[1]).times(2.0),
            ];
        }
        Self {
            w,
            c,
            norms,
            cross,
            is_real,
        }
    }
}

/// About half of `log2` of a positive number, as a whole number. Adding the constant and taking it away rounds.
#[inline(always)]
pub fn half_exponent<S: AnyWidth>(square: Vector<S>) -> Vector<S> {
    let magic = 1.5 * pow2(52);
    square
        .plus(pow2(-800))
        .exponent()
        .times(0.5)
        .plus(magic)
        .plus(-magic)
}

/// `2^exponent`, or `2^-1000` if that is more.
#[inline(always)]
pub fn power_of_two<S: AnyWidth>(exponent: Vector<S>) -> Vector<S> {
    exponent.clamp(-1000.0, 1000.0).exp2()
}

/// The matrix `S`. Its diagonal bounds `|e|^2` and `|e_last|^2`.
#[derive(Clone, Copy)]
pub struct Ellipse<T> {
    pub first: T,
    pub second: T,
    cross: [T; 2],
}

impl<T: Real> Ellipse<T> {
    /// For `|e|^2 <= first` and `e_last = 0`.
    #[inline(always)]
    pub fn new(first: T) -> Self {
        let zero = first.times(0.0);
        Self {
            first,
            second: zero,
            cross: [zero; 2],
        }
    }

    /// One step, with `|d|^2 <= added`.
    ///
    /// Let `p` and `r` be the diagonal, and `G = |w|^2 p + |c|^2 r`. The entry beside the diagonal is at most `sqrt(p r)`.
    /// So the new `p` rounds by under `18 U G`, and the new entry beside it by under `6 U sqrt(2 G p)`. A change of that
    /// size is below the diagonal matrix of `12 U G` and `6 U p`. Adding `32 U G` and `16 U p` covers it all.
    #[inline(always)]
    pub fn step(&mut self, map: &Map<T>, added: T, shares: Shares<T>) {
        let Self {
            first: p,
            second: r,
            cross: q,
        } = *self;
        let Map {
            w,
            c,
            norms,
            cross,
            is_real,
        } = *map;
        let mut first = (norms[0] * p + norms[1] * r).times(1.0 + 32.0 * U) + cross[0] * q[0];
        let mut next = [w[0] * p + c[0] * q[0], q[1]];
        if !is_real {
            first = first - cross[1] * q[1];
            next = [
                next[0] + c[1] * q[1],
                (w[1] * p + c[1] * q[0] - c[0] * q[1]) * shares.of_old,
            ];
        }
        *self = Self {
            first: first * shares.of_old + (added * shares.of_new).plus(FLOOR),
            second: (p * shares.of_old).times(1.0 + 16.0 * U).plus(FLOOR),
            cross: [next[0] * shares.of_old, next[1]],
        };
    }

    /// For the sequence times a power of two.
    #[inline(always)]
    pub fn scale(&mut self, factor: T) {
        *self = Self {
            first: (self.first * factor * factor).plus(FLOOR),
            second: (self.second * factor * factor).plus(FLOOR),
            cross: [
                self.cross[0] * factor * factor,
                self.cross[1] * factor * factor,
            ],
        };
    }
}

/// One ellipse with an exponent of its own, so that nothing leaves the range of doubles.
pub struct WideEllipse {
    ellipse: Ellipse<f64>,
    /// `e` is in units of `2^exponent`, and `e_last` in units of `2^(exponent - gain)`, for the gain of the last step.
    exponent: i64,
    gain: i64,
}

/// A step for a [`WideEllipse`]: `w / 2^gain`, and `c` over that and the same power for the step before. Each is below 16,
/// and comes with how far it may be off.
#[derive(Clone, Copy)]
pub struct RoughMap {
    pub w: (Complex64, f64),
    pub c: (Complex64, f64),
    pub gain: i64,
}

impl WideEllipse {
    /// For `e = e_last = 0`, after a step with no gain.
    pub fn zero() -> Self {
        Self {
            ellipse: Ellipse::new(0.0),
            exponent: 0,
            gain: 0,
        }
    }

    /// At least `|e|`.
    pub fn bound(&self) -> Mag {
        Mag::scaled(self.ellipse.first.sqrt().next_up(), self.exponent)
    }

    /// At least `|e_last|`.
    pub fn last_bound(&self) -> Mag {
        Mag::scaled(
            self.ellipse.second.sqrt().next_up(),
            self.exponent - self.gain,
        )
    }

    /// One step, with `|d| <= added`. What `w` and `c` are off by joins `d`.
    pub fn step(&mut self, RoughMap { w, c, gain }: RoughMap, added: Mag, shares: Shares<f64>) {
        self.gain = gain;
        let size = self.ellipse.first + self.ellipse.second;
        let of_added = (!added.is_zero()).then(|| added.exponent() - self.gain);
        let of_own = (size > 0.0).then(|| self.exponent + exponent_of(size) / 2);
        let Some(exponent) = of_added.max(of_own) else {
            return;
        };
        self.ellipse
            .scale(ldexp(1.0, (self.exponent - exponent).min(500)));
        self.exponent = exponent + self.gain;
        let d = added.shift(-self.exponent).to_f64()
            + w.1 * self.ellipse.first.sqrt()
            + c.1 * self.ellipse.second.sqrt();
        let map = Map::new([w.0.re, w.0.im], [c.0.re, c.0.im], false);
        self.ellipse.step(&map, d * d, shares);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::StdRng};
    use rug::Rational;

    /// The ellipse of one pair is flat, so any rounding that is not paid for leaves the true image outside.
    #[test]
    fn a_step_holds_the_exact_image_of_a_flat_ellipse() {
        let mut rng = StdRng::seed_from_u64(1);
        let exact = |x: f64| Rational::from_f64(x).unwrap();
        let shares = Shares::new(1e-3);
        for is_real in [true, false].repeat(500) {
            let mut draw = || {
                let z = Complex64::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
                if is_real { z.re.into() } else { z }
            };
            // With 20 bits each, their products are exact.
            let [e, last] = [draw(), draw()]
                .map(|z| Complex64::new((z.re * 1e6).round(), (z.im * 1e6).round()));
            let (w, c, cross) = (draw(), draw(), e * last.conj());
            let mut own = Ellipse {
                first: e.norm_sqr(),
                second: last.norm_sqr(),
                cross: [cross.re, cross.im],
            };
            own.step(&Map::new([w.re, w.im], [c.re, c.im], is_real), 0.0, shares);
            let dot =
                |a: Complex64, b: Complex64| exact(a.re) * exact(b.re) + exact(a.im) * exact(b.im);
            let [re, im] = [Complex64::ONE, Complex64::I]
                .map(|part| dot(w.conj() * part, e) + dot(c.conj() * part, last));
            let left =
                |computed: f64, image: Rational| exact(computed) - image * exact(shares.of_old);
            let first = left(own.first, re.clone().square() + im.clone().square());
            let second = left(own.second, dot(e, e));
            let cross = [
                left(own.cross[0], &re * exact(e.re) + &im * exact(e.im)),
                left(own.cross[1], im * exact(e.re) - re * exact(e.im)),
            ];
            assert!(first >= 0 && second >= 0);
            assert!(cross.map(Rational::square).into_iter().sum::<Rational>() <= first * second);
        }
    }
}
