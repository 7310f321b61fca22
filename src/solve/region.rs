//! The ladder for a region alone: the same rungs, over the cells that meet it.

use super::choices;
use crate::evaluation::PreciseEvaluator;
use crate::proof::count::Ledger;
use crate::proof::cover::{Cover, Layer};
use crate::runtime::Context;
use crate::search::rung::Rung;
use crate::search::sounding::{median, sound};
use crate::search::{clusters, region};
use crate::{ErrorKind, Result};

/// Starts from a layer of the rings in doubles. Returns whether the ledger now has every root in the region;
/// if not, a full solve is the better way.
pub fn climb(
    context: &Context,
    (mut cover, layer): (Cover, Layer),
    evaluator: &mut PreciseEvaluator,
    ledger: &mut Ledger,
    goal: u32,
) -> Result<bool> {
    let (f, mut bits) = (cover.subject().clone(), choices::FIRST_RUNG);
    region::in_doubles(context, &mut cover, layer, ledger, goal)?;
    let (last, mut drift) = (choices::last_rung(f.degree()), 0.0);
    while !cover.open().is_empty() && bits <= last {
        let Some(layer) = cover.lay(Rung::rings(&f, &Vec::from_iter(cover.open()), bits, drift), usize::MAX)
        else {
            break;
        };
        if Rung::cost_of(&f, layer.cells(), bits).sum::<f64>()
            > choices::rung_budget(f.degree(), f.degree() / 4)
        {
            break;
        }
        let Some(found) = region::in_precise_rings(context, evaluator, &mut cover, layer, bits)? else {
            break;
        };
        // Multiple roots have not been ruled out, and would never part.
        match context.with_precision_limit(choices::CLUSTER_BITS + bits as u32, |context| {
            clusters::open(context, evaluator, ledger, found)
        }) {
            Ok(left) if left.is_empty() => {}
            Err(error) if error.kind() != ErrorKind::PrecisionLimit => return Err(error),
            _ => break,
        }
        let soundings = sound(context, evaluator, cover.open(), (bits, last))?;
        if let Some(depth) = soundings.iter().map(|sounding| sounding.depth).reduce(f64::max) {
            (bits, drift) =
                (choices::next_rung(bits, depth), median(soundings.iter().map(|sounding| sounding.drift)));
        }
    }
    let is_whole = cover.conclude(ledger);
    ledger.tally_in_parallel(context).map(|_| is_whole)
}
