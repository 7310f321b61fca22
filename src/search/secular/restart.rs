//! Groups of nodes that have closed in on a cluster. Aberth's iteration alone converges to it only linearly, so each
//! group goes through the [cluster method](crate::search::cluster), and starts again from where that puts it.

use crate::Result;
use crate::arithmetic::{BigComplex, Mag, Wide};
use crate::evaluation::PreciseEvaluator;
use crate::proof::gerschgorin::Nodes;
use crate::runtime::Context;
use crate::search::cluster::{self, Center, LocalProblem};
use crate::search::starts::moved;

/// A group is this many bits smaller than its distance to everything else.
const SEPARATION: i64 = 5;
/// A node whose correction is within so many bits of its gap has not settled on a root.
const UNSETTLED_BITS: i64 = 8;
/// A restart gives up the settled nodes of a group too. While the iteration gains, that is not done for one in so many.
const FEW_UNSETTLED: usize = 8;
/// Looking costs a pass over all nodes, so each round looks in vain only this often.
const VAIN_LOOKS: usize = 6;
/// The starts of a form get so many rounds to show that they are at the right scales.
const TRUSTING_ROUNDS: usize = 2;

/// A group is tried only if it is much smaller than the last one that some member was tried in, or if the
/// iteration has stopped gaining.
pub struct Restarts {
    tried_at: Vec<Mag>,
    next_seed: usize,
    rounds: usize,
}

struct Group {
    /// The first is the node that it was found from.
    members: Vec<usize>,
    /// The distances from that one to the furthest member, and to the nearest other point.
    extent: Mag,
    clearance: Mag,
}

impl Restarts {
    pub fn new(count: usize) -> Self {
        Self {
            tried_at: vec![Mag::INFINITY; count],
            next_seed: 0,
            rounds: 0,
        }
    }

    /// New places for the nodes of groups that do not fit their clusters. When the iteration `is_stuck`, groups are
    /// tried again, and so are those whose corrections point out of them.
    pub fn find(
        &mut self,
        context: &Context,
        evaluator: &mut PreciseEvaluator,
        nodes: &Nodes,
        is_stuck: bool,
    ) -> Result<Vec<(usize, BigComplex)>> {
        self.rounds += 1;
        let groups = self.groups(context, nodes, is_stuck)?;
        for group in &groups {
            group
                .members
                .iter()
                .for_each(|&i| self.tried_at[i] = group.extent);
        }
        let problems = groups
            .iter()
            .map(|group| context.check().map(|()| group.problem(nodes)))
            .collect::<Result<_>>()?;
        let centers = cluster::centers(context, evaluator, problems)?;
        let misfit = |(group, center): (Group, Option<Center>)| {
            center
                .filter(|center| {
                    !center.fits(&Vec::from_iter(
                        group.members.iter().map(|&i| nodes.points().exact(i)),
                    ))
                })
                .map(|center| (group, center))
        };
        let (groups, centers): (Vec<_>, Vec<_>) =
            groups.into_iter().zip(centers).filter_map(misfit).unzip();
        let mut moves = Vec::new();
        for (group, places) in groups
            .into_iter()
            .zip(cluster::places(context, evaluator, centers)?)
        {
            let extent = places
                .iter()
                .map(|z| z.difference(&places[0], 53).to_wide().above())
                .fold(Mag::ZERO, Mag::max);
            group
                .members
                .iter()
                .for_each(|&i| self.tried_at[i] = extent.min(group.extent));
            moves.extend(group.members.into_iter().zip(places));
        }
        Ok(moves)
    }

