//! Numbers that are sums of `n` doubles, for the precisions between double-double and MPFR.
//!
//! A number has *levels* `x_0, ..., x_(n-1)`. Its *size* is the least `s` with `|x_l| <= rho^l s`, where `rho = n U`.
//! Terms are added at a level by an error-free sum, whose error is added at the next. Only the last level rounds.
//!
//! To *settle* a number is to add its levels up again in that way, from zero. That is exact, and leaves each
//! level at most `n U` of the one before. So the size of a result is its modulus, plus a few
//! hundred `U` of the sizes of the operands. The bounds below are in sizes. A Cauchy sum bounds every rounding by the
//! moduli of all its terms, and those bound the sizes too. It inverts only differences, which are settled twice. Those
//! are above `U` of their operands or have no finite bound, so their size is their modulus to first order.

use super::lanewise::{GROUP, Lanewise, PreciseLanewise, VECTORS};
use super::tokens::shared_if_portable;
use super::{AnyWidth, BigComplex, ComplexVector, Dd, LANES, Mag, Simd, U, Vector};
use num_complex::Complex64;
use rug::Float;
use smallvec::{SmallVec, smallvec};

/// For a Cauchy sum with more levels, MPFR is as quick. Underflow is of second order up to 11.
const MOST_CAUCHY_LEVELS: usize = 8;

/// One level of a group: the real parts, and then the imaginary parts.
type Level<S> = [Vector<S>; 2 * VECTORS];

#[derive(Clone, Copy)]
pub struct MultiDouble {
    levels: usize,
    unit: Mag,
}

impl MultiDouble {
    /// The shortest whose unit is at most `2^-bits`, if there is one.
    pub fn with_bits(bits: f64) -> Option<Self> {
        (3..=MOST_CAUCHY_LEVELS)
            .map(Self::new)
            .find(|own| own.unit() <= Mag::exp2(-bits))
    }

    /// A sum or a product takes one rounding, and a difference must be within a quarter of the unit. The inverse of
    /// the first level is off by `4 U`, and that level by `rho`. Newton's step squares that error and adds two roundings
    /// for the residual and one for the correction.
    pub fn new(levels: usize) -> Self {
        let mut own = Self {
            levels,
            unit: Mag::ZERO,
        };
        let first = own.rho() + Mag::new(5.0 * U);
        let of_inverse = own.newton_levels().fold(first, |error, used| {
            error * error + own.rounding(used) * 3.01
        });
        own.unit = of_inverse.max(own.rounding(levels) * 4.01);
        own
    }

    pub fn levels(self) -> usize {
        self.levels
    }

    /// The error of [`add_product`], as a share of `|a| |b| + |c|` in sizes.
    pub fn product_rounding(self) -> Mag {
        self.rounding(self.levels)
    }

    fn rho(self) -> Mag {
        Mag::new(self.levels as f64 * U)
    }

    /// The error of `a b + c` on so many levels, as a share of `|a| |b| + |c|`.
    ///
    /// In each part, level `l` takes `l + 1` pairs of products, the errors of the `l` pairs before, and an error from
    /// each addition at the level before. Say those `m` additions have terms that add up to `T`. Then the terms of
    /// level `l` add up to `(l + 1) rho^l + l U rho^(l-1) + m U T`. At the first level that is not kept, that is all
    /// that is lost. Twice as much covers both parts.
    fn rounding(self, used: usize) -> Mag {
        let mut terms = Mag::ONE;
        let mut additions = 2.0;
        for l in 1..=used {
            let own = self.rho().pow(l as u64 - 1)
                * (self.rho() * (l + 1) as f64 + Mag::new(l as f64 * U));
            terms = own + terms * (additions * U);
            additions += (4 * l + 2) as f64;
        }
        terms.shift(1)
    }

    /// The levels of each of Newton's steps for an inverse. Each has under twice as many as the last.
    #[inline(always)]
    fn newton_levels(self) -> impl Iterator<Item = usize> {
        [2, 3, 5]
            .into_iter()
            .filter(move |&used| used < self.levels)
            .chain([self.levels])
    }

    /// About what a product takes.
    pub fn nanoseconds(self) -> f64 {
        (self.levels as f64).powi(3) * 0.4
    }

    #[inline(always)]
    fn splat<S: Simd>(self, zero: Vector<S>, z: &[Complex64]) -> Vec<Level<S>> {
        let mut levels = vec![[zero; 2 * VECTORS]; self.levels];
        for (level, z) in levels.iter_mut().zip(z) {
            level[..VECTORS].fill(zero.constant(z.re));
            level[VECTORS..].fill(zero.constant(z.im));
        }
        levels
    }
}

