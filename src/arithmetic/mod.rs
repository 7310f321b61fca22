//! The number types, from hardware vectors to MPFR, each with its rounding error stated.

mod backend;
mod ball;
mod big;
mod decimal;
mod double_double;
pub mod lanewise;
mod limbs;
#[cfg(target_arch = "x86_64")]
mod long_limbs;
mod mag;
mod multi_double;
mod octet;
mod packed;
mod packed_choice;
mod packed_pairs;
mod point;
mod simd;
pub mod tokens;
mod wide;

pub use backend::{Backend, Instructions, LANES, MOST_LANES, Quad};
pub(crate) use backend::{dispatch, dispatch_widest};
pub use ball::Ball;
pub use big::{BigComplex, exactly, shift, split};
pub use decimal::Decimal;
pub use double_double::{ComplexDd, Dd, WideDd};
pub use limbs::Limbs;
#[cfg(target_arch = "x86_64")]
pub use long_limbs::LongLimbs;
pub use mag::Mag;
pub use multi_double::{MultiDouble, add_product, sum_of_levels};
pub use octet::{ComplexOctet, OCTET, Octet};
pub use packed::{Packed, Rounding, Strip};
pub use packed_choice::Arithmetic;
pub(crate) use packed_choice::with_packed;
pub use packed_pairs::DoubleDouble;
pub use point::Point;
pub use simd::{ComplexVector, Vector};
pub use tokens::{AnyWidth, Simd};
pub use wide::Wide;

use num_complex::Complex64;

/// The unit roundoff of doubles, `2^-53`.
pub const U: f64 = f64::EPSILON / 2.0;

/// `2^exponent`, for `-1022 <= exponent <= 1023`.
#[inline(always)]
pub const fn pow2(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// `x 2^exponent`: exact unless the result overflows or is subnormal, and then off by under `2^-1074`.
#[inline]
pub fn ldexp(x: f64, exponent: i64) -> f64 {
    if exponent.abs() <= 1022 {
        return x * pow2(exponent);
    }
    let exponent = exponent.clamp(-3000, 3000);
    let third = exponent / 3;
    x * pow2(third) * pow2(third) * pow2(exponent - 2 * third)
}

/// `floor(log2 |x|)`, for a finite nonzero `x`.
#[inline]
pub fn exponent_of(x: f64) -> i64 {
    let bits = x.abs().to_bits();
    match bits >> 52 {
        0 => -1011 - i64::from(bits.leading_zeros()),
        biased => biased as i64 - 1023,
    }
}

/// `exp(2 pi i index / count)` within [`UNIT_ROOT_ERROR`], for `index < count`.
pub fn unit_root(index: usize, count: usize) -> Complex64 {
    let signed = if 2 * index > count {
        index as f64 - count as f64
    } else {
        index as f64
    };
    Complex64::cis(std::f64::consts::TAU * (signed / count as f64))
}

/// The angle, at most pi, is off by a factor `2.4 U` (two roundings and the constant), so by under
/// `7.6 U`. Sine and cosine are each within `U`, which adds `1.5 U`.
pub const UNIT_ROOT_ERROR: f64 = 10.0 * U;
