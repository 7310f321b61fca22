//! Which method runs next. This is a pure function of plain facts, and no claim depends on it.
//!
//! Doubles come first, and only what they leave climbs in precision. Every method but the last is a heuristic that
//! runs a bounded number of times. The last, the subdivision, always finds the roots that are left.

use super::choices::{self, DIRECT_DEGREE, REGION_DEGREE, SECULAR_ATTEMPTS, STRAGGLERS};
use crate::runtime::Method;

/// All that the choice depends on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Situation {
    pub polynomial: Shape,
    pub wanted: Wanted,
    /// How many roots have no disk.
    pub missing: usize,
    pub left: WorkLeft,
    pub history: History,
    pub forbids_heuristics: bool,
}

/// What the polynomial offers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    pub degree: usize,
    pub has_coefficients: bool,
    pub has_substitution: bool,
    /// Whether its roots are the eigenvalues of a real symmetric tridiagonal matrix.
    pub has_matrix: bool,
    /// Whether it is written as a product or a power.
    pub shows_factors: bool,
    /// Whether it may have multiple roots that exact algebra would find.
    pub may_have_factors: bool,
    pub can_expand: bool,
}

/// Which roots the caller wants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wanted {
    #[default]
    All,
    Region,
    /// Some real roots of a real polynomial.
    RealAxis,
}

/// What earlier methods have left for later ones.
#[derive(Clone, Copy, Debug, Default)]
pub struct WorkLeft {
    /// Whether an iteration in doubles has brought a point near most roots.
    pub has_points: bool,
    /// Places where missing roots seem to be.
    pub hints: usize,
    /// How many clusters are counted but not parted, and the most roots in one, or 0.
    pub clusters: usize,
    pub largest_cluster: usize,
    /// Whether sectors wait for an estimate of their bits.
    pub needs_loss_estimate: bool,
    pub rungs: Rungs,
    pub cover: CoverState,
}

/// The rungs that open sectors wait for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Rungs {
    #[default]
    None,
    /// What all of them would take, and the bits of the highest.
    Waiting { nanoseconds: f64, bits: f64 },
    /// One has gone over its budget.
    Abandoned,
}

/// How far the search of a region alone has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CoverState {
    #[default]
    Unused,
    /// Cells are open, and more bits may clear them.
    Climbing,
    /// It can go no further, and is still to be counted.
    Ended,
}

/// The methods that have run.
#[derive(Clone, Copy, Debug, Default)]
pub struct History {
    methods: u32,
    /// Whether the coefficients have turned out not to fit doubles.
    pub exceeds_doubles: bool,
    /// How often the secular iteration has asked for sharper disks around the known roots.
    pub secular_attempts: usize,
    pub secular_has_stalled: bool,
    /// Whether it has found that the form loses many bits to cancellation.
    pub form_cancels: bool,
}

impl History {
    pub fn add(&mut self, method: Method) {
        self.methods |= 1 << method as u32;
    }

    pub fn has(&self, method: Method) -> bool {
        self.methods & 1 << method as u32 != 0
    }
}

/// The next method, or `None` if every root has its disk.
#[inline]
pub fn next(now: &Situation) -> Option<Method> {
    let Situation {
        polynomial, left, ..
    } = now;
    if left.cover != CoverState::Unused {
        return Some(match left.cover {
            _ if left.largest_cluster > 1
                && polynomial.may_have_factors
                && choices::tests_before_parting(polynomial.degree, left.clusters) =>
            {
                Method::Factors
            }
            _ if left.largest_cluster > 0 => Method::Clusters,
            CoverState::Climbing => Method::RegionRung,
            _ => Method::RegionCount,
        });
    }
    if now.missing == 0 {
        return None;
    }
    if polynomial.shows_factors && polynomial.may_have_factors {
        return Some(Method::Factors);
    }
    if polynomial.has_substitution && !now.history.has(Method::Substitution) {
        return Some(Method::Substitution);
    }
    let quick = match polynomial.has_coefficients {
        _ if now.forbids_heuristics => None,
        // Doubles would do no better on the expansion than they have on the form.
        true if now.history.has(Method::Expansion) && left.has_points => None,
        true => in_doubles(now).or_else(|| through_rungs(now)),
        false if polynomial.has_matrix => now.once(Method::Bisection),
        false => now.once(Method::FastAberth),
    };
    // The later methods cannot end on a multiple root.
    let factors = || polynomial.may_have_factors.then_some(Method::Factors);
    let slow = || {
        if now.forbids_heuristics {
            None
        } else {
            in_any_precision(now)
        }
    };
    Some(
        quick
            .or_else(factors)
            .or_else(slow)
            .unwrap_or(Method::Subdivision),
    )
}

impl Situation {
    fn once(&self, method: Method) -> Option<Method> {
        (!self.history.has(method)).then_some(method)
    }

    fn once_if(&self, condition: bool, method: Method) -> Option<Method> {
        self.once(method).filter(|_| condition)
    }
}

fn in_doubles(now: &Situation) -> Option<Method> {
    let Situation {
        polynomial,
        history,
        missing,
        ..
    } = *now;
    let may_cover = now.wanted != Wanted::All && polynomial.degree > REGION_DEGREE;
    let is_direct = polynomial.degree <= DIRECT_DEGREE && !history.exceeds_doubles;
    let has_stragglers = !is_direct && missing <= STRAGGLERS && !history.has(Method::Rung);
    now.once_if(may_cover, Method::SmallRegion)
        .or(now.once(if is_direct {
            Method::Aberth
        } else {
            Method::Rings
        }))
        .or(now.once_if(has_stragglers, Method::Stragglers))
}

fn through_rungs(now: &Situation) -> Option<Method> {
    let Situation {
        polynomial,
        left,
        missing,
        ..
    } = *now;
    if left.largest_cluster > 0 {
        return Some(if left.largest_cluster > 1 && polynomial.may_have_factors {
            Method::Factors
        } else {
            Method::Clusters
        });
    }
    if left.needs_loss_estimate {
        return Some(Method::LossEstimate);
    }
    match left.rungs {
        Rungs::Waiting { nanoseconds, bits } => {
            let pays = nanoseconds <= choices::rung_budget(polynomial.degree, missing)
                && bits <= choices::last_rung(polynomial.degree);
            pays.then_some(Method::Rung)
        }
        // The grid in doubles can pass roots by with no sign of trouble.
        Rungs::None => now.once_if(
            !left.has_points && missing > 2 * left.hints + STRAGGLERS,
            Method::AllAnnuli,
        ),
        Rungs::Abandoned => None,
    }
}

/// Whether a form could go on as its expansion, at a cost in proportion to the roots that are missing.
pub fn may_expand(now: &Situation) -> bool {
    !now.polynomial.has_coefficients
        && now.polynomial.can_expand
        && choices::expands_for(now.polynomial.degree, now.missing)
}

fn in_any_precision(now: &Situation) -> Option<Method> {
    let Situation {
        polynomial,
        history,
        missing,
        ..
    } = *now;
    let expands = may_expand(now) && (!now.left.has_points || history.form_cancels);
    let searches_axis = polynomial.has_coefficients
        && now.wanted == Wanted::RealAxis
        && choices::searches_axis(polynomial.degree, missing);
    let iterates = !history.secular_has_stalled && history.secular_attempts < SECULAR_ATTEMPTS;
    now.once_if(expands, Method::Expansion)
        .or(now.once_if(searches_axis, Method::RealAxis))
        .or(iterates.then_some(Method::Secular))
}
