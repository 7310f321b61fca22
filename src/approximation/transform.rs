//! Discrete Fourier transforms in a packed arithmetic, of any length.
//!
//! A signal is a list of rows, and each row is some complex packs that are transformed alike.

use super::shape::Place;
use super::turns::{Turns, run_length};
use crate::Result;
use crate::arithmetic::{BigComplex, DoubleDouble, LANES, Packed, Quad, Simd, dispatch};
use crate::runtime::{Context, Work};
use num_complex::Complex64;
use std::ops::Range;

/// `w^k` for `k` in a range and `w = exp(2 pi i / count)`, each within `2^-precision`.
pub fn unit_roots(range: Range<usize>, count: usize, precision: u32) -> Vec<BigComplex> {
    // The first, and each step, add at most `2^(3 - working)`.
    let working = precision + range.len().max(1).ilog2() + 5;
    let first = BigComplex::unit_root(range.start, count, working);
    let step = BigComplex::unit_root(1, count, working);
    std::iter::successors(Some(first), |root| Some(root.product(&step, working)))
        .take(range.len())
        .collect()
}

impl Turns {
    pub fn new(count: usize) -> Self {
        let split = |root: BigComplex| {
            let mut pack = [[0.0; LANES]; 4];
            DoubleDouble.set_lane(&mut pack, 0, &root, 0);
            [0, 1].map(|part| Complex64::new(pack[part][0], -pack[2 + part][0]))
        };
        let table = |len: usize, count: usize| {
            unit_roots(0..len, count, 108)
                .into_iter()
                .map(split)
                .collect()
        };
        let run = run_length(count);
        Self {
            near: table(run, count),
            far: table(count / run, count / run),
        }
    }
}

/// The shape of a transform `X_k = sum x_j w^(j k)`.
#[derive(Clone, Copy)]
pub struct Transform {
    count: usize,
    /// The rows that the signal needs: more than `count`, unless that is a power of two.
    pub padded: usize,
}

impl Transform {
    pub fn new(count: usize) -> Self {
        Self {
            count,
            padded: if count.is_power_of_two() {
                count
            } else {
                (2 * count).next_power_of_two()
            },
        }
    }

    /// The input's 1-norm must be at most `2^-headroom`.
    pub fn headroom(self) -> i64 {
        if self.padded == self.count {
            0
        } else {
            self.padded.ilog2().into()
        }
    }

    /// The operations and depth that bound the error of an output; see docs/certificate.md.
    pub fn cost(self) -> (f64, f64) {
        let rows = self.padded as f64;
        let stages = f64::from(self.padded.ilog2());
        if self.padded == self.count {
            return (2.0 * rows + stages, 3.0 * stages);
        }
        (12.0 * rows * rows, 12.0 * rows * (stages + 1.0))
    }

    /// Transforms the first `count` rows in place. The other rows must be zero. Outputs that are not
    /// `wanted` may be left unfinished.
    pub fn run<P: Packed>(
        self,
        context: &Context,
        places: &[Place<P>],
        signal: &mut [Quad],
        precision: u32,
        wanted: &[bool],
    ) -> Result<()> {
        if self.padded == self.count {
            return radix_two(context, places, signal, wanted, precision);
        }
        // Bluestein: `2 j k = j^2 + k^2 - (k - j)^2` turns the transform into a convolution.
        let count = self.count;
        let padded = self.padded;
        let packed = places[0].packed;
        let pack = 2 * packed.len();
        let roots = unit_roots(0..2 * count, 2 * count, precision);
        let all = &vec![true; padded];
        let chirp = |j: usize| &roots[j * j % (2 * count)];
        let mut forward = vec![[0.0; LANES]; count * pack];
        let mut kernel = vec![[0.0; LANES]; padded * pack];
        for j in 0..count {
            broadcast(packed, &mut forward[j * pack..][..pack], chirp(j), 0);
            for row in [j, (padded - j) % padded] {
                broadcast(
                    packed,
                    &mut kernel[row * pack..][..pack],
                    &chirp(j).clone().conj(),
                    -self.headroom(),
                );
            }
        }
        radix_two(context, &places[..1], &mut kernel, all, precision)?;
        let row = signal.len() / padded;
        multiply_rows(context, places, signal, row, &forward)?;
        radix_two(context, places, signal, all, precision)?;
        multiply_rows(context, places, signal, row, &kernel)?;
        radix_two(context, places, signal, all, precision)?;
        // A second forward transform is the inverse, read backwards.
        (1..padded / 2).for_each(|k| swap_rows(signal, row, k, padded - k));
        multiply_rows(context, places, signal, row, &forward)
    }
}

