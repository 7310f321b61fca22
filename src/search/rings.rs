//! The paper's Algorithm 3 in doubles: stream the rings, and look for roots in each local polynomial.
//!
//! Nothing here needs to be complete, since the disks are counted at the end.

use super::cell::{is_wide, polish};
use super::grid::{self, Grid, Outlook};
use crate::approximation::Ring;
use crate::approximation::double::{Builder, Planner, Storage};
use crate::approximation::layout::{self, Tuning};
use crate::approximation::sector::Sector;
use crate::evaluation::cells::RingTerms;
use crate::proof::dominance::Dominance;
use crate::proof::rouche::Isolated;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result, Stage};

const NANOSECONDS_PER_CELL: f64 = 250.0;
/// Rings with more disks are worked on by all threads at once.
const SHARED_RING: usize = 8192;
/// The roots of about this many cells are handed over together.
const CELLS_AT_ONCE: usize = 1 << 17;

/// The rings of the search.
pub fn rings(f: &Polynomial) -> Vec<Ring> {
    let tuning = Tuning {
        order: 26,
        bits: 38.0,
        growth: 6.0,
        swing: f64::INFINITY,
        binary: false,
    };
    layout::tuned(f.polygon(), &layout::root_annuli(f.polygon()), tuning)
}

/// Takes roots as they are found, on the calling thread.
pub type Sink<'a> = &'a mut dyn FnMut(Vec<Vec<Isolated>>) -> Result<()>;

/// One pass over the rings.
pub struct RingSearch<'a> {
    pub f: &'a Polynomial,
    /// The goal, which decides whether a disk is polished.
    pub bits: u32,
}

impl RingSearch<'_> {
    /// Returns what is left open.
    pub fn run(&self, context: &Context, sink: Sink) -> Result<Vec<Sector>> {
        let f = self.f;
        let planner = Planner::new(context.backend);
        let mut rings = rings(f);
        let dominance = Dominance::new(f);
        rings.retain(|ring| !dominance.clears(ring.annulus));
        rings.sort_by_key(|ring| std::cmp::Reverse(ring.count));
        let largest = rings
            .first()
            .map_or(0, |ring| Builder::table_len(ring, f.is_real()));
        context.check_memory(16.0 * largest as f64 + 200.0 * f.degree() as f64)?;
        let total: usize = rings.iter().map(|ring| ring.count).sum();
        let (shared, single) =
            rings.split_at(rings.partition_point(|ring| ring.count > SHARED_RING));
        let mut storage = Storage::default();
        let mut done = 0;
        let mut open = Vec::new();
        for ring in shared {
            context.progress(Stage::Searching, done as f64 / total as f64);
            // The table gives back what this ring does not need, as the disks take more.
            storage
                .table
                .truncate(Builder::table_len(ring, f.is_real()));
            storage.table.shrink_to_fit();
            open.extend(self.in_ring(context, &planner, ring, &mut storage, sink)?);
            done += ring.count;
        }
        drop(storage);
        context.progress(Stage::Searching, done as f64 / total as f64);
        let work = Work::Hardware(NANOSECONDS_PER_CELL * (total - done) as f64);
        let found = context.map_with(work, single, Storage::default, |storage, ring| {
            let mut found = Vec::new();
            let mut keep = |mut parts: Vec<_>| {
                found.append(&mut parts);
                Ok(())
            };
            let open = context
                .serial(|context| self.in_ring(context, &planner, ring, storage, &mut keep))?;
            Ok((found, open))
        })?;
        let (found, more): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        open.extend(more.into_iter().flatten());
        sink(found.into_iter().flatten().collect()).map(|()| open)
    }

    fn in_ring(
        &self,
        context: &Context,
        planner: &Planner,
        ring: &Ring,
        storage: &mut Storage,
        sink: Sink,
    ) -> Result<Option<Sector>> {
        let terms = RingTerms::new(context, self.f, ring, std::mem::take(&mut storage.terms))?;
        let grid = Grid::over_cells(ring, terms.window());
        let mut open = Vec::new();
        let table = terms.table(context, planner, &mut storage.table)?;
        let work = Work::Hardware(NANOSECONDS_PER_CELL * ring.count as f64);
        let mut wide = Vec::new();
        let at_once = CELLS_AT_ONCE / Builder::tile_len(ring);
        for first in (0..table.tiles()).step_by(at_once) {
            let tiles = first..table.tiles().min(first + at_once);
            let parts = context.map_with(work, tiles, Default::default, |scratch, index| {
                let mut open = Vec::new();
                let cells = table.tile(index, scratch, |cell, sizes| {
                    let outlook = Outlook::of(sizes, table.error());
                    if outlook == Outlook::Lost {
                        open.push(cell);
                    }
                    outlook == Outlook::WorthSearching
                });
                let mut roots = Vec::with_capacity(cells.len());
                let places = Vec::from_iter(0..cells.len());
                let mut more = grid::search(
                    context.backend,
                    &grid,
                    &cells,
                    &places,
                    &mut |_, root, is_own| {
                        if is_own {
                            roots.extend(root.in_plane());
                        }
                    },
                );
                open.append(&mut more);
                Ok((roots, open))
            })?;
            let (parts, cells): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
            open.extend(cells.into_iter().flatten());
            wide.extend(
                parts
                    .iter()
                    .flatten()
                    .filter(|root| is_wide(root, self.bits))
                    .take(1000),
            );
            sink(parts)?;
        }
        sink(vec![polish(context, ring, &terms, wide.iter(), self.bits)])?;
        storage.terms = terms.into_storage();
        Ok(Sector::new(ring, self.f.is_real(), open))
    }
}
