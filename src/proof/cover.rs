//! The cover: no root is missing from a region once every cell that may meet it is cleared.
//!
//! Outside some annuli, the Newton polygon allows no root. Rings are laid over those, and then finer or
//! more precise rings over the cells that were not cleared.

use super::count::Ledger;
use super::dominance::Dominance;
use super::exclusion::{Boxes, CELL_REACH, ClearedCells, image};
use super::pellet::Cluster;
use super::pulled_back::PulledBack;
use crate::approximation::sector::{self, Sector};
use crate::approximation::{Ring, layout};
use crate::arithmetic::{U, unit_root};
use crate::evaluation::Evidence;
use crate::evaluation::cells::LocalPolynomial;
use crate::polynomial::Identity;
use crate::{Polynomial, Region};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// An arc of up to so many cells is taken whole if both its ends may meet the region.
const SHORT_ARC: usize = 64;

/// What is still open of a region. With real coefficients, the upper half stands for both.
pub struct Cover {
    wanted: PulledBack,
    open: Vec<Sector>,
    /// The roots of the cleared cells, but for those in the clusters.
    found: Ledger,
    clusters: Vec<Cluster>,
}

/// Rings that take in all that was open, each with its cells that may meet the region.
pub struct Layer {
    cover: Identity,
    cells: Vec<(Ring, Vec<usize>)>,
}

impl Layer {
    pub fn cells(&self) -> &[(Ring, Vec<usize>)] {
        &self.cells
    }
}

impl Cover {
    pub fn new(f: &Polynomial, region: &Region) -> Self {
        let subject = f.substitution().map_or(f, |own| own.subject()).clone();
        let open = layout::root_annuli(subject.polygon())
            .into_iter()
            .map(Sector::whole)
            .collect();
        Self {
            found: Ledger::new(&subject),
            wanted: PulledBack {
                identity: Identity::fresh(),
                f: f.clone(),
                subject,
                region: region.clone(),
            },
            open,
            clusters: Vec::new(),
        }
    }

    pub fn subject(&self) -> &Polynomial {
        &self.wanted.subject
    }

    pub fn open(&self) -> &[Sector] {
        &self.open
    }

    /// `None` if the rings leave a gap, or if that takes more than `most` cells.
    pub fn lay(&self, mut rings: Vec<Ring>, mut most: usize) -> Option<Layer> {
        rings.sort_by(|a, b| a.annulus.0.total_cmp(&b.annulus.0));
        let open = Vec::from_iter(&self.open);
        let mut layer = Vec::new();
        if !covers(&rings, &sector::annuli(&open)) {
            return None;
        }
        let dominance = Dominance::new(&self.wanted.subject);
        for ring in rings
            .into_iter()
            .filter(|ring| !dominance.clears(ring.annulus))
        {
            let cells = self.cells_meeting(
                &ring,
                &sector::cells_meeting(&open, &ring, self.wanted.subject.is_real()),
                most,
            )?;
            most -= cells.len();
            layer.extend((!cells.is_empty()).then_some((ring, cells)));
        }
        Some(Layer {
            cover: self.wanted.identity,
            cells: layer,
        })
    }

    /// Those of the sorted cells that may meet the region, by bisecting arcs.
    fn cells_meeting(&self, ring: &Ring, among: &[usize], most: usize) -> Option<Vec<usize>> {
        let mut cells = Vec::new();
        let misses = |middle: usize, half: usize| {
            let length = half as f64 * TAU / (ring.count as f64 * ring.spread());
            self.wanted.misses(image(
                ring,
                unit_root(middle, ring.count),
                Complex64::ZERO,
                CELL_REACH + length,
            ))
        };
        let mut arcs = vec![among];
        while let Some(arc) = arcs.pop() {
            let (Some(&first), Some(&last)) = (arc.first(), arc.last()) else {
                continue;
            };
            let middle = first.midpoint(last);
            if misses(middle, last - middle) {
                continue;
            }
            let is_short = last - first < SHORT_ARC.min(ring.count / SHORT_ARC);
            match arc.split_at(arc.len() / 2) {
                ([], _) => cells.push(first),
                _ if is_short && !misses(first, 0) && !misses(last, 0) => cells.extend(arc),
                (lower, upper) => arcs.extend([upper, lower]),
            }
            if cells.len() > most {
                return None;
            }
        }
        Some(cells)
    }

