//! The methods that search a region alone: the same rungs, over only the cells that meet it.

use super::{Driver, Outcome};
use crate::proof::cover::Cover;
use crate::runtime::Context;
use crate::search::loss_estimate::{estimate_losses, median};
use crate::search::rings::rings;
use crate::search::rung::Rung;
use crate::search::{axis, cluster, region};
use crate::solve::choices;
use crate::solve::plan::CoverState;
use crate::{ErrorKind, Result};

/// A cover on its way up the ladder.
pub struct Covering {
    cover: Cover,
    /// Those of the last rung, or `None` after doubles.
    bits: Option<f64>,
    /// Whether a full solve has turned out to be the better way.
    is_abandoned: bool,
}

impl Covering {
    pub fn state(&self) -> CoverState {
        if self.is_abandoned || self.cover.open().is_empty() {
            CoverState::Ended
        } else {
            CoverState::Climbing
        }
    }
}

impl Driver {
    /// Searches the cells of the region in doubles, unless it meets too many of them.
    pub(super) fn start_cover(&mut self, context: &Context) -> Result<()> {
        let (f, wanted) = self.region.as_ref().expect("the plan has seen a region");
        let mut cover = Cover::new(f, wanted);
        let rings = rings(&self.f);
        let all_cells: usize = rings.iter().map(|ring| ring.count).sum();
        let share = |cost: usize| (all_cells / cost).max(2 * rings.len());
        // Under a substitution, the many roots beside a real interval are ill-conditioned, and best left alone.
        // That pays for any number of cells, but only while doubles clear most of them.
        let (most_cells, most_open) = match f.substitution().is_some() && wanted.is_real() {
            true => (usize::MAX, share(choices::OPEN_CELL_COST)),
            false => (
                share(choices::CELL_COST << usize::from(self.f.is_real())),
                usize::MAX,
            ),
        };
        if let Some(layer) = cover.lay(rings, most_cells) {
            let cells: usize = layer.cells().iter().map(|(_, cells)| cells.len()).sum();
            let cleared =
                region::in_doubles(context, &mut cover, layer, &mut self.ledger, self.bits)?;
            let open = cells.saturating_sub(cleared);
            self.covering = Some(Box::new(Covering {
                cover,
                bits: None,
                is_abandoned: open > most_open.max(cleared),
            }));
        }
        Ok(())
    }

    /// Searches the open cells with the bits that they seem to need, or abandons the cover if that costs too much.
    pub(super) fn climb_in_region(&mut self, context: &Context) -> Result<()> {
        let f = &self.f;
        let Covering {
            cover,
            bits: last_bits,
            is_abandoned,
        } = &mut **self.covering.as_mut().expect("the plan has seen a cover");
        let most_bits = choices::last_rung(f.degree());
        let (bits, drift) = match *last_bits {
            None => (choices::FIRST_RUNG, 0.0),
            Some(bits) => {
                let estimates =
                    estimate_losses(context, &mut self.evaluator, cover.open(), bits..=most_bits)?;
                let depth = estimates
                    .iter()
                    .map(|estimate| estimate.depth)
                    .fold(f64::MIN, f64::max);
                (
                    choices::next_rung(bits, depth),
                    median(estimates.iter().map(|estimate| estimate.drift)),
                )
            }
        };
        *last_bits = Some(bits);
        let budget = choices::rung_budget(f.degree(), f.degree() / 4);
        let lay = || {
            cover.lay(
                Rung::rings(f, &Vec::from_iter(cover.open()), bits, drift),
                usize::MAX,
            )
        };
        let layer = (bits <= most_bits).then(lay).flatten();
        let clusters = match layer
            .filter(|layer| Rung::cost_of(f, layer.cells(), bits).sum::<f64>() <= budget)
        {
            Some(layer) => {
                region::in_precise_rings(context, &mut self.evaluator, cover, layer, bits)?
            }
            None => None,
        };
        *is_abandoned = clusters.is_none();
        self.clusters = clusters.unwrap_or_default();
        Ok(())
    }

    /// Multiple roots have not been ruled out, and would never part. So a cluster gets only so many bits.
    pub(super) fn part_clusters_in_region(&mut self, context: &Context) -> Result<()> {
        let covering = self.covering.as_mut().expect("the plan has seen a cover");
        let limit = choices::CLUSTER_BITS + covering.bits.unwrap_or(0.0) as u32;
        let clusters = std::mem::take(&mut self.clusters);
        let open = |context: &Context| {
            cluster::open(context, &mut self.evaluator, &mut self.ledger, clusters)
        };
        covering.is_abandoned = match context.with_precision_limit(limit, open) {
            Ok(unparted) => !unparted.is_empty(),
            Err(error) if error.kind() == ErrorKind::PrecisionLimit => true,
            Err(error) => return Err(error),
        };
        Ok(())
    }

    pub(super) fn count_region(&mut self, context: &Context) -> Result<Outcome> {
        let covering = self.covering.take().expect("the plan has seen a cover");
        let is_whole = covering.cover.conclude(&mut self.ledger);
        self.ledger.tally_in_parallel(context)?;
        Ok(if is_whole {
            Outcome::Covered
        } else {
            Outcome::Continue
        })
    }

    /// Looks for the real roots alone, unless nearly all roots may be real.
    pub(super) fn search_real_axis(&mut self, context: &Context) -> Result<Outcome> {
        let (_, wanted) = self.region.as_ref().expect("the plan has seen a region");
        let is_whole = !axis::may_be_real_rooted(&self.f)
            && axis::few_roots(context, &mut self.evaluator, wanted, &mut self.ledger)?;
        Ok(if is_whole {
            Outcome::Covered
        } else {
            Outcome::Continue
        })
    }
}
