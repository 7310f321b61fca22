//! Polynomials modulo primes of 62 bits.

use crate::Result;
use crate::runtime::Context;
use gmp_mpfr_sys::gmp;
use rug::Integer;

/// The integers modulo a prime that is 1 modulo 4, so that `i` has an image.
#[derive(Clone, Copy)]
pub struct Field {
    pub prime: u64,
    /// A square root of -1.
    pub i: u64,
}

impl Field {
    /// Below 2^64, GMP's Baillie-PSW test makes no mistake.
    pub fn all() -> impl Iterator<Item = Self> {
        let candidates = ((1u64 << 61) + 1..).step_by(4);
        let primes =
            candidates.filter(|&n| Integer::from(n).is_probably_prime(24) != rug::integer::IsPrime::No);
        primes.map(|prime| {
            let field = Self { prime, i: 0 };
            let i = (2..).map(|base| field.pow(base, prime / 4)).find(|&i| field.mul(i, i) == prime - 1);
            Self { prime, i: i.expect("half of all bases give a root") }
        })
    }

    pub fn reduce(self, n: &Integer) -> u64 {
        // SAFETY: `n` is initialised. rug's own remainder stops at 32 bits.
        unsafe { gmp::mpz_fdiv_ui(n.as_raw(), self.prime) }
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
        (0..u64::BITS - n.leading_zeros()).rev().fold(1, |power, bit| match n >> bit & 1 {
            0 => self.mul(power, power),
            _ => self.mul(self.mul(power, power), base),
        })
    }

    pub fn inv(self, a: u64) -> u64 {
        let (mut r, mut s) = ((self.prime as i64, a as i64), (0i64, 1i64));
        while r.1 != 0 {
            let q = r.0 / r.1;
            (r, s) = ((r.1, r.0 - q * r.1), (s.1, s.0 - q * s.1));
        }
        s.0.rem_euclid(self.prime as i64) as u64
    }

    /// `target -= factor source`, by Shoup's multiplication.
    fn subtract_multiple(self, target: &mut [u64], source: &[u64], factor: u64) {
        let scaled = ((u128::from(factor) << 64) / u128::from(self.prime)) as u64;
        for (t, &s) in target.iter_mut().zip(source) {
            let quotient = ((u128::from(s) * u128::from(scaled)) >> 64) as u64;
            let product = s.wrapping_mul(factor).wrapping_sub(quotient.wrapping_mul(self.prime));
            *t = self.sub(*t, product.min(product.wrapping_sub(self.prime)));
        }
    }

    /// The monic gcd of two polynomials whose leading coefficients are not zero.
    pub fn gcd(self, context: &Context, mut a: Vec<u64>, mut b: Vec<u64>) -> Result<Vec<u64>> {
        while let Some(&top) = b.last() {
            let inverse = self.inv(top);
            while let Some(shift) = a.len().checked_sub(b.len()) {
                context.check()?;
                let factor = self.mul(a[a.len() - 1], inverse);
                self.subtract_multiple(&mut a[shift..], &b, factor);
                a.truncate(a.iter().rposition(|&c| c != 0).map_or(0, |top| top + 1));
            }
            std::mem::swap(&mut a, &mut b);
        }
        let inverse = self.inv(a[a.len() - 1]);
        Ok(a.into_iter().map(|c| self.mul(c, inverse)).collect())
    }
}
