//! Algorithm 1 in doubles.
//!
//! The transform of length `rows * columns` is done in two passes that each fit the cache. The first
//! folds and transforms one column at a time. The second finishes a few rows at a time, and yields
//! them as a [`Tile`] of local polynomials that is used at once. Disk `a + rows b` is in row `a`.
//! With real coefficients, two orders share each first transform and half the rows are mirrored.

use super::ring::SeriesBounds;
use super::{Ring, Window};
use crate::arithmetic::{
    AnyWidth, Backend, LANES, Mag, Quad, Simd, U, Vector, dispatch, dispatch_widest, unit_root,
};
use crate::host::memory;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner, FftPlannerScalar};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// Up to this many disks, one pass does everything.
const SINGLE_PASS: usize = 2048;
pub const TILE_CELLS: usize = 512;
/// The neighbouring columns that a thread takes at a time.
const COLUMNS_AT_ONCE: usize = 8;
/// Vectors of rows that are folded together: enough independent products to fill the pipeline.
const STRIP: usize = 4;
/// Keeps the rows of a buffer out of each other's cache sets.
const PAD: usize = 4;
const TWIDDLE_RUN: usize = 512;

/// Plans shared by the rings of one call.
pub struct Planner {
    plans: Mutex<BTreeMap<usize, Arc<dyn Fft<f64>>>>,
    simd: bool,
}

impl Planner {
    pub fn new(backend: Backend) -> Self {
        Self {
            plans: Mutex::default(),
            simd: !matches!(backend, Backend::Portable),
        }
    }

    /// A planner of rustfft builds on the plans that it made before, which changes the rounding.
    /// So each length gets a new one.
    pub fn plan(&self, len: usize) -> Arc<dyn Fft<f64>> {
        let fresh = || match self.simd {
            true => FftPlanner::new().plan_fft_inverse(len),
            false => FftPlannerScalar::new().plan_fft_inverse(len),
        };
        self.plans
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(len)
            .or_insert_with(fresh)
            .clone()
    }
}

/// Whether the length is `2^a 3^b`. For others rustfft may use Rader's or Bluestein's algorithm.
fn is_smooth(len: usize) -> bool {
    let odd = len >> len.trailing_zeros();
    3usize.pow(odd.ilog(3)) == odd
}

/// Bounds the error of any output of a rustfft transform of length `2^a 3^b`, as a share of the
/// 1-norm of the input: `24 U` per factor 2 and `64 U` per factor 3. See docs/certificate.md.
pub fn fft_error(len: usize) -> f64 {
    assert!(is_smooth(len), "the bound is for lengths 2^a 3^b");
    let twos = len.trailing_zeros();
    (24.0 * f64::from(twos) + 64.0 * f64::from((len >> twos).ilog(3))) * U
}

/// Bounds `|f(z) / (z^pivot 2^scale) - g(t)|` on every disk of the ring, as a 1-norm in `t`, if the
/// local polynomials are computed within `rounding` of the size of the series.
pub fn ring_error(f: &Polynomial, ring: &Ring, window: &Window, rounding: f64) -> Mag {
    let Some(bounds) = series_bounds(f, ring, window, 0) else {
        return Mag::INFINITY;
    };
    // The margin covers second-order terms, below 2^-20 of the first, and underflow.
    let rounding = (rounding + Window::term_error() + weight_error(ring.order)) * (1.0 + 1e-6);
    bounds.truncation + bounds.size * rounding
}

/// The size and the truncation of a ring's series, if each term may have any power within `spill` of its
/// own. `None` for a ring that the analysis of rounding in doubles does not cover.
pub(super) fn series_bounds(
    f: &Polynomial,
    ring: &Ring,
    window: &Window,
    spill: i64,
) -> Option<SeriesBounds> {
    // Beyond this, an underflow could be amplified into view.
    let hides_underflow = (ring.bandwidth() as i64 + spill) as f64 * ring.spread() <= 200.0;
    (ring.is_narrow() && hides_underflow).then(|| {
        let norms: Vec<Mag> = window.blocks.iter().map(|block| block.norm).collect();
        ring.spilled_bounds(f.polygon(), &norms, window.scale, spill)
    })
}

/// The relative error of a term times a binomial weight: `h`, `h / m` and two products per order.
pub fn weight_error(order: usize) -> f64 {
    4.0 * order as f64 * U
}

