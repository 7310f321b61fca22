//! Algorithm 1 in doubles.
//!
//! The transform of length `rows * columns` is done in two passes that each fit the cache. The [first](first_pass)
//! folds and transforms eight columns at a time. The second finishes eight rows at a time, and yields
//! them as a [`Tile`] of local polynomials that is used at once. Disk `a + rows b` is in row `a`.
//! With real coefficients, two orders share each first transform and half the rows are mirrored.

mod direct;
mod fft;
mod first_pass;

pub use direct::single_cell;
pub use fft::{Planner, fft_error};

use super::ring::SeriesBounds;
use super::{Ring, Window};
use crate::arithmetic::{
    AnyWidth, Backend, ComplexOctet, ComplexVector, Mag, OCTET, Octet, U, Vector, dispatch_widest,
    unit_root,
};
use crate::host::memory;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use fft::{Fft, is_smooth};
use first_pass::{Buffers, FirstPass};
use num_complex::Complex64;
use std::sync::Arc;

/// More columns would make a tile too large for the cache.
const MOST_COLUMNS: usize = 512;
/// The second pass asks for the part of the table that it will read so many groups of columns later.
const AHEAD: usize = 2;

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

/// The moduli of the coefficients of a local polynomial, roughly. No bound rests on them.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub constant: f64,
    /// The sum of all the others.
    pub rest: f64,
}

/// A ring after the first pass.
pub struct Builder<'a> {
    backend: Backend,
    ring: Ring,
    real: bool,
    shape: Shape,
    /// Indexed by group of eight columns, then order, then tile, then column. Each lane is a row of the tile.
    table: &'a [ComplexOctet],
    fft: Arc<Fft>,
    /// `w^(lane column)` for each column.
    lane_twiddles: Vec<ComplexOctet>,
}

/// Buffers that serve one ring after another, since fresh pages are slow to come by.
#[derive(Default)]
pub struct Storage {
    pub terms: Vec<Complex64>,
    pub table: Vec<Complex64>,
}

/// Buffers that a thread keeps between tiles.
#[derive(Default)]
pub struct Scratch {
    twiddles: Vec<ComplexOctet>,
    /// The transformed orders. An entry between two of them keeps them out of each other's cache sets.
    signals: Vec<ComplexOctet>,
    /// The two fields of [`Sizes`], at each position of a signal.
    sizes: Vec<[Octet; 2]>,
}

/// How the disks of a ring are cut for the two passes. The columns are a power of two.
#[derive(Clone, Copy)]
struct Shape {
    rows: usize,
    columns: usize,
}

impl Shape {
    #[inline]
    fn of(ring: &Ring) -> Self {
        let bits = (ring.count.ilog2() / 2).saturating_sub(1);
        let columns = (1 << bits.min(ring.count.trailing_zeros())).clamp(OCTET, MOST_COLUMNS);
        Self {
            rows: ring.count >> columns.ilog2(),
            columns,
        }
    }

    /// The rows that are not mirror images.
    fn distinct_rows(self, real: bool) -> usize {
        if real { self.rows / 2 + 1 } else { self.rows }
    }

    fn tiles(self, real: bool) -> usize {
        self.distinct_rows(real).div_ceil(OCTET)
    }
}

impl<'a> Builder<'a> {
    /// The numbers in the table that a ring needs, with room to align it.
    pub fn table_len(ring: &Ring, real: bool) -> usize {
        Shape::of(ring).tiles(real) * Self::tile_len(ring) * ring.order + OCTET
    }

    /// The places in a whole tile.
    #[inline]
    pub fn tile_len(ring: &Ring) -> usize {
        OCTET * Shape::of(ring).columns
    }

    /// About the nanoseconds for all its tiles.
    pub fn cost(ring: &Ring, real: bool) -> f64 {
        let signals = if real { ring.order / 2 } else { ring.order };
        (0.25 * ring.terms() as f64 + 6.0 * ring.count as f64) * signals as f64
    }

    /// The rounding of the fold and both passes, as a share of the size of the series. Each twiddle
    /// between the passes is a product of two roots, `23 U`, and rounds by `3 U`. Where two orders
    /// share a transform, each takes the error of both, and parting them rounds once more.
    pub fn rounding(ring: &Ring, real: bool) -> f64 {
        let Shape { rows, columns } = Shape::of(ring);
        let first = if real {
            2.0 * (fft_error(rows) + U)
        } else {
            fft_error(rows)
        };
        let second = 26.0 * U + fft_error(columns);
        ring.terms().div_ceil(ring.count) as f64 * U + first + second
    }

