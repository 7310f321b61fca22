//! Gerschgorin's theorem: with the known roots divided out, the others are the eigenvalues of a
//! matrix made from the values at as many nodes.

use super::Disk;
use super::count::Ledger;
use crate::arithmetic::{BigComplex, Mag, Wide};
use crate::evaluation::differences::{PointSet, Row};
use crate::evaluation::{Evidence, PointValue};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};

/// What is known at one of `M` nodes, when every other root is known to be in its own disk.
pub struct Node {
    /// At least `|f(b)|`, up to a factor `1 + 10^-6`.
    pub value: Mag,
    /// The leading coefficient times the differences to all other nodes and centres, within `10^-6`.
    pub product: Wide,
    /// At most the distance to any other node or centre, and to the origin.
    pub gap: Mag,
    /// At least the sum of radius over distance, over the known disks, up to a factor `1 + 10^-6`.
    pub blur: f64,
}

impl Node {
    fn new(Row { product, gap, blur }: Row, leading: Wide, point: Wide) -> Self {
        Self {
            value: Mag::INFINITY,
            product: product * leading,
            gap: gap.min(point.below().shift(-1)),
            blur,
        }
    }

    /// Bounds the Weierstrass correction of `f` with the known roots divided out: they shrink the
    /// product by at most `1 - blur`.
    pub fn correction(&self) -> Mag {
        if self.blur <= 0.24 {
            self.value / self.product.below() * (4.0 / 3.0)
        } else {
            Mag::INFINITY
        }
    }

    pub fn is_isolated(&self, degree: usize) -> bool {
        self.correction() * (16.0 * degree as f64) <= self.gap
    }
}

/// One node for each root of `f` that is not among some known ones.
pub struct Nodes {
    f: Polynomial,
    points: PointSet,
    /// `f` at each node and a bound on its error, both up to a factor `1 + 10^-6`.
    values: Vec<Option<(Wide, Mag)>>,
    /// Empty from a move until the next measurement.
    rows: Vec<Node>,
    /// The bits that the value at each node has turned out to lose, beyond what was expected. Only steers the precision.
    pub extra_bits: Vec<f64>,
}

impl Nodes {
    /// With a start for every root, none is divided out. Otherwise those in `ledger` are.
    pub fn new(
        context: &Context,
        f: &Polynomial,
        ledger: &Ledger,
        starts: Vec<BigComplex>,
    ) -> Self {
        let known = ledger
            .every_root_of(f)
            .filter(|_| starts.len() < f.degree());
        let fixed: Vec<_> = known.map(|disk| (disk.center, disk.radius)).collect();
        assert_eq!(
            fixed.len() + starts.len(),
            f.degree(),
            "each root is known or has a node"
        );
        let values = vec![None; starts.len()];
        Self {
            f: f.clone(),
            points: PointSet::new(
                context.backend,
                f,
                starts.into_iter().map(|z| f.nearest_point(z)).collect(),
                fixed,
            ),
            extra_bits: vec![0.0; values.len()],
            values,
            rows: Vec::new(),
        }
    }

    pub fn polynomial(&self) -> &Polynomial {
        &self.f
    }

    pub fn points(&self) -> &PointSet {
        &self.points
    }

    pub fn rows(&self) -> &[Node] {
        &self.rows
    }

    pub fn value(&self, i: usize) -> Option<(Wide, Mag)> {
        self.values[i]
    }

    pub fn relocate(&mut self, moves: Vec<(usize, BigComplex)>) {
        moves.iter().for_each(|&(i, _)| self.values[i] = None);
        self.points.relocate(
            moves
                .into_iter()
                .map(|(i, z)| (i, self.f.nearest_point(z)))
                .collect(),
        );
        self.rows.clear();
    }

    /// Fills in the rows, at a cost linear in the degree each.
    pub fn measure(&mut self, context: &Context) -> Result<()> {
        let count = self.values.len();
        let degree = self.f.degree();
        let points = &self.points;
        let work = 2.0 * count as f64 * degree as f64;
        let leading = self.f.leading();
        self.rows = context.tabulate(Work::Multiprecision(work), count, |i| {
            Node::new(points.row(i), leading, points.rough(i))
        })?;
        (0..count).for_each(|i| self.bound_value(i));
        Ok(())
    }

    /// Takes in the value at node `i`, once the rows are measured.
    pub fn record(&mut self, i: usize, at: &Evidence<PointValue>) {
        assert!(
            at.of() == self.f.identity() && at.point == *self.points.exact(i),
            "the value is of this node"
        );
        self.values[i] = Some(at.rough_value());
        self.bound_value(i);
    }

    /// Takes the value at node `i` from that at its mirror image `j`.
    pub fn mirror(&mut self, i: usize, j: usize) {
        assert!(
            self.f.is_real() && *self.points.exact(i) == self.points.exact(j).clone().conj(),
            "the values are conjugate"
        );
        self.values[i] = self.values[j].map(|(value, error)| (value.conj(), error));
        self.bound_value(i);
    }

    fn bound_value(&mut self, i: usize) {
        self.rows[i].value =
            self.values[i].map_or(Mag::INFINITY, |(value, error)| value.above() + error);
    }

    /// The `M` remaining roots lie in the disks of radius `M |correction|`, one in each if they are
    /// disjoint. Those take a sixteenth of each gap, and known disks under a quarter.
    pub(super) fn disks(&self) -> Option<Vec<Disk>> {
        let isolated = !self.rows.is_empty()
            && self
                .rows
                .iter()
                .all(|node| node.is_isolated(self.f.degree()));
        isolated.then(|| self.some_disks().collect())?
    }

    /// The same for each node whose disk is isolated, and out of reach of the widest disk that is not.
    pub(super) fn some_disks(&self) -> impl Iterator<Item = Option<Disk>> {
        let crowded = self
            .rows
            .iter()
            .filter(|node| !node.is_isolated(self.f.degree()));
        let widest = crowded
            .map(|node| node.correction() * self.rows.len() as f64)
            .fold(Mag::ZERO, Mag::max);
        let disk = move |(i, node): (usize, &Node)| {
            let x = self.points.rough(i).log2();
            let loss = self.f.loss(x, x + node.product.log2()) + self.extra_bits[i];
            let radius = node.correction() * self.rows.len() as f64;
            let clearance = node
                .gap
                .mul_down(Mag::new(0.75))
                .min(node.gap.sub_down(widest));
            Disk::isolated(
                self.points.exact(i).clone().into(),
                radius,
                clearance,
                loss as f32,
            )
        };
        self.rows
            .iter()
            .enumerate()
            .filter(|(_, node)| node.is_isolated(self.f.degree()))
            .map(disk)
    }
}

impl Ledger {
    /// Takes in all the remaining roots, if the nodes isolate them.
    pub fn admit_nodes(&mut self, nodes: &Nodes) -> bool {
        assert!(
            nodes.polynomial().identity() == self.of,
            "the nodes are of this polynomial"
        );
        let Some(disks) = nodes.disks() else {
            return false;
        };
        disks.into_iter().for_each(|disk| self.push(disk));
        self.tally();
        true
    }

    /// Takes in those that the nodes isolate so far.
    pub fn admit_some_nodes(&mut self, nodes: &Nodes) {
        assert!(
            nodes.polynomial().identity() == self.of,
            "the nodes are of this polynomial"
        );
        nodes
            .some_disks()
            .flatten()
            .for_each(|disk| self.push(disk));
        self.tally();
    }
}