/// From the tile of each item, the indices of the items in each tile that has any, in order.
pub fn group_by_tile(tiles: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, tile) in tiles.enumerate() {
        if tile >= groups.len() {
            groups.resize_with(tile + 1, Vec::new);
        }
        groups[tile].push(index);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// The local polynomials of some disks.
#[derive(Clone, Default)]
pub struct Tile {
    /// The index in the ring of each disk.
    pub cells: Vec<usize>,
    /// `order` coefficients per disk.
    pub coefficients: Vec<Complex64>,
}

/// A ring after the first pass.
pub struct Builder<'a> {
    backend: Backend,
    ring: Ring,
    real: bool,
    rows: usize,
    columns: usize,
    /// Indexed by column, then row, then order (or pair of orders).
    table: &'a [Complex64],
    second: Option<SecondPass>,
}

struct SecondPass {
    fft: Arc<dyn Fft<f64>>,
    near: Vec<Complex64>,
    far: Vec<Complex64>,
}

/// Buffers that serve one ring after another, since fresh pages are slow to come by.
#[derive(Default)]
pub struct Storage {
    pub terms: Vec<Complex64>,
    pub table: Vec<Complex64>,
}

/// Buffers that a thread keeps between columns or tiles.
#[derive(Default)]
pub struct Scratch {
    gathered: [Vec<Complex64>; COLUMNS_AT_ONCE],
    signals: Vec<Complex64>,
    fft: Vec<Complex64>,
}

impl Scratch {
    fn transform(&mut self, fft: &dyn Fft<f64>) {
        self.fft
            .resize(fft.get_inplace_scratch_len(), Complex64::ZERO);
        for signal in self.signals.chunks_exact_mut(fft.len() + PAD) {
            fft.process_with_scratch(&mut signal[..fft.len()], &mut self.fft);
        }
    }
}

fn shape(ring: &Ring) -> (usize, usize) {
    let columns = match ring.count {
        ..=SINGLE_PASS => 1,
        count => (1 << (count.ilog2() / 2)).clamp(32, TILE_CELLS),
    };
    (ring.count / columns, columns)
}

fn signals(ring: &Ring, real: bool) -> usize {
    if real { ring.order / 2 } else { ring.order }
}

impl<'a> Builder<'a> {
    /// The entries of the table that a ring needs. Its order must be even.
    pub fn table_len(ring: &Ring, real: bool) -> usize {
        ring.count * signals(ring, real)
    }

    /// About the nanoseconds for all its tiles.
    pub fn cost(ring: &Ring, real: bool) -> f64 {
        (0.25 * ring.terms() as f64 + 10.0 * ring.count as f64) * signals(ring, real) as f64
    }

    /// The rounding of the fold and both passes, as a share of the size of the series. Each twiddle
    /// between the passes is a product of two roots, `23 U`, and rounds by `3 U`. Where two orders
    /// share a transform, each takes the error of both, and parting them rounds once more.
    pub fn rounding(ring: &Ring, real: bool) -> f64 {
        let (rows, columns) = shape(ring);
        let first = if real {
            2.0 * (fft_error(rows) + U)
        } else {
            fft_error(rows)
        };
        let second = if columns == 1 {
            0.0
        } else {
            26.0 * U + fft_error(columns)
        };
        ring.terms().div_ceil(ring.count) as f64 * U + first + second
    }

