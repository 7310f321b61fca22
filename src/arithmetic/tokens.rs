//! The tokens of the instruction sets, and the operations on a vector that each supplies.

use super::{LANES, MOST_LANES, Quad};
#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};
use std::ops::{Index, IndexMut};

/// The operations that act on each lane by itself: the name here, the operands after the first, and pulp's name.
macro_rules! lanewise {
    ($each:ident) => {
        $each!(add(b) = add_f64s);
        $each!(sub(b) = sub_f64s);
        $each!(mul(b) = mul_f64s);
        $each!(div(b) = div_f64s);
        $each!(and(b) = and_f64s);
        $each!(xor(b) = xor_f64s);
        $each!(sqrt() = sqrt_f64s);
    };
}

macro_rules! declared {
    ($name:ident($($other:ident),*) = $theirs:ident) => {
        fn $name(self, a: Self::Register $(, $other: Self::Register)*) -> Self::Register;
    };
}

type Square = [[f64; MOST_LANES]; MOST_LANES];

/// A token for an instruction set. [`Vector`](super::Vector) says what the operations mean.
pub trait AnyWidth: Copy + Send + Sync + 'static {
    /// The doubles in a vector, an array of so many, and the vector as the instructions take it.
    const WIDTH: usize;
    type Lanes: bytemuck::Pod + Default + Index<usize, Output = f64> + IndexMut<usize>;
    type Register: bytemuck::Pod;

    /// Whether a fused multiply-add is sure to be one instruction. That is so for all but the portable token.
    const FAST_FMA: bool = true;

    lanewise!(declared);
    fn fused(self, a: Self::Register, b: Self::Register, c: Self::Register) -> Self::Register;
    fn negated_fused(
        self,
        a: Self::Register,
        b: Self::Register,
        c: Self::Register,
    ) -> Self::Register;
    fn splat(self, x: f64) -> Self::Register;
    fn max(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn min(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn if_below(
        self,
        a: Self::Register,
        b: Self::Register,
        choices: [Self::Register; 2],
    ) -> Self::Register;
    fn sum(self, a: Self::Register) -> f64;
    fn least(self, a: Self::Register) -> f64;
    fn greatest(self, a: Self::Register) -> f64;

    /// `1 / x` to at least 26 bits, for a positive normal `x` whose inverse is normal too.
    #[inline(always)]
    fn rough_inverse(self, x: Self::Register) -> Self::Register {
        self.div(self.splat(1.0), x)
    }

    /// Exchanges rows and columns.
    #[inline(always)]
    fn transposed(self, rows: Square) -> Square {
        std::array::from_fn(|column| std::array::from_fn(|row| rows[row][column]))
    }
}

/// Runs a long operation of a kernel. Portable code has one copy of it, since four lanes of scalars at each use are slow to compile.
macro_rules! shared_if_portable {
    ($token:ty, $body:expr) => {
        match <$token as $crate::arithmetic::AnyWidth>::FAST_FMA {
            true => $body,
            false => $crate::arithmetic::tokens::out_of_line(|| $body),
        }
    };
}
pub(super) use shared_if_portable;

#[inline(never)]
pub fn out_of_line<T>(operation: impl FnOnce() -> T) -> T {
    operation()
}

/// One with four lanes.
pub trait Simd: AnyWidth<Lanes = Quad> {}

impl<S: AnyWidth<Lanes = Quad>> Simd for S {}

macro_rules! forwarded {
    ($name:ident($($other:ident),*) = $theirs:ident) => {
        #[inline(always)]
        fn $name(self, a: Self::Register $(, $other: Self::Register)*) -> Self::Register {
            pulp::Simd::$theirs(self, a $(, $other)*)
        }
    };
}

/// The items for a token of pulp whose own vectors have so many lanes.
macro_rules! of_pulp {
    ($width:expr) => {
        const WIDTH: usize = $width;
        type Lanes = [f64; $width];
        type Register = <Self as pulp::Simd>::f64s;

        lanewise!(forwarded);
        forwarded!(max(b) = max_f64s);
        forwarded!(min(b) = min_f64s);

        #[inline(always)]
        fn splat(self, x: f64) -> Self::Register {
            pulp::Simd::splat_f64s(self, x)
        }

        #[inline(always)]
        fn if_below(
            self,
            a: Self::Register,
            b: Self::Register,
            [then, otherwise]: [Self::Register; 2],
        ) -> Self::Register {
            pulp::Simd::select_f64s(
                self,
                pulp::Simd::less_than_f64s(self, a, b),
                then,
                otherwise,
            )
        }

        #[inline(always)]
        fn sum(self, a: Self::Register) -> f64 {
            pulp::Simd::reduce_sum_f64s(self, a)
        }

        #[inline(always)]
        fn least(self, a: Self::Register) -> f64 {
            pulp::Simd::reduce_min_f64s(self, a)
        }

        #[inline(always)]
        fn greatest(self, a: Self::Register) -> f64 {
            pulp::Simd::reduce_max_f64s(self, a)
        }
    };
}

#[cfg(target_arch = "x86_64")]
impl AnyWidth for V4 {
    of_pulp!(MOST_LANES);
    forwarded!(fused(b, c) = mul_add_f64s);

    /// pulp's version negates in an instruction of its own, which lengthens every complex product.
    #[inline(always)]
    fn negated_fused(
        self,
        a: Self::Register,
        b: Self::Register,
        c: Self::Register,
    ) -> Self::Register {
        let [a, b, c] = bytemuck::cast([a, b, c]);
        bytemuck::cast(self.avx512f._mm512_fnmadd_pd(a, b, c))
    }

    /// The estimate has 14 bits, and one of Newton's steps doubles those.
    #[inline(always)]
    fn rough_inverse(self, x: Self::Register) -> Self::Register {
        let guess = bytemuck::cast(self.avx512f._mm512_rcp14_pd(bytemuck::cast(x)));
        self.fused(guess, self.negated_fused(x, guess, self.splat(1.0)), guess)
    }

    /// Three rounds of shuffles, each of which exchanges one bit of the row with one of the column.
    #[inline(always)]
    fn transposed(self, rows: Square) -> Square {
        let avx = self.avx512f;
        let mut rows: [std::arch::x86_64::__m512d; MOST_LANES] = bytemuck::cast(rows);
        for i in [0, 2, 4, 6] {
            let (a, b) = (rows[i], rows[i + 1]);
            (rows[i], rows[i + 1]) = (avx._mm512_unpacklo_pd(a, b), avx._mm512_unpackhi_pd(a, b));
        }
        for (i, j) in [
            (0, 2),
            (1, 3),
            (4, 6),
            (5, 7),
            (0, 4),
            (1, 5),
            (2, 6),
            (3, 7),
        ] {
            let (a, b) = (rows[i], rows[j]);
            rows[i] = avx._mm512_shuffle_f64x2::<0b10_00_10_00>(a, b);
            rows[j] = avx._mm512_shuffle_f64x2::<0b11_01_11_01>(a, b);
        }
        bytemuck::cast(rows)
    }
}

#[cfg(target_arch = "x86_64")]
impl AnyWidth for V3 {
    of_pulp!(LANES);
    forwarded!(fused(b, c) = mul_add_f64s);
    forwarded!(negated_fused(b, c) = negate_mul_add_f64s);

    /// Each quarter takes two rounds of shuffles.
    #[inline(always)]
    fn transposed(self, rows: Square) -> Square {
        let avx = self.avx;
        let rows: [[std::arch::x86_64::__m256d; 2]; MOST_LANES] = bytemuck::cast(rows);
        let mut columns = rows;
        for (down, across) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let at = |row: usize| rows[LANES * down + row][across];
            let (a, b, c, d) = (at(0), at(1), at(2), at(3));
            let even = (avx._mm256_unpacklo_pd(a, b), avx._mm256_unpacklo_pd(c, d));
            let odd = (avx._mm256_unpackhi_pd(a, b), avx._mm256_unpackhi_pd(c, d));
            for (column, (upper, lower)) in [(LANES * across, even), (LANES * across + 1, odd)] {
                columns[column][down] = avx._mm256_permute2f128_pd::<0x20>(upper, lower);
                columns[column + 2][down] = avx._mm256_permute2f128_pd::<0x31>(upper, lower);
            }
        }
        bytemuck::cast(columns)
    }
}

