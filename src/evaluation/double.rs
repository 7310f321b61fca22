//! Evaluation in doubles: the paper's Algorithm 2 where a ring is worth building, and vectorised
//! Horner on the terms that matter elsewhere.

use super::double_kernels::{Accepted, DoubleRing, GROUP, POINT_COST, Site, Tolerance};
use super::lazy_ring::LazyRing;
use crate::approximation::double::{Builder, Planner, Scratch, ring_error};
use crate::approximation::layout::{self, Tuning};
use crate::approximation::{Ring, Window, unit_roots};
use crate::arithmetic::{DoubleDouble, LANES, Packed};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use num_complex::Complex64;

/// The rings for an error about `bits` below the sum of the moduli of the terms.
pub fn rings(f: &Polynomial, bits: f64) -> Vec<Ring> {
    let growth = ((44.0 - bits) / 1.7).clamp(2.0, 9.0);
    let bits = bits.max(12.0) + 0.7 * growth - 2.0;
    let order = ((0.55 * bits + 1.5 * growth) as usize).next_multiple_of(2);
    layout::tuned(
        f.polygon(),
        &layout::root_annuli(f.polygon()),
        Tuning { order, bits, growth, swing: f64::INFINITY, binary: false },
    )
}

impl DoubleRing {
    pub fn new(context: &Context, planner: &Planner, f: &Polynomial, ring: &Ring) -> Result<Self> {
        let (real, mut table) = (f.is_real(), Vec::new());
        context.check_memory(34.0 * Builder::table_len(ring, real) as f64)?;
        let window = Window::of_ring(context, f, ring, Vec::new())?;
        let builder = Builder::new(context, planner, ring, &window, real, &mut table)?;
        let work = Work::Multiprecision(5.0 * Builder::table_len(ring, real) as f64);
        let tiles = context.map_with(work, 0..builder.tiles(), Scratch::default, |scratch, index| {
            builder.tile(index, scratch);
            Ok(std::mem::take(&mut scratch.tile.coefficients))
        })?;
        let run = 1 << (ring.count.ilog2() / 2).min(ring.count.trailing_zeros());
        let turns = |len: usize, count: usize| {
            let split = |root: crate::BigComplex| {
                let mut pack = [[0.0; LANES]; 4];
                DoubleDouble.set_lane(&mut pack, 0, &root, 0);
                [0, 1].map(|part| Complex64::new(pack[part][0], -pack[2 + part][0]))
            };
            unit_roots(0..len, count, 108).into_iter().map(split).collect()
        };
        let (near, far) = (turns(run, ring.count), turns(ring.count / run, ring.count / run));
        Ok(Self {
            tiles,
            real,
            scale: window.scale,
            error: ring_error(f, ring, &window, Builder::rounding(ring, real)),
            near,
            far,
        })
    }
}

/// The values at those sites where doubles meet the tolerance.
pub fn evaluate(
    context: &Context,
    tolerance: Tolerance,
    rings: &[LazyRing<DoubleRing>],
    sites: &[Site],
) -> Result<Vec<Accepted>> {
    let f = tolerance.f;
    // Between the rings, windows are short enough for a zone to span a factor 2.
    let zone = |site: &Site| match LazyRing::find(rings, site.log_modulus) {
        Some(index) => index,
        None => rings.len() + (site.log_modulus + 410.0) as usize,
    };
    let mut zones: Vec<Vec<Site>> = Vec::new();
    for (site, zone) in sites.iter().zip(context.tabulate(
        Work::Multiprecision(10.0 * sites.len() as f64),
        sites.len(),
        |i| zone(&sites[i]),
    )?) {
        if zones.len() <= zone {
            zones.resize_with(zone + 1, Vec::new);
        }
        zones[zone].push(*site);
    }
    let planner = Planner::new(context.resources.simd);
    let in_zone = |context: &Context, lazy: Option<&LazyRing<DoubleRing>>, sites: &[Site]| {
        if let Some(lazy) = lazy {
            let saving = horner_cost(&lazy.ring, sites.len()) - POINT_COST * sites.len() as f64;
            let build = || DoubleRing::new(context, &planner, f, &lazy.ring);
            if let Some(built) = lazy.if_worthwhile(saving, build_cost(f, &lazy.ring), build)? {
                return tolerance.through_ring(context, &built, &lazy.ring, sites);
            }
        }
        tolerance.on_window(context, sites)
    };
    let zones = zones
        .iter()
        .enumerate()
        .filter(|(_, sites)| !sites.is_empty())
        .map(|(index, sites)| (rings.get(index), &sites[..]));
    let cost = |(lazy, sites): &(Option<&LazyRing<DoubleRing>>, &[Site])| {
        lazy.map_or(0.0, |lazy| build_cost(f, &lazy.ring).min(horner_cost(&lazy.ring, sites.len())))
            + POINT_COST * sites.len() as f64
    };
    let (large, small): (Vec<_>, Vec<_>) = zones.partition(|zone| cost(zone) > 1e6);
    let work = Work::Multiprecision(small.iter().map(cost).sum());
    let mut parts =
        context.map(work, small, |(lazy, sites)| context.serial(|context| in_zone(context, lazy, sites)))?;
    for (lazy, sites) in large {
        parts.push(in_zone(context, lazy, sites)?);
    }
    Ok(parts)
}

fn horner_cost(ring: &Ring, points: usize) -> f64 {
    ring.terms() as f64 * (4.0 + 0.25 * points.next_multiple_of(GROUP) as f64)
}

fn build_cost(f: &Polynomial, ring: &Ring) -> f64 {
    40e3 + 12.0 * Builder::table_len(ring, f.is_real()) as f64
        + (8.0 + 0.3 * ring.order as f64) * ring.terms() as f64
}
