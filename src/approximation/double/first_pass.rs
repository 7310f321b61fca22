//! The first pass of a ring's transform, on eight neighbouring columns, one to a lane.
//!
//! The power `e` belongs to column `e mod columns` and to row `(e div columns) mod rows`. For each order `m`, the
//! terms `a_e binomial(e, m) h^m` of each row are summed, and the column of sums is transformed.

use super::Shape;
use super::fft::Fft;
use crate::approximation::Ring;
use crate::arithmetic::{AnyWidth, ComplexOctet, ComplexVector, OCTET, Octet, Vector};
use crate::host::memory;
use num_complex::Complex64;

/// The terms of a column are pages apart, so they are asked for this many steps ahead.
const AHEAD: usize = 12;
/// The lines of the table must be read before they are written, so they are asked for this many tiles ahead.
const TILES_AHEAD: usize = 3;

/// What all columns of a ring share.
pub struct FirstPass<'a> {
    pub ring: &'a Ring,
    /// They are in `z^stride`.
    pub terms: &'a [Complex64],
    pub stride: usize,
    pub real: bool,
    pub shape: Shape,
    pub fft: &'a Fft,
}

/// Buffers that a thread keeps from one group of columns to the next.
#[derive(Default)]
pub struct Buffers {
    /// The terms, times the weights of the next order. A real one takes an octet, and a complex one two.
    weighted: Vec<Octet>,
    signal: Vec<ComplexOctet>,
}

