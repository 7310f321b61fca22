//! The first half of Algorithm 1 in a packed arithmetic: the terms of a ring, folded modulo its count.

use super::Ring;
use super::shape::{Factors, Place};
use crate::Result;
use crate::arithmetic::{
    BigComplex, LANES, Mag, Packed, Quad, Simd, Strip, Vector, dispatch, shift, split,
};
use crate::host::memory;
use crate::polynomial::BigCoefficients;
use crate::runtime::{Context, Work};
use rug::Float;
use rug::ops::Pow;

/// A power of the radius is a product of two: one for the start of a run this long, and one within it.
const RUN: usize = 64 * LANES;
/// The sums of all orders of a strip stay in the cache if each has up to so many quads.
const STRIP_QUADS: usize = 12;

/// `f_j r^(j - pivot) / 2^scale` in a packed arithmetic.
pub struct Terms {
    /// Four terms to a pack, with the parts one after the other.
    packs: Vec<Quad>,
    parts: usize,
    /// A bound on the 1-norm of each of the ring's blocks, unscaled.
    pub norms: Vec<Mag>,
    pub scale: i64,
}

impl Terms {
    /// The 1-norm is at most `2^-headroom / (2 order)`. Each term takes five operations: it is the
    /// product of three encoded numbers, each within `2^-precision` before that. Both multipliers are
    /// in `[1/2, 1)`, so they shrink every error, and the coefficient is at most four times the term.
    pub fn new<P: Packed>(
        context: &Context,
        coefficients: &BigCoefficients,
        ring: &Ring,
        packed: P,
        headroom: i64,
    ) -> Result<Self> {
        let f = coefficients.polynomial();
        let len = packed.len();
        // The polygon bounds each term; the extra bit covers the rounding of the radius' logarithm.
        let peak = f.polygon().peak_over(ring.log_center(), ring.pivot);
        let scale = (peak + (2.0 * (ring.terms() * ring.order).max(2) as f64).log2()).ceil() as i64
            + 1
            + headroom;
        // The running power rounds once per step, so 32 more bits keep it within the precision.
        let working = coefficients.precision() + 32;
        let parts = if f.is_real() { 1 } else { 2 };
        let mut radius = Float::with_val(53, ring.center);
        shift(&mut radius, ring.exponent);
        let mut near = vec![[0.0; LANES]; RUN / LANES * len];
        let mut near_sizes = Vec::new();
        let mut power = Float::with_val(working, 1);
        let mut digits = vec![0.0; len];
        for i in 0..RUN.min(ring.terms()) {
            near_sizes.push((split(&power).1, Mag::above(&power)));
            put(
                packed,
                &power,
                -near_sizes[i].0,
                &mut digits,
                &mut near[i / LANES * len..],
                i % LANES,
            );
            power *= &radius;
        }
        let mut packs = memory::zeroed::<Quad>(ring.terms().div_ceil(LANES) * parts * len);
        let work = Work::Multiprecision(((50 + 8 * len) * ring.terms()) as f64);
        let runs = packs.chunks_mut(RUN / LANES * parts * len);
        let sums = context.map(work, runs.enumerate(), |(index, run)| {
            let mut digits = vec![0.0; len];
            let mut double = BigComplex::zero(53);
            let mut sums = Vec::<(usize, Mag)>::new();
            let power = Float::with_val(
                working,
                (&radius).pow(ring.first_power() as i32 + (index * RUN) as i32),
            );
            let exponent = split(&power).1;
            let size = Mag::above(&power);
            for (i, offset) in (index * RUN..ring.terms()).take(RUN).enumerate() {
                let j = ring.low + offset;
                let Some(c) = (j <= f.degree())
                    .then(|| f.wide(j))
                    .filter(|c| !c.is_zero())
                else {
                    continue;
                };
                let exact = coefficients.get_with(j, &mut double);
                let by = near_sizes[i].0 + exponent - scale;
                for (part, x) in [&exact.re, &exact.im].into_iter().take(parts).enumerate() {
                    put(
                        packed,
                        x,
                        by,
                        &mut digits,
                        &mut run[(i / LANES * parts + part) * len..],
                        i % LANES,
                    );
                }
                match sums.last_mut() {
                    Some((end, sum)) if offset < *end => *sum = *sum + c.above() * near_sizes[i].1,
                    _ => sums.push((
                        (offset / ring.block() + 1) * ring.block(),
                        c.above() * near_sizes[i].1,
                    )),
                }
            }
            packed.encode(&power, -exponent, &mut digits);
            let (far, mut product): (Vec<Quad>, _) = (
                digits.iter().map(|&digit| [digit; LANES]).collect(),
                vec![[0.0; LANES]; len],
            );
            dispatch!(context.backend, |simd| for (place, pack) in
                run.chunks_exact_mut(len).enumerate()
            {
                packed.mul_real(
                    simd,
                    &mut product,
                    pack,
                    &near[place / parts * len..][..len],
                    len,
                );
                packed.mul_real(simd, pack, &product, &far, len);
            });
            Ok(sums
                .into_iter()
                .map(move |(end, sum)| (end / ring.block() - 1, sum * size)))
        })?;
        let mut norms = vec![Mag::ZERO; ring.terms().div_ceil(ring.block())];
        sums.into_iter()
            .flatten()
            .for_each(|(block, sum)| norms[block] = norms[block] + sum);
        Ok(Self {
            packs,
            parts,
            norms,
            scale,
        })
    }

