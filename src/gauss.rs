//! Gauss rules.

use crate::forms::recurrence::GaussWeights;
use crate::runtime::Context;
use crate::{Error, Limits, Number, Options, Recurrence, Result, Rule, Share, solve};

/// What a Gauss rule integrates against, besides its recurrence.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Measure {
    /// The integral of the weight function, before any change of interval. A named family has its own.
    pub total_weight: Option<Number>,
    /// Where the rule is moved to, as [`Polynomial::on_interval`](crate::Polynomial::on_interval) moves a series. The
    /// weights grow with its length.
    pub interval: Option<[Number; 2]>,
}

/// The rule with so many nodes that is exact up to degree `2 nodes - 1`. Each node and each weight has
/// [`Options::bits`], relative to its own size.
pub fn gauss(
    recurrence: &Recurrence,
    nodes: usize,
    measure: &Measure,
    limits: &Limits,
    options: &Options,
) -> Result<Rule> {
    if !options.region.is_all() || options.share != Share::ALL {
        return Err(Error::invalid(
            "a rule has all its nodes, and so takes no region or share",
        ));
    }
    Context::call(options, |context| {
        let interval = measure.interval.as_ref().map(<[Number; 2]>::each_ref);
        let weights = GaussWeights::new(
            context,
            recurrence,
            nodes,
            measure.total_weight.as_ref(),
            interval,
            limits,
        )?;
        solve::rule(context, &weights, options.bits)
    })
}
