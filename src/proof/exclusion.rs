//! Exclusion: no root is missing from a region if every point of it is accounted for.
//!
//! Outside the rings, the Newton polygon allows no root. In each cell that may meet the region, each
//! box is outside the region, is proved empty, or lies inside the clearance of a root.

use super::border::misses;
use super::count::Ledger;
use super::rouche::{InCell, Isolated};
use crate::approximation::{Ring, layout};
use crate::arithmetic::{Mag, U, Wide, pow2, unit_root};
use crate::evaluation::Evidence;
use crate::evaluation::cells::LocalPolynomial;
use crate::{Polynomial, Region};
use num_complex::Complex64;
use std::f64::consts::{PI, SQRT_2, TAU};

/// Every point of a ring's annulus must have a local coordinate this small in its nearest disk.
const CELL_REACH: f64 = 0.951;

/// The cells that hold all the roots of a polynomial in a region.
pub struct Cover<'a> {
    f: &'a Polynomial,
    region: &'a Region,
    cells: Vec<(&'a Ring, Vec<usize>)>,
}

impl<'a> Cover<'a> {
    /// `None` if the rings, from the inside out, leave a gap, or if that takes more than `most` cells.
    pub fn new(f: &'a Polynomial, region: &'a Region, rings: &'a [Ring], mut most: usize) -> Option<Self> {
        if !covers_every_root(f, rings) {
            return None;
        }
        let mut cells = Vec::new();
        for ring in rings {
            let meeting = cells_meeting(ring, region, most)?;
            most -= meeting.len();
            cells.extend((!meeting.is_empty()).then_some((ring, meeting)));
        }
        Some(Self { f, region, cells })
    }

