//! Polynomials that keep the form they were given in. Each is expanded only if something needs its coefficients.

mod enclosure;
mod interface;

pub use enclosure::{Enclosure, PointValue, Request};
pub use interface::*;

use super::{Coefficients, Modulus, Polynomial};
use crate::arithmetic::{Ball, BigComplex};
use crate::host::guarded_or_refused;
use crate::{Error, Number, Result};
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
    /// As a series in the basis of a three-term recurrence.
    Series,
    /// As the characteristic polynomial of a tridiagonal matrix.
    Tridiagonal,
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
            Self::Series => "a series",
            Self::Tridiagonal => "a tridiagonal matrix",
        }
    }
}

pub fn reversed_interval() -> Error {
    Error::invalid("an interval needs its lower end to be below the upper one")
}

/// A form, perhaps with some of its roots divided out.
#[derive(Debug)]
pub struct Unexpanded {
    pub form: Arc<dyn PolynomialForm>,
    /// Those of the quotient.
    pub facts: Facts,
    /// The form is divided by this power of the variable.
    pub divided_zeros: usize,
    /// And by these polynomials, each to its power.
    pub divisors: Vec<(Polynomial, u32)>,
    expansion: OnceLock<Polynomial>,
}

impl Polynomial {
    /// The polynomial that a form stands for.
    pub(crate) fn of_form(form: Arc<dyn PolynomialForm>) -> Self {
        let facts = form.facts();
        Self::of_quotient(form, facts, 0, Vec::new())
    }

    fn of_quotient(
        form: Arc<dyn PolynomialForm>,
        facts: Facts,
        divided_zeros: usize,
        divisors: Vec<(Self, u32)>,
    ) -> Self {
        let unexpanded = Unexpanded {
            form,
            facts,
            divided_zeros,
            divisors,
            expansion: OnceLock::new(),
        };
        Self::new(
            Coefficients::Unexpanded(Box::new(unexpanded)),
            facts.degree,
            facts.is_real,
        )
    }

    /// How the polynomial is held. A formula that is cheaper to expand has been.
    pub fn form(&self) -> Form {
        self.unexpanded()
            .map_or(Form::Monomial, |own| own.facts.kind)
    }

    /// The same polynomial by its coefficients, unless that is past the limits that it was made under.
    pub fn expanded(&self) -> Result<Self> {
        // Only a bar on the constant means the same in every basis.
        let has_bars_in_basis = self
            .bars()
            .is_some_and(|bars| self.unexpanded().is_some() || bars.0.len() > 1);
        if self.basis().is_some() && has_bars_in_basis {
            return Err(Error::invalid(
                "the error bars of a series do not carry over to its expansion",
            ));
        }
        guarded_or_refused(|| self.expansion(&|| Ok(()))).cloned()
    }

    /// The same series on the interval from `low` to `high`, in place of its own.
    pub fn on_interval(&self, low: &Number, high: &Number) -> Result<Self> {
        guarded_or_refused(|| match self.basis() {
            Some(basis) => Ok(basis.on_interval(low, high)?.with_list_of(self)),
            None if low.to_rational() >= high.to_rational() => Err(reversed_interval()),
            // One number is the same in every basis.
            None if self.given_len() == 1 || self.degree() == 0 && !self.has_errors() => {
                Ok(self.clone())
            }
            None => Err(Error::invalid(format!(
                "only a series has an interval, and this is {}",
                self.form().name()
            ))),
        })
    }

    #[inline]
    pub(crate) fn unexpanded(&self) -> Option<&Unexpanded> {
        if let Coefficients::Unexpanded(form) = &self.0.coefficients {
            Some(form)
        } else {
            None
        }
    }

    /// Whether its coefficients and its Newton polygon can be read.
    #[inline]
    pub(crate) fn has_coefficients(&self) -> bool {
        self.unexpanded().is_none()
    }

    /// Whether its degree, its leading coefficient and its realness are only the word of its owner.
    pub(crate) fn is_asserted(&self) -> bool {
        self.unexpanded().is_some_and(|own| own.facts.is_asserted)
    }

    /// Whether its enclosures shrink as the precision grows.
    pub(crate) fn has_any_precision(&self) -> bool {
        self.unexpanded()
            .is_none_or(|own| own.facts.has_any_precision)
    }

    /// The bits to ask of a value, if so many are wanted. More than doubles have are of no use to a form that knows
    /// only those.
    pub(crate) fn useful_bits(&self, wanted: f64) -> f64 {
        if self.has_any_precision() {
            wanted
        } else {
            wanted.min(64.0)
        }
    }

    pub(crate) fn has_derivative(&self) -> bool {
        self.unexpanded().is_none_or(|own| own.facts.has_derivative)
    }

    pub(crate) fn is_thread_safe(&self) -> bool {
        self.unexpanded().is_none_or(|own| own.facts.is_thread_safe)
    }

    /// Whether multiple roots can be ruled out or found.
    pub(crate) fn has_exact_algebra(&self) -> bool {
        self.unexpanded()
            .is_none_or(|own| own.form.algebra().is_some())
    }

    pub(crate) fn substitution(&self) -> Option<&dyn Substitution> {
        self.unexpanded()?.form.substitution()
    }

