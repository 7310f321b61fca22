//! The interface that the precise algorithms are written against.

use super::{Backend, BigComplex, Mag, Quad, Simd};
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

    /// The same for numbers below `2^-zeros`, with the power of two to multiply them by. Divided by that,
    /// its errors are no larger. Zero quads in front of a pack of modulus at most a half divide it so.
    fn trimmed(self, zeros: i64) -> (Self, i64);

    /// A number with so many zero quads in front is below `2^-zeros`.
    fn zeros(self, quads: usize) -> i64;

    /// Writes `x 2^by` as `len()` doubles.
    fn encode(self, x: &Float, by: i64, out: &mut [f64]);

    /// `sum += weight` and then `weight *= factor`, for each weight of a strip. The factors are multiples of `2^-44`.
    fn weigh<S: Simd>(self, simd: S, backend: Backend, strip: Strip, scratch: &mut [Quad]);

    /// Reads one lane of a real pack, exactly.
    fn decode(self, pack: &[Quad], lane: usize) -> Float;

    /// The same within `3 U`, as a double and a power of two.
    fn rounded(self, pack: &[Quad], lane: usize) -> (f64, i64);

    /// Complex `out = a b + out`, where the quads of both parts of `b` are zero from `used` on.
    fn mul_add<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], b: &[Quad], used: usize);

    /// Real `out = a b`, where the quads of `b` are zero from `used` on.
    fn mul_real<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], b: &[Quad], used: usize);

    /// `out += sign a`, for `sign = 1` or `-1`, on any whole number of real packs.
    fn accumulate<S: Simd>(self, simd: S, out: &mut [Quad], a: &[Quad], sign: f64);

    /// `(upper, lower) = (upper + lower, upper - lower)`, on any whole number of real packs.
    fn sums_and_differences<S: Simd>(self, simd: S, pair: [&mut [Quad]; 2]);

    /// `(upper, lower) = (upper + lower, (upper - lower) twiddle)`, in three operations, on any whole number of complex packs.
    fn butterflies<S: Simd>(
        self,
        simd: S,
        backend: Backend,
        pair: [&mut [Quad]; 2],
        twiddle: &[Quad],
        scratch: &mut [Quad],
    );

    /// Takes over a complex pack of `len` quads to a part, by adding or dropping zeros in front.
    #[inline(always)]
    fn refit(self, len: usize, pack: &mut Vec<Quad>, scratch: &mut Vec<Quad>) {
        let kept = len.min(self.len());
        scratch.fill([0.0; 4]);
        for part in [1, 2] {
            scratch[part * self.len() - kept..][..kept]
                .copy_from_slice(&pack[part * len - kept..][..kept]);
        }
        std::mem::swap(pack, scratch);
    }

    /// Reads a complex pack of a longer arithmetic with the same encoding.
    #[inline(always)]
    fn shorten<T: Copy>(self, out: &mut [Quad], pack: &[T], quad: impl Fn(T) -> Quad) {
        let (re, im) = out[..2 * self.len()].split_at_mut(self.len());
        let (long_re, long_im) = pack.split_at(pack.len() / 2);
        for ((re, im), (&x, &y)) in re.iter_mut().zip(im).zip(long_re.iter().zip(long_im)) {
            (*re, *im) = (quad(x), quad(y));
        }
    }

    /// Writes `z 2^by` to one lane of a complex pack.
    fn set_lane(self, pack: &mut [Quad], lane: usize, z: &BigComplex, by: i64) {
        let mut digits = vec![0.0; self.len()];
        for (part, quads) in [&z.re, &z.im].into_iter().zip(pack.chunks_mut(self.len())) {
            self.encode(part, by, &mut digits);
            quads
                .iter_mut()
                .zip(&digits)
                .for_each(|(quad, &digit)| quad[lane] = digit);
        }
    }

    fn get_lane(self, pack: &[Quad], lane: usize) -> BigComplex {
        let (re, im) = pack.split_at(self.len());
        BigComplex {
            re: self.decode(re, lane),
            im: self.decode(im, lane),
        }
    }

    /// How many leading quads of each part of a complex pack are not zero.
    fn used(self, pack: &[Quad]) -> usize {
        let (re, im) = pack.split_at(self.len());
        (0..self.len())
            .rfind(|&i| re[i] != [0.0; 4] || im[i] != [0.0; 4])
            .map_or(1, |last| last + 1)
    }
}

/// Some real packs of sums, with some layers of weights for them, and a factor for each weight. Each pack starts
/// `stride` quads after the last.
pub struct Strip<'a> {
    pub sums: &'a mut [Quad],
    /// The packs of sums, and of each layer.
    pub packs: usize,
    pub weights: &'a mut [Quad],
    pub factors: &'a [Quad],
    pub stride: usize,
    /// Whether the weights must be left as ordinary packs. If not, only the next call may read them, in the same
    /// arithmetic. At least every fourth call must settle them.
    #[cfg_attr(
        not(target_arch = "x86_64"),
        allow(dead_code, reason = "only long limbs let carries wait")
    )]
    pub settles: bool,
}

impl Strip<'_> {
    /// The sum of so many weights that are not settled is exact.
    pub const MOST_LAYERS: usize = 7;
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
