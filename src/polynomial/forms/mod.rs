//! Polynomials that keep the form they were given in. Each is expanded only if something needs its coefficients.

mod callback;
mod chebyshev;
mod formula;
mod program;
mod secular;
mod steps;

pub use callback::{Callback, EncloseInDoubles, EncloseInMpfr};
pub use chebyshev::{Chebyshev, Interval};
pub use formula::Formula;
pub use program::{Operation, Program};
pub use secular::Secular;
pub use steps::{Part, Steps};

use super::bars::Bars;
use super::{Coefficients, Polynomial, RationalPolynomial};
use crate::arithmetic::Wide;
use crate::host::guarded;
use crate::{Error, Limits, Result};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

/// How a polynomial is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// By its coefficients.
    Monomial,
    /// As a Chebyshev series.
    Chebyshev,
    /// As the poles and weights of a secular equation.
    Secular,
    /// As the steps of a formula.
    Formula,
    /// By functions that enclose its values.
    Callback,
}

impl Form {
    /// As a message says it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Monomial => "a sum of powers",
            Self::Chebyshev => "a Chebyshev series",
            Self::Secular => "a secular equation",
            Self::Formula => "a formula",
            Self::Callback => "a callback",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Kept {
    Chebyshev(Chebyshev),
    Secular(Arc<Secular>),
    Program(Arc<Program>),
    /// A panic in it leaves no state of ours behind.
    Callback(Arc<AssertUnwindSafe<Callback>>),
}

impl Kept {
    pub fn program(&self) -> Option<&Program> {
        match self {
            Self::Chebyshev(_) | Self::Callback(_) => None,
            Self::Secular(equation) => Some(&equation.program),
            Self::Program(program) => Some(program),
        }
    }
}

#[derive(Debug)]
pub struct Unexpanded {
    pub kept: Kept,
    /// The polynomial is what is kept, over this power of `x`.
    pub divided: usize,
    /// Within `2^-30`. A series has no use for it.
    pub(super) leading: Option<Wide>,
    pub(super) zeros: usize,
    pub(super) limits: Limits,
    expansion: OnceLock<Polynomial>,
}

impl Unexpanded {
    fn polynomial(
        kept: Kept,
        (degree, zeros): (usize, usize),
        real: bool,
        leading: Option<Wide>,
        limits: &Limits,
    ) -> Polynomial {
        let form = Self { kept, divided: 0, leading, zeros, limits: *limits, expansion: OnceLock::new() };
        Polynomial::new(Coefficients::Unexpanded(Box::new(form)), degree, real)
    }

    fn fits(outline: steps::Outline, limits: &Limits) -> bool {
        RationalPolynomial::check_shape(outline.degree as f64, f64::MAX, outline.bits.into(), limits).is_ok()
    }
}

impl Polynomial {
    /// How the polynomial is held. A formula that is cheaper to expand has been.
    pub fn form(&self) -> Form {
        match self.kept() {
            None => Form::Monomial,
            Some(Kept::Chebyshev(_)) => Form::Chebyshev,
            Some(Kept::Secular(_)) => Form::Secular,
            Some(Kept::Program(_)) => Form::Formula,
            Some(Kept::Callback(_)) => Form::Callback,
        }
    }

    /// The same polynomial by its coefficients, unless that is past the limits that it was made under.
    pub fn expanded(&self) -> Result<Self> {
        // Only the bar of `T_0` means the same in both bases.
        let has_series_bars = |bars: &Bars| self.unexpanded().is_some() || bars.0.len() > 1;
        if self.series_interval().is_some() && self.bars().is_some_and(has_series_bars) {
            return Err(Error::invalid(
                "the error bars of a Chebyshev series do not carry over to its expansion",
            ));
        }
        guarded(|| self.expansion(&|| Ok(()))).cloned()
    }

    #[inline]
    pub(crate) fn unexpanded(&self) -> Option<&Unexpanded> {
        if let Coefficients::Unexpanded(form) = &self.0.coefficients { Some(form) } else { None }
    }

