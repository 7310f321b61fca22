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
        Self {
            m,
            e: if m == 0.0 { 0 } else { e.into() },
        }
    }

    /// Exact, unless it is past MPFR's range.
    pub fn to_float(self) -> Float {
        let mut x = Float::with_val(53, self.m);
        // SAFETY: `x` is initialised. rug's own shift stops at 32 bits.
        unsafe { mpfr::mul_2si(x.as_raw_mut(), x.as_raw(), self.e, mpfr::rnd_t::RNDA) };
        x
    }

    pub fn of_double(x: f64) -> Self {
        Self::of(&Float::with_val(53, x))
    }

    /// As doubles over one power of two, with that. A far smaller one may underflow.
    pub fn aligned<const N: usize>(all: [Self; N]) -> ([f64; N], i64) {
        let top = all
            .iter()
            .filter(|x| x.m != 0.0)
            .map(|x| x.e)
            .max()
            .unwrap_or(0)
            .clamp(-1 << 48, 1 << 48);
        (
            all.map(|x| {
                Self {
                    e: x.e.saturating_sub(top),
                    ..x
                }
                .to_float()
                .to_f64()
            }),
            top,
        )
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

    /// Runs `work` on a new one that holds `z`, and returns what it then holds.
    pub unsafe fn lend<T>(
        z: &BigComplex,
        bits: u32,
        work: impl FnOnce(*mut Self) -> T,
    ) -> (BigComplex, T) {
        let mut own = std::mem::MaybeUninit::<Self>::uninit();
        Self::init(own.as_mut_ptr());
        let own = own.assume_init_mut();
        own.assign(z, bits);
        let result = work(own);
        let held = own.to_big();
        gmp::mpf_clear(&mut own.re);
        gmp::mpf_clear(&mut own.im);
        (held, result)
    }

    /// Exact.
    pub unsafe fn to_big(&self) -> BigComplex {
        let [re, im] = [&self.re, &self.im].map(|x| {
            let mut copy = Float::new(64 * x.size.unsigned_abs().max(1));
            mpfr::set_f(copy.as_raw_mut(), x, mpfr::rnd_t::RNDN);
            copy
        });
        BigComplex { re, im }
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
        Ok(ComplexNumber {
            re: part(&self.re)?,
            im: part(&self.im)?,
        })
    }
}

pub unsafe fn exact_fractions(
    re: *const gmp::mpq_t,
    im: *const gmp::mpq_t,
) -> Result<ComplexNumber> {
    let copy = |n: &gmp::mpz_t| {
        let mut copy = Integer::new();
        gmp::mpz_set(copy.as_raw_mut(), n);
        copy
    };
    let part = |x: *const gmp::mpq_t| {
        x.as_ref().map_or(Ok(Number::default()), |x| {
            Number::from_ratio(copy(&x.num), copy(&x.den))
        })
    };
    Ok(ComplexNumber {
        re: part(re)?,
        im: part(im)?,
    })
}
