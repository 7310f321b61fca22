//! Which method evaluates. No bound depends on these.

/// Up to this degree no ring in doubles can pay.
pub const SMALL_DEGREE: usize = 64;
/// The most bits that Horner's rule in doubles is tried for, at a small degree.
pub const HORNER_BITS: f64 = 44.0;
/// The same for rings in doubles, whose rounding keeps them from more.
pub const RING_BITS: f64 = 38.0;

/// Up to this degree compensated Horner is quicker than any ring, for every number of points.
pub const COMPENSATED_DEGREE: usize = 10_000;
/// With more terms than this for each one that is not zero, skipping the zeros in MPFR is quicker.
pub const SPARSE_RATIO: usize = 1000;

/// Below this product of degree and points, planning precise rings cannot pay.
pub const PRECISE_RING_PAIRS: f64 = 2e6;
/// Nor can it unless the degree is this many times the bits, since the order grows with the bits.
pub const DEGREE_PER_BIT: f64 = 4.0;
