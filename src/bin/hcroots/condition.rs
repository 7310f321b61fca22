//! `hcroots condition`.

use crate::arguments::Resources;
use crate::input::Source;
use crate::table::{self, Field, Format, rounded};
use crate::{Failure, Outcome};
use clap::Args;
use hcroots::formats::DecimalBall;
use hcroots::{Complex64, LowerBound, Options};
use std::io::Write;
use std::path::PathBuf;

const NAMES: [&str; 4] = [
    "log2_absolute_1",
    "log2_absolute_2",
    "log2_relative_1",
    "log2_relative_2",
];

#[derive(Args)]
pub struct Condition {
    /// List each root with its own condition numbers
    #[arg(long, conflicts_with = "roots")]
    per_root: bool,
    /// Give only the lower bound, from this list of all the roots in place of a polynomial
    #[arg(long, value_name = "FILE")]
    roots: Option<PathBuf>,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    resources: Resources,
}

impl Condition {
    pub fn run(&self) -> Outcome {
        if self.roots.is_some() {
            return self.bound_only();
        }
        let f = self.source.polynomial(0, &self.resources)?;
        let (roots, conditions) = self.resources.run(Options::default().bits, |options| {
            let roots = hcroots::solve(&f, &options)?;
            hcroots::condition(&roots, &options).map(|conditions| (roots, conditions))
        })?;
        let figures = |c: &hcroots::Condition| {
            [c.absolute_1, c.absolute_2, c.relative_1, c.relative_2].map(rounded)
        };
        let mut about = vec![("degree", Field::Count(f.degree()))];
        let worst = hcroots::Condition::worst(&conditions);
        about.extend(NAMES.into_iter().zip(figures(&worst)));
        about.extend(bound_fields(&LowerBound::of_roots(&roots)));
        if !self.per_root {
            table::summary(self.format, &about)?;
            return self.explain(worst.relative_1, &f);
        }
        let balls: Vec<_> = roots.disks().iter().map(DecimalBall::of_disk).collect();
        let rows =
            balls
                .iter()
                .zip(roots.disks())
                .zip(&conditions)
                .map(|((ball, disk), condition)| {
                    [
                        &[
                            Field::Decimal(&ball.re),
                            Field::Decimal(&ball.im),
                            Field::Count(disk.count()),
                        ][..],
                        &figures(condition),
                    ]
                    .concat()
                });
        table::table(
            self.format,
            &about,
            "roots",
            &[&["re", "im", "count"][..], &NAMES].concat(),
            rows,
        )?;
        self.explain(worst.relative_1, &f)
    }

    /// Says in words what the worst relative condition number means.
    fn explain(&self, bits: f64, f: &hcroots::Polynomial) -> Outcome {
        let digits = bits * std::f64::consts::LOG10_2;
        let meaning = match digits {
        _ if self.format != Format::Text => return Ok(()),
        f64::INFINITY if f.has_errors() => "Some roots share a disk: they are multiple, or too close for the error bars to tell apart.".into(),
        f64::INFINITY => "A root is multiple: an error in the coefficients splits it, and a root of multiplicity m keeps 1/m of their digits.".into(),
        _ if !digits.is_finite() => "There is no root but 0, so no digits are lost.".into(),
        ..0.5 => "No root loses a digit: each is as accurate as the coefficients, measured against their sum.".into(),
        _ => format!("The worst root loses about {digits:.0} digit(s): errors of 1e-16 of the sum of the coefficients may leave it {:.0}.", (16.0 - digits).max(0.0)),
    };
        let scale = "Numbers named log2 are in bits. The lower bounds follow from the places of the roots alone.";
        Ok(writeln!(std::io::stdout(), "\n{meaning}\n{scale}")?)
    }

    fn bound_only(&self) -> Outcome {
        if self.source.is_given() {
            return Err(Failure::Usage(
                "--roots takes the place of the polynomial; give only one".into(),
            ));
        }
        // Beyond the range of doubles, all roots are in the same disk anyway.
        let clamped = |x: &hcroots::Number| match x.to_f64() {
            0.0 if !x.is_zero() => f64::MIN_POSITIVE,
            x => x.clamp(-1e300, 1e300),
        };
        let points = self.source.points(self.roots.as_deref())?;
        let roots: Vec<_> = points
            .iter()
            .map(|z| Complex64::new(clamped(&z.re), clamped(&z.im)))
            .collect();
        let mut about = vec![("degree", Field::Count(roots.len()))];
        about.extend(bound_fields(&LowerBound::of_points(&roots)?));
        Ok(table::summary(self.format, &about)?)
    }
}

fn bound_fields(bound: &LowerBound) -> [(&'static str, Field<'static>); 8] {
    let disk = bound.cell.as_ref().map(hcroots::Cell::to_doubles);
    let (center, radius) = disk.unwrap_or((Complex64::new(f64::NAN, f64::NAN), f64::NAN));
    [
        ("log2_lower_bound", rounded(bound.log2_bound)),
        ("crowd", Field::Count(bound.crowd)),
        ("crowd_re", Field::Figure(center.re)),
        ("crowd_im", Field::Figure(center.im)),
        ("crowd_radius", Field::Figure(radius)),
        ("crowd_inverted", Field::Flag(bound.inverted)),
        ("far_roots", Field::Count(bound.far_roots)),
        ("log2_far_bound", rounded(bound.log2_far_bound)),
    ]
}
