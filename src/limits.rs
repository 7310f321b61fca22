//! The limits on input.

use crate::{Error, ErrorKind, Result};

/// Bounds on what a short input may expand to. Past one, reading fails at once.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The highest degree. Default 10^8; never above 2^30.
    pub degree: u64,
    /// The most digits in one number. Default 10^7.
    pub digits: u64,
    /// The largest decimal exponent, of either sign. Default 10^7; never above 10^8.
    pub exponent: u64,
    /// The deepest nesting of brackets in an expression. Default 10^4.
    pub nesting: u64,
    /// The most bytes that an expression, a sparse list or another basis may expand to. Default 2^28.
    pub expansion: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            degree: 100_000_000,
            digits: 10_000_000,
            exponent: 10_000_000,
            nesting: 10_000,
            expansion: 1 << 28,
        }
    }
}

impl Limits {
    /// The rounding analysis counts on indices and exponents below these.
    pub(crate) const WIDEST: Self = Self {
        degree: 1 << 30,
        digits: u64::MAX,
        exponent: 100_000_000,
        nesting: u64::MAX,
        expansion: u64::MAX,
    };

    pub(crate) fn check_degree(&self, degree: u64) -> Result<()> {
        check(
            "degree",
            degree as f64,
            self.degree.min(Self::WIDEST.degree),
            "",
        )
    }

    pub(crate) fn check_digits(&self, digits: usize) -> Result<()> {
        check("digits", digits as f64, self.digits, "")
    }

    pub(crate) fn check_exponent(&self, exponent: f64) -> Result<()> {
        check(
            "exponent",
            exponent.abs(),
            self.exponent.min(Self::WIDEST.exponent),
            "",
        )
    }

    pub(crate) fn check_nesting(&self, depth: usize) -> Result<()> {
        check("nesting", depth as f64, self.nesting, " brackets")
    }

    pub(crate) fn check_expansion(&self, bytes: f64) -> Result<()> {
        check("expansion", bytes, self.expansion, " bytes")
    }
}

#[inline]
fn check(name: &str, value: f64, limit: u64, unit: &str) -> Result<()> {
    if value <= limit as f64 {
        return Ok(());
    }
    let value = if value < 1e15 {
        format!("{value:.0}")
    } else {
        format!("{value:.1e}")
    };
    Err(Error::new(
        ErrorKind::InputLimit,
        format!("{value}{unit} is past the {name} limit of {limit}"),
    ))
}
