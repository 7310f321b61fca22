//! Which search runs. No claim depends on these.

/// Up to this degree, Aberth's iteration on the whole polynomial beats the rings.
pub const DIRECT_DEGREE: usize = 256;
/// A thread takes about this much of a batch at a time.
pub const RUN_NANOSECONDS: f64 = 100e3;
/// Above this degree, a small region is searched by itself.
pub const REGION_DEGREE: usize = 1024;
/// A region is searched by itself if it meets at most one cell in so many. Clearing one costs as much as searching those.
pub const CELL_COST: usize = 3;
/// The search beside a real interval is given up if doubles leave more than one cell in so many open.
pub const OPEN_CELL_COST: usize = 40;
/// In a region or a program, a cluster that needs more bits than these waits for the test for multiple roots.
pub const CLUSTER_BITS: u32 = 1000;
/// A root this near to a border ends the solve, if the exact test needs an expansion that is past the limit.
pub const HOPELESS_BITS: f64 = 2000.0;
/// The most missing roots to look for in doubles, at a cost linear in the degree each.
pub const STRAGGLERS: usize = 24;
/// How often the secular iteration starts again with sharper disks around the known roots.
pub const SECULAR_ATTEMPTS: usize = 5;
/// Exact algebra waits until a disk of this many bits still meets a border.
pub const SUSPICIOUS_BITS: f64 = 90.0;

/// The bits of the first rung above doubles: what double-double holds.
pub const FIRST_RUNG: f64 = 80.0;

/// About what one row of a batch takes, if it has `len` coefficients.
pub fn row_nanoseconds(len: usize, is_in_lanes: bool) -> f64 {
    let pairs = (len as f64).powi(2);
    if is_in_lanes {
        5.0 * pairs
    } else {
        500.0 + 20.0 * pairs
    }
}

/// The bits for a sector that a rung has left open, where `f` is `depth` bits below its largest term.
/// If the rung saw that far, roots are close together.
pub fn next_rung(bits: f64, depth: f64) -> f64 {
    let enough = depth + 44.0;
    if enough > bits {
        enough.max(1.3 * bits)
    } else {
        1.75 * bits
    }
}

/// Beyond so many bits the order of a ring nears the degree.
pub fn last_rung(degree: usize) -> f64 {
    200.0 + degree as f64 / 10.0
}

/// About the nanoseconds that a rung may take. Beyond that the secular iteration is the better bet,
/// which pays for every pair of a missing root and another.
pub fn rung_budget(degree: usize, missing: usize) -> f64 {
    degree as f64 * (200.0 * missing as f64 + 2000.0)
}

/// Whether to divide the known roots out. The errors of their centres slow a long iteration down.
pub fn divides_out_known_roots(degree: usize, missing: usize) -> bool {
    4 * missing < degree
}

/// Whether a search along the real axis can beat the secular iteration, which takes few rounds at small degrees.
pub fn searches_axis(degree: usize, missing: usize) -> bool {
    degree >= 48 && 2 * missing > degree
}

/// Whether a form goes on as its expansion, which costs far more for each value but has rings to start from.
pub fn expands_for(degree: usize, missing: usize) -> bool {
    degree <= 1024 || !divides_out_known_roots(degree, missing)
}

/// How many bits past the goal a root is refined, so that its circle shows the error bars alone. That is
/// nearly free at small degrees.
pub fn bits_for_tight_circles(degree: usize) -> f64 {
    if degree <= 2048 { 40.0 } else { 0.0 }
}

/// The most bits that a callback is asked for. The bounds of a recurrence can lose a few for each step, and a
/// nest of clusters takes its depth for each root.
pub fn callback_bits(degree: usize, goal: u32, is_precise: bool) -> u32 {
    goal.saturating_mul(4).saturating_add(if is_precise {
        (degree as u32)
            .saturating_mul(8)
            .saturating_add(1000)
            .max(16_000)
    } else {
        200
    })
}

/// The exact test for a border waits until a disk of so many bits still meets it. For a root that is not real the
/// test is a gcd of the whole degree, which costs about as much as 360 bits for one root.
pub fn bits_before_exact_test(degree: usize, is_real: bool, open_questions: usize) -> f64 {
    if is_real || degree <= REGION_DEGREE {
        SUSPICIOUS_BITS
    } else {
        SUSPICIOUS_BITS.max(360.0 / open_questions as f64)
    }
}

/// Whether the factors of a product are best given to the threads one by one.
pub fn spreads_factors(degrees: impl ExactSizeIterator<Item = usize>) -> bool {
    degrees.len() >= 16 && degrees.max() <= Some(DIRECT_DEGREE)
}

/// About what a small factor takes.
pub const FACTOR_NANOSECONDS: f64 = 10e3;

/// Whether a region has so many clusters that the test for multiple roots costs less than following them in.
pub fn tests_before_parting(degree: usize, clusters: usize) -> bool {
    100 * clusters > degree
}

/// The bits that a node of a rule gets at first, beyond those of its weight. The bound of the weight loses about so many.
pub fn spare_bits_of_node(nodes: usize) -> f64 {
    12.0 + 0.25 * (nodes as f64).log2()
}