impl AnyWidth for pulp::Scalar256b {
    of_pulp!(LANES);
    forwarded!(negated_fused(b, c) = negate_mul_add_f64s);
    const FAST_FMA: bool = false;

    /// Four library calls at each use would lengthen the build.
    #[inline(never)]
    fn fused(self, a: Self::Register, b: Self::Register, c: Self::Register) -> Self::Register {
        pulp::Simd::mul_add_f64s(self, a, b, c)
    }
}

#[cfg(any(test, target_arch = "aarch64"))]
pub use paired::Paired;

#[cfg(any(test, target_arch = "aarch64"))]
mod paired {
    use super::{AnyWidth, LANES, Quad};

    /// Four lanes in two vectors of a token that has two, as NEON does. Its least and greatest treat NaN as those of AVX do.
    #[derive(Clone, Copy)]
    pub struct Paired<S>(pub S);

    macro_rules! on_both {
        ($name:ident($($other:ident),*) = $theirs:ident) => {
            #[inline(always)]
            fn $name(self, a: Self::Register $(, $other: Self::Register)*) -> Self::Register {
                [self.0.$theirs(a[0] $(, $other[0])*), self.0.$theirs(a[1] $(, $other[1])*)]
            }
        };
    }

    impl<S: pulp::Simd> AnyWidth for Paired<S> {
        const WIDTH: usize = LANES;
        type Lanes = Quad;
        type Register = [S::f64s; 2];

        lanewise!(on_both);
        on_both!(fused(b, c) = mul_add_f64s);
        on_both!(negated_fused(b, c) = negate_mul_add_f64s);

        #[inline(always)]
        fn splat(self, x: f64) -> Self::Register {
            [self.0.splat_f64s(x); 2]
        }

        #[inline(always)]
        fn max(self, a: Self::Register, b: Self::Register) -> Self::Register {
            self.if_below(b, a, [a, b])
        }

        #[inline(always)]
        fn min(self, a: Self::Register, b: Self::Register) -> Self::Register {
            self.if_below(a, b, [a, b])
        }

        #[inline(always)]
        fn if_below(
            self,
            a: Self::Register,
            b: Self::Register,
            [then, otherwise]: [Self::Register; 2],
        ) -> Self::Register {
            let Self(simd) = self;
            [
                simd.select_f64s(simd.less_than_f64s(a[0], b[0]), then[0], otherwise[0]),
                simd.select_f64s(simd.less_than_f64s(a[1], b[1]), then[1], otherwise[1]),
            ]
        }

        #[inline(always)]
        fn sum(self, a: Self::Register) -> f64 {
            self.0.reduce_sum_f64s(self.0.add_f64s(a[0], a[1]))
        }

        #[inline(always)]
        fn least(self, a: Self::Register) -> f64 {
            let [a, b, ..]: Quad = bytemuck::cast(self.min(a, [a[1]; 2]));
            if a < b { a } else { b }
        }

        #[inline(always)]
        fn greatest(self, a: Self::Register) -> f64 {
            let [a, b, ..]: Quad = bytemuck::cast(self.max(a, [a[1]; 2]));
            if a > b { a } else { b }
        }
    }
}
