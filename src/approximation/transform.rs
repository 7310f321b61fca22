//! Discrete Fourier transforms in a packed arithmetic, of any length.
//!
//! A signal is a list of rows, and each row is some complex packs that are transformed alike.

use crate::Result;
use crate::arithmetic::{BigComplex, LANES, Packed, Quad, Simd, dispatch};
use crate::runtime::{Context, Work};

/// `w^k` for `k < len` and `w = exp(2 pi i / count)`, each within `2^-precision`.
pub fn unit_roots(len: usize, count: usize, precision: u32) -> Vec<BigComplex> {
    // Each step adds at most `2^(3 - working)`.
    let working = precision + len.max(1).ilog2() + 5;
    let step = BigComplex::unit_root(1, count, working);
    std::iter::successors(Some(BigComplex::one(working)), |root| Some(root.product(&step, working)))
        .take(len)
        .collect()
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
        Self { count, padded: if count.is_power_of_two() { count } else { (2 * count).next_power_of_two() } }
    }

    /// The input's 1-norm must be at most `2^-headroom`.
    pub fn headroom(self) -> i64 {
        if self.padded == self.count { 0 } else { self.padded.ilog2().into() }
    }

    /// The operations and depth that bound the error of an output; see docs/certificate.md.
    pub fn cost(self) -> (f64, f64) {
        let (rows, stages) = (self.padded as f64, f64::from(self.padded.ilog2()));
        if self.padded == self.count {
            return (2.0 * rows + stages, 3.0 * stages);
        }
        (12.0 * rows * rows, 12.0 * rows * (stages + 1.0))
    }

    /// Transforms the first `count` rows in place. The other rows must be zero.
    pub fn run<P: Packed>(
        self,
        context: &Context,
        packed: P,
        signal: &mut [Quad],
        precision: u32,
    ) -> Result<()> {
        if self.padded == self.count {
            return radix_two(context, packed, signal, self.count, precision);
        }
        // Bluestein: `2 j k = j^2 + k^2 - (k - j)^2` turns the transform into a convolution.
        let (count, padded, pack) = (self.count, self.padded, 2 * packed.len());
        let roots = unit_roots(2 * count, 2 * count, precision);
        let chirp = |j: usize| &roots[j * j % (2 * count)];
        let (mut forward, mut kernel) = (vec![[0.0; LANES]; count * pack], vec![[0.0; LANES]; padded * pack]);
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
        radix_two(context, packed, &mut kernel, padded, precision)?;
        let row = signal.len() / padded;
        multiply_rows(context, packed, signal, row, &forward)?;
        radix_two(context, packed, signal, padded, precision)?;
        multiply_rows(context, packed, signal, row, &kernel)?;
        radix_two(context, packed, signal, padded, precision)?;
        // A second forward transform is the inverse, read backwards.
        (1..padded / 2).for_each(|k| swap_rows(signal, row, k, padded - k));
        multiply_rows(context, packed, signal, row, &forward)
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
    packed: P,
    signal: &mut [Quad],
    row: usize,
    factors: &[Quad],
) -> Result<()> {
    let (pack, work) = (2 * packed.len(), work(packed, signal.len()));
    let rows = signal.chunks_mut(row).zip(factors.chunks(pack));
    let scratch = || vec![[0.0; LANES]; pack];
    context.map_with(work, rows, scratch, |copy, (row, factor)| {
        dispatch!(context.backend, |simd| for out in row.chunks_exact_mut(pack) {
            copy.copy_from_slice(out);
            out.fill([0.0; LANES]);
            packed.mul_add(simd, out, copy, factor, packed.len());
        });
        Ok(())
    })?;
    Ok(())
}

/// Decimation in frequency, then the bit reversal.
fn radix_two<P: Packed>(
    context: &Context,
    packed: P,
    signal: &mut [Quad],
    count: usize,
    precision: u32,
) -> Result<()> {
    const BATCH: usize = 16;
    const CACHED_QUADS: usize = 1 << 17;
    let (row, pack, work) = (signal.len() / count, 2 * packed.len(), work(packed, signal.len() / 2));
    let mut twiddles = vec![[0.0; LANES]; count / 2 * pack];
    for (twiddle, root) in twiddles.chunks_mut(pack).zip(unit_roots(count / 2, count, precision)) {
        broadcast(packed, twiddle, &root, 0);
    }
    let scratch = || vec![[0.0; LANES]; pack];
    // Butterflies `first..` of a block with `half` rows on each side.
    let run =
        |difference: &mut Vec<Quad>, half: usize, first: usize, upper: &mut [Quad], lower: &mut [Quad]| {
            for (k, (upper, lower)) in (first..).zip(upper.chunks_mut(row).zip(lower.chunks_mut(row))) {
                let twiddle = (k > 0).then(|| &twiddles[k * (count / 2 / half) * pack..][..pack]);
                dispatch!(context.backend, |simd| butterflies(
                    simd, packed, upper, lower, twiddle, difference
                ));
            }
        };
    // Large blocks are shared among threads, stage by stage. Each small one is finished in the cache.
    let small = (CACHED_QUADS / row + 1).next_power_of_two().min(count.div_ceil(4));
    for half in (small.ilog2()..count.ilog2()).rev().map(|stage| 1usize << stage) {
        let batches: Vec<_> = (signal.chunks_mut(2 * half * row))
            .flat_map(|block| {
                let (upper, lower) = block.split_at_mut(half * row);
                upper.chunks_mut(BATCH * row).zip(lower.chunks_mut(BATCH * row)).enumerate()
            })
            .collect();
        context.map_with(work, batches, scratch, |difference, (batch, (upper, lower))| {
            run(difference, half, batch * BATCH, upper, lower);
            Ok(())
        })?;
    }
    context.map_with(work, signal.chunks_mut(small * row), scratch, |difference, rows| {
        for half in (0..small.ilog2()).rev().map(|stage| 1usize << stage) {
            for (upper, lower) in rows.chunks_mut(2 * half * row).map(|block| block.split_at_mut(half * row))
            {
                run(difference, half, 0, upper, lower);
            }
        }
        Ok(())
    })?;
    for k in 1..count {
        let reversed = k.reverse_bits() >> (usize::BITS - count.ilog2());
        if k < reversed {
            swap_rows(signal, row, k, reversed);
        }
    }
    Ok(())
}

#[inline(always)]
fn butterflies<S: Simd, P: Packed>(
    simd: S,
    packed: P,
    upper: &mut [Quad],
    lower: &mut [Quad],
    twiddle: Option<&[Quad]>,
    difference: &mut [Quad],
) {
    for (upper, lower) in
        upper.chunks_exact_mut(2 * packed.len()).zip(lower.chunks_exact_mut(2 * packed.len()))
    {
        difference.copy_from_slice(upper);
        packed.accumulate(simd, difference, lower, -1.0);
        packed.accumulate(simd, upper, lower, 1.0);
        match twiddle {
            None => lower.copy_from_slice(difference),
            Some(twiddle) => {
                lower.fill([0.0; LANES]);
                packed.mul_add(simd, lower, difference, twiddle, packed.len());
            }
        }
    }
}
