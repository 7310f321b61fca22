//! How a form that is not expanded gets onto the ladder.

use super::choices;
use super::ladder::Ladder;
use crate::arithmetic::Wide;
use crate::evaluation::PreciseEvaluator;
use crate::evaluation::forms::PlainForm;
use crate::polynomial::Factorization;
use crate::polynomial::forms::Kept;
use crate::proof::count::Ledger;
use crate::runtime::Context;
use crate::search::refine::refine;
use crate::search::{secular, starts, swarm};
use crate::{Error, ErrorKind, Polynomial, Result};

/// Runs the work on a callback on the threads that it allows. With no exact algebra, a multiple root looks like bounds
/// that never tighten, so the precision has a lower limit.
pub(super) fn as_callback_allows<T>(
    context: &Context,
    f: &Polynomial,
    bits: u32,
    work: impl FnOnce(&Context) -> Result<T>,
) -> Result<T> {
    let Some(callback) = f.callback() else { return work(context) };
    let limit = choices::callback_bits(f.degree(), bits, callback.in_mpfr.is_some());
    let outcome = context.with_precision_limit(limit, |context| {
        if callback.is_thread_safe { work(context) } else { context.serial(work) }
    });
    outcome.map_err(|error| match error.kind() == ErrorKind::PrecisionLimit && limit < context.resources.precision_limit {
        true => error.recast(Error::new(ErrorKind::Callback, format!(
            "the bounds of the callback{} are too loose to finish, or a root is multiple, zero or on a border{}",
            if callback.in_mpfr.is_some() { "" } else { " in doubles" },
            if callback.is_real { "" } else { "; real roots are proved real only if it is marked as real" }
        ))),
        false => error,
    })
}

impl Ladder {
    /// Doubles on the form itself come first. What they leave is found as for any polynomial.
    pub(super) fn climb_in_form(&mut self, context: &Context) -> Result<Option<Factorization>> {
        let f = &self.f.clone();
        if let Some(series) = f.chebyshev() {
            let palindrome = Self::new(&series.palindrome, self.bits);
            return self.through_palindrome(context, palindrome);
        }
        if let Some(form) = PlainForm::new(context, f)? {
            let swarm = swarm::solve(context, &form, &mut self.ledger, 2 * choices::CLUSTER_BITS)?;
            if self.ledger.missing() == 0 {
                return Ok(None);
            }
            if f.callback().is_some() {
                let starts = swarm.points.into_iter().map(|z| Wide::from(z).to_big()).collect();
                return secular::isolate(context, &mut self.evaluator, &mut self.ledger, starts)
                    .map(|_| None);
            }
            self.hints = swarm.unproved.into_iter().map(|z| starts::short(z.into())).collect();
            if form.poles().is_some() || 4 * swarm.restless < f.degree() {
                self.rough = swarm.points.into_iter().map(Wide::from).collect();
            }
        } else if let Some(Kept::Secular(equation)) = f.kept() {
            let poles = equation.pairs.iter().map(|(_, pole)| pole.rounded()).cycle().take(f.degree());
            self.rough = poles.enumerate().map(starts::lifted).collect();
        }
        if let Some(factors) = self.factors(context)? {
            return Ok(Some(factors));
        }
        if choices::expands_for(f.degree(), self.ledger.missing()) && f.can_expand() {
            self.f = f.expansion(&|| context.check())?.clone();
            self.evaluator = PreciseEvaluator::new(&self.f);
            if self.rough.is_empty() {
                self.wanted = None;
                self.hints.clear();
                return self.climb_or_factor(context);
            }
        }
        self.by_secular_iteration(context).map(|()| None)
    }

    /// Solves the palindrome of a Chebyshev series, and shrinks its disks until their images are apart.
    fn through_palindrome(
        &mut self,
        context: &Context,
        mut palindrome: Self,
    ) -> Result<Option<Factorization>> {
        (palindrome.wanted, palindrome.is_squarefree) = (self.wanted.take(), self.is_squarefree);
        let mut outcome = palindrome.climb_or_factor(context);
        if let Ok(Some(factors)) = &outcome {
            return factors.of_series(context, &self.f).map(Some);
        }
        loop {
            let too_wide;
            (self.ledger, too_wide) = Ledger::of_series(&self.f, &palindrome.ledger);
            if outcome.is_err() || !too_wide.contains(&true) {
                break;
            }
            let disks = palindrome.ledger.shrinkable().zip(too_wide).filter(|(_, is_too_wide)| *is_too_wide);
            let goals = disks.map(|(disk, _)| ((1.5 * disk.accuracy()) as u32 + 16, disk));
            outcome = refine(context, &mut palindrome.evaluator, goals).map(|()| None);
        }
        self.evaluator = PreciseEvaluator::of_series(&self.f, palindrome.evaluator);
        outcome.and_then(|_| self.ledger.tally_in_parallel(context)).map(|_| None)
    }
}
