//! All the disks of a solve as decimals.

use crate::arithmetic::U;
use crate::proof::DecimalBall;
use crate::runtime::{Context, Work};
use crate::{Disk, Options, Result, Roots};
use std::io::{self, Write};
use std::ops::Range;

/// A run of disks is cut once it has about so many bits, so that its text stays in the cache.
const RUN_BITS: f64 = 1e5;
/// So many runs are turned into text before any is written.
const RUNS_AT_ONCE: usize = 32;

/// Adds the text of the row with this index to a buffer.
type Append<'a> = dyn Fn(&mut Vec<u8>, usize, &DecimalBall, &Disk) + Sync + 'a;

/// Every disk in decimals, sorted by the printed real part and then the printed imaginary part.
/// Of the options, only the threads and the memory limit apply.
pub fn decimal_disks<'a>(
    roots: &'a Roots,
    options: &Options,
) -> Result<Vec<(DecimalBall, &'a Disk)>> {
    Context::call(&unlimited(options), |context| {
        context.check_memory(bytes_of_rows(roots.disks()))?;
        sorted_rows(context, roots.disks())
    })
}

/// Writes the rows of [`decimal_disks`] without holding them all. `append` adds the text of a row to a buffer, given its
/// index. It may be called on several threads. If the memory limit is too low, nothing is written, not even the `heading`.
/// The inner error is that of `out`.
pub fn write_decimal_disks(
    roots: &Roots,
    options: &Options,
    out: &mut dyn Write,
    heading: &[u8],
    append: &Append,
) -> Result<io::Result<()>> {
    Context::call(&unlimited(options), |context| {
        let disks = roots.disks();
        let text = |context: &Context, run: &Range<usize>| {
            let mut text = Vec::with_capacity(64 * run.len());
            for ((ball, disk), index) in sorted_rows(context, &disks[run.clone()])?
                .iter()
                .zip(run.start..)
            {
                append(&mut text, index, ball, disk);
            }
            Ok(text)
        };
        let runs = runs(disks);
        for run in &runs {
            context.check_memory(bytes_of_rows(&disks[run.clone()]))?;
        }
        if let Err(error) = out.write_all(heading) {
            return Ok(Err(error));
        }
        let mean = disks.len() / runs.len();
        // A run that is far longer than the rest has all threads to itself.
        let is_long = |run: &Range<usize>| run.len() > RUNS_AT_ONCE * mean;
        let alike = runs.chunk_by(|a, b| !is_long(a) && !is_long(b));
        for wave in alike.flat_map(|runs| runs.chunks(RUNS_AT_ONCE)) {
            let texts = match wave {
                [run] => vec![text(context, run)?],
                _ => context.map(
                    Work::Multiprecision(10.0 * RUN_BITS * wave.len() as f64),
                    wave,
                    |run| context.serial(|context| text(context, run)),
                )?,
            };
            if let Err(error) = texts.iter().try_for_each(|text| out.write_all(text)) {
                return Ok(Err(error));
            }
        }
        Ok(Ok(()))
    })
}

fn unlimited(options: &Options) -> Options {
    Options {
        threads: options.threads,
        memory_limit: options.memory_limit,
        ..Options::default()
    }
}

/// About the bits that the centre is printed with. It is [`Disk::accuracy`] without the logarithms, which would slow printing.
fn printed_bits(disk: &Disk) -> f64 {
    match disk.bound().is_zero() {
        true => 0.0,
        false => (disk.point().to_wide().exponent - disk.bound().exponent()).max(0) as f64,
    }
}

fn bytes_of_rows(disks: &[Disk]) -> f64 {
    disks.iter().map(|disk| 300.0 + printed_bits(disk)).sum()
}

fn sorted_rows<'a>(context: &Context, disks: &'a [Disk]) -> Result<Vec<(DecimalBall, &'a Disk)>> {
    let bits: f64 = disks.iter().map(printed_bits).sum();
    let work = Work::Multiprecision(10.0 * bits + 1.0);
    let mut rows = context.tabulate(work, disks.len(), |i| {
        (DecimalBall::around(&disks[i]), &disks[i])
    })?;
    rows.sort_by(|(a, _), (b, _)| (&a.re, &a.im).cmp(&(&b.re, &b.im)));
    Ok(rows)
}

/// Cuts the disks into runs that can each be sorted alone. A printed centre is inside its disk, so a cut is safe
/// where all the disks before it lie to the left of all those after it.
fn runs(disks: &[Disk]) -> Vec<Range<usize>> {
    // Each cut so far, with the rightmost point before it.
    let mut cuts: Vec<(usize, f64)> = Vec::new();
    let (mut rightmost, mut bits) = (f64::NEG_INFINITY, 0.0);
    for (index, disk) in disks.iter().enumerate() {
        let center = disk.point().to_wide().over_pow2(0);
        let reach = disk.bound().to_f64() + 8.0 * U * center.l1_norm() + f64::MIN_POSITIVE;
        let (left, right) = match reach.is_finite() {
            true => (center.re - reach, center.re + reach),
            false => (f64::NEG_INFINITY, f64::INFINITY),
        };
        if bits >= RUN_BITS && rightmost < left {
            cuts.push((index, rightmost));
            bits = 0.0;
        }
        while cuts.last().is_some_and(|cut| cut.1 >= left) {
            cuts.pop();
        }
        rightmost = rightmost.max(right);
        bits += printed_bits(disk);
    }
    let ends = cuts.iter().map(|cut| cut.0).chain([disks.len()]);
    ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end))
        .collect()
}
