//! A secular equation by direct sums in doubles, each with an exponent of its own.
//!
//! A difference `z - b` is taken from two doubles for each part, or from MPFR if the two are close. So it keeps its
//! relative accuracy however close the poles are, and at any scale. That is all the accuracy that a root needs: an error of a few `U` in each term
//! is that of a few `U` in each weight. With the nearest pole `b` cleared as in [`super::poles`], the numerator is
//! `P T`, where `P` is the product of the other differences.

use super::poles::Pair;
use crate::Result;
use crate::arithmetic::{Ball, BigComplex, Mag, U, Wide, pow2};
use crate::evaluation::{Enclosure, Request};
use crate::runtime::{Context, Work};
use num_complex::Complex64;
use std::sync::Arc;

/// The precision of the few steps in MPFR.
const PRECISION: u32 = 160;
/// An answer may be so many bits short of its request. The callers leave more room than that.
const SHORTFALL: f64 = 8.0;
/// An answer also serves if the value has so many correct bits.
const SHARP_BITS: i64 = 32;
/// A request for more bits than these is left to the program, so that errors do shrink as the precision grows.
const MOST_BITS: f64 = 1000.0;
/// The poles are kept to so many bits. A difference is then within `2 U` if it is at most `CLOSEST` bits below them.
const POLE_BITS: u32 = 1024;
const CLOSEST: i64 = 960;
/// The relative error of a difference: `2 U`, and `2^-98` on a mantissa above `2^-46`.
const SLIP: f64 = 4.01 * U;
const NANOSECONDS_PER_TERM: f64 = 15.0;

/// `(high + low) 2^exponent`, within `2^-103` of the modulus of a number.
#[derive(Clone, Copy)]
struct Split {
    high: Complex64,
    low: Complex64,
    exponent: i64,
}

impl Split {
    fn new(z: &BigComplex) -> Self {
        let high = z.to_wide();
        let low = z
            .difference(&high.to_big(), 53)
            .to_wide()
            .over_pow2(high.exponent);
        Self {
            high: high.mantissa,
            low,
            exponent: high.exponent,
        }
    }

    /// The difference over `2^exponent`, with that exponent: the larger of the two. It is within `2 U` of
    /// itself and `2^-98`, which covers both splits, the sum of the low parts and any underflow.
    #[inline]
    fn minus(&self, other: &Self) -> (Complex64, i64) {
        let exponent = self.exponent.max(other.exponent);
        let [own, others] = [self, other].map(|side| pow2((side.exponent - exponent).max(-500)));
        (
            (self.high * own - other.high * others) + (self.low * own - other.low * others),
            exponent,
        )
    }
}

/// Numbers that each have their own exponent, to be added up.
#[derive(Default)]
struct Terms(Vec<(Complex64, i64)>);

impl Terms {
    /// The sum, if each term is within a `share` of itself. Adding in pairs rounds once for each level.
    /// Terms more than 600 bits below the largest exponent count as if they were just so far. No mantissa is above
    /// `2^100`, so the floor pays for that.
    fn total(&self, share: f64) -> Ball {
        let Some(top) = self.0.iter().map(|term| term.1).max() else {
            return Ball::real(0.0);
        };
        let mut sums = Vec::from_iter(
            self.0
                .iter()
                .map(|(z, exponent)| z * pow2((exponent - top).max(-600))),
        );
        let size = Mag::new(sums.iter().map(Complex64::l1_norm).sum::<f64>() * (1.0 + 1e-6));
        let levels = f64::from(sums.len().next_power_of_two().ilog2());
        let floor = Mag::pow2(-400) * sums.len() as f64;
        while sums.len() > 1 {
            let upper = sums.split_off(sums.len().div_ceil(2));
            sums.iter_mut()
                .zip(upper)
                .for_each(|(sum, other)| *sum += other);
        }
        Ball {
            center: BigComplex::scaled(sums[0], top),
            radius: (size * (share + levels * U) + floor).shift(top),
        }
    }
}

pub struct DirectSum {
    pairs: Arc<[Pair]>,
    /// Each within `2.01 U`.
    weights: Vec<Wide>,
    poles: Vec<Split>,
    precise_poles: Vec<BigComplex>,
}

impl DirectSum {
    /// For distinct poles.
    pub fn new(context: &Context, pairs: &Arc<[Pair]>) -> Result<Self> {
        let work = Work::Multiprecision(1e3 * pairs.len() as f64);
        context.check_memory(500.0 * pairs.len() as f64)?;
        let precise_poles =
            context.tabulate(work, pairs.len(), |j| pairs[j].1.to_big(POLE_BITS))?;
        let poles = precise_poles.iter().map(Split::new).collect();
        Ok(Self {
            pairs: pairs.clone(),
            weights: pairs.iter().map(|(weight, _)| weight.rounded()).collect(),
            poles,
            precise_poles,
        })
    }

