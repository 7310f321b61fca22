//! Evaluation in doubles: the paper's Algorithm 2 where a ring is worth building, and vectorised
//! Horner on the terms that matter elsewhere.

use super::double_kernels::{Accepted, DoubleRing, GROUP, POINT_COST, Site, Tolerance};
use super::lazy_ring::LazyRing;
use crate::approximation::double::{Builder, Planner, Scratch, Storage, ring_error};
use crate::approximation::layout::{self, Tuning};
use crate::approximation::{Ring, Window, unit_roots};
use crate::arithmetic::{DoubleDouble, LANES, Packed, Point, Wide};
use crate::runtime::{Context, Work, concatenate};
use crate::{ErrorKind, Polynomial, Result};
use num_complex::Complex64;

/// Points are sorted into zones so many at a time.
const BATCH: usize = 1 << 13;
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
    pub fn new(context: &Context, planner: &Planner, f: &Polynomial, ring: &Ring) -> Result<Self> {
        let mut storage = Storage::default();
        context.check_memory(34.0 * Builder::table_len(ring, f.is_real()) as f64)?;
        let (bare, builder) = Self::bare(context, planner, f, ring, &mut storage)?;
        let work = Work::Multiprecision(5.0 * Builder::table_len(ring, f.is_real()) as f64);
        let tiles = context.map_with(
            work,
            0..builder.tiles(),
            Scratch::default,
            |scratch, index| {
                builder.tile(index, scratch);
                Ok(std::mem::take(&mut scratch.tile.coefficients))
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
        let run = 1 << (ring.count.ilog2() / 2).min(ring.count.trailing_zeros());
        let turns = |len: usize, count: usize| {
            let split = |root: crate::BigComplex| {
                let mut pack = [[0.0; LANES]; 4];
                DoubleDouble.set_lane(&mut pack, 0, &root, 0);
                [0, 1].map(|part| Complex64::new(pack[part][0], -pack[2 + part][0]))
            };
            unit_roots(0..len, count, 108)
                .into_iter()
                .map(split)
                .collect()
        };
        let near = turns(run, ring.count);
        let far = turns(ring.count / run, ring.count / run);
        let scale = window.scale;
        let error = ring_error(f, ring, &window, Builder::rounding(ring, real));
        storage.terms = window.terms;
        Ok((
            Self {
                tiles: Vec::new(),
                real,
                scale,
                error,
                near,
                far,
            },
            builder,
        ))
    }
}

/// Hands `accept` the values at those points where doubles meet the tolerance. Rings that it builds are kept if it `keeps`.
pub fn evaluate(
    context: &Context,
    tolerance: Tolerance,
    (rings, keeps): (&[LazyRing<DoubleRing>], bool),
    points: &[Point],
    accept: &mut dyn FnMut(Accepted),
) -> Result<()> {
    let f = tolerance.f;
    // Between the rings, windows are short enough for a zone to span a factor 2.
    let zone = |log_modulus: f64| {
        LazyRing::find(rings, log_modulus).unwrap_or(rings.len() + (log_modulus + 410.0) as usize)
    };
    let work = Work::Multiprecision(25.0 * points.len() as f64);
    let batches = context.map(work, (0..points.len()).step_by(BATCH), |start| {
        // The offset of each point in its batch, with `log2` of its modulus.
        let mut zones: Vec<Vec<(u16, f64)>> = Vec::new();
        for (offset, point) in points[start..].iter().take(BATCH).enumerate() {
            let Some(point) = point.plain().filter(|&z| z != Complex64::ZERO) else {
                continue;
            };
            let log_modulus = Wide::from(point).log2();
            let zone = zone(log_modulus);
            zones.resize_with(zones.len().max(zone + 1), Vec::new);
            zones[zone].push((offset as u16, log_modulus));
        }
        Ok(zones)
    })?;
    let planner = Planner::new(context.backend);
    let in_zone = |context: &Context, storage: &mut Storage, (zone, len): (usize, usize)| {
        let parts =
            context.map(
                Work::Multiprecision(20.0 * len as f64),
                batches.iter().enumerate(),
                |(index, zones)| {
                    Ok(Vec::from_iter(
                        zones.get(zone).into_iter().flatten().filter_map(
                            |&(offset, log_modulus)| {
                                let place = index * BATCH + usize::from(offset);
                                Some(Site {
                                    place,
                                    point: points[place].plain()?,
                                    log_modulus,
                                })
                            },
                        ),
                    ))
                },
            )?;
        let sites = &concatenate(parts);
        if let Some(lazy @ LazyRing { ring, .. }) = rings.get(zone) {
            let saving = horner_cost(ring, len) - POINT_COST * len as f64;
            let cost = build_cost(f, ring);
            if !keeps && saving >= cost {
                match DoubleRing::bare(context, &planner, f, ring, storage) {
                    Err(error) if error.kind() == ErrorKind::MemoryLimit => {}
                    bare => {
                        return bare.and_then(|(built, builder)| {
                            tolerance.through_ring(context, (&built, Some(&builder)), ring, sites)
                        });
                    }
                }
            } else if let Some(built) =
                lazy.if_worthwhile(saving, cost, || DoubleRing::new(context, &planner, f, ring))?
            {
                return tolerance.through_ring(context, (&built, None), ring, sites);
            }
        }
        tolerance.on_window(context, sites)
    };
    let len = |zone: usize| {
        batches
            .iter()
            .filter_map(|zones| zones.get(zone))
            .map(Vec::len)
            .sum::<usize>()
    };
    let zones = (0..batches.iter().map(Vec::len).max().unwrap_or(0))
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
    context
        .map_with(work, small, Storage::default, |storage, zone| {
            context.serial(|context| in_zone(context, storage, zone))
        })?
        .into_iter()
        .for_each(&mut *accept);
    // The first table then has room for the others.
    large.sort_by_key(|&(zone, _)| std::cmp::Reverse(rings.get(zone).map(|lazy| lazy.ring.count)));
    let mut storage = Storage::default();
    large
        .into_iter()
        .try_for_each(|zone| in_zone(context, &mut storage, zone).map(&mut *accept))
}

fn horner_cost(ring: &Ring, points: usize) -> f64 {
    ring.terms() as f64 * (4.0 + 0.25 * points.next_multiple_of(GROUP) as f64)
}

fn build_cost(f: &Polynomial, ring: &Ring) -> f64 {
    40e3 + 12.0 * Builder::table_len(ring, f.is_real()) as f64
        + (8.0 + 0.3 * ring.order as f64) * ring.terms() as f64
}
