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

mod approximation;
mod arithmetic;
#[cfg(test)]
mod audit;
mod condition;
mod error;
mod evaluation;
mod ffi;
pub mod formats;
mod isolation;
mod options;
mod polynomial;
mod runtime;

pub use arithmetic::BigComplex;
pub use condition::{Condition, LowerBound, condition};
pub use error::{Error, ErrorKind, Result};
pub use evaluation::{Approximation, Cell, Covering, ErrorScale, Piece, Quantity, Value, evaluate};
pub use isolation::{BatchOutput, Disk, Reality, Region, Roots, solve, solve_batch};
pub use num_complex::Complex64;
pub use options::{Limits, Options, Progress, Stage};
pub use polynomial::{ComplexNumber, Number, Polynomial};
pub use rug;
