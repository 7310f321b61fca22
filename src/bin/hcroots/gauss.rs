//! `hcroots gauss`.

use crate::Outcome;
use crate::arguments::{Accuracy, Resources, numbers};
use crate::basis::{Parameters, names};
use crate::input::Reading;
use crate::table::{self, Field, Format};
use clap::Args;
use hcroots::formats::DecimalBall;
use hcroots::{Measure, Number};

#[derive(Args)]
#[command(mut_arg("digits", |arg| arg.help("The relative accuracy of each node and weight, in decimal digits [default: 12]")))]
pub struct Gauss {
    /// The family of orthogonal polynomials
    #[arg(value_parser = names(&[]))]
    basis: String,
    /// The number of nodes
    nodes: usize,
    #[command(flatten)]
    parameters: Parameters,
    /// The integral of the weight function [default: that of the family]
    #[arg(long, value_name = "W", value_parser = numbers::<1>, allow_hyphen_values = true)]
    total_weight: Option<[Number; 1]>,
    /// Move the rule to this interval [default: -1,1, or 0,1 for laguerre]
    #[arg(long, value_name = "A,B", value_parser = numbers::<2>, allow_hyphen_values = true)]
    interval: Option<[Number; 2]>,
    #[command(flatten)]
    accuracy: Accuracy,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    resources: Resources,
}

impl Gauss {
    pub fn run(&self) -> Outcome {
        let reading = self.reading.options();
        let recurrence = self.parameters.recurrence(&self.basis, &reading)?;
        let mut measure = Measure::default();
        measure.total_weight = self.total_weight.clone().map(|[total]| total);
        measure.interval = self.interval.clone();
        let rule = self.resources.run(self.accuracy.bits(), |options| {
            hcroots::gauss(&recurrence, self.nodes, &measure, &reading.limits, &options)
        })?;
        let pairs = rule.nodes().iter().zip(rule.weights());
        let balls =
            Vec::from_iter(pairs.map(|(node, weight)| [node, weight].map(DecimalBall::of_value)));
        let rows = balls
            .iter()
            .map(|[x, w]| [&x.re, &w.re, &x.radius, &w.radius].map(Field::Decimal));
        Ok(table::table(
            self.format,
            &[("nodes", Field::Count(self.nodes))],
            "rule",
            &["node", "weight", "node_error", "weight_error"],
            rows,
        )?)
    }
}