    /// Starts on one cell, with a single box around its disk.
    pub fn boxes<'a>(&'a self, local: Evidence<LocalPolynomial<'a>>) -> Boxes<'a> {
        assert!(
            local.of() == self.wanted.subject.identity(),
            "the cell is of this polynomial"
        );
        Boxes::new(&self.wanted, local)
    }

    /// An empty list for the cells of a ring.
    pub fn cleared_cells(&self, ring: &Ring) -> ClearedCells {
        ClearedCells::new(&self.wanted, ring)
    }

    /// Takes in the cells of a layer that were cleared. The others are then what is open.
    pub fn advance(&mut self, layer: Layer, mut cleared: Vec<ClearedCells>) {
        assert!(
            layer.cover == self.wanted.identity
                && cleared
                    .iter()
                    .all(|done| done.cover == self.wanted.identity),
            "the layer and the cells are of this cover"
        );
        cleared.sort_by_key(|done| done.ring);
        let open = |(ring, mut cells): (Ring, Vec<usize>)| {
            let own = &cleared[cleared.partition_point(|done| done.ring < ring.key())..];
            let mut is_cleared = vec![false; ring.count];
            for done in own.iter().take_while(|done| done.ring == ring.key()) {
                done.cells.iter().for_each(|&cell| is_cleared[cell] = true);
            }
            cells.retain(|&cell| !is_cleared[cell]);
            Sector::new(&ring, self.wanted.subject.is_real(), cells)
        };
        self.open = layer.cells.into_iter().filter_map(open).collect();
        self.found
            .reserve(cleared.iter().map(|done| done.roots.len()).sum());
        for done in cleared {
            done.roots.iter().for_each(|root| self.found.admit(root));
            self.clusters.extend(done.clusters);
        }
    }

    /// Adds the roots to a ledger. It covers the region if nothing is open and it has the members of each cluster.
    pub fn conclude(self, ledger: &mut Ledger) -> bool {
        let is_whole = self.open.is_empty()
            && self
                .clusters
                .iter()
                .all(|cluster| ledger.opened.contains(&cluster.key()));
        ledger.merge(self.found);
        ledger.covers = is_whole.then(|| (self.wanted.f.identity(), self.wanted.region));
        is_whole
    }
}

/// Whether the sorted rings' annuli take in these, and their disks take in their annuli.
///
/// A corner of a cell is at `rho exp(i pi / count)` times its centre, so its squared distance from it
/// is at most `(rho - 1)^2 + rho (pi / count)^2`. `rho` is within `6 U`, and the rest rounds by less.
pub fn covers(rings: &[Ring], annuli: &[(f64, f64)]) -> bool {
    let reaches = |ring: &Ring, x: f64| {
        let rho = (x - ring.exponent as f64).exp2() / ring.center;
        let corner = ((rho - 1.0).powi(2) + rho * (PI / ring.count as f64).powi(2)).sqrt();
        corner + 16.0 * U <= CELL_REACH * ring.spread() && ring.is_narrow()
    };
    let mut next = rings.iter().peekable();
    let mut reached = f64::NEG_INFINITY;
    rings
        .iter()
        .all(|ring| reaches(ring, ring.annulus.0) && reaches(ring, ring.annulus.1))
        && annuli.iter().all(|&(inner, outer)| {
            reached = reached.max(inner);
            while let Some(ring) = next.next_if(|ring| ring.annulus.0 <= reached) {
                reached = reached.max(ring.annulus.1);
            }
            reached >= outer
        })
}
