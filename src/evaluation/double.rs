//! Evaluation in doubles: the paper's Algorithm 2 where a ring is worth building, and vectorised
//! Horner on the terms that matter elsewhere.

use super::double_kernels::DoubleRing;
use super::lazy_ring::LazyRing;
use super::points::Points;
use super::tolerance::{Accepted, Site, Tolerance};
use super::zone::{GROUP, POINT_COST, Sorted, Task};
use crate::approximation::double::{Builder, Planner, Scratch, Storage, ring_error};
use crate::approximation::layout::{self, Tuning};
use crate::approximation::turns::Turns;
use crate::approximation::{Ring, Window};
use crate::arithmetic::exponent_of;
use crate::host::memory;
use crate::runtime::{Context, Work};
use crate::{ErrorKind, Polynomial, Result};
use num_complex::Complex64;

/// Points are sorted into zones so many at a time.
const BATCH: usize = 1 << 14;
/// A zone that takes more nanoseconds is worked on by all threads at once.
const SHARED_ZONE: f64 = 4e6;

/// The rings for an error about `bits` below the sum of the moduli of the terms.
pub fn rings(f: &Polynomial, bits: f64) -> Vec<Ring> {
    let growth = ((44.0 - bits) / 1.7).clamp(2.0, 9.0);
    let bits = bits.max(12.0) + 0.7 * growth - 2.0;
    let order = ((0.55 * bits + 1.5 * growth) as usize).next_multiple_of(2);
    layout::tuned(
        f.polygon(),
        &layout::root_annuli(f.polygon()),
        Tuning {
            order,
            bits,
            growth,
            swing: f64::INFINITY,
            binary: false,
        },
    )
}

impl DoubleRing {
    pub fn new(
        context: &Context,
        planner: &Planner,
        f: &Polynomial,
        ring: &Ring,
        storage: &mut Storage,
    ) -> Result<Self> {
        context.check_memory(34.0 * Builder::table_len(ring, f.is_real()) as f64)?;
        let (bare, builder) = Self::bare(context, planner, f, ring, storage)?;
        let mut tiles = memory::zeroed(builder.places() * ring.order);
        let work = Work::Multiprecision(5.0 * tiles.len() as f64);
        context.map_with(
            work,
            tiles
                .chunks_mut(Builder::tile_len(ring) * ring.order)
                .enumerate(),
            Scratch::default,
            |scratch, (index, tile)| {
                builder.finish(index, scratch, 0..Builder::tile_len(ring), tile);
                Ok(())
            },
        )?;
        Ok(Self { tiles, ..bare })
    }

    /// With no tiles, and the builder that has them.
    fn bare<'a>(
        context: &Context,
        planner: &Planner,
        f: &Polynomial,
        ring: &Ring,
        storage: &'a mut Storage,
    ) -> Result<(Self, Builder<'a>)> {
        let real = f.is_real();
        let window = Window::of_ring(context, f, ring, std::mem::take(&mut storage.terms))?;
        let builder = Builder::new(
            context,
            planner,
            ring,
            (&window.terms, 1),
            real,
            &mut storage.table,
        )?;
        let turns = Turns::new(ring.count);
        let scale = window.scale;
        let error = ring_error(f, ring, &window, Builder::rounding(ring, real));
        storage.terms = window.terms;
        Ok((
            Self {
                tiles: Vec::new(),
                real,
                scale,
                error,
                turns,
            },
            builder,
        ))
    }
}

