//! Finding the roots in a small region without finding the others, by subdividing the cells that meet it.

use super::cell::{newton, polish};
use super::rings::rings;
use crate::approximation::Ring;
use crate::approximation::double::Planner;
use crate::arithmetic::dispatch;
use crate::evaluation::Evidence;
use crate::evaluation::cells::{BATCH, Batch, LocalPolynomial, RingTerms};
use crate::proof::count::Ledger;
use crate::proof::exclusion::{ClearedCell, Cover, Suspect};
use crate::proof::rouche::InCell;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Region, Result, Stage};

/// Subdividing a cell costs about as much as searching this many.
const CELL_COST: usize = 40;
/// A cell is given up after this many boxes, or at a box this small.
const MAX_BOXES: usize = 5000;
const SMALLEST_BOX: f64 = 1e-9;

/// At least the roots in the region, or `None` where a full solve is the better way.
pub fn search(context: &Context, f: &Polynomial, region: &Region, bits: u32) -> Result<Option<Ledger>> {
    let rings = rings(f);
    let total: usize = rings.iter().map(|ring| ring.count).sum();
    let Some(cover) = Cover::new(f, region, &rings, (total / CELL_COST).max(2 * rings.len())) else {
        return Ok(None);
    };
    context.progress(Stage::Searching, 0.0);
    let planner = Planner::new(context.resources.simd);
    let in_ring = |context: &Context, ring: &Ring, wanted: &[usize]| {
        let terms = RingTerms::new(context, f, ring, Vec::new())?;
        let (cells, mut cleared) = (terms.some_cells(context, &planner, wanted)?, Vec::new());
        for place in 0..cells.len() {
            context.check()?;
            let Some(cell) = subdivide(context, &cover, cells.get(place)) else { return Ok(None) };
            cleared.push(cell);
        }
        let better = polish(context, ring, &terms, cleared.iter().flat_map(ClearedCell::roots), bits);
        Ok(Some((cleared, better)))
    };
    let work =
        cover.cells().iter().map(|(ring, cells)| (20 * ring.terms() + 20_000 * cells.len()) as f64).sum();
    let found = context.map(Work::Multiprecision(work), cover.cells(), |(ring, cells)| {
        context.serial(|context| in_ring(context, ring, cells))
    })?;
    let (cleared, better): (Vec<_>, Vec<_>) = found.into_iter().flatten().unzip();
    let mut ledger = cover.conclude(cleared.into_iter().flatten().collect());
    if let Some(ledger) = &mut ledger {
        better.iter().flatten().for_each(|root| ledger.admit(root));
    }
    Ok(ledger)
}

/// Accounts for every point of one cell that is in the region, or gives up.
fn subdivide(context: &Context, cover: &Cover, local: Evidence<LocalPolynomial>) -> Option<ClearedCell> {
    let (mut boxes, mut storage) = (cover.open(local), Vec::new());
    for _ in 0..MAX_BOXES {
        let Some(Suspect { t, radius, step }) =
            boxes.cut_next().filter(|suspect| suspect.radius > SMALLEST_BOX)
        else {
            break;
        };
        let is_new = boxes.known().iter().all(|(root, _)| (t - step - root).norm() > radius);
        if radius < 0.14 && step.norm() < 2.0 * radius && is_new {
            let at = dispatch!(context.backend, |simd| {
                newton(simd, &Batch::new(simd, [local; BATCH], &mut storage), [(t - step, 0.0); BATCH])[0].at
            });
            let is_new = boxes.known().iter().all(|(root, clearance)| (at.t - root).norm() > 0.5 * clearance);
            if let Some(root) = InCell::new(&at).filter(|_| is_new) {
                boxes.add(&root);
            }
        }
    }
    boxes.finish()
}