    /// Runs the first pass, on terms in `z^stride`. `storage` is reused between rings.
    pub fn new(
        context: &Context,
        planner: &Planner,
        ring: &Ring,
        (terms, stride): (&[Complex64], usize),
        real: bool,
        storage: &'a mut Vec<Complex64>,
    ) -> Result<Self> {
        let shape = Shape::of(ring);
        assert!(
            ring.count.is_multiple_of(shape.columns) && is_smooth(shape.rows),
            "the ring's length suits the two passes"
        );
        assert!(
            ring.order.is_multiple_of(2) || !real,
            "the orders come in pairs"
        );
        let len = Self::table_len(ring, real);
        if storage.capacity() >= len {
            storage.resize(storage.len().max(len), Complex64::ZERO);
        } else {
            context.check_memory(16.0 * (len + ring.terms()) as f64)?;
            drop(std::mem::take(storage));
            *storage = memory::zeroed(len);
        }
        // An allocation that is aligned from the start would have all its pages cleared by this thread.
        let aligned = bytemuck::pod_align_to_mut(bytemuck::cast_slice_mut::<_, f64>(storage)).1;
        let table: &mut [ComplexOctet] = &mut aligned[..len / OCTET - 1];
        let pass = FirstPass {
            ring,
            terms,
            stride,
            real,
            shape,
            fft: &planner.plan(shape.rows),
        };
        context.map_with(
            Work::Hardware(0.6 * Self::cost(ring, real)),
            table
                .chunks_mut(OCTET * ring.order * shape.tiles(real))
                .enumerate(),
            Buffers::default,
            |buffers, (group, part)| {
                dispatch_widest!(context.backend, |simd| pass.run(
                    simd,
                    OCTET * group,
                    buffers,
                    part
                ));
                Ok(())
            },
        )?;
        let of_column = |column: usize| {
            let roots =
                std::array::from_fn(|lane| unit_root(lane * column % ring.count, ring.count));
            [Octet(roots.map(|w| w.re)), Octet(roots.map(|w| w.im))]
        };
        Ok(Self {
            backend: context.backend,
            ring: ring.clone(),
            real,
            shape,
            table,
            fft: planner.plan(shape.columns),
            lane_twiddles: (0..shape.columns).map(of_column).collect(),
        })
    }

    pub fn tiles(&self) -> usize {
        self.shape.tiles(self.real)
    }

    /// Where disk `cell` is: its tile, its place there, and whether that place holds its mirror image.
    #[inline]
    pub fn locate(ring: &Ring, real: bool, cell: usize) -> (usize, usize, bool) {
        let Shape { rows, columns } = Shape::of(ring);
        let (row, column) = (cell % rows, cell / rows);
        let mirrored = real && row > rows / 2;
        let (row, column) = match mirrored {
            true => (rows - row, columns - 1 - column),
            false => (row, column),
        };
        (row / OCTET, row % OCTET * columns + column, mirrored)
    }

    /// The disks that its tiles hold. The others are their mirror images.
    pub fn places(&self) -> usize {
        self.shape.distinct_rows(self.real) * self.shape.columns
    }

    /// Runs the second pass for one tile, and keeps the disks that are wanted. Of two mirror images it offers one.
    pub fn tile(
        &self,
        index: usize,
        (scratch, tile): &mut (Scratch, Tile),
        mut is_wanted: impl FnMut(usize, Sizes) -> bool,
    ) {
        let Shape { rows, columns } = self.shape;
        self.second_pass(index, scratch, true);
        tile.cells.clear();
        tile.coefficients.clear();
        let own_rows = OCTET * index..self.shape.distinct_rows(self.real).min(OCTET * (index + 1));
        for (column, &position) in self.fft.positions.iter().enumerate() {
            let [constants, rests] = &scratch.sizes[position];
            for (lane, row) in (0..OCTET).zip(own_rows.clone()) {
                let cell = row + rows * column;
                let is_repeat =
                    self.real && (row == 0 || 2 * row == rows) && 2 * cell > self.ring.count;
                let sizes = Sizes {
                    constant: constants.0[lane],
                    rest: rests.0[lane],
                };
                if !is_repeat && is_wanted(cell, sizes) {
                    tile.cells.push(cell);
                    tile.coefficients
                        .extend(scratch.local(columns, position, lane));
                }
            }
        }
    }

