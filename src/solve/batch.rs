//! Many small polynomials in one call, with no allocation for those that doubles can settle.

use super::choices::DIRECT_DEGREE;
use super::solve_in;
use crate::polynomial::Moderate;
use crate::proof::count::Ledger;
use crate::runtime::{Context, Work};
use crate::search::aberth::Aberth;
use crate::{Disk, Error, Options, Polynomial, Region, Result};
use num_complex::Complex64;

/// Where [`solve_batch`] writes. Each polynomial has `len - 1` slots in `centers` and `radii`.
pub struct BatchOutput<'a> {
    /// The sorted roots of each polynomial, a multiple root repeated. Spare slots become zero.
    pub centers: &'a mut [Complex64],
    /// Radii as [`Disk::to_doubles`] gives them.
    pub radii: &'a mut [f64],
    /// How many slots each polynomial filled: its true degree.
    pub degrees: &'a mut [usize],
}

#[derive(Default)]
struct Workspace {
    aberth: Aberth,
    coefficients: Vec<Complex64>,
    ledger: Ledger,
}

/// Finds all the roots of consecutive polynomials of `len` coefficients each, real or complex.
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
    if !options.region.is_all() {
        return Err(Error::invalid("a batch finds all roots, so its options must not have a region"));
    }
    let each = 500.0 + 20.0 * (len * len) as f64;
    let run = (100e3 / each).ceil() as usize;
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
                let outputs = centers.chunks_mut(slots).zip(radii.chunks_mut(slots)).zip(degrees);
                for (k, (coefficients, ((centers, radii), degree))) in
                    coefficients.chunks(len).zip(outputs).enumerate()
                {
                    let solved = context.serial(|context| {
                        workspace
                            .solve(context, coefficients, options.bits, |disks| write(disks, centers, radii))
                    });
                    *degree =
                        solved.map_err(|error| error.at(format_args!("polynomial {}", index * run + k)))?;
                }
                Ok(())
            },
        )?;
        Ok(())
    })
}

impl Workspace {
    fn solve<T: Copy + Into<Complex64>>(
        &mut self,
        context: &Context,
        coefficients: &[T],
        bits: u32,
        write: impl FnOnce(&[Disk]) -> Result<usize>,
    ) -> Result<usize> {
        self.coefficients.clear();
        self.coefficients.extend(coefficients.iter().map(|&c| c.into()));
        if let Some(f) =
            Moderate::of_doubles(&self.coefficients).filter(|_| coefficients.len() - 1 <= DIRECT_DEGREE)
        {
            self.ledger.restart(&f);
            self.aberth.solve(context, &f, &mut self.ledger)?;
            if let Some(disks) = self.ledger.answer(bits) {
                return write(disks);
            }
        }
        write(solve_in(context, &Polynomial::from_complex(&self.coefficients)?, &Region::ALL, bits)?.disks())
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
