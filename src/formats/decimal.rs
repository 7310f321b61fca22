//! All the disks of a solve as decimals.

use crate::proof::DecimalBall;
use crate::runtime::{Context, Work};
use crate::{Disk, Options, Result, Roots};

/// Every disk in decimals, sorted by the printed real part and then the printed imaginary part.
/// Of the options, only the threads and the memory limit apply.
pub fn decimal_disks<'a>(
    roots: &'a Roots,
    options: &Options,
) -> Result<Vec<(DecimalBall, &'a Disk)>> {
    let options = Options {
        threads: options.threads,
        memory_limit: options.memory_limit,
        ..Options::default()
    };
    Context::run(&options, |context| {
        let disks = roots.disks();
        let bits: f64 = disks
            .iter()
            .filter(|disk| !disk.bound().is_zero())
            .map(Disk::accuracy)
            .sum();
        context.check_memory(300.0 * disks.len() as f64 + bits)?;
        let work = Work::Multiprecision(10.0 * bits + 1.0);
        let mut rows = context.tabulate(work, disks.len(), |i| {
            (DecimalBall::around(&disks[i]), &disks[i])
        })?;
        rows.sort_by(|(a, _), (b, _)| (&a.re, &a.im).cmp(&(&b.re, &b.im)));
        Ok(rows)
    })
}
