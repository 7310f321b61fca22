//! Which method evaluates. No bound depends on these.

/// Up to this degree no ring in doubles can pay.
pub const SMALL_DEGREE: usize = 64;
/// The most bits that Horner's rule in doubles is tried for, at a small degree.
pub const HORNER_BITS: f64 = 44.0;
/// The same for rings in doubles, whose rounding keeps them from more. Past 38 bits some points may miss their
/// tolerance, as where all terms have one sign, and those go on with more bits.
pub const RING_BITS: f64 = 42.0;

/// With more terms than this for each one that is not zero, skipping the zeros in MPFR is quicker.
pub const SPARSE_RATIO: usize = 1000;

/// Below this product of degree and points, planning precise rings cannot pay.
pub const PRECISE_RING_PAIRS: f64 = 6e4;
/// Nor can it unless the degree is this many times the bits, since the order grows with the bits.
pub const DEGREE_PER_BIT: f64 = 2.5;
/// A ring in double-double has its error about this far below the sum of its terms.
pub const PAIR_BITS: f64 = 93.0;
/// It is worth shrinking the disks for, down to those across which the terms grow by so many bits.
pub const LEAST_GROWTH: f64 = 7.0;
/// Rings are kept for later requests up to this many bytes in all.
pub const KEPT_BYTES: f64 = 5e8;

/// Horner's rule on blocks needs the coefficients as digits. They are made once other ways would
/// take this many nanoseconds for each term, from this degree on, and if they are no longer than this or
/// than the precision.
pub const DIGITS_NANOSECONDS: f64 = 2.5e3;
pub const DIGITS_DEGREE: usize = 500;
pub const DIGITS_BITS: f64 = 256.0;
