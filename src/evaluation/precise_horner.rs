//! Horner's rule in high precision, for points of similar modulus, on the terms that matter there.

use super::BigCoefficients;
use super::enclosure::{Enclosure, Request, with_pivot};
use crate::arithmetic::{BigComplex, LANES, Mag, Packed, Quad, Simd, dispatch, with_packed};
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use rug::Assign;
use std::borrow::Cow;

/// The time limit and the callback are asked after so many terms.
const POLL: usize = 1024;

/// Some requests, and the window `low..=high` that serves them all.
pub struct Group<'a> {
    /// Each with its place in the caller's list, from the most precise down.
    requests: Vec<(usize, &'a Request)>,
    low: usize,
    high: usize,
    /// The indices of the nonzero terms.
    support: Vec<usize>,
    /// At least `log2` of every modulus.
    outer: f64,
    /// Each `|f_j| 2^(outer (j - low))` is at most `2^peak`.
    peak: f64,
    slope: bool,
}

/// Cuts requests, sorted by modulus, into groups across which the terms lose few bits.
pub fn groups<'a>(f: &Polynomial, mut requests: &[(usize, &'a Request)]) -> Vec<Group<'a>> {
    let (polygon, mut groups) = (f.polygon(), Vec::new());
    while let Some((_, first)) = requests.first() {
        let low = polygon.window(first.log_modulus, first.log_modulus, first.bits).0;
        let level = |request: &Request| polygon.peak_over(request.log_modulus, low);
        // A group has a fixed cost, so a thin one may lose more, and one with empty lanes more still.
        let allowed = |len: usize| match len {
            ..64 if !len.is_multiple_of(LANES) => 128.0 + 2.0 * first.bits / 3.0,
            ..16 => 64.0 + first.bits / 3.0,
            _ => 16.0 + first.bits / 12.0,
        };
        let fits = |&len: &usize| level(requests[len].1) - level(first) <= allowed(len);
        let (members, rest) = requests.split_at(1 + (1..requests.len()).take_while(fits).count());
        groups.push(Group::new(f, members.to_vec()));
        requests = rest;
    }
    groups
}

/// About the nanoseconds that MPFR takes for a complex multiply-add of these sizes.
fn mpfr_step(bits: f64, point_bits: f64) -> f64 {
    let (long, short) = (bits / 64.0, point_bits.min(bits) / 64.0);
    140.0 + long * (4.0 + 2.0 * short.min(32.0) * (short / 32.0).max(1.0).powf(0.5))
}

/// The same for one lane of a packed arithmetic.
fn packed_step(bits: f64, point_bits: f64) -> f64 {
    let len = (bits + 20.0) / 23.0;
    1.0 + len * (0.5 + 0.2 * (point_bits / 23.0 + 1.0).min(len / 2.0))
}

/// About the nanoseconds per point on a window with this many terms, of which `nonzero` count.
pub fn direct_cost(terms: usize, nonzero: usize, bits: f64, point_bits: f64) -> f64 {
    (terms as f64 * packed_step(bits, point_bits))
        .min(sparse_steps(terms, nonzero) * mpfr_step(bits, point_bits))
}

fn sparse_steps(terms: usize, nonzero: usize) -> f64 {
    nonzero as f64 * (1.0 + 1.5 * (terms as f64 / nonzero.max(1) as f64).log2())
}

