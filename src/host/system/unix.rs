//! What Linux and macOS answer in the same way.

pub fn page_size() -> u64 {
    // SAFETY: a plain query.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as u64 }
}

pub fn physical_memory() -> u64 {
    // SAFETY: a plain query.
    page_size().saturating_mul(unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) } as u64)
}

/// The limit that `ulimit -v` sets.
pub fn address_space() -> u64 {
    let mut limit = libc::rlimit {
        rlim_cur: libc::RLIM_INFINITY,
        rlim_max: libc::RLIM_INFINITY,
    };
    // SAFETY: writes only `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    limit.rlim_cur
}
