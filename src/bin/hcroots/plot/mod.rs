//! `hcroots plot`: roots become a [`scene`], which [`png`] or [`svg`] writes.

mod png;
mod scene;
mod svg;

use crate::arguments::{Resources, numbers};
use crate::input::Source;
use crate::{Failure, Outcome};
use clap::Args;
use hcroots::{Approximation, Complex64, Covering, Disk, Number, Options, Polynomial};
use scene::{Picture, View};
use std::path::PathBuf;

/// The paper's parameter for the covering that is drawn.
const COVERING_BITS: u32 = 30;

#[derive(Args)]
pub struct Plot {
    /// The picture to write: a .svg or .png file
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Draw the paper's covering of the unit disk, and its inverse outside
    #[arg(long)]
    covering: bool,
    /// Colour each root by its relative condition number
    #[arg(long)]
    condition: bool,
    /// Show this part of the plane [default: all but far outliers]
    #[arg(long, value_name = "RE_MIN,RE_MAX,IM_MIN,IM_MAX", value_parser = numbers::<4>, allow_hyphen_values = true)]
    window: Option<[Number; 4]>,
    /// The side of the plot, in pixels
    #[arg(long, default_value_t = 720, value_parser = clap::value_parser!(u32).range(400..=4000))]
    size: u32,
    /// The title [default: the name of the file, or the expression]
    #[arg(long)]
    title: Option<String>,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    resources: Resources,
}

impl Plot {
    pub fn run(&self) -> Outcome {
        let render = match self
            .output
            .extension()
            .map(|extension| extension.to_ascii_lowercase())
        {
            Some(extension) if extension == "svg" => svg::render,
            Some(extension) if extension == "png" => png::render,
            _ => {
                return Err(Failure::Usage(
                    "the name of the output must end in .svg or .png".into(),
                ));
            }
        };
        let window = self
            .window
            .as_ref()
            .map(|window| View::of_window(window.each_ref().map(Number::to_f64)));
        let window = window
            .map(|view| {
                view.ok_or_else(|| {
                    Failure::Usage("--window needs finite minima below its maxima".into())
                })
            })
            .transpose()?;
        let f = self.source.polynomial(0, &self.resources)?;
        let (roots, conditions) = self.resources.run(Options::default().bits, |options| {
            let roots = hcroots::solve(&f, &options)?;
            self.condition
                .then(|| hcroots::condition(&roots, &options))
                .transpose()
                .map(|conditions| (roots, conditions))
        })?;
        let center = |disk: &Disk| {
            disk.to_doubles()
                .map_or(Complex64::from(f64::INFINITY), |(center, _)| center)
        };
        let points: Vec<_> = roots.disks().iter().map(center).collect();
        let radii = f
            .has_errors()
            .then(|| Vec::from_iter(roots.disks().iter().map(|disk| disk.radius().to_f64())));
        let rims = points
            .iter()
            .zip(radii.iter().flatten())
            .flat_map(|(z, &radius)| {
                [1.0, -1.0].map(|side| z + Complex64::new(radius, radius) * side)
            });
        let shown = Vec::from_iter(points.iter().copied().chain(rims));
        let picture = Picture {
            radii,
            title: self.title.clone().unwrap_or_else(|| self.source.title()),
            size: self.size.into(),
            view: window.unwrap_or_else(|| View::around(&shown, self.covering)),
            points,
            levels: conditions.map(|all| {
                all.iter()
                    .map(|c| c.relative_1 * std::f64::consts::LOG10_2)
                    .collect()
            }),
            rings: if self.covering {
                paper_rings(&f)?
            } else {
                Vec::new()
            },
        };
        std::fs::write(&self.output, render(&picture.scene())).map_err(|error| {
            Failure::Input(format!("cannot write {}: {error}", self.output.display()))
        })
    }
}

/// The modulus of the centres, the radius and the number of disks of each ring.
fn paper_rings(f: &Polynomial) -> hcroots::Result<Vec<(f64, f64, usize)>> {
    let mut options = Options::default();
    options.covering = Covering::Paper;
    let cells = Approximation::new(f, COVERING_BITS, &options)?.ring_cells();
    Ok(cells
        .iter()
        .map(|cell| (cell.center.to_f64(), cell.radius.to_f64(), cell.turns))
        .collect())
}