impl<'a> Group<'a> {
    fn new(f: &Polynomial, mut requests: Vec<(usize, &'a Request)>) -> Self {
        let (inner, outer) = (requests[0].1.log_modulus, requests[requests.len() - 1].1.log_modulus);
        let bits = requests.iter().map(|(_, request)| request.bits).fold(0.0, f64::max);
        let (low, high) = f.polygon().window(inner, outer, bits);
        let outer = outer + (outer.abs() + 1.0) * 2f64.powi(-46);
        let support = (low..=high).filter(|&j| !f.wide(j).is_zero()).collect();
        let slope = requests.iter().any(|(_, request)| request.slope_bits.is_some());
        let mut group = Self {
            requests: Vec::new(),
            low,
            high,
            support,
            outer,
            peak: f.polygon().peak_over(outer, low) + 0.01,
            slope,
        };
        requests.sort_by(|a, b| group.bits(f, b.1).total_cmp(&group.bits(f, a.1)));
        group.requests = requests;
        group
    }

    fn terms(&self) -> f64 {
        (self.high - self.low + 1) as f64
    }

    /// `log2` of a bound on every partial sum, those of the derivative included.
    fn ceiling(&self) -> f64 {
        (self.peak + self.terms().log2() * if self.slope { 2.0 } else { 1.0 }).ceil() + 1.0
    }

    /// How far below the ceiling the error of a request must be.
    fn bits(&self, f: &Polynomial, request: &Request) -> f64 {
        request.bits + self.ceiling() - f.polygon().peak_over(request.log_modulus, self.low) + 2.0
    }

    /// The precision that the coefficients need.
    pub fn precision(&self, f: &Polynomial) -> f64 {
        self.bits(f, self.requests[0].1) + self.terms().log2() + 8.0
    }

    /// Estimates of the nanoseconds in a packed arithmetic and in MPFR.
    fn costs(&self, f: &Polynomial) -> (f64, f64) {
        let (bits, point_bits) = (self.precision(f), f64::from(self.requests[0].1.point.precision()));
        let passes = if self.slope { 2.0 } else { 1.0 };
        let lanes = self.requests.len().next_multiple_of(LANES) as f64;
        let packed = self.terms() * (passes * lanes * packed_step(bits, point_bits) + 40.0 + bits / 8.0);
        let steps = sparse_steps(self.terms() as usize, self.support.len());
        (packed, passes * self.requests.len() as f64 * steps * mpfr_step(bits, point_bits))
    }

    pub fn cost(&self, f: &Polynomial) -> f64 {
        let (packed, mpfr) = self.costs(f);
        packed.min(mpfr) + 1000.0 * self.requests.len() as f64
    }

    /// The enclosures, each with its place in the caller's list.
    pub fn evaluate(
        &self,
        context: &Context,
        coefficients: &BigCoefficients,
    ) -> Result<Vec<(usize, Enclosure)>> {
        let (packed_cost, mpfr_cost) = self.costs(coefficients.polynomial());
        let work = Work::Multiprecision(self.cost(coefficients.polynomial()));
        let digits = self.terms() * self.precision(coefficients.polynomial());
        if mpfr_cost < packed_cost || context.check_memory(digits).is_err() {
            context.check_memory(8.0 * self.precision(coefficients.polynomial()))?;
            return context.map(work, &self.requests, |&(place, request)| {
                Ok((place, self.in_mpfr(context, coefficients, request)?))
            });
        }
        let steps = 6.0 * self.terms();
        with_packed!(self.bits(coefficients.polynomial(), self.requests[0].1), steps, steps, |packed| {
            let digits = self.encode(context, coefficients, packed)?;
            let packs = context.map(work, self.requests.chunks(LANES), |pack| {
                self.in_packed(context, coefficients, packed, &digits, pack)
            })?;
            Ok(crate::runtime::concatenate(packs))
        })
    }

    /// Adds what the window leaves out. `errors` are those of the window's value and slope.
    fn enclosure(
        &self,
        f: &Polynomial,
        request: &Request,
        value: BigComplex,
        slope: Option<BigComplex>,
        errors: [Mag; 2],
    ) -> Enclosure {
        let outside =
            f.polygon().outside((self.low, self.high), self.low, request.log_modulus, request.log_modulus);
        let slope = slope.map(|slope| (slope, errors[1] + outside * f.degree() as f64));
        Enclosure { power: self.low, value, error: errors[0] + outside, slope }
    }

    /// Skips runs of zero terms by powering. A term meets at most `2 terms` factors within
    /// `2^(2-p)` and `terms + 2` roundings of `2^-p`: under `16 terms 2^-p` in all.
    fn in_mpfr(
        &self,
        context: &Context,
        coefficients: &BigCoefficients,
        request: &Request,
    ) -> Result<Enclosure> {
        let spare = self.bits(coefficients.polynomial(), request) - request.bits + self.terms().log2() + 4.0;
        let horner = |bits: f64, weighted: bool| -> Result<(BigComplex, Mag)> {
            let precision = (bits + spare).max(self.terms().log2() + 16.0) as u32;
            let [mut sum, mut scratch] = [(); 2].map(|()| BigComplex::zero(precision));
            let mut power = (1, Cow::Borrowed(&request.point));
            for (index, &j) in self.support.iter().enumerate().rev() {
                if precision > 20_000 || index % POLL == POLL - 1 {
                    context.check()?;
                }
                let c = coefficients.get(j);
                if weighted {
                    scratch.re.assign(&c.re * j as u64);
                    scratch.im.assign(&c.im * j as u64);
                }
                sum.add_assign(if weighted { &scratch } else { &c });
                match j - index.checked_sub(1).map_or(self.low, |previous| self.support[previous]) {
                    0 => {}
                    1 => sum.mul_assign(&request.point, &mut scratch),
                    gap => {
                        if gap != power.0 {
                            power = (gap, Cow::Owned(request.point.pow(gap, precision)));
                        }
                        sum.mul_assign(&power.1, &mut scratch);
                    }
                }
            }
            let size = Mag::exp2(self.peak) * self.terms() * if weighted { self.high as f64 } else { 1.0 };
            Ok((sum, (size * (16.0 * self.terms())).shift(-i64::from(precision.min(coefficients.precision)))))
        };
        let (value, error) = horner(request.bits, false)?;
        let (slope, slope_error) = request.slope_bits.map(|bits| horner(bits, true)).transpose()?.unzip();
        Ok(self.enclosure(
            coefficients.polynomial(),
            request,
            value,
            slope,
            [error, slope_error.unwrap_or(Mag::ZERO)],
        ))
    }

    /// The power of two that partial sum `j` is divided by: `ceiling - j outer`, rounded up.
    ///
    /// So each partial sum stays below 1 with no multiplication, a step multiplies by the point
    /// times one of two powers of two, and an error grows at most twofold on its way out.
    fn exponent(&self, j: usize) -> i64 {
        self.ceiling() as i64 - ((j as i128 * self.fixed_outer()) >> 40) as i64
    }

    fn fixed_outer(&self) -> i128 {
        (self.outer * 2f64.powi(40)).ceil() as i128
    }

    fn encode<P: Packed>(
        &self,
        context: &Context,
        coefficients: &BigCoefficients,
        packed: P,
    ) -> Result<Vec<f64>> {
        let (len, ceiling, outer) = (packed.len(), self.exponent(0), self.fixed_outer());
        let mut digits = vec![0.0; self.terms() as usize * 2 * len];
        for (index, &j) in self.support.iter().enumerate() {
            if index % POLL == POLL - 1 {
                context.check()?;
            }
            let (c, by) = (coefficients.get(j), (((j - self.low) as i128 * outer) >> 40) as i64 - ceiling);
            let (re, im) = digits[(j - self.low) * 2 * len..][..2 * len].split_at_mut(len);
            packed.encode(&c.re, by, re);
            packed.encode(&c.im, by, im);
        }
        Ok(digits)
    }

    /// A step has three errors: the coefficient's, the point's and its own. The slope takes each
    /// partial sum's error once more, and has three of its own per step.
    fn in_packed<P: Packed>(
        &self,
        context: &Context,
        coefficients: &BigCoefficients,
        full: P,
        digits: &[f64],
        pack: &[(usize, &Request)],
    ) -> Result<Vec<(usize, Enclosure)>> {
        let steps = 6.0 * self.terms();
        let packed = full.shortened(self.bits(coefficients.polynomial(), pack[0].1) + steps.log2());
        let multipliers = [0, 1].map(|extra| {
            let mut multiplier = vec![[0.0; LANES]; 2 * packed.len()];
            for (lane, (_, request)) in pack.iter().enumerate() {
                packed.set_lane(
                    &mut multiplier,
                    lane,
                    &request.point,
                    -((self.fixed_outer() >> 40) as i64) - extra,
                );
            }
            multiplier
        });
        let [value, slope] = dispatch!(context.backend, |simd| self.horner(
            simd,
            context,
            packed,
            digits,
            full.len(),
            &multipliers
        ))?;
        let unit = packed.rounding().total(steps, steps) + Mag::pow2(-i64::from(coefficients.precision));
        let (scale, error) = (self.exponent(0), unit.shift(self.exponent(0)));
        let enclosure = |(lane, &(place, request)): (usize, &(usize, &Request))| {
            let value = packed.get_lane(&value, lane).shifted(scale);
            let slope = self.slope.then(|| packed.get_lane(&slope, lane).shifted(scale));
            let (slope, lost) = slope.map(|slope| with_pivot(slope, &value, self.low)).unzip();
            let slope_error = error * (self.high as f64 + 2.0) + lost.unwrap_or(Mag::ZERO);
            (place, self.enclosure(coefficients.polynomial(), request, value, slope, [error, slope_error]))
        };
        Ok(pack.iter().enumerate().map(enclosure).collect())
    }

    #[inline(always)]
    fn horner<S: Simd, P: Packed>(
        &self,
        simd: S,
        context: &Context,
        packed: P,
        digits: &[f64],
        stride: usize,
        multipliers: &[Vec<Quad>; 2],
    ) -> Result<[Vec<Quad>; 2]> {
        let (len, used) = (packed.len(), packed.used(&multipliers[0]).max(packed.used(&multipliers[1])));
        let [mut value, mut slope, mut next] = [(); 3].map(|()| vec![[0.0; LANES]; 2 * len]);
        let (fraction, mask) = (self.fixed_outer() as u64, (1 << 40) - 1);
        for (j, coefficient) in digits.chunks_exact(2 * stride).enumerate().rev() {
            if j % POLL == POLL - 1 {
                context.check()?;
            }
            let carried = ((j as u64).wrapping_mul(fraction) & mask) + (fraction & mask) > mask;
            let multiplier = &multipliers[usize::from(carried)];
            if self.slope {
                packed.accumulate(simd, &mut slope, &value, 1.0);
                next.fill([0.0; LANES]);
                packed.mul_add(simd, &mut next, &slope, multiplier, used);
                std::mem::swap(&mut slope, &mut next);
            }
            let (re, im) = next.split_at_mut(len);
            for ((re, im), (&x, &y)) in
                re.iter_mut().zip(im).zip(coefficient.iter().zip(&coefficient[stride..]))
            {
                (*re, *im) = ([x; LANES], [y; LANES]);
            }
            packed.mul_add(simd, &mut next, &value, multiplier, used);
            std::mem::swap(&mut value, &mut next);
        }
        Ok([value, slope])
    }
}