/// The values at those points where doubles meet the tolerance. Rings that it builds are kept if it `keeps`.
pub fn evaluate(
    context: &Context,
    tolerance: Tolerance,
    (rings, keeps): (&[LazyRing<DoubleRing>], bool),
    points: Points,
) -> Result<Accepted> {
    let f = tolerance.f;
    let batches = in_zones(context, rings, points)?;
    let planner = Planner::new(context.backend);
    let accepted = Accepted::new(points.len());
    let task = Task {
        tolerance,
        accepted: &accepted,
    };
    let in_zone = |context: &Context, storage: &mut Storage, (zone, len): (usize, usize)| {
        let parts = Vec::from_iter(batches.iter().map(|batch| batch.with_key(zone)));
        if let Some(lazy @ LazyRing { ring, .. }) = rings.get(zone) {
            let saving = horner_cost(ring, len) - POINT_COST * len as f64;
            let cost = build_cost(f, ring);
            if !keeps && saving >= cost {
                match DoubleRing::bare(context, &planner, f, ring, storage) {
                    Err(error) if error.kind() == ErrorKind::MemoryLimit => {}
                    bare => {
                        return bare.and_then(|(built, builder)| {
                            task.through_ring(context, (&built, Some(&builder)), ring, &parts)
                        });
                    }
                }
            } else if let Some(built) = lazy.if_worthwhile(saving, cost, || {
                DoubleRing::new(context, &planner, f, ring, storage)
            })? {
                return task.through_ring(context, (&built, None), ring, &parts);
            }
        }
        task.on_window(context, &parts.concat())
    };
    let len = |zone: usize| {
        batches
            .iter()
            .map(|batch| batch.with_key(zone).len())
            .sum::<usize>()
    };
    let zones = (0..batches
        .iter()
        .map(|batch| batch.ends.len())
        .max()
        .unwrap_or(0))
        .map(|zone| (zone, len(zone)))
        .filter(|zone| zone.1 > 0);
    let cost = |&(zone, len): &(usize, usize)| {
        rings.get(zone).map_or(0.0, |lazy| {
            build_cost(f, &lazy.ring).min(horner_cost(&lazy.ring, len))
        }) + POINT_COST * len as f64
    };
    let (mut large, mut small): (Vec<_>, Vec<_>) = zones.partition(|zone| cost(zone) > SHARED_ZONE);
    small.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
    let work = Work::Multiprecision(small.iter().map(cost).sum());
    context.map_with(work, small, Storage::default, |storage, zone| {
        context.serial(|context| in_zone(context, storage, zone))
    })?;
    // The first table then has room for the others.
    large.sort_by_key(|&(zone, _)| std::cmp::Reverse(rings.get(zone).map(|lazy| lazy.ring.count)));
    let mut storage = Storage::default();
    large
        .into_iter()
        .try_for_each(|zone| in_zone(context, &mut storage, zone))?;
    Ok(accepted)
}

/// The points that are doubles, in batches. Each ring is a zone. Between them, windows are short enough for a zone to span a factor 2.
fn in_zones(
    context: &Context,
    rings: &[LazyRing<DoubleRing>],
    points: Points,
) -> Result<Vec<Sorted>> {
    // With many points, comparing squares saves a logarithm for each.
    let squares =
        |lazy: &LazyRing<_>| [lazy.ring.annulus.0, lazy.ring.annulus.1].map(|x| (2.0 * x).exp2());
    let edges = (points.len() > 8 * rings.len()).then(|| Vec::from_iter(rings.iter().map(squares)));
    let zone = |site: &Site| {
        let square = site.point.norm_sqr();
        let ring = match &edges {
            None => LazyRing::find(rings, site.log_modulus()),
            Some(edges) => {
                let index = edges.partition_point(|edge| edge[1] < square);
                edges
                    .get(index)
                    .filter(|edge| edge[0] <= square)
                    .map(|_| index)
            }
        };
        ring.unwrap_or(rings.len() + ((exponent_of(square) >> 1) + 410) as usize)
    };
    context.map(
        Work::Multiprecision(25.0 * points.len() as f64),
        (0..points.len()).step_by(BATCH),
        |start| {
            let site = |place: usize| {
                Some(Site {
                    point: points.plain(place).filter(|&z| z != Complex64::ZERO)?,
                    place,
                    cell: 0,
                })
            };
            let sites = (start..points.len().min(start + BATCH)).filter_map(site);
            let zones = Vec::from_iter(sites.clone().map(|site| zone(&site)));
            Ok(Sorted::new(zones.iter().copied().zip(sites)))
        },
    )
}

fn horner_cost(ring: &Ring, points: usize) -> f64 {
    ring.terms() as f64 * (4.0 + 0.25 * points.next_multiple_of(GROUP / 2) as f64)
}

fn build_cost(f: &Polynomial, ring: &Ring) -> f64 {
    40e3 + 8.0 * Builder::table_len(ring, f.is_real()) as f64
        + (8.0 + 0.3 * ring.order as f64) * ring.terms() as f64
}
