//! A solve with error bars: the roots of the polynomial as given, and then circles around them.

use super::{Refiner, Roots, choices, solve_in};
use crate::arithmetic::Mag;
use crate::evaluation::Envelope;
use crate::proof::bars::{Circle, Family};
use crate::proof::border;
use crate::proof::promise::Certificate;
use crate::runtime::Context;
use crate::search::circles;
use crate::{Disk, Error, ErrorKind, Options, Polynomial, Region, Result};

pub fn solve(context: &Context, f: &Polynomial, region: &Region, bits: u32) -> Result<Roots> {
    let certificate =
        enclose(context, f, region, bits).map_err(|error| match error.kind().is_stop() {
            // What holds for one of the polynomials is no part of the answer.
            true => error.with_partial(Roots(Certificate::empty(f, region))),
            false => error,
        })?;
    if certificate.is_complete() {
        return Ok(Roots(certificate));
    }
    let cause = if (0..=f.degree()).all(|k| f.may_vanish(k)) {
        "the error bars allow the zero polynomial, so any number may be a root"
    } else if region.extent().is_some() {
        "the error bars are too wide to enclose every root in the region, as where the polynomial is smaller than they are"
    } else if f.highest_degree() > f.degree() {
        "the error bars allow a higher degree, so roots may be arbitrarily large"
    } else if f.may_vanish(f.degree()) {
        "the error bars allow a zero leading coefficient, so roots may be arbitrarily large"
    } else {
        "the error bars are too wide to enclose every root"
    };
    Err(Error::new(ErrorKind::Unenclosed, cause).with_partial(Roots(certificate)))
}

/// In a bounded region the bars need to hold only there. The whole plane is the last resort.
fn enclose(context: &Context, f: &Polynomial, region: &Region, bits: u32) -> Result<Certificate> {
    let in_whole_plane = |family: &Family, alone: &Alone| {
        let circles = circles::complete(context, family, alone, &vec![true; alone.len()])?;
        family.publish(context, circles, region, bits)
    };
    if region.extent().is_none() {
        return with_family(context, f, region, bits, in_whole_plane);
    }
    with_family(
        context,
        &f.with_tail_in_bars()?,
        region,
        bits,
        |family, alone| {
            circles::in_region(context, family, alone, region, bits)?
                .map_or_else(|| in_whole_plane(family, alone), Ok)
        },
    )
}

/// For each root of the polynomial as given, its own circle if it has one, and how far the bars move it.
type Alone = [(Option<Circle>, Mag)];

/// Solves the polynomial as given, until its disks are small enough to draw circles around.
fn with_family(
    context: &Context,
    f: &Polynomial,
    region: &Region,
    bits: u32,
    conclude: impl FnOnce(&Family, &Alone) -> Result<Certificate>,
) -> Result<Certificate> {
    // A circle is a little wider than the disk in it.
    let goal = bits.saturating_add(1);
    let mut roots = solve_in(
        context,
        &f.nominal(),
        &Region::ALL,
        goal.min(Options::default().bits + 1),
    )?
    .0;
    let envelope = Envelope::new(context, f, false)?;
    let finest = f64::from(goal) + choices::bits_for_tight_circles(f.degree());
    loop {
        let family = Family::new(context, f, &envelope, &roots)?;
        let alone = circles::alone(context, &family, region.extent().is_some())?;
        // A disk should be small beside what the bars do. Past the goal that matters only at a border.
        let wanted = |(disk, &(_, shift)): (&Disk, &(_, Mag))| {
            let tight = disk.point().to_wide().log2() - shift.log2() + 4.0;
            let reach = (disk.bound() + shift).shift(1);
            let is_at_border =
                disk.bound() > shift.shift(-3) && border::is_in_doubt(region, disk, reach);
            (if is_at_border {
                tight
            } else {
                tight.min(finest)
            })
            .clamp(0.0, f64::from(u32::MAX)) as u32
        };
        let goals: Vec<u32> = roots.disks().iter().zip(&alone).map(wanted).collect();
        if roots
            .disks()
            .iter()
            .zip(&goals)
            .all(|(disk, &goal)| disk.meets(goal))
        {
            return conclude(&family, &alone);
        }
        // Reopening drops the lower disks of a real polynomial, and keeps the order of the others.
        let is_kept = |(disk, _): &(&Disk, u32)| !f.is_real() || !disk.point().is_below_axis();
        let goals: Vec<u32> = roots
            .disks()
            .iter()
            .zip(goals)
            .filter(is_kept)
            .map(|(_, goal)| goal.saturating_add(1))
            .collect();
        let mut draft = roots.reopen();
        Refiner::new(&draft).shrink(context, &mut draft, |index, _| goals[index])?;
        roots = draft.publish(Some(0));
    }
}
