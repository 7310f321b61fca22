//! The promise of a batch. Only this file writes to the caller's arrays, and it writes to each row only
//! what was proved for that row's polynomial, region and goal.

use super::batch_lanes::{Enclosed, Goal};
use super::batch_row::{self, Disks, Factors};
use super::count::Ledger;
use super::promise::Certificate;
use super::{Disk, realness};
use crate::arithmetic::{AnyWidth, dispatch, dispatch_widest};
use crate::evaluation::batch_lanes::BatchLanes;
use crate::polynomial::ScaledDoubles;
use crate::runtime::{Context, Work};
use crate::{Error, ErrorKind, Options, Polynomial, Region, Result, Share};
use num_complex::{Complex, Complex64};

/// The highest degree that the lanes have room for. Higher powers would often overflow.
const LANES_DEGREE: usize = 23;

/// Where [`solve_batch`](crate::solve_batch) writes. Each polynomial has `len - 1` slots in `centers` and `radii`.
pub struct BatchOutput<'a> {
    /// The sorted roots of each polynomial, a multiple root repeated. Spare slots become zero.
    pub centers: &'a mut [Complex64],
    /// Radii as [`Disk::to_doubles`] gives them. So they pay for the rounding of the centres, and show about
    /// 53 bits however many are asked for.
    pub radii: &'a mut [f64],
    /// How many slots each polynomial filled: its true degree or, with a region, the number of its roots there.
    pub degrees: &'a mut [usize],
}

/// What becomes of a row that is zero or not finite, or has a root beyond the range of doubles.
#[derive(Clone, Copy, PartialEq)]
pub enum Invalid {
    /// It fails the whole batch.
    Fail,
    /// It gets no root, and the slots that any row leaves unused become NaN.
    Nan,
}

/// The searches for the roots of a row, from the quickest to the one that always answers. Each thread has its own.
pub trait Searches {
    /// Looks for the roots of a row in each lane.
    fn in_lanes<'a, S: AnyWidth, const N: usize>(
        &self,
        simd: S,
        f: &'a BatchLanes<S, N>,
        goal: &'a Goal,
    ) -> Enclosed<'a, S, N>;

    /// Guesses the square-free factors of one row, unless it seems to have no multiple root.
    fn factors(&self, f: &[Complex<i64>]) -> Option<Factors>;

    /// Admits the roots of one row that doubles can prove.
    fn in_doubles(
        &mut self,
        context: &Context,
        f: &ScaledDoubles,
        ledger: &mut Ledger,
    ) -> Result<()>;

    /// Solves one row like any other polynomial.
    fn in_full(
        &self,
        context: &Context,
        f: &Polynomial,
        region: &Region,
        bits: u32,
    ) -> Result<Certificate>;
}

/// Consecutive polynomials of `len` coefficients each, with the arrays for their roots.
pub struct Batch<'a, T> {
    rows: Rows<'a, T>,
    /// `None` if the lanes cannot answer what is asked.
    goal: Option<Goal>,
}

/// Some of the rows of a batch.
struct Rows<'a, T> {
    coefficients: &'a [T],
    len: usize,
    region: &'a Region,
    bits: u32,
    output: BatchOutput<'a>,
}

/// Buffers that one row leaves to the next.
#[derive(Default)]
struct Storage {
    coefficients: Vec<Complex64>,
    disks: Vec<Disk>,
}

impl<'a, T: Copy + Sync + Into<Complex64>> Batch<'a, T> {
    pub fn new(
        coefficients: &'a [T],
        len: usize,
        options: &'a Options,
        output: BatchOutput<'a>,
    ) -> Result<Self> {
        if len < 2 {
            return Err(Error::invalid(
                "a batch needs at least 2 coefficients per polynomial",
            ));
        }
        if options.share != Share::ALL {
            return Err(Error::invalid(
                "a batch cannot be solved in shares of the plane; divide its rows instead",
            ));
        }
        let count = output.degrees.len();
        if Some(coefficients.len()) != count.checked_mul(len)
            || [output.centers.len(), output.radii.len()] != [count * (len - 1); 2]
        {
            return Err(Error::invalid(
                "the lengths of the batch's arrays do not agree",
            ));
        }
        let goal = Goal::new(options.bits, &options.region).filter(|_| len - 1 <= LANES_DEGREE);
        Ok(Self {
            rows: Rows {
                coefficients,
                len,
                region: &options.region,
                bits: options.bits,
                output,
            },
            goal,
        })
    }

    /// Whether [`Searches::in_lanes`] gets the first try.
    pub fn uses_lanes(&self) -> bool {
        self.goal.is_some()
    }

