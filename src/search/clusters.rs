//! Opening clusters, each as a problem of its own small degree.
//!
//! Newton's step times the count closes in on a cluster quadratically, for as long as it looks like
//! one multiple root. Then Aberth's iteration on as many nodes parts it. All clusters step together,
//! so that their values share rings.

use super::starts::nudge;
use crate::arithmetic::{BigComplex, Wide};
use crate::evaluation::{Evidence, PointValue, PreciseEvaluator, Request};
use crate::proof::count::Ledger;
use crate::proof::pellet::{Cluster, Members};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result, Stage};
use std::f64::consts::{PI, TAU};

/// A step closes in by this share of the depth reached, though it could double it: the last step
/// overshoots, and its bits cost the most.
const ADVANCE: f64 = 0.5;
/// A cluster that these sweeps do not part has others inside it, and is left to the secular iteration.
const MAX_SWEEPS: usize = 24;
/// The bits by which a node is kept finer than the gap to the next.
const NODE_BITS: f64 = 30.0;

/// A cluster on its way to being parted.
pub struct Opening {
    cluster: Cluster,
    /// `f(z) / z^pivot` is about `leading` times the product of the distances to its roots.
    leading: Wide,
    pivot: usize,
    /// One while it closes in, and then one for each root.
    nodes: Vec<BigComplex>,
    /// `log2` of the distance that the roots are expected at while it closes in, and of the last one seen.
    aim: f64,
    seen: f64,
    sweeps: usize,
}

enum Outcome {
    Going,
    Parted(Members),
    GivenUp,
}

/// Admits the roots of the clusters of a square-free polynomial, and returns the nodes of those that
/// would not part.
pub fn open(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    ledger: &mut Ledger,
    mut clusters: Vec<Opening>,
) -> Result<Vec<BigComplex>> {
    let (f, total, mut left) = (evaluator.polynomial().clone(), clusters.len(), Vec::new());
    while !clusters.is_empty() {
        context.progress(Stage::Separating, 1.0 - clusters.len() as f64 / total as f64);
        let work = Work::Multiprecision(3000.0 * clusters.len() as f64);
        let requests = context.tabulate(work, clusters.len(), |k| clusters[k].requests(&f))?;
        let mut values = evaluator.enclose(context, requests.into_iter().flatten().collect())?.into_iter();
        let mut steps: Vec<(Vec<_>, _)> = clusters
            .iter_mut()
            .map(|opening| (values.by_ref().take(opening.nodes.len()).collect(), opening))
            .collect();
        let batch = (steps.len() / 16).clamp(1, 64);
        let outcomes = context.map(work, steps.chunks_mut(batch), |steps| {
            Ok(steps
                .iter_mut()
                .map(|(values, opening)| opening.step(&f, &std::mem::take(values)))
                .collect::<Vec<_>>())
        })?;
        let mut outcomes = outcomes.into_iter().flatten();
        clusters.retain_mut(|opening| match outcomes.next().expect("each cluster has stepped") {
            Outcome::Going => true,
            Outcome::Parted(members) => {
                ledger.admit_members(members);
                false
            }
            Outcome::GivenUp => {
                left.append(&mut opening.nodes);
                false
            }
        });
    }
    ledger.tally();
    Ok(left)
}

/// `z + by`, kept to a few bits below `2^resolution`.
fn moved(z: &BigComplex, by: &BigComplex, resolution: f64) -> BigComplex {
    z.sum(by, (z.to_wide().log2() - resolution).max(0.0) as u32 + 16).quantized(resolution as i64 - 6)
}

impl Opening {
    /// The roots are within about `2^blur` of `center`.
    pub fn new(cluster: Cluster, center: Wide, (leading, pivot): (Wide, usize), blur: f64) -> Self {
        let aim = blur.max(center.log2() - 52.0);
        Self { cluster, leading, pivot, nodes: vec![center.to_big()], aim, seen: f64::INFINITY, sweeps: 0 }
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
        self.count() << usize::from(real && self.cluster.center().height() > self.cluster.clearance())
    }

    fn is_closing_in(&self) -> bool {
        self.nodes.len() < self.cluster.count()
    }

    /// The bits that the next step of closing in is to gain.
    fn advance(&self) -> f64 {
        (ADVANCE * (self.cluster.clearance().log2() - self.aim)).max(0.0) + 12.0
    }

    fn differences(&self, i: usize) -> impl Iterator<Item = Wide> {
        (0..self.nodes.len())
            .filter(move |&j| j != i)
            .map(move |j| self.nodes[i].difference(&self.nodes[j], 53).to_wide())
    }

    /// `log2` of how near node `i` must get to its root. The proof needs a degree's share of the clearance.
    fn resolution(&self, i: usize, degree: usize) -> f64 {
        let room = self.cluster.clearance().log2() - (degree as f64).log2();
        self.differences(i).map(|gap| gap.log2() - NODE_BITS).fold(room - 12.0, f64::min)
    }

