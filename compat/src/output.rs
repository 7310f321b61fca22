//! MPSolve's output formats.

use crate::goal::{Goal, Status};
use hcroots::formats::{Decimal, DecimalBall};
use hcroots::rug::Float;
use hcroots::{Disk, Reality};
use std::f64::consts::LOG10_2;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Compact,
    Bare,
    Verbose,
    Full,
    Gnuplot,
    GnuplotBars,
    GnuplotPoints,
}

pub struct Style {
    pub format: Format,
    pub goal: Goal,
    /// The disks of the roots on each axis, if those are to be detected.
    pub real: Option<Vec<Disk>>,
    pub imaginary: Option<Vec<Disk>>,
}

/// The zero roots first, then the other disks, each once per multiplicity.
pub fn listing(zero_roots: usize, disks: &[Disk], style: &Style) -> String {
    let zero = match style.format {
        Format::Compact => "(0, 0)",
        Format::Bare => "0 0",
        Format::Verbose => "0 + I * 0",
        Format::Full => "(0, 0)\n 0\n ---\n",
        Format::Gnuplot => "0\t0",
        Format::GnuplotBars | Format::GnuplotPoints => "0\t0\t0\t0",
    };
    let others = disks
        .iter()
        .filter(|disk| !disk.radius().is_zero())
        .flat_map(|disk| std::iter::repeat_n(entry(disk, style), disk.count()));
    let line = |(k, entry): (usize, String)| {
        if style.format == Format::Verbose {
            format!("Root({k}) = {entry}\n")
        } else {
            entry + "\n"
        }
    };
    let rows: String = std::iter::repeat_n(zero.to_string(), zero_roots)
        .chain(others)
        .enumerate()
        .map(line)
        .collect();
    let marks = match style.format {
        Format::GnuplotBars => "xyerrorbars",
        Format::GnuplotPoints => "points",
        _ => return rows,
    };
    format!(
        "# The roots, as a script for gnuplot.\n# To see them, pipe this output\n# into gnuplot.\nset pointsize 0.3\n\
         plot '-' title 'Computed roots' with {marks}\n{rows}e\npause mouse close\n# The script ends here.\n# It draws nothing unless gnuplot reads it.\n"
    )
}

fn entry(disk: &Disk, style: &Style) -> String {
    let ball = DecimalBall::of_disk(disk);
    let center = disk.center();
    let is_among = |others: &[Disk]| others.iter().any(|other| disk.has_root_of(other));
    let is_real = |others: &Vec<Disk>| {
        disk.reality() == Reality::Real || disk.reality() == Reality::Unknown && is_among(others)
    };
    let is_imaginary =
        |others: &Vec<Disk>| *center.re.as_abs() <= disk.radius() && is_among(others);
    let real = style.real.as_ref().map(is_real);
    let imaginary = style.imaginary.as_ref().map(is_imaginary);
    let most = if style.goal.approximate && style.format != Format::Full {
        (f64::from(style.goal.bits) * LOG10_2) as usize + 10
    } else {
        usize::MAX
    };
    let part = |printed: &Decimal, exact: &Float, proved_zero: Option<bool>| match style.format {
        _ if proved_zero == Some(true) => "0".into(),
        Format::Gnuplot | Format::GnuplotBars | Format::GnuplotPoints => fixed(exact, 'e'),
        _ if exact.is_zero() => "0.e0".into(),
        _ if *exact.as_abs() <= disk.radius() => format!("0.e{}", ball.radius.exponent()),
        _ => floating(&shortest(
            exact,
            &disk.radius(),
            printed.digits().len().min(most),
        )),
    };
    let re = part(&ball.re, &center.re, imaginary);
    let im = part(&ball.im, &center.im, real);
    // A radius as printed pays for its own rounding, and for the two parts beside it, each a radius off at most.
    let radius = disk.radius()
        * if style.format == Format::Full {
            2.42
        } else {
            1.14
        };
    match style.format {
        Format::Compact => format!("({re}, {im})"),
        Format::Bare => format!("{re} {im}"),
        Format::Verbose => im.strip_prefix('-').map_or_else(
            || format!("{re} + I * {im}"),
            |size| format!("{re} - I * {size}"),
        ),
        Format::Gnuplot => format!("{re}\t{im}"),
        Format::GnuplotBars | Format::GnuplotPoints => {
            let radius = fixed(
                &(radius + Float::with_val(53, center.re.hypot_ref(&center.im)) * 1e-13),
                'e',
            );
            format!("{re}\t{im}\t{radius}\t{radius}")
        }
        Format::Full => {
            let status = match Status::of(disk, style.goal.bits) {
                Status::Approximated => "Approximated",
                Status::ApproximatedInCluster => "Approximated in a cluster",
                _ => "Isolated",
            };
            let attribute = match (real, imaginary) {
                (Some(true), _) => "Real",
                (_, Some(true)) => "Imaginary",
                (Some(false), _) => "Not real",
                _ => "None",
            };
            format!(
                "({re}, {im})\n{}\nStatus: {status}, {attribute}, In\n",
                fixed(&radius, 'x')
            )
        }
    }
}

