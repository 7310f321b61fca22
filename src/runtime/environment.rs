//! The host's numeric state: set aside while we compute, and put back afterwards.

use gmp_mpfr_sys::{gmp, mpfr};

const ALL_FLAGS: mpfr::flags_t = 63;

/// The rounding mode, flush-to-zero, traps and flags of the CPU, and MPFR's range and flags.
/// All are per thread.
#[derive(Clone, Copy)]
pub struct Environment {
    control: control::Word,
    exponents: (mpfr::exp_t, mpfr::exp_t),
    flags: mpfr::flags_t,
}

impl Environment {
    pub fn current() -> Self {
        // SAFETY: these calls only read thread-local state.
        unsafe {
            let exponents = (mpfr::get_emin(), mpfr::get_emax());
            Self { control: control::read(), exponents, flags: mpfr::flags_save() }
        }
    }

    /// What every bound assumes: round to nearest, gradual underflow, no traps, the widest range.
    fn standard() -> Self {
        // SAFETY: these calls return constants.
        let exponents = unsafe { (mpfr::get_emin_min(), mpfr::get_emax_max()) };
        Self { control: control::STANDARD, exponents, flags: 0 }
    }

    fn install(self) {
        control::write(self.control);
        // SAFETY: the values came from MPFR, and the state is thread-local.
        unsafe {
            mpfr::set_emin(self.exponents.0);
            mpfr::set_emax(self.exponents.1);
            mpfr::flags_restore(self.flags, ALL_FLAGS);
        }
    }

    /// Runs `work` in this environment, then restores the previous one, even on a panic.
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        struct Restore(Environment);
        impl Drop for Restore {
            fn drop(&mut self) {
                self.0.install();
            }
        }
        // An opaque call keeps the compiler from moving arithmetic across the mode switches.
        #[inline(never)]
        fn fenced<T>(work: impl FnOnce() -> T) -> T {
            std::hint::black_box(std::hint::black_box(work)())
        }
        let _restore = Restore(Self::current());
        self.install();
        fenced(work)
    }
}

/// Runs `work` in the standard environment. Every public entry point that computes goes through here.
pub fn guarded<T>(work: impl FnOnce() -> T) -> T {
    release_caches_with_thread();
    Environment::standard().run(work)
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

/// Whether GMP still has its own allocator. A host's replacement need not be thread-safe.
pub fn gmp_allocator_is_default() -> bool {
    let mut allocate = None;
    // SAFETY: GMP accepts null for the functions not asked for; `dlsym` gets a C string.
    let default = unsafe {
        gmp::get_memory_functions(&mut allocate, std::ptr::null_mut(), std::ptr::null_mut());
        libc::dlsym(libc::RTLD_DEFAULT, c"__gmp_default_allocate".as_ptr())
    };
    allocate.is_some_and(|function| function as usize == default as usize)
}

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub type Word = u32;
    pub const STANDARD: Word = 0x1f80;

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
compile_error!("hcroots must control the rounding mode, which it can do on x86-64 and AArch64 only");