impl FirstPass<'_> {
    /// Fills the part of the table for the columns from `first` on. It is indexed by order, then tile, then column,
    /// and has a row in each lane.
    #[inline(always)]
    pub fn run<S: AnyWidth>(
        &self,
        simd: S,
        first: usize,
        Buffers { weighted, signal }: &mut Buffers,
        table: &mut [ComplexOctet],
    ) {
        let Shape { rows, columns } = self.shape;
        // The lowest power of the first column whose octet reaches into the window.
        let reach = self.ring.first_power() - (OCTET as i64 - 1);
        let lowest = reach + (first as i64 - reach).rem_euclid(columns as i64);
        self.gather(lowest - self.ring.first_power(), weighted);
        signal.resize(rows, ComplexOctet::default());
        let per_order = table.len() / self.ring.order;
        // With real terms, two orders are the parts of one complex signal.
        let together = if self.real { 2 } else { 1 };
        for (index, out) in table.chunks_exact_mut(together * per_order).enumerate() {
            match self.real {
                true => self.fold::<S, 1>(simd, (lowest, 2 * index), weighted, signal),
                false => self.fold::<S, 2>(simd, (lowest, index), weighted, signal),
            }
            self.fft.run(signal);
            for (index, out) in out.chunks_exact_mut(per_order).enumerate() {
                self.store(simd, signal, index, out);
            }
        }
    }

    /// Lists the terms at steps of `columns`, from this place in the window on. Those outside it are zero.
    #[inline(always)]
    fn gather(&self, start: i64, list: &mut Vec<Octet>) {
        list.clear();
        for start in (start..self.terms.len() as i64).step_by(self.shape.columns) {
            let ahead = (start + (AHEAD * self.shape.columns) as i64) as usize;
            memory::prefetch(self.terms.get(ahead..).unwrap_or(&[]), OCTET);
            let rest = |start: i64| self.terms.get(usize::try_from(start).ok()?..);
            let terms: [Complex64; OCTET] = match rest(start).and_then(<[_]>::first_chunk) {
                Some(&whole) => whole,
                None => std::array::from_fn(|lane| {
                    let term = rest(start + lane as i64).and_then(<[_]>::first);
                    term.copied().unwrap_or_default()
                }),
            };
            list.push(Octet(terms.map(|term| term.re)));
            if !self.real {
                list.push(Octet(terms.map(|term| term.im)));
            }
        }
    }

    /// Sums each row for the signal that begins with `order`, and takes the weights on to the next signal. A term has
    /// so many `OCTETS`.
    #[inline(always)]
    fn fold<S: AnyWidth, const OCTETS: usize>(
        &self,
        simd: S,
        (lowest, order): (i64, usize),
        weighted: &mut [Octet],
        signal: &mut [ComplexOctet],
    ) {
        let Shape { rows, columns } = self.shape;
        let weighted = weighted.as_chunks_mut::<OCTETS>().0;
        let splat = |x: f64| Vector::splat(simd, x);
        let ratio = splat(self.ring.spread() / (order + 1) as f64);
        let next_ratio = splat(self.ring.spread() / (order + 2) as f64);
        // The factors `e - m` are integers, and so is every step toward them.
        let step = (columns * self.stride) as f64;
        let wrap = splat(step * rows as f64);
        let mut least_factor = (lowest * self.stride as i64) as f64 - order as f64;
        let ramp = Octet(std::array::from_fn(|lane| (lane * self.stride) as f64));
        let first_row = lowest.div_euclid(columns as i64).rem_euclid(rows as i64) as usize;
        let (before, after) = signal.split_at_mut(first_row);
        for (start, sums) in after.iter_mut().chain(before).enumerate() {
            for part in Octet::parts(simd) {
                let mut factor = Vector::part_of(simd, &ramp, part) + splat(least_factor);
                let mut sum = ComplexVector::splat(simd, Complex64::ZERO);
                let mut index = start;
                while let Some(term) = weighted.get_mut(index) {
                    let first = Vector::part_of(simd, &term[0], part);
                    let moved_on = first * (factor * ratio);
                    let second = if OCTETS == 1 {
                        (moved_on * ((factor - splat(1.0)) * next_ratio)).write(&mut term[0], part);
                        moved_on
                    } else {
                        let second = Vector::part_of(simd, &term[OCTETS - 1], part);
                        moved_on.write(&mut term[0], part);
                        (second * (factor * ratio)).write(&mut term[OCTETS - 1], part);
                        second
                    };
                    (sum.re, sum.im) = (sum.re + first, sum.im + second);
                    (factor, index) = (factor + wrap, index + rows);
                }
                sum.write(sums, part);
            }
            least_factor += step;
        }
    }

    /// Writes the first or the second order of a transformed signal, with rows and lanes exchanged. If `Z = X + i Y`
    /// transforms real signals, then `2 X_k = Z_k + conj Z_-k` and `2 i Y_k = Z_k - conj Z_-k`.
    #[inline(always)]
    fn store<S: AnyWidth>(
        &self,
        simd: S,
        signal: &[ComplexOctet],
        which: usize,
        out: &mut [ComplexOctet],
    ) {
        let rows = self.shape.rows;
        let half = Vector::splat(simd, 0.5);
        let tiles = out.as_chunks_mut::<OCTET>().0;
        for tile in 0..tiles.len() {
            memory::prefetch(tiles.get(tile + TILES_AHEAD..).unwrap_or(&[]), 1);
            let out = &mut tiles[tile];
            // The last row fills the lanes that are left.
            let mut own = [&signal[0]; OCTET];
            let mut mirrors = own;
            for lane in 0..OCTET {
                let row = (OCTET * tile + lane).min(rows - 1);
                own[lane] = &signal[self.fft.positions[row]];
                mirrors[lane] = &signal[self.fft.positions[if row == 0 { 0 } else { rows - row }]];
            }
            for side in 0..2 {
                let mut block = [Octet::default(); OCTET];
                // Which part of `Z` this side of the result is made of, and with what signs.
                let source = side ^ which;
                let (own_sign, mirror_sign) = match (which, side) {
                    (_, 0) => (half, half),
                    (0, _) => (half, -half),
                    _ => (-half, half),
                };
                for lane in 0..OCTET {
                    for part in Octet::parts(simd) {
                        let own = Vector::part_of(simd, &own[lane][source & 1], part);
                        let mirror = Vector::part_of(simd, &mirrors[lane][source & 1], part);
                        match self.real {
                            true => own.mul_add(own_sign, mirror * mirror_sign),
                            false => own,
                        }
                        .write(&mut block[lane], part);
                    }
                }
                for (out, column) in out.iter_mut().zip(simd.transposed(bytemuck::cast(block))) {
                    out[side] = Octet(column);
                }
            }
        }
    }
}