    /// The enclosures that are about as accurate as their requests ask, each with its place.
    pub fn enclose(
        &self,
        context: &Context,
        requests: &[(usize, &Request)],
    ) -> Result<Vec<(usize, Enclosure)>> {
        let work = Work::Multiprecision(
            requests.len() as f64 * (1e4 + NANOSECONDS_PER_TERM * self.poles.len() as f64),
        );
        let answer = |k: usize| Some((requests[k].0, self.at(requests[k].1)?));
        Ok(context
            .tabulate(work, requests.len(), answer)?
            .into_iter()
            .flatten()
            .collect())
    }

    fn at(&self, request: &Request) -> Option<Enclosure> {
        if request.bits > MOST_BITS {
            return None;
        }
        let cleared = self.cleared(&request.point)?;
        let is_sharp = |ball: &Ball| ball.radius.shift(SHARP_BITS) < ball.below();
        let allowed = cleared.derivative.below()
            * request.rough.below()
            * Mag::exp2(SHORTFALL - request.bits);
        // Refinement would creep on values that are only sharp.
        if cleared.value.radius > allowed && (request.may_lack_factor || !is_sharp(&cleared.value))
        {
            return None;
        }
        let value = cleared.value.product(&cleared.product, PRECISION);
        if request.derivative_bits.is_none() {
            return Some(Enclosure::of_balls(value, None));
        }
        // The numerator has the derivative `P (T' + T P' / P)`.
        let derivative = cleared.derivative.sum(
            &cleared.value.product(&cleared.crowding, PRECISION),
            PRECISION,
        );
        let scaled_derivative = derivative.product(&Ball::exact(request.point.clone()), PRECISION);
        is_sharp(&scaled_derivative).then(|| match request.may_lack_factor {
            true => Enclosure::up_to_a_factor(cleared.value, scaled_derivative),
            false => Enclosure::of_balls(
                value,
                Some(scaled_derivative.product(&cleared.product, PRECISION)),
            ),
        })
    }

    /// The difference from pole `j` as a mantissa above `2^-46` and an exponent, and whether it is within [`SLIP`].
    #[inline]
    fn difference(&self, z: &Split, point: &BigComplex, j: usize) -> (Complex64, i64, bool) {
        let (mantissa, exponent) = z.minus(&self.poles[j]);
        if mantissa.norm_sqr() > pow2(-92) {
            return (mantissa, exponent, true);
        }
        let close = point.difference(&self.precise_poles[j], 53).to_wide();
        (
            close.mantissa,
            close.exponent,
            close.exponent > exponent - CLOSEST,
        )
    }

    /// `None` if a second pole is too near for the bits that it is kept to.
    fn cleared(&self, point: &BigComplex) -> Option<Cleared> {
        let z = Split::new(point);
        let differences =
            Vec::from_iter((0..self.poles.len()).map(|j| self.difference(&z, point, j)));
        let distance = |j: usize| Mag::scaled(differences[j].0.l1_norm(), differences[j].1);
        let (nearest, _) = (0..differences.len())
            .map(|j| (j, distance(j)))
            .reduce(|best, next| if next.1 < best.1 { next } else { best })?;
        let [mut first, mut second, mut crowding] =
            [(); 3].map(|()| Terms(Vec::with_capacity(differences.len())));
        let mut product = Wide::ONE;
        for (j, &(difference, exponent, is_accurate)) in differences
            .iter()
            .enumerate()
            .filter(|(j, _)| *j != nearest)
        {
            if !is_accurate {
                return None;
            }
            let inverse = difference.inv();
            let term = self.weights[j].mantissa * inverse;
            first.0.push((term, self.weights[j].exponent - exponent));
            second
                .0
                .push((term * inverse, self.weights[j].exponent - 2 * exponent));
            crowding.0.push((inverse, -exponent));
            product = Wide {
                mantissa: product.mantissa * difference,
                exponent: product.exponent + exponent,
            };
            // Eight factors move the product by under `2^400`.
            if j % 8 == 0 || j == nearest + 1 {
                product = Wide::scaled(product.mantissa, product.exponent);
            }
        }
        // An inverse adds `4 U` to the error of a difference, a weight `2.01 U` and each product `3 U`.
        let inverse_error = 1.001 * (SLIP + 4.0 * U);
        let product_error = self.poles.len() as f64 * (SLIP + 3.0 * U);
        let product = Wide::scaled(product.mantissa, product.exponent);
        let (weight, pole) = &self.pairs[nearest];
        let precision = PRECISION.max(point.precision() + 64);
        let offset = Ball::exact(point.clone()).difference(&pole.ball(precision), PRECISION);
        let rest = Ball::real(1.0).difference(&first.total(inverse_error + 5.02 * U), PRECISION);
        let squares = second.total(2.0 * inverse_error + 8.02 * U);
        Some(Cleared {
            value: offset
                .product(&rest, PRECISION)
                .difference(&weight.ball(PRECISION), PRECISION),
            derivative: offset.product(&squares, PRECISION).sum(&rest, PRECISION),
            product: Ball {
                center: product.to_big(),
                radius: product.above() * (1.01 * product_error),
            },
            crowding: crowding.total(inverse_error),
        })
    }
}

/// The equation at a point, with its nearest pole cleared.
struct Cleared {
    /// `T` and `T'`.
    value: Ball,
    derivative: Ball,
    /// `P`, and `P' / P`.
    product: Ball,
    crowding: Ball,
}
