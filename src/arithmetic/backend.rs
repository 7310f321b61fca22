//! The instruction sets, and the choice among them at run time.
//!
//! A kernel is an `#[inline(always)]` function that is generic over a token for its instruction set. One that is
//! written for [`AnyWidth`] is entered through [`dispatch_widest!`], and gets eight lanes where the processor has them.
//! One whose data is laid out in fours is written for [`Simd`], and is entered through [`dispatch!`].

#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};
use std::ops::{Index, IndexMut};

pub const LANES: usize = 4;

/// A vector of four lanes at rest in memory.
pub type Quad = [f64; LANES];

/// The highest instruction set that the library may use. It never uses one that the processor lacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Instructions {
    /// The best that the processor has, up to AVX-512 with IFMA.
    #[default]
    Best,
    /// AVX2 with FMA.
    Avx2,
    /// Plain code, for any processor.
    Portable,
}

/// A token for an instruction set.
pub trait AnyWidth: pulp::Simd {
    /// The doubles in a vector, and an array of so many.
    const WIDTH: usize;
    type Lanes: bytemuck::Pod + Default + Index<usize, Output = f64> + IndexMut<usize>;

    /// Whether a fused multiply-add is one instruction, not a library call.
    const FAST_FMA: bool = true;

    /// `1 / x` to at least 26 bits, for a positive normal `x` whose inverse is normal too.
    #[inline(always)]
    fn rough_inverse(self, x: Self::f64s) -> Self::f64s {
        self.div_f64s(self.splat_f64s(1.0), x)
    }
}

/// One with four lanes.
pub trait Simd: AnyWidth<Lanes = Quad> {}

impl<S: AnyWidth<Lanes = Quad>> Simd for S {}

#[cfg(target_arch = "x86_64")]
impl AnyWidth for V4 {
    const WIDTH: usize = 8;
    type Lanes = [f64; 8];

    /// The estimate has 14 bits, and one of Newton's steps doubles those.
    #[inline(always)]
    fn rough_inverse(self, x: Self::f64s) -> Self::f64s {
        use pulp::Simd as _;
        let guess = bytemuck::cast(self.avx512f._mm512_rcp14_pd(bytemuck::cast(x)));
        let residual = self.negate_mul_add_f64s(x, guess, self.splat_f64s(1.0));
        self.mul_add_f64s(guess, residual, guess)
    }
}

#[cfg(target_arch = "x86_64")]
impl AnyWidth for V3 {
    const WIDTH: usize = LANES;
    type Lanes = Quad;
}

impl AnyWidth for pulp::Scalar256b {
    const WIDTH: usize = LANES;
    type Lanes = Quad;
    const FAST_FMA: bool = cfg!(target_arch = "aarch64");
}

/// The instruction set in use.
#[derive(Clone, Copy)]
pub enum Backend {
    #[cfg(target_arch = "x86_64")]
    Avx512(V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
    Portable,
}

impl Backend {
    #[cfg(target_arch = "x86_64")]
    pub fn new(highest: Instructions) -> Self {
        let avx512 = V4::try_new().filter(|_| highest == Instructions::Best);
        let avx2 = || {
            V3::try_new()
                .filter(|_| highest != Instructions::Portable)
                .map(Self::Avx2)
        };
        avx512
            .map(Self::Avx512)
            .or_else(avx2)
            .unwrap_or(Self::Portable)
    }

    #[cfg(not(target_arch = "x86_64"))]
    pub fn new(_: Instructions) -> Self {
        Self::Portable
    }

    /// The token for kernels of four lanes, unless those are portable.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn avx2(self) -> Option<V3> {
        match self {
            Self::Avx512(simd) => Some(*simd),
            Self::Avx2(simd) => Some(simd),
            Self::Portable => None,
        }
    }

    /// The same with at most four lanes, for work that could not fill more.
    #[inline]
    pub fn narrowed(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = self.avx2() {
            return Self::Avx2(simd);
        }
        self
    }

    /// The `FnOnce` bound matters: any other closure is called through a shim that is not inlined,
    /// and so is compiled without the instructions.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn with_avx2<T>(simd: V3, kernel: impl FnOnce() -> T) -> T {
        simd.vectorize(kernel)
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn with_avx512<T>(simd: V4, kernel: impl FnOnce() -> T) -> T {
        simd.vectorize(kernel)
    }
}

/// Compiles `$body` for each instruction set of four lanes, and runs the best copy that `$backend` allows, with
/// `$simd` as its token.
macro_rules! dispatch {
    ($backend:expr, |$simd:ident| $body:expr) => {
        match $crate::arithmetic::Backend::narrowed($backend) {
            #[cfg(target_arch = "x86_64")]
            $crate::arithmetic::Backend::Avx2($simd) => $crate::arithmetic::Backend::with_avx2(
                $simd,
                #[inline(always)]
                || $body,
            ),
            _ => {
                let $simd = pulp::Scalar256b;
                $body
            }
        }
    };
}
pub(crate) use dispatch;

/// The same for every instruction set.
macro_rules! dispatch_widest {
    ($backend:expr, |$simd:ident| $body:expr) => {
        match $backend {
            #[cfg(target_arch = "x86_64")]
            $crate::arithmetic::Backend::Avx512($simd) => $crate::arithmetic::Backend::with_avx512(
                $simd,
                #[inline(always)]
                || $body,
            ),
            narrower => $crate::arithmetic::dispatch!(narrower, |$simd| $body),
        }
    };
}
pub(crate) use dispatch_widest;