#[inline(always)]
fn zero_like<S: AnyWidth, const K: usize>(x: &[[Vector<S>; K]]) -> Vector<S> {
    x[0][0].constant(0.0)
}

/// Adds a term at the first of these levels.
#[inline(always)]
fn add<S: AnyWidth, const K: usize>(levels: &mut [[Vector<S>; K]], mut term: [Vector<S>; K]) {
    let (last, upper) = levels.split_last_mut().expect("there is a level");
    for level in upper {
        for (own, term) in level.iter_mut().zip(&mut term) {
            Dd {
                high: *own,
                low: *term,
            } = Dd::two_sum(*own, *term);
        }
    }
    for (own, term) in last.iter_mut().zip(term) {
        *own = *own + term;
    }
}

/// In place: level `l` is taken out before anything is added at it.
#[inline(always)]
fn settle<S: AnyWidth, const K: usize>(x: &mut [[Vector<S>; K]]) {
    let zero = [zero_like(x); K];
    for l in 1..x.len() {
        // So far only the first `l` levels are in use, and the error of the last of them lands in level `l`.
        let term = std::mem::replace(&mut x[l], zero);
        add(&mut x[..=l], term);
    }
}

#[inline(always)]
fn add_all<S: Simd>(sum: &mut [Level<S>], other: &[Level<S>]) {
    shared_if_portable!(S, {
        for (l, &term) in other.iter().enumerate() {
            add(&mut sum[l..], term);
        }
        settle(sum);
    })
}

/// `sum += a b`, on as many levels as the sum has. Unless the numbers are real, the first half of each level has the
/// real parts and the second the imaginary ones.
#[inline(always)]
pub fn add_product<S: AnyWidth, const K: usize>(
    sum: &mut [[Vector<S>; K]],
    [a, b]: [&[[Vector<S>; K]]; 2],
    is_real: bool,
) {
    shared_if_portable!(S, {
        let levels = sum.len();
        let parts = if is_real { 1 } else { 2 };
        let len = K / parts;
        for (i, a) in a[..levels].iter().enumerate() {
            // The real part of `a` meets `b` as it is, and the imaginary part meets `i b`.
            for part in 0..parts {
                for l in i..levels {
                    let b = &b[l - i];
                    let (mut high, mut low) = (*b, *b);
                    for k in 0..K {
                        let factor = if part == 0 {
                            b[k]
                        } else if k < len {
                            -b[k + len]
                        } else {
                            b[k - len]
                        };
                        Dd {
                            high: high[k],
                            low: low[k],
                        } = Dd::two_product(a[part * len + k % len], factor);
                    }
                    add(&mut sum[l..], high);
                    if l + 1 < levels {
                        add(&mut sum[l + 1..], low);
                    }
                }
            }
        }
        settle(sum);
    })
}

#[inline(always)]
fn negated<S: Simd>(mut x: Vec<Level<S>>) -> Vec<Level<S>> {
    for part in x.as_flattened_mut() {
        *part = -*part;
    }
    x
}

impl Lanewise for MultiDouble {
    type One = SmallVec<[Complex64; 4]>;
    type Many<S: Simd> = Vec<Level<S>>;

    fn unit(self) -> Mag {
        self.unit
    }

    #[inline(always)]
    fn one(self, z: Complex64) -> Self::One {
        let mut levels: Self::One = smallvec![Complex64::ZERO; self.levels];
        levels[0] = z;
        levels
    }

    #[inline(always)]
    fn gather<S: Simd>(self, simd: S, all: &[Self::One; GROUP]) -> Self::Many<S> {
        let mut levels = self.splat(Vector::splat(simd, 0.0), &[]);
        for (l, level) in levels.iter_mut().enumerate() {
            for (k, four) in all.chunks(LANES).enumerate() {
                ComplexVector {
                    re: level[k],
                    im: level[k + VECTORS],
                } = ComplexVector::new(simd, [four[0][l], four[1][l], four[2][l], four[3][l]]);
            }
        }
        levels
    }

    #[inline(always)]
    fn scatter<S: Simd>(self, all: &Self::Many<S>) -> [Self::One; GROUP] {
        std::array::from_fn(|index| {
            let part = |level: &Level<S>, k: usize| level[k + index / LANES].lanes()[index % LANES];
            all.iter()
                .map(|level| Complex64::new(part(level, 0), part(level, VECTORS)))
                .collect()
        })
    }

