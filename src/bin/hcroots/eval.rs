//! `hcroots eval`.

use crate::arguments::{Accuracy, Resources};
use crate::input::{Source, named};
use crate::table::{self, Field, Format};
use crate::{Failure, Outcome};
use clap::Args;
use hcroots::formats::DecimalBall;
use hcroots::{Approximation, ErrorScale, Quantity};
use std::io::Write;
use std::path::PathBuf;

#[derive(Args)]
#[command(mut_arg("digits", |arg| arg.help("Errors are at most 10^-N |f|_1 max(1, |z|)^d [default: 12]")))]
pub struct Eval {
    /// A list or .npy array of points, taken exactly as written; `-` or none reads standard input
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,
    /// Evaluate f' in place of f
    #[arg(long, conflicts_with = "scaled")]
    derivative: bool,
    /// Evaluate f(z) / z^d
    #[arg(long)]
    scaled: bool,
    /// Measure errors against the largest term at |z|
    #[arg(long)]
    relative: bool,
    #[command(flatten)]
    accuracy: Accuracy,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    resources: Resources,
}

impl Eval {
    pub fn run(&self) -> Outcome {
        if self.source.is_standard_input() && named(self.points.as_deref()).is_none() {
            return Err(Failure::Usage(
                "the polynomial and the points cannot both be standard input; give a FILE, -p or --points"
                    .into(),
            ));
        }
        let f = self
            .source
            .polynomial(self.accuracy.digits(), &self.resources)?;
        let points = self.source.points(self.points.as_deref())?;
        let quantity = match (self.derivative, self.scaled) {
            (true, _) => Quantity::Derivative,
            (_, true) => Quantity::Scaled,
            _ => Quantity::Value,
        };
        // One more bit pays for printing.
        let values =
            self.resources
                .run(self.accuracy.bits().saturating_add(1), |mut options| {
                    options.error_scale = if self.relative {
                        ErrorScale::LargestTerm
                    } else {
                        ErrorScale::Norm
                    };
                    Approximation::new(&f, options.bits, &options)?
                        .evaluate_exact(quantity, &points)
                })?;
        let balls: Vec<_> = values.iter().map(DecimalBall::of_value).collect();
        if self.format == Format::Text {
            let mut out = table::output();
            balls.iter().try_for_each(|ball| {
                writeln!(
                    out,
                    "{}  +/- {}",
                    table::complex(&ball.re, &ball.im),
                    ball.radius
                )
            })?;
            return Ok(out.flush()?);
        }
        let rows = balls
            .iter()
            .map(|ball| [&ball.re, &ball.im, &ball.radius].map(Field::Decimal));
        Ok(table::table(
            self.format,
            &[("degree", Field::Count(f.degree()))],
            "values",
            &["re", "im", "error"],
            rows,
        )?)
    }
}
