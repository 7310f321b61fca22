//! Error bars: how far each coefficient may be from the one that was given.

use super::listing::miscounted;
use super::{Number, Polynomial};
use crate::arithmetic::{Mag, Wide};
use crate::host::guarded_or_refused;
use crate::{Error, Result};
use std::sync::Arc;

/// A coefficient is far below its bar if it is so many bits below.
const NEGLIGIBLE_BITS: i64 = 3;

/// Bounds on the modulus of each coefficient's error. They add up. A real coefficient has a real error.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ErrorBars {
    /// A share of the coefficient's own modulus.
    pub relative: Number,
    /// The same for every coefficient that was given, zeros included.
    pub absolute: Number,
    /// One for each coefficient that was given, from the constant term up, or none.
    pub each: Vec<Number>,
    /// One for each coefficient in the order in which they were written, or none. That order may be a text's:
    /// highest power first, that of a column of powers, or that of the terms of a sum.
    pub listed: Vec<Number>,
}

/// At least the error of each coefficient. The last is not zero, and may be past the degree.
#[derive(Debug)]
pub struct Bars(
    pub Vec<Mag>,
    /// A family within these bars, if this one stands in for it.
    Option<Polynomial>,
);

impl Polynomial {
    /// All the polynomials within these bars of this one, and within any that it has. A solve or an
    /// evaluation then proves what holds for each of them. The bars of a formula are on its expansion.
    pub fn with_errors(&self, errors: &ErrorBars) -> Result<Self> {
        // Whether a formula stays a program is a matter of speed, which must not change what is accepted.
        if self
            .unexpanded()
            .is_some_and(|own| own.facts.takes_bars_on_expansion)
        {
            return self
                .expanded()?
                .listed_again()
                .with_list_of(self)
                .with_errors(errors);
        }
        if !self.has_coefficients() && self.basis().is_none() {
            return Err(Error::invalid(format!(
                "error bars need the coefficients of powers or of a series, and this is {}",
                self.form().name()
            )));
        }
        let len = self.given_len();
        if !errors.each.is_empty() && errors.each.len() != len {
            return Err(miscounted(errors.each.len(), len));
        }
        let listed = if errors.listed.is_empty() {
            Vec::new()
        } else {
            self.0.listing.by_power(&errors.listed)?
        };
        guarded_or_refused(|| {
            let bound = |error: &Number| match error.rounded() {
                (mantissa, _) if mantissa < 0.0 => {
                    Err(Error::invalid("an error cannot be negative"))
                }
                size => Ok(Wide::from_parts(size, (0.0, 0)).above()),
            };
            let (relative, absolute) = (bound(&errors.relative)?, bound(&errors.absolute)?);
            let bar = |k: usize| {
                let own = errors
                    .each
                    .get(k)
                    .into_iter()
                    .chain(listed.get(k))
                    .map(bound)
                    .sum::<Result<Mag>>()
                    .map_err(|error| error.at(format_args!("coefficient {k}")))?;
                let before = self
                    .bars()
                    .and_then(|bars| bars.0.get(k).copied())
                    .unwrap_or(Mag::ZERO);
                Ok(relative * self.in_own_basis(k).above() + absolute + own + before)
            };
            let mut bars: Vec<Mag> = (0..len).map(bar).collect::<Result<_>>()?;
            bars.truncate(
                bars.iter()
                    .rposition(|bar| !bar.is_zero())
                    .map_or(0, |last| last + 1),
            );
            Ok(Self(
                self.0.clone(),
                (!bars.is_empty()).then(|| Arc::new(Bars(bars, None))),
            ))
        })
    }

    /// Whether it has error bars that are not all zero.
    pub fn has_errors(&self) -> bool {
        self.1.is_some()
    }

    pub(crate) fn bars(&self) -> Option<&Bars> {
        self.1.as_deref()
    }

    /// The polynomial as it was given, without its bars.
    pub(crate) fn nominal(&self) -> Self {
        Self(self.0.clone(), None)
    }

    /// A family of lower degree that has all the members of this one, or else this one. The highest coefficients
    /// join their bars if they are far below them, as those of a resolved interpolant are.
    pub(crate) fn with_tail_in_bars(&self) -> Result<Self> {
        let mut bars = self.bars().expect("it has bars").0.clone();
        let size = |k: usize| self.in_own_basis(k).above();
        let matters = |&k: &usize| {
            bars.get(k)
                .is_none_or(|&bar| size(k).shift(NEGLIGIBLE_BITS) > bar)
        };
        let last = (0..=self.degree())
            .rev()
            .find(|k| matters(k) && !size(*k).is_zero());
        let Some(degree) = last.filter(|&degree| degree < self.degree()) else {
            return Ok(self.clone());
        };
        let shorter = match self.basis() {
            Some(basis) => basis.truncated(degree)?,
            None => self.of_run(0..=degree)?,
        };
        // Real coefficients would have real errors only.
        if shorter.is_real() != self.is_real() {
            return Ok(self.clone());
        }
        for (k, bar) in bars.iter_mut().enumerate().skip(degree + 1) {
            *bar = *bar + size(k);
        }
        Ok(Self(
            shorter.0,
            Some(Arc::new(Bars(bars, Some(self.clone())))),
        ))
    }

    /// The family that this one stands in for, or else itself.
    pub(crate) fn as_asked(&self) -> &Self {
        self.bars().and_then(|bars| bars.1.as_ref()).unwrap_or(self)
    }

    /// The highest degree of a polynomial within the bars.
    pub(crate) fn highest_degree(&self) -> usize {
        self.degree()
            .max(self.bars().map_or(0, |bars| bars.0.len() - 1))
    }

    /// Whether the bars may let coefficient `k` be zero. If not, they are proved to keep it from that.
    pub(crate) fn may_vanish(&self, k: usize) -> bool {
        self.bars()
            .and_then(|bars| bars.0.get(k).copied())
            .unwrap_or(Mag::ZERO)
            >= self.in_own_basis(k).below()
    }

    /// Coefficient `k` in the basis that it was given in, within `2.01 U`.
    fn in_own_basis(&self, k: usize) -> Wide {
        match self.basis() {
            _ if k > self.degree() => Wide::ZERO,
            Some(basis) => basis.coefficient(k),
            None => self.wide(k),
        }
    }
}

impl Bars {
    /// The polynomial with `weight(k)` times bar `k` or more for each coefficient, unless they are all zero.
    pub fn majorant(&self, weight: impl Fn(f64) -> f64) -> Option<Polynomial> {
        let terms = self
            .0
            .iter()
            .zip(0..)
            .map(|(&bar, k)| bar * weight(f64::from(k)));
        let exact = |term: Mag| Number::of_bound(term).into();
        match terms
            .clone()
            .all(|term| term.is_zero() || term.exponent().abs() < 1000)
        {
            true => Polynomial::from_real(&Vec::from_iter(terms.map(Mag::to_f64))).ok(),
            false => Polynomial::from_numbers(terms.map(exact).collect()).ok(),
        }
    }
}
