//! How the coefficients of one disk lie in the table of a precise ring.
//!
//! High orders are small, so in fixed point their leading digits are zero. Each pack leaves those
//! out: it holds its numbers times a power of two, in a shorter arithmetic with the same last digit.

use super::Ring;
use crate::arithmetic::{LANES, Mag, Packed, pow2};
use rug::Float;

/// One complex pack of a row. With real coefficients it is the sum of two, the second times `i`,
/// which halves the transform.
#[derive(Clone, Copy)]
pub struct Place<P> {
    /// Its first quad.
    pub start: usize,
    pub packed: P,
    /// It holds its numbers times `2^shift`.
    pub shift: i64,
}

/// The factors `(h / shrink)^m / (m! 2^scale)` of the orders, which add up to at most 1.
pub struct Factors {
    /// The weights `prod (e - m) shrink` of the terms stay below 1.
    pub shrink: f64,
    pub values: Vec<Float>,
    pub scale: i64,
}

impl Factors {
    pub fn new(ring: &Ring, precision: u32) -> Self {
        let unit = i64::from(ring.bandwidth().ilog2() + 8);
        let working = precision + 32;
        let shrink = (pow2(unit) / ring.bandwidth() as f64).floor() * pow2(-unit);
        let ratio = Float::with_val(working, ring.radius) / ring.center / shrink;
        let mut values = vec![Float::with_val(working, 1)];
        for m in 1..ring.order {
            values.push(Float::with_val(working, &values[m - 1] * &ratio) / m as u64);
        }
        let scale = values.iter().map(Mag::above).sum::<Mag>().exponent() + 1;
        Self {
            shrink,
            values,
            scale,
        }
    }

    /// For each pack, bits that are zero in it and all later ones: their factors add up to at most
    /// a quarter of `2^-bits`, unless that is 0.
    pub fn zeros(&self, real: bool) -> Vec<i64> {
        let tails =
            self.values
                .chunks(orders_per_pack(real))
                .rev()
                .scan(Mag::ZERO, |tail, factors| {
                    *tail = *tail + factors.iter().map(Mag::above).sum();
                    Some((self.scale - tail.exponent() - 3).max(0))
                });
        let mut zeros: Vec<i64> = tails.collect();
        zeros.reverse();
        zeros
    }
}

pub fn orders_per_pack(real: bool) -> usize {
    if real { 2 * LANES } else { LANES }
}

/// The packs of a row, and its length in quads.
pub fn places<P: Packed>(full: P, zeros: &[i64]) -> (Vec<Place<P>>, usize) {
    let mut end = 0;
    let place = |&zeros: &i64| {
        let (packed, shift) = full.trimmed(zeros);
        let start = end;
        end += 2 * packed.len();
        Place {
            start,
            packed,
            shift,
        }
    };
    (zeros.iter().map(place).collect(), end)
}
