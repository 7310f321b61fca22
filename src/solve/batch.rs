//! Many small polynomials in one call, with no allocation for those that doubles can settle.

use super::choices::{DIRECT_DEGREE, QUARTET_DEGREE};
use super::solve_in;
use crate::arithmetic::{LANES, Simd, dispatch};
use crate::evaluation::quartet::Quartet;
use crate::polynomial::Moderate;
use crate::proof::count::Ledger;
use crate::proof::quartet::Goal;
use crate::runtime::{Context, Work};
use crate::search::aberth::Aberth;
use crate::search::quartet;
use crate::{Disk, Error, Options, Polynomial, Result};
use num_complex::Complex64;

/// Where [`solve_batch`] writes. Each polynomial has `len - 1` slots in `centers` and `radii`.
pub struct BatchOutput<'a> {
    /// The sorted roots of each polynomial, a multiple root repeated. Spare slots become zero.
    pub centers: &'a mut [Complex64],
    /// Radii as [`Disk::to_doubles`] gives them.
    pub radii: &'a mut [f64],
    /// How many slots each polynomial filled: its true degree or, with a region, the number of its roots there.
    pub degrees: &'a mut [usize],
}

#[derive(Default)]
struct Workspace {
    aberth: Aberth,
    coefficients: Vec<Complex64>,
    ledger: Ledger,
}

/// Finds the roots of consecutive polynomials of `len` coefficients each, real or complex. Of the regions, an
/// interval of the real axis is as quick as the whole plane.
///
/// An error names the polynomial that caused it, and leaves the output partly written.
pub fn solve_batch<T>(coefficients: &[T], len: usize, options: &Options, output: BatchOutput) -> Result<()>
where
    T: Copy + Sync + Into<Complex64>,
{
    let count = output.degrees.len();
    let slots = len
        .checked_sub(1)
        .filter(|&slots| slots > 0)
        .ok_or_else(|| Error::invalid("a batch needs at least 2 coefficients per polynomial"))?;
    if Some(coefficients.len()) != count.checked_mul(len)
        || [output.centers.len(), output.radii.len()] != [count * slots; 2]
    {
        return Err(Error::invalid("the lengths of the batch's arrays do not agree"));
    }
    let goal = Goal::new(options.bits, &options.region).filter(|_| slots <= QUARTET_DEGREE);
    let (each, directions) = match goal {
        Some(_) => (5.0 * (len * len) as f64, quartet::directions(slots)),
        None => (500.0 + 20.0 * (len * len) as f64, Vec::new()),
    };
    let run = ((100e3 / each) as usize + 1).next_multiple_of(if goal.is_some() { LANES } else { 1 });
    let outputs = output
        .centers
        .chunks_mut(run * slots)
        .zip(output.radii.chunks_mut(run * slots))
        .zip(output.degrees.chunks_mut(run));
    let runs = coefficients.chunks(run * len).zip(outputs).enumerate();
    Context::run(options, |context| {
        let work = Work::Multiprecision(each * count as f64);
        context.map_with(
            work,
            runs,
            Workspace::default,
            |workspace, (index, (coefficients, ((centers, radii), degrees)))| {
                let (mut output, mut left) = (BatchOutput { centers, radii, degrees }, Vec::new());
                match &goal {
                    Some(goal) => {
                        let mut lanes =
                            Lanes { goal, directions: &directions, output: &mut output, left: &mut left };
                        // With its length known, each of the smallest is unrolled.
                        dispatch!(context.backend, |simd| match len {
                            3 => lanes.solve::<_, _, 3>(simd, coefficients, 3),
                            4 => lanes.solve::<_, _, 4>(simd, coefficients, 4),
                            5 => lanes.solve::<_, _, 5>(simd, coefficients, 5),
                            _ => lanes.solve::<_, _, { QUARTET_DEGREE + 1 }>(simd, coefficients, len),
                        })
                    }
                    None => left.extend(0..output.degrees.len()),
                }
                for k in left {
                    let (centers, radii) =
                        (&mut output.centers[k * slots..][..slots], &mut output.radii[k * slots..][..slots]);
                    let solved = context.serial(|context| {
                        workspace.solve(context, &coefficients[k * len..][..len], options, |disks| {
                            write(disks, centers, radii)
                        })
                    });
                    output.degrees[k] =
                        solved.map_err(|error| error.at(format_args!("polynomial {}", index * run + k)))?;
                }
                Ok(())
            },
        )?;
        Ok(())
    })
}

/// A run that is solved four polynomials at a time.
struct Lanes<'a, 'b> {
    goal: &'a Goal,
    directions: &'a [Complex64],
    output: &'a mut BatchOutput<'b>,
    /// Those that need a solve of their own.
    left: &'a mut Vec<usize>,
}

impl Lanes<'_, '_> {
    #[inline(always)]
    fn solve<S: Simd, T: Copy + Into<Complex64>, const N: usize>(
        &mut self,
        simd: S,
        coefficients: &[T],
        len: usize,
    ) {
        let (slots, BatchOutput { centers, radii, degrees }) = (len - 1, &mut *self.output);
        for (group, own) in coefficients.chunks(LANES * len).enumerate() {
            let enclosed =
                quartet::solve(simd, &Quartet::<S, N>::new(simd, own, len), self.directions, self.goal);
            for k in LANES * group..degrees.len().min(LANES * (group + 1)) {
                match enclosed.write(
                    k % LANES,
                    &mut centers[k * slots..][..slots],
                    &mut radii[k * slots..][..slots],
                ) {
                    Some(filled) => degrees[k] = filled,
                    None => self.left.push(k),
                }
            }
        }
    }
}

impl Workspace {
    fn solve<T: Copy + Into<Complex64>>(
        &mut self,
        context: &Context,
        coefficients: &[T],
        Options { bits, region, .. }: &Options,
        write: impl FnOnce(&[Disk]) -> Result<usize>,
    ) -> Result<usize> {
        self.coefficients.clear();
        self.coefficients.extend(coefficients.iter().map(|&c| c.into()));
        if let Some(f) = Moderate::of_doubles(&self.coefficients)
            .filter(|_| coefficients.len() - 1 <= DIRECT_DEGREE && region.is_all())
        {
            self.ledger.restart(&f);
            self.aberth.solve(context, &f, &mut self.ledger)?;
            if let Some(disks) = self.ledger.answer(*bits) {
                return write(disks);
            }
        }
        write(solve_in(context, &Polynomial::from_complex(&self.coefficients)?, region, *bits)?.disks())
    }
}

/// Returns the number of slots filled.
fn write(disks: &[Disk], centers: &mut [Complex64], radii: &mut [f64]) -> Result<usize> {
    let mut filled = 0;
    for disk in disks {
        let (center, radius) = disk.doubles()?;
        for _ in 0..disk.count() {
            (centers[filled], radii[filled]) = (center, radius);
            filled += 1;
        }
    }
    centers[filled..].fill(Complex64::ZERO);
    radii[filled..].fill(0.0);
    Ok(filled)
}