    /// Runs the first pass, on terms in `z^stride`. `table` is reused between rings.
    pub fn new(
        context: &Context,
        planner: &Planner,
        ring: &Ring,
        (terms, stride): (&[Complex64], usize),
        real: bool,
        table: &'a mut Vec<Complex64>,
    ) -> Result<Self> {
        let (rows, columns) = shape(ring);
        let signals = signals(ring, real);
        let len = Self::table_len(ring, real);
        assert!(
            is_smooth(rows) && rows * columns == ring.count,
            "the ring's length suits the two passes"
        );
        assert!(
            ring.order.is_multiple_of(2) || !real && columns == 1,
            "the orders come in pairs"
        );
        if table.capacity() >= len {
            table.resize(table.len().max(len), Complex64::ZERO);
        } else {
            context.check_memory(16.0 * (len + ring.terms()) as f64)?;
            drop(std::mem::take(table));
            *table = memory::zeroed(len);
        }
        let fft = planner.plan(rows);
        let work = Work::Hardware(4.0 * len as f64);
        let chunks = table[..len]
            .chunks_mut(rows * signals * columns.min(COLUMNS_AT_ONCE))
            .enumerate();
        context.map_with(work, chunks, Scratch::default, |scratch, (index, chunk)| {
            scratch
                .signals
                .resize(signals * (rows + PAD), Complex64::ZERO);
            let fold = Fold {
                ring,
                terms,
                stride,
                real,
                rows,
                columns,
            };
            let own = COLUMNS_AT_ONCE * index..columns.min(COLUMNS_AT_ONCE * (index + 1));
            fold.gather(own.clone(), &mut scratch.gathered);
            for (place, (column, out)) in own.zip(chunk.chunks_mut(rows * signals)).enumerate() {
                dispatch_widest!(context.backend, |simd| fold.run(
                    simd,
                    (column, &scratch.gathered[place]),
                    &mut scratch.signals
                ));
                scratch.transform(&*fft);
                transpose(&scratch.signals, rows + PAD, out, signals);
            }
            Ok(())
        })?;
        let second = (columns > 1).then(|| SecondPass {
            fft: planner.plan(columns),
            near: (0..TWIDDLE_RUN).map(|k| unit_root(k, ring.count)).collect(),
            far: (0..ring.count)
                .step_by(TWIDDLE_RUN)
                .map(|k| unit_root(k, ring.count))
                .collect(),
        });
        Ok(Self {
            backend: context.backend,
            ring: ring.clone(),
            real,
            rows,
            columns,
            table,
            second,
        })
    }

    fn distinct_rows(&self) -> usize {
        if self.real {
            self.rows / 2 + 1
        } else {
            self.rows
        }
    }

    pub fn tiles(&self) -> usize {
        self.distinct_rows().div_ceil(TILE_CELLS / self.columns)
    }

    /// Where disk `cell` is: its tile, its place there, and whether that place holds its mirror image.
    pub fn locate(ring: &Ring, real: bool, cell: usize) -> (usize, usize, bool) {
        let (rows, columns) = shape(ring);
        let mirrored = real && cell % rows > rows / 2;
        let cell = if mirrored { ring.count - cell } else { cell };
        let place = cell % rows * columns + cell / rows;
        (place / TILE_CELLS, place % TILE_CELLS, mirrored)
    }

    /// The disks that its tiles hold. The others are their mirror images.
    pub fn places(&self) -> usize {
        self.distinct_rows() * self.columns
    }

    fn rows_of(&self, tile: usize) -> Range<usize> {
        let per_tile = TILE_CELLS / self.columns;
        tile * per_tile..self.distinct_rows().min((tile + 1) * per_tile)
    }

    /// Runs the second pass for all the disks of one tile.
    pub fn tile(&self, index: usize, scratch: &mut Scratch, tile: &mut Tile) {
        tile.cells.clear();
        tile.cells.extend(
            self.rows_of(index)
                .flat_map(|a| (0..self.columns).map(move |b| a + self.rows * b)),
        );
        tile.coefficients
            .resize(tile.cells.len() * self.ring.order, Complex64::ZERO);
        self.finish(index, scratch, 0..tile.cells.len(), &mut tile.coefficients);
    }

    /// Runs the second pass for one tile, and writes the polynomials at these places of it, one after another.
    pub fn finish(
        &self,
        index: usize,
        scratch: &mut Scratch,
        places: impl Iterator<Item = usize>,
        out: &mut [Complex64],
    ) {
        let order = self.ring.order;
        let outputs = places.zip(out.chunks_exact_mut(order));
        let Some(second) = &self.second else {
            return outputs.for_each(|(place, out)| {
                self.read(0, index * TILE_CELLS + place, |m, c| out[m] = c)
            });
        };
        self.second_pass(second, self.rows_of(index), scratch);
        let stride = self.columns + PAD;
        for (place, out) in outputs {
            let (row, column) = (place >> self.columns.ilog2(), place & (self.columns - 1));
            let signals = scratch.signals[row * order * stride..].chunks_exact(stride);
            out.iter_mut()
                .zip(signals)
                .for_each(|(out, signal)| *out = signal[column]);
        }
    }