    fn requests(&self, f: &Polynomial) -> Vec<Request> {
        let x = self.cluster.center().log2();
        let level = f.polygon().peak_over(x, self.pivot) - self.leading.log2();
        let request = |(i, node): (usize, &BigComplex)| {
            // `log2` of the derivative over the leading factor, and of the errors allowed in the step and in it.
            let (slope, step, accuracy) = match self.is_closing_in() {
                true => {
                    ((self.cluster.count() - 1) as f64 * self.aim, self.aim - self.advance(), self.advance())
                }
                false => {
                    (self.differences(i).map(Wide::log2).sum(), self.resolution(i, f.degree()), NODE_BITS)
                }
            };
            let (bits, slope_bits) = (level - slope - step + 2.0, level - slope - x + accuracy + 2.0);
            // A ring's slope is rougher than its value by about the degree.
            let bits = bits.max(slope_bits + (f.degree() as f64).log2() + 2.0);
            Request::new(node.clone(), bits, Some(slope_bits)).followed_by(bits + 16.0)
        };
        self.nodes.iter().enumerate().map(request).collect()
    }

    /// The value of `f(z) / z^pivot`, unless it is lost in its error, and `z` times its derivative over the value.
    fn reading(&self, at: &PointValue) -> (Option<Wide>, Wide) {
        let (z, enclosure) = (at.point.to_wide(), &at.enclosure);
        let (value, slope) =
            (enclosure.value.to_wide(), enclosure.slope.as_ref().expect("it was asked for").0.to_wide());
        let power =
            if enclosure.power < self.pivot { z.inv() } else { z }.pow(enclosure.power.abs_diff(self.pivot));
        (
            (value.below() > enclosure.error.shift(6)).then(|| value * power),
            slope / value - Wide::from(self.pivot as f64),
        )
    }

    fn step(&mut self, f: &Polynomial, values: &[Evidence<PointValue>]) -> Outcome {
        if self.is_closing_in() {
            self.close_in(&values[0]);
            return Outcome::Going;
        }
        if let Some(members) = self.cluster.isolate(f, values) {
            return Outcome::Parted(members);
        }
        for (i, at) in values.iter().enumerate() {
            let repulsion = self.differences(i).fold(Wide::ZERO, |sum, gap| sum + gap.inv());
            let step = (repulsion - self.reading(at).1 / at.point.to_wide()).inv();
            if step.is_finite() && step.above() < self.cluster.clearance() {
                self.nodes[i] =
                    moved(&at.point, &step.to_big(), self.resolution(i, f.degree()).max(step.log2() - 60.0));
            }
        }
        self.sweeps += 1;
        let coincide = (0..self.nodes.len()).any(|i| self.differences(i).any(Wide::is_zero));
        if self.sweeps > MAX_SWEEPS || coincide { Outcome::GivenUp } else { Outcome::Going }
    }

    /// A step that does not spread the nodes lowers the aim, and so raises the precision.
    fn close_in(&mut self, at: &PointValue) {
        let (count, z, aim) = (self.cluster.count(), at.point.to_wide(), self.aim - self.advance());
        let (Some(value), rate) = self.reading(at) else {
            // The point may be a root itself.
            (self.nodes[0], self.aim) = (moved(&at.point, &nudge(aim, 0, 0).to_big(), aim), aim);
            return;
        };
        let (product, newton) = (value / self.leading, z / rate * Wide::from(count as f64));
        let distance = product.log2() / count as f64;
        let is_outside = newton.is_finite() && (newton.pow(count) / product - Wide::ONE).log2() < -2.0;
        if !is_outside || distance > self.seen - 1.0 {
            return self.spread(&at.point, product, rate / z);
        }
        // The step needs as many bits as it gains.
        let (enclosure, bits) = (&at.enclosure, (distance - aim).max(40.0) as u32 + 16);
        let slope = &enclosure.slope.as_ref().expect("it was asked for").0;
        let pivot = BigComplex::scaled((self.pivot as f64).into(), 0);
        let rate = slope.quotient(&enclosure.value, bits).difference(&pivot, bits);
        let step =
            at.point.product(&BigComplex::scaled((-(count as f64)).into(), 0), bits).quotient(&rate, bits);
        // What the other roots add limits the gain to a doubling.
        self.aim = aim.max(2.0 * distance - self.cluster.clearance().log2()).min(distance - 2.0);
        (self.nodes[0], self.seen) = (moved(&at.point, &step, self.aim), distance);
    }

    /// Puts a node for each root around a point among them. `product` is that of the distances to the
    /// roots, and `rate` the sum of their reciprocals, which is all there is to know of a pair.
    fn spread(&mut self, center: &BigComplex, product: Wide, rate: Wide) {
        let count = self.cluster.count();
        let root = |z: Wide, turn: f64| {
            Wide::from_polar(z.log2() / count as f64, (z.mantissa.arg() + turn) / count as f64)
        };
        let mean = -product * rate * Wide::from(0.5);
        let offset = |k: usize| match count {
            2 if (mean * mean - product).log2() > product.log2() - 40.0 => {
                mean + root(mean * mean - product, TAU * k as f64)
            }
            _ => root(product, TAU * k as f64 + PI * count as f64 + PI + 0.7),
        };
        let resolution = product.log2() / count as f64 - NODE_BITS - 20.0;
        self.nodes = (0..count).map(|k| moved(center, &offset(k).to_big(), resolution)).collect();
    }
}
