//! Which search runs. No claim depends on these.

/// Up to this degree, Aberth's iteration on the whole polynomial beats the rings.
pub const DIRECT_DEGREE: usize = 256;
/// Above this degree, a small region is searched by itself.
pub const REGION_DEGREE: usize = 1024;
/// The most missing roots to look for in doubles, at a cost linear in the degree each.
pub const STRAGGLERS: usize = 24;
/// Exact algebra waits until a disk of this many bits still meets a border.
pub const SUSPICIOUS_BITS: f64 = 90.0;

/// Whether a denser grid is of no use, because precision is what is lacking.
pub fn lacks_precision(degree: usize, missing: usize) -> bool {
    degree < 2000 && missing > degree / 8
}

/// Whether the test for multiple roots is cheap beside what is left to do.
pub fn tests_multiplicities_first(degree: usize, missing: usize) -> bool {
    degree <= 1000.max(100 * missing)
}

/// Whether to divide the known roots out. The errors of their centres slow a long iteration down.
pub fn divides_out_known_roots(degree: usize, missing: usize) -> bool {
    4 * missing < degree
}