    pub fn cells(&self) -> &[(&'a Ring, Vec<usize>)] {
        &self.cells
    }

    /// Starts on one cell, with a single box around its disk.
    pub fn open<'b>(&'b self, local: Evidence<LocalPolynomial<'b>>) -> Boxes<'b> {
        assert!(local.of() == self.f.identity(), "the cell is of this polynomial");
        let turn = unit_root(local.cell, local.ring.count);
        Boxes {
            cover: self,
            local,
            turn,
            open: vec![(Complex64::ZERO, 1.0)],
            cleared: Vec::new(),
            roots: Vec::new(),
        }
    }

    /// The roots found, as a ledger that covers the region, if every cell is among `cleared`.
    pub fn conclude(&self, mut cleared: Vec<ClearedCell>) -> Option<Ledger> {
        let key = |ring: *const Ring, cell: usize| (ring.addr(), cell);
        cleared.retain(|done| done.cover == std::ptr::from_ref(self).addr());
        cleared.sort_by_key(|done| done.cell);
        let is_cleared =
            |ring: &Ring, cell| cleared.binary_search_by_key(&key(ring, cell), |done| done.cell).is_ok();
        self.cells.iter().all(|(ring, cells)| cells.iter().all(|&cell| is_cleared(ring, cell))).then(|| {
            let mut ledger = Ledger::new(self.f);
            cleared.iter().flat_map(|done| &done.roots).for_each(|root| ledger.admit(root));
            ledger.covers = Some(self.region.clone());
            ledger
        })
    }
}

/// Whether the rings' annuli take in those of the Newton polygon, and their disks take in the annuli.
///
/// A corner of a cell is at `rho exp(i pi / count)` times its centre, so its squared distance from it
/// is at most `(rho - 1)^2 + rho (pi / count)^2`. `rho` is within `6 U`, and the rest rounds by less.
pub fn covers_every_root(f: &Polynomial, rings: &[Ring]) -> bool {
    let reaches = |ring: &Ring, x: f64| {
        let rho = (x - ring.exponent as f64).exp2() / ring.center;
        let corner = ((rho - 1.0).powi(2) + rho * (PI / ring.count as f64).powi(2)).sqrt();
        corner + 16.0 * U <= CELL_REACH * ring.spread() && (1.0..=2.0).contains(&ring.center)
    };
    let (mut next, mut reached) = (rings.iter().peekable(), f64::NEG_INFINITY);
    rings.iter().all(|ring| reaches(ring, ring.annulus.0) && reaches(ring, ring.annulus.1))
        && layout::root_annuli(f.polygon()).into_iter().all(|(inner, outer)| {
            reached = reached.max(inner);
            while let Some(ring) = next.next_if(|ring| ring.annulus.0 <= reached) {
                reached = reached.max(ring.annulus.1);
            }
            reached >= outer
        })
}

/// A disk around the image of a disk of local coordinates. Its centre has a relative error under
/// `16 U`, and a modulus under 4 in the scale of the ring.
pub fn image(ring: &Ring, turn: Complex64, t: Complex64, radius: f64) -> (Wide, Mag) {
    let center = Wide::scaled((t * ring.radius + ring.center) * turn, ring.exponent);
    (center, Mag::scaled(radius * ring.radius * (1.0 + 8.0 * U) + 64.0 * U, ring.exponent))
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

/// The boxes of one cell that are not yet accounted for.
pub struct Boxes<'a> {
    cover: &'a Cover<'a>,
    local: Evidence<LocalPolynomial<'a>>,
    turn: Complex64,
    /// Centres, with half the side.
    open: Vec<(Complex64, f64)>,
    /// The clearance of each root, with its centre.
    cleared: Vec<(Complex64, f64)>,
    roots: Vec<Isolated>,
}

/// A box that may hold a root that is not known yet.
pub struct Suspect {
    pub t: Complex64,
    pub radius: f64,
    /// Newton's step from its centre.
    pub step: Complex64,
}

/// A cell with all its roots in the region.
pub struct ClearedCell {
    cover: usize,
    cell: (usize, usize),
    roots: Vec<Isolated>,
}

impl ClearedCell {
    pub fn roots(&self) -> &[Isolated] {
        &self.roots
    }
}

impl Boxes<'_> {
    /// Drops boxes until one resists, and cuts that in four. `None` if there is none left.
    pub fn cut_next(&mut self) -> Option<Suspect> {
        while let Some((t, half_side)) = self.open.pop() {
            // Corners are exact, and the margin covers the rounding of the distances below.
            let radius = half_side * SQRT_2 + 16.0 * U;
            if t.norm() - radius > CELL_REACH
                || self.cleared.iter().any(|(root, clearance)| (t - root).norm() + radius < *clearance)
                || misses(self.cover.region, image(self.local.ring, self.turn, t, radius))
            {
                continue;
            }
            let Some(step) = may_vanish(self.local.coefficients, self.local.error, t, radius) else {
                continue;
            };
            let quarter = |(x, y)| (t + Complex64::new(x, y) * (half_side / 2.0), half_side / 2.0);
            match half_side > pow2(-50) {
                true => self.open.extend([(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)].map(quarter)),
                false => self.open.push((t, half_side)),
            }
            return Some(Suspect { t, radius, step });
        }
        None
    }

    /// The centre and the clearance of each root so far.
    pub fn known(&self) -> &[(Complex64, f64)] {
        &self.cleared
    }

    pub fn add(&mut self, root: &InCell) {
        let local = root.at.local;
        assert!(
            root.at.of() == self.local.of()
                && std::ptr::eq(local.ring, self.local.ring)
                && local.cell == self.local.cell,
            "the root is of this cell"
        );
        if let Some(disk) = root.in_plane() {
            self.cleared.push((root.at.t, root.clearance));
            self.roots.push(disk);
        }
    }

    /// `None` unless every box is accounted for.
    pub fn finish(self) -> Option<ClearedCell> {
        let (cover, ring) =
            (std::ptr::from_ref(self.cover).addr(), std::ptr::from_ref(self.local.ring).addr());
        self.open.is_empty().then_some(ClearedCell {
            cover,
            cell: (ring, self.local.cell),
            roots: self.roots,
        })
    }
}

/// The Newton step at `t`, unless `|g| > error` throughout the disk around it.
///
/// By Taylor's theorem `|g| >= |g(t)| - |g'(t)| r - G''(|t| + r) r^2 / 2`, where `G` has the moduli
/// of the coefficients. Horner's rule gets the first two within `5 U` per term of `G` and `G'`.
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
    let noise = 5.0 * U * local.len() as f64 * (majorant[0] + majorant[1] * radius);
    let drop = error + noise + radius * (derivative.norm() + radius * majorant[2]);
    if value.norm() > drop * (1.0 + 8.0 * U * local.len() as f64) { None } else { Some(value / derivative) }
}