    /// The matrix of its form, if no more than roots at zero have been divided out of that.
    pub(crate) fn jacobi_matrix(&self) -> Option<&dyn JacobiMatrix> {
        self.unexpanded()
            .filter(|own| own.divisors.is_empty())?
            .form
            .jacobi_matrix()
    }

    /// The exact algebra of its form, if no more than roots at zero have been divided out of that.
    pub(super) fn algebra(&self) -> Option<&dyn ExactAlgebra> {
        self.unexpanded()
            .filter(|own| own.divisors.is_empty())?
            .form
            .algebra()
    }

    /// Whether it is written as a product or a power.
    pub(crate) fn shows_factors(&self) -> bool {
        self.algebra().is_some_and(ExactAlgebra::shows_factors)
    }

    pub(crate) fn has_starts(&self) -> bool {
        self.unexpanded().is_some_and(|own| own.facts.has_starts)
    }

    /// A point near each root, if its form has a hint of where they are.
    pub(crate) fn starts(&self, precision: u32) -> Option<Vec<BigComplex>> {
        let mut starts = self.unexpanded()?.form.starts(precision)?;
        starts.truncate(self.degree());
        Some(starts)
    }

    /// The nearest point at which it can be evaluated.
    pub(crate) fn nearest_point(&self, z: BigComplex) -> BigComplex {
        match self.unexpanded() {
            Some(own) => own.off_divided_roots(own.form.nearest_point(z)),
            None => z,
        }
    }

    /// Whether the expansion is likely to be within the limits.
    pub(crate) fn can_expand(&self) -> bool {
        self.unexpanded().is_none_or(|own| {
            own.form
                .algebra()
                .is_some_and(|algebra| algebra.check_expansion().is_ok())
        })
    }

    /// It has the same [`Self::identity`]. `check` is asked between steps.
    pub(crate) fn expansion(&self, check: &dyn Fn() -> Result<()>) -> Result<&Self> {
        let Some(own) = self.unexpanded() else {
            return Ok(self);
        };
        if let Some(known) = own.expansion.get() {
            return Ok(known);
        }
        let mut f = own
            .multiplied_out(check)
            .map_err(|error| match error.kind().is_stop() {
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
        Ok(own.expansion.get_or_init(|| f))
    }

    /// The same polynomial, with any root at zero that only a solve may ask its form about.
    pub(crate) fn with_zero_roots_found(&self) -> Self {
        let Some(own) = self.unexpanded() else {
            return self.clone();
        };
        match own.form.seek_zero_roots() {
            known if known == own.form.facts().zero_roots => self.clone(),
            zero_roots => Self::of_quotient(
                own.form.clone(),
                Facts {
                    zero_roots,
                    ..own.facts
                },
                0,
                Vec::new(),
            ),
        }
    }

    /// A multiple of the polynomial over the highest power of `x` that divides it.
    pub(crate) fn without_zero_roots(&self) -> Self {
        let Some(own) = self.unexpanded() else {
            return self.subsequence(self.order_at_zero(), 1);
        };
        let zeros = own.facts.zero_roots;
        if zeros == 0 {
            return self.clone();
        }
        let facts = Facts {
            degree: self.degree() - zeros,
            zero_roots: 0,
            ..own.facts
        };
        own.form
            .without_zero_roots()
            .unwrap_or_else(|| Self::of_quotient(own.form.clone(), facts, zeros, Vec::new()))
    }

    /// A form with no root at zero, over the powers of small polynomials that divide it.
    pub(super) fn over(&self, divisors: Vec<(Self, u32)>) -> Self {
        let own = self.unexpanded().expect("it is a form");
        let mut facts = own.facts;
        for (divisor, power) in &divisors {
            facts.degree -= divisor.degree() * *power as usize;
            facts.is_real &= divisor.is_real();
            facts.leading = facts.leading / divisor.leading().pow(*power as usize);
        }
        Self::of_quotient(
            own.form.clone(),
            facts,
            own.divided_zeros,
            [own.divisors.clone(), divisors].concat(),
        )
    }
}

impl Unexpanded {
    pub(super) fn algebra(&self) -> Result<&dyn ExactAlgebra> {
        self.form
            .algebra()
            .ok_or_else(|| Error::invalid("it has no coefficients"))
    }

    /// At a root that was divided out, the quotient is `0 / 0` in any precision. Such a point moves along the real
    /// axis, by less than its last bit.
    fn off_divided_roots(&self, mut z: BigComplex) -> BigComplex {
        let may_vanish = |z: &BigComplex, (divisor, _): &(Polynomial, u32)| {
            let (value, _) = divisor.on_ball(&Ball::exact(z.clone()), 2 * z.precision() + 128);
            value.below().is_zero()
        };
        while self.divisors.iter().any(|divisor| may_vanish(&z, divisor)) {
            let bits = z.precision().max(53) + 8;
            let step = BigComplex::one(2).shifted(z.to_wide().exponent - i64::from(bits));
            z = z.sum(&step, bits + 8);
        }
        z
    }

    fn multiplied_out(&self, check: &dyn Fn() -> Result<()>) -> Result<Polynomial> {
        let whole = self
            .algebra()?
            .expand(check)?
            .subsequence(self.divided_zeros, 1);
        if self.divisors.is_empty() {
            Ok(whole)
        } else {
            Modulus::of_product(&self.divisors).exact_quotient(&whole, check)
        }
    }
}
