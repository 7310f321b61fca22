//! How much memory the process can get.

use super::system::{advise_huge_pages, available_memory};

/// Three quarters of what the system would give.
pub fn default_budget() -> u64 {
    available_memory() / 4 * 3
}

/// Asks for huge pages under a large buffer: fewer faults, and fewer TLB misses on strided access.
pub fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    let start = buffer.as_mut_ptr().addr();
    advise_huge_pages(start..start + buffer.capacity() * size_of::<T>());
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
