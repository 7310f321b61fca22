//! Polynomials modulo primes of 49 bits.

mod algebra;
mod half_gcd;
mod product;

pub use algebra::{combined, exact_quotient, product_of_all, substituted};
pub use half_gcd::monic_gcd;

use crate::Result;
use crate::runtime::Context;
use gmp_mpfr_sys::gmp;
use rug::Integer;

/// The integers modulo a prime below `2^49` that has roots of unity of a high order of two.
#[derive(Clone, Copy)]
pub struct Field {
    pub prime: u64,
    /// A square root of -1.
    pub i: u64,
    /// A root of unity of order `2^twos`.
    root: u64,
    twos: u32,
}

impl Field {
    /// Fields in which two polynomials of this degree can be multiplied by a transform. Below 2^64,
    /// GMP's Baillie-PSW test makes no mistake.
    pub fn all(degree: usize) -> impl Iterator<Item = Self> {
        let twos = (degree + 1).ilog2() + 3;
        let candidates = (1..1u64 << (49 - twos))
            .rev()
            .map(move |factor| (factor << twos) + 1);
        let primes = candidates
            .filter(|&n| Integer::from(n).is_probably_prime(24) != rug::integer::IsPrime::No);
        primes.map(move |prime| {
            let field = Self {
                prime,
                i: 0,
                root: 0,
                twos,
            };
            let base = (2..)
                .find(|&base| field.pow(base, prime / 2) != 1)
                .expect("half of all bases are not squares");
            Self {
                i: field.pow(base, prime / 4),
                root: field.pow(base, prime >> twos),
                ..field
            }
        })
    }

    pub fn first(degree: usize) -> Self {
        Self::all(degree).next().expect("there is a prime")
    }

    /// The same field with the other square root of -1.
    pub fn conjugate(self) -> Self {
        Self {
            i: self.prime - self.i,
            ..self
        }
    }

    /// The residue of least modulus.
    pub fn balanced(self, a: u64) -> i64 {
        if a > self.prime / 2 {
            a as i64 - self.prime as i64
        } else {
            a as i64
        }
    }

    /// The other way, for a modulus below the prime.
    fn positive(self, a: f64) -> u64 {
        if a < 0.0 {
            (a + self.prime as f64) as u64
        } else {
            a as u64
        }
    }

    pub fn reduce(self, n: &Integer) -> u64 {
        // SAFETY: `n` has so many limbs, which may be none. rug's own remainder stops at 32 bits, as GMP's does on Windows.
        let of_modulus = unsafe {
            let raw = &*n.as_raw();
            gmp::mpn_mod_1(raw.d.as_ptr(), raw.size.abs().into(), self.prime)
        };
        if *n < 0 {
            self.sub(0, of_modulus)
        } else {
            of_modulus
        }
    }

    pub fn add(self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.prime))
    }

    pub fn sub(self, a: u64, b: u64) -> u64 {
        self.add(a, self.prime - b)
    }

    pub fn mul(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.prime)) as u64
    }

    pub fn pow(self, base: u64, n: u64) -> u64 {
        (0..u64::BITS - n.leading_zeros())
            .rev()
            .fold(1, |power, bit| match n >> bit & 1 {
                0 => self.mul(power, power),
                _ => self.mul(self.mul(power, power), base),
            })
    }

    pub fn inv(self, a: u64) -> u64 {
        let mut r = (self.prime as i64, a as i64);
        let mut s = (0i64, 1i64);
        while r.1 != 0 {
            let q = r.0 / r.1;
            (r, s) = ((r.1, r.0 - q * r.1), (s.1, s.0 - q * s.1));
        }
        s.0.rem_euclid(self.prime as i64) as u64
    }
}

/// Multiplies polynomials, and keeps its tables from one product to the next. Leading zeros stay.
pub fn products<'a>(
    context: &'a Context<'a>,
    field: Field,
) -> impl FnMut(&[u64], &[u64]) -> Result<Vec<u64>> + 'a {
    let mut multiplier = product::Multiplier::new(context, field);
    move |a, b| {
        let len = a.len() + b.len() - 1;
        let mut negated = Vec::new();
        context
            .check()
            .and_then(|()| context.check_memory(200.0 * len as f64))?;
        let [a, b] =
            [a, b].map(|f| product::trimmed(f.iter().map(|&c| field.balanced(c) as f64).collect()));
        multiplier.subtract_product(&mut negated, &a, &b)?;
        negated.resize(len, 0.0);
        Ok(negated.into_iter().map(|c| field.positive(-c)).collect())
    }
}