    #[inline]
    pub(crate) fn kept(&self) -> Option<&Kept> {
        self.unexpanded().map(|form| &form.kept)
    }

    pub(crate) fn chebyshev(&self) -> Option<&Chebyshev> {
        if let Kept::Chebyshev(series) = self.kept()? { Some(series) } else { None }
    }

    /// Whether the expansion is likely to be within the limits.
    pub(crate) fn can_expand(&self) -> bool {
        self.unexpanded().is_none_or(|form| match &form.kept {
            Kept::Chebyshev(series) => series.check_expansion(&form.limits).is_ok(),
            Kept::Secular(equation) => equation.check_expansion(&form.limits).is_ok(),
            Kept::Program(program) => Unexpanded::fits(program.outline(), &form.limits),
            Kept::Callback(_) => false,
        })
    }

    /// It has the same [`Self::identity`]. `check` is asked between steps.
    pub(crate) fn expansion(&self, check: &dyn Fn() -> Result<()>) -> Result<&Self> {
        let Some(form) = self.unexpanded() else { return Ok(self) };
        if let Some(known) = form.expansion.get() {
            return Ok(known);
        }
        let mut f = self.multiplied_out(check).map_err(|error| match error.kind().is_stop() {
            true => error,
            false => error.at(format_args!(
                "{} of degree {} must be expanded for this",
                self.form().name(),
                self.degree()
            )),
        })?;
        let inner = Arc::get_mut(&mut f.0).expect("the polynomial is new");
        inner.identity = self.identity();
        inner.real = self.is_real();
        Ok(form.expansion.get_or_init(|| f))
    }

    fn multiplied_out(&self, check: &dyn Fn() -> Result<()>) -> Result<Self> {
        let form = self.unexpanded().expect("it has no coefficients yet");
        let of_program = |program: &Program| {
            Ok(program.source.polynomial(program.result, check)?.0.subsequence(form.divided, 1))
        };
        match &form.kept {
            Kept::Chebyshev(series) => {
                series.check_expansion(&form.limits).and_then(|()| series.expand(check))
            }
            Kept::Secular(equation) => {
                equation.check_expansion(&form.limits).and_then(|()| of_program(&equation.program))
            }
            Kept::Program(program) => of_program(program),
            Kept::Callback(_) => Err(Error::invalid("it has no coefficients")),
        }
    }

    /// A multiple of the polynomial over the highest power of `x` that divides it.
    pub(crate) fn without_zero_roots(&self) -> Self {
        let Some(form) = self.unexpanded() else { return self.subsequence(self.order_at_zero(), 1) };
        match &form.kept {
            _ if form.zeros == 0 => self.clone(),
            Kept::Chebyshev(series) => series.deflated.clone().expect("it was made with the series"),
            kept => {
                let rest = Unexpanded {
                    kept: kept.clone(),
                    divided: form.zeros,
                    zeros: 0,
                    expansion: OnceLock::new(),
                    ..*form
                };
                Self::new(
                    Coefficients::Unexpanded(Box::new(rest)),
                    self.degree() - form.zeros,
                    self.is_real(),
                )
            }
        }
    }

    /// The derivative of a Chebyshev series, as another.
    pub(crate) fn series_derivative(&self) -> Result<Self> {
        let (series, form) = self.chebyshev().zip(self.unexpanded()).expect("it is a series");
        series.derivative(&form.limits)
    }

    /// Factors that the form shows, each with its power. They need not be square-free or coprime.
    pub(super) fn evident_factors(&self) -> Result<Option<Vec<(Self, u32)>>> {
        let Some(Unexpanded { kept: Kept::Secular(equation), limits, .. }) = self.unexpanded() else {
            return Ok(None);
        };
        let nonzero = |factors: Vec<(Self, u32)>| {
            factors
                .into_iter()
                .map(|(f, power)| (f.without_zero_roots(), power))
                .filter(|(f, _)| f.degree() > 0)
                .collect()
        };
        equation.has_repeated_poles().then(|| equation.factors(limits).map(nonzero)).transpose()
    }
}
