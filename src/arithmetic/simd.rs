//! Four doubles at a time, with the instruction set chosen at run time.
//!
//! A kernel is an `#[inline(always)]` function generic over [`Simd`], entered through [`dispatch!`].

use num_complex::Complex64;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A token for an instruction set with four lanes of doubles.
pub trait Simd: pulp::Simd {
    /// Whether a fused multiply-add is one instruction, not a library call.
    const FAST_FMA: bool;
}

#[cfg(target_arch = "x86_64")]
impl Simd for pulp::x86::V3 {
    const FAST_FMA: bool = true;
}

impl Simd for pulp::Scalar256b {
    const FAST_FMA: bool = cfg!(target_arch = "aarch64");
}

pub const LANES: usize = 4;

/// A vector at rest in memory.
pub type Quad = [f64; LANES];

/// The instruction set in use.
#[derive(Clone, Copy)]
pub enum Backend {
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    Portable,
}

impl Backend {
    pub fn new(simd: bool) -> Self {
        match simd {
            #[cfg(target_arch = "x86_64")]
            true => pulp::x86::V3::try_new().map_or(Self::Portable, Self::Avx2),
            _ => Self::Portable,
        }
    }

    /// The `FnOnce` bound matters: any other closure is called through a shim that is not inlined,
    /// and so is compiled without the instructions.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn with_avx2<T>(simd: pulp::x86::V3, kernel: impl FnOnce() -> T) -> T {
        simd.vectorize(kernel)
    }
}

/// Compiles `$body` once per backend, and runs the copy for `$backend` with `$simd` as its token.
macro_rules! dispatch {
    ($backend:expr, |$simd:ident| $body:expr) => {
        match $backend {
            #[cfg(target_arch = "x86_64")]
            $crate::arithmetic::Backend::Avx2($simd) => $crate::arithmetic::Backend::with_avx2(
                $simd,
                #[inline(always)]
                || $body,
            ),
            $crate::arithmetic::Backend::Portable => {
                let $simd = pulp::Scalar256b;
                $body
            }
        }
    };
}
pub(crate) use dispatch;

/// Four doubles in a register.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd>(S, S::f64s);

macro_rules! lanewise {
    ($($(#[$doc:meta])* $name:ident($($other:ident),*) = $op:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self $(, $other: Self)*) -> Self {
            Self(self.0, self.0.$op(self.1 $(, $other.1)*))
        }
    )*};
}

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn splat(simd: S, x: f64) -> Self {
        Self(simd, simd.splat_f64s(x))
    }

    #[inline(always)]
    pub fn new(simd: S, lanes: Quad) -> Self {
        Self(simd, bytemuck::cast(lanes))
    }

    #[inline(always)]
    pub fn lanes(self) -> Quad {
        bytemuck::cast(self.1)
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
            Self(self.0, self.0.negate_mul_add_f64s(self.1, a.1, b.1))
        } else {
            b - self * a
        }
    }

    lanewise! {
        /// `self a + b`, rounded once on every backend.
        fused(a, b) = mul_add_f64s;
        abs() = abs_f64s;
        sqrt() = sqrt_f64s;
        max(other) = max_f64s;
        min(other) = min_f64s;
    }

    /// `then` where `self < bound`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self(
            self.0,
            self.0
                .select_f64s(self.0.less_than_f64s(self.1, bound.1), then.1, otherwise.1),
        )
    }

    #[inline(always)]
    pub fn clamp(self, low: f64, high: f64) -> Self {
        self.max(self.constant(low)).min(self.constant(high))
    }

    /// `2^self`, exactly, for integers from -1022 to 1023.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let [a, b, c, d] = (self + self.constant(super::pow2(52) + 1023.0)).lanes();
        let power = |biased: f64| f64::from_bits(biased.to_bits() << 52);
        Self::new(self.0, [power(a), power(b), power(c), power(d)])
    }

    /// `floor(log2 self)`, for positive normal numbers.
    #[inline(always)]
    pub fn exponent(self) -> Self {
        let [a, b, c, d] = self.lanes();
        let base = super::pow2(52);
        let biased = |x: f64| f64::from_bits(x.to_bits() >> 52 | base.to_bits());
        Self::new(self.0, [biased(a), biased(b), biased(c), biased(d)])
            - self.constant(base + 1023.0)
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.reduce_sum_f64s(self.1)
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        self.0.reduce_min_f64s(self.1)
    }

    #[inline(always)]
    pub fn greatest(self) -> f64 {
        self.0.reduce_max_f64s(self.1)
    }
}

macro_rules! operators {
    ($($trait:ident $name:ident $op:ident),*) => {$(
        impl<S: Simd> $trait for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(self.0, self.0.$op(self.1, other.1))
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0, self.0.neg_f64s(self.1))
    }
}

/// Four complex doubles, with the parts in separate registers.
#[derive(Clone, Copy)]
pub struct ComplexVector<S: Simd> {
    pub re: Vector<S>,
    pub im: Vector<S>,
}

impl<S: Simd> ComplexVector<S> {
    #[inline(always)]
    pub fn splat(simd: S, z: Complex64) -> Self {
        Self {
            re: Vector::splat(simd, z.re),
            im: Vector::splat(simd, z.im),
        }
    }

    #[inline(always)]
    pub fn new(simd: S, [a, b, c, d]: [Complex64; LANES]) -> Self {
        Self::load(simd, [[a.re, b.re, c.re, d.re], [a.im, b.im, c.im, d.im]])
    }

    #[inline(always)]
    pub fn load(simd: S, [re, im]: [Quad; 2]) -> Self {
        Self {
            re: Vector::new(simd, re),
            im: Vector::new(simd, im),
        }
    }

    #[inline(always)]
    pub fn parts(self) -> [Quad; 2] {
        [self.re.lanes(), self.im.lanes()]
    }

    #[inline(always)]
    pub fn lanes(self) -> [Complex64; LANES] {
        let [re, im] = self.parts();
        let at = |lane: usize| Complex64::new(re[lane], im[lane]);
        [at(0), at(1), at(2), at(3)]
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

impl<S: Simd> Add for ComplexVector<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            re: self.re + other.re,
            im: self.im + other.im,
        }
    }
}

impl<S: Simd> Sub for ComplexVector<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            re: self.re - other.re,
            im: self.im - other.im,
        }
    }
}

impl<S: Simd> Mul for ComplexVector<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, z: Self) -> Self {
        Self {
            re: self.im.neg_mul_add(z.im, self.re * z.re),
            im: self.im.mul_add(z.re, self.re * z.im),
        }
    }
}