    /// Each step adds the numbers half as far on.
    #[inline(always)]
    fn total<S: Simd>(self, simd: S, all: &Self::Many<S>) -> Self::One {
        let mut sum = all.clone();
        let mut turned = all.clone();
        for step in 0..4 {
            for (turned, level) in turned.iter_mut().zip(&sum) {
                for k in [0, VECTORS] {
                    let lanes = level[k].lanes();
                    match step {
                        0 => (turned[k], turned[k + 1]) = (level[k + 2], level[k + 3]),
                        1 => turned[k] = level[k + 1],
                        2 => turned[k] = Vector::new(simd, [lanes[2], lanes[3], 0.0, 0.0]),
                        _ => turned[k] = Vector::splat(simd, lanes[1]),
                    }
                }
            }
            add_all(&mut sum, &turned);
        }
        sum.iter()
            .map(|level| Complex64::new(level[0].lanes()[0], level[VECTORS].lanes()[0]))
            .collect()
    }

    #[inline(always)]
    fn accumulate<S: Simd>(self, sum: &mut Self::Many<S>, term: &Self::Many<S>) {
        add_all(sum, term);
    }

    #[inline(always)]
    fn minus<S: Simd>(self, _: S, a: &Self::Many<S>, b: &Self::One) -> Self::Many<S> {
        let mut difference = negated(self.splat(zero_like(a), b));
        add_all(&mut difference, a);
        settle(&mut difference);
        difference
    }

    #[inline(always)]
    fn times<S: Simd>(self, _: S, a: &Self::Many<S>, b: &Self::One) -> Self::Many<S> {
        self.product(a, &self.splat(zero_like(a), b))
    }

    #[inline(always)]
    fn product<S: Simd>(self, a: &Self::Many<S>, b: &Self::Many<S>) -> Self::Many<S> {
        let mut product = self.splat(zero_like(a), &[]);
        add_product(&mut product, [a, b], false);
        product
    }

    #[inline(always)]
    fn inverse<S: Simd>(self, a: &Self::Many<S>) -> Self::Many<S> {
        let mut guess = self.splat(zero_like(a), &[]);
        for k in 0..VECTORS {
            ComplexVector {
                re: guess[0][k],
                im: guess[0][k + VECTORS],
            } = ComplexVector {
                re: a[0][k],
                im: a[0][k + VECTORS],
            }
            .inv();
        }
        let minus_a = negated(a.clone());
        for used in self.newton_levels() {
            let mut residual = self.splat(zero_like(a), &[Complex64::ONE]);
            add_product(&mut residual[..used], [&minus_a, &guess], false);
            let last = guess.clone();
            add_product(&mut guess[..used], [&last, &residual], false);
        }
        guess
    }

    #[inline(always)]
    fn masked<S: Simd>(self, simd: S, mut a: Self::Many<S>, keep: &[f64; GROUP]) -> Self::Many<S> {
        let zero = zero_like(&a);
        for (k, part) in a.as_flattened_mut().iter_mut().enumerate() {
            *part = zero.if_below(
                Vector::new(simd, super::lanewise::lanes_of(keep, k % VECTORS)),
                *part,
                zero,
            );
        }
        a
    }

    #[inline(always)]
    fn horner<S: Simd>(self, _: S, coefficients: &[Self::One], w: &Self::Many<S>) -> Self::Many<S> {
        let (last, others) = coefficients.split_last().expect("there is a coefficient");
        let mut sum = self.splat(zero_like(w), last);
        for c in others.iter().rev() {
            let mut next = self.splat(zero_like(w), c);
            add_product(&mut next, [&sum, w], false);
            sum = next;
        }
        sum
    }
}

impl PreciseLanewise for MultiDouble {
    const SOURCES_PER_BIT: f64 = 3.0;

    fn precision(self) -> u32 {
        53 * self.levels as u32 + 8
    }

    /// Each remainder is exact, and at most `U` of the one before.
    fn narrow(self, z: &BigComplex) -> Self::One {
        let mut rest = z.rounded(z.precision().max(53));
        let take = |part: &mut Float| {
            let nearest = part.to_f64();
            *part -= nearest;
            nearest
        };
        (0..self.levels)
            .map(|_| Complex64::new(take(&mut rest.re), take(&mut rest.im)))
            .collect()
    }

    fn widen(self, z: &Self::One) -> BigComplex {
        sum_of_levels(z, self.precision())
    }
}

/// Adds up the levels of a number. Each addition rounds to so many bits.
pub fn sum_of_levels(levels: &[Complex64], bits: u32) -> BigComplex {
    let mut sum = BigComplex::zero(bits);
    for level in levels {
        sum.re += level.re;
        sum.im += level.im;
    }
    sum
}
