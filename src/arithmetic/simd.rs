//! Vectors of doubles, for any [instruction set](super::backend).

use super::{AnyWidth, LANES, Simd};
use num_complex::Complex64;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Doubles in a register.
#[derive(Clone, Copy)]
pub struct Vector<S: AnyWidth>(S, S::Register);

macro_rules! lanewise {
    ($($(#[$doc:meta])* $name:ident($($other:ident),*);)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self $(, $other: Self)*) -> Self {
            Self(self.0, self.0.$name(self.1 $(, $other.1)*))
        }
    )*};
}

impl<S: AnyWidth> Vector<S> {
    #[inline(always)]
    pub fn splat(simd: S, x: f64) -> Self {
        Self(simd, simd.splat(x))
    }

    #[inline(always)]
    pub fn new(simd: S, lanes: S::Lanes) -> Self {
        Self(simd, bytemuck::cast(lanes))
    }

    #[inline(always)]
    pub fn lanes(self) -> S::Lanes {
        bytemuck::cast(self.1)
    }

    /// One lane, read where it lies.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> f64 {
        bytemuck::cast_ref::<_, S::Lanes>(&self.1)[lane % S::WIDTH]
    }

    #[inline(always)]
    pub fn from_fn(simd: S, mut value: impl FnMut(usize) -> f64) -> Self {
        let mut lanes = S::Lanes::default();
        for lane in 0..S::WIDTH {
            lanes[lane] = value(lane);
        }
        Self::new(simd, lanes)
    }

    /// `x` in every lane, on the same backend.
    #[inline(always)]
    pub fn constant(self, x: f64) -> Self {
        Self::splat(self.0, x)
    }

    /// `self a + b`, rounded once or twice. Every bound allows for both.
    #[inline(always)]
    pub fn mul_add(self, a: Self, b: Self) -> Self {
        if S::FAST_FMA {
            self.fused(a, b)
        } else {
            self * a + b
        }
    }

    /// `b - self a`, rounded once or twice.
    #[inline(always)]
    pub fn neg_mul_add(self, a: Self, b: Self) -> Self {
        if S::FAST_FMA {
            Self(self.0, self.0.negated_fused(self.1, a.1, b.1))
        } else {
            b - self * a
        }
    }

    lanewise! {
        /// `self a + b`, rounded once on every backend.
        fused(a, b);
        /// For a search alone; see [`AnyWidth::rough_inverse`].
        rough_inverse();
        sqrt();
        max(other);
        min(other);
    }

    /// pulp's own version is not always inlined, and a call makes a kernel save all its registers.
    #[inline(always)]
    pub fn abs(self) -> Self {
        let all_but_sign = self.0.splat(f64::from_bits(u64::MAX >> 1));
        Self(self.0, self.0.and(self.1, all_but_sign))
    }

    /// `then` where `self < bound`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self(
            self.0,
            self.0.if_below(self.1, bound.1, [then.1, otherwise.1]),
        )
    }

    #[inline(always)]
    pub fn clamp(self, low: f64, high: f64) -> Self {
        self.max(self.constant(low)).min(self.constant(high))
    }

    /// `2^self`, exactly, for integers from -1022 to 1023.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let biased = (self + self.constant(super::pow2(52) + 1023.0)).lanes();
        Self::from_fn(self.0, |lane| f64::from_bits(biased[lane].to_bits() << 52))
    }

    /// `floor(log2 self)`, for positive normal numbers.
    #[inline(always)]
    pub fn exponent(self) -> Self {
        let lanes = self.lanes();
        let base = super::pow2(52);
        Self::from_fn(self.0, |lane| {
            f64::from_bits(lanes[lane].to_bits() >> 52 | base.to_bits())
        }) - self.constant(base + 1023.0)
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.sum(self.1)
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        self.0.least(self.1)
    }

    #[inline(always)]
    pub fn greatest(self) -> f64 {
        self.0.greatest(self.1)
    }
}

