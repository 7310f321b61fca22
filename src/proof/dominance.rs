//! Pellet's theorem around the origin: if one term outweighs all the others at both edges of an annulus, it has no root.
//!
//! The sum of the others over that term is convex in the logarithm of the radius, so it is below 1 between the edges too.

use crate::Polynomial;
use crate::arithmetic::{Mag, U};

/// The terms that are summed one by one reach down to so many bits below the largest.
const BITS: f64 = 6.0;
/// A polynomial with fewer than one term in so many has a list of them.
const SPARSE: usize = 16;

pub struct Dominance<'a> {
    f: &'a Polynomial,
    /// The indices of the terms that are not zero, if those are few.
    support: Option<Vec<usize>>,
}

impl<'a> Dominance<'a> {
    pub fn new(f: &'a Polynomial) -> Self {
        let most = f.degree() / SPARSE;
        let support = Vec::from_iter(
            (0..=f.degree())
                .filter(|&j| !f.wide(j).is_zero())
                .take(most + 1),
        );
        Self {
            f,
            support: (support.len() <= most).then_some(support),
        }
    }

    /// Whether it proves that no root has `log2` of its modulus in the annulus.
    pub fn clears(&self, (inner, outer): (f64, f64)) -> bool {
        let top = self.f.polygon().dominant(inner);
        top == self.f.polygon().dominant(outer)
            && self.outweighs(top, inner)
            && self.outweighs(top, outer)
    }

    fn outweighs(&self, top: usize, x: f64) -> bool {
        let polygon = self.f.polygon();
        let (low, high) = polygon.window(x, x, BITS);
        let largest = self.f.wide(top).below();
        let mut others = polygon.outside((low, high), top, x, x);
        let stays_below = |j: usize| {
            let exponent = (j as f64 - top as f64) * x;
            if j != top {
                others = others
                    + self.f.wide(j).above() * Mag::above_exp2(exponent + 4.0 * U * exponent.abs());
            }
            others < largest
        };
        (low..=high).contains(&top)
            && match &self.support {
                Some(all) => all
                    .iter()
                    .copied()
                    .filter(|j| (low..=high).contains(j))
                    .all(stays_below),
                // The largest terms are near the top, and most often end the sum at once.
                None => (top..=high).chain((low..top).rev()).all(stays_below),
            }
    }
}
