//! Many small polynomials in one call, with no allocation for those that doubles can settle.

use super::choices::{self, DIRECT_DEGREE};
use super::solve_in;
use crate::arithmetic::{AnyWidth, MOST_LANES};
use crate::evaluation::batch_lanes::BatchLanes;
use crate::polynomial::ScaledDoubles;
use crate::proof::batch::{Batch, Invalid, Searches};
use crate::proof::batch_lanes::{Enclosed, Goal};
use crate::proof::batch_row::Factors;
use crate::proof::count::Ledger;
use crate::proof::promise::Certificate;
use crate::runtime::{Context, Method};
use crate::search::aberth::Aberth;
use crate::search::{batch_lanes, small_factors};
use crate::{BatchOutput, ErrorKind, Options, Polynomial, Region, Result};
use num_complex::{Complex, Complex64};

/// Finds the roots of consecutive polynomials of `len` coefficients each, real or complex. Of the regions, an
/// interval of the real axis is as quick as the whole plane.
///
/// An error names the polynomial that caused it, and leaves the output partly written.
pub fn solve_batch<T>(
    coefficients: &[T],
    len: usize,
    options: &Options,
    output: BatchOutput,
) -> Result<()>
where
    T: Copy + Sync + Into<Complex64>,
{
    solve_rows(coefficients, len, options, output, Invalid::Fail).map(drop)
}

/// [`solve_batch`], but a row that is zero or not finite, or has a root beyond the range of doubles, does not fail the call.
///
/// It returns the index of each such row with the reason, in order. Their degrees are 0. Every slot that holds no root
/// becomes NaN, in all rows. A limit or a cancel still fails the call.
pub fn solve_batch_with_statuses<T>(
    coefficients: &[T],
    len: usize,
    options: &Options,
    output: BatchOutput,
) -> Result<Vec<(usize, ErrorKind)>>
where
    T: Copy + Sync + Into<Complex64>,
{
    solve_rows(coefficients, len, options, output, Invalid::Nan)
}

fn solve_rows<T>(
    coefficients: &[T],
    len: usize,
    options: &Options,
    output: BatchOutput,
    invalid: Invalid,
) -> Result<Vec<(usize, ErrorKind)>>
where
    T: Copy + Sync + Into<Complex64>,
{
    let batch = Batch::new(coefficients, len, options, output)?;
    let uses_lanes = batch.uses_lanes();
    let directions = if uses_lanes {
        batch_lanes::directions(len - 1)
    } else {
        Vec::new()
    };
    let nanoseconds = choices::row_nanoseconds(len, uses_lanes);
    let run = ((choices::RUN_NANOSECONDS / nanoseconds) as usize + 1)
        .next_multiple_of(if uses_lanes { MOST_LANES } else { 1 });
    let searches = || RowSearches {
        directions: &directions,
        aberth: Aberth::default(),
    };
    Context::call(options, |context| {
        if uses_lanes {
            context.record(Method::AberthInLanes);
        }
        batch.prove(context, run, nanoseconds, invalid, searches)
    })
}

struct RowSearches<'a> {
    /// Where the points in the lanes start.
    directions: &'a [Complex64],
    aberth: Aberth,
}

impl Searches for RowSearches<'_> {
    #[inline(always)]
    fn in_lanes<'a, S: AnyWidth, const N: usize>(
        &self,
        simd: S,
        f: &'a BatchLanes<S, N>,
        goal: &'a Goal,
    ) -> Enclosed<'a, S, N> {
        batch_lanes::solve(simd, f, self.directions, goal)
    }

    fn factors(&self, f: &[Complex<i64>]) -> Option<Factors> {
        small_factors::squarefree(f)
    }

    fn in_doubles(
        &mut self,
        context: &Context,
        f: &ScaledDoubles,
        ledger: &mut Ledger,
    ) -> Result<()> {
        if f.coefficients().len() - 1 <= DIRECT_DEGREE {
            context.record(Method::Aberth);
            self.aberth.solve(context, f, ledger)
        } else {
            Ok(())
        }
    }

    fn in_full(
        &self,
        context: &Context,
        f: &Polynomial,
        region: &Region,
        bits: u32,
    ) -> Result<Certificate> {
        solve_in(context, f, region, bits).map(|roots| roots.0)
    }
}
