//! `hcroots solve`.

use crate::arguments::{Accuracy, Resources, numbers};
use crate::input::Source;
use crate::table::{self, Field, Format};
use crate::{Failure, Outcome};
use clap::Args;
use hcroots::formats::{DecimalBall, decimal_disks};
use hcroots::{ComplexNumber, Disk, Number, Options, Reality, Region, Roots};
use std::io::Write;

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    accuracy: Accuracy,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Only count the roots, with multiplicity
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    region: RegionFlags,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    resources: Resources,
}

/// Flags can be combined. Borders are exact, and belong to the region.
#[derive(Args)]
#[command(next_help_heading = "Region")]
struct RegionFlags {
    /// Real roots only
    #[arg(long)]
    real: bool,
    /// Roots in a disk
    #[arg(long, value_name = "RE,IM,RADIUS", value_parser = numbers::<3>, allow_hyphen_values = true)]
    disk: Vec<[Number; 3]>,
    /// Roots in a box; one of no height is an interval
    #[arg(long = "box", value_name = "RE_MIN,RE_MAX,IM_MIN,IM_MAX", value_parser = numbers::<4>, allow_hyphen_values = true)]
    boxes: Vec<[Number; 4]>,
    /// Roots with A Re z + B Im z <= C
    #[arg(long, value_name = "A,B,C", value_parser = numbers::<3>, allow_hyphen_values = true)]
    half_plane: Vec<[Number; 3]>,
}

impl RegionFlags {
    fn has_border(&self) -> bool {
        self.disk.len() + self.boxes.len() + self.half_plane.len() > 0
    }

    fn region(&self) -> hcroots::Result<Region> {
        let point = |re: &Number, im: &Number| ComplexNumber { re: re.clone(), im: im.clone() };
        let disks = self.disk.iter().map(|[re, im, radius]| Region::disk(&point(re, im), radius));
        let boxes = self
            .boxes
            .iter()
            .map(|[left, right, bottom, top]| Region::rectangle(&point(left, bottom), &point(right, top)));
        let half_planes = self.half_plane.iter().map(|[a, b, c]| Region::half_plane(a, b, c));
        let start = if self.real { Region::real_axis() } else { Region::ALL };
        disks.chain(boxes).chain(half_planes).try_fold(start, |region, part| Ok(region.and(part?)))
    }
}

impl Solve {
    pub fn run(&self) -> Outcome {
        let region = self.region.region().map_err(|error| Failure::Usage(error.to_string()))?;
        let (bits, digits) = if self.count { (0, 0) } else { (self.accuracy.bits(), self.accuracy.digits()) };
        let f = self.source.polynomial(digits)?;
        if f.degree() == 0 {
            crate::say("the polynomial is a constant, so it has no roots");
        }
        let (solved, options) = self.resources.run(bits, |mut options| {
            options.region = region;
            (hcroots::solve(&f, &options), options)
        });
        match solved {
            Ok(roots) => self.print(&roots, &options),
            Err(mut error) => {
                let Some(roots) = error.take_proved().filter(|_| !self.count) else {
                    return Err(error.into());
                };
                let mut unlimited = Options::default();
                unlimited.threads = options.threads;
                self.print(&roots, &unlimited)?;
                let (proved, degree) = (roots.count(), f.degree());
                Err(Failure::Stopped(format!(
                    "{error}; the disks shown hold {proved} of the {degree} roots, and may be wider than asked"
                )))
            }
        }
    }

    fn print(&self, roots: &Roots, options: &Options) -> Outcome {
        if self.count {
            let border = roots.count_on_border();
            return Ok(table::summary(
                self.format,
                &[("inside", Field::Count(roots.count() - border)), ("border", Field::Count(border))],
            )?);
        }
        let rows = decimal_disks(roots, options)?;
        if self.format == Format::Text {
            let mut out = table::output();
            rows.iter().try_for_each(|(ball, disk)| write_text(&mut out, ball, disk))?;
            return Ok(out.flush()?);
        }
        let about = [
            ("degree", Field::Count(roots.polynomial().degree())),
            ("complete", Field::Flag(roots.is_complete())),
        ];
        let columns =
            &["re", "im", "radius", "count", "real", "border"][..5 + usize::from(self.region.has_border())];
        let fields = rows.iter().map(|(DecimalBall { re, im, radius }, disk)| {
            let real = match disk.reality() {
                Reality::Real => "yes",
                Reality::NotReal => "no",
                Reality::Unknown => "unknown",
            };
            let (count, border) = (Field::Count(disk.count()), Field::Flag(disk.is_on_border()));
            [Field::Decimal(re), Field::Decimal(im), Field::Decimal(radius), count, Field::Word(real), border]
        });
        Ok(table::table(self.format, &about, "roots", columns, fields)?)
    }
}

fn write_text(out: &mut impl Write, ball: &DecimalBall, disk: &Disk) -> std::io::Result<()> {
    write!(out, "{}  +/- {}", table::complex(&ball.re, &ball.im), ball.radius)?;
    if disk.count() > 1 {
        write!(out, "  multiplicity {}", disk.count())?;
    }
    let real = if disk.reality() == Reality::Real { "  real" } else { "" };
    writeln!(out, "{real}{}", if disk.is_on_border() { "  on the border" } else { "" })
}
