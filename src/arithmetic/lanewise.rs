//! Floating complex arithmetic on a group of numbers at once, at several precisions under one interface.

use super::{BigComplex, ComplexDd, ComplexVector, Dd, LANES, Mag, Simd, U, Vector};
use num_complex::Complex64;
use rug::Float;

/// Four vectors hide the latency of Horner's rule.
pub const VECTORS: usize = 4;
pub const GROUP: usize = VECTORS * LANES;

#[inline(always)]
pub fn lanes_of<T: Copy>(all: &[T; GROUP], vector: usize) -> [T; LANES] {
    [
        all[vector * LANES],
        all[vector * LANES + 1],
        all[vector * LANES + 2],
        all[vector * LANES + 3],
    ]
}

/// A product, an inverse and a conversion are within [`Lanewise::unit`] of their modulus. A sum is
/// within that of the moduli of its operands, and a difference within a quarter of it, or else
/// within the unit of its own modulus. Squares must stay in the range of doubles.
pub trait Lanewise: Copy + Send + Sync {
    type One: Clone + Send + Sync;
    type Many<S: Simd>: Clone;

    fn unit(self) -> Mag;
    /// Exact.
    fn one(self, z: Complex64) -> Self::One;
    fn gather<S: Simd>(self, simd: S, all: &[Self::One; GROUP]) -> Self::Many<S>;
    fn scatter<S: Simd>(self, all: &Self::Many<S>) -> [Self::One; GROUP];
    /// The sum of all lanes, in at most [`GROUP`] steps.
    fn total<S: Simd>(self, simd: S, all: &Self::Many<S>) -> Self::One;
    fn accumulate<S: Simd>(self, sum: &mut Self::Many<S>, term: &Self::Many<S>);
    fn minus<S: Simd>(self, simd: S, a: &Self::Many<S>, b: &Self::One) -> Self::Many<S>;
    fn times<S: Simd>(self, simd: S, a: &Self::Many<S>, b: &Self::One) -> Self::Many<S>;
    fn product<S: Simd>(self, a: &Self::Many<S>, b: &Self::Many<S>) -> Self::Many<S>;
    fn inverse<S: Simd>(self, a: &Self::Many<S>) -> Self::Many<S>;
    /// Zero in the lanes where `keep` is 0, whatever they held.
    fn masked<S: Simd>(self, simd: S, a: Self::Many<S>, keep: &[f64; GROUP]) -> Self::Many<S>;
    /// The polynomial with these coefficients, from the constant term up.
    fn horner<S: Simd>(
        self,
        simd: S,
        coefficients: &[Self::One],
        w: &Self::Many<S>,
    ) -> Self::Many<S>;
}

/// The precisions above doubles, which meet MPFR's numbers at both ends.
pub trait PreciseLanewise: Lanewise {
    /// Series beat direct sums from so many sources for each bit. That is sooner where an inverse is costly.
    const SOURCES_PER_BIT: f64 = 16.0;

    /// The bits that a number needs for [`Self::narrow`].
    fn precision(self) -> u32;
    fn narrow(self, z: &BigComplex) -> Self::One;
    /// Within a sixteenth of the unit.
    fn widen(self, z: &Self::One) -> BigComplex;
}

/// Unrolled, since a closure might not be inlined and would then lose the instruction set.
macro_rules! each {
    (|$k:ident| $body:expr) => {
        [
            {
                let $k = 0;
                $body
            },
            {
                let $k = 1;
                $body
            },
            {
                let $k = 2;
                $body
            },
            {
                let $k = 3;
                $body
            },
        ]
    };
}
pub(crate) use each;

#[inline(always)]
fn flat<T: Copy>(vectors: [[T; LANES]; VECTORS]) -> [T; GROUP] {
    vectors
        .as_flattened()
        .try_into()
        .expect("the lengths agree")
}

#[derive(Clone, Copy)]
pub struct InDoubles;

impl Lanewise for InDoubles {
    type One = Complex64;
    type Many<S: Simd> = [ComplexVector<S>; VECTORS];

    /// The inverse is the worst, at `4 U`.
    fn unit(self) -> Mag {
        Mag::new(5.0 * U)
    }

    #[inline(always)]
    fn one(self, z: Complex64) -> Complex64 {
        z
    }

    #[inline(always)]
    fn gather<S: Simd>(self, simd: S, all: &[Complex64; GROUP]) -> Self::Many<S> {
        each!(|k| ComplexVector::new(simd, lanes_of(all, k)))
    }

    #[inline(always)]
    fn scatter<S: Simd>(self, all: &Self::Many<S>) -> [Complex64; GROUP] {
        flat(each!(|k| all[k].lanes()))
    }

    #[inline(always)]
    fn total<S: Simd>(self, _: S, [a, b, c, d]: &Self::Many<S>) -> Complex64 {
        ((*a + *b) + (*c + *d)).sum()
    }

    #[inline(always)]
    fn accumulate<S: Simd>(self, sum: &mut Self::Many<S>, term: &Self::Many<S>) {
        *sum = each!(|k| sum[k] + term[k]);
    }

