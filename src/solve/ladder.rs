//! The ladder that isolates every root: doubles first, and only what is left climbs.

use super::choices::{self, DIRECT_DEGREE, STRAGGLERS};
use super::region;
use crate::approximation::layout::root_annuli;
use crate::approximation::sector::Sector;
use crate::arithmetic::{BigComplex, Wide};
use crate::evaluation::PreciseEvaluator;
use crate::polynomial::{Factorization, Moderate};
use crate::proof::count::Ledger;
use crate::proof::cover::Cover;
use crate::runtime::Context;
use crate::search::aberth::Aberth;
use crate::search::refine::refine;
use crate::search::rings::{RingSearch, rings};
use crate::search::rung::{Rung, Waiting};
use crate::search::sounding::{Sounding, sound};
use crate::search::{axis, clusters, secular, starts};
use crate::{Disk, Polynomial, Region, Result};

/// The search for the roots of a polynomial with a nonzero constant term.
pub struct Ladder {
    /// A form may give way to its expansion.
    pub(super) f: Polynomial,
    pub(super) bits: u32,
    pub(super) is_squarefree: bool,
    /// The region that the roots are wanted in, with the polynomial in whose variable it is.
    pub(super) wanted: Option<(Polynomial, Region)>,
    /// Whether a search of its cells alone is still to be tried.
    may_cover: bool,
    pub ledger: Ledger,
    /// It keeps the rings of the search, for the refinement that follows.
    pub evaluator: PreciseEvaluator,
    /// The cells that the last rung left open.
    open: Vec<Sector>,
    /// Where missing roots seem to be.
    pub(super) hints: Vec<BigComplex>,
    /// Where the iteration in doubles ended, if it moved every root.
    pub(super) rough: Vec<Wide>,
}

impl Ladder {
    pub fn new(f: &Polynomial, bits: u32) -> Self {
        let (ledger, evaluator) = (Ledger::new(f), PreciseEvaluator::new(f));
        Self {
            f: f.clone(),
            bits,
            is_squarefree: false,
            wanted: None,
            may_cover: f.degree() > choices::REGION_DEGREE,
            ledger,
            evaluator,
            open: Vec::new(),
            hints: Vec::new(),
            rough: Vec::new(),
        }
    }

    /// Lets it stop once it has the roots in a region.
    pub fn within(self, region: &Region) -> Self {
        Self { wanted: (!region.is_all()).then(|| (self.f.clone(), region.clone())), ..self }
    }

    /// Finds every root of a square-free polynomial.
    pub fn of_squarefree(context: &Context, f: &Polynomial, bits: u32) -> Result<Self> {
        let mut ladder = Self { is_squarefree: true, ..Self::new(f, bits) };
        ladder.climb_or_factor(context)?;
        Ok(ladder)
    }

    /// Completes the ledger, at least in the region, or else returns the square-free factors.
    pub fn climb_or_factor(&mut self, context: &Context) -> Result<Option<Factorization>> {
        if self.f.unexpanded().is_some() {
            return self.climb_in_form(context);
        }
        if self.in_region(context, choices::CELL_COST)? {
            return Ok(None);
        }
        self.in_doubles(context)?;
        if self.ledger.missing() == 0
            || self.ledger.missing() > STRAGGLERS && self.in_region(context, choices::CLIMBING_CELL_COST)?
        {
            return Ok(None);
        }
        let f = &self.f.clone();
        if self.rough.is_empty() {
            let mut factors = self.in_precise_rings(context)?;
            // The grid in doubles can also pass roots by with no sign of trouble.
            if factors.is_none()
                && self.open.is_empty()
                && self.ledger.missing() > 2 * self.hints.len() + STRAGGLERS
            {
                self.hints.clear();
                self.open = root_annuli(f.polygon()).into_iter().map(Sector::whole).collect();
                factors = self.in_precise_rings(context)?;
            }
            if factors.is_some() || self.ledger.missing() == 0 {
                return Ok(factors);
            }
        }
        let factors = self.factors(context)?;
        if factors.is_none() && !self.on_real_axis(context)? {
            self.by_secular_iteration(context)?;
        }
        Ok(factors)
    }

