//! Descartes' rule of signs: the real roots of a real polynomial, with no word of the others.
//!
//! On `[a, b]`, the Bernstein coefficients have the signs of those of `f` in `x = (z - a) / (b - z)`. With no change
//! of sign there is no root between `a` and `b`. With one, after the power `k`, the terms of `f / x^k` all rise with
//! `x`, and their imaginary parts have one sign while `|arg x| < pi / n`. So that wedge has exactly one root.
//! It takes in the disk around any real point whose radius is under `1/n` of the distance to the nearer end.

use super::Disk;
use super::border::misses;
use super::contraction::precise_step;
use super::count::Ledger;
use crate::approximation::layout::root_annuli;
use crate::arithmetic::{Mag, U, Wide, ldexp};
use crate::evaluation::{Evidence, PointValue};
use crate::runtime::Context;
use crate::{Polynomial, Region, Result};
use rug::{Float, Integer};
use std::collections::VecDeque;

/// The ends are exact in doubles for so many cuts.
const MOST_CUTS: u32 = 30;

/// What is known of the real axis, as far as it meets a region.
pub struct Axis {
    f: Polynomial,
    region: Region,
    open: VecDeque<Span>,
    brackets: Vec<Bracket>,
}

/// An interval with its Bernstein coefficients in some unit, each within `cuts + 2`.
struct Span {
    ends: [f64; 2],
    coefficients: Vec<Integer>,
    cuts: u32,
}

/// An interval with one root.
pub struct Bracket {
    pub ends: [f64; 2],
    /// The sign of `f` at the first end.
    pub starts_negative: bool,
    disk: Option<Disk>,
}

impl Axis {
    /// The unit is `depth` bits below the constant term. `None` if a sign is in doubt, or if that takes over `most_bits`.
    pub fn new(
        context: &Context,
        f: &Polynomial,
        region: &Region,
        (depth, most_bits): (i64, f64),
    ) -> Result<Option<Self>> {
        assert!(
            f.is_real() && region.is_real() && !f.wide(0).is_zero(),
            "only nonzero real roots are sought"
        );
        let outer = root_annuli(f.polygon()).last().expect("there is a root").1;
        // Its odd factor keeps simple fractions from being ends.
        let reach = ldexp(
            (((outer - outer.floor() + 20.0).exp2() as u32 + 2) | 1).into(),
            outer.floor() as i64 - 20,
        );
        let unit = f.wide(0).exponent - depth - f.degree() as i64;
        let bits = f.polygon().peak(outer + 1e-5) - unit as f64 + 2.0;
        if outer.abs() > 300.0
            || bits > most_bits
            || context
                .check_memory(2.0 * bits * f.degree() as f64)
                .is_err()
        {
            return Ok(None);
        }
        let mut axis = Self {
            f: f.clone(),
            region: region.clone(),
            open: VecDeque::new(),
            brackets: Vec::new(),
        };
        for end in [-reach, reach] {
            let sign =
                |j: usize| f.wide(j).mantissa.re * if j % 2 == 1 { end.signum() } else { 1.0 };
            if (1..=f.degree()).any(|j| sign(j) * sign(0) < 0.0) && !axis.is_unwanted([0.0, end]) {
                let span =
                    Span::from_zero(context, f, end, (unit, context.check_precision(bits)?))?;
                if !axis.file(span) {
                    return Ok(None);
                }
            }
        }
        Ok(Some(axis))
    }

    fn is_unwanted(&self, [a, b]: [f64; 2]) -> bool {
        misses(
            &self.region,
            (Wide::from(a.midpoint(b)), Mag::new(b - a).shift(-1)),
        )
    }

    /// Returns whether every sign is known.
    fn file(&mut self, span: Span) -> bool {
        let signs = Vec::from_iter(span.coefficients.iter().map(|c| *c < 0));
        let error = span.cuts + 2;
        if self.is_unwanted(span.ends) {
            return true;
        }
        if span.coefficients.iter().any(|c| *c.as_abs() <= error) {
            return false;
        }
        match signs.windows(2).filter(|pair| pair[0] != pair[1]).count() {
            0 => {}
            1 => self.brackets.push(Bracket {
                ends: span.ends,
                starts_negative: signs[0],
                disk: None,
            }),
            _ => self.open.push_back(span),
        }
        true
    }

