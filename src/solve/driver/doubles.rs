//! The methods that find what doubles can prove, from coefficients.

use super::Driver;
use crate::Result;
use crate::arithmetic::Wide;
use crate::polynomial::ScaledDoubles;
use crate::runtime::Context;
use crate::search::aberth::Aberth;
use crate::search::rings::RingSearch;
use crate::search::starts;

/// About what the search of the rings holds for each root.
const BYTES_PER_ROOT: f64 = 200.0;

impl Driver {
    pub(super) fn iterate_directly(&mut self, context: &Context) -> Result<()> {
        let Some(coefficients) = ScaledDoubles::of(&self.f) else {
            self.history.exceeds_doubles = true;
            return Ok(());
        };
        let mut aberth = Aberth::default();
        aberth.solve(context, &coefficients, &mut self.ledger)?;
        if self.ledger.tally() > 0 {
            self.points = aberth.points.into_iter().map(Wide::from).collect();
        }
        Ok(())
    }

    pub(super) fn search_rings(&mut self, context: &Context) -> Result<()> {
        let f = &self.f;
        let ledger = &mut self.ledger;
        context.check_memory(BYTES_PER_ROOT * f.degree() as f64)?;
        ledger.reserve(if f.is_real() {
            f.degree()
        } else {
            2 * f.degree()
        });
        let open = RingSearch { f, bits: self.bits }.run(context, &mut |parts| {
            ledger.prepare(context, parts.iter().map(Vec::len).sum())?;
            parts.iter().flatten().for_each(|root| ledger.admit(root));
            Ok(())
        })?;
        // Room for the mirror images that will follow.
        ledger.prepare(context, f.degree().saturating_sub(ledger.disks().len()))?;
        if ledger.tally_in_parallel(context)? > 0 {
            self.ladder.start(f, open);
        }
        Ok(())
    }

    pub(super) fn find_stragglers(&mut self, context: &Context) -> Result<()> {
        let Some(coefficients) = ScaledDoubles::of(&self.f) else {
            return Ok(());
        };
        let starts = starts::beside(self.f.polygon(), self.known());
        let mut aberth = Aberth::default();
        aberth.points = starts
            .into_iter()
            .chain(self.known())
            .map(|z| z.over_pow2(0))
            .collect();
        aberth.run(
            context,
            &coefficients,
            self.ledger.missing(),
            &mut self.ledger,
        )?;
        self.ledger.tally();
        Ok(())
    }
}
