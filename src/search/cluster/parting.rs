//! Clusters that Pellet's test has counted. Aberth's iteration on a node for each root parts them, and their disks are
//! proved with no regard to the other roots.

use super::local::{Demand, LocalProblem};
use super::{Stepper, centers, places, run_together};
use crate::arithmetic::{BigComplex, Wide};
use crate::evaluation::{Evidence, PointValue, PreciseEvaluator, Request};
use crate::proof::count::Ledger;
use crate::proof::pellet::{Cluster, Members};
use crate::runtime::Context;
use crate::search::starts::moved;
use crate::{Polynomial, Result, Stage};

/// A cluster that these sweeps do not part has several others inside it, and is left to the secular iteration.
const MAX_SWEEPS: usize = 24;
/// The bits by which a node is kept finer than the gap to the next.
const NODE_BITS: f64 = 30.0;
/// And than the clearance over the degree, which the proof needs.
const CLEARANCE_BITS: f64 = 12.0;

/// A cluster that waits to be parted.
pub struct Opening {
    cluster: Cluster,
    center: Wide,
    /// `f(z) / z^pivot` is about `factor` times the product of the distances to its roots.
    factor: Wide,
    pivot: usize,
    /// `log2` of the distance that its roots are expected at.
    distance: f64,
}

impl Opening {
    /// The roots are within about `2^blur` of `center`.
    pub fn new(cluster: Cluster, center: Wide, factor: Wide, pivot: usize, blur: f64) -> Self {
        Self {
            cluster,
            center,
            factor,
            pivot,
            distance: blur.max(center.log2() - 52.0),
        }
    }

    /// Whether it is the mirror image of another, if the coefficients are real.
    pub fn is_below_axis(&self) -> bool {
        let center = self.cluster.center();
        center.mantissa.im < 0.0 && center.height() > self.cluster.clearance()
    }

    pub fn cluster(&self) -> Cluster {
        self.cluster
    }

    pub fn count(&self) -> usize {
        self.cluster.count()
    }

    pub fn roots_with_mirrors(&self, real: bool) -> usize {
        self.count()
            << usize::from(real && self.cluster.center().height() > self.cluster.clearance())
    }

    fn problem(&self, f: &Polynomial) -> LocalProblem {
        LocalProblem {
            f: f.clone(),
            count: self.count(),
            origin: self.center.to_big(),
            factor: self.factor,
            pivot: self.pivot,
            pull: Wide::ZERO,
            distance: self.distance,
            clearance: self.cluster.clearance().log2(),
            extra_bits: 0.0,
        }
    }
}

/// Admits the roots of the clusters of a square-free polynomial, and returns the nodes of those that would not part.
pub fn open(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    ledger: &mut Ledger,
    clusters: Vec<Opening>,
) -> Result<Vec<BigComplex>> {
    let f = evaluator.polynomial().clone();
    context.progress(Stage::Separating, 0.0);
    let (single, multiple): (Vec<_>, Vec<_>) = clusters
        .into_iter()
        .partition(|opening| opening.count() == 1);
    let found = centers(
        context,
        evaluator,
        multiple.iter().map(|opening| opening.problem(&f)).collect(),
    )?;
    context.progress(Stage::Separating, 0.5);
    let mut left = Vec::new();
    let mut entered = Vec::new();
    for (opening, center) in multiple.into_iter().zip(found) {
        match center {
            Some(center) => entered.push((opening, center)),
            None => left.extend(std::iter::repeat_n(
                opening.center.to_big(),
                opening.count(),
            )),
        }
    }
    let (entered, found): (Vec<_>, Vec<_>) = entered.into_iter().unzip();
    let nodes = places(context, evaluator, found)?;
    let alone = single
        .iter()
        .map(|opening| (opening, vec![opening.center.to_big()]));
    let start = |(opening, nodes): (&Opening, _)| Parting {
        cluster: opening.cluster,
        problem: opening.problem(&f),
        nodes,
        sweeps: 0,
        members: None,
    };
    let mut partings = Vec::from_iter(entered.iter().zip(nodes).chain(alone).map(start));
    run_together(context, evaluator, &mut partings)?;
    for mut parting in partings {
        match parting.members {
            Some(members) => ledger.admit_members(members),
            None => left.append(&mut parting.nodes),
        }
    }
    ledger.tally();
    Ok(left)
}

struct Parting {
    cluster: Cluster,
    problem: LocalProblem,
    nodes: Vec<BigComplex>,
    sweeps: usize,
    members: Option<Members>,
}

impl Parting {
    fn differences(&self, i: usize) -> impl Iterator<Item = Wide> {
        (0..self.nodes.len())
            .filter(move |&j| j != i)
            .map(move |j| self.nodes[i].difference(&self.nodes[j], 53).to_wide())
    }

    /// `log2` of how near node `i` must get to its root.
    fn resolution(&self, i: usize) -> f64 {
        let room = self.problem.clearance - (self.problem.f.degree() as f64).log2();
        self.differences(i)
            .map(|gap| gap.log2() - NODE_BITS)
            .fold(room - CLEARANCE_BITS, f64::min)
    }
}

impl Stepper for Parting {
    fn is_done(&self) -> bool {
        let coincide = || (1..self.nodes.len()).any(|i| self.nodes[..i].contains(&self.nodes[i]));
        self.members.is_some() || self.sweeps > MAX_SWEEPS || coincide()
    }

    fn requests(&self) -> Vec<Request> {
        let request = |(i, node): (usize, &BigComplex)| {
            let derivative = self.differences(i).map(Wide::log2).sum();
            self.problem.request(
                node,
                Demand {
                    derivative,
                    step_error: self.resolution(i),
                    accuracy: NODE_BITS,
                },
            )
        };
        self.nodes.iter().enumerate().map(request).collect()
    }

    fn step(&mut self, values: &[Evidence<PointValue>]) {
        self.members = self.cluster.isolate(&self.problem.f, values);
        if self.members.is_some() {
            return;
        }
        for (i, at) in values.iter().enumerate() {
            let repulsion = self
                .differences(i)
                .fold(Wide::ZERO, |sum, gap| sum + gap.inv());
            let step = (repulsion - self.problem.read(at).rate).inv();
            if step.is_finite() && step.above() < self.cluster.clearance() {
                self.nodes[i] = moved(
                    &at.point,
                    &step.to_big(),
                    self.resolution(i).max(step.log2() - 60.0),
                );
            }
        }
        self.sweeps += 1;
    }
}
