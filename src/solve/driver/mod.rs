//! The one driver. It asks [`plan::next`] for a method, runs it, and goes on until the wanted roots have disks.
//!
//! The files beside this one hold the methods, as steps on the driver's state.

mod doubles;
mod forms;
mod iteration;
mod region;
mod rungs;

use super::plan::{self, History, Shape, Situation, Wanted, WorkLeft};
use crate::arithmetic::{BigComplex, Wide};
use crate::evaluation::PreciseEvaluator;
use crate::polynomial::Factorization;
use crate::proof::count::Ledger;
use crate::runtime::{Context, Method};
use crate::search::cluster::Opening;
use crate::search::subdivision;
use crate::{Polynomial, Region, Result};
use region::Covering;
use rungs::Ladder;

/// The search for the roots of a polynomial with a nonzero constant term.
pub struct Driver {
    /// A form may give way to its expansion.
    f: Polynomial,
    /// The goal. A search reaches it at once where that is cheap.
    bits: u32,
    /// The region that the roots are wanted in, with the polynomial in whose variable it is.
    region: Option<(Polynomial, Region)>,
    is_squarefree: bool,
    history: History,
    pub ledger: Ledger,
    /// It keeps the rings of the search, for the refinement that follows.
    pub evaluator: PreciseEvaluator,
    /// Where an iteration ended, if it moved every root.
    points: Vec<Wide>,
    /// Where missing roots seem to be.
    hints: Vec<BigComplex>,
    /// Where the secular iteration stopped, if it has asked for sharper disks.
    nodes: Vec<BigComplex>,
    clusters: Vec<Opening>,
    ladder: Ladder,
    covering: Option<Box<Covering>>,
}

/// How a method has ended.
enum Outcome {
    /// The plan decides what follows.
    Continue,
    /// The ledger has every root in the region.
    Covered,
    /// The polynomial has multiple roots. Its factors are to be solved in its place.
    Factored(Factorization),
}

impl Driver {
    pub fn new(f: &Polynomial, bits: u32) -> Self {
        Self {
            f: f.clone(),
            bits,
            region: None,
            is_squarefree: false,
            history: History::default(),
            ledger: Ledger::new(f),
            evaluator: PreciseEvaluator::new(f),
            points: Vec::new(),
            hints: Vec::new(),
            nodes: Vec::new(),
            clusters: Vec::new(),
            ladder: Ladder::default(),
            covering: None,
        }
    }

    /// Lets it stop once it has the roots in a region.
    pub fn within(self, region: &Region) -> Self {
        Self {
            region: (!region.is_all()).then(|| (self.f.clone(), region.clone())),
            ..self
        }
    }

    /// Finds every root of a square-free polynomial.
    pub fn of_squarefree(context: &Context, f: &Polynomial, bits: u32) -> Result<Self> {
        let mut driver = Self {
            is_squarefree: true,
            ..Self::new(f, bits)
        };
        driver.run(context)?;
        Ok(driver)
    }

    /// Completes the ledger, at least in the region, or else returns the square-free factors.
    pub fn run(&mut self, context: &Context) -> Result<Option<Factorization>> {
        while let Some(method) = plan::next(&self.situation(context)) {
            context.check()?;
            context.record(method);
            self.history.add(method);
            match self.apply(context, method)? {
                Outcome::Continue => {}
                Outcome::Covered => break,
                Outcome::Factored(factors) => return Ok(Some(factors)),
            }
        }
        Ok(None)
    }

    fn apply(&mut self, context: &Context, method: Method) -> Result<Outcome> {
        match method {
            Method::Factors => return self.factor(context),
            Method::Substitution => return self.substitute(context),
            Method::RegionCount => return self.count_region(context),
            Method::RealAxis => return self.search_real_axis(context),
            Method::Aberth => self.iterate_directly(context)?,
            Method::FastAberth => self.iterate_on_form(context)?,
            Method::Bisection => self.bisect(context)?,
            Method::Rings => self.search_rings(context)?,
            Method::Stragglers => self.find_stragglers(context)?,
            Method::LossEstimate => self.estimate_losses(context)?,
            Method::Rung => self.climb_rung(context)?,
            Method::AllAnnuli => self.open_all_annuli(),
            Method::SmallRegion => self.start_cover(context)?,
            Method::RegionRung => self.climb_in_region(context)?,
            Method::Clusters => self.part_clusters(context)?,
            Method::Expansion => self.expand(context)?,
            Method::Secular => self.iterate_on_secular_equation(context)?,
            Method::Subdivision => {
                subdivision::isolate(context, &mut self.evaluator, &mut self.ledger)?
            }
            Method::AberthInLanes => unreachable!("only a batch has lanes"),
        }
        Ok(Outcome::Continue)
    }

    #[inline]
    fn situation(&self, context: &Context) -> Situation {
        let f = &self.f;
        let polynomial = Shape {
            degree: f.degree(),
            has_coefficients: f.has_coefficients(),
            has_substitution: f.substitution().is_some(),
            has_matrix: f.jacobi_matrix().is_some(),
            shows_factors: f.shows_factors(),
            may_have_factors: !self.is_squarefree && f.has_exact_algebra(),
            // It takes a pass over the form, and matters only after that method.
            can_expand: self.history.has(Method::FastAberth) && f.can_expand(),
        };
        let wanted = match &self.region {
            None => Wanted::All,
            Some((of, region))
                if of.identity() == f.identity() && f.is_real() && region.is_real() =>
            {
                Wanted::RealAxis
            }
            Some(_) => Wanted::Region,
        };
        let left = WorkLeft {
            has_points: !self.points.is_empty() || f.has_starts(),
            hints: self.hints.len(),
            clusters: self.clusters.len(),
            largest_cluster: self.clusters.iter().map(Opening::count).max().unwrap_or(0),
            needs_loss_estimate: self.ladder.needs_loss_estimate(),
            rungs: self.ladder.state,
            cover: self
                .covering
                .as_ref()
                .map(|covering| covering.state())
                .unwrap_or_default(),
        };
        // A cover leaves the ledger untallied until it is counted.
        let missing = if self.covering.is_some() {
            f.degree()
        } else {
            self.ledger.missing()
        };
        Situation {
            polynomial,
            wanted,
            missing,
            left,
            history: self.history,
            forbids_heuristics: context.forbids_heuristics(),
        }
    }

    fn factor(&mut self, context: &Context) -> Result<Outcome> {
        self.is_squarefree = true;
        Ok(Factorization::new(context, &self.f)?.map_or(Outcome::Continue, Outcome::Factored))
    }

    /// The centres of the disks so far.
    fn known(&self) -> impl Iterator<Item = Wide> {
        self.ledger
            .every_root_of(&self.f)
            .map(|disk| disk.point().to_wide())
    }
}