    /// Fills the first `count` rows of the table, which then lack `2^(scale + factors.scale)`.
    pub fn fold<P: Packed>(
        &self,
        context: &Context,
        ring: &Ring,
        factors: &Factors,
        places: &[Place<P>],
        table: &mut [Quad],
    ) -> Result<()> {
        let fold = Fold::new(ring, self, factors, places);
        let row = table.len() / ring.count;
        let work =
            Work::Multiprecision((ring.terms().max(ring.count) * ring.order * fold.len) as f64);
        context.map_with(
            work,
            table.chunks_mut(fold.strip * LANES * row).enumerate(),
            Vec::new,
            |scratch, (index, rows)| {
                dispatch!(context.backend, |simd| fold.run(
                    simd,
                    context,
                    scratch,
                    fold.strip * LANES * index,
                    rows.chunks_exact_mut(row)
                ))
            },
        )?;
        Ok(())
    }
}

/// Writes `x 2^by` to one lane of a real pack.
fn put<P: Packed>(
    packed: P,
    x: &Float,
    by: i64,
    digits: &mut [f64],
    pack: &mut [Quad],
    lane: usize,
) {
    packed.encode(x, by, digits);
    pack.iter_mut()
        .zip(digits)
        .for_each(|(quad, digit)| quad[lane] = *digit);
}

struct Fold<'a, P> {
    ring: &'a Ring,
    terms: &'a Terms,
    shrink: f64,
    /// The quads in a part of a term.
    len: usize,
    /// The packs of residues that are folded together. Each order waits for the one before it, and these fill the wait.
    strip: usize,
    /// For each four orders: their arithmetic, and their factors in it.
    groups: Vec<(P, Vec<Quad>)>,
}

impl<'a, P: Packed> Fold<'a, P> {
    fn new(ring: &'a Ring, terms: &'a Terms, factors: &Factors, places: &[Place<P>]) -> Self {
        let group = |(index, values): (usize, &[Float])| {
            let Place { packed, shift, .. } = places[index * terms.parts / 2];
            let mut pack = vec![[0.0; LANES]; packed.len()];
            let mut digits = vec![0.0; packed.len()];
            for (lane, factor) in values.iter().enumerate() {
                put(
                    packed,
                    factor,
                    shift - factors.scale,
                    &mut digits,
                    &mut pack,
                    lane,
                );
            }
            (packed, pack)
        };
        let groups = factors
            .values
            .chunks(LANES)
            .enumerate()
            .map(group)
            .collect();
        Self {
            ring,
            terms,
            shrink: factors.shrink,
            len: places[0].packed.len(),
            strip: (STRIP_QUADS / (terms.parts * places[0].packed.len()))
                .clamp(1, 4)
                .min(ring.count.div_ceil(8 * LANES)),
            groups,
        }
    }

