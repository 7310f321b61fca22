//! The ladder that isolates every root: doubles first, and only what is left climbs.

use super::choices::{self, DIRECT_DEGREE, STRAGGLERS};
use crate::arithmetic::{BigComplex, Wide};
use crate::polynomial::{Factorization, Moderate};
use crate::proof::count::Ledger;
use crate::runtime::Context;
use crate::search::aberth::Aberth;
use crate::search::rings::RingSearch;
use crate::search::{secular, starts};
use crate::{Disk, Polynomial, Result};

/// The search for the roots of a polynomial with a nonzero constant term.
pub struct Ladder<'a> {
    f: &'a Polynomial,
    bits: u32,
    pub ledger: Ledger,
    /// Where the iteration in doubles ended, if it moved every root.
    rough: Vec<Wide>,
}

impl<'a> Ladder<'a> {
    pub fn new(f: &'a Polynomial, bits: u32) -> Self {
        Self { f, bits, ledger: Ledger::new(f), rough: Vec::new() }
    }

    /// Every root of a square-free polynomial.
    pub fn of_squarefree(context: &Context, f: &'a Polynomial, bits: u32) -> Result<Ledger> {
        let mut ladder = Self::new(f, bits);
        ladder.in_doubles(context)?;
        ladder.precisely(context, true)?;
        Ok(ladder.ledger)
    }

    /// Completes the ledger, or else returns the square-free factors.
    pub fn climb_or_factor(&mut self, context: &Context) -> Result<Option<Factorization>> {
        self.in_doubles(context)?;
        if !choices::tests_multiplicities_first(self.f.degree(), self.ledger.missing()) {
            self.precisely(context, false)?;
        }
        if self.ledger.missing() == 0 {
            return Ok(None);
        }
        let factorization = Factorization::new(context, self.f)?;
        if factorization.is_none() {
            self.precisely(context, true)?;
        }
        Ok(factorization)
    }

    /// Finds what doubles can prove.
    fn in_doubles(&mut self, context: &Context) -> Result<()> {
        let (f, mut aberth) = (self.f, Aberth::default());
        if f.degree() <= DIRECT_DEGREE
            && let Some(moderate) = Moderate::of(f)
        {
            aberth.solve(context, &moderate, &mut self.ledger)?;
            if self.ledger.tally() > 0 {
                self.rough = aberth.points.into_iter().map(Wide::from).collect();
            }
            return Ok(());
        }
        for density in [1, 3] {
            let missing = self.in_rings(context, density)?;
            if missing <= STRAGGLERS || choices::lacks_precision(f.degree(), missing) {
                break;
            }
        }
        if let missing @ 1..=STRAGGLERS = self.ledger.missing()
            && let Some(moderate) = Moderate::of(f)
        {
            aberth.points = self.starts_then_known(|_| true).map(|z| z.over_pow2(0)).collect();
            aberth.run(context, &moderate, missing, &mut self.ledger)?;
            self.ledger.tally();
        }
        Ok(())
    }

    /// One pass over the rings. Returns how many roots are still missing.
    fn in_rings(&mut self, context: &Context, density: usize) -> Result<usize> {
        let (f, ledger) = (self.f, &mut self.ledger);
        context.check_memory(200.0 * f.degree() as f64)?;
        ledger.reserve(if f.is_real() { f.degree() } else { 2 * f.degree() });
        RingSearch { f, density, bits: self.bits }.run(context, &mut |parts| {
            ledger.prepare(context, parts.iter().map(Vec::len).sum())?;
            parts.iter().flatten().for_each(|root| ledger.admit(root));
            Ok(())
        })?;
        // Room for the mirror images that will follow.
        ledger.prepare(context, f.degree().saturating_sub(ledger.disks().len()))?;
        ledger.tally_in_parallel(context)
    }

    /// A start for each missing root, and then the centres of the disks that `wanted` selects.
    fn starts_then_known(&self, wanted: impl Fn(&Disk) -> bool) -> impl Iterator<Item = Wide> {
        let moduli = self.ledger.every_root_of(self.f).map(|disk| disk.point().to_wide().log2()).collect();
        let known = self.ledger.every_root_of(self.f).filter(wanted).map(|disk| disk.point().to_wide());
        starts::on_circles(starts::without(self.f.polygon().edges(), moduli)).into_iter().chain(known)
    }

    /// Finds the rest in whatever precision it takes. Unless the polynomial is known to be
    /// square-free, this may give up.
    fn precisely(&mut self, context: &Context, squarefree: bool) -> Result<()> {
        if self.ledger.missing() > 0
            && choices::divides_out_known_roots(self.f.degree(), self.ledger.missing())
        {
            let is_sharp = |disk: &Disk| disk.bound().shift(12) < disk.clearance();
            let starts = self.starts_then_known(|disk| !is_sharp(disk)).map(starts::short).collect();
            secular::isolate(context, self.f, &mut self.ledger, is_sharp, starts, squarefree)?;
        }
        if self.ledger.missing() > 0 && squarefree {
            let starts = self.all_starts(context)?;
            secular::isolate(context, self.f, &mut self.ledger, |_| false, starts, true)?;
        }
        Ok(())
    }

    /// A start for every root, from the best source there is.
    fn all_starts(&self, context: &Context) -> Result<Vec<BigComplex>> {
        let (f, stride) = (self.f, self.f.stride());
        if stride > 1 {
            // The roots of `g(x^k)` come from the much cheaper ones of `g`.
            let (g, mut all) = (f.subsequence(0, stride), Vec::with_capacity(f.degree()));
            for disk in Ladder::of_squarefree(context, &g, 0)?.every_root_of(&g) {
                for root in starts::kth_roots(&disk.point().to_big(), stride, disk.accuracy()) {
                    context.check()?;
                    all.push(root);
                }
            }
            return Ok(all);
        }
        Ok(match (f.hints(), &self.rough[..]) {
            ([], []) => self.starts_then_known(|_| true).map(starts::short).collect(),
            ([], rough) => rough.iter().copied().map(starts::short).collect(),
            (hints, _) => starts::from_hints(hints),
        })
    }
}
