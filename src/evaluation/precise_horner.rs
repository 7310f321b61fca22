//! Horner's rule in high precision, for points of similar modulus, on the terms that matter there.

use super::block_horner::{self, Blocks};
use super::pivot::with_pivot;
use super::{Enclosure, Request};
use crate::arithmetic::{
    Arithmetic, Backend, BigComplex, LANES, Mag, Packed, Quad, Simd, Vector, dispatch, with_packed,
};
use crate::polynomial::BigCoefficients;
use crate::runtime::{Context, Work};
use crate::{Polynomial, Result};
use rug::Assign;
use std::borrow::Cow;

/// The time limit and the callback are asked after so many terms.
const POLL: usize = 1024;
/// Across a run of terms, the value and the scaled derivative stay under `2 (RUN + 1)^2 < 2^(RUN_GROWTH - 2)` times
/// the largest of the coefficients and the sums before it.
const RUN: usize = 64;
const RUN_GROWTH: i64 = 16;

/// Some requests, and the window `low..=high` that serves them all.
pub struct Group<'a> {
    backend: Backend,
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
    wants_derivative: bool,
    /// One if the coefficients are real, and else two.
    parts: usize,
}

/// The terms of a group in a packed arithmetic, from the last down.
struct Encoded {
    digits: Vec<f64>,
    /// The digits in a part.
    len: usize,
    /// Those that are zero in front of every part, for each run.
    zeros: Vec<usize>,
}

/// Cuts requests, sorted by modulus, into groups across which the terms lose few bits and the window grows little.
pub fn groups<'a>(
    backend: Backend,
    f: &Polynomial,
    mut requests: &[(usize, &'a Request)],
) -> Vec<Group<'a>> {
    let polygon = f.polygon();
    let mut groups = Vec::new();
    while let Some((_, first)) = requests.first() {
        let (low, high) = polygon.window(first.log_modulus, first.log_modulus, first.bits);
        let level = |request: &Request| polygon.peak_over(request.log_modulus, low);
        // A group has a fixed cost, so a thin one may lose more, and one with empty lanes more still.
        let allowed = |len: usize| match len {
            ..64 if !len.is_multiple_of(LANES) => 128.0 + 2.0 * first.bits / 3.0,
            ..16 => 64.0 + first.bits / 3.0,
            _ => 16.0 + first.bits / 12.0,
        };
        // Toward the circle of the roots the terms stay level, but ever more of them matter.
        let longest = low + 2 * (high - low) + 256;
        let last = polygon.support().1;
        let is_short = |request: &Request| {
            longest >= last
                || polygon
                    .window(request.log_modulus, request.log_modulus, first.bits)
                    .1
                    <= longest
        };
        let short = requests.partition_point(|(_, request)| is_short(request));
        let fits =
            |&len: &usize| len < short && level(requests[len].1) - level(first) <= allowed(len);
        let (members, rest) = requests.split_at(1 + (1..requests.len()).take_while(fits).count());
        groups.push(Group::new(backend, f, members.to_vec()));
        requests = rest;
    }
    groups
}

/// About the nanoseconds that MPFR takes for a complex multiply-add of these sizes.
fn mpfr_step(bits: f64, point_bits: f64) -> f64 {
    let long = bits / 64.0;
    let short = point_bits.min(bits) / 64.0;
    140.0 + long * (4.0 + 2.0 * short.min(32.0) * (short / 32.0).max(1.0).powf(0.5))
}

/// The same for one lane of a packed arithmetic.
fn packed_step(backend: Backend, bits: f64, point_bits: f64) -> f64 {
    let len = (bits + 20.0) / 23.0;
    1.0 + len * (0.5 + 0.2 * (point_bits / 23.0 + 1.0).min(len / 2.0) * backend.cost_of_limbs())
}

/// About the nanoseconds per point on a window with this many terms, of which `nonzero` count.
pub fn direct_cost(
    backend: Backend,
    coefficients: &BigCoefficients,
    terms: usize,
    nonzero: usize,
    bits: f64,
    point_bits: f64,
) -> f64 {
    let horner = (terms as f64 * packed_step(backend, bits, point_bits))
        .min(sparse_steps(terms, nonzero) * mpfr_step(bits, point_bits));
    horner.min(block_cost(coefficients, terms, bits, 0.0))
}

