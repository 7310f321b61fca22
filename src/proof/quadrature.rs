//! A quadrature rule. Each node is the root in its disk, so a ball that holds the weight for any point of that disk holds
//! the true one.

use super::Disk;
use super::promise::Certificate;
use crate::arithmetic::{Ball, BigComplex, Mag, Point};
use crate::host::guarded;
use crate::polynomial::form::QuadratureWeights;
use crate::runtime::Context;
use crate::{Error, ErrorKind, Result, Value};
use std::ops::Range;

/// The nodes of a rule in ascending order, and their weights. All are real, and each has a proved bound on its error.
#[derive(Clone, Debug)]
pub struct Rule {
    nodes: Vec<Value>,
    weights: Vec<Value>,
}

impl Rule {
    /// The nodes.
    pub fn nodes(&self) -> &[Value] {
        &self.nodes
    }

    /// The weights.
    pub fn weights(&self) -> &[Value] {
        &self.weights
    }

    /// The nodes, the weights, the errors of the nodes and the errors of the weights, in doubles. The errors are
    /// widened to match. Fails if a number is too large for a double, or too small to keep its bits in one.
    pub fn to_doubles(&self) -> Result<[Vec<f64>; 4]> {
        let convert = |values: &[Value], name: &str| -> Result<(Vec<f64>, Vec<f64>)> {
            let one = |(index, value): (usize, &Value)| {
                let size = value.point().to_wide();
                if !size.is_zero() && size.exponent < i64::from(f64::MIN_EXP) {
                    let message = format!(
                        "{name} {index} is about 1e{:.0}, which is too small for a double; ask for more than 53 bits, or read it in MPFR or as text",
                        size.log2() * std::f64::consts::LOG10_2
                    );
                    return Err(Error::new(ErrorKind::Overflow, message));
                }
                let (center, error) = value.point().ball_in_doubles(value.bound(), name)?;
                Ok((center.re, error))
            };
            values.iter().enumerate().map(one).collect()
        };
        guarded(|| {
            let (nodes, node_errors) = convert(&self.nodes, "node")?;
            let (weights, weight_errors) = convert(&self.weights, "weight")?;
            Ok([nodes, weights, node_errors, weight_errors])
        })
    }
}

/// The weights that have reached their goal so far.
pub struct Weighing<'a> {
    of: &'a dyn QuadratureWeights,
    bits: u32,
    weights: Vec<Option<Value>>,
}

impl<'a> Weighing<'a> {
    pub fn new(of: &'a dyn QuadratureWeights, bits: u32) -> Self {
        Self {
            of,
            bits,
            weights: vec![None; of.polynomial().degree()],
        }
    }

    /// The nodes that must be weighed. The lower half of a symmetric rule is the mirror image of the upper.
    pub fn own_nodes(&self) -> Range<usize> {
        let count = self.weights.len();
        if self.of.is_symmetric() {
            count / 2..count
        } else {
            0..count
        }
    }

    /// Disk `k` then holds node `k`, whichever solve it is from.
    fn disks<'b>(&self, nodes: &'b Certificate) -> &'b [Disk] {
        let disks = nodes.disks();
        assert!(
            nodes.polynomial().identity() == self.of.polynomial().identity()
                && disks.len() == self.weights.len()
                && disks.iter().all(Disk::is_proved_real),
            "each node has a real disk"
        );
        disks
    }

    /// Encloses the weights of these nodes, each at its working precision. Returns the bits that each is short of the goal.
    pub fn weigh(
        &mut self,
        context: &Context,
        nodes: &Certificate,
        wanted: &[(usize, f64)],
    ) -> Result<Vec<f64>> {
        let disks = self.disks(nodes);
        let ball = |&(index, precision): &(usize, f64)| {
            let Disk { center, radius, .. } = &disks[index];
            (
                Ball::exact(center.to_big().into_owned()).widened(*radius),
                precision,
            )
        };
        let found =
            self.of
                .enclose(context, &Vec::from_iter(wanted.iter().map(ball)), self.bits)?;
        let keep = |(weight, &(index, _)): (Ball, &(usize, f64))| {
            // As for a disk, a quarter of the goal is left for printing.
            let allowed = weight
                .below()
                .mul_down(Mag::scaled(0.75, -i64::from(self.bits.max(1))));
            if weight.radius < allowed {
                self.weights[index] = Some(Value::new(Point::from(weight.center), weight.radius));
                return 0.0;
            }
            (weight.radius / allowed).log2().max(1.0)
        };
        Ok(found.into_iter().zip(wanted).map(keep).collect())
    }

    /// The rule, once every node and every weight has its bits.
    pub fn publish(self, nodes: &Certificate) -> Rule {
        let (disks, first) = (self.disks(nodes), self.own_nodes().start);
        let entry = |index: usize| {
            let own = if index < first {
                disks.len() - 1 - index
            } else {
                index
            };
            assert!(disks[own].meets(self.bits), "each node has its bits");
            let center = disks[own].center.clone();
            let center = if index < first {
                Point::from(
                    BigComplex::zero(1).difference(&center.to_big(), center.to_big().precision()),
                )
            } else {
                center
            };
            (
                Value::new(center, disks[own].radius),
                self.weights[own].clone().expect("each weight has its bits"),
            )
        };
        let (nodes, weights) = (0..disks.len()).map(entry).unzip();
        Rule { nodes, weights }
    }
}