    #[inline(always)]
    fn minus<S: Simd>(self, simd: S, a: &Self::Many<S>, &b: &Complex64) -> Self::Many<S> {
        each!(|k| a[k] - ComplexVector::splat(simd, b))
    }

    #[inline(always)]
    fn times<S: Simd>(self, simd: S, a: &Self::Many<S>, &b: &Complex64) -> Self::Many<S> {
        each!(|k| a[k] * ComplexVector::splat(simd, b))
    }

    #[inline(always)]
    fn product<S: Simd>(self, a: &Self::Many<S>, b: &Self::Many<S>) -> Self::Many<S> {
        each!(|k| a[k] * b[k])
    }

    #[inline(always)]
    fn inverse<S: Simd>(self, a: &Self::Many<S>) -> Self::Many<S> {
        each!(|k| a[k].inv())
    }

    #[inline(always)]
    fn masked<S: Simd>(self, simd: S, a: Self::Many<S>, keep: &[f64; GROUP]) -> Self::Many<S> {
        let zero = ComplexVector::splat(simd, Complex64::ZERO);
        each!(|k| ComplexVector::if_below(
            zero.re,
            Vector::new(simd, lanes_of(keep, k)),
            a[k],
            zero
        ))
    }

    #[inline(always)]
    fn horner<S: Simd>(
        self,
        simd: S,
        coefficients: &[Complex64],
        w: &Self::Many<S>,
    ) -> Self::Many<S> {
        let (&last, others) = coefficients.split_last().expect("there is a coefficient");
        let mut sum = [ComplexVector::splat(simd, last); VECTORS];
        for &c in others.iter().rev() {
            sum = each!(|k| sum[k].mul_add(w[k], ComplexVector::splat(simd, c)));
        }
        sum
    }
}

/// Double-double: a high and a low part.
#[derive(Clone, Copy)]
pub struct InPairs;

impl InPairs {
    #[inline(always)]
    fn splat<S: Simd>(simd: S, &[high, low]: &[Complex64; 2]) -> ComplexDd<S> {
        ComplexDd::new(
            ComplexVector::splat(simd, high),
            ComplexVector::splat(simd, low),
        )
    }

    #[inline(always)]
    fn lanes<S: Simd>(z: ComplexDd<S>) -> [[Complex64; 2]; LANES] {
        let (high, low) = (z.high().lanes(), z.low().lanes());
        each!(|k| [high[k], low[k]])
    }
}

impl Lanewise for InPairs {
    type One = [Complex64; 2];
    type Many<S: Simd> = [ComplexDd<S>; VECTORS];

    /// The inverse is the worst. Its guess is within `5 U`, which Newton's step squares. The residual is
    /// off by `19 U^2` for the product, `12 U^2` for the difference and `5 U^2` for its low part; the
    /// correction by `15 U^2`, and the last sum by `6 U^2`. That is `82 U^2`.
    fn unit(self) -> Mag {
        Mag::new(128.0 * U * U)
    }

    #[inline(always)]
    fn one(self, z: Complex64) -> Self::One {
        [z, Complex64::ZERO]
    }

    #[inline(always)]
    fn gather<S: Simd>(self, simd: S, all: &[Self::One; GROUP]) -> Self::Many<S> {
        each!(|k| {
            let four = lanes_of(all, k);
            ComplexDd::new(
                ComplexVector::new(simd, each!(|i| four[i][0])),
                ComplexVector::new(simd, each!(|i| four[i][1])),
            )
        })
    }

    #[inline(always)]
    fn scatter<S: Simd>(self, all: &Self::Many<S>) -> [Self::One; GROUP] {
        flat(each!(|k| Self::lanes(all[k])))
    }

    #[inline(always)]
    fn total<S: Simd>(self, simd: S, [a, b, c, d]: &Self::Many<S>) -> Self::One {
        let lanes = Self::lanes((*a + *b) + (*c + *d));
        let [a, b, c, d] = each!(|k| Self::splat(simd, &lanes[k]));
        Self::lanes((a + b) + (c + d))[0]
    }

    #[inline(always)]
    fn accumulate<S: Simd>(self, sum: &mut Self::Many<S>, term: &Self::Many<S>) {
        *sum = each!(|k| sum[k] + term[k]);
    }

    #[inline(always)]
    fn minus<S: Simd>(self, simd: S, a: &Self::Many<S>, b: &Self::One) -> Self::Many<S> {
        each!(|k| a[k] + -Self::splat(simd, b))
    }

    #[inline(always)]
    fn times<S: Simd>(self, simd: S, a: &Self::Many<S>, b: &Self::One) -> Self::Many<S> {
        each!(|k| a[k] * Self::splat(simd, b))
    }

    #[inline(always)]
    fn product<S: Simd>(self, a: &Self::Many<S>, b: &Self::Many<S>) -> Self::Many<S> {
        each!(|k| a[k] * b[k])
    }

