//! `hcroots solve`.

use crate::arguments::{Accuracy, Resources, numbers, sides};
use crate::input::Source;
use crate::table::{self, Field, Format, IN_MEMORY, Table};
use crate::{Failure, Outcome};
use clap::Args;
use hcroots::formats::{DecimalBall, write_decimal_disks};
use hcroots::{ComplexNumber, Disk, Number, Options, Reality, Region, Roots, Share, Side};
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
    /// Roots in a box; one of no height is an interval, and a side may be inf or -inf
    #[arg(long = "box", value_name = "RE_MIN,RE_MAX,IM_MIN,IM_MAX", value_parser = sides, allow_hyphen_values = true)]
    boxes: Vec<[Side; 4]>,
    /// Roots with A Re z + B Im z <= C
    #[arg(long, value_name = "A,B,C", value_parser = numbers::<3>, allow_hyphen_values = true)]
    half_plane: Vec<[Number; 3]>,
    /// Roots in one of COUNT sectors, from 0 up, so that processes can divide a solve
    #[arg(long, value_name = "INDEX,COUNT", value_parser = share)]
    share: Option<Share>,
}

fn share(text: &str) -> Result<Share, String> {
    let whole = |part: &str| part.trim().parse().ok();
    let (index, count) = text
        .split_once(',')
        .and_then(|(index, count)| whole(index).zip(whole(count)))
        .ok_or("expected two whole numbers separated by a comma")?;
    Share::new(index, count).map_err(|error| error.to_string())
}

impl RegionFlags {
    fn has_border(&self) -> bool {
        self.disk.len() + self.boxes.len() + self.half_plane.len() > 0
    }

    fn region(&self) -> hcroots::Result<Region> {
        let point = |re: &Number, im: &Number| ComplexNumber {
            re: re.clone(),
            im: im.clone(),
        };
        let disks = self
            .disk
            .iter()
            .map(|[re, im, radius]| Region::disk(&point(re, im), radius));
        let boxes = self.boxes.iter().map(Region::between_sides);
        let half_planes = self
            .half_plane
            .iter()
            .map(|[a, b, c]| Region::half_plane(a, b, c));
        let start = if self.real {
            Region::real_axis()
        } else {
            Region::ALL
        };
        disks
            .chain(boxes)
            .chain(half_planes)
            .try_fold(start, |region, part| Ok(region.and(part?)))
    }
}

impl Solve {
    pub fn run(&self) -> Outcome {
        let region = self
            .region
            .region()
            .map_err(|error| Failure::Usage(error.to_string()))?;
        let (bits, digits) = if self.count {
            (0, 0)
        } else {
            (self.accuracy.bits(), self.accuracy.digits())
        };
        let f = self.source.polynomial(digits, &self.resources)?;
        if f.degree() == 0 && !f.has_errors() {
            crate::say("the polynomial is a constant, so it has no roots");
        }
        let (solved, options) = self.resources.run(bits, |mut options| {
            options.region = region;
            options.share = self.region.share.unwrap_or(Share::ALL);
            (hcroots::solve(&f, &options), options)
        });
        match solved {
            // The process ends next, and freeing a million numbers one by one would only delay that.
            Ok(roots) => self.print(&std::mem::ManuallyDrop::new(roots), &options),
            Err(mut error) => {
                let Some(roots) = error.take_proved().filter(|_| !self.count) else {
                    return Err(error.into());
                };
                let mut unlimited = Options::default();
                unlimited.threads = options.threads;
                self.print(&roots, &unlimited)?;
                let proved = roots.count();
                let degree = f.degree();
                Err(Failure::Stopped(format!(
                    "{error}; the disks shown hold {proved} of the {degree} roots, and may be wider than asked"
                )))
            }
        }
    }

    fn print(&self, roots: &Roots, options: &Options) -> Outcome {
        let has_errors = self.source.has_errors() || roots.polynomial().has_errors();
        if self.count {
            let (border, undecided) = (roots.count_on_border(), roots.count_undecided());
            let counts = [
                ("inside", roots.count() - border - undecided),
                ("border", border),
                ("undecided", undecided),
            ];
            return Ok(table::summary(
                self.format,
                &counts.map(|(name, count)| (name, Field::Count(count)))
                    [..2 + usize::from(has_errors)],
            )?);
        }
        if let limited @ 1.. = roots
            .disks()
            .iter()
            .filter(|disk| disk.is_limited_by_errors())
            .count()
        {
            crate::say(format_args!(
                "the error bars keep {limited} of the {} disks wider than asked",
                roots.disks().len()
            ));
        }
        let mut out = table::output();
        if self.format == Format::Text {
            write_decimal_disks(roots, options, &mut out, b"", &|text, _, ball, disk| {
                write_text(text, ball, disk, has_errors).expect(IN_MEMORY)
            })??;
            return Ok(out.flush()?);
        }
        let about = [
            ("degree", Field::Count(roots.polynomial().degree())),
            ("complete", Field::Flag(roots.is_complete())),
        ];
        let has_region = self.region.real || self.region.has_border();
        let optional = [
            ("border", self.region.has_border()),
            ("undecided", has_errors && has_region),
            ("limited", has_errors),
        ];
        let columns = Vec::from_iter(
            ["re", "im", "radius", "count", "real"].into_iter().chain(
                optional
                    .iter()
                    .filter(|column| column.1)
                    .map(|column| column.0),
            ),
        );
        let table = Table {
            format: self.format,
            columns: &columns,
        };
        let mut heading = Vec::new();
        table.open(&mut heading, &about, "roots")?;
        write_decimal_disks(
            roots,
            options,
            &mut out,
            &heading,
            &|text, index, ball, disk| {
                let DecimalBall { re, im, radius } = ball;
                let real = match disk.reality() {
                    Reality::Real => "yes",
                    Reality::NotReal => "no",
                    Reality::Unknown => "unknown",
                };
                let flags = [
                    disk.is_on_border(),
                    disk.is_undecided(),
                    disk.is_limited_by_errors(),
                ]
                .map(Field::Flag);
                let mut row = [
                    Field::Decimal(re),
                    Field::Decimal(im),
                    Field::Decimal(radius),
                    Field::Count(disk.count()),
                    Field::Word(real),
                    flags[0],
                    flags[0],
                    flags[0],
                ];
                row[5..]
                    .iter_mut()
                    .zip(
                        flags
                            .into_iter()
                            .zip(optional)
                            .filter(|(_, column)| column.1),
                    )
                    .for_each(|(cell, (flag, _))| *cell = flag);
                table.append(text, index, &row);
            },
        )??;
        Ok(table.close(&mut out)?)
    }
}

fn write_text(
    out: &mut impl Write,
    ball: &DecimalBall,
    disk: &Disk,
    has_errors: bool,
) -> std::io::Result<()> {
    write!(
        out,
        "{}  +/- {}",
        table::complex(&ball.re, &ball.im),
        ball.radius
    )?;
    match disk.count() {
        1 => {}
        count if has_errors => write!(out, "  {count} roots")?,
        count => write!(out, "  multiplicity {count}")?,
    }
    let remarks = [
        (disk.reality() == Reality::Real, "real"),
        (disk.is_on_border(), "on the border"),
        (disk.is_undecided(), "perhaps outside the region"),
        (disk.is_limited_by_errors(), "limited by the error bars"),
    ];
    remarks
        .iter()
        .filter(|remark| remark.0)
        .try_for_each(|remark| write!(out, "  {}", remark.1))?;
    writeln!(out)
}