    /// Leaves the signals of each row in the scratch, order by order.
    fn second_pass(&self, second: &SecondPass, rows: Range<usize>, scratch: &mut Scratch) {
        let (order, stride) = (self.ring.order, self.columns + PAD);
        scratch
            .signals
            .resize(rows.len() * order * stride, Complex64::ZERO);
        dispatch!(self.backend, |simd| for column in 0..self.columns {
            for (row, signals) in rows
                .clone()
                .zip(scratch.signals.chunks_exact_mut(order * stride))
            {
                self.prefetch(column + 8, row);
                let turn = row * column;
                let twiddle = second.far[turn / TWIDDLE_RUN] * second.near[turn % TWIDDLE_RUN];
                self.turned(
                    simd,
                    (column, row),
                    twiddle,
                    signals.chunks_exact_mut(2 * stride),
                );
            }
        });
        scratch.transform(&*second.fft);
    }

    /// Writes the orders at one place of the table times a twiddle, two to each pair of lines. It rounds as [`Self::read`] and a
    /// complex product do.
    #[inline(always)]
    fn turned<'b, S: Simd>(
        &self,
        simd: S,
        (column, row): (usize, usize),
        twiddle: Complex64,
        lines: impl Iterator<Item = &'b mut [Complex64]>,
    ) {
        let signals = signals(&self.ring, self.real);
        let at = |row: usize| &self.table[(column * self.rows + row) * signals..][..signals];
        let Complex64 { re, im } = if self.real { twiddle * 0.5 } else { twiddle };
        let (re, im) = (
            Vector::splat(simd, re),
            Vector::new(simd, [-im, im, -im, im]),
        );
        if self.real {
            for ((z, w), lines) in at(row)
                .iter()
                .zip(at(if row == 0 { 0 } else { self.rows - row }))
                .zip(lines)
            {
                put_turned(
                    simd,
                    lines,
                    column,
                    (re, im),
                    (Vector::new(simd, [z.re, z.im, z.im, -z.re])
                        + Vector::new(simd, [w.re, -w.im, w.im, w.re]))
                    .lanes(),
                );
            }
        } else {
            for (&pair, lines) in bytemuck::cast_slice(at(row)).iter().zip(lines) {
                put_turned(simd, lines, column, (re, im), pair);
            }
        }
    }

    /// Places of one row are pages apart, which the hardware does not foresee.
    #[inline(always)]
    fn prefetch(&self, column: usize, row: usize) {
        let signals = signals(&self.ring, self.real);
        for row in [row, self.rows - row]
            .into_iter()
            .take(1 + usize::from(self.real))
        {
            memory::prefetch(
                self.table
                    .get((column * self.rows + row) * signals..)
                    .unwrap_or(&[]),
                signals,
            );
        }
    }

    /// Hands each order at one place of the table to `put`.
    #[inline(always)]
    fn read(&self, column: usize, row: usize, mut put: impl FnMut(usize, Complex64)) {
        let signals = signals(&self.ring, self.real);
        let at = |row: usize| &self.table[(column * self.rows + row) * signals..][..signals];
        if !self.real {
            return at(row).iter().enumerate().for_each(|(m, &c)| put(m, c));
        }
        for (pair, (z, w)) in at(row)
            .iter()
            .zip(at(if row == 0 { 0 } else { self.rows - row }))
            .enumerate()
        {
            put(2 * pair, Complex64::new(z.re + w.re, z.im - w.im) * 0.5);
            put(2 * pair + 1, Complex64::new(z.im + w.im, w.re - z.re) * 0.5);
        }
    }
}

/// Writes two complex numbers times a twiddle, which is `re` and `im` with alternating signs, to one column of two lines.
#[inline(always)]
fn put_turned<S: Simd>(
    simd: S,
    lines: &mut [Complex64],
    column: usize,
    (re, im): (Vector<S>, Vector<S>),
    [a, b, c, d]: Quad,
) {
    let [a, b, c, d] = Vector::new(simd, [a, b, c, d])
        .mul_add(re, Vector::new(simd, [b, a, d, c]) * im)
        .lanes();
    (lines[column], lines[lines.len() / 2 + column]) = (Complex64::new(a, b), Complex64::new(c, d));
}

