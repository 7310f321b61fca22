//! MPSolve's number types, and conversions from and to those of hcroots.

use gmp_mpfr_sys::{gmp, mpfr};
use hcroots::rug::{Float, Integer};
use hcroots::{BigComplex, ComplexNumber, Limits, Number, Result};
use std::ffi::c_long;

/// `rdpe_t`: `m 2^e`, with `0.5 <= |m| < 1` or both zero.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Rdpe {
    m: f64,
    e: c_long,
}

impl Rdpe {
    /// The radius of a root that was not found.
    pub const HUGE: Self = Self { m: 0.5, e: 1 << 40 };

    /// Exact for 53 bits.
    pub fn of(x: &Float) -> Self {
        let (m, e) = x.to_f64_exp();
        Self { m, e: if m == 0.0 { 0 } else { e.into() } }
    }
}

/// `mpc_t`.
#[repr(C)]
pub struct Mpc {
    re: gmp::mpf_t,
    im: gmp::mpf_t,
}

impl Mpc {
    pub unsafe fn init(target: *mut Self) {
        gmp::mpf_init2(&raw mut (*target).re, 64);
        gmp::mpf_init2(&raw mut (*target).im, 64);
    }

    /// Takes at least `bits` of precision, and enough to hold `z` exactly.
    pub unsafe fn assign(&mut self, z: &BigComplex, bits: u32) {
        let bits = bits.max(z.re.prec()).max(z.im.prec());
        for (target, x) in [(&mut self.re, &z.re), (&mut self.im, &z.im)] {
            gmp::mpf_set_prec(target, bits.into());
            mpfr::get_f(target, x.as_raw(), mpfr::rnd_t::RNDN);
        }
    }

    pub unsafe fn precision(&self) -> c_long {
        gmp::mpf_get_prec(&self.re) as c_long
    }

    pub unsafe fn exact(&self) -> Result<ComplexNumber> {
        let part = |x: &gmp::mpf_t| {
            let limbs = std::slice::from_raw_parts(x.d.as_ptr(), x.size.unsigned_abs() as usize);
            let significand =
                Integer::from_digits(limbs, hcroots::rug::integer::Order::Lsf) * x.size.signum();
            Number::from_binary(
                significand,
                (x.exp - limbs.len() as i64).saturating_mul(64),
                &Limits::default(),
            )
        };
        Ok(ComplexNumber { re: part(&self.re)?, im: part(&self.im)? })
    }
}

pub unsafe fn exact_fractions(re: *const gmp::mpq_t, im: *const gmp::mpq_t) -> Result<ComplexNumber> {
    let copy = |n: &gmp::mpz_t| {
        let mut copy = Integer::new();
        gmp::mpz_set(copy.as_raw_mut(), n);
        copy
    };
    let part = |x: *const gmp::mpq_t| {
        x.as_ref().map_or(Ok(Number::default()), |x| Number::from_ratio(copy(&x.num), copy(&x.den)))
    };
    Ok(ComplexNumber { re: part(re)?, im: part(im)? })
}
