//! Linux, with glibc or musl.

use super::{control_group, unix};
use std::fs;
use std::ops::Range;

#[cfg(target_arch = "x86_64")]
pub const MATHS_USES_X87: bool = false;

/// The least of: physical memory, the control group's limit, and the address space that is left.
pub fn available_memory() -> u64 {
    let mapped = mapped_pages().unwrap_or(0) * unix::page_size();
    let group = control_group::memory_limit(|path| fs::read_to_string(path).ok());
    unix::physical_memory()
        .min(group.unwrap_or(u64::MAX))
        .min(unix::address_space().saturating_sub(mapped))
}

fn mapped_pages() -> Option<u64> {
    let sizes = fs::read_to_string("/proc/self/statm").ok()?;
    sizes.split_whitespace().next()?.parse().ok()
}

pub fn advise_huge_pages(addresses: Range<usize>) {
    const HUGE: usize = 1 << 21;
    let first = addresses.start.next_multiple_of(HUGE);
    if addresses.end >= first + HUGE {
        let len = (addresses.end - first) / HUGE * HUGE;
        // SAFETY: the advice changes no contents.
        unsafe { libc::madvise(first as *mut _, len, libc::MADV_HUGEPAGE) };
    }
}
