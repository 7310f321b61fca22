//! The ladder of precisions. The sectors that one rung leaves open wait for a higher one.

use super::Driver;
use crate::approximation::layout::root_annuli;
use crate::approximation::sector::Sector;
use crate::runtime::Context;
use crate::search::loss_estimate::{LossEstimate, estimate_losses};
use crate::search::rung::{Rung, Waiting};
use crate::search::{cluster, starts};
use crate::solve::choices;
use crate::solve::plan::Rungs;
use crate::{Polynomial, Result};

#[derive(Default)]
pub struct Ladder {
    pub state: Rungs,
    /// From the lowest up.
    rungs: Vec<Rung>,
    /// What the last rung has left open, and the bits that it had.
    open: Vec<Sector>,
    last_bits: f64,
}

impl Ladder {
    /// Has these sectors wait for the first rung above doubles.
    pub fn start(&mut self, f: &Polynomial, sectors: Vec<Sector>) {
        self.add(
            f,
            sectors.into_iter().map(|sector| Waiting {
                sector,
                bits: choices::FIRST_RUNG,
                drift: 0.0,
            }),
        );
    }

    fn add(&mut self, f: &Polynomial, sectors: impl Iterator<Item = Waiting>) {
        let waiting = sectors
            .chain(self.rungs.drain(..).flat_map(|rung| rung.sectors))
            .collect();
        self.rungs = Rung::for_each_level(f, waiting);
        self.update(f);
    }

    fn update(&mut self, f: &Polynomial) {
        let nanoseconds = self.rungs.iter().map(|rung| rung.cost(f)).sum();
        self.state = self
            .rungs
            .last()
            .map_or(Rungs::None, |highest| Rungs::Waiting {
                nanoseconds,
                bits: highest.bits,
            });
    }

    pub fn needs_loss_estimate(&self) -> bool {
        !self.open.is_empty()
    }
}

impl Driver {
    pub(super) fn open_all_annuli(&mut self) {
        self.hints.clear();
        self.ladder.start(
            &self.f,
            root_annuli(self.f.polygon())
                .into_iter()
                .map(Sector::whole)
                .collect(),
        );
    }

    /// Searches the lowest rung.
    pub(super) fn climb_rung(&mut self, context: &Context) -> Result<()> {
        let rung = self.ladder.rungs.remove(0);
        let budget = |missing| choices::rung_budget(self.f.degree(), missing);
        let left = rung.search(
            context,
            &mut self.evaluator,
            &mut self.ledger,
            self.bits,
            budget,
        )?;
        self.hints.extend(left.hints.into_iter().map(starts::short));
        self.clusters = left.clusters;
        if left.is_cut_short {
            self.ladder.state = Rungs::Abandoned;
        } else {
            self.ladder.open = left.open;
            self.ladder.last_bits = rung.bits;
            self.ladder.update(&self.f);
        }
        Ok(())
    }

    /// Gives each open sector the rung that it seems to need.
    pub(super) fn estimate_losses(&mut self, context: &Context) -> Result<()> {
        let open = std::mem::take(&mut self.ladder.open);
        let bits = self.ladder.last_bits;
        let estimates = estimate_losses(
            context,
            &mut self.evaluator,
            &open,
            bits..=choices::last_rung(self.f.degree()),
        )?;
        let wait = |(sector, LossEstimate { depth, drift })| Waiting {
            sector,
            bits: choices::next_rung(bits, depth),
            drift,
        };
        self.ladder
            .add(&self.f, open.into_iter().zip(estimates).map(wait));
        Ok(())
    }

    pub(super) fn part_clusters(&mut self, context: &Context) -> Result<()> {
        if self.covering.is_some() {
            return self.part_clusters_in_region(context);
        }
        let clusters = std::mem::take(&mut self.clusters);
        self.hints.extend(cluster::open(
            context,
            &mut self.evaluator,
            &mut self.ledger,
            clusters,
        )?);
        Ok(())
    }
}
