//! The record of which methods a solve has used, so that a test can tell a fast path from its fallback.

use std::sync::Mutex;

/// One stage of a solve. docs/architecture.md says when each runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Aberth's iteration on the rows of a batch, one in each vector lane.
    AberthInLanes,
    /// Aberth's iteration in doubles, on a polynomial of small degree.
    Aberth,
    /// Aberth's iteration in doubles on a form, with fast Cauchy sums.
    FastAberth,
    /// Sturm counts, for the eigenvalues of a real symmetric tridiagonal matrix.
    Bisection,
    /// The search of every cell of the rings, in doubles.
    Rings,
    /// Aberth's iteration in doubles on the few roots that the rings have missed.
    Stragglers,
    /// Estimates the bits that the open sectors need.
    LossEstimate,
    /// Searches the open sectors through rings of a higher precision.
    Rung,
    /// Opens every annulus again, when many roots are missing and no sector is open.
    AllAnnuli,
    /// Starts to cover a region that meets few cells, in doubles.
    SmallRegion,
    /// Goes on with the cover in a higher precision.
    RegionRung,
    /// Counts the roots in the cover.
    RegionCount,
    /// Looks for real roots alone.
    RealAxis,
    /// Parts the clusters that a rung has counted.
    Clusters,
    /// Rules out multiple roots, or finds the square-free factors.
    Factors,
    /// Solves the polynomial that a form becomes under a change of variable.
    Substitution,
    /// Multiplies a form out.
    Expansion,
    /// The secular iteration, in whatever precision it takes.
    Secular,
    /// The subdivision that always ends.
    Subdivision,
}

/// What a test hands to a solve, to see its methods or to restrict them.
#[derive(Debug, Default)]
pub struct Route {
    /// Leaves only the methods that provably end.
    pub forbids_heuristics: bool,
    methods: Mutex<Vec<Method>>,
}

impl Route {
    pub(super) fn record(&self, method: Method) {
        self.methods
            .lock()
            .expect("nothing panics with the lock")
            .push(method);
    }
}

#[cfg(test)]
impl Route {
    pub fn without_heuristics() -> Self {
        Self {
            forbids_heuristics: true,
            ..Self::default()
        }
    }

    /// The methods so far, in order. A run of one method counts once.
    pub fn methods(&self) -> Vec<Method> {
        let mut methods = self.methods.lock().unwrap().clone();
        methods.dedup();
        methods
    }
}
