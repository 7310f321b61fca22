//! What a caller can ask for, and the limits on input and on work.

use crate::{Covering, Error, ErrorKind, ErrorScale, Region, Result};
use std::sync::Arc;
use std::time::Duration;

/// The goal and the resources of a solve or an evaluation.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// Every disk gets `radius <= 2^-bits * |centre|`. 0 asks for isolation only. Default 40.
    pub bits: u32,
    /// The most threads to use; 0, the default, means one per core.
    pub threads: u32,
    /// Whether to use the CPU's vector instructions. `false` selects the portable kernels.
    pub simd: bool,
    /// Which roots to return. Default: all.
    pub region: Region,
    /// Which disks an approximation is built on.
    pub covering: Covering,
    /// What the error of an evaluation is small against.
    pub error_scale: ErrorScale,
    /// Stop after this much wall-clock time. Default: never.
    pub time_limit: Option<Duration>,
    /// The highest working precision, in bits. Default 2^26.
    pub precision_limit: u32,
    /// The memory budget in bytes. Default: three quarters of what the process can get.
    pub memory_limit: Option<u64>,
    /// Called now and then, on the calling thread only. Returning `false` cancels the work.
    pub progress: Option<Arc<dyn Fn(Progress) -> bool + Send + Sync>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            bits: 40,
            threads: 0,
            simd: true,
            region: Region::ALL,
            covering: Covering::Tuned,
            error_scale: ErrorScale::Norm,
            time_limit: None,
            precision_limit: 1 << 26,
            memory_limit: None,
            progress: None,
        }
    }
}

impl Options {
    /// The defaults, with another goal.
    pub fn with_bits(bits: u32) -> Self {
        Self { bits, ..Self::default() }
    }

    /// The fewest bits that give `digits` decimal digits, or `u32::MAX` if that is more.
    pub fn bits_for_digits(digits: u64) -> u32 {
        // The fraction is just above log2(10).
        let bits = (u128::from(digits) * 3_321_928_094_888).div_ceil(1_000_000_000_000);
        u32::try_from(bits).unwrap_or(u32::MAX)
    }
}

/// What a long call is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Looking for roots in hardware floats.
    Searching,
    /// Separating, in higher precision, the roots that are left.
    Separating,
    /// Shrinking isolated disks to the goal.
    Refining,
    /// Evaluating at points.
    Evaluating,
}

/// A report to the progress callback.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The current stage. Stages can repeat.
    pub stage: Stage,
    /// An estimate of how much of the stage is done, from 0 to 1.
    pub fraction: f64,
}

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
        check("degree", degree as f64, self.degree.min(Self::WIDEST.degree), "")
    }

    pub(crate) fn check_digits(&self, digits: usize) -> Result<()> {
        check("digits", digits as f64, self.digits, "")
    }

    pub(crate) fn check_exponent(&self, exponent: f64) -> Result<()> {
        check("exponent", exponent.abs(), self.exponent.min(Self::WIDEST.exponent), "")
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
    let value = if value < 1e15 { format!("{value:.0}") } else { format!("{value:.1e}") };
    Err(Error::new(ErrorKind::InputLimit, format!("{value}{unit} is past the {name} limit of {limit}")))
}