    /// Writes the terms of one wrap as a layer of weights, with their first factors, and returns whether any is not zero.
    /// The factors `(power - m) shrink` are exact, and so is each step to the next. Both parts of a term have them.
    fn gather(
        &self,
        starts: &[usize],
        wrap: usize,
        (weights, factors): (&mut [Quad], &mut [Quad]),
    ) -> bool {
        let (ring, parts) = (self.ring, self.terms.parts);
        let span = parts * self.len;
        weights.fill([0.0; LANES]);
        factors.fill([0.0; LANES]);
        let indices = starts.iter().map(|start| start + wrap * ring.count);
        for (k, index) in indices
            .enumerate()
            .filter(|(_, index)| *index < ring.terms())
        {
            let term = &self.terms.packs[index / LANES * span..][..span];
            for (quad, term) in weights[k / LANES * span..].iter_mut().zip(term) {
                quad[k % LANES] = term[index % LANES];
            }
            for factor in &mut factors[k / LANES * parts..][..parts] {
                factor[k % LANES] = (ring.first_power() + index as i64) as f64 * self.shrink;
            }
        }
        weights.iter().any(|quad| *quad != [0.0; LANES])
    }

    /// Fills the rows of a strip of residues from `first` on, one residue to a lane.
    #[inline(always)]
    fn run<'b, S: Simd>(
        &self,
        simd: S,
        context: &Context,
        scratch: &mut Vec<Quad>,
        first: usize,
        rows: impl Iterator<Item = &'b mut [Quad]>,
    ) -> Result<()> {
        let (ring, len) = (self.ring, self.len);
        let span = self.terms.parts * len;
        let wide = self.strip * span;
        scratch.clear();
        scratch.resize(
            (ring.order + Strip::MOST_LAYERS) * wide + 2 * len,
            [0.0; LANES],
        );
        let (sums, rest) = scratch.split_at_mut(ring.order * wide);
        let (weights, scratch) = rest.split_at_mut(Strip::MOST_LAYERS * wide);
        let start = |k: usize| {
            ((first + k) as i64 - ring.first_power()).rem_euclid(ring.count as i64) as usize
        };
        let starts: [usize; 4 * LANES] = std::array::from_fn(start);
        let starts = &starts[..self.strip * LANES];
        let packs = self.strip * self.terms.parts;
        let wraps = ring.terms().div_ceil(ring.count);
        let at_once = wraps.div_ceil(wraps.div_ceil(Strip::MOST_LAYERS));
        let mut factors = [[0.0; LANES]; 8 * Strip::MOST_LAYERS];
        let mut layers = 0;
        for wrap in 0..wraps {
            if wrap % 256 == 255 {
                context.check()?;
            }
            let layer = (
                &mut weights[layers * wide..][..wide],
                &mut factors[layers * packs..][..packs],
            );
            layers += usize::from(self.gather(starts, wrap, layer));
            if layers == 0 || layers < at_once && wrap + 1 < wraps {
                continue;
            }
            let factors = &mut factors[..std::mem::take(&mut layers) * packs];
            // A weight needs only the digits that its factor leaves. Those change after every fourth order.
            for (m, sums) in sums.chunks_exact_mut(wide).enumerate() {
                let strip = Strip {
                    sums,
                    packs,
                    weights,
                    factors,
                    stride: len,
                    settles: m % LANES == LANES - 1,
                };
                self.groups[m / LANES]
                    .0
                    .weigh(simd, context.backend, strip, scratch);
                for factor in &mut *factors {
                    *factor =
                        (Vector::new(simd, *factor) - Vector::splat(simd, self.shrink)).lanes();
                }
            }
        }
        for (k, mut row) in rows.enumerate() {
            let (pack, lane) = (k / LANES * span, k % LANES);
            for ((packed, factors), sums) in self.groups.iter().zip(sums.chunks(LANES * wide)) {
                // The last group may have fewer than four orders, and then repeats its first.
                let start = |m: usize| pack + if m * wide < sums.len() { m * wide } else { 0 };
                for part in (0..span).step_by(len) {
                    let source = |m: usize| &sums[start(m) + part..][..packed.len()];
                    let (a, b, c, d) = (source(0), source(1), source(2), source(3));
                    for ((((quad, a), b), c), d) in weights.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                        *quad = [a[lane], b[lane], c[lane], d[lane]];
                    }
                    let out = row
                        .split_off_mut(..packed.len())
                        .expect("the row has every pack");
                    packed.mul_real(simd, out, &weights[..packed.len()], factors, packed.len());
                }
            }
            row.fill([0.0; LANES]);
        }
        Ok(())
    }
}