    /// How many intervals may have several roots.
    pub fn open(&self) -> usize {
        self.open.len()
    }

    /// Halves the widest open interval. `None` if that leaves a sign in doubt.
    pub fn cut(mut self, context: &Context) -> Result<Option<Self>> {
        let Some(span) = self.open.pop_front().filter(|span| span.cuts < MOST_CUTS) else {
            return Ok(None);
        };
        Ok(span
            .halves(context)?
            .into_iter()
            .all(|half| self.file(half))
            .then_some(self))
    }

    pub fn brackets(&self) -> &[Bracket] {
        &self.brackets
    }

    /// Whether the value at a real point gives the root of a bracket its disk. Some root is within the degree times Newton's step.
    pub fn admit(&mut self, index: usize, at: &Evidence<PointValue>, loss: f32) -> bool {
        assert!(
            at.of() == self.f.identity() && at.point.im.is_zero(),
            "the value is of this polynomial, on the axis"
        );
        let bracket = &mut self.brackets[index];
        let n = self.f.degree() as f64;
        let x = at.point.re.to_f64();
        let [a, b] = bracket.ends;
        let room = (x - a.min(b)).min(a.max(b) - x);
        bracket.disk = precise_step(at, 53.0)
            .filter(|_| room > 0.0 && at.point.re == x)
            .and_then(|step| {
                let clearance = Mag::new(room / (n + 1.0) * (1.0 - 4.0 * U));
                Disk::isolated(
                    at.point.clone().into(),
                    (step.length + step.error) * n,
                    clearance,
                    loss,
                )
            });
        bracket.disk.is_some()
    }

    /// If every root of the region has a disk, the ledger gets them and covers it.
    pub fn conclude(self, ledger: &mut Ledger) -> bool {
        assert!(
            ledger.of == self.f.identity(),
            "the ledger is of this polynomial"
        );
        let disks: Option<Vec<Disk>> = self
            .brackets
            .into_iter()
            .map(|bracket| bracket.disk)
            .collect();
        let Some(disks) = disks.filter(|_| self.open.is_empty()) else {
            return false;
        };
        disks.into_iter().for_each(|disk| ledger.push(disk));
        ledger.covers = Some((self.f.identity(), self.region));
        ledger.tally();
        true
    }
}

impl Span {
    /// Coefficient `i` is the sum of `binomial(i, j) f_j end^j / binomial(n, j)`. Each of those terms is below `2^bits`
    /// units and within one, so the sum is within `2^n`, and within 2 once the unit is that much larger.
    fn from_zero(
        context: &Context,
        f: &Polynomial,
        end: f64,
        (unit, bits): (i64, u32),
    ) -> Result<Self> {
        let n = f.degree();
        let precision = bits + 40;
        let mut factor = Float::with_val(precision, Mag::pow2(-unit).to_float());
        let mut coefficients = Vec::new();
        for j in 0..=n {
            context.check()?;
            coefficients.push(
                Float::with_val(precision, &f.big(j, precision).re * &factor)
                    .to_integer()
                    .expect("it is finite"),
            );
            factor = factor * end * (j + 1) as u64 / (n - j).max(1) as u64;
        }
        for row in 1..=n {
            context.check()?;
            for i in (row..=n).rev() {
                let (lower, upper) = coefficients.split_at_mut(i);
                upper[0] += &lower[i - 1];
            }
        }
        coefficients.iter_mut().for_each(|c| *c >>= n as u32);
        Ok(Self {
            ends: [0.0, end],
            coefficients,
            cuts: 0,
        })
    }

    /// De Casteljau's means, as exact sums that are divided at the end. That adds 1 to the error.
    fn halves(self, context: &Context) -> Result<[Self; 2]> {
        let Self {
            ends: [a, b],
            coefficients: mut second,
            cuts,
        } = self;
        let n = second.len() - 1;
        let mut first = Vec::new();
        for row in 0..=n {
            context.check()?;
            first.push(Integer::from(&second[0] >> row as u32));
            for i in 0..n - row {
                let (lower, upper) = second.split_at_mut(i + 1);
                lower[i] += &upper[0];
            }
            second[n - row] >>= row as u32;
        }
        let half = |ends, coefficients| Self {
            ends,
            coefficients,
            cuts: cuts + 1,
        };
        Ok([
            half([a, a.midpoint(b)], first),
            half([a.midpoint(b), b], second),
        ])
    }
}
