//! The forms: polynomials that are not held by their coefficients.
//!
//! Each is one folder, with its constructors and its implementation of
//! [`PolynomialForm`](crate::polynomial::form::PolynomialForm). The solver does not know their names.

pub mod callback;
pub mod chebyshev;
mod exact_rings;
pub mod formula;
pub mod recurrence;
pub mod secular;
