//! How much memory the process can get.

use super::control_group;
use std::fs;

/// Three quarters of the least of: physical memory, the control group's limit, and the address
/// space left under `RLIMIT_AS`.
pub fn default_budget() -> u64 {
    let mut limit = libc::rlimit {
        rlim_cur: libc::RLIM_INFINITY,
        rlim_max: libc::RLIM_INFINITY,
    };
    // SAFETY: plain queries; `limit` outlives the call.
    let (page, pages) = unsafe {
        libc::getrlimit(libc::RLIMIT_AS, &mut limit);
        (
            libc::sysconf(libc::_SC_PAGESIZE) as u64,
            libc::sysconf(libc::_SC_PHYS_PAGES) as u64,
        )
    };
    let mapped = first_number("/proc/self/statm").unwrap_or(0) * page;
    let group =
        control_group::memory_limit(|path| fs::read_to_string(path).ok()).unwrap_or(u64::MAX);
    pages
        .saturating_mul(page)
        .min(group)
        .min(limit.rlim_cur.saturating_sub(mapped))
        / 4
        * 3
}

fn first_number(path: &str) -> Option<u64> {
    fs::read_to_string(path)
        .ok()?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

/// Asks for huge pages under a large buffer: fewer faults, and fewer TLB misses on strided access.
pub fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    #[cfg(target_os = "linux")]
    {
        const HUGE: usize = 1 << 21;
        let start = buffer.as_mut_ptr() as usize;
        let first = start.next_multiple_of(HUGE);
        let end = start + buffer.capacity() * size_of::<T>();
        if end >= first + HUGE {
            // SAFETY: the range lies inside the allocation, and the advice changes no contents.
            unsafe {
                libc::madvise(
                    first as *mut _,
                    (end - first) / HUGE * HUGE,
                    libc::MADV_HUGEPAGE,
                )
            };
        }
    }
}

/// A large buffer of zeros whose pages are first touched by whichever thread fills them.
pub fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Vec<T> {
    let mut buffer = bytemuck::zeroed_vec(len);
    prefer_huge_pages(&mut buffer);
    buffer
}

/// Starts loading the first `len` items into the cache, where stable Rust can ask for that.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn prefetch<T>(items: &[T], len: usize) {
    #[cfg(target_arch = "x86_64")]
    for offset in
        (0..size_of::<T>() * len.min(items.len()) + items.as_ptr().addr() % 64).step_by(64)
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has the instruction, and it cannot fault.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().cast::<i8>().wrapping_add(offset)) };
    }
}
