//! Finding the roots in a region without finding the others, by subdividing the cells that meet it.

use super::cell::{newton, polish};
use super::cluster::Opening;
use super::precise_cell::cluster_at;
use super::rung::bits_below_largest_term;
use crate::approximation::Ring;
use crate::approximation::double::{Planner, Storage};
use crate::arithmetic::dispatch;
use crate::evaluation::cell_values::Batch;
use crate::evaluation::cells::{LocalPolynomial, RingTerms};
use crate::evaluation::precise_cells::RoundedCell;
use crate::evaluation::{Evidence, PreciseEvaluator};
use crate::proof::count::Ledger;
use crate::proof::cover::{Cover, Layer};
use crate::proof::exclusion::{Boxes, ClearedCell, Suspect};
use crate::proof::rouche::InCell;
use crate::runtime::{Context, Work};
use crate::{Result, Stage};
use num_complex::Complex64;

const NANOSECONDS_PER_CELL: f64 = 20e3;
const CELLS_AT_ONCE: usize = 64;
/// So many cells of a large ring are tried first.
const SAMPLE: usize = 16;
/// A cell is given up after this many boxes. A box this small has a cluster in it, or only noise.
const MAX_BOXES: usize = 3000;
const SMALLEST_BOX: f64 = 1e-7;

/// Newton's method is tried from boxes under this radius. From larger ones it mostly wanders off.
const NEWTON_BOX: f64 = 0.14;

/// Clears the cells that doubles can, and returns how many. The ledger gets those roots again that
/// polishing brings to the goal.
pub fn in_doubles(
    context: &Context,
    cover: &mut Cover,
    layer: Layer,
    ledger: &mut Ledger,
    bits: u32,
) -> Result<usize> {
    context.progress(Stage::Searching, 0.0);
    let planner = Planner::new(context.backend);
    let in_ring =
        |context: &Context, storage: &mut Storage, (ring, wanted): &(Ring, Vec<usize>)| {
            let terms = RingTerms::new(
                context,
                cover.subject(),
                ring,
                std::mem::take(&mut storage.terms),
            )?;
            let cells = terms.some_cells(context, &planner, wanted, &mut storage.table)?;
            let clear = |place: usize| {
                let mut boxes = cover.boxes(cells.get(place));
                subdivide(context, &mut boxes, cells.get(place));
                boxes.finish()
            };
            // A cell that fails costs the most. If nearly all of a sample do, the ring is left to more bits.
            let mut sample = (0..SAMPLE).map(|k| k * cells.len() / SAMPLE);
            let pays = cells.len() < 4 * SAMPLE
                || sample.any(|place| clear(place).is_some())
                    && sample.any(|place| clear(place).is_some());
            let work = Work::Multiprecision(NANOSECONDS_PER_CELL * cells.len() as f64);
            let cleared = context.tabulate(work, if pays { cells.len() } else { 0 }, clear)?;
            let cleared: Vec<_> = cleared.into_iter().flatten().collect();
            let better = polish(
                context,
                ring,
                &terms,
                cleared.iter().flat_map(ClearedCell::roots),
                bits,
            );
            storage.terms = terms.into_storage();
            Ok((cleared, better))
        };
    let (mut large, small): (Vec<_>, Vec<_>) = layer
        .cells()
        .iter()
        .partition(|(_, cells)| cells.len() > 4 * CELLS_AT_ONCE);
    let work = small
        .iter()
        .map(|(ring, cells)| 20.0 * ring.terms() as f64 + NANOSECONDS_PER_CELL * cells.len() as f64)
        .sum();
    let mut found = context.map_with(
        Work::Multiprecision(work),
        small,
        Storage::default,
        |storage, ring| context.serial(|context| in_ring(context, storage, ring)),
    )?;
    // The first buffers then have room for the others.
    large.sort_by_key(|(ring, _)| std::cmp::Reverse((ring.terms(), ring.count)));
    let mut storage = Storage::default();
    for ring in large {
        found.push(in_ring(context, &mut storage, ring)?);
    }
    let (cleared, better): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    let cleared = Vec::from_iter(cleared.into_iter().flatten());
    let count = cleared.len();
    cover.advance(layer, cleared);
    better.iter().flatten().for_each(|root| ledger.admit(root));
    Ok(count)
}

/// Clears the cells that rings of so many bits can, and returns their clusters. `None` if a cell is left
/// that more bits would not clear.
pub fn in_precise_rings(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    cover: &mut Cover,
    layer: Layer,
    bits: f64,
) -> Result<Option<Vec<Opening>>> {
    let f = cover.subject();
    let mut cleared = Vec::new();
    let mut clusters = Vec::new();
    for (ring, cells) in layer.cells() {
        context.progress(Stage::Separating, 0.0);
        let built = evaluator.build(
            context,
            ring.clone(),
            bits_below_largest_term(f, ring, bits),
            cells,
        )?;
        let level = f.polygon().peak_over(ring.log_center(), ring.pivot);
        let in_cell = |&cell: &usize| {
            let cell = RoundedCell::new(context, &built, cell);
            let mut boxes = cover.boxes(cell.local());
            let mut clusters = Vec::new();
            while let Some(t) = subdivide(context, &mut boxes, cell.local())
                && clusters.len() < cell.local().coefficients.len()
                && let Some(opening) = cluster_at(context, &cell, t)?
            {
                boxes.add_cluster(opening.cluster());
                clusters.push(opening);
            }
            Ok(match boxes.finish() {
                Some(done) => Some(Some((
                    done.with_more_loss((level - cell.scale() as f64) as f32),
                    clusters,
                ))),
                None => cell.can_climb().then_some(None),
            })
        };
        for outcome in context.map(
            Work::Multiprecision(2.0 * NANOSECONDS_PER_CELL * cells.len() as f64),
            cells,
            in_cell,
        )? {
            let Some(outcome) = outcome else {
                return Ok(None);
            };
            outcome.into_iter().for_each(|(done, found)| {
                cleared.push(done);
                clusters.extend(found);
            });
        }
        evaluator.keep(context, built);
    }
    cover.advance(layer, cleared);
    Ok(Some(clusters))
}

/// Cuts boxes, and adds the roots that they lead to. Returns the centre of a box that stays however small it is.
fn subdivide<'a>(
    context: &Context,
    boxes: &mut Boxes<'a>,
    local: Evidence<LocalPolynomial<'a>>,
) -> Option<Complex64> {
    let mut storage = Vec::new();
    for _ in 0..MAX_BOXES {
        let Suspect { t, radius, step } = boxes.cut_next(context.backend)?;
        if radius < SMALLEST_BOX {
            return Some(t);
        }
        let is_new = boxes
            .known()
            .iter()
            .all(|(root, _)| (t - step - root).norm_sqr() > radius * radius);
        if radius < NEWTON_BOX && step.norm_sqr() < 4.0 * radius * radius && is_new {
            let at = dispatch!(context.backend, |simd| {
                newton(simd, &Batch::new(simd, &[local], &mut storage), |_| {
                    (t - step, 0.0)
                })
                .get(0)
                .at
            });
            let is_new = boxes
                .known()
                .iter()
                .all(|(root, clearance)| (at.t - root).norm() > 0.5 * clearance);
            if let Some(root) = InCell::new(&at).filter(|_| is_new) {
                boxes.add(&root);
            }
        }
    }
    None
}