macro_rules! operators {
    ($($trait:ident $name:ident),*) => {$(
        impl<S: AnyWidth> $trait for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(self.0, self.0.$name(self.1, other.1))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: AnyWidth> Neg for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0, self.0.xor(self.1, self.0.splat(-0.0)))
    }
}

/// Complex doubles, with the parts in separate registers.
#[derive(Clone, Copy)]
pub struct ComplexVector<S: AnyWidth> {
    pub re: Vector<S>,
    pub im: Vector<S>,
}

impl<S: AnyWidth> ComplexVector<S> {
    #[inline(always)]
    pub fn splat(simd: S, z: Complex64) -> Self {
        Self {
            re: Vector::splat(simd, z.re),
            im: Vector::splat(simd, z.im),
        }
    }

    #[inline(always)]
    pub fn from_fn(simd: S, mut value: impl FnMut(usize) -> Complex64) -> Self {
        let [mut re, mut im] = [S::Lanes::default(); 2];
        for lane in 0..S::WIDTH {
            Complex64 {
                re: re[lane],
                im: im[lane],
            } = value(lane);
        }
        Self::load(simd, [re, im])
    }

    #[inline(always)]
    pub fn load(simd: S, [re, im]: [S::Lanes; 2]) -> Self {
        Self {
            re: Vector::new(simd, re),
            im: Vector::new(simd, im),
        }
    }

    #[inline(always)]
    pub fn parts(self) -> [S::Lanes; 2] {
        [self.re.lanes(), self.im.lanes()]
    }

    #[inline(always)]
    pub fn sum(self) -> Complex64 {
        Complex64::new(self.re.sum(), self.im.sum())
    }

    /// `self z + c`. To first order it is off by at most `2 U |result| + 2 sqrt(2) U |self| |z|`.
    #[inline(always)]
    pub fn mul_add(self, z: Self, c: Self) -> Self {
        Self {
            re: self.re.mul_add(z.re, self.im.neg_mul_add(z.im, c.re)),
            im: self.re.mul_add(z.im, self.im.mul_add(z.re, c.im)),
        }
    }

    #[inline(always)]
    pub fn scale(self, factor: Vector<S>) -> Self {
        Self {
            re: self.re * factor,
            im: self.im * factor,
        }
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self {
            re: self.re,
            im: -self.im,
        }
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> Vector<S> {
        self.re.mul_add(self.re, self.im * self.im)
    }

    /// `|re| + |im|`, which is at least the modulus.
    #[inline(always)]
    pub fn taxicab(self) -> Vector<S> {
        self.re.abs() + self.im.abs()
    }

    /// The reciprocal, within `4 U`, while the squared modulus stays in range.
    #[inline(always)]
    pub fn inv(self) -> Self {
        self.conj().scale(self.re.constant(1.0) / self.norm_sqr())
    }

    /// `then` where `x < bound`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_below(x: Vector<S>, bound: Vector<S>, then: Self, otherwise: Self) -> Self {
        Self {
            re: x.if_below(bound, then.re, otherwise.re),
            im: x.if_below(bound, then.im, otherwise.im),
        }
    }
}

impl<S: Simd> ComplexVector<S> {
    #[inline(always)]
    pub fn new(simd: S, [a, b, c, d]: [Complex64; LANES]) -> Self {
        Self::load(simd, [[a.re, b.re, c.re, d.re], [a.im, b.im, c.im, d.im]])
    }

    #[inline(always)]
    pub fn lanes(self) -> [Complex64; LANES] {
        let [re, im] = self.parts();
        let at = |lane: usize| Complex64::new(re[lane], im[lane]);
        [at(0), at(1), at(2), at(3)]
    }
}

impl<S: AnyWidth> Add for ComplexVector<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            re: self.re + other.re,
            im: self.im + other.im,
        }
    }
}

impl<S: AnyWidth> Sub for ComplexVector<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            re: self.re - other.re,
            im: self.im - other.im,
        }
    }
}

impl<S: AnyWidth> Mul for ComplexVector<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, z: Self) -> Self {
        Self {
            re: self.im.neg_mul_add(z.im, self.re * z.re),
            im: self.im.mul_add(z.re, self.re * z.im),
        }
    }
}
