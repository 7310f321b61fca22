//! The terms that matter at one radius, scaled into the range of doubles.

use crate::arithmetic::{Mag, U, WideDd, pow2};
use crate::runtime::{Context, Work, memory};
use crate::{Polynomial, Result};
use num_complex::Complex64;

/// Terms this far below the largest are dropped, so that no later step meets a subnormal.
const FLOOR: i64 = -600;
const RUN: usize = 128;
const CHUNK: usize = 128 * RUN;

/// `f_j r^(j - pivot) / 2^scale` for `j` in `low..=high`; the largest is near 1.
pub struct Window {
    /// Each within `7 U` of its modulus, or [`Window::DROPPED`]: `2.01 U` from the coefficient, one
    /// `U` from each of two tabulated powers, and two products.
    pub terms: Vec<Complex64>,
    pub scale: i64,
}

impl Window {
    /// The most that a dropped term can be worth.
    pub const DROPPED: f64 = pow2(FLOOR + 5);

    /// The radius is `r = radius.0 2^radius.1`.
    pub fn new(
        context: &Context,
        f: &Polynomial,
        radius: (f64, i64),
        (low, high): (usize, usize),
        pivot: usize,
    ) -> Result<Self> {
        let len = high - low + 1;
        context.check_memory(16.0 * len as f64)?;
        let scale = f.polygon().peak_over(radius.1 as f64 + radius.0.log2(), pivot).round() as i64;
        let r = WideDd::scaled(radius.0, radius.1);
        let mut stride = WideDd::ONE;
        let mut near = Vec::with_capacity(RUN);
        for _ in 0..RUN.min(len) {
            near.push(stride.rounded());
            stride = stride * r;
        }
        let mut terms = memory::zeroed::<Complex64>(len);
        context.map(
            Work::Hardware(4.0 * len as f64),
            terms.chunks_mut(CHUNK).enumerate(),
            |(index, chunk)| {
                let first = low + index * CHUNK;
                let mut power = r.pow(first as i64 - pivot as i64);
                for (run, start) in chunk.chunks_mut(RUN).zip((first..).step_by(RUN)) {
                    let far = power.rounded();
                    for ((term, near), j) in run.iter_mut().zip(&near).zip(start..) {
                        let c = f.wide(j);
                        let exponent = c.exponent + near.1 + far.1 - scale;
                        if exponent >= FLOOR {
                            *term = c.mantissa * (near.0 * far.0 * pow2(exponent));
                        }
                    }
                    power = power * stride;
                }
                Ok(())
            },
        )?;
        Ok(Self { terms, scale })
    }

    /// An upper bound on the sum of the true moduli of some terms.
    pub fn norm(terms: &[Complex64]) -> Mag {
        let mut sums = [0.0; 4];
        let modulus = |c: &Complex64| if c.im == 0.0 { c.re.abs() } else { c.norm_sqr().sqrt() };
        terms.chunks(4).for_each(|four| sums.iter_mut().zip(four).for_each(|(sum, c)| *sum += modulus(c)));
        let len = terms.len() as f64;
        // A square that underflows hides under 2^-510. The factor covers the terms' own error,
        // the modulus and the additions.
        Mag::new(sums.iter().sum::<f64>() + len * pow2(-500)) * (1.0 + 2.0 * (len + 16.0) * U)
    }
}
