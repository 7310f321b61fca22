//! What a caller can ask for.

use crate::runtime::{Resources, Route};
use crate::{Instructions, Progress, Region, Share};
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
    /// Otherwise, the highest instruction set to use. The last bits of a result may depend on it.
    pub instructions: Instructions,
    /// Which roots to return. Default: all.
    pub region: Region,
    /// Which share of those to return, if several processes divide the work. Default: all.
    pub share: Share,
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
    /// Where the methods of a solve are recorded.
    pub(crate) route: Option<Arc<Route>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            bits: 40,
            threads: 0,
            simd: true,
            instructions: Instructions::Best,
            region: Region::ALL,
            share: Share::ALL,
            covering: Covering::Tuned,
            error_scale: ErrorScale::Norm,
            time_limit: None,
            precision_limit: 1 << 26,
            memory_limit: None,
            progress: None,
            route: None,
        }
    }
}

impl Options {
    /// The defaults, with another goal.
    pub fn with_bits(bits: u32) -> Self {
        Self {
            bits,
            ..Self::default()
        }
    }

    /// The fewest bits that give `digits` decimal digits, or `u32::MAX` if that is more.
    pub fn bits_for_digits(digits: u64) -> u32 {
        // The fraction is just above log2(10).
        let bits = (u128::from(digits) * 3_321_928_094_888).div_ceil(1_000_000_000_000);
        u32::try_from(bits).unwrap_or(u32::MAX)
    }
}

impl<'a> From<&'a Options> for Resources<'a> {
    fn from(options: &'a Options) -> Self {
        let Options {
            threads,
            simd,
            time_limit,
            precision_limit,
            memory_limit,
            ..
        } = *options;
        Self {
            threads,
            instructions: if simd {
                options.instructions
            } else {
                Instructions::Portable
            },
            time_limit,
            precision_limit,
            memory_limit,
            progress: options.progress.as_deref(),
            route: options.route.as_deref(),
        }
    }
}

/// The disks that an approximation is built on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Covering {
    /// Rings from the Newton polygon, with constants chosen for speed.
    Tuned,
    /// Definitions 1 and 2 of the paper exactly, with `m = bits`.
    Paper,
}

/// What the error of a value is at most `2^-bits` of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorScale {
    /// `|f|_1 max(1, |z|)^degree`.
    Norm,
    /// The largest term `|f_j z^j|`, which suits coefficients of very different sizes.
    LargestTerm,
}
