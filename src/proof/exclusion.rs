//! Exclusion: no root of a region is missing from a cell if every point of the cell is accounted for.
//!
//! Either it has as many roots as it was counted to have, or it is cut into boxes. Each box is then outside the region, is
//! proved empty, or lies inside the clearance of a root or of a cluster.

use super::border::Tangent;
use super::graeffe::CellCount;
use super::pellet::Cluster;
use super::pulled_back::PulledBack;
use super::rouche::{InCell, Isolated};
use crate::approximation::{Ring, RingKey};
use crate::arithmetic::{
    Backend, ComplexVector, LANES, Mag, Simd, U, Vector, Wide, dispatch, pow2, unit_root,
};
use crate::evaluation::Evidence;
use crate::evaluation::cells::LocalPolynomial;
use crate::polynomial::Identity;
use crate::polynomial::form::NearlyAffine;
use num_complex::Complex64;
use smallvec::SmallVec;
use std::f64::consts::SQRT_2;

/// Every point of a ring's annulus must have a local coordinate this small in its nearest disk.
pub const CELL_REACH: f64 = 0.951;

/// Boxes of more than this half side leave out orders that add up to this share of all.
const COARSE_BOX: f64 = 0.02;
const COARSE_SHARE: f64 = 3e-4;

/// A disk around the image of a disk of local coordinates. Its centre has a relative error under
/// `16 U`, and a modulus under 4 in the scale of the ring.
pub fn image(ring: &Ring, turn: Complex64, t: Complex64, radius: f64) -> (Wide, Mag) {
    let center = Wide::scaled((t * ring.radius + ring.center) * turn, ring.exponent);
    (
        center,
        Mag::scaled(
            radius * ring.radius * (1.0 + 8.0 * U) + 64.0 * U,
            ring.exponent,
        ),
    )
}

/// The map from the local coordinate. Its unit is within `12 U`.
pub fn chart(ring: &Ring, turn: Complex64) -> NearlyAffine {
    let (center, error) = image(ring, turn, Complex64::ZERO, 0.0);
    let unit = Wide::scaled(turn * ring.radius, ring.exponent);
    NearlyAffine {
        center,
        unit,
        error: error + unit.above() * (12.0 * U),
    }
}

/// The boxes of one cell that are not yet accounted for.
pub struct Boxes<'a> {
    wanted: &'a PulledBack,
    local: Evidence<LocalPolynomial<'a>>,
    turn: Complex64,
    tangents: Vec<Vec<Tangent>>,
    /// Large boxes are tested on so many coefficients, with the others in this error, since `|t| <= 1`.
    coarse: (usize, f64),
    /// Each with half its side.
    open: Vec<(Suspect, f64)>,
    /// The clearance of each root or cluster, with its centre.
    cleared: Vec<(Complex64, f64)>,
    roots: Vec<Isolated>,
    clusters: Vec<Cluster>,
}

/// A box that may hold a root that is not known yet.
#[derive(Clone, Copy)]
pub struct Suspect {
    pub t: Complex64,
    pub radius: f64,
    /// Newton's step from its centre.
    pub step: Complex64,
}

/// What tells one cell of one polynomial from all others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct CellKey {
    of: Identity,
    ring: RingKey,
    cell: usize,
}

impl CellKey {
    #[inline(always)]
    pub fn of(local: &Evidence<LocalPolynomial>) -> Self {
        Self {
            of: local.of(),
            ring: local.ring.key(),
            cell: local.cell,
        }
    }
}

/// A root of a cell, in its local coordinate and in the plane.
#[derive(Clone, Copy)]
pub struct LocalRoot {
    cell: CellKey,
    t: Complex64,
    radius: f64,
    clearance: f64,
    disk: Isolated,
}

impl LocalRoot {
    pub fn new(root: &InCell) -> Option<Self> {
        let at = root.at;
        let cell = CellKey {
            of: at.of(),
            ring: at.local.ring.key(),
            cell: at.local.cell,
        };
        Some(Self {
            cell,
            t: at.t,
            radius: root.radius,
            clearance: root.clearance,
            disk: root.in_plane()?,
        })
    }
}

/// Cells of one ring with all their roots in the region, some of them in clusters.
pub struct ClearedCells {
    pub(super) cover: Identity,
    of: Identity,
    pub(super) ring: RingKey,
    pub(super) cells: Vec<usize>,
    pub(super) roots: Vec<Isolated>,
    pub(super) clusters: Vec<Cluster>,
}