    /// Searches the region alone, if it meets at most one cell in so many. Returns whether that has found all its roots.
    fn in_region(&mut self, context: &Context, cell_cost: usize) -> Result<bool> {
        let Some((f, region)) = self.wanted.as_ref().filter(|_| self.may_cover) else {
            return Ok(false);
        };
        let (cover, rings) = (Cover::new(f, region), rings(&self.f));
        // The roots of an interpolant around its interval are many and ill-conditioned.
        let cell_cost = if f.chebyshev().is_some() && region.is_real() { 1 } else { cell_cost };
        let most = (rings.iter().map(|ring| ring.count).sum::<usize>() / cell_cost).max(2 * rings.len());
        let Some(layer) = cover.lay(rings, most) else { return Ok(false) };
        self.may_cover = false;
        region::climb(context, (cover, layer), &mut self.evaluator, &mut self.ledger, self.bits)
    }

    /// Looks for a few real roots alone, if they are all that is wanted and most roots are still missing.
    fn on_real_axis(&mut self, context: &Context) -> Result<bool> {
        let f = &self.f;
        match &self.wanted {
            Some((of, region))
                if of.identity() == f.identity()
                    && f.is_real()
                    && region.is_real()
                    && choices::searches_axis(f.degree(), self.ledger.missing())
                    && !axis::may_be_real_rooted(f) =>
            {
                axis::few_roots(context, &mut self.evaluator, region, &mut self.ledger)
            }
            _ => Ok(false),
        }
    }

    /// Rules out multiple roots, or returns the factors. It is put off until a step could not end without it.
    pub(super) fn factors(&mut self, context: &Context) -> Result<Option<Factorization>> {
        if std::mem::replace(&mut self.is_squarefree, true) {
            Ok(None)
        } else {
            Factorization::new(context, &self.f)
        }
    }

    /// Finds what doubles can prove.
    fn in_doubles(&mut self, context: &Context) -> Result<()> {
        context.check()?;
        let (f, mut aberth) = (&self.f.clone(), Aberth::default());
        if f.degree() <= DIRECT_DEGREE
            && let Some(moderate) = Moderate::of(f)
        {
            aberth.solve(context, &moderate, &mut self.ledger)?;
            if self.ledger.tally() > 0 {
                self.rough = aberth.points.into_iter().map(Wide::from).collect();
            }
            return Ok(());
        }
        self.in_rings(context)?;
        if let missing @ 1..=STRAGGLERS = self.ledger.missing()
            && let Some(moderate) = Moderate::of(f)
        {
            aberth.points =
                self.on_circles().into_iter().chain(self.known()).map(|z| z.over_pow2(0)).collect();
            aberth.run(context, &moderate, missing, &mut self.ledger)?;
            self.ledger.tally();
        }
        Ok(())
    }

    fn in_rings(&mut self, context: &Context) -> Result<()> {
        let (f, ledger) = (&self.f.clone(), &mut self.ledger);
        context.check_memory(200.0 * f.degree() as f64)?;
        ledger.reserve(if f.is_real() { f.degree() } else { 2 * f.degree() });
        self.open = RingSearch { f, bits: self.bits }.run(context, &mut |parts| {
            ledger.prepare(context, parts.iter().map(Vec::len).sum())?;
            parts.iter().flatten().for_each(|root| ledger.admit(root));
            Ok(())
        })?;
        // Room for the mirror images that will follow.
        ledger.prepare(context, f.degree().saturating_sub(ledger.disks().len()))?;
        ledger.tally_in_parallel(context).map(drop)
    }

    /// Finds the rest in whatever precision it takes.
    pub(super) fn by_secular_iteration(&mut self, context: &Context) -> Result<()> {
        let f = &self.f.clone();
        // A failure sharpens the known disks, so the precision limit ends this.
        let (mut sharpness, mut nodes) = (16.0, Vec::new());
        while self.ledger.missing() > 0 {
            let starts = match choices::divides_out_known_roots(f.degree(), self.ledger.missing()) {
                true => {
                    let goal = |disk: &Disk| {
                        (disk.point().to_wide().log2() - disk.clearance().log2() + sharpness) as u32
                    };
                    refine(
                        context,
                        &mut self.evaluator,
                        self.ledger.shrinkable().map(|disk| (goal(&disk), disk)),
                    )?;
                    if nodes.is_empty() { self.missing_starts() } else { nodes }
                }
                false => self.all_starts(context)?,
            };
            nodes = secular::isolate(context, &mut self.evaluator, &mut self.ledger, starts)?;
            sharpness = f64::from(context.check_precision(3.0 * sharpness)?);
        }
        Ok(())
    }