    /// Fills every row, or names the one that failed. It returns the `invalid` rows that it has passed over, in order.
    /// A thread takes `run` rows at a time, each of about so many `nanoseconds`.
    pub fn prove<E: Searches>(
        self,
        context: &Context,
        run: usize,
        nanoseconds: f64,
        invalid: Invalid,
        searches: impl Fn() -> E + Sync,
    ) -> Result<Vec<(usize, ErrorKind)>> {
        let Rows {
            coefficients,
            len,
            region,
            bits,
            output,
        } = self.rows;
        let work = Work::Multiprecision(nanoseconds * output.degrees.len() as f64);
        let slots = run * (len - 1);
        let outputs = output
            .centers
            .chunks_mut(slots)
            .zip(output.radii.chunks_mut(slots))
            .zip(output.degrees.chunks_mut(run));
        let runs = coefficients.chunks(run * len).zip(outputs).map(
            |(coefficients, ((centers, radii), degrees))| Rows {
                coefficients,
                len,
                region,
                bits,
                output: BatchOutput {
                    centers,
                    radii,
                    degrees,
                },
            },
        );
        let scratch = || (searches(), Storage::default());
        let passed_over = context.map_with(
            work,
            runs.enumerate(),
            scratch,
            |(searches, storage), (index, mut rows)| {
                let left = match &self.goal {
                    Some(goal) => {
                        storage.coefficients.clear();
                        storage
                            .coefficients
                            .extend(rows.coefficients.iter().map(|&c| c.into()));
                        in_lanes(
                            context,
                            (&storage.coefficients, len),
                            searches,
                            goal,
                            &mut rows.output,
                        )
                    }
                    None => (0..rows.output.degrees.len()).collect(),
                };
                let mut passed_over = Vec::new();
                for row in left {
                    let number = index * run + row;
                    match context.serial(|context| {
                        rows.alone(context, row, self.goal.as_ref(), searches, storage)
                    }) {
                        Ok(()) => {}
                        Err(error) if invalid == Invalid::Nan && !error.kind().is_stop() => {
                            rows.output.degrees[row] = 0;
                            passed_over.push((number, error.kind()));
                        }
                        Err(error) => return Err(error.at(format_args!("polynomial {number}"))),
                    }
                }
                if invalid == Invalid::Nan {
                    rows.fill_unused_with_nan();
                }
                Ok(passed_over)
            },
        )?;
        Ok(passed_over.concat())
    }
}

impl<T: Copy + Into<Complex64>> Rows<'_, T> {
    /// Fills one row by itself.
    fn alone(
        &mut self,
        context: &Context,
        row: usize,
        goal: Option<&Goal>,
        searches: &mut impl Searches,
        storage: &mut Storage,
    ) -> Result<()> {
        storage.coefficients.clear();
        storage.coefficients.extend(
            self.coefficients[row * self.len..][..self.len]
                .iter()
                .map(|&c| c.into()),
        );
        let by_factors = |goal: Goal| {
            let isolate = |f: &[Complex64]| in_one_lane(context, f, &*searches, &goal);
            batch_row::roots(
                &storage.coefficients,
                self.region,
                |f| searches.factors(f),
                isolate,
            )
        };
        if let Some(disks) = goal.map(Goal::in_whole_plane).and_then(by_factors) {
            return self.write(row, disks.into_iter().map(Ok));
        }
        if let Some(f) =
            ScaledDoubles::of_doubles(&storage.coefficients).filter(|_| self.region.is_all())
        {
            let mut ledger = Ledger::of_row(&f, std::mem::take(&mut storage.disks));
            searches.in_doubles(context, &f, &mut ledger)?;
            assert!(ledger.of == f.identity(), "the ledger is of this row");
            let is_complete =
                ledger.tally() == 0 && ledger.disks.iter().all(|disk| disk.meets(self.bits));
            if is_complete && ledger.is_real() {
                realness::add_mirror_images(&mut ledger.disks);
            }
            storage.disks = ledger.disks;
            if is_complete {
                return self.write(row, in_doubles(&storage.disks));
            }
        }
        let f = Polynomial::from_complex(&storage.coefficients)?;
        let roots = searches.in_full(context, &f, self.region, self.bits)?;
        let is_as_asked = roots.is_complete()
            && roots.region().constraints() == self.region.constraints()
            && roots.disks().iter().all(|disk| disk.meets(self.bits));
        assert!(
            roots.polynomial().identity() == f.identity() && is_as_asked,
            "the roots are all those of this row"
        );
        self.write(row, in_doubles(roots.disks()))
    }

    fn fill_unused_with_nan(&mut self) {
        let slots = self.len - 1;
        for (row, &filled) in self.output.degrees.iter().enumerate() {
            let unused = row * slots + filled..(row + 1) * slots;
            self.output.centers[unused.clone()].fill(Complex64::new(f64::NAN, f64::NAN));
            self.output.radii[unused].fill(f64::NAN);
        }
    }

    fn write(
        &mut self,
        row: usize,
        disks: impl Iterator<Item = Result<(Complex64, f64)>>,
    ) -> Result<()> {
        let slots = self.len - 1;
        let centers = &mut self.output.centers[row * slots..][..slots];
        let radii = &mut self.output.radii[row * slots..][..slots];
        let mut filled = 0;
        for disk in disks {
            (centers[filled], radii[filled]) = disk?;
            filled += 1;
        }
        centers[filled..].fill(Complex64::ZERO);
        radii[filled..].fill(0.0);
        self.output.degrees[row] = filled;
        Ok(())
    }
}

