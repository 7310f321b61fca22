//! A quadrature rule: its nodes are solved for, and then refined until their weights have the bits too.

use super::{Refiner, choices, solve_in};
use crate::polynomial::form::QuadratureWeights;
use crate::proof::quadrature::{Rule, Weighing};
use crate::runtime::Context;
use crate::{Disk, Region, Result};

pub fn rule(context: &Context, weights: &dyn QuadratureWeights, bits: u32) -> Result<Rule> {
    let mut nodes = solve_in(context, weights.polynomial(), &Region::ALL, 0)?.0;
    let mut weighing = Weighing::new(weights, bits);
    // For each open node, the bits that it is to have beside the distance to the next.
    let first = f64::from(bits) + choices::spare_bits_of_node(nodes.disks().len());
    let mut open = Vec::from_iter(weighing.own_nodes().map(|index| (index, first)));
    while !open.is_empty() {
        let mut goals = vec![0; nodes.disks().len()];
        for &(index, own) in &open {
            goals[index] = context.check_precision(own + crowding(&nodes.disks()[index]))?;
        }
        let mut draft = nodes.reopen();
        Refiner::new(&draft).shrink(context, &mut draft, |index, _| goals[index])?;
        nodes = draft.publish(Some(0));
        let wanted = Vec::from_iter(
            open.iter()
                .map(|&(index, _)| (index, f64::from(goals[index]))),
        );
        let shortfalls = weighing.weigh(context, &nodes, &wanted)?;
        // A weight that is lost in its error says nothing of how many bits are missing.
        let raised = |((index, own), shortfall): ((usize, f64), f64)| {
            (shortfall > 0.0).then_some((
                index,
                own + 4.0 + if shortfall < 1e9 { shortfall } else { own },
            ))
        };
        open = open
            .into_iter()
            .zip(shortfalls)
            .filter_map(raised)
            .collect();
    }
    Ok(weighing.publish(&nodes))
}

/// The bits by which a node is larger than its distance to the next.
fn crowding(disk: &Disk) -> f64 {
    match disk.point().to_wide() {
        center if center.is_zero() => 0.0,
        center => (center.log2() - disk.clearance().log2()).max(0.0),
    }
}