    /// Runs the second pass for one tile, and writes the polynomials at these places of it, one after another.
    pub fn finish(
        &self,
        index: usize,
        scratch: &mut Scratch,
        places: impl Iterator<Item = usize>,
        out: &mut [Complex64],
    ) {
        let columns = self.shape.columns;
        self.second_pass(index, scratch, false);
        for (place, out) in places.zip(out.chunks_exact_mut(self.ring.order)) {
            let position = self.fft.positions[place & (columns - 1)];
            let local = scratch.local(columns, position, place >> columns.ilog2());
            out.iter_mut().zip(local).for_each(|(out, c)| *out = c);
        }
    }

    /// Leaves the signals of a tile in the scratch, and their sizes if asked.
    fn second_pass(&self, tile: usize, scratch: &mut Scratch, with_sizes: bool) {
        let columns = self.shape.columns;
        let blank = ComplexOctet::default();
        scratch
            .signals
            .resize(self.ring.order * (columns + 1), blank);
        scratch.twiddles.resize(columns, blank);
        scratch.sizes.clear();
        scratch.sizes.resize(columns, blank);
        dispatch_widest!(self.backend, |simd| {
            for (column, twiddle) in scratch.twiddles.iter_mut().enumerate() {
                let root = unit_root(OCTET * tile * column, self.ring.count);
                for part in Octet::parts(simd) {
                    let own = ComplexVector::part_of(simd, &self.lane_twiddles[column], part);
                    (own * ComplexVector::splat(simd, root)).write(twiddle, part);
                }
            }
            for (order, signal) in scratch.signals.chunks_exact_mut(columns + 1).enumerate() {
                let signal = &mut signal[..columns];
                self.load(simd, (order, tile), &scratch.twiddles, signal);
                self.fft.run(signal);
                if with_sizes {
                    add_moduli(simd, order, signal, &mut scratch.sizes);
                }
            }
        });
    }

    /// Reads one order of a tile from the table, times the twiddles.
    #[inline(always)]
    fn load<S: AnyWidth>(
        &self,
        simd: S,
        (order, tile): (usize, usize),
        twiddles: &[ComplexOctet],
        signal: &mut [ComplexOctet],
    ) {
        let (groups, tiles) = (self.shape.columns / OCTET, self.tiles());
        let start =
            |group: usize, order: usize| ((group * self.ring.order + order) * tiles + tile) * OCTET;
        let outputs = signal
            .chunks_exact_mut(OCTET)
            .zip(twiddles.chunks_exact(OCTET));
        for (group, (signal, twiddles)) in outputs.enumerate() {
            // The groups are pages apart, which the hardware does not foresee.
            let later = group + AHEAD;
            let later = start(later & (groups - 1), order + (later >> groups.ilog2()));
            memory::prefetch(self.table.get(later..).unwrap_or(&[]), OCTET);
            let entries = &self.table[start(group, order)..][..OCTET];
            for ((out, twiddle), entry) in signal.iter_mut().zip(twiddles).zip(entries) {
                for part in Octet::parts(simd) {
                    let twiddle = ComplexVector::part_of(simd, twiddle, part);
                    (ComplexVector::part_of(simd, entry, part) * twiddle).write(out, part);
                }
            }
        }
    }
}

impl Scratch {
    /// The coefficients of the disk in one lane, at one position of the signals.
    #[inline(always)]
    fn local(
        &self,
        columns: usize,
        position: usize,
        lane: usize,
    ) -> impl Iterator<Item = Complex64> {
        assert!(position < columns && lane < OCTET);
        self.signals.chunks_exact(columns + 1).map(move |signal| {
            let [re, im] = &signal[position];
            Complex64::new(re.0[lane], im.0[lane])
        })
    }
}

/// Adds one order to the sizes. Only the largest few are worth a square root.
#[inline(always)]
fn add_moduli<S: AnyWidth>(
    simd: S,
    order: usize,
    signal: &[ComplexOctet],
    sizes: &mut [[Octet; 2]],
) {
    for (entry, sizes) in signal.iter().zip(sizes) {
        let sum = &mut sizes[order.min(1)];
        for part in Octet::parts(simd) {
            let c = ComplexVector::part_of(simd, entry, part);
            let modulus = if order < 3 {
                c.norm_sqr().sqrt()
            } else {
                c.taxicab()
            };
            (Vector::part_of(simd, sum, part) + modulus).write(sum, part);
        }
    }
}