fn broadcast<P: Packed>(packed: P, pack: &mut [Quad], z: &BigComplex, by: i64) {
    packed.set_lane(pack, 0, z, by);
    pack.iter_mut().for_each(|quad| *quad = [quad[0]; LANES]);
}

fn swap_rows(signal: &mut [Quad], row: usize, first: usize, second: usize) {
    let (head, tail) = signal.split_at_mut(second * row);
    head[first * row..][..row].swap_with_slice(&mut tail[..row]);
}

fn work<P: Packed>(packed: P, quads: usize) -> Work {
    Work::Multiprecision(quads as f64 * (2.0 + 0.2 * packed.len() as f64))
}

/// Multiplies each row by its own pack of `factors`.
fn multiply_rows<P: Packed>(
    context: &Context,
    places: &[Place<P>],
    signal: &mut [Quad],
    row: usize,
    factors: &[Quad],
) -> Result<()> {
    let pack = 2 * places[0].packed.len();
    let work = work(places[0].packed, signal.len());
    let rows = signal.chunks_mut(row).zip(factors.chunks(pack));
    let scratch = || [(); 2].map(|()| vec![[0.0; LANES]; pack]);
    context.map_with(work, rows, scratch, |[copy, short], (row, factor)| {
        dispatch!(
            context.backend,
            |simd| for &Place { start, packed, .. } in places {
                let out = &mut row[start..][..2 * packed.len()];
                copy[..out.len()].copy_from_slice(out);
                out.fill([0.0; LANES]);
                packed.shorten(short, factor, |quad| quad);
                packed.mul_add(simd, out, copy, short, packed.len());
            }
        );
        Ok(())
    })?;
    Ok(())
}

/// Decimation in frequency, then the bit reversal. A block that leads to no wanted output is skipped,
/// so a single output costs time linear in the length.
fn radix_two<P: Packed>(
    context: &Context,
    places: &[Place<P>],
    signal: &mut [Quad],
    wanted: &[bool],
    precision: u32,
) -> Result<()> {
    // Rows far apart compete for the same lines of the cache, which has room for eight.
    const STRIDED_STAGES: u32 = 3;
    const CACHED_QUADS: usize = 1 << 13;
    let count = wanted.len();
    let packed = places[0].packed;
    let row = signal.len() / count;
    let pack = 2 * packed.len();
    let work = work(packed, signal.len() / 2);
    let reversed = |k: usize| k.reverse_bits() >> (usize::BITS - count.ilog2());
    let wanted_before: Vec<usize> = (0..=count)
        .scan(0, |sum, k| {
            Some(std::mem::replace(
                sum,
                *sum + usize::from(k < count && wanted[reversed(k)]),
            ))
        })
        .collect();
    let is_live = |start: usize, len: usize| wanted_before[start + len] > wanted_before[start];
    let twiddles = twiddles(context, packed, count, precision)?;
    let scratch = || vec![[0.0; LANES]; 2 * pack];
    let alike = runs_of_packs(places);
    // A pass does several stages on each group of rows while that is in the cache.
    let cached = (CACHED_QUADS / row + 1)
        .next_power_of_two()
        .clamp(2, (count / 4).max(2));
    let mut block = count;
    while block > 1 {
        let stride = if block <= cached {
            1
        } else {
            (block >> STRIDED_STAGES).max(cached)
        };
        let mut groups: Vec<(usize, Vec<&mut [Quad]>)> = Vec::new();
        for (index, rows) in signal
            .chunks_mut(block * row)
            .enumerate()
            .filter(|(index, _)| is_live(index * block, block))
        {
            // A group is the same short run of rows from each stride.
            let first = groups.len();
            let run = stride.min(cached / 2).min(16);
            groups.extend(
                (0..stride)
                    .step_by(run)
                    .map(|offset| (index * block + offset, Vec::with_capacity(block / stride))),
            );
            rows.chunks_mut(run * row)
                .enumerate()
                .for_each(|(i, rows)| groups[first + i % (stride / run)].1.push(rows));
        }
        context.map_with(work, groups, scratch, |scratch, (first, mut runs)| {
            let (twiddle, scratch) = scratch.split_at_mut(pack);
            dispatch!(
                context.backend,
                |simd| for offset in (0..runs[0].len()).step_by(row) {
                    for reach in (0..runs.len().ilog2()).rev().map(|stage| 1usize << stage) {
                        let half = reach * stride;
                        for (index, runs) in runs.chunks_mut(2 * reach).enumerate() {
                            if !is_live(first - first % block + 2 * half * index, 2 * half) {
                                continue;
                            }
                            let (upper, lower) = runs.split_at_mut(reach);
                            for (k, (upper, lower)) in (first % block + offset / row..)
                                .step_by(stride)
                                .zip(upper.iter_mut().zip(lower))
                            {
                                let power = k * (count / 2 / half);
                                let pair = [&mut upper[offset..], &mut lower[offset..]];
                                if power == 0 || 4 * power == count {
                                    plain_butterflies(simd, &alike, pair, power > 0);
                                    continue;
                                }
                                let digits = &twiddles[power * pack..][..pack];
                                let [upper, lower] = pair;
                                for (packed, quads) in &alike {
                                    packed.shorten(twiddle, digits, |digit| [digit; LANES]);
                                    let pair =
                                        [&mut upper[quads.clone()], &mut lower[quads.clone()]];
                                    packed.butterflies(
                                        simd,
                                        context.backend,
                                        pair,
                                        twiddle,
                                        scratch,
                                    );
                                }
                            }
                        }
                    }
                }
            );
            Ok(())
        })?;
        block = stride;
    }
    for k in (1..count).filter(|&k| k < reversed(k) && (wanted[k] || wanted[reversed(k)])) {
        swap_rows(signal, row, k, reversed(k));
    }
    Ok(())
}

