//! What a few values tell of each open sector, so that its next ring suits it.

use crate::Result;
use crate::approximation::sector::Sector;
use crate::evaluation::{PreciseEvaluator, Request};
use crate::runtime::Context;

const SAMPLES: usize = 5;

/// What is typical of a sector.
#[derive(Clone, Copy, Default)]
pub struct LossEstimate {
    /// The bits by which `f` is below its largest term. A ring with fewer shows only its own error.
    pub depth: f64,
    /// How far the power that `f` grows like is from that of its largest term, as a share of the
    /// terms that matter.
    pub drift: f64,
}

/// Estimates how many bits `f` loses to cancellation in each sector. The precision doubles from the start of
/// `precisions` until a value shows, or until their end.
pub fn estimate_losses(
    context: &Context,
    evaluator: &mut PreciseEvaluator,
    sectors: &[Sector],
    precisions: std::ops::RangeInclusive<f64>,
) -> Result<Vec<LossEstimate>> {
    let (first, last) = precisions.into_inner();
    let polygon = evaluator.polynomial().polygon().clone();
    let mut seen = vec![Vec::new(); sectors.len()];
    let mut bits = first;
    let mut points: Vec<_> = sectors
        .iter()
        .enumerate()
        .flat_map(|(k, sector)| sector.samples(SAMPLES).map(move |z| (k, z)))
        .collect();
    while !points.is_empty() {
        bits = last.min(2.0 * bits);
        let requests = points
            .iter()
            .map(|(_, z)| Request::new(z.to_big(), bits, Some(bits)))
            .collect();
        let mut values = evaluator.enclose(context, requests)?.into_iter();
        points.retain(|&(k, z)| {
            let x = z.log2();
            let at = values.next().expect("each point has a value");
            let value = at.enclosure.value.to_wide();
            let error = at.enclosure.error;
            let scaled_derivative = at
                .enclosure
                .scaled_derivative
                .as_ref()
                .expect("it was asked for");
            if value.above() < error.shift(4) && bits < last {
                return true;
            }
            let depth = polygon.peak_over(x, at.enclosure.power) - (value.above() + error).log2();
            let power = (scaled_derivative.0.to_wide() / value).over_pow2(0).re;
            let (low, high) = polygon.window(x, x, depth.max(1.0));
            seen[k].push(LossEstimate {
                depth,
                drift: (power - polygon.dominant(x) as f64).abs() / (high - low + 1) as f64,
            });
            false
        });
    }
    let typical = |seen: Vec<LossEstimate>| LossEstimate {
        depth: median(seen.iter().map(|at| at.depth)),
        drift: median(seen.iter().map(|at| at.drift)),
    };
    Ok(seen.into_iter().map(typical).collect())
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
