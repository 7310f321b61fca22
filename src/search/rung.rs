//! One rung of the ladder above doubles: precise rings over what is still open, and a search of their cells.

use super::cluster::Opening;
use super::loss_estimate::median;
use super::precise_cell::{CellSearch, Findings};
use crate::approximation::Ring;
use crate::approximation::layout::{self, Tuning};
use crate::approximation::precise::PreciseRing;
use crate::approximation::sector::{self, Sector};
use crate::arithmetic::{Backend, LANES, Wide};
use crate::evaluation::PreciseEvaluator;
use crate::evaluation::precise_cells::RoundedCell;
use crate::proof::count::Ledger;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result, Stage};

/// How many bits the largest term may grow across a disk, and any other. Doubles must span that within one cell.
const GROWTH: f64 = 10.0;
const SWING: f64 = 22.0;
const NANOSECONDS_PER_CELL: f64 = 12e3;
const CELLS_AT_ONCE: usize = 32;
/// A rung takes the sectors that ask for up to this many times the fewest bits.
const SPAN: f64 = 1.25;

/// From this drift on, `f` is taken to grow like any term.
const DRIFT: f64 = 0.08;

/// The orders of a ring for each bit, on disks of full size and on those that `SWING` makes smaller.
const ORDERS_PER_BIT: f64 = 0.45;
const SMALL_ORDERS_PER_BIT: f64 = 0.27;

/// A sector that waits for a rung.
pub struct Waiting {
    pub sector: Sector,
    pub bits: f64,
    /// As in its [`LossEstimate`](super::loss_estimate::LossEstimate).
    pub drift: f64,
}

/// The rings of one precision, each with the cells to search.
pub struct Rung {
    pub bits: f64,
    pub sectors: Vec<Waiting>,
    rings: Vec<(Ring, Vec<usize>)>,
}

/// What a rung has not settled.
#[derive(Default)]
pub struct Unsettled {
    pub open: Vec<Sector>,
    pub clusters: Vec<Opening>,
    pub hints: Vec<Wide>,
    pub is_cut_short: bool,
}

/// For an error so many bits below the sum of the terms.
pub fn bits_below_largest_term(f: &Polynomial, ring: &Ring, bits: f64) -> f64 {
    bits - f.polygon().width(ring.log_center()).log2()
}

impl Rung {
    /// Rungs from the lowest up.
    pub fn for_each_level(f: &Polynomial, mut waiting: Vec<Waiting>) -> Vec<Self> {
        waiting.sort_by(|a, b| a.bits.total_cmp(&b.bits));
        let mut rungs = Vec::new();
        while let Some(fewest) = waiting.first().map(|first| first.bits) {
            let count = waiting.partition_point(|next| next.bits <= SPAN * fewest);
            rungs.push(Self::new(f, waiting.drain(..count).collect()));
        }
        rungs
    }

    /// For an error below the sum of the terms by the bits that the last sector asks for.
    fn new(f: &Polynomial, sectors: Vec<Waiting>) -> Self {
        let bits = sectors[sectors.len() - 1].bits;
        let open = &Vec::from_iter(sectors.iter().map(|waiting| &waiting.sector));
        let with_cells = |ring: Ring| {
            let cells = sector::cells_meeting(open, &ring, f.is_real());
            (!cells.is_empty()).then_some((ring, cells))
        };
        let drift = median(sectors.iter().map(|waiting| waiting.drift));
        let middle = f.polygon().median();
        let mut rings: Vec<_> = Self::rings(f, open, bits, drift)
            .into_iter()
            .filter_map(with_cells)
            .collect();
        // The middle has the most roots, and once all are found the other rings are not needed.
        rings.sort_by(|a, b| {
            (a.0.log_center() - middle)
                .abs()
                .total_cmp(&(b.0.log_center() - middle).abs())
        });
        Self {
            bits,
            sectors,
            rings,
        }
    }

    /// Rings over the annuli of these sectors.
    pub fn rings(f: &Polynomial, open: &[&Sector], bits: f64, drift: f64) -> Vec<Ring> {
        // Smaller disks need fewer orders.
        let (swing, order) = match drift {
            ..DRIFT => (f64::INFINITY, ORDERS_PER_BIT * bits + 18.0),
            _ => (SWING, SMALL_ORDERS_PER_BIT * bits + 34.0),
        };
        let order = (order as usize).next_multiple_of(2 * LANES);
        let tuning = Tuning {
            order,
            bits: bits + 2.0,
            growth: GROWTH,
            swing,
            binary: true,
        };
        layout::tuned_around(
            f.polygon(),
            &sector::annuli(open),
            tuning,
            f.polygon().median(),
        )
    }

