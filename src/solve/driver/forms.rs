//! The methods for a polynomial that has no coefficients. What they leave is found as for any other.

use super::{Driver, Outcome};
use crate::Result;
use crate::arithmetic::{BigComplex, Point, Wide};
use crate::evaluation::{FormInDoubles, PreciseEvaluator};
use crate::proof::count::Ledger;
use crate::runtime::Context;
use crate::search::refine::refine;
use crate::search::{bisection, fast_aberth, starts};
use crate::solve::choices;

impl Driver {
    pub(super) fn iterate_on_form(&mut self, context: &Context) -> Result<()> {
        let Some(form) = FormInDoubles::new(context, &self.f)? else {
            return Ok(());
        };
        let hints = self
            .f
            .starts(53)
            .map(|all| Vec::from_iter(all.iter().map(BigComplex::to_wide)));
        let end = fast_aberth::solve(
            context,
            &form,
            hints.as_deref(),
            &mut self.ledger,
            2 * choices::CLUSTER_BITS,
        )?;
        if self.ledger.missing() > 0 {
            self.hints = end
                .unproved
                .into_iter()
                .map(|z| starts::short(z.into()))
                .collect();
            // Where many points never came to rest, the rings of the expansion give better starts.
            if hints.is_some() || !self.f.can_expand() || 4 * end.restless < self.f.degree() {
                self.points = end.points.into_iter().map(Wide::from).collect();
            }
        }
        Ok(())
    }

    pub(super) fn bisect(&mut self, context: &Context) -> Result<()> {
        let end = bisection::solve(context, &self.f, &mut self.ledger)?;
        let start = |hint: Point| match hint {
            Point::Big(far) => *far,
            near => starts::short(near.to_wide()),
        };
        self.hints = end.unproved.into_iter().map(start).collect();
        // Doubles would lose where the points are, if they are far from the origin beside their gaps.
        if self
            .f
            .jacobi_matrix()
            .is_some_and(|matrix| matrix.origin().is_none())
        {
            self.points = end.points;
        }
        Ok(())
    }

    pub(super) fn expand(&mut self, context: &Context) -> Result<()> {
        self.f = self.f.expansion(&|| context.check())?.clone();
        self.evaluator = PreciseEvaluator::new(&self.f);
        self.region = None;
        if self.points.is_empty() {
            self.hints.clear();
        }
        Ok(())
    }

    /// Solves the subject of the substitution, and shrinks its disks until their images are apart.
    /// A stop leaves the images of the disks so far.
    pub(super) fn substitute(&mut self, context: &Context) -> Result<Outcome> {
        let mut subject = Self::new(
            self.f
                .substitution()
                .expect("the plan has seen one")
                .subject(),
            self.bits,
        );
        subject.region = self.region.take();
        subject.is_squarefree = self.is_squarefree;
        let mut outcome = match subject.run(context) {
            Ok(Some(factors)) => {
                return factors.substituted(context, &self.f).map(Outcome::Factored);
            }
            outcome => outcome.map(drop),
        };
        loop {
            let too_wide;
            (self.ledger, too_wide) = Ledger::substituted(&self.f, &subject.ledger);
            if outcome.is_err() || !too_wide.contains(&true) {
                break;
            }
            let disks = subject
                .ledger
                .shrinkable()
                .zip(too_wide)
                .filter(|(_, is_too_wide)| *is_too_wide);
            let goals = disks.map(|(disk, _)| ((1.5 * disk.accuracy()) as u32 + 16, disk));
            outcome = refine(context, &mut subject.evaluator, goals);
        }
        self.evaluator = PreciseEvaluator::substituted(&self.f, subject.evaluator);
        outcome?;
        self.ledger
            .tally_in_parallel(context)
            .map(|_| Outcome::Covered)
    }
}
