//! Finding the roots in a small region without finding the others.
//!
//! With no count to check against, every point of the region must be accounted for. Outside the
//! rings, the Newton polygon allows no root. In each cell that meets the region, boxes are
//! subdivided until each is proved empty or lies inside the clearance of a root.

use super::Region;
use crate::approximation::double::{Builder, Planner, Scratch, single_cell};
use crate::approximation::layout::CELL_REACH;
use crate::approximation::{Ring, Window};
use crate::arithmetic::{Mag, U, Wide, dispatch, unit_root};
use crate::isolation::cell::{BATCH, ORDER, Prover, newton};
use crate::isolation::find::DIRECT_DEGREE;
use crate::isolation::{Disk, certificate, ring_search};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result, Stage};
use num_complex::Complex64;
use std::f64::consts::{SQRT_2, TAU};

/// Subdividing a cell costs about as much as searching this many.
const CELL_COST: usize = 40;
/// Up to this many cells of a ring are summed directly.
const DIRECT_CELLS: usize = 4;
const MAX_BOXES: usize = 20_000;

/// Disks for at least the roots in the region, or `None` where a full solve is the better way.
pub fn search(context: &Context, f: &Polynomial, region: &Region) -> Result<Option<Vec<Disk>>> {
    if region.is_all() || f.degree() <= 4 * DIRECT_DEGREE {
        return Ok(None);
    }
    let rings = ring_search::rings(f);
    let total: usize = rings.iter().map(|ring| ring.count).sum();
    let mut budget = (total / CELL_COST).max(2 * rings.len());
    let mut wanted = Vec::new();
    for ring in &rings {
        let Some(cells) = cells_meeting(ring, region, budget) else { return Ok(None) };
        budget -= cells.len();
        wanted.extend((!cells.is_empty()).then_some((ring, cells)));
    }
    context.progress(Stage::Searching, 0.0);
    let planner = Planner::new(context.options.simd);
    let work = Work::Hardware(
        wanted.iter().map(|(ring, cells)| (20 * ring.terms() + 20_000 * cells.len()) as f64).sum(),
    );
    let found = context.map(work, &wanted, |(ring, cells)| {
        context.serial(|context| search_ring(context, f, &planner, ring, cells, region))
    })?;
    Ok(found.into_iter().collect::<Option<Vec<_>>>().map(|parts| {
        let mut disks = crate::runtime::concatenate(parts);
        certificate::tally(&mut disks, f.is_real());
        disks
    }))
}

/// A disk around the image of a disk of local coordinates. Its centre has a relative error under
/// `16 U`, and a modulus under 4 in the scale of the ring.
pub fn image(ring: &Ring, turn: Complex64, t: Complex64, radius: f64) -> (Wide, Mag) {
    let center = Wide::scaled((t * ring.radius + ring.center) * turn, ring.exponent);
    (center, Mag::scaled(radius * ring.radius * (1.0 + 8.0 * U) + 64.0 * U, ring.exponent))
}

fn misses(region: &Region, (center, radius): (Wide, Mag)) -> bool {
    region.constraints.iter().any(|c| c.rough_sign(center, radius).is_some_and(|sign| c.excludes(sign)))
}

/// The cells that may meet the region, by bisecting arcs; `None` if there are more than `most`.
fn cells_meeting(ring: &Ring, region: &Region, most: usize) -> Option<Vec<usize>> {
    let (mut cells, mut arcs) = (Vec::new(), vec![(0usize, ring.count)]);
    while let Some((start, end)) = arcs.pop() {
        let middle = start.midpoint(end);
        let arc = (middle - start) as f64 * TAU / (ring.count as f64 * ring.spread());
        if misses(region, image(ring, unit_root(middle, ring.count), Complex64::ZERO, CELL_REACH + arc)) {
            continue;
        }
        if end - start == 1 {
            cells.push(start)
        } else {
            arcs.extend([(middle, end), (start, middle)])
        }
        if cells.len() > most {
            return None;
        }
    }
    Some(cells)
}