    /// Climbs the rungs with the cells that are open, for as long as that pays.
    fn in_precise_rings(&mut self, context: &Context) -> Result<Option<Factorization>> {
        let f = &self.f.clone();
        let mut waiting: Vec<_> = self
            .open
            .drain(..)
            .map(|sector| Waiting { sector, bits: choices::FIRST_RUNG, drift: 0.0 })
            .collect();
        while self.ledger.missing() > 0 && !waiting.is_empty() {
            let (mut rungs, missing) = (Rung::for_each_level(f, waiting), self.ledger.missing());
            let cost: f64 = rungs.iter().map(|rung| rung.cost(f)).sum();
            if cost > choices::rung_budget(f.degree(), missing)
                || rungs[rungs.len() - 1].bits > choices::last_rung(f.degree())
            {
                self.open =
                    rungs.into_iter().flat_map(|rung| rung.sectors).map(|waiting| waiting.sector).collect();
                break;
            }
            let rung = rungs.remove(0);
            let left = rung.search(context, &mut self.evaluator, &mut self.ledger, self.bits, |missing| {
                choices::rung_budget(f.degree(), missing)
            })?;
            if left.clusters.iter().any(|cluster| cluster.count() > 1)
                && let Some(factors) = self.factors(context)?
            {
                return Ok(Some(factors));
            }

            self.hints.extend(left.hints.into_iter().map(starts::short));
            self.hints.extend(clusters::open(context, &mut self.evaluator, &mut self.ledger, left.clusters)?);
            if self.ledger.missing() == 0 || left.is_cut_short {
                self.open = rung.sectors.into_iter().map(|waiting| waiting.sector).collect();
                break;
            }
            let soundings =
                sound(context, &mut self.evaluator, &left.open, (rung.bits, choices::last_rung(f.degree())))?;
            let wait = |(sector, Sounding { depth, drift })| Waiting {
                sector,
                bits: choices::next_rung(rung.bits, depth),
                drift,
            };
            waiting = left
                .open
                .into_iter()
                .zip(soundings)
                .map(wait)
                .chain(rungs.into_iter().flat_map(|rung| rung.sectors))
                .collect();
        }
        Ok(None)
    }

    fn known(&self) -> impl Iterator<Item = Wide> {
        self.ledger.every_root_of(&self.f).map(|disk| disk.point().to_wide())
    }

    /// A start for each missing root, on the circles of the Newton polygon.
    fn on_circles(&self) -> Vec<Wide> {
        starts::beside(self.f.polygon(), self.known())
    }

    /// A start for each missing root, from the hints as far as they go.
    fn missing_starts(&self) -> Vec<BigComplex> {
        let mut all = starts::from_sightings(&self.hints, &self.ledger);
        let taken = self.known().chain(all.iter().map(BigComplex::to_wide));
        let spare = match self.f.unexpanded() {
            None => starts::beside(self.f.polygon(), taken),
            Some(_) => starts::on_circles([(0.0, self.ledger.missing() - all.len())]),
        };
        all.extend(spare.into_iter().map(starts::short));
        all
    }

    /// A start for every root, from the best source there is.
    fn all_starts(&self, context: &Context) -> Result<Vec<BigComplex>> {
        let (f, stride) = (&self.f.clone(), if self.f.unexpanded().is_none() { self.f.stride() } else { 1 });
        if stride > 1 {
            // The roots of `g(x^k)` come from the much cheaper ones of `g`.
            let (g, mut all) = (f.subsequence(0, stride), Vec::with_capacity(f.degree()));
            for disk in Ladder::of_squarefree(context, &g, 0)?.ledger.every_root_of(&g) {
                for root in starts::kth_roots(&disk.point().to_big(), stride, disk.accuracy()) {
                    context.check()?;
                    all.push(root);
                }
            }
            return Ok(all);
        }
        if f.unexpanded().is_none()
            && choices::searches_axis(f.degree(), self.ledger.missing())
            && axis::may_be_real_rooted(f)
            && let Some(roots) = axis::real_roots(context, f)?
        {
            return Ok(roots.into_iter().map(|x| starts::short(x.into())).collect());
        }
        Ok(match &self.rough[..] {
            [] => self
                .missing_starts()
                .into_iter()
                .chain(self.ledger.every_root_of(f).map(|disk| starts::from_disk(&disk)))
                .collect(),
            rough => rough.iter().copied().map(starts::short).collect(),
        })
    }
}
