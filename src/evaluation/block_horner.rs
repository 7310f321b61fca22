//! Horner's rule on blocks of terms, after Paterson and Stockmeyer, for short coefficients.
//!
//! Only about twice the square root of the terms need a long product. The sum over a block is a
//! product of two matrices of digits, with the powers cut to the digits that the block needs.

use crate::Result;
use crate::arithmetic::{
    AnyWidth, BigComplex, LANES, Limbs, Mag, Packed, Quad, Vector, dispatch_widest, exactly,
};
use crate::polynomial::digits::{Digits, Numerators, WIDTH};
use crate::runtime::Context;

/// The sum of so many products of digits is exact.
const LONGEST_BLOCK: usize = 1024;
/// The digits of each part of a power that one pass over a block takes.
const PANEL: usize = 2 * LANES;
const PANEL_BITS: f64 = (PANEL as u32 * WIDTH) as f64;

/// The terms `low..=high` at one point.
pub struct Blocks<'a> {
    f: &'a Digits,
    low: usize,
    high: usize,
    /// At least `log2` of the modulus of the point.
    outer: f64,
    /// The terms in a block.
    len: usize,
    /// The digits of `z^i / 2^top`, by panel and then by `i`. Cut after any digit, each is within 3 of its units.
    powers: Vec<[Quad; 4]>,
    top: i64,
    /// `z^len`, within `2^(2 - precision)` for each of its factors.
    stride: BigComplex,
}

/// Across a block, the powers span a small share of the bits.
fn block_len(terms: usize, bits: f64, outer: f64) -> usize {
    ((2 * terms).isqrt() + 1)
        .min(1 + (bits / 4.0 / outer.abs()).min(1e9) as usize)
        .min(LONGEST_BLOCK)
}

/// About the nanoseconds for one sum, given those for a long product.
pub fn cost(f: &Digits, terms: usize, bits: f64, outer: f64, product: f64) -> f64 {
    let len = block_len(terms, bits, outer);
    let list = &f.lists[0];
    let panels = (0.7 * bits / PANEL_BITS + 0.6).max(1.0);
    terms as f64 * panels * list.rows as f64
        + (len / 2 + terms / len + 1) as f64 * (product + 300.0 + 12.0 * panels * list.rows as f64)
}

impl<'a> Blocks<'a> {
    /// Ready for errors down to about `2^target`, and sums of so many bits.
    pub fn new(
        context: &Context,
        f: &'a Digits,
        (low, high): (usize, usize),
        (point, outer): (&BigComplex, f64),
        (target, precision): (f64, u32),
    ) -> Result<Self> {
        let len = block_len(high - low + 1, precision.into(), outer);
        // Each part of a power is then below a half, so that its first digit is no larger than the others.
        let top = ((len - 1) as f64 * outer).max(0.0) as i64 + 3;
        let mut blocks = Self {
            f,
            low,
            high,
            outer,
            len,
            powers: Vec::new(),
            top,
            stride: BigComplex::one(2),
        };
        let panels = [0, high - low]
            .map(|start| blocks.panels(&f.lists[0], start, target))
            .into_iter()
            .fold(1, usize::max);
        // A power is then within a quarter of a unit, and encoding a part loses under 1.6 more.
        let working = context.check_precision(
            (panels as f64 * PANEL_BITS + (len as f64).log2() + 3.0).max(precision.into()),
        )?;
        context.check_memory((128 * len * panels) as f64)?;
        blocks.powers.resize(panels * len, [[0.0; LANES]; 4]);
        let mut digits = vec![0.0; panels * PANEL];
        let mut scratch = BigComplex::zero(working);
        blocks.stride = BigComplex::one(working);
        for i in 0..len {
            if working > 10_000 {
                context.check()?;
            }
            for (part, x) in [&blocks.stride.re, &blocks.stride.im]
                .into_iter()
                .enumerate()
            {
                Limbs::new(digits.len(), WIDTH).encode(x, -top, &mut digits);
                for (panel, digits) in blocks.powers[i..]
                    .iter_mut()
                    .step_by(len)
                    .zip(digits.chunks(PANEL))
                {
                    panel[2 * part..][..2]
                        .as_flattened_mut()
                        .copy_from_slice(digits);
                }
            }
            blocks.stride.mul_assign(point, &mut scratch);
        }
        Ok(blocks)
    }

    /// The panels that the block from `low + start` on needs.
    fn panels(&self, list: &Numerators, start: usize, target: f64) -> usize {
        let size = f64::from(list.bits) + self.top as f64 + start as f64 * self.outer
            - self.denominator_bits() as f64;
        ((size + ((self.high - self.low + 1) as f64).log2() + 4.0 - target) / PANEL_BITS)
            .ceil()
            .clamp(1.0, 1e8) as usize
    }

