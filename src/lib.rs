//! Certified roots and multipoint evaluation of polynomials, in time close to linear in the degree.
//!
//! hcroots implements the hyperbolic approximation of Guillaume Moroz, *New data structure for
//! univariate polynomial approximation and applications to root isolation, numerical multipoint
//! evaluation, and other problems* (2021). Every disk and every error bound that it returns is proved.
//!
//! ```
//! use hcroots::{Options, Polynomial, Reality};
//!
//! let f = Polynomial::from_real(&[-2.0, 0.0, 1.0])?;
//! let roots = hcroots::solve(&f, &Options::default())?;
//! let (center, radius) = roots.disks()[1].to_doubles()?;
//! assert!((center.re - 2f64.sqrt()).abs() <= radius);
//! assert_eq!(roots.disks()[1].reality(), Reality::Real);
//! # Ok::<(), hcroots::Error>(())
//! ```

#![warn(missing_docs)]

// The layers, from the bottom up. Each imports only from those before it.
mod error;

mod limits;

mod host;

mod arithmetic;

mod runtime;

mod polynomial;

mod region;

mod share;

mod options;

mod approximation;

mod evaluation;

mod forms;

mod proof;

mod search;

mod solve;

mod condition;

mod gauss;

pub mod formats;

mod ffi;

#[cfg(test)]
mod audit;

#[cfg(test)]
mod inside;

pub use arithmetic::{BigComplex, Instructions};
pub use condition::{Condition, LowerBound, condition};
pub use error::{Error, ErrorKind, Result};
pub use evaluation::{Approximation, Cell, Piece, Quantity, Value, evaluate};
pub use forms::callback::{Callback, EncloseInDoubles, EncloseInMpfr};
pub use forms::formula::Formula;
pub use forms::recurrence::Recurrence;
pub use gauss::{Measure, gauss};
pub use limits::Limits;
pub use num_complex::Complex64;
pub use options::{Covering, ErrorScale, Options};
pub use polynomial::{ComplexNumber, ErrorBars, Form, Number, Polynomial};
pub use proof::{BatchOutput, Disk, Reality, Rule};
pub use region::{Region, Side};
pub use rug;
pub use runtime::{Progress, Stage};
pub use share::Share;
pub use solve::{Roots, solve, solve_batch, solve_batch_with_statuses};