    #[inline(always)]
    fn inverse<S: Simd>(self, a: &Self::Many<S>) -> Self::Many<S> {
        each!(|k| {
            let guess = a[k].high().inv();
            let near_one = a[k] * ComplexDd::exact(guess);
            let excess = ComplexVector {
                re: (near_one.re + Dd::exact(guess.re.constant(-1.0))).high,
                im: near_one.im.high,
            };
            ComplexDd::exact(guess) + -ComplexDd::exact(guess * excess)
        })
    }

    #[inline(always)]
    fn masked<S: Simd>(self, simd: S, a: Self::Many<S>, keep: &[f64; GROUP]) -> Self::Many<S> {
        let high = InDoubles.masked(simd, each!(|k| a[k].high()), keep);
        let low = InDoubles.masked(simd, each!(|k| a[k].low()), keep);
        each!(|k| ComplexDd::new(high[k], low[k]))
    }

    #[inline(always)]
    fn horner<S: Simd>(
        self,
        simd: S,
        coefficients: &[Self::One],
        w: &Self::Many<S>,
    ) -> Self::Many<S> {
        let (last, others) = coefficients.split_last().expect("there is a coefficient");
        let mut sum = [Self::splat(simd, last); VECTORS];
        for c in others.iter().rev() {
            sum = each!(|k| sum[k] * w[k] + Self::splat(simd, c));
        }
        sum
    }
}

impl PreciseLanewise for InPairs {
    fn precision(self) -> u32 {
        112
    }

    fn narrow(self, z: &BigComplex) -> Self::One {
        let high = Complex64::new(z.re.to_f64(), z.im.to_f64());
        [
            high,
            z.difference(&BigComplex::scaled(high, 0), 53)
                .to_wide()
                .over_pow2(0),
        ]
    }

    fn widen(self, &[high, low]: &Self::One) -> BigComplex {
        BigComplex::scaled(high, 0).sum(&BigComplex::scaled(low, 0), 112)
    }
}

/// MPFR at so many bits.
#[derive(Clone, Copy)]
pub struct InMpfr(pub u32);

impl Lanewise for InMpfr {
    type One = BigComplex;
    type Many<S: Simd> = [BigComplex; GROUP];

    fn unit(self) -> Mag {
        Mag::pow2(3 - i64::from(self.0))
    }

    fn one(self, z: Complex64) -> BigComplex {
        BigComplex::scaled(z, 0)
    }

    fn gather<S: Simd>(self, _: S, all: &[BigComplex; GROUP]) -> Self::Many<S> {
        all.each_ref().map(|z| z.rounded(self.0))
    }

    fn scatter<S: Simd>(self, all: &Self::Many<S>) -> [BigComplex; GROUP] {
        all.clone()
    }

    fn total<S: Simd>(self, _: S, all: &Self::Many<S>) -> BigComplex {
        let mut sum = BigComplex::zero(self.0);
        all.iter().for_each(|z| sum.add_assign(z));
        sum
    }

    fn accumulate<S: Simd>(self, sum: &mut Self::Many<S>, term: &Self::Many<S>) {
        sum.iter_mut()
            .zip(term)
            .for_each(|(sum, term)| sum.add_assign(term));
    }

    fn minus<S: Simd>(self, _: S, a: &Self::Many<S>, b: &BigComplex) -> Self::Many<S> {
        a.each_ref().map(|a| a.difference(b, self.0))
    }

    fn times<S: Simd>(self, _: S, a: &Self::Many<S>, b: &BigComplex) -> Self::Many<S> {
        a.each_ref().map(|a| a.product(b, self.0))
    }

    fn product<S: Simd>(self, a: &Self::Many<S>, b: &Self::Many<S>) -> Self::Many<S> {
        std::array::from_fn(|k| a[k].product(&b[k], self.0))
    }

    fn inverse<S: Simd>(self, a: &Self::Many<S>) -> Self::Many<S> {
        a.each_ref().map(|BigComplex { re, im }| {
            let scale = Float::with_val(self.0, re * re + im * im).recip();
            BigComplex {
                re: Float::with_val(self.0, re * &scale),
                im: -(scale * im),
            }
        })
    }

    fn masked<S: Simd>(self, _: S, mut a: Self::Many<S>, keep: &[f64; GROUP]) -> Self::Many<S> {
        a.iter_mut()
            .zip(keep)
            .filter(|(_, keep)| **keep == 0.0)
            .for_each(|(a, _)| *a = BigComplex::zero(self.0));
        a
    }

    fn horner<S: Simd>(
        self,
        _: S,
        coefficients: &[BigComplex],
        w: &Self::Many<S>,
    ) -> Self::Many<S> {
        let mut scratch = BigComplex::zero(self.0);
        w.each_ref().map(|w| {
            coefficients
                .iter()
                .rev()
                .fold(BigComplex::zero(self.0), |mut sum, c| {
                    sum.mul_assign(w, &mut scratch);
                    sum.add_assign(c);
                    sum
                })
        })
    }
}

impl PreciseLanewise for InMpfr {
    fn precision(self) -> u32 {
        self.0
    }

    fn narrow(self, z: &BigComplex) -> BigComplex {
        z.clone()
    }

    fn widen(self, z: &BigComplex) -> BigComplex {
        z.clone()
    }
}