    /// At most `log2` of the denominator.
    fn denominator_bits(&self) -> i64 {
        i64::from(self.f.denominator.significant_bits() - 1)
    }

    /// `sum f_j z^(j - low)`, with the factors `j` if it is `weighted`. The bound is for the cutting of
    /// the powers; the caller must add that of Horner's rule in `precision` bits.
    pub fn sum(
        &self,
        context: &Context,
        weighted: bool,
        target: f64,
        precision: u32,
    ) -> Result<(BigComplex, Mag)> {
        let list = &self.f.lists[usize::from(weighted)];
        let stride = self.stride.rounded(precision + 8);
        let [mut sum, mut scratch] = [(); 2].map(|()| BigComplex::zero(precision));
        let mut error = Mag::ZERO;
        let per_term = list.digits.len() / self.f.terms;
        let mut columns = [Vec::new(), Vec::new()];
        let terms = &list.digits[self.low * per_term..(self.high + 1) * per_term];
        for (index, block) in terms.chunks(self.len * per_term).enumerate().rev() {
            context.check()?;
            let panels = self
                .panels(list, index * self.len, target)
                .min(self.powers.len() / self.len);
            for part in &mut columns {
                part.clear();
                part.resize(list.rows + panels * PANEL - 1, 0i64);
            }
            for (panel, powers) in self.powers.chunks(self.len).take(panels).enumerate() {
                for row in (0..per_term).step_by(2) {
                    let sums = dispatch_widest!(context.backend, |simd| two_rows(
                        simd, block, per_term, row, powers
                    ));
                    for (row, sums) in (row..).zip(sums) {
                        let (re, im) = sums.as_flattened().split_at(PANEL);
                        // The rows of an imaginary part turn the powers by a quarter.
                        let turned = if row < list.rows {
                            [(re, 1), (im, 1)]
                        } else {
                            [(im, -1), (re, 1)]
                        };
                        for (part, (sums, sign)) in columns.iter_mut().zip(turned) {
                            let place = &mut part[row % list.rows + panel * PANEL..];
                            place
                                .iter_mut()
                                .zip(sums)
                                .for_each(|(column, &sum)| *column += sign * sum as i64);
                        }
                    }
                }
            }
            let unit = self.top - (panels * PANEL) as i64 * i64::from(WIDTH);
            let [re, im] = columns
                .each_ref()
                .map(|part| exactly(Limbs::join(part.iter().rev().copied(), WIDTH), unit));
            sum.mul_assign(&stride, &mut scratch);
            sum.add_assign(&BigComplex { re, im });
            // One bit is for the two parts of a numerator, and the margin for the rounding of the logarithm.
            let reach = Mag::exp2(
                f64::from(list.bits) + 1.0 + (index * self.len) as f64 * self.outer + 0.01,
            );
            error = error + (reach * (3.0 * self.len as f64)).shift(unit);
        }
        Ok((
            BigComplex {
                re: sum.re / &self.f.denominator,
                im: sum.im / &self.f.denominator,
            },
            error.shift(-self.denominator_bits()),
        ))
    }
}

/// Two rows of digits of the terms of a block, times one panel of the powers.
#[inline(always)]
fn two_rows<S: AnyWidth>(
    simd: S,
    block: &[f64],
    per_term: usize,
    row: usize,
    powers: &[[Quad; 4]],
) -> [[Quad; 4]; 2] {
    // Four sums for each row fill the pipeline. If a panel has fewer vectors, they take several terms at a time.
    let vectors = 4 * LANES / S::WIDTH;
    let mut sums = [[Vector::splat(simd, 0.0); 4]; 2];
    let mut terms = block.chunks_exact(per_term).zip(powers);
    'terms: loop {
        for first in (0..4).step_by(vectors) {
            let Some((term, power)) = terms.next() else {
                break 'terms;
            };
            let digits = [
                Vector::splat(simd, term[row]),
                Vector::splat(simd, term[row + 1]),
            ];
            for (k, &power) in (first..).zip(&bytemuck::cast_slice(power)[..vectors]) {
                let power = Vector::new(simd, power);
                (sums[0][k], sums[1][k]) = (
                    digits[0].mul_add(power, sums[0][k]),
                    digits[1].mul_add(power, sums[1][k]),
                );
            }
        }
    }
    let mut totals = [[[0.0; LANES]; 4]; 2];
    for (total, sums) in totals.iter_mut().zip(sums) {
        let total: &mut [S::Lanes] = bytemuck::cast_slice_mut(total);
        for (k, sum) in sums.into_iter().enumerate() {
            total[k % vectors] = (Vector::new(simd, total[k % vectors]) + sum).lanes();
        }
    }
    totals
}