/// Writes entry `i` of line `m` to `out[i * lines + m]`.
fn transpose(source: &[Complex64], stride: usize, out: &mut [Complex64], lines: usize) {
    for (i, out) in out.chunks_exact_mut(lines).enumerate() {
        out.iter_mut()
            .zip(source[i..].iter().step_by(stride))
            .for_each(|(out, &c)| *out = c);
    }
}

/// The sums `sum a_e binomial(e, m) h^m` over the powers `e` in each residue class, a column at a time.
struct Fold<'a> {
    ring: &'a Ring,
    terms: &'a [Complex64],
    stride: usize,
    real: bool,
    rows: usize,
    columns: usize,
}

impl Fold<'_> {
    /// The first term of a column, and the row that it falls in. Its other terms follow at steps of `columns`, and fall
    /// in the next rows, round and round.
    fn start(&self, column: usize) -> (usize, usize) {
        let offset =
            (column as i64 - self.ring.first_power()).rem_euclid(self.ring.count as i64) as usize;
        (
            offset % self.columns,
            (self.rows - offset / self.columns) % self.rows,
        )
    }

    /// The terms of some neighbouring columns, each in a list of its own that starts with zeros for the rows before
    /// its first. They share lines of the cache, which would not last from one column to the next.
    fn gather(&self, columns: Range<usize>, lists: &mut [Vec<Complex64>; COLUMNS_AT_ONCE]) {
        const RUNS_AT_ONCE: usize = 16;
        let starts = Vec::from_iter(columns.map(|column| self.start(column)));
        for (list, &(_, row)) in lists.iter_mut().zip(&starts) {
            list.clear();
            list.resize(row, Complex64::ZERO);
        }
        let len = RUNS_AT_ONCE * self.columns;
        for (index, runs) in self.terms.chunks(len).enumerate() {
            for run in 0..RUNS_AT_ONCE {
                let ahead = self
                    .terms
                    .get((index + 1) * len + run * self.columns + starts[0].0..);
                memory::prefetch(ahead.unwrap_or(&[]), starts.len());
            }
            for (list, &(first, _)) in lists.iter_mut().zip(&starts) {
                let own = runs.get(first..).unwrap_or(&[]);
                list.extend(
                    (0..own.len().div_ceil(self.columns)).map(|run| own[run * self.columns]),
                );
            }
        }
    }

    #[inline(always)]
    fn run<S: AnyWidth>(
        &self,
        simd: S,
        (column, list): (usize, &[Complex64]),
        signals: &mut [Complex64],
    ) {
        let ring = self.ring;
        let parts = if self.real { 1 } else { 2 };
        let ratios: Vec<f64> = (1..=ring.order).map(|m| ring.spread() / m as f64).collect();
        let blank = [S::Lanes::default(); STRIP];
        let mut sums = vec![blank; parts * ring.order];
        // The powers along the list. They are integers, and so is every step toward them.
        let (first, zeros) = self.start(column);
        let step = (self.columns * self.stride) as f64;
        let lowest =
            ((ring.first_power() + first as i64) * self.stride as i64) as f64 - zeros as f64 * step;
        let ramp = Vector::from_fn(simd, |lane| lane as f64 * step);
        for first_row in (0..self.rows).step_by(STRIP * S::WIDTH) {
            let rows = first_row..self.rows.min(first_row + STRIP * S::WIDTH);
            sums.fill(blank);
            for start in (first_row..list.len()).step_by(self.rows) {
                if start + rows.len() <= zeros {
                    continue;
                }
                let [mut re, mut im, mut powers] = [blank; 3];
                let lanes = flat_mut::<S>(&mut re)
                    .iter_mut()
                    .zip(flat_mut::<S>(&mut im));
                for ((re, im), term) in lanes.zip(&list[start..list.len().min(start + rows.len())])
                {
                    (*re, *im) = (term.re, term.im);
                }
                for (i, powers) in powers.iter_mut().enumerate() {
                    *powers = (ramp
                        + Vector::splat(simd, lowest + (start + i * S::WIDTH) as f64 * step))
                    .lanes();
                }
                for (part, values) in [re, im].into_iter().enumerate().take(parts) {
                    let (mut weights, mut powers) = (load(simd, values), load(simd, powers));
                    for (sum, &ratio) in sums[part..].iter_mut().step_by(parts).zip(&ratios) {
                        for i in 0..STRIP {
                            sum[i] = (Vector::new(simd, sum[i]) + weights[i]).lanes();
                            weights[i] = weights[i] * (powers[i] * Vector::splat(simd, ratio));
                            powers[i] = powers[i] - Vector::splat(simd, 1.0);
                        }
                    }
                }
            }
            for (pair, signal) in sums
                .chunks_exact(2)
                .zip(signals.chunks_exact_mut(self.rows + PAD))
            {
                let [re, im]: [&[f64]; 2] = [
                    bytemuck::cast_slice(&pair[0]),
                    bytemuck::cast_slice(&pair[1]),
                ];
                for (z, (&re, &im)) in signal[rows.clone()].iter_mut().zip(re.iter().zip(im)) {
                    *z = Complex64::new(re, im);
                }
            }
        }
    }
}