/// The butterflies of two rows for the twiddle 1, or for `i` if they are turned. Those need no product.
#[inline(always)]
fn plain_butterflies<S: Simd, P: Packed>(
    simd: S,
    runs: &[(P, Range<usize>)],
    [upper, lower]: [&mut [Quad]; 2],
    is_turned: bool,
) {
    for (packed, quads) in runs {
        let lower = &mut lower[quads.clone()];
        packed.sums_and_differences(simd, [&mut upper[quads.clone()], lower]);
        if is_turned {
            for pack in lower.chunks_exact_mut(2 * packed.len()) {
                let (re, im) = pack.split_at_mut(packed.len());
                for (re, im) in re.iter_mut().zip(im) {
                    (*re, *im) = (im.map(|digit| -digit), *re);
                }
            }
        }
    }
}

/// The runs of packs in a row that have one arithmetic, each with its quads.
fn runs_of_packs<P: Packed>(places: &[Place<P>]) -> Vec<(P, Range<usize>)> {
    let run = |run: &[Place<P>]| {
        let Place { start, packed, .. } = run[0];
        (packed, start..start + 2 * packed.len() * run.len())
    };
    places
        .chunk_by(|a, b| a.packed.len() == b.packed.len())
        .map(run)
        .collect()
}

/// The digits of both parts of `w^k`, for `k < count / 2`. The second half is the first times `i`.
fn twiddles<P: Packed>(
    context: &Context,
    packed: P,
    count: usize,
    precision: u32,
) -> Result<Vec<f64>> {
    const RUN: usize = 512;
    let len = packed.len();
    let quarter = count.div_ceil(4);
    let mut digits = vec![0.0; 4 * quarter * len];
    let (first, second) = digits.split_at_mut(2 * quarter * len);
    let runs = first
        .chunks_mut(2 * RUN * len)
        .zip(second.chunks_mut(2 * RUN * len))
        .enumerate();
    context.map(
        Work::Multiprecision(400.0 * quarter as f64),
        runs,
        |(index, (first, second))| {
            let roots = unit_roots(
                index * RUN..quarter.min((index + 1) * RUN),
                count,
                precision,
            );
            for ((root, own), turned) in roots
                .iter()
                .zip(first.chunks_mut(2 * len))
                .zip(second.chunks_mut(2 * len))
            {
                let (re, im) = own.split_at_mut(len);
                packed.encode(&root.re, 0, re);
                packed.encode(&root.im, 0, im);
                turned
                    .iter_mut()
                    .zip(im.iter().map(|digit| -digit).chain(re.iter().copied()))
                    .for_each(|(out, digit)| *out = digit);
            }
            Ok(())
        },
    )?;
    Ok(digits)
}
