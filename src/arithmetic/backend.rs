//! The instruction sets, and the choice among them at run time.
//!
//! A kernel is an `#[inline(always)]` function that is generic over a token for its instruction set. One that is
//! written for [`AnyWidth`](super::AnyWidth) is entered through [`dispatch_widest!`], and gets eight lanes where the processor has them.
//! One whose data is laid out in fours is written for [`Simd`](super::Simd), and is entered through [`dispatch!`].

#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};
#[cfg(target_arch = "aarch64")]
use {super::tokens::Paired, pulp::aarch64::Neon};

pub const LANES: usize = 4;
pub const MOST_LANES: usize = 8;

/// A vector of four lanes at rest in memory.
pub type Quad = [f64; LANES];

/// The highest instruction set that the library may use. It never uses one that the processor lacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Instructions {
    /// The best that the processor has, up to AVX-512 with IFMA, or NEON.
    #[default]
    Best,
    /// AVX2 with FMA. On a processor of another family it is the same as the best.
    Avx2,
    /// Plain code, for any processor.
    Portable,
}

/// The instruction set in use.
#[derive(Clone, Copy)]
pub enum Backend {
    #[cfg(target_arch = "x86_64")]
    Avx512(V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
    #[cfg(target_arch = "aarch64")]
    Neon(Paired<Neon>),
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

    #[cfg(target_arch = "aarch64")]
    pub fn new(highest: Instructions) -> Self {
        let neon = Neon::try_new().filter(|_| highest != Instructions::Portable);
        neon.map_or(Self::Portable, |simd| Self::Neon(Paired(simd)))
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

    /// Whether it can multiply 52-bit integers.
    #[inline]
    pub fn has_ifma(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx512(_) = self {
            return is_x86_feature_detected!("avx512ifma");
        }
        false
    }

    /// About what an operation on limbs costs, as a share of its cost without IFMA.
    pub fn cost_of_limbs(self) -> f64 {
        if self.has_ifma() { 0.45 } else { 1.0 }
    }

    /// About how many doubles it adds in the time of one.
    pub fn speed_of_lanes(self) -> f64 {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => 8.0,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => 4.0,
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => 2.0,
            Self::Portable => 1.0,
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
            // Every AArch64 target is compiled with NEON. The call only keeps the two copies in different functions.
            #[cfg(target_arch = "aarch64")]
            $crate::arithmetic::Backend::Neon($simd) => $crate::arithmetic::tokens::out_of_line(|| $body),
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
