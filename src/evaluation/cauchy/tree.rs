//! Points sorted into nested disks, by halving at the median.

use crate::Result;
use crate::arithmetic::lanewise::GROUP;
use crate::arithmetic::{U, pow2};
use crate::runtime::{Context, Work};
use num_complex::Complex64;
use std::ops::Range;

/// A disk around a run of the points. It also holds whatever is within `4 U` of one of them.
#[derive(Clone, Default)]
pub struct Node {
    pub center: Complex64,
    pub radius: f64,
    pub points: Range<usize>,
}

impl Node {
    /// The number of nodes from this one to its last descendant. A leaf has one group of points.
    pub fn span(&self) -> usize {
        2 * self.points.len().div_ceil(GROUP) - 1
    }
}

pub struct Tree {
    /// Neighbours in this order are near each other. Each has its place in the list that was given.
    pub points: Vec<(Complex64, usize)>,
    /// Each node comes before its first child, and that one's descendants before the second.
    pub nodes: Vec<Node>,
}

/// Some points, the place of the first, and the nodes that they will have.
type Subtree<'a> = (&'a mut [(Complex64, usize)], usize, &'a mut [Node]);

impl Tree {
    pub fn new(context: &Context, mut points: Vec<(Complex64, usize)>) -> Result<Self> {
        let (len, levels) = (points.len(), (points.len() as f64).log2());
        let mut nodes = vec![Node::default(); (2 * len.div_ceil(GROUP)).saturating_sub(1)];
        let mut parts: Vec<Subtree> = (len > 0)
            .then_some((&mut points[..], 0, &mut nodes[..]))
            .into_iter()
            .collect();
        while parts.len() < 16 && parts.first().is_some_and(|part| part.0.len() > 2000) {
            let halves = context.map(Work::Multiprecision(10.0 * len as f64), parts, |part| {
                Ok(halve(part))
            })?;
            parts = halves.into_iter().flatten().flatten().collect();
        }
        context.map(
            Work::Multiprecision(8.0 * len as f64 * levels),
            parts,
            |part| {
                let mut open = vec![part];
                while let Some(part) = open.pop() {
                    open.extend(halve(part).into_iter().flatten());
                }
                Ok(())
            },
        )?;
        Ok(Self { points, nodes })
    }

    /// The runs of points within about `radius` of `center`.
    pub fn within(&self, center: Complex64, radius: f64) -> Vec<Range<usize>> {
        let mut runs = Vec::new();
        let mut index = 0;
        let distance = |z: Complex64| (z - center).norm_sqr().sqrt();
        while let Some(node) = self.nodes.get(index) {
            let is_apart = distance(node.center) - node.radius > radius;
            let is_inside = distance(node.center) + node.radius <= radius;
            if is_inside {
                runs.push(node.points.clone());
            } else if !is_apart && node.span() == 1 {
                runs.extend(
                    node.points
                        .clone()
                        .filter(|&k| distance(self.points[k].0) <= radius)
                        .map(|k| k..k + 1),
                );
            }
            index += if is_apart || is_inside {
                node.span()
            } else {
                1
            };
        }
        runs
    }
}

/// Fills in the first node, and splits its points across their longer side.
fn halve<'a>((points, start, nodes): Subtree<'a>) -> Option<[Subtree<'a>; 2]> {
    let pick = |a: f64, b: f64, first: bool| if first { a } else { b };
    let (low, high) = points
        .iter()
        .fold((points[0].0, points[0].0), |(low, high), (z, _)| {
            (
                Complex64::new(
                    pick(z.re, low.re, z.re < low.re),
                    pick(z.im, low.im, z.im < low.im),
                ),
                Complex64::new(
                    pick(z.re, high.re, z.re > high.re),
                    pick(z.im, high.im, z.im > high.im),
                ),
            )
        });
    let center = (low + high) * 0.5;
    let extent = points
        .iter()
        .map(|(z, _)| (z - center).norm_sqr())
        .fold(0.0, |most, norm| pick(norm, most, norm > most))
        .sqrt();
    // The distance is within `4 U`, and the floor covers squares that underflow.
    let radius = extent + 10.0 * U * (extent + center.l1_norm()) + pow2(-400);
    let (node, children) = nodes
        .split_first_mut()
        .expect("there is a node for the points");
    *node = Node {
        center,
        radius,
        points: start..start + points.len(),
    };
    let groups = Some(points.len().div_ceil(GROUP) / 2).filter(|&groups| groups > 0)?;
    match high.re - low.re > high.im - low.im {
        true => points.select_nth_unstable_by(groups * GROUP, |a, b| a.0.re.total_cmp(&b.0.re)),
        false => points.select_nth_unstable_by(groups * GROUP, |a, b| a.0.im.total_cmp(&b.0.im)),
    };
    let (left, right) = points.split_at_mut(groups * GROUP);
    let (left_nodes, right_nodes) = children.split_at_mut(2 * groups - 1);
    Some([
        (left, start, left_nodes),
        (right, start + groups * GROUP, right_nodes),
    ])
}