    fn groups(&mut self, context: &Context, nodes: &Nodes, is_stuck: bool) -> Result<Vec<Group>> {
        let rows = nodes.rows();
        let is_settled = |i: usize| rows[i].correction() <= rows[i].gap.shift(-UNSETTLED_BITS);
        let mut groups = Vec::new();
        let mut is_seen = vec![false; rows.len()];
        let mut vain_looks = 0;
        for seed in (self.next_seed..rows.len()).chain(0..self.next_seed) {
            let row = &rows[seed];
            let horizon = self.horizon(nodes, seed);
            let is_crowded = row.gap < horizon.shift(-SEPARATION - 1);
            if is_seen[seed] || !is_crowded || is_settled(seed) {
                continue;
            }
            context.check()?;
            let stays_together = |group: &Group| {
                is_stuck
                    || group
                        .members
                        .iter()
                        .all(|&i| rows[i].correction() < group.extent.shift(3))
            };
            let Some(group) = Group::around(nodes, seed, horizon).filter(stays_together) else {
                vain_looks += 1;
                if vain_looks == VAIN_LOOKS {
                    self.next_seed = (seed + 1 + rows.len() / 7) % rows.len();
                    break;
                }
                continue;
            };
            let is_new = is_stuck
                || group
                    .members
                    .iter()
                    .any(|&i| group.extent.shift(2) < self.tried_at[i]);
            let unsettled = group.members.iter().filter(|&&i| !is_settled(i)).count();
            let is_worth_it = is_stuck || unsettled * FEW_UNSETTLED > group.members.len();
            let is_apart = group.members.iter().all(|&i| !is_seen[i]);
            group.members.iter().for_each(|&i| is_seen[i] = true);
            groups.extend((is_new && is_worth_it && is_apart).then_some(group));
        }
        Ok(groups)
    }

    /// How far a group around this node may reach. The Newton polygon has already told the scales around the origin
    /// apart. Without one, those are clusters like any other, and all the nodes together may be a group.
    fn horizon(&self, nodes: &Nodes, seed: usize) -> Mag {
        let trusts_scales = nodes.polynomial().has_coefficients() || self.rounds <= TRUSTING_ROUNDS;
        if trusts_scales {
            nodes.points().rough(seed).below()
        } else {
            Mag::INFINITY
        }
    }
}

impl Group {
    /// The smallest well separated group around `seed`, unless it has a known root in it.
    fn around(nodes: &Nodes, seed: usize, horizon: Mag) -> Option<Self> {
        let points = nodes.points();
        let distances = (0..points.len()).map(|j| (points.difference(seed, j).above(), j));
        let mut near: Vec<_> = distances
            .filter(|&(distance, _)| distance < horizon)
            .collect();
        near.push((horizon, usize::MAX));
        near.sort_by(|a, b| a.partial_cmp(b).expect("magnitudes are ordered"));
        let size = (2..near.len()).find(|&k| near[k - 1].0.shift(SEPARATION) < near[k].0)?;
        let members = Vec::from_iter(near[..size].iter().map(|entry| entry.1));
        members
            .iter()
            .all(|&i| i < nodes.rows().len())
            .then(|| Self {
                members,
                extent: near[size - 1].0,
                clearance: near[size].0,
            })
    }

    /// The other nodes stand in for the other roots.
    fn problem(&self, nodes: &Nodes) -> LocalProblem {
        let points = nodes.points();
        let seed = self.members[0];
        let from_members = || {
            self.members[1..]
                .iter()
                .map(|&j| points.difference(seed, j))
        };
        let from_others = (0..points.len())
            .map(|j| points.difference(seed, j))
            .filter(|difference| difference.above() > self.extent.shift(1));
        let pull = from_others.fold(Wide::ZERO, |sum, difference| sum + difference.inv());
        let to_mean = -from_members().fold(Wide::ZERO, |sum, difference| sum + difference)
            / Wide::from(self.members.len() as f64);
        let factor = from_members().fold(nodes.rows()[seed].product, |product, difference| {
            product / difference
        });
        let distance = self.extent.log2() - 4.0;
        LocalProblem {
            f: nodes.polynomial().clone(),
            count: self.members.len(),
            origin: moved(points.exact(seed), &to_mean.to_big(), distance - 8.0),
            factor: factor * cluster::exp(pull * to_mean),
            pivot: 0,
            pull,
            distance,
            clearance: if self.clearance.is_finite() {
                self.clearance.log2()
            } else {
                f64::INFINITY
            },
            extra_bits: 0.0,
        }
    }
}
