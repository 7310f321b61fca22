//! The host's numeric state: set aside while we compute, and put back afterwards.

use super::{control, exponents};
use gmp_mpfr_sys::{gmp, mpfr};

const ALL_FLAGS: mpfr::flags_t = 63;

/// The CPU's rounding mode, flush-to-zero, traps and flags, and MPFR's exponent range. All are per thread.
#[derive(Clone, Copy)]
pub struct Environment {
    control: control::Word,
    exponents: (mpfr::exp_t, mpfr::exp_t),
}

impl Environment {
    pub fn current() -> Self {
        Self {
            control: control::read(),
            exponents: exponent_range(),
        }
    }

    /// Runs `work` in this environment, then restores the previous one and MPFR's flags, even on a panic.
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        struct Restore((mpfr::exp_t, mpfr::exp_t), mpfr::flags_t);
        impl Drop for Restore {
            fn drop(&mut self) {
                set_exponent_range(self.0);
                // SAFETY: writes only thread-local state.
                unsafe { mpfr::flags_restore(self.1, ALL_FLAGS) }
            }
        }
        // SAFETY: reads only thread-local state.
        let _restore = Restore(exponent_range(), unsafe { mpfr::flags_save() });
        set_exponent_range(self.exponents);
        in_mode(self.control, work)
    }
}

fn exponent_range() -> (mpfr::exp_t, mpfr::exp_t) {
    // SAFETY: reads only thread-local state.
    unsafe { (mpfr::get_emin(), mpfr::get_emax()) }
}

fn set_exponent_range((least, greatest): (mpfr::exp_t, mpfr::exp_t)) {
    // SAFETY: the values came from MPFR, and the state is thread-local.
    unsafe {
        mpfr::set_emin(least);
        mpfr::set_emax(greatest);
    }
}

/// Writing the control word stalls the CPU, so it is written only where it differs.
fn in_mode<T>(word: control::Word, work: impl FnOnce() -> T) -> T {
    struct Restore(control::Word);
    impl Drop for Restore {
        fn drop(&mut self) {
            if control::read() != self.0 {
                control::write(self.0);
            }
        }
    }
    // An opaque call keeps the compiler from moving arithmetic across the mode switches.
    #[inline(never)]
    fn fenced<T>(work: impl FnOnce() -> T) -> T {
        std::hint::black_box(std::hint::black_box(work)())
    }
    let restore = Restore(control::read());
    if (restore.0 ^ word) & !control::FLAGS != 0 {
        control::write(word);
    }
    fenced(work)
}

/// Runs `work` as every bound assumes: round to nearest, gradual underflow, no traps, and MPFR's
/// widest range. Every public entry point that computes goes through here or [`guarded_doubles`].
pub fn guarded<T>(work: impl FnOnce() -> T) -> T {
    release_caches_with_thread();
    // SAFETY: these calls return constants.
    let exponents = unsafe { (mpfr::get_emin_min(), mpfr::get_emax_max()) };
    Environment {
        control: control::STANDARD,
        exponents,
    }
    .run(|| exponents::watched(work))
}

/// [`guarded`], for work whose numbers may pass [the end of MPFR's range](exponents).
pub fn guarded_or_refused<T>(work: impl FnOnce() -> crate::Result<T>) -> crate::Result<T> {
    exponents::caught(|| guarded(work))
}

/// A cheaper [`guarded`], for work that does not call MPFR.
pub fn guarded_doubles<T>(work: impl FnOnce() -> T) -> T {
    in_mode(control::STANDARD, work)
}

/// Has MPFR's per-thread constants freed when this thread ends. Otherwise they would leak.
fn release_caches_with_thread() {
    struct Release;
    impl Drop for Release {
        fn drop(&mut self) {
            // SAFETY: touches only this thread's caches.
            unsafe { mpfr::free_cache2(mpfr::FREE_LOCAL_CACHE) }
        }
    }
    thread_local!(static RELEASE: Release = const { Release });
    let _ = RELEASE.try_with(|_| ());
}

/// Whether MPFR was built for threads, and GMP has its own allocator. A host's need not be thread-safe.
pub fn multiprecision_is_thread_safe() -> bool {
    let mut allocate = None;
    let mut reallocate = None;
    let mut free = None;
    // SAFETY: GMP only writes the three pointers.
    let local_state = unsafe {
        gmp::get_memory_functions(&mut allocate, &mut reallocate, &mut free);
        mpfr::buildopt_tls_p() != 0
    };
    let found = [
        allocate.map(|function| function as *const ()),
        reallocate.map(|function| function as *const ()),
        free.map(|function| function as *const ()),
    ];
    let defaults = [
        __gmp_default_allocate,
        __gmp_default_reallocate,
        __gmp_default_free,
    ];
    local_state && found == defaults.map(|function| Some(function as *const ()))
}

// GMP exports these, though its header does not declare them. Only their addresses are used.
unsafe extern "C" {
    fn __gmp_default_allocate();
    fn __gmp_default_reallocate();
    fn __gmp_default_free();
}
