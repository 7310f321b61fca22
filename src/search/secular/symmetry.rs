//! Nodes in conjugate pairs, which share their values and their steps.
//!
//! How many roots are real is not known. So pairs form wherever two nodes land as mirror images, and
//! part again near the axis.

use crate::arithmetic::{BigComplex, Wide};
use crate::proof::gerschgorin::Nodes;

pub struct Pairs {
    partners: Vec<Option<usize>>,
    is_below: Vec<bool>,
}

impl Pairs {
    /// The nodes of a real polynomial that are exact mirror images.
    pub fn among(nodes: &Nodes) -> Self {
        let (points, count) = (nodes.points(), nodes.rows().len());
        let is_below: Vec<bool> = (0..count)
            .map(|i| points.rough(i).mantissa.im < 0.0)
            .collect();
        let mut partners = vec![None; count];
        let mut order = Vec::from_iter(
            0..if nodes.polynomial().is_real() {
                count
            } else {
                0
            },
        );
        let compare = |&i: &usize, &j: &usize| {
            let (a, b) = (points.exact(i), points.exact(j));
            a.re.partial_cmp(&b.re)
                .zip(a.im.cmp_abs(&b.im))
                .map(|(re, im)| re.then(im))
                .expect("nodes are finite")
        };
        order.sort_by(compare);
        for run in order.chunk_by(|i, j| compare(i, j).is_eq()) {
            if let [i, j] = *run
                && is_below[i] != is_below[j]
            {
                (partners[i], partners[j]) = (Some(j), Some(i));
            }
        }
        Self { partners, is_below }
    }

    pub fn mirror(&self, i: usize) -> Option<usize> {
        self.partners[i]
    }

    /// Whether node `i` only copies its mirror image.
    pub fn follows(&self, i: usize) -> bool {
        self.is_below[i] && self.partners[i].is_some()
    }

    pub fn part(&mut self, i: usize) {
        if let Some(j) = self.partners[i].take() {
            self.partners[j] = None;
        }
    }

    /// Parts the pairs that are about each other's nearest, or that plain doubles cannot move.
    pub fn part_crowded(&mut self, nodes: &Nodes) {
        for (i, row) in nodes.rows().iter().enumerate() {
            if nodes.points().rough(i).height() < row.gap || !nodes.points().is_plain(i, row.gap) {
                self.part(i);
            }
        }
    }

    /// Makes the moves of each pair exact mirror images. Two single nodes become a pair if that takes
    /// less than the gap and than the move.
    pub fn align(&self, nodes: &Nodes, moves: &mut [(usize, BigComplex)]) {
        let mut places = vec![None; self.partners.len()];
        moves
            .iter()
            .enumerate()
            .for_each(|(place, &(i, _))| places[i] = Some(place));
        let singles = moves
            .iter()
            .enumerate()
            .filter(|(_, (i, _))| self.partners[*i].is_none() && nodes.polynomial().is_real());
        let (lower, mut upper): (Vec<(usize, Wide)>, Vec<_>) = singles
            .map(|(place, (_, z))| (place, z.to_wide()))
            .partition(|(_, z)| z.mantissa.im < 0.0);
        let followers = (0..places.len()).filter(|&i| self.follows(i));
        let mut copies: Vec<(usize, usize)> = followers
            .filter_map(|i| places[i].zip(places[self.partners[i]?]))
            .collect();
        let real = |z: Wide| z.over_pow2(0).re;
        upper.sort_by(|a, b| real(a.1).total_cmp(&real(b.1)));
        for (place, z) in lower {
            let i = moves[place].0;
            let size = z.below();
            let slack = nodes.rows()[i]
                .gap
                .min((z - nodes.points().rough(i)).above())
                .min(z.height().shift(-1));
            let span = [-1.0, 1.0].map(|side| {
                upper.partition_point(|(_, w)| real(*w) < real(z) + side * slack.to_f64())
            });
            let distance = |k: &usize| (upper[*k].1 - z.conj()).above();
            let nearest = (span[0]..span[1]).min_by(|a, b| {
                distance(a)
                    .partial_cmp(&distance(b))
                    .expect("magnitudes are ordered")
            });
            if let Some(k) = nearest.filter(|k| distance(k) < slack && slack > size.shift(-46)) {
                copies.push((place, upper.remove(k).0));
            }
        }
        for (copy, original) in copies {
            moves[copy].1 = moves[original].1.clone().conj();
        }
    }
}
