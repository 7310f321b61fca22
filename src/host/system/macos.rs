//! macOS.

use super::unix;
use std::ops::Range;

#[cfg(target_arch = "x86_64")]
pub const MATHS_USES_X87: bool = false;

pub fn available_memory() -> u64 {
    unix::physical_memory().min(unix::address_space())
}

/// macOS takes no such advice.
pub fn advise_huge_pages(_: Range<usize>) {}
