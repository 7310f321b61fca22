//! Short exact coefficients as digits in doubles, for products that need no carry.

use super::{IntegerPolynomial, Polynomial, RationalPolynomial};
use crate::arithmetic::{Limbs, Packed, exponent_of, ldexp};
use crate::host::memory;
use crate::runtime::{Context, Work};
use crate::{ErrorKind, Result};
use num_complex::Complex64;
use rug::{Assign, Float, Integer};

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

/// Where the numerators come from.
enum Source<'a> {
    Integers(IntegerPolynomial),
    /// Times `2^shift`, these are integers below `2^bits`.
    Doubles {
        doubles: &'a [Complex64],
        shift: u32,
        bits: u32,
    },
}

impl<'a> Source<'a> {
    /// With their denominator. Going through fractions would cost more than the sums that the digits are for.
    fn of_doubles(doubles: &'a [Complex64]) -> (Self, Integer) {
        let (mut lowest, mut highest) = (0, i64::MIN);
        for x in doubles
            .iter()
            .flat_map(|c| [c.re, c.im])
            .filter(|&x| x != 0.0)
        {
            let exponent = exponent_of(x);
            let mantissa = ldexp(x.abs(), 52 - exponent) as u64;
            lowest = lowest.min(exponent - 52 + i64::from(mantissa.trailing_zeros()));
            highest = highest.max(exponent + 1);
        }
        let shift = lowest.unsigned_abs() as u32;
        let bits = (highest.max(lowest + 1) - lowest) as u32;
        (
            Self::Doubles {
                doubles,
                shift,
                bits,
            },
            Integer::from(1) << shift,
        )
    }

    fn bits(&self) -> u32 {
        match self {
            Self::Integers(integers) => integers.bits(),
            Self::Doubles { bits, .. } => *bits,
        }
    }

    /// Sets `x` to one part of numerator `j`. It must have room for all the bits.
    fn write(&self, j: usize, part: usize, x: &mut Float) {
        match self {
            Self::Integers(integers) => x.assign([&integers.0[j].re, &integers.0[j].im][part]),
            Self::Doubles { doubles, shift, .. } => {
                x.assign([doubles[j].re, doubles[j].im][part]);
                *x <<= *shift;
            }
        }
    }
}

impl Digits {
    /// `None` if the numerators would have more than about so many bits.
    pub fn new(context: &Context, f: &Polynomial, bits: f64) -> Result<Option<Self>> {
        let (source, denominator) = match f.doubles() {
            Some(doubles) => Source::of_doubles(&doubles[..=f.degree()]),
            None => match RationalPolynomial::of(context, f, bits) {
                Ok(exact) => (Source::Integers(exact.numerator), exact.denominator),
                Err(error) if error.kind() == ErrorKind::MemoryLimit => return Ok(None),
                Err(error) => return Err(error),
            },
        };
        let terms = f.degree() + 1;
        let plain = source.bits();
        let parts = if f.is_real() { 1 } else { 2 };
        let rows = |bits: u32| (bits + 1).div_ceil(2 * WIDTH) as usize * 2;
        let weighted = plain + f.degree().max(1).ilog2() + 1;
        // The columns of a product have room for a thousand rows.
        if f64::from(plain) > (2.0 * bits).min(2e4)
            || context
                .check_memory((32 * parts * rows(weighted) * terms) as f64)
                .is_err()
        {
            return Ok(None);
        }
        let list = |bits: u32, is_weighted: bool| -> Result<Numerators> {
            let rows = rows(bits);
            let mut digits = memory::zeroed(terms * parts * rows);
            context.map(
                Work::Multiprecision(100.0 * terms as f64),
                digits.chunks_mut(1024 * parts * rows).enumerate(),
                |(index, digits)| {
                    let mut x = Float::new(bits);
                    for (digits, j) in digits.chunks_mut(parts * rows).zip(1024 * index..) {
                        for (part, digits) in digits.chunks_mut(rows).enumerate() {
                            source.write(j, part, &mut x);
                            x *= if is_weighted { j as u64 } else { 1 };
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
            terms,
            denominator,
        }))
    }
}