impl ClearedCells {
    pub(super) fn new(wanted: &PulledBack, ring: &Ring) -> Self {
        let (cells, roots, clusters) = Default::default();
        Self {
            cover: wanted.identity,
            of: wanted.subject.identity(),
            ring: ring.key(),
            cells,
            roots,
            clusters,
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn roots(&self) -> &[Isolated] {
        &self.roots
    }

    pub fn with_more_loss(mut self, bits: f32) -> Self {
        self.roots.iter_mut().for_each(|root| root.loss += bits);
        self
    }

    /// Gives back the room that it does not need.
    pub fn trimmed(mut self) -> Self {
        self.cells.shrink_to_fit();
        self.roots.shrink_to_fit();
        self
    }

    fn push(&mut self, key: CellKey) {
        assert!(
            key.of == self.of && key.ring == self.ring,
            "the cell is of this ring"
        );
        self.cells.push(key.cell);
    }

    /// Adds a cell if it has a count, and as many disjoint disks inside the circle of that count. The margin covers the
    /// rounding of the distances.
    pub fn add_counted(
        &mut self,
        count: &CellCount,
        roots: impl Iterator<Item = LocalRoot>,
    ) -> bool {
        let mut inside = SmallVec::<[LocalRoot; 4]>::new();
        for root in roots {
            assert!(root.cell == count.cell, "the root is of this cell");
            let is_apart = |other: &LocalRoot| {
                (root.t - other.t).norm_sqr().sqrt() > root.radius + other.radius + 8.0 * U
            };
            if root.t.norm_sqr().sqrt() + root.radius + 8.0 * U < count.radius
                && inside.iter().all(is_apart)
            {
                inside.push(root);
            }
        }
        let is_whole = inside.len() == count.roots && count.radius >= CELL_REACH;
        if is_whole {
            self.push(count.cell);
            self.roots.extend(inside.iter().map(|root| root.disk));
        }
        is_whole
    }

    /// Adds a cell if every box of it is accounted for.
    pub fn add_boxes(&mut self, mut boxes: Boxes) -> bool {
        assert!(
            boxes.wanted.identity == self.cover,
            "the boxes are of this cover"
        );
        if boxes.open.is_empty() {
            self.push(CellKey::of(&boxes.local));
            self.roots.append(&mut boxes.roots);
            self.clusters.append(&mut boxes.clusters);
        }
        boxes.open.is_empty()
    }
}

impl<'a> Boxes<'a> {
    pub(super) fn new(wanted: &'a PulledBack, local: Evidence<LocalPolynomial<'a>>) -> Self {
        let turn = unit_root(local.cell, local.ring.count);
        let open = vec![(
            Suspect {
                t: Complex64::ZERO,
                radius: 1.5,
                step: Complex64::ZERO,
            },
            1.0,
        )];
        let crosses = |mut side: Vec<Tangent>| {
            side.retain(|tangent| !tangent.is_met_throughout());
            side
        };
        let tangents = wanted
            .tangents(chart(local.ring, turn))
            .map(crosses)
            .collect();
        let size = local
            .coefficients
            .iter()
            .map(Complex64::l1_norm)
            .sum::<f64>();
        let mut order = local.coefficients.len();
        let mut tail = 0.0;
        while order > 1 && tail + local.coefficients[order - 1].l1_norm() < COARSE_SHARE * size {
            (order, tail) = (order - 1, tail + local.coefficients[order - 1].l1_norm());
        }
        Self {
            wanted,
            local,
            turn,
            tangents,
            coarse: (order, (local.error + tail) * (1.0 + 1e-9)),
            open,
            cleared: Vec::new(),
            roots: Vec::new(),
            clusters: Vec::new(),
        }
    }

    /// The tangents mostly tell, at a small share of the cost.
    fn is_outside(&self, t: Complex64, radius: f64) -> bool {
        let mut is_sure = true;
        for side in &self.tangents {
            let verdicts = || side.iter().map(|tangent| tangent.misses(t, radius));
            if !verdicts().any(|verdict| verdict == Some(true)) {
                if verdicts().all(|verdict| verdict.is_some()) {
                    return false;
                }
                is_sure = false;
            }
        }
        is_sure
            || self
                .wanted
                .misses(image(self.local.ring, self.turn, t, radius))
    }

    /// Takes a box that is not accounted for, and cuts it in four. `None` if there is none left.
    pub fn cut_next(&mut self, backend: Backend) -> Option<Suspect> {
        let (suspect, half_side) = std::iter::from_fn(|| self.open.pop())
            .find(|(suspect, _)| !is_cleared(&self.cleared, suspect))?;
        if half_side <= pow2(-50) {
            self.open.push((suspect, half_side));
            return Some(suspect);
        }
        // Corners are exact, and the margin covers the rounding of the distances to them.
        let half_side = half_side / 2.0;
        let centers = super::border::CORNERS.map(|corner| suspect.t + corner * half_side);
        let radius = half_side * SQRT_2 + 16.0 * U;
        let (order, error) = if half_side > COARSE_BOX {
            self.coarse
        } else {
            (self.local.coefficients.len(), self.local.error)
        };
        let steps = dispatch!(backend, |simd| may_vanish(
            simd,
            &self.local.coefficients[..order],
            error,
            centers,
            radius
        ));
        for (t, step) in centers.into_iter().zip(steps) {
            if let Some(step) = step.filter(|_| {
                t.norm_sqr().sqrt() - radius <= CELL_REACH && !self.is_outside(t, radius)
            }) {
                self.open.push((Suspect { t, radius, step }, half_side));
            }
        }
        Some(suspect)
    }

    /// The centre and the clearance of each root so far.
    pub fn known(&self) -> &[(Complex64, f64)] {
        &self.cleared
    }

    pub fn add(&mut self, root: LocalRoot) {
        assert!(
            root.cell == CellKey::of(&self.local),
            "the root is of this cell"
        );
        self.cleared.push((root.t, root.clearance));
        self.roots.push(root.disk);
    }

    /// Its centre comes back to the local coordinate as [`image`] takes one out, and is as far off.
    pub fn add_cluster(&mut self, cluster: Cluster) {
        assert!(
            cluster.of == self.local.of(),
            "the cluster is of this polynomial"
        );
        let ring = self.local.ring;
        let t = (cluster.center().over_pow2(ring.exponent) * self.turn.conj() - ring.center)
            / ring.radius;
        let clearance = cluster
            .clearance()
            .shift(-ring.exponent)
            .sub_down(Mag::new(128.0 * U))
            .to_f64();
        if t.norm_sqr() < 1.0 {
            self.cleared
                .push((t, clearance / ring.radius * (1.0 - 8.0 * U)));
            self.clusters.push(cluster);
        }
    }
}

fn is_cleared(cleared: &[(Complex64, f64)], Suspect { t, radius, .. }: &Suspect) -> bool {
    cleared
        .iter()
        .any(|(root, clearance)| (t - root).norm_sqr().sqrt() + radius < *clearance)
}

/// The Newton step at each `t`, unless `|g| > error` throughout the disk around it.
///
/// By Taylor's theorem `|g| >= |g(t)| - |g'(t)| r - |g''(t)| r^2 / 2 - G'''(|t| + r) r^3 / 6`, where `G` has the
/// moduli of the coefficients. Horner's rule gets the first three within `5 U` per term of those of `G`.
#[inline(always)]
pub fn may_vanish<S: Simd>(
    simd: S,
    local: &[Complex64],
    error: f64,
    t: [Complex64; LANES],
    radius: f64,
) -> [Option<Complex64>; LANES] {
    let (t, splat, zero) = (
        ComplexVector::new(simd, t),
        |x: f64| Vector::splat(simd, x),
        ComplexVector::splat(simd, Complex64::ZERO),
    );
    let r = splat(radius);
    let terms = local.len() as f64;
    let mut series = [zero; 3];
    let mut majorant = [zero.re; 4];
    let reach = t.norm_sqr().sqrt() + r;
    for &c in local.iter().rev() {
        let [value, slope, bend] = series;
        let [a, b, c2, d] = majorant;
        series = [
            value.mul_add(t, ComplexVector::splat(simd, c)),
            slope.mul_add(t, value),
            bend.mul_add(t, slope),
        ];
        majorant = [
            a.mul_add(reach, splat(c.l1_norm())),
            b.mul_add(reach, a),
            c2.mul_add(reach, b),
            d.mul_add(reach, c2),
        ];
    }
    let [value, slope, bend] = [
        series[0].norm_sqr().sqrt(),
        series[1].norm_sqr().sqrt(),
        series[2].norm_sqr().sqrt(),
    ];
    let noise = splat(5.0 * U * terms) * (majorant[0] + r * (majorant[1] + r * majorant[2]));
    // With that floor, squares that underflow are of second order.
    let drop = splat(error + 1e-100) + noise + r * (slope + r * (bend + r * majorant[3]));
    let is_empty = (drop * splat(1.0 + 8.0 * U * terms))
        .if_below(value, splat(1.0), zero.re)
        .lanes();
    let steps = (series[0] * series[1].inv()).lanes();
    std::array::from_fn(|lane| (is_empty[lane] == 0.0).then_some(steps[lane]))
}