fn search_ring(
    context: &Context,
    f: &Polynomial,
    planner: &Planner,
    ring: &Ring,
    cells: &[usize],
    region: &Region,
) -> Result<Option<Vec<Disk>>> {
    let window = Window::of_ring(context, f, ring, Vec::new())?;
    let (mut locals, mut rounding) = (Vec::new(), Builder::rounding(ring, f.is_real()));
    if cells.len() <= DIRECT_CELLS {
        for &cell in cells {
            let local;
            (local, rounding) = single_cell(context, ring, &window, cell);
            locals.push((cell, local));
        }
    } else {
        let (mut table, mut scratch) = (Vec::new(), Scratch::default());
        let builder = Builder::new(context, planner, ring, &window, f.is_real(), &mut table)?;
        let mut places: Vec<_> =
            cells.iter().map(|&cell| (Builder::locate(ring, f.is_real(), cell), cell)).collect();
        places.sort_unstable();
        for tile in places.chunk_by(|a, b| a.0.0 == b.0.0) {
            builder.tile(tile[0].0.0, &mut scratch);
            for &((_, place, mirrored), cell) in tile {
                let local = scratch.tile.coefficients[place * ORDER..][..ORDER].iter();
                locals.push((cell, local.map(|&c| if mirrored { c.conj() } else { c }).collect()));
            }
        }
    }
    let (prover, mut disks) = (Prover::new(f, ring, &window, rounding), Vec::new());
    for (cell, local) in locals {
        context.check()?;
        if subdivide(context, &prover, cell, &local, region, &mut disks).is_none() {
            return Ok(None);
        }
    }
    prover.polish(context, disks.iter_mut(), context.options.bits);
    Ok(Some(disks))
}

/// Accounts for every point of one cell that is in the region, or gives up.
fn subdivide(
    context: &Context,
    prover: &Prover,
    cell: usize,
    local: &[Complex64],
    region: &Region,
    disks: &mut Vec<Disk>,
) -> Option<()> {
    let turn = unit_root(cell, prover.ring.count);
    let (mut boxes, mut roots) = (vec![(Complex64::ZERO, 1.0)], Vec::<(Complex64, f64)>::new());
    for _ in 0..MAX_BOXES {
        let Some((t, half_side)) = boxes.pop() else { return Some(()) };
        // Corners are exact, and the margin covers the rounding of the distances below.
        let radius = half_side * SQRT_2 + 16.0 * U;
        let covered = |roots: &[(Complex64, f64)]| {
            roots.iter().any(|(root, clearance)| (t - root).norm() + radius < *clearance)
        };
        if t.norm() - radius > CELL_REACH
            || covered(&roots)
            || misses(region, image(prover.ring, turn, t, radius))
        {
            continue;
        }
        let Some(step) = may_vanish(local, prover.error, t, radius) else { continue };
        if half_side < 0.1
            && step.norm() < 2.0 * radius
            && roots.iter().all(|(root, _)| (t - step - root).norm() > radius)
        {
            let landing = dispatch!(context.backend, |simd| newton(simd, [(local, t - step, 0.0); BATCH]))[0];
            if let Some(isolated) = prover
                .isolate(&landing)
                .filter(|_| roots.iter().all(|(root, clearance)| (landing.t - root).norm() > 0.5 * clearance))
            {
                disks.push(prover.disk(cell, &landing, isolated)?);
                roots.push((landing.t, isolated.1));
            }
        }
        if half_side < 1e-9 {
            return None;
        }
        let quarter = half_side / 2.0;
        boxes.extend(
            [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)]
                .map(|(x, y)| (t + Complex64::new(x, y) * quarter, quarter)),
        );
    }
    None
}

/// The Newton step at `t`, unless `|g| > error` throughout the disk around it.
///
/// By Taylor's theorem `|g| >= |g(t)| - |g'(t)| r - G''(|t| + r) r^2 / 2`, where `G` has the moduli
/// of the coefficients. Horner's rule gets the first two within `5 U ORDER` of `G` and `G'`.
pub fn may_vanish(local: &[Complex64], error: f64, t: Complex64, radius: f64) -> Option<Complex64> {
    let (reach, mut value, mut derivative, mut majorant) =
        (t.norm() + radius, Complex64::ZERO, Complex64::ZERO, [0.0; 3]);
    for c in local.iter().rev() {
        (value, derivative) = (value * t + c, derivative * t + value);
        majorant = [
            majorant[0] * reach + c.l1_norm(),
            majorant[1] * reach + majorant[0],
            majorant[2] * reach + majorant[1],
        ];
    }
    let noise = 5.0 * U * ORDER as f64 * (majorant[0] + majorant[1] * radius);
    let drop = error + noise + radius * (derivative.norm() + radius * majorant[2]);
    if value.norm() > drop * (1.0 + 8.0 * U * ORDER as f64) { None } else { Some(value / derivative) }
}