#[inline(always)]
fn flat_mut<S: AnyWidth>(vectors: &mut [S::Lanes; STRIP]) -> &mut [f64] {
    bytemuck::cast_slice_mut(vectors)
}

#[inline(always)]
fn load<S: AnyWidth>(simd: S, [a, b, c, d]: [S::Lanes; STRIP]) -> [Vector<S>; STRIP] {
    [
        Vector::new(simd, a),
        Vector::new(simd, b),
        Vector::new(simd, c),
        Vector::new(simd, d),
    ]
}

/// The local polynomial of one disk by direct summation, and its rounding as a share of the size
/// of the series. For a few disks this is cheaper than the transforms.
pub fn single_cell(
    context: &Context,
    ring: &Ring,
    window: &Window,
    cell: usize,
) -> (Vec<Complex64>, f64) {
    let mut local = vec![Complex64::ZERO; ring.order];
    let turn = |power: i64| match (i128::from(power) * cell as i128).rem_euclid(ring.count as i128)
        as usize
    {
        half if 2 * half == ring.count => -Complex64::ONE,
        index => unit_root(index, ring.count),
    };
    let run = (ring.terms().isqrt() * 2).next_multiple_of(STRIP * LANES);
    let near: Vec<_> = (0..run.min(ring.terms())).map(|e| turn(e as i64)).collect();
    let ratios: Vec<f64> = (1..=ring.order).map(|m| ring.spread() / m as f64).collect();
    for (terms, first) in window
        .terms
        .chunks(run)
        .zip((ring.first_power()..).step_by(run))
    {
        let far = turn(first);
        let sums = dispatch!(context.backend, |simd| weighted_sums(
            simd, terms, &near, first, &ratios
        ));
        local
            .iter_mut()
            .zip(sums)
            .for_each(|(c, sum)| *c += sum * far);
    }
    // Two roots of unity and their products, 26 U, and the additions inside and between runs.
    (local, (26 + run + ring.terms().div_ceil(run)) as f64 * U)
}

#[inline(always)]
fn weighted_sums<S: Simd>(
    simd: S,
    terms: &[Complex64],
    turns: &[Complex64],
    first: i64,
    ratios: &[f64],
) -> Vec<Complex64> {
    let mut sums = vec![Vector::splat(simd, 0.0); ratios.len()];
    for ((terms, turns), start) in terms
        .chunks(8)
        .zip(turns.chunks(8))
        .zip((first..).step_by(8))
    {
        let (mut values, mut powers) = ([[0.0; LANES]; 4], [[0.0; LANES]; 4]);
        for (i, z) in terms
            .iter()
            .zip(turns)
            .map(|(term, turn)| term * turn)
            .enumerate()
        {
            values.as_flattened_mut()[2 * i..][..2].copy_from_slice(&[z.re, z.im]);
            powers.as_flattened_mut()[2 * i..][..2].fill((start + i as i64) as f64);
        }
        let (mut weights, mut powers) = (load(simd, values), load(simd, powers));
        for (sum, &ratio) in sums.iter_mut().zip(ratios) {
            *sum = *sum + ((weights[0] + weights[1]) + (weights[2] + weights[3]));
            for i in 0..4 {
                weights[i] = weights[i] * (powers[i] * Vector::splat(simd, ratio));
                powers[i] = powers[i] - Vector::splat(simd, 1.0);
            }
        }
    }
    sums.into_iter()
        .map(Vector::lanes)
        .map(|[a, b, c, d]| Complex64::new(a + c, b + d))
        .collect()
}
