//! The gamma function of a fraction. MPFR's takes minutes at many digits, and cannot be stopped.

use crate::Result;
use crate::runtime::Context;
use rug::{Float, Rational};

/// `Gamma(x)` for `0 < x < 2^22`, within `2^(36 - bits)` of itself.
///
/// Write `x = s + m` with `0 < s <= 1`, so that `Gamma(s) >= 1`. Its integral up to `N` is `N^s exp(-N)` times the sum of
/// `N^k / (s (s + 1) ... (s + k))`, and the rest is below `exp(-N) < 2^-bits`. From `k = 2N` on each term is under half the
/// last, so those that are left out add up to less than the last that is kept. All terms are positive, and there are under
/// `4N + 2`. With `N < 2^30`, they and the `m` factors round fewer than `2^34` times, and the exponent is off by under
/// `2^(33 - bits)`.
pub fn gamma(context: &Context, x: &Rational, bits: u32) -> Result<Float> {
    let whole = x.clone().ceil() - 1u32;
    let steps = whole.numer().to_u64().expect("it is small");
    let s = x - whole;
    // The numerator of `s + k`, over the denominator of `s`.
    let shifted = |k: u64| s.denom().clone() * k + s.numer();
    let check = |k: u64| {
        if k.is_multiple_of(64) {
            context.check()
        } else {
            Ok(())
        }
    };
    let mut result = Float::with_val(bits, 1);
    if s != 1 {
        let reach = (0.7 * f64::from(bits)).ceil() as u64;
        let factor = s.denom().clone() * reach;
        let mut term = Float::with_val(bits, s.clone().recip());
        result = term.clone();
        for k in 1.. {
            check(k)?;
            term = term * &factor / shifted(k);
            result += &term;
            if k >= 2 * reach && term.clone() << bits < result {
                break;
            }
        }
        result *= (Float::with_val(bits, reach).ln() * &s - reach).exp();
    }
    for k in 0..steps {
        check(k)?;
        result = result * shifted(k) / s.denom();
    }
    Ok(result)
}
