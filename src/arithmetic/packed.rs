//! The interface that the precise algorithms are written against.

use super::{BigComplex, Mag, Quad, Simd};
use rug::Float;

/// An arithmetic on four numbers at a time, all of modulus at most 1.
///
/// A real pack is `len()` quads, most significant first, and a complex pack is two real packs. A
/// multiplier may have modulus up to 2.
pub trait Packed: Copy + Send + Sync {
    /// The quads in a real pack.
    fn len(self) -> usize;

    fn rounding(self) -> Rounding;

    /// An arithmetic that reads the leading quads of the same encoding, with at least `bits` bits.
    fn shortened(self, bits: f64) -> Self;

    /// Writes `x 2^by` as `len()` doubles.
    fn encode(self, x: &Float, by: i64, out: &mut [f64]);

    /// Writes multiples of `2^-44` exactly into a real pack of zeros, and returns the quads used.
    fn encode_short<S: Simd>(self, simd: S, x: Quad, out: &mut [Quad]) -> usize;

    /// Reads one lane of a real pack, exactly.
    fn decode(self, pack: &[Quad], lane: usize) -> Float;

    /// Complex `out = a b + out`, where the quads of both parts of `b` are zero from `used` on.
    fn mul_add<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], b: &[Quad], used: usize);

    /// Real `out = a b`, where the quads of `b` are zero from `used` on.
    fn mul_real<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], b: &[Quad], used: usize);

    /// `out += sign a`, for `sign = 1` or `-1`, on any whole number of real packs.
    fn accumulate<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], sign: f64);

    /// Writes `z 2^by` to one lane of a complex pack.
    fn set_lane(self, pack: &mut [Quad], lane: usize, z: &BigComplex, by: i64) {
        let mut digits = vec![0.0; self.len()];
        for (part, quads) in [&z.re, &z.im].into_iter().zip(pack.chunks_mut(self.len())) {
            self.encode(part, by, &mut digits);
            quads.iter_mut().zip(&digits).for_each(|(quad, &digit)| quad[lane] = digit);
        }
    }

    fn get_lane(self, pack: &[Quad], lane: usize) -> BigComplex {
        let (re, im) = pack.split_at(self.len());
        BigComplex { re: self.decode(re, lane), im: self.decode(im, lane) }
    }

    /// How many leading quads of each part of a complex pack are not zero.
    fn used(self, pack: &[Quad]) -> usize {
        let (re, im) = pack.split_at(self.len());
        (0..self.len()).rfind(|&i| re[i] != [0.0; 4] || im[i] != [0.0; 4]).map_or(1, |last| last + 1)
    }
}

/// One operation, or the encoding of one complex number, is off by at most
/// `absolute + relative * size`, where `size` is `|a| |b| + |out|`, or the modulus encoded.
#[derive(Clone, Copy)]
pub struct Rounding {
    pub absolute: Mag,
    pub relative: Mag,
}

impl Rounding {
    /// The error of `operations` in all, over `depth` layers whose sizes each add up to at most 1.
    pub fn total(self, operations: f64, depth: f64) -> Mag {
        self.absolute * operations + self.relative * depth
    }
}

/// Runs `$body` with `$packed` bound to the cheapest arithmetic whose [`Rounding::total`] is at most
/// `2^-$bits`.
macro_rules! with_packed {
    ($bits:expr, $operations:expr, $depth:expr, |$packed:ident| $body:expr) => {
        if $bits + f64::log2($depth) <= $crate::arithmetic::DoubleDouble::BITS {
            let $packed = $crate::arithmetic::DoubleDouble;
            $body
        } else {
            let $packed = $crate::arithmetic::Limbs::with_bits($bits + f64::log2($operations));
            $body
        }
    };
}
pub(crate) use with_packed;
