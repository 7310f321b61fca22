//! Short exact coefficients as digits in doubles, for products that need no carry.

use super::{Polynomial, RationalPolynomial};
use crate::arithmetic::{Limbs, Packed};
use crate::runtime::{Context, Work};
use crate::{ErrorKind, Result};
use rug::{Float, Integer};

/// `log2` of the base. Digits are balanced, so a sum of 1024 of their products is exact.
pub const WIDTH: u32 = 22;

/// The polynomial times `denominator`.
pub struct Digits {
    pub denominator: Integer,
    pub terms: usize,
    /// The numerators, and the same times their indices.
    pub lists: [Numerators; 2],
}

pub struct Numerators {
    /// Each part of each is below `2^bits`.
    pub bits: u32,
    /// The digits in a part: an even number, most significant first.
    pub rows: usize,
    /// By term, then by part if there are two.
    pub digits: Vec<f64>,
}

impl Digits {
    /// `None` if the numerators would have more than about so many bits.
    pub fn new(context: &Context, f: &Polynomial, bits: f64) -> Result<Option<Self>> {
        let RationalPolynomial {
            numerator,
            denominator,
        } = match RationalPolynomial::of(context, f, bits) {
            Err(error) if error.kind() == ErrorKind::MemoryLimit => return Ok(None),
            exact => exact?,
        };
        let plain = numerator.bits();
        let parts = if f.is_real() { 1 } else { 2 };
        let rows = |bits: u32| (bits + 1).div_ceil(2 * WIDTH) as usize * 2;
        let weighted = plain + f.degree().max(1).ilog2() + 1;
        // The columns of a product have room for a thousand rows.
        if f64::from(plain) > (2.0 * bits).min(2e4)
            || context
                .check_memory((32 * parts * rows(weighted) * numerator.0.len()) as f64)
                .is_err()
        {
            return Ok(None);
        }
        let list = |bits: u32, is_weighted: bool| -> Result<Numerators> {
            let (rows, mut digits) = (
                rows(bits),
                vec![0.0; numerator.0.len() * parts * rows(bits)],
            );
            let runs = digits
                .chunks_mut(1024 * parts * rows)
                .zip(numerator.0.chunks(1024))
                .enumerate();
            context.map(
                Work::Multiprecision(100.0 * numerator.0.len() as f64),
                runs,
                |(index, (digits, terms))| {
                    let mut x = Float::new(bits);
                    for ((digits, c), j) in digits
                        .chunks_mut(parts * rows)
                        .zip(terms)
                        .zip(1024 * index as u64..)
                    {
                        for (digits, part) in digits.chunks_mut(rows).zip([&c.re, &c.im]) {
                            rug::Assign::assign(&mut x, part);
                            x *= if is_weighted { j } else { 1 };
                            Limbs::new(rows, WIDTH).encode(
                                &x,
                                -(rows as i64) * i64::from(WIDTH),
                                digits,
                            );
                        }
                    }
                    Ok(())
                },
            )?;
            Ok(Numerators { bits, rows, digits })
        };
        Ok(Some(Self {
            lists: [list(plain, false)?, list(weighted, true)?],
            terms: numerator.0.len(),
            denominator,
        }))
    }
}
