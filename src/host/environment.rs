//! The host's numeric state: set aside while we compute, and put back afterwards.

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
            exponents: exponents(),
        }
    }

    /// Runs `work` in this environment, then restores the previous one and MPFR's flags, even on a panic.
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        struct Restore((mpfr::exp_t, mpfr::exp_t), mpfr::flags_t);
        impl Drop for Restore {
            fn drop(&mut self) {
                set_exponents(self.0);
                // SAFETY: writes only thread-local state.
                unsafe { mpfr::flags_restore(self.1, ALL_FLAGS) }
            }
        }
        // SAFETY: reads only thread-local state.
        let _restore = Restore(exponents(), unsafe { mpfr::flags_save() });
        set_exponents(self.exponents);
        in_mode(self.control, work)
    }
}

fn exponents() -> (mpfr::exp_t, mpfr::exp_t) {
    // SAFETY: reads only thread-local state.
    unsafe { (mpfr::get_emin(), mpfr::get_emax()) }
}

fn set_exponents((least, greatest): (mpfr::exp_t, mpfr::exp_t)) {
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
    .run(work)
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
    let default = |name: &std::ffi::CStr| {
        // SAFETY: `dlsym` gets a C string.
        Some(unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) } as usize)
    };
    local_state
        && allocate.map(|function| function as usize) == default(c"__gmp_default_allocate")
        && reallocate.map(|function| function as usize) == default(c"__gmp_default_reallocate")
        && free.map(|function| function as usize) == default(c"__gmp_default_free")
}

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub type Word = u32;
    pub const STANDARD: Word = 0x1f80;
    /// The bits that only record what has happened.
    pub const FLAGS: Word = 0x3f;

    pub fn read() -> Word {
        let mut word = 0;
        // SAFETY: stores MXCSR into a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: the word is the ABI's default or was read from MXCSR.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    pub type Word = u64;
    pub const STANDARD: Word = 0;
    pub const FLAGS: Word = 0;

    pub fn read() -> Word {
        let word;
        // SAFETY: reads FPCR.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: the word is the ABI's default or was read from FPCR.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
compile_error!(
    "hcroots must control the rounding mode, which it can do on x86-64 and AArch64 only"
);