fn block_cost(coefficients: &BigCoefficients, terms: usize, bits: f64, outer: f64) -> f64 {
    let parts = if coefficients.polynomial().is_real() {
        1.0
    } else {
        2.0
    };
    coefficients.digits().map_or(f64::INFINITY, |f| {
        parts * block_horner::cost(f, terms, bits, outer, mpfr_step(bits, bits))
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Packed,
    Mpfr,
    Blocks,
}

fn sparse_steps(terms: usize, nonzero: usize) -> f64 {
    nonzero as f64 * (1.0 + 1.5 * (terms as f64 / nonzero.max(1) as f64).log2())
}

impl<'a> Group<'a> {
    fn new(backend: Backend, f: &Polynomial, mut requests: Vec<(usize, &'a Request)>) -> Self {
        let inner = requests[0].1.log_modulus;
        let outer = requests[requests.len() - 1].1.log_modulus;
        let bits = requests
            .iter()
            .map(|(_, request)| request.bits)
            .fold(0.0, f64::max);
        let (low, high) = f.polygon().window(inner, outer, bits);
        let outer = outer + (outer.abs() + 1.0) * 2f64.powi(-46);
        let support = (low..=high).filter(|&j| !f.wide(j).is_zero()).collect();
        let wants_derivative = requests
            .iter()
            .any(|(_, request)| request.derivative_bits.is_some());
        let mut group = Self {
            backend,
            requests: Vec::new(),
            low,
            high,
            support,
            outer,
            peak: f.polygon().peak_over(outer, low) + 0.01,
            wants_derivative,
            parts: if f.is_real() { 1 } else { 2 },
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
        (self.peak + self.terms().log2() * if self.wants_derivative { 2.0 } else { 1.0 }).ceil()
            + 1.0
    }

    /// How far below the ceiling the error of a request must be.
    fn bits(&self, f: &Polynomial, request: &Request) -> f64 {
        request.bits + self.ceiling() - f.polygon().peak_over(request.log_modulus, self.low) + 2.0
    }

    /// The precision that the coefficients need.
    pub fn precision(&self, f: &Polynomial) -> f64 {
        self.bits(f, self.requests[0].1) + self.terms().log2() + 8.0
    }

    pub fn len(&self) -> usize {
        self.requests.len()
    }

    /// The quickest method, and about its nanoseconds.
    fn method(&self, coefficients: &BigCoefficients, packed_fits: bool) -> (Method, f64) {
        let bits = self.precision(coefficients.polynomial());
        let point_bits = f64::from(self.requests[0].1.point.precision());
        let passes = if self.wants_derivative { 2.0 } else { 1.0 };
        let terms = self.high - self.low + 1;
        let lanes = self.len().next_multiple_of(LANES) as f64;
        let sums = passes * self.len() as f64;
        let packed = self.terms()
            * (passes * lanes * packed_step(self.backend, bits, point_bits) + 40.0 + bits / 8.0);
        let costs = [
            (
                Method::Packed,
                if packed_fits { packed } else { f64::INFINITY },
            ),
            (
                Method::Mpfr,
                sums * sparse_steps(terms, self.support.len()) * mpfr_step(bits, point_bits),
            ),
            (
                Method::Blocks,
                sums * block_cost(coefficients, terms, bits, self.outer),
            ),
        ];
        costs
            .into_iter()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .expect("there are three")
    }

    pub fn cost(&self, coefficients: &BigCoefficients) -> f64 {
        self.method(coefficients, true).1 + 1000.0 * self.len() as f64
    }

    /// The enclosures, each with its place in the caller's list.
    pub fn evaluate(
        &self,
        context: &Context,
        coefficients: &BigCoefficients,
    ) -> Result<Vec<(usize, Enclosure)>> {
        let f = coefficients.polynomial();
        let work = Work::Multiprecision(self.cost(coefficients));
        let method = self
            .method(
                coefficients,
                context
                    .check_memory(self.terms() * self.precision(f))
                    .is_ok(),
            )
            .0;
        if method != Method::Packed {
            context.check_memory(8.0 * self.precision(f))?;
            return context.map(work, &self.requests, |&(place, request)| {
                Ok((
                    place,
                    self.in_mpfr(context, coefficients, request, method == Method::Blocks)?,
                ))
            });
        }
        let bits = self.bits(f, self.requests[0].1) + (6.0 * self.terms()).log2();
        with_packed!(
            Arithmetic::cheapest(context.backend, bits, bits),
            |packed| {
                let terms = self.encode(context, coefficients, packed)?;
                let packs = context.map(work, self.requests.chunks(LANES), |pack| {
                    self.in_packed(context, coefficients, packed, &terms, pack)
                })?;
                Ok(crate::runtime::concatenate(packs))
            }
        )
    }

    /// Adds what the window leaves out. `errors` are those of the window's value and scaled derivative.
    fn enclosure(
        &self,
        f: &Polynomial,
        request: &Request,
        value: BigComplex,
        scaled_derivative: Option<BigComplex>,
        errors: [Mag; 2],
    ) -> Enclosure {
        let outside = f.polygon().outside(
            (self.low, self.high),
            self.low,
            request.log_modulus,
            request.log_modulus,
        );
        let scaled_derivative = scaled_derivative
            .map(|scaled_derivative| (scaled_derivative, errors[1] + outside * f.degree() as f64));
        Enclosure {
            lacks_factor: false,
            span: Mag::ZERO,
            power: self.low,
            value,
            error: errors[0] + outside,
            scaled_derivative,
        }
    }

    /// A term meets at most `2 terms + 2` factors within `2^(2-p)` and `terms + 2` roundings of `2^-p`:
    /// under `16 (terms + 1) 2^-p` in all. In blocks, the errors of the powers meet them too, which at
    /// most doubles those.
    fn in_mpfr(
        &self,
        context: &Context,
        coefficients: &BigCoefficients,
        request: &Request,
        in_blocks: bool,
    ) -> Result<Enclosure> {
        let f = coefficients.polynomial();
        let spare = self.bits(f, request) - request.bits + self.terms().log2() + 4.0;
        let precision = |bits: f64| (bits + spare).max(self.terms().log2() + 16.0) as u32;
        let target = |bits: f64| f.polygon().peak_over(request.log_modulus, self.low) - bits - 4.0;
        let most = request.derivative_bits.map_or(request.bits, |bits| {
            request.bits.max(bits + (self.high as f64 + 1.0).log2())
        });
        let blocks = coefficients.digits().filter(|_| in_blocks).map(|digits| {
            Blocks::new(
                context,
                digits,
                (self.low, self.high),
                (&request.point, self.outer),
                (target(most), precision(most)),
            )
        });
        let blocks = blocks.transpose()?;
        let horner = |bits: f64, weighted: bool| -> Result<(BigComplex, Mag)> {
            let (sum, cut) = match &blocks {
                Some(blocks) => blocks.sum(context, weighted, target(bits), precision(bits))?,
                None => (
                    self.sparse_sum(
                        context,
                        coefficients,
                        &request.point,
                        weighted,
                        precision(bits),
                    )?,
                    Mag::ZERO,
                ),
            };
            let size =
                Mag::exp2(self.peak) * self.terms() * if weighted { self.high as f64 } else { 1.0 };
            let rounding = (size * (16.0 * (self.terms() + 1.0)))
                .shift(-i64::from(precision(bits).min(coefficients.precision())));
            Ok((sum, rounding + cut.shift(1)))
        };
        let (value, error) = horner(request.bits, false)?;
        let (scaled_derivative, scaled_derivative_error) = request
            .derivative_bits
            .map(|bits| horner(bits, true))
            .transpose()?
            .unzip();
        Ok(self.enclosure(
            coefficients.polynomial(),
            request,
            value,
            scaled_derivative,
            [error, scaled_derivative_error.unwrap_or(Mag::ZERO)],
        ))
    }

    /// Horner's rule, with the factors `j` if it is `weighted`. It skips runs of zero terms by powering.
    fn sparse_sum(
        &self,
        context: &Context,
        coefficients: &BigCoefficients,
        point: &BigComplex,
        weighted: bool,
        precision: u32,
    ) -> Result<BigComplex> {
        let [mut sum, mut scratch] = [(); 2].map(|()| BigComplex::zero(precision));
        let mut power = (1, Cow::Borrowed(point));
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
            match j - index
                .checked_sub(1)
                .map_or(self.low, |previous| self.support[previous])
            {
                0 => {}
                1 => sum.mul_assign(point, &mut scratch),
                gap => {
                    if gap != power.0 {
                        power = (gap, Cow::Owned(point.pow(gap, precision)));
                    }
                    sum.mul_assign(&power.1, &mut scratch);
                }
            }
        }
        Ok(sum)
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
    ) -> Result<Encoded> {
        let len = packed.len();
        let ceiling = self.exponent(0);
        let outer = self.fixed_outer();
        let mut digits = vec![0.0; self.terms() as usize * self.parts * len];
        for (index, &j) in self.support.iter().enumerate() {
            if index % POLL == POLL - 1 {
                context.check()?;
            }
            let c = coefficients.get(j);
            let by = (((j - self.low) as i128 * outer) >> 40) as i64 - ceiling;
            let parts = digits[(self.high - j) * self.parts * len..]
                .chunks_mut(len)
                .take(self.parts);
            parts
                .zip([&c.re, &c.im])
                .for_each(|(out, part)| packed.encode(part, by, out));
        }
        let zeros = |run: &[f64]| {
            run.chunks(len).fold(len, |zeros, part| {
                part[..zeros]
                    .iter()
                    .take_while(|&&digit| digit == 0.0)
                    .count()
            })
        };
        Ok(Encoded {
            zeros: digits.chunks(self.parts * len * RUN).map(zeros).collect(),
            digits,
            len,
        })
    }

    /// A step has three errors: the coefficient's, the point's and its own. The scaled derivative takes each
    /// partial sum's error once more, and has three of its own per step.
    fn in_packed<P: Packed>(
        &self,
        context: &Context,
        coefficients: &BigCoefficients,
        full: P,
        terms: &Encoded,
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
        let [value, scaled_derivative] = dispatch!(context.backend, |simd| self.horner(
            simd,
            context,
            packed,
            terms,
            &multipliers
        ))?;
        let unit =
            packed.rounding().total(steps, steps) + Mag::pow2(-i64::from(coefficients.precision()));
        let (scale, error) = (self.exponent(0), unit.shift(self.exponent(0)));
        let enclosure = |(lane, &(place, request)): (usize, &(usize, &Request))| {
            let value = packed.get_lane(&value, lane).shifted(scale);
            let scaled_derivative = self
                .wants_derivative
                .then(|| packed.get_lane(&scaled_derivative, lane).shifted(scale));
            let (scaled_derivative, lost) = scaled_derivative
                .map(|scaled_derivative| with_pivot(scaled_derivative, &value, self.low))
                .unzip();
            let scaled_derivative_error =
                error * (self.high as f64 + 2.0) + lost.unwrap_or(Mag::ZERO);
            (
                place,
                self.enclosure(
                    coefficients.polynomial(),
                    request,
                    value,
                    scaled_derivative,
                    [error, scaled_derivative_error],
                ),
            )
        };
        Ok(pack.iter().enumerate().map(enclosure).collect())
    }

    /// Far from the largest term the sums are small, so each run of terms leaves out the digits that stay zero.
    #[inline(always)]
    fn horner<S: Simd, P: Packed>(
        &self,
        simd: S,
        context: &Context,
        full: P,
        terms: &Encoded,
        multipliers: &[Vec<Quad>; 2],
    ) -> Result<[Vec<Quad>; 2]> {
        let used = full.used(&multipliers[0]).max(full.used(&multipliers[1]));
        let [mut value, mut scaled_derivative, mut next, first, second] =
            [(); 5].map(|()| vec![[0.0; LANES]; 2 * full.len()]);
        let fraction = self.fixed_outer() as u64;
        let mask = (1 << 40) - 1;
        let mut short = [first, second];
        let mut len = 0;
        for (index, run) in terms
            .digits
            .chunks(self.parts * terms.len * RUN)
            .enumerate()
        {
            if ((index + 1) * RUN).is_multiple_of(POLL) {
                context.check()?;
            }
            let sums = [&value, &scaled_derivative]
                .into_iter()
                .flat_map(|sum| [&sum[..len], &sum[len..2 * len]]);
            let zeros = sums
                .map(|part| {
                    full.len() - len
                        + part
                            .iter()
                            .take_while(|quad| **quad == [0.0; LANES])
                            .count()
                })
                .fold(full.len(), usize::min);
            let packed = full
                .trimmed((full.zeros(zeros.min(terms.zeros[index])) - RUN_GROWTH).max(0))
                .0;
            if packed.len() != len {
                packed.refit(len, &mut value, &mut next);
                packed.refit(len, &mut scaled_derivative, &mut next);
                short
                    .iter_mut()
                    .zip(multipliers)
                    .for_each(|(short, long)| packed.shorten(short, long, |quad| quad));
                len = packed.len();
            }
            for (j, coefficient) in (0..=self.high - self.low - index * RUN)
                .rev()
                .zip(run.chunks_exact(self.parts * terms.len))
            {
                let carried = ((j as u64).wrapping_mul(fraction) & mask) + (fraction & mask) > mask;
                let multiplier = &short[usize::from(carried)];
                let used = used.min(len);
                if self.wants_derivative {
                    packed.accumulate(
                        simd,
                        &mut scaled_derivative[..2 * len],
                        &value[..2 * len],
                        1.0,
                    );
                    next[..2 * len].fill([0.0; LANES]);
                    packed.mul_add(simd, &mut next, &scaled_derivative, multiplier, used);
                    std::mem::swap(&mut scaled_derivative, &mut next);
                }
                next[self.parts * len..2 * len].fill([0.0; LANES]);
                for (quads, part) in next
                    .chunks_mut(len)
                    .zip(coefficient.chunks_exact(terms.len))
                {
                    quads
                        .iter_mut()
                        .zip(&part[full.len() - len..])
                        .for_each(|(quad, &digit)| *quad = Vector::splat(simd, digit).lanes());
                }
                packed.mul_add(simd, &mut next, &value, multiplier, used);
                std::mem::swap(&mut value, &mut next);
            }
        }
        full.refit(len, &mut value, &mut next);
        full.refit(len, &mut scaled_derivative, &mut next);
        Ok([value, scaled_derivative])
    }
}