    /// About the nanoseconds that each ring takes.
    pub fn cost_of(
        f: &Polynomial,
        rings: &[(Ring, Vec<usize>)],
        bits: f64,
    ) -> impl Iterator<Item = f64> {
        rings.iter().map(move |(ring, cells)| {
            let bits = bits_below_largest_term(f, ring, bits);
            // Its budget is that of the secular iteration, which gains as much from any backend.
            PreciseRing::estimate(Backend::Portable, f, ring, bits, 2 * cells.len()).build
                + NANOSECONDS_PER_CELL * cells.len() as f64
        })
    }

    /// About the nanoseconds that it takes.
    pub fn cost(&self, f: &Polynomial) -> f64 {
        Self::cost_of(f, &self.rings, self.bits).sum()
    }

    /// Admits what it proves, and leaves the evaluator those rings whose roots are short of the goal.
    /// It stops once rings cost more than the `budget` for their roots: both the last few and those to come.
    pub fn search(
        &self,
        context: &Context,
        evaluator: &mut PreciseEvaluator,
        ledger: &mut Ledger,
        goal: u32,
        budget: impl Fn(usize) -> f64,
    ) -> Result<Unsettled> {
        let f = evaluator.polynomial().clone();
        let mut left = Unsettled::default();
        let mut to_come = self.cost(&f);
        let mut unseen = ledger.missing();
        let mut credit = f64::INFINITY;
        for ((ring, cells), cost) in
            self.rings
                .iter()
                .zip(Self::cost_of(&f, &self.rings, self.bits))
        {
            let seen: usize = left
                .clusters
                .iter()
                .map(|cluster| cluster.roots_with_mirrors(f.is_real()))
                .sum();
            let before = std::mem::replace(&mut unseen, ledger.missing().saturating_sub(seen));
            credit = (credit + budget(before) - budget(unseen)).min(3.0 * cost) - cost;
            if credit < 0.0 && to_come > budget(unseen) {
                left.is_cut_short = true;
                break;
            }
            to_come -= cost;
            context.progress(
                Stage::Separating,
                1.0 - ledger.missing() as f64 / f.degree() as f64,
            );
            let built = evaluator.build(
                context,
                ring.clone(),
                bits_below_largest_term(&f, ring, self.bits),
                cells,
            )?;
            let work = NANOSECONDS_PER_CELL * cells.len() as f64;
            let level = f.polygon().peak_over(ring.log_center(), ring.pivot);
            let batches = cells.chunks((cells.len() / 8).clamp(1, CELLS_AT_ONCE));
            let parts = context.map(Work::Multiprecision(work), batches, |cells| {
                let mut search = CellSearch::new(ring, f.is_real());
                let mut findings = Findings::default();
                for cell in cells
                    .iter()
                    .map(|&cell| RoundedCell::new(context, &built, cell))
                {
                    let known = findings.roots.len();
                    search.run(context, &cell, &mut findings)?;
                    findings.roots[known..]
                        .iter_mut()
                        .for_each(|root| root.loss += (level - cell.scale() as f64) as f32);
                }
                Ok(findings)
            })?;
            let mut open = Vec::new();
            let mut is_of_use = false;
            for mut findings in parts {
                is_of_use |= findings
                    .roots
                    .iter()
                    .any(|root| root.relative_radius().log2() > -0.5 - f64::from(goal))
                    || !findings.clusters.is_empty();
                findings.roots.iter().for_each(|root| ledger.admit(root));
                left.clusters.append(&mut findings.clusters);
                left.hints.append(&mut findings.hints);
                open.append(&mut findings.open);
            }
            left.open.extend(Sector::new(ring, f.is_real(), open));
            if is_of_use {
                evaluator.keep(context, built)
            } else {
                evaluator.discard(built)
            }
            if ledger.tally() == 0 {
                return Ok(Unsettled::default());
            }
        }
        Ok(left)
    }
}