/// Fills the rows that the lanes prove, and returns the others. It is compiled once for all types of coefficients.
#[inline(never)]
fn in_lanes(
    context: &Context,
    (rows, len): (&[Complex64], usize),
    searches: &impl Searches,
    goal: &Goal,
    output: &mut BatchOutput,
) -> Vec<usize> {
    dispatch_widest!(context.backend, |simd| with_length(
        simd,
        (rows, len),
        searches,
        goal,
        output
    ))
}

/// With its length known, each of the smallest is unrolled. That is not worth its code where there are no vectors.
#[inline(always)]
fn with_length<S: AnyWidth>(
    simd: S,
    (rows, len): (&[Complex64], usize),
    searches: &impl Searches,
    goal: &Goal,
    output: &mut BatchOutput,
) -> Vec<usize> {
    match len {
        3 if S::FAST_FMA => fill::<_, 3>(simd, (rows, 3), searches, goal, output),
        4 if S::FAST_FMA => fill::<_, 4>(simd, (rows, 4), searches, goal, output),
        5 if S::FAST_FMA => fill::<_, 5>(simd, (rows, 5), searches, goal, output),
        6 if S::FAST_FMA => fill::<_, 6>(simd, (rows, 6), searches, goal, output),
        _ => fill::<_, { LANES_DEGREE + 1 }>(simd, (rows, len), searches, goal, output),
    }
}

#[inline(always)]
fn fill<S: AnyWidth, const N: usize>(
    simd: S,
    (rows, len): (&[Complex64], usize),
    searches: &impl Searches,
    goal: &Goal,
    BatchOutput {
        centers,
        radii,
        degrees,
    }: &mut BatchOutput,
) -> Vec<usize> {
    let slots = len - 1;
    let mut left = Vec::new();
    for (group, own) in rows.chunks(S::WIDTH * len).enumerate() {
        let lanes = BatchLanes::<S, N>::new(simd, own, len);
        let enclosed = searches.in_lanes(simd, &lanes, goal);
        assert!(enclosed.is_for(&lanes, goal), "the disks are of these rows");
        for row in S::WIDTH * group..degrees.len().min(S::WIDTH * (group + 1)) {
            match enclosed.write(
                row % S::WIDTH,
                &mut centers[row * slots..][..slots],
                &mut radii[row * slots..][..slots],
            ) {
                Some(filled) => degrees[row] = filled,
                None => left.push(row),
            }
        }
    }
    left
}

/// Each disk as often as its count.
fn in_doubles(disks: &[Disk]) -> impl Iterator<Item = Result<(Complex64, f64)>> {
    disks
        .iter()
        .flat_map(|disk| std::iter::repeat_n(disk.doubles(), disk.count()))
}

/// The disks of all the roots of one small polynomial, if the lanes prove them.
fn in_one_lane(
    context: &Context,
    f: &[Complex64],
    searches: &impl Searches,
    goal: &Goal,
) -> Option<Disks> {
    let mut centers = [Complex64::ZERO; LANES_DEGREE];
    let mut radii = [0.0; LANES_DEGREE];
    let degree = f.len() - 1;
    let (centers, radii) = (&mut centers[..degree], &mut radii[..degree]);
    dispatch!(context.backend, |simd| {
        let lanes = BatchLanes::<_, { LANES_DEGREE + 1 }>::new(simd, f, f.len());
        let enclosed = searches.in_lanes(simd, &lanes, goal);
        assert!(enclosed.is_for(&lanes, goal), "the disks are of these rows");
        enclosed.write(0, centers, radii)
    })?;
    Some(centers.iter().copied().zip(radii.iter().copied()).collect())
}