/// `x` to these many digits, and then to fewer for as long as that stays within the radius.
fn shortest(x: &Float, radius: &Float, digits: usize) -> Decimal {
    let is_near = |decimal: &Decimal| {
        let read = Float::parse(decimal.to_string()).expect("it is a decimal");
        let precision = x.prec() + 4 * digits as u32 + 64;
        (Float::with_val(precision, read) - x).abs() <= *radius
    };
    let shorter = |decimal: &Decimal| {
        let digits = decimal
            .digits()
            .len()
            .checked_sub(1)
            .filter(|&digits| digits > 0)?;
        Some(Decimal::nearest(x, digits)).filter(is_near)
    };
    std::iter::successors(Some(Decimal::nearest(x, digits)), shorter)
        .last()
        .expect("there is a first")
}

/// `-0.125e1`.
fn floating(x: &Decimal) -> String {
    format!(
        "{}0.{}e{}",
        if x.is_negative() { "-" } else { "" },
        x.digits(),
        x.exponent() + 1
    )
}

/// A sign or a space, 14 decimals and a padded exponent. Below 1, the mantissa is below 1 too.
fn fixed(x: &Float, mark: char) -> String {
    let small = *x.as_abs() < 1;
    let decimal = Decimal::nearest(x, if small { 14 } else { 15 });
    let (digits, exponent) = match small && !x.is_zero() && decimal.exponent() < 0 {
        true => (
            format!("0{:0<14}", decimal.digits()),
            decimal.exponent() + 1,
        ),
        false => (format!("{:0<15}", decimal.digits()), decimal.exponent()),
    };
    format!(
        "{}{}.{}{mark}{exponent:+04}",
        if decimal.is_negative() { '-' } else { ' ' },
        &digits[..1],
        &digits[1..]
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use hcroots::{Complex64, Options, Polynomial};

    #[test]
    fn a_printed_radius_covers_the_whole_disk() {
        let coefficients = Vec::from_iter((0..200).map(|k| Complex64::cis(f64::from(k * k))));
        let f = Polynomial::from_complex(&coefficients).unwrap();
        let read = |text: &str| {
            Float::with_val(1000, Float::parse(text.trim().replace('x', "e")).unwrap())
        };
        for (format, bits) in [
            (Format::Full, 40),
            (Format::Full, 100),
            (Format::GnuplotBars, 100),
        ] {
            let style = Style {
                format,
                goal: Goal::from_environment(),
                real: None,
                imaginary: None,
            };
            for disk in hcroots::solve(&f, &Options::with_bits(bits))
                .unwrap()
                .disks()
            {
                let printed = entry(disk, &style);
                let numbers = Vec::from_iter(
                    printed
                        .split(['(', ',', ')', '\t', '\n'])
                        .filter(|part| !part.is_empty())
                        .take(3)
                        .map(read),
                );
                let center = disk.center();
                let moved =
                    (numbers[0].clone() - center.re).hypot(&(numbers[1].clone() - center.im));
                assert!(moved + disk.radius() <= numbers[2], "{printed}");
            }
        }
    }
}
