//! Finding the roots in a region without finding the others, in the cells that meet it.
//!
//! Most cells are counted, and a grid finds that many roots. The others are cut into boxes.

use super::cell::{is_wide, newton, polish};
use super::cluster::Opening;
use super::grid::{self, Grid};
use super::precise_cell::cluster_at;
use super::rung::bits_below_largest_term;
use crate::approximation::Ring;
use crate::approximation::double::{Planner, Storage};
use crate::arithmetic::dispatch;
use crate::evaluation::cell_values::Batch;
use crate::evaluation::cells::{Cells, LocalPolynomial, RingTerms};
use crate::evaluation::precise_cells::RoundedCell;
use crate::evaluation::{Evidence, PreciseEvaluator};
use crate::proof::count::Ledger;
use crate::proof::cover::{Cover, Layer};
use crate::proof::exclusion::{Boxes, CELL_REACH, ClearedCells, LocalRoot, Suspect};
use crate::proof::graeffe;
use crate::proof::rouche::InCell;
use crate::runtime::{Context, Work};
use crate::{Result, Stage};
use num_complex::Complex64;

/// About what a cell takes with its share of the transforms, in doubles and above.
const NANOSECONDS_PER_CELL: f64 = 2e3;
const NANOSECONDS_PER_PRECISE_CELL: f64 = 40e3;
/// A ring with more cells is worked on by all threads at once.
const SHARED_RING: usize = 2048;
/// The circles that a cell is counted in, one after the other. A root near the first is seldom near the second.
const COUNTING_RADII: [f64; 2] = [CELL_REACH, 0.985];
/// After so many cells in a row whose boxes have failed, ever more are passed over and left to more bits.
const PATIENCE: usize = 4;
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
    let f = cover.subject();
    let in_ring =
        |context: &Context, storage: &mut Storage, (ring, wanted): &(Ring, Vec<usize>)| {
            let terms = RingTerms::new(context, f, ring, std::mem::take(&mut storage.terms))?;
            let grid = Grid::over_disks(ring, terms.window());
            let clear = |cells: &Cells| clear(context, cover, &grid, cells);
            let cleared = terms.with_some_cells(
                context,
                &planner,
                wanted,
                storage,
                (NANOSECONDS_PER_CELL, &clear),
            )?;
            let roots = || cleared.iter().flat_map(ClearedCells::roots);
            let mut better = Vec::new();
            if roots().any(|root| is_wide(root, bits)) {
                let terms = RingTerms::new(context, f, ring, std::mem::take(&mut storage.terms))?;
                better = polish(context, ring, &terms, roots(), bits);
                storage.terms = terms.into_storage();
            }
            Ok((cleared, better))
        };
    let is_large =
        |(ring, cells): &&(Ring, Vec<usize>)| cells.len().max(ring.terms() / 256) > SHARED_RING;
    let (mut large, small): (Vec<_>, Vec<_>) = layer.cells().iter().partition(is_large);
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
    drop(storage);
    let (cleared, better): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    let cleared = Vec::from_iter(cleared.into_iter().flatten());
    let count = cleared.iter().map(ClearedCells::len).sum();
    cover.advance(layer, cleared);
    better.iter().flatten().for_each(|root| ledger.admit(root));
    Ok(count)
}

/// Clears those cells of a tile that doubles can.
fn clear(context: &Context, cover: &Cover, grid: &Grid, cells: &Cells) -> ClearedCells {
    let mut counts = vec![None; cells.len()];
    for radius in COUNTING_RADII {
        let places = Vec::from_iter((0..cells.len()).filter(|&place| counts[place].is_none()));
        let locals = Vec::from_iter(places.iter().map(|&place| cells.get(place)));
        for (place, count) in
            places
                .into_iter()
                .zip(graeffe::count(context.backend, &locals, radius))
        {
            counts[place] = count;
        }
    }
    let occupied = Vec::from_iter(
        (0..cells.len()).filter(|&place| counts[place].is_some_and(|count| count.roots() > 0)),
    );
    let mut roots = Vec::with_capacity(2 * occupied.len());
    grid::search(
        context.backend,
        grid,
        cells,
        &occupied,
        &mut |place, root, _| {
            roots.extend(LocalRoot::new(root).map(|root| (place, root)));
        },
    );
    roots.sort_by_cached_key(|&(place, _)| place);
    let mut roots = &roots[..];
    let mut cleared = cover.cleared_cells(cells.ring());
    let (mut failures, mut next_try) = (0, 0);
    for (place, count) in counts.into_iter().enumerate() {
        let own;
        (own, roots) = roots.split_at(roots.iter().take_while(|root| root.0 == place).count());
        let own = own.iter().map(|&(_, root)| root);
        if count.is_some_and(|count| cleared.add_counted(&count, own.clone())) {
            (failures, next_try) = (0, 0);
        } else if place >= next_try && context.check().is_ok() {
            let mut boxes = cover.boxes(cells.get(place));
            own.for_each(|root| boxes.add(root));
            subdivide(context, &mut boxes, cells.get(place));
            failures = if cleared.add_boxes(boxes) {
                0
            } else {
                failures + 1
            };
            next_try = place + usize::saturating_sub(failures, PATIENCE);
        }
    }
    cleared.trimmed()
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
            let mut done = cover.cleared_cells(ring);
            Ok(match done.add_boxes(boxes) {
                true => Some(Some((
                    done.with_more_loss((level - cell.scale() as f64) as f32),
                    clusters,
                ))),
                false => cell.can_climb().then_some(None),
            })
        };
        for outcome in context.map(
            Work::Multiprecision(NANOSECONDS_PER_PRECISE_CELL * cells.len() as f64),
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
            if let Some(root) = InCell::new(&at)
                .filter(|_| is_new)
                .and_then(|root| LocalRoot::new(&root))
            {
                boxes.add(root);
            }
        }
    }
    None
}
